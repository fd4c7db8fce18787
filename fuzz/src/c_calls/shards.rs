//! The forms of call that stripes, wide stripes and their plans have in common.

use shardweave::{ErasureCode, Error};
use shardweave_c::*;

use super::caller::{Array, Caller, Handle, done, given};
use super::model::Output;
use crate::support::common;

pub(crate) type Inputs = *const *const u8;
pub(crate) type Outputs = *const *mut u8;

impl Caller<'_> {
    /// A call that reads one list of shards of `len` bytes, and overwrites `count` others.
    #[track_caller]
    pub(crate) fn product<H>(
        &mut self,
        (handle, inputs, count, len): (&Handle<H>, &[Vec<u8>], usize, usize),
        call: impl FnOnce(*const H, Inputs, usize, Outputs, usize, usize) -> shardweave_status,
        twin: impl FnOnce(&[Vec<u8>], &mut [Output<'_>]) -> Option<shardweave_status>,
    ) -> bool {
        let (inputs, outputs) = (self.buffers(inputs), self.buffers(&vec![vec![0xee; len]; count]));
        let (handle, len) = (self.handle(handle), self.number(len));
        self.check(
            || call(handle, inputs.pointer(), inputs.count, outputs.pointer(), outputs.count, len),
            |model| {
                given(handle).and(isize::try_from(len).ok())?;
                twin(&model.inputs(inputs.get()?, len)?, &mut model.outputs(outputs.get()?, len)?)
            },
        )
    }

    /// A call that reads a stripe's data and its parity, which may be damaged.
    #[track_caller]
    pub(crate) fn reading<H>(
        &mut self,
        (handle, good, k): (&Handle<H>, &[Vec<u8>], usize),
        call: impl FnOnce(*const H, Inputs, usize, Inputs, usize, usize) -> shardweave_status,
        twin: impl FnOnce(&[Vec<u8>], &[Vec<u8>]) -> Result<(), Error>,
    ) {
        let (data, parity) = (self.buffers(&good[..k]), self.worn(&good[k..]));
        let (handle, len) = (self.handle(handle), self.number(good[0].len()));
        self.check(
            || call(handle, data.pointer(), data.count, parity.pointer(), parity.count, len),
            |model| {
                given(handle).and(isize::try_from(len).ok())?;
                match twin(&model.inputs(data.get()?, len)?, &model.inputs(parity.get()?, len)?) {
                    Err(Error::ParityMismatch) => Some(SHARDWEAVE_ERROR_MISMATCH),
                    result => done(result),
                }
            },
        );
    }

    /// A few of them are damaged.
    pub(crate) fn worn(&mut self, shards: &[Vec<u8>]) -> Array<*mut u8> {
        let place = |shard: &Vec<u8>| {
            if self.choices.one_in(8) { self.damaged(shard) } else { self.buffer(shard) }
        };
        let pointers = shards.iter().map(place).collect();
        self.array(pointers)
    }

    /// Up to one more than `m` shards of a stripe.
    pub(crate) fn losses(&mut self, m: usize, total: usize) -> Vec<usize> {
        let count = self.choices.size(m + 1);
        self.choices.subset(count, total)
    }

    /// The shards, and a flag for each. C takes any flag but 0 for true.
    pub(crate) fn with_losses(&mut self, good: &[Vec<u8>], m: usize) -> (Array<*mut u8>, Vec<u8>) {
        let (shards, present) = common::damage(good, &self.losses(m, good.len()));
        let truth = self.choices.pick(&[1, 2, 255]);
        (
            self.worn(&shards),
            present.iter().map(|&flag| truth * u8::from(flag)).chain([0]).collect(),
        )
    }

    /// A call that rebuilds in place. One that is checked also says whether it had survivors to spare.
    #[track_caller]
    pub(crate) fn reconstruct<H>(
        &mut self,
        (handle, codec, good): (&Handle<H>, &impl ErasureCode, &[Vec<u8>]),
        is_checked: bool,
        call: impl FnOnce(*const H, Outputs, *const bool, usize, usize, *mut bool) -> shardweave_status,
    ) {
        let (shards, present) = self.with_losses(good, codec.parity_shards());
        let (handle, len) = (self.handle(handle), self.number(good[0].len()));
        let (mut checked, mut expected) = (false, false);
        self.check(
            || {
                call(
                    handle,
                    shards.pointer(),
                    present.as_ptr().cast(),
                    shards.count,
                    len,
                    &mut checked,
                )
            },
            |model| {
                given(handle).and(isize::try_from(len).ok())?;
                let (mut survivors, mut wanted, mut targets) = (Vec::new(), Vec::new(), Vec::new());
                for (shard, &pointer) in shards.get()?.iter().enumerate() {
                    let is_lost = present[shard] == 0;
                    survivors.push(if is_lost { None } else { Some(model.input(pointer, len)?) });
                    if is_lost && !pointer.is_null() {
                        wanted.push(shard);
                        targets.push(model.output(pointer, len)?);
                    }
                }
                if !is_checked {
                    return done(codec.rebuild(&survivors, &wanted, &mut targets));
                }
                let result = codec.rebuild_checked(&survivors, &wanted, &mut targets);
                done(result.map(|correction| expected = correction.is_checked()))
            },
        );
        assert_eq!(checked, expected);
    }
}
