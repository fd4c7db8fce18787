//! What the unit tests and the integration tests share.

#![allow(dead_code, reason = "each test binary uses a part")]

pub(crate) mod checksums;
pub(crate) mod circ;
pub(crate) mod files;
mod random;
pub(crate) mod reference;
pub(crate) mod wide;

pub(crate) use random::Random;
use shardweave::{Backend, Matrix, ReedSolomon};

pub(crate) const MATRICES: [(Matrix, &str); 6] = [
    (Matrix::Native, "native"),
    (Matrix::Vandermonde, "vandermonde"),
    (Matrix::Cauchy, "cauchy"),
    (Matrix::Power, "power"),
    (Matrix::Jerasure, "jerasure"),
    (Matrix::Zfec, "zfec"),
];

pub(crate) const BACKEND_NAMES: [&str; 8] =
    ["avx512-gfni", "avx2-gfni", "avx512", "avx2", "ssse3", "neon", "simd128", "scalar"];

/// Those in the comma-separated `SHARDWEAVE_TEST_BACKENDS`, which must all work; else all that do.
pub(crate) fn backends() -> Vec<Backend> {
    match std::env::var("SHARDWEAVE_TEST_BACKENDS") {
        Ok(names) => names.split(',').map(|name| Backend::by_name(name).unwrap()).collect(),
        Err(_) => Backend::available().collect(),
    }
}

/// Any shape, MDS or not.
pub(crate) fn codec(matrix: Matrix, k: usize, m: usize, backend: Backend) -> ReedSolomon {
    let builder = ReedSolomon::builder(k, m).matrix(matrix).backend(backend);
    builder.allow_non_mds(true).build().unwrap()
}

pub(crate) fn parity_rows(codec: &ReedSolomon) -> reference::Rows {
    codec.parity_matrix().chunks(codec.data_shards()).map(<[u8]>::to_vec).collect()
}

/// Random data, with parity from the reference.
pub(crate) fn stripe(codec: &ReedSolomon, len: usize, random: &mut Random) -> Vec<Vec<u8>> {
    let mut shards = random.shards(codec.data_shards(), len);
    shards.extend(reference::product(&parity_rows(codec), &shards));
    shards
}

pub(crate) fn presence(total: usize, lost: &[usize]) -> Vec<bool> {
    (0..total).map(|shard| !lost.contains(&shard)).collect()
}

/// A copy in which every byte of the lost shards is wrong, and its presence flags.
pub(crate) fn damage(stripe: &[Vec<u8>], lost: &[usize]) -> (Vec<Vec<u8>>, Vec<bool>) {
    let mut damaged = stripe.to_vec();
    lost.iter().for_each(|&shard| damaged[shard].iter_mut().for_each(|byte| *byte ^= 0xa5));
    (damaged, presence(stripe.len(), lost))
}
