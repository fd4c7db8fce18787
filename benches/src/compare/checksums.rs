//! Parity and checksums in one pass, against ISA-L's encode and then its CRC; and the calls that go with that.

use std::cell::RefCell;
use std::hash::Hasher;
use std::hint::black_box;

use shardweave::Matrix::{Cauchy, Native, Vandermonde};
use shardweave::checksum::{Checksums, Crc, Signature};
use shardweave_peers::isal::Isal;
use shardweave_peers::isal_crc::{self, Kernel};
use shardweave_peers::{Buffers, memory};
use twox_hash::XxHash3_64;

use crate::case::{BackendOption, Case, KIB, MIB, Work, size};
use crate::cases::in_pages;
use crate::duel::{self, Row, Table};
use crate::ring::{Ring, Slices, Whole};
use crate::timing::{Samples, alternate};

/// In the order of ISA-L's kernels.
const CRCS: [(Crc, &str); 3] =
    [(Crc::Crc32c, "CRC-32C"), (Crc::Crc32, "CRC-32"), (Crc::Crc64Nvme, "CRC-64/NVME")];

fn number(crc: Crc) -> usize {
    CRCS.iter().position(|&(other, _)| other == crc).unwrap()
}

/// Does the work so many times.
type Side<'a> = &'a dyn Fn(&mut Ring, usize);

pub(crate) fn report(table: &Table<'_>, isal: Isal) {
    let cached = |matrix, shape, len| Case::new(Work::Encode, matrix, shape, len);
    let cold = |matrix, shape, len| in_pages(cached(matrix, shape, len));
    let main = |matrix| {
        [
            (cold(matrix, (10, 4), MIB), 4 * KIB),
            (cold(matrix, (10, 4), 64 * KIB), 4 * KIB),
            (cached(matrix, (10, 4), 64 * KIB), 4 * KIB),
            (cold(matrix, (6, 3), MIB), 512),
        ]
    };
    let mut rows = Vec::new();
    for (case, block_len) in [Native, Vandermonde, Cauchy].into_iter().flat_map(main) {
        rows.push((case, Crc::Crc32c, block_len));
    }
    for (case, block_len) in main(Native) {
        let with = |option| (Case { option: Some(option), ..case }, Crc::Crc32c, block_len);
        rows.push(with(BackendOption::WithoutJit));
        rows.extend(case.cold.then(|| with(BackendOption::BypassCache)));
        rows.extend([Crc::Crc32, Crc::Crc64Nvme].map(|crc| (case, crc, block_len)));
    }
    rows.into_iter().for_each(|row| write_and_read(table, row, isal));

    for (case, _) in &main(Native)[..3] {
        visits(table, *case);
    }
    for case in [cold(Native, (1, 0), MIB), cached(Native, (1, 0), 64 * KIB)] {
        signatures(table, case);
    }
}

