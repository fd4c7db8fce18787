//! The Compact Disc's CIRC under any damage and chunking: streaming equals one-shot, and 15 frames are
//! corrected.

use std::sync::LazyLock;

use shardweave::circ::cd::{Cd, DELAY_FRAMES, F1_LEN, F2_LEN, Strategy};
use shardweave::codeword::Code;

use crate::support::{self, Built, Choices, damage, distance};

static DISCS: Built<Cd> = Built::new();
static C1: LazyLock<Code> = LazyLock::new(|| Code::builder(28, 4).build().unwrap());

fn encode(choices: &mut Choices<'_>, cd: &Cd, f1: &[u8]) -> Vec<u8> {
    let frames = f1.len() / F1_LEN;
    let [mut whole, mut streamed] = [1, 2].map(|dirt| vec![dirt; (frames + DELAY_FRAMES) * F2_LEN]);
    cd.encode(f1, &mut whole).unwrap();
    let mut encoder = cd.encoder();
    for part in choices.parts(frames) {
        let output = &mut streamed[part.start * F2_LEN..part.end * F2_LEN];
        encoder.push(&f1[part.start * F1_LEN..part.end * F1_LEN], output).unwrap();
    }
    encoder.flush(&mut streamed[frames * F2_LEN..]).unwrap();
    assert!(whole == streamed);
    whole
}

/// The F1 frames and their flags.
fn decode(choices: &mut Choices<'_>, cd: &Cd, f2: &[u8], erased: Option<&[u8]>) -> [Vec<u8>; 2] {
    let frames = f2.len() / F2_LEN;
    let [mut f1, mut flags, mut streamed, mut streamed_flags] =
        [2, 3, 4, 5].map(|dirt| vec![dirt; (frames - DELAY_FRAMES) * F1_LEN]);
    let statistics = cd.decode(f2, erased, &mut f1, Some(&mut flags)).unwrap();
    let (mut decoder, mut len) = (cd.decoder(), 0);
    for part in choices.parts(frames).into_iter().map(|part| part.start * F2_LEN..part.end * F2_LEN)
    {
        let erased = erased.map(|erased| &erased[part.clone()]);
        len += decoder
            .push(&f2[part], erased, &mut streamed[len..], Some(&mut streamed_flags[len..]))
            .unwrap();
    }
    assert!(streamed == f1 && streamed_flags == flags && decoder.statistics() == statistics);
    assert_eq!(statistics.unreliable_bytes(), flags.iter().map(|&flag| u64::from(flag)).sum());
    [f1, flags]
}

/// Whether the damage has made a C1 word that passes for another.
fn slips_through(good: &[u8], bad: &[u8]) -> bool {
    (0..good.len() / F2_LEN - 1).any(|frame| {
        let at = |j: usize| (frame + 1 - j % 2) * F2_LEN + j;
        let error: [u8; F2_LEN] = std::array::from_fn(|j| good[at(j)] ^ bad[at(j)]);
        distance(&error, &[0; F2_LEN]) > 1
            && C1.decode(&mut { error }, &[]).is_ok_and(|changed| changed <= 1)
    })
}

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    let strategy = choices.pick(&[Strategy::Graded, Strategy::Textbook]);
    let backend = support::backend(choices);
    let cd = DISCS.get(backend, || Cd::with_backend(backend).unwrap()).with_strategy(strategy);
    let frames = choices.scaled(20, 700);
    let mut f1 = choices.random().bytes(frames * F1_LEN);
    damage::scribble(choices, &mut f1, 2);
    let good = encode(choices, &cd, &f1);

    let (mut f2, mut erased) = (good.clone(), vec![0; good.len()]);
    let (is_one_burst, is_flagged) = (choices.one_in(2), choices.one_in(2));
    for _ in 0..if is_one_burst { 1 } else { choices.below(6) } {
        let mut range = choices.range(f2.len());
        if is_one_burst {
            range.end = range.end.min((range.start / F2_LEN + 15) * F2_LEN);
        }
        damage::overwrite(choices, &mut f2, range.clone());
        erased[range].fill(1);
    }
    let is_all_flagged = is_flagged && (is_one_burst || choices.one_in(2));
    if !is_all_flagged {
        damage::scribble(choices, &mut erased, 3);
    }
    let [decoded, flags] = decode(choices, &cd, &f2, is_flagged.then_some(&erased));
    if is_one_burst && (is_flagged || !slips_through(&good, &f2)) {
        assert!(decoded == f1 && !flags.contains(&1));
    }
    assert!(!is_all_flagged || (0..f1.len()).all(|at| decoded[at] == f1[at] || flags[at] == 1));
}
