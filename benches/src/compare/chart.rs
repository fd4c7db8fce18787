//! Draws the measurements as an SVG bar chart, each case scaled to its own fastest bar.

use crate::measure::{Measurement, NAMES};

/// The common cases, with those where the lead is least.
pub(crate) const CASES: [&str; 9] = [
    "native 4+2 encode, 64 KiB",
    "native 10+4 encode, 64 KiB",
    "native 10+4 rebuild 4, 64 KiB",
    "native 32+32 encode, 1 KiB",
    "vandermonde 10+4 encode, 256 B",
    "vandermonde 10+4 encode, 64 KiB",
    "vandermonde 10+4 encode, 1 MiB, cold, back to back",
    "cauchy 10+4 encode, 64 KiB",
    "power 8+2 encode (pq_gen), 64 KiB",
];

const COLOURS: [&str; 6] = ["#0072b2", "#e69f00", "#d55e00", "#009e73", "#cc79a7", "#999999"];
const LEFT: f64 = 270.0;
const LONGEST: f64 = 450.0;
const BAR: f64 = 9.0;
const TOP: f64 = 62.0;
const ROW: f64 = BAR * NAMES.len() as f64 + 12.0;

pub(crate) fn draw(title: &str, measurements: &[Measurement]) -> String {
    let height = TOP + ROW * measurements.len() as f64;
    let mut svg = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 880 {height}" font-family="sans-serif" font-size="12">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        format!(r#"<text x="12" y="20" font-weight="bold">{title}</text>"#),
    ];
    for (index, (name, colour)) in NAMES.iter().zip(COLOURS).enumerate() {
        let x = 12 + 140 * index;
        svg.push(format!(r#"<rect x="{x}" y="33" width="11" height="11" fill="{colour}"/><text x="{}" y="43">{name}</text>"#, x + 16));
    }
    for (row, measurement) in measurements.iter().enumerate() {
        let top = TOP + ROW * row as f64;
        let Measurement { case, over_fastest, speeds, .. } = measurement;
        let fastest = speeds.iter().flatten().copied().fold(0.0, f64::max);
        svg.push(format!(
            r#"<text x="{}" y="{}" text-anchor="end">{case}</text>"#,
            LEFT - 8.0,
            top + 18.0
        ));
        svg.push(format!(
            r#"<text x="872" y="{}" text-anchor="end" font-weight="bold">{over_fastest:.2}× the next</text>"#,
            top + 18.0
        ));
        for (index, (speed, colour)) in speeds.iter().zip(COLOURS).enumerate() {
            let y = top + BAR * index as f64;
            let width = speed.map_or(0.0, |speed| LONGEST * speed / fastest);
            let label = speed.map_or("skipped".to_owned(), |speed| format!("{speed:.1}"));
            svg.push(format!(r#"<rect x="{LEFT}" y="{y}" width="{width:.1}" height="{}" fill="{colour}"/><text x="{:.1}" y="{}" font-size="9">{label}</text>"#, BAR - 1.0, LEFT + width + 4.0, y + BAR - 1.0));
        }
    }
    svg.join("\n") + "\n</svg>\n"
}
