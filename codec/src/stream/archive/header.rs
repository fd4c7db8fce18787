//! What each frame of an archive says, and where that puts its volumes.

use crate::arguments::check_parameter;
use crate::circ::Circ;
use crate::stream::Error;
use crate::stream::format::{self, CHECKSUM_LEN, Hash, Id};

pub(super) const MAGIC: &[u8; 8] = b"\x89SWVA\r\n\x1a";
pub(super) const HEADER_LEN: usize = 80;
pub(super) const MIN_UNIT_LEN: usize = 64;
pub(super) const MAX_UNIT_LEN: usize = 4096;
const MAX_VOLUME_LEN: usize = 1 << 30;
/// The longest frame record.
pub(super) const MAX_RECORD_LEN: usize = HEADER_LEN + 256 * (MAX_UNIT_LEN + CHECKSUM_LEN);
/// Past this size, a second volume in flight costs more memory than its speed is worth.
const MAX_PAIRED_LEN: usize = 256 << 20;
/// How far past the first header a reader looks for an archive that another was written over.
pub(super) const LOOKAHEAD: u64 = 8 << 20;
const UNKNOWN_LEN: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Geometry {
    pub(super) data_units: usize,
    pub(super) outer_parity: usize,
    pub(super) inner_parity: usize,
    pub(super) delay: usize,
    pub(super) unit_len: usize,
}

impl Geometry {
    pub(super) fn check(self) -> Result<Self, crate::Error> {
        let Self { data_units: k, outer_parity: q, delay, unit_len, .. } = self;
        check_parameter(
            "product of k, q and D",
            k.min(q).min(delay),
            k.min(q).min(delay) > 0,
            "at least 1",
        )?;
        check_parameter("number of lanes", self.lanes(), self.lanes() <= 256, "at most 256")?;
        check_parameter(
            "unit length",
            unit_len,
            (MIN_UNIT_LEN..=MAX_UNIT_LEN).contains(&unit_len),
            "from 64 to 4096",
        )?;
        let len = self.min_frames().saturating_mul(self.frame_len());
        check_parameter("volume length", len, len <= MAX_VOLUME_LEN, "at most 1 GiB")?;
        Ok(self)
    }

    pub(super) fn circ(self) -> Result<Circ, crate::Error> {
        let builder =
            Circ::builder(self.data_units, self.outer_parity).inner_parity(self.inner_parity);
        builder.delay(self.delay).unit_len(self.unit_len).build()
    }

    pub(super) fn lanes(self) -> usize {
        self.data_units + self.outer_parity + self.inner_parity
    }

    pub(super) fn frame_len(self) -> usize {
        self.lanes() * self.unit_len
    }

    /// A frame in the file, with its header and checksums.
    pub(super) fn record_len(self) -> usize {
        HEADER_LEN + self.lanes() * (self.unit_len + CHECKSUM_LEN)
    }

    pub(super) fn word_len(self) -> usize {
        self.data_units * self.unit_len
    }

    /// The frames in every volume but the last, which has fewer than twice as many.
    pub(super) fn min_frames(self) -> usize {
        (self.data_units + self.outer_parity).saturating_mul(self.delay)
    }

    /// The frames in a row that may be lost.
    pub(super) fn burst_frames(self) -> u64 {
        (self.outer_parity * self.delay) as u64
    }

    /// Volumes in flight. They are large, so reading shares one with writing.
    pub(super) fn buffers(self) -> usize {
        if self.min_frames() * self.frame_len() <= MAX_PAIRED_LEN { 2 } else { 1 }
    }

    pub(super) fn frames(self, data_len: u64) -> u64 {
        data_len.div_ceil(self.word_len() as u64).max(self.min_frames() as u64)
    }

    /// The first frame of the last volume.
    pub(super) fn last_volume(self, data_len: u64) -> u64 {
        let step = self.min_frames() as u64;
        (self.frames(data_len) / step - 1) * step
    }
}

/// What is known only when the content has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ending {
    pub(super) data_len: u64,
    pub(super) hash: Hash,
}

/// An archive's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ArchiveInfo {
    pub(super) id: Id,
    pub(super) geometry: Geometry,
    pub(super) ending: Option<Ending>,
}

impl ArchiveInfo {
    /// Random, and different for every archive.
    #[must_use]
    pub fn id(&self) -> [u8; 16] {
        self.id
    }

    /// The cross-interleaved code that protects it.
    ///
    /// # Errors
    ///
    /// As [`Backend::detect`](crate::Backend::detect).
    pub fn circ(&self) -> Result<Circ, Error> {
        Ok(self.geometry.circ()?)
    }

