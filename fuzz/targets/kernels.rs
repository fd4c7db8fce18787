//! See [`shardweave_fuzz::kernels`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::kernels::run(input));
