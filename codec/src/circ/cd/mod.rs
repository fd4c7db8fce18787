//! The Compact Disc's cross-interleaved Reed-Solomon code (CIRC), bit for bit as in ECMA-130.
//!
//! It turns 24-byte F1 frames, six stereo samples each, into 32-byte F2 frames. Any 15 whole F2 frames in
//! a row can be lost. Subcode and the channel's modulation are not part of it.
//!
//! ```
//! use shardweave::circ::cd::{self, Cd};
//!
//! let cd = Cd::new()?;
//! let f1 = vec![7; 200 * cd::F1_LEN];
//! let mut f2 = vec![0; (200 + cd::DELAY_FRAMES) * cd::F2_LEN];
//! cd.encode(&f1, &mut f2)?;
//!
//! f2[3200..][..15 * cd::F2_LEN].fill(0);
//! let mut decoded = vec![0; f1.len()];
//! let statistics = cd.decode(&f2, None, &mut decoded, None)?;
//! assert!(statistics.unreliable_bytes() == 0 && decoded == f1);
//! # Ok::<(), shardweave::Error>(())
//! ```

mod code;
mod decoder;
mod encoder;
mod notes;
mod rows;
mod stage;
mod statistics;
mod strategy;

pub use code::Cd;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use statistics::Statistics;
pub use strategy::Strategy;

use crate::Error;

/// The bytes in an F1 frame.
pub const F1_LEN: usize = 24;
/// The bytes in an F2 frame.
pub const F2_LEN: usize = 32;
/// The delay of encoder and decoder together: n F1 frames need n + 111 F2 frames.
pub const DELAY_FRAMES: usize = 111;

/// Swaps the bytes of each 16-bit sample. F1 frames have the most significant byte first, and WAV
/// files and CD-ROM sectors have it last.
///
/// # Errors
///
/// [`Error::NotWhole`] for an odd length.
pub fn swap_byte_order(samples: &mut [u8]) -> Result<(), Error> {
    crate::arguments::count_whole("samples", 2, samples.len())?;
    for sample in samples.as_chunks_mut().0 {
        *sample = u16::from_le_bytes(*sample).to_be_bytes();
    }
    Ok(())
}
