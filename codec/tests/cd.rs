//! The Compact Disc's code: known answers, bursts at every offset, and what is flagged past them.

mod common;

use common::reference::is_codeword;
use common::{Random, backends};
use sha2::{Digest, Sha256};
use shardweave::circ::cd::{self, Cd, DELAY_FRAMES, F1_LEN, F2_LEN, Statistics, Strategy};

fn strategies() -> [Cd; 2] {
    [Strategy::Graded, Strategy::Textbook]
        .map(|strategy| Cd::new().unwrap().with_strategy(strategy))
}

fn encode(cd: &Cd, f1: &[u8]) -> Vec<u8> {
    let mut f2 = vec![0xee; (f1.len() / F1_LEN + DELAY_FRAMES) * F2_LEN];
    cd.encode(f1, &mut f2).unwrap();
    f2
}

fn decode(cd: &Cd, f2: &[u8], erased: Option<&[u8]>) -> (Vec<u8>, Vec<u8>, Statistics) {
    let len = (f2.len() / F2_LEN - DELAY_FRAMES) * F1_LEN;
    let (mut f1, mut unreliable) = (vec![0xee; len], vec![0xee; len]);
    let statistics = cd.decode(f2, erased, &mut f1, Some(&mut unreliable)).unwrap();
    assert_eq!(
        unreliable.iter().map(|&flag| u64::from(flag)).sum::<u64>(),
        statistics.unreliable_bytes()
    );
    (f1, unreliable, statistics)
}

/// The bytes that are flagged, and those that are wrong but not flagged.
fn judge(cd: &Cd, f1: &[u8], f2: &[u8], erased: Option<&[u8]>) -> (u64, usize) {
    let (decoded, unreliable, statistics) = decode(cd, f2, erased);
    let missed = (0..f1.len()).filter(|&at| decoded[at] != f1[at] && unreliable[at] == 0).count();
    (statistics.unreliable_bytes(), missed)
}

fn silence() -> [u8; F2_LEN] {
    std::array::from_fn(|at| if at % 16 >= 12 { 0xff } else { 0 })
}

#[test]
fn every_backend_gives_the_known_answers() {
    let ramp: Vec<u8> = (0..4800).map(|i| (i % 251) as u8).collect();
    let answers = [
        (ramp, "ea79682c0f0d5d3eca9e44ba13242b8da1cfac6fcfadb5806fdc0b45f4cb3ac0"),
        (
            Random(1).bytes(2000 * F1_LEN),
            "9903e6cd149914f6385c3f8b9d5e148f6a29e1209b6fffa4490ca444beac89a4",
        ),
    ];
    for (backend, (f1, hash)) in
        backends().into_iter().flat_map(|b| answers.iter().map(move |a| (b, a)))
    {
        let cd = Cd::with_backend(backend).unwrap();
        let mut f2 = encode(&cd, f1);
        assert_eq!(format!("{:x}", Sha256::digest(&f2)), *hash, "{backend}");
        f2[3000..3400].fill(1);
        assert_eq!(judge(&cd, f1, &f2, None), (0, 0), "{backend}");
    }
}

#[test]
fn the_parity_of_single_words() {
    let c1 = shardweave::codeword::Code::builder(28, 4).build().unwrap();
    let mut word: Vec<u8> = (1..=32).collect();
    c1.encode(&mut word).unwrap();
    assert_eq!(word[28..], [0x71, 0x3c, 0x8a, 0xdb]);
}

/// Undoes the standard's steps one by one.
#[test]
fn frames_follow_the_definition() {
    let f1 = Random(2).bytes(700 * F1_LEN);
    let f2 = encode(&Cd::new().unwrap(), &f1);
    let c1 = |t: usize, j: usize| f2[(t + 1 - j % 2) * F2_LEN + j] ^ silence()[j];
    let early = [0, 1, 8, 9, 16, 17, 2, 3, 10, 11, 18, 19];
    for t in 2..700 {
        assert!(is_codeword((0x11d, 0, 1, 28, 4), &(0..32).map(|j| c1(t, j)).collect::<Vec<_>>()));
        let c2: Vec<u8> = (0..28).map(|j| c1(t + 4 * j, j)).collect();
        assert!(is_codeword((0x11d, 0, 1, 24, 4), &c2));
        assert_eq!(c2[..12], early.map(|byte| f1[(t - 2) * F1_LEN + byte]));
        assert_eq!(c2[16..], early.map(|byte| f1[t * F1_LEN + byte + 4]));
    }
}

