//! A thread that is cancelled is unwound, and Rust's frames end the process if they meet that. So a cancellation
//! waits until the call is over.

#[cfg(target_os = "linux")]
pub(crate) use linux::{defer, restore};

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::c_int;

    const DEFERRED: c_int = 0;

    unsafe extern "C-unwind" {
        fn pthread_setcanceltype(kind: c_int, old: *mut c_int) -> c_int;
    }

    /// Has the thread act on a cancellation only where it waits, and gives its setting before.
    #[inline(always)]
    pub(crate) fn defer() -> c_int {
        let mut old = DEFERRED;
        // SAFETY: it writes only `old`.
        unsafe { pthread_setcanceltype(DEFERRED, &mut old) };
        old
    }

    /// It may unwind, so no frame of ours that has anything to clean up may be left.
    #[inline(always)]
    pub(crate) fn restore(mut kind: c_int) {
        if kind != DEFERRED {
            // SAFETY: it is the thread's own setting.
            unsafe { pthread_setcanceltype(kind, &mut kind) };
        }
    }
}

/// Elsewhere, no thread is unwound.
#[cfg(not(target_os = "linux"))]
pub(crate) fn defer() -> std::ffi::c_int {
    0
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn restore(_: std::ffi::c_int) {}
