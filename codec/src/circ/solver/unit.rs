//! How far a unit is trusted, and what changes that.
//!
//! A unit starts as `Plain`, or as `Erased` if it is flagged. A check raises it, and a fault in its
//! frame lowers it. A dash means no change:
//!
//! | From | Its word passes a check | Its frame passes a check | Filled in with no check | Its frame is doubted |
//! |---|---|---|---|---|
//! | `Erased` | `Firm` | `Good` | `Guessed` | – |
//! | `Doubted` | `Firm` | `Good` | `Guessed` | – |
//! | `Guessed` | `Firm` | `Good` | – | `Erased` |
//! | `Plain` | `Firm` | `Good` | `Guessed` | `Doubted` |
//! | `Good` | `Firm` | – | `Guessed` | `Doubted` |
//! | `Firm` | – | – | never happens | – |
//!
//! A guess is also `Erased` when the stripe that made it is retracted.
//!
//! When one of a unit's two stripes is decoded, that may be news for the other. The first row that
//! fits counts:
//!
//! | The unit was | and is now | The other stripe is |
//! |---|---|---|
//! | `Doubted` | anything | visited again |
//! | `Erased` | written | visited again |
//! | anything but this stripe's own guess | written | retracted, since it relied on the old bytes |
//! | its word's guess | checked | visited again |

use super::provenance::{Evidence, Provenance};
use crate::circ::grid::Kind;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    /// Its bytes mean nothing.
    Erased,
    /// Something in its frame is wrong.
    Doubted,
    /// Filled in with no parity left to check by. It is only as good as its sources, and is no
    /// evidence for the stripe that made it.
    Guessed,
    /// As it arrived, and no check has covered it.
    Plain,
    /// Its frame has passed a check.
    Good,
    /// Its word has passed a check, so it is final.
    Firm,
}

#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub(super) trust: Trust,
    /// Which of its two stripes last rewrote it.
    pub(super) writer: Option<Kind>,
    /// It decides only what is reported as checked.
    pub(super) provenance: Provenance,
}

/// What a change to a unit asks of its other stripe.
#[derive(Clone, Copy)]
pub(super) enum News {
    /// Visit it again.
    Revisit,
    /// Take back its guesses first.
    Retract,
}

impl Unit {
    pub(super) const NEW: Self =
        Self { trust: Trust::Plain, writer: None, provenance: Provenance::Original };
    /// Right without any decoding.
    pub(super) const KNOWN: Self =
        Self { trust: Trust::Firm, writer: None, provenance: Provenance::Confirmed };

    #[inline]
    pub(super) fn is_guess_of(self, kind: Kind) -> bool {
        self.trust == Trust::Guessed && self.writer == Some(kind)
    }

    /// The unit after one of its stripes has been decoded.
    #[inline]
    pub(super) fn decoded(self, by: Kind, written: bool, evidence: Evidence) -> Self {
        let trust = match (by, self.trust) {
            (_, Trust::Firm) => Trust::Firm,
            (Kind::Word, _) if evidence.is_check() => Trust::Firm,
            (Kind::Frame, _) if evidence.is_check() => Trust::Good,
            _ if written => Trust::Guessed,
            (_, unchanged) => unchanged,
        };
        let writer = if written { Some(by) } else { self.writer };
        Self { trust, writer, provenance: evidence.apply(self.provenance, written) }
    }

    /// The unit after its frame has been doubted.
    pub(super) fn doubted(self) -> Self {
        let trust = match self.trust {
            Trust::Plain | Trust::Good => Trust::Doubted,
            // A word may read doubted units, and would find that its own guess agrees with it.
            Trust::Guessed => Trust::Erased,
            Trust::Erased | Trust::Doubted | Trust::Firm => self.trust,
        };
        Self { trust, ..self }
    }

    /// What [`decoded`](Self::decoded) means for the other stripe.
    #[inline]
    pub(super) fn news(self, by: Kind, written: bool, evidence: Evidence) -> Option<News> {
        match (self.trust, written) {
            (Trust::Doubted, _) | (Trust::Erased, true) => Some(News::Revisit),
            // A repeated guess has the same sources, and so the same bytes.
            (_, true) if !self.is_guess_of(by) => Some(News::Retract),
            _ if self.is_guess_of(Kind::Word) && evidence.is_check() => Some(News::Revisit),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_repeated_guess_is_rewritten_without_a_retraction() {
        let retracts = |trust, writer, by| {
            let news = Unit { trust, writer, ..Unit::NEW }.news(
                by,
                true,
                Evidence::None(Provenance::Original),
            );
            matches!(news, Some(News::Retract))
        };
        for (by, other) in [(Kind::Word, Kind::Frame), (Kind::Frame, Kind::Word)] {
            assert!(retracts(Trust::Plain, None, by) && retracts(Trust::Good, Some(by), by));
            assert!(
                retracts(Trust::Guessed, Some(other), by)
                    && !retracts(Trust::Guessed, Some(by), by)
            );
        }
    }
}
