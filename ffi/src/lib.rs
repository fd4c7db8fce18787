//! The C interface of shardweave. `include/shardweave.h` is generated from this crate.
//!
//! # The header's contract
//!
//! It is the part that no call can check: each handle is live, each pointer is NULL or leads to as many
//! elements as its count says, and nothing else uses an output during the call. Each exported function
//! lists its own share under "Safety". A SAFETY comment that names the contract passes those same arguments on.

#![allow(unsafe_code, non_camel_case_types)]

mod backend;
mod bch;
mod buffers;
mod cancellation;
mod cd;
mod checksum_read;
mod checksum_write;
mod circ;
mod circ_stream;
mod codeword;
#[cfg(not(target_family = "wasm"))]
mod files;
mod gf;
mod last_error;
mod lists;
mod matrix;
mod overlap;
mod plan;
mod pointers;
mod pool;
mod progressive;
mod report;
mod rs;
mod rs_code;
mod rs_correct;
mod secded;
mod selection;
mod sieve;
mod signature;
mod status;
mod survivors;
mod unset;
mod vectored;
mod version;
mod wide;
mod wide_plan;
mod wide_workspace;

pub use backend::*;
pub use bch::*;
pub use cd::*;
pub use checksum_read::*;
pub use checksum_write::*;
pub use circ::*;
pub use circ_stream::*;
pub use codeword::*;
#[cfg(not(target_family = "wasm"))]
pub use files::*;
pub use gf::*;
pub use last_error::*;
pub use matrix::*;
pub use plan::*;
pub use pool::*;
pub use progressive::*;
pub use report::*;
pub use rs::*;
pub use rs_code::*;
pub use rs_correct::*;
pub use secded::*;
pub use signature::*;
pub use status::*;
pub use vectored::*;
pub use version::*;
pub use wide::*;
pub use wide_plan::*;
pub use wide_workspace::*;
