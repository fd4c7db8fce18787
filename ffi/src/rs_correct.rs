//! `shardweave_rs`: finding and mending wrong shards.

use std::ops::Range;

use codec::Correction;

use crate::buffers::{Buffer, check_disjoint};
use crate::overlap::{Order, check_shards};
use crate::pointers::{addresses, array, handle, output};
use crate::rs::shardweave_rs;
use crate::status::*;
use crate::survivors::{ON_HEAP, with_survivors};
use crate::unset::settle;

/// A stretch of one shard, from its first wrong byte to its last. It never holds 64 right bytes in a
/// row.
#[repr(C)]
pub struct shardweave_damage {
    /// The shard's number.
    pub shard: usize,
    /// Where the stretch starts.
    pub offset: usize,
    /// How many bytes it has.
    pub len: usize,
}

/// Mends the present shards that hold wrong bytes, and fills every absent shard whose pointer is not
/// NULL. On success `corrupt` (may be NULL) gets a flag for each shard: whether it was mended.
///
/// It succeeds if each byte column has e wrong and f absent shards with 2e + f <= m. With f = m,
/// or with fewer losses if the matrix is not MDS, a present shard may have nothing to be checked by.
/// It is then trusted. shardweave_rs_correct_at_most says whether that was so.
///
/// Errors: BEYOND_REPAIR, with nothing written; NULL_POINTER, SHARD_COUNT, LENGTH, OVERLAP,
/// TOO_FEW_SHARDS; CANNOT_LOCATE.
///
/// # Safety
///
/// `rs` must be a live handle, the arrays `shard_count` long, and each shard `shard_len` bytes that
/// are writable and used by no other thread, even if none turns out to be wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_correct(
    rs: *const shardweave_rs,
    shards: *const *mut u8,
    present: *const bool,
    shard_count: usize,
    shard_len: usize,
    corrupt: *mut bool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the arguments, and `corrupt` is checked to overlap none of them.
    guard(|| unsafe {
        let stripe = Stripe::new(rs, shards, present, shard_count, shard_len)?;
        let corrupt = Buffer::optional(corrupt, shard_count)?;
        let correction = stripe.correct(usize::MAX, &[corrupt.addresses()])?;
        let mut wrong = correction.wrong_shards().peekable();
        corrupt.fill((0..shard_count).map(|shard| wrong.next_if_eq(&shard).is_some()));
        Ok(())
    })
}

/// As shardweave_rs_correct, but corrects at most `max_errors` shards in a byte column, and says
/// where. With r = m - f surplus shards and t = min(`max_errors`, r / 2), a column with t + 1 to
/// r - t wrong shards is always refused. So `max_errors` = 0 is a checked rebuild.
///
/// On success `*damage_count` gets the number of damaged stretches, and `damage` the first
/// `damage_capacity` of them, by shard and then by offset. `*surplus` gets r if every present shard
/// was checked against others. Otherwise it gets 0, and a wrong shard may have gone unnoticed. Each
/// of the three may be NULL.
///
/// Errors: as shardweave_rs_correct.
///
/// # Safety
///
/// As shardweave_rs_correct, and `damage` must be NULL or have `damage_capacity` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_correct_at_most(
    rs: *const shardweave_rs,
    shards: *const *mut u8,
    present: *const bool,
    shard_count: usize,
    shard_len: usize,
    max_errors: usize,
    damage: *mut shardweave_damage,
    damage_capacity: usize,
    damage_count: *mut usize,
    surplus: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the arguments, and the reports are checked to overlap nothing.
    guard(|| unsafe {
        let stripe = Stripe::new(rs, shards, present, shard_count, shard_len)?;
        let damage = Buffer::optional(damage, damage_capacity)?;
        let (count, surplus) = (Buffer::optional(damage_count, 1)?, Buffer::optional(surplus, 1)?);
        let reports = [damage.addresses(), count.addresses(), surplus.addresses()];
        let correction = stripe.correct(max_errors, &reports)?;
        damage.fill(correction.damage().iter().map(|damage| shardweave_damage {
            shard: damage.shard(),
            offset: damage.range().start,
            len: damage.range().len(),
        }));
        count.fill([correction.damage().len()]);
        surplus.fill([if correction.is_checked() { correction.surplus() } else { 0 }]);
        Ok(())
    })
}

