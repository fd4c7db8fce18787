//! The names of shard files and archives.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

/// `STEM.NN.swv`, with as many digits as the set's last shard needs.
pub(crate) fn shard_name(stem: &OsStr, shard: usize, total: usize) -> OsString {
    let mut name = stem.to_owned();
    name.push(format!(".{shard:0width$}.swv", width = if total > 100 { 3 } else { 2 }));
    name
}

/// The stem and the number in a shard's name.
pub(super) fn parts_of(path: &Path) -> Option<(&OsStr, usize)> {
    let numbered =
        Path::new(path.file_stem().filter(|_| path.extension() == Some("swv".as_ref()))?);
    let number = numbered.extension()?.to_str()?.parse::<u8>().ok()?;
    Some((numbered.file_stem()?, number.into()))
}

pub(super) fn stem_of(path: &Path) -> Option<&OsStr> {
    parts_of(path).map(|(stem, _)| stem)
}

/// One spelling for a name. Some systems store an accent apart from its letter.
pub(super) fn composed(name: &OsStr) -> OsString {
    name.to_str().map_or_else(|| name.into(), |name| String::from_iter(name.nfc()).into())
}

pub(super) fn is_same_name(a: &OsStr, b: &OsStr) -> bool {
    a == b || composed(a) == composed(b)
}
