//! Draws a machine's main results as an SVG bar chart, each case scaled to its own fastest bar.

use crate::results::Machine;

/// The common cases, with those where the lead is least.
const CASES: [&str; 9] = [
    "native 4+2 encode, 64 KiB",
    "native 10+4 encode, 64 KiB",
    "native 10+4 encode, 1 MiB, cold",
    "native 10+4 rebuild 4, 64 KiB",
    "native 32+32 encode, 1 KiB",
    "vandermonde 10+4 encode, 256 B",
    "vandermonde 10+4 encode, 64 KiB",
    "cauchy 10+4 encode, 64 KiB",
    "power 8+2 encode (pq_gen), 64 KiB",
];
const LIBRARIES: [(&str, &str); 6] = [
    ("shardweave", "#0072b2"),
    ("ISA-L", "#e69f00"),
    ("tape-reed-solomon", "#d55e00"),
    ("rusty_erasure", "#009e73"),
    ("reed-solomon-simd", "#cc79a7"),
    ("reed-solomon-erasure", "#999999"),
];

const WIDTH: usize = 900;
const LEFT: usize = 250;
const LONGEST: f64 = 480.0;
const BAR: usize = 10;
const GAP: usize = 12;

fn text(x: usize, y: usize, style: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x}" y="{y}"{style}>{words}</text>"#)
}

fn bar(x: usize, y: usize, width: usize, colour: &str) -> String {
    format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{}" fill="{colour}"/>"#, BAR - 1)
}

pub(crate) fn draw(machine: &Machine) -> String {
    let title = format!(
        "GB/s of data on one core of {}. A ratio is the median of the rounds' own ratios.",
        machine.name
    );
    let (mut shapes, mut x, mut y) = (vec![text(12, 20, r#" font-weight="bold""#, &title)], 12, 62);
    for (name, colour) in LIBRARIES {
        shapes.push(bar(x, 34, BAR, colour) + &text(x + 15, 43, "", name));
        x += 40 + 7 * name.len();
    }
    for (row, lead) in CASES.iter().filter_map(|case| machine.find(case, "fastest peer")) {
        // A peer that was skipped has no speed, and gets no bar.
        let speed = |(name, colour)| {
            let (_, cell) = row.cells.iter().find(|(heading, _)| heading == name)?;
            Some((cell.parse::<f64>().ok()?, cell, colour))
        };
        let speeds = Vec::from_iter(LIBRARIES.into_iter().filter_map(speed));
        let fastest = speeds.iter().map(|speed| speed.0).fold(0.0, f64::max);
        shapes.push(text(LEFT - 8, y + 12, r#" text-anchor="end""#, &row.work));
        let style = r#" text-anchor="end" font-weight="bold""#;
        shapes.push(text(WIDTH - 12, y + 12, style, &format!("{lead}× the next")));
        for (speed, label, colour) in speeds {
            let width = (LONGEST * speed / fastest) as usize;
            shapes.push(
                bar(LEFT, y, width, colour)
                    + &text(LEFT + width + 4, y + 8, r#" font-size="9""#, label),
            );
            y += BAR;
        }
        y += GAP;
    }
    let size = format!(r#"viewBox="0 0 {WIDTH} {y}" font-family="sans-serif" font-size="12""#);
    let paper = r#"<rect width="100%" height="100%" fill="white"/>"#;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size}>\n{paper}\n{}\n</svg>\n",
        shapes.join("\n")
    )
}