    /// The bytes in a row that the file may lose, at any offset.
    #[must_use]
    pub fn burst_len(&self) -> usize {
        (self.geometry.outer_parity * self.geometry.delay - 1) * self.geometry.record_len() + 1
    }

    /// The intact bytes between two bursts that let both be survived, wherever they lie.
    #[must_use]
    pub fn burst_spacing(&self) -> u64 {
        // A volume wraps around, and has fewer than 2M frames. With so many between them, two bursts spoil only its
        // two ends, and no more than one burst's frames in all.
        let frames = 2 * self.geometry.min_frames() as u64 - self.geometry.burst_frames();
        frames * self.geometry.record_len() as u64
    }

    /// The content's length. Only the last volume has it, so it is known once that has been read.
    #[must_use]
    pub fn data_len(&self) -> Option<u64> {
        self.ending.map(|ending| ending.data_len)
    }

    /// The content's XXH3-128 hash, known when its length is.
    #[must_use]
    pub fn hash(&self) -> Option<[u8; 16]> {
        self.ending.map(|ending| ending.hash)
    }

    /// The archive's own length, known when the content's is.
    #[must_use]
    pub fn file_len(&self) -> Option<u64> {
        self.frames().map(|frames| frames * self.geometry.record_len() as u64)
    }

    /// About the most memory that reading it takes, in bytes. The figure may fall
    /// once the content's length is known.
    #[must_use]
    pub fn memory(&self) -> u64 {
        let (geometry, volume) = (self.geometry, self.geometry.min_frames() as u64);
        // The last volume may be nearly twice as long.
        let held =
            ((geometry.buffers() as u64 + 1) * volume).min(self.frames().unwrap_or(u64::MAX));
        let ahead = (2 * geometry.burst_frames() + 2) * geometry.record_len() as u64;
        held * (geometry.frame_len() + geometry.word_len()) as u64 + ahead.max(LOOKAHEAD) / 4 * 5
    }

    /// How many it has in all, if that is known.
    pub(super) fn frames(&self) -> Option<u64> {
        self.ending.map(|ending| self.geometry.frames(ending.data_len))
    }

    pub(super) fn is_same_archive(&self, other: &Self) -> bool {
        (self.id, self.geometry) == (other.id, other.geometry)
    }

    /// The header's archive and frame number, or `None` if it is not one or is damaged.
    pub(super) fn parse(header: &[u8]) -> Result<Option<(Self, u64)>, Error> {
        let Some(header) = header.get(..HEADER_LEN) else { return Ok(None) };
        let Some(mut fields) = format::unseal(MAGIC, header)? else { return Ok(None) };
        let (data_units, outer_parity, inner_parity) = (fields.u16(), fields.u16(), fields.u16());
        let geometry = Geometry {
            data_units,
            outer_parity,
            inner_parity,
            delay: fields.u32(),
            unit_len: fields.u32(),
        };
        let (data_len, id, hash, frame) =
            (fields.u64(), fields.next(), fields.next(), fields.u64());
        let ending = (data_len != UNKNOWN_LEN).then_some(Ending { data_len, hash });
        if ending.is_some() {
            format::check_data_len(data_len).map_err(Error::InvalidHeader)?;
        }
        Ok(Some((
            Self { id, geometry: geometry.check().map_err(Error::InvalidHeader)?, ending },
            frame,
        )))
    }

    /// Gives `write` the records of a volume's frames, numbered from `first`, each with its offset.
    /// `ending` must be set only for the last volume.
    pub(super) fn write_volume<E>(
        &self,
        first: u64,
        volume: &[u8],
        record: &mut Vec<u8>,
        mut write: impl FnMut(u64, &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Geometry { data_units, outer_parity, inner_parity, delay, unit_len } = self.geometry;
        let [k, q, p] = [data_units, outer_parity, inner_parity].map(|n| (n as u16).to_le_bytes());
        let [delay, unit] = [delay, unit_len].map(|n| (n as u32).to_le_bytes());
        let Ending { data_len, hash } =
            self.ending.unwrap_or(Ending { data_len: UNKNOWN_LEN, hash: [0; _] });
        for (number, frame) in (first..).zip(volume.chunks(self.geometry.frame_len())) {
            let fields = [
                &k[..],
                &q,
                &p,
                &delay,
                &unit,
                &data_len.to_le_bytes(),
                &self.id,
                &hash,
                &number.to_le_bytes(),
            ];
            record.clear();
            record.extend(format::seal::<HEADER_LEN>(MAGIC, &fields));
            for (lane, unit) in frame.chunks(unit_len).enumerate() {
                record.extend_from_slice(unit);
                record.extend(format::checksum(unit, &self.id, lane, number));
            }
            write(number * record.len() as u64, record)?;
        }
        Ok(())
    }
}
