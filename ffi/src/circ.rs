//! `shardweave_circ`: cross-interleaved Reed-Solomon over a volume.

use codec::circ::{Circ, Erasures};

use crate::buffers::{Buffer, check_disjoint};
use crate::pointers::{create, handle, release};
use crate::status::*;

/// A unit of data that a check has confirmed.
pub const SHARDWEAVE_CIRC_UNIT_CHECKED: u8 = 0;
/// A unit that no parity was left to check. It is right unless damage that was not flagged lies beside
/// other damage.
pub const SHARDWEAVE_CIRC_UNIT_UNCHECKED: u8 = 1;
/// One that could not be recovered.
pub const SHARDWEAVE_CIRC_UNIT_LOST: u8 = 2;

/// A cross-interleaved code for storage. The outer code adds q parity units to each k of data,
/// making a word. Unit j of word w goes to frame w + j * D, and the inner code adds p parity units to
/// each frame. Unit j of every frame is lane j. It survives p lost lanes and q * D lost frames in a
/// row, both at once.
pub struct shardweave_circ(pub(crate) Circ);

/// A code's parameters, and what follows from them.
#[repr(C)]
pub struct shardweave_circ_geometry {
    /// The data units in a word, k.
    pub data_units: usize,
    /// The parity units that the outer code adds to a word, q.
    pub outer_parity: usize,
    /// The parity units that the inner code adds to a frame, p.
    pub inner_parity: usize,
    /// The frames between one unit of a word and the next, D.
    pub delay: usize,
    /// The bytes in a unit.
    pub unit_len: usize,
    /// The bytes in a frame of k + q + p units.
    pub frame_len: usize,
    /// The frames in the shortest volume.
    pub min_frames: usize,
    /// The frames in a row that may be lost.
    pub burst_frames: usize,
    /// The bytes in a row that may be lost, at any offset.
    pub burst_len: usize,
    /// The frames that a stream's flush adds, and that its decoder is behind.
    pub latency_frames: usize,
    /// The bytes of frames that a stream's encoder or decoder holds.
    pub stream_memory: usize,
    /// The parity bytes for each data byte.
    pub overhead: f64,
    /// Room for later versions.
    pub reserved: [u64; 4],
}

/// Makes a code. Each parameter but `inner_parity` must be at least 1, k + q + p at most 256, and the
/// shortest volume, (k + q) * D frames, at most 16 GiB. On success it sets `*out`; release that with
/// shardweave_circ_free.
///
/// Errors: NULL_POINTER, PARAMETER, BACKEND.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_new(
    data_units: usize,
    outer_parity: usize,
    inner_parity: usize,
    delay: usize,
    unit_len: usize,
    out: *mut *mut shardweave_circ,
) -> shardweave_status {
    let builder = Circ::builder(data_units, outer_parity)
        .inner_parity(inner_parity)
        .delay(delay)
        .unit_len(unit_len);
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, || Ok(shardweave_circ(builder.build()?))) }
}

/// As shardweave_circ_new, for a code that survives `lost_lanes` together with a burst of `burst_len`
/// bytes. Its inner code has parity left to find a burst that is not flagged.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_new_for_damage(
    lost_lanes: usize,
    burst_len: usize,
    out: *mut *mut shardweave_circ,
) -> shardweave_status {
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, || Ok(shardweave_circ(Circ::for_damage(lost_lanes, burst_len)?))) }
}

/// Releases a code. NULL does nothing. Its encoders and decoders go on working.
///
/// # Safety
///
/// `circ` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_free(circ: *mut shardweave_circ) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(circ) }
}

/// Sets `*out` to the code's parameters and sizes.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// `circ` must be a live handle, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_describe(
    circ: *const shardweave_circ,
    out: *mut shardweave_circ_geometry,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe {
        let circ = &handle(circ)?.0;
        Buffer::new(out, 1)?.fill([shardweave_circ_geometry {
            data_units: circ.data_units(),
            outer_parity: circ.outer_parity(),
            inner_parity: circ.inner_parity(),
            delay: circ.delay(),
            unit_len: circ.unit_len(),
            frame_len: circ.frame_len(),
            burst_len: circ.burst_len(),
            latency_frames: circ.latency_frames(),
            stream_memory: circ.stream_memory(),
            overhead: circ.overhead(),
            min_frames: circ.min_frames(),
            burst_frames: circ.burst_frames(),
            reserved: [0; 4],
        }]);
        Ok(())
    })
}

