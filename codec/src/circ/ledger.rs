//! What is known about each unit, word and frame, and which of them to try again.

use alloc::vec;
use alloc::vec::Vec;

use super::Circ;
use super::grid::Stripe;
use super::look::Look;
use super::provenance::{Evidence, Provenance};
use crate::{Error, reserve};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    /// Its bytes mean nothing.
    Erased,
    /// Its frame has failed.
    Doubted,
    /// Filled in with no parity left to check by. It is only as good as its sources, and is no
    /// evidence for the stripe that made it.
    FromWord,
    FromFrame,
    /// As it arrived, and no check has covered it.
    Plain,
    /// Its frame has passed a check.
    Good,
    /// Its word has passed a check, so it is final.
    Firm,
}

/// Which stripe last rewrote a unit.
#[derive(Clone, Copy, PartialEq)]
enum Writer {
    None,
    Frame,
    Word,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Verdict {
    /// Not in the window, or not all of it yet.
    #[default]
    Outside,
    /// Too many units are missing to say.
    Open,
    /// It fails its check, which its doubted units can account for.
    Failed,
    /// It fails its check even without its doubted units. Its suspect ones are too many to rebuild,
    /// and the likely cause.
    Overrun,
    /// It fails its check, and any unit may be wrong.
    Contradicted,
    Unchecked,
    Checked,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    pub(super) verdict: Verdict,
    /// Its parity, less the units that it rewrote.
    pub(super) spare: usize,
    pub(super) had_suspects: bool,
    /// A frame has corrected a unit that it had filled in, so one of its sources is wrong.
    pub(super) overruled: bool,
    pub(super) attempts: u16,
    queued: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) look: Look,
    pub(super) in_dropout: bool,
    pub(super) may_be_dropout: bool,
    /// It has passed its check as it arrived.
    pub(super) passed: bool,
    pub(super) attempts: u16,
    /// The inner code has changed units that were not flagged.
    pub(super) corrected: bool,
    pub(super) failed: bool,
    /// A word has shown it wrong where its own check did not.
    pub(super) exposed: bool,
    queued: bool,
}

pub(super) struct Ledger {
    circ: Circ,
    /// Frame by frame.
    trust: Vec<Trust>,
    writers: Vec<Writer>,
    /// It decides only what is reported as checked.
    provenance: Vec<Provenance>,
    pub(super) repaired_units: u64,
    pub(super) words: Vec<Word>,
    pub(super) frames: Vec<Frame>,
    queued_words: Vec<usize>,
    queued_frames: Vec<usize>,
}

impl Ledger {
    pub(super) fn new(circ: &Circ, frames: usize) -> Result<Self, Error> {
        Ok(Self {
            circ: circ.clone(),
            trust: filled(Trust::Plain, frames * circ.lanes())?,
            writers: filled(Writer::None, frames * circ.lanes())?,
            provenance: filled(Provenance::Original, frames * circ.lanes())?,
            repaired_units: 0,
            words: filled(Word::default(), frames)?,
            frames: filled(Frame::default(), frames)?,
            queued_words: Vec::new(),
            queued_frames: Vec::new(),
        })
    }

    /// Forgets a frame, and the word that starts in it.
    pub(super) fn recycle(&mut self, frame: usize) {
        let units = frame * self.circ.lanes()..(frame + 1) * self.circ.lanes();
        self.trust[units.clone()].fill(Trust::Plain);
        self.provenance[units.clone()].fill(Provenance::Original);
        self.writers[units].fill(Writer::None);
        (self.words[frame], self.frames[frame]) = Default::default();
    }

    pub(super) fn units(&self, stripe: Stripe) -> usize {
        if let Stripe::Word(_) = stripe { self.circ.word_units() } else { self.circ.lanes() }
    }

    #[inline]
    pub(super) fn frame_of(&self, stripe: Stripe, lane: usize) -> usize {
        match stripe {
            Stripe::Word(word) => self.circ.frame_of(word, lane, self.frames.len()),
            Stripe::Frame(frame) => frame,
        }
    }

    #[inline]
    fn index(&self, stripe: Stripe, lane: usize) -> usize {
        self.frame_of(stripe, lane) * self.circ.lanes() + lane
    }

    /// The trust in a unit, as evidence for `stripe`.
    #[inline]
    pub(super) fn evidence(&self, stripe: Stripe, lane: usize) -> Trust {
        let trust = self.trust(stripe, lane);
        if trust == guess_of(stripe) { Trust::Erased } else { trust }
    }

    #[inline]
    pub(super) fn trust(&self, stripe: Stripe, lane: usize) -> Trust {
        self.trust[self.index(stripe, lane)]
    }

    #[inline]
    pub(super) fn provenance(&self, stripe: Stripe, lane: usize) -> Provenance {
        self.provenance[self.index(stripe, lane)]
    }

    #[inline]
    pub(super) fn is_from_word(&self, stripe: Stripe, lane: usize) -> bool {
        self.writers[self.index(stripe, lane)] == Writer::Word
    }

    /// For what is known before decoding. Units are counted frame by frame.
    pub(super) fn preset(&mut self, unit: usize, trust: Trust) {
        self.trust[unit] = trust;
        if trust == Trust::Firm {
            self.provenance[unit] = Provenance::Confirmed;
        }
    }

