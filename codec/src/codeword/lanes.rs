//! Many words at once, one in each SIMD lane: a row holds the same byte of each.
//!
//! The code's checks can be solved for any r of its points, the *pivots*. Adding to their rows what
//! the other rows predict leaves a residual that is zero for a codeword. The parity positions are
//! the plain choice. The points below r, whether the word has them or not, let an additive FFT do
//! the work; encoding then takes a second, r × r product.

use alloc::vec::Vec;

use super::systematic;
use crate::gf::Place;
use crate::program::Points;
use crate::simd::{Hints, Inputs, LaneLocator, Line, Outputs, Product, Task, slots};
use crate::{Backend, Error};

/// Words at a time: a whole step of every backend.
pub(super) const WIDTH: usize = 128;

const HINTS: Hints<'_> = Hints { small_tasks: Some(WIDTH), ..Hints::NONE };

pub(super) type Row = [u8; WIDTH];

/// Room for every row that `Lanes` can ask for. The few lines more let a residual of 64 rows lie
/// beside the locator's own, on most backends.
pub(super) type Scratch = [Line; SCRATCH_LINES];
const SCRATCH_LINES: usize = 256 * ROW_LINES + 8;
const ROW_LINES: usize = WIDTH / size_of::<Line>();
/// With more parity, a tray would not fit the stack.
pub(super) const MAX_TRAY_CHECKS: usize = 64;

#[inline]
pub(super) fn as_rows(lines: &mut [Line]) -> &mut [Row] {
    bytemuck::cast_slice_mut::<Line, u8>(lines).as_chunks_mut().0
}

pub(super) struct Lanes {
    /// For each position of the word, and then for each pivot that it lacks.
    is_pivot: Vec<bool>,
    predict: Product,
    /// From the residual of a word with zero parity to its parity, unless that is the same.
    finish: Option<Product>,
    /// Unless it would not fit the scratch.
    locator: Option<LaneLocator>,
}

impl Lanes {
    pub(super) fn new(backend: Backend, places: &[Place], is_parity: &[bool]) -> Self {
        let (lanes, pivots) = Self::cheapest(backend, places, is_parity);
        let locator =
            (pivots.len() <= MAX_TRAY_CHECKS).then(|| LaneLocator::new(backend, places, &pivots));
        let fits = |locator: &LaneLocator| {
            locator.scratch_lines() + pivots.len() * ROW_LINES <= SCRATCH_LINES
        };
        Self { locator: locator.filter(fits), ..lanes }
    }

    /// With its pivots.
    fn cheapest(backend: Backend, places: &[Place], is_parity: &[bool]) -> (Self, Vec<Place>) {
        let parity = select(places, is_parity, true);
        let plain = Self::with_pivots(backend, places, is_parity.to_vec());

        let mut extended = places.to_vec();
        let lacking =
            (0..parity.len() as u8).filter(|&x| places.iter().all(|place| place.point != x));
        extended.extend(lacking.map(|point| Place { point, multiplier: 1 }));
        // The second product needs rows to write to.
        if extended.len() < 2 * parity.len() {
            return (plain, parity);
        }
        let is_pivot =
            extended.iter().map(|place| usize::from(place.point) < parity.len()).collect();
        let mut aligned = Self::with_pivots(backend, &extended, is_pivot);
        let pivots = select(&extended, &aligned.is_pivot, true);
        let finish = systematic::matrix(&parity, &pivots);
        aligned.finish = Some(Product::new(backend, finish, (parity.len(), parity.len()), HINTS));
        if aligned.cycles() < plain.cycles() { (aligned, pivots) } else { (plain, parity) }
    }

    fn with_pivots(backend: Backend, places: &[Place], is_pivot: Vec<bool>) -> Self {
        let [pivots, others] = [true, false].map(|wanted| select(places, &is_pivot, wanted));
        let matrix = systematic::matrix(&pivots, &others);
        let points_of = |places: &[Place]| places.iter().map(|place| place.point).collect();
        let points = || Points { inputs: points_of(&others), outputs: points_of(&pivots) };
        let hints = Hints { points: Some(&points), ..HINTS };
        let predict = Product::new(backend, matrix, (pivots.len(), others.len()), hints);
        Self { is_pivot, predict, finish: None, locator: None }
    }

