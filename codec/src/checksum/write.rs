//! Encoding, with checksums of ours or of the caller's.

use super::Checksums;
use crate::simd::{Blanks, Inputs, Task, slots};
use crate::{Error, ReedSolomon, Shards, ShardsMut};

/// Of all shards together. That stays in the second-level cache, in pieces long enough for a hash's own SIMD.
const VISITED_BYTES: usize = 256 << 10;

impl ReedSolomon {
    /// As [`encode`](Self::encode), and overwrites `sums` with the checksum of every block of all k + m shards.
    /// It reads the data once, and allocates nothing. [The module](crate::checksum) has an example.
    ///
    /// # Errors
    ///
    /// As `encode`; [`Error::ChecksumCount`]; and
    /// [`Error::InvalidParameter`] for the block length.
    pub fn encode_checksummed<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'p>,
        checksums: Checksums,
        sums: &mut [u64],
    ) -> Result<(), Error> {
        let [read, written] = &mut slots();
        let data = Inputs::of(read, data, |i| i);
        let mut parity = Blanks::of(written, parity, |i| self.data_shards() + i);
        self.check_counts(data.count(), parity.count())?;
        self.sum(Task::store(&data, &mut parity)?, checksums, sums)
    }

    fn sum(&self, task: Task<'_>, checksums: Checksums, sums: &mut [u64]) -> Result<(), Error> {
        let blocks = checksums.check("checksums", sums.len(), self.total_shards(), task.len())?;
        let Checksums { crc, block_len } = checksums;
        self.encoder.run_summing(task, crc, block_len, |shard, block, sum| {
            sums[shard * blocks + block] = sum;
        });
        Ok(())
    }

    /// As [`encode`](Self::encode), and shows `visit` every piece of all k + m shards while it is still in the
    /// cache. That suits a hash such as BLAKE3 or XXH3. It allocates nothing.
    ///
    /// `visit` gets a shard's number, an offset in it, and its bytes from there. Each shard's pieces come in order,
    /// and the shards take turns. Every piece but a shard's last is a multiple of 1,024 bytes long. The parity never
    /// bypasses the cache.
    ///
    /// ```
    /// use std::hash::{DefaultHasher, Hasher};
    ///
    /// let codec = shardweave::ReedSolomon::new(2, 1)?;
    /// let mut hashers = vec![DefaultHasher::new(); 3];
    /// codec.encode_visiting([b"ab", b"cd"], &mut [[0; 2]], |shard, _, piece| hashers[shard].write(piece))?;
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As `encode`, before any visit.
    pub fn encode_visiting<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'p>,
        visit: impl FnMut(usize, usize, &[u8]),
    ) -> Result<(), Error> {
        self.encode_on(data, parity, |product, task| {
            product.run_in_tiles(task, VISITED_BYTES, visit);
            true
        })
    }
}
