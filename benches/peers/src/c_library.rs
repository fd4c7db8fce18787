//! shardweave through `libshardweave.so`, as a C program calls it.

use std::error::Error;
use std::ffi::c_void;
use std::ptr::{null, null_mut};

use crate::Buffers;

type Handle = *mut c_void;
type Array = *const *mut u8;
type NewBuiltIn = unsafe extern "C" fn(usize, usize, u32, u32, *const c_void, *mut Handle) -> i32;
type NewPlan =
    unsafe extern "C" fn(Handle, *const bool, usize, *const usize, usize, *mut Handle) -> i32;
type Product = unsafe extern "C" fn(Handle, Array, usize, Array, usize, usize) -> i32;
type Update =
    unsafe extern "C" fn(Handle, usize, usize, *mut u8, *mut u8, usize, Array, usize, usize) -> i32;
type UpdateDelta =
    unsafe extern "C" fn(Handle, usize, usize, *mut u8, usize, Array, usize, usize) -> i32;

/// Its entry points. The handles that it makes are never freed.
#[derive(Clone, Copy)]
pub struct CLibrary {
    new: NewBuiltIn,
    new_plan: NewPlan,
    encode: Product,
    verify: Product,
    rebuild: Product,
    update: Update,
    update_delta: UpdateDelta,
}

/// A codec or a plan, with the call to make on it.
#[derive(Clone, Copy)]
pub struct Call {
    handle: Handle,
    function: Product,
}

/// A codec. Its methods panic on a refusal.
#[derive(Clone, Copy)]
pub struct Codec {
    library: CLibrary,
    handle: Handle,
}

impl CLibrary {
    /// Finds it beside the running program.
    pub fn load() -> Result<Self, Box<dyn Error>> {
        let library = crate::load("shardweave")?;
        // SAFETY: these are the header's signatures.
        unsafe {
            Ok(Self {
                new: *library.get(b"shardweave_rs_new_with")?,
                new_plan: *library.get(b"shardweave_plan_new")?,
                encode: *library.get(b"shardweave_rs_encode")?,
                verify: *library.get(b"shardweave_rs_verify")?,
                rebuild: *library.get(b"shardweave_plan_rebuild")?,
                update: *library.get(b"shardweave_rs_update")?,
                update_delta: *library.get(b"shardweave_rs_update_delta")?,
            })
        }
    }

    /// A codec with the matrix of this number, MDS or not. Panics on a refusal.
    pub fn codec(self, k: usize, m: usize, matrix: u32) -> Codec {
        const ALLOW_NON_MDS: u32 = 1;
        let mut handle = null_mut();
        // SAFETY: the handle is writable, and no backend is the default one.
        assert_eq!(unsafe { (self.new)(k, m, matrix, ALLOW_NON_MDS, null(), &mut handle) }, 0);
        Codec { library: self, handle }
    }
}

impl Codec {
    /// `shardweave_rs_encode`.
    pub fn encode(self) -> Call {
        Call { handle: self.handle, function: self.library.encode }
    }

    /// `shardweave_rs_verify`, with the outputs for parity.
    pub fn verify(self) -> Call {
        Call { handle: self.handle, function: self.library.verify }
    }

    /// `shardweave_plan_rebuild`, on a new plan.
    pub fn rebuild(self, present: &[bool], wanted: &[usize]) -> Call {
        let (new, mut handle) = (self.library.new_plan, null_mut());
        // SAFETY: the codec is live, and each array has its count.
        let status = unsafe {
            new(
                self.handle,
                present.as_ptr(),
                present.len(),
                wanted.as_ptr(),
                wanted.len(),
                &mut handle,
            )
        };
        assert_eq!(status, 0);
        Call { handle, function: self.library.rebuild }
    }

    /// `shardweave_rs_update` of shard 0 from the first input to the second, `times` times.
    #[inline(never)]
    pub fn update(self, buffers: &mut Buffers<'_>, times: usize) {
        let (&[old, new], parity) = buffers.split() else { panic!("there must be two inputs") };
        let (update, len) = (self.library.update, buffers.len);
        for _ in 0..times {
            // SAFETY: the codec is live, and each buffer has `len` bytes.
            let status = unsafe {
                update(self.handle, 0, 0, old, new, len, parity.as_ptr(), parity.len(), len)
            };
            assert_eq!(status, 0);
        }
    }

    /// `shardweave_rs_update_delta` of shard 0 by the one input, `times` times.
    #[inline(never)]
    pub fn update_delta(self, buffers: &mut Buffers<'_>, times: usize) {
        let (&[delta], parity) = buffers.split() else { panic!("there must be one input") };
        let (update, len) = (self.library.update_delta, buffers.len);
        for _ in 0..times {
            // SAFETY: the codec is live, and each buffer has `len` bytes.
            let status = unsafe {
                update(self.handle, 0, 0, delta, len, parity.as_ptr(), parity.len(), len)
            };
            assert_eq!(status, 0);
        }
    }
}

impl Call {
    /// Makes it `times` times. Panics on a refusal.
    #[inline(never)]
    pub fn run(self, buffers: &mut Buffers<'_>, times: usize) {
        let ((inputs, outputs), len) = (buffers.split(), buffers.len);
        for _ in 0..times {
            // SAFETY: the handle is live, and each buffer has `len` bytes. Only outputs are written.
            let status = unsafe {
                (self.function)(
                    self.handle,
                    inputs.as_ptr(),
                    inputs.len(),
                    outputs.as_ptr(),
                    outputs.len(),
                    len,
                )
            };
            assert_eq!(status, 0);
        }
    }
}
