//! Wide stripes against their formats' other libraries, and the formats against each other. Every side that can
//! keeps its working memory between calls.

use std::cell::{Cell, RefCell};

use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use shardweave::wide::{Codec, Format, Workspace};
use shardweave_benches::{Random, noise};

use crate::duel::{Row, Table};

type Shards = Vec<Vec<u8>>;

/// Does the work. It must leave the results in the buffers if it is told to.
type Run<'a> = Box<dyn FnMut(&mut Shards, bool) + 'a>;

#[derive(Clone, Copy)]
enum Baseline {
    ReedSolomonSimd,
    LeopardCodec,
    OurDefault,
}

pub(crate) fn report(table: &Table<'_>) {
    let shapes =
        [(342, 681, 1), (1000, 200, 1), (1024, 1024, 1), (2000, 100, 64), (16384, 16384, 1)];
    for (k, m, kib) in shapes {
        let duel =
            Duel::new(table, Format::default(), [k, m, kib << 10], Baseline::ReedSolomonSimd);
        duel.encode();
        duel.rebuild("the most data", &choose(k.min(m), k));
        duel.rebuild("after m random losses", &choose(m, k + m));
        duel.rebuild("8", &choose(8, k));
        duel.rebuild("1", &choose(1, k));
    }
    for (format, shape @ [k, m, _], baseline) in [
        (Format::Leopard8, [32, 32, 512], Baseline::OurDefault),
        (Format::Leopard8, [128, 128, 512], Baseline::OurDefault),
        (Format::Leopard8, [32, 32, 512], Baseline::LeopardCodec),
        (Format::Leopard8, [128, 128, 512], Baseline::LeopardCodec),
        (Format::Jam, [342, 681, 1024], Baseline::OurDefault),
        (Format::Jam, [342, 681, 2], Baseline::ReedSolomonSimd),
        (Format::Jam, [342, 681, 12], Baseline::ReedSolomonSimd),
    ] {
        let duel = Duel::new(table, format, shape, baseline);
        duel.encode();
        duel.rebuild("after m random losses", &choose(m, k + m));
    }
}

fn choose(count: usize, limit: usize) -> Vec<usize> {
    let (mut all, mut random) = (Vec::from_iter(0..limit), Random(2));
    (0..count).for_each(|index| all.swap(index, index + random.below(limit - index)));
    all[..count].to_vec()
}

struct Stripe {
    codec: Codec,
    shards: Shards,
}

impl Stripe {
    fn new(format: Format, [k, m, len]: [usize; 3]) -> Self {
        let mut shards: Shards = noise(1, (k + m) * len).chunks(len).map(<[u8]>::to_vec).collect();
        let codec = Codec::with_format(k, m, format).unwrap();
        codec.encode_stripe(&mut shards).unwrap();
        Self { codec, shards }
    }

    fn shape(&self) -> (usize, usize, usize) {
        (self.codec.data_shards(), self.codec.parity_shards(), self.shards[0].len())
    }

    fn encoder(&self) -> Run<'_> {
        let (data, mut workspace) = (&self.shards[..self.codec.data_shards()], Workspace::new());
        Box::new(move |parity, _| workspace.encode(&self.codec, data, parity).unwrap())
    }

    /// It plans on every call, as the peers do.
    fn rebuilder<'a>(&'a self, present: &'a [bool], wanted: &'a [usize]) -> Run<'a> {
        let mut workspace = Workspace::new();
        Box::new(move |targets, _| {
            let plan = self.codec.plan(present, wanted).unwrap();
            let sources = plan.sources().iter().map(|&shard| &self.shards[shard]);
            workspace.rebuild(&plan, sources, targets).unwrap();
        })
    }

    fn simd_encoder(&self) -> Run<'_> {
        let (k, m, len) = self.shape();
        let mut encoder = ReedSolomonEncoder::new(k, m, len).unwrap();
        Box::new(move |parity, shows| {
            self.shards[..k].iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
            let result = encoder.encode().unwrap();
            if shows {
                *parity = result.recovery_iter().map(<[u8]>::to_vec).collect();
            }
        })
    }

    /// It is given only k shards.
    fn simd_rebuilder<'a>(&'a self, present: &'a [bool]) -> Run<'a> {
        let (k, m, len) = self.shape();
        let mut decoder = ReedSolomonDecoder::new(k, m, len).unwrap();
        Box::new(move |targets, shows| {
            for shard in (0..k + m).filter(|&shard| present[shard]).take(k) {
                match shard.checked_sub(k) {
                    None => decoder.add_original_shard(shard, &self.shards[shard]).unwrap(),
                    Some(row) => decoder.add_recovery_shard(row, &self.shards[shard]).unwrap(),
                }
            }
            let result = decoder.decode().unwrap();
            if shows {
                *targets =
                    result.restored_original_iter().map(|(_, shard)| shard.to_vec()).collect();
            }
        })
    }

    fn leopard_encoder(&self) -> Run<'_> {
        let (k, mut shards) = (self.codec.data_shards(), self.shards.clone());
        shards[k..].iter_mut().for_each(|shard| shard.fill(0));
        Box::new(move |parity, shows| {
            leopard_codec::encode(&mut shards, k).unwrap();
            if shows {
                *parity = shards[k..].to_vec();
            }
        })
    }

    /// It rebuilds every lost shard, into a vector that has the room.
    fn leopard_rebuilder<'a>(&'a self, lost: &'a [usize]) -> Run<'a> {
        let mut shards = self.shards.clone();
        Box::new(move |targets, shows| {
            lost.iter().for_each(|&shard| shards[shard].clear());
            leopard_codec::reconstruct(&mut shards, self.codec.data_shards()).unwrap();
            if shows {
                *targets = lost.iter().map(|&shard| shards[shard].clone()).collect();
            }
        })
    }
}

