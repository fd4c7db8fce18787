//! The storage CIRC under any damage and chunking: streams equal volumes, the guarantee holds, and
//! what is lost is said.

use crate::support::common::circ::{Stored, assert_truthful, decode_stream, encode_stream};
use shardweave::circ::{Circ, Erasures};

use crate::support::{self, Built, Choices, damage};

static CIRCS: Built<Circ> = Built::new();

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

/// A stream's decoder is told of lanes that are dead from some frame on.
fn dead_lanes(choices: &mut Choices<'_>, Stored { circ, data, bytes, .. }: &Stored) {
    let (mut decoder, mut decoded) = (circ.decoder(choices.size(20)).unwrap(), Vec::new());
    let (lanes, first) = (choices.subset(circ.inner_parity(), circ.lanes()), choices.size(20));
    assert!(decoder.set_lane_lost(circ.lanes(), true).is_err());
    for (number, mut frame) in bytes.chunks(circ.frame_len()).map(<[u8]>::to_vec).enumerate() {
        for &lane in lanes.iter().filter(|_| number >= first) {
            decoder.set_lane_lost(lane, true).unwrap();
            frame[lane * circ.unit_len()..][..circ.unit_len()].fill(0xee);
        }
        assert_eq!(decoder.offer(&frame), Ok(frame.len()));
        if (number + 1) * frame.len() == bytes.len() {
            decoder.finish().unwrap();
        }
        while let Some(piece) = decoder.pull() {
            assert!(!piece.is_lost());
            decoded.extend_from_slice(piece.bytes());
        }
    }
    assert!(decoded == *data);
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

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    let (k, delay) = (1 + choices.scaled(3, 24), 1 + choices.scaled(1, 3));
    let (q, p) = (1 + choices.below(choices.limit(3, 6)), choices.below(choices.limit(4, 6)));
    let words = (k + q) * delay + choices.scaled(4, 20);
    let any_len = 1 + choices.size(1100.min(100_000 / (words * (k + q + p))));
    let unit_len = match choices.is_large {
        // Long units have paths of their own.
        true if words * (k + q + p) < 100 => 1024 + any_len % 100,
        true => any_len,
        false => [16, 1, 5, 33, 64][any_len % 5],
    };
    let backend = support::backend(choices);
    let circ = CIRCS.get((k, q, p, delay, unit_len, backend), || {
        let builder = Circ::builder(k, q).inner_parity(p).delay(delay).unit_len(unit_len);
        builder.backend(backend).build().unwrap()
    });
    let mut data = choices.random().bytes(words * k * unit_len);
    damage::scribble(choices, &mut data, 2);
    let stored = &Stored::new(&circ, data, choices.one_in(2));
    match choices.below(7) {
        6 if stored.is_stream => dead_lanes(choices, stored),
        0 => encode(choices, stored),
        1 => guaranteed(choices, stored),
        2 => flagged(choices, stored),
        3 | 4 if unit_len >= 16 => noise(choices, stored),
        _ => anything(choices, stored),
    }
}
