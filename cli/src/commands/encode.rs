//! `encode`, `decode` and `verify`.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use shardweave::MAX_SHARDS;
use shardweave::stream::{Report, ShardOptions};

use super::{finish_restore, with_losses};
use crate::arguments::{Encode, Restore, Shards, is_standard};
use crate::failure::{Failure, Status};
use crate::find::Survey;
use crate::group::{Group, shard_name};
use crate::input;
use crate::output::{Output, folder_of, make_folder};
use crate::summary::{Summary, set_json};

pub(super) fn encode(arguments: &Encode, sync: bool) -> Result<Summary, Failure> {
    let Encode { file, shape, output: folders, .. } = arguments;
    let (k, m) = (shape.data_shards, shape.parity_shards);
    let mut options = ShardOptions::new(k, m).matrix(shape.matrix);
    if let Some(block_len) = arguments.block_size {
        options = options.block_len(block_len);
    }
    options.check().map_err(|error| Failure::stream(error, file, &[]))?;
    if folders.iter().any(|folder| is_standard(folder)) {
        return Err(Failure::usage("shards cannot go to standard output"));
    }
    let default = file.file_name().filter(|_| !is_standard(file)).unwrap_or(OsStr::new("stdin"));
    let stem = arguments.name.as_deref().unwrap_or(default);
    if Path::new(stem).file_name() != Some(stem) {
        return Err(Failure::usage(format_args!(
            "--name {:?} is not a file name",
            stem.display().to_string()
        )));
    }

    let input = input::open(file)?;
    folders.iter().try_for_each(|folder| make_folder(folder, sync))?;
    let paths: Vec<_> = (0..k + m)
        .map(|shard| folders[shard % folders.len()].join(shard_name(stem, shard, k + m)))
        .collect();
    let outputs: Vec<_> = paths
        .iter()
        .map(|path| Output::staged(path, arguments.force, &[file]))
        .collect::<Result<_, _>>()?;
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    let leftovers = leftovers(folders, stem, &paths)?;
    let info = options.encode(input, &mut Vec::from_iter(outputs.iter().map(Output::file)));
    let info = info.map_err(|error| Failure::stream(error, file, &paths))?;
    Output::commit(outputs, sync)?;
    leftovers.iter().try_for_each(|path| fs::remove_file(path).map_err(Failure::io(path)))?;

    let mut summary = Summary::new();
    let (len, each, first, last) =
        (info.data_len(), info.file_len(), paths[0].display(), paths[k + m - 1].display());
    summary.say(format_args!("{len} bytes as {k}+{m} shards of {each} bytes: {first} to {last}"));
    leftovers.iter().for_each(|path| {
        summary.say(format_args!("{}: removed with the rest of its set", path.display()))
    });
    warn_of_crowding(&paths, m, &mut summary);
    if m == 0 {
        summary.say("warning: with no parity, damage can be found but not repaired");
    }
    summary.set("set", set_json(&info));
    summary.set("files", Value::from_iter(paths.iter().map(|path| path.to_string_lossy())));
    Ok(summary)
}

/// The old shards of the same name that writing `paths` would leave behind from the sets it replaces.
/// Enough of them would decode to the old content.
fn leftovers(folders: &[PathBuf], stem: &OsStr, paths: &[&Path]) -> Result<Vec<PathBuf>, Failure> {
    if !paths.iter().any(|path| path.exists()) {
        return Ok(Vec::new());
    }
    let names = [100, MAX_SHARDS]
        .into_iter()
        .flat_map(|total| (0..total).map(move |shard| shard_name(stem, shard, total)));
    let files = names.flat_map(|name| folders.iter().map(move |folder| folder.join(&name)));
    let groups = Survey::of(&Vec::from_iter(files.filter(|path| path.is_file())))?.groups;
    let real = Vec::from_iter(paths.iter().filter_map(|path| path.canonicalize().ok()));
    let is_replaced = |path: &Path| path.canonicalize().is_ok_and(|path| real.contains(&path));
    let replaced =
        groups.iter().map(Group::paths).filter(|files| files.iter().any(|path| is_replaced(path)));
    Ok(replaced.flatten().filter(|path| !is_replaced(path)).map(Path::to_owned).collect())
}

/// Warns if the shards lie in several folders, and yet the loss of one is too much.
pub(super) fn warn_of_crowding(paths: &[&Path], m: usize, summary: &mut Summary) {
    let beside =
        |path: &&Path| paths.iter().filter(|other| folder_of(other) == folder_of(path)).count();
    if let Some(most) =
        paths.iter().map(beside).max().filter(|&most| m < most && most < paths.len())
    {
        summary
            .say(format_args!("warning: a folder holds {most} shards, and only {m} may be lost"));
    }
}

pub(super) fn decode(shards: &Shards, restore: &Restore, sync: bool) -> Result<Summary, Failure> {
    let mut summary = Summary::new();
    let group = Survey::of(&shards.paths)?.choose(shards.set.as_deref(), &mut summary)?;
    let output = Output::new(&restore.output, restore.force, &group.paths())?;
    let result = {
        let mut set = group.open(group.info.data_shards())?;
        if restore.partial { set.salvage(output.file()) } else { set.decode(output.file()) }
    };
    let report = with_losses(result)
        .map_err(|error| Failure::stream(error, &shards.paths[0], &[&restore.output]))?;
    group.report_damage(&report, &mut summary);
    finish_restore(restore, output, &report, sync, &mut summary)?;
    Ok(summary)
}

pub(super) fn verify(shards: &Shards) -> Result<Summary, Failure> {
    let (mut summary, mut survey) = (Summary::new(), Survey::of(&shards.paths)?);
    let group = survey.choose(shards.set.as_deref(), &mut summary)?;
    survey.refuse_archives()?;
    let report = examine(&group, &mut summary)?;
    if summary.status == Status::Fine {
        let state = if report.is_intact() { "intact" } else { "damaged, but repairable" };
        summary.say(format_args!(
            "{state}; margin: {} more shards may be lost",
            report.margin().unwrap_or(0)
        ));
        summary.status = if report.is_intact() { Status::Fine } else { Status::Repairable };
    }
    Ok(summary)
}

/// Reads everything, and reports what is damaged or lost.
pub(super) fn examine(group: &Group, summary: &mut Summary) -> Result<Report, Failure> {
    let report = group
        .open(group.files.len())?
        .verify()
        .map_err(|error| Failure::stream(error, &group.files[0].1, &[]))?;
    summary.say(group.describe());
    group.report_damage(&report, summary);
    summary.set("margin", report.margin());
    summary.note_losses(&report);
    Ok(report)
}
