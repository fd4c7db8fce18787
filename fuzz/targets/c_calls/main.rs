//! Sequences of C calls, valid and invalid. Each does just what the Rust API does with the same bytes,
//! or is refused and changes nothing. The calls on files give the original bytes or an error.

#![no_main]
#![allow(unsafe_code)]

extern crate codec as shardweave;

mod caller;
mod cd;
mod circ;
mod files;
mod media;
mod model;
mod progressive;
mod slices;
mod stripes;
#[path = "../support/mod.rs"]
mod support;
mod words;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let caller = &mut caller::Caller::new(support::Choices(input));
    match caller.choices.below(16) {
        0 => slices::matrix(caller),
        1 => words::codewords(caller),
        2 => words::flash(caller),
        3 => words::memory(caller),
        4 => circ::storage(caller),
        5 => cd::disc(caller),
        6 => slices::single(caller),
        7 => circ::for_damage(caller),
        13 => files::protect(&mut caller.choices),
        14 => files::read_shards(&mut caller.choices),
        15 => files::read_archive(&mut caller.choices),
        _ => stripes::codec(caller),
    }
});
