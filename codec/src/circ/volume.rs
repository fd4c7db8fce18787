//! The block form: a finite volume, around whose end the delays wrap.

use alloc::vec::Vec;
use core::ops::Range;

use super::grid::{Grid, Stripe};
use super::solver::{Ledger, Outcome, Solver};
use super::{Circ, Erasures, Report};
use crate::{Error, ShardsMut, reserve};

/// A volume is F ≥ [`min_frames`](Self::min_frames) frames, and holds F·k units of data: data unit
/// w·k + j is unit j of frame (w + j·D) mod F. Its frames lie back to back in one buffer, or, in the
/// `_lanes` calls, each lane has a buffer of F units.
///
/// Every call here refuses a volume of the wrong size, with [`Error::NotWhole`],
/// [`Error::TooFewFrames`], [`Error::ShardCount`] or [`Error::ShardLength`], and data that does not
/// fit it, with [`Error::ByteRange`].
impl Circ {
    /// The bytes in the shortest volume that holds `data_len`. Divide by [`lanes`](Self::lanes) for
    /// one lane.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`] if no buffer can be so long.
    pub fn volume_len(&self, data_len: usize) -> Result<usize, Error> {
        let frames = data_len.div_ceil(self.word_len()).max(self.min_frames());
        let len = frames.checked_mul(self.frame_len()).filter(|&len| isize::try_from(len).is_ok());
        len.ok_or(Error::OutOfMemory { shards: frames, shard_len: self.frame_len() })
    }

    /// Overwrites all of `volume` with `data`, padded with zeros, and its parity. Allocates nothing.
    pub fn encode(&self, data: &[u8], volume: &mut [u8]) -> Result<(), Error> {
        self.encode_grid(Some(data), Grid::volume(self, volume)?)
    }

