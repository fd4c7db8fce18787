//! Walks over byte slices, written so that the compiler vectorises them.

use core::ops::Range;

const CELL: usize = 64;

#[inline]
pub(crate) fn is_zero(bytes: &[u8]) -> bool {
    let (cells, rest) = bytes.as_chunks::<CELL>();
    cells.iter().all(|cell| union(cell) == 0) && union(rest) == 0
}

#[inline]
pub(crate) fn first_nonzero(bytes: &[u8]) -> Option<usize> {
    if *bytes.first()? != 0 {
        return Some(0);
    }
    let start =
        CELL * bytes.as_chunks::<CELL>().0.iter().take_while(|cell| union(*cell) == 0).count();
    bytes[start..].iter().position(|&byte| byte != 0).map(|index| start + index)
}

/// The indices of the bytes that are not zero.
#[inline]
pub(crate) fn nonzero(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let mut next = 0;
    core::iter::from_fn(move || {
        next += first_nonzero(&bytes[next..])? + 1;
        Some(next - 1)
    })
}

/// ORs `bytes` into `sums`, as far as both go.
#[inline]
pub(crate) fn or_into(sums: &mut [u8], bytes: &[u8]) {
    sums.iter_mut().zip(bytes).for_each(|(sum, byte)| *sum |= byte);
}

#[inline]
fn union(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |union, byte| union | byte)
}

/// Cuts `range` into pieces of `len`, and a shorter last one.
#[inline]
pub(crate) fn pieces(
    range: Range<usize>,
    len: usize,
) -> impl DoubleEndedIterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(len).map(move |start| start..start + len.min(end - start))
}
