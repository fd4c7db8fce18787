//! The tests that other systems run, as modules of the library's own. Under an emulator they are then one build of
//! the kernels, and not two. `--cfg tests_in_library` asks for this.

#![allow(clippy::duplicate_mod, reason = "each has the common helpers as its own")]

#[path = "../backends.rs"]
mod backends;
#[path = "../checksums/main.rs"]
mod checksums;
#[path = "../codewords.rs"]
mod codewords;
#[path = "../correct.rs"]
mod correct;
#[path = "../encode.rs"]
mod encode;
#[path = "../jit.rs"]
mod jit;
#[path = "../rebuild.rs"]
mod rebuild;
#[path = "../remembered.rs"]
mod remembered;
#[path = "../vectors.rs"]
mod vectors;
#[path = "../wide.rs"]
mod wide;
#[path = "../wide_formats.rs"]
mod wide_formats;
