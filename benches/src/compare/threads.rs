//! The parallel calls on two threads, against the serial calls.

use rayon::ThreadPoolBuilder;
use shardweave::parallel::Threads;
use shardweave::{Matrix, ReedSolomon};

use crate::case::{Case, Work};
use crate::duel::{self, Row, Table};
use crate::timing::alternate;

pub(crate) fn report(table: &Table<'_>) {
    let pool = ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let threads = Threads::in_pool(&pool);
    for (matrix, shape, len, count) in [
        (Matrix::Native, (10, 4), 1 << 10, 1),
        (Matrix::Native, (10, 4), 64 << 10, 1),
        (Matrix::Native, (10, 4), 256 << 10, 1),
        (Matrix::Native, (10, 4), 512 << 10, 1),
        (Matrix::Native, (10, 4), 1 << 20, 1),
        (Matrix::Native, (10, 4), 8 << 20, 1),
        (Matrix::Native, (10, 4), 16 << 10, 32),
        (Matrix::Native, (32, 32), 1 << 10, 128),
        (Matrix::Native, (128, 128), 32 << 10, 1),
        (Matrix::Zfec, (32, 8), 256 << 10, 1),
        (Matrix::Zfec, (32, 32), 128 << 10, 1),
    ] {
        let case = Case::new(Work::Encode, matrix, shape, len);
        let work = &format!("{case}, a batch of {count} on two threads");
        let Some(rounds) = table.rounds_for(work) else { continue };
        let codec = ReedSolomon::with_matrix(case.k, case.m, matrix).unwrap();
        let data: Vec<u8> = (0..case.k * len).map(|i| (i % 251) as u8).collect();
        let mut batch = vec![codec.split(&data).unwrap(); count];
        let run = |batch: &mut [_], parallel: bool| match batch {
            [stripe] if parallel => threads.encode_stripe(&codec, stripe).unwrap(),
            _ if parallel => threads.encode_batch(&codec, batch).unwrap(),
            _ => batch.iter_mut().for_each(|stripe| codec.encode_stripe(stripe).unwrap()),
        };
        let mut serial = batch.clone();
        run(&mut serial, false);
        run(&mut batch, true);
        assert!(batch == serial, "threads gave other bytes: {case}");
        drop(serial);

        let samples = alternate(2, rounds, |contender, times| {
            (0..times).for_each(|_| run(&mut batch, contender == 1))
        });
        let row = Row { work, baseline: "our serial call", bytes: data.len() * count };
        duel::print(row, [&samples[1], &samples[0]]);
    }
}
