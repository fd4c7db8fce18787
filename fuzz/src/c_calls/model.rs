//! A copy of the caller's memory, on which the Rust API acts out a C call.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut, Range};

/// Its methods give `None` for an argument that C must refuse.
pub(crate) struct Model {
    base: usize,
    bytes: RefCell<Vec<u8>>,
    /// The ranges in use, and whether each is written.
    claims: RefCell<Vec<(Range<usize>, bool)>>,
}

/// Goes back into the model when it is dropped.
pub(crate) struct Output<'m> {
    model: &'m Model,
    start: usize,
    bytes: Vec<u8>,
}

impl Model {
    pub(crate) fn new(base: usize, bytes: &[u8]) -> Self {
        Self { base, bytes: bytes.to_vec().into(), claims: RefCell::default() }
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes.into_inner()
    }

    fn claim(&self, pointer: *const u8, len: usize, is_written: bool) -> Option<(usize, Vec<u8>)> {
        let start = if len == 0 { 0 } else { pointer.addr().checked_sub(self.base)? };
        let (end, mut claims) = (start.checked_add(len)?, self.claims.borrow_mut());
        let bytes = self.bytes.borrow().get(start..end)?.to_vec();
        let clashes = claims.iter().any(|(other, is_other_written)| {
            (is_written || *is_other_written) && other.start.max(start) < other.end.min(end)
        });
        claims.push((start..end, is_written));
        (!clashes).then_some((start, bytes))
    }

    pub(crate) fn input(&self, pointer: *const u8, len: usize) -> Option<Vec<u8>> {
        Some(self.claim(pointer, len, false)?.1)
    }

    pub(crate) fn output(&self, pointer: *mut u8, len: usize) -> Option<Output<'_>> {
        self.claim(pointer, len, true).map(|(start, bytes)| Output { model: self, start, bytes })
    }

    /// Zeros if the pointer is NULL. The length must be one that another buffer has shown to be sane.
    pub(crate) fn flags(&self, pointer: *const u8, len: usize) -> Option<Vec<u8>> {
        if pointer.is_null() { Some(vec![0; len]) } else { self.input(pointer, len) }
    }

    /// Empty if the pointer is NULL.
    pub(crate) fn report(&self, pointer: *mut u8, len: usize) -> Option<Output<'_>> {
        self.output(pointer, if pointer.is_null() { 0 } else { len })
    }

    pub(crate) fn inputs(&self, pointers: &[*mut u8], len: usize) -> Option<Vec<Vec<u8>>> {
        pointers.iter().map(|&pointer| self.input(pointer, len)).collect()
    }

    pub(crate) fn outputs(&self, pointers: &[*mut u8], len: usize) -> Option<Vec<Output<'_>>> {
        pointers.iter().map(|&pointer| self.output(pointer, len)).collect()
    }
}

impl Deref for Output<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for Output<'_> {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

impl AsMut<[u8]> for Output<'_> {
    fn as_mut(&mut self) -> &mut [u8] {
        self
    }
}

impl Drop for Output<'_> {
    fn drop(&mut self) {
        self.model.bytes.borrow_mut()[self.start..][..self.len()].copy_from_slice(self);
    }
}
