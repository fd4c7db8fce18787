//! Prints measurements of stripes as a Markdown table.

use crate::measure::{Field, Measurement, NAMES};

/// Cold data that bypasses the cache meets its target at this share of the memory limit, whatever ISA-L does.
const NEAR_THE_LIMIT: f64 = 0.95;

pub(crate) fn print_head(field: Field) {
    let mut columns = NAMES[..field.contenders].to_vec();
    columns.extend(field.memory_limit.then_some("Memory limit"));
    columns.extend((field.contenders > 2).then_some("× fastest peer"));
    columns.extend(["× ISA-L", "Target"]);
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
    let at_the_limit =
        case.bypasses_cache() && memory_limit.is_some_and(|(_, share)| share >= NEAR_THE_LIMIT);
    cells.push(case.target().map_or(String::new(), |target| match *over_isal < target {
        true if at_the_limit => "at the limit".to_owned(),
        true => format!("{target} missed"),
        false => target.to_string(),
    }));
    println!("| {case} | {} |", cells.join(" | "));
}
