//! Holds what is known of each unit, word and frame, and carries news from one stripe to the next.

use alloc::vec::Vec;

use super::frame::Frame;
use super::provenance::Evidence;
use super::queue::Queues;
use super::unit::{News, Trust, Unit};
use super::word::Word;
use crate::Error;
use crate::circ::Circ;
use crate::circ::grid::{Kind, Stripe};
use crate::reserve::table;

pub(in crate::circ) struct Ledger {
    circ: Circ,
    /// Frame by frame.
    units: Vec<Unit>,
    pub(super) words: Vec<Word>,
    pub(super) frames: Vec<Frame>,
    /// For another visit.
    pub(super) waiting: Queues,
    /// Empty except within `retract`.
    retracting: Queues,
    repaired_units: u64,
}

impl Ledger {
    pub(super) fn new(circ: &Circ, frames: usize) -> Result<Self, Error> {
        Ok(Self {
            circ: circ.clone(),
            units: table(Unit::NEW, frames * circ.lanes())?,
            words: table(Word::default(), frames)?,
            frames: table(Frame::default(), frames)?,
            waiting: Queues::new(frames)?,
            retracting: Queues::new(frames)?,
            repaired_units: 0,
        })
    }

    /// Forgets a frame, and the word that starts in it.
    pub(in crate::circ) fn recycle(&mut self, frame: usize) {
        self.units[frame * self.circ.lanes()..][..self.circ.lanes()].fill(Unit::NEW);
        self.words[frame] = Word::default();
        self.frames[frame] = Frame::default();
    }

    /// Flags a unit of a frame that has not been visited. Units are counted frame by frame.
    pub(in crate::circ) fn preset_erased(&mut self, unit: usize) {
        self.units[unit].trust = Trust::Erased;
    }

    /// As `preset_erased`, for a unit that is known to be right.
    pub(in crate::circ) fn preset_known(&mut self, unit: usize) {
        self.units[unit] = Unit::KNOWN;
    }

    pub(in crate::circ) fn repaired_units(&self) -> u64 {
        self.repaired_units
    }

    #[inline]
    pub(super) fn lanes(&self, stripe: Stripe) -> usize {
        match stripe.kind() {
            Kind::Word => self.circ.word_units(),
            Kind::Frame => self.circ.lanes(),
        }
    }

    #[inline]
    pub(super) fn unit(&self, stripe: Stripe, lane: usize) -> Unit {
        self.units[self.index(stripe, lane)]
    }

    #[inline]
    fn index(&self, stripe: Stripe, lane: usize) -> usize {
        self.frame_of(stripe, lane) * self.circ.lanes() + lane
    }

    #[inline]
    pub(super) fn frame_of(&self, stripe: Stripe, lane: usize) -> usize {
        match stripe {
            Stripe::Word(word) => self.circ.frame_of(word, lane, self.frames.len()),
            Stripe::Frame(frame) => frame,
        }
    }

    #[inline]
    pub(super) fn frames_of(&self, word: usize) -> impl Iterator<Item = usize> {
        (0..self.circ.word_units()).map(move |lane| self.frame_of(Stripe::Word(word), lane))
    }

    #[inline]
    pub(super) fn before(&self, frame: usize) -> usize {
        if frame == 0 { self.frames.len() - 1 } else { frame - 1 }
    }

    #[inline]
    pub(super) fn after(&self, frame: usize) -> usize {
        if frame + 1 == self.frames.len() { 0 } else { frame + 1 }
    }

    /// The other stripe that holds this unit, if there is one and all of it has arrived.
    fn crossing(&self, stripe: Stripe, lane: usize) -> Option<Stripe> {
        match stripe {
            Stripe::Word(_) => Some(Stripe::Frame(self.frame_of(stripe, lane))),
            Stripe::Frame(_) if lane >= self.circ.word_units() => None,
            Stripe::Frame(frame) => {
                let word = self.circ.word_of(frame, lane, self.frames.len());
                self.words[word].has_arrived().then_some(Stripe::Word(word))
            }
        }
    }

    /// Records what decoding `stripe` did to a unit, and tells the unit's other stripe.
    #[inline]
    pub(super) fn settle(
        &mut self,
        stripe: Stripe,
        lane: usize,
        written: bool,
        evidence: Evidence,
    ) {
        let index = self.index(stripe, lane);
        let before = self.units[index];
        self.units[index] = before.decoded(stripe.kind(), written, evidence);
        if written && before.writer.is_none() {
            self.repaired_units += 1;
        }
        let Some(news) = before.news(stripe.kind(), written, evidence) else { return };
        let Some(crossing) = self.crossing(stripe, lane) else { return };
        match news {
            News::Revisit => self.waiting.push(crossing),
            News::Retract => {
                if let Stripe::Word(word) = crossing {
                    self.words[word].overruled |= before.writer == Some(Kind::Word);
                }
                self.retract(crossing);
            }
        }
    }

    /// Lowers the trust in a frame's units, and takes back every guess that relied on them.
    pub(super) fn doubt(&mut self, frame: usize) {
        let stripe = Stripe::Frame(frame);
        self.retract(stripe);
        for lane in 0..self.lanes(stripe) {
            let index = self.index(stripe, lane);
            let before = self.units[index];
            self.units[index] = before.doubted();
            if self.units[index].trust != before.trust
                && let Some(word) = self.crossing(stripe, lane)
            {
                self.retract(word);
            }
        }
    }

    /// Erases the guesses of `stripe`, and those made from them, and has all of it visited again.
    fn retract(&mut self, stripe: Stripe) {
        self.retracting.push(stripe);
        while let Some(stripe) = self.retracting.pop() {
            self.waiting.push(stripe);
            for lane in 0..self.lanes(stripe) {
                let index = self.index(stripe, lane);
                if self.units[index].is_guess_of(stripe.kind()) {
                    self.units[index].trust = Trust::Erased;
                    if let Some(crossing) = self.crossing(stripe, lane) {
                        self.retracting.push(crossing);
                    }
                }
            }
        }
    }
}
