//! The short way from a caller's two lists to a task, for calls whose whole time may be tens of
//! nanoseconds. Only the pointers go to memory.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::lengths::Lengths;
use crate::simd::Task;
use crate::simd::border::job::Mode;
use crate::simd::border::tally::{Slot, exclusive, shared};
use crate::{Error, MAX_SHARDS, Shards, ShardsMut};

/// Room for the pointers of all inputs and outputs.
pub(crate) struct Slots([Slot; 2 * MAX_SHARDS]);

/// Inputs and then outputs, borrowed for `'a`. The outputs are exclusive if `WRITABLE`.
pub(crate) struct Operands<'a, const WRITABLE: bool> {
    slots: &'a [Slot],
    tally: Lengths,
    inputs: usize,
    borrow: PhantomData<&'a mut [u8]>,
}

/// In each, errors number the shards by position unless it says otherwise.
impl Slots {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; _])
    }

    #[inline(always)]
    pub(crate) fn writing<'a, 'i: 'a, 'o: 'a>(
        &'a mut self,
        inputs: impl Shards<'i>,
        outputs: impl ShardsMut<'o>,
    ) -> Operands<'a, true> {
        self.gather(
            inputs.slices().map(shared),
            outputs.slices_mut().map(exclusive),
            |i| i,
            |k, i| k + i,
        )
    }

    /// Errors give each input and each output its entry in `numbers`.
    #[inline(always)]
    pub(crate) fn writing_numbered<'a, 'i: 'a, 'o: 'a>(
        &'a mut self,
        inputs: impl Shards<'i>,
        outputs: impl ShardsMut<'o>,
        numbers: [&impl Fn(usize) -> usize; 2],
    ) -> Operands<'a, true> {
        let (inputs, outputs) = (inputs.slices().map(shared), outputs.slices_mut().map(exclusive));
        self.gather(inputs, outputs, numbers[0], |_, i| numbers[1](i))
    }

    #[inline(always)]
    pub(crate) fn reading<'a, 'i: 'a, 'o: 'a>(
        &'a mut self,
        inputs: impl Shards<'i>,
        expected: impl Shards<'o>,
    ) -> Operands<'a, false> {
        self.gather(inputs.slices().map(shared), expected.slices().map(shared), |i| i, |k, i| k + i)
    }

    /// The first `inputs` of the shards are the inputs.
    #[inline(always)]
    pub(crate) fn writing_stripe<'a, 's: 'a>(
        &'a mut self,
        shards: impl ShardsMut<'s>,
        inputs: usize,
    ) -> Operands<'a, true> {
        self.gather_stripe(shards.slices_mut().map(exclusive), inputs)
    }

    /// The first `inputs` of the shards are the inputs.
    #[inline(always)]
    pub(crate) fn reading_stripe<'a, 's: 'a>(
        &'a mut self,
        shards: impl Shards<'s>,
        inputs: usize,
    ) -> Operands<'a, false> {
        self.gather_stripe(shards.slices().map(shared), inputs)
    }

    #[inline(always)]
    fn gather<const WRITABLE: bool>(
        &mut self,
        inputs: impl Iterator<Item = (*mut u8, usize)>,
        outputs: impl Iterator<Item = (*mut u8, usize)>,
        input_number: impl Fn(usize) -> usize,
        output_number: impl Fn(usize, usize) -> usize,
    ) -> Operands<'_, WRITABLE> {
        let mut tally = Lengths::EMPTY;
        tally.record_all(&mut self.0, inputs, input_number);
        let inputs = tally.count;
        tally.record_all(&mut self.0, outputs, |i| output_number(inputs, i));
        Operands { slots: &self.0, tally, inputs, borrow: PhantomData }
    }

    #[inline(always)]
    fn gather_stripe<const WRITABLE: bool>(
        &mut self,
        shards: impl Iterator<Item = (*mut u8, usize)>,
        inputs: usize,
    ) -> Operands<'_, WRITABLE> {
        let mut tally = Lengths::EMPTY;
        tally.record_all(&mut self.0, shards, |i| i);
        Operands { slots: &self.0, tally, inputs: inputs.min(tally.count), borrow: PhantomData }
    }
}

impl<'a, const WRITABLE: bool> Operands<'a, WRITABLE> {
    /// The numbers of inputs and of outputs.
    #[inline(always)]
    pub(crate) fn counts(&self) -> (usize, usize) {
        (self.inputs, self.tally.count - self.inputs)
    }

    /// `mode` may write only if `WRITABLE`.
    #[inline(always)]
    fn task(self, mode: Mode) -> Result<Task<'a>, Error> {
        let (inputs, outputs) = self.counts();
        if inputs > MAX_SHARDS {
            return Err(Error::TooManyShards { actual: inputs });
        }
        // The inputs' faults come before the outputs'.
        if outputs > MAX_SHARDS && self.tally.agree_up_to(inputs) {
            return Err(Error::TooManyShards { actual: outputs });
        }
        let len = self.tally.common(if WRITABLE { inputs } else { usize::MAX })?;
        let pointers = self.slots.as_ptr().cast::<*mut u8>();
        // SAFETY: every slice has a slot, has `len` bytes and is borrowed for `'a`, as the slots are.
        Ok(unsafe { Task::of((pointers, inputs), (pointers.add(inputs), outputs), len, mode) })
    }
}

impl<'a> Operands<'a, true> {
    /// As [`Task::store`].
    #[inline(always)]
    pub(crate) fn store(self) -> Result<Task<'a>, Error> {
        self.task(Mode::Store)
    }

    /// As [`Task::add`].
    #[inline(always)]
    pub(crate) fn add(self) -> Result<Task<'a>, Error> {
        self.task(Mode::Add)
    }
}

impl<'a> Operands<'a, false> {
    /// As [`Task::compare`].
    #[inline(always)]
    pub(crate) fn compare(self) -> Result<Task<'a>, Error> {
        self.task(Mode::Compare)
    }
}
