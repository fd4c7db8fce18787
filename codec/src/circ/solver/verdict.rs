//! What a word's verdict means for its units.
//!
//! An erased or doubted unit is always lost. A unit is checked only if its provenance is confirmed.
//! Whatever is neither is unchecked. A unit is *vouched for* if it is `Good` and no suspect.
//!
//! | Verdict | Also lost | Checked | When the word is closed |
//! |---|---|---|---|
//! | `Checked` | | all | `Contradicted` if a dropout may have fooled it |
//! | `Unchecked` | | those vouched for, unless it had suspects | the same |
//! | `Open` | | those vouched for | `Failed` if it meets a dropout |
//! | `Failed` | suspects | those vouched for | convicts its blank frames if it meets a dropout |
//! | `Overrun` | suspects | | convicts its blank frames |
//! | `Contradicted` | all | | convicts its blank frames |

use super::Ledger;
use super::grade::Grade;
use super::provenance::Provenance;
use super::unit::Trust;
use crate::circ::grid::Stripe;

/// How the last visit to a word ended.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Verdict {
    /// It has passed a check, and is not visited again.
    Checked,
    /// It is complete, with no parity left to check by.
    Unchecked,
    /// Too many units are missing to say.
    #[default]
    Open,
    /// It cannot be mended, which its doubted units or a dropout account for.
    Failed,
    /// It fails its check even without its doubted units. Its suspect ones are too many to rebuild,
    /// and the likely cause.
    Overrun,
    /// It fails its check, and any unit may be wrong.
    Contradicted,
}

/// What is reported of a unit of data.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::circ) enum Outcome {
    Checked,
    Unchecked,
    Lost,
}

impl Ledger {
    /// Whether a word's bytes will not change any more.
    pub(in crate::circ) fn is_final(&self, word: usize) -> bool {
        self.words[word].verdict == Verdict::Checked
    }

    /// Gives a word its last verdict. That can reveal a dropout, which then counts against the words
    /// closed after it.
    pub(in crate::circ) fn close(&mut self, word: usize) {
        match self.words[word].verdict {
            Verdict::Checked | Verdict::Unchecked if self.was_fooled(word) => {
                self.words[word].verdict = Verdict::Contradicted;
            }
            Verdict::Open if self.meets_dropout(word) => self.words[word].verdict = Verdict::Failed,
            // A dropout that does not account for the word may be real data beside the true one.
            Verdict::Failed if self.meets_dropout(word) => self.convict_frames_of(word),
            Verdict::Overrun | Verdict::Contradicted => self.convict_frames_of(word),
            Verdict::Checked | Verdict::Unchecked | Verdict::Open | Verdict::Failed => {}
        }
    }

    /// The word must be closed.
    #[inline]
    pub(in crate::circ) fn outcome(&self, word: usize, lane: usize) -> Outcome {
        let (state, unit) = (&self.words[word], self.unit(Stripe::Word(word), lane));
        let is_confirmed = unit.provenance == Provenance::Confirmed;
        let is_suspect = || self.suspicion(word, lane) != Grade::Clear;
        let is_vouched_for = || is_confirmed && unit.trust == Trust::Good && !is_suspect();
        match state.verdict {
            Verdict::Checked if is_confirmed => Outcome::Checked,
            _ if matches!(unit.trust, Trust::Erased | Trust::Doubted) => Outcome::Lost,
            Verdict::Unchecked if !state.had_suspects && is_vouched_for() => Outcome::Checked,
            Verdict::Open | Verdict::Failed if is_vouched_for() => Outcome::Checked,
            Verdict::Failed | Verdict::Overrun if is_suspect() => Outcome::Lost,
            Verdict::Contradicted => Outcome::Lost,
            _ => Outcome::Unchecked,
        }
    }

    /// Whether a word that was accepted has more units in a dropout than its checks were sure to see.
    fn was_fooled(&self, word: usize) -> bool {
        let suspects = (0..self.lanes(Stripe::Word(word)))
            .filter(|&lane| self.suspicion(word, lane) == Grade::StrongSuspect);
        self.meets_dropout(word) && suspects.count() > self.words[word].spare
    }
}
