//! Partial writes: bringing parity in step with a change to one data shard.

use shardweave::{Matrix, ReedSolomon, ShardBuffer};
use shardweave_benches::noise;
use shardweave_peers::Buffers;

use crate::case::{KIB, size};
use crate::contenders::Libraries;
use crate::duel::{Row, Table};

/// Calls for each gathering of the pointers, which a caller would have ready. Each call undoes the
/// one before, so an odd number leaves the change made.
const CALLS: usize = 255;
const CAUCHY: u32 = 2;

/// Its shards are the old bytes, the new ones, their XOR, and then the parity.
type Side<'a> = &'a dyn Fn(&mut ShardBuffer);

pub(crate) fn report(table: &Table<'_>, libraries: Libraries) {
    for (k, m) in [(4, 2), (10, 4), (12, 6)] {
        for len in [256, 4 * KIB, 64 * KIB] {
            updates(table, libraries, (k, m), len);
        }
    }
    for len in [256, 4 * KIB, 64 * KIB] {
        let (before, after) = states(&ReedSolomon::new(2, 1).unwrap(), len);
        let [ours, theirs] = [libraries.drop_in, libraries.isal].map(|library| {
            move |state: &mut ShardBuffer| {
                let (_, change, parity) = parts(state);
                library.xor_in_place(&mut Buffers::new(vec![change], parity), CALLS);
            }
        });
        let work = &format!("`xor_gen` in place, {}, drop-in", size(len));
        let row = Row { work, baseline: "ISA-L", bytes: CALLS * len };
        table.row(row, &before, [&ours, &theirs], |_, state| *state == after);
    }
}

fn updates(table: &Table<'_>, libraries: Libraries, (k, m): (usize, usize), len: usize) {
    let codec = &ReedSolomon::with_matrix(k, m, Matrix::Cauchy).unwrap();
    let (c_codec, (before, after)) = (libraries.c.codec(k, m, CAUCHY), states(codec, len));
    let from_rust: Side<'_> = &|state| {
        let ([old, new], _, mut parity) = parts(state);
        (0..CALLS).for_each(|_| codec.update(0, 0, old, new, &mut parity).unwrap());
    };
    let from_c: Side<'_> = &|state| {
        let (versions, _, parity) = parts(state);
        c_codec.update(&mut Buffers::new(versions.to_vec(), parity), CALLS);
    };
    let delta_from_rust: Side<'_> = &|state| {
        let (_, change, mut parity) = parts(state);
        (0..CALLS).for_each(|_| codec.update_delta(0, 0, change, &mut parity).unwrap());
    };
    let delta_from_c: Side<'_> = &|state| {
        let (_, change, parity) = parts(state);
        c_codec.update_delta(&mut Buffers::new(vec![change], parity), CALLS);
    };
    let [drop_in, isal] = [libraries.drop_in, libraries.isal].map(|library| {
        let mut tables = Vec::new();
        library.init_update_tables(codec.parity_matrix(), k, &mut tables);
        move |state: &mut ShardBuffer| {
            let (_, change, parity) = parts(state);
            library.update(&tables, &mut Buffers::new(vec![change], parity), CALLS);
        }
    });
    // `update` also has to XOR the old and the new bytes, which ISA-L is given ready.
    for (call, caller, ours) in [
        ("update", "", from_rust),
        ("update", ", from C", from_c),
        ("`update_delta`", "", delta_from_rust),
        ("`update_delta`", ", from C", delta_from_c),
        ("`ec_encode_data_update`", ", drop-in", &drop_in),
    ] {
        let work = &format!("{call}, cauchy {k}+{m}, {}{caller}", size(len));
        let row = Row { work, baseline: "ISA-L", bytes: CALLS * len };
        table.row(row, &before, [ours, &isal], |_, state| *state == after);
    }
}

/// Before and after data shard 0 changes. The parity comes from encoding each version afresh.
fn states(codec: &ReedSolomon, len: usize) -> (ShardBuffer, ShardBuffer) {
    let (k, versions) = (codec.data_shards(), [noise(1, len), noise(2, len)]);
    let change: Vec<u8> =
        versions[0].iter().zip(&versions[1]).map(|(old, new)| old ^ new).collect();
    let state = |version: &[u8]| {
        let mut stripe = codec.split(&[version, &noise(3, (k - 1) * len)].concat()).unwrap();
        codec.encode_stripe(&mut stripe).unwrap();
        let mut state = ShardBuffer::new(3 + codec.parity_shards(), len).unwrap();
        let shards =
            [&versions[0][..], &versions[1], &change].into_iter().chain(stripe.iter().skip(k));
        state.iter_mut().zip(shards).for_each(|(to, from)| to.copy_from_slice(from));
        state
    };
    (state(&versions[0]), state(&versions[1]))
}

fn parts(state: &mut ShardBuffer) -> ([&[u8]; 2], &[u8], Vec<&mut [u8]>) {
    let mut shards = state.iter_mut();
    let [old, new, change] = [(); 3].map(|()| shards.next().unwrap());
    ([old, new], change, shards.collect())
}
