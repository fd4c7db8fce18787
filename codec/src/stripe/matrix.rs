//! The built-in parity matrices. Their coefficients are a storage format, and never change.

use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use crate::gf::{self, logarithm, quotient, subspace};
use crate::program::Points;
use crate::simd::Hints;
use crate::{Error, MAX_SHARDS};

/// The table of multipliers that decides which parity bytes a codec computes.
///
/// Shards can only be rebuilt with the matrix they were encoded with, and nothing in them says
/// which that was: store its [`name`](Self::name) beside them. For another system's shards,
/// [`identify`](Self::identify) finds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Matrix {
    /// The fastest, and the one to use for new data. Its parity [depends on m](Self::keeps_rows).
    #[default]
    Native,
    /// The same parity as Backblaze, klauspost/reedsolomon, MinIO, reed-solomon-erasure and Solana.
    Vandermonde,
    /// The same parity as ISA-L's `gf_gen_cauchy1_matrix`, and HDFS's `rs` codec. Ceph's `isa` plugin
    /// uses it for the technique `cauchy`, unless m = 1.
    Cauchy,
    /// The same parity as ISA-L's `gf_gen_rs_matrix` and RAID-6. Ceph's `isa` plugin uses it for m = 1,
    /// and for the technique `reed_sol_van` in most shapes: check with [`identify`](Self::identify).
    ///
    /// It is guaranteed to survive any m losses only for m ≤ 3; k ≤ 3; m = 4 with k ≤ 21; k = 4
    /// with k + m ≤ 25; and k = 5 with k + m ≤ 10. Other shapes need
    /// [`Builder::allow_non_mds`](crate::Builder::allow_non_mds).
    Power,
    /// The same parity as Jerasure's `reed_sol_van` with w = 8, which was Ceph's default before Tentacle.
    /// Its parity [depends on m](Self::keeps_rows).
    Jerasure,
    /// The same parity as zfec and Tahoe-LAFS.
    Zfec,
}

impl Matrix {
    /// Its permanent name, in lower case.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Vandermonde => "vandermonde",
            Self::Cauchy => "cauchy",
            Self::Power => "power",
            Self::Jerasure => "jerasure",
            Self::Zfec => "zfec",
        }
    }

    /// Whether each parity shard is the same whatever m is, so that parity shards can be added to a stripe or dropped
    /// from its end.
    ///
    /// That is not so for `Native` and `Jerasure`: a 12+4 stripe that is read as 12+2 rebuilds to wrong bytes, with no
    /// error. With any matrix it is safe to keep the shape 12+4, and mark the last two shards absent.
    #[must_use]
    pub fn keeps_rows(self) -> bool {
        !matches!(self, Self::Native | Self::Jerasure)
    }

    /// The matrix with this [`name`](Self::name).
    #[must_use]
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|matrix| matrix.name() == name)
    }

    /// Every one, in the order of their numbers in C and in shard files.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Native, Self::Vandermonde, Self::Cauchy, Self::Power, Self::Jerasure, Self::Zfec]
            .into_iter()
    }

    pub(crate) fn is_mds(self, k: usize, m: usize) -> bool {
        self != Self::Power
            || m <= 3
            || k <= 3
            || (m == 4 && k <= 21)
            || (k == 4 && k + m <= 25)
            || (k == 5 && k + m <= 10)
    }

    /// Whether it is a scaled Cauchy matrix on its layout's points, with no row at infinity.
    pub(super) fn is_cauchy(self, m: usize) -> bool {
        match self {
            Self::Native => m > 3,
            Self::Vandermonde | Self::Cauchy | Self::Zfec => true,
            Self::Power | Self::Jerasure => false,
        }
    }

    /// The m × k coefficients, row by row, for a valid shape.
    pub(super) fn coefficients(self, k: usize, m: usize) -> Vec<u8> {
        let cauchy = |i: usize, j: usize| quotient(1, ((k + i) ^ j) as u8);
        let layout = self.layout(k, m);
        match (self, layout) {
            (Self::Native, _) if m <= 3 => tabulate(k, m, |i, j| gf::pow(j as u8 + 1, i)),
            (Self::Native, Layout::ParityFirst { level }) => {
                tabulate(k, m, |i, j| subspace::lagrange(level, i, (1 << level) + j))
            }
            (Self::Native | Self::Cauchy, _) => tabulate(k, m, cauchy),
            (Self::Vandermonde | Self::Zfec, _) => {
                interpolation(k, m, |shard| layout.point(k, shard))
            }
            (Self::Power, _) => tabulate(k, m, |i, j| gf::pow(2, i * j)),
            (Self::Jerasure, _) if m == 1 => tabulate(k, m, |_, _| 1),
            (Self::Jerasure, _) => tabulate(k, m, |i, j| {
                let column = quotient((k ^ j) as u8, k as u8);
                if i + 1 == m {
                    column
                } else {
                    gf::mul(column, gf::mul((k + i) as u8, cauchy(i, j)))
                }
            }),
        }
    }

    pub(super) fn layout(self, k: usize, m: usize) -> Layout {
        let block = m.next_power_of_two();
        match self {
            Self::Native if m >= 4 && block + k <= MAX_SHARDS => {
                Layout::ParityFirst { level: block.ilog2() as usize }
            }
            Self::Zfec => Layout::Powers,
            _ => Layout::InOrder,
        }
    }
}

