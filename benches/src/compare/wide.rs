//! Wide stripes against reed-solomon-simd. Both sides keep their working memory between calls.

use std::cell::{Cell, RefCell};

use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use shardweave::Backend;
use shardweave::wide::{Codec, Workspace};
use shardweave_benches::{Random, noise};

use crate::duel::{Row, Table};

const SHAPES: [(usize, usize, usize); 5] =
    [(342, 681, 1), (1000, 200, 1), (1024, 1024, 1), (2000, 100, 64), (16384, 16384, 1)];

type Shards = Vec<Vec<u8>>;

pub(crate) fn report(table: &Table<'_>, backend: Backend) {
    let targets = if backend.name() == "avx512-gfni" { [3.0, 4.0, 8.0] } else { [1.3, 2.0, 4.0] };
    for (k, m, kib) in SHAPES {
        let (name, len) = (format!("wide {k}+{m}, {kib} KiB,"), kib << 10);
        let mut stripe: Shards = noise(1, (k + m) * len).chunks(len).map(<[u8]>::to_vec).collect();
        let codec = Codec::new(k, m).unwrap();
        codec.encode_stripe(&mut stripe).unwrap();
        let duel = Duel { table, name, codec, stripe };
        let [encode, most, few] = targets.map(|target| Some(target).filter(|_| k < 16384));
        duel.encode(encode);
        let choose = |count: usize, limit| {
            let (mut all, mut random) = (Vec::from_iter(0..limit), Random(2));
            (0..count).for_each(|index| all.swap(index, index + random.below(limit - index)));
            all[..count].to_vec()
        };
        duel.rebuild("the most data", most, &choose(k.min(m), k));
        duel.rebuild("after m random losses", None, &choose(m, k + m));
        duel.rebuild("8", few, &choose(8, k));
        duel.rebuild("1", few, &choose(1, k));
    }
}

struct Duel<'a> {
    table: &'a Table<'a>,
    name: String,
    codec: Codec,
    stripe: Shards,
}

impl Duel<'_> {
    fn shape(&self) -> (usize, usize, usize) {
        (self.codec.data_shards(), self.codec.parity_shards(), self.stripe[0].len())
    }

    /// The peer's results stay in its own buffers, and are copied out only for the check.
    fn row(
        &self,
        work: &str,
        target: Option<f64>,
        expected: &[usize],
        ours: &dyn Fn(&mut Shards),
        theirs: &dyn Fn(&mut [Vec<u8>]),
    ) {
        let ((k, _, len), is_first) = (self.shape(), Cell::new(true));
        let work = &format!("{} {work}", self.name);
        self.table.row(
            Row { work, baseline: "reed-solomon-simd", bytes: k * len, target },
            &vec![vec![0; len]; expected.len()],
            [ours, &|outputs| theirs(if is_first.replace(false) { outputs } else { &mut [] })],
            |_, outputs| outputs.iter().eq(expected.iter().map(|&shard| &self.stripe[shard])),
        );
    }

    fn encode(&self, target: Option<f64>) {
        let ((k, m, len), workspace) = (self.shape(), RefCell::new(Workspace::new()));
        let (data, encoder) =
            (&self.stripe[..k], RefCell::new(ReedSolomonEncoder::new(k, m, len).unwrap()));
        let ours =
            |parity: &mut Shards| workspace.borrow_mut().encode(&self.codec, data, parity).unwrap();
        self.row("encode", target, &Vec::from_iter(k..k + m), &ours, &|parity| {
            let encoder = &mut *encoder.borrow_mut();
            data.iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
            let result = encoder.encode().unwrap();
            parity
                .iter_mut()
                .zip(result.recovery_iter())
                .for_each(|(to, from)| to.copy_from_slice(from));
        });
    }

    /// Both sides plan on every call, and rebuild only the data. The peer is given only k shards.
    fn rebuild(&self, work: &str, target: Option<f64>, lost: &[usize]) {
        let ((k, m, len), workspace) = (self.shape(), RefCell::new(Workspace::new()));
        let mut present = vec![true; k + m];
        lost.iter().for_each(|&shard| present[shard] = false);
        let wanted = Vec::from_iter((0..k).filter(|&shard| !present[shard]));
        let decoder = RefCell::new(ReedSolomonDecoder::new(k, m, len).unwrap());
        let ours = |targets: &mut Shards| {
            let plan = self.codec.plan(&present, &wanted).unwrap();
            let sources = plan.sources().iter().map(|&shard| &self.stripe[shard]);
            workspace.borrow_mut().rebuild(&plan, sources, targets).unwrap();
        };
        self.row(&format!("rebuild {work}"), target, &wanted, &ours, &|targets| {
            let decoder = &mut *decoder.borrow_mut();
            for shard in (0..k + m).filter(|&shard| present[shard]).take(k) {
                match shard.checked_sub(k) {
                    None => decoder.add_original_shard(shard, &self.stripe[shard]).unwrap(),
                    Some(row) => decoder.add_recovery_shard(row, &self.stripe[shard]).unwrap(),
                }
            }
            let result = decoder.decode().unwrap();
            let copies = targets.iter_mut().zip(result.restored_original_iter());
            copies.for_each(|(to, (_, from))| to.copy_from_slice(from));
        });
    }
}
