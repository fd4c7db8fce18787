//! The streaming decoder.

use core::fmt;

use super::Circ;
use super::code::MAX_SPAN_LEN;
use super::grid::{Stripe, Window};
use super::solver::{Onsets, Outcome, Solver};
use crate::arguments::{check_below, check_parameter};
use crate::{Error, MAX_SHARDS, scan};

/// Turns an [`Encoder`](super::Encoder)'s frames back into data, from [`Circ::decoder`]. Apart from
/// its first plans, it allocates only when it meets damage.
///
/// It gives out whole words, padding included, and cannot tell where whole frames are missing: give
/// those with [`offer_erased`](Self::offer_erased).
///
/// ```
/// # fn restore(circ: &shardweave::circ::Circ, mut input: &[u8]) -> Result<Vec<u8>, shardweave::Error> {
/// let (mut decoder, mut data) = (circ.decoder(0)?, Vec::new());
/// let mut drain = |decoder: &mut shardweave::circ::Decoder| {
///     while let Some(piece) = decoder.pull() {
///         assert!(!piece.is_lost(), "lost the unit at {}", piece.offset());
///         data.extend_from_slice(piece.bytes());
///     }
/// };
/// while !input.is_empty() {
///     input = &input[decoder.offer(input)?..];
///     drain(&mut decoder);
/// }
/// decoder.finish()?;
/// drain(&mut decoder);
/// # Ok(data) }
/// # let circ = shardweave::circ::Circ::builder(4, 2).delay(1).unit_len(16).build()?;
/// # assert_eq!(restore(&circ, &vec![0; 7 * circ.frame_len()])?, [0; 128]);
/// # Ok::<(), shardweave::Error>(())
/// ```
pub struct Decoder {
    circ: Circ,
    window: Window,
    solver: Solver,
    onsets: Onsets,
    lost_lanes: [bool; MAX_SHARDS],
    /// Whole frames taken, and the bytes of the next.
    frames: u64,
    filled: usize,
    /// The next unit to give out.
    word: u64,
    lane: usize,
    /// That word may lie in a dropout that has not shown itself.
    may_be_fooled: bool,
    finished: bool,
}

/// One unit of decoded data.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    bytes: &'a [u8],
    offset: u64,
    lost: bool,
    checked: bool,
}

impl<'a> Piece<'a> {
    /// Its bytes. They mean nothing if it [`is_lost`](Self::is_lost).
    #[must_use]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Where it starts in the data.
    #[must_use]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether it could not be recovered, as in [`Report::lost`](super::Report::lost).
    #[must_use]
    pub fn is_lost(&self) -> bool {
        self.lost
    }

    /// Whether a check has confirmed it. If it is neither that nor lost, it is
    /// [`unchecked`](super::Report::unchecked).
    #[must_use]
    pub fn is_checked(&self) -> bool {
        self.checked
    }
}

