//! Products into memory that holds nothing yet. A task that stores reads no byte of an output that it
//! has not written, and writes every one.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use crate::Error;
use crate::simd::{Inputs, Outputs, Product, Task};

impl Product {
    /// Initialises every byte of the `outputs`, which errors number by `numbers`. Panics unless there is
    /// an input for each column.
    pub(crate) fn run_uninit<'o>(
        &self,
        inputs: &Inputs<'_>,
        (name, numbers): (&'static str, &dyn Fn(usize) -> usize),
        outputs: impl Iterator<Item = &'o mut [MaybeUninit<u8>]>,
    ) -> Result<(), Error> {
        let mut table = Outputs::new();
        table.extend_uninit(numbers, outputs);
        table.expect_count(name, self.matrix().rows())?;
        // The table is never made into slices, which would claim that they are initialised.
        self.run(Task::store(inputs, &mut table)?);
        Ok(())
    }

    /// Adds `len` bytes to the end of each output. Otherwise as `run_uninit`.
    pub(crate) fn run_appending(
        &self,
        inputs: &Inputs<'_>,
        naming: (&'static str, &dyn Fn(usize) -> usize),
        outputs: &mut [Vec<u8>],
        len: usize,
    ) -> Result<(), Error> {
        let refusal = Error::OutOfMemory { shards: outputs.len(), shard_len: len };
        outputs.iter_mut().try_for_each(|output| output.try_reserve(len)).map_err(|_| refusal)?;
        let spare = outputs.iter_mut().map(|output| &mut output.spare_capacity_mut()[..len]);
        self.run_uninit(inputs, naming, spare)?;
        // SAFETY: so many bytes of each one's spare capacity have just been written.
        outputs.iter_mut().for_each(|output| unsafe { output.set_len(output.len() + len) });
        Ok(())
    }
}
