//! Making a codec takes tens of KiB of stack. No call can know that it has so much: a coroutine's stack may be an
//! array inside its thread's. So a thread is started for it, and ends before the call goes on.

type Job = Box<dyn FnOnce() + Send>;

/// Runs the job that `prepare` gives, and waits for it. It may do nothing instead. The job owns all that it uses,
/// because a signal handler may jump out of the wait.
#[cfg(unix)]
#[inline(never)]
pub(crate) fn run(prepare: &dyn Fn() -> Job) {
    use std::ffi::{c_int, c_void};
    use std::mem::MaybeUninit;
    use std::ptr::{null, null_mut};

    // Rust's own threads would register destructors, for which they take the dynamic linker's lock. A plugin's
    // constructor may be holding that, and waiting for our caller.
    extern "C" fn start(job: *mut c_void) -> *mut c_void {
        // SAFETY: it is the box from below, which this thread alone now has.
        unsafe { Box::from_raw(job.cast::<Job>())() };
        null_mut()
    }

    const CANCEL_DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };
    unsafe extern "C" {
        fn pthread_setcancelstate(state: c_int, old: *mut c_int) -> c_int;
    }

    let (mut alternate, mut thread) =
        (MaybeUninit::<libc::stack_t>::zeroed(), MaybeUninit::uninit());
    let ([mut all, mut mask], mut state) = ([MaybeUninit::uninit(); 2], 0);
    // SAFETY: each call writes only the variables that it is given, and each of those is read only after that.
    unsafe {
        // A signal handler may have interrupted `malloc`.
        libc::sigaltstack(null(), alternate.as_mut_ptr());
        if alternate.assume_init().ss_flags & libc::SS_ONSTACK != 0 {
            return;
        }
        // The new thread inherits this mask, and so never runs the program's handlers.
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), mask.as_mut_ptr());
        let job = Box::into_raw(Box::new(prepare()));
        let has_started = libc::pthread_create(thread.as_mut_ptr(), null(), start, job.cast()) == 0;
        if !has_started {
            drop(Box::from_raw(job));
        }
        // A collector may need to stop this thread while it waits.
        libc::pthread_sigmask(libc::SIG_SETMASK, mask.as_ptr(), null_mut());
        if has_started {
            pthread_setcancelstate(CANCEL_DISABLE, &mut state);
            libc::pthread_join(thread.assume_init(), null_mut());
            pthread_setcancelstate(state, &mut state);
        }
    }
}

#[cfg(not(unix))]
pub(crate) fn run(prepare: &dyn Fn() -> Job) {
    _ = std::thread::Builder::new().spawn(prepare()).map(std::thread::JoinHandle::join);
}
