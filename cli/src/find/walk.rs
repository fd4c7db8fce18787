//! Lists the files at the given paths.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use wildmatch::WildMatch;

use super::names::composed;
use crate::files::{Identity, TEMPORARY_SUFFIX, has_our_extension, is_disk};

pub(super) struct Entry {
    pub(super) path: PathBuf,
    /// An error for what cannot be looked at, such as a link to a file that is gone.
    pub(super) metadata: io::Result<Metadata>,
    /// Whether it was given, and not only found in a folder.
    pub(super) is_named: bool,
}

/// The values of `--exclude`, each as one pattern for each part of a path.
#[derive(Default)]
pub(crate) struct Exclusions(Vec<Vec<WildMatch>>);

impl Exclusions {
    pub(crate) fn new(patterns: &[OsString]) -> Self {
        let parts = |pattern| {
            parts_from_end(Path::new(pattern)).map(|part| WildMatch::new(&part)).collect()
        };
        Self(patterns.iter().map(parts).filter(|parts: &Vec<_>| !parts.is_empty()).collect())
    }

    /// Whether the path ends in any of them.
    pub(crate) fn covers(&self, path: &Path) -> bool {
        self.0.iter().any(|patterns| {
            let mut parts = parts_from_end(path);
            patterns.iter().all(|pattern| parts.next().is_some_and(|part| pattern.matches(&part)))
        })
    }
}

fn parts_from_end(path: &Path) -> impl Iterator<Item = String> {
    let parts = path.iter().rev().filter(|&part| part != ".");
    parts.map(|part| composed(part).to_string_lossy().into_owned())
}

/// It enters each folder once, but visits a file under each of its names.
pub(super) fn walk(
    paths: &[PathBuf],
    recursive: bool,
    exclusions: &Exclusions,
    mut visit: impl FnMut(Entry),
) {
    let mut entered = HashSet::new();
    let named: HashSet<_> = paths.iter().filter_map(|path| Identity::of(path)).collect();
    let mut pending = Vec::from_iter(paths.iter().rev().map(|path| (path.clone(), true)));
    while let Some((path, is_given)) = pending.pop() {
        if !is_given && exclusions.covers(&path) {
            continue;
        }
        let metadata = match fs::metadata(&path) {
            Ok(metadata) => metadata,
            Err(error) => {
                if is_given || has_our_extension(&path) || error.kind() != io::ErrorKind::NotFound {
                    visit(Entry { path, metadata: Err(error), is_named: is_given });
                }
                continue;
            }
        };
        let identity = Identity::new(&path, &metadata);
        if !metadata.is_dir() {
            if is_given || metadata.is_file() || (is_disk(&metadata) && has_our_extension(&path)) {
                visit(Entry { path, metadata: Ok(metadata), is_named: named.contains(&identity) });
            }
        } else if (is_given || (recursive && !path.is_symlink())) && entered.insert(identity) {
            match list(&path) {
                Ok(files) => pending.extend(files.into_iter().rev().map(|file| (file, false))),
                // Most disks have one, and only root may look in it.
                Err(_) if !is_given && path.ends_with("lost+found") => {}
                // It may hold anything, so it matters as much as a path that was given.
                Err(error) => visit(Entry { path, metadata: Err(error), is_named: true }),
            }
        }
    }
}

fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut files = entries.collect::<io::Result<Vec<_>>>()?;
    files
        .retain(|file| !file.as_os_str().as_encoded_bytes().ends_with(TEMPORARY_SUFFIX.as_bytes()));
    files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(files)
}
