//! Any bytes give a true codeword within the radius, or a refusal; and batches agree with single words.

use crate::support::common::reference::is_codeword_by;
use shardweave::codeword::{Code, Outcome};

use crate::support::{self, Built, Choices, damage, distance};

static CODES: Built<Option<Code>> = Built::new();

/// Each word's result, having checked it.
fn decode_singly(
    code: &Code,
    is_codeword: impl Fn(&[u8]) -> bool,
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
                assert!(word == good || (!is_near(good) && is_codeword(word)));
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

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    // A code is slow to build, so most inputs share a few.
    let is_any = choices.is_large;
    let any = (choices.below(1024) as u32, choices.byte());
    let fields = [(0x11d, 2), (0x187, 2), (0x11b, 3), (0x12d, 2), any, (any.0, 2)];
    let (polynomial, generator) = choices.pick(&fields[..choices.limit(3, 6)]);
    let (first, step) = (choices.scaled(1, 256) as u32, 1 + choices.scaled(0, 255) as u32);
    let r = 1 + choices.scaled(9, 253);
    let k = if is_any { 1 + choices.size(255 - r) } else { choices.pick(&[1, 7, 16, 28, 45]) };
    let (n, backend) = (k + r, support::backend(choices));
    let is_codeword =
        |word: &[u8]| is_codeword_by(generator, (polynomial, first, step, k, r), word);
    let is_scattered = choices.one_in(if is_any { 3 } else { 30 });
    let positions = if is_scattered { choices.subset(r, n) } else { Vec::from_iter(k..n) };
    let code = CODES.get((polynomial, generator, first, step, k, &positions, backend), || {
        let builder = Code::builder(k, r).polynomial(polynomial).generator(generator);
        let builder = builder.first_root(first).root_step(step).parity_positions(&positions);
        builder.backend(backend).build().ok()
    });
    let Some(code) = code else { return };

    let count = choices.scaled(70, 600.min(400_000 / (n * r)));
    let raw = choices.random().bytes(count * n);
    let mut good = raw.clone();
    good.chunks_mut(n).for_each(|word| code.encode(word).unwrap());
    if let Some(word) = good.chunks(n).next() {
        assert!(
            is_codeword(word) && (0..n).all(|at| word[at] == raw[at] || positions.contains(&at))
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

    let depth = choices
        .pick(&Vec::from_iter((1..=count.max(1)).filter(|depth| count.is_multiple_of(*depth))));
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
    assert_eq!(outcomes, decode_singly(&code, is_codeword, &good, &mut words, &erased));
    assert!(
        batch == arrange(&words)
            && summary.corrected_words() + summary.beyond_repair() == outcomes.len()
    );
    let beyond = n + choices.size(1000);
    assert!(words.chunks_mut(n).take(1).all(|word| code.decode(word, &[beyond]).is_err()));
}
