//! `verify`.

use shardweave::stream::Report;

use super::archive::{self, Reading};
use super::scrub::Scrub;
use crate::arguments::Subjects;
use crate::failure::{Failure, Status};
use crate::files::ArchiveInput;
use crate::find::{Homes, OpenGroup, Wanted};
use crate::summary::{Summary, set_json};

pub(super) fn verify(arguments: &Subjects) -> Result<Summary, Failure> {
    Scrub::new(arguments, &[])?.run(
        |group| examine_set(&mut group.open()?).map(|(_, summary)| summary),
        |path| {
            let wanted = Wanted(arguments.set.as_deref());
            examine_archive(&mut ArchiveInput::open(path)?, wanted).map(|(_, summary)| summary)
        },
    )
}

/// Reads everything, and reports what is damaged or lost.
pub(super) fn examine_set(files: &mut OpenGroup<'_>) -> Result<(Report, Summary), Failure> {
    let (group, mut summary) = (files.group, Summary::new());
    let result = files.set(group.files.len())?.verify();
    let report = result.map_err(|error| Failure::of_files(error, &group.files[0].1, &[]))?;
    summary.say(group.describe());
    summary.set("set", set_json(&group.info));
    files.report_damage(&report, &mut summary);

    // A damaged copy counts only where the shard has no better one.
    let is_intact = |file: usize| report.damage(file).is_empty();
    let all = || group.files.iter().enumerate();
    let counts = |&(file, (shard, _)): &(usize, &(usize, _))| {
        is_intact(file) || !all().any(|(copy, (other, _))| other == shard && is_intact(copy))
    };
    let homes = Homes::new(all().filter(counts).map(|(_, (shard, path))| (*shard, path.as_path())));
    let margin = usize::try_from(report.margin().unwrap_or(0)).unwrap_or(0);
    summary.set("margin", report.margin());
    summary.set("folders", homes.folders());
    summary.set("folder_margin", homes.margin(margin));
    let in_folders = match (homes.folders(), homes.margin(margin)) {
        (1, _) => String::new(),
        (folders, 0) => format!(", but losing 1 of the {folders} folders could lose the file"),
        (folders, lost) => format!(", or any {lost} of the {folders} folders"),
    };
    let is_whole = report.is_intact()
        && (0..group.files.len()).all(|file| files.damage(&report, file).is_none());
    judge(
        &report,
        is_whole,
        &format!("; margin: {margin} more shards may be lost{in_folders}"),
        &mut summary,
    );
    Ok((report, summary))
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