struct Duel<'a> {
    table: &'a Table<'a>,
    baseline: Baseline,
    /// Ours, and the baseline's. reed-solomon-simd is spared putting JAM's bytes in its own order.
    stripes: [Stripe; 2],
}

impl<'a> Duel<'a> {
    fn new(table: &'a Table<'a>, format: Format, shape: [usize; 3], baseline: Baseline) -> Self {
        let theirs =
            if matches!(baseline, Baseline::LeopardCodec) { format } else { Format::default() };
        Self { table, baseline, stripes: [format, theirs].map(|format| Stripe::new(format, shape)) }
    }

    fn encode(&self) {
        let [ours, theirs] = &self.stripes;
        let baseline = match self.baseline {
            Baseline::ReedSolomonSimd => theirs.simd_encoder(),
            Baseline::LeopardCodec => theirs.leopard_encoder(),
            Baseline::OurDefault => theirs.encoder(),
        };
        let parity = Vec::from_iter(ours.codec.data_shards()..ours.codec.total_shards());
        self.row("encode", &parity, [ours.encoder(), baseline]);
    }

    /// Only the data is rebuilt, unless the baseline cannot do that.
    fn rebuild(&self, work: &str, lost: &[usize]) {
        let ([ours, theirs], (k, m, _)) = (&self.stripes, self.stripes[0].shape());
        let mut present = vec![true; k + m];
        lost.iter().for_each(|&shard| present[shard] = false);
        let limit = if matches!(self.baseline, Baseline::LeopardCodec) { k + m } else { k };
        let wanted = Vec::from_iter((0..limit).filter(|&shard| !present[shard]));
        let baseline = match self.baseline {
            Baseline::ReedSolomonSimd => theirs.simd_rebuilder(&present),
            Baseline::LeopardCodec => theirs.leopard_rebuilder(&wanted),
            Baseline::OurDefault => theirs.rebuilder(&present, &wanted),
        };
        self.row(
            &format!("rebuild {work}"),
            &wanted,
            [ours.rebuilder(&present, &wanted), baseline],
        );
    }

    /// A peer's results stay in its own buffers, and are copied out only for the check.
    fn row(&self, work: &str, expected: &[usize], runs: [Run<'_>; 2]) {
        let (k, m, len) = self.stripes[0].shape();
        let format = self.stripes[0].codec.format();
        let name = if format == Format::default() { "wide" } else { format.name() };
        let size = if len < 1024 { format!("{len} B") } else { format!("{} KiB", len >> 10) };
        let baseline = match self.baseline {
            Baseline::ReedSolomonSimd => "reed-solomon-simd",
            Baseline::LeopardCodec => "leopard-codec",
            Baseline::OurDefault => "our default format",
        };
        let [ours, theirs] = runs.map(|run| {
            let (run, is_first) = (RefCell::new(run), Cell::new(true));
            move |outputs: &mut Shards| run.borrow_mut()(outputs, is_first.replace(false))
        });
        self.table.row(
            Row { work: &format!("{name} {k}+{m}, {size}, {work}"), baseline, bytes: k * len },
            &vec![vec![0; len]; expected.len()],
            [&ours, &theirs],
            |side, outputs| {
                outputs.iter().eq(expected.iter().map(|&shard| &self.stripes[side].shards[shard]))
            },
        );
    }
}
