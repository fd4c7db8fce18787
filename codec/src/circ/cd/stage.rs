//! Decodes the words of one code in some columns: dirty ones are gathered, and done across lanes.

use core::convert::Infallible;
use core::ops::Range;

use super::F2_LEN;
use super::code::{Layer, PARITY_LEN};
use super::notes::{C2_LEN, Notes, c1_delay, c2_delay, interleave};
use super::rows::{BLOCK, Residual, Rows, View};
use super::statistics::Counts;
use super::strategy::{Failure, Grade, Mask, Strategy};
use crate::locator::{Errata, Tray};
use crate::simd::{LANES, LaneLocator, Limits, Line, REFUSED, set_bits};
use crate::{Error, scan};

/// So many contradictions in a row are a dropout. One wrong C1 word gives only every fourth.
const DROPOUT_WORDS: usize = 8;

pub(super) struct Stage<'a> {
    pub(super) layer: &'a Layer,
    pub(super) strategy: Strategy,
    pub(super) rows: &'a mut Rows,
    pub(super) notes: &'a mut Notes,
    pub(super) counts: &'a mut Counts,
    /// For the layer's locator.
    pub(super) scratch: &'a mut [Line],
    pub(super) columns: Range<usize>,
}

/// How far C2 has come. It must go in order, since one word's failure makes it wary of the next.
struct Progress<'a> {
    next: usize,
    /// Words that were contradicted since the last that was accepted.
    contradictions: &'a mut usize,
}

