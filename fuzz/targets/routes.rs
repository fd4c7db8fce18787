//! See [`shardweave_fuzz::routes`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::routes::run(input));
