//! `protect`.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::slice;

use shardweave::stream::{Archive, ArchiveOptions, DiskFile};

use crate::arguments::Protect;
use crate::failure::Failure;
use crate::files::{Commit, Input, Kind, Output, Source};
use crate::limits::require_memory;
use crate::size::mebibytes;
use crate::summary::{Summary, archive_json};

/// Past where a reader looks for an archive that another was written over.
const CONTESTED_LEN: u64 = 10 << 20;

pub(super) fn protect(arguments: &Protect, sync: bool) -> Result<Summary, Failure> {
    let Protect { file, output: path, burst, force } = arguments;
    let options =
        burst.map_or_else(ArchiveOptions::new, |burst| ArchiveOptions::new().burst_len(burst));
    let input = Input::open(file)?;
    let output = Output::new(path, *force, slice::from_ref(&input.source))?;
    if output.file().is_terminal() {
        return Err(Failure::usage(
            "an archive is not written to a terminal; redirect it, or name a file",
        ));
    }
    // A volume, and its content, are held whole; each is over five bursts long.
    require_memory(file, 2 * input.source.len().min(5 * burst.unwrap_or(0).min(128 << 20) as u64))?;
    let written = || Source::new(path, output.file()).ok();
    let is_reused = written().is_some_and(|own| own.kind == Kind::Disk) && holds_archive(path);

    let info = options.protect(input.reader(), output.file());
    let info = info.map_err(|error| Failure::of_files(error, file, &[path]))?;
    input.check_unchanged()?;
    if is_reused {
        erase_rival(path, output.file()).map_err(Failure::io(path))?;
    }
    let file_len =
        written().filter(|own| own.kind == Kind::File).map(|own| format!(" in {}", own.len()));
    Commit::one(output, sync)?;

    let (mut summary, len) = (Summary::new(), info.data_len().unwrap_or(0));
    summary.conclude(format_args!(
        "{}: holds {len} bytes{}, and survives a burst of {} bytes; reading it needs up to {} of memory",
        path.display(),
        file_len.unwrap_or_default(),
        info.burst_len(),
        mebibytes(info.memory())
    ));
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
