//! The calls that name things, and choose backends and pools.

use std::ffi::{CStr, CString, c_char};
use std::ptr::null;

use shardweave::Backend;
use shardweave_c::*;

use super::caller::{Caller, Handle};
use crate::support;

/// # Safety
///
/// `pointer` must be a C string that lasts.
pub(crate) unsafe fn text(pointer: *const c_char) -> &'static str {
    // SAFETY: the caller vouches for it.
    unsafe { CStr::from_ptr(pointer) }.to_str().unwrap()
}

/// C's handle for some backend, and its twin.
pub(crate) fn some_backend(caller: &mut Caller<'_>) -> (*const shardweave_backend, Backend) {
    if caller.choices.one_in(2) {
        return (null(), Backend::detect().unwrap());
    }
    let (twin, mut backend) = (support::backend(&mut caller.choices), null());
    let name = CString::new(twin.name()).unwrap();
    // SAFETY: the name is a C string, and each call gets the backend that the last one gave.
    unsafe {
        assert_eq!(shardweave_backend_find(name.as_ptr(), &mut backend), SHARDWEAVE_OK);
        if !twin.allows_jit() {
            shardweave_backend_without_jit(backend, &mut backend);
        }
        shardweave_backend_bypass_cache(backend, twin.bypasses_cache(), &mut backend);
        assert_eq!(shardweave_backend_allows_jit(backend), twin.allows_jit());
        assert_eq!(shardweave_backend_bypasses_cache(backend), twin.bypasses_cache());
    }
    (backend, twin)
}

/// NULL more often than not, since threads are slow to start.
pub(crate) fn some_pool(caller: &mut Caller<'_>) -> Handle<shardweave_pool> {
    // SAFETY: `out` is NULL or writable.
    let new = |out| unsafe { shardweave_pool_new(2, out) };
    let pool =
        caller.choices.one_in(30).then(|| caller.create(new, shardweave_pool_free, |_| Some(())));
    pool.flatten().map_or(Handle::null(shardweave_pool_free), |(pool, ())| pool)
}

pub(crate) fn names(caller: &mut Caller<'_>) {
    let (index, status) = (caller.parameter(8), i32::from(caller.choices.byte()) - 1);
    let (listed, twin) = (shardweave_backend_available(index), Backend::available().nth(index));
    let name = CString::new(caller.choices.take(300)).unwrap_or_default();
    // SAFETY: the library's own strings last for good, and `name` is a C string.
    unsafe {
        assert_eq!((!listed.is_null()).then(|| text(listed)), twin.map(Backend::name));
        assert_eq!(text(shardweave_backend_name()), Backend::detect().unwrap().name());
        assert!(!text(shardweave_status_message(status)).is_empty());
        let parts = text(shardweave_version()).split('.').map(|part| part.parse::<u32>().unwrap());
        assert_eq!(parts.fold(0, |sum, part| sum * 1000 + part), shardweave_version_number());
        let is_found = shardweave_backend_find(name.as_ptr(), &mut null()) == SHARDWEAVE_OK;
        assert_eq!(is_found, Backend::by_name(&name.to_string_lossy()).is_ok());
        assert!(is_found || text(shardweave_last_error_message()).len() < 256);
    }
}
