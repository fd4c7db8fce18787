//! Finding the cheapest route for a matrix, with no more effort than its use repays.

#[cfg(jit)]
mod generated;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::{Method, Route, dense, staged, transform};
use crate::gf::MatrixView;
use crate::program::steps::{self, Step, Steps};
use crate::program::sweeps::Sweeps;
use crate::program::{
    Cauchy, Pattern, Points, Program, Recipe, Recipes, build, candidates, schedule,
};
use crate::simd::isa::InstructionSet;
use crate::simd::kernel::interpret::MAX_WIDTH;
use crate::simd::kernel::scratch::{self, SCRATCH_BYTES, SMALL_SCRATCH_BYTES};

/// The cycles that a product must take in all, by its best route so far, to repay each search.
const TRANSFORM_CYCLES: f32 = 100_000.0;
/// Programs take a time to make that grows with the product's own: this is a number of registers.
const PROGRAM_REGISTERS: usize = if cfg!(fuzzing) { 64 } else { 8 << 10 };
const PROGRAM_CYCLES: f32 = if cfg!(fuzzing) { 0.0 } else { 1_000_000.0 };
/// No static transform pays on a matrix with fewer rows or columns than this.
const MIN_TRANSFORM_SIDE: usize = 4;
/// A heavier program is neither generated nor interpreted.
const MAX_WEIGHT: usize = 8_000;

/// What is known of a matrix and its use. A wrong `len` or `points` costs speed, never bytes.
#[derive(Clone, Copy)]
pub(crate) struct Hints<'a> {
    /// The bytes of each shard that it will be used on, in all.
    pub(crate) len: usize,
    /// If it may be a scaled Cauchy matrix.
    pub(crate) points: Option<&'a dyn Fn() -> Points>,
    /// Set if every task is this long, and the caller has little stack to spare.
    pub(crate) small_tasks: Option<usize>,
    pub(crate) purpose: Purpose,
    /// If it is one.
    pub(crate) rebuild: Option<Rebuild<'a>>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Purpose {
    Plain,
    /// Checksums may be asked of it too.
    Sums,
    /// It runs on a coroutine's stack, which has no room for scratch rows.
    LittleStack,
}

impl Hints<'_> {
    /// It will be used for good, and nothing else is known.
    pub(crate) const NONE: Self = Self {
        len: usize::MAX,
        points: None,
        small_tasks: None,
        purpose: Purpose::Plain,
        rebuild: None,
    };
}

/// A code's encoder, and the ways to write a product in terms of it.
#[derive(Clone, Copy)]
pub(crate) struct Rebuild<'a> {
    pub(in crate::simd) encoder: &'a Arc<Route>,
    pub(in crate::simd) recipes: Recipes<'a>,
}

pub(in crate::simd) struct Search<'a> {
    set: InstructionSet,
    matrix: MatrixView<'a>,
    hints: Hints<'a>,
    generates: bool,
    /// What a route must beat. The dense route sets it, and is built only if it stands.
    bar: f32,
    /// Each cheaper than the one before, unless all are kept.
    found: Vec<Route>,
    keeps_all: bool,
    /// The lightest that the matrix's structure gives.
    program: Option<Program>,
}

impl<'a> Search<'a> {
    /// `generates` says whether it may generate code.
    pub(in crate::simd) fn new(
        set: InstructionSet,
        matrix: MatrixView<'a>,
        hints: Hints<'a>,
        generates: bool,
    ) -> Self {
        let bar = dense::Layout::new(set, matrix, hints.len).cycles(set);
        Self {
            set,
            matrix,
            hints,
            generates,
            bar,
            found: Vec::new(),
            keeps_all: false,
            program: None,
        }
    }

    /// Whether it may go as far as programs, which takes long enough to be worth remembering.
    pub(in crate::simd) fn is_thorough(&self) -> bool {
        self.registers() >= PROGRAM_REGISTERS && self.repays(PROGRAM_CYCLES)
    }

    pub(in crate::simd) fn cheapest(mut self) -> Route {
        self.run();
        let route = self.take_best();
        Route {
            #[cfg(jit_sums)]
            summing: self.summing(),
            program: self.program.filter(|_| self.hints.rebuild.is_none()),
            ..route
        }
    }

    /// Every route that there is, whatever it costs.
    pub(in crate::simd) fn all(mut self) -> Vec<Route> {
        self.found.push(Route::dense(self.set, self.matrix, self.hints.len));
        (self.bar, self.keeps_all) = (f32::INFINITY, true);
        self.run();
        self.found
    }

    /// If all are kept, it gives a dense route of its own instead.
    fn take_best(&mut self) -> Route {
        let best = self.found.pop_if(|_| !self.keeps_all);
        best.unwrap_or_else(|| Route::dense(self.set, self.matrix, self.hints.len))
    }

    fn size(&self) -> (usize, usize) {
        (self.matrix.rows(), self.matrix.columns())
    }

