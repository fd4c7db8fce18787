//! Expands `*` and `?` in the names of inputs, since the shells of Windows leave that to each program.
//! No name there can hold either character, so a name is never mistaken for a pattern.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use wildmatch::WildMatch;

use crate::arguments::{Command, Decode, Encode, Protect, Recover, Repair, Subjects};
use crate::failure::Failure;
use crate::files::TEMPORARY_SUFFIX;

pub(crate) fn expand(command: &mut Command) -> Result<(), Failure> {
    match command {
        Command::Encode(Encode { files: paths, .. })
        | Command::Protect(Protect { files: paths, .. })
        | Command::Decode(Decode { paths, .. })
        | Command::Verify(Subjects { paths, .. })
        | Command::Info(Subjects { paths, .. })
        | Command::Repair(Repair { subjects: Subjects { paths, .. }, .. }) => {
            *paths = paths
                .iter()
                .map(|pattern| matches(pattern))
                .collect::<Result<Vec<_>, _>>()?
                .concat();
        }
        Command::Recover(Recover { archive: path, .. }) => {
            [*path] = matches(path)?.try_into().map_err(|all: Vec<_>| {
                let (pattern, count) = (path.display(), all.len());
                Failure::usage(format_args!("{pattern} matches {count} files, and one is needed"))
            })?;
        }
        Command::Bench(_) => {}
    }
    Ok(())
}

/// In order. A pattern that matches nothing is kept, and is reported when it is opened.
fn matches(pattern: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (mut found, mut is_pattern) = (vec![PathBuf::new()], false);
    for part in pattern.components() {
        let text = part.as_os_str().to_string_lossy();
        if matches!(part, Component::Normal(_)) && text.contains(['*', '?']) {
            // By custom, `*.*` matches a name without a dot too.
            let wanted = WildMatch::new_case_insensitive(if text == "*.*" { "*" } else { &text });
            let lists =
                found.iter().map(|folder| members(folder, &wanted).map_err(Failure::io(folder)));
            found = lists.collect::<Result<Vec<_>, _>>()?.concat();
            is_pattern = true;
        } else {
            found.iter_mut().for_each(|path| path.push(part));
        }
    }
    // One that cannot be looked at may be damaged, and must not be passed over.
    found.retain(|path| {
        is_pattern && !path.symlink_metadata().is_err_and(|error| is_absent(&error))
    });
    found.sort();
    Ok(if found.is_empty() { vec![pattern.into()] } else { found })
}

fn members(folder: &Path, wanted: &WildMatch) -> io::Result<Vec<PathBuf>> {
    let (mut members, here) = (Vec::new(), Path::new(".").join(folder));
    let entries = match fs::read_dir(&here) {
        Err(error) if is_absent(&error) || here.is_file() => return Ok(members),
        entries => entries?,
    };
    for entry in entries {
        let name = entry?.file_name();
        let text = name.to_string_lossy();
        if wanted.matches(&text) && !text.ends_with(TEMPORARY_SUFFIX) {
            // A file named `-` is not standard input.
            members.push(if name == "-" { &here } else { folder }.join(name));
        }
    }
    Ok(members)
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}
