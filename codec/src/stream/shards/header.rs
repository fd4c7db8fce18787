//! What a shard file says about itself, and where that puts its blocks.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use crate::arguments::{check_below, check_parameter};
use crate::stream::Error;
use crate::stream::format::{self, CHECKSUM_LEN, Hash, Id};
use crate::stream::io::read_at;
use crate::{MAX_SHARDS, Matrix};

const MAGIC: &[u8; 8] = b"\x89SWVS\r\n\x1a";
pub(super) const HEADER_LEN: usize = 72;
const MIN_BLOCK_LEN: usize = 512;
/// A file with more before its shard, and no header at its start, is taken for something else.
const MAX_PREFIX: u64 = 256;
const MAX_STRIPE_LEN: usize = 64 << 20;

/// What all shard files of one encode have in common. Files belong together only if this is equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SetInfo {
    pub(super) id: Id,
    pub(super) data_shards: usize,
    pub(super) parity_shards: usize,
    pub(super) matrix: Matrix,
    pub(super) block_len: usize,
    pub(super) data_len: u64,
    pub(super) hash: Hash,
}

/// The header of one shard file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShardHeader {
    pub(super) set: SetInfo,
    pub(super) index: usize,
}

impl ShardHeader {
    /// The bytes that it takes at a file's start, and again at its end.
    pub const LEN: usize = HEADER_LEN;

    /// Reads the header that `bytes` start with. `None` if they are too few, or are not a sound header.
    ///
    /// # Errors
    ///
    /// [`Error::UnsupportedVersion`] or [`Error::InvalidHeader`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Option<Self>, Error> {
        bytes.first_chunk().map_or(Ok(None), Self::parse)
    }

    /// As it is stored.
    #[must_use]
    pub fn to_bytes(&self) -> [u8; Self::LEN] {
        self.set.header(self.index)
    }

    /// Reads the copy at the file's start, or else the one at its end. `None` if neither is sound.
    ///
    /// # Errors
    ///
    /// [`Error::Read`] if neither can be read; [`Error::UnsupportedVersion`] or
    /// [`Error::InvalidHeader`].
    pub fn read(file: &mut (impl Read + Seek)) -> Result<Option<Self>, Error> {
        let len = file.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let Some(last) = len.checked_sub(HEADER_LEN as u64) else { return Ok(None) };
        let mut copy = |offset| {
            let mut bytes = [0; HEADER_LEN];
            read_at(file, offset, &mut bytes).map_err(Error::Read)?;
            Self::parse(&bytes)
        };
        let first = copy(0);
        if let Ok(Some(_)) = first {
            return first;
        }
        // A file that merely ends in a shard, as an archive of shards may, is longer.
        let fits = |header: &Self| len <= header.set.file_len() + MAX_PREFIX;
        let second = copy(last).map(|header| header.filter(fits));
        match (first, second) {
            (_, Ok(Some(header))) => Ok(Some(header)),
            (Err(Error::Read(_)), second) => second,
            (first, _) => first,
        }
    }

    /// What its set has in common.
    #[must_use]
    pub fn set(&self) -> &SetInfo {
        &self.set
    }

    /// Which shard it is: data from 0, then parity.
    #[must_use]
    pub fn index(&self) -> usize {
        self.index
    }

    pub(super) fn parse(bytes: &[u8; HEADER_LEN]) -> Result<Option<Self>, Error> {
        let Some(mut fields) = format::unseal(MAGIC, bytes)? else { return Ok(None) };
        let (matrix, data_shards, parity_shards) = (fields.u16(), fields.u16(), fields.u16());
        let (index, block_len, data_len) = (fields.u32(), fields.u32(), fields.u64());
        let (id, hash) = (fields.next(), fields.next());
        let check = || {
            check_below("matrix number", matrix, Matrix::all().count())?;
            let matrix = Matrix::all().nth(matrix).unwrap_or_default();
            let set = SetInfo { id, data_shards, parity_shards, matrix, block_len, data_len, hash };
            set.check()?;
            check_below("shard number", index, set.total_shards())?;
            Ok(Some(Self { set, index }))
        };
        check().map_err(Error::InvalidHeader)
    }
}

impl SetInfo {
    /// Its outputs stay in the cache, because they are checksummed next.
    pub(super) fn codec(&self) -> Result<crate::ReedSolomon, crate::Error> {
        let builder = crate::ReedSolomon::builder(self.data_shards, self.parity_shards);
        builder
            .matrix(self.matrix)
            .backend(crate::Backend::detect()?.bypass_cache(false))
            .build_for_len(usize::MAX)
    }

    /// Random, and different for every encode.
    #[must_use]
    pub fn id(&self) -> [u8; 16] {
        self.id
    }

    /// The number of data shards, k.
    #[must_use]
    pub fn data_shards(&self) -> usize {
        self.data_shards
    }

    /// The number of parity shards, m.
    #[must_use]
    pub fn parity_shards(&self) -> usize {
        self.parity_shards
    }

    /// The number of shards in a stripe, k + m.
    #[must_use]
    pub fn total_shards(&self) -> usize {
        self.data_shards + self.parity_shards
    }

    /// The matrix of the parity.
    #[must_use]
    pub fn matrix(&self) -> Matrix {
        self.matrix
    }

    /// The bytes in a block, but for those of the last stripe.
    #[must_use]
    pub fn block_len(&self) -> usize {
        self.block_len
    }

    /// The content's length.
    #[must_use]
    pub fn data_len(&self) -> u64 {
        self.data_len
    }

    /// The content's XXH3-128 hash.
    #[must_use]
    pub fn hash(&self) -> [u8; 16] {
        self.hash
    }

