//! Reed-Solomon erasure coding over GF(2⁸), on SIMD kernels chosen at run time.
//!
//! A *stripe* is k data shards and m parity shards of one length. Any k of them give back the rest.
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
//! [`ReedSolomon::reconstruct_checked`] notices that, and [`ReedSolomon::correct`] mends it.
//!
//! [`wide`] has stripes of up to 65,536 shards, [`codeword`] classical Reed-Solomon words, and
//! [`circ`] cross-interleaving against bursts.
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
pub mod circ;
#[forbid(unsafe_code)]
pub mod codeword;
#[forbid(unsafe_code)]
mod error;
#[forbid(unsafe_code)]
pub mod gf;
#[forbid(unsafe_code)]
mod lengths;
#[forbid(unsafe_code)]
mod locator;
#[cfg(feature = "parallel")]
#[forbid(unsafe_code)]
pub mod parallel;
#[forbid(unsafe_code)]
mod scan;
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

pub use error::Error;
pub use shards::{MAX_SHARDS, Shards, ShardsMut};
pub use simd::Backend;
pub use stripe::{
    Builder, Correction, CorrectionPlan, Damage, Matrix, Progressive, RebuildPlan, ReedSolomon,
    ShardBuffer, ShardIter, ShardIterMut, Unfinished, decode, encode,
};

#[cfg(any(test, feature = "__routes"))]
#[doc(hidden)]
pub use stripe::routes as __routes;

#[cfg(test)]
extern crate self as shardweave;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod common;

#[cfg(all(doctest, feature = "parallel", feature = "stream"))]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/guide.md")]
#[doc = include_str!("../../docs/wide.md")]
#[doc = include_str!("../../docs/matrices.md")]
#[doc = include_str!("../../docs/generated-code.md")]
#[doc = include_str!("../../docs/correction.md")]
#[doc = include_str!("../../docs/circ.md")]
#[doc = include_str!("../../docs/cd.md")]
mod manual {}
