//! Safe calls into the native code that shardweave is measured against. Only the benchmarks use it.

#![allow(unsafe_code)]

#[cfg(feature = "isal")]
pub mod c_library;
#[cfg(feature = "isal")]
pub mod isal;
#[cfg(feature = "isal")]
pub mod isal_crc;
#[cfg(feature = "kernel-bch")]
pub mod kernel_bch;
#[cfg(feature = "libfec")]
pub mod libfec;
pub mod memory;

use std::marker::PhantomData;

/// Equally long inputs and outputs, as the pointer array that a C caller would have ready.
#[derive(Default)]
pub struct Buffers<'a> {
    /// The inputs, then the outputs.
    pointers: Vec<*mut u8>,
    input_count: usize,
    len: usize,
    borrow: PhantomData<&'a mut [u8]>,
}

/// The calls that add a buffer panic unless it is as long as the others.
impl<'a> Buffers<'a> {
    /// Holds these.
    pub fn new(inputs: Vec<&'a [u8]>, outputs: Vec<&'a mut [u8]>) -> Self {
        let mut buffers = Self::default();
        inputs.into_iter().for_each(|input| buffers.push_input(input));
        outputs.into_iter().for_each(|output| buffers.push_output(output));
        buffers
    }

    /// Forgets them all.
    pub fn clear(&mut self) {
        self.pointers.clear();
        self.input_count = 0;
    }

    /// Adds a last input.
    pub fn push_input(&mut self, input: &'a [u8]) {
        self.insert(self.input_count, input.as_ptr().cast_mut(), input.len());
        self.input_count += 1;
    }

    /// Adds a last output.
    pub fn push_output(&mut self, output: &'a mut [u8]) {
        self.insert(self.pointers.len(), output.as_mut_ptr(), output.len());
    }

    fn insert(&mut self, index: usize, pointer: *mut u8, len: usize) {
        assert!(self.pointers.is_empty() || len == self.len);
        self.pointers.insert(index, pointer);
        self.len = len;
    }

    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    fn split(&self) -> (&[*mut u8], &[*mut u8]) {
        self.pointers.split_at(self.input_count)
    }

    fn is_aligned(&self, bytes: usize) -> bool {
        self.pointers.iter().all(|pointer| pointer.addr().is_multiple_of(bytes))
    }
}

/// One of this project's C libraries, from beside the running program. It stays loaded.
#[cfg(feature = "isal")]
fn load(name: &str) -> Result<&'static libloading::Library, Box<dyn std::error::Error>> {
    let path = std::env::current_exe()?.with_file_name(libloading::library_filename(name));
    // SAFETY: those libraries run no code as they load.
    Ok(Box::leak(Box::new(unsafe { libloading::Library::new(path)? })))
}
