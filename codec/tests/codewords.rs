//! Classical codewords: libfec's parity, the decoding bound, and batches.

mod common;

use common::reference::{Parameters, is_codeword, is_codeword_by};
use common::{Random, backends};
use shardweave::Error;
use shardweave::codeword::{Basis, Builder, Code, Order, Outcome};

const CODES: [Parameters; 12] = [
    (0x11d, 1, 1, 223, 32),
    (0x187, 112, 11, 223, 32),
    (0x11d, 0, 1, 188, 16),
    (0x12d, 1, 1, 44, 28),
    (0x11d, 0, 1, 28, 4),
    (0x11d, 0, 1, 2, 1),
    (0x11d, 0, 1, 1, 2),
    (0x1f5, 255, 254, 254, 1),
    (0x14d, 3, 7, 1, 254),
    (0x11d, 5, 2, 155, 100),
    (0x169, 9, 13, 191, 64),
    (0x11d, 0, 1, 9, 7),
];

fn builder<'a>((polynomial, first, step, k, r): Parameters) -> Builder<'a> {
    Code::builder(k, r).polynomial(polynomial).first_root(first).root_step(step)
}

fn encoded(code: &Code, random: &mut Random) -> Vec<u8> {
    let mut word = random.bytes(code.word_len());
    code.encode(&mut word).unwrap();
    word
}

/// Makes `errors` bytes wrong, and returns `erasures` other positions, most of them wrong too.
fn spoil(word: &mut [u8], errors: usize, erasures: usize, random: &mut Random) -> Vec<usize> {
    let mut positions = random.choose(errors + erasures, word.len());
    positions.drain(..errors).for_each(|at| word[at] ^= random.nonzero());
    positions.iter().for_each(|&at| word[at] ^= random.byte() * u8::from(random.below(4) > 0));
    positions
}

