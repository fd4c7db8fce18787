//! Encoding, with checksums of ours or of the caller's.

use std::ffi::c_void;

use codec::checksum::{Checksums, Crc};

use crate::buffers::{Buffer, check_disjoint};
use crate::cancellation::held_off;
use crate::overlap::{Order, check_clear_of};
use crate::pointers::{addresses, array, operands};
use crate::rs::shardweave_rs;
use crate::rs_code::with_shape;
use crate::status::*;

/// CRC-32C (Castagnoli), of iSCSI, HDFS and ext4. That of "123456789" is 0xe3069283.
pub const SHARDWEAVE_CRC32C: u32 = 0;
/// CRC-32, of zlib and Ethernet. That of "123456789" is 0xcbf43926.
pub const SHARDWEAVE_CRC32: u32 = 1;
/// CRC-64/NVME. That of "123456789" is 0xae8b14860a799888.
pub const SHARDWEAVE_CRC64_NVME: u32 = 2;

/// Gets the `context` that the call was given, a shard's number, and its `len` bytes from `offset` on. It must not
/// write to any shard, throw, or jump out.
pub type shardweave_visit_fn = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        shard: usize,
        offset: usize,
        bytes: *const u8,
        len: usize,
    ),
>;

/// As shardweave_rs_encode, and in the same pass gives a checksum of each block of every shard. Allocates nothing.
///
/// `kind` is a SHARDWEAVE_CRC constant; each has its standard start and final XOR. `block_len` is at least 512, or
/// covers a whole shard. A shard has blocks = ceil(`shard_len` / `block_len`), of which the last may be short.
/// `sums` has exactly (k + m) * blocks entries, as `sums[shard * blocks + block]` with the data shards first.
///
/// Errors: NULL_POINTER, SHARD_COUNT, OVERLAP; LENGTH, also for `sum_count`; PARAMETER for `kind` or `block_len`.
///
/// # Safety
///
/// As shardweave_rs_encode, and `sums` must have `sum_count` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_encode_checksummed(
    rs: *const shardweave_rs,
    data: *const *const u8,
    data_count: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
    kind: u32,
    block_len: usize,
    sums: *mut u64,
    sum_count: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and no output overlaps anything.
    guard(|| unsafe {
        let (codec, checksums) =
            (with_shape(rs, data_count, parity_count)?, checksums(kind, block_len)?);
        let sums = Buffer::new(sums, sum_count)?;
        let lists = (array(data, data_count)?, array(parity, parity_count)?);
        let shards = operands(
            (data, data_count),
            (parity, parity_count),
            shard_len,
            sums.addresses(),
            Order::OutputsLast,
        )?;
        check_clear_of(lists.0.iter().copied(), shard_len, &[sums.addresses()])?;
        check_disjoint(&[addresses(lists.0), addresses(lists.1)], &[sums.addresses()])?;
        let (data, parity) = shards.overwriting();
        Ok(codec.encode_checksummed(data, parity, checksums, sums.write())?)
    })
}

/// As shardweave_rs_encode, and shows `visit` every piece of all k + m shards while it is still in the cache. That
/// suits any other hash. Each shard's pieces come in order, and the shards take turns. Every piece but a shard's
/// last is a multiple of 1,024 bytes long. Allocates nothing.
///
/// Errors: as shardweave_rs_encode, before any visit.
///
/// # Safety
///
/// As shardweave_rs_encode, and `visit` must be safe to call with `context`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_encode_visiting(
    rs: *const shardweave_rs,
    data: *const *const u8,
    data_count: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
    visit: shardweave_visit_fn,
    context: *mut c_void,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle, the lengths and the function.
    guard(|| unsafe {
        let codec = with_shape(rs, data_count, parity_count)?;
        let visit = visit.ok_or(SHARDWEAVE_ERROR_NULL_POINTER)?;
        let (data, parity) = operands(
            (data, data_count),
            (parity, parity_count),
            shard_len,
            0..0,
            Order::OutputsLast,
        )?
        .overwriting();
        Ok(held_off(|| {
            codec.encode_visiting(data, parity, |shard, offset, piece| {
                visit(context, shard, offset, piece.as_ptr(), piece.len());
            })
        })?)
    })
}

pub(crate) fn checksums(kind: u32, block_len: usize) -> Result<Checksums, Refusal> {
    let crc = match kind {
        SHARDWEAVE_CRC32C => Crc::Crc32c,
        SHARDWEAVE_CRC32 => Crc::Crc32,
        SHARDWEAVE_CRC64_NVME => Crc::Crc64Nvme,
        _ => {
            let message = format_args!("no kind of checksum has the number {kind}");
            return Err(Refusal::because(SHARDWEAVE_ERROR_PARAMETER, &message, None));
        }
    };
    Ok(Checksums::new(crc, block_len))
}
