//! What the fuzz targets share.

mod choices;
#[path = "../../../codec/tests/common/mod.rs"]
pub(crate) mod common;
pub(crate) mod damage;
pub(crate) mod either;

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};
use std::sync::{LazyLock, Mutex};

pub(crate) use choices::Choices;
use common::{MATRICES, reference};
use shardweave::parallel::{ThreadPool, ThreadPoolBuilder, Threads};
use shardweave::{Backend, Builder, ReedSolomon};

static BACKENDS: LazyLock<Vec<Backend>> = LazyLock::new(|| {
    let backends = common::backends();
    let generating = backends.iter().filter(|backend| backend.allows_jit());
    let mut all = backends.clone();
    all.extend(generating.map(|backend| backend.without_jit()));
    all.push(backends[0].bypass_cache(true));
    all
});
static PRODUCTS: LazyLock<reference::Rows> =
    LazyLock::new(|| reference::tabulate(256, 256, |a, b| reference::mul(a as u8, b as u8)));

pub(crate) fn backend(choices: &mut Choices<'_>) -> Backend {
    choices.pick(&BACKENDS)
}

pub(crate) fn threads() -> Threads<'static> {
    static POOL: LazyLock<ThreadPool> =
        LazyLock::new(|| ThreadPoolBuilder::new().num_threads(2).build().unwrap());
    Threads::in_pool(&POOL)
}

/// What is slow to build, by the choices that describe it. A process may have only 1,024 generated kernels, and
/// holding that many would leave none for plans.
pub(crate) struct Built<T, const MOST: usize = 400>(LazyLock<Mutex<HashMap<u64, T>>>);

impl<T: Clone, const MOST: usize> Built<T, MOST> {
    pub(crate) const fn new() -> Self {
        Self(LazyLock::new(Mutex::default))
    }

    pub(crate) fn get(&self, key: impl Hash, build: impl FnOnce() -> T) -> T {
        let mut built = self.0.lock().unwrap();
        if built.len() == MOST {
            built.clear();
        }
        let key = built.hasher().hash_one(key);
        built.entry(key).or_insert_with(build).clone()
    }
}

/// Any matrix in this shape, and whether it is known to be MDS.
pub(crate) fn codec(choices: &mut Choices<'_>, k: usize, m: usize) -> (ReedSolomon, bool) {
    static CODECS: Built<(ReedSolomon, bool)> = Built::new();
    let (backend, kind) = (backend(choices), choices.below(MATRICES.len() + 1));
    let builder = ReedSolomon::builder(k, m).backend(backend);
    let (codec, is_mds) = CODECS.get((k, m, backend, kind), || built_in(builder.clone(), kind, m));
    if !choices.one_in(16) {
        return (codec, is_mds);
    }
    // A few changes only, since noise has no structure to mistake for a fast route.
    let mut matrix = codec.parity_matrix().to_vec();
    damage::scribble(choices, &mut matrix, 3);
    (builder.custom_matrix(&matrix).build().unwrap(), false)
}

/// The kind after the last matrix is an LRC, where the shape has one.
fn built_in(builder: Builder<'_>, kind: usize, m: usize) -> (ReedSolomon, bool) {
    let Some(&(matrix, _)) = MATRICES.get(kind) else {
        let groups =
            (m.saturating_sub(2).max(1)..=m).map(|groups| builder.clone().local_groups(groups));
        let lrc = groups.filter_map(|builder| builder.build_strict().ok()).next();
        return lrc.map_or_else(|| built_in(builder, 0, m), |lrc| (lrc, false));
    };
    match builder.clone().matrix(matrix).build() {
        Ok(codec) => (codec, true),
        Err(_) => (builder.matrix(matrix).allow_non_mds(true).build().unwrap(), false),
    }
}

/// The reference's product, by a table of its own products.
pub(crate) fn product(matrix: &[u8], inputs: &[impl AsRef<[u8]>]) -> Vec<Vec<u8>> {
    let row = |factors: &[u8]| {
        let mut sums = vec![0; inputs[0].as_ref().len()];
        for (&factor, input) in factors.iter().zip(inputs) {
            let products: &[u8; 256] = PRODUCTS[usize::from(factor)].first_chunk().unwrap();
            sums.iter_mut()
                .zip(input.as_ref())
                .for_each(|(sum, &byte)| *sum ^= products[usize::from(byte)]);
        }
        sums
    };
    matrix.chunks(inputs.len()).map(row).collect()
}

/// The data, then the reference's parity.
pub(crate) fn stripe(codec: &ReedSolomon, data: &[Vec<u8>]) -> Vec<Vec<u8>> {
    [data, &product(codec.parity_matrix(), data)].concat()
}

pub(crate) fn distance(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}
