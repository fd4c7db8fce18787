//! Checksums in the same pass as the parity, and rebuilds that check them.
//!
//! ```
//! use shardweave::ReedSolomon;
//! use shardweave::checksum::{Checksums, Crc};
//!
//! let codec = ReedSolomon::new(3, 2)?;
//! let checksums = Checksums::new(Crc::Crc32c, 512);
//! let (data, mut parity) = ([[1; 2000], [2; 2000], [3; 2000]], [[0; 2000]; 2]);
//! let mut sums = vec![0; 5 * checksums.blocks(2000)];
//! codec.encode_checksummed(&data, &mut parity, checksums, &mut sums)?;
//!
//! // Shard 0 is lost, and a byte of shard 3 has rotted.
//! parity[0][700] ^= 1;
//! let found = [None, Some(&data[1]), Some(&data[2]), Some(&parity[0]), Some(&parity[1])];
//! let (mut rebuilt, mut new_sums) = ([[0; 2000]], [0; 4]);
//! let report = codec.rebuild_checksummed(&found, &sums, checksums, &[0], &mut rebuilt, &mut new_sums)?;
//! assert_eq!((rebuilt[0], &new_sums[..]), (data[0], &sums[..4]));
//! let bad = report.bad_blocks()[0];
//! assert_eq!((bad.shard(), bad.block()), (3, 1));
//! # Ok::<(), shardweave::Error>(())
//! ```
//!
//! [`encode_visiting`](crate::ReedSolomon::encode_visiting) serves any other hash, and a [`Signature`] checks parity
//! without moving shards. All of these guard against accidents, and none against forgery.

mod blocks;
mod read;
mod signature;
mod write;

pub use blocks::Checksums;
pub use read::Plan;
pub use signature::Signature;

pub use crate::block_report::{BadBlock, Report};
pub use crate::crc::Crc;
