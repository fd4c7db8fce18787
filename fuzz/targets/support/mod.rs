//! What the fuzz targets share.

#![allow(dead_code, unused_imports, reason = "each target uses a part")]

mod choices;
#[path = "../../../codec/tests/common/mod.rs"]
pub(crate) mod common;
pub(crate) mod damage;

use std::sync::LazyLock;

pub(crate) use choices::Choices;
use common::{MATRICES, reference};
use shardweave::{Backend, ReedSolomon};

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

/// Any matrix in this shape, and whether it is known to be MDS.
pub(crate) fn codec(choices: &mut Choices<'_>, k: usize, m: usize) -> (ReedSolomon, bool) {
    let builder = ReedSolomon::builder(k, m).backend(backend(choices));
    if let Some(&(matrix, _)) = MATRICES.get(choices.below(MATRICES.len() + 2)) {
        let builder = builder.matrix(matrix);
        let strict = builder.clone().build();
        let is_mds = strict.is_ok();
        return (strict.or_else(|_| builder.allow_non_mds(true).build()).unwrap(), is_mds);
    }
    // A built-in one with a few changes, since noise has no structure to mistake for a fast route.
    let base = common::codec(choices.pick(&MATRICES).0, k, m, BACKENDS[0]);
    let mut matrix = base.parity_matrix().to_vec();
    damage::scribble(choices, &mut matrix, 3);
    (builder.custom_matrix(&matrix).build().unwrap(), false)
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
