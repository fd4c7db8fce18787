//! `info`.

use std::path::Path;

use serde_json::{Value, json};

use super::archive;
use super::scrub::Scrub;
use crate::arguments::{Settings, Subjects};
use crate::failure::Failure;
use crate::files::ArchiveInput;
use crate::find::{Group, Member, Wanted};
use crate::size::mebibytes;
use crate::summary::{Summary, archive_json, set_json, short_id};

pub(super) fn info(arguments: &Subjects, settings: Settings) -> Result<Summary, Failure> {
    let (scrub, mut archives) = (Scrub::new(arguments, &[])?, Vec::new());
    let on_archive = |path: &Path, _| {
        let mut input = ArchiveInput::open(path)?;
        let info = archive::open(&mut input, Wanted(arguments.set.as_deref()))?.info().clone();
        let (mut summary, fields) = (Summary::new(), archive_json(&info));
        let len = info.data_len().map(|len| format!("{len} bytes, "));
        summary.conclude(format_args!(
            "archive {}: {}a burst of {} bytes, up to {} of memory to read",
            short_id(&info.id()),
            len.unwrap_or_default(),
            info.burst_len(),
            mebibytes(info.memory())
        ));
        list(&mut summary, &fields);
        archives.push(json!({ "path": path.to_string_lossy(), "archive": fields }));
        Ok(summary)
    };
    let mut summary = scrub.run(settings, |group| Ok(describe(group)), on_archive)?;
    let set = |group: &Group| {
        let file = |member: &Member| json!({ "path": member.path().to_string_lossy(), "shard": member.shard });
        json!({ "set": set_json(&group.info), "files": Value::from_iter(group.members.iter().map(file)) })
    };
    summary.set("sets", Value::from_iter(scrub.survey.groups.iter().map(set)));
    summary.set("archives", archives);
    Ok(summary)
}

fn describe(group: &Group) -> Summary {
    let mut summary = Summary::new();
    summary.conclude(group.describe());
    list(&mut summary, &set_json(&group.info));
    for member in &group.members {
        summary.say(format_args!("  shard {}: {}", member.shard, member.path().display()));
    }
    summary
}

/// A line for each field that is known.
fn list(summary: &mut Summary, fields: &Value) {
    for (key, value) in fields.as_object().into_iter().flatten() {
        match value {
            Value::Null => {}
            Value::Object(_) => list(summary, value),
            Value::String(text) => summary.say(format_args!("  {}: {text}", key.replace('_', " "))),
            _ => summary.say(format_args!("  {}: {value}", key.replace('_', " "))),
        }
    }
}
