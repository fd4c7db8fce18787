//! Mends a volume, or a stream's window, and says what can be believed of each unit.
//!
//! It works like a crossword. Every unit lies in one frame and, unless it is inner parity, in one
//! word. Whatever one of the two finds out may let the other succeed, so the solver visits frames and
//! words in turn until there is no news.
//!
//! With flagged damage, that is all. The rest guards against handing back wrong bytes as good:
//!
//! - A stripe with no parity left can fill units in, but not check them. Such a *guess* is taken back
//!   if one of its sources proves wrong.
//! - A frame can be wrong and still pass its check, above all if it is one repeated byte. So frames
//!   that look odd are *suspect*, and a word that fails is tried again without their units.
//! - The outer code has the last say, so it corrects only as many errors as leave it a check.
//!
//! Each of these files has its rules as a table, and is best read in this order:
//!
//! | File | Answers |
//! |---|---|
//! | `unit` | How far is a unit trusted, and what changes that? |
//! | `frame` | What is known of a frame, and what does a visit to it do? |
//! | `grade` | Which units does a word leave out first? |
//! | `word` | Which attempts are made at a word, and in what order? |
//! | `verdict` | Is a unit reported as checked, unchecked or lost? |
//!
//! `ledger` holds the state, and carries news from one stripe to the next through `queue`. `look`,
//! `dropout` and `onset` recognise filler, and `provenance` decides which checks are evidence.

mod dropout;
mod frame;
mod grade;
mod ledger;
mod look;
mod onset;
mod provenance;
mod queue;
mod unit;
mod verdict;
mod word;

pub(super) use ledger::Ledger;
pub(super) use onset::Onsets;
pub(super) use verdict::Outcome;

use super::Circ;
use super::grid::{Grid, Kind, Stripe};
use crate::stripe::PlanCache;
use crate::{Correction, Error, MAX_SHARDS};
use provenance::Evidence;

/// A stripe is visited again only when one of its units changes, which happens a few times a unit at
/// most. This bounds the work all the same.
const MAX_VISITS: u16 = 4 * MAX_SHARDS as u16;

pub(super) struct Solver {
    pub(super) ledger: Ledger,
    outer: PlanCache,
    inner: PlanCache,
    outer_parity: usize,
    inner_parity: usize,
}

/// The lanes of a stripe that are read. The others are rebuilt.
struct Selection {
    present: [bool; MAX_SHARDS],
    absent: usize,
}

impl Selection {
    #[inline]
    fn new(units: usize, is_absent: impl Fn(usize) -> bool) -> Self {
        let mut selection = Self { present: [true; MAX_SHARDS], absent: 0 };
        for lane in (0..units).filter(|&lane| is_absent(lane)) {
            selection.present[lane] = false;
            selection.absent += 1;
        }
        selection
    }
}

impl Solver {
    pub(super) fn new(circ: &Circ, frames: usize) -> Result<Self, Error> {
        Ok(Self {
            ledger: Ledger::new(circ, frames)?,
            outer: PlanCache::new(&circ.outer, circ.unit_len, circ.word_units()),
            inner: PlanCache::new(&circ.inner, circ.unit_len, circ.lanes()),
            outer_parity: circ.outer_parity(),
            inner_parity: circ.inner_parity(),
        })
    }

    /// Alternates passes over the frames and the words that have news, until none has.
    pub(super) fn iterate(&mut self, grid: &mut Grid<'_>) -> Result<(), Error> {
        loop {
            while let Some(frame) = self.ledger.waiting.frames.pop() {
                self.try_frame(grid, frame)?;
            }
            if self.ledger.waiting.words.is_empty() {
                return Ok(());
            }
            while let Some(word) = self.ledger.waiting.words.pop() {
                self.try_word(grid, word)?;
            }
        }
    }

    /// Mends a stripe's bytes. `None`, with nothing changed, if it is beyond repair.
    fn decode(
        &mut self,
        grid: &mut Grid<'_>,
        stripe: Stripe,
        selection: &Selection,
        max_errors: usize,
        may_blame: impl Fn(&Ledger, usize) -> bool,
    ) -> Result<Option<Correction>, Error> {
        let plans = match stripe.kind() {
            Kind::Word => &mut self.outer,
            Kind::Frame => &mut self.inner,
        };
        let plan = plans.get(&selection.present[..self.ledger.lanes(stripe)], max_errors)?;
        let may_blame = |lane| may_blame(&self.ledger, lane);
        match grid.with_units(stripe, |units| plan.correct_slices(units, &may_blame)) {
            Ok(correction) => Ok(Some(correction)),
            Err(Error::StripeBeyondRepair { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Tells the ledger what `decode` did to each unit.
    fn record(&mut self, stripe: Stripe, selection: &Selection, correction: &Correction) {
        let read = (0..self.ledger.lanes(stripe)).filter(|&lane| selection.present[lane]);
        let read = read.map(|lane| self.ledger.unit(stripe, lane).provenance);
        let evidence = Evidence::of(read, correction.surplus(), correction.wrong_shards().count());
        let mut wrong = correction.wrong_shards().peekable();
        for lane in 0..self.ledger.lanes(stripe) {
            let corrected = wrong.next_if_eq(&lane).is_some();
            self.ledger.settle(stripe, lane, corrected || !selection.present[lane], evidence);
        }
    }
}