/// Writes its [`name`](Matrix::name).
impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Takes a [`name`](Matrix::name), in any letter case.
impl FromStr for Matrix {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::all().find(|matrix| matrix.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::UnknownMatrix { name: name.into() })
    }
}

/// The field point of each shard, where the matrix is a scaled Cauchy matrix.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    InOrder,
    /// Parity from 0, data from 2^`level`.
    ParityFirst {
        level: usize,
    },
    /// 0, then 1, α, α² …
    Powers,
}

impl Layout {
    /// Lends what is known of an encoder, for `len` bytes a shard.
    pub(super) fn with_hints<T>(
        self,
        k: usize,
        m: usize,
        len: usize,
        work: impl FnOnce(Hints<'_>) -> T,
    ) -> T {
        let points = &|| self.points(k, 0..k, k..k + m);
        work(Hints { len, points: Some(points), ..Hints::NONE })
    }

    pub(super) fn points(
        self,
        k: usize,
        inputs: impl Iterator<Item = usize>,
        outputs: impl Iterator<Item = usize>,
    ) -> Points {
        let point = |shard| self.point(k, shard);
        Points { inputs: inputs.map(point).collect(), outputs: outputs.map(point).collect() }
    }

    /// Every shard's point is below this, which is whole runs of logarithms.
    #[inline]
    pub(super) fn span(self, k: usize, m: usize) -> usize {
        let end = match self {
            Self::InOrder => k + m,
            Self::ParityFirst { level } => (1 << level) + k,
            Self::Powers => MAX_SHARDS,
        };
        end.next_multiple_of(logarithm::RUN)
    }

    #[inline]
    pub(super) fn point(self, k: usize, shard: usize) -> u8 {
        match self {
            Self::InOrder => shard as u8,
            Self::ParityFirst { level } if shard < k => ((1 << level) + shard) as u8,
            Self::ParityFirst { .. } => (shard - k) as u8,
            Self::Powers => shard.checked_sub(1).map_or(0, |exponent| gf::pow(2, exponent)),
        }
    }
}

fn tabulate(k: usize, m: usize, entry: impl Fn(usize, usize) -> u8) -> Vec<u8> {
    let mut coefficients = Vec::with_capacity(m * k);
    for i in 0..m {
        coefficients.extend((0..k).map(|j| entry(i, j)));
    }
    coefficients
}

/// Parity as further values of the polynomial through the data, in barycentric form.
fn interpolation(k: usize, m: usize, point: impl Fn(usize) -> u8) -> Vec<u8> {
    let points: Vec<u8> = (0..k + m).map(point).collect();
    let distances = |&y: &u8| gf::product(points[..k].iter().filter(|&&x| x != y).map(|&x| x ^ y));
    let weights: Vec<u8> = points.iter().map(distances).collect();
    tabulate(k, m, |i, j| quotient(weights[k + i], gf::mul(weights[j], points[k + i] ^ points[j])))
}
