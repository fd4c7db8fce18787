//! Archives: one file of CIRC volumes, each frame with a header. `docs/formats.md` has the format.
//!
//! A CIRC stream would end in a flush many times the burst's length. Volumes need none.

mod header;
mod probe;
mod protect;
mod reader;
mod records;
mod recover;
mod search;
mod shape;
mod volume;
mod window;

pub use header::ArchiveInfo;
pub use protect::ArchiveOptions;
pub use recover::Archive;
