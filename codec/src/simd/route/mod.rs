//! The ways to compute a matrix product, and the search for the cheapest.
//!
//! A route is derived from the coefficients themselves, so it cannot give other bytes than the
//! dense route. Its cost is in cycles, for one register's worth of every shard.

/// Evaluates `$body` with the constant `$name` equal to `$value`, which must be one of those listed.
macro_rules! specialize {
    ($name:ident = $value:expr, [$($case:literal)*], $body:expr) => {
        match $value {
            $($case => { const $name: usize = $case; $body })*
            _ => unreachable!(),
        }
    };
}

pub(super) mod dense;
pub(super) mod driver;
mod pass;
mod registers;
mod search;
pub(super) mod staged;
mod transform;

use alloc::boxed::Box;

pub(super) use search::Search;
pub(crate) use search::{Hints, Purpose, Rebuild};

use super::isa::InstructionSet;
#[cfg(jit)]
use super::jit::{Generated, MAX_SPILL_BYTES};
use super::kernel::interpret::Interpret;
use super::kernel::transform::Transform;
use crate::gf::MatrixView;
use crate::program::steps::Steps;
use crate::program::sweeps::Sweeps;
use crate::program::{Pattern, Program};
use crate::simd::border::job::Job;
#[cfg(jit)]
use crate::simd::kernel::scratch::with_bytes;
use crate::simd::kernel::scratch::{self, Rows, SPARING_SCRATCH_BYTES};
use dense::DenseRoute;
use pass::Pass;
use staged::Staged;

/// So little stack needs no probe for the guard page.
#[cfg(jit)]
const FEW_SPILL_BYTES: usize = 2048;

pub(super) struct Route {
    set: InstructionSet,
    rows: usize,
    columns: usize,
    cycles: f32,
    method: Method,
    /// If it is an encoder with a structure, for its rebuilds to build on.
    program: Option<Program>,
    /// If checksums may be asked of it, and one loop can give them too.
    #[cfg(jit_sums)]
    pub(super) summing: Option<super::jit::Summing>,
}

// A plain tag is quicker to test than one hidden in a field.
#[repr(u8)]
enum Method {
    /// Works for any matrix.
    Dense(DenseRoute),
    Registers(Pattern, Pass),
    Transform(Steps),
    Interpreted(Sweeps),
    Staged(Box<Staged>),
    #[cfg(jit)]
    Generated(Generated),
    /// Generated code that does half a cache line at a time, and a route for the jobs that this does
    /// not suit.
    #[cfg(jit)]
    HalfLines(Box<HalfLines>),
}

#[cfg(jit)]
struct HalfLines {
    halved: Route,
    whole: Route,
}

#[cfg(jit)]
impl HalfLines {
    /// # Safety
    ///
    /// The job must be valid for the routes.
    #[inline(never)]
    unsafe fn choose(&self, job: &Job) -> &Route {
        // SAFETY: so its tables have the routes' size.
        if unsafe { job.needs_whole_lines(self.halved.size()) } {
            &self.whole
        } else {
            &self.halved
        }
    }
}

impl Route {
    fn new(
        set: InstructionSet,
        (rows, columns): (usize, usize),
        method: Method,
        cycles: f32,
    ) -> Self {
        Self {
            set,
            rows,
            columns,
            cycles,
            method,
            program: None,
            #[cfg(jit_sums)]
            summing: None,
        }
    }

    /// For use on `len` bytes of each shard in all.
    pub(super) fn dense(set: InstructionSet, matrix: MatrixView<'_>, len: usize) -> Self {
        let layout = dense::Layout::new(set, matrix, len);
        let method = Method::Dense(DenseRoute::new(set, matrix, layout));
        let cycles = layout.cycles(set);
        Self::new(set, (matrix.rows(), matrix.columns()), method, cycles)
    }

    /// Panics unless the pattern allows this size.
    pub(super) fn in_registers(
        set: InstructionSet,
        pattern: Pattern,
        (rows, columns): (usize, usize),
    ) -> Self {
        let method = Method::Registers(pattern, registers::pass(set, pattern, rows, columns));
        let cycles = registers::cycles(set, pattern, rows, columns);
        Self::new(set, (rows, columns), method, cycles)
    }

