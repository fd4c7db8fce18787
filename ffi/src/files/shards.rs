//! `shardweave_files`: shard files.

use std::collections::HashMap;

use codec::stream::{Error, SetInfo, ShardHeader, ShardOptions, ShardSet};
use codec::{MAX_SHARDS, Matrix};

use super::callbacks::*;
use super::outcome::{Place, conclude, is_partial};
use crate::buffers::Buffer;
use crate::pointers::array;
use crate::report::shardweave_report;
use crate::rs::numbered_matrix;
use crate::status::*;

/// Reads `content` to its end, and writes it as a set of k + m shard files, of which any k give it back.
/// They are the files of the command `shardweave encode`: each says which shard of which set it is, and
/// has checksums. `block_len` is the bytes under one checksum, or 0 for the default.
///
/// This and the other calls on whole files each run two threads, which have ended when the call returns. If a
/// call fails, discard what it has written, unless you asked for SHARDWEAVE_PARTIAL.
///
/// Errors: NULL_POINTER, SHAPE, UNKNOWN_MATRIX, NOT_MDS, PARAMETER, THREADS, BACKEND; SHARD_COUNT unless
/// `output_count` is k + m; IO, also if the content does not have its stated length.
///
/// # Safety
///
/// `content` must be valid, and `outputs` as long as its count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_files_encode(
    content: *const shardweave_input,
    data_shards: usize,
    parity_shards: usize,
    matrix: u32,
    block_len: usize,
    outputs: *const shardweave_output,
    output_count: usize,
) -> shardweave_status {
    let none = std::ptr::null_mut();
    // SAFETY: the header's contract.
    unsafe {
        shardweave_files_encode_at_least(
            content,
            data_shards,
            parity_shards,
            matrix,
            block_len,
            outputs,
            output_count,
            output_count,
            none,
        )
    }
}

/// As shardweave_files_encode, but goes on without the outputs that fail, as long as `least` are left. That must be
/// from k to k + m. On success `failed` (may be NULL) gets a flag for each output; discard those that have failed.
///
/// # Safety
///
/// As shardweave_files_encode, and `failed` must be NULL or have `output_count` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_files_encode_at_least(
    content: *const shardweave_input,
    data_shards: usize,
    parity_shards: usize,
    matrix: u32,
    block_len: usize,
    outputs: *const shardweave_output,
    output_count: usize,
    least: usize,
    failed: *mut bool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        let options =
            ShardOptions::new(data_shards, parity_shards).matrix(numbered_matrix(matrix)?);
        let options = if block_len == 0 { options } else { options.block_len(block_len) };
        options.check()?;
        require_count("outputs", data_shards + parity_shards, output_count)?;
        let failed = Buffer::optional(failed, output_count)?;
        let outputs = array(outputs, output_count)?.iter().map(|output| Writer::new(output, abort));
        let mut outputs = outputs.collect::<Result<Vec<_>, _>>()?;
        let written =
            options.encode_at_least(Content(Reader::new(content, abort)?), &mut outputs, least)?;
        failed.fill(
            (0..output_count).map(|shard| written.failures().iter().any(|&(own, _)| own == shard)),
        );
        Ok(())
    })
}

/// Writes the content of a set, and confirms it by its hash. `flags` is 0 or SHARDWEAVE_PARTIAL.
///
/// The `files` may be in any order, and each needs its length. A part that is damaged or cannot be read
/// costs only itself, and copies of one shard fill each other's gaps. Parity is read only where it is
/// needed, so the report may lack some damage.
///
/// Errors: BEYOND_REPAIR; FORMAT if no file is a shard; MIXED_SETS; MISMATCH if the hash differs; IO if
/// the output fails; NULL_POINTER, LENGTH, PARAMETER, OUT_OF_MEMORY, THREADS, BACKEND.
///
/// # Safety
///
/// `files` must be as long as its count, `output` valid, and `report` NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_files_decode(
    files: *const shardweave_input,
    file_count: usize,
    output: *const shardweave_output,
    flags: u32,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        let (output, is_partial) = (Writer::new(output, abort)?, is_partial(flags)?);
        let Opened { mut set, places, .. } = open(files, file_count, abort)?;
        conclude(
            abort,
            if is_partial { set.salvage(output) } else { set.decode(output) },
            &places,
            report,
        )
    })
}

/// Writes `len` bytes of the content, from `offset` on, to `output` from its offset 0. Beside each file's header, it
/// reads only the blocks that the range touches, unless one of those is damaged or missing. It starts no thread.
/// Checksums confirm the result.
///
/// Errors: LENGTH if the range does not lie within the content, or as shardweave_files_decode.
///
/// # Safety
///
/// As shardweave_files_decode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_files_read_range(
    files: *const shardweave_input,
    file_count: usize,
    offset: u64,
    len: u64,
    output: *const shardweave_output,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        let output = Writer::new(output, abort)?;
        let Opened { mut set, places, .. } = open(files, file_count, abort)?;
        conclude(abort, set.read_range(offset..offset.saturating_add(len), output), &places, report)
    })
}

/// Reads every byte of the `files`. It succeeds if the content can be recovered, and the report then says
/// whether anything needs repair.
///
/// Errors: as shardweave_files_decode.
///
/// # Safety
///
/// As shardweave_files_decode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_files_verify(
    files: *const shardweave_input,
    file_count: usize,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        let Opened { mut set, places, .. } = open(files, file_count, abort)?;
        conclude(abort, set.verify(), &places, report)
    })
}

