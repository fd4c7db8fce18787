//! `shardweave_backend`: which instruction set is in use.

use std::ffi::{CStr, CString, c_char};
use std::sync::OnceLock;

use codec::Backend;

use crate::buffers::Buffer;
use crate::status::*;

/// An instruction set that this CPU can run. It is static, and is never freed. Wherever one is
/// taken, NULL means the default: the fastest, unless the environment variable SHARDWEAVE_BACKEND
/// names another.
pub struct shardweave_backend {
    backend: Backend,
    name: CString,
}

/// Each backend with every choice of its two options.
fn all() -> &'static [[shardweave_backend; 4]] {
    static ALL: OnceLock<Vec<[shardweave_backend; 4]>> = OnceLock::new();
    let entry = |backend: Backend| shardweave_backend {
        backend,
        name: CString::new(backend.name()).unwrap_or_default(),
    };
    let choices = |backend: Backend| {
        let (cached, bypassing) = (backend.bypass_cache(false), backend.bypass_cache(true));
        [cached, cached.without_jit(), bypassing, bypassing.without_jit()].map(entry)
    };
    ALL.get_or_init(|| Backend::available().map(choices).collect())
}

fn entry(backend: Backend) -> Option<&'static shardweave_backend> {
    all().as_flattened().iter().find(|entry| entry.backend == backend)
}

pub(crate) fn name_of(backend: Option<Backend>) -> *const c_char {
    backend.and_then(entry).map_or(c"unavailable", |entry| &entry.name).as_ptr()
}

/// # Safety
///
/// `backend` must be NULL, or come from one of the calls below.
pub(crate) unsafe fn chosen(backend: *const shardweave_backend) -> Result<Backend, Refusal> {
    // SAFETY: such a pointer is to a static.
    Ok(unsafe { backend.as_ref() }.map_or_else(Backend::detect, |entry| Ok(entry.backend))?)
}

/// The default backend's name: "scalar", "ssse3", "avx2", "avx2-gfni", "avx512", "avx512-gfni", "neon"
/// or "simd128". If SHARDWEAVE_BACKEND names one that cannot be used, it is "unavailable", and making a
/// handle gives SHARDWEAVE_ERROR_BACKEND. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_backend_name() -> *const c_char {
    name_of(Backend::detect().ok())
}

/// The name of each backend that this CPU can run, fastest first from `index` 0; then NULL. The
/// strings are static.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_backend_available(index: usize) -> *const c_char {
    all().get(index).map_or(std::ptr::null(), |[entry, ..]| entry.name.as_ptr())
}

/// Sets `*out` to the backend with this name.
///
/// Errors: NULL_POINTER; BACKEND if there is none, or this CPU cannot run it.
///
/// # Safety
///
/// `name` must be a C string, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_backend_find(
    name: *const c_char,
    out: *mut *const shardweave_backend,
) -> shardweave_status {
    // SAFETY: neither is NULL, and the caller vouches for the rest.
    guard(|| unsafe {
        require(!name.is_null(), SHARDWEAVE_ERROR_NULL_POINTER)?;
        lend(Buffer::new(out, 1)?, Backend::by_name(&CStr::from_ptr(name).to_string_lossy())?)
    })
}

/// Sets `*out` to the same instruction set as `backend`, for handles that never generate machine
/// code. They run the static kernels, and give the same bytes.
///
/// Errors: NULL_POINTER, BACKEND.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_backend_without_jit(
    backend: *const shardweave_backend,
    out: *mut *const shardweave_backend,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe { lend(Buffer::new(out, 1)?, chosen(backend)?.without_jit()) })
}

/// Whether handles on this backend may generate machine code. That takes Linux and a backend other
/// than "ssse3" and "scalar". It is ruled out by shardweave_backend_without_jit, by the environment
/// variable SHARDWEAVE_JIT=0, and from the moment that the system refuses executable memory.
///
/// # Safety
///
/// `backend` must be NULL or a backend.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_backend_allows_jit(backend: *const shardweave_backend) -> bool {
    // SAFETY: the caller vouches for the backend.
    unsafe { chosen(backend) }.is_ok_and(Backend::allows_jit)
}

/// Sets `*out` to the same backend, for outputs that will not be read soon if `bypass` is set, because they
/// go to a disk or a network card. They are then written straight to memory, and the bytes are the same.
///
/// That is faster for stripes that are in no cache. It is slower if the outputs are already in the cache, or
/// if the CPU reads them next, as a checksum does.
///
/// It applies on x86-64 to the encodes and rebuilds of a shardweave_rs, and to shardweave_gf_mul_matrix, from
/// 4 KiB a shard. All outputs must start at the same offset in a 64-byte cache line, or they are written as
/// usual. It is off unless the environment variable SHARDWEAVE_BYPASS_CACHE is 1.
///
/// Errors: NULL_POINTER, BACKEND.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_backend_bypass_cache(
    backend: *const shardweave_backend,
    bypass: bool,
    out: *mut *const shardweave_backend,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe { lend(Buffer::new(out, 1)?, chosen(backend)?.bypass_cache(bypass)) })
}

/// Whether it was told to bypass the cache: see shardweave_backend_bypass_cache.
///
/// # Safety
///
/// `backend` must be NULL or a backend.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_backend_bypasses_cache(
    backend: *const shardweave_backend,
) -> bool {
    // SAFETY: the caller vouches for the backend.
    unsafe { chosen(backend) }.is_ok_and(Backend::bypasses_cache)
}

/// # Safety
///
/// `out` must be writable.
unsafe fn lend(out: Buffer<*const shardweave_backend>, backend: Backend) -> Result<(), Refusal> {
    let entry = entry(backend).ok_or(Refusal::Plain(SHARDWEAVE_ERROR_BACKEND))?;
    // SAFETY: the header's contract.
    unsafe { out.fill([std::ptr::from_ref(entry)]) };
    Ok(())
}
