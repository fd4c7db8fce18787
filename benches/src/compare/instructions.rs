//! Counts the instructions of small calls under callgrind, which no noise can change.
//!
//! Each row runs in a child process, on the static `avx2` kernels, with shards of a single step.

use std::error::Error;
use std::process::Command;

use shardweave::Matrix;
use shardweave_peers::Buffers;

use crate::case::{Caller, Case, Work};
use crate::contenders::{self, Libraries, Run};
use crate::ring::{Ring, Slices};

const LEN: usize = 128;
const CALLS: usize = 1000;

#[derive(Clone, Copy)]
enum Call {
    Stripe(Work),
    /// For a stripe of two data shards, which stand for the old and the new bytes.
    Update,
    XorInPlace,
}

/// Each with the most instructions that a call may take, its kernel included.
const ROWS: [(Call, Caller, (usize, usize), usize); 17] = {
    use {Call::*, Caller::*, Work::*};
    [
        (Stripe(Encode), Rust, (2, 1), 320),
        (Stripe(Encode), C, (2, 1), 430),
        (Stripe(Encode), DropIn, (2, 1), 730),
        (Stripe(Encode), Rust, (4, 2), 560),
        (Stripe(Encode), C, (4, 2), 690),
        (Stripe(Encode), DropIn, (4, 2), 1160),
        (Stripe(Encode), Rust, (64, 1), 4180),
        (Stripe(Encode), C, (64, 1), 4590),
        (Stripe(Verify), Rust, (4, 2), 570),
        (Stripe(Verify), C, (4, 2), 720),
        (Stripe(Rebuild(2)), Rust, (4, 2), 560),
        (Stripe(Rebuild(2)), C, (4, 2), 830),
        (Stripe(Raid6), DropIn, (4, 2), 670),
        (Update, Rust, (2, 2), 260),
        (Update, C, (2, 2), 440),
        (Update, DropIn, (1, 2), 360),
        (XorInPlace, DropIn, (1, 1), 200),
    ]
};

fn case(row: usize) -> Case {
    let (call, caller, shape, _) = ROWS[row];
    let work = if let Call::Stripe(work) = call { work } else { Work::Encode };
    let matrix = if work == Work::Raid6 { Matrix::Power } else { Matrix::Cauchy };
    Case { caller, ..Case::new(work, matrix, shape, LEN) }
}

/// Fails if a row is over its limit.
pub(crate) fn report() -> Result<(), Box<dyn Error>> {
    println!("| Work, shard size | Instructions | Limit |\n|---|--:|--:|");
    let mut over = 0;
    for (row, &(call, .., limit)) in ROWS.iter().enumerate() {
        let output = Command::new("valgrind")
            .args([
                "--tool=callgrind",
                "--callgrind-out-file=/dev/null",
                "--toggle-collect=*::counted",
            ])
            .arg(std::env::current_exe()?)
            .arg(format!("--count-row={row}"))
            .envs([("SHARDWEAVE_BACKEND", "avx2"), ("SHARDWEAVE_JIT", "0")])
            .output()
            .map_err(|error| format!("cannot run valgrind: {error}"))?;
        let log = String::from_utf8_lossy(&output.stderr);
        let total =
            log.lines().find_map(|line| line.split_once("Collected : ")?.1.parse::<usize>().ok());
        let Some(total) = total.filter(|&total| output.status.success() && total >= CALLS) else {
            return Err(format!("callgrind counted nothing:\n{log}").into());
        };
        let name = match call {
            Call::Stripe(_) => "encode",
            Call::Update => "update",
            Call::XorInPlace => "`xor_gen` in place",
        };
        println!(
            "| {} | {} | {limit} |",
            case(row).to_string().replace("encode", name),
            total / CALLS
        );
        over += usize::from(total / CALLS > limit);
    }
    if over > 0 { Err(format!("{over} calls take too many instructions").into()) } else { Ok(()) }
}

/// What the child process does.
pub(crate) fn run_row(row: usize, libraries: Libraries) {
    let case = case(row);
    let (ring, codec) = (&mut Ring::new(&case), case.codec(case.matrix));
    let Slices { inputs, mut outputs } = ring.peek();
    if !case.rebuilds() {
        codec.encode(inputs, &mut outputs).unwrap();
    }
    let (c_codec, mut tables) =
        (libraries.c.codec(case.k, case.m, case.matrix_number()), Vec::new());
    libraries.drop_in.init_update_tables(codec.parity_matrix(), case.k, &mut tables);
    let mut run: Run = match (ROWS[row].0, case.caller) {
        (Call::Stripe(_), _) => contenders::shardweave(case, libraries).run,
        (Call::Update, Caller::Rust) => Box::new(move |ring, times| {
            let Slices { inputs, mut outputs } = ring.peek();
            (0..times)
                .for_each(|_| codec.update(0, 0, inputs[0], inputs[1], &mut outputs).unwrap());
        }),
        (Call::Update, Caller::C) => {
            Box::new(move |ring, times| c_codec.update(&mut ring.peek(), times))
        }
        (Call::Update, Caller::DropIn) => {
            Box::new(move |ring, times| libraries.drop_in.update(&tables, &mut ring.peek(), times))
        }
        (Call::XorInPlace, _) => Box::new(move |ring, times| {
            libraries.drop_in.xor_in_place(&mut ring.peek::<Buffers<'_>>(), times)
        }),
    };
    // Long enough for whatever is made on first use, or on frequent use.
    run(ring, 10 * CALLS);
    counted(&mut run, ring);
}

#[inline(never)]
fn counted(run: &mut Run, ring: &mut Ring) {
    run(ring, CALLS);
    // A call in last place would become a jump, and end the count early.
    std::hint::black_box(ring);
}
