//! A stripe with losses, as C gives it: a pointer and a flag for each shard.

use crate::overlap::check_many_shards;
use crate::pointers::{addresses, array, input, output};
use crate::status::Refusal;

pub(crate) struct Survivors<'a> {
    /// By shard number.
    pub(crate) found: Vec<Option<&'a [u8]>>,
    /// The absent shards whose pointers are not NULL, and their buffers.
    pub(crate) wanted: Vec<usize>,
    pub(crate) targets: Vec<&'a mut [u8]>,
}

impl Survivors<'_> {
    /// # Safety
    ///
    /// Each array must be NULL or have `count` elements. Each shard must be NULL or have `len` bytes,
    /// which are writable if it is absent, for as long as the result lives.
    pub(crate) unsafe fn new(
        shards: *const *mut u8,
        present: *const bool,
        count: usize,
        len: usize,
    ) -> Result<Self, Refusal> {
        // SAFETY: the caller vouches for the lengths. Every shard is checked before it becomes a slice,
        // and becomes one once.
        unsafe {
            // As bytes, because a Rust `bool` other than 0 or 1 is undefined behaviour.
            let (shards, present) = (array(shards, count)?, array(present.cast::<u8>(), count)?);
            let found = (0..count).map(|i| (present[i] != 0).then_some(shards[i].cast_const()));
            let mut wanted = Vec::with_capacity(count);
            wanted.extend((0..count).filter(|&i| present[i] == 0 && !shards[i].is_null()));
            let (targets, arrays) =
                (wanted.iter().map(|&i| shards[i]), [addresses(shards), addresses(present)]);
            check_many_shards(
                found.clone().flatten(),
                targets.clone(),
                len,
                &arrays,
                &mut Vec::new(),
            )?;
            let found = found.map(|shard| shard.map(|shard| input(shard, len))).collect();
            Ok(Self { found, targets: targets.map(|shard| output(shard, len)).collect(), wanted })
        }
    }
}