/// As shardweave_rs_reconstruct, but first checks the present shards against each other. They are
/// only read, so they may lie in read-only memory. It works with any matrix, but the present shards must
/// determine all the data, and not only the shards that you want.
///
/// On success `*checked` says whether every present shard was covered by a check. If not, one may be
/// wrong unnoticed, and with it the rebuilt shards. With an MDS matrix, that is when m are absent; an LRC
/// may leave some unchecked with fewer.
///
/// Errors: BEYOND_REPAIR if the present shards disagree, with nothing written. The stripe need not be lost:
/// if shardweave_last_error_may_correct says so, call shardweave_rs_correct next. Also NULL_POINTER, SHARD_COUNT,
/// LENGTH, OVERLAP, TOO_FEW_SHARDS.
///
/// # Safety
///
/// As shardweave_rs_reconstruct, and `checked` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_reconstruct_checked(
    rs: *const shardweave_rs,
    shards: *const *mut u8,
    present: *const bool,
    shard_count: usize,
    shard_len: usize,
    checked: *mut bool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the arguments, and `checked` is written after the last use of a
    // shard.
    guard(|| unsafe {
        let (codec, checked) = (&handle(rs)?.0, Buffer::new(checked, 1)?);
        require_count("shards", codec.total_shards(), shard_count)?;
        let correction =
            with_survivors::<ON_HEAP, _>(shards, present, shard_count, shard_len, |stripe| {
                check_disjoint(&Vec::from_iter(stripe.addresses()), &[checked.addresses()])?;
                Ok(codec.rebuild_checked(stripe.found, stripe.wanted, stripe.into_targets())?)
            })?;
        checked.fill([correction.is_checked()]);
        Ok(())
    })
}

struct Stripe<'a> {
    rs: &'a shardweave_rs,
    shards: &'a [*mut u8],
    /// As bytes, because a Rust `bool` other than 0 or 1 is undefined behaviour.
    present: &'a [u8],
    len: usize,
}

impl Stripe<'_> {
    /// # Safety
    ///
    /// As the exported calls.
    unsafe fn new(
        rs: *const shardweave_rs,
        shards: *const *mut u8,
        present: *const bool,
        count: usize,
        len: usize,
    ) -> Result<Self, Refusal> {
        // SAFETY: the caller vouches for the handle, and for arrays of this count.
        unsafe {
            let rs = handle(rs)?;
            require_count("shards", rs.0.total_shards(), count)?;
            Ok(Self {
                rs,
                shards: array(shards, count)?,
                present: array(present.cast(), count)?,
                len,
            })
        }
    }

    /// `reports` are the call's other outputs.
    ///
    /// # Safety
    ///
    /// Each shard that is not NULL must be writable for `len` bytes.
    unsafe fn correct(
        self,
        max_errors: usize,
        reports: &[Range<usize>],
    ) -> Result<Correction, Refusal> {
        let Self { rs: shardweave_rs(codec), shards, len, .. } = self;
        let arrays = [addresses(shards), addresses(self.present)];
        check_disjoint(&arrays, reports)?;
        let present: Vec<bool> = self.present.iter().map(|&flag| flag != 0).collect();
        let is_given = |&shard: &usize| present[shard] || !shards[shard].is_null();
        let given: Vec<usize> = (0..shards.len()).filter(is_given).collect();
        let pointers = given.iter().map(|&shard| shards[shard]);
        let others: Vec<_> = arrays.iter().chain(reports).cloned().collect();
        check_shards([].into_iter(), pointers, len, &others, Order::OutputsLast)?;

        // SAFETY: every shard that is not NULL has been checked, and becomes a slice once.
        let slices = shards
            .iter()
            .map(|&shard| unsafe { output(settle(shard), if shard.is_null() { 0 } else { len }) });
        Ok(match max_errors {
            // These search only for the routes that the length repays.
            0 if given.len() == shards.len() => codec.reconstruct_checked(slices, &present),
            usize::MAX if given.len() == shards.len() => codec.correct(slices, &present),
            _ => codec.plan_correction(&present, &given, max_errors)?.correct(slices),
        }?)
    }
}
