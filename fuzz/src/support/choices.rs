//! A fuzzer's input, read as a row of decisions.

use std::ops::Range;

use super::common::Random;

/// Past the input's end, every choice is the first.
pub(crate) struct Choices<'a> {
    rest: &'a [u8],
    pub(crate) is_large: bool,
}

impl<'a> Choices<'a> {
    /// One input in 64 may ask for large shapes and lengths. Its hash decides that: the large ones reach the most
    /// code, so a fuzzer that could choose would spend all its time on them.
    pub(crate) fn new(input: &'a [u8]) -> Self {
        Self { rest: input, is_large: twox_hash::XxHash3_64::oneshot(input).is_multiple_of(64) }
    }

    /// The limit for this input.
    pub(crate) fn limit(&self, usual: usize, large: usize) -> usize {
        if self.is_large { large } else { usual.min(large) }
    }

    /// A [`size`](Self::size) up to the [`limit`](Self::limit).
    pub(crate) fn scaled(&mut self, usual: usize, large: usize) -> usize {
        self.size(self.limit(usual, large))
    }

    pub(crate) fn take(&mut self, most: usize) -> &'a [u8] {
        self.rest.split_off(..most.min(self.rest.len())).unwrap()
    }

    pub(crate) fn byte(&mut self) -> u8 {
        self.take(1).first().copied().unwrap_or(0)
    }

    /// 0 for a limit of 0.
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        let len = (usize::BITS - limit.saturating_sub(1).leading_zeros()).div_ceil(8);
        self.take(len as usize).iter().fold(0, |value, &byte| value << 8 | usize::from(byte))
            % limit.max(1)
    }

    /// Up to `most`, and small more often than large.
    pub(crate) fn size(&mut self, most: usize) -> usize {
        let limit = self.pick(&[4, 16, 40, 300, 1500, usize::MAX]);
        self.below(most.min(limit) + 1)
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub(crate) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    pub(crate) fn range(&mut self, len: usize) -> Range<usize> {
        let start = self.below(len);
        start..start + if self.one_in(8) { len - start } else { self.size(len - start) }
    }

    /// For bulk bytes, which the fuzzer need not steer one by one.
    pub(crate) fn random(&mut self) -> Random {
        Random(self.below(1 << 16) as u32)
    }

    /// `count` distinct numbers below `limit`: in a row, or scattered.
    pub(crate) fn subset(&mut self, count: usize, limit: usize) -> Vec<usize> {
        if self.one_in(2) {
            return self.random().choose(count, limit);
        }
        let first = self.below(limit);
        (first..first + count).map(|number| number % limit).collect()
    }

    pub(crate) fn pieces(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        self.parts(bytes.len()).into_iter().map(|part| bytes[part].to_vec()).collect()
    }

    /// `len` cut into parts, some of them empty.
    pub(crate) fn parts(&mut self, len: usize) -> Vec<Range<usize>> {
        let mut cuts: Vec<usize> =
            (0..self.below(6)).map(|_| self.below(len + 1)).chain([0, len]).collect();
        cuts.sort_unstable();
        cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}