    /// Records what decoding `stripe` did to a unit, and whether that was `written`.
    #[inline]
    pub(super) fn settle(
        &mut self,
        stripe: Stripe,
        lane: usize,
        written: bool,
        evidence: Evidence,
    ) {
        let (index, checked) = (self.index(stripe, lane), !matches!(evidence, Evidence::None(_)));
        self.provenance[index] = evidence.apply(self.provenance[index], written);
        let before = self.trust[index];
        self.trust[index] = match stripe {
            Stripe::Word(_) if checked => Trust::Firm,
            Stripe::Frame(_) if checked && before != Trust::Firm => Trust::Good,
            _ if written => guess_of(stripe),
            _ => before,
        };
        let overrules = self.writers[index] == Writer::Word;
        if written {
            let writer = if let Stripe::Word(_) = stripe { Writer::Word } else { Writer::Frame };
            self.repaired_units +=
                u64::from(core::mem::replace(&mut self.writers[index], writer) == Writer::None);
        }
        let Some(crossing) = self.crossing(stripe, lane) else { return };
        // A repeated guess has the same sources, and so the same bytes.
        let repeated = before == guess_of(stripe);
        if written && !repeated && !matches!(before, Trust::Erased | Trust::Doubted) {
            if let Stripe::Word(word) = crossing
                && overrules
            {
                self.words[word].overruled = true;
            }
            self.retract(crossing);
        }
        let confirmed = checked && before == Trust::FromWord;
        if (written && !repeated) || before == Trust::Doubted || confirmed {
            self.enqueue(crossing);
        }
    }

    /// Doubts a frame that has failed its check, or has been `exposed`; once for each.
    pub(super) fn doubt(&mut self, frame: usize, exposed: bool) {
        let state = &mut self.frames[frame];
        if core::mem::replace(if exposed { &mut state.exposed } else { &mut state.failed }, true) {
            return;
        }
        if exposed {
            self.convict(frame);
        } else {
            self.convict_if_enclosed(frame);
        }
        let stripe = Stripe::Frame(frame);
        self.retract(stripe);
        for lane in 0..self.circ.lanes() {
            let index = self.index(stripe, lane);
            self.trust[index] = match self.trust[index] {
                Trust::Plain | Trust::Good => Trust::Doubted,
                // A word may read doubted units, and would find that its own guess agrees with it.
                Trust::FromWord => Trust::Erased,
                _ => continue,
            };
            self.crossing(stripe, lane).into_iter().for_each(|word| self.retract(word));
        }
    }

    /// Erases the guesses of `stripe`, and those made from them, and has all of it tried again.
    fn retract(&mut self, stripe: Stripe) {
        let mut stack = vec![stripe];
        while let Some(stripe) = stack.pop() {
            self.enqueue(stripe);
            for lane in 0..self.units(stripe) {
                let index = self.index(stripe, lane);
                if self.trust[index] == guess_of(stripe) {
                    self.trust[index] = Trust::Erased;
                    stack.extend(self.crossing(stripe, lane));
                }
            }
        }
    }

    /// The other stripe that holds this unit, if it is in the window.
    #[inline]
    fn crossing(&self, stripe: Stripe, lane: usize) -> Option<Stripe> {
        let Stripe::Frame(frame) = stripe else {
            return Some(Stripe::Frame(self.frame_of(stripe, lane)));
        };
        let word = (lane < self.circ.word_units())
            .then(|| self.circ.word_of(frame, lane, self.frames.len()))?;
        (self.words[word].verdict != Verdict::Outside).then_some(Stripe::Word(word))
    }

    fn enqueue(&mut self, stripe: Stripe) {
        let (queued, queue, number) = match stripe {
            Stripe::Word(word) => (&mut self.words[word].queued, &mut self.queued_words, word),
            Stripe::Frame(frame) => {
                (&mut self.frames[frame].queued, &mut self.queued_frames, frame)
            }
        };
        if !core::mem::replace(queued, true) {
            queue.push(number);
        }
    }

    pub(super) fn next_word(&mut self) -> Option<usize> {
        self.queued_words.pop().inspect(|&word| self.words[word].queued = false)
    }

    pub(super) fn next_frame(&mut self) -> Option<usize> {
        self.queued_frames.pop().inspect(|&frame| self.frames[frame].queued = false)
    }

    /// Convicts the run of blank frames before a failed one, if the frame before it failed too.
    fn convict_if_enclosed(&mut self, failed: usize) {
        let earlier =
            core::iter::successors(Some(failed), |&frame| Some(self.neighbours(frame)[0]));
        let mut earlier = earlier.skip(1).take(self.frames.len()).map(|frame| &self.frames[frame]);
        if earlier
            .find(|frame| frame.look.blank.is_none() || frame.in_dropout)
            .is_some_and(|frame| frame.failed)
        {
            let [last, _] = self.neighbours(failed);
            if self.frames[last].look.blank == self.frames[failed].look.first_byte {
                self.convict(last);
            }
        }
    }

    /// If the frame is blank, marks the run of frames with its filler as a dropout.
    pub(super) fn convict(&mut self, frame: usize) {
        let filler @ Some(_) = self.frames[frame].look.blank else { return };
        self.frames[frame].in_dropout = true;
        for direction in 0..2 {
            let mut next = self.neighbours(frame)[direction];
            while self.frames[next].look.blank == filler && !self.frames[next].in_dropout {
                self.frames[next].in_dropout = true;
                next = self.neighbours(next)[direction];
            }
        }
    }

    #[inline]
    pub(super) fn neighbours(&self, frame: usize) -> [usize; 2] {
        let last = self.frames.len() - 1;
        [frame.checked_sub(1).unwrap_or(last), if frame == last { 0 } else { frame + 1 }]
    }
}

fn filled<T: Clone>(value: T, count: usize) -> Result<Vec<T>, Error> {
    reserve::filled(value, count, Error::OutOfMemory { shards: count, shard_len: size_of::<T>() })
}

fn guess_of(stripe: Stripe) -> Trust {
    if let Stripe::Word(_) = stripe { Trust::FromWord } else { Trust::FromFrame }
}
