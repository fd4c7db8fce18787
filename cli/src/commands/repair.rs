//! `repair`: mends what it can, and reports the rest.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::Value;
use shardweave::stream::{Patch, Report};

use super::archive;
use super::placement::{Placement, Placer};
use super::scrub::Scrub;
use super::verify::{ShardFile, examine_archive, examine_set, note_margin};
use crate::arguments::{Repair, Settings, is_standard};
use crate::failure::{Failure, Status};
use crate::files::{
    ArchiveInput, Examined, Locker, Mending, Output, Role, Source, changed, folder_of,
    has_our_extension, is_stored, make_folder,
};
use crate::find::{Group, Homes, OpenGroup, Subject, Tie, Wanted, has_header, shard_name};
use crate::summary::Summary;

pub(super) fn repair(arguments: &Repair, settings: Settings) -> Result<Summary, Failure> {
    let scrub = Scrub::new(&arguments.subjects, &arguments.output)?;
    if !arguments.output.is_empty() && matches!(scrub.subjects[..], [Subject::Archive { .. }]) {
        return Err(Failure::usage("an archive is repaired in place; --output is for shards"));
    }
    let job = Job {
        arguments,
        scrub: &scrub,
        placer: Placer::new(arguments, &scrub.survey),
        sync: settings.sync,
    };
    scrub.run(
        settings,
        |group| job.repair_set(group),
        |path, is_named| job.repair_archive(path, is_named),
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
    fn report(self, mut summary: Summary, margin: &str) -> Summary {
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
            let state = if self.repaired.is_empty() { "not repaired" } else { "partly repaired" };
            summary.conclude(format_args!("{state}{margin}"));
        } else {
            summary.status = Status::Fine;
            let state =
                if self.repaired.is_empty() { "intact; nothing to repair" } else { "repaired" };
            summary.conclude(format_args!("{state}{margin}"));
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

struct Job<'a> {
    arguments: &'a Repair,
    scrub: &'a Scrub,
    placer: Placer<'a>,
    sync: bool,
}

/// A shard file to write.
struct Target {
    shard: usize,
    mending: Mending,
    /// Its place among the set's members, unless it is new.
    member: Option<usize>,
}

impl Job<'_> {
    fn repair_archive(&self, path: &Path, is_named: bool) -> Result<Summary, Failure> {
        if is_standard(path) || path.metadata().is_ok_and(|metadata| !is_stored(&metadata)) {
            return Err(Failure::usage("only a file or a block device can be repaired"));
        }
        let ((mut input, lock), wanted) =
            (ArchiveInput::open_locked(path)?, Wanted(self.arguments.subjects.set.as_deref()));
        // The survey of a tree may be hours old.
        let is_meant = is_named || has_our_extension(path);
        if !is_meant && !has_header(path) {
            return Err(changed(path));
        }
        let (reading, summary) = examine_archive(&mut input, wanted)?;
        let (report, len, source) =
            (&reading.report, reading.info.file_len(), &input.source.clone());
        let examined = Examined {
            source,
            lock: &lock,
            role: Role::Archive,
            is_meant,
            report,
            file: 0,
            unreadable: input.unreadable(),
            len,
        };
        let mut outcome = Outcome::default();
        let mended = Mending::new(&examined, &[], self.arguments.force).and_then(|mending| {
            let Some(mending) = mending else { return Ok(false) };
            let mut patch = mending.patch();
            let again = archive::read(&mut input, wanted, path, |archive| {
                archive.mend(&reading.info, &mut patch)
            })?;
            check_no_new_losses(path, report.lost() == again.report.lost())?;
            mending.check_complete(patch.written(), len)?;
            let is_changed = patch.written() > 0 || report.lost().is_empty();
            // Windows may refuse to replace a file that is open.
            drop(input);
            mending
                .finish(&[], self.scrub.survey.other_names(source), self.sync)
                .map(|()| is_changed)
        });
        if outcome.keep(mended) == Some(true) {
            outcome.repaired.push(path.into());
        }
        Ok(outcome.report(summary, ""))
    }

    fn repair_set(&self, group: &Group) -> Result<Summary, Failure> {
        let (mut files, mut outcome) = (group.open(Some(Locker::default()))?, Outcome::default());
        let (report, mut summary) = examine_set(&mut files, &self.scrub.roots)?;
        let targets = self.open_targets(&files, &report, &mut outcome);
        let written = if targets.is_empty() {
            Vec::new()
        } else {
            self.write(&mut files, targets, &report, &mut outcome)?
        };
        for (shard, path) in written.iter().zip(&outcome.repaired) {
            summary.warn(format_args!("{}: wrote shard {shard}", path.display()));
        }
        if !report.lost().is_empty() {
            return Ok(outcome.report(summary, ""));
        }

        let new = || {
            written.iter().zip(&outcome.repaired).map(|(&shard, path)| ShardFile {
                shard,
                path,
                is_intact: true,
            })
        };
        let old = group.members.iter().enumerate().map(|(file, member)| ShardFile {
            shard: member.shard,
            path: member.path(),
            is_intact: report.damage(file).is_empty(),
        });
        let now =
            Vec::from_iter(old.filter(|old| new().all(|new| new.path != old.path)).chain(new()));
        let intact: HashSet<_> =
            now.iter().filter(|file| file.is_intact).map(|file| file.shard).collect();
        let added = group
            .shards_without(|member| member.tie != Tie::Name)
            .iter()
            .filter(|shard| written.contains(shard))
            .count();
        let margin = (intact.len() as isize - group.info.data_shards() as isize)
            .max(report.margin().unwrap_or(0) + added as isize);
        let margin = note_margin(margin, &now, &self.scrub.roots, &mut summary);
        let homes = Homes::new(&self.scrub.roots, now.iter().map(|file| (file.shard, file.path)));
        if let Some(line) =
            homes.crowding(group.info.parity_shards()).filter(|_| now.len() > group.members.len())
        {
            summary.warn(line);
        }
        Ok(outcome.report(summary, &margin))
    }

    /// New files come first: they are named only while the old ones are still there.
    fn open_targets(
        &self,
        files: &OpenGroup<'_>,
        report: &Report,
        outcome: &mut Outcome,
    ) -> Vec<Target> {
        let (group, sources, mut targets) = (files.group, &sound_sources(files), Vec::new());
        if report.lost().is_empty() || group.has_enough() {
            for Placement { shard, path, is_taken } in self.placer.place(group) {
                let usual = path.with_file_name(shard_name(
                    group.stem().unwrap_or_default(),
                    shard,
                    group.info.total_shards(),
                ));
                if [&path, &usual].iter().any(|path| self.scrub.exclusions.covers(path)) {
                    outcome
                        .failures
                        .push(Failure::usage(format_args!("{} is excluded", usual.display())));
                    continue;
                }
                let output = make_folder(folder_of(&path), self.sync)
                    .and_then(|()| Output::sibling(&path, is_taken, sources));
                let mending = outcome.keep(output).map(Mending::Anew);
                targets.extend(mending.map(|mending| Target { shard, mending, member: None }));
            }
        }
        for (file, member) in group.members.iter().enumerate() {
            let mut examined = files.examined(report, file);
            if !member.other_sets.is_empty() && examined.needs_mending() {
                let mut others =
                    member.other_sets.iter().map(|&set| &self.scrub.survey.groups[set]);
                examined.role = Role::SharedShard {
                    is_needed: others.any(|other| other.depends_on(&member.seen)),
                };
            }
            let mending = outcome.keep(Mending::new(&examined, sources, self.arguments.force));
            targets.extend(mending.flatten().map(|mending| Target {
                shard: member.shard,
                mending,
                member: Some(file),
            }));
        }
        targets
    }

    /// Reads the set a second time. Returns the shard of each path that it adds to the outcome.
    fn write(
        &self,
        files: &mut OpenGroup<'_>,
        targets: Vec<Target>,
        report: &Report,
        outcome: &mut Outcome,
    ) -> Result<Vec<usize>, Failure> {
        let (group, is_whole) = (files.group, report.lost().is_empty());
        let mut patches =
            Vec::from_iter(targets.iter().map(|target| (target.shard, target.mending.patch())));
        let first = group.members[0].path();
        let result = files.set(group.members.len())?.mend(&mut patches);
        let again = result.map_err(|error| Failure::of_files(error, first, &[]))?;
        check_no_new_losses(first, report.lost() == again.lost())?;
        let written = |(_, patch): &(usize, Patch<_>)| match patch.failure() {
            Some(error) => Err(format!("cannot write: {error}")),
            None => Ok(patch.written()),
        };
        let (results, mut shards) = (Vec::from_iter(patches.iter().map(written)), Vec::new());
        files.close_files();
        for (Target { shard, mending, member }, written) in targets.into_iter().zip(results) {
            let path = mending.path().to_owned();
            let finished = written.map_err(Failure::io(&path)).and_then(|len| {
                mending.check_complete(len, is_whole.then(|| group.info.file_len()))?;
                match member {
                    Some(file) => mending.finish(
                        &[],
                        self.scrub.survey.other_names(&files.sources[file]),
                        self.sync,
                    ),
                    None => mending.finish(&files.sources, &[], self.sync),
                }
                .map(|()| len)
            });
            if outcome.keep(finished).is_some_and(|len| len > 0 || is_whole) {
                shards.push(shard);
                outcome.repaired.push(path);
            }
        }
        Ok(shards)
    }
}

/// Those whose owner and permissions a new shard should follow.
fn sound_sources(files: &OpenGroup<'_>) -> Vec<Source> {
    let sources = files.group.members.iter().zip(&files.sources);
    sources
        .filter(|(member, _)| member.tie != Tie::Name)
        .map(|(_, source)| source.clone())
        .collect()
}

/// A new file would then have gaps that the old one does not.
fn check_no_new_losses(path: &Path, is_as_before: bool) -> Result<(), Failure> {
    if is_as_before {
        Ok(())
    } else {
        Err(Failure::io(path)("it read differently the second time"))
    }
}
