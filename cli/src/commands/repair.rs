//! `repair`: mends what it can, and reports the rest.

use std::path::{Path, PathBuf};

use serde_json::Value;
use shardweave::stream::Patch;

use super::archive;
use super::placement::{Placement, Placer, Slot};
use super::scrub::Scrub;
use super::verify::{examine_archive, examine_set};
use crate::arguments::{Repair, is_standard};
use crate::failure::{Failure, Status};
use crate::files::{
    ArchiveInput, Damage, Mending, Output, Source, folder_of, is_disk, is_stored, make_folder,
};
use crate::find::{Group, Homes, Subject, Wanted};
use crate::summary::Summary;

pub(super) fn repair(arguments: &Repair, sync: bool) -> Result<Summary, Failure> {
    let scrub = Scrub::new(&arguments.subjects, &arguments.output)?;
    if !arguments.output.is_empty() && matches!(scrub.subjects[..], [Subject::Archive(_)]) {
        return Err(Failure::usage("an archive is repaired in place; --output is for shards"));
    }
    let placer = Placer::new(arguments, &scrub.survey);
    scrub.run(
        |group| repair_set(group, &placer, arguments, sync),
        |path| repair_archive(path, arguments, sync),
    )
}

/// What was written, and what was not.
#[derive(Default)]
struct Outcome {
    repaired: Vec<PathBuf>,
    failures: Vec<Failure>,
}

impl Outcome {
    fn keep<T>(&mut self, result: Result<T, Failure>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(failure) => {
                self.failures.push(failure);
                None
            }
        }
    }

    /// `summary` is the examination's.
    fn report(self, mut summary: Summary) -> Summary {
        self.failures
            .iter()
            .for_each(|failure| summary.warn(format_args!("not repaired: {}", failure.message)));
        if summary.status == Status::BeyondRepair {
            if !self.repaired.is_empty() {
                summary.warn("what could be mended has been");
            }
        } else if let Some(worst) = self.failures.iter().max_by_key(|failure| failure.status) {
            summary.status = worst.status;
            summary.set("error", worst.message.clone());
            summary.conclude(if self.repaired.is_empty() {
                "not repaired"
            } else {
                "partly repaired"
            });
        } else {
            summary.status = Status::Fine;
            summary.conclude(if self.repaired.is_empty() {
                "intact; nothing to repair"
            } else {
                "repaired"
            });
        }
        summary.set(
            "repaired",
            Value::from_iter(self.repaired.iter().map(|path| path.to_string_lossy())),
        );
        summary.set(
            "not_repaired",
            Value::from_iter(self.failures.into_iter().map(|failure| failure.message)),
        );
        summary
    }
}

fn repair_archive(path: &Path, arguments: &Repair, sync: bool) -> Result<Summary, Failure> {
    if is_standard(path) || path.metadata().is_ok_and(|metadata| !is_stored(&metadata)) {
        return Err(Failure::usage("only a file or a block device can be repaired"));
    }
    let (mut input, wanted) =
        (ArchiveInput::open(path)?, Wanted(arguments.subjects.set.as_deref()));
    let (reading, summary) = examine_archive(&mut input, wanted)?;
    let mut outcome = Outcome::default();
    if summary.status != Status::Fine {
        let (report, source) = (&reading.report, input.source.clone());
        let (unreadable, len) = (input.unreadable(), reading.info.file_len());
        let damage = Damage { source: &source, report, file: 0, unreadable, len, is_archive: true };
        let mended = Mending::new(&damage, arguments.force).and_then(|mending| {
            let mut patch = mending.patch();
            let again = archive::read(&mut input, wanted, path, |archive| {
                archive.mend(&reading.info, &mut patch)
            })?;
            check_no_new_losses(path, report.lost() == again.report.lost())?;
            mending.check_complete(patch.written(), len)?;
            let is_changed = patch.written() > 0 || report.lost().is_empty();
            // Windows may refuse to replace a file that is open.
            drop(input);
            mending.finish(&[], sync).map(|()| is_changed)
        });
        if outcome.keep(mended) == Some(true) {
            outcome.repaired.push(path.into());
        }
    }
    Ok(outcome.report(summary))
}

