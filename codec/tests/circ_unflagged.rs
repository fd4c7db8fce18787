//! The storage CIRC on damage that it has to find itself.

mod common;

use common::Random;
use common::circ::{Stored, assert_truthful, circ};

#[test]
fn an_unflagged_burst_at_every_offset() {
    let mut random = Random(5);
    for circ in [(24, 4, 4, 2), (5, 2, 3, 3), (7, 5, 2, 2)].map(|shape| circ(shape, 16)) {
        for stored in Stored::all(&circ, &mut random) {
            for frame in 0..stored.frames() {
                let start = frame * circ.frame_len() + random.below(circ.frame_len());
                let end = stored.bytes.len().min(start + circ.burst_len());
                let lanes = random.below(circ.inner_parity());
                let erased = stored.flags(&random.choose(lanes, circ.lanes()), 0..0);
                for filler in [None, Some(0), Some(0xff)] {
                    let mut bytes = stored.bytes.clone();
                    bytes[start..end].fill_with(|| filler.unwrap_or_else(|| random.byte()));
                    let lost = stored.decode(bytes, &erased, 0, &mut random);
                    assert_eq!(lost, [], "{circ:?}: {filler:?} at {start}, {lanes} lanes");
                }
            }
        }
    }
}

#[test]
fn longer_unflagged_bursts_are_reported() {
    let mut random = Random(6);
    let circ = circ((10, 4, 3, 2), 16);
    let data = random.bytes(120 * 160);
    for stored in [false, true].map(|is_stream| Stored::new(&circ, data.clone(), is_stream)) {
        // The longest cover whole words, which are then all zeros and pass the outer check.
        for (frames, filler) in (9..70).flat_map(|frames| [(frames, None), (frames, Some(0))]) {
            let mut bytes = stored.bytes.clone();
            let start = 30 * circ.frame_len() + random.below(circ.frame_len());
            bytes[start..][..frames * circ.frame_len()]
                .fill_with(|| filler.unwrap_or_else(|| random.byte()));
            let lost = stored.decode(bytes, &stored.flags(&[], 0..0), 0, &mut random);
            assert!(frames < 11 || !lost.is_empty());
        }
    }
}

#[test]
fn scattered_unflagged_damage_is_mended_or_reported() {
    let mut random = Random(7);
    let circ = circ((24, 4, 4, 2), 16);
    for stored in Stored::all(&circ, &mut random) {
        for (wrong, flagged) in
            (0..16).flat_map(|wrong| [0, 2, 5, 10].map(|flagged| (wrong, flagged)))
        {
            let mut bytes = stored.bytes.clone();
            for unit in bytes.chunks_mut(16) {
                if random.below(100) < wrong {
                    unit.fill_with(|| random.byte());
                }
            }
            let erased: Vec<bool> = bytes.chunks(16).map(|_| random.below(100) < flagged).collect();
            let (decoded, [lost, unchecked]) =
                stored.attempt(bytes, &erased, stored.frames(), &mut random);
            // Flagged damage can use up the parity that would have shown the rest.
            let excused = if flagged > 0 { &unchecked[..] } else { &[] };
            assert_truthful(&stored.data, &decoded, &[&lost, excused].concat());
            let whole = lost.is_empty() && decoded == stored.data;
            assert!(2 * wrong + flagged > 8 || whole, "{wrong}% wrong, {flagged}% flagged");
        }
    }
}

/// Such a frame passes the inner check.
#[test]
fn a_frame_from_elsewhere_is_caught_by_the_outer_code() {
    let mut random = Random(8);
    let circ = circ((10, 4, 2, 3), 16);
    for stored in Stored::all(&circ, &mut random) {
        for frames in 1..12 {
            let mut bytes = stored.bytes.clone();
            bytes.copy_within(
                28 * circ.frame_len()..(28 + frames) * circ.frame_len(),
                15 * circ.frame_len(),
            );
            let lost = stored.decode(bytes, &stored.flags(&[], 0..0), 0, &mut random);
            assert!(frames > 3 || lost.is_empty());
        }
    }
}

