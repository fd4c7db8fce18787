//! The attempts that are made at a word, and their order.
//!
//! An attempt leaves out the units of some [`Grade`] or worse, and rebuilds them from the rest. What
//! a visit attempts depends on which grades the word can *spare*: it has parity for all such units.
//! The first row that fits counts, and the first attempt that succeeds makes the word `Checked` or,
//! with no parity left, `Unchecked`.
//!
//! | The word | Attempts | If none succeeds |
//! |---|---|---|
//! | meets a dropout, and cannot spare its strong suspects | | `Failed` |
//! | meets a dropout | `WITHOUT_STRONG` | `Contradicted` |
//! | can spare all its suspects | `TRUSTED`, `WITHOUT_SUSPECTS` | `Contradicted` |
//! | can spare its doubted units, and meets a blank frame | `TRUSTED_NEAR_BLANKS`, `WITHOUT_LIKELY` | `Overrun` |
//! | can spare its doubted units | `TRUSTED`, `WITHOUT_LIKELY` | `Overrun` |
//! | can spare its missing units, with a check left | `WITH_DOUBTED` | `Failed` |
//! | lacks more | | `Open` |
//!
//! An attempt that would leave no check is skipped if it is a gamble, or the word has been overruled.

use alloc::vec::Vec;

use super::grade::{Grade, Grades};
use super::look::filler;
use super::verdict::Verdict;
use super::{Ledger, MAX_VISITS, Selection, Solver};
use crate::circ::grid::{Grid, Stripe};
use crate::{Correction, Error};

#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    pub(super) verdict: Verdict,
    /// Its parity, less the units that it rewrote.
    pub(super) spare: usize,
    /// At some visit, it had suspects to leave out.
    pub(super) had_suspects: bool,
    /// A frame has corrected a unit that it had filled in, so one of its sources is wrong.
    pub(super) overruled: bool,
    visits: u16,
}

impl Word {
    /// A word is first visited when its last frame has arrived.
    #[inline]
    pub(super) fn has_arrived(&self) -> bool {
        self.visits > 0
    }
}

struct Attempt {
    /// It leaves out the units of this grade or worse.
    omits: Grade,
    /// It may correct those of this grade or worse. If it omits them all, it corrects none.
    blames: Grade,
    /// It is a gamble, which counts only if parity is left to confirm it.
    needs_check: bool,
}

/// All that an undamaged word needs, or one whose damage is flagged.
const TRUSTED: Attempt =
    Attempt { omits: Grade::Doubted, blames: Grade::Clear, needs_check: false };
/// At the edge of a dropout, it is the few real units that look like errors.
const TRUSTED_NEAR_BLANKS: Attempt =
    Attempt { omits: Grade::Doubted, blames: Grade::WeakSuspect, needs_check: false };
/// A unit that is left out costs half the parity of one that has to be found.
const WITHOUT_SUSPECTS: Attempt =
    Attempt { omits: Grade::WeakSuspect, blames: Grade::Clear, needs_check: false };
/// The suspects are too many, so this bets that the weak ones are right.
const WITHOUT_LIKELY: Attempt =
    Attempt { omits: Grade::LikelySuspect, blames: Grade::LikelySuspect, needs_check: true };
/// A dropout's units can pass any check, so they are never read.
const WITHOUT_STRONG: Attempt =
    Attempt { omits: Grade::StrongSuspect, blames: Grade::Clear, needs_check: false };
/// Most doubted units are right where the damage is scattered.
const WITH_DOUBTED: Attempt =
    Attempt { omits: Grade::Missing, blames: Grade::WeakSuspect, needs_check: true };

impl Solver {
    pub(in crate::circ) fn try_word(
        &mut self,
        grid: &mut Grid<'_>,
        word: usize,
    ) -> Result<(), Error> {
        let Word { verdict, visits, .. } = self.ledger.words[word];
        self.ledger.words[word].verdict = match (verdict, visits) {
            (Verdict::Checked, _) => Verdict::Checked,
            (_, MAX_VISITS) => Verdict::Contradicted,
            _ => self.visit_word(grid, word)?,
        };
        Ok(())
    }

