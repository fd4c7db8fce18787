//! Decodes frames and words in turn, each with what the others have found.
//!
//! The outer code has the last word, so it corrects only as many errors as leave it a check.

use alloc::vec::Vec;

use super::Circ;
use super::dropout::Suspicion;
use super::grid::{Grid, Stripe};
use super::ledger::{Ledger, Trust, Verdict};
use super::look::{Look, filler};
use super::provenance::Evidence;
use crate::stripe::PlanCache;
use crate::{Correction, Error, MAX_SHARDS};

/// A stripe is tried again only when one of its units changes, which happens a few times a unit at
/// most. This bounds the work all the same.
const MAX_ATTEMPTS: u16 = 4 * MAX_SHARDS as u16;

pub(super) struct Solver {
    pub(super) ledger: Ledger,
    outer: PlanCache,
    inner: PlanCache,
    outer_parity: usize,
    inner_parity: usize,
}

/// The lanes of a stripe that may be read.
#[derive(Clone, Copy)]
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

    /// Alternates passes over the frames and the words that may have gained, until none has.
    pub(super) fn iterate(&mut self, grid: &mut Grid<'_>) -> Result<(), Error> {
        loop {
            while let Some(frame) = self.ledger.next_frame() {
                self.try_frame(grid, frame)?;
            }
            let mut idle = true;
            while let Some(word) = self.ledger.next_word() {
                idle = false;
                self.try_word(grid, word)?;
            }
            if idle {
                return Ok(());
            }
        }
    }

    /// Gives a word its final verdict. That can reveal a dropout, which then counts against the words
    /// closed after it.
    pub(super) fn close(&mut self, word: usize) {
        let (ledger, stripe) = (&mut self.ledger, Stripe::Word(word));
        match ledger.words[word].verdict {
            Verdict::Checked | Verdict::Unchecked if ledger.was_fooled(word) => {
                ledger.words[word].verdict = Verdict::Contradicted;
            }
            Verdict::Open if ledger.meets_dropout(word) => {
                ledger.words[word].verdict = Verdict::Failed
            }
            Verdict::Failed if !ledger.meets_dropout(word) => {}
            // A dropout that does not account for the word may be real data beside the true one.
            Verdict::Failed | Verdict::Overrun | Verdict::Contradicted => {
                (0..ledger.units(stripe))
                    .for_each(|lane| ledger.convict(ledger.frame_of(stripe, lane)));
            }
            _ => {}
        }
    }

    pub(super) fn try_frame(&mut self, grid: &mut Grid<'_>, frame: usize) -> Result<(), Error> {
        let (stripe, parity, state) =
            (Stripe::Frame(frame), self.inner_parity, self.ledger.frames[frame]);
        if state.attempts == MAX_ATTEMPTS {
            return Ok(());
        }
        self.ledger.frames[frame].attempts += 1;
        let mut selection = self.select(stripe, true);
        if state.attempts == 0 {
            // In a new frame, only the zeros before a stream's start are firm.
            let was_read = |lane| self.ledger.trust(stripe, lane) == Trust::Plain;
            let look = grid.with_units(stripe, |units| Look::of(units, was_read));
            self.ledger.note_look(frame, look);
        }
        if selection.absent > parity {
            selection = self.select(stripe, false);
            if state.exposed || selection.absent >= parity {
                return Ok(());
            }
        }
        let look = self.ledger.frames[frame].look;
        let max_errors = if look.blank.is_some() { 0 } else { (parity - selection.absent) / 2 };
        // A frame that may have misled its own code cannot overrule a word.
        let defers = state.corrected || look.patchy;
        let may_blame = |ledger: &Ledger, lane| {
            ledger.trust(stripe, lane) != Trust::Firm
                && !(defers && ledger.is_from_word(stripe, lane))
        };
        let Some(correction) = self.decode(grid, stripe, &selection, max_errors, may_blame)? else {
            self.ledger.doubt(frame, look.blank.is_some());
            return Ok(());
        };
        self.ledger.frames[frame].passed |= state.attempts == 0 && correction.is_checked();
        if !correction.damage().is_empty() {
            self.ledger.frames[frame].corrected = true;
            // A frame that is blank but for a few units has been "corrected" to all blank.
            let blank = grid.with_units(stripe, |units| {
                filler(units[..units.len() - parity].iter().map(|unit| &**unit))
            });
            self.ledger.note_look(frame, Look { blank, ..look });
        }
        self.record(stripe, &selection, &correction);
        Ok(())
    }

    pub(super) fn try_word(&mut self, grid: &mut Grid<'_>, word: usize) -> Result<(), Error> {
        let state = &mut self.ledger.words[word];
        let verdict = match (state.verdict, state.attempts) {
            (Verdict::Checked, _) => return Ok(()),
            (_, MAX_ATTEMPTS) => Verdict::Contradicted,
            _ => {
                state.attempts += 1;
                state.verdict = Verdict::Open;
                self.judge_word(grid, word)?
            }
        };
        self.ledger.words[word].verdict = verdict;
        Ok(())
    }

    fn judge_word(&mut self, grid: &mut Grid<'_>, word: usize) -> Result<Verdict, Error> {
        let (stripe, parity) = (Stripe::Word(word), self.outer_parity);
        let trusted = self.select(stripe, true);
        let meets_dropout = self.ledger.meets_dropout(word);
        let wary = self.without_suspects(
            word,
            &trusted,
            if meets_dropout { Suspicion::Proven } else { Suspicion::Any },
        );
        self.ledger.words[word].had_suspects |= wary.absent > trusted.absent;
        if meets_dropout {
            if wary.absent > parity {
                return Ok(Verdict::Failed);
            }
            return Ok(self
                .mend_word(grid, word, &wary, &wary, true)?
                .unwrap_or(Verdict::Contradicted));
        }
        if trusted.absent > parity {
            // Most doubted units are right where the damage is scattered.
            let readable = self.select(stripe, false);
            if readable.absent >= parity {
                return Ok(Verdict::Open);
            }
            return Ok(self
                .mend_word(grid, word, &readable, &wary, false)?
                .unwrap_or(Verdict::Failed));
        }
        // At the edge of a dropout, it is the few real units that look like errors.
        let has_blanks = self.ledger.has_blanks(word);
        if let Some(verdict) =
            self.mend_word(grid, word, &trusted, &wary, !has_blanks || wary.absent <= parity)?
        {
            return Ok(verdict);
        }
        if wary.absent > parity {
            // Fewer suspects are only a guess, which a check has to confirm.
            let likely = self.without_suspects(word, &trusted, Suspicion::Likely);
            let mended = if trusted.absent < likely.absent && likely.absent < parity {
                self.mend_word(grid, word, &likely, &likely, false)?
            } else {
                None
            };
            return Ok(mended.unwrap_or(Verdict::Overrun));
        }
        let mended = if wary.absent > trusted.absent {
            self.mend_word(grid, word, &wary, &wary, true)?
        } else {
            None
        };
        Ok(mended.unwrap_or(Verdict::Contradicted))
    }

    /// Reads the lanes of `selection`. It blames only those that `wary` lacks, unless it `blames_any`.
    fn mend_word(
        &mut self,
        grid: &mut Grid<'_>,
        word: usize,
        selection: &Selection,
        wary: &Selection,
        blames_any: bool,
    ) -> Result<Option<Verdict>, Error> {
        let may_blame = |_: &Ledger, lane: usize| blames_any || !wary.present[lane];
        let stripe = Stripe::Word(word);
        if selection.absent == self.outer_parity && self.ledger.words[word].overruled {
            return Ok(None);
        }
        let max_errors = (self.outer_parity - selection.absent).saturating_sub(1) / 2;
        let Some(correction) = self.decode(grid, stripe, selection, max_errors, may_blame)? else {
            return Ok(None);
        };
        // A frame is exposed by a change to a unit that it had vouched for.
        let was_vouched_for = |&lane: &usize| {
            matches!(self.ledger.trust(stripe, lane), Trust::Plain | Trust::Good | Trust::FromFrame)
        };
        let rebuilt = (0..self.ledger.units(stripe)).filter(|&lane| !selection.present[lane]);
        let no_longer_blank = rebuilt.filter(|&lane| {
            let blank = self.ledger.frames[self.ledger.frame_of(stripe, lane)].look.blank;
            blank.is_some_and(|byte| {
                filler([&*grid.word_unit(word, lane)].into_iter()) != Some(byte)
            })
        });
        let exposed: Vec<usize> =
            no_longer_blank.chain(correction.wrong_shards()).filter(was_vouched_for).collect();
        let rewritten = selection.absent + correction.wrong_shards().count();
        self.ledger.words[word].spare = self.outer_parity.saturating_sub(rewritten);
        self.record(stripe, selection, &correction);
        exposed
            .into_iter()
            .for_each(|lane| self.ledger.doubt(self.ledger.frame_of(stripe, lane), true));
        Ok(Some(if correction.is_checked() { Verdict::Checked } else { Verdict::Unchecked }))
    }

    #[inline]
    fn select(&self, stripe: Stripe, without_doubted: bool) -> Selection {
        Selection::new(self.ledger.units(stripe), |lane| {
            let trust = self.ledger.evidence(stripe, lane);
            trust == Trust::Erased || (without_doubted && trust == Trust::Doubted)
        })
    }

    #[inline]
    fn without_suspects(
        &self,
        word: usize,
        trusted: &Selection,
        suspicion: Suspicion,
    ) -> Selection {
        Selection::new(self.ledger.units(Stripe::Word(word)), |lane| {
            !trusted.present[lane] || self.ledger.is_suspect(word, lane, suspicion)
        })
    }

    /// `None`, with nothing changed, if the stripe is beyond repair.
    fn decode(
        &mut self,
        grid: &mut Grid<'_>,
        stripe: Stripe,
        selection: &Selection,
        max_errors: usize,
        may_blame: impl Fn(&Ledger, usize) -> bool,
    ) -> Result<Option<Correction>, Error> {
        let plans = if let Stripe::Word(_) = stripe { &mut self.outer } else { &mut self.inner };
        let plan = plans.get(&selection.present[..self.ledger.units(stripe)], max_errors)?;
        match grid.with_units(stripe, |units| {
            plan.correct_slices(units, &|lane| may_blame(&self.ledger, lane))
        }) {
            Err(Error::StripeBeyondRepair { .. }) => Ok(None),
            result => result.map(Some),
        }
    }

    fn record(&mut self, stripe: Stripe, selection: &Selection, correction: &Correction) {
        let read = (0..self.ledger.units(stripe)).filter(|&lane| selection.present[lane]);
        let read = read.map(|lane| self.ledger.provenance(stripe, lane));
        let evidence = Evidence::of(read, correction.surplus(), correction.wrong_shards().count());
        let mut wrong = correction.wrong_shards().peekable();
        for lane in 0..self.ledger.units(stripe) {
            let written = wrong.next_if_eq(&lane).is_some() || !selection.present[lane];
            self.ledger.settle(stripe, lane, written, evidence);
        }
    }
}