fn repair_set(
    group: &Group,
    placer: &Placer<'_>,
    arguments: &Repair,
    sync: bool,
) -> Result<Summary, Failure> {
    let (mut files, mut outcome) = (group.open()?, Outcome::default());
    let (report, mut summary) = examine_set(&mut files)?;
    let is_whole = report.lost().is_empty();

    // New files come first: they are named only while the old ones are still there.
    let mut targets = Vec::new();
    let placements = if is_whole || group.has_enough() {
        placer.place(group, report.missing_shards())
    } else {
        Vec::new()
    };
    for placement in &placements {
        let opened = open_new(placement, group, &files.sources, arguments.force, sync);
        if let Some(mending) = outcome.keep(opened) {
            targets.push((placement.shard, mending));
        }
    }
    let new = targets.len();
    for (file, &(shard, _)) in group.files.iter().enumerate() {
        let damage = files.damage(&report, file);
        if !damage.is_none() {
            let opened = Mending::new(&damage, arguments.force);
            if let Some(mending) = outcome.keep(opened) {
                targets.push((shard, mending));
            }
        }
    }

    let mut placed = Vec::new();
    if !targets.is_empty() {
        let mut patches =
            Vec::from_iter(targets.iter().map(|(shard, mending)| (*shard, mending.patch())));
        let first = &group.files[0].1;
        let result = files.set(group.files.len())?.mend(&mut patches);
        let again = result.map_err(|error| Failure::of_files(error, first, &[]))?;
        check_no_new_losses(first, report.lost() == again.lost())?;
        let written = |(_, patch): &(usize, Patch<_>)| match patch.failure() {
            Some(error) => Err(format!("cannot write: {error}")),
            None => Ok(patch.written()),
        };
        let (results, old) = (Vec::from_iter(patches.iter().map(written)), files.close());
        for (index, ((shard, mending), written)) in targets.into_iter().zip(results).enumerate() {
            let (path, sources) =
                (mending.path().to_owned(), if index < new { &old[..] } else { &[] });
            let finished = written.map_err(Failure::io(&path)).and_then(|len| {
                mending.check_complete(len, is_whole.then(|| group.info.file_len()))?;
                mending.finish(sources, sync).map(|()| len)
            });
            if outcome.keep(finished).is_some_and(|len| len > 0 || is_whole) {
                summary.warn(format_args!("{}: wrote shard {shard}", path.display()));
                if index < new {
                    placed.push((shard, path.clone()));
                }
                outcome.repaired.push(path);
            }
        }
    }
    if !placed.is_empty() {
        let homes = Homes::new(
            group.files.iter().chain(&placed).map(|(shard, path)| (*shard, path.as_path())),
        );
        if let Some(line) = homes.crowding(group.info.parity_shards()) {
            summary.warn(line);
        }
    }
    Ok(outcome.report(summary))
}

fn open_new(
    placement: &Placement,
    group: &Group,
    others: &[Source],
    force: bool,
    sync: bool,
) -> Result<Mending, Failure> {
    let Placement { path, slot, .. } = placement;
    make_folder(folder_of(path), sync)?;
    let is_unlike = |target: std::fs::Metadata| ![0, group.info.file_len()].contains(&target.len());
    if !force && path.is_symlink() && path.metadata().is_ok_and(is_unlike) {
        let path = path.display();
        return Err(Failure::usage(format_args!(
            "{path} links to some other file; --force replaces that"
        )));
    }
    // Where a wreck has the room, writing over it needs no more.
    let has_room = |metadata: std::fs::Metadata| {
        (force && is_disk(&metadata)) || metadata.len() == group.info.file_len()
    };
    if *slot == Slot::Wreck
        && path.metadata().is_ok_and(has_room)
        && let Ok(in_place) = Mending::wreck(path, others)
    {
        return Ok(in_place);
    }
    Output::sibling(path, *slot != Slot::Free, others).map(Mending::Anew)
}

/// A new file would then have gaps that the old one does not.
fn check_no_new_losses(path: &Path, is_as_before: bool) -> Result<(), Failure> {
    if is_as_before {
        Ok(())
    } else {
        Err(Failure::io(path)("it read differently the second time"))
    }
}