#[test]
fn streams_equal_one_shots_however_they_are_cut() {
    let mut random = Random(3);
    for (cd, longest) in
        strategies().iter().flat_map(|cd| [1, 40, 700].map(|longest| (cd, longest)))
    {
        let f1 = random.bytes(2500 * F1_LEN);
        let (mut encoder, mut f2, mut done) = (cd.encoder(), vec![0; 2611 * F2_LEN], 0);
        while done < 2500 {
            let end = 2500.min(done + random.below(longest + 1));
            encoder
                .push(&f1[done * F1_LEN..end * F1_LEN], &mut f2[done * F2_LEN..end * F2_LEN])
                .unwrap();
            done = end;
        }
        encoder.flush(&mut f2[2500 * F2_LEN..]).unwrap();
        assert!(f2 == encode(cd, &f1));

        let mut erased = vec![0; f2.len()];
        f2[500 * F2_LEN..700 * F2_LEN].copy_from_slice(&silence().repeat(200));
        f2[1500 * F2_LEN..1530 * F2_LEN].fill(9);
        for _ in 0..2000 {
            let at = random.below(f2.len());
            (f2[at], erased[at]) = (random.byte(), random.byte() & 1);
        }
        let (mut decoder, mut output, mut done) = (cd.decoder(), [Vec::<u8>::new(), Vec::new()], 0);
        while done < f2.len() {
            let (end, mut bytes) =
                (f2.len().min(done + random.below(longest + 1) * F2_LEN), vec![0; 700 * F1_LEN]);
            let mut flags = bytes.clone();
            let len = decoder
                .push(&f2[done..end], Some(&erased[done..end]), &mut bytes, Some(&mut flags))
                .unwrap();
            output.iter_mut().zip([bytes, flags]).for_each(|(all, part)| all.extend(&part[..len]));
            done = end;
        }
        let [bytes, flags] = output;
        assert!((bytes, flags, decoder.statistics()) == decode(cd, &f2, Some(&erased)));
    }
}

#[test]
fn any_burst_of_15_frames_at_every_offset() {
    let mut random = Random(4);
    let f1 = random.bytes(130 * F1_LEN);
    for cd in strategies() {
        let good = encode(&cd, &f1);
        for start in (0..=good.len() - 15 * F2_LEN).step_by(F2_LEN) {
            for filler in [None, Some(0), Some(0xff), Some(random.byte())] {
                let (mut f2, mut erased) = (good.clone(), vec![0; good.len()]);
                f2[start..][..15 * F2_LEN].fill_with(|| filler.unwrap_or_else(|| random.byte()));
                erased[start..][..15 * F2_LEN].fill(1);
                for erased in [None, Some(&erased[..])] {
                    assert_eq!(
                        judge(&cd, &f1, &f2, erased),
                        (0, 0),
                        "{cd:?}: {filler:?} at {start}"
                    );
                }
            }
        }
    }
}

#[test]
fn longer_bursts_are_flagged() {
    let mut random = Random(5);
    let f1 = random.bytes(400 * F1_LEN);
    for cd in strategies() {
        let good = encode(&cd, &f1);
        for frames in (17..60).chain([100, 150, 250]) {
            for filler in [None, Some(0), Some(0xff)] {
                let (mut f2, start) = (good.clone(), 4000 + random.below(F2_LEN));
                f2[start..][..frames * F2_LEN]
                    .fill_with(|| filler.unwrap_or_else(|| random.byte()));
                let (flagged, missed) = judge(&cd, &f1, &f2, None);
                assert!(
                    missed == 0 && flagged <= 24 * (frames as u64 + 2),
                    "{cd:?}: {frames} of {filler:?}"
                );
                assert!(frames < 18 || flagged > 0);
            }
        }
    }
}

