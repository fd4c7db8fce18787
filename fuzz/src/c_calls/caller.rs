//! A careless C program, whose mistakes are all of the kinds that the header promises to refuse.

use std::cell::Cell;
use std::ffi::CStr;
use std::ptr;

use shardweave_c::*;

use super::model::Model;
use crate::support::{Choices, damage};

const ARENA_LEN: usize = 1 << 17;
/// How far past the last buffer the arena is watched.
const MARGIN: usize = 2048;

/// All its buffers lie in one arena, which never moves. So a misplaced or overstated one is still
/// valid memory, and a stray write is seen.
pub(crate) struct Caller<'a> {
    pub(crate) choices: Choices<'a>,
    arena: Vec<u8>,
    used: usize,
}

/// Frees itself.
pub(crate) struct Handle<T> {
    pointer: Cell<*mut T>,
    free: unsafe extern "C" fn(*mut T),
}

/// A C array with a stated count, which is never larger than the array unless no array could be.
pub(crate) struct Array<T> {
    items: Vec<T>,
    pub(crate) count: usize,
    is_null: bool,
}

impl<'a> Caller<'a> {
    pub(crate) fn new(choices: Choices<'a>) -> Self {
        Self { choices, arena: Vec::with_capacity(ARENA_LEN), used: 0 }
    }

    fn slips(&mut self) -> bool {
        self.choices.one_in(40)
    }

    /// Gives up every buffer.
    pub(crate) fn clear(&mut self) {
        self.used = 0;
    }

    pub(crate) fn buffer(&mut self, content: &[u8]) -> *mut u8 {
        let mut start = self.used;
        self.used += content.len() + 2;
        assert!(self.used + MARGIN <= ARENA_LEN);
        self.arena.resize(self.arena.len().max(self.used + MARGIN), 0xc3);
        // SAFETY: that is within the arena. Raw access keeps the pointers given out valid.
        unsafe { self.arena.as_mut_ptr().add(start).copy_from(content.as_ptr(), content.len()) };
        if self.slips() {
            start = self.choices.below(start + 1);
            if self.choices.one_in(2) {
                return ptr::null_mut();
            }
        }
        self.arena.as_mut_ptr().wrapping_add(start)
    }

    pub(crate) fn blank(&mut self, len: usize) -> *mut u8 {
        self.buffer(&vec![0xee; len])
    }

    pub(crate) fn damaged(&mut self, content: &[u8]) -> *mut u8 {
        let mut bytes = content.to_vec();
        damage::scribble(&mut self.choices, &mut bytes, 2);
        self.buffer(&bytes)
    }

    /// Some flags, or NULL.
    pub(crate) fn flags(&mut self, len: usize) -> *mut u8 {
        if self.choices.one_in(2) { self.damaged(&vec![0; len]) } else { ptr::null_mut() }
    }

    pub(crate) fn buffers(&mut self, contents: &[Vec<u8>]) -> Array<*mut u8> {
        let pointers = contents.iter().map(|content| self.buffer(content)).collect();
        self.array(pointers)
    }

    /// Room for so many results.
    pub(crate) fn slots<T: Default>(&mut self, count: usize) -> Array<Cell<T>> {
        self.array((0..count).map(|_| Cell::default()).collect())
    }

    pub(crate) fn array<T: Default>(&mut self, mut items: Vec<T>) -> Array<T> {
        let count = self.number(items.len());
        items.push(T::default());
        Array { items, count, is_null: self.slips() }
    }

    pub(crate) fn number(&mut self, right: usize) -> usize {
        let wrong = [right + 1, right.saturating_sub(1), 0, usize::MAX, usize::MAX / 2 + 1];
        if self.slips() { self.choices.pick(&wrong) } else { right }
    }

    /// Up to `most`, unless it slips.
    pub(crate) fn parameter(&mut self, most: usize) -> usize {
        let right = self.choices.size(most);
        self.number(right)
    }

    pub(crate) fn handle<T>(&mut self, handle: &Handle<T>) -> *mut T {
        if self.slips() { ptr::null_mut() } else { handle.pointer() }
    }

    /// Makes a call. `expected` acts it out, and gives its status, or `None` if it must be refused.
    /// Returns whether it was carried out.
    #[track_caller]
    pub(crate) fn check(
        &mut self,
        call: impl FnOnce() -> shardweave_status,
        expected: impl FnOnce(&Model) -> Option<shardweave_status>,
    ) -> bool {
        let before = self.arena.clone();
        let model = Model::new(self.arena.as_ptr().addr(), &before);
        let (expected, status) = (expected(&model), call());
        match expected {
            Some(expected) => {
                assert_eq!(status, expected);
                assert!(self.arena == model.into_bytes());
            }
            None => {
                let is_refusal = ![SHARDWEAVE_OK, SHARDWEAVE_ERROR_INTERNAL].contains(&status);
                assert!(is_refusal && self.arena == before, "status {status}");
                // SAFETY: the message is a C string, which lasts until this thread's next call.
                assert!(!unsafe { CStr::from_ptr(shardweave_last_error_message()) }.is_empty());
            }
        }
        expected.is_some()
    }

    /// Makes a handle, which must succeed just if its Rust `twin` was made.
    #[track_caller]
    pub(crate) fn create<T, R>(
        &mut self,
        new: impl FnOnce(*mut *mut T) -> shardweave_status,
        free: unsafe extern "C" fn(*mut T),
        twin: impl FnOnce(&Model) -> Option<R>,
    ) -> Option<(Handle<T>, R)> {
        let (handle, mut made) = (Handle::null(free), None);
        let out = if self.slips() { ptr::null_mut() } else { handle.out() };
        self.check(
            || new(out),
            |model| {
                made = Some(given(out).and_then(|()| twin(model))?);
                Some(SHARDWEAVE_OK)
            },
        );
        assert_eq!(made.is_none(), handle.pointer().is_null());
        made.map(|twin| (handle, twin))
    }
}

impl<T> Handle<T> {
    pub(crate) fn null(free: unsafe extern "C" fn(*mut T)) -> Self {
        Self { pointer: Cell::default(), free }
    }

    /// Where a call puts the handle that it makes.
    pub(crate) fn out(&self) -> *mut *mut T {
        self.pointer.as_ptr()
    }

    pub(crate) fn pointer(&self) -> *mut T {
        self.pointer.get()
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: it is NULL, or a handle of the kind that `free` takes.
        unsafe { (self.free)(self.pointer()) }
    }
}

impl<T> Array<T> {
    pub(crate) fn pointer<U>(&self) -> *const U {
        if self.is_null { ptr::null() } else { self.items.as_ptr().cast() }
    }

    /// `None` if C must refuse it.
    pub(crate) fn get(&self) -> Option<&[T]> {
        self.items.get(..self.count).filter(|items| items.is_empty() || !self.is_null)
    }
}

pub(crate) fn given<T>(pointer: *const T) -> Option<()> {
    (!pointer.is_null()).then_some(())
}

pub(crate) fn done<T, E>(result: Result<T, E>) -> Option<shardweave_status> {
    result.ok().map(|_| SHARDWEAVE_OK)
}

pub(crate) fn mended(is_whole: bool) -> Option<shardweave_status> {
    Some(if is_whole { SHARDWEAVE_OK } else { SHARDWEAVE_ERROR_BEYOND_REPAIR })
}
