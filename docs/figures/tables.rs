//! Fills in a page's tables. Each is known by its first headings.
//!
//! Under `| Work | Against |`, the page itself chooses the rows, and each machine gets a column.

use crate::results::{Machine, cells};

/// A ratio below this is a loss, and not the noise of a level race.
const LEVEL: f64 = 0.95;

pub(crate) fn refresh(page: &str, machines: &[Machine]) -> String {
    let paragraph = |text: &str| {
        let lines = match cells(text.lines().next().unwrap_or_default())[..] {
            ["Work", "Against", ..] => speeds(text, machines),
            ["Machine", "CPU", ..] => descriptions(machines),
            ["Machine", "Suite", ..] => losses(machines),
            _ => return text.to_owned(),
        };
        lines.join("\n")
    };
    Vec::from_iter(page.split("\n\n").map(paragraph)).join("\n\n")
}

fn speeds(table: &str, machines: &[Machine]) -> Vec<String> {
    let names = Vec::from_iter(machines.iter().map(|machine| machine.name.as_str()));
    let mut lines = vec![
        format!("| Work | Against | {} |", names.join(" | ")),
        format!("|---|---|{}", "--:|".repeat(names.len())),
    ];
    for line in table.lines().skip(2) {
        let [work, against, ..] = cells(line)[..] else { panic!("a row is too short: {line}") };
        // Several baselines may share a row, as in "ISA-L / fastest peer".
        let figures = |machine: &Machine| {
            let found = against.split(" / ").map(|baseline| machine.find(work, baseline));
            let found = found.collect::<Option<Vec<_>>>()?;
            let ratios = Vec::from_iter(found.iter().map(|(_, ratio)| format!("{ratio}×")));
            Some(format!("**{}** at {} GB/s", ratios.join(" / "), found[0].0.speed()))
        };
        let columns = Vec::from_iter(machines.iter().map(figures));
        assert!(columns.iter().any(Option::is_some), "no machine has measured: {line}");
        let columns = Vec::from_iter(columns.iter().map(|cell| cell.as_deref().unwrap_or("–")));
        lines.push(format!("| {work} | {against} | {} |", columns.join(" | ")));
    }
    lines
}

fn descriptions(machines: &[Machine]) -> Vec<String> {
    let mut lines =
        vec!["| Machine | CPU | Backend | Commit | Compiler |\n|---|---|---|---|---|".to_owned()];
    for machine @ Machine { name, file, .. } in machines {
        let facts = ["CPU", "Backend", "Commit", "Compiler"].map(|fact| machine.fact(fact));
        lines.push(format!("| [{name}](../benches/results/{file}) | {} |", facts.join(" | ")));
    }
    lines
}

/// Each suite in which some peer is ahead, with its worst row.
fn losses(machines: &[Machine]) -> Vec<String> {
    let mut lines = vec![
        "| Machine | Suite | Rows behind | The worst | Ratio |\n|---|---|--:|---|--:|".to_owned(),
    ];
    for Machine { name, rows, .. } in machines {
        for suite in rows.chunk_by(|a, b| a.suite == b.suite) {
            let leads = Vec::from_iter(suite.iter().filter_map(|row| Some((row, row.lead()?))));
            let behind = leads.iter().filter(|(_, (_, ratio))| *ratio < LEVEL);
            if let Some((row, (peer, ratio))) =
                behind.clone().min_by(|a, b| a.1.1.total_cmp(&b.1.1))
            {
                let (suite, work, share) =
                    (&row.suite, &row.work, format!("{} of {}", behind.count(), leads.len()));
                lines.push(format!("| {name} | {suite} | {share} | {work} | {ratio:.2}× {peer} |"));
            }
        }
    }
    lines
}
