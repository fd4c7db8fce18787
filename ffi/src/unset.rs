//! C's bytes that may never have been set.
//!
//! Outputs are often fresh from `malloc`, and clearing them would cost a pass. Rust allows no `&mut [u8]` over
//! such memory. So the outputs of every call that has a form for `MaybeUninit` go that way, by
//! `pointers::blank`: encodes and rebuilds of either width, and matrix products.
//!
//! The other calls mix set and unset bytes in one buffer, as a codeword with room for its parity does, or a
//! volume with frames that were never read. Those buffers are [`settle`]d first. No call uses such a byte before
//! it has written it, and the C tests run under valgrind to see that.

/// Gives each byte that can be reached through `pointer` some value, as far as the compiler can know. It runs no
/// instruction. Optimising across the border with C could otherwise reveal that they have none.
#[inline(always)]
pub(crate) fn settle<T>(pointer: *mut T) -> *mut T {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: it is empty. Without `nomem` or `readonly`, it stands for code that may have written the bytes.
    unsafe {
        std::arch::asm!("/* {} */", in(reg) pointer, options(nostack, preserves_flags));
    }
    // Not every other target has inline assembly. This is the compiler's own form of the same.
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    std::hint::black_box(pointer);
    pointer
}
