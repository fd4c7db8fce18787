//! Each library's fastest way to do a case's work.

use std::hint::black_box;

use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use shardweave::{Backend, Matrix, RebuildPlan, gf};
use shardweave_peers::c_library::CLibrary;
use shardweave_peers::isal::{self, Isal};

use crate::case::{Caller, Case, Work};
use crate::ring::{Flagged, Found, Ring, Slices, Whole};

/// Does the work so many times.
pub(crate) type Run = Box<dyn FnMut(&mut Ring, usize)>;

/// Which parity a contender's stripes have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Code {
    Matrix(Matrix),
    /// reed-solomon-simd's, over GF(2¹⁶).
    Leopard,
}

pub(crate) struct Contender {
    pub(crate) code: Code,
    pub(crate) run: Run,
}

/// The native code, ours and ISA-L's.
#[derive(Clone, Copy)]
pub(crate) struct Libraries {
    pub(crate) isal: Isal,
    pub(crate) drop_in: Isal,
    pub(crate) c: CLibrary,
}

fn with(matrix: Matrix, run: impl FnMut(&mut Ring, usize) + 'static) -> Contender {
    Contender { code: Code::Matrix(matrix), run: Box::new(run) }
}

fn repeat(times: usize, mut work: impl FnMut()) {
    (0..times).for_each(|_| work());
}

/// The identity above the parity rows.
fn generator(case: &Case) -> Vec<u8> {
    let identity = (0..case.k * case.k).map(|at| u8::from(at / case.k == at % case.k));
    identity.chain(case.codec(case.matrix).parity_matrix().iter().copied()).collect()
}

pub(crate) fn shardweave(case: Case, libraries: Libraries) -> Contender {
    match case.caller {
        Caller::Rust => on_backend(case, case.backend()),
        Caller::C => from_c(case, libraries.c),
        Caller::DropIn => isal(case, libraries.drop_in),
    }
}

pub(crate) fn on_backend(case: Case, backend: Backend) -> Contender {
    let (codec, present) = (case.codec_on(case.matrix, backend), case.presence());
    if let Work::Rebuild(_) | Work::Scattered(_) = case.work {
        return by_plan(case, codec.plan(&present, &case.targets()).unwrap());
    }
    with(case.matrix, move |ring, times| match case.work {
        Work::OneOff(_) => ring.walk(times, |shards: &mut Whole<'_>, times| {
            repeat(times, || codec.reconstruct(&mut *shards, black_box(&present)).unwrap());
        }),
        Work::Verify => ring.walk(times, |Slices { inputs, outputs }, times| {
            repeat(times, || codec.verify(&*inputs, &*outputs).unwrap());
        }),
        _ => ring.walk(times, |Slices { inputs, outputs }, times| {
            repeat(times, || codec.encode(&*inputs, &mut *outputs).unwrap());
        }),
    })
}

pub(crate) fn by_plan(case: Case, plan: RebuildPlan) -> Contender {
    with(case.matrix, move |ring, times| {
        ring.walk(times, |Slices { inputs, outputs }, times| {
            repeat(times, || plan.rebuild(&*inputs, &mut *outputs).unwrap());
        });
    })
}

fn from_c(case: Case, library: CLibrary) -> Contender {
    let codec = library.codec(case.k, case.m, case.matrix_number());
    let call = match case.work {
        Work::Encode | Work::Raid6 => codec.encode(),
        Work::Verify => codec.verify(),
        Work::Rebuild(_) | Work::Scattered(_) => codec.rebuild(&case.presence(), &case.targets()),
        Work::OneOff(_) => unimplemented!("no table has a one-off rebuild from C"),
    };
    with(case.matrix, move |ring, times| {
        ring.walk(times, |buffers, times| call.run(buffers, times))
    })
}

pub(crate) fn isal(case: Case, isal: Isal) -> Contender {
    let (k, generator, sources, targets) =
        (case.k, generator(&case), case.sources(), case.targets());
    let (mut survivors, mut inverse, mut rows) = (Vec::new(), vec![0; k * k], Vec::new());
    // As ISA-L's own example decodes: invert the survivors' rows, and take the lost shards' rows.
    let mut plan = move |tables: &mut Vec<u8>| {
        let row = |shard: usize| &generator[shard * k..][..k];
        survivors.clear();
        sources.iter().for_each(|&shard| survivors.extend_from_slice(row(shard)));
        isal::invert(&mut survivors, &mut inverse, k);
        rows.clear();
        for &shard in &targets {
            let entry =
                |j| (0..k).fold(0, |sum, i| sum ^ gf::mul(row(shard)[i], inverse[i * k + j]));
            match inverse.get(shard * k..(shard + 1) * k) {
                Some(data_row) => rows.extend_from_slice(data_row),
                None => rows.extend((0..k).map(entry)),
            }
        }
        isal.init_tables(&rows, k, tables);
    };
    let mut tables = Vec::new();
    plan(&mut tables);
    with(case.matrix, move |ring, times| {
        ring.walk(times, |buffers, times| match case.work {
            Work::Raid6 => isal.pq_gen(buffers, times),
            Work::OneOff(_) => repeat(times, || {
                plan(&mut tables);
                isal.encode(&tables, buffers, 1);
            }),
            _ => isal.encode(&tables, buffers, times),
        });
    })
}

