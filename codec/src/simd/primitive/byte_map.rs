//! An additive map of bytes: f(a ⊕ b) = f(a) ⊕ f(b).

use crate::simd::Backend;
use crate::simd::border::job::Job;
use crate::simd::kernel::map::Map;

pub(crate) struct ByteMap([u8; 256]);

impl ByteMap {
    /// From the images of 1, 2, 4 … 128.
    pub(crate) fn new(images: [u8; 8]) -> Self {
        let mut table = [0; 256];
        for byte in 1..256usize {
            table[byte] = table[byte & (byte - 1)] ^ images[byte.trailing_zeros() as usize];
        }
        Self(table)
    }

    /// The inverse of a one-to-one map.
    pub(crate) fn inverse(&self) -> Self {
        let mut table = [0; 256];
        (0..=255).for_each(|byte| table[usize::from(self.of(byte))] = byte);
        Self(table)
    }

    #[inline]
    pub(crate) fn of(&self, byte: u8) -> u8 {
        self.0[usize::from(byte)]
    }

    pub(crate) fn apply(&self, backend: Backend, bytes: &mut [u8]) {
        backend.map_in_place(bytes, |byte| self.of(byte));
    }
}

impl Backend {
    /// `map` must be additive.
    #[inline]
    pub(in crate::simd) fn map_in_place(self, bytes: &mut [u8], map: impl Fn(u8) -> u8) {
        let (steps, rest) = bytes.split_at_mut(bytes.len() & !(self.traits().step - 1));
        rest.iter_mut().for_each(|byte| *byte = map(*byte));
        if !steps.is_empty() {
            let (len, output) = (steps.len(), steps.as_mut_ptr());
            let map = Map(core::array::from_fn(|bit| map(1 << bit)));
            // SAFETY: the one output is whole steps, and is borrowed exclusively.
            unsafe { self.set.run(&map, &Job { outputs: &output, ..Job::over(len) }) };
        }
    }
}
