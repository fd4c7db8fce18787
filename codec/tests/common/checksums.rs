//! Checksums and signatures by their definitions, a bit or a byte at a time.

use shardweave::checksum::Crc;

use super::reference::mul;

pub(crate) const CRCS: [Crc; 3] = [Crc::Crc32c, Crc::Crc32, Crc::Crc64Nvme];

/// Long division, with the highest power first and the polynomials as their standards print them.
pub(crate) fn crc(kind: Crc, bytes: &[u8]) -> u64 {
    let (polynomial, width): (u64, u32) = match kind {
        Crc::Crc32c => (0x1edc_6f41, 32),
        Crc::Crc32 => (0x04c1_1db7, 32),
        _ => (0xad93_d235_94c9_3659, 64),
    };
    let mut remainder = !0 << (64 - width);
    for byte in bytes {
        remainder ^= u64::from(byte.reverse_bits()) << 56;
        for _ in 0..8 {
            remainder = (remainder << 1) ^ ((remainder >> 63) * (polynomial << (64 - width)));
        }
    }
    remainder.reverse_bits() ^ (!0 >> (64 - width))
}

/// Of every block of each shard in turn.
pub(crate) fn sums(kind: Crc, block_len: usize, shards: &[impl AsRef<[u8]>]) -> Vec<u64> {
    let blocks = shards.iter().flat_map(|shard| shard.as_ref().chunks(block_len));
    blocks.map(|block| crc(kind, block)).collect()
}

pub(crate) fn signature(bytes: &[u8]) -> [u8; 32] {
    let mut s = vec![0; 32];
    for &byte in bytes {
        let i = s.len();
        s.push(byte ^ s[i - 25] ^ s[i - 28] ^ s[i - 31] ^ mul(4, s[i - 32]));
    }
    *s.last_chunk().unwrap()
}