/// C1 passes these frames, but for the two at the edges.
#[test]
fn dropouts_filled_with_valid_frames_are_caught() {
    let mut random = Random(6);
    let f1 = random.bytes(500 * F1_LEN);
    for cd in strategies() {
        let (good, other) = (encode(&cd, &f1), encode(&cd, &random.bytes(f1.len())));
        for frames in (1..130).chain([300]) {
            let range = 150 * F2_LEN..(150 + frames) * F2_LEN;
            let mut f2 = good.clone();
            f2[range.clone()].copy_from_slice(&silence().repeat(frames));
            assert_eq!(judge(&cd, &f1, &f2, None).1, 0, "{cd:?}: {frames} frames of silence");
            assert!(decode(&cd, &f2, None).2.c1_failed() <= 2);

            let mut erased = vec![0; good.len()];
            erased[range.clone()].fill(1);
            let (flagged, missed) = judge(&cd, &f1, &f2, Some(&erased));
            assert!(missed == 0 && (frames > 15 || flagged == 0));

            // From the interleaver's span on, another recording is simply a valid one.
            f2[range.clone()].copy_from_slice(&other[range]);
            assert!(frames > 100 || judge(&cd, &f1, &f2, None).1 == 0, "{cd:?}: {frames} frames");
        }
    }
}

#[test]
fn the_default_flags_less_and_misses_no_more() {
    let mut random = Random(7);
    let f1 = random.bytes(20_000 * F1_LEN);
    let good = encode(&Cd::new().unwrap(), &f1);
    for per_mille in [15, 30, 50] {
        let mut f2 = good.clone();
        f2.iter_mut()
            .for_each(|byte| *byte ^= random.nonzero() * u8::from(random.below(1000) < per_mille));
        let [graded, textbook] = strategies().map(|cd| judge(&cd, &f1, &f2, None));
        assert!(
            graded.0 < textbook.0 && graded.1 <= textbook.1,
            "{per_mille}: {graded:?} {textbook:?}"
        );
    }
}

/// Scattered errors, flags, bursts and dropouts, in loud and in silent stretches.
fn worn_disc(random: &mut Random) -> (Vec<u8>, Vec<u8>) {
    let mut f1 = random.bytes(3000 * F1_LEN);
    f1[1000 * F1_LEN..][..random.below(400) * F1_LEN].fill(0);
    let mut f2 = encode(&Cd::new().unwrap(), &f1);
    let mut erased = vec![0; f2.len()];
    let (per_mille, flagged) = (random.below(60), random.below(3));
    for (byte, flag) in f2.iter_mut().zip(&mut erased) {
        if random.below(1000) < per_mille {
            (*byte, *flag) = (random.byte(), u8::from(random.below(2) < flagged));
        }
    }
    for _ in 0..random.below(12) {
        let start = random.below(f2.len() - 40 * F2_LEN);
        let (burst, kind) = (start..start + random.below(40 * F2_LEN), random.below(3));
        burst
            .clone()
            .for_each(|at| f2[at] = if kind == 0 { silence()[at % F2_LEN] } else { random.byte() });
        erased[burst].fill(u8::from(kind == 2));
    }
    (f2, erased)
}

/// The hash is from a decoder that took one word at a time.
#[test]
fn the_lanes_change_no_byte_flag_or_count() {
    for backend in backends() {
        let (mut random, mut hash) = (Random(9), Sha256::new());
        for _ in 0..30 {
            let (f2, erased) = worn_disc(&mut random);
            for strategy in [Strategy::Graded, Strategy::Textbook] {
                let cd = Cd::with_backend(backend).unwrap().with_strategy(strategy);
                let (f1, unreliable, s) = decode(&cd, &f2, Some(&erased));
                let counts = [s.c1_corrected(), s.c1_failed(), s.c2_corrected(), s.c2_failed()];
                hash.update([f1, unreliable, counts.map(u64::to_le_bytes).concat()].concat());
            }
        }
        let expected = "24fdebfecb4a61e4fed8c7bf7b2b8a85ef86501d50a5567187a9299e8cd8f7e0";
        assert_eq!(format!("{:x}", hash.finalize()), expected, "{backend}");
    }
}

