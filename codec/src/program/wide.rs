//! The steps of a product in GF(2¹⁶), over rows of scratch memory.

use alloc::vec::Vec;

use crate::gf::extension::Element;

/// `row`, `to`, `from` and `addend` number scratch rows.
#[derive(Clone, Copy, Debug)]
pub(crate) enum WideStep {
    /// `ahead` is another input, which it asks the cache for. [`WideSteps::new`] chooses it.
    Load {
        input: u32,
        row: u32,
        factor: Element,
        adds: bool,
        ahead: u32,
    },
    /// `ahead` is another output, likewise.
    Store {
        output: u32,
        row: u32,
        factor: Element,
        ahead: u32,
    },
    /// `to` = `addend` + `factor` · `from`, on so many rows of each.
    Combine {
        to: u32,
        addend: Option<u32>,
        from: u32,
        rows: u32,
        factor: Element,
    },
    Clear {
        row: u32,
    },
    Butterflies(Butterflies),
}

/// One or two levels of the additive FFT, on `blocks` blocks that follow each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Butterflies {
    pub(crate) direction: Direction,
    /// The lower level joins rows that are 2^`level` apart.
    pub(crate) level: u8,
    /// With two, every constant must be in the subfield.
    pub(crate) two_levels: bool,
    pub(crate) blocks: u16,
    /// The first block's first point.
    pub(crate) point: u16,
    pub(crate) from: u32,
    pub(crate) to: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Direction {
    /// Coefficients to values.
    Forward,
    Inverse,
    /// Adds its results to the rows.
    InverseAdding,
}

/// Steps that stay within `rows` rows, and name only shards that exist.
pub(crate) struct WideSteps {
    list: Vec<WideStep>,
    rows: usize,
    /// The outputs, and the inputs.
    size: (usize, usize),
}

/// How many shards ahead a step asks for.
const LEAD: usize = 2;

impl WideSteps {
    /// Panics if a step names a shard that does not exist; the kernel's safety rests on that.
    pub(crate) fn new(mut list: Vec<WideStep>, size: (usize, usize)) -> Self {
        let (mut rows, [mut loads, mut stores]) = (0, [[0; LEAD]; 2]);
        let rotate = |later: &mut [u32; LEAD], shard: u32, count: usize| {
            assert!((shard as usize) < count);
            let furthest = later[LEAD - 1];
            *later =
                core::array::from_fn(|index| if index == 0 { shard } else { later[index - 1] });
            furthest
        };
        for step in list.iter_mut().rev() {
            let (first, count) = match step {
                WideStep::Load { input, row, ahead, .. } => {
                    *ahead = rotate(&mut loads, *input, size.1);
                    (*row, 1)
                }
                WideStep::Store { output, row, ahead, .. } => {
                    *ahead = rotate(&mut stores, *output, size.0);
                    (*row, 1)
                }
                &mut WideStep::Combine { to, addend, from, rows, .. } => {
                    (to.max(from).max(addend.unwrap_or(0)), u64::from(rows))
                }
                WideStep::Clear { row } => (*row, 1),
                WideStep::Butterflies(Butterflies {
                    level, two_levels, blocks, from, to, ..
                }) => {
                    assert!(*level < 16);
                    (*to.max(from), u64::from(*blocks) << (*level + 1 + u8::from(*two_levels)))
                }
            };
            rows = rows.max(u64::from(first) + count);
        }
        assert!(rows <= 1 << 18);
        Self { list, rows: rows as usize, size }
    }

    pub(crate) fn list(&self) -> &[WideStep] {
        &self.list
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.size
    }
}
