//! Writing an archive.

use std::io::{self, Read, Write};
use std::mem;

use super::header::{ArchiveInfo, Ending, Geometry};
use super::shape::Wishes;
use crate::arguments::check_parameter;
use crate::stream::format::{self, Id};
use crate::stream::io::{reserve, resize};
use crate::stream::{Error, pipeline};

const MAX_BURST: usize = 128 << 20;

/// How to make an archive: one file that survives a burst of damage, and scattered bad sectors.
///
/// ```
/// use shardweave::stream::{Archive, ArchiveOptions};
///
/// let (content, mut file) = (vec![7; 100_000], Vec::new());
/// let info = ArchiveOptions::new().protect(&content[..], &mut file)?;
/// file[..info.burst_len()].fill(0);
///
/// let mut recovered = Vec::new();
/// let report = Archive::open(&file[..])?.recover(&mut recovered)?;
/// assert!(recovered == content && !report.is_intact());
/// # Ok::<(), shardweave::stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ArchiveOptions {
    wishes: Wishes,
    id: Option<Id>,
}

#[derive(Default)]
struct Volume {
    content: Vec<u8>,
    frames: Vec<u8>,
    is_last: bool,
    ending: Option<Ending>,
}

impl ArchiveOptions {
    /// The default options, with a burst length that follows the content's.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bytes in a row that the archive must survive, at most 128 MiB. With the default overhead, writing and
    /// reading it take up to about 50 times as much [memory](ArchiveInfo::memory). The default is an eighth of the
    /// content, from 4 KiB to 512 KiB; with an [`overhead`](Self::overhead), it is a third or a sixth of what that adds.
    pub fn burst_len(mut self, burst_len: usize) -> Self {
        self.wishes.burst_len = Some(burst_len);
        self
    }

    /// How much longer than its content and its last frame's padding the archive may be, from 0.03 to 1. The
    /// default is about 0.25. Less survives less scattered damage, and takes more [memory](ArchiveInfo::memory).
    /// Content that is too short for that share gets the shortest archive that survives the burst.
    pub fn overhead(mut self, overhead: f64) -> Self {
        self.wishes.overhead = Some(overhead);
        self
    }

    /// As [`ShardOptions::id`](crate::stream::ShardOptions::id).
    pub fn id(self, id: [u8; 16]) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Reads `input` to its end, and writes the archive. Neither needs to seek.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`], [`Error::Read`], [`Error::Write`] or [`Error::System`].
    pub fn protect(
        &self,
        input: impl Read,
        mut output: impl Write + Send,
    ) -> Result<ArchiveInfo, Error> {
        let (burst, overhead) = (self.wishes.burst_len.unwrap_or(0), self.wishes.overhead);
        check_parameter("burst length", burst, burst <= MAX_BURST, "at most 128 MiB")?;
        if let Some(overhead) = overhead {
            let (percent, is_allowed) =
                ((overhead * 100.) as usize, (0.03..=1.).contains(&overhead));
            check_parameter("overhead in percent", percent, is_allowed, "from 3 to 100")?;
        }
        let mut geometry = self.wishes.long_geometry();
        let requirement = "shorter with this overhead, since a volume is at most 1 GiB";
        check_parameter("burst length", burst, geometry.check().is_ok(), requirement)?;
        let mut input = Lookahead { input, ahead: Vec::new(), ended: false };
        input.fill(2 * geometry.min_frames() * geometry.word_len())?;
        if input.ended {
            geometry = self.wishes.short_geometry(input.ahead.len()).unwrap_or(geometry);
        }
        let circ = geometry.check()?.circ()?;
        let info =
            ArchiveInfo { id: self.id.map_or_else(format::random_id, Ok)?, geometry, ending: None };

        let mut done = false;
        let read = |volume: &mut Volume| {
            if done {
                return Ok(false);
            }
            volume.is_last = input.next_volume(geometry, &mut volume.content)?;
            done = volume.is_last;
            Ok(true)
        };
        let (mut hasher, mut data_len) = (format::Hasher::default(), 0);
        let code = |volume: &mut Volume| {
            hasher.update(&volume.content);
            data_len += volume.content.len() as u64;
            format::check_data_len(data_len)?;
            volume.ending = volume.is_last.then(|| Ending { data_len, hash: hasher.finish() });
            let len = circ.volume_len(volume.content.len())?;
            resize(&mut volume.frames, len)?;
            Ok(circ.encode(&volume.content, &mut volume.frames)?)
        };
        let (mut first, mut record, mut written) =
            (0, crate::reserve::bytes(geometry.record_len())?, info);
        let write = |volume: &mut Volume| {
            written.ending = volume.ending;
            written
                .write_volume(first, &volume.frames, &mut record, |_, record| {
                    output.write_all(record)
                })
                .map_err(Error::write(0))?;
            first += geometry.min_frames() as u64;
            Ok(())
        };
        pipeline::run(
            (0..geometry.buffers()).map(|_| Volume::default()).collect(),
            read,
            code,
            write,
        )?;
        output.flush().map_err(Error::write(0))?;
        Ok(written)
    }
}

/// Reads a volume ahead, because the last volume also takes what would not fill another.
struct Lookahead<R> {
    input: R,
    ahead: Vec<u8>,
    ended: bool,
}

impl<R: Read> Lookahead<R> {
    fn fill(&mut self, len: usize) -> Result<(), Error> {
        if !self.ended && self.ahead.len() < len {
            let wanted = len - self.ahead.len();
            let read = self.input.by_ref().take(wanted as u64).read_to_end(&mut self.ahead);
            let refusal = |error: io::Error| match error.kind() {
                io::ErrorKind::OutOfMemory => {
                    crate::Error::OutOfMemory { shards: 1, shard_len: len }.into()
                }
                _ => Error::Read(error),
            };
            self.ended = read.map_err(refusal)? < wanted;
        }
        Ok(())
    }

    /// Replaces `content` with the next volume's, and returns whether that is the last.
    fn next_volume(&mut self, geometry: Geometry, content: &mut Vec<u8>) -> Result<bool, Error> {
        let len = geometry.min_frames() * geometry.word_len();
        self.fill(len)?;
        // The second volume stays in `ahead`, by a swap where it can.
        content.clear();
        reserve(content, len.min(self.ahead.len()))?;
        if self.ahead.len() <= len {
            mem::swap(content, &mut self.ahead);
        } else {
            content.extend(self.ahead.drain(..len));
        }
        self.fill(len)?;
        let is_last = self.ahead.len().div_ceil(geometry.word_len()) < geometry.min_frames();
        if is_last {
            reserve(content, content.len() + self.ahead.len())?;
            content.extend(mem::take(&mut self.ahead));
        }
        Ok(is_last)
    }
}
