//! The suite `circ`, with its rows against ISA-L and libfec.

use shardweave::ReedSolomon;
use shardweave::circ::cd::{Cd, DELAY_FRAMES, F1_LEN, F2_LEN};
use shardweave_benches::noise;
use shardweave_peers::Buffers;
use shardweave_peers::isal::Isal;
use shardweave_peers::libfec::Libfec;

use crate::circ::{CD_FRAMES, storage, worn_disc};
use crate::duel::{Row, Table};

pub(crate) fn report(table: &Table<'_>, isal: Isal) {
    let tables = [24, 28].map(|k| {
        let mut tables = Vec::new();
        isal.init_tables(ReedSolomon::new(k, 4).unwrap().parity_matrix(), k, &mut tables);
        tables
    });
    let encode = |units: &mut Vec<&mut [u8]>, k: usize| {
        let (data, parity) = units.split_at_mut(k);
        let (data, parity) =
            (data.iter().map(|unit| &**unit), parity.iter_mut().map(|unit| &mut **unit));
        let mut buffers = Buffers::new(data.collect(), parity.collect());
        isal.encode(&tables[usize::from(k == 28)], &mut buffers, 1);
    };
    storage(table, Some(&encode));
    compact_disc(table);
    worn_disc(table);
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
    for (work, start, sides) in [
        ("CD encode", &raw, [encode, their_encode]),
        ("CD decode, clean", &read, [decode, their_decode]),
    ] {
        let row = Row { work, baseline: "libfec", bytes: good.f1.len() };
        table.row(row, start, sides, |side, disc| is_right(side == 0, disc));
    }
}
