//! See [`shardweave_fuzz::c_calls`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::c_calls::run(input));