    /// The length of each shard file.
    #[must_use]
    pub fn file_len(&self) -> u64 {
        self.stripes().checked_sub(1).map_or(HEADER_LEN as u64, |last| self.record(last).end)
            + HEADER_LEN as u64
    }

    /// Which shard of this set a file is that has lost both its headers, going by the checksums of up
    /// to 16 of its blocks, and as many that line up from its end.
    pub fn identify(&self, file: &mut (impl Read + Seek)) -> Option<usize> {
        self.identify_by(16, file)
    }

    /// As [`identify`](Self::identify), but tries every block. Ask this before you write over such a file.
    pub fn identify_fully(&self, file: &mut (impl Read + Seek)) -> Option<usize> {
        self.identify_by(u64::MAX, file)
    }

    fn identify_by(&self, most_blocks: u64, file: &mut (impl Read + Seek)) -> Option<usize> {
        let len = file.seek(SeekFrom::End(0)).ok()?;
        let stripes = self.stripes_within(len);
        let probes = stripes.min(most_blocks);
        let count = |probe: u64| if probes == stripes { probe } else { probe * stripes / probes };
        let mut places = (0..probes).map(count).flat_map(|count| {
            let late = self.stripes() - 1 - count;
            let shifted = self.start_from_end(late, len).map(|start| (late, start));
            [(count, self.record(count).start)].into_iter().chain(shifted)
        });
        places.find_map(|(stripe, start)| {
            let mut record =
                crate::reserve::table(0, self.block_len_in(stripe) + CHECKSUM_LEN).ok()?;
            read_at(file, start, &mut record).ok()?;
            let (block, stored) = record.split_last_chunk()?;
            let binding = format::digest(block) ^ u64::from_le_bytes(*stored);
            (0..self.total_shards())
                .find(|&shard| format::binding(&self.id, shard, stripe) == binding)
        })
    }

    pub(super) fn check(&self) -> Result<(), crate::Error> {
        let Self { data_shards, parity_shards, block_len, .. } = *self;
        if data_shards == 0 || data_shards.saturating_add(parity_shards) > MAX_SHARDS {
            return Err(crate::Error::InvalidShape { data_shards, parity_shards });
        }
        if !self.matrix.is_mds(data_shards, parity_shards) {
            return Err(crate::Error::NotMds { data_shards, parity_shards });
        }
        let fits = (MIN_BLOCK_LEN..=MAX_STRIPE_LEN / self.total_shards()).contains(&block_len);
        check_parameter(
            "block length",
            block_len,
            fits,
            "at least 512, and at most 64 MiB over all shards",
        )?;
        format::check_data_len(self.data_len)
    }

    pub(super) fn header(&self, index: usize) -> [u8; HEADER_LEN] {
        let matrix = Matrix::all().position(|matrix| matrix == self.matrix).unwrap_or_default();
        let [matrix, k, m] =
            [matrix, self.data_shards, self.parity_shards].map(|n| (n as u16).to_le_bytes());
        let [index, block_len] = [index, self.block_len].map(|n| (n as u32).to_le_bytes());
        let len = self.data_len.to_le_bytes();
        format::seal(MAGIC, &[&matrix, &k, &m, &index, &block_len, &len, &self.id, &self.hash])
    }

    pub(super) fn stripe_len(&self) -> usize {
        self.data_shards * self.block_len
    }

    pub(super) fn stripes(&self) -> u64 {
        self.data_len.div_ceil(self.stripe_len() as u64)
    }

    /// Those that hold a range of the content.
    pub(super) fn stripes_of(&self, range: &Range<u64>) -> Result<Range<u64>, crate::Error> {
        if range.start > range.end || range.end > self.data_len {
            let [offset, len, available] =
                [range.start, range.end.wrapping_sub(range.start), self.data_len]
                    .map(|number| usize::try_from(number).unwrap_or(usize::MAX));
            return Err(crate::Error::ByteRange { offset, len, available });
        }
        let len = self.stripe_len() as u64;
        Ok(if range.is_empty() { 0..0 } else { range.start / len..range.end.div_ceil(len) })
    }

    /// The stripes whose blocks lie wholly within a file of this length.
    pub(super) fn stripes_within(&self, file_len: u64) -> u64 {
        if file_len >= self.file_len() - HEADER_LEN as u64 {
            return self.stripes();
        }
        file_len.saturating_sub(HEADER_LEN as u64) / (self.block_len + CHECKSUM_LEN) as u64
    }

    pub(super) fn block_len_in(&self, stripe: u64) -> usize {
        let rest = self.data_len - stripe * self.stripe_len() as u64;
        rest.div_ceil(self.data_shards as u64).min(self.block_len as u64) as usize
    }

    /// Where each file has this stripe's block and checksum.
    pub(super) fn record(&self, stripe: u64) -> Range<u64> {
        let start = HEADER_LEN as u64 + stripe * (self.block_len + CHECKSUM_LEN) as u64;
        start..start + (self.block_len_in(stripe) + CHECKSUM_LEN) as u64
    }

    /// Where that is after an insertion or a removal has left the file with this other length.
    pub(super) fn start_from_end(&self, stripe: u64, file_len: u64) -> Option<u64> {
        let start = file_len.checked_sub(self.file_len() - self.record(stripe).start);
        start.filter(|_| file_len != self.file_len())
    }

    /// The content in a data block, without its padding.
    pub(super) fn content(&self, stripe: u64, shard: usize) -> Range<u64> {
        let len = self.block_len_in(stripe) as u64;
        let start = stripe * self.stripe_len() as u64 + shard as u64 * len;
        start.min(self.data_len)..(start + len).min(self.data_len)
    }
}