/// Zeros in the data make real frames look like a dropout, and a filler look like a codeword.
#[test]
fn no_filler_passes_for_good_in_a_volume() {
    let mut random = Random(9);
    for _ in 0..1500 {
        let circ = circ(
            (1 + random.below(12), 2 + random.below(4), 1 + random.below(4), 1 + random.below(3)),
            16,
        );
        let mut data = random.bytes(2 * circ.min_frames() * circ.data_units() * 16);
        let (start, len) = (random.below(data.len()), random.below(data.len() / 3));
        match random.below(4) {
            3 => data
                .chunks_mut(16)
                .filter(|_| random.below(2) == 0)
                .for_each(|unit| unit.fill(0xff)),
            0 => data[start..].iter_mut().take(len).for_each(|byte| *byte = 0),
            1 => data.chunks_mut(16).filter(|_| random.below(2) == 0).for_each(|unit| unit.fill(0)),
            _ => {}
        }
        let stored = Stored::new(&circ, data, false);
        let (mut bytes, filler) = (stored.bytes.clone(), [0, 0xff][random.below(2)]);
        let longest = [circ.burst_len(), bytes.len() / 2][random.below(2)];
        let (start, len) = (random.below(bytes.len()), random.below(longest));
        bytes[start..].iter_mut().take(len).for_each(|byte| *byte = filler);
        let (decoded, [lost, unchecked]) =
            stored.attempt(bytes, &stored.flags(&[], 0..0), 0, &mut random);
        assert_truthful(&stored.data, &decoded, &[lost, unchecked].concat());
    }
}

#[test]
fn a_dropout_beside_other_damage_is_not_called_checked() {
    let (circ, mut random) = (circ((10, 4, 2, 2), 16), Random(10));
    let data = random.bytes(150 * 160);
    for stored in [false, true].map(|is_stream| Stored::new(&circ, data.clone(), is_stream)) {
        for (other, zeros) in [(40..48, 48..49), (40..48, 48..110), (40..52, 52..70), (0..0, 0..50)]
        {
            for is_flagged in [false, true] {
                let (mut bytes, frame) = (stored.bytes.clone(), circ.frame_len());
                bytes[other.start * frame..other.end * frame].fill_with(|| random.byte());
                bytes[zeros.start * frame..zeros.end * frame].fill(0);
                let erased = stored.flags(&[], if is_flagged { other.clone() } else { 0..0 });
                let (decoded, [lost, unchecked]) = stored.attempt(bytes, &erased, 0, &mut random);
                assert_truthful(&data, &decoded, &[lost, unchecked].concat());
            }
        }
    }
}

/// Its volume is mostly blank frames.
#[test]
fn a_small_file_survives_a_filler() {
    let (circ, mut random) = (circ((24, 4, 2, 3), 64), Random(11));
    for (len, frames, filler) in [(640, 0..10, 0xff), (64, 72..76, 0)] {
        let stored = Stored::new(&circ, random.bytes(len), false);
        let mut bytes = stored.bytes.clone();
        bytes[frames.start * circ.frame_len()..frames.end * circ.frame_len()].fill(filler);
        assert_eq!(stored.decode(bytes, &stored.flags(&[], 0..0), 0, &mut random), []);
    }
}

/// The inner code mistakes about one such frame in ten.
#[test]
fn a_burst_that_starts_with_two_errors_in_one_column() {
    let (circ, mut random) = (circ((24, 4, 2, 1), 16), Random(12));
    let [_, stored, _] = Stored::all(&circ, &mut random);
    for _ in 0..200 {
        let mut bytes = stored.bytes.clone();
        bytes[5 * circ.frame_len() - 17..][..circ.burst_len()].fill_with(|| random.byte());
        assert_eq!(stored.decode(bytes, &stored.flags(&[], 0..0), 0, &mut random), []);
    }
}

/// Every frame then has units of one byte, as the edge of a dropout does.
#[test]
fn pages_of_erased_flash_survive_a_filler() {
    let (circ, mut random) = (circ((8, 2, 2, 4), 16), Random(13));
    let mut data = random.bytes(100 * 128);
    data.chunks_mut(128).for_each(|page| page[64..].fill(0xff));
    for stored in [false, true].map(|is_stream| Stored::new(&circ, data.clone(), is_stream)) {
        for (frame, filler) in (40..80).flat_map(|frame| [(frame, 0), (frame, 0x55)]) {
            let mut bytes = stored.bytes.clone();
            let start = frame * circ.frame_len() + random.below(circ.frame_len());
            bytes[start..][..circ.burst_len()].fill(filler);
            assert_eq!(stored.decode(bytes, &stored.flags(&[], 0..0), 0, &mut random), []);
        }
    }
}

/// Each word inside it is valid, and at its edges the data looks like the dropout.
#[test]
fn a_long_dropout_in_constant_data_is_not_called_checked() {
    let (circ, mut random) = (circ((8, 5, 2, 1), 16), Random(14));
    let stored = Stored::new(&circ, vec![7; 26 * 128], false);
    for start in 9 * circ.lanes()..10 * circ.lanes() {
        let mut bytes = stored.bytes.clone();
        bytes[start * 16..][..12 * circ.frame_len()].fill(0xff);
        let (decoded, [lost, unchecked]) =
            stored.attempt(bytes, &stored.flags(&[], 0..0), 0, &mut random);
        assert_truthful(&stored.data, &decoded, &[lost, unchecked].concat());
    }
}

