//! Shards that lie in pieces, as for `readv` and `writev`.

use core::ops::{Deref, DerefMut};

use super::{RebuildPlan, ReedSolomon};
use crate::arguments::check_count;
use crate::lengths::Lengths;
use crate::simd::{NextPiece, Product, expect_soon};
use crate::{Error, MAX_SHARDS};

impl ReedSolomon {
    /// As [`encode`](Self::encode), where each shard is a list of pieces, such as `IoSlice`s. The shards
    /// may be cut at different places, and a piece may be empty. It allocates nothing, and works on the
    /// pieces where they lie: only up to 128 bytes at a cut may pass through the stack.
    ///
    /// ```
    /// use std::io::{IoSlice, IoSliceMut};
    ///
    /// let codec = shardweave::ReedSolomon::new(2, 1)?;
    /// let data = [vec![IoSlice::new(&[1]), IoSlice::new(&[2, 3])], vec![IoSlice::new(&[8, 8, 8])]];
    /// let (mut head, mut tail) = ([0; 2], [0; 1]);
    /// codec.encode_vectored(&data, &mut [[IoSliceMut::new(&mut head), IoSliceMut::new(&mut tail)]])?;
    /// assert_eq!((head, tail), ([9, 10], [11]));
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], or [`Error::ShardLength`] if the pieces of two shards do not add up alike.
    pub fn encode_vectored<'a, R, W, D, P>(
        &self,
        data: impl IntoIterator<Item = &'a D>,
        parity: impl IntoIterator<Item = &'a mut P>,
    ) -> Result<(), Error>
    where
        R: Deref<Target = [u8]> + 'a,
        W: DerefMut<Target = [u8]> + 'a,
        D: AsRef<[R]> + ?Sized + 'a,
        P: AsMut<[W]> + ?Sized + 'a,
    {
        let (data, parity) = (data.into_iter().map(D::as_ref), parity.into_iter().map(P::as_mut));
        run(&self.encoder, data, parity, ["data shards", "parity shards"], &|shard| shard)
    }
}

impl RebuildPlan {
    /// As [`rebuild`](Self::rebuild), for shards in pieces: see [`ReedSolomon::encode_vectored`].
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn rebuild_vectored<'a, R, W, S, T>(
        &self,
        sources: impl IntoIterator<Item = &'a S>,
        targets: impl IntoIterator<Item = &'a mut T>,
    ) -> Result<(), Error>
    where
        R: Deref<Target = [u8]> + 'a,
        W: DerefMut<Target = [u8]> + 'a,
        S: AsRef<[R]> + ?Sized + 'a,
        T: AsMut<[W]> + ?Sized + 'a,
    {
        let (sources, targets) =
            (sources.into_iter().map(S::as_ref), targets.into_iter().map(T::as_mut));
        let number =
            |index| *self.sources().iter().chain(self.targets()).nth(index).unwrap_or(&index);
        run(&self.product, sources, targets, ["source shards", "target shards"], &number)
    }
}

/// `number` gives the shard at each place among the inputs and then the outputs.
fn run<'a, R: Deref<Target = [u8]> + 'a, W: DerefMut<Target = [u8]> + 'a>(
    product: &Product,
    inputs: impl Iterator<Item = &'a [R]>,
    outputs: impl Iterator<Item = &'a mut [W]>,
    names: [&'static str; 2],
    number: &dyn Fn(usize) -> usize,
) -> Result<(), Error> {
    // Clearing room for every shard would show in a short call's time.
    if product.matrix().rows() + product.matrix().columns() <= 32 {
        run_up_to::<R, W, 32>(product, inputs, outputs, names, number)
    } else {
        run_up_to::<R, W, MAX_SHARDS>(product, inputs, outputs, names, number)
    }
}

#[inline(never)]
fn run_up_to<'a, R: Deref<Target = [u8]> + 'a, W: DerefMut<Target = [u8]> + 'a, const N: usize>(
    product: &Product,
    inputs: impl Iterator<Item = &'a [R]>,
    outputs: impl Iterator<Item = &'a mut [W]>,
    names: [&'static str; 2],
    number: &dyn Fn(usize) -> usize,
) -> Result<(), Error> {
    let (rows, columns) = (product.matrix().rows(), product.matrix().columns());
    let mut lists = Lists { inputs: &mut [&[][..]; N], outputs: &mut [const { None }; N] };
    check_count(names[0], columns, fill(lists.inputs, inputs))?;
    check_count(names[1], rows, fill(lists.outputs, outputs.map(Some)))?;

    let read = lists.inputs[..columns].iter().map(|list| total_len(list));
    let written = lists.outputs[..rows].iter().flatten().map(|list| total_len(list));
    let lengths = Lengths::of(read.chain(written).enumerate());
    let len = lengths.common(columns).map_err(|mut error| {
        if let Error::ShardLength { shard, .. } = &mut error {
            *shard = number(*shard);
        }
        error
    })?;
    if rows > 0 {
        product.run_pieces::<N>(len, &mut lists);
    }
    Ok(())
}

/// The pieces that are still to come.
struct Lists<'l, 'a, R, W> {
    inputs: &'l mut [&'a [R]],
    outputs: &'l mut [Option<&'a mut [W]>],
}

impl<'a, R: Deref<Target = [u8]>, W: DerefMut<Target = [u8]>> NextPiece<'a>
    for Lists<'_, 'a, R, W>
{
    fn input(&mut self, index: usize) -> Option<&'a [u8]> {
        let piece = self.inputs[index].split_off_first();
        if let Some(next) = self.inputs[index].first() {
            expect_soon(next);
        }
        piece.map(R::deref)
    }

    fn output(&mut self, index: usize) -> Option<&'a mut [u8]> {
        let list = self.outputs[index].as_mut()?;
        let piece = list.split_off_first_mut();
        if let Some(next) = list.first() {
            expect_soon(next);
        }
        piece.map(W::deref_mut)
    }
}

/// Returns how many items there were, whether they fit or not.
fn fill<T>(slots: &mut [T], items: impl Iterator<Item = T>) -> usize {
    let mut count = 0;
    for item in items {
        if let Some(slot) = slots.get_mut(count) {
            *slot = item;
        }
        count += 1;
    }
    count
}

fn total_len(pieces: &[impl Deref<Target = [u8]>]) -> usize {
    pieces.iter().fold(0, |len, piece| len.saturating_add(piece.len()))
}
