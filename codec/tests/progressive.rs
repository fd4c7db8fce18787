//! Shards that arrive one at a time, on one node or several.

mod common;

use common::{MATRICES, Random, presence, stripe};
use shardweave::{Error, Matrix, ReedSolomon};

#[test]
fn any_order_and_any_division_between_nodes() {
    let mut random = Random(1);
    for (matrix, _) in MATRICES {
        let codec = ReedSolomon::with_matrix(10, 4, matrix).unwrap();
        let plan = codec.plan(&presence(14, &[3, 10]), &[12, 3, 0]).unwrap();
        for len in [0, 5, 1000] {
            let shards = stripe(&codec, len, &mut random);
            let encodes = [(); 3].map(|()| codec.progressive(random.shards(4, len)).unwrap());
            let rebuilds = [(); 3].map(|()| plan.progressive(random.shards(3, len)).unwrap());
            for (mut nodes, targets) in [(encodes, &[10, 11, 12, 13][..]), (rebuilds, &[12, 3, 0])]
            {
                let sources: Vec<usize> = nodes[0].missing().collect();
                for shard in random.choose(10, 10).into_iter().map(|position| sources[position]) {
                    nodes[random.below(3)].add(shard, &shards[shard]).unwrap();
                }
                let [mut job, near, far] = nodes;
                job.merge(&near).unwrap();
                job.merge_partial(far.added().collect::<Vec<_>>(), &far.partial().to_vec())
                    .unwrap();
                assert!(
                    job.finish().unwrap().iter().eq(targets.iter().map(|&shard| &shards[shard]))
                );
            }
        }
    }
}

#[test]
fn mistakes_are_refused_and_the_job_goes_on() {
    let codec = ReedSolomon::new(3, 2).unwrap();
    let shards = stripe(&codec, 50, &mut Random(2));
    let mut parity = [[9; 50]; 2];
    let mut job = codec.progressive(&mut parity).unwrap();
    job.add(1, &shards[1]).unwrap();

    assert!(matches!(job.add(1, &shards[1]), Err(Error::DuplicateShard { shard: 1, .. })));
    assert!(matches!(job.add(3, &shards[3]), Err(Error::UnexpectedShard { shard: 3, .. })));
    assert!(matches!(
        job.add(0, &[1; 49]),
        Err(Error::ShardLength { shard: 0, expected: 50, actual: 49, .. })
    ));

    let mut overlapping = codec.progressive([[0; 50]; 2]).unwrap();
    overlapping.add(0, &shards[0]).unwrap();
    overlapping.add(1, &shards[1]).unwrap();
    assert!(matches!(job.merge(&overlapping), Err(Error::DuplicateShard { shard: 1, .. })));
    let other_matrix = ReedSolomon::with_matrix(3, 2, Matrix::Cauchy).unwrap();
    assert_eq!(
        job.merge(&other_matrix.progressive([[0; 50]; 2]).unwrap()),
        Err(Error::PlanMismatch)
    );
    assert!(matches!(
        job.merge_partial([0, 0], &shards[..2]),
        Err(Error::DuplicateShard { shard: 0, .. })
    ));
    assert!(matches!(
        job.merge_partial([0], &shards[..1]),
        Err(Error::ShardCount { expected: 2, actual: 1, .. })
    ));
    assert!(matches!(
        job.merge_partial([0], [&[1; 50][..], &[1; 49]]),
        Err(Error::ShardLength { shard: 4, .. })
    ));

    let early = job.finish().unwrap_err();
    assert_eq!(early.to_string(), "2 source shards have not been given, starting with shard 0");
    let mut job = early.resume();
    job.add(2, &shards[2]).unwrap();
    job.add(0, &shards[0]).unwrap();
    job.finish().unwrap();
    assert_eq!(shards[3..], parity);
}
