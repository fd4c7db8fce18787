//! Reading an archive: recovering, verifying and repairing.

use std::fmt;
use std::io::{self, Read, Seek, Write};

use super::header::ArchiveInfo;
use super::reader::Reader;
use super::records::Records;
use super::search::search;
use super::volume::Volume;
use crate::stream::report::note;
use crate::stream::{Error, Patch, Report, format, pipeline};

/// An archive being read, once, from its start. It need not seek.
///
/// A unit that fails its checksum is an erasure, and so is a missing end. If the erasures are too many, the
/// units' wrong bytes are corrected. An insertion or a removal costs the records that it touches.
/// To read past bad sectors, wrap a file in
/// [`SkipUnreadable`](crate::stream::SkipUnreadable). All calls can also fail with
/// [`Error::HashMismatch`], [`Error::Read`], [`Error::Write`] and [`Error::System`], and with
/// [`Error::Codec`] for a lack of memory.
pub struct Archive<R> {
    reader: Reader<R>,
}

impl<R: Read> Archive<R> {
    /// Reads as far as it takes to learn the archive's parameters: 8 MiB, or two bursts. If the file
    /// holds several, the [report](Report::others) of the later call names the others.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnArchive`], [`Error::UnsupportedVersion`], [`Error::InvalidHeader`] or
    /// [`Error::Read`].
    pub fn open(input: R) -> Result<Self, Error> {
        Self::open_where(input, |_| true)
    }

    /// As [`open`](Self::open), but passes over the archives that are not wanted.
    pub fn open_where(input: R, is_wanted: impl Fn(&ArchiveInfo) -> bool) -> Result<Self, Error> {
        let (info, window) = search(input, &is_wanted)?;
        Ok(Self { reader: Reader::new(Records::new(info, window)) })
    }

    /// Takes what follows the archive for unused space, as on a device: it is not read, and is no
    /// damage.
    #[must_use]
    pub fn ignore_tail(mut self) -> Self {
        self.reader.records.ignores_tail = true;
        self
    }

    /// What the archive's headers say about it.
    #[must_use]
    pub fn info(&self) -> &ArchiveInfo {
        &self.reader.records.info
    }

    /// Writes the content.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`], having written nothing from the first volume with a loss on;
    /// [`Error::AlreadyRead`].
    pub fn recover(&mut self, output: impl Write + Send) -> Result<Report, Error> {
        self.write_content(output, false)?.require_whole()
    }

    /// As [`recover`](Self::recover), but writes zeros for what is lost, and lists that in the report.
    pub fn salvage(&mut self, output: impl Write + Send) -> Result<Report, Error> {
        self.write_content(output, true)
    }

    /// Reports what is damaged or lost.
    pub fn verify(&mut self) -> Result<Report, Error> {
        self.run(|_| Ok(()))
    }

    /// Writes the archive, byte for byte as it was first written.
    ///
    /// # Errors
    ///
    /// As [`recover`](Self::recover).
    pub fn repair(&mut self, mut output: impl Write + Send) -> Result<Report, Error> {
        let mut rewrite = rewriter(self.info())?;
        let report = self.run(|volume| {
            if volume.is_whole {
                rewrite(volume, &mut |_, record| output.write_all(record))
            } else {
                Ok(())
            }
        })?;
        output.flush().map_err(Error::write(0))?;
        report.require_whole()
    }

