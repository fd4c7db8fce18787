//! Any bytes give a true codeword within the radius, or a refusal; and batches agree with single words.

#![no_main]

extern crate codec as shardweave;

mod support;

use shardweave::codeword::{Code, Outcome};
use support::common::reference::{Parameters, is_codeword};
use support::{Choices, damage, distance};

/// Each word's result, having checked it.
fn decode_singly(
    code: &Code,
    parameters: Parameters,
    good: &[u8],
    words: &mut [u8],
    erased: &[u8],
) -> Vec<(usize, Outcome)> {
    let (n, mut outcomes) = (code.word_len(), Vec::new());
    for (index, ((word, good), erased)) in
        words.chunks_mut(n).zip(good.chunks(n)).zip(erased.chunks(n)).enumerate()
    {
        let (before, positions) =
            (word.to_vec(), Vec::from_iter((0..n).filter(|&at| erased[at] != 0)));
        let is_near = |other: &[u8]| {
            let errors = (0..n).filter(|&at| erased[at] == 0 && before[at] != other[at]).count();
            2 * errors + positions.len() <= code.parity_len()
        };
        match code.decode(word, &positions.repeat(1 + index % 2)) {
            Ok(changed) => {
                assert!(word == good || (!is_near(good) && is_codeword(parameters, word)));
                assert!(is_near(word) && changed == distance(word, &before));
                outcomes.extend((changed > 0).then_some((index, Outcome::Corrected(changed))));
            }
            Err(_) => {
                assert!(word == before && !is_near(good));
                outcomes.push((index, Outcome::BeyondRepair));
            }
        }
    }
    outcomes
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut Choices(input);
    let any = choices.below(1024) as u32;
    let polynomial = choices.pick(&[0x11d, 0x187, 0x12d, any]);
    let (first, step, r) =
        (choices.size(256) as u32, 1 + choices.size(255) as u32, 1 + choices.size(253));
    let k = 1 + choices.size(255 - r);
    let (n, parameters) = (k + r, (polynomial, first, step, k, r));
    let positions = if choices.one_in(3) { choices.subset(r, n) } else { Vec::from_iter(k..n) };
    let builder = Code::builder(k, r).polynomial(polynomial).first_root(first).root_step(step);
    let Ok(code) = builder.parity_positions(&positions).backend(support::backend(choices)).build()
    else {
        return;
    };

    let count = choices.size(600.min(400_000 / (n * r)));
    let raw = choices.random().bytes(count * n);
    let mut good = raw.clone();
    good.chunks_mut(n).for_each(|word| code.encode(word).unwrap());
    if let Some(word) = good.chunks(n).next() {
        assert!(
            is_codeword(parameters, word)
                && (0..n).all(|at| word[at] == raw[at] || positions.contains(&at))
        );
    }
    let (mut words, mut erased) = (good.clone(), vec![0; good.len()]);
    damage::scribble(choices, &mut words, 4);
    damage::scribble(choices, &mut erased, 2);
    // Errors in many words fill the locator's lanes.
    let (mut random, most) = (choices.random(), choices.size(r));
    for word in words.chunks_mut(n) {
        (0..random.below(most + 1)).for_each(|_| word[random.below(n)] ^= random.byte());
    }

    let depth =
        choices.pick(&Vec::from_iter((1..=count.max(1)).filter(|depth| count % depth == 0)));
    let arrange = |bytes: &[u8]| -> Vec<u8> {
        let blocks = bytes.chunks(depth * n);
        blocks
            .flat_map(|block| (0..block.len()).map(|at| block[at % depth * n + at / depth]))
            .collect()
    };
    let mut batch = arrange(&raw);
    code.encode_blocks(&mut batch, depth).unwrap();
    assert!(batch == arrange(&good));

    let (mut batch, flags, mut outcomes) = (arrange(&words), arrange(&erased), Vec::new());
    let flags = flags.iter().any(|&flag| flag != 0).then_some(&flags[..]);
    let summary = code
        .decode_blocks(&mut batch, depth, flags, |word, outcome| outcomes.push((word, outcome)))
        .unwrap();
    assert_eq!(outcomes, decode_singly(&code, parameters, &good, &mut words, &erased));
    assert!(
        batch == arrange(&words)
            && summary.corrected_words() + summary.beyond_repair() == outcomes.len()
    );
    let beyond = n + choices.size(1000);
    assert!(words.chunks_mut(n).take(1).all(|word| code.decode(word, &[beyond]).is_err()));
});
