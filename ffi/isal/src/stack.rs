//! ISA-L needs about 1 KiB of stack, so its callers may be coroutines that have little more. Our
//! kernels and the making of a codec need up to 64 KiB, so they run on a stack of their own.

psm::psm_stack_manipulation! {
    yes {
        /// Runs `work` on this thread's spare stack, which its first call allocates.
        #[inline]
        pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
            /// Only the pages that are touched take memory. Unoptimised kernels need far more.
            const BYTES: usize = if cfg!(all(optimized, not(debug_assertions))) { 256 << 10 } else { 4 << 20 };
            #[repr(align(64))]
            struct Stack(#[expect(dead_code, reason = "it is used by address")] [u8; BYTES]);
            thread_local! {
                static SPARE: std::cell::Cell<Option<Box<std::mem::MaybeUninit<Stack>>>> = const { std::cell::Cell::new(None) };
            }

            // It is missing too while a call is using it, or while the thread is ending.
            let mut stack = SPARE.try_with(std::cell::Cell::take).ok().flatten().unwrap_or_else(Box::new_uninit);
            // SAFETY: the stack is aligned, large enough and ours alone. Nothing unwinds out of it.
            let result = unsafe {
                psm::on_stack(stack.as_mut_ptr().cast(), BYTES, || {
                    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|_| std::process::abort())
                })
            };
            _ = SPARE.try_with(|spare| spare.set(Some(stack)));
            result
        }
    }
    no {
        /// This system does not let a program change stacks.
        #[inline]
        pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
    }
}
