//! What it costs to make a codec: as the first in a new process, and again.

use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use shardweave::{Backend, Matrix, ReedSolomon};

use crate::timing::{alternate, median};

const SHAPES: [(usize, usize); 2] = [(10, 4), (32, 32)];

fn make(row: usize) {
    black_box(ReedSolomon::with_matrix(SHAPES[row].0, SHAPES[row].1, Matrix::Vandermonde).unwrap());
}

pub(crate) fn report(rounds: usize) -> Result<(), Box<dyn Error>> {
    println!("| Codec, in µs | Choosing a backend | First | Again |\n|---|--:|--:|--:|");
    for (row, (k, m)) in SHAPES.into_iter().enumerate() {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..rounds {
            let output = Command::new(std::env::current_exe()?)
                .arg(format!("--first-codec={row}"))
                .output()?;
            let text = String::from_utf8(output.stdout)?;
            let (choosing, first) =
                text.trim().split_once(' ').ok_or("the child printed no times")?;
            times[0].push(choosing.parse()?);
            times[1].push(first.parse()?);
        }
        let [choosing, first] = times.map(median);
        make(row);
        let again =
            alternate(1, rounds, |_, times| (0..times).for_each(|_| make(row)))[0].seconds() * 1e6;
        println!("| vandermonde {k}+{m} | {choosing:.0} | {first:.0} | {again:.1} |");
    }
    Ok(())
}

/// What the child process does.
pub(crate) fn time_first(row: usize) {
    let start = Instant::now();
    black_box(Backend::detect().unwrap());
    let choosing = start.elapsed();
    make(row);
    println!("{} {}", choosing.as_micros(), (start.elapsed() - choosing).as_micros());
}
