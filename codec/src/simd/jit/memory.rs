//! Executable memory. It is written, and only then made executable and no longer writable.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicUsize};
use std::io::ErrorKind;

use memmap2::{Mmap, MmapMut};

/// The most code that may be mapped at once. Linux allows a process 65,530 mappings by default.
const MAX_BYTES: usize = 32 << 20;
const MAX_MAPPINGS: usize = 1024;

static BYTES: AtomicUsize = AtomicUsize::new(0);
static MAPPINGS: AtomicUsize = AtomicUsize::new(0);
/// Once the system has refused, it is not asked again.
static REFUSED: AtomicBool = AtomicBool::new(false);

pub(super) fn was_refused() -> bool {
    REFUSED.load(Relaxed)
}

/// Whether the limits leave room for another kernel, of any but the largest size.
pub(in crate::simd) fn has_room() -> bool {
    MAPPINGS.load(Relaxed) < MAX_MAPPINGS && BYTES.load(Relaxed) < MAX_BYTES - (256 << 10)
}

/// A share of the limits.
struct Share {
    bytes: usize,
}

impl Share {
    fn take(bytes: usize) -> Option<Self> {
        let before = (BYTES.fetch_add(bytes, Relaxed), MAPPINGS.fetch_add(1, Relaxed));
        Some(Self { bytes }).filter(|_| before.0 + bytes <= MAX_BYTES && before.1 < MAX_MAPPINGS)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        BYTES.fetch_sub(self.bytes, Relaxed);
        MAPPINGS.fetch_sub(1, Relaxed);
    }
}

pub(super) struct Executable {
    mapping: Mmap,
    _share: Share,
}

impl Executable {
    /// Unless that would pass the limits, or the system refuses.
    pub(super) fn new(code: &[u8]) -> Option<Self> {
        let share = Share::take(code.len()).filter(|_| !was_refused())?;
        let mut mapping = MmapMut::map_anon(code.len()).ok()?;
        mapping.copy_from_slice(code);
        #[cfg(target_arch = "aarch64")]
        publish(&mapping);
        match mapping.make_exec() {
            Ok(mapping) => Some(Self { mapping, _share: share }),
            Err(error) => {
                REFUSED.fetch_or(error.kind() != ErrorKind::OutOfMemory, Relaxed);
                None
            }
        }
    }

    pub(super) fn address(&self, offset: usize) -> *const u8 {
        self.mapping[offset..].as_ptr()
    }
}

/// Arm's instruction caches do not see stores by themselves.
#[cfg(target_arch = "aarch64")]
fn publish(code: &[u8]) {
    unsafe extern "C" {
        /// From the C compiler's runtime. It takes the lines' size from the CPU, and skips what that does not need.
        fn __clear_cache(start: *const u8, end: *const u8);
    }
    let core::ops::Range { start, end } = code.as_ptr_range();
    // SAFETY: Linux lets a program maintain the caches of its own memory, and no byte changes.
    unsafe { __clear_cache(start, end) }
}
