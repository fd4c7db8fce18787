//! The streaming encoder. Column t holds F1 frame t, and the parity of C2 word t and C1 word t.

use core::fmt;

use super::rows::{POSITIONS, Rows, View, is_inverted};
use super::{Cd, DELAY_FRAMES, F1_LEN, F2_LEN};
use crate::Error;
use crate::arguments::{check_buffer, count_whole};

/// The first twelve positions of a C2 word come from two frames earlier.
fn c2_delay(position: usize) -> usize {
    if position < 12 { 2 } else { 0 }
}

fn c1_delay(position: usize) -> usize {
    if position < 28 { c2_delay(position) + 4 * position } else { 0 }
}

fn f2_delay(position: usize) -> usize {
    c1_delay(position) + 1 - position % 2
}

/// Encodes F1 frames as they come, from [`Cd::encoder`]. Its delay lines start at zero. It holds
/// 20 KiB, and allocates only when it is made.
pub struct Encoder {
    cd: Cd,
    rows: Rows,
}

impl Cd {
    /// Starts encoding a stream.
    #[must_use]
    pub fn encoder(&self) -> Encoder {
        Encoder { cd: self.clone(), rows: Rows::new() }
    }
}

impl Encoder {
    /// Takes any number of F1 frames, and gives as many F2 frames.
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`] or [`Error::BufferLength`].
    pub fn push(&mut self, f1: &[u8], f2: &mut [u8]) -> Result<(), Error> {
        let frames = count_whole("F1 frames", F1_LEN, f1.len())?;
        check_buffer("F2 frames", frames.saturating_mul(F2_LEN), f2.len())?;
        let (backend, layers) = (self.cd.backend(), &*self.cd.layers);
        let inversion: [u8; F2_LEN] = core::array::from_fn(|at| 0xff * u8::from(is_inverted(at)));
        let mut done = 0;
        while done < frames {
            let columns = &self.rows.advance(frames - done);
            let f1 = &f1[done * F1_LEN..][..columns.len() * F1_LEN];
            let f2 = &mut f2[done * F2_LEN..][..columns.len() * F2_LEN];
            self.rows.load(backend, View::new(columns, |_| 0), f1, |byte| POSITIONS[byte]);
            self.rows.encode(&layers.c2, View::new(columns, c2_delay))?;
            self.rows.encode(&layers.c1, View::new(columns, c1_delay))?;
            self.rows.store(backend, View::new(columns, f2_delay), f2, |byte| byte);
            for frame in f2.as_chunks_mut::<F2_LEN>().0 {
                frame.iter_mut().zip(inversion).for_each(|(byte, mask)| *byte ^= mask);
            }
            done += columns.len();
        }
        Ok(())
    }

    /// Gives the 111 F2 frames that complete the input so far, by encoding as many frames of silence.
    ///
    /// # Errors
    ///
    /// [`Error::BufferLength`].
    pub fn flush(&mut self, f2: &mut [u8]) -> Result<(), Error> {
        self.push(&[0; DELAY_FRAMES * F1_LEN], f2)
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("cd", &self.cd).finish_non_exhaustive()
    }
}
