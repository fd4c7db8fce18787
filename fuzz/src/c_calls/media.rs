//! A C program's functions for reading and writing. They fail in each way that the header allows,
//! and assert what it promises them.

use std::ffi::c_void;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, ThreadId};

use shardweave_c::*;

use crate::support::Choices;

pub(crate) struct Source {
    pub(crate) bytes: Vec<u8>,
    pub(crate) stated_len: u64,
    bad: Range<usize>,
    /// A read that goes past this offset ends the call.
    abort_at: usize,
    longest_read: usize,
    thread: ThreadId,
    next_offset: Mutex<u64>,
    has_aborted: AtomicBool,
}

pub(crate) struct Sink {
    bytes: Mutex<Vec<u8>>,
    capacity: usize,
    may_seek: bool,
    has_failed: AtomicBool,
}

impl Source {
    pub(crate) fn new(choices: &mut Choices<'_>, bytes: Vec<u8>) -> Self {
        let len = bytes.len();
        Self {
            bytes,
            stated_len: len as u64,
            bad: if choices.one_in(8) { choices.range(len) } else { 0..0 },
            abort_at: if choices.one_in(40) { choices.below(len) } else { usize::MAX },
            longest_read: choices.pick(&[usize::MAX, 4096, 61]),
            thread: thread::current().id(),
            next_offset: Mutex::new(0),
            has_aborted: AtomicBool::new(false),
        }
    }

    pub(crate) fn input(&self) -> shardweave_input {
        let context = std::ptr::from_ref(self).cast_mut().cast();
        shardweave_input { context, read: Some(read), len: self.stated_len }
    }

    pub(crate) fn is_readable(&self) -> bool {
        self.bad.is_empty()
    }

    pub(crate) fn has_aborted(&self) -> bool {
        self.has_aborted.load(Relaxed)
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> isize {
        assert!(!self.has_aborted() && thread::current().id() == self.thread);
        let mut next_offset = self.next_offset.lock().unwrap();
        assert!(self.stated_len != SHARDWEAVE_LEN_UNKNOWN || offset == *next_offset);
        let start = offset.min(self.bytes.len() as u64) as usize;
        let end = self.bytes.len().min(start + buffer.len().min(self.longest_read));
        if end > self.abort_at {
            self.has_aborted.store(true, Relaxed);
            return SHARDWEAVE_READ_ABORT;
        }
        if start.max(self.bad.start) < end.min(self.bad.end) {
            // A failed read may leave anything in the buffer.
            buffer[..end - start].fill(0xbd);
            return SHARDWEAVE_READ_DAMAGED;
        }
        buffer[..end - start].copy_from_slice(&self.bytes[start..end]);
        *next_offset = end as u64;
        (end - start) as isize
    }
}

impl Sink {
    pub(crate) fn new(choices: &mut Choices<'_>, may_seek: bool) -> Self {
        let capacity = if choices.one_in(20) { choices.size(20_000) } else { usize::MAX };
        Self { bytes: Mutex::default(), capacity, may_seek, has_failed: AtomicBool::new(false) }
    }

    pub(crate) fn output(&self) -> shardweave_output {
        shardweave_output {
            context: std::ptr::from_ref(self).cast_mut().cast(),
            write: Some(write),
        }
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.bytes.lock().unwrap().clone()
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }

    fn write(&self, offset: u64, new: &[u8]) -> bool {
        let mut bytes = self.bytes.try_lock().expect("one thread writes at a time");
        let (start, end) = (offset as usize, offset as usize + new.len());
        assert!(self.may_seek || start == bytes.len());
        if end > self.capacity {
            self.has_failed.store(true, Relaxed);
            return false;
        }
        if end > bytes.len() {
            bytes.resize(end, 0);
        }
        bytes[start..end].copy_from_slice(new);
        true
    }
}

unsafe extern "C" fn read(source: *mut c_void, offset: u64, buffer: *mut u8, len: usize) -> isize {
    // SAFETY: `Source::input` gave the context, and the library vouches for the buffer.
    unsafe { (*source.cast::<Source>()).read(offset, std::slice::from_raw_parts_mut(buffer, len)) }
}

unsafe extern "C" fn write(sink: *mut c_void, offset: u64, bytes: *const u8, len: usize) -> bool {
    // SAFETY: `Sink::output` gave the context, and the library vouches for the bytes.
    unsafe { (*sink.cast::<Sink>()).write(offset, std::slice::from_raw_parts(bytes, len)) }
}
