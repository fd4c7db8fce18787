//! One row of a table: what is measured.

use std::fmt;

use shardweave::{Backend, Matrix, ReedSolomon};
use shardweave_benches::Random;

pub(crate) const KIB: usize = 1 << 10;
pub(crate) const MIB: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Work {
    Encode,
    /// Encode, with ISA-L's `pq_gen` as the peer.
    Raid6,
    /// Verify. A peer that cannot, encodes.
    Verify,
    /// This many data shards, with the planning done beforehand.
    Rebuild(usize),
    /// The same for this many random shards, data or parity.
    Scattered(usize),
    /// This many data shards, planning every time.
    OneOff(usize),
}

/// How shardweave is called.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Caller {
    Rust,
    C,
    DropIn,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Aligned, and as far apart as in a `ShardBuffer`.
    Staggered,
    /// From a page boundary with no gaps, so a power-of-two length is also the stride.
    BackToBack,
    /// Each shard at a different odd offset within a cache line.
    Unaligned,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BackendOption {
    WithoutJit,
    BypassCache,
}

#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub(crate) work: Work,
    pub(crate) matrix: Matrix,
    pub(crate) k: usize,
    pub(crate) m: usize,
    pub(crate) len: usize,
    pub(crate) caller: Caller,
    pub(crate) layout: Layout,
    /// Whether each call gets a stripe that has left the cache.
    pub(crate) cold: bool,
    /// Of a caller in Rust.
    pub(crate) option: Option<BackendOption>,
}

impl Case {
    pub(crate) fn new(work: Work, matrix: Matrix, (k, m): (usize, usize), len: usize) -> Self {
        let (caller, layout) = (Caller::Rust, Layout::Staggered);
        Self { work, matrix, k, m, len, caller, layout, cold: false, option: None }
    }

    pub(crate) fn backend(&self) -> Backend {
        let backend = Backend::detect().unwrap();
        match self.option {
            None => backend,
            Some(BackendOption::WithoutJit) => backend.without_jit(),
            Some(BackendOption::BypassCache) => backend.bypass_cache(true),
        }
    }

    /// Its shape with this matrix, MDS or not.
    pub(crate) fn codec(&self, matrix: Matrix) -> ReedSolomon {
        self.codec_on(matrix, self.backend())
    }

    pub(crate) fn codec_on(&self, matrix: Matrix, backend: Backend) -> ReedSolomon {
        let builder = ReedSolomon::builder(self.k, self.m).backend(backend);
        builder.matrix(matrix).allow_non_mds(true).build().unwrap()
    }

    /// As C names it.
    pub(crate) fn matrix_number(&self) -> u32 {
        Matrix::all().take_while(|&matrix| matrix != self.matrix).count() as u32
    }

    pub(crate) fn rebuilds(&self) -> bool {
        !matches!(self.work, Work::Encode | Work::Raid6 | Work::Verify)
    }

    /// The shards it computes, in ascending order. Lost data shards are spread evenly.
    pub(crate) fn targets(&self) -> Vec<usize> {
        match self.work {
            Work::Rebuild(lost) | Work::OneOff(lost) => {
                (0..lost).map(|i| i * self.k / lost).collect()
            }
            Work::Scattered(lost) => Random(1).subset(lost, self.k + self.m),
            _ => (self.k..self.k + self.m).collect(),
        }
    }

    /// The first k of the other shards.
    pub(crate) fn sources(&self) -> Vec<usize> {
        let targets = self.targets();
        (0..).filter(|shard| !targets.contains(shard)).take(self.k).collect()
    }

    pub(crate) fn presence(&self) -> Vec<bool> {
        let targets = self.targets();
        (0..self.k + self.m).map(|shard| !targets.contains(&shard)).collect()
    }
}

pub(crate) fn size(len: usize) -> String {
    match len {
        _ if len.is_multiple_of(MIB) => format!("{} MiB", len / MIB),
        _ if len.is_multiple_of(KIB) => format!("{} KiB", len / KIB),
        _ => format!("{len} B"),
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}+{} ", self.matrix.name(), self.k, self.m)?;
        match self.work {
            Work::Encode => write!(f, "encode"),
            Work::Raid6 => write!(f, "encode (pq_gen)"),
            Work::Verify => write!(f, "verify"),
            Work::Rebuild(lost) => write!(f, "rebuild {lost}"),
            Work::Scattered(lost) => write!(f, "rebuild {lost} random"),
            Work::OneOff(lost) => write!(f, "one-off rebuild {lost}"),
        }?;
        write!(f, ", {}", size(self.len))?;
        let notes = [
            (self.cold, "cold"),
            // Cold stripes always are.
            (self.layout == Layout::BackToBack && !self.cold, "back to back"),
            (self.layout == Layout::Unaligned, "unaligned"),
            (self.option == Some(BackendOption::WithoutJit), "static"),
            (self.option == Some(BackendOption::BypassCache), "bypassing"),
            (self.caller == Caller::C, "from C"),
            (self.caller == Caller::DropIn, "drop-in"),
        ];
        notes.iter().filter(|(holds, _)| *holds).try_for_each(|(_, note)| write!(f, ", {note}"))
    }
}
