//! Cross-interleaving: for storage against its two encodes alone, and the Compact Disc's against libfec.

use std::cell::{Cell, RefCell};

use shardweave::circ::cd::{Cd, DELAY_FRAMES, F1_LEN, F2_LEN};
use shardweave::circ::{Circ, Erasures};
use shardweave::{ReedSolomon, ShardBuffer};
use shardweave_benches::{Random, noise};
use shardweave_peers::Buffers;
use shardweave_peers::isal::Isal;
use shardweave_peers::libfec::Libfec;

use crate::duel::{Row, Table};

const UNIT: usize = 4096;
const FRAMES: usize = 256;
const CD_FRAMES: usize = 16 * 1024;

pub(crate) fn report(table: &Table<'_>, isal: Isal) {
    storage(table, isal);
    compact_disc(table);
}

/// The volume, and the data.
type State = (ShardBuffer, ShardBuffer);
type Side<'a> = &'a dyn Fn(&mut State);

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

fn storage(table: &Table<'_>, isal: Isal) {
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
    let tables = codes.each_ref().map(|code| {
        let mut tables = Vec::new();
        isal.init_tables(code.parity_matrix(), code.data_shards(), &mut tables);
        tables
    });
    let our_two: Side<'_> = &|(volume, _)| {
        each_stripe(&circ, &mut volume[0], |units, k| {
            codes[usize::from(k == 28)].encode_stripe(units).unwrap()
        });
    };
    let isal_two: Side<'_> = &|(volume, _)| {
        each_stripe(&circ, &mut volume[0], |units, k| {
            let (data, parity) = units.split_at_mut(k);
            let (data, parity) =
                (data.iter().map(|unit| &**unit), parity.iter_mut().map(|unit| &mut **unit));
            isal.encode(
                &tables[usize::from(k == 28)],
                &mut Buffers::new(data.collect(), parity.collect()),
                1,
            );
        });
    };
    let row = |work: &str, baseline, target, starts: [&State; 2], [ours, theirs]: [Side<'_>; 2]| {
        table.row(
            Row { work: &format!("storage {work}"), baseline, bytes: data.len(), target },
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
    for (work, start, ours, target) in [
        ("encode", &without_volume, encode, 2.2),
        ("encode in place", &without_parity, in_place, 1.0),
        ("decode, clean", &without_data, clean, 2.2),
        ("repair, clean", &good, repair, 1.0),
    ] {
        row(work, "our two encodes", Some(0.8), [start, &without_parity], [ours, our_two]);
        row(work, "ISA-L's two encodes", Some(target), [start, &without_parity], [ours, isal_two]);
    }

    // Putting the damage back is part of our time.
    let (burst, junk) =
        (100..100 + circ.burst_frames(), noise(2, circ.burst_frames() * circ.frame_len()));
    let mut flagged = Erasures::new();
    flagged.frames(burst.clone());
    let mut with_lanes = flagged.clone();
    with_lanes.lane(0).lane(9).lane(18).lane(30);
    for (name, erasures, target) in [
        ("flagged burst", &flagged, Some(0.4)),
        ("unflagged burst", &none, Some(0.4)),
        ("burst and 4 lost lanes", &with_lanes, None),
    ] {
        let damaged: Side<'_> = &|state| {
            state.0[0][burst.start * circ.frame_len()..][..junk.len()].copy_from_slice(&junk);
            decode(state, erasures);
        };
        row(
            &format!("decode, {name}"),
            "our clean decode",
            target,
            [&without_data; 2],
            [damaged, clean],
        );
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
        row(work, "the block form", Some(0.85), [start; 2], [lent, block]);
        let copied: Side<'_> = &|state| stream(state, true);
        row(
            &format!("{work}, copied out"),
            "the block form",
            Some(0.85),
            [start; 2],
            [copied, block],
        );
    }
}

fn deliver(bytes: &[u8], place: &mut [u8], copies: bool) {
    if copies { place.copy_from_slice(bytes) } else { _ = std::hint::black_box(bytes) }
}

