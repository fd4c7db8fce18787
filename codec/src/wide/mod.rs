//! Wide stripes: up to 65,536 shards, with the parity of reed-solomon-simd, Leopard or JAM.
//!
//! ```
//! use shardweave::wide::Codec;
//!
//! let codec = Codec::new(1000, 200)?;
//! let mut stripe = vec![vec![7; 1024]; 1200];
//! codec.encode_stripe(&mut stripe)?;
//!
//! let mut present = vec![true; 1200];
//! for lost in 500..700 {
//!     stripe[lost].fill(0);
//!     present[lost] = false;
//! }
//! codec.reconstruct(&mut stripe, &present)?;
//! assert_eq!(stripe[600], [7; 1024]);
//! # Ok::<(), shardweave::Error>(())
//! ```
//!
//! This is a different code from [`ReedSolomon`](crate::ReedSolomon), and neither reads the other's parity. A
//! [`Format`] says whose bytes it has. Shards must have an even length, except in [`Format::Leopard8`]. With at most
//! 256 shards, prefer `ReedSolomon` unless you need these bytes: it can also find wrong shards, and update parity.
//!
//! [`encode`] and [`decode`] take plain bytes. [`Codec`] works on your own buffers, a [`Plan`] serves
//! many stripes with the same losses, and a [`Workspace`] spares the calls their allocations.

mod cauchy;
mod codec;
mod format;
mod inverse;
pub(crate) mod memory;
mod one_call;
mod plan;
mod reconstruct;
mod shape;
mod solve;
mod split;
mod transform;
mod workspace;

pub use codec::Codec;
pub use format::Format;
pub use one_call::{decode, encode};
pub use plan::Plan;
pub use workspace::Workspace;

/// The most shards a wide stripe can have, data and parity together. [`Codec::new`] says which shapes
/// reach it.
pub const MAX_SHARDS: usize = crate::shards::MAX_WIDE_SHARDS;
