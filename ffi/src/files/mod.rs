//! Shard files and archives, over the caller's functions for reading and writing.

mod archive;
mod callbacks;
mod outcome;
mod shards;

pub use archive::*;
pub use callbacks::*;
pub use outcome::*;
pub use shards::*;