    /// Writes what the patch wants of each volume that has no loss. The patch may be on the file
    /// that is being read.
    ///
    /// The content's hash and length are known only at the end. So [`verify`](Self::verify) first,
    /// and open the archive again; `verified` is its [`info`](Self::info) after that first reading.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] if the patch's file cannot be written, or [`Error::HashMismatch`] if `verified`
    /// is another archive's. A loss is no error here: the report lists it.
    pub fn mend<W: Write + Seek + Send>(
        &mut self,
        verified: &ArchiveInfo,
        patch: &mut Patch<W>,
    ) -> Result<Report, Error> {
        let info = &mut self.reader.records.info;
        if !info.is_same_archive(verified) {
            return Err(Error::HashMismatch);
        }
        info.ending = verified.ending.or(info.ending);
        let (mut rewrite, geometry, has_ending) =
            (rewriter(info)?, info.geometry, info.ending.is_some());
        let report = self.run(|volume| {
            let start = volume.first * geometry.record_len() as u64;
            let len = volume.frames.len() / geometry.frame_len() * geometry.record_len();
            let is_placed = has_ending || volume.has_header;
            if volume.has_losses || !is_placed || !patch.wants(start..start + len as u64) {
                return Ok(());
            }
            rewrite(volume, &mut |offset, record| {
                patch.put(offset, record);
                Ok(())
            })
        })?;
        patch.finish();
        match patch.failure() {
            Some(error) => Err(Error::write(0)(io::Error::new(error.kind(), error.to_string()))),
            None => Ok(report),
        }
    }

    fn write_content(
        &mut self,
        mut output: impl Write + Send,
        past_losses: bool,
    ) -> Result<Report, Error> {
        let (word_len, mut written) = (self.info().geometry.word_len() as u64, 0);
        let report = self.run(|volume| {
            if volume.is_whole || past_losses {
                let start = volume.first * word_len;
                if written < start {
                    io::copy(&mut io::repeat(0).take(start - written), &mut output)?;
                }
                output.write_all(&volume.content)?;
                written = start + volume.content.len() as u64;
            }
            Ok(())
        })?;
        output.flush().map_err(Error::write(0))?;
        Ok(report)
    }

    fn run(
        &mut self,
        mut write: impl FnMut(&mut Volume) -> io::Result<()> + Send,
    ) -> Result<Report, Error> {
        let reader = &mut self.reader;
        reader.claim()?;
        let (circ, geometry) = (reader.records.info.circ()?, reader.records.info.geometry);
        let (mut lost, mut hasher, mut end) = (Vec::new(), format::Hasher::default(), 0);
        let mend = |volume: &mut Volume| {
            let start = volume.first * geometry.word_len() as u64;
            note(&mut lost, end..start)?;
            let report = volume.decode(&circ, geometry)?;
            volume.has_losses = !report.lost().is_empty();
            for range in report.lost() {
                volume.content[range.clone()].fill(0);
                note(&mut lost, start + range.start as u64..start + range.end as u64)?;
            }
            end = start + volume.content.len() as u64;
            volume.is_whole = lost.is_empty();
            if volume.is_whole {
                hasher.update(&volume.content);
            }
            Ok(())
        };
        let buffers = (0..geometry.buffers()).map(|_| Volume::default()).collect();
        pipeline::run(
            buffers,
            |volume| reader.next(volume),
            mend,
            |volume| write(volume).map_err(Error::write(0)),
        )?;

        let ending = reader.records.info.ending;
        note(&mut lost, end..ending.map_or(u64::MAX, |ending| ending.data_len))?;
        if lost.is_empty() && ending.is_none_or(|ending| hasher.finish() != ending.hash) {
            return Err(Error::HashMismatch);
        }
        Ok(Report { lost, files: vec![reader.records.finish()?], ..Report::default() })
    }
}

type Sink<'a> = &'a mut dyn FnMut(u64, &[u8]) -> io::Result<()>;

/// Gives a decoded volume's records, with their offsets, as they were first written.
fn rewriter(
    info: &ArchiveInfo,
) -> Result<impl FnMut(&mut Volume, Sink<'_>) -> io::Result<()> + use<>, Error> {
    let (info, circ) = (info.clone(), info.circ()?);
    let mut record = crate::reserve::bytes(info.geometry.record_len())?;
    Ok(move |volume: &mut Volume, sink: Sink<'_>| {
        // Parity can stay unmended where the data did not need it.
        circ.encode(&volume.content, &mut volume.frames).map_err(io::Error::other)?;
        let info = ArchiveInfo { ending: volume.ending, ..info };
        info.write_volume(volume.first, &volume.frames, &mut record, sink)
    })
}

impl<R> fmt::Debug for Archive<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive").field("info", &self.reader.records.info).finish_non_exhaustive()
    }
}