/// libfec does only the arithmetic of one C2 word and one C1 word a frame, with no interleaving. It
/// has no parity in mid-word, so its C2 words differ from the disc's.
fn compact_disc(table: &Table<'_>) {
    #[derive(Clone)]
    struct Disc {
        f1: Vec<u8>,
        f2: Vec<u8>,
        words: Vec<u8>,
    }
    type Side<'a> = &'a dyn Fn(&mut Disc);
    let (cd, c1, c2) =
        (Cd::new().unwrap(), Libfec::new(0x11d, 0, 1, 28, 4), Libfec::new(0x11d, 0, 1, 24, 4));
    let (f1, f2) = (noise(3, CD_FRAMES * F1_LEN), vec![0; (CD_FRAMES + DELAY_FRAMES) * F2_LEN]);
    let raw = Disc { f1, f2, words: noise(4, CD_FRAMES * F2_LEN) };

    let encode: Side<'_> = &|disc| cd.encode(&disc.f1, &mut disc.f2).unwrap();
    let their_encode: Side<'_> = &|disc| {
        for word in disc.words.chunks_mut(F2_LEN) {
            c2.encode(&mut word[..28]);
            c1.encode(word);
        }
    };
    let decode: Side<'_> = &|disc| {
        assert_eq!(cd.decode(&disc.f2, None, &mut disc.f1, None).unwrap().unreliable_bytes(), 0)
    };
    let their_decode: Side<'_> = &|disc| {
        disc.words
            .chunks_mut(F2_LEN)
            .for_each(|word| assert!(c1.decode(word) && c2.decode(&mut word[..28])));
    };
    let mut good = raw.clone();
    encode(&mut good);
    their_encode(&mut good);
    let read = Disc { f1: vec![0; good.f1.len()], ..good.clone() };
    let worn = |frames: usize| {
        let (mut worn, mut random, cd) = (good.f2.clone(), Random(5), &cd);
        worn.chunks_mut(frames * F2_LEN)
            .for_each(|frames| frames[random.below(frames.len())] ^= 0x5a);
        move |disc: &mut Disc| {
            assert_eq!(cd.decode(&worn, None, &mut disc.f1, None).unwrap().unreliable_bytes(), 0)
        }
    };
    let (mut scratched, junk) = (good.f2.clone(), noise(6, 10 * F2_LEN));
    scratched
        .chunks_exact_mut(200 * F2_LEN)
        .for_each(|frames| frames[..junk.len()].copy_from_slice(&junk));
    let decode_scratched: Side<'_> = &|disc| {
        assert_eq!(cd.decode(&scratched, None, &mut disc.f1, None).unwrap().unreliable_bytes(), 0)
    };

    // Each side's decoder must accept what it made, and ours must give the data back.
    let is_right = |ours: bool, disc: &Disc| {
        let mut again = Disc { f1: read.f1.clone(), ..disc.clone() };
        if ours {
            decode(&mut again)
        } else {
            their_decode(&mut again)
        }
        if ours { again.f1 == good.f1 && disc.f1 == good.f1 } else { again.words == disc.words }
    };
    for (work, baseline, target, start, sides) in [
        ("CD encode", "libfec", Some(25.0), &raw, [encode, their_encode]),
        ("CD decode, clean", "libfec", Some(60.0), &read, [decode, their_decode]),
        (
            "CD decode, an error in 1% of frames",
            "our clean decode",
            Some(0.5),
            &read,
            [&worn(100), decode],
        ),
        (
            "CD decode, an error in every frame",
            "our clean decode",
            Some(0.3),
            &read,
            [&worn(1), decode],
        ),
        (
            "CD decode, 10 frames of noise in 200",
            "our clean decode",
            None,
            &read,
            [decode_scratched, decode],
        ),
    ] {
        let row = Row { work, baseline, bytes: good.f1.len(), target };
        table
            .row(row, start, sides, |side, disc| is_right(side == 0 || baseline != "libfec", disc));
    }
}
