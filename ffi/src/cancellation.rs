//! A thread that is cancelled is torn down from the system call that it waits in. That would leave our own threads
//! using its stack, and Rust's frames end the process if they meet it. So each call that can wait, or that runs
//! the caller's code, holds cancellation off. The others have nowhere that it could act.

/// Runs `work`, and leaves a cancellation that comes meanwhile to the thread's next wait after that.
#[cfg(all(unix, not(target_os = "android")))]
pub(crate) fn held_off<T>(work: impl FnOnce() -> T) -> T {
    use std::ffi::c_int;
    const DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };
    unsafe extern "C" {
        fn pthread_setcancelstate(state: c_int, old: *mut c_int) -> c_int;
    }
    let mut state = 0;
    // SAFETY: it writes only `state`.
    unsafe { pthread_setcancelstate(DISABLE, &mut state) };
    let result = work();
    // SAFETY: likewise.
    unsafe { pthread_setcancelstate(state, &mut state) };
    result
}

/// These systems cannot cancel a thread.
#[cfg(not(all(unix, not(target_os = "android"))))]
pub(crate) fn held_off<T>(work: impl FnOnce() -> T) -> T {
    work()
}
