//! A matrix, with the cheapest known route for multiplying shards by it.

#[cfg(jit)]
mod cache;
mod fresh;
mod once;
mod pieces;
mod slices;
mod summing;
mod tiles;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub(crate) use pieces::{NextPiece, expect_soon};

use super::route::{Hints, Rebuild, Route, Search};
use super::{Backend, Task};
use crate::gf::MatrixView;
use crate::program::Recipes;
use crate::scan;
use crate::simd::route::driver;

pub(crate) struct Product {
    backend: Backend,
    /// The backend's, kept at hand for small calls.
    step: usize,
    /// Likewise, the route's.
    sparing_len: usize,
    coefficients: Vec<u8>,
    route: Arc<Route>,
}

impl Product {
    pub(crate) fn new(
        backend: Backend,
        coefficients: Vec<u8>,
        (rows, columns): (usize, usize),
        hints: Hints<'_>,
    ) -> Self {
        let matrix = MatrixView::new(&coefficients, rows, columns);
        let generates = backend.can_generate();
        let search = Search::new(backend.set, matrix, hints, generates);
        let route = match search.is_thorough() {
            #[cfg(jit)]
            true => {
                let key = cache::Key {
                    set: backend.set,
                    generates,
                    size: (rows, columns),
                    small_tasks: hints.small_tasks,
                    purpose: hints.purpose,
                    encoder_is_generated: hints
                        .rebuild
                        .map(|rebuild| rebuild.encoder.is_generated()),
                };
                cache::route(key, &coefficients, || search.cheapest())
            }
            _ => Arc::new(search.cheapest()),
        };
        Self {
            backend,
            step: backend.traits().step,
            sparing_len: route.sparing_len(),
            coefficients,
            route,
        }
    }

    /// The same product by every route there is.
    pub(crate) fn alternatives(&self, hints: Hints<'_>) -> Vec<Self> {
        let routes =
            Search::new(self.backend.set, self.matrix(), hints, self.backend.can_generate()).all();
        let by = |route: Route| Self {
            sparing_len: route.sparing_len(),
            coefficients: self.coefficients.clone(),
            route: Arc::new(route),
            ..*self
        };
        routes.into_iter().map(by).collect()
    }

    pub(crate) fn route_name(&self) -> &'static str {
        self.route.name()
    }

    /// For a rebuild in the code that this product encodes.
    #[inline]
    pub(crate) fn rebuild_by<'a>(&'a self, recipes: Recipes<'a>) -> Rebuild<'a> {
        Rebuild { encoder: &self.route, recipes }
    }

    pub(crate) fn is_generated(&self) -> bool {
        self.route.is_generated()
    }

    #[inline]
    pub(crate) fn backend(&self) -> Backend {
        self.backend
    }

    #[inline]
    pub(crate) fn coefficients(&self) -> &[u8] {
        &self.coefficients
    }

    #[inline]
    pub(crate) fn matrix(&self) -> MatrixView<'_> {
        let (rows, columns) = self.route.size();
        MatrixView::new(&self.coefficients, rows, columns)
    }

    /// An estimate of the cycles that `len` columns take.
    #[inline]
    pub(crate) fn cycles(&self, len: usize) -> usize {
        let registers = len >> self.backend.traits().machine.register_bytes.trailing_zeros();
        (self.route.cycles() * registers as f32) as usize
    }

    /// Returns false if the task is a comparison and found a difference. Panics unless the task has
    /// an input for each column and an output for each row.
    pub(crate) fn run(&self, task: Task<'_>) -> bool {
        let (job, route) = (task.job(self.route.size()), &*self.route);
        // SAFETY: the task makes the job valid for the route, and a direct one keeps the kernel contract.
        unsafe {
            if driver::is_direct(job, route.size(), self.step) && !self.backend.bypasses_cache() {
                route.run(job)
            } else {
                self.run_by_driver(task)
            }
        }
    }

    /// As [`run`](Self::run) for a task that stores, from a caller that has a large frame of its own. The few routes
    /// with the most scratch rows then run in short parts, or give way to the dense kernel.
    #[inline]
    fn run_sparingly(&self, mut task: Task<'_>) {
        match self.sparing_len {
            0 => _ = driver::run_unprepared(self.backend.set, self.matrix(), &task),
            most if most >= task.len() => _ = driver::run(self.matrix(), &self.route, &task),
            most => scan::pieces(0..task.len(), most)
                .for_each(|part| _ = driver::run(self.matrix(), &self.route, &task.storing(part))),
        }
    }

    #[inline(never)]
    fn run_by_driver(&self, task: Task<'_>) -> bool {
        driver::run(self.matrix(), &self.route, &self.backend.for_caller(task))
    }
}
