//! The built command, on real files: each case is a way that a tool can lose data.

#![cfg(unix)]

mod everyday;
mod folder;
mod harm;
mod mending;
#[expect(dead_code)]
#[path = "../../../codec/tests/common/random.rs"]
mod random;
mod rules;
mod scrubbing;
mod trees;
