//! See [`shardweave_fuzz::cd`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::cd::run(input));