    fn run(&mut self) {
        let (size, side) = (self.size(), self.size().0.min(self.size().1));
        if side == 0 {
            return;
        }
        let pattern = Pattern::recognise(self.matrix);
        if let Some(pattern) = pattern {
            self.offer(Route::in_registers(self.set, pattern, size));
        }
        let len = self.hints.len;
        if staged::repays(self.set, self.matrix, len) {
            self.for_each_recipe(|search, encoder, recipe| {
                if let Some(route) = Route::staged(encoder, recipe, size, len, search.bar) {
                    search.offer(route);
                }
            });
        }
        // Without generated code, a program is of use only where a transform might be.
        let transforms =
            pattern.is_none() && side >= MIN_TRANSFORM_SIDE && self.repays(TRANSFORM_CYCLES);
        let programs = self.is_thorough() && (self.generates || transforms);
        let wants_points = transforms || (programs && pattern.is_none() && side > 1);
        let points = self.hints.points.filter(|_| wants_points).map(|points| points());
        let cauchy = points.as_ref().and_then(|points| Cauchy::recognise(self.matrix, points));
        let schedules = self.try_transforms(cauchy.iter().flat_map(schedule::all), transforms);
        if programs {
            let mut programs =
                Vec::from_iter(pattern.and_then(|pattern| build::of_pattern(pattern, size)));
            programs.extend(
                cauchy.iter().flat_map(|cauchy| candidates::of_cauchy(cauchy, &schedules, size)),
            );
            let (traits, inputs) = (self.set.traits(), (size.1, points.as_ref()));
            self.for_each_recipe(|_, encoder, recipe| {
                if let Some(encoder) = &encoder.program {
                    assert!(recipe.fits(encoder.size(), size));
                    let (machine, group) = (&traits.machine, traits.group());
                    programs.extend(candidates::of_recipe(
                        machine,
                        (recipe, encoder),
                        inputs,
                        group,
                    ));
                }
            });
            self.try_programs(programs);
        }
    }

    /// Shows each of a rebuild's recipes, with the encoder that it is for.
    fn for_each_recipe(&mut self, mut visit: impl FnMut(&mut Self, &Arc<Route>, &Recipe<'_>)) {
        let Some(Rebuild { encoder, recipes }) = self.hints.rebuild else { return };
        _ = recipes(self.matrix, &mut |recipe| {
            visit(self, encoder, recipe);
            ControlFlow::Continue(())
        });
    }

    /// Offers them to the static kernel if `runs` is set, and returns those that may make a good
    /// program.
    fn try_transforms(
        &mut self,
        schedules: impl Iterator<Item = Vec<Step>>,
        runs: bool,
    ) -> Vec<Vec<Step>> {
        /// A program saves the stores, and the products of absent shards.
        const MOST_GAIN: f32 = 4.0;
        let mut promising = Vec::new();
        for list in schedules {
            let scratch_rows = steps::rows(&list);
            let cycles = transform::cycles(self.set.traits(), &list, scratch_rows);
            if runs && cycles < self.bar && self.has_room_for(scratch_rows) {
                let (rows, columns) = self.size();
                self.offer_method(
                    Method::Transform(Steps::new(list.clone(), columns, rows)),
                    cycles,
                );
            }
            if cycles < MOST_GAIN * self.bar {
                promising.push(list);
            }
        }
        promising
    }

    fn try_programs(&mut self, programs: Vec<Program>) {
        let traits = self.set.traits();
        let programs = candidates::finalists(&traits.machine, programs, MAX_WEIGHT);
        for sweeps in programs.iter().filter_map(Sweeps::new) {
            let rows = sweeps.scratch_rows() + self.size().0;
            let width = scratch::width(rows, traits.step, MAX_WIDTH);
            // Its table of rows takes stack too.
            if self.has_room_for(rows) && self.hints.small_tasks.is_none() {
                let cycles = sweeps.cycles(&traits.machine, width / traits.machine.register_bytes);
                self.offer_method(Method::Interpreted(sweeps), cycles);
            }
        }
        #[cfg(jit)]
        if self.generates {
            self.try_generating(&programs);
        }
        self.program = programs.into_iter().next();
    }

    fn has_room_for(&self, scratch_rows: usize) -> bool {
        match self.hints.small_tasks {
            _ if self.hints.purpose == Purpose::LittleStack => false,
            Some(len) => scratch_rows * len <= SMALL_SCRATCH_BYTES,
            None => scratch_rows * self.set.traits().step <= SCRATCH_BYTES,
        }
    }

    fn registers(&self) -> usize {
        self.hints.len >> self.set.traits().machine.register_bytes.trailing_zeros()
    }

    fn repays(&self, cycles: f32) -> bool {
        self.bar * self.registers() as f32 >= cycles
    }

    fn offer_method(&mut self, method: Method, cycles: f32) {
        self.offer(Route::new(self.set, self.size(), method, cycles));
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
