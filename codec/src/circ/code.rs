//! A storage code, and what follows from its parameters.

use core::fmt;

use crate::{Backend, ReedSolomon};

/// The limit on the shortest volume and on a stream's window: 16 GiB, or what an allocation can be.
pub(super) const MAX_SPAN_LEN: usize =
    if usize::BITS > 34 { (16u64 << 30) as usize } else { isize::MAX as usize };

/// A cross-interleaved code for storage. Both of its codes use the native matrix.
///
/// It is immutable: share it between threads, or clone it cheaply. Volumes and streams hold no
/// metadata, so store k, q, p, D, the unit length and the data's length yourself.
#[derive(Clone)]
pub struct Circ {
    pub(super) outer: ReedSolomon,
    pub(super) inner: ReedSolomon,
    pub(super) delay: usize,
    pub(super) unit_len: usize,
}

impl Circ {
    /// The data units in a word, k.
    #[must_use]
    pub fn data_units(&self) -> usize {
        self.outer.data_shards()
    }

    /// The parity units in a word, q.
    #[must_use]
    pub fn outer_parity(&self) -> usize {
        self.outer.parity_shards()
    }

    /// The parity units in a frame, p. So many lanes may be lost.
    #[must_use]
    pub fn inner_parity(&self) -> usize {
        self.inner.parity_shards()
    }

    /// The frames from one unit of a word to the next, D.
    #[must_use]
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// The bytes in a unit.
    #[must_use]
    pub fn unit_len(&self) -> usize {
        self.unit_len
    }

    /// The units in a frame, k + q + p.
    #[must_use]
    pub fn lanes(&self) -> usize {
        self.inner.total_shards()
    }

    /// The bytes in a frame.
    #[must_use]
    pub fn frame_len(&self) -> usize {
        self.lanes() * self.unit_len
    }

    /// The parity bytes for each data byte, apart from padding and a stream's flush.
    #[must_use]
    pub fn overhead(&self) -> f64 {
        (self.lanes() - self.data_units()) as f64 / self.data_units() as f64
    }

    /// The frames in a row that may be lost, q·D.
    #[must_use]
    pub fn burst_frames(&self) -> usize {
        self.outer_parity() * self.delay
    }

    /// The bytes in a row that may be lost, at any offset, where frames lie back to back.
    #[must_use]
    pub fn burst_len(&self) -> usize {
        (self.burst_frames() - 1) * self.frame_len() + 1
    }

    /// The frames from a word's first unit to its last, (k + q − 1)·D. Finishing a stream adds so many,
    /// and its decoder is so many behind.
    #[must_use]
    pub fn latency_frames(&self) -> usize {
        (self.word_units() - 1) * self.delay
    }

    /// The frames in the shortest volume, (k + q)·D. In a shorter one, a burst could hit both ends of
    /// a word.
    #[must_use]
    pub fn min_frames(&self) -> usize {
        self.word_units() * self.delay
    }

    /// The bytes of frames that a stream's encoder or decoder holds, however long the stream is.
    #[must_use]
    pub fn stream_memory(&self) -> usize {
        (self.latency_frames() + 1) * self.frame_len()
    }

    /// The backend it runs on.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.outer.backend()
    }

    pub(super) fn word_units(&self) -> usize {
        self.outer.total_shards()
    }

    /// Whether they repay a kernel's call to copy each.
    pub(super) fn has_long_units(&self) -> bool {
        self.unit_len >= 1024
    }

    /// The data bytes in a word.
    pub(super) fn word_len(&self) -> usize {
        self.data_units() * self.unit_len
    }

    /// The frame of a word's unit, where `frames` wrap around.
    #[inline]
    pub(super) fn frame_of(&self, word: usize, lane: usize, frames: usize) -> usize {
        let frame = word + lane * self.delay;
        if frame < frames { frame } else { frame - frames }
    }

    /// The inverse of `frame_of`.
    #[inline]
    pub(super) fn word_of(&self, frame: usize, lane: usize, frames: usize) -> usize {
        let delay = lane * self.delay;
        if frame >= delay { frame - delay } else { frame + frames - delay }
    }
}

impl fmt::Debug for Circ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Circ")
            .field("data_units", &self.data_units())
            .field("outer_parity", &self.outer_parity())
            .field("inner_parity", &self.inner_parity())
            .field("delay", &self.delay)
            .field("unit_len", &self.unit_len)
            .field("backend", &self.backend())
            .finish()
    }
}
