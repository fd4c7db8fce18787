//! Sequences of C calls, valid and invalid. Each does just what the Rust API does with the same bytes,
//! or is refused and changes nothing. The calls on files give the original bytes or an error.

#![allow(unsafe_code)]

mod backends;
mod caller;
mod cd;
mod checksums;
mod circ;
mod files;
mod media;
mod model;
mod plans;
mod progressive;
mod shards;
mod slices;
mod stripes;
mod vectored;
mod wide;
mod words;

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let caller = &mut caller::Caller::new(crate::support::Choices::new(input));
    match caller.choices.below(24) {
        0 => slices::matrix(caller),
        1 => words::codewords(caller),
        2 => words::flash(caller),
        3 => words::memory(caller),
        4 => circ::storage(caller),
        5 => cd::disc(caller),
        6 => slices::single(caller),
        7 => circ::for_damage(caller),
        8 => backends::names(caller),
        9..12 => wide::codec(caller),
        12 => checksums::signature(caller),
        13 => files::protect(&mut caller.choices),
        14 => files::read_shards(&mut caller.choices),
        15 => files::read_archive(&mut caller.choices),
        _ => stripes::codec(caller),
    }
}