impl Circ {
    /// Starts decoding a stream.
    ///
    /// Each word is held back for `lookahead` frames after its last, so that later words can help to
    /// mend it. That takes as many more frames of memory. The guarantee needs none; heavy scattered
    /// damage gains from up to a few times [`latency_frames`](Self::latency_frames).
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`], or [`Error::InvalidParameter`] if the frames would exceed 16 GiB.
    pub fn decoder(&self, lookahead: usize) -> Result<Decoder, Error> {
        let frames = lookahead.saturating_add(self.latency_frames() + 1);
        let fits = frames.saturating_mul(self.frame_len()) <= MAX_SPAN_LEN;
        check_parameter("lookahead", lookahead, fits, "small enough for a window of 16 GiB")?;
        Ok(Decoder {
            circ: self.clone(),
            window: Window::new(self, frames)?,
            solver: Solver::new(self, frames)?,
            onsets: Onsets::new(frames)?,
            lost_lanes: [false; MAX_SHARDS],
            frames: 0,
            filled: 0,
            word: 0,
            lane: 0,
            may_be_fooled: false,
            finished: false,
        })
    }
}

impl Decoder {
    /// Takes bytes up to the end of a frame, and returns how many that was. While there are pieces
    /// to [`pull`](Self::pull), it takes none.
    ///
    /// # Errors
    ///
    /// [`Error::Finished`].
    pub fn offer(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.take(bytes.len(), Some(bytes))
    }

    /// As [`offer`](Self::offer), for `len` bytes that could not be read. Every unit they touch is
    /// erased.
    ///
    /// # Errors
    ///
    /// [`Error::Finished`].
    pub fn offer_erased(&mut self, len: usize) -> Result<usize, Error> {
        self.take(len, None)
    }

    /// Erases this lane in the frame being taken and in all later ones, or stops doing so. Its
    /// place in each frame must still be offered, with any bytes.
    ///
    /// # Errors
    ///
    /// [`Error::IndexOutOfRange`].
    pub fn set_lane_lost(&mut self, lane: usize, lost: bool) -> Result<(), Error> {
        check_below("lane", lane, self.circ.lanes())?;
        self.lost_lanes[lane] = lost;
        Ok(())
    }

    /// Ends the input, with the rest of an unfinished frame erased. The rest of the data can then be
    /// pulled.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewFrames`] if the stream is shorter than an empty one. It is then not ended.
    /// [`Error::Truncated`] if its last frame shows that more followed, as it usually does if D or
    /// more are missing. The stream is ended all the same.
    pub fn finish(&mut self) -> Result<(), Error> {
        let (frames, needed) =
            (self.frames + u64::from(self.filled > 0), self.circ.latency_frames());
        if frames < needed as u64 {
            return Err(Error::TooFewFrames { frames: frames as usize, needed });
        }
        if self.filled > 0 {
            self.offer_erased(usize::MAX)?;
        }
        self.finished = true;
        // In the last frame of a flush, only the word's last lane is not zero.
        let (circ, last) = (&self.circ, self.window.slot(self.frames - 1));
        let (ledger, units) =
            (&self.solver.ledger, self.window.frame(circ, last).chunks(circ.unit_len));
        let mut units = units.take(circ.word_units() - 1).enumerate();
        if units.any(|(lane, unit)| ledger.is_sound(last, lane) && !scan::is_zero(unit)) {
            return Err(Error::Truncated { frames: self.frames });
        }
        Ok(())
    }

    /// The next unit of data, if it is ready.
    pub fn pull(&mut self) -> Option<Piece<'_>> {
        if !self.is_ready() {
            return None;
        }
        let (slot, lane, len) = (self.window.slot(self.word), self.lane, self.circ.unit_len);
        if lane == 0 {
            self.solver.ledger.close(slot);
            self.may_be_fooled = self.onsets.may_have_fooled(&self.solver.ledger, slot);
        }
        let offset = self.word * self.circ.word_len() as u64 + (lane * len) as u64;
        let outcome = self.solver.ledger.outcome(slot, lane);
        let lost = outcome == Outcome::Lost;
        let checked = outcome == Outcome::Checked && !self.may_be_fooled;
        self.lane += 1;
        if self.lane == self.circ.data_units() {
            (self.word, self.lane) = (self.word + 1, 0);
        }
        let frame = self.circ.frame_of(slot, lane, self.window.frames());
        let bytes = &self.window.frame(&self.circ, frame)[lane * len..][..len];
        Some(Piece { bytes, offset, lost, checked })
    }

    /// The units, data or parity, that have been rebuilt or corrected so far.
    #[must_use]
    pub fn repaired_units(&self) -> u64 {
        self.solver.ledger.repaired_units()
    }

    fn is_ready(&self) -> bool {
        let span =
            if self.finished { self.circ.latency_frames() + 1 } else { self.window.frames() };
        self.word + span as u64 <= self.frames
    }

    fn take(&mut self, len: usize, bytes: Option<&[u8]>) -> Result<usize, Error> {
        if self.finished {
            return Err(Error::Finished);
        }
        if len == 0 || self.is_ready() {
            return Ok(0);
        }
        let (circ, slot, start) = (&self.circ, self.window.slot(self.frames), self.filled);
        if start == 0 {
            self.solver.ledger.recycle(slot);
        }
        let len = len.min(circ.frame_len() - start);
        let place = &mut self.window.frame(circ, slot)[start..start + len];
        match bytes {
            Some(bytes) if len == circ.frame_len() && circ.has_long_units() => {
                take_frame(circ, &mut self.window, bytes, slot);
            }
            Some(bytes) => place.copy_from_slice(&bytes[..len]),
            None => {
                place.fill(0);
                for lane in start / circ.unit_len..(start + len).div_ceil(circ.unit_len) {
                    self.solver.ledger.preset_erased(slot * circ.lanes() + lane);
                }
            }
        }
        self.filled += len;
        if self.filled == circ.frame_len() {
            self.decode_frame(slot)?;
            (self.frames, self.filled) = (self.frames + 1, 0);
        }
        Ok(len)
    }

    fn decode_frame(&mut self, slot: usize) -> Result<(), Error> {
        let (circ, solver) = (&self.circ, &mut self.solver);
        let completed = self.frames.checked_sub(circ.latency_frames() as u64);
        let completed = completed.map(|word| self.window.slot(word));
        let mut grid = self.window.grid(circ);
        for lane in 0..circ.lanes() {
            let unit = slot * circ.lanes() + lane;
            // The words before the stream's first are known.
            if lane < circ.word_units() && self.frames < (lane * circ.delay) as u64 {
                grid.unit(slot, lane).fill(0);
                solver.ledger.preset_known(unit);
            } else if self.lost_lanes[lane] {
                solver.ledger.preset_erased(unit);
            }
        }
        solver.try_frame(&mut grid, slot)?;
        self.onsets.note(&solver.ledger, slot);
        if let Some(word) = completed {
            solver.try_word(&mut grid, word)?;
        }
        solver.iterate(&mut grid)
    }
}

/// Copies a whole frame, and meanwhile fetches the word that it completes.
fn take_frame(circ: &Circ, window: &mut Window, bytes: &[u8], slot: usize) {
    let word = Stripe::Word(circ.word_of(slot, circ.word_units() - 1, window.frames()));
    let ahead = window.grid(circ).addresses(circ, word).chain(core::iter::repeat(bytes.as_ptr()));
    let copies =
        bytes.chunks(circ.unit_len).zip(window.frame(circ, slot).chunks_mut(circ.unit_len));
    circ.backend().copy_all(copies.zip(ahead).map(|((from, to), ahead)| (from, to, ahead)), false);
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("circ", &self.circ)
            .field("frames", &self.frames)
            .finish_non_exhaustive()
    }
}
