//! Working a matrix out from a stripe: it is the right one, or a refusal.

mod common;

use common::reference::{self, mul_in};
use common::{MATRICES, Random, codec, stripe};
use shardweave::{Backend, Error, Matrix};

fn derive(rows: &reference::Rows, data: &[Vec<u8>]) -> Result<Vec<u8>, Error> {
    Matrix::derive(data, &reference::product(rows, data))
}

#[test]
fn any_matrix_is_found() {
    let mut random = Random(1);
    for (k, m, len) in
        [(1, 1, 8), (4, 2, 12), (10, 4, 5000), (3, 253, 64), (250, 6, 300), (5, 0, 64)]
    {
        let (rows, data) = (random.shards(m, k), random.shards(k, len));
        assert_eq!(derive(&rows, &data), Ok(rows.concat()), "{k}+{m}");
    }
    for (matrix, _) in MATRICES {
        let codec = codec(matrix, 9, 5, Backend::detect().unwrap());
        let shards = stripe(&codec, 40, &mut random);
        assert_eq!(Matrix::derive(&shards[..9], &shards[9..]).unwrap(), codec.parity_matrix());
    }
}

#[test]
fn a_few_varied_bytes_suffice_wherever_they_are() {
    let mut random = Random(2);
    let (rows, mut data) = (random.shards(3, 6), vec![vec![b' '; 30_000]; 6]);
    for (shard, bytes) in data.iter_mut().enumerate() {
        bytes[29_990 - shard * 5000..][..10].copy_from_slice(b"0123456789");
    }
    assert_eq!(derive(&rows, &data), Ok(rows.concat()));
}

#[test]
fn uniform_data_decides_nothing() {
    let mut random = Random(3);
    let (rows, varied) = (random.shards(2, 4), random.shards(4, 9000));
    let changed = |change: &dyn Fn(usize, usize) -> u8| reference::tabulate(4, 9000, change);
    let cases = [
        (changed(&|_, _| 0), 0),
        (changed(&|shard, at| if shard == 2 { 0 } else { varied[shard][at] }), 3),
        (changed(&|shard, at| varied[shard.max(1)][at]), 3),
        // These have four independent columns, which nothing confirms.
        (changed(&|shard, at| if shard == 2 && at != 77 { 0 } else { varied[shard][at] }), 3),
        (changed(&|shard, at| varied[shard][at % 4]), 0),
        (changed(&|shard, at| varied[shard][at] & 1), 0),
        (random.shards(4, 4), 0),
        (random.shards(4, 7), 0),
        (random.shards(4, 0), 0),
    ];
    for (data, count) in cases {
        let error = derive(&rows, &data).unwrap_err();
        assert!(
            matches!(error, Error::TooUniform { confirmed, needed: 4, .. } if confirmed == count),
            "{error}"
        );
    }
}

#[test]
fn damage_and_other_fields_fit_no_matrix() {
    let mut random = Random(4);
    let (rows, data) = (random.shards(2, 4), random.shards(4, 9000));
    let good = [data.clone(), reference::product(&rows, &data)].concat();
    for (shard, at) in (0..6).flat_map(|shard| [0, 3, 4095, 4096, 8999].map(|at| (shard, at))) {
        let mut shards = good.clone();
        shards[shard][at] ^= random.nonzero();
        let error = Matrix::derive(&shards[..4], &shards[4..]).unwrap_err();
        let Error::NoMatrixFits { shard: named, offset, .. } = error else { panic!("{error}") };
        assert!((at < 4 || offset == at) && named == shard.max(4), "{error}");
    }
    let byte = |row: usize, at: usize| {
        (0..4).fold(0, |sum, j| sum ^ mul_in(0x11b, rows[row][j], data[j][at]))
    };
    let error = Matrix::derive(&data, &reference::tabulate(2, 9000, byte)).unwrap_err();
    assert!(error.to_string().starts_with("no matrix over the field 0x11D fits"));
}

#[test]
fn shapes_and_lengths_are_checked() {
    let shards = vec![vec![1; 8]; 257];
    let derive = |k: usize, m: usize| Matrix::derive(&shards[..k], &shards[..m]);
    assert!(matches!(derive(0, 1), Err(Error::InvalidShape { .. })));
    assert!(matches!(derive(200, 57), Err(Error::InvalidShape { .. })));
    let error = Matrix::derive(&shards[..3], [&[1; 7]]).unwrap_err();
    assert_eq!(error.to_string(), "shard 3 has 7 bytes, expected 8");
}
