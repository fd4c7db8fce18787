//! Cross-interleaving: for storage against its two encodes alone, and a worn disc against a clean one.

use std::cell::{Cell, RefCell};

use shardweave::circ::cd::{Cd, DELAY_FRAMES, F1_LEN, F2_LEN};
use shardweave::circ::{Circ, Erasures};
use shardweave::{ReedSolomon, ShardBuffer};
use shardweave_benches::{Random, noise};

use crate::duel::{Row, Table};

const UNIT: usize = 4096;
const FRAMES: usize = 256;
pub(crate) const CD_FRAMES: usize = 16 * 1024;

/// The volume, and the data.
type State = (ShardBuffer, ShardBuffer);
type Side<'a> = &'a dyn Fn(&mut State);
/// Takes a stripe's units and their data count.
type EncodeStripe<'a> = &'a dyn Fn(&mut Vec<&mut [u8]>, usize);

/// Calls `encode` with the units of each outer word and then of each frame, and their data count.
fn each_stripe(circ: &Circ, volume: &mut [u8], mut encode: impl FnMut(&mut Vec<&mut [u8]>, usize)) {
    let mut units: Vec<&mut [u8]> = volume.chunks_mut(UNIT).collect();
    let mut stripe = Vec::new();
    for (delay, data) in [(circ.delay(), 24), (0, 28)] {
        for first in 0..FRAMES {
            let places = (0..data + 4).map(|lane| (first + lane * delay) % FRAMES * 32 + lane);
            stripe.extend(places.clone().map(|place| std::mem::take(&mut units[place])));
            encode(&mut stripe, data);
            places.zip(stripe.drain(..)).for_each(|(place, unit)| units[place] = unit);
        }
    }
}

