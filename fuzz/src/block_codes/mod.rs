//! The flash BCH and the other classical codes: any word gives a true codeword within the radius, or a
//! refusal.

mod textbook;

use classic::{FlashBch, secded};

use crate::support::{Built, Choices, damage};

fn bit_distance(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones() as usize).sum()
}

fn spoil(choices: &mut Choices<'_>, bytes: &mut [u8], flips: usize) {
    damage::scribble(choices, bytes, 1);
    let mut random = choices.random();
    for _ in 0..flips {
        let bit = random.below(8 * bytes.len());
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
}

fn flash(choices: &mut Choices<'_>) {
    static CODES: Built<Option<FlashBch>, 4000> = Built::new();
    let (len, t) = (1 + choices.scaled(100, 2100), 1 + choices.scaled(8, 64));
    let code = CODES.get((len, t), || FlashBch::new(len, t).ok());
    let Some(code) = code else { return assert!(t > 64) };
    let encoded = |page: &[u8]| {
        let mut parity = vec![0xee; code.parity_len()];
        code.encode(page, &mut parity).unwrap();
        [page, &parity].concat()
    };
    let good = encoded(&choices.random().bytes(len));
    for _ in 0..choices.limit(2, 8) {
        let (mut bytes, flips) = (good.clone(), choices.below(t + 3));
        spoil(choices, &mut bytes, flips);
        let (before, (page, parity)) = (bytes.clone(), bytes.split_at_mut(len));
        let Ok(count) = code.correct(page, parity) else {
            assert!(bytes == before && bit_distance(&before, &good) > t);
            continue;
        };
        assert!(count <= t && count == bit_distance(&bytes, &before));
        assert!(bytes[..len] == good[..len] || bit_distance(&before, &good) > t);
        // It may differ from a codeword only in the padding, where a bit is never changed.
        assert!(
            encoded(&bytes[..len])
                .iter()
                .zip(&bytes)
                .zip(&before)
                .all(|((a, b), old)| (a ^ b) & (b ^ old) == 0)
        );
        let (page, parity) = bytes.split_at_mut(len);
        assert_eq!(code.correct(page, parity), Ok(0));
    }
}

fn memory(choices: &mut Choices<'_>) {
    let len = 1 + choices.size(100);
    let mut good = choices.random().bytes(len + len.div_ceil(8));
    let (data, checks) = good.split_at_mut(len);
    secded::encode(data, checks).unwrap();
    let (mut bytes, flips, mut refused) = (good.clone(), choices.below(9), Vec::new());
    spoil(choices, &mut bytes, flips);
    let (before, (data, checks)) = (bytes.clone(), bytes.split_at_mut(len));
    let summary = secded::correct_with(data, checks, |word, outcome| {
        refused.extend((outcome == secded::Outcome::BeyondRepair).then_some(word))
    });
    assert_eq!(summary.unwrap().beyond_repair(), refused.len());
    for index in 0..len.div_ceil(8) {
        let [good, before, after] = [&good, &before, &bytes]
            .map(|all| [&all[8 * index..len.min(8 * index + 8)], &[all[len + index]]].concat());
        let (errors, (data, check)) =
            (bit_distance(&good, &before), after.split_at(after.len() - 1));
        let mut expected = [0];
        secded::encode(data, &mut expected).unwrap();
        if refused.contains(&index) {
            assert!(errors > 1 && after == before);
        } else {
            assert!(
                check == expected
                    && bit_distance(&after, &before) <= 1
                    && (after == good || errors > 2)
            );
        }
    }
}

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    match choices.below(4) {
        0 => memory(choices),
        1 => textbook::block(choices),
        _ => flash(choices),
    }
}
