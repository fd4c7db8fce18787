//! A code that is made again comes from the process's cache of routes.
//!
//! Keep this the only test here: a thread does without the cache while another one holds it.
#![cfg(jit)]

use shardweave::{Matrix, ReedSolomon};

#[test]
fn a_code_that_is_made_again_allocates_no_kernel() {
    let make = || ReedSolomon::with_matrix(13, 9, Matrix::Vandermonde).unwrap();
    let [first, again] = [(); 2].map(|()| allocation_counter::measure(|| drop(make())).bytes_total);
    assert!(again < first / 4, "{first} bytes, then {again}");
}
