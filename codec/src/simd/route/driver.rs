//! Cuts a task into whole steps for its route, and edges.

use super::{Route, dense};
use crate::gf::MatrixView;
use crate::simd::Task;
use crate::simd::border::job::{Job, Mode, unlikely};
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::{InstructionSet, bypass_fence};

/// From this length on, aligning the main run to cache lines repays its extra edge.
const ALIGNING_LEN: usize = 4096;

/// Whether a route of this size can take the job as it is. Small calls skip the driver: even
/// copying the job shows in their time.
///
/// # Safety
///
/// The job must be valid for this size.
#[inline]
pub(in crate::simd) unsafe fn is_direct(
    job: &Job,
    (rows, columns): (usize, usize),
    step: usize,
) -> bool {
    let len = job.end - job.start;
    if len < step || rows == 0 || columns == 0 {
        return false;
    }
    if job.mode != Mode::Store && job.mode != Mode::Compare {
        unlikely();
        if job.mode == Mode::Bypass || len & (step - 1) != 0 {
            return false;
        }
    }
    // SAFETY: there is an input and an output.
    len < ALIGNING_LEN || unsafe { to_aligned(job, leader(job, rows, columns), step) == 0 }
}

/// The shard to align by: the first on the side that has more.
///
/// # Safety
///
/// The job must have an input and an output.
#[inline]
unsafe fn leader(job: &Job, rows: usize, columns: usize) -> *const u8 {
    // SAFETY: the caller vouches for both entries.
    unsafe { if rows >= columns { job.outputs.read() } else { job.inputs.read() } }
}

/// The bytes from the start of the range to a boundary in `shard`.
#[inline]
fn to_aligned(job: &Job, shard: *const u8, step: usize) -> usize {
    // No more than a step, which is all that an edge can cover; no less than a register.
    shard.addr().wrapping_add(job.start).wrapping_neg() & (CACHE_LINE - 1) & (step - 1)
}

/// Multiplies `matrix` by the task's inputs, by a route that was chosen for it. Returns false if a
/// comparison found a difference. Panics unless the three have one size.
#[inline]
pub(in crate::simd) fn run(matrix: MatrixView<'_>, route: &Route, task: &Task<'_>) -> bool {
    assert!(route.size() == (matrix.rows(), matrix.columns()));
    // SAFETY: `run_by` keeps the kernel contract for this size.
    run_by(route.set, matrix, task, &|job| unsafe { route.run(job) })
}

/// As [`run`], with no preparation.
#[inline(never)]
pub(in crate::simd) fn run_unprepared(
    set: InstructionSet,
    matrix: MatrixView<'_>,
    task: &Task<'_>,
) -> bool {
    // SAFETY: `run_by` keeps the kernel contract for this matrix.
    run_by(set, matrix, task, &|job| unsafe { dense::run_unprepared(set, matrix, job) })
}

/// As [`run`]. `route` is given only jobs that keep the kernel contract for a matrix of this size, and
/// none if that is empty.
#[inline]
pub(super) fn run_by(
    set: InstructionSet,
    matrix: MatrixView<'_>,
    task: &Task<'_>,
    route: &impl Fn(&Job) -> bool,
) -> bool {
    let size = (matrix.rows(), matrix.columns());
    let job = task.job(size);
    // SAFETY: the task makes the job valid for the matrix, but for the alignment that bypassing the cache
    // needs. Such a job is never direct.
    unsafe {
        if is_direct(job, size, set.traits().step) {
            route(job)
        } else {
            Driver { set, matrix, route, job }.run()
        }
    }
}

struct Driver<'a> {
    set: InstructionSet,
    matrix: MatrixView<'a>,
    route: &'a dyn Fn(&Job) -> bool,
    job: &'a Job,
}

/// The `unsafe` methods need a job from a live task of the matrix's size.
impl Driver<'_> {
    #[inline(never)]
    unsafe fn run(&self) -> bool {
        // SAFETY: each arm has the matrix that it asks for.
        unsafe {
            match (self.matrix.rows(), self.matrix.columns()) {
                (0, _) => true,
                (_, 0) => self.run_without_inputs(),
                _ => self.run_in_parts(),
            }
        }
    }

    /// The matrix must not be empty.
    unsafe fn run_in_parts(&self) -> bool {
        let (job, step) = (*self.job, self.set.traits().step);
        let to_aligned = |shard: *const u8| to_aligned(&job, shard, step);
        // SAFETY: the tables have these entries; the edges and the body lie within the range; the
        // body is whole steps, and bypasses the cache only if all outputs are aligned at its start.
        unsafe {
            let outputs = core::slice::from_raw_parts(job.outputs, self.matrix.rows());
            let long = job.end - job.start >= ALIGNING_LEN;
            let bypasses = long
                && job.mode == Mode::Bypass
                && outputs.iter().all(|&output| to_aligned(output) == to_aligned(outputs[0]));
            let head = match (long, bypasses) {
                (false, _) => 0,
                (true, true) => to_aligned(outputs[0]),
                (true, false) => to_aligned(leader(&job, outputs.len(), self.matrix.columns())),
            };
            let start = job.start + head;
            let end = start + ((job.end - start) & !(step - 1));
            let body = if bypasses { Job { start, end, ..job } } else { self.part(start, end) };

            let head_agrees = self.run_edge(job.start, start);
            let body_agrees = start == end || (self.route)(&body);
            if bypasses {
                bypass_fence();
            }
            head_agrees && body_agrees && self.run_edge(end, job.end)
        }
    }

    /// Runs less than a step, at either end of the range.
    #[inline]
    unsafe fn run_edge(&self, start: usize, end: usize) -> bool {
        if start == end {
            return true;
        }
        let (job, step) = (self.job, self.set.traits().step);
        assert!(end - start < step);
        // SAFETY: both ranges lie within the job's, and the route gets exactly one step.
        unsafe {
            // A whole step does some of the body's columns twice, which adding does not allow.
            if job.mode != Mode::Add && job.end - job.start >= step {
                let start = start.min(job.end - step);
                (self.route)(&self.part(start, start + step))
            } else {
                dense::run_short(self.set, self.matrix, &self.part(start, end))
            }
        }
    }

    /// A part of the job, which does not bypass the cache.
    #[inline]
    fn part(&self, start: usize, end: usize) -> Job {
        let mode = if self.job.mode == Mode::Bypass { Mode::Store } else { self.job.mode };
        Job { start, end, mode, ..*self.job }
    }

    /// An empty sum is zero.
    #[cold]
    unsafe fn run_without_inputs(&self) -> bool {
        let Job { outputs, addends, start, end, mode, .. } = *self.job;
        (0..self.matrix.rows()).all(|row| {
            // SAFETY: each output and addend is readable over the range, and an output writable unless it is compared.
            unsafe {
                let output = (*outputs.add(row)).wrapping_add(start);
                match mode {
                    Mode::Store | Mode::Bypass => output.write_bytes(0, end - start),
                    // The addend may be the output itself.
                    Mode::Add => {
                        output.copy_from((*addends.add(row)).wrapping_add(start), end - start)
                    }
                    Mode::Compare => {
                        return core::slice::from_raw_parts(output, end - start)
                            .iter()
                            .all(|&byte| byte == 0);
                    }
                }
                true
            }
        })
    }
}
