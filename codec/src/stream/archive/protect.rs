//! Writing an archive.

use std::io::{self, Read, Write};
use std::mem;

use super::header::{ArchiveInfo, Ending, Geometry, MAX_UNIT_LEN, MIN_UNIT_LEN};
use crate::error::check_parameter;
use crate::stream::format::{self, Id};
use crate::stream::io::{reserve, resize};
use crate::stream::{Error, pipeline};

const DATA_UNITS: usize = 24;
const MIN_DEFAULT_BURST: usize = 4 << 10;
const MAX_DEFAULT_BURST: usize = 512 << 10;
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
    burst_len: Option<usize>,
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

    /// The bytes in a row that the archive must survive, at most 128 MiB. Writing and reading it take
    /// up to about 50 times as much [memory](ArchiveInfo::memory). The default is an eighth of the content, from 4 KiB to
    /// 512 KiB.
    pub fn burst_len(self, burst_len: usize) -> Self {
        Self { burst_len: Some(burst_len), ..self }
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
        let burst = self.burst_len.unwrap_or(MAX_DEFAULT_BURST);
        check_parameter("burst length", burst, burst <= MAX_BURST, "at most 128 MiB")?;
        let mut geometry = geometry(DATA_UNITS, MAX_UNIT_LEN, burst);
        let mut input = Lookahead { input, ahead: Vec::new(), ended: false };
        input.fill(2 * geometry.min_frames() * geometry.word_len())?;
        if input.ended {
            let default = (input.ahead.len() / 8).clamp(MIN_DEFAULT_BURST, MAX_DEFAULT_BURST);
            geometry = smallest_geometry(input.ahead.len(), self.burst_len.unwrap_or(default))
                .unwrap_or(geometry);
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

/// With the least delay that survives `burst`.
fn geometry(data_units: usize, unit_len: usize, burst: usize) -> Geometry {
    let geometry = Geometry { data_units, outer_parity: 4, inner_parity: 2, delay: 1, unit_len };
    let frames = burst.saturating_sub(1).div_ceil(geometry.record_len()) + 1;
    Geometry { delay: frames.div_ceil(geometry.outer_parity), ..geometry }
}

/// Of every geometry that we write.
pub(super) fn record_lens() -> impl Iterator<Item = u64> {
    let powers = (MIN_UNIT_LEN.ilog2()..=MAX_UNIT_LEN.ilog2()).rev();
    powers.flat_map(|power| {
        (1..=DATA_UNITS).map(move |k| geometry(k, 1 << power, 0).record_len() as u64)
    })
}

/// For content that would leave much of a volume empty: fewer or shorter units. A bad sector spoils
/// more of the shorter ones, so they must save a ninth of the file.
fn smallest_geometry(data_len: usize, burst: usize) -> Option<Geometry> {
    let file_len =
        |geometry: &Geometry| geometry.frames(data_len as u64) * geometry.record_len() as u64;
    let best =
        |power| (1..=DATA_UNITS).map(|k| geometry(k, 1usize << power, burst)).min_by_key(file_len);
    let mut candidates = (MIN_UNIT_LEN.ilog2()..=MAX_UNIT_LEN.ilog2()).rev().filter_map(best);
    let least = file_len(&candidates.clone().min_by_key(file_len)?);
    candidates.find(|geometry| file_len(geometry) <= least + least / 8)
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