pub(crate) fn storage(table: &Table<'_>, isal: Option<EncodeStripe<'_>>) {
    let (circ, data, none) =
        (Circ::standard().unwrap(), noise(1, FRAMES * 24 * UNIT), Erasures::new());
    let aligned = |len| ShardBuffer::new(1, len).unwrap();
    let mut good = (aligned(circ.volume_len(data.len()).unwrap()), aligned(data.len()));
    good.1[0].copy_from_slice(&data);
    circ.encode(&data, &mut good.0[0]).unwrap();
    let mut without_parity = good.clone();
    without_parity.0[0].chunks_mut(32 * UNIT).for_each(|frame| frame[24 * UNIT..].fill(0));
    let (without_volume, without_data) =
        ((aligned(good.0[0].len()), good.1.clone()), (good.0.clone(), aligned(data.len())));

    let codes = [24, 28].map(|k| ReedSolomon::new(k, 4).unwrap());
    let our_two: Side<'_> = &|(volume, _)| {
        each_stripe(&circ, &mut volume[0], |units, k| {
            codes[usize::from(k == 28)].encode_stripe(units).unwrap()
        });
    };
    let row = |work: &str, baseline, starts: [&State; 2], [ours, theirs]: [Side<'_>; 2]| {
        table.row(
            Row { work: &format!("storage {work}"), baseline, bytes: data.len() },
            &starts.map(State::clone),
            [&|states| ours(&mut states[0]), &|states| theirs(&mut states[1])],
            |side, states| states[side] == good,
        );
    };

    let decode = |(volume, data): &mut State, erasures: &Erasures| {
        assert!(circ.decode(&mut volume[0], erasures, &mut data[0]).unwrap().lost().is_empty());
    };
    let clean: Side<'_> = &|state| decode(state, &none);
    let encode: Side<'_> = &|(volume, data)| circ.encode(&data[0], &mut volume[0]).unwrap();
    let in_place: Side<'_> = &|(volume, _)| circ.encode_in_place(&mut volume[0]).unwrap();
    let repair: Side<'_> =
        &|(volume, _)| assert_eq!(circ.repair(&mut volume[0], &none).unwrap().repaired_units(), 0);
    for (work, start, ours) in [
        ("encode", &without_volume, encode),
        ("encode in place", &without_parity, in_place),
        ("decode, clean", &without_data, clean),
        ("repair, clean", &good, repair),
    ] {
        row(work, "our two encodes", [start, &without_parity], [ours, our_two]);
        if let Some(isal) = isal {
            let isal_two: Side<'_> = &|(volume, _)| each_stripe(&circ, &mut volume[0], isal);
            row(work, "ISA-L's two encodes", [start, &without_parity], [ours, isal_two]);
        }
    }

    // Putting the damage back is part of our time.
    let (burst, junk) =
        (100..100 + circ.burst_frames(), noise(2, circ.burst_frames() * circ.frame_len()));
    let mut flagged = Erasures::new();
    flagged.frames(burst.clone());
    let mut with_lanes = flagged.clone();
    with_lanes.lane(0).lane(9).lane(18).lane(30);
    for (name, erasures) in [
        ("flagged burst", &flagged),
        ("unflagged burst", &none),
        ("burst and 4 lost lanes", &with_lanes),
    ] {
        let damaged: Side<'_> = &|state| {
            state.0[0][burst.start * circ.frame_len()..][..junk.len()].copy_from_slice(&junk);
            decode(state, erasures);
        };
        row(&format!("decode, {name}"), "our clean decode", [&without_data; 2], [damaged, clean]);
    }

    // After one lap, the stream of the same data over and over is the volume over and over.
    let streams = RefCell::new((circ.encoder().unwrap(), circ.decoder(0).unwrap()));
    // A caller that sends the result on needs no copy of it.
    let encode_stream = |(volume, data): &mut State, copies: bool| {
        let encoder = &mut streams.borrow_mut().0;
        for (word, frame) in data[0].chunks(24 * UNIT).zip(volume[0].chunks_mut(circ.frame_len())) {
            encoder.offer(word).unwrap();
            deliver(encoder.pull().unwrap(), frame, copies);
        }
    };
    let decode_stream = |(volume, data): &mut State, copies: bool| {
        let (decoder, data) = (&mut streams.borrow_mut().1, &mut data[0]);
        for frame in volume[0].chunks(circ.frame_len()) {
            decoder.offer(frame).unwrap();
            while let Some(piece) = decoder.pull() {
                let offset = piece.offset() % data.len() as u64;
                deliver(piece.bytes(), &mut data[offset as usize..][..UNIT], copies);
            }
        }
    };
    let mut first_lap = good.clone();
    encode_stream(&mut first_lap, true);
    decode_stream(&mut first_lap, true);
    type Stream<'a> = &'a dyn Fn(&mut State, bool);
    let works: [(_, _, Stream<'_>, _); 2] = [
        ("stream encode", &without_volume, &encode_stream, encode),
        ("stream decode, clean", &without_data, &decode_stream, clean),
    ];
    for (work, start, stream, block) in works {
        // The first run is the one that is checked, so it always copies.
        let is_first = Cell::new(true);
        let lent: Side<'_> = &|state| stream(state, is_first.replace(false));
        row(work, "our block form", [start; 2], [lent, block]);
        let copied: Side<'_> = &|state| stream(state, true);
        row(&format!("{work}, copied out"), "our block form", [start; 2], [copied, block]);
    }
}

fn deliver(bytes: &[u8], place: &mut [u8], copies: bool) {
    if copies { place.copy_from_slice(bytes) } else { _ = std::hint::black_box(bytes) }
}

pub(crate) fn worn_disc(table: &Table<'_>) {
    let (cd, f1) = (Cd::new().unwrap(), noise(3, CD_FRAMES * F1_LEN));
    let mut clean = vec![0; (CD_FRAMES + DELAY_FRAMES) * F2_LEN];
    cd.encode(&f1, &mut clean).unwrap();
    let worn = |frames: usize| {
        let (mut worn, mut random) = (clean.clone(), Random(5));
        worn.chunks_mut(frames * F2_LEN)
            .for_each(|frames| frames[random.below(frames.len())] ^= 0x5a);
        worn
    };
    let (mut scratched, junk) = (clean.clone(), noise(6, 10 * F2_LEN));
    scratched
        .chunks_exact_mut(200 * F2_LEN)
        .for_each(|frames| frames[..junk.len()].copy_from_slice(&junk));
    let decode = |f2: &[u8], f1: &mut Vec<u8>| {
        assert_eq!(cd.decode(f2, None, f1, None).unwrap().unreliable_bytes(), 0)
    };
    for (name, damaged) in [
        ("an error in 1% of frames", worn(100)),
        ("an error in every frame", worn(1)),
        ("10 frames of noise in 200", scratched),
    ] {
        let work = &format!("CD decode, {name}");
        table.row(
            Row { work, baseline: "our clean decode", bytes: f1.len() },
            &vec![0; f1.len()],
            [&|read| decode(&damaged, read), &|read| decode(&clean, read)],
            |_, read| *read == f1,
        );
    }
}
