//! Damage that is known before decoding.

use alloc::vec::Vec;
use core::ops::Range;

use super::Circ;
use crate::arguments::{check_below, check_parameter};
use crate::{Error, reserve};

/// The parts of a volume that are known to be missing or wrong. They may overlap.
///
/// A flagged unit costs half the parity of one that has to be found, and is never read.
///
/// ```
/// let mut erasures = shardweave::circ::Erasures::new();
/// erasures.lane(3).frames(40..56).unit(7, 0);
/// ```
#[derive(Clone, Debug)]
pub struct Erasures(
    /// An error once there was no memory for a part. Decoding then gives that.
    Result<Vec<Part>, Error>,
);

impl Default for Erasures {
    fn default() -> Erasures {
        Self(Ok(Vec::new()))
    }
}

#[derive(Clone, Debug)]
enum Part {
    Lane(usize),
    Frames(Range<usize>),
    Unit { frame: usize, lane: usize },
    Bytes(Range<usize>),
}

impl Erasures {
    /// An empty list: nothing is known to be damaged.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds this lane's unit of every frame.
    pub fn lane(&mut self, lane: usize) -> &mut Self {
        self.add(Part::Lane(lane))
    }

    /// Adds every unit of these frames.
    pub fn frames(&mut self, frames: Range<usize>) -> &mut Self {
        self.add(Part::Frames(frames))
    }

    /// Flags one unit as damaged.
    pub fn unit(&mut self, frame: usize, lane: usize) -> &mut Self {
        self.add(Part::Unit { frame, lane })
    }

    /// Adds every unit that these bytes touch, with the frames back to back.
    pub fn bytes(&mut self, bytes: Range<usize>) -> &mut Self {
        self.add(Part::Bytes(bytes))
    }

    fn add(&mut self, part: Part) -> &mut Self {
        if let Ok(parts) = &mut self.0
            && let Err(error) = reserve::push(parts, part)
        {
            self.0 = Err(error);
        }
        self
    }

    /// Calls `erase` with the number of each unit, counted frame by frame.
    pub(super) fn visit(
        &self,
        circ: &Circ,
        frames: usize,
        mut erase: impl FnMut(usize),
    ) -> Result<(), Error> {
        let (lanes, len) = (circ.lanes(), circ.unit_len);
        for part in self.0.as_ref().map_err(Error::clone)? {
            let (units, step) = match part {
                Part::Frames(range) | Part::Bytes(range) if range.is_empty() => {
                    let requirement = "no more than its end: give a range that wraps as two";
                    check_parameter(
                        "start of an erased range",
                        range.start,
                        range.start == range.end,
                        requirement,
                    )?;
                    continue;
                }
                &Part::Lane(lane) => {
                    check_below("lane", lane, lanes)?;
                    (lane..frames * lanes, lanes)
                }
                Part::Frames(range) => {
                    check_below("frame", range.end - 1, frames)?;
                    (range.start * lanes..range.end * lanes, 1)
                }
                &Part::Unit { frame, lane } => {
                    check_below("frame", frame, frames)?;
                    check_below("lane", lane, lanes)?;
                    (frame * lanes + lane..frame * lanes + lane + 1, 1)
                }
                Part::Bytes(range) => {
                    check_below("byte", range.end - 1, frames * circ.frame_len())?;
                    (range.start / len..range.end.div_ceil(len), 1)
                }
            };
            units.step_by(step).for_each(&mut erase);
        }
        Ok(())
    }
}
