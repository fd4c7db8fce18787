//! What a status cannot say: the numbers of this thread's last failure.

use std::cell::RefCell;
use std::ffi::{c_char, c_int};
use std::fmt::{self, Display, Write};

const CAPACITY: usize = 256;

/// It lives in place and has no destructor, so a failure allocates nothing.
struct Detail {
    /// With a zero after `len` bytes.
    message: [u8; CAPACITY],
    len: usize,
    shard: Option<usize>,
    errno: c_int,
    may_correct: bool,
}

thread_local! {
    static LAST: RefCell<Detail> =
        const { RefCell::new(Detail { message: [0; CAPACITY], len: 0, shard: None, errno: 0, may_correct: false }) };
}

/// Drops what does not fit.
impl Write for Detail {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            let room =
                self.message[..CAPACITY - 1].get_mut(self.len..self.len + character.len_utf8());
            self.len += character.encode_utf8(room.ok_or(fmt::Error)?).len();
        }
        Ok(())
    }
}

#[cold]
pub(crate) fn record(message: &dyn Display, shard: Option<usize>) {
    LAST.with_borrow_mut(|last| {
        (last.len, last.shard, last.errno, last.may_correct) = (0, shard, 0, false);
        _ = write!(last, "{message}");
        last.message[last.len] = 0;
    });
}

/// Adds to the last record.
pub(crate) fn record_may_correct() {
    LAST.with_borrow_mut(|last| last.may_correct = true);
}

/// Likewise, for the calls on files, which WebAssembly lacks.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn record_errno(errno: c_int) {
    LAST.with_borrow_mut(|last| last.errno = errno);
}

/// Why the last call on this thread failed, in English and with its numbers, such as "too few shards: 9
/// present, 10 needed". As with errno, a success does not clear it, so ask right after the failure.
///
/// It is never NULL, and stays valid until this thread's next call. The wording may change.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_last_error_message() -> *const c_char {
    LAST.with_borrow(|last| last.message.as_ptr().cast())
}

/// The number of the shard that this thread's last failure is about, or SIZE_MAX if it is about none.
///
/// After SHARDWEAVE_ERROR_TOO_FEW_SHARDS, a number means that k or more shards were present, but that
/// this matrix cannot rebuild that shard from them. After a call on shard files, it is the shard that could not be
/// written or read, or that is of another set.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_last_error_shard() -> usize {
    LAST.with_borrow(|last| last.shard.unwrap_or(usize::MAX))
}

/// After a call on files has failed: errno as the last of your functions to fail left it, on whichever thread that
/// ran. It is 0 if none failed. On Windows it is that thread's GetLastError.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_last_error_errno() -> c_int {
    LAST.with_borrow(|last| last.errno)
}

/// After SHARDWEAVE_ERROR_BEYOND_REPAIR from a checked rebuild or shardweave_rs_correct_at_most: whether
/// shardweave_rs_correct can mend more wrong shards than that call was allowed to, and so is worth calling.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_last_error_may_correct() -> bool {
    LAST.with_borrow(|last| last.may_correct)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_message_is_cut_between_characters() {
        record(&"é".repeat(200), None);
        // SAFETY: the message ends in a zero, and nothing changes it meanwhile.
        let message = unsafe { std::ffi::CStr::from_ptr(shardweave_last_error_message()) };
        assert_eq!(message.to_str(), Ok(&*"é".repeat(127)));
    }
}
