//! See [`shardweave_fuzz::stripes`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::stripes::run(input));
