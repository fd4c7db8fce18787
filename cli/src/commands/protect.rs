//! `protect`.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::slice;

use shardweave::stream::{Archive, ArchiveOptions, DiskFile};

use crate::arguments::{Protect, Settings, is_standard};
use crate::failure::Failure;
use crate::files::{Commit, Identity, Input, Kind, Output, Source, make_folder};
use crate::limits::require_memory;
use crate::size::mebibytes;
use crate::summary::{Summary, archive_json};

/// Past where a reader looks for an archive that another was written over.
const CONTESTED_LEN: u64 = 10 << 20;

pub(super) fn protect(arguments: &Protect, settings: Settings) -> Result<Summary, Failure> {
    let Protect { files, output, .. } = arguments;
    if let ([file], Some(path)) = (&files[..], output)
        && (is_standard(path) || !is_folder(path))
    {
        return write_archive(file, path, arguments, settings.sync);
    }
    let paths = archive_paths(files, output.as_deref())?;
    output.iter().try_for_each(|folder| make_folder(folder, settings.sync))?;
    // One file's archive must not replace a file that is still to be read, nor another's archive.
    let mut taken: HashSet<_> = files.iter().filter_map(|file| Identity::of(file)).collect();
    let mut write = |file: &Path, path: &Path| {
        if Identity::of(path).is_some_and(|identity| taken.contains(&identity)) {
            let path = path.display();
            return Err(Failure::usage(format_args!(
                "{path} is also an input, or another file's archive"
            )));
        }
        write_archive(file, path, arguments, settings.sync)
            .inspect(|_| taken.extend(Identity::of(path)))
    };
    if let [file] = &files[..] {
        return write(file, &paths[0]);
    }
    let results = files
        .iter()
        .zip(&paths)
        .map(|(file, path)| (file.display().to_string(), write(file, path)));
    Ok(Summary::new().followed_by_many(results, settings))
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// `FILE.swa`, beside each file or in `folder`.
fn archive_paths(files: &[PathBuf], folder: Option<&Path>) -> Result<Vec<PathBuf>, Failure> {
    if folder.is_some_and(|folder| is_standard(folder) || (folder.exists() && !folder.is_dir())) {
        return Err(Failure::usage("for several files, --output must be a folder"));
    }
    let (mut paths, mut seen) = (Vec::new(), HashSet::new());
    for file in files {
        // An archive beside a device would lie in memory, under /dev.
        let is_special =
            folder.is_none() && file.metadata().is_ok_and(|own| !own.is_file() && !own.is_dir());
        let Some(name) = file.file_name().filter(|_| !is_standard(file) && !is_special) else {
            return Err(Failure::usage(format_args!(
                "{} needs an archive's name: give --output",
                file.display()
            )));
        };
        let mut name = name.to_owned();
        name.push(".swa");
        let path = folder.map_or_else(|| file.with_file_name(&name), |folder| folder.join(&name));
        if !seen.insert(path.clone()) {
            return Err(Failure::usage(format_args!(
                "two files' archives would both be {}",
                path.display()
            )));
        }
        paths.push(path);
    }
    Ok(paths)
}

fn write_archive(
    file: &Path,
    path: &Path,
    arguments: &Protect,
    sync: bool,
) -> Result<Summary, Failure> {
    let Protect { burst, overhead, force, .. } = *arguments;
    let options = burst.into_iter().fold(ArchiveOptions::new(), ArchiveOptions::burst_len);
    let options = overhead.into_iter().fold(options, ArchiveOptions::overhead);
    let input = Input::open(file)?;
    let output = Output::new(path, force, slice::from_ref(&input.source))?;
    if output.file().is_terminal() {
        return Err(Failure::usage(
            "an archive is not written to a terminal; redirect it, or name a file",
        ));
    }
    // A volume, and its content, are held whole. Its outer parity is at least a burst, and is less than the overhead.
    let volume = burst.unwrap_or(0).min(128 << 20) as f64 * 1.25 / overhead.unwrap_or(0.25);
    require_memory(file, 2 * input.source.len().min(volume as u64))?;
    let written = || Source::new(path, output.file()).ok();
    let is_reused = written().is_some_and(|own| own.kind == Kind::Disk) && holds_archive(path);

    let info = options.protect(input.reader(), output.file());
    let info = info.map_err(|error| Failure::of_files(error, file, &[path]))?;
    input.check_unchanged()?;
    if is_reused {
        erase_rival(path, output.file()).map_err(Failure::io(path))?;
    }
    Commit::one(output, sync)?;

    let (mut summary, len, file_len) =
        (Summary::new(), info.data_len().unwrap_or(0), info.file_len().unwrap_or(0));
    let several = (info.burst_spacing() < file_len)
        .then(|| format!(", or several that are {} bytes apart", info.burst_spacing()));
    summary.conclude(format_args!(
        "{}: holds {len} bytes in {file_len}, and survives a burst of {} bytes{}; reading it needs up to {} of memory",
        path.display(),
        info.burst_len(),
        several.unwrap_or_default(),
        mebibytes(info.memory())
    ));
    // The last frame is filled up.
    let padding = info.circ().map_or(0, |circ| circ.frame_len() as u64);
    if overhead.is_some_and(|overhead| (file_len - padding) as f64 > len as f64 * (1. + overhead)) {
        summary.warn(
            "warning: the file is too short for that overhead and burst, so the archive is larger",
        );
    }
    summary.set("archive", archive_json(&info));
    summary.set("output", path.to_string_lossy());
    Ok(summary)
}

fn holds_archive(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| Archive::open(file.take(CONTESTED_LEN)).is_ok())
}

/// A short archive on a device would otherwise be read as damage to the one that was there.
fn erase_rival(path: &Path, mut device: &File) -> io::Result<()> {
    let start = device.stream_position()?;
    let end = DiskFile::new(File::open(path)?)?.seek(SeekFrom::End(0))?;
    device.seek(SeekFrom::Start(start))?;
    io::copy(&mut io::repeat(0).take(end.min(CONTESTED_LEN).saturating_sub(start)), &mut device)
        .map(drop)
}