impl Stage<'_> {
    /// `any_erased` says whether any of the words has a flagged byte.
    pub(super) fn decode_c1(
        mut self,
        residual: &mut Residual,
        any_erased: bool,
    ) -> Result<(), Error> {
        let dirt = &mut [0; BLOCK][..self.columns.len()];
        if any_erased {
            for (dirt, column) in dirt.iter_mut().zip(self.columns.clone()) {
                *dirt = u8::from(self.notes.erased_in_c1(column) != 0);
            }
        }
        self.sift(c1_delay, residual, dirt, &mut |stage, tray| stage.c1_words(tray, any_erased))
    }

    pub(super) fn decode_c2(
        mut self,
        residual: &mut Residual,
        contradictions: &mut usize,
    ) -> Result<(), Error> {
        let (Range { start, end }, flagged) = (self.columns.clone(), &self.notes.flagged);
        let dirt = &mut [0; BLOCK][..end - start];
        if !scan::is_zero(&flagged[start - interleave(0)..end]) {
            (0..C2_LEN).for_each(|at| scan::or_into(dirt, &flagged[start - interleave(at)..]));
        }
        let progress = &mut Progress { next: start, contradictions };
        self.sift(c2_delay, residual, dirt, &mut |stage, tray| stage.c2_words(tray, progress))?;
        self.catch_up(end, progress);
        Ok(())
    }

    /// Gives `decode` the words that have `dirt` or are no codewords, numbered from the first column.
    #[inline]
    fn sift(
        &mut self,
        delay: fn(usize) -> usize,
        residual: &mut Residual,
        dirt: &mut [u8],
        decode: &mut dyn FnMut(&mut Self, &Tray<'_>),
    ) -> Result<(), Error> {
        self.rows.check(self.layer, View::new(&self.columns, delay), residual, dirt)?;
        self.counts.words += self.columns.len() as u64;
        if !scan::is_zero(dirt) {
            let (code, waiting) = (&self.layer.code, &mut [Line::ZERO; PARITY_LEN]);
            let mut tray = Tray::new(code.backend(), code.word_len(), waiting);
            let decode = &mut |tray: &Tray<'_>| {
                decode(self, tray);
                Ok::<(), Infallible>(())
            };
            let Ok(()) = tray.collect(0, dirt, residual.iter().map(|row| &row[..]), decode);
            let Ok(()) = tray.empty(decode);
        }
        Ok(())
    }

    fn c1_words(&mut self, tray: &Tray<'_>, any_erased: bool) {
        let (numbers, start, mut erasures) = (tray.numbers(), self.columns.start, [0; LANES]);
        if any_erased {
            self.scratch[..F2_LEN].fill(Line::ZERO);
            for (lane, number) in numbers.iter().enumerate() {
                for position in set_bits(self.notes.erased_in_c1(start + number).into()) {
                    self.scratch[position].0[lane] = 1;
                    erasures[lane] += 1;
                }
            }
        }
        let limits = Limits { budget: self.strategy.c1_budget(), ..Limits::NONE };
        let verdicts = self.layer.locator.locate(
            tray.residual(),
            numbers.len(),
            limits,
            any_erased,
            self.scratch,
        );
        self.mend(tray, c1_delay);

        let (Notes { grades, flagged, .. }, mut failed) = (&mut *self.notes, 0);
        for (lane, column) in numbers.iter().map(|number| start + number).enumerate() {
            let errors = Some(verdicts.0[lane]).filter(|&verdict| verdict != REFUSED);
            let in_burst =
                grades[column - 2] >= Grade::Guessed && grades[column - 1] >= Grade::Guessed;
            let grade = self.strategy.c1(errors, erasures[lane], in_burst);
            (grades[column], flagged[column]) =
                (grade, u8::from(self.strategy.matters_in_a_codeword(grade)));
            failed += u64::from(grade >= Grade::Failed);
        }
        self.counts.failed += failed;
    }

    /// The lanes do the words that need only their erasures filled. The rest are judged one by one.
    fn c2_words(&mut self, tray: &Tray<'_>, progress: &mut Progress<'_>) {
        let (numbers, start) = (tray.numbers(), self.columns.start);
        let in_lanes = LaneLocator::pays(self.layer.code.backend(), numbers.len());
        let mut filled = if in_lanes { self.fill_erasures(tray) } else { 0 };
        for (lane, column) in numbers.iter().map(|number| start + number).enumerate() {
            self.catch_up(column, progress);
            if filled >> lane & 1 == 0 || *progress.contradictions > 0 {
                filled &= !(1 << lane);
                self.c2_word(column, progress.contradictions);
            }
            progress.next = column + 1;
        }
        if filled != 0 {
            let kept: [u8; LANES] = core::array::from_fn(|lane| 0xff * (filled >> lane & 1) as u8);
            for line in &mut self.scratch[..C2_LEN] {
                line.0 = core::array::from_fn(|lane| line.0[lane] & kept[lane]);
            }
            self.mend(tray, c2_delay);
        }
    }

    /// Makes the strategy's first attempt, with no errors allowed. Returns the lanes that it mends.
    fn fill_erasures(&mut self, tray: &Tray<'_>) -> u64 {
        let (start, notes) = (self.columns.start, &*self.notes);
        let has_erased = !scan::is_zero(bytemuck::cast_slice(&notes.erased));
        let grades = &mut self.scratch[..C2_LEN];
        for (position, line) in grades.iter_mut().enumerate() {
            line.0 =
                tray.pick(&notes.grades[start - interleave(position)..]).map(|grade| grade as u8);
            if has_erased {
                for lane in set_bits(tray.lanes_where(line, Grade::Failed as u8)) {
                    line.0[lane] = notes.grade(start + tray.numbers()[lane], position) as u8;
                }
            }
        }
        let least = self.strategy.first_attempts(grades);
        for line in grades {
            line.0 = core::array::from_fn(|lane| u8::from(line.0[lane] >= least.0[lane]));
        }
        let (count, limits) = (tray.numbers().len(), Limits { errors: 0, ..Limits::NONE });
        let verdicts =
            self.layer.locator.locate(tray.residual(), count, limits, true, self.scratch);
        tray.lanes_where(&verdicts, 0) & !tray.lanes_where(&least, Strategy::NO_ATTEMPT)
    }

    /// Adds the errata in the scratch to the words.
    #[inline]
    fn mend(&mut self, tray: &Tray<'_>, delay: fn(usize) -> usize) {
        let (errata, mut changed) = (&self.scratch[..self.layer.code.word_len()], Line::ZERO);
        for (position, (row, line)) in self.rows.rows().iter_mut().zip(errata).enumerate() {
            tray.add(line, &mut row[self.columns.start - delay(position)..]);
            scan::or_into(&mut changed.0, &line.0);
        }
        self.counts.corrected += u64::from(tray.nonzero(&changed).count_ones());
    }

    /// While it is wary, even the clean words before `column` are judged.
    #[inline]
    fn catch_up(&mut self, column: usize, progress: &mut Progress<'_>) {
        while *progress.contradictions > 0 && progress.next < column {
            self.c2_word(progress.next, progress.contradictions);
            progress.next += 1;
        }
    }

    #[inline(never)]
    fn c2_word(&mut self, column: usize, contradictions: &mut usize) {
        let (rows, errata) = (self.rows.rows(), &mut Errata::new());
        let mut word: [u8; C2_LEN] = core::array::from_fn(|at| rows[at][column - c2_delay(at)]);
        let grades: [Grade; C2_LEN] = core::array::from_fn(|at| self.notes.grade(column, at));
        let result =
            self.strategy.c2(&self.layer.code, &word, &grades, *contradictions > 0, errata);
        let result = result.and_then(|()| {
            errata.iter().for_each(|(at, value)| word[at] ^= value);
            // Inside a long dropout filled with silence, every word is a codeword.
            let in_dropout = *contradictions >= DROPOUT_WORDS && scan::is_zero(&word);
            if in_dropout { Err(Failure::Contradicted) } else { Ok(()) }
        });
        match result {
            Ok(()) => {
                errata.iter().for_each(|(at, value)| rows[at][column - c2_delay(at)] ^= value);
                self.counts.corrected += u64::from(errata.len() > 0);
                *contradictions = 0;
                return;
            }
            Err(Failure::Flagged(mask)) => self.notes.unreliable[column] = mask,
            Err(Failure::Contradicted) => {
                self.notes.unreliable[column] = Mask::MAX;
                *contradictions = DROPOUT_WORDS.min(*contradictions + 1);
            }
        }
        self.counts.failed += 1;
    }
}
