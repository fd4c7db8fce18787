//! Which shards a rebuild reads and which it writes, for stripes of either width.

use alloc::vec::Vec;

use crate::arguments::{check_count, check_index};
use crate::shards::Blank;
use crate::simd::{Blanks, Inputs, Slot, numbered};
use crate::{Error, Shards, ShardsMut, reserve};

/// Checks a caller's choice of shards, and sets the flag in `is_wanted` of each `wanted` one. That must
/// have a clear flag for every shard of the stripe.
pub(crate) fn mark_wanted(
    present: &[bool],
    wanted: &[usize],
    is_wanted: &mut [bool],
) -> Result<(), Error> {
    check_count("presence flags", is_wanted.len(), present.len())?;
    for &shard in wanted {
        check_index(shard, is_wanted.len())?;
        if is_wanted[shard] {
            return Err(Error::DuplicateShard { shard });
        }
        is_wanted[shard] = true;
    }
    Ok(())
}

#[derive(Clone)]
pub(crate) struct Selection {
    /// In ascending order.
    sources: Vec<usize>,
    /// In the order that they were asked for.
    targets: Vec<usize>,
    /// For each shard of the stripe.
    roles: Vec<Role>,
    /// Applied in turn, these bring the targets from the stripe's order into their own.
    swaps: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
enum Role {
    Unused,
    Source,
    Target,
}

impl Selection {
    /// All must be different shards of the stripe.
    pub(crate) fn new(
        sources: Vec<usize>,
        targets: Vec<usize>,
        total_shards: usize,
    ) -> Result<Self, Error> {
        let mut roles = reserve::table(Role::Unused, total_shards)?;
        sources.iter().for_each(|&shard| roles[shard] = Role::Source);
        targets.iter().for_each(|&shard| roles[shard] = Role::Target);
        let mut swaps = Vec::new();
        if !targets.is_sorted() {
            // Where each belongs, in the stripe's order.
            let mut places = reserve::list(0..targets.len())?;
            places.sort_unstable_by_key(|&place| targets[place]);
            for index in 0..places.len() {
                while places[index] != index {
                    let place = places[index];
                    places.swap(index, place);
                    reserve::push(&mut swaps, (index, place))?;
                }
            }
        }
        Ok(Self { sources, targets, roles, swaps })
    }

    #[inline]
    pub(crate) fn sources(&self) -> &[usize] {
        &self.sources
    }

    #[inline]
    pub(crate) fn targets(&self) -> &[usize] {
        &self.targets
    }

    /// Gives each source its place in `sorted`, which starts with a `None` for each. Other shards are passed over.
    pub(crate) fn sort<'s, S: AsRef<[u8]> + ?Sized + 's>(
        &self,
        shards: impl IntoIterator<Item = (usize, &'s S)>,
        sorted: &mut [Option<&'s [u8]>],
    ) -> Result<(), Error> {
        for (shard, bytes) in shards {
            check_index(shard, self.roles.len())?;
            if let Ok(place) = self.sources.binary_search(&shard)
                && sorted[place].replace(bytes.as_ref()).is_some()
            {
                return Err(Error::DuplicateShard { shard });
            }
        }
        let mut lacking = self.sources.iter().zip(sorted).filter(|(_, bytes)| bytes.is_none());
        match lacking.next() {
            Some((&first_missing, _)) => {
                Err(Error::Incomplete { missing: 1 + lacking.count(), first_missing })
            }
            None => Ok(()),
        }
    }

    /// The tables for a list of the sources and a list of the targets.
    #[inline(always)]
    pub(crate) fn gather<'a, 's: 'a, 't: 'a>(
        &self,
        [read, written]: [&'a mut [Slot]; 2],
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
    ) -> Result<(Inputs<'a>, Blanks<'a>), Error> {
        let inputs = Inputs::of(read, sources, numbered(&self.sources));
        let outputs = Blanks::of(written, targets, numbered(&self.targets));
        inputs.expect_count("source shards", self.sources.len())?;
        outputs.expect_count("target shards", self.targets.len())?;
        Ok((inputs, outputs))
    }

    /// The same, from a list of the whole stripe.
    #[inline]
    pub(crate) fn gather_stripe<'a, 's: 'a>(
        &self,
        [read, written]: [&'a mut [Slot]; 2],
        shards: impl ShardsMut<'s>,
    ) -> Result<(Inputs<'a>, Blanks<'a>), Error> {
        let (mut inputs, mut outputs, mut count) = (Inputs::new(read), Blanks::new(written), 0);
        for bytes in shards.slices_mut() {
            match self.roles.get(count) {
                Some(Role::Source) => inputs.push(count, bytes),
                Some(Role::Target) => outputs.push(count, Blank::Old(bytes)),
                Some(Role::Unused) | None => {}
            }
            count += 1;
        }
        check_count("shards", self.roles.len(), count)?;
        self.swaps.iter().for_each(|&(a, b)| outputs.swap(a, b));
        Ok((inputs, outputs))
    }
}
