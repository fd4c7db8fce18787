//! The streaming encoder.

use core::fmt;

use super::Circ;
use super::grid::{Stripe, Window};
use crate::Error;

/// Turns a stream of data into frames, from [`Circ::encoder`]. It allocates only when it is made.
///
/// Data unit w·k + j is unit j of frame w + j·D. The words before the first and after the last are
/// zeros, as is the last word's padding. So W words give W + [`Circ::latency_frames`] frames.
///
/// ```
/// let circ = shardweave::circ::Circ::builder(4, 2).delay(1).unit_len(16).build()?;
/// let (mut encoder, mut stream) = (circ.encoder()?, Vec::new());
///
/// let mut input = &[7; 100][..];
/// while !input.is_empty() {
///     input = &input[encoder.offer(input)?..];
///     while let Some(frame) = encoder.pull() {
///         stream.extend_from_slice(frame);
///     }
/// }
/// encoder.finish();
/// while let Some(frame) = encoder.pull() {
///     stream.extend_from_slice(frame);
/// }
/// assert_eq!(stream.len(), (2 + 5) * circ.frame_len());
/// # Ok::<(), shardweave::Error>(())
/// ```
pub struct Encoder {
    circ: Circ,
    window: Window,
    /// The word being filled, which is also the next frame to give out.
    word: u64,
    filled: usize,
    /// The frames still to come, once the input has ended.
    left: Option<usize>,
}

impl Circ {
    /// Starts encoding a stream.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn encoder(&self) -> Result<Encoder, Error> {
        let window = Window::new(self, self.latency_frames() + 1)?;
        Ok(Encoder { circ: self.clone(), window, word: 0, filled: 0, left: None })
    }
}

impl Encoder {
    /// Takes data up to the end of a word, and returns how many bytes that was. Once a word is full,
    /// it takes none until its frame has been [`pull`](Self::pull)ed.
    ///
    /// # Errors
    ///
    /// [`Error::Finished`].
    pub fn offer(&mut self, data: &[u8]) -> Result<usize, Error> {
        if self.left.is_some() {
            return Err(Error::Finished);
        }
        let (start, len) = (self.filled, data.len().min(self.circ.word_len() - self.filled));
        if len == self.circ.word_len() && self.circ.has_long_units() {
            self.take_word(data);
        } else {
            self.write(len, |piece, at| piece.copy_from_slice(&data[at - start..][..piece.len()]));
        }
        Ok(len)
    }

    /// Ends the input. The rest of the frames can then be pulled.
    pub fn finish(&mut self) {
        if self.left.is_none() {
            self.left = Some(self.circ.latency_frames() + usize::from(self.filled > 0));
        }
    }

    /// The next frame, if it is ready.
    pub fn pull(&mut self) -> Option<&[u8]> {
        if let Some(left) = &mut self.left {
            *left = left.checked_sub(1)?;
            self.write(self.circ.word_len() - self.filled, |piece, _| piece.fill(0));
        }
        if self.filled < self.circ.word_len() {
            return None;
        }
        let slot = self.window.slot(self.word);
        let mut grid = self.window.grid(&self.circ);
        for stripe in [Stripe::Word(slot), Stripe::Frame(slot)] {
            grid.encode(stripe).expect("a window's stripes have the codes' shapes");
        }
        (self.word, self.filled) = (self.word + 1, 0);
        Some(self.window.frame(&self.circ, slot))
    }

    /// Copies a whole word, and meanwhile fetches the frame that it completes.
    fn take_word(&mut self, data: &[u8]) {
        let (circ, slot) = (&self.circ, self.window.slot(self.word));
        let mut grid = self.window.grid(circ);
        let frame = grid.addresses(circ, Stripe::Frame(slot));
        grid.with_units(Stripe::Word(slot), |units| {
            let copies = data.chunks(circ.unit_len).zip(&mut units[..circ.data_units()]).zip(frame);
            circ.backend()
                .copy_all(copies.map(|((from, to), ahead)| (from, &mut **to, ahead)), false);
        });
        self.filled = circ.word_len();
    }

    /// Has `fill` write the word's next `len` bytes, a piece of a unit at a time, given its offset.
    fn write(&mut self, len: usize, mut fill: impl FnMut(&mut [u8], usize)) {
        let (slot, unit_len, end) =
            (self.window.slot(self.word), self.circ.unit_len, self.filled + len);
        let mut grid = self.window.grid(&self.circ);
        while self.filled < end {
            let unit = &mut grid.word_unit(slot, self.filled / unit_len)[self.filled % unit_len..];
            let len = unit.len().min(end - self.filled);
            fill(&mut unit[..len], self.filled);
            self.filled += len;
        }
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("circ", &self.circ)
            .field("frames", &self.word)
            .finish_non_exhaustive()
    }
}
