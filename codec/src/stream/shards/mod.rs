//! Shard files: k + m files, each with one block of every stripe. `docs/formats.md` has the format.
//!
//! `encoder` writes the format, and `stripe` and `mender` read it. They do no I/O. `options` and `set` drive them
//! over readers and writers, and `decoder` lets the caller do so.

mod decoder;
mod encoder;
mod header;
mod mender;
mod options;
mod reader;
mod set;
mod source;
mod stripe;

pub use decoder::{Need, ShardDecoder};
pub use encoder::ShardEncoder;
pub use header::{SetInfo, ShardHeader};
pub use options::{ShardOptions, Written};
pub use set::ShardSet;

/// Stripes in flight: one for each stage, and one to spare.
const BUFFERS: usize = 4;
