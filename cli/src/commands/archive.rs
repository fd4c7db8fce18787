//! What the commands that read an archive share.

use std::io::Read;
use std::path::Path;

use shardweave::stream::{Archive, ArchiveInfo, Error, Report};

use crate::failure::Failure;
use crate::files::{ArchiveInput, Kind, has_our_extension};
use crate::find::{Wanted, is_shard};
use crate::limits::require_memory;
use crate::size::mebibytes;
use crate::summary::{Summary, archive_json, hex, ranges_json, ranges_text, short_id};

pub(super) type Opened<'a> = Archive<Box<dyn Read + 'a>>;

pub(super) struct Reading {
    pub(super) info: ArchiveInfo,
    pub(super) report: Report,
}

pub(super) fn open<'a>(
    input: &'a mut ArchiveInput,
    wanted: Wanted<'_>,
) -> Result<Opened<'a>, Failure> {
    let (path, is_device) = (input.source.path.clone(), input.source.kind == Kind::Disk);
    let is_wanted =
        |info: &ArchiveInfo| wanted.allows_id(&info.id()) || wanted.is_name(path.file_name());
    let refusal =
        || Failure::usage(format_args!("{} is a shard; decode reads those", path.display()));
    // A shard's content may be an archive, in pieces.
    if is_shard(&path) {
        return Err(refusal());
    }
    match Archive::open_where(input.reader()?, is_wanted) {
        Ok(archive) => Ok(if is_device { archive.ignore_tail() } else { archive }),
        Err(Error::NotAnArchive) if wanted.0.is_some() => {
            Err(Failure::usage(format_args!("{}: no archive in it matches --set", path.display())))
        }
        Err(Error::NotAnArchive) if !has_our_extension(&path) => Err(Failure::beyond_repair(
            format_args!("{}: not a shardweave archive or shard", path.display()),
        )),
        Err(error) => Err(Failure::of_files(error, &path, &[])),
    }
}

/// Reads it through with `work`, which writes to `output`. Losses are a result, and not a failure.
pub(super) fn read(
    input: &mut ArchiveInput,
    wanted: Wanted<'_>,
    output: &Path,
    work: impl FnOnce(&mut Opened<'_>) -> Result<Report, Error>,
) -> Result<Reading, Failure> {
    let path = input.source.path.clone();
    let result = open(input, wanted).and_then(|mut archive| {
        let volume = archive.info().circ().map(|circ| circ.min_frames() * circ.frame_len());
        require_memory(&path, volume.unwrap_or(0) as u64)?;
        let (result, info) = (work(&mut archive), archive.info().clone());
        match result {
            Ok(report) => Ok(Reading { info, report }),
            Err(Error::BeyondRepair(report)) => Ok(Reading { info, report: *report }),
            Err(Error::Codec(shardweave::Error::OutOfMemory { .. })) => {
                let need = mebibytes(info.memory());
                Err(Failure::io(&path)(format!("not enough memory: it needs up to {need}")))
            }
            Err(error) => Err(Failure::of_files(error, &path, &[output])),
        }
    });
    result.and_then(|reading| reading.unless_ambiguous(&path, wanted)).map_err(|mut failure| {
        let bytes = ranges_text(input.unreadable());
        if !bytes.is_empty() {
            failure.details.push(format!("read errors at bytes {bytes}"));
        }
        failure
    })
}

impl Reading {
    /// Of several archives in a file, one that lies where it was written is the file's own. Any other may not be.
    fn unless_ambiguous(self, path: &Path, wanted: Wanted<'_>) -> Result<Self, Failure> {
        let others = self.report.others(0);
        let is_chosen = wanted.0.is_some() && wanted.allows_id(&self.info.id());
        if is_chosen || others.is_empty() || !self.report.is_shifted(0) {
            return Ok(self);
        }
        let ids = Vec::from_iter([&self.info.id()].into_iter().chain(others).map(short_id));
        Err(Failure::usage(format_args!(
            "{} holds several archives; choose {} with --set",
            path.display(),
            ids.join(" or ")
        )))
    }

    pub(super) fn describe(&self, input: &ArchiveInput) -> Summary {
        let (mut summary, path, report) = (Summary::new(), &input.source.path, &self.report);
        summary.set("archive", archive_json(&self.info));
        summary.set("damage", ranges_json(report.damage(0)));
        summary.set("unreadable", ranges_json(input.unreadable()));
        summary.set("shifted", report.is_shifted(0));
        summary.set("other_archives", Vec::from_iter(report.others(0).iter().map(|id| hex(id))));
        if !report.damage(0).is_empty() {
            let bytes = ranges_text(report.damage(0));
            summary.say(format_args!("{}: damaged at bytes {bytes}", path.display()));
        }
        summary.note_read_errors(path, input.unreadable());
        if let others @ [_, ..] = report.others(0) {
            let count = if others.len() == 1 { "two" } else { "several" };
            summary.warn(format_args!(
                "{} holds {count} archives: this is {}, and --set chooses {}",
                path.display(),
                short_id(&self.info.id()),
                Vec::from_iter(others.iter().map(short_id)).join(" or ")
            ));
        }
        summary
    }
}
