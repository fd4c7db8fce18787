//! Lists the files at the given paths, each once.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::names::has_extension;
use crate::files::{Identity, TEMPORARY_SUFFIX, is_disk};

pub(super) struct Entry {
    pub(super) path: PathBuf,
    /// An error for what cannot be looked at, such as a link to a file that is gone.
    pub(super) metadata: io::Result<Metadata>,
    /// Whether it was given, and not only found in a folder.
    pub(super) is_named: bool,
}

pub(super) fn walk(paths: &[PathBuf], recursive: bool, mut visit: impl FnMut(Entry)) {
    let mut seen = HashSet::new();
    let named: HashSet<_> = paths.iter().filter_map(|path| Identity::of(path)).collect();
    let mut pending = Vec::from_iter(paths.iter().rev().map(|path| (path.clone(), true)));
    while let Some((path, is_given)) = pending.pop() {
        let metadata = match fs::metadata(&path) {
            Ok(metadata) => metadata,
            Err(error) => {
                if is_given || is_ours(&path) || error.kind() != io::ErrorKind::NotFound {
                    visit(Entry { path, metadata: Err(error), is_named: is_given });
                }
                continue;
            }
        };
        let is_wanted = is_given
            || metadata.is_file()
            || (is_disk(&metadata) && is_ours(&path))
            || (metadata.is_dir() && recursive && !path.is_symlink());
        let identity = Identity::new(&path, &metadata);
        let is_named = named.contains(&identity);
        if !is_wanted || !seen.insert(identity) {
            continue;
        }
        if !metadata.is_dir() {
            visit(Entry { path, metadata: Ok(metadata), is_named });
            continue;
        }
        match list(&path) {
            Ok(files) => pending.extend(files.into_iter().rev().map(|file| (file, false))),
            // It may hold anything, so it matters as much as a path that was given.
            Err(error) => visit(Entry { path, metadata: Err(error), is_named: true }),
        }
    }
}

/// Whether its name says that it is a shard or an archive.
pub(super) fn is_ours(path: &Path) -> bool {
    has_extension(path, "swv") || has_extension(path, "swa")
}

fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut files = entries.collect::<io::Result<Vec<_>>>()?;
    files
        .retain(|file| !file.as_os_str().as_encoded_bytes().ends_with(TEMPORARY_SUFFIX.as_bytes()));
    files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(files)
}
