//! The stripes that all contenders in a case share: one that stays in the cache, or too many to.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;

use shardweave_benches::noise;
use shardweave_peers::Buffers;

use crate::case::{Case, Layout};
use crate::timing::ONLY_CHECKS;

const PAGE: usize = 4096;
const MIN_COLD_BYTES: usize = 1 << 30;
/// A cold ring is at least so many times the last cache.
const CACHES: usize = 8;

thread_local! {
    /// The last cold ring's memory. Having the system map it afresh would take longer than a race.
    static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Source,
    Target,
    Unused,
}

/// A stripe in the form that some library takes it.
pub(crate) trait View<'a>: Default {
    fn clear(&mut self);
    /// Takes the next shard.
    fn push(&mut self, role: Role, shard: &'a mut [u8]);
}

pub(crate) struct Ring {
    memory: Vec<u8>,
    roles: Vec<Role>,
    len: usize,
    stride: usize,
    skew: usize,
    stripes: usize,
    next: usize,
}

impl Ring {
    /// Filled with pseudo-random bytes.
    pub(crate) fn new(case: &Case) -> Self {
        let model = shardweave::ShardBuffer::new(2, case.len).unwrap();
        let staggered = model[1].as_ptr().addr() - model[0].as_ptr().addr();
        let (stride, skew) = match case.layout {
            Layout::Staggered => (staggered, 0),
            Layout::BackToBack => (case.len, 0),
            Layout::Unaligned => (staggered + 6, 1),
        };
        let (sources, targets) = (case.sources(), case.targets());
        let role = |shard| match (sources.contains(&shard), targets.contains(&shard)) {
            (true, _) => Role::Source,
            (_, true) => Role::Target,
            _ => Role::Unused,
        };
        let roles: Vec<Role> = (0..case.k + case.m).map(role).collect();
        let cold_bytes = MIN_COLD_BYTES.max(CACHES * last_cache_bytes());
        let stripes = match case.cold {
            true if ONLY_CHECKS.load(Relaxed) => 2,
            true => cold_bytes.div_ceil(stride * roles.len()),
            false => 1,
        };
        // An odd period, so that no two shards are alike.
        let (bytes, period) = (stripes * roles.len() * stride + 2 * PAGE, 100_003);
        let (mut memory, pattern) =
            (if case.cold { SPARE.take() } else { Vec::new() }, noise(1, period));
        memory.clear();
        memory.reserve(bytes + period);
        (0..bytes.div_ceil(period)).for_each(|_| memory.extend_from_slice(&pattern));
        Self { memory, roles, len: case.len, stride, skew, stripes, next: 0 }
    }

    /// The stripe that the next walk starts with.
    pub(crate) fn peek<'a, V: View<'a>>(&'a mut self) -> V {
        let mut view = V::default();
        self.visit(1, &mut view, |_| {});
        view
    }

    /// Does some work `times` times, each time on the next stripe. `work(view, repeats)` must do it
    /// `repeats` times on one.
    pub(crate) fn walk<'a, V: View<'a>>(
        &'a mut self,
        times: usize,
        mut work: impl FnMut(&mut V, usize),
    ) {
        let (visits, repeats) = if self.stripes == 1 { (1, times) } else { (times, 1) };
        self.visit(visits, &mut V::default(), |view| work(view, repeats));
    }

    /// Makes every stripe a copy of this one.
    pub(crate) fn fill(&mut self, stripe: &[Vec<u8>]) {
        self.visit(self.stripes, &mut Whole::new(), |shards| {
            shards.iter_mut().zip(stripe).for_each(|(to, from)| to.copy_from_slice(from));
        });
    }

    /// Moves past the stripes of a walk.
    pub(crate) fn advance(&mut self, times: usize) {
        self.next = (self.next + times) % self.stripes;
    }

    fn visit<'a, V: View<'a>>(
        &'a mut self,
        stripes: usize,
        view: &mut V,
        mut work: impl FnMut(&mut V),
    ) {
        assert!(stripes <= self.stripes, "a walk must not lap the ring");
        let (start, bytes) = (
            self.memory.as_ptr().addr().wrapping_neg() % PAGE + self.skew,
            self.stride * self.roles.len(),
        );
        let (before, after) =
            self.memory[start..][..self.stripes * bytes].split_at_mut(self.next * bytes);
        for stripe in after.chunks_mut(bytes).chain(before.chunks_mut(bytes)).take(stripes) {
            view.clear();
            for (shard, &role) in stripe.chunks_mut(self.stride).zip(&self.roles) {
                view.push(role, &mut shard[..self.len]);
            }
            work(view);
        }
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        if self.stripes > 1 {
            SPARE.set(std::mem::take(&mut self.memory));
        }
    }
}

/// As Linux tells it, and otherwise 0.
fn last_cache_bytes() -> usize {
    let kib = |index| {
        let path = format!("/sys/devices/system/cpu/cpu0/cache/index{index}/size");
        std::fs::read_to_string(path).ok()?.trim().strip_suffix('K')?.parse::<usize>().ok()
    };
    (0..8).filter_map(kib).max().unwrap_or(0) << 10
}

/// The sources and the targets.
#[derive(Default)]
pub(crate) struct Slices<'a> {
    pub(crate) inputs: Vec<&'a [u8]>,
    pub(crate) outputs: Vec<&'a mut [u8]>,
}

/// Every shard.
pub(crate) type Whole<'a> = Vec<&'a mut [u8]>;

/// Every shard, and whether it is present.
pub(crate) type Flagged<'a> = Vec<(&'a mut [u8], bool)>;

/// Every shard that is present, in its place, and the targets.
#[derive(Default)]
pub(crate) struct Found<'a> {
    pub(crate) shards: Vec<Option<&'a [u8]>>,
    pub(crate) outputs: Vec<&'a mut [u8]>,
}

impl<'a> View<'a> for Slices<'a> {
    fn clear(&mut self) {
        self.inputs.clear();
        self.outputs.clear();
    }

    fn push(&mut self, role: Role, shard: &'a mut [u8]) {
        match role {
            Role::Source => self.inputs.push(shard),
            Role::Target => self.outputs.push(shard),
            Role::Unused => {}
        }
    }
}

impl<'a> View<'a> for Buffers<'a> {
    fn clear(&mut self) {
        self.clear();
    }

    fn push(&mut self, role: Role, shard: &'a mut [u8]) {
        match role {
            Role::Source => self.push_input(shard),
            Role::Target => self.push_output(shard),
            Role::Unused => {}
        }
    }
}

impl<'a> View<'a> for Whole<'a> {
    fn clear(&mut self) {
        self.clear();
    }

    fn push(&mut self, _: Role, shard: &'a mut [u8]) {
        self.push(shard);
    }
}

impl<'a> View<'a> for Flagged<'a> {
    fn clear(&mut self) {
        self.clear();
    }

    fn push(&mut self, role: Role, shard: &'a mut [u8]) {
        self.push((shard, role != Role::Target));
    }
}

impl<'a> View<'a> for Found<'a> {
    fn clear(&mut self) {
        self.shards.clear();
        self.outputs.clear();
    }

    fn push(&mut self, role: Role, shard: &'a mut [u8]) {
        if role == Role::Target {
            self.shards.push(None);
            self.outputs.push(shard);
        } else {
            self.shards.push(Some(shard));
        }
    }
}
