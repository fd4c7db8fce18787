//! Dropouts: stretches that a device filled with one byte, such as 00 or FF, without saying so.
//!
//! Noise fails the inner check. A filler can pass it, or lie near a codeword in every column alike,
//! and a long one passes the outer check too. So a frame that looks like part of one is *suspect*.
//! That costs nothing until a word finds fault with it. Then its whole run of blank frames is a
//! dropout, and no word that has more suspect units than parity is believed.

use super::grid::Stripe;
use super::ledger::{Frame, Ledger, Trust, Verdict, Word};
use super::look::Look;
use super::provenance::Provenance;

/// How much it takes to make a frame suspect.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Suspicion {
    Any,
    /// Not for being patchy, if it has passed its check and touches no blank frame: erased flash and
    /// padding make every frame so.
    Likely,
    /// As `Likely`, and only the blank frames of a dropout count.
    Proven,
}

impl Ledger {
    /// Notes a new frame's look. It belongs to a dropout that it continues.
    pub(super) fn note_look(&mut self, frame: usize, look: Look) {
        self.frames[frame].look = look;
        let continues = |other: usize| {
            self.frames[other].in_dropout && self.frames[other].look.blank == look.blank
        };
        if self.neighbours(frame).into_iter().any(continues) {
            self.convict(frame);
        }
    }

    /// Whether a word's unit comes from a frame that is blank, patchy or corrected, or at the edge of a
    /// blank one and unchecked.
    #[inline]
    pub(super) fn is_suspect(&self, word: usize, lane: usize, suspicion: Suspicion) -> bool {
        let blank = |frame: usize| {
            let Frame { look, in_dropout, .. } = self.frames[frame];
            look.blank.filter(|_| in_dropout || suspicion != Suspicion::Proven)
        };
        let frame = self.frame_of(Stripe::Word(word), lane);
        let Frame { look, corrected, passed, .. } = self.frames[frame];
        let continues = |(other, byte): (usize, Option<u8>)| byte.is_some() && blank(other) == byte;
        let is_edge = || {
            self.neighbours(frame).into_iter().zip([look.first_byte, look.last_byte]).any(continues)
        };
        let is_patched = look.patchy && (!passed || suspicion == Suspicion::Any);
        (corrected
            || is_patched
            || blank(frame).is_some()
            || ((look.patchy || !passed) && is_edge()))
            && !self.is_from_word(Stripe::Word(word), lane)
    }

    /// Whether a word that was accepted has more units in a dropout than its checks were sure to see.
    pub(super) fn was_fooled(&self, word: usize) -> bool {
        let suspects = (0..self.units(Stripe::Word(word)))
            .filter(|&lane| self.is_suspect(word, lane, Suspicion::Proven));
        self.meets_dropout(word) && suspects.count() > self.words[word].spare
    }

    /// For a stream, whose words leave before a dropout's far end can convict it: notes whether a new
    /// frame is in a blank run that began with the stream, or right after damage.
    pub(super) fn note_onset(&mut self, frame: usize) {
        let before = self.frames[self.neighbours(frame)[0]];
        let follows_damage =
            before.failed || before.look.first_byte.is_none() || before.may_be_dropout;
        self.frames[frame].may_be_dropout =
            follows_damage && self.frames[frame].look.blank.is_some();
    }

    pub(super) fn may_be_fooled(&self, word: usize) -> bool {
        let stripe = Stripe::Word(word);
        let is_unproven = |&lane: &usize| self.frames[self.frame_of(stripe, lane)].may_be_dropout;
        (0..self.units(stripe)).filter(is_unproven).count() > self.words[word].spare
    }

    pub(super) fn has_blanks(&self, word: usize) -> bool {
        let stripe = Stripe::Word(word);
        (0..self.units(stripe))
            .any(|lane| self.frames[self.frame_of(stripe, lane)].look.blank.is_some())
    }

    pub(super) fn meets_dropout(&self, word: usize) -> bool {
        let stripe = Stripe::Word(word);
        (0..self.units(stripe)).any(|lane| self.frames[self.frame_of(stripe, lane)].in_dropout)
    }

    pub(super) fn is_checked(&self, word: usize, lane: usize) -> bool {
        let Word { verdict, had_suspects, .. } = self.words[word];
        match verdict {
            _ if self.provenance(Stripe::Word(word), lane) != Provenance::Confirmed => false,
            Verdict::Checked => true,
            Verdict::Overrun | Verdict::Contradicted => false,
            Verdict::Unchecked if had_suspects => false,
            _ => {
                self.trust(Stripe::Word(word), lane) == Trust::Good
                    && !self.is_suspect(word, lane, Suspicion::Any)
            }
        }
    }

    pub(super) fn is_lost(&self, word: usize, lane: usize) -> bool {
        match self.words[word].verdict {
            _ if matches!(self.trust(Stripe::Word(word), lane), Trust::Erased | Trust::Doubted) => {
                true
            }
            Verdict::Contradicted => true,
            Verdict::Failed | Verdict::Overrun => self.is_suspect(word, lane, Suspicion::Any),
            _ => false,
        }
    }
}
