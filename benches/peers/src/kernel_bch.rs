//! The Linux kernel's BCH, from the library that `scripts/build-kernel-bch` makes.

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null;

use libloading::{Library, library_filename};

type Init =
    unsafe extern "C" fn(m: c_int, t: c_int, polynomial: c_uint, swap_bits: bool) -> *mut c_void;
type Encode = unsafe extern "C" fn(*mut c_void, data: *const u8, len: c_uint, parity: *mut u8);
type Decode = unsafe extern "C" fn(
    *mut c_void,
    data: *const u8,
    len: c_uint,
    parity: *const u8,
    computed: *const u8,
    syndromes: *const c_uint,
    errors: *mut c_uint,
) -> c_int;

const MAX_ERRORS: usize = 64;

/// One code. It and its library are never freed.
pub struct KernelBch {
    handle: *mut c_void,
    parity_len: usize,
    encode: Encode,
    decode: Decode,
}

impl KernelBch {
    /// Over GF(2^`degree`). Fails if the library is not beside this program; panics if it refuses.
    pub fn new(degree: u8, max_errors: u8) -> Result<Self, Box<dyn std::error::Error>> {
        assert!(usize::from(max_errors) <= MAX_ERRORS);
        let path = std::env::current_exe()?.with_file_name(library_filename("kernel_bch"));
        let parity_len = (usize::from(degree) * usize::from(max_errors)).div_ceil(8);
        // SAFETY: the library has these signatures, and `bch_init` checks its numbers.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
            let handle =
                library.get::<Init>(b"bch_init")?(degree.into(), max_errors.into(), 0, false);
            assert!(!handle.is_null());
            Ok(Self {
                handle,
                parity_len,
                encode: *library.get(b"bch_encode")?,
                decode: *library.get(b"bch_decode")?,
            })
        }
    }

    /// Overwrites the parity. Panics on a wrong length.
    pub fn encode(&self, page: &[u8], parity: &mut [u8]) {
        assert_eq!(parity.len(), self.parity_len);
        parity.fill(0);
        // SAFETY: the parity has the code's length, and the handle stays on one thread.
        unsafe {
            (self.encode)(self.handle, page.as_ptr(), page.len() as c_uint, parity.as_mut_ptr())
        }
    }

    /// Whether it could mend the page and its parity. Panics on a wrong length.
    pub fn correct(&self, page: &mut [u8], parity: &mut [u8]) -> bool {
        assert_eq!(parity.len(), self.parity_len);
        let (len, mut errors) = (page.len(), [0; MAX_ERRORS]);
        // SAFETY: as above, and `errors` has room for all that the code can find.
        let count = unsafe {
            (self.decode)(
                self.handle,
                page.as_ptr(),
                len as c_uint,
                parity.as_ptr(),
                null(),
                null(),
                errors.as_mut_ptr(),
            )
        };
        for &bit in &errors[..count.max(0) as usize] {
            let at = bit as usize / 8;
            *(if at < len { &mut page[at] } else { &mut parity[at - len] }) ^= 1 << (bit % 8);
        }
        count >= 0
    }
}