fn race(sides: &[Side<'_>], ring: &mut Ring, rounds: usize) -> Vec<Samples> {
    alternate(sides.len(), rounds, |side, times| {
        sides[side](ring, times);
        ring.advance(times);
    })
}

/// The read rebuilds m data shards from all the others.
fn write_and_read(table: &Table<'_>, (case, crc, block_len): (Case, Crc, usize), isal: Isal) {
    let work = &format!("{case}, {} of each {}", CRCS[number(crc)].1, size(block_len));
    let Some(rounds) = table.rounds_for(work) else { return };
    let (ring, codec) = (&mut Ring::new(&case), case.codec(case.matrix));
    let checksums = Checksums::new(crc, block_len);
    let blocks = checksums.blocks(case.len);
    let sums = RefCell::new(vec![0; (case.k + case.m) * blocks]);
    let write: Side<'_> = &|ring, times| {
        let sums = &mut *sums.borrow_mut();
        ring.walk(times, |Slices { inputs, outputs }, times| {
            for _ in 0..times {
                codec.encode_checksummed(&*inputs, &mut *outputs, checksums, sums).unwrap();
            }
        });
    };
    let mut tables = Vec::new();
    isal.init_tables(codec.parity_matrix(), case.k, &mut tables);
    let kernels = &isal_crc::kernels()[number(crc)];
    let two_passes = |ring: &mut Ring, times, theirs: Kernel| {
        ring.walk(times, |buffers: &mut Buffers<'_>, times| {
            for _ in 0..times {
                isal.encode(&tables, buffers, 1);
                theirs.blocks(buffers, block_len, &mut sums.borrow_mut());
            }
        });
    };
    let peers = Vec::from_iter(
        kernels.iter().map(|&kernel| move |ring: &mut Ring, times| two_passes(ring, times, kernel)),
    );
    let mut result = |side: Side<'_>| {
        ring.peek::<Slices<'_>>().outputs.iter_mut().for_each(|shard| shard.fill(0x5a));
        sums.borrow_mut().fill(0);
        side(ring, 1);
        let stripe = Vec::from_iter(ring.peek::<Whole<'_>>().iter().map(|shard| shard.to_vec()));
        (stripe, sums.borrow().clone())
    };
    let (stripe, stored) = result(write);
    assert!(
        peers.iter().all(|peer| result(peer) == (stripe.clone(), stored.clone())),
        "wrong bytes or checksums: {case}"
    );

    // Every stripe becomes that one, which then needs only one list of checksums. The lost shards are rebuilt
    // in their places, so the sides leave each other's stripes as they were.
    ring.fill(&stripe);
    let rebuild = Case { work: Work::Rebuild(case.m), ..case };
    let (present, wanted) = (rebuild.presence(), rebuild.targets());
    let plan = codec.plan_checksummed(&present, checksums, &wanted).unwrap();
    let read = |ring: &mut Ring, times, is_planned: bool| {
        let sums = &mut sums.borrow_mut()[..case.m * blocks];
        ring.walk(times, |shards: &mut Whole<'_>, times| {
            let (mut found, mut targets) =
                (Vec::with_capacity(present.len()), Vec::with_capacity(case.m));
            for (shard, &is_present) in shards.iter_mut().zip(&present) {
                if is_present {
                    found.push(Some(&**shard));
                } else {
                    found.push(None);
                    targets.push(&mut **shard);
                }
            }
            for _ in 0..times {
                let report = if is_planned {
                    plan.rebuild(
                        found.iter().map(|shard| shard.unwrap_or_default()),
                        &stored,
                        &mut targets,
                        sums,
                    )
                } else {
                    codec.rebuild_checksummed(
                        &found,
                        &stored,
                        checksums,
                        &wanted,
                        &mut targets,
                        sums,
                    )
                };
                assert!(report.unwrap().bad_blocks().is_empty());
            }
        });
    };
    for is_planned in [true, false] {
        wanted.iter().for_each(|&shard| ring.peek::<Whole<'_>>()[shard].fill(0x5a));
        sums.borrow_mut().fill(0);
        read(ring, 1, is_planned);
        let right = wanted.iter().flat_map(|shard| &stored[shard * blocks..][..blocks]);
        let is_right =
            ring.peek::<Whole<'_>>() == stripe && right.eq(&sums.borrow()[..case.m * blocks]);
        assert!(is_right, "a wrong read: {case}");
    }

    let [planned, one_call] =
        [true, false].map(|is_planned| move |ring: &mut Ring, times| read(ring, times, is_planned));
    let mut sides = vec![write, &planned, &one_call];
    sides.extend(peers.iter().map(|peer| peer as Side<'_>));
    let samples = race(&sides, ring, rounds);
    let ratio = |peer: &&Samples| samples[0].speedup_over(peer);
    let fastest = samples[3..].iter().min_by(|a, b| ratio(a).total_cmp(&ratio(b))).unwrap();
    print_duel(work, "ISA-L", case, [&samples[0], &samples[3]]);
    print_duel(work, "ISA-L with its fastest CRC", case, [&samples[0], fastest]);
    for (side, how) in [(1, "by a plan"), (2, "in one call")] {
        let work = &format!("{}, {how}", work.replace("encode", "checked read"));
        print_duel(work, "our encode", case, [&samples[side], &samples[0]]);
    }
}

/// A hash of each shard.
fn visits(table: &Table<'_>, case: Case) {
    let work = &format!("{case}, visiting with XXH3");
    let Some(rounds) = table.rounds_for(work) else { return };
    let (ring, codec) = (&mut Ring::new(&case), case.codec(case.matrix));
    let hashes = RefCell::new(Vec::new());
    let visiting: Side<'_> = &|ring, times| {
        ring.walk(times, |Slices { inputs, outputs }, times| {
            for _ in 0..times {
                let mut hashers = vec![XxHash3_64::new(); case.k + case.m];
                let visit = |shard: usize, _, piece: &[u8]| hashers[shard].write(piece);
                codec.encode_visiting(&*inputs, &mut *outputs, visit).unwrap();
                hashes.replace(hashers.iter().map(Hasher::finish).collect());
            }
        });
    };
    let two_passes: Side<'_> = &|ring, times| {
        ring.walk(times, |shards: &mut Whole<'_>, times| {
            for _ in 0..times {
                codec.encode_stripe(&mut *shards).unwrap();
                hashes.replace(shards.iter().map(|shard| XxHash3_64::oneshot(shard)).collect());
            }
        });
    };
    let [ours, theirs] = [visiting, two_passes].map(|side| {
        side(ring, 1);
        hashes.take()
    });
    assert_eq!(ours, theirs, "wrong hashes: {case}");
    let samples = race(&[visiting, two_passes], ring, rounds);
    print_duel(work, "our encode, then XXH3", case, [&samples[0], &samples[1]]);
}

/// Against the fastest way found to load the bytes.
fn signatures(table: &Table<'_>, case: Case) {
    let work = &format!("signature, {}{}", size(case.len), if case.cold { ", cold" } else { "" });
    let Some(rounds) = table.rounds_for(work) else { return };
    let ring = &mut Ring::new(&case);
    let sign = |backend, shard: &[u8]| {
        let mut signature = Signature::with_backend(backend);
        signature.update(shard);
        signature.finish()
    };
    let (shard, scalar) =
        (ring.peek::<Slices<'_>>().inputs[0], shardweave::Backend::by_name("scalar").unwrap());
    assert_eq!(sign(case.backend(), shard), sign(scalar, shard));
    let styles = memory::styles(&ring.peek());
    let samples = alternate(1 + styles.len(), rounds.min(9), |side, times| {
        match side.checked_sub(1) {
            None => ring.walk(times, |Slices { inputs, .. }, times| {
                (0..times).for_each(|_| _ = black_box(sign(case.backend(), inputs[0])));
            }),
            Some(style) => ring.walk(times, |buffers, times| {
                memory::load_and_store(buffers, styles[style], times)
            }),
        }
        ring.advance(times);
    });
    match samples[1..].iter().min_by(|a, b| a.seconds().total_cmp(&b.seconds())) {
        Some(loads) => print_duel(work, "only loading it", case, [&samples[0], loads]),
        None => println!("| {work} | skipped | | | |"),
    }
}

fn print_duel(work: &str, baseline: &str, case: Case, samples: [&Samples; 2]) {
    duel::print(Row { work, baseline, bytes: case.k * case.len }, samples);
}
