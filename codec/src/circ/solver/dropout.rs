//! Dropouts: stretches that a device filled with one byte, such as 00 or FF, without saying so.
//!
//! Noise fails the inner check. A filler can pass it, or lie near a codeword in every column alike,
//! and a long one passes the outer check too. But real data can be blank as well, so a blank frame
//! is only suspect. That costs nothing until fault is found with it. Then its whole run of blank
//! frames is *convicted* as a dropout, and no word that has more such units than parity is believed.
//!
//! A word that lies wholly in a dropout looks valid, so only the words that it covers in part can find that fault.

use super::Ledger;
use super::look::Look;
use crate::circ::grid::Stripe;

impl Ledger {
    /// Notes a frame's look. It belongs to a dropout that it continues.
    pub(super) fn note_look(&mut self, frame: usize, look: Look) {
        self.frames[frame].look = look;
        let continues = |other: usize| {
            self.frames[other].in_dropout && self.frames[other].look.blank == look.blank
        };
        if continues(self.before(frame)) || continues(self.after(frame)) {
            self.convict(frame);
        }
    }

    /// If the frame is blank, marks the run of frames with its filler as a dropout.
    pub(super) fn convict(&mut self, frame: usize) {
        let filler = self.frames[frame].look.blank;
        if filler.is_none() {
            return;
        }
        self.frames[frame].in_dropout = true;
        for step in [Self::before, Self::after] {
            let mut next = step(self, frame);
            while self.frames[next].look.blank == filler && !self.frames[next].in_dropout {
                self.frames[next].in_dropout = true;
                next = step(self, next);
            }
        }
    }

    pub(super) fn convict_frames_of(&mut self, word: usize) {
        let stripe = Stripe::Word(word);
        for lane in 0..self.lanes(stripe) {
            self.convict(self.frame_of(stripe, lane));
        }
    }

    /// Convicts the blank frames whose filler runs on into a failed one, if the frame before them
    /// failed too.
    pub(super) fn convict_if_enclosed(&mut self, failed: usize) {
        let last = self.before(failed);
        if self.frames[last].look.blank != self.frames[failed].look.first_byte {
            return;
        }
        // This ends at `failed` at the latest, which is not blank.
        let mut earlier = last;
        while self.frames[earlier].look.blank.is_some() && !self.frames[earlier].in_dropout {
            earlier = self.before(earlier);
        }
        if self.frames[earlier].failed {
            self.convict(last);
        }
    }

    pub(super) fn meets_blank(&self, word: usize) -> bool {
        self.frames_of(word).any(|frame| self.frames[frame].look.blank.is_some())
    }

    pub(super) fn meets_dropout(&self, word: usize) -> bool {
        self.frames_of(word).any(|frame| self.frames[frame].in_dropout)
    }
}
