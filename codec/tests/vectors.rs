//! Parity bytes: against other libraries' frozen output, and against the reference.

mod common;

use common::{MATRICES, Random, backends, codec, parity_rows, reference};
use sha2::{Digest, Sha256};
use shardweave::{Backend, Matrix, gf};

#[test]
fn every_backend_reproduces_the_frozen_parity() {
    let rows: Vec<Vec<&str>> = include_str!("data/stripes.tsv")
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect())
        .collect();
    assert_eq!(rows.len(), 95);
    for row in rows {
        let (matrix, _) = MATRICES.into_iter().find(|&(_, name)| name == row[0]).unwrap();
        let [k, m, len] = [1, 2, 3].map(|field| row[field].parse().unwrap());
        let data = Random(1).shards(k, len);
        for backend in backends() {
            let mut parity = vec![vec![0xff; len]; m];
            codec(matrix, k, m, backend).encode(&data, &mut parity).unwrap();
            assert_eq!(
                format!("{:x}", Sha256::digest(parity.concat())),
                row[4],
                "{backend}: {row:?}"
            );
        }
    }
}

/// Each of Ceph's profiles is the matrix that the manual says, and is identified as that.
#[test]
fn cephs_plugins_have_the_stated_matrices() {
    let rows =
        include_str!("data/ceph.tsv").lines().skip(1).map(|line| Vec::from_iter(line.split('\t')));
    assert_eq!(rows.clone().count(), 15);
    for row in rows {
        let [k, m, len] = [2, 3, 4].map(|field| row[field].parse().unwrap());
        let (data, stated) = (Random(1).shards(k, len), Matrix::from_name(row[5]));
        let parity_by = |matrix| {
            let mut parity = vec![vec![0xff; len]; m];
            codec(matrix, k, m, Backend::detect().unwrap()).encode(&data, &mut parity).unwrap();
            parity
        };
        let is_cephs = |&matrix: &Matrix| {
            format!("{:x}", Sha256::digest(parity_by(matrix).concat())) == row[6]
        };
        let matches = Vec::from_iter(Matrix::all().filter(is_cephs));
        let Some(stated) = stated else {
            assert_eq!(matches, [], "{row:?}");
            continue;
        };
        assert!(matches.contains(&stated), "{row:?}");
        assert_eq!(Matrix::identify(&data, &parity_by(stated)), Ok(matches), "{row:?}");
    }
}

#[test]
fn a_stripe_names_exactly_the_matrices_with_its_coefficients() {
    let mut random = Random(2);
    for ((k, m), (_, name)) in
        [(1, 1), (2, 1), (4, 2), (10, 4), (9, 9)].into_iter().flat_map(|s| MATRICES.map(|m| (s, m)))
    {
        let (rows, data) = (reference::matrix(name, k, m), random.shards(k, 100));
        let mut parity = reference::product(&rows, &data);
        let same = Matrix::all().filter(|other| reference::matrix(other.name(), k, m) == rows);
        assert_eq!(Matrix::identify(&data, &parity), Ok(same.collect()), "{name} {k}+{m}");
        parity[m - 1][99] ^= 1;
        assert_eq!(Matrix::identify(&data, &parity), Ok(vec![]));
        parity[0].pop();
        assert!(Matrix::identify(&data, &parity).is_err());
    }
}

#[test]
fn matrices_match_their_definitions() {
    let small = (1..=12).flat_map(|k| (0..=9).map(move |m| (k, m)));
    let limits = [(1, 255), (255, 1), (256, 0), (252, 4), (248, 5), (249, 5), (128, 65), (129, 65)];
    for (k, m) in small.chain(limits) {
        for (matrix, name) in MATRICES {
            // Eliminating a large Vandermonde matrix bit by bit is slow; the frozen vectors have them.
            if k <= 129 || !matches!(name, "vandermonde" | "zfec") {
                let codec = codec(matrix, k, m, Backend::detect().unwrap());
                assert_eq!(parity_rows(&codec), reference::matrix(name, k, m), "{name} {k}+{m}");
            }
        }
    }
}

#[test]
fn scalars_match_the_reference() {
    for a in 0..=255 {
        for b in 0..=255 {
            assert_eq!(gf::mul(a, b), reference::mul(a, b));
            assert_eq!(gf::div(a, b), (b != 0).then(|| reference::div(a, b)));
        }
        assert_eq!(gf::inv(a).map(|inverse| reference::mul(a, inverse)), (a != 0).then_some(1));
        for exponent in [0, 1, 2, 254, 255, 256, 1000, usize::MAX] {
            assert_eq!(gf::pow(a, exponent), reference::pow(a, exponent));
        }
    }
}
