//! Cross-interleaved Reed-Solomon coding (CIRC), which survives a *burst*: a long run of damaged bytes.
//! This module has a form for storage, and [`cd`] the Compact Disc's own.
//!
//! Data is cut into *units*. The outer code adds q parity units to each k, making a *word*. Unit j of
//! word w goes to *frame* w + j·D, and the inner code adds p parity units to each frame. Unit j of
//! every frame is *lane* j: a device, a file, or a position in one file.
//!
//! That survives p lost lanes and q·D lost frames in a row, both at once. A *volume* is a fixed number of
//! frames whose numbers wrap around, and a *stream* has any length.
//!
//! ```
//! use shardweave::circ::{Circ, Erasures};
//!
//! let circ = Circ::builder(8, 2).inner_parity(2).delay(4).unit_len(64).build()?;
//! let data = vec![7; 30_000];
//! let mut volume = vec![0; circ.volume_len(data.len())?];
//! circ.encode(&data, &mut volume)?;
//!
//! volume[1000..][..circ.burst_len()].fill(0x55);
//! let mut decoded = vec![0; data.len()];
//! let report = circ.decode(&mut volume, &Erasures::new(), &mut decoded)?;
//! assert!(report.lost().is_empty() && decoded == data);
//! # Ok::<(), shardweave::Error>(())
//! ```

mod builder;
pub mod cd;
mod code;
mod decoder;
mod encode;
mod encoder;
mod erasures;
mod grid;
mod report;
mod solver;
mod volume;

pub use builder::Builder;
pub use code::Circ;
pub use decoder::{Decoder, Piece};
pub use encoder::Encoder;
pub use erasures::Erasures;
pub use report::Report;
