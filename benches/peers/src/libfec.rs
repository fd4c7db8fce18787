//! Phil Karn's libfec: its general Reed-Solomon codec for bytes.

use std::ffi::{c_int, c_void};

#[link(name = "fec")]
unsafe extern "C" {
    fn init_rs_char(
        bits: c_int,
        poly: c_int,
        fcr: c_int,
        prim: c_int,
        roots: c_int,
        pad: c_int,
    ) -> *mut c_void;
    fn encode_rs_char(rs: *mut c_void, data: *const u8, parity: *mut u8);
    fn decode_rs_char(rs: *mut c_void, word: *mut u8, erasures: *mut c_int, count: c_int) -> c_int;
    fn free_rs_char(rs: *mut c_void);
}

/// One code.
pub struct Libfec {
    handle: *mut c_void,
    data_len: usize,
    word_len: usize,
}

impl Libfec {
    /// Panics if libfec refuses the parameters.
    pub fn new(
        polynomial: u16,
        first_root: u8,
        root_step: u8,
        data_len: u8,
        parity_len: u8,
    ) -> Self {
        let word_len = data_len.checked_add(parity_len).expect("at most 255 bytes");
        let [first, step, roots, pad] =
            [first_root, root_step, parity_len, 255 - word_len].map(c_int::from);
        // SAFETY: it takes only numbers, and checks them.
        let handle = unsafe { init_rs_char(8, polynomial.into(), first, step, roots, pad) };
        assert!(!handle.is_null());
        Self { handle, data_len: data_len.into(), word_len: word_len.into() }
    }

    /// Overwrites the parity at the word's end. Panics on a wrong length.
    pub fn encode(&self, word: &mut [u8]) {
        assert_eq!(word.len(), self.word_len);
        let (data, parity) = word.split_at_mut(self.data_len);
        // SAFETY: both have the code's lengths.
        unsafe { encode_rs_char(self.handle, data.as_ptr(), parity.as_mut_ptr()) }
    }

    /// Whether it could mend the word, with no erasures. Panics on a wrong length.
    pub fn decode(&self, word: &mut [u8]) -> bool {
        assert_eq!(word.len(), self.word_len);
        // SAFETY: the word has the code's length, and the list of erasures may be NULL.
        unsafe { decode_rs_char(self.handle, word.as_mut_ptr(), std::ptr::null_mut(), 0) >= 0 }
    }
}

impl Drop for Libfec {
    fn drop(&mut self) {
        // SAFETY: the handle came from `init_rs_char`, and is not used again.
        unsafe { free_rs_char(self.handle) }
    }
}
