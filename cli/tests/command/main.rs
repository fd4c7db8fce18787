//! The built command, on real files: each case is a way that a tool can lose data.

#![cfg(unix)]

mod everyday;
mod folder;
mod harm;
mod mending;
mod rules;
mod scrubbing;
mod trees;
