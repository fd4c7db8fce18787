//! The safe border of the kernel that locates errors in many words at once.

use alloc::vec::Vec;

use crate::gf::{self, Place, mul, quotient};
use crate::simd::border::job::Job;
pub(crate) use crate::simd::kernel::locate::REFUSED;
use crate::simd::kernel::locate::{Locate, Position};
use crate::simd::{Backend, Line};

/// Words at a time. A line holds one byte of each.
pub(crate) const LANES: usize = size_of::<Line>();

/// A word may have e errors and f erasures if e ≤ `errors` and 2e + f ≤ `budget`.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) errors: usize,
    pub(crate) budget: usize,
}

impl Limits {
    /// Whatever the code can do.
    pub(crate) const NONE: Self = Self { errors: usize::MAX, budget: usize::MAX };
}

struct Request {
    has_flags: bool,
    wants_errata: bool,
}

pub(crate) struct LaneLocator {
    backend: Backend,
    checks: usize,
    to_syndromes: Vec<u8>,
    positions: Vec<Position>,
    zero_point: Option<usize>,
    powers: Vec<u8>,
    /// The lines of scratch for the kernel's rows, and for its work.
    rows: usize,
    work: usize,
}

impl LaneLocator {
    /// For words over `places`. A word's *residual* is the bytes at `pivots` that have the same
    /// syndromes. Panics past 256 places, or unless there are 1 to 255 pivots.
    pub(crate) fn new(backend: Backend, places: &[Place], pivots: &[Place]) -> Self {
        let r = pivots.len();
        assert!(places.len() <= 256 && (1..256).contains(&r));
        let position = |&Place { point, multiplier }: &Place| Position {
            point,
            square: mul(point, point),
            scale: quotient(1, multiplier),
            scaled_point: quotient(point, multiplier),
        };
        let powers = |place: &Place| {
            let inverse = gf::inv(place.point).unwrap_or(0);
            (0..=r).map(move |exponent| gf::pow(inverse, exponent))
        };
        let checks = |index| pivots.iter().map(move |pivot| pivot.check(index));
        let [operand, elements] = backend.set.prepared_bytes();
        Self {
            backend,
            checks: r,
            to_syndromes: (0..r).flat_map(checks).collect(),
            positions: places.iter().map(position).collect(),
            zero_point: places.iter().position(|place| place.point == 0),
            powers: places.iter().flat_map(powers).collect(),
            rows: places.len().max(3 * r + 2),
            work: ((r + 1) * elements.max(2 * operand)).div_ceil(LANES),
        }
    }

    /// The lines that `locate` works in.
    pub(crate) fn scratch_lines(&self) -> usize {
        self.rows + self.work
    }

    /// Whether so many words are decoded sooner together than one by one.
    pub(crate) fn pays(backend: Backend, words: usize) -> bool {
        words >= 4 && backend.traits().machine.register_bytes >= 16
    }

    /// Decodes the first `count` words from their residuals, and returns the number of errors in
    /// each, or [`REFUSED`].
    ///
    /// `scratch` starts with a line for each position. With `has_flags`, those are not zero where a
    /// byte is erased. They end up with what to add to each word, which is nothing if it is refused.
    /// Lanes past `count` are left with any bytes. Panics if a length is wrong.
    pub(crate) fn locate(
        &self,
        residual: &[Line],
        count: usize,
        limits: Limits,
        has_flags: bool,
        scratch: &mut [Line],
    ) -> Line {
        self.run(residual, count, limits, Request { has_flags, wants_errata: true }, scratch)
    }

    /// As `locate` with no flags, for the verdicts alone.
    pub(crate) fn judge(
        &self,
        residual: &[Line],
        count: usize,
        limits: Limits,
        scratch: &mut [Line],
    ) -> Line {
        self.run(
            residual,
            count,
            limits,
            Request { has_flags: false, wants_errata: false },
            scratch,
        )
    }

    fn run(
        &self,
        residual: &[Line],
        count: usize,
        limits: Limits,
        Request { has_flags, wants_errata }: Request,
        scratch: &mut [Line],
    ) -> Line {
        assert!(residual.len() == self.checks && count <= LANES);
        assert!(!has_flags || self.positions.len() < 256);
        let (rows, work) = scratch[..self.scratch_lines()].split_at_mut(self.rows);
        let mut verdicts = Line::ZERO;
        let kernel = Locate {
            checks: self.checks,
            to_syndromes: &self.to_syndromes,
            positions: &self.positions,
            zero_point: self.zero_point,
            powers: &self.powers,
            max_errors: limits.errors.min(self.checks / 2) as u8,
            budget: limits.budget.min(self.checks) as u8,
            has_flags,
            wants_errata,
            residual: residual.as_ptr().cast(),
            rows: rows.as_mut_ptr().cast(),
            work: work.as_mut_ptr().cast(),
            verdicts: verdicts.0.as_mut_ptr(),
        };
        let lanes = count.next_multiple_of(self.backend.traits().machine.register_bytes);
        // SAFETY: `new` sized the tables and the scratch for this backend, the lengths were checked
        // above, and a line is whole registers.
        unsafe { self.backend.set.run(&kernel, &Job::over(lanes)) };
        verdicts
    }
}
