//! Prints measurements of stripes as a Markdown table.

use crate::measure::{Field, Measurement, NAMES};

pub(crate) fn print_head(field: Field) {
    let mut columns = NAMES[..field.contenders].to_vec();
    columns.extend(field.memory_limit.then_some("Memory limit"));
    columns.extend((field.contenders > 2).then_some("× fastest peer"));
    columns.push("× ISA-L");
    println!(
        "| Work, shard size | {} |\n|---|{}",
        columns.join(" | "),
        "--:|".repeat(columns.len())
    );
}

pub(crate) fn print_row(field: Field, measurement: &Measurement) {
    let Measurement { case, speeds, memory_limit, over_isal, over_fastest } = measurement;
    let cell = |speed: f64| format!("{speed:.*}", if speed < 3.0 { 2 } else { 1 });
    let skipped = || "skipped".to_owned();
    let mut cells: Vec<String> =
        speeds.iter().map(|speed| speed.map_or_else(skipped, cell)).collect();
    if field.memory_limit {
        let limit = |(speed, share): (f64, f64)| format!("{} ({:.0}%)", cell(speed), 100.0 * share);
        cells.push(memory_limit.map_or_else(skipped, limit));
    }
    cells.extend((field.contenders > 2).then(|| format!("{over_fastest:.2}")));
    cells.push(format!("{over_isal:.2}"));
    println!("| {case} | {} |", cells.join(" | "));
}
