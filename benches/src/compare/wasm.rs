//! shardweave beside tape-reed-solomon, and the decoders' and CIRC's rows that need no peer, in a
//! program that builds for WebAssembly. `scripts/test-wasm compare` runs it under node.

mod circ;
mod correction;
mod duel;
mod timing;
mod worth;

use duel::{Row, Table};
use shardweave::codeword::Code;
use shardweave::{Backend, Matrix, ReedSolomon, ShardBuffer};
use shardweave_benches::noise;

const ROUNDS: usize = 31;

fn main() {
    println!("shardweave on {}; median of {ROUNDS} rounds\n", Backend::detect().unwrap());
    let filter = std::env::args().nth(1).unwrap_or_default();
    if filter == "worth" {
        return worth::report(ROUNDS / 3, "");
    }
    let table = Table::start(ROUNDS, &filter);
    for shape in [(10, 4), (10, 10), (4, 2), (17, 3), (32, 32)] {
        [1, 16].into_iter().for_each(|kib| compare(&table, shape, kib));
    }
    correction::stripes(&table);
    let code = Code::builder(223, 32).first_root(1).build().unwrap();
    correction::word_orders(&table, "(255,223)", &code);
    circ::storage(&table, None);
    circ::worn_disc(&table);
    println!("\nSkipped: the rows against ISA-L and libfec, which are not built for WebAssembly.");
}

fn compare(table: &Table<'_>, (k, m): (usize, usize), kib: usize) {
    let ours = ReedSolomon::with_matrix(k, m, Matrix::Vandermonde).unwrap();
    let theirs = tape_reed_solomon::ReedSolomon::new(k, m).unwrap();
    let (baseline, bytes) = ("tape-reed-solomon", k * (kib << 10));
    let blank = ours.split(&noise(1, bytes)).unwrap();
    let mut whole = blank.clone();
    let scalar = ReedSolomon::builder(k, m).backend(Backend::by_name("scalar").unwrap());
    scalar.matrix(Matrix::Vandermonde).build().unwrap().encode_stripe(&mut whole).unwrap();

    // Both sides gather their slices on every call.
    fn slices(stripe: &mut ShardBuffer) -> Vec<&mut [u8]> {
        stripe.iter_mut().collect()
    }
    let work = &format!("vandermonde {k}+{m} encode, {kib} KiB");
    table.row(
        Row { work, baseline, bytes },
        &blank,
        [&|stripe| ours.encode_stripe(slices(stripe)).unwrap(), &|stripe| {
            theirs.encode(&mut slices(stripe)).unwrap()
        }],
        |_, stripe| *stripe == whole,
    );

    let lost = m.min(k);
    let present = Vec::from_iter((0..k + m).map(|shard| shard >= lost));
    let plan = ours.plan(&present, &Vec::from_iter(0..lost)).unwrap();
    let decoder = theirs.prepare_decode(&present).unwrap();
    let mut damaged = whole.clone();
    damaged.iter_mut().take(lost).for_each(|shard| shard.fill(0));
    let work = &format!("vandermonde {k}+{m} rebuild {lost}, {kib} KiB");
    table.row(
        Row { work, baseline, bytes },
        &damaged,
        [&|stripe| plan.rebuild_stripe(slices(stripe)).unwrap(), &|stripe| {
            let mut flagged = Vec::from_iter(stripe.iter_mut().zip(present.iter().copied()));
            decoder.reconstruct(&mut flagged).unwrap()
        }],
        |_, stripe| *stripe == whole,
    );
}
