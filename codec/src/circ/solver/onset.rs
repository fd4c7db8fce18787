//! Blank runs in a stream that may yet prove to be dropouts.
//!
//! A stream's words leave before a dropout's far end can convict it. So a run that began with the
//! stream, or right after damage, keeps the words that depend on it from being reported as checked.

use alloc::vec::Vec;

use super::Ledger;
use crate::Error;
use crate::reserve::table;

pub(in crate::circ) struct Onsets {
    /// For each frame of the window, whether it is in such a run.
    in_run: Vec<bool>,
}

impl Onsets {
    pub(in crate::circ) fn new(frames: usize) -> Result<Self, Error> {
        Ok(Self { in_run: table(false, frames)? })
    }

    /// Notes a new frame, after its first visit.
    pub(in crate::circ) fn note(&mut self, ledger: &Ledger, frame: usize) {
        let before = ledger.before(frame);
        let was_unread = ledger.frames[before].look.first_byte.is_none();
        let follows_damage = ledger.frames[before].failed || was_unread || self.in_run[before];
        self.in_run[frame] = follows_damage && ledger.frames[frame].look.blank.is_some();
    }

    /// Whether a word has more units in such runs than its checks were sure to see.
    pub(in crate::circ) fn may_have_fooled(&self, ledger: &Ledger, word: usize) -> bool {
        ledger.frames_of(word).filter(|&frame| self.in_run[frame]).count()
            > ledger.words[word].spare
    }
}