/// Sets `*out` to the length of the shortest volume that holds `data_len` bytes.
///
/// Errors: NULL_POINTER, LENGTH.
///
/// # Safety
///
/// `circ` must be a live handle, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_volume_len(
    circ: *const shardweave_circ,
    data_len: usize,
    out: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe {
        let len = handle(circ)?
            .0
            .volume_len(data_len)
            .map_err(|_| Refusal::Plain(SHARDWEAVE_ERROR_LENGTH))?;
        Buffer::new(out, 1)?.fill([len]);
        Ok(())
    })
}

/// Overwrites all of `volume` with `data`, padded with zeros, and its parity. Its frames lie back to
/// back, and the delays wrap around its end. Allocates nothing.
///
/// Errors: LENGTH unless the volume is whole frames, and at least shardweave_circ_volume_len;
/// NULL_POINTER, OVERLAP.
///
/// # Safety
///
/// `circ` must be a live handle, and each buffer as long as stated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_encode(
    circ: *const shardweave_circ,
    data: *const u8,
    data_len: usize,
    volume: *mut u8,
    volume_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and the buffers do not overlap.
    guard(|| unsafe {
        let (data, volume) = (Buffer::new(data, data_len)?, Buffer::new(volume, volume_len)?);
        check_disjoint(&[data.addresses()], &[volume.addresses()])?;
        Ok(handle(circ)?.0.encode(data.read(), volume.write())?)
    })
}

/// Checks both codes and mends `volume` in place, as far as it can. Then copies the first `data_len`
/// bytes of its data to `data`.
///
/// `erased` (may be NULL) has a byte for each unit of the volume, not zero where that is known to be
/// bad. `states` (may be NULL) gets a SHARDWEAVE_CIRC_UNIT_ value for each unit of `data`, a last partial
/// one included. `*repaired_units` (may be NULL) gets how many units of the volume were rewritten.
///
/// Errors: BEYOND_REPAIR if any of `data` is lost, with all outputs written and the other units
/// valid; otherwise as shardweave_circ_encode.
///
/// # Safety
///
/// `circ` must be a live handle, and each buffer as long as stated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_decode(
    circ: *const shardweave_circ,
    volume: *mut u8,
    erased: *const u8,
    volume_len: usize,
    data: *mut u8,
    states: *mut u8,
    data_len: usize,
    repaired_units: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and no output overlaps anything.
    guard(|| unsafe {
        let circ = &handle(circ)?.0;
        let (unit_len, lanes) = (circ.unit_len(), circ.lanes());
        let (volume, data) = (Buffer::new(volume, volume_len)?, Buffer::new(data, data_len)?);
        let erased = Buffer::optional(erased, volume_len / unit_len)?;
        let states = Buffer::optional(states, data_len.div_ceil(unit_len))?;
        let repaired = Buffer::optional(repaired_units, 1)?;
        check_disjoint(
            &[erased.addresses()],
            &[volume.addresses(), data.addresses(), states.addresses(), repaired.addresses()],
        )?;

        let mut erasures = Erasures::new();
        for (unit, _) in erased.read().iter().enumerate().filter(|&(_, &flag)| flag != 0) {
            erasures.unit(unit / lanes, unit % lanes);
        }
        let report = circ.decode(volume.write(), &erasures, data.write())?;
        repaired.fill([report.repaired_units()]);
        states.fill(std::iter::repeat(SHARDWEAVE_CIRC_UNIT_CHECKED));
        let states = states.write();
        for (ranges, state) in [
            (report.unchecked(), SHARDWEAVE_CIRC_UNIT_UNCHECKED),
            (report.lost(), SHARDWEAVE_CIRC_UNIT_LOST),
        ] {
            for range in ranges {
                states
                    .get_mut(range.start / unit_len..range.end.div_ceil(unit_len))
                    .unwrap_or_default()
                    .fill(state);
            }
        }
        require(report.lost().is_empty(), SHARDWEAVE_ERROR_BEYOND_REPAIR)
    })
}

/// Copies `data_len` bytes of the data, from `offset` on, with no decoding and no check.
///
/// Errors: NULL_POINTER, LENGTH, OVERLAP.
///
/// # Safety
///
/// `circ` must be a live handle, and each buffer as long as stated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_circ_read(
    circ: *const shardweave_circ,
    volume: *const u8,
    volume_len: usize,
    offset: usize,
    data: *mut u8,
    data_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and the buffers do not overlap.
    guard(|| unsafe {
        let (volume, data) = (Buffer::new(volume, volume_len)?, Buffer::new(data, data_len)?);
        check_disjoint(&[volume.addresses()], &[data.addresses()])?;
        Ok(handle(circ)?.0.read(volume.read(), offset, data.write())?)
    })
}
