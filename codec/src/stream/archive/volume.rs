//! One volume as it was read, and getting its content out of that.

use super::header::{Ending, Geometry};
use crate::circ::{Circ, Erasures, Report};
use crate::stream::rescue::{Block, State, rescue};
use crate::{Error, ReedSolomon, reserve};

/// Later rounds seldom gain anything, and each decodes the whole volume.
const MAX_ROUNDS: usize = 8;

#[derive(Default)]
pub(super) struct Volume {
    /// The number of its first frame.
    pub(super) first: u64,
    pub(super) frames: Vec<u8>,
    /// Of each unit, frame by frame.
    pub(super) states: Vec<State>,
    /// Only in the last volume.
    pub(super) ending: Option<Ending>,
    /// Without one, only the archive's ending tells whether it is the last.
    pub(super) has_header: bool,
    pub(super) content: Vec<u8>,
    pub(super) has_losses: bool,
    /// Whether this volume and all before it are whole.
    pub(super) is_whole: bool,
}

impl Volume {
    /// Fills `content`. The units that are not sound are erasures, and are corrected only if those are too many.
    pub(super) fn decode(&mut self, circ: &Circ, geometry: Geometry) -> Result<Report, Error> {
        let mut report = self.fill_erasures(circ)?;
        for _ in 0..MAX_ROUNDS {
            if report.lost().is_empty() || !self.correct_units(geometry)? {
                break;
            }
            report = self.fill_erasures(circ)?;
        }
        Ok(report)
    }

    fn fill_erasures(&mut self, circ: &Circ) -> Result<Report, Error> {
        let mut erasures = Erasures::new();
        for unit in (0..self.states.len()).filter(|&unit| self.states[unit] != State::Sound) {
            erasures.unit(unit / circ.lanes(), unit % circ.lanes());
        }
        circ.decode(&mut self.frames, &erasures, &mut self.content)
    }

    /// Word by word, and then frame by frame. Returns whether any became sound.
    fn correct_units(&mut self, geometry: Geometry) -> Result<bool, Error> {
        let Geometry { data_units: k, outer_parity: q, inner_parity: p, delay, unit_len } =
            geometry;
        let (lanes, frames) = (geometry.lanes(), self.frames.len() / geometry.frame_len());
        let (outer, inner) = (ReedSolomon::new(k, q)?, ReedSolomon::new(k + q, p)?);
        let units = self.frames.chunks_mut(unit_len).zip(&self.states);
        let mut units = reserve::list(units.map(|(bytes, &state)| Block { bytes, state }))?;
        let mut has_gained = false;
        for word in 0..frames {
            let places = (0..k + q).map(|lane| (word + lane * delay) % frames * lanes + lane);
            has_gained |= rescue(&outer, &mut units, &Vec::from_iter(places))?;
        }
        for frame in 0..frames {
            let places = frame * lanes..(frame + 1) * lanes;
            has_gained |= rescue(&inner, &mut units, &Vec::from_iter(places))?;
        }
        self.states.iter_mut().zip(units).for_each(|(state, unit)| *state = unit.state);
        Ok(has_gained)
    }
}