fn distance(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

#[derive(Clone, Copy, Debug)]
enum Arrangement {
    Batch(Order),
    Blocks(usize),
}

fn arrange(words: &[Vec<u8>], arrangement: Arrangement) -> Vec<u8> {
    let depth = match arrangement {
        Arrangement::Batch(Order::Interleaved) => words.len().max(1),
        Arrangement::Batch(_) => 1,
        Arrangement::Blocks(depth) => depth,
    };
    let blocks = words.chunks(depth);
    let bytes = blocks.flat_map(|block| (0..block[0].len()).map(move |at| (block, at)));
    bytes.flat_map(|(block, at)| block.iter().map(move |word| word[at])).collect()
}

#[test]
fn every_backend_reproduces_libfecs_parity() {
    let rows: Vec<&str> = include_str!("data/codewords.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 10);
    for row in rows {
        let fields: Vec<&str> = row.split('\t').collect();
        let polynomial = u32::from_str_radix(&fields[0][2..], 16).unwrap();
        let [first, step, k, r] = [1, 2, 3, 4].map(|field| fields[field].parse::<usize>().unwrap());
        let builder = builder((polynomial, first as u32, step as u32, k, r));
        let preset = match (polynomial, first, k) {
            (0x187, ..) => Some(Code::ccsds()),
            (0x12d, ..) => Some(Code::data_matrix(k, r)),
            (_, _, 188) => Some(Code::dvb()),
            (_, 0, _) => Some(Code::qr(k, r)),
            _ => None,
        };
        let codes = backends().into_iter().map(|backend| builder.clone().backend(backend).build());
        for code in codes.chain(preset).map(Result::unwrap) {
            let mut word = [Random(1).bytes(k), vec![0xee; r]].concat();
            code.encode(&mut word).unwrap();
            let hex: String = word[k..].iter().map(|byte| format!("{byte:02x}")).collect();
            assert_eq!(hex, fields[5], "{code:?}");
        }
    }
}

#[test]
fn ccsds_in_both_bases_has_libfecs_parity() {
    let rows: Vec<&str> = include_str!("data/ccsds.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 6);
    for fields in rows.into_iter().map(|row| row.split('\t').collect::<Vec<_>>()) {
        let basis = if fields[0] == "dual" { Basis::Dual } else { Basis::Conventional };
        let k = fields[1].parse().unwrap();
        let byte = |at: usize| u8::from_str_radix(&fields[2][2 * at..][..2], 16).unwrap();
        let good = [Random(1).bytes(k), (0..32).map(byte).collect()].concat();
        let on = |backend| builder((0x187, 112, 11, k, 32)).basis(basis).backend(backend).build();
        for code in backends().into_iter().map(on).chain([Code::ccsds_with(k, basis)]) {
            let (code, mut word) = (code.unwrap(), [&good[..k], &[0xee; 32]].concat());
            code.encode(&mut word).unwrap();
            assert_eq!(word, good, "{code:?}");
            spoil(&mut word, 16, 0, &mut Random(2));
            assert_eq!((code.decode(&mut word, &[]), &word), (Ok(16), &good));
            check_batch(&code, 200, Arrangement::Blocks(5), &mut Random(3));
        }
    }
}

#[test]
fn exactly_the_sixteen_primitive_polynomials_work() {
    let mut random = Random(1);
    let working = (0..0x400).filter(|&polynomial| {
        let parameters = (polynomial, 1 + polynomial % 200, 1, 20, 6);
        let check = |code| assert!(is_codeword(parameters, &encoded(&code, &mut random)));
        builder(parameters).build().map(check).is_ok()
    });
    let known = [285, 299, 301, 333, 351, 355, 357, 361, 369, 391, 397, 425, 451, 463, 487, 501];
    assert_eq!(working.collect::<Vec<_>>(), known);
}

#[test]
fn every_irreducible_polynomial_works_with_each_of_its_generators() {
    let (mut random, mut counts) = (Random(1), Vec::new());
    for polynomial in 0x100..0x200 {
        let parameters = (polynomial, 1 + polynomial % 200, 7, 5, 4);
        let mut count = 0;
        for generator in 0..=255 {
            let Ok(code) = builder(parameters).generator(generator).build() else { continue };
            let good = encoded(&code, &mut random);
            assert!(is_codeword_by(generator, parameters, &good));
            let mut word = good.clone();
            random.choose(2, 9).into_iter().for_each(|at| word[at] ^= random.nonzero());
            assert_eq!((code.decode(&mut word, &[]), word), (Ok(2), good));
            count += 1;
        }
        counts.extend((count > 0).then_some(count));
    }
    assert_eq!(counts, [128; 30]);
}

#[test]
fn everything_within_the_bound_is_mended() {
    let mut random = Random(2);
    for backend in backends() {
        for parameters @ (.., k, r) in CODES {
            let scattered = random.choose(r, k + r);
            for builder in [builder(parameters), builder(parameters).parity_positions(&scattered)] {
                let code = builder.backend(backend).build().unwrap();
                let good = encoded(&code, &mut random);
                assert!(is_codeword(parameters, &good), "{code:?}");
                for erasures in (0..=r).rev().step_by(1 + r / 40).chain([0]) {
                    let bound = (r - erasures) / 2;
                    for errors in [bound, random.below(bound + 1)] {
                        let mut word = good.clone();
                        let erased = spoil(&mut word, errors, erasures, &mut random);
                        let wrong = distance(&word, &good);
                        assert_eq!(code.decode(&mut word, &erased), Ok(wrong), "{code:?}");
                        assert_eq!(word, good);
                    }
                }
            }
        }
    }
}

#[test]
fn encoding_keeps_the_data_wherever_the_parity_lies() {
    let mut random = Random(3);
    let positions = [9, 0, 4];
    let code = Code::builder(7, 3).parity_positions(&positions).build().unwrap();
    let before = random.bytes(10);
    let mut word = before.clone();
    code.encode(&mut word).unwrap();
    assert!((0..10).all(|at| positions.contains(&at) || word[at] == before[at]));
}

/// Shortened codes with little parity make the locator's roots fall outside the word most often.
#[test]
fn any_input_gives_a_near_codeword_or_is_left_alone() {
    let mut random = Random(4);
    let (mut accepted, mut refused) = (0, 0);
    for (k, r) in [
        (1, 1),
        (254, 1),
        (3, 2),
        (100, 2),
        (253, 2),
        (20, 3),
        (28, 4),
        (200, 4),
        (250, 5),
        (30, 8),
    ] {
        let parameters = (0x187, 112, 11, k, r);
        let code = builder(parameters).build().unwrap();
        for _ in 0..3000 {
            let before = random.bytes(k + r);
            let erased: Vec<usize> =
                (0..random.below(r + 3)).map(|_| random.below(k + r)).collect();
            let mut word = before.clone();
            let Ok(changed) = code.decode(&mut word, &erased) else {
                assert_eq!(word, before);
                refused += 1;
                continue;
            };
            let cost =
                |at| if erased.contains(&at) { 1 } else { 2 * usize::from(word[at] != before[at]) };
            assert!(is_codeword(parameters, &word) && (0..k + r).map(cost).sum::<usize>() <= r);
            assert_eq!(changed, distance(&word, &before));
            accepted += 1;
        }
    }
    assert!(accepted > 5000 && refused > 5000, "{accepted} {refused}");
}

#[test]
fn erasure_lists() {
    let code = Code::qr(10, 4).unwrap();
    let good = encoded(&code, &mut Random(5));
    let mut word = good.clone();
    word[..4].iter_mut().for_each(|byte| *byte ^= 1);
    let before = word.clone();
    let error = code.decode(&mut word, &[0, 14]).unwrap_err();
    assert_eq!((error.to_string(), &word), ("erasure position 14 is not below 14".into(), &before));
    assert_eq!(code.decode(&mut word, &[3, 0, 1, 2].repeat(100)), Ok(4));
    assert_eq!(word, good);

    // A dropout of zeros is a codeword, and must not pass for good.
    let error = code.decode(&mut [0; 14], &[0, 1, 2, 3, 4]).unwrap_err();
    assert!(matches!(error, Error::WordBeyondRepair { erasures: 5, parity_len: 4, .. }));
    let all: Vec<usize> = (0..255).chain(0..255).collect();
    let error = Code::ccsds().unwrap().decode(&mut [1; 255], &all).unwrap_err();
    assert!(matches!(error, Error::WordBeyondRepair { erasures: 255, .. }));
}

#[test]
fn batches_equal_single_words() {
    let mut random = Random(6);
    for backend in backends() {
        for (parameters @ (.., k, r), count) in
            CODES.into_iter().zip([300, 257, 128, 230].into_iter().cycle())
        {
            let scattered = random.choose(r, k + r);
            let builders = [builder(parameters), builder(parameters).parity_positions(&scattered)];
            for code in builders.map(|builder| builder.backend(backend).build().unwrap()) {
                let depth = [2, 3, 8, 9, 100, 130][random.below(6)];
                check_batch(&code, count / depth * depth, Arrangement::Blocks(depth), &mut random);
                for order in [Order::BackToBack, Order::Interleaved].map(Arrangement::Batch) {
                    [0, 1, 5, count]
                        .into_iter()
                        .for_each(|count| check_batch(&code, count, order, &mut random));
                }
            }
        }
    }
}

fn check_batch(code: &Code, count: usize, order: Arrangement, random: &mut Random) {
    let (n, r) = (code.word_len(), code.parity_len());
    let mut words = random.shards(count, n);
    let mut batch = arrange(&words, order);
    match order {
        Arrangement::Batch(order) => code.encode_batch(&mut batch, order).unwrap(),
        Arrangement::Blocks(depth) => code.encode_blocks(&mut batch, depth).unwrap(),
    }
    words.iter_mut().for_each(|word| code.encode(word).unwrap());
    assert!(batch == arrange(&words, order), "{code:?} {order:?} {count}");

    let (flagged, one_in) = (random.below(2) == 0, [1, 3, 20][random.below(3)]);
    let mut flags = vec![vec![0; n]; count];
    for (word, flags) in words.iter_mut().zip(&mut flags) {
        if count < 9 || random.below(one_in) == 0 {
            let erasures = if flagged { random.below(r + 2) } else { 0 };
            let errors = random.below(r / 2 + 2).min(n - erasures);
            spoil(word, errors, erasures, random)
                .into_iter()
                .for_each(|at| flags[at] = random.nonzero());
        }
    }
    let (mut batch, erased, mut outcomes) =
        (arrange(&words, order), arrange(&flags, order), Vec::new());
    let report = |word, outcome| outcomes.push((word, outcome));
    let erased = flagged.then_some(&erased[..]);
    let summary = match order {
        Arrangement::Batch(order) => code.decode_batch_with(&mut batch, order, erased, report),
        Arrangement::Blocks(depth) => code.decode_blocks(&mut batch, depth, erased, report),
    };
    let summary = summary.unwrap();

    let (mut expected, mut totals) = (Vec::new(), [0; 3]);
    for (index, (word, flags)) in words.iter_mut().zip(&flags).enumerate() {
        let erasures: Vec<usize> = (0..n).filter(|&at| flags[at] != 0).collect();
        match code.decode(word, &erasures) {
            Ok(0) => {}
            Ok(bytes) => {
                expected.push((index, Outcome::Corrected(bytes)));
                totals = [totals[0] + 1, totals[1] + bytes, totals[2]];
            }
            Err(_) => {
                expected.push((index, Outcome::BeyondRepair));
                totals[2] += 1;
            }
        }
    }
    assert!(batch == arrange(&words, order) && outcomes == expected, "{code:?} {order:?} {count}");
    assert_eq!(
        [summary.corrected_words(), summary.corrected_bytes(), summary.beyond_repair()],
        totals
    );
}

#[test]
fn bad_parameters_and_lengths() {
    let message = |builder: Builder<'_>| builder.build().unwrap_err().to_string();
    assert_eq!(message(Code::builder(0, 4)), "invalid data length 0: it must be at least 1");
    assert_eq!(message(Code::builder(4, 0)), "invalid parity length 0: it must be at least 1");
    assert!(message(Code::builder(224, 32)).starts_with("invalid word length 256"));
    assert!(message(Code::builder(usize::MAX, 2)).starts_with("invalid word length"));
    let small = || Code::builder(4, 2);
    assert!(message(small().polynomial(0x111)).starts_with("invalid polynomial 273"));
    assert!(message(small().polynomial(0x11b)).starts_with("invalid generator 2"));
    assert!(message(small().first_root(256)).starts_with("invalid first root 256"));
    for step in [0, 3, 5, 17, 255, 256] {
        assert!(message(small().root_step(step)).starts_with(&format!("invalid root step {step}")));
    }
    assert_eq!(message(small().parity_positions(&[1])), "expected 2 parity positions, got 1");
    assert_eq!(message(small().parity_positions(&[1, 6])), "parity position 6 is not below 6");
    assert!(message(small().parity_positions(&[1, 1])).ends_with("given only once"));

    let (code, mut bytes) = (small().build().unwrap(), [7; 12]);
    let errors = [
        code.encode(&mut bytes).unwrap_err(),
        code.decode(&mut bytes[..5], &[]).unwrap_err(),
        code.encode_batch(&mut bytes[..11], Order::BackToBack).unwrap_err(),
        code.decode_batch(&mut bytes, Order::Interleaved, Some(&[0; 6])).unwrap_err(),
        code.encode_blocks(&mut bytes, 0).unwrap_err(),
        code.encode_blocks(&mut bytes, 3).unwrap_err(),
    ];
    let expected = [
        "expected 6 bytes of a word, got 12",
        "expected 6 bytes of a word, got 5",
        "11 bytes are not a whole number of 6-byte words",
        "expected 12 bytes of erasure flags, got 6",
        "invalid interleaving depth 0: it must be at least 1",
        "12 bytes are not a whole number of 18-byte blocks",
    ];
    assert_eq!(
        (errors.map(|error| error.to_string()), bytes),
        (expected.map(String::from), [7; 12])
    );
}
