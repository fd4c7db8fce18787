//! Intel ISA-L 2.32.

use std::ffi::c_int;

#[cfg(feature = "isal-source")]
use erasure_isa_l_sys as _;

use crate::Buffers;

// Declared here so that the lints need no build of ISA-L. That crate's bindings also leave out the
// RAID functions and the per-instruction-set entry points.
unsafe extern "C" {
    fn gf_invert_matrix(matrix: *mut u8, inverse: *mut u8, size: c_int) -> c_int;
    fn ec_init_tables(k: c_int, rows: c_int, matrix: *mut u8, tables: *mut u8);
    #[cfg(target_arch = "x86_64")]
    fn ec_init_tables_base(k: c_int, rows: c_int, matrix: *mut u8, tables: *mut u8);
    fn ec_encode_data(
        len: c_int,
        k: c_int,
        rows: c_int,
        tables: *mut u8,
        data: *mut *mut u8,
        coding: *mut *mut u8,
    );
    fn ec_encode_data_update(
        len: c_int,
        k: c_int,
        rows: c_int,
        index: c_int,
        tables: *mut u8,
        data: *mut u8,
        coding: *mut *mut u8,
    );
    fn xor_gen(vects: c_int, len: c_int, array: *mut *mut u8) -> c_int;
    fn pq_gen(vects: c_int, len: c_int, array: *mut *mut u8) -> c_int;
    #[cfg(target_arch = "x86_64")]
    fn pq_gen_avx2(vects: c_int, len: c_int, array: *mut *mut u8) -> c_int;
    #[cfg(target_arch = "x86_64")]
    fn ec_encode_data_avx2(
        len: c_int,
        k: c_int,
        rows: c_int,
        tables: *mut u8,
        data: *mut *mut u8,
        coding: *mut *mut u8,
    );
}

type InitTables = unsafe extern "C" fn(c_int, c_int, *mut u8, *mut u8);
type Encode = unsafe extern "C" fn(c_int, c_int, c_int, *mut u8, *mut *mut u8, *mut *mut u8);
type Update = unsafe extern "C" fn(c_int, c_int, c_int, c_int, *mut u8, *mut u8, *mut *mut u8);
type Raid = unsafe extern "C" fn(c_int, c_int, *mut *mut u8) -> c_int;

/// ISA-L's entry points for one instruction set, which this CPU has.
#[derive(Clone, Copy)]
pub struct Isal {
    name: &'static str,
    init_tables: InitTables,
    encode: Encode,
    /// With the call that makes its tables.
    update: (InitTables, Update),
    xor_gen: Raid,
    pq_gen: Raid,
}

impl Isal {
    /// On whatever kernels ISA-L picks.
    pub fn best() -> Self {
        Self {
            name: "its own choice",
            init_tables: ec_init_tables,
            encode: ec_encode_data,
            update: (ec_init_tables, ec_encode_data_update),
            xor_gen,
            pq_gen,
        }
    }

