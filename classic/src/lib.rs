//! The classical block codes, over any field of up to 2¹⁶ elements.
//!
//! Every code is a [`BlockCode`]. Words are slices of [`Symbol`]s, and polynomials run from the lowest
//! power up.
//!
//! ```
//! use shardweave_classic::{BlockCode, named};
//!
//! let golay = named::golay()?;
//! let mut word = golay.encode(&[1; 12])?;
//! for position in [0, 9, 22] {
//!     word[position] ^= 1;
//! }
//! let decoded = golay.decode(&word)?;
//! assert_eq!(decoded.message(), [1; 12]);
//! assert_eq!(decoded.errors(), [0, 9, 22]);
//! # Ok::<(), shardweave_classic::Error>(())
//! ```
//!
//! Those are for study and for small words. [`secded`] and [`FlashBch`] work on bytes, at speed.
//!
//! The crate needs only `core` and `alloc`, so it builds for firmware.
//!
//! # Limits
//!
//! A [`LinearCode`] has at most 1,024 symbols, and other codes at most 65,535. Work that grows
//! exponentially is estimated first, and refused with [`Error::TooMuchWork`] past about 2³⁰ symbol
//! operations or 2²⁰ table entries.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod alternant;
mod bch;
pub mod bounds;
mod code;
mod cyclic;
pub mod cyclotomic;
mod error;
mod extension;
mod field;
mod flash;
mod grs;
mod linear;
mod matrix;
pub mod named;
mod polynomial;
mod reed_muller;
pub mod secded;

pub use bch::Bch;
pub use code::{BlockCode, Decoded};
pub use cyclic::{Crc, CyclicCode};
pub use error::Error;
pub use field::{Field, Symbol};
pub use flash::FlashBch;
pub use grs::{Grs, SubfieldSubcode};
pub use linear::{CosetLeaders, LinearCode};
pub use polynomial::Polynomial;
pub use reed_muller::ReedMuller;
