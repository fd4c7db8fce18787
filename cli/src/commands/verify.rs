//! `verify`.

use std::collections::HashSet;
use std::path::Path;

use shardweave::stream::Report;

use super::archive::{self, Reading};
use super::scrub::Scrub;
use crate::arguments::{Settings, Subjects};
use crate::failure::{Failure, Status};
use crate::files::ArchiveInput;
use crate::find::{Homes, OpenGroup, Roots, Wanted};
use crate::summary::{Summary, set_json};

pub(super) fn verify(arguments: &Subjects, settings: Settings) -> Result<Summary, Failure> {
    let scrub = Scrub::new(arguments, &[])?;
    scrub.run(
        settings,
        |group| examine_set(&mut group.open(None)?, &scrub.roots).map(|(_, summary)| summary),
        |path, _| {
            let wanted = Wanted(arguments.set.as_deref());
            examine_archive(&mut ArchiveInput::open(path)?, wanted).map(|(_, summary)| summary)
        },
    )
}

/// Reads everything, and reports what is damaged or lost.
pub(super) fn examine_set(
    files: &mut OpenGroup<'_>,
    roots: &Roots,
) -> Result<(Report, Summary), Failure> {
    let (group, mut summary) = (files.group, Summary::new());
    let result = files.set(group.members.len())?.verify();
    let report = result.map_err(|error| Failure::of_files(error, group.members[0].path(), &[]))?;
    summary.say(group.describe());
    summary.set("set", set_json(&group.info));
    files.report_damage(&report, &mut summary);

    let states = Vec::from_iter(group.members.iter().enumerate().map(|(file, member)| ShardFile {
        shard: member.shard,
        path: member.path(),
        is_intact: report.damage(file).is_empty(),
    }));
    let margin = note_margin(report.margin().unwrap_or(0), &states, roots, &mut summary);
    let is_intact = group.missing().is_empty()
        && (0..group.members.len()).all(|file| !files.examined(&report, file).needs_mending());
    judge(&report, is_intact, &margin, &mut summary);
    Ok((report, summary))
}

pub(super) struct ShardFile<'a> {
    pub(super) shard: usize,
    pub(super) path: &'a Path,
    pub(super) is_intact: bool,
}

/// Sets the fields for a set that can lose so many more shards, and returns the words for that.
pub(super) fn note_margin(
    margin: isize,
    files: &[ShardFile<'_>],
    roots: &Roots,
    summary: &mut Summary,
) -> String {
    // A damaged copy counts only where the shard has no better one.
    let intact: HashSet<_> =
        files.iter().filter(|file| file.is_intact).map(|file| file.shard).collect();
    let counted = files.iter().filter(|file| file.is_intact || !intact.contains(&file.shard));
    let homes = Homes::new(roots, counted.map(|file| (file.shard, file.path)));
    let shards = usize::try_from(margin).unwrap_or(0);
    summary.set("margin", margin);
    summary.set("folders", homes.disks());
    summary.set("folder_margin", homes.margin(shards));
    let in_folders = match (homes.disks(), homes.margin(shards)) {
        (1, _) => String::new(),
        (folders, 0) => format!(", but losing 1 of the {folders} folders could lose the file"),
        (folders, lost) => format!(", or any {lost} of the {folders} folders"),
    };
    format!("; margin: {shards} more shards may be lost{in_folders}")
}

pub(super) fn examine_archive(
    input: &mut ArchiveInput,
    wanted: Wanted<'_>,
) -> Result<(Reading, Summary), Failure> {
    let path = input.source.path.clone();
    let reading = archive::read(input, wanted, &path, |archive| archive.verify())?;
    let mut summary = reading.describe(input);
    // On a device, a bad sector may lie past the archive's end.
    let len = reading.info.file_len().unwrap_or(u64::MAX);
    let is_whole =
        reading.report.is_intact() && input.unreadable().iter().all(|range| range.start >= len);
    judge(&reading.report, is_whole, "", &mut summary);
    Ok((reading, summary))
}

fn judge(report: &Report, is_intact: bool, margin: &str, summary: &mut Summary) {
    if !summary.note_losses(report) {
        let state = if is_intact { "intact" } else { "damaged, but repairable" };
        summary.conclude(format_args!("{state}{margin}"));
        summary.status = if is_intact { Status::Fine } else { Status::Repairable };
    }
}
