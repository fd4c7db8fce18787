//! The calls on shards in pieces. They do not check for overlaps, so these buffers are never misplaced.

use shardweave_c::*;

use super::caller::{Caller, Handle};

type Call<H> = unsafe extern "C" fn(
    *const H,
    *const shardweave_pieces,
    usize,
    *const shardweave_pieces,
    usize,
) -> shardweave_status;

/// `struct iovec`.
#[repr(C)]
struct Piece(*mut u8, usize);

/// The call makes `expected` from `inputs`, unless a shard is longer than the others.
pub(crate) fn in_pieces<H>(
    caller: &mut Caller<'_>,
    (handle, call): (&Handle<H>, Call<H>),
    inputs: &[Vec<u8>],
    expected: &[Vec<u8>],
) {
    let blank = Vec::from_iter(expected.iter().map(|shard| vec![0xee; shard.len()]));
    let mut shards =
        Vec::from_iter(inputs.iter().chain(&blank).map(|shard| caller.choices.pieces(shard)));
    let is_uneven = !inputs.is_empty() && shards.len() > 1 && caller.choices.one_in(10);
    if is_uneven {
        shards[caller.choices.below(inputs.len())].push(vec![0]);
    }
    let piece = |piece: &mut Vec<u8>| Piece(piece.as_mut_ptr(), piece.len());
    let mut pieces =
        Vec::from_iter(shards.iter_mut().map(|shard| Vec::from_iter(shard.iter_mut().map(piece))));
    let list = |own: &mut Vec<Piece>| shardweave_pieces {
        pieces: own.as_mut_ptr().cast(),
        count: own.len(),
    };
    let lists = Vec::from_iter(pieces.iter_mut().map(list));
    let (read, written) = lists.split_at(inputs.len());
    // SAFETY: the handle is live, and every list and piece is as long as it says.
    let status = unsafe {
        call(handle.pointer(), read.as_ptr(), read.len(), written.as_ptr(), written.len())
    };
    assert_eq!(status, if is_uneven { SHARDWEAVE_ERROR_LENGTH } else { SHARDWEAVE_OK });
    let outputs = Vec::from_iter(shards[inputs.len()..].iter().map(|pieces| pieces.concat()));
    assert!(outputs == if is_uneven { &blank } else { expected });
}