    /// At least the word's length, and at most 256.
    pub(super) fn rows(&self) -> usize {
        self.is_pivot.len()
    }

    /// An estimate of the cycles that encoding `WIDTH` words takes.
    pub(super) fn cycles(&self) -> usize {
        self.predict.cycles(WIDTH) + self.finish.as_ref().map_or(0, |finish| finish.cycles(WIDTH))
    }

    /// It takes the residual, and fits what `set_residual_aside` leaves.
    pub(super) fn locator(&self) -> Option<&LaneLocator> {
        self.locator.as_ref()
    }

    /// Turns words, with zeros in the rows past them, into their residuals, and lists those rows.
    #[inline]
    pub(super) fn residual<'r>(
        &self,
        rows: &'r mut [Row],
    ) -> Result<impl Iterator<Item = &'r Row>, Error> {
        self.add_prediction(rows)?;
        Ok(rows.iter().zip(&self.is_pivot).filter(|&(_, &is)| is).map(|(row, _)| row))
    }

    /// Moves the rows that `residual` listed to the end. Returns the lines before them, and them.
    pub(super) fn set_residual_aside<'s>(
        &self,
        scratch: &'s mut Scratch,
    ) -> (&'s mut [Line], &'s [Row]) {
        let kept = self.pack(as_rows(scratch), true).len();
        let (free, residual) = scratch.split_at_mut(SCRATCH_LINES - kept * ROW_LINES);
        (free, as_rows(residual))
    }

    /// Given words with zeros in every row but the data's, returns rows that hold their parity.
    #[inline]
    pub(super) fn parity<'r>(&self, rows: &'r mut [Row]) -> Result<&'r mut [Row], Error> {
        self.add_prediction(rows)?;
        if let Some(finish) = &self.finish {
            self.run_finish(finish, rows)?;
        }
        Ok(self.pack(rows, self.finish.is_none()))
    }

    /// Moves the last r rows that are pivots, or that are not, to the end of `rows`.
    fn pack<'r>(&self, rows: &'r mut [Row], pivots: bool) -> &'r mut [Row] {
        let first = rows.len() - self.predict.matrix().rows();
        let chosen = (0..self.rows()).rev().filter(|&row| self.is_pivot[row] == pivots);
        for (to, from) in (first..rows.len()).rev().zip(chosen).filter(|(to, from)| to != from) {
            rows[to] = rows[from];
        }
        &mut rows[first..]
    }

    #[inline(never)]
    fn add_prediction(&self, rows: &mut [Row]) -> Result<(), Error> {
        let [room] = &mut slots();
        let (read, written) = room.split_at_mut(self.predict.matrix().columns());
        let (mut others, mut pivots) = (Inputs::new(read), Outputs::new(written));
        for (row, &is_pivot) in rows.iter_mut().zip(&self.is_pivot) {
            if is_pivot { pivots.push(0, row) } else { others.push(0, row) }
        }
        self.predict.run(Task::add(&others, &mut pivots)?);
        Ok(())
    }

    #[inline(never)]
    fn run_finish(&self, finish: &Product, rows: &mut [Row]) -> Result<(), Error> {
        let [room] = &mut slots();
        let (read, written) = room.split_at_mut(finish.matrix().columns());
        let (mut residual, mut parity) = (Inputs::new(read), Outputs::new(written));
        let mut unused = self.rows() - 2 * finish.matrix().rows();
        for (row, &is_pivot) in rows.iter_mut().zip(&self.is_pivot) {
            if is_pivot {
                residual.push(0, row);
            } else if unused > 0 {
                unused -= 1;
            } else {
                parity.push(0, row);
            }
        }
        finish.run(Task::store(&residual, &mut parity)?);
        Ok(())
    }
}

fn select(places: &[Place], flags: &[bool], wanted: bool) -> Vec<Place> {
    places.iter().zip(flags).filter(|&(_, &flag)| flag == wanted).map(|(&place, _)| place).collect()
}