    /// Its numbers of outputs and inputs.
    #[inline]
    pub(super) fn size(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    #[inline]
    pub(super) fn cycles(&self) -> f32 {
        self.cycles
    }

    pub(super) fn name(&self) -> &'static str {
        match self.method {
            Method::Dense(_) => "dense",
            Method::Registers(Pattern::Horner, _) => "horner",
            Method::Registers(Pattern::Tree, _) => "tree",
            Method::Registers(Pattern::Fft4, _) => "fft4",
            Method::Transform(_) => "transform",
            Method::Interpreted(_) => "interpreted",
            Method::Staged(_) => "staged",
            #[cfg(jit)]
            Method::Generated(_) => "generated",
            #[cfg(jit)]
            Method::HalfLines(_) => "half lines",
        }
    }

    /// Whether any of it is generated code.
    pub(super) fn is_generated(&self) -> bool {
        match &self.method {
            Method::Staged(route) => route.encoder().is_generated(),
            #[cfg(jit)]
            Method::Generated(_) | Method::HalfLines(_) => true,
            _ => false,
        }
    }

    /// Returns false if a comparison found a difference.
    ///
    /// # Safety
    ///
    /// The route must have an input and an output. The job must keep the kernel contract for its size.
    #[inline]
    pub(super) unsafe fn run(&self, job: &Job) -> bool {
        // SAFETY: each method asks for what the caller vouches for.
        unsafe {
            match &self.method {
                Method::Dense(route) => route.run(job),
                Method::Registers(_, pass) => pass.run(job),
                #[cfg(jit)]
                Method::Generated(kernel) => match kernel.spill_bytes() {
                    0 => kernel.run(job, core::ptr::null_mut()),
                    1..=FEW_SPILL_BYTES => {
                        with_bytes::<FEW_SPILL_BYTES, _>(|spills| kernel.run(job, spills))
                    }
                    _ => with_bytes::<MAX_SPILL_BYTES, _>(|spills| kernel.run(job, spills)),
                },
                #[cfg(jit)]
                Method::HalfLines(routes) => routes.choose(job).run(job),
                _ => self.run_with_scratch(job),
            }
        }
    }

    /// # Safety
    ///
    /// As `run`, and the route must need scratch.
    #[inline(never)]
    unsafe fn run_with_scratch(&self, job: &Job) -> bool {
        let (step, len) = (self.set.traits().step, job.end - job.start);
        // SAFETY: the caller vouches for the job, and the scratch is what this method needs.
        Rows::with(self.scratch_rows(), step, len, |scratch| unsafe { self.run_in(job, scratch) })
    }

    /// The longest job that takes no more than `SPARING_SCRATCH_BYTES`. It may be 0.
    #[inline]
    pub(super) fn sparing_len(&self) -> usize {
        let (rows, step) = (self.scratch_rows(), self.set.traits().step);
        if rows == 0 || rows * scratch::width(rows, step, usize::MAX) <= SPARING_SCRATCH_BYTES {
            return usize::MAX;
        }
        (SPARING_SCRATCH_BYTES / rows) & !(step - 1)
    }

    fn scratch_rows(&self) -> usize {
        match &self.method {
            Method::Dense(_) | Method::Registers(..) => 0,
            Method::Transform(steps) => steps.rows(),
            Method::Interpreted(sweeps) => sweeps.scratch_rows() + self.rows,
            Method::Staged(route) => route.scratch_rows(),
            #[cfg(jit)]
            Method::Generated(kernel) => kernel.spill_bytes().div_ceil(self.set.traits().step),
            #[cfg(jit)]
            Method::HalfLines(routes) => {
                routes.halved.scratch_rows().max(routes.whole.scratch_rows())
            }
        }
    }

    /// # Safety
    ///
    /// As `run`, and `scratch` must have `scratch_rows()` rows, whole steps wide.
    unsafe fn run_in(&self, job: &Job, scratch: Rows) -> bool {
        // SAFETY: each method asks for what the caller vouches for.
        unsafe {
            match &self.method {
                Method::Dense(_) | Method::Registers(..) => self.run(job),
                Method::Transform(steps) => self.set.run(&Transform { steps, scratch }, job),
                Method::Interpreted(sweeps) => self.set.run(&Interpret { sweeps, scratch }, job),
                Method::Staged(route) => route.run(job, scratch),
                #[cfg(jit)]
                Method::Generated(kernel) => kernel.run(job, scratch.row(0)),
                #[cfg(jit)]
                Method::HalfLines(routes) => routes.choose(job).run_in(job, scratch),
            }
        }
    }
}
