//! Sequences of C calls, valid and invalid. Each does just what the Rust API does with the same bytes,
//! or is refused and changes nothing.

#![no_main]
#![allow(unsafe_code)]

extern crate codec as shardweave;

mod caller;
mod cd;
mod circ;
mod model;
mod progressive;
mod slices;
mod stripes;
#[path = "../support/mod.rs"]
mod support;
mod words;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let caller = &mut caller::Caller::new(support::Choices(input));
    match caller.choices.below(13) {
        0 => slices::matrix(caller),
        1 => words::codewords(caller),
        2 => words::flash(caller),
        3 => words::memory(caller),
        4 => circ::storage(caller),
        5 => cd::disc(caller),
        6 => slices::single(caller),
        7 => circ::for_damage(caller),
        _ => stripes::codec(caller),
    }
});
