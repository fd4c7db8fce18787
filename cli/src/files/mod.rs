//! Reading and writing files, without harm to those that are there.

mod access;
mod commit;
mod durable;
mod identity;
mod input;
mod lock;
mod mending;
mod output;
mod rules;
mod source;
mod staging;
#[cfg(windows)]
mod windows;

pub(crate) use commit::Commit;
pub(crate) use durable::make_folder;
pub(crate) use identity::{
    Identity, file_system_of, folder_of, has_extension, has_our_extension, is_disk,
    is_standard_output, is_stored,
};
pub(crate) use input::{ArchiveInput, Input, progress};
pub(crate) use lock::{Lock, Locker};
pub(crate) use mending::Mending;
pub(crate) use output::Output;
pub(crate) use rules::{Examined, Role, set_aside};
pub(crate) use source::{Kind, Source, changed};
pub(crate) use staging::TEMPORARY_SUFFIX;
