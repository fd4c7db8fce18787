//! The drop-in against ISA-L, through the same calls.

use shardweave::{Matrix, ReedSolomon, ShardBuffer};
use shardweave_benches::noise;
use shardweave_peers::Buffers;
use shardweave_peers::isal::Isal;

use crate::duel::{Row, Table};

/// Calls for each gathering of the pointers, which a C caller would have ready.
const CALLS: usize = 16;

pub(crate) fn report(table: &Table<'_>, libraries: [Isal; 2]) {
    for (is_raid, matrix, (k, m), kib, target) in [
        (false, Matrix::Cauchy, (10, 4), 64, Some(1.05)),
        (false, Matrix::Power, (10, 4), 64, Some(1.05)),
        (false, Matrix::Cauchy, (6, 3), 64, None),
        (false, Matrix::Cauchy, (10, 4), 1024, None),
        (false, Matrix::Cauchy, (10, 4), 4, None),
        (true, Matrix::Power, (8, 2), 64, None),
    ] {
        let codec = ReedSolomon::with_matrix(k, m, matrix).unwrap();
        let stripe = codec.split(&noise(1, k * kib * 1024)).unwrap();
        let [ours, theirs] = libraries.map(|library| {
            let mut tables = Vec::new();
            library.init_tables(codec.parity_matrix(), k, &mut tables);
            move |stripe: &mut ShardBuffer| {
                let mut shards = stripe.iter_mut();
                let data = shards.by_ref().take(k).map(|shard| &*shard).collect();
                let buffers = &mut Buffers::new(data, shards.collect());
                if is_raid {
                    library.pq_gen(buffers, CALLS)
                } else {
                    library.encode(&tables, buffers, CALLS)
                }
            }
        });
        let call = if is_raid { "pq_gen" } else { "ec_encode_data" };
        let work =
            &format!("`{call}`, {} {k}+{m}, {kib} KiB", format!("{matrix:?}").to_lowercase());
        let row = Row { work, baseline: "ISA-L", bytes: CALLS * k * kib * 1024, target };
        table.row(row, &stripe, [&ours, &theirs], |_, stripe| codec.verify_stripe(stripe).is_ok());
    }
}
