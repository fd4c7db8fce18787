//! Spreading work over threads with rayon: one large stripe by byte range, or a batch of stripes.
//!
//! The bytes are the same as from the serial calls. Work too small to repay waking a thread stays
//! on the calling thread, and does not start rayon's global pool. On larger work the calling
//! thread takes the place of one of the pool's; handing that out allocates a little.
//!
//! ```
//! use shardweave::parallel::Threads;
//! use shardweave::ReedSolomon;
//!
//! let codec = ReedSolomon::new(10, 4)?;
//! let mut stripe = codec.split(&vec![7; 10 << 20])?;
//! Threads::current().encode_stripe(&codec, &mut stripe)?;
//! codec.verify_stripe(&stripe)?;
//! # Ok::<(), shardweave::Error>(())
//! ```

mod wide;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_queue::SegQueue;
use rayon::Scope;
pub use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::simd::{Product, Task};
use crate::stripe::Runner;
use crate::{Error, RebuildPlan, ReedSolomon, Shards, ShardsMut};

/// The least work for each thread, in cycles, that repays waking it.
const THREAD_WORK: usize = if cfg!(fuzzing) { 300 } else { 300_000 };
/// What memory moves in a cycle.
const BYTES_PER_CYCLE: usize = 10;
/// Pieces start a whole number of pages apart, so that two threads rarely share a cache line.
const PIECE_ALIGNMENT: usize = 4096;

/// Where parallel work runs. Each method has the arguments and errors of its serial namesake.
#[derive(Clone, Copy, Debug, Default)]
pub struct Threads<'p> {
    pool: Option<&'p ThreadPool>,
}

impl<'p> Threads<'p> {
    /// The rayon pool that the calling thread belongs to, or else the global one.
    #[must_use]
    pub fn current() -> Self {
        Self { pool: None }
    }

    /// Runs the work in a pool that you own.
    #[must_use]
    pub fn in_pool(pool: &'p ThreadPool) -> Self {
        Self { pool: Some(pool) }
    }

    /// As [`ReedSolomon::encode`].
    pub fn encode<'d, 'q>(
        self,
        codec: &ReedSolomon,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'q>,
    ) -> Result<(), Error> {
        codec.encode_on(data, parity, self.runner())
    }

