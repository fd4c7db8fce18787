//! Finding the cheapest route for a matrix, with no more effort than its use repays.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Method, Route, dense, transform};
use crate::gf::MatrixView;
use crate::simd::isa::InstructionSet;
use crate::simd::program::steps::{self, Steps};
use crate::simd::program::{Cauchy, Pattern, Points, Recipe, schedule};
use crate::simd::scratch::{SCRATCH_BYTES, SMALL_SCRATCH_BYTES};

/// The cycles that a product must take in all, by its best route so far, to repay each search.
const STAGED_CYCLES: f32 = 2_500.0;
const TRANSFORM_CYCLES: f32 = 100_000.0;
/// No transform pays on a matrix with fewer rows or columns than this.
const MIN_TRANSFORM_SIDE: usize = 4;

/// What is known of a matrix and its use. A wrong `len` or `points` costs speed, never bytes.
#[derive(Clone, Copy)]
pub(crate) struct Hints<'a> {
    /// The bytes of each shard that it will be used on, in all.
    pub(crate) len: usize,
    /// If it may be a scaled Cauchy matrix.
    pub(crate) points: Option<&'a dyn Fn() -> Points>,
    /// Set if every task is this long, and the caller has little stack to spare.
    pub(crate) small_tasks: Option<usize>,
}

impl Hints<'_> {
    /// It will be used for good, and nothing else is known.
    pub(crate) const NONE: Self = Self { len: usize::MAX, points: None, small_tasks: None };
}

pub(in crate::simd) struct Search<'a> {
    set: InstructionSet,
    matrix: MatrixView<'a>,
    hints: Hints<'a>,
    /// What a route must beat. The dense route sets it, and is built only if it stands.
    bar: f32,
    /// Each cheaper than the one before, unless all are kept.
    found: Vec<Route>,
    keeps_all: bool,
}

impl<'a> Search<'a> {
    pub(in crate::simd) fn new(
        set: InstructionSet,
        matrix: MatrixView<'a>,
        hints: Hints<'a>,
    ) -> Self {
        let bar = dense::Layout::new(set.traits(), matrix, hints.len).cycles(set.traits());
        Self { set, matrix, hints, bar, found: Vec::new(), keeps_all: false }
    }

    /// `rebuild` is a code's encoder, and the ways to write this product in terms of it.
    pub(in crate::simd) fn cheapest(mut self, rebuild: Option<Rebuild<'_>>) -> Route {
        self.run(rebuild);
        self.found.pop().unwrap_or_else(|| Route::dense(self.set, self.matrix, self.hints.len))
    }

    /// Every route that there is, whatever it costs.
    #[cfg(any(test, feature = "__routes"))]
    pub(in crate::simd) fn all(mut self, rebuild: Option<Rebuild<'_>>) -> Vec<Route> {
        self.found.push(Route::dense(self.set, self.matrix, self.hints.len));
        (self.bar, self.keeps_all) = (f32::INFINITY, true);
        self.run(rebuild);
        self.found
    }

    fn run(&mut self, rebuild: Option<Rebuild<'_>>) {
        let size = (self.matrix.rows(), self.matrix.columns());
        if size.0.min(size.1) == 0 {
            return;
        }
        let pattern = Pattern::recognise(self.matrix);
        if let Some(pattern) = pattern {
            self.offer(Route::in_registers(self.set, pattern, size));
        }
        if let Some((encoder, recipes)) = rebuild.filter(|_| self.repays(STAGED_CYCLES)) {
            for recipe in recipes() {
                if let Some(route) = Route::staged(encoder, recipe, size, self.hints.len) {
                    self.offer(route);
                }
            }
        }
        let may_pay = pattern.is_none() && size.0.min(size.1) >= MIN_TRANSFORM_SIDE;
        let points = self.hints.points.filter(|_| may_pay && self.repays(TRANSFORM_CYCLES));
        if let Some(cauchy) = points.and_then(|points| Cauchy::recognise(self.matrix, &points())) {
            self.try_transforms(&cauchy);
        }
    }

    fn try_transforms(&mut self, cauchy: &Cauchy) {
        let (set, rows, columns) = (self.set, self.matrix.rows(), self.matrix.columns());
        for list in schedule::levels(cauchy).filter_map(|level| schedule::compile(cauchy, level)) {
            let scratch_rows = steps::rows(&list);
            let cycles = transform::cycles(set.traits(), &list, scratch_rows);
            if cycles < self.bar && self.has_room_for(scratch_rows) {
                let method = Method::Transform(Steps::new(list, columns, rows));
                self.offer(Route { set, rows, columns, cycles, method });
            }
        }
    }

    fn has_room_for(&self, scratch_rows: usize) -> bool {
        match self.hints.small_tasks {
            Some(len) => scratch_rows * len <= SMALL_SCRATCH_BYTES,
            None => scratch_rows * self.set.traits().step <= SCRATCH_BYTES,
        }
    }

    fn repays(&self, cycles: f32) -> bool {
        let registers = self.hints.len / self.set.traits().machine.register_bytes;
        self.bar * registers as f32 >= cycles
    }

    fn offer(&mut self, route: Route) {
        if route.cycles < self.bar {
            if !self.keeps_all {
                self.bar = route.cycles;
            }
            self.found.push(route);
        }
    }
}

pub(in crate::simd) type Rebuild<'a> = (&'a Arc<Route>, &'a dyn Fn() -> Vec<Recipe>);
