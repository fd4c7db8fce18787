//! See [`shardweave_fuzz::block_codes`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::block_codes::run(input));
