//! Shard files and archives, over the caller's functions for reading and writing.

mod archive;
mod callbacks;
mod report;
mod shards;

pub use archive::*;
pub use callbacks::*;
pub use report::*;
pub use shards::*;
