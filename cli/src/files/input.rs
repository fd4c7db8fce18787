//! Opening inputs, with a progress bar on a terminal.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use shardweave::stream::SkipUnreadable;

use crate::arguments::is_standard;
use crate::failure::Failure;

/// It draws only if standard error is a terminal.
pub(crate) fn progress(len: Option<u64>) -> ProgressBar {
    let (bar, template) = match len {
        Some(len) => (ProgressBar::new(len), "{wide_bar} {bytes}/{total_bytes} {bytes_per_sec}"),
        None => (ProgressBar::no_length(), "{bytes} {bytes_per_sec}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Content to protect: any read error ends the command.
pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    open_with(path, |file| Ok(Box::new(file)))
}

/// An archive: unreadable sectors are damage.
pub(crate) fn open_archive(path: &Path) -> Result<Box<dyn Read>, Failure> {
    open_with(path, |mut file| {
        Ok(if file.stream_position().is_ok() {
            Box::new(SkipUnreadable::new(file)?)
        } else {
            Box::new(file)
        })
    })
}

fn open_with(
    path: &Path,
    wrap: impl FnOnce(File) -> io::Result<Box<dyn Read>>,
) -> Result<Box<dyn Read>, Failure> {
    if is_standard(path) {
        return Ok(Box::new(progress(None).wrap_read(io::stdin())));
    }
    if path.is_dir() {
        return Err(Failure::usage(format_args!("{} is a folder, not a file", path.display())));
    }
    let file = File::open(path).map_err(Failure::io(path))?;
    let len =
        file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    Ok(Box::new(progress(len).wrap_read(wrap(file).map_err(Failure::io(path))?)))
}
