//! Tables, and the products that take them.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use shardweave::{Backend, gf};

use crate::export::export;
use crate::product::Product;
use crate::{TABLE_LEN, backend, blank, count, read};

export! {
    /// Writes the table of `c`.
    [gf_vect_mul_init gf_vect_mul_init_base gf_vect_mul_init_gfni]
    (c: u8, table: *mut u8) {
        fill_tables(&[c], blank(table, TABLE_LEN));
    }

    /// Writes the tables of `rows` × `k` coefficients.
    [ec_init_tables ec_init_tables_base ec_init_tables_gfni]
    (k: c_int, rows: c_int, a: *const u8, tables: *mut u8) {
        let len = count(k) * count(rows);
        fill_tables(read(a, len), blank(tables, len * TABLE_LEN));
    }

    /// Overwrites `rows` outputs with the tables' matrix times `k` inputs.
    [ec_encode_data ec_encode_data_base ec_encode_data_sse ec_encode_data_avx ec_encode_data_avx2
     ec_encode_data_avx2_gfni ec_encode_data_avx512 ec_encode_data_avx512_gfni]
    (
        len: c_int, k: c_int, rows: c_int, tables: *const u8, data: *const *mut u8, coding: *const *mut u8
    ) {
        multiply(len, (tables, k, 0), read(data, count(k)), read(coding, count(rows)), false);
    }

    /// Adds input `index`'s share to `rows` outputs.
    [ec_encode_data_update ec_encode_data_update_base ec_encode_data_update_sse
     ec_encode_data_update_avx ec_encode_data_update_avx2 ec_encode_data_update_avx2_gfni
     ec_encode_data_update_avx512 ec_encode_data_update_avx512_gfni]
    (
        len: c_int, k: c_int, rows: c_int, index: c_int, tables: *const u8, data: *mut u8, coding: *const *mut u8
    ) {
        multiply(len, (tables, k, index), &[data], read(coding, count(rows)), true);
    }

    /// As `ec_encode_data`, for one output.
    [gf_vect_dot_prod gf_vect_dot_prod_base gf_vect_dot_prod_sse gf_vect_dot_prod_avx
     gf_vect_dot_prod_avx2 gf_vect_dot_prod_avx2_gfni gf_vect_dot_prod_avx512
     gf_vect_dot_prod_avx512_gfni]
    (
        len: c_int, k: c_int, tables: *const u8, sources: *const *mut u8, target: *mut u8
    ) {
        multiply(len, (tables, k, 0), read(sources, count(k)), &[target], false);
    }

    /// As `ec_encode_data_update`, for one output.
    [gf_vect_mad gf_vect_mad_base gf_vect_mad_sse gf_vect_mad_avx gf_vect_mad_avx2
     gf_vect_mad_avx2_gfni gf_vect_mad_avx512 gf_vect_mad_avx512_gfni]
    (
        len: c_int, k: c_int, index: c_int, tables: *const u8, source: *mut u8, target: *mut u8
    ) {
        multiply(len, (tables, k, index), &[source], &[target], true);
    }

    /// Multiplies one buffer by one table. Returns -1, having done nothing, unless `len` is a
    /// multiple of 32.
    [gf_vect_mul gf_vect_mul_base gf_vect_mul_sse gf_vect_mul_avx gf_vect_mul_avx2_gfni]
    (len: c_int, table: *const u8, source: *mut u8, target: *mut u8) -> c_int {
        if len % 32 != 0 {
            return -1;
        }
        multiply(len, (table, 1, 0), &[source], &[target], false);
        0
    }
}

/// As the two `ec_encode_data` calls, for a fixed number of outputs.
macro_rules! export_for_rows {
    ($($rows:literal: $products:tt $updates:tt)*) => {$(
        export! {
            /// As `ec_encode_data`, for as many outputs as its name says.
            $products(len: c_int, k: c_int, tables: *const u8, sources: *const *mut u8, targets: *const *mut u8) {
                multiply(len, (tables, k, 0), read(sources, count(k)), read(targets, $rows), false);
            }

            /// As `ec_encode_data_update`, for as many outputs as its name says.
            $updates(len: c_int, k: c_int, index: c_int, tables: *const u8, source: *mut u8, targets: *const *mut u8) {
                multiply(len, (tables, k, index), &[source], read(targets, $rows), true);
            }
        }
    )*};
}

