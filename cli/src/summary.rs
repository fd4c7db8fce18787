//! A command's result, for people and for scripts.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use serde_json::{Map, Value, json};
use shardweave::stream::{ArchiveInfo, Report, SetInfo};

use crate::arguments::Settings;
use crate::escape::escape;
use crate::failure::{Failure, Status};

/// The most ranges that a line of text lists. JSON has them all.
const MAX_RANGES: usize = 20;
/// The same for files and sets.
const MAX_LISTED: usize = 10;

pub(crate) struct Summary {
    pub(crate) status: Status,
    /// Whether it ends a list of results, which has been printed as they came.
    pub(crate) ends_list: bool,
    lines: Vec<String>,
    /// The lines that stand for it among many results.
    verdict: String,
    warnings: Vec<String>,
    fields: Map<String, Value>,
}

impl Summary {
    pub(crate) fn new() -> Self {
        Self {
            status: Status::Fine,
            ends_list: false,
            lines: Vec::new(),
            verdict: String::new(),
            warnings: Vec::new(),
            fields: Map::new(),
        }
    }

    /// Adds a line for each named result, a total, and the worst status. Text is printed as it comes.
    pub(crate) fn followed_by_many(
        mut self,
        results: impl Iterator<Item = (String, Result<Self, Failure>)>,
        settings: Settings,
    ) -> Self {
        let (mut objects, mut counts) = (Vec::new(), [0; Status::ALL.len()]);
        for (name, result) in results {
            let mut one = result.unwrap_or_else(Self::from);
            self.status = self.status.max(one.status);
            counts[one.status as usize] += 1;
            if settings.json {
                one.set("name", name);
                objects.push(one.json());
                continue;
            }
            let verdict = one.verdict.strip_prefix(&format!("{name}: ")).unwrap_or(&one.verdict);
            self.say(format_args!("{name}: {verdict}"));
            one.warnings.iter().for_each(|line| self.say(format_args!("  {line}")));
            // If this fails, so does printing the total, and that is reported.
            _ = io::stdout().write_all(self.text().as_bytes());
            self.lines.clear();
        }
        let totals = || Status::ALL.map(Status::name).into_iter().zip(counts);
        let words = totals().filter(|&(_, count)| count > 0).map(|(name, count)| match name {
            "usage" => format!("{count} refused"),
            "io" => format!("{count} with I/O errors"),
            _ => format!("{count} {}", name.replace('_', " ")),
        });
        let count: usize = counts.iter().sum();
        self.conclude(format_args!("{count} in total: {}", Vec::from_iter(words).join(", ")));
        self.set("total", Value::from_iter(totals()));
        self.set("results", objects);
        Self { ends_list: true, ..self }
    }

    /// `result`, after this one's lines and with its fields.
    pub(crate) fn followed_by(mut self, mut result: Self) -> Self {
        self.lines.append(&mut result.lines);
        self.fields.append(&mut result.fields);
        Self { lines: self.lines, fields: self.fields, ..result }
    }

    pub(crate) fn conclude(&mut self, line: impl Display) {
        self.verdict = line.to_string();
        self.lines.push(self.verdict.clone());
    }

    pub(crate) fn warn(&mut self, line: impl Display) {
        self.warnings.push(line.to_string());
        self.say(line);
    }

    pub(crate) fn note_read_errors(&mut self, path: &Path, unreadable: &[Range<u64>]) {
        if !unreadable.is_empty() {
            let bytes = ranges_text(unreadable);
            self.warn(format_args!("{}: read errors at bytes {bytes}", path.display()));
        }
    }

    pub(crate) fn say(&mut self, line: impl Display) {
        self.lines.push(line.to_string());
    }

    pub(crate) fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.into(), value.into());
    }

    /// Makes the result "beyond repair" if anything is lost, and returns whether it is.
    pub(crate) fn note_losses(&mut self, report: &Report) -> bool {
        self.set("lost", ranges_json(report.lost()));
        if !report.lost().is_empty() {
            self.status = Status::BeyondRepair;
            self.conclude(format_args!(
                "beyond repair: lost bytes {} of the file",
                ranges_text(report.lost())
            ));
        }
        !report.lost().is_empty()
    }

    pub(crate) fn text(&self) -> String {
        self.lines.iter().map(|line| escape(line) + "\n").collect()
    }

    pub(crate) fn json(&self) -> Value {
        let mut fields = self.fields.clone();
        fields.insert("status".into(), self.status.name().into());
        fields.into()
    }
}

impl From<Failure> for Summary {
    fn from(Failure { status, message, details }: Failure) -> Self {
        let mut summary = Self { status, ..Self::new() };
        summary.say(format_args!("shardweave: {message}"));
        details.iter().for_each(|line| summary.warn(format_args!("  {line}")));
        summary.set("error", [&[message.clone()][..], &details].concat().join("\n  "));
        summary.verdict = message;
        summary
    }
}

/// The first few, and how many more there are.
pub(crate) fn some_of(items: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut items = items.into_iter();
    let mut listed = Vec::from_iter(items.by_ref().take(MAX_LISTED));
    listed.extend(
        Some(items.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")),
    );
    listed
}

pub(crate) fn ranges_text(ranges: &[Range<u64>]) -> String {
    let text = |range: &Range<u64>| match range.end {
        u64::MAX => format!("{} to the end", range.start),
        end => format!("{}..{end}", range.start),
    };
    let more =
        (ranges.len() > MAX_RANGES).then(|| format!("and {} more", ranges.len() - MAX_RANGES));
    ranges.iter().take(MAX_RANGES).map(text).chain(more).collect::<Vec<_>>().join(", ")
}

pub(crate) fn ranges_json(ranges: &[Range<u64>]) -> Value {
    let end = |range: &Range<u64>| (range.end != u64::MAX).then_some(range.end);
    ranges.iter().map(|range| json!({ "start": range.start, "end": end(range) })).collect()
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn short_id(id: &[u8; 16]) -> String {
    hex(&id[..4])
}

pub(crate) fn set_json(info: &SetInfo) -> Value {
    json!({
        "id": hex(&info.id()),
        "data_shards": info.data_shards(),
        "parity_shards": info.parity_shards(),
        "matrix": info.matrix().name(),
        "block_size": info.block_len(),
        "length": info.data_len(),
        "xxh128": hex(&info.hash()),
    })
}

pub(crate) fn archive_json(info: &ArchiveInfo) -> Value {
    let circ = info.circ().ok().map(|circ| {
        json!({
            "data_units": circ.data_units(),
            "outer_parity": circ.outer_parity(),
            "inner_parity": circ.inner_parity(),
            "delay": circ.delay(),
            "unit_size": circ.unit_len(),
        })
    });
    let hash = info.hash().map(|hash| hex(&hash));
    json!({
        "id": hex(&info.id()),
        "code": circ,
        "burst": info.burst_len(),
        "burst_spacing": info.burst_spacing(),
        "length": info.data_len(),
        "xxh128": hash,
        "memory": info.memory(),
    })
}
