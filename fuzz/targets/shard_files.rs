//! See [`shardweave_fuzz::shard_files`].

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| shardweave_fuzz::shard_files::run(input));
