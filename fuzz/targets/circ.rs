//! The storage CIRC under any damage and chunking: streams equal volumes, the guarantee holds, and
//! what is lost is said.

#![no_main]

extern crate codec as shardweave;

mod support;

use shardweave::circ::{Circ, Erasures};
use support::common::circ::{Stored, assert_truthful, decode_stream, encode_stream};
use support::{Choices, damage};

/// A stream is a volume whose last words are zeros.
fn encode(choices: &mut Choices<'_>, Stored { circ, data, bytes, is_stream }: &Stored) {
    if *is_stream {
        assert!(encode_stream(circ, data, 1 + choices.size(5000), &mut choices.random()) == *bytes);
    }
    let mut lanes = vec![vec![0xee; bytes.len() / circ.lanes()]; circ.lanes()];
    circ.encode_lanes(data, &mut lanes).unwrap();
    let unit = |index: usize| {
        &lanes[index % circ.lanes()][index / circ.lanes() * circ.unit_len()..][..circ.unit_len()]
    };
    assert!(bytes.chunks(circ.unit_len()).enumerate().all(|(index, bytes)| bytes == unit(index)));

    let (mut placed, mut decoded) = (vec![0; bytes.len()], vec![0; data.len()]);
    for (index, unit) in data.chunks(circ.unit_len()).enumerate() {
        placed[circ.locate(bytes.len(), index * circ.unit_len()).unwrap()].copy_from_slice(unit);
    }
    circ.encode_in_place(&mut placed).unwrap();
    assert!(placed == *bytes);

    let mut erasures = Erasures::new();
    for lane in choices.subset(circ.inner_parity(), circ.lanes()) {
        erasures.lane(lane);
        lanes[lane].fill(0xee);
    }
    assert!(
        circ.decode_lanes(&mut lanes, &erasures, &mut decoded).unwrap().lost().is_empty()
            && decoded == *data
    );

    let range = choices.range(data.len());
    let mut part = vec![0; range.len()];
    circ.read(bytes, range.start, &mut part).unwrap();
    assert!(part == data[range]);
}

fn guaranteed(choices: &mut Choices<'_>, stored: &Stored) {
    let (circ, start) = (&stored.circ, choices.below(stored.frames()));
    let erased = stored.flags(
        &choices.subset(circ.inner_parity(), circ.lanes()),
        start..start + circ.burst_frames(),
    );
    assert_eq!(
        stored.decode(stored.bytes.clone(), &erased, choices.size(20), &mut choices.random()),
        []
    );
}

fn some_flags(choices: &mut Choices<'_>, stored: &Stored) -> Vec<bool> {
    let (lanes, percent, mut random) =
        (choices.size(stored.circ.lanes()), choices.size(100), choices.random());
    let mut erased =
        stored.flags(&choices.subset(lanes, stored.circ.lanes()), choices.range(stored.frames()));
    erased.iter_mut().for_each(|flag| *flag |= random.below(100) < percent);
    erased
}

fn flagged(choices: &mut Choices<'_>, stored: &Stored) {
    let erased = some_flags(choices, stored);
    stored.decode(stored.bytes.clone(), &erased, choices.size(20), &mut choices.random());
    let lost = stored.decode(stored.bytes.clone(), &erased, stored.frames(), &mut choices.random());
    assert_eq!(lost, stored.expected_loss(erased));
}

/// Whole units of noise, which pass no check by chance if they are long enough.
fn noise(choices: &mut Choices<'_>, stored: &Stored) {
    let (circ, mut bytes, mut random) = (&stored.circ, stored.bytes.clone(), choices.random());
    // It takes an inner parity unit to find a burst that is not flagged.
    let is_one_burst = choices.one_in(2) && circ.inner_parity() > 0;
    let (wrong, erased) = if is_one_burst {
        let (start, lanes) = (choices.below(stored.frames()), choices.below(circ.inner_parity()));
        let burst = start..start + choices.below(circ.burst_frames() + 1);
        (stored.flags(&[], burst), stored.flags(&choices.subset(lanes, circ.lanes()), 0..0))
    } else {
        (some_flags(choices, stored), some_flags(choices, stored))
    };
    for (unit, _) in bytes.chunks_mut(circ.unit_len()).zip(wrong).filter(|&(_, is_wrong)| is_wrong)
    {
        unit.fill_with(|| random.byte());
    }
    let (decoded, [lost, unchecked]) =
        stored.attempt(bytes, &erased, choices.size(20), &mut random);
    assert!(!is_one_burst || (lost.is_empty() && decoded == stored.data));
    assert_truthful(&stored.data, &decoded, &[lost, unchecked].concat());
}

/// Such damage can make other valid words, so the result need only not depend on how it is asked for.
fn anything(choices: &mut Choices<'_>, stored: &Stored) {
    let (circ, mut bytes, erased) =
        (&stored.circ, stored.bytes.clone(), some_flags(choices, stored));
    damage::scribble(choices, &mut bytes, 5);
    if stored.is_stream {
        // A damaged last frame would look like a stream that is cut short.
        let last = bytes.len() - circ.frame_len();
        bytes[last..].copy_from_slice(&stored.bytes[last..]);
        let lookahead = choices.size(20);
        let [first, second] = [(); 2]
            .map(|()| decode_stream(circ, &bytes, &erased, lookahead, &mut choices.random()));
        return assert!(first == second);
    }
    let mut erasures = Erasures::new();
    for unit in (0..erased.len()).filter(|&unit| erased[unit]) {
        erasures.bytes(unit * circ.unit_len()..unit * circ.unit_len() + 1);
    }
    let (mut repaired, [mut decoded, mut read]) =
        (bytes.clone(), [(); 2].map(|()| vec![0; stored.data.len()]));
    let report = circ.decode(&mut bytes, &erasures, &mut decoded).unwrap();
    assert!(circ.repair(&mut repaired, &erasures).unwrap() == report && repaired == bytes);
    circ.read(&bytes, 0, &mut read).unwrap();
    assert_truthful(&read, &decoded, report.lost());
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut Choices(input);
    let (k, q, p, delay) =
        (1 + choices.size(24), 1 + choices.below(6), choices.below(6), 1 + choices.below(4));
    let words = (k + q) * delay + choices.size(20);
    let unit_len = 1 + choices.size(1100.min(100_000 / (words * (k + q + p))));
    let builder = Circ::builder(k, q).inner_parity(p).delay(delay).unit_len(unit_len);
    let circ = builder.backend(support::backend(choices)).build().unwrap();
    let mut data = choices.random().bytes(words * k * unit_len);
    damage::scribble(choices, &mut data, 2);
    let stored = &Stored::new(&circ, data, choices.one_in(2));
    match choices.below(6) {
        0 => encode(choices, stored),
        1 => guaranteed(choices, stored),
        2 => flagged(choices, stored),
        3 | 4 if unit_len >= 16 => noise(choices, stored),
        _ => anything(choices, stored),
    }
});