    /// As [`encode`](Self::encode), with a buffer for each lane.
    pub fn encode_lanes<'l>(&self, data: &[u8], lanes: impl ShardsMut<'l>) -> Result<(), Error> {
        self.encode_grid(Some(data), Grid::lanes(self, lanes)?)
    }

    /// Overwrites the parity of a volume whose data is already where [`locate`](Self::locate) says.
    pub fn encode_in_place(&self, volume: &mut [u8]) -> Result<(), Error> {
        self.encode_grid(None, Grid::volume(self, volume)?)
    }

    /// Checks both codes and mends `volume` in place, as far as it can. Then copies the first
    /// `data.len()` bytes of its data to `data`; the ranges that the report lists as lost hold
    /// whatever the volume does.
    ///
    /// # Errors
    ///
    /// Also [`Error::IndexOutOfRange`] for an erasure outside the volume. Lost data is not an error.
    pub fn decode(
        &self,
        volume: &mut [u8],
        erasures: &Erasures,
        data: &mut [u8],
    ) -> Result<Report, Error> {
        self.decode_grid(Grid::volume(self, volume)?, erasures, Some(data))
    }

    /// As [`decode`](Self::decode), with a buffer for each lane. A lost lane needs one too.
    pub fn decode_lanes<'l>(
        &self,
        lanes: impl ShardsMut<'l>,
        erasures: &Erasures,
        data: &mut [u8],
    ) -> Result<Report, Error> {
        self.decode_grid(Grid::lanes(self, lanes)?, erasures, Some(data))
    }

    /// As [`decode`](Self::decode), but copies nothing out. The report covers the padding too.
    pub fn repair(&self, volume: &mut [u8], erasures: &Erasures) -> Result<Report, Error> {
        self.decode_grid(Grid::volume(self, volume)?, erasures, None)
    }

    /// Copies the data from `offset` on to `data`, with no decoding and **no check**.
    pub fn read(&self, volume: &[u8], offset: usize, data: &mut [u8]) -> Result<(), Error> {
        let frames = self.count_frames("frames", self.frame_len(), volume.len())?;
        self.check_fit(frames, offset, data.len())?;
        let mut done = 0;
        while done < data.len() {
            let place = self.place(frames, offset + done);
            let len = place.len().min(data.len() - done);
            data[done..][..len].copy_from_slice(&volume[place][..len]);
            done += len;
        }
        Ok(())
    }

    /// Where a volume of `volume_len` bytes keeps the data from `offset` to the end of its unit.
    pub fn locate(&self, volume_len: usize, offset: usize) -> Result<Range<usize>, Error> {
        let frames = self.count_frames("frames", self.frame_len(), volume_len)?;
        self.check_fit(frames, offset, 1)?;
        Ok(self.place(frames, offset))
    }

    fn place(&self, frames: usize, offset: usize) -> Range<usize> {
        let (word, lane) = (offset / self.word_len(), offset % self.word_len() / self.unit_len);
        let unit = self.frame_of(word, lane, frames) * self.frame_len() + lane * self.unit_len;
        unit + offset % self.unit_len..unit + self.unit_len
    }

    pub(super) fn check_fit(&self, frames: usize, offset: usize, len: usize) -> Result<(), Error> {
        let available = frames * self.word_len();
        let fits = offset.checked_add(len).is_some_and(|end| end <= available);
        if fits { Ok(()) } else { Err(Error::ByteRange { offset, len, available }) }
    }

    /// Whether a copy of `data` would leave the cache before it was read, in units that repay
    /// bypassing the cache.
    pub(super) fn is_large(&self, data: &[u8]) -> bool {
        data.len() >= if cfg!(fuzzing) { 0 } else { 8 << 20 } && self.has_long_units()
    }

    fn decode_grid(
        &self,
        mut grid: Grid<'_>,
        erasures: &Erasures,
        mut data: Option<&mut [u8]>,
    ) -> Result<Report, Error> {
        let (frames, latency) = (grid.frames(), self.latency_frames());
        let data_len = data.as_ref().map_or(frames * self.word_len(), |data| data.len());
        self.check_fit(frames, 0, data_len)?;
        let mut solver = Solver::new(self, frames)?;
        erasures.visit(self, frames, |unit| solver.ledger.preset_erased(unit))?;

        let is_large = data.as_ref().is_some_and(|data| self.is_large(data));
        let mut copy_out = |grid: &mut Grid<'_>, word: usize| {
            let Some(data) =
                data.as_mut().and_then(|data| data.chunks_mut(self.word_len()).nth(word))
            else {
                return;
            };
            let (is_whole, pieces) =
                (data.len() == self.word_len(), data.chunks_mut(self.unit_len));
            let next = grid.addresses(self, Stripe::Frame((word + latency + 1) % frames));
            grid.with_units(Stripe::Word(word), |units| {
                if is_large && is_whole {
                    let copies = units.iter().zip(pieces).zip(next);
                    let copies = copies.map(|((unit, piece), next)| (&**unit, piece, next));
                    self.backend().copy_all(copies, true);
                } else {
                    pieces
                        .zip(units)
                        .for_each(|(piece, unit)| piece.copy_from_slice(&unit[..piece.len()]));
                }
            });
        };
        // A checked word is final, and is copied while it is in the cache.
        let mut unsettled = reserve::empty(frames)?;
        for step in 0..frames + latency {
            if step < frames {
                solver.try_frame(&mut grid, step)?;
            }
            if let Some(word) = step.checked_sub(latency) {
                solver.try_word(&mut grid, word)?;
                if solver.ledger.is_final(word) {
                    copy_out(&mut grid, word);
                } else {
                    unsettled.push(word);
                }
            }
        }
        solver.iterate(&mut grid)?;
        for word in unsettled {
            copy_out(&mut grid, word);
        }
        self.report(solver.ledger, frames, data_len)
    }

    fn report(&self, mut ledger: Ledger, frames: usize, data_len: usize) -> Result<Report, Error> {
        // Twice, so that a dropout counts against the words before the one that reveals it.
        for word in (0..frames).chain(0..frames) {
            ledger.close(word);
        }
        let (mut lost, mut unchecked) = (Vec::<Range<usize>>::new(), Vec::new());
        for word in 0..frames {
            for lane in 0..self.data_units() {
                let ranges = match ledger.outcome(word, lane) {
                    Outcome::Checked => continue,
                    Outcome::Unchecked => &mut unchecked,
                    Outcome::Lost => &mut lost,
                };
                let start = word * self.word_len() + lane * self.unit_len;
                let end = data_len.min(start + self.unit_len);
                match ranges.last_mut() {
                    _ if start >= end => {}
                    Some(last) if last.end == start => last.end = end,
                    _ => reserve::push(ranges, start..end)?,
                }
            }
        }
        Ok(Report { lost, unchecked, repaired_units: ledger.repaired_units() as usize })
    }
}
