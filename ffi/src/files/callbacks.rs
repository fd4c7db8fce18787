//! The caller's functions, as readers and writers.

use std::ffi::c_void;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use crate::cancellation::held_off;
use crate::last_error;
use crate::pointers::handle;
use crate::status::*;

/// The `len` of an input that can only be read from start to end, such as a pipe.
pub const SHARDWEAVE_LEN_UNKNOWN: u64 = u64::MAX;

/// What a `read` returns for a part that cannot be read, such as a bad sector. In a shard file, or in an
/// archive of known length, that counts as damage, and the call goes on.
pub const SHARDWEAVE_READ_DAMAGED: isize = -1;
/// What a `read` returns to end the call with SHARDWEAVE_ERROR_IO, as for a lost connection. Any other
/// negative number does the same.
pub const SHARDWEAVE_READ_ABORT: isize = -2;

/// Something to read: a file, a buffer, a socket. It is read on the calling thread.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct shardweave_input {
    /// Passed to `read`.
    pub context: *mut c_void,
    /// Like pread: copies up to `len` bytes from `offset` on, and returns how many. It may be asked for
    /// bytes past the end, and returns 0 there. For an error it returns SHARDWEAVE_READ_DAMAGED or
    /// SHARDWEAVE_READ_ABORT. It must not throw.
    pub read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            offset: u64,
            buffer: *mut u8,
            len: usize,
        ) -> isize,
    >,
    /// Its length in bytes. With SHARDWEAVE_LEN_UNKNOWN, each read starts where the last one ended.
    pub len: u64,
}

/// Something to write, which must start empty. It is written on one thread at a time, but not always on
/// the calling one, and while inputs are being read.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct shardweave_output {
    /// Passed to `write`.
    pub context: *mut c_void,
    /// Like pwrite: stores all `len` bytes at `offset`, and returns whether it did. It must not throw.
    /// Each write starts where the last one ended, except in shardweave_files_encode.
    pub write: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            offset: u64,
            bytes: *const u8,
            len: usize,
        ) -> bool,
    >,
}

type ReadFunction = unsafe extern "C" fn(*mut c_void, u64, *mut u8, usize) -> isize;
type WriteFunction = unsafe extern "C" fn(*mut c_void, u64, *const u8, usize) -> bool;

/// How the caller's functions have failed.
#[derive(Default)]
pub(super) struct Abort {
    /// Set when a `read` asks to end the call, to its file's shard if that is known. No function is called after that.
    asked: OnceLock<Option<usize>>,
    /// The writing thread's is lost to the caller otherwise.
    errno: AtomicI32,
}

impl Abort {
    /// Runs the body of an exported call.
    pub(super) fn guard(body: impl FnOnce(&Self) -> Result<(), Refusal>) -> shardweave_status {
        let abort = Self::default();
        let status = held_off(|| {
            guard(|| {
                let result = body(&abort);
                abort.check().and(result)
            })
        });
        if status != SHARDWEAVE_OK {
            last_error::record_errno(abort.errno.load(Relaxed));
        }
        status
    }

    pub(super) fn check(&self) -> Result<(), Refusal> {
        match self.asked.get() {
            Some(&shard) => {
                Err(Refusal::because(SHARDWEAVE_ERROR_IO, &"a read callback ended the call", shard))
            }
            None => Ok(()),
        }
    }

    fn is_asked(&self) -> bool {
        self.asked.get().is_some()
    }

    /// Right after a function has failed.
    fn keep_errno(&self) {
        self.errno.store(io::Error::last_os_error().raw_os_error().unwrap_or(0), Relaxed);
    }
}

pub(super) struct Reader<'a> {
    abort: &'a Abort,
    context: *mut c_void,
    read: ReadFunction,
    position: u64,
    pub(super) len: u64,
    pub(super) shard: Option<usize>,
}

impl<'a> Reader<'a> {
    /// # Safety
    ///
    /// `input` must be NULL, or valid with a function that keeps its contract while the result lives.
    pub(super) unsafe fn new(
        input: *const shardweave_input,
        abort: &'a Abort,
    ) -> Result<Self, Refusal> {
        // SAFETY: the caller vouches for the pointer.
        let shardweave_input { context, read, len } = *unsafe { handle(input) }?;
        Ok(Self {
            abort,
            context,
            read: read.ok_or(SHARDWEAVE_ERROR_NULL_POINTER)?,
            position: 0,
            len,
            shard: None,
        })
    }

    fn call(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() || self.abort.is_asked() {
            return Ok(0);
        }
        // SAFETY: `new`'s caller vouches for the function, and the buffer has this length.
        let result =
            unsafe { (self.read)(self.context, self.position, buffer.as_mut_ptr(), buffer.len()) };
        if result < 0 {
            self.abort.keep_errno();
        }
        if result < SHARDWEAVE_READ_DAMAGED {
            _ = self.abort.asked.set(self.shard);
        }
        let len =
            usize::try_from(result).ok().filter(|&len| len <= buffer.len()).ok_or_else(|| {
                io::Error::other(format!(
                    "the callback returned {result} at byte {}",
                    self.position
                ))
            })?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.len.saturating_sub(self.position).min(buffer.len() as u64);
        self.call(&mut buffer[..len as usize])
    }
}

impl Seek for Reader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        seek(&mut self.position, self.len, to)
    }
}

/// Content to protect. A wrong length is an error, where going by it would protect only a part.
pub(super) struct Content<'a>(pub(super) Reader<'a>);

impl Read for Content<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.call(buffer)?;
        let (Reader { position, len, .. }, has_ended) = (&self.0, count == 0 && !buffer.is_empty());
        if position > len || (has_ended && position < len && *len != SHARDWEAVE_LEN_UNKNOWN) {
            return Err(io::Error::other(format!(
                "the input does not have the stated {len} bytes"
            )));
        }
        Ok(count)
    }
}

pub(super) struct Writer<'a> {
    abort: &'a Abort,
    context: *mut c_void,
    write: WriteFunction,
    position: u64,
    len: u64,
}

// SAFETY: the contract of `shardweave_output` lets its function be called on another thread.
unsafe impl Send for Writer<'_> {}

impl<'a> Writer<'a> {
    /// # Safety
    ///
    /// As [`Reader::new`].
    pub(super) unsafe fn new(
        output: *const shardweave_output,
        abort: &'a Abort,
    ) -> Result<Self, Refusal> {
        // SAFETY: the caller vouches for the pointer.
        let shardweave_output { context, write } = *unsafe { handle(output) }?;
        Ok(Self {
            abort,
            context,
            write: write.ok_or(SHARDWEAVE_ERROR_NULL_POINTER)?,
            position: 0,
            len: 0,
        })
    }
}

impl Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.abort.is_asked() {
            return Err(ErrorKind::ConnectionAborted.into());
        }
        // SAFETY: `new`'s caller vouches for the function, and the bytes have this length.
        if !unsafe { (self.write)(self.context, self.position, bytes.as_ptr(), bytes.len()) } {
            self.abort.keep_errno();
            return Err(io::Error::other(format!("the callback failed at byte {}", self.position)));
        }
        self.position += bytes.len() as u64;
        self.len = self.len.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Writer<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        seek(&mut self.position, self.len, to)
    }
}

fn seek(position: &mut u64, len: u64, to: SeekFrom) -> io::Result<u64> {
    let target = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::End(offset) => len.checked_add_signed(offset),
        SeekFrom::Current(offset) => position.checked_add_signed(offset),
    };
    *position = target.ok_or(ErrorKind::InvalidInput)?;
    Ok(*position)
}
