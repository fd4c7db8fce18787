//! What is known of a frame, and what a visit to it does.
//!
//! A visit rebuilds the missing and the doubted units from the rest. If those are too many, it reads
//! the doubted ones too, provided that a check is left and that the frame has not been exposed.
//!
//! | Event | Noted as | Then |
//! |---|---|---|
//! | It passes a check as it arrived. | `Check::Passed` | |
//! | It passes once some units are corrected. | `Check::Corrected`, for good | Its units are suspect. |
//! | It fails, and is not blank. | `failed` | It is doubted. Blank frames between it and an earlier failure may be a dropout. |
//! | It fails and is blank, or a word changes a unit that it vouched for. | `exposed` | It is doubted. If it is blank, its run is a dropout. |
//!
//! Each of the last two acts only once on a frame, so that doubt cannot go round in circles.

use super::grade::Grade;
use super::look::{Look, filler};
use super::unit::Trust;
use super::{Ledger, MAX_VISITS, Selection, Solver};
use crate::circ::grid::{Grid, Kind, Stripe};
use crate::{Correction, Error};

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) look: Look,
    pub(super) check: Check,
    pub(super) failed: bool,
    /// It is wrong in a way that its own check cannot be relied on to see.
    pub(super) exposed: bool,
    pub(super) in_dropout: bool,
    visits: u16,
}

/// What the inner code has said for a frame.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Check {
    /// As it arrived, it failed or had no parity left.
    #[default]
    Unproven,
    Passed,
    /// Units that were not flagged have been changed, perhaps wrongly.
    Corrected,
}

impl Check {
    fn after(self, correction: &Correction, is_new: bool) -> Self {
        match correction.damage() {
            [_, ..] => Self::Corrected,
            [] if is_new && correction.is_checked() => Self::Passed,
            [] => self,
        }
    }
}

impl Solver {
    pub(in crate::circ) fn try_frame(
        &mut self,
        grid: &mut Grid<'_>,
        frame: usize,
    ) -> Result<(), Error> {
        let (stripe, parity) = (Stripe::Frame(frame), self.inner_parity);
        let Frame { visits, check, exposed, .. } = self.ledger.frames[frame];
        if visits == MAX_VISITS {
            return Ok(());
        }
        self.ledger.frames[frame].visits += 1;
        let is_new = visits == 0;
        if is_new {
            // Neither flagged units nor the zeros before a stream's start were read.
            let was_read = |lane| self.ledger.unit(stripe, lane).trust == Trust::Plain;
            let look = grid.with_units(stripe, |units| Look::of(units, was_read));
            self.ledger.note_look(frame, look);
        }
        let look = self.ledger.frames[frame].look;

        let mut selection = self.select_in_frame(frame, Grade::Doubted);
        if selection.absent > parity {
            selection = self.select_in_frame(frame, Grade::Missing);
            if exposed || selection.absent >= parity {
                return Ok(());
            }
        }
        let max_errors = if look.blank.is_some() { 0 } else { (parity - selection.absent) / 2 };
        // A frame that may have misled its own code cannot overrule a word.
        let defers = check == Check::Corrected || look.patchy;
        let may_blame = |ledger: &Ledger, lane| {
            let unit = ledger.unit(stripe, lane);
            unit.trust != Trust::Firm && !(defers && unit.writer == Some(Kind::Word))
        };
        let Some(correction) = self.decode(grid, stripe, &selection, max_errors, may_blame)? else {
            match look.blank {
                Some(_) => self.ledger.expose(frame),
                None => self.ledger.fail(frame),
            }
            return Ok(());
        };

        self.ledger.frames[frame].check = check.after(&correction, is_new);
        if !correction.damage().is_empty() {
            // A frame that is blank but for a few units has been "corrected" to all blank.
            let blank = grid.with_units(stripe, |units| {
                filler(units[..units.len() - parity].iter().map(|unit| &**unit))
            });
            self.ledger.note_look(frame, Look { blank, ..look });
        }
        self.record(stripe, &selection, &correction);
        Ok(())
    }

    /// Leaves out the units of grade `omits` or worse.
    #[inline]
    fn select_in_frame(&self, frame: usize, omits: Grade) -> Selection {
        let stripe = Stripe::Frame(frame);
        Selection::new(self.ledger.lanes(stripe), |lane| {
            Grade::by_trust(self.ledger.unit(stripe, lane), Kind::Frame) >= omits
        })
    }
}

impl Ledger {
    fn fail(&mut self, frame: usize) {
        if !self.frames[frame].failed {
            self.frames[frame].failed = true;
            self.convict_if_enclosed(frame);
            self.doubt(frame);
        }
    }

    pub(super) fn expose(&mut self, frame: usize) {
        if !self.frames[frame].exposed {
            self.frames[frame].exposed = true;
            self.convict(frame);
            self.doubt(frame);
        }
    }

    /// Whether a frame's check speaks for this unit, and nothing in its look speaks against it.
    pub(in crate::circ) fn is_sound(&self, frame: usize, lane: usize) -> bool {
        let Frame { look, check, .. } = self.frames[frame];
        let is_odd = check == Check::Corrected || look.patchy || look.blank.is_some();
        !is_odd && self.unit(Stripe::Frame(frame), lane).trust == Trust::Good
    }
}
