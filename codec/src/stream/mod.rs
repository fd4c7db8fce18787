//! Whole files, or what comes through a pipe, as self-describing shard files or as one CIRC archive.
//!
//! Every block has a checksum, so damage becomes an erasure. Where that leaves too few blocks, the damaged
//! ones are corrected. The content's XXH3-128 hash confirms the result.
//!
//! [`ShardEncoder`] and [`ShardDecoder`] leave the I/O to you. Each call on a whole file overlaps reading, coding
//! and writing on two threads of its own, with a few buffers that it reuses. The threads have ended when it
//! returns.
//!
//! ```
//! use std::io::Cursor;
//! use shardweave::stream::{ShardHeader, ShardOptions, ShardSet};
//!
//! let mut files = vec![Cursor::new(Vec::new()); 6];
//! let info = ShardOptions::new(4, 2).encode(&b"any reader"[..], &mut files)?;
//!
//! let mut set = ShardSet::new(&info);
//! for mut file in files.into_iter().skip(2) {
//!     let header = ShardHeader::read(&mut file)?.expect("a shard file");
//!     set.add(header.index(), file)?;
//! }
//! let mut content = Vec::new();
//! let report = set.decode(&mut content)?;
//! assert!(content == b"any reader" && report.missing_shards() == [0, 1]);
//! # Ok::<(), shardweave::stream::Error>(())
//! ```

mod archive;
mod disk;
mod error;
mod format;
mod io;
mod patch;
mod pipeline;
mod report;
mod rescue;
mod shards;

pub use archive::{Archive, ArchiveInfo, ArchiveOptions};
pub use disk::DiskFile;
pub use error::Error;
pub use io::SkipUnreadable;
pub use patch::Patch;
pub use report::Report;
pub use shards::{
    Need, SetInfo, ShardDecoder, ShardEncoder, ShardHeader, ShardOptions, ShardSet, Written,
};