    /// As [`ReedSolomon::encode_stripe`].
    pub fn encode_stripe<'s>(
        self,
        codec: &ReedSolomon,
        shards: impl ShardsMut<'s>,
    ) -> Result<(), Error> {
        codec.encode_stripe_on(shards, self.runner())
    }

    /// As [`ReedSolomon::verify`].
    pub fn verify<'d, 'q>(
        self,
        codec: &ReedSolomon,
        data: impl Shards<'d>,
        parity: impl Shards<'q>,
    ) -> Result<(), Error> {
        codec.verify_on(data, parity, self.runner())
    }

    /// As [`ReedSolomon::verify_stripe`].
    pub fn verify_stripe<'s>(
        self,
        codec: &ReedSolomon,
        shards: impl Shards<'s>,
    ) -> Result<(), Error> {
        codec.verify_stripe_on(shards, self.runner())
    }

    /// As [`ReedSolomon::reconstruct`]. For only some of the shards, use a plan.
    pub fn reconstruct<'s>(
        self,
        codec: &ReedSolomon,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<(), Error> {
        codec.reconstruct_on(shards, present, self.runner())
    }

    /// As [`RebuildPlan::rebuild`].
    pub fn rebuild<'s, 't>(
        self,
        plan: &RebuildPlan,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        plan.rebuild_on(sources, targets, self.runner())
    }

    /// As [`RebuildPlan::rebuild_stripe`].
    pub fn rebuild_stripe<'s>(
        self,
        plan: &RebuildPlan,
        shards: impl ShardsMut<'s>,
    ) -> Result<(), Error> {
        plan.rebuild_stripe_on(shards, self.runner())
    }

    /// Encodes each of `stripes`, which may differ in shard length. A stripe is any list of k + m
    /// shards, such as a [`ShardBuffer`](crate::ShardBuffer) or a `Vec<Vec<u8>>`.
    ///
    /// # Errors
    ///
    /// [`Error::InStripe`]. All stripes are checked before any is written.
    pub fn encode_batch<S: Send>(self, codec: &ReedSolomon, stripes: &mut [S]) -> Result<(), Error>
    where
        for<'s> &'s mut S: ShardsMut<'s>,
    {
        self.write_batch(stripes, |stripe, run| codec.encode_stripe_on(stripe, run))
    }

    /// Rebuilds the same shards in each of `stripes`.
    ///
    /// # Errors
    ///
    /// [`Error::InStripe`]. All stripes are checked before any is written.
    pub fn rebuild_batch<S: Send>(self, plan: &RebuildPlan, stripes: &mut [S]) -> Result<(), Error>
    where
        for<'s> &'s mut S: ShardsMut<'s>,
    {
        self.write_batch(stripes, |stripe, run| plan.rebuild_stripe_on(stripe, run))
    }

    /// What [`ReedSolomon::verify_stripe`] says of each of `stripes`.
    #[must_use]
    pub fn verify_batch<S: Sync>(self, codec: &ReedSolomon, stripes: &[S]) -> Vec<Result<(), Error>>
    where
        for<'s> &'s S: Shards<'s>,
    {
        let len = stripes.iter().map(first_len).fold(0, usize::saturating_add);
        let mut verdicts = vec![Ok(()); stripes.len()];
        self.for_each_stripe(
            work_of(&codec.encoder, len),
            stripes.iter().zip(&mut verdicts),
            |(stripe, verdict), run| {
                *verdict = codec.verify_stripe_on(stripe, run);
            },
        );
        verdicts
    }

    fn write_batch<S: Send>(
        self,
        stripes: &mut [S],
        code: impl Fn(&mut S, DynRunner<'_>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let code = |index: usize, stripe: &mut S, run: DynRunner<'_>| {
            code(stripe, run)
                .map_err(|cause| Error::InStripe { stripe: index, cause: Box::new(cause) })
        };
        let mut work = 0usize;
        for (index, stripe) in stripes.iter_mut().enumerate() {
            code(index, stripe, &mut |product, task| {
                work = work.saturating_add(work_of(product, task.len()));
                true
            })?;
        }
        // Only a stripe that lists other shards the second time can still be refused.
        let refusal = OnceLock::new();
        self.for_each_stripe(work, stripes.iter_mut().enumerate(), |(index, stripe), run| {
            if let Err(error) = code(index, stripe, run) {
                refusal.get_or_init(|| error);
            }
        });
        refusal.into_inner().map_or(Ok(()), Err)
    }

    /// Gives each thread whole stripes if there are enough to go round, and splits them otherwise.
    fn for_each_stripe<T: Send>(
        self,
        work: usize,
        stripes: impl ExactSizeIterator<Item = T>,
        code: impl Fn(T, DynRunner<'_>) + Sync,
    ) {
        let threads = self.threads_for(work);
        if threads > 1 && (stripes.len() >= 4 * threads || work / stripes.len() < 2 * THREAD_WORK) {
            self.share(threads, stripes, |stripe| code(stripe, &mut Product::run));
        } else {
            stripes.for_each(|stripe| code(stripe, &mut |product, task| self.run(product, task)));
        }
    }

    #[inline]
    fn runner(self) -> impl Runner {
        move |product: &Product, task: Task<'_>| self.run(product, task)
    }

    #[inline]
    fn run(self, product: &Product, task: Task<'_>) -> bool {
        match self.threads_for(work_of(product, task.len())) {
            1 => product.run(task),
            threads => self.run_in_pieces(threads, product, task),
        }
    }

    fn run_in_pieces(self, threads: usize, product: &Product, task: Task<'_>) -> bool {
        let mut rest = Some(task);
        // Pieces shrink with what is left, so that the threads finish together.
        let pieces = core::iter::from_fn(|| {
            let task = rest.take()?;
            let len = task.len().div_ceil(2 * threads).next_multiple_of(PIECE_ALIGNMENT);
            if len >= task.len() {
                return Some(task);
            }
            let (piece, after) = task.split_at(len);
            rest = Some(after);
            Some(piece)
        });
        let agrees = AtomicBool::new(true);
        self.share(threads, pieces, |piece| {
            if agrees.load(Relaxed) && !product.run(piece) {
                agrees.store(false, Relaxed);
            }
        });
        agrees.into_inner()
    }

    #[inline]
    fn threads_for(self, work: usize) -> usize {
        match work / THREAD_WORK {
            0 | 1 => 1,
            useful => useful.min(
                self.pool.map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads),
            ),
        }
    }

    /// The calling thread is one of the `threads`. If it slept instead, the system would often wake
    /// two workers on one core.
    fn share<T: Send>(
        self,
        threads: usize,
        items: impl Iterator<Item = T>,
        work: impl Fn(T) + Sync,
    ) {
        let queue = SegQueue::new();
        items.for_each(|item| queue.push(item));
        let drain = &|| core::iter::from_fn(|| queue.pop()).for_each(&work);
        match self.pool {
            Some(pool) => pool.in_place_scope(|scope| join_in(scope, threads, drain)),
            None => rayon::in_place_scope(|scope| join_in(scope, threads, drain)),
        }
    }
}

type DynRunner<'r> = &'r mut dyn FnMut(&Product, Task<'_>) -> bool;

/// Wide registers take few cycles, and then memory sets the time.
#[inline]
fn work_of(product: &Product, len: usize) -> usize {
    let shards = product.matrix().rows() + product.matrix().columns();
    product.cycles(len).max(len.saturating_mul(shards) / BYTES_PER_CYCLE)
}

fn join_in<'s>(scope: &Scope<'s>, threads: usize, work: &'s (impl Fn() + Sync)) {
    (1..threads).for_each(|_| scope.spawn(move |_| work()));
    work();
}

fn first_len<'s>(shards: impl Shards<'s>) -> usize {
    shards.slices().next().map_or(0, <[u8]>::len)
}
