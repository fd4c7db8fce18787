//! `decode` and `recover`.

use std::slice;

use shardweave::stream::{Error, Report};

use super::archive;
use crate::arguments::{Decode, Recover, Restore};
use crate::failure::Failure;
use crate::files::{ArchiveInput, Commit, Output};
use crate::find::{Exclusions, Scope, Survey, Wanted};
use crate::summary::{Summary, set_json};

pub(super) fn decode(arguments: &Decode, sync: bool) -> Result<Summary, Failure> {
    let Decode { paths, output, restore } = arguments;
    let (mut summary, mut survey) =
        (Summary::new(), Survey::of(paths, Scope::Shards, &Exclusions::default())?);
    let group = survey.choose(Wanted(restore.set.as_deref()), &mut summary)?;
    summary.set("set", set_json(&group.info));
    let mut files = group.open(None)?;
    let output = match (output, group.stem()) {
        (Some(path), _) => Output::new(path, restore.force, &files.sources)?,
        // Here a name of `-` is a file's.
        (None, Some(stem)) => Output::staged(stem.as_ref(), restore.force, &files.sources)?,
        (None, None) => {
            return Err(Failure::usage("the shards have no common name; give --output"));
        }
    };
    let result = {
        let mut set = files.set(group.info.data_shards())?;
        if restore.partial { set.salvage(output.file()) } else { set.decode(output.file()) }
    };
    let report = match result {
        Err(Error::BeyondRepair(report)) => *report,
        result => result.map_err(|error| Failure::of_files(error, &paths[0], &[&output.path]))?,
    };
    files.report_damage(&report, &mut summary);
    finish(restore, output, &report, sync, summary)
}

pub(super) fn recover(arguments: &Recover, sync: bool) -> Result<Summary, Failure> {
    let Recover { archive: path, output, restore } = arguments;
    let mut input = ArchiveInput::open(path)?;
    let output = Output::new(output, restore.force, slice::from_ref(&input.source))?;
    let reading =
        archive::read(&mut input, Wanted(restore.set.as_deref()), &output.path, |archive| {
            if restore.partial {
                archive.salvage(output.file())
            } else {
                archive.recover(output.file())
            }
        })?;
    finish(restore, output, &reading.report, sync, reading.describe(&input))
}

/// Keeps the restored file if it is whole, or if a partial one was asked for.
fn finish(
    restore: &Restore,
    output: Output,
    report: &Report,
    sync: bool,
    mut summary: Summary,
) -> Result<Summary, Failure> {
    let (path, is_partial) = (output.path.clone(), summary.note_losses(report));
    if is_partial && !restore.partial {
        summary.say("--partial writes the rest, with zeros in the gaps");
        return Ok(summary);
    }
    Commit::one(output, sync)?;
    summary.set("output", path.to_string_lossy());
    let state = if is_partial { "written with gaps" } else { "written, and its hash matches" };
    summary.conclude(format_args!("{}: {state}", path.display()));
    Ok(summary)
}
