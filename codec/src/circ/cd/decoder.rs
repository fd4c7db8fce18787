//! The streaming decoder. Column t holds F2 frame t.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::notes::{Notes, c2_delay};
use super::rows::{BLOCK, POSITIONS, Residual, Rows, View, is_inverted};
use super::stage::Stage;
use super::{Cd, DELAY_FRAMES, F1_LEN, F2_LEN, Statistics};
use crate::arguments::{check_buffer, count_whole};
use crate::simd::Line;
use crate::{Error, scan};

/// The frames before the first whole word of each code.
const C1_LEAD: usize = 1;
const C2_LEAD: usize = 109;

/// From an F1 frame back to the C2 word that has this position of it.
fn reorder(position: usize) -> usize {
    if position < 12 { 0 } else { 2 }
}

fn f1_delay(position: usize) -> usize {
    reorder(position) + c2_delay(position)
}

/// Decodes F2 frames as they come, from [`Cd::decoder`]. It holds 32 KiB, and allocates only when it
/// is made. The output does not depend on how the frames are divided among the calls.
pub struct Decoder {
    cd: Cd,
    rows: Rows,
    notes: Box<Notes>,
    residual: Box<Residual>,
    /// For either layer's locator.
    scratch: Vec<Line>,
    /// Frames taken, up to `DELAY_FRAMES`.
    lead: usize,
    /// C2 words that were contradicted since the last that was accepted.
    contradictions: usize,
    statistics: Statistics,
}

impl Cd {
    /// Starts decoding a stream, at any frame of it.
    #[must_use]
    pub fn decoder(&self) -> Decoder {
        Decoder {
            cd: self.clone(),
            rows: Rows::new(),
            notes: Box::new(Notes::CLEAN),
            residual: Box::new([[0; BLOCK]; _]),
            scratch: alloc::vec![Line::ZERO; self.layers.c1.locator.scratch_lines()],
            lead: 0,
            contradictions: 0,
            statistics: Statistics::default(),
        }
    }
}

impl Decoder {
    /// Takes any number of F2 frames, and gives an F1 frame for each after the stream's first 111.
    /// Those go to the start of `f1`; it returns how many bytes they are.
    ///
    /// `erased` is as long as `f2`, and `unreliable` as `f1`, as in [`Cd::decode`].
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`], or [`Error::BufferLength`], also if `f1` is too short.
    pub fn push(
        &mut self,
        f2: &[u8],
        erased: Option<&[u8]>,
        f1: &mut [u8],
        mut unreliable: Option<&mut [u8]>,
    ) -> Result<usize, Error> {
        let frames = count_whole("F2 frames", F2_LEN, f2.len())?;
        let needed = frames.saturating_sub(DELAY_FRAMES - self.lead) * F1_LEN;
        check_buffer("F1 frames", needed, f1.len().min(needed))?;
        if let Some(flags) = erased {
            check_buffer("erasure flags", f2.len(), flags.len())?;
        }
        if let Some(flags) = &unreliable {
            check_buffer("reliability flags", f1.len(), flags.len())?;
        }

        let (mut taken, mut given) = (0, 0);
        while taken < frames {
            let columns = self.rows.advance(frames - taken);
            let input = taken * F2_LEN..(taken + columns.len()) * F2_LEN;
            let lead = self.lead;
            let after = |frames: usize| {
                columns.end.min(columns.start + frames.saturating_sub(lead))..columns.end
            };
            let output = given..given + after(DELAY_FRAMES).len() * F1_LEN;

            let any_erased =
                self.load(&columns, &f2[input.clone()], erased.map(|flags| &flags[input]));
            self.decode([C1_LEAD, C2_LEAD].map(after), any_erased)?;
            let flags = unreliable.as_mut().map(|flags| &mut flags[output.clone()]);
            self.store(&after(DELAY_FRAMES), &mut f1[output.clone()], flags);

            self.lead = DELAY_FRAMES.min(lead + columns.len());
            (taken, given) = (taken + columns.len(), output.end);
        }
        Ok(given)
    }

    /// The counts since the stream's start.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// Returns whether any of these columns' C1 words has a flagged byte.
    fn load(&mut self, columns: &Range<usize>, f2: &[u8], erased: Option<&[u8]>) -> bool {
        self.notes.clear(columns);
        self.rows.load(self.cd.backend(), View::new(columns, |_| 0), f2, |byte| byte);
        for (_, row) in self.rows.rows().iter_mut().enumerate().filter(|&(at, _)| is_inverted(at)) {
            row[columns.clone()].iter_mut().for_each(|byte| *byte = !*byte);
        }
        let mut any = self.notes.erased[columns.start - 1] != 0;
        for at in scan::nonzero(erased.unwrap_or_default()) {
            self.notes.erased[columns.start + at / F2_LEN] |= 1 << (at % F2_LEN);
            any = true;
        }
        any
    }

    fn decode(&mut self, [c1, c2]: [Range<usize>; 2], any_erased: bool) -> Result<(), Error> {
        let Self { cd, rows, notes, residual, scratch, statistics, .. } = self;
        let (layers, strategy) = (&*cd.layers, cd.strategy);
        let (layer, counts) = (&layers.c1, &mut statistics.c1);
        Stage { layer, strategy, rows, notes, counts, scratch, columns: c1 }
            .decode_c1(residual, any_erased)?;
        let (layer, counts) = (&layers.c2, &mut statistics.c2);
        Stage { layer, strategy, rows, notes, counts, scratch, columns: c2 }
            .decode_c2(residual, &mut self.contradictions)
    }

    fn store(&mut self, columns: &Range<usize>, f1: &mut [u8], mut flags: Option<&mut [u8]>) {
        if columns.is_empty() {
            return;
        }
        self.rows
            .store(self.cd.backend(), View::new(columns, f1_delay), f1, |byte| POSITIONS[byte]);
        if let Some(flags) = &mut flags {
            flags.fill(0);
        }
        let unreliable = &self.notes.unreliable;
        if scan::is_zero(bytemuck::cast_slice(&unreliable[columns.start - 2..columns.end])) {
            return;
        }
        for (frame, column) in columns.clone().enumerate() {
            if unreliable[column] | unreliable[column - 2] != 0 {
                let marks = POSITIONS.map(|at| (unreliable[column - reorder(at)] >> at & 1) as u8);
                self.statistics.unreliable_bytes +=
                    marks.iter().map(|&mark| u64::from(mark)).sum::<u64>();
                if let Some(flags) = &mut flags {
                    flags[frame * F1_LEN..][..F1_LEN].copy_from_slice(&marks);
                }
            }
        }
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("cd", &self.cd)
            .field("statistics", &self.statistics)
            .finish_non_exhaustive()
    }
}
