//! What each fuzz target checks. It is a library, so that the seeds can also be replayed without libFuzzer.

extern crate codec as shardweave;

pub mod archives;
pub mod block_codes;
pub mod c_calls;
pub mod cd;
pub mod circ;
pub mod codewords;
pub mod kernels;
pub mod routes;
pub mod shard_files;
pub mod stripes;
pub mod wide;
// The seeds were found with the lowered limits of a fuzzing build, and mean something else without them.
#[cfg(all(test, fuzzing))]
mod replay;
mod support;
