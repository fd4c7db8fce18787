//! Products onto the ends of vectors.

use alloc::vec::Vec;

use super::Product;
use crate::simd::{Blanks, Inputs, Task, Uninit, slots};
use crate::{Error, reserve};

impl Product {
    /// Adds `len` bytes to the end of each output, which errors number by `number`. Panics unless there is
    /// an input for each column and an output for each row.
    pub(crate) fn run_appending(
        &self,
        inputs: &Inputs<'_>,
        outputs: &mut [Vec<u8>],
        number: impl Fn(usize) -> usize,
        len: usize,
    ) -> Result<(), Error> {
        let shards = outputs.len();
        for output in outputs.iter_mut() {
            reserve::ample_room(output, len, Error::OutOfMemory { shards, shard_len: len })?;
        }
        let spare = outputs.iter_mut().map(|output| &mut output.spare_capacity_mut()[..len]);
        let [room] = &mut slots();
        self.run(Task::store(inputs, &mut Blanks::of(room, Uninit(spare), number))?);
        // SAFETY: so many bytes of each one's spare capacity have just been written.
        outputs.iter_mut().for_each(|output| unsafe { output.set_len(output.len() + len) });
        Ok(())
    }
}
