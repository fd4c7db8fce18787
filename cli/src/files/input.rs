//! Opening inputs, with a progress bar on a terminal.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use shardweave::stream::{DiskFile, SkipUnreadable};

use super::identity::duplicate;
use super::lock::{Lock, Locker};
use super::source::{Kind, Source};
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

fn progress_of(source: &Source) -> ProgressBar {
    progress((source.kind == Kind::File).then_some(source.len()))
}

/// Content to protect: any read error ends the command.
pub(crate) struct Input {
    pub(crate) source: Source,
    file: File,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self, Failure> {
        if !is_standard(path) && path.is_dir() {
            return Err(Failure::usage(format_args!("{} is a folder, not a file", path.display())));
        }
        let file = if is_standard(path) { duplicate(io::stdin()) } else { File::open(path) };
        let file = file.map_err(Failure::io(path))?;
        Ok(Self { source: Source::new(path, &file)?, file })
    }

    pub(crate) fn reader(&self) -> impl Read {
        progress_of(&self.source).wrap_read(&self.file)
    }

    /// What was read from a file that changed meanwhile may be part old and part new.
    pub(crate) fn check_unchanged(&self) -> Result<(), Failure> {
        let path = &self.source.path;
        if self.source.is_unchanged(&Source::new(path, &self.file)?) {
            Ok(())
        } else {
            Err(Failure::io(path)("it changed while it was being read"))
        }
    }
}

/// An archive: unreadable sectors are damage.
pub(crate) struct ArchiveInput {
    pub(crate) source: Source,
    medium: Medium,
}

enum Medium {
    Stored { file: DiskFile, start: u64 },
    Pipe(File),
}

impl ArchiveInput {
    pub(crate) fn open(path: &Path) -> Result<Self, Failure> {
        let Input { source, file } = Input::open(path)?;
        Self::new(source, file)
    }

    pub(crate) fn open_locked(path: &Path) -> Result<(Self, Lock), Failure> {
        let file = Input::open(path)?.file;
        let lock = Locker::default().lock(path, &file)?;
        Ok((Self::new(Source::new(path, &file)?, file)?, lock))
    }

    fn new(source: Source, file: File) -> Result<Self, Failure> {
        let path = &source.path;
        let medium = if source.is_stored() {
            let mut file = DiskFile::new(file).map_err(Failure::io(path))?;
            Medium::Stored { start: file.stream_position().map_err(Failure::io(path))?, file }
        } else {
            Medium::Pipe(file)
        };
        Ok(Self { source, medium })
    }

    /// From the start again, unless it is a pipe.
    pub(crate) fn reader(&mut self) -> Result<Box<dyn Read + '_>, Failure> {
        let bar = progress_of(&self.source);
        Ok(match &mut self.medium {
            Medium::Pipe(file) => Box::new(bar.wrap_read(file)),
            Medium::Stored { file, start } => {
                let sought = file.seek(SeekFrom::Start(*start));
                let file = sought.and_then(|_| SkipUnreadable::new(file));
                Box::new(bar.wrap_read(file.map_err(Failure::io(&self.source.path))?))
            }
        })
    }

    pub(crate) fn unreadable(&self) -> &[Range<u64>] {
        match &self.medium {
            Medium::Stored { file, .. } => file.unreadable(),
            Medium::Pipe(_) => &[],
        }
    }
}