/// With the outer parity's lanes lost, every word fills them in and none has a check.
#[test]
fn a_word_is_not_confirmed_by_its_own_guess() {
    let (circ, mut random) = (circ((4, 3, 1, 3), 16), Random(15));
    let stored = Stored::new(&circ, random.bytes(22 * 64), false);
    for _ in 0..1000 {
        let mut bytes = stored.bytes.clone();
        for unit in bytes.chunks_mut(16) {
            if random.below(3) == 0 {
                unit.fill_with(|| random.byte());
            }
        }
        let mut erased = stored.flags(&[4, 5, 6], 0..0);
        erased.iter_mut().for_each(|flag| *flag |= random.below(30) == 0);
        let (decoded, [lost, unchecked]) = stored.attempt(bytes, &erased, 0, &mut random);
        assert_truthful(&stored.data, &decoded, &[lost, unchecked].concat());
    }
}

/// Without the rule on second-hand units, about one of these seeds in 600 passes wrong bytes as
/// checked, from 483 on.
#[test]
fn noise_that_has_spread_is_not_called_checked() {
    (0..8000).for_each(noise_beside_erasures);
}

/// Heavy noise beside heavy flagged damage, in a tiny code.
fn noise_beside_erasures(seed: u32) {
    let mut random = Random(seed.wrapping_mul(0x9e37_79b1));
    let shape =
        (1 + random.below(3), 1 + random.below(4), 1 + random.below(3), 1 + random.below(2));
    let circ = circ(shape, 16);
    let words = circ.min_frames() + random.below(8);
    let stored = Stored::new(&circ, random.bytes(words * shape.0 * 16), random.below(2) == 0);
    let (mut bytes, wrong, flagged) =
        (stored.bytes.clone(), random.below(10), 25 + random.below(40));
    for unit in bytes.chunks_mut(16) {
        if random.below(100) < wrong {
            unit.fill_with(|| random.byte());
        }
    }
    let erased: Vec<bool> = bytes.chunks(16).map(|_| random.below(100) < flagged).collect();
    let (decoded, ranges) = stored.attempt(bytes, &erased, random.below(20), &mut random);
    assert_truthful(&stored.data, &decoded, &ranges.concat());
}

/// Each rebuilt unit is then first-hand, so the outer code's check stands.
#[test]
fn lost_lanes_alone_leave_all_data_checked() {
    let mut random = Random(16);
    for stored in Stored::all(&circ((6, 2, 4, 2), 16), &mut random) {
        let erased = stored.flags(&[0, 1, 4, 7], 0..0);
        let (decoded, ranges) = stored.attempt(stored.bytes.clone(), &erased, 0, &mut random);
        assert!(decoded == stored.data && ranges.concat().is_empty());
    }
}

/// Word 0 spends all its parity on its lanes 2 and 3. Its other units pass their frames' checks. That is enough after a
/// flagged burst, but not where the word itself had to guess which units are wrong.
#[test]
fn a_word_without_spare_parity_is_checked_only_beside_flagged_damage() {
    let (circ, mut random) = (circ((4, 2, 1, 1), 16), Random(17));
    let stored = Stored::new(&circ, random.bytes(20 * 64), false);
    let mut unchecked_lanes = |is_flagged: bool| {
        let mut bytes = stored.bytes.clone();
        bytes[2 * circ.frame_len()..4 * circ.frame_len()].fill(0);
        let erased = stored.flags(&[], if is_flagged { 2..4 } else { 0..0 });
        let (decoded, [lost, unchecked]) = stored.attempt(bytes, &erased, 0, &mut random);
        assert!(decoded == stored.data && lost.is_empty());
        [0, 1].map(|lane| unchecked.iter().any(|range| range.contains(&(lane * 16))))
    };
    assert_eq!([unchecked_lanes(true), unchecked_lanes(false)], [[false; 2], [true; 2]]);
}

/// The inner code "corrects" the one true unit of each frame to a blank one.
#[test]
fn a_dropout_that_spares_a_unit_of_each_frame_does_not_pass_for_good() {
    let (circ, mut random) = (circ((4, 2, 2, 1), 16), Random(18));
    let stored = Stored::new(&circ, random.bytes(30 * 64), false);
    for frames in 1..16 {
        let mut bytes = stored.bytes.clone();
        let dropout = bytes.chunks_mut(circ.frame_len()).skip(10).take(frames);
        dropout.for_each(|frame| frame[16..].fill(0));
        let (decoded, ranges) = stored.attempt(bytes, &stored.flags(&[], 0..0), 0, &mut random);
        assert!(frames > circ.burst_frames() || decoded == stored.data);
        assert_truthful(&stored.data, &decoded, &ranges.concat());
    }
}