#[test]
fn statistics_count_words() {
    let cd = Cd::new().unwrap().with_strategy(Strategy::Textbook);
    let mut f2 = encode(&cd, &Random(8).bytes(300 * F1_LEN));
    for at in [150 * F2_LEN, 200 * F2_LEN, 200 * F2_LEN + 2] {
        f2[at] ^= 1;
    }
    let (.., s) = decode(&cd, &f2, None);
    assert_eq!([s.c1_words(), s.c1_corrected(), s.c1_failed()], [410, 1, 1]);
    assert_eq!([s.c2_words(), s.c2_corrected(), s.c2_failed()], [302, 2, 0]);
}

#[test]
fn byte_order_and_refusals() {
    let mut samples = [1, 2, 3, 4];
    cd::swap_byte_order(&mut samples).unwrap();
    assert_eq!(samples, [2, 1, 4, 3]);

    let (cd, mut out) = (Cd::new().unwrap(), vec![7; 3584]);
    assert_eq!(decode(&cd, &encode(&cd, &[]), None).0, []);
    let errors = [
        (
            cd::swap_byte_order(&mut out[..3]).err(),
            "3 bytes are not a whole number of 2-byte samples",
        ),
        (
            cd.encode(&[0; 25], &mut out).err(),
            "25 bytes are not a whole number of 24-byte F1 frames",
        ),
        (cd.encode(&[0; 48], &mut out).err(), "expected 3616 bytes of F2 frames, got 3584"),
        (
            cd.decode(&[0; 64], None, &mut [], None).err(),
            "2 frames are too few for the interleaver's delays, which need 111",
        ),
        (
            cd.decode(&[0; 3584], None, &mut out, None).err(),
            "expected 24 bytes of F1 frames, got 3584",
        ),
        (
            cd.decode(&[0; 3584], Some(&[0]), &mut out[..24], None).err(),
            "expected 3584 bytes of erasure flags, got 1",
        ),
        (
            cd.decode(&[0; 3584], None, &mut out[..24], Some(&mut [])).err(),
            "expected 24 bytes of reliability flags, got 0",
        ),
        (
            cd.decoder().push(&[0; 3584], None, &mut out[..23], None).err(),
            "expected 24 bytes of F1 frames, got 23",
        ),
    ];
    errors.into_iter().for_each(|(error, message)| assert_eq!(error.unwrap().to_string(), message));
    assert_eq!(out, [7; 3584]);
}

#[test]
#[ignore = "needs frames from real discs, in the folder that SHARDWEAVE_CD_VECTORS names"]
fn real_discs() {
    let folder = std::path::PathBuf::from(std::env::var_os("SHARDWEAVE_CD_VECTORS").unwrap());
    // The last of the read errors lies past the frames that can be encoded again.
    for (name, read_errors, in_overlap) in [("clean", 0, 0), ("worn", 30, 29)] {
        let read = |extension| std::fs::read(folder.join(name).with_extension(extension));
        let (f1, f2) = (read("f1").unwrap(), read("f2").unwrap());
        let flags = if read_errors > 0 { read("flags").unwrap() } else { vec![0; f2.len()] };
        for cd in strategies() {
            for erased in [None, Some(&flags[..])] {
                assert_eq!(judge(&cd, &f1, &f2, erased), (0, 0), "{name}");
            }
            let again = encode(&cd, &f1);
            let overlap = 109 * F2_LEN..f1.len() / F1_LEN * F2_LEN;
            assert_eq!(overlap.filter(|&at| again[at] != f2[at]).count(), in_overlap, "{name}");
            let statistics = decode(&cd, &f2, None).2;
            assert_eq!(statistics.c1_corrected() + statistics.c1_failed(), read_errors);
        }
    }
}
