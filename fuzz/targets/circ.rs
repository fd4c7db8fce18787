//! See [`shardweave_fuzz::circ`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::circ::run(input));