/// Writes shard files anew, byte for byte as they first were. `outputs` has an entry for each of the
/// k + m shards, with a `write` of NULL where none is wanted. No output may be one of the `files`.
///
/// Errors: SHARD_COUNT, or as shardweave_files_decode.
///
/// # Safety
///
/// Each array must be as long as its count, and `report` NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_files_repair(
    files: *const shardweave_input,
    file_count: usize,
    outputs: *const shardweave_output,
    output_count: usize,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the functions.
    Abort::guard(|abort| unsafe {
        let Opened { info, mut set, places } = open(files, file_count, abort)?;
        require_count("outputs", info.total_shards(), output_count)?;
        let outputs = array(outputs, output_count)?.iter().enumerate();
        let wanted =
            outputs.filter_map(|(shard, output)| Some((shard, Writer::new(output, abort).ok()?)));
        conclude(abort, set.repair(&mut Vec::from_iter(wanted)), &places, report)
    })
}

/// What a shard file says about itself.
#[repr(C)]
pub struct shardweave_file_info {
    /// The same in all files of one set, and different for every encode.
    pub id: [u8; 16],
    /// The content's XXH3-128 hash, as `xxh128sum` prints it.
    pub hash: [u8; 16],
    /// The content's length.
    pub content_len: u64,
    /// The length that each shard file should have.
    pub file_len: u64,
    /// The bytes under one checksum.
    pub block_len: u64,
    /// The number of data shards, k.
    pub data_shards: u32,
    /// The number of parity shards, m.
    pub parity_shards: u32,
    /// Which shard this file holds.
    pub shard: u32,
    /// One of the SHARDWEAVE_MATRIX_ numbers.
    pub matrix: u32,
}

/// Reads a shard file's header into `*out`. Use it to sort files into sets.
///
/// Errors: FORMAT if neither copy of the header is sound; NULL_POINTER, LENGTH, IO.
///
/// # Safety
///
/// `file` must be valid, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_files_describe(
    file: *const shardweave_input,
    out: *mut shardweave_file_info,
) -> shardweave_status {
    // SAFETY: the caller vouches for the pointers and the function.
    Abort::guard(|abort| unsafe {
        let out = Buffer::new(out, 1)?;
        let header =
            ShardHeader::read(&mut seekable(file, abort)?)?.ok_or(SHARDWEAVE_ERROR_FORMAT)?;
        let set = header.set();
        out.fill([shardweave_file_info {
            id: set.id(),
            hash: set.hash(),
            content_len: set.data_len(),
            file_len: set.file_len(),
            block_len: set.block_len() as u64,
            data_shards: set.data_shards() as u32,
            parity_shards: set.parity_shards() as u32,
            shard: header.index() as u32,
            matrix: Matrix::all().take_while(|&matrix| matrix != set.matrix()).count() as u32,
        }]);
        Ok(())
    })
}

struct Opened<'a> {
    info: SetInfo,
    set: ShardSet<Reader<'a>>,
    places: Vec<Place>,
}

/// # Safety
///
/// `files` must be NULL, or have `count` entries that [`Reader::new`] may be given.
unsafe fn open(
    files: *const shardweave_input,
    count: usize,
    abort: &Abort,
) -> Result<Opened<'_>, Refusal> {
    require(count <= MAX_SHARDS * MAX_SHARDS, SHARDWEAVE_ERROR_LENGTH)?;
    // SAFETY: the header's contract.
    let files = unsafe { array(files, count)?.iter().map(|file| seekable(file, abort)) };
    let mut files = files.collect::<Result<Vec<_>, _>>()?;
    let (mut headers, mut fault) = (Vec::new(), None::<Error>);
    for file in &mut files {
        match ShardHeader::read(file) {
            Ok(header) => headers.push(header),
            Err(error) => {
                headers.push(None);
                fault = Some(error);
            }
        }
    }
    let mut counts = HashMap::new();
    headers.iter().flatten().for_each(|header| *counts.entry(header.set()).or_insert(0) += 1);
    // Reversed, so that a tie goes to the first file's.
    let Some(info) =
        headers.iter().flatten().map(ShardHeader::set).rev().max_by_key(|set| counts[set]).cloned()
    else {
        return Err(fault.map_or(SHARDWEAVE_ERROR_FORMAT.into(), Refusal::from));
    };
    for (file, header) in headers.iter().enumerate() {
        if let Some(other) = header.as_ref().filter(|header| *header.set() != info) {
            let message =
                format_args!("file {file} is of another set than {} of the others", counts[&info]);
            return Err(Refusal::because(
                SHARDWEAVE_ERROR_MIXED_SETS,
                &message,
                Some(other.index()),
            ));
        }
    }
    let (mut set, mut places, mut added) = (ShardSet::new(&info), Vec::new(), 0);
    for (mut file, header) in files.into_iter().zip(headers) {
        match header.map(|header| header.index()).or_else(|| info.identify(&mut file)) {
            Some(shard) => {
                file.shard = Some(shard);
                set.add(shard, file)?;
                places.push(Place::InReport(added));
                added += 1;
            }
            None => places.push(Place::Unused { len: file.len.max(info.file_len()) }),
        }
    }
    Ok(Opened { info, set, places })
}

/// # Safety
///
/// As [`Reader::new`].
unsafe fn seekable(file: *const shardweave_input, abort: &Abort) -> Result<Reader<'_>, Refusal> {
    // SAFETY: the header's contract.
    let file = unsafe { Reader::new(file, abort) }?;
    require(i64::try_from(file.len).is_ok(), SHARDWEAVE_ERROR_LENGTH).map(|()| file)
}
