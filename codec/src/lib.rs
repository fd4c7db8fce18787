//! Reed-Solomon erasure coding: cut data into k pieces, add m more, and get it back from any k.
//!
//! ```
//! let file = b"any bytes, of any length";
//! let shards = shardweave::encode(file, 10, 4)?;
//!
//! let mut found: Vec<Option<Vec<u8>>> = shards.into_iter().map(Some).collect();
//! for lost in [0, 3, 7, 12] {
//!     found[lost] = None;
//! }
//! assert_eq!(shardweave::decode(&found, 10, 4, file.len())?, file);
//! # Ok::<(), shardweave::Error>(())
//! ```
//!
//! Those two calls allocate and copy. [`ReedSolomon`] works on your own buffers, and its
//! [`Matrix`] can match the parity that another library wrote.
//!
//! **A rebuild trusts the shards it is given.** If one is present but wrong, so is the result.
//! [`ReedSolomon::rebuild_checked`] notices that, and [`ReedSolomon::correct`] mends it. [`checksum`] gives parity
//! and checksums in one pass, and checks those as it rebuilds.
//!
//! [`wide`] has stripes of up to 65,536 shards, [`codeword`] classical Reed-Solomon words, and
//! [`circ`] cross-interleaving against long runs of damage.
//!
//! # Terms
//!
//! - A *shard* is one of the pieces. The k *data shards* hold your bytes unchanged, and the m *parity
//!   shards* are computed from them.
//! - A *stripe* is those k + m shards, all of one length and numbered from 0 with the data first. Its
//!   *shape* is written k+m, such as 10+4.
//! - A *byte column* is the bytes at one offset in every shard. Each column is coded by itself.
//! - The *matrix* is the table of multipliers that turns data into parity.
//! - A matrix is *MDS* (maximum distance separable) if any k shards give back the rest. The built-in ones
//!   are, except for [`Matrix::Power`] in some shapes.
//! - A *backend* is the instruction set that does the arithmetic, such as AVX2. It is chosen at run time.
//!
//! In the names of the calls, each verb has one meaning:
//!
//! | To | Is to |
//! |---|---|
//! | *rebuild* | compute lost shards from the survivors, into buffers of their own |
//! | *reconstruct* | do the same in place, within one list of the whole stripe |
//! | *correct* | find bytes that are present but wrong, and put them right |
//! | *decode*, or *recover* an archive | get the content back, whole or not at all |
//! | *salvage* | get what is left of the content, with zeros in the gaps |
//! | *repair* | make a damaged file or volume again, whole, as it was first written |
//! | *mend* | write only a file's damaged parts, in place |
//!
//! # Debug builds
//!
//! Unoptimised, the arithmetic is hundreds of times slower. Add this to your `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.package.shardweave]
//! opt-level = 3
//! ```
//!
//! # Features
//!
//! - `std` (default): reads `SHARDWEAVE_BACKEND`. Without it the crate needs only `alloc`.
//! - `jit` (default): generates machine code for each matrix; see [`Backend::allows_jit`].
//! - `parallel`: the `parallel` module, on rayon.
//! - `stream`: the `stream` module, for shard files and archives. Only these two start threads.

#![cfg_attr(not(any(feature = "std", test)), no_std)]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;

#[forbid(unsafe_code)]
mod arguments;
#[forbid(unsafe_code)]
mod block_report;
#[forbid(unsafe_code)]
pub mod checksum;
#[forbid(unsafe_code)]
pub mod circ;
#[forbid(unsafe_code)]
pub mod codeword;
#[forbid(unsafe_code)]
mod crc;
#[forbid(unsafe_code)]
mod erasure_code;
#[forbid(unsafe_code)]
mod error;
#[forbid(unsafe_code)]
pub mod gf;
#[forbid(unsafe_code)]
mod lengths;
#[forbid(unsafe_code)]
mod list;
#[forbid(unsafe_code)]
mod locator;
#[forbid(unsafe_code)]
mod message;
#[cfg(feature = "parallel")]
#[forbid(unsafe_code)]
pub mod parallel;
#[forbid(unsafe_code)]
mod program;
#[forbid(unsafe_code)]
mod reserve;
#[forbid(unsafe_code)]
mod scan;
#[forbid(unsafe_code)]
mod selection;
#[forbid(unsafe_code)]
mod shards;
mod simd;
#[cfg(feature = "stream")]
#[forbid(unsafe_code)]
pub mod stream;
#[forbid(unsafe_code)]
mod stripe;
#[forbid(unsafe_code)]
pub mod wide;

pub use erasure_code::ErasureCode;
pub use error::Error;
pub use shards::{MAX_SHARDS, Shards, ShardsMut};
pub use simd::Backend;
pub use stripe::{
    Builder, Correction, CorrectionPlan, Damage, Matrix, Progressive, RebuildPlan, ReedSolomon,
    ShardBuffer, ShardIter, ShardIterMut, Unfinished, decode, encode,
};

// For this repository's own crates, which ask for exactly this version. No promise covers them.
#[doc(hidden)]
pub use simd::Uninit as __Uninit;
#[doc(hidden)]
pub use stripe::routes as __routes;

#[cfg(test)]
extern crate self as shardweave;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod common;
#[cfg(all(test, tests_in_library))]
#[path = "../tests/all/mod.rs"]
mod outside;
