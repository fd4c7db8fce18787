//! Who may read an output. Some file systems have no owners or permissions, so each step may fail.

#[cfg(not(unix))]
pub(super) use elsewhere::*;
#[cfg(unix)]
pub(super) use unix::*;

#[cfg(unix)]
mod unix {
    use std::fs::{File, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    use std::path::Path;

    use xattr::FileExt;

    use crate::arguments::is_standard;
    use crate::files::identity::is_device;
    use crate::files::source::Source;

    /// Without setuid and setgid, which were granted to other bytes.
    const PLAIN: u32 = 0o777;

    /// Makes `file` like the one it replaces, in group, permissions and extended attributes.
    pub(in crate::files) fn inherit(file: &File, old: &Source) {
        let names = xattr::list_deref(&old.path).into_iter().flatten();
        for name in names.filter(|name| name != "security.capability") {
            if let Ok(Some(value)) = xattr::get_deref(&old.path, &name) {
                _ = file.set_xattr(&name, &value);
            }
        }
        let mode = old.metadata.mode() & PLAIN;
        let has_group = fchown(file, None, Some(old.metadata.gid())).is_ok();
        set_mode(file, if has_group { mode } else { for_another_group(mode) });
    }

    /// Only root can, and root must, or a user would be locked out of the file.
    pub(in crate::files) fn give_to_owner_of(file: &File, other: &Source) {
        _ = fchown(file, Some(other.metadata.uid()), None);
    }

    pub(in crate::files) fn is_same_owner(a: &Source, b: &Source) -> bool {
        a.metadata.uid() == b.metadata.uid()
    }

    pub(in crate::files) fn drop_privileges(file: &File) {
        if let Some(own) = file.metadata().ok().filter(|own| own.mode() & 0o6000 != 0) {
            set_mode(file, own.mode() & PLAIN);
        }
    }

    /// Takes from the group and from others what any of the sources denies them.
    pub(in crate::files) fn keep_as_private_as(file: &File, sources: &[Source]) {
        let sources = sources
            .iter()
            .filter(|source| source.metadata.is_file() || is_device(&source.metadata));
        let sources =
            Vec::from_iter(sources.map(|source| (source.metadata.gid(), mode_of(source))));
        if let Some(&(group, _)) =
            sources.iter().find(|&&(_, mode)| mode != for_another_group(mode))
        {
            _ = fchown(file, None, Some(group));
        }
        let Ok(own) = file.metadata() else { return };
        let allowed = |&(group, mode): &(u32, u32)| {
            0o700 | if group == own.gid() { mode } else { for_another_group(mode) }
        };
        set_mode(file, sources.iter().map(allowed).fold(own.mode() & PLAIN, |a, b| a & b));
    }

    /// With an access list, the group's bits are only a ceiling, and anyone may be shut out.
    fn mode_of(source: &Source) -> u32 {
        let path = if is_standard(&source.path) { Path::new("/dev/stdin") } else { &source.path };
        let has_list = matches!(xattr::get_deref(path, "system.posix_acl_access"), Ok(Some(_)));
        source.metadata.mode() & if has_list { 0o700 } else { PLAIN }
    }

    /// Both classes then have people of either, so they get only what both had.
    fn for_another_group(mode: u32) -> u32 {
        let common = mode & (mode >> 3) & 0o7;
        (mode & 0o700) | (common << 3) | common
    }

    fn set_mode(file: &File, mode: u32) {
        _ = file.set_permissions(Permissions::from_mode(mode));
    }
}

#[cfg(not(unix))]
mod elsewhere {
    use std::fs::File;

    use crate::files::source::Source;

    pub(in crate::files) fn inherit(file: &File, old: &Source) {
        _ = old.permissions.clone().map(|permissions| file.set_permissions(permissions));
    }

    pub(in crate::files) fn give_to_owner_of(_: &File, _: &Source) {}

    pub(in crate::files) fn is_same_owner(_: &Source, _: &Source) -> bool {
        false
    }

    pub(in crate::files) fn drop_privileges(_: &File) {}

    pub(in crate::files) fn keep_as_private_as(_: &File, _: &[Source]) {}
}
