//! Reading and writing files, without harm to those that are there.

mod access;
mod commit;
mod damage;
mod durable;
mod identity;
mod input;
mod lock;
mod mending;
mod output;
mod source;
mod staging;
#[cfg(windows)]
mod windows;

pub(crate) use commit::Commit;
pub(crate) use damage::Damage;
pub(crate) use durable::make_folder;
pub(crate) use identity::{Identity, folder_of, is_disk, is_standard_output, is_stored};
pub(crate) use input::{ArchiveInput, Input, progress};
pub(crate) use mending::Mending;
pub(crate) use output::Output;
pub(crate) use source::{Kind, Source};
pub(crate) use staging::TEMPORARY_SUFFIX;
