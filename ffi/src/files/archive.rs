//! `shardweave_archive`: one file that survives scratches and bad sectors.

use std::io::Read;

use codec::stream::{Archive, ArchiveOptions, Error, SkipUnreadable};

use super::callbacks::*;
use super::outcome::{Place, conclude, is_partial};
use crate::report::shardweave_report;
use crate::status::*;

/// Reads `content` to its end, and writes it as an archive: the file of the command `shardweave protect`.
/// It survives `burst_len` damaged bytes in a row, at most 128 MiB, and takes up to 50 times as much
/// memory. With 0, that is an eighth of the content, from 4 KiB to 512 KiB.
///
/// Errors: NULL_POINTER, PARAMETER, OUT_OF_MEMORY, THREADS, BACKEND; IO, also if the content does not
/// have its stated length.
///
/// # Safety
///
/// Both pointers must be valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_archive_protect(
    content: *const shardweave_input,
    burst_len: usize,
    output: *const shardweave_output,
) -> shardweave_status {
    let options = ArchiveOptions::new();
    let options = if burst_len == 0 { options } else { options.burst_len(burst_len) };
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        options.protect(Content(Reader::new(content, abort)?), Writer::new(output, abort)?)?;
        Ok(())
    })
}

/// Writes an archive's content, and confirms it by its hash. `flags` is 0 or SHARDWEAVE_PARTIAL. If the
/// archive's length is known, a part that cannot be read counts as damage, and not as an error.
/// Records of another archive in the same file count as damage too.
///
/// Errors: BEYOND_REPAIR; FORMAT if it is no archive;
/// MISMATCH if the hash differs; NULL_POINTER, PARAMETER, IO, OUT_OF_MEMORY, THREADS, BACKEND.
///
/// # Safety
///
/// `archive` and `output` must be valid, and `report` NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_archive_recover(
    archive: *const shardweave_input,
    output: *const shardweave_output,
    flags: u32,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        let (output, is_partial) = (Writer::new(output, abort)?, is_partial(flags)?);
        let mut archive = open(archive, abort)?;
        let result = if is_partial { archive.salvage(output) } else { archive.recover(output) };
        conclude(abort, result, &[Place::InReport(0)], report)
    })
}

/// Reads all of an archive. It succeeds if the content can be recovered, and the report then says whether
/// the archive needs repair.
///
/// Errors: as shardweave_archive_recover.
///
/// # Safety
///
/// As shardweave_archive_recover.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_archive_verify(
    archive: *const shardweave_input,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the function.
    Abort::guard(|abort| unsafe {
        conclude(abort, open(archive, abort)?.verify(), &[Place::InReport(0)], report)
    })
}

/// Writes the archive anew, byte for byte as it first was. The output must not be the input.
///
/// Errors: as shardweave_archive_recover.
///
/// # Safety
///
/// As shardweave_archive_recover.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_archive_repair(
    archive: *const shardweave_input,
    output: *const shardweave_output,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        let output = Writer::new(output, abort)?;
        conclude(abort, open(archive, abort)?.repair(output), &[Place::InReport(0)], report)
    })
}

/// # Safety
///
/// As [`Reader::new`].
unsafe fn open(
    archive: *const shardweave_input,
    abort: &Abort,
) -> Result<Archive<Box<dyn Read + '_>>, Refusal> {
    // SAFETY: the header's contract.
    let file = unsafe { Reader::new(archive, abort) }?;
    let file: Box<dyn Read> = match file.len {
        SHARDWEAVE_LEN_UNKNOWN => Box::new(file),
        _ => Box::new(SkipUnreadable::new(file).map_err(Error::Read)?),
    };
    Ok(Archive::open(file)?)
}
