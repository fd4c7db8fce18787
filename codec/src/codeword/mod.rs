//! Classical Reed-Solomon codewords over GF(2⁸), with libfec's parameters.
//!
//! A word is at most 255 bytes: its data, and r bytes of parity. Decoding mends e *errors*, which are
//! wrong bytes at unknown positions, and f *erasures*, whose positions you give, if 2e + f ≤ r.
//!
//! ```
//! use shardweave::codeword::Code;
//!
//! let code = Code::qr(5, 4)?;
//! let mut word = *b"hello....";
//! code.encode(&mut word)?;
//!
//! word[..3].copy_from_slice(b"j??");
//! assert_eq!(code.decode(&mut word, &[1, 2])?, 3);
//! assert_eq!(&word[..5], b"hello");
//! # Ok::<(), shardweave::Error>(())
//! ```
//!
//! A decoded word is always a codeword within that bound of what was given. With more damage it can
//! be the wrong one: random bytes decode with a chance of about C(n − f, t) / 256^(r − f − t), where
//! n is the word's length, t = ⌊(r − f) / 2⌋, and C is the binomial coefficient.

mod batch;
mod builder;
mod code;
mod decode;
mod encode;
mod field;
mod lanes;
mod layout;
mod outcome;
mod systematic;

pub use batch::Order;
pub use builder::Builder;
pub use code::Code;
pub use field::Basis;
pub use outcome::{Outcome, Summary};

/// The most bytes in a word, data and parity together.
pub const MAX_WORD_LEN: usize = 255;
