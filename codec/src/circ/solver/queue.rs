//! Words and frames that wait for their turn. The room for all of them is reserved at the start.

use alloc::vec::Vec;

use crate::Error;
use crate::circ::grid::Stripe;
use crate::reserve::{empty, table};

pub(super) struct Queues {
    pub(super) words: Queue,
    pub(super) frames: Queue,
}

impl Queues {
    pub(super) fn new(frames: usize) -> Result<Self, Error> {
        Ok(Self { words: Queue::new(frames)?, frames: Queue::new(frames)? })
    }

    pub(super) fn push(&mut self, stripe: Stripe) {
        match stripe {
            Stripe::Word(word) => self.words.push(word),
            Stripe::Frame(frame) => self.frames.push(frame),
        }
    }

    pub(super) fn pop(&mut self) -> Option<Stripe> {
        self.frames.pop().map(Stripe::Frame).or_else(|| self.words.pop().map(Stripe::Word))
    }
}

/// It holds each number at most once, and gives the newest first.
pub(super) struct Queue {
    numbers: Vec<usize>,
    is_waiting: Vec<bool>,
}

impl Queue {
    /// For the numbers below `count`.
    fn new(count: usize) -> Result<Self, Error> {
        Ok(Self { numbers: empty(count)?, is_waiting: table(false, count)? })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    fn push(&mut self, number: usize) {
        if !self.is_waiting[number] {
            self.is_waiting[number] = true;
            self.numbers.push(number);
        }
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        let number = self.numbers.pop()?;
        self.is_waiting[number] = false;
        Some(number)
    }
}