    /// With encoding and `pq_gen` held to AVX2, if this CPU has it.
    pub fn avx2() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return Some(Self {
                name: "AVX2",
                init_tables: ec_init_tables_base,
                encode: ec_encode_data_avx2,
                pq_gen: pq_gen_avx2,
                ..Self::best()
            });
        }
        None
    }

    /// The entry points of `libshardweave_isal.so`.
    pub fn drop_in() -> Result<Self, Box<dyn std::error::Error>> {
        let library = crate::load("shardweave_isal")?;
        // SAFETY: that library has ISA-L's signatures.
        unsafe {
            let init_tables = *library.get(b"ec_init_tables")?;
            Ok(Self {
                name: "the drop-in",
                init_tables,
                encode: *library.get(b"ec_encode_data")?,
                update: (init_tables, *library.get(b"ec_encode_data_update")?),
                xor_gen: *library.get(b"xor_gen")?,
                pq_gen: *library.get(b"pq_gen")?,
            })
        }
    }

    /// Which instruction set it uses.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// `ec_init_tables`, for a matrix with `columns` columns, into `tables`.
    pub fn init_tables(self, matrix: &[u8], columns: usize, tables: &mut Vec<u8>) {
        fill_tables(self.init_tables, matrix, columns, tables);
    }

    /// As `init_tables`, for `update`.
    pub fn init_update_tables(self, matrix: &[u8], columns: usize, tables: &mut Vec<u8>) {
        fill_tables(self.update.0, matrix, columns, tables);
    }

    /// `ec_encode_data`, `times` times.
    #[inline(never)]
    pub fn encode(self, tables: &[u8], buffers: &mut Buffers<'_>, times: usize) {
        let (inputs, outputs) = buffers.split();
        assert_eq!(tables.len(), inputs.len() * outputs.len() * 32);
        let (len, k, rows) = (int(buffers.len), int(inputs.len()), int(outputs.len()));
        let (tables, inputs, outputs) =
            (tables.as_ptr().cast_mut(), inputs.as_ptr().cast_mut(), outputs.as_ptr().cast_mut());
        for _ in 0..times {
            // SAFETY: the tables fit the buffers, each of `len` bytes. Only the outputs are written.
            unsafe { (self.encode)(len, k, rows, tables, inputs, outputs) }
        }
        clean_registers();
    }

    /// `ec_encode_data_update` with the first input for column 0, `times` times.
    #[inline(never)]
    pub fn update(self, tables: &[u8], buffers: &mut Buffers<'_>, times: usize) {
        let (inputs, outputs) = buffers.split();
        let (k, rows) = (int(tables.len() / 32 / outputs.len()), int(outputs.len()));
        assert!(k > 0);
        let (len, input) = (int(buffers.len), inputs[0]);
        let (tables, outputs) = (tables.as_ptr().cast_mut(), outputs.as_ptr().cast_mut());
        for _ in 0..times {
            // SAFETY: the tables have a row for each output, and every buffer has `len` bytes. Only
            // the outputs are written.
            unsafe { (self.update.1)(len, k, rows, 0, tables, input, outputs) }
        }
        clean_registers();
    }

    /// `xor_gen` of the inputs and the one output, onto that output, `times` times. Panics unless
    /// all is aligned to 32 bytes.
    pub fn xor_in_place(self, buffers: &mut Buffers<'_>, times: usize) {
        let (_, &[output]) = buffers.split() else { panic!("there must be one output") };
        raid(self.xor_gen, &[&buffers.pointers[..], &[output]].concat(), buffers, times);
    }

    /// `pq_gen`, `times` times. Panics unless there are two outputs and all is aligned to 32 bytes.
    pub fn pq_gen(self, buffers: &mut Buffers<'_>, times: usize) {
        assert!(buffers.split().1.len() == 2);
        raid(self.pq_gen, &buffers.pointers, buffers, times);
    }
}

/// `array` holds pointers of `buffers`, and ends in as many of its outputs as `call` writes.
#[inline(never)]
fn raid(call: Raid, array: &[*mut u8], buffers: &Buffers<'_>, times: usize) {
    assert!(buffers.len.is_multiple_of(32) && buffers.is_aligned(32));
    let (count, len) = (int(array.len()), int(buffers.len));
    for _ in 0..times {
        // SAFETY: the buffers are aligned and `len` bytes long, and only outputs are written.
        assert_eq!(unsafe { call(count, len, array.as_ptr().cast_mut()) }, 0);
    }
    clean_registers();
}

fn fill_tables(call: InitTables, matrix: &[u8], columns: usize, tables: &mut Vec<u8>) {
    tables.resize(matrix.len() * 32, 0);
    let (k, rows) = (int(columns), int(matrix.len() / columns));
    // SAFETY: it reads whole rows of the matrix, and writes at most 32 bytes a coefficient.
    unsafe { call(k, rows, matrix.as_ptr().cast_mut(), tables.as_mut_ptr()) }
}

/// `gf_invert_matrix`, which destroys `matrix`. Panics if it is singular.
pub fn invert(matrix: &mut [u8], inverse: &mut [u8], size: usize) {
    assert!(Some(matrix.len()) == size.checked_mul(size) && inverse.len() == matrix.len());
    // SAFETY: both have size × size bytes.
    let status = unsafe { gf_invert_matrix(matrix.as_mut_ptr(), inverse.as_mut_ptr(), int(size)) };
    assert_eq!(status, 0);
}

/// ISA-L returns with the upper halves of the AVX registers in use, and the next SSE instruction
/// then stalls for longer than a small encode takes. That is not to be charged to anyone.
pub(crate) fn clean_registers() {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx") {
        // SAFETY: the CPU has AVX.
        unsafe { std::arch::x86_64::_mm256_zeroupper() }
    }
}

pub(crate) fn int(value: usize) -> c_int {
    value.try_into().expect("ISA-L counts in int")
}
