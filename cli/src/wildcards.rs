//! Expands `*` and `?` in the names of inputs, since the shells of Windows leave that to each program.
//! No name there can hold either character, so a name is never mistaken for a pattern.

use std::fs;
use std::path::{Component, Path, PathBuf};

use wildmatch::WildMatch;

use crate::arguments::{Command, Decode, Encode, Protect, Recover, Repair, Subjects};
use crate::failure::Failure;
use crate::files::{TEMPORARY_SUFFIX, folder_of};

pub(crate) fn expand(command: &mut Command) -> Result<(), Failure> {
    match command {
        Command::Encode(Encode { files: paths, .. })
        | Command::Decode(Decode { paths, .. })
        | Command::Verify(Subjects { paths, .. })
        | Command::Info(Subjects { paths, .. })
        | Command::Repair(Repair { subjects: Subjects { paths, .. }, .. }) => {
            *paths = paths.iter().flat_map(|pattern| matches(pattern)).collect();
        }
        Command::Protect(Protect { file: path, .. })
        | Command::Recover(Recover { archive: path, .. }) => {
            [*path] = matches(path).try_into().map_err(|all: Vec<_>| {
                let (pattern, count) = (path.display(), all.len());
                Failure::usage(format_args!("{pattern} matches {count} files, and one is needed"))
            })?;
        }
        Command::Bench(_) => {}
    }
    Ok(())
}

/// In order. A pattern that matches nothing is kept, and is reported when it is opened.
fn matches(pattern: &Path) -> Vec<PathBuf> {
    let (mut found, mut is_pattern) = (vec![PathBuf::new()], false);
    for part in pattern.components() {
        let text = part.as_os_str().to_string_lossy();
        if matches!(part, Component::Normal(_)) && text.contains(['*', '?']) {
            // By custom, `*.*` matches a name without a dot too.
            let wanted = WildMatch::new_case_insensitive(if text == "*.*" { "*" } else { &text });
            found = found.iter().flat_map(|folder| members(folder, &wanted)).collect();
            is_pattern = true;
        } else {
            found.iter_mut().for_each(|path| path.push(part));
        }
    }
    found.retain(|path| is_pattern && path.symlink_metadata().is_ok());
    found.sort();
    if found.is_empty() { vec![pattern.into()] } else { found }
}

fn members(folder: &Path, wanted: &WildMatch) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder_of(&folder.join("any"))).into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name()).filter(|name| {
        let name = name.to_string_lossy();
        wanted.matches(&name) && !name.ends_with(TEMPORARY_SUFFIX)
    });
    // A file named `-` is not standard input.
    names
        .map(|name| {
            if name == "-" { Path::new(".").join(folder) } else { folder.into() }.join(name)
        })
        .collect()
}