pub(crate) fn rusty_erasure(case: Case) -> Option<Contender> {
    let matrix =
        rusty_erasure::Matrix::from_bytes(case.k + case.m, case.k, generator(&case)).ok()?;
    let (coder, targets) = (rusty_erasure::coder(matrix).ok()?, case.targets());
    let plan = coder.decode_plan(&case.presence(), &targets).ok()?;
    Some(with(case.matrix, move |ring, times| {
        if case.rebuilds() {
            return ring.walk(times, |Found { shards, outputs }, times| match case.work {
                Work::OneOff(_) => {
                    repeat(times, || coder.recover(shards, &targets, outputs).unwrap())
                }
                _ => repeat(times, || coder.recover_with(&plan, shards, outputs).unwrap()),
            });
        }
        ring.walk(times, |Slices { inputs, outputs }, times| match (case.work, &mut outputs[..]) {
            (Work::Raid6, [p, q]) => {
                repeat(times, || rusty_erasure::raid::pq_gen(inputs, p, q).unwrap())
            }
            (_, outputs) => repeat(times, || coder.encode(inputs, outputs).unwrap()),
        });
    }))
}

/// It has only the Vandermonde matrix, and caches its plans, so it skips the one-off cases.
pub(crate) fn tape_reed_solomon(case: Case) -> Option<Contender> {
    let codec = tape_reed_solomon::ReedSolomon::new(case.k, case.m).ok()?;
    let decoder = codec.prepare_decode(&case.presence()).ok()?;
    let run = move |ring: &mut Ring, times| match case.rebuilds() {
        true => ring.walk(times, |shards: &mut Flagged<'_>, times| {
            repeat(times, || decoder.reconstruct(shards).unwrap());
        }),
        false => ring.walk(times, |Slices { inputs, outputs }, times| {
            repeat(times, || codec.encode_sep(inputs, outputs).unwrap());
        }),
    };
    (!matches!(case.work, Work::OneOff(_))).then(|| with(Matrix::Vandermonde, run))
}

/// As tape-reed-solomon.
pub(crate) fn reed_solomon_erasure(case: Case) -> Option<Contender> {
    let codec = reed_solomon_erasure::galois_8::ReedSolomon::new(case.k, case.m).ok()?;
    let run = move |ring: &mut Ring, times| match case.rebuilds() {
        true => ring.walk(times, |shards: &mut Flagged<'_>, times| {
            repeat(times, || codec.reconstruct(shards).unwrap());
        }),
        false => ring.walk(times, |shards: &mut Whole<'_>, times| {
            repeat(times, || codec.encode(&mut *shards).unwrap());
        }),
    };
    (!matches!(case.work, Work::OneOff(_))).then(|| with(Matrix::Vandermonde, run))
}

/// It copies shards in, and its results stay in its own buffers: they are copied out only when it
/// is run zero times, which is how the check runs it. It has no plans, and rebuilds only data.
pub(crate) fn reed_solomon_simd(case: Case) -> Option<Contender> {
    let Case { k, m, len, .. } = case;
    let (mut encoder, mut decoder) =
        (ReedSolomonEncoder::new(k, m, len).ok()?, ReedSolomonDecoder::new(k, m, len).ok()?);
    let sources = case.sources();
    let mut once = move |inputs: &[&[u8]], outputs: &mut [&mut [u8]]| {
        if !case.rebuilds() {
            inputs.iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
            let result = encoder.encode().unwrap();
            let copies = outputs.iter_mut().zip(result.recovery_iter());
            return copies.for_each(|(to, from)| to.copy_from_slice(from));
        }
        for (&shard, bytes) in sources.iter().zip(inputs) {
            match shard.checked_sub(k) {
                None => decoder.add_original_shard(shard, bytes).unwrap(),
                Some(row) => decoder.add_recovery_shard(row, bytes).unwrap(),
            }
        }
        let result = decoder.decode().unwrap();
        let copies = outputs.iter_mut().zip(result.restored_original_iter());
        copies.for_each(|(to, (_, from))| to.copy_from_slice(from));
    };
    let run = move |ring: &mut Ring, times: usize| {
        ring.walk(times.max(1), |Slices { inputs, outputs }, repeats| {
            repeat(repeats, || once(inputs, if times == 0 { outputs } else { &mut [] }));
        });
    };
    (!matches!(case.work, Work::Scattered(_)))
        .then(|| Contender { code: Code::Leopard, run: Box::new(run) })
}
