//! See [`shardweave_fuzz::archives`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::archives::run(input));