    fn visit_word(&mut self, grid: &mut Grid<'_>, word: usize) -> Result<Verdict, Error> {
        let grades = Grades::of(&self.ledger, word);
        let meets_dropout = self.ledger.meets_dropout(word);
        let suspects = if meets_dropout { Grade::StrongSuspect } else { Grade::WeakSuspect };
        let state = &mut self.ledger.words[word];
        state.visits += 1;
        state.had_suspects |= grades.at_least(suspects) > grades.at_least(Grade::Doubted);
        let overruled = state.overruled;

        let (attempts, otherwise) = self.attempts(word, &grades, meets_dropout);
        let mut last_omitted = None;
        for attempt in attempts {
            let omitted = grades.at_least(attempt.omits);
            let lacks_check = omitted >= self.outer_parity && (attempt.needs_check || overruled);
            // The same units would fail again.
            if lacks_check || last_omitted == Some(omitted) {
                continue;
            }
            if let Some(verdict) = self.attempt(grid, word, &grades, attempt)? {
                return Ok(verdict);
            }
            last_omitted = Some(omitted);
        }
        Ok(otherwise)
    }

    /// The module's table: the attempts, and the verdict if none succeeds.
    #[inline]
    fn attempts(
        &self,
        word: usize,
        grades: &Grades,
        meets_dropout: bool,
    ) -> (&'static [Attempt], Verdict) {
        let can_spare = |grade| grades.at_least(grade) <= self.outer_parity;
        if meets_dropout && !can_spare(Grade::StrongSuspect) {
            (&[], Verdict::Failed)
        } else if meets_dropout {
            (&[WITHOUT_STRONG], Verdict::Contradicted)
        } else if can_spare(Grade::WeakSuspect) {
            (&[TRUSTED, WITHOUT_SUSPECTS], Verdict::Contradicted)
        } else if can_spare(Grade::Doubted) && self.ledger.meets_blank(word) {
            (&[TRUSTED_NEAR_BLANKS, WITHOUT_LIKELY], Verdict::Overrun)
        } else if can_spare(Grade::Doubted) {
            (&[TRUSTED, WITHOUT_LIKELY], Verdict::Overrun)
        } else if grades.at_least(Grade::Missing) < self.outer_parity {
            (&[WITH_DOUBTED], Verdict::Failed)
        } else {
            (&[], Verdict::Open)
        }
    }

    /// `None`, with nothing changed, if it fails.
    fn attempt(
        &mut self,
        grid: &mut Grid<'_>,
        word: usize,
        grades: &Grades,
        attempt: &Attempt,
    ) -> Result<Option<Verdict>, Error> {
        let stripe = Stripe::Word(word);
        let selection =
            Selection::new(self.ledger.lanes(stripe), |lane| grades.at(lane) >= attempt.omits);
        let max_errors = (self.outer_parity - selection.absent).saturating_sub(1) / 2;
        let may_blame = |_: &Ledger, lane| grades.at(lane) >= attempt.blames;
        let Some(correction) = self.decode(grid, stripe, &selection, max_errors, may_blame)? else {
            return Ok(None);
        };
        let rewritten = selection.absent + correction.wrong_shards().count();
        self.ledger.words[word].spare = self.outer_parity.saturating_sub(rewritten);
        self.record_word(grid, word, grades, &selection, &correction);
        Ok(Some(if correction.is_checked() { Verdict::Checked } else { Verdict::Unchecked }))
    }

    /// Also exposes each frame that had vouched for a unit which the word has changed.
    fn record_word(
        &mut self,
        grid: &mut Grid<'_>,
        word: usize,
        grades: &Grades,
        selection: &Selection,
        correction: &Correction,
    ) {
        let (stripe, ledger) = (Stripe::Word(word), &self.ledger);
        // A rebuilt unit's old bytes are gone, and are known only if its frame was blank.
        let rebuilt = (0..ledger.lanes(stripe)).filter(|&lane| !selection.present[lane]);
        let no_longer_blank = rebuilt.filter(|&lane| {
            let blank = ledger.frames[ledger.frame_of(stripe, lane)].look.blank;
            blank.is_some() && filler([&*grid.word_unit(word, lane)].into_iter()) != blank
        });
        let changed = no_longer_blank.chain(correction.wrong_shards());
        let exposed: Vec<usize> =
            changed.filter(|&lane| grades.at(lane) < Grade::Doubted).collect();
        self.record(stripe, selection, correction);
        for lane in exposed {
            self.ledger.expose(self.ledger.frame_of(stripe, lane));
        }
    }
}
