//! The words, or the frames, that wait for another visit.

use alloc::vec::Vec;

use super::ledger::table;
use crate::Error;

/// It holds each number at most once, and gives the newest first.
pub(super) struct Queue {
    numbers: Vec<usize>,
    is_waiting: Vec<bool>,
}

impl Queue {
    /// For the numbers below `count`.
    pub(super) fn new(count: usize) -> Result<Self, Error> {
        Ok(Self { numbers: Vec::new(), is_waiting: table(false, count)? })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    pub(super) fn push(&mut self, number: usize) {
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
