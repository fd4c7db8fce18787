//! See [`shardweave_fuzz::codewords`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::codewords::run(input));
