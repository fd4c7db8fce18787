//! See [`shardweave_fuzz::wide`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::wide::run(input));
