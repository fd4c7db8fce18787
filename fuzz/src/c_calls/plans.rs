//! The calls on plans, which are the same for stripes and wide stripes.

use std::{ptr, slice};

use shardweave::Error;
use shardweave_c::*;

use super::caller::{Caller, Handle, done, given};
use super::model::Output;
use super::shards::{Inputs, Outputs};
use crate::support::common;

type List<P> = unsafe extern "C" fn(*const P, *mut *const usize, *mut usize) -> shardweave_status;
type Numbered<P> = unsafe extern "C" fn(
    *const P,
    *const usize,
    Inputs,
    usize,
    Outputs,
    usize,
    usize,
) -> shardweave_status;

/// A plan for some losses among `total` shards, and its twin.
pub(crate) fn new<H, P, R>(
    caller: &mut Caller<'_>,
    (codec, m, total): (&Handle<H>, usize, usize),
    new: impl FnOnce(
        *const H,
        *const bool,
        usize,
        *const usize,
        usize,
        *mut *mut P,
    ) -> shardweave_status,
    free: unsafe extern "C" fn(*mut P),
    twin: impl FnOnce(&[bool], &[usize]) -> Result<R, Error>,
) -> Option<(Handle<P>, R)> {
    let lost = caller.losses(m, total);
    let present = caller.array(common::presence(total, &lost));
    let wanted = lost.iter().map(|&shard| caller.number(shard)).collect();
    let (wanted, codec) = (caller.array(wanted), caller.handle(codec));
    caller.create(
        |out| new(codec, present.pointer(), present.count, wanted.pointer(), wanted.count, out),
        free,
        |_| given(codec).and(twin(present.get()?, wanted.get()?).ok()),
    )
}

pub(crate) fn listed<P>(plan: &Handle<P>, list: List<P>) -> &[usize] {
    let (mut first, mut count) = (ptr::null(), 0);
    // SAFETY: the plan is live, and lends an array of that count.
    unsafe {
        assert_eq!(list(plan.pointer(), &mut first, &mut count), SHARDWEAVE_OK);
        slice::from_raw_parts(first, count)
    }
}

/// Gives the plan all the shards with their numbers, in any order.
pub(crate) fn numbered<P>(
    caller: &mut Caller<'_>,
    (plan, sources, target_count): (&Handle<P>, &[usize], usize),
    good: &[Vec<u8>],
    call: Numbered<P>,
    twin: impl FnOnce(&[Vec<u8>], &mut [Output<'_>]) -> Result<(), Error>,
) {
    let order = caller.choices.subset(good.len(), good.len());
    let shards = caller.buffers(&Vec::from_iter(order.iter().map(|&shard| good[shard].clone())));
    let numbers =
        Vec::from_iter(order.iter().map(|&shard| caller.number(shard)).chain([usize::MAX]));
    let targets = caller.buffers(&vec![good[0].clone(); target_count]);
    let (plan, len) = (caller.handle(plan), caller.number(good[0].len()));
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe {
            call(
                plan,
                numbers.as_ptr(),
                shards.pointer(),
                shards.count,
                targets.pointer(),
                targets.count,
                len,
            )
        },
        |model| {
            given(plan).and(isize::try_from(len).ok())?;
            let shards = shards.get()?;
            let source = |source: &usize| {
                let mut own = numbers.iter().zip(shards).filter(|&(number, _)| number == source);
                model.input(*own.next().filter(|_| own.next().is_none())?.1, len)
            };
            let sources = sources.iter().map(source).collect::<Option<Vec<_>>>()?;
            done(twin(&sources, &mut model.outputs(targets.get()?, len)?))
        },
    );
}
