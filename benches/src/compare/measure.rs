//! Checks every contender's output for a case, then times them side by side.

use shardweave::Matrix;
use shardweave_peers::isal::Isal;
use shardweave_peers::{Buffers, memory};

use crate::case::{Case, Work};
use crate::contenders::{self, Code, Contender, Libraries, Run};
use crate::ring::{Ring, Slices, Whole};
use crate::timing::{Samples, alternate};

pub(crate) const NAMES: [&str; 6] = [
    "shardweave",
    "ISA-L",
    "tape-reed-solomon",
    "rusty_erasure",
    "reed-solomon-simd",
    "reed-solomon-erasure",
];

/// How many styles of moving memory go on from the heats to the main rounds.
const FINALISTS: usize = 4;

/// Who takes part.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    /// So many of `NAMES`.
    pub(crate) contenders: usize,
    pub(crate) memory_limit: bool,
}

pub(crate) struct Measurement {
    pub(crate) case: Case,
    /// In GB/s of data, for each contender; `None` if it was skipped.
    pub(crate) speeds: Vec<Option<f64>>,
    /// Its speed, and shardweave's as a share of it.
    pub(crate) memory_limit: Option<(f64, f64)>,
    /// shardweave's speed over ISA-L's, and over that of the peer that it leads by the least.
    pub(crate) over_isal: f64,
    pub(crate) over_fastest: f64,
}

pub(crate) fn measure(
    case: Case,
    libraries: Libraries,
    field: Field,
    rounds: usize,
) -> Measurement {
    let ring = &mut Ring::new(&case);
    let others = [
        contenders::tape_reed_solomon,
        contenders::rusty_erasure,
        contenders::reed_solomon_simd,
        contenders::reed_solomon_erasure,
    ];
    // Any code will do for new data. Other data needs its own matrix, and so does verifying.
    let is_rival = |peer: &Contender| {
        peer.code == Code::Matrix(case.matrix)
            || (case.matrix == Matrix::Native && case.work != Work::Verify)
    };
    let mut entrants = vec![
        Some(contenders::shardweave(case, libraries)),
        Some(contenders::isal(case, libraries.isal)),
    ];
    entrants.extend(others[..field.contenders - 2].iter().map(|peer| peer(case).filter(is_rival)));
    for (contender, name) in entrants.iter_mut().zip(NAMES) {
        if let Some(contender) = contender {
            assert!(
                is_right(&case, libraries.isal, contender, ring),
                "{name} gave wrong bytes: {case}"
            );
        }
    }

    let entered: Vec<bool> = entrants.iter().map(Option::is_some).collect();
    let mut runs: Vec<_> = entrants.into_iter().flatten().map(|contender| contender.run).collect();
    let count = runs.len();
    // It would spoil the parity that verifying needs.
    if field.memory_limit && case.work != Work::Verify {
        runs.extend(memory_limits(ring, rounds));
    }
    let samples = race(&mut runs, ring, rounds);
    // Our routes may change as a matrix is used, so the last one is checked too.
    let mut ours = Contender { code: Code::Matrix(case.matrix), run: runs.swap_remove(0) };
    assert!(is_right(&case, libraries.isal, &mut ours, ring), "wrong bytes after timing: {case}");

    let speed = |samples: &Samples| samples.gigabytes_per_second(case.k * case.len);
    let ratio = |other: &Samples| samples[0].speedup_over(other);
    let mut speeds = samples.iter().map(speed);
    let limit = samples[count..].iter().min_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    Measurement {
        case,
        speeds: entered.iter().map(|&entered| if entered { speeds.next() } else { None }).collect(),
        memory_limit: limit.map(|limit| (speed(limit), ratio(limit))),
        over_isal: ratio(&samples[1]),
        over_fastest: samples[1..count].iter().map(ratio).fold(f64::INFINITY, f64::min),
    }
}

pub(crate) fn race(runs: &mut [Run], ring: &mut Ring, rounds: usize) -> Vec<Samples> {
    alternate(runs.len(), rounds, |contender, times| {
        runs[contender](ring, times);
        ring.advance(times);
    })
}

/// The best few styles of moving the case's bytes.
fn memory_limits(ring: &mut Ring, rounds: usize) -> Vec<Run> {
    let run = |style| {
        Box::new(move |ring: &mut Ring, times| {
            ring.walk(times, |buffers, times| memory::load_and_store(buffers, style, times));
        }) as Run
    };
    let mut runs: Vec<Run> = memory::styles(&ring.peek()).into_iter().map(run).collect();
    let heats = race(&mut runs, ring, rounds.min(3));
    let mut ranked: Vec<_> = runs.into_iter().zip(heats).collect();
    ranked.sort_by(|(_, a), (_, b)| a.seconds().total_cmp(&b.seconds()));
    ranked.into_iter().take(FINALISTS).map(|(run, _)| run).collect()
}

/// Whether it reproduces a stripe that ISA-L encoded. reed-solomon-simd's code is its own, so its
/// stripe comes from its one-call encoder instead.
pub(crate) fn is_right(
    case: &Case,
    isal: Isal,
    contender: &mut Contender,
    ring: &mut Ring,
) -> bool {
    let mut data: Whole<'_> = ring.peek();
    let mut parity = data.split_off(case.k);
    let data = data.into_iter().map(|shard| &*shard).collect();
    let times = match contender.code {
        Code::Matrix(matrix) => {
            let mut tables = Vec::new();
            isal.init_tables(case.codec(matrix).parity_matrix(), case.k, &mut tables);
            isal.encode(&tables, &mut Buffers::new(data, parity), 1);
            1
        }
        Code::Leopard => {
            let recovery = reed_solomon_simd::encode(case.k, case.m, data).unwrap();
            parity.iter_mut().zip(recovery).for_each(|(to, from)| to.copy_from_slice(&from));
            0
        }
    };
    let Slices { mut outputs, .. } = ring.peek();
    let expected: Vec<Vec<u8>> = outputs.iter().map(|shard| shard.to_vec()).collect();
    if case.work != Work::Verify {
        outputs.iter_mut().for_each(|shard| shard.fill(0x5a));
    }
    (contender.run)(ring, times);
    ring.peek::<Slices<'_>>().outputs == expected
}
