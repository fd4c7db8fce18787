//! Shards that lie in pieces give the bytes that whole shards do.

mod common;

use std::io::{IoSlice, IoSliceMut};

use common::{MATRICES, Random, backends, codec, stripe};
use shardweave::ReedSolomon;

/// Pieces of up to `longest` bytes, some of them empty.
fn cut(mut shard: &[u8], longest: usize, random: &mut Random) -> Vec<Vec<u8>> {
    let mut pieces = Vec::new();
    while !shard.is_empty() || random.below(3) == 0 {
        let len = shard.len().min(random.below(longest + 1));
        pieces.push(shard.split_off(..len).unwrap().to_vec());
    }
    pieces
}

#[test]
fn any_cuts_on_every_backend() {
    let mut random = Random(1);
    let shapes = [(1, 1), (4, 2), (10, 4), (3, 0), (29, 20), (200, 56)];
    for (backend, (k, m)) in backends().into_iter().flat_map(|b| shapes.map(|shape| (b, shape))) {
        let codec = codec(MATRICES[random.below(3)].0, k, m, backend);
        let wanted = random.choose(m, k + m);
        let plan = codec.plan(&vec![true; k + m], &wanted).unwrap();
        for (len, longest) in
            [(0, 5), (100, 7), (700, 150), (1500, 1000), (200_000 / (k + m), 6000)]
        {
            let good = stripe(&codec, len, &mut random);
            let encoding = [Vec::from_iter(0..k), Vec::from_iter(k..k + m)];
            for (rebuilds, [read, written]) in
                [(false, encoding), (true, [plan.sources().to_vec(), wanted.clone()])]
            {
                let inputs =
                    Vec::from_iter(read.iter().map(|&at| cut(&good[at], longest, &mut random)));
                let mut outputs = Vec::from_iter(
                    written.iter().map(|_| cut(&vec![0xee; len], longest, &mut random)),
                );
                match rebuilds {
                    true => plan.rebuild_vectored(&inputs, &mut outputs).unwrap(),
                    false => codec.encode_vectored(&inputs, &mut outputs).unwrap(),
                }
                let is_right = |(pieces, &at): (&Vec<Vec<u8>>, &usize)| pieces.concat() == good[at];
                assert!(outputs.iter().zip(&written).all(is_right), "{codec:?}: {len} bytes");
            }
        }
    }
}

#[test]
fn a_row_of_zeros_needs_no_source() {
    let codec = ReedSolomon::builder(2, 1).custom_matrix(&[0, 0]).build().unwrap();
    let plan = codec.plan(&[true; 3], &[2]).unwrap();
    let (none, mut target): ([[&[u8]; 0]; 0], _) = ([], [[vec![7; 30], vec![7; 300]]]);
    plan.rebuild_vectored(&none, &mut target).unwrap();
    assert_eq!(target[0].concat(), [0; 330]);
}

#[test]
fn a_refusal_names_the_shard_and_writes_nothing() {
    let codec = ReedSolomon::new(2, 1).unwrap();
    let plan = codec.plan(&[true; 3], &[0]).unwrap();
    let ([long, short], mut bytes) = ([&b"ab"[..], b"a"].map(IoSlice::new), [7; 3]);
    let mut output = [[IoSliceMut::new(&mut bytes)]];
    let errors = [
        codec.encode_vectored(&[[long, short]], &mut output),
        codec.encode_vectored(&[[long, short]; 300], &mut output),
        codec.encode_vectored(&[[long, short], [long, long]], &mut output),
        plan.rebuild_vectored(&[[long, short], [long, long]], &mut output),
        plan.rebuild_vectored(&[[long], [long]], &mut output),
    ];
    let expected = [
        "expected 2 data shards, got 1",
        "expected 2 data shards, got 300",
        "shard 1 has 4 bytes, expected 3",
        "shard 2 has 4 bytes, expected 3",
        "shard 0 has 3 bytes, expected 2",
    ];
    assert_eq!(
        (errors.map(|result| result.unwrap_err().to_string()), bytes),
        (expected.map(String::from), [7; 3])
    );
}