export_for_rows! {
    2: [gf_2vect_dot_prod_sse gf_2vect_dot_prod_avx gf_2vect_dot_prod_avx2
        gf_2vect_dot_prod_avx2_gfni gf_2vect_dot_prod_avx512 gf_2vect_dot_prod_avx512_gfni]
       [gf_2vect_mad_sse gf_2vect_mad_avx gf_2vect_mad_avx2 gf_2vect_mad_avx2_gfni
        gf_2vect_mad_avx512 gf_2vect_mad_avx512_gfni]
    3: [gf_3vect_dot_prod_sse gf_3vect_dot_prod_avx gf_3vect_dot_prod_avx2
        gf_3vect_dot_prod_avx2_gfni gf_3vect_dot_prod_avx512 gf_3vect_dot_prod_avx512_gfni]
       [gf_3vect_mad_sse gf_3vect_mad_avx gf_3vect_mad_avx2 gf_3vect_mad_avx2_gfni
        gf_3vect_mad_avx512 gf_3vect_mad_avx512_gfni]
    4: [gf_4vect_dot_prod_sse gf_4vect_dot_prod_avx gf_4vect_dot_prod_avx2 gf_4vect_dot_prod_avx512
        gf_4vect_dot_prod_avx512_gfni]
       [gf_4vect_mad_sse gf_4vect_mad_avx gf_4vect_mad_avx2 gf_4vect_mad_avx2_gfni
        gf_4vect_mad_avx512 gf_4vect_mad_avx512_gfni]
    5: [gf_5vect_dot_prod_sse gf_5vect_dot_prod_avx gf_5vect_dot_prod_avx2 gf_5vect_dot_prod_avx512
        gf_5vect_dot_prod_avx512_gfni]
       [gf_5vect_mad_sse gf_5vect_mad_avx gf_5vect_mad_avx2 gf_5vect_mad_avx2_gfni
        gf_5vect_mad_avx512 gf_5vect_mad_avx512_gfni]
    6: [gf_6vect_dot_prod_sse gf_6vect_dot_prod_avx gf_6vect_dot_prod_avx2 gf_6vect_dot_prod_avx512
        gf_6vect_dot_prod_avx512_gfni]
       [gf_6vect_mad_sse gf_6vect_mad_avx gf_6vect_mad_avx2 gf_6vect_mad_avx512
        gf_6vect_mad_avx512_gfni]
}

fn fill_tables(coefficients: &[u8], tables: &mut [MaybeUninit<u8>]) {
    static TABLES: [[u8; TABLE_LEN]; 256] = {
        let mut tables = [[0; TABLE_LEN]; 256];
        let mut index = 0;
        while index < 256 * 16 {
            let (c, nibble) = (index / 16, index % 16);
            tables[c][nibble] = gf::mul(c as u8, nibble as u8);
            tables[c][16 + nibble] = gf::mul(c as u8, (nibble as u8) << 4);
            index += 1;
        }
        tables
    };
    let tables = tables.as_chunks_mut().0.iter_mut();
    tables
        .zip(coefficients)
        .for_each(|(table, &c)| *table = TABLES[usize::from(c)].map(MaybeUninit::new));
}

/// Multiplies by the tables' columns from `first` on. A row has `k` tables.
///
/// # Safety
///
/// There must be a table for each output and input, and each buffer must have `len` bytes.
#[inline(always)]
unsafe fn multiply(
    len: c_int,
    tables: (*const u8, c_int, c_int),
    inputs: &[*mut u8],
    outputs: &[*mut u8],
    add: bool,
) {
    let backend = backend();
    // SAFETY: the caller vouches for the tables and the buffers.
    unsafe {
        if !(add && try_update(backend, len, tables, inputs[0], outputs)) {
            run(backend, len, tables, inputs, outputs, add);
        }
    }
}

/// # Safety
///
/// As [`multiply`].
#[inline(never)]
unsafe fn try_update(
    backend: Backend,
    len: c_int,
    tables: (*const u8, c_int, c_int),
    input: *mut u8,
    outputs: &[*mut u8],
) -> bool {
    let inputs = &[input];
    // SAFETY: the caller vouches for the tables and the buffers.
    unsafe {
        // With the count known, the checks and the gathering are a few instructions each.
        let product = product(backend, len, tables, inputs, outputs);
        match outputs.len() {
            1 => product.try_update::<1>(),
            2 => product.try_update::<2>(),
            3 => product.try_update::<3>(),
            4 => product.try_update::<4>(),
            5 => product.try_update::<5>(),
            6 => product.try_update::<6>(),
            _ => false,
        }
    }
}

/// # Safety
///
/// As [`multiply`].
#[inline(never)]
unsafe fn run(
    backend: Backend,
    len: c_int,
    tables: (*const u8, c_int, c_int),
    inputs: &[*mut u8],
    outputs: &[*mut u8],
    add: bool,
) {
    // SAFETY: the caller vouches for the tables and the buffers.
    unsafe { product(backend, len, tables, inputs, outputs).run(add) }
}

/// # Safety
///
/// As [`multiply`], for as long as the result is used.
#[inline(always)]
unsafe fn product<'a>(
    backend: Backend,
    len: c_int,
    (tables, k, first): (*const u8, c_int, c_int),
    inputs: &'a [*mut u8],
    outputs: &'a [*mut u8],
) -> Product<'a, impl Fn(usize, usize) -> u8> {
    // SAFETY: the caller vouches for the tables. Entry 1 of each is its coefficient.
    let coefficient = move |row, column| unsafe {
        *tables.add((row * count(k) + count(first) + column) * TABLE_LEN + 1)
    };
    Product { backend, len: count(len), inputs, outputs, coefficient }
}
