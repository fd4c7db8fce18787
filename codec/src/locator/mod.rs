//! Errors-and-erasures decoding of a generalised Reed-Solomon code, for stripes and codewords alike.
//!
//! [`Locator`] takes one word. A [`Tray`] gathers many for the kernel that takes one in each lane.
//! Both find the one codeword that is within the limits, so they always agree.

mod single;
#[cfg(test)]
mod tests;
mod tray;

pub(crate) use single::{Errata, Locator};
pub(crate) use tray::Tray;
