//! The environment variables. A switch is read only once.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Whoever sets one to anything but `1` is most likely to mean "off".
pub(super) struct Switch {
    name: &'static str,
    if_unset: bool,
    state: AtomicU8,
}

#[cfg(jit)]
pub(super) static JIT: Switch = Switch::new("SHARDWEAVE_JIT", true);
pub(super) static BYPASS_CACHE: Switch = Switch::new("SHARDWEAVE_BYPASS_CACHE", false);

const UNREAD: u8 = 0;
const ON: u8 = 1;
const OFF: u8 = 2;

impl Switch {
    const fn new(name: &'static str, if_unset: bool) -> Self {
        Self { name, if_unset, state: AtomicU8::new(UNREAD) }
    }

    pub(super) fn is_on(&self) -> bool {
        // Threads that race here read the same, so no lock is needed.
        if self.state.load(Relaxed) == UNREAD {
            let is_on = variable(self.name).map_or(self.if_unset, |value| value == "1");
            self.state.store(if is_on { ON } else { OFF }, Relaxed);
        }
        self.state.load(Relaxed) == ON
    }
}

/// Its value without the space around it, unless that is empty. Without `std` there is none.
pub(super) fn variable(_name: &str) -> Option<alloc::string::String> {
    #[cfg(feature = "std")]
    if let Some(value) = std::env::var_os(_name) {
        return Some(value.to_string_lossy().trim().to_owned()).filter(|value| !value.is_empty());
    }
    None
}
