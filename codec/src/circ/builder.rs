//! Configuring a storage code, and the ready-made ones.

use super::Circ;
use super::code::MAX_SPAN_LEN;
use crate::arguments::check_parameter;
use crate::{Backend, Error, MAX_SHARDS, ReedSolomon};

/// The settings for a [`Circ`], from [`Circ::builder`]. All but the backend decide the stored bytes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    data_units: usize,
    outer_parity: usize,
    inner_parity: usize,
    delay: Delay,
    unit_len: usize,
    backend: Option<Backend>,
}

#[derive(Clone, Copy, Debug)]
enum Delay {
    Frames(usize),
    ForBurst(usize),
}

impl Builder {
    /// Sets the parity units in a frame, p: so many lanes may be lost. The default is 4.
    pub fn inner_parity(self, inner_parity: usize) -> Self {
        Self { inner_parity, ..self }
    }

    /// Sets the frames from one unit of a word to the next, D, which is at least 1. The default is 4.
    pub fn delay(self, frames: usize) -> Self {
        Self { delay: Delay::Frames(frames), ..self }
    }

    /// Sets the delay to the least one whose [`Circ::burst_len`] is at least `bytes`.
    pub fn burst_len(self, bytes: usize) -> Self {
        Self { delay: Delay::ForBurst(bytes), ..self }
    }

    /// The bytes in a unit, at least 1. The default is 4096.
    pub fn unit_len(self, unit_len: usize) -> Self {
        Self { unit_len, ..self }
    }

    /// Uses this backend, whatever [`Backend::detect`] would choose.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Makes the code. It may have at most 256 lanes, and its shortest volume at most 16 GiB.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`], or an error of [`Backend::detect`].
    pub fn build(self) -> Result<Circ, Error> {
        let Self { data_units: k, outer_parity: q, inner_parity: p, unit_len, .. } = self;
        let lanes = k.saturating_add(q).saturating_add(p);
        check_parameter("number of data units", k, k > 0, "at least 1")?;
        check_parameter("outer parity", q, q > 0, "at least 1")?;
        check_parameter("number of lanes", lanes, lanes <= MAX_SHARDS, "at most 256")?;
        check_parameter("unit length", unit_len, unit_len > 0, "at least 1")?;
        let frame_len = unit_len.saturating_mul(lanes);
        let delay = match self.delay {
            Delay::Frames(frames) => frames,
            Delay::ForBurst(bytes) => (bytes.saturating_sub(1).div_ceil(frame_len) + 1).div_ceil(q),
        };
        check_parameter("delay", delay, delay > 0, "at least 1")?;
        let shortest = frame_len.saturating_mul(delay).saturating_mul(k + q);
        check_parameter(
            "shortest volume",
            shortest,
            shortest <= MAX_SPAN_LEN,
            "at most 16 GiB: lower the delay, the burst or the unit length",
        )?;

        let backend = self.backend.map_or_else(Backend::detect, Ok)?;
        // The inner code reads what the outer one has just written.
        let backend = backend.bypass_cache(false);
        let code = |data, parity| {
            ReedSolomon::builder(data, parity).backend(backend).build_for_len(usize::MAX)
        };
        Ok(Circ { outer: code(k, q)?, inner: code(k + q, p)?, delay, unit_len })
    }
}

/// The constructors have the errors of [`Builder::build`]. What each one chooses never changes.
impl Circ {
    /// Starts a code whose outer words have k data units and q parity units, at least 1 of each.
    pub fn builder(data_units: usize, outer_parity: usize) -> Builder {
        let delay = Delay::Frames(4);
        Builder { data_units, outer_parity, inner_parity: 4, delay, unit_len: 4096, backend: None }
    }

    /// The Compact Disc's shape over 4 KiB units: k = 24, q = 4, p = 4, D = 4. It adds 33%.
    pub fn standard() -> Result<Self, Error> {
        Self::builder(24, 4).build()
    }

    /// For one file on a sound medium: k = 58, q = 4, p = 2, D = 2, 4 KiB units. It adds 10%.
    pub fn light() -> Result<Self, Error> {
        Self::builder(58, 4).inner_parity(2).delay(2).build()
    }

    /// For twelve devices: k = 8, q = 2, p = 2, D = 8, 16 KiB units. It adds 50%.
    pub fn array() -> Result<Self, Error> {
        Self::builder(8, 2).inner_parity(2).delay(8).unit_len(16 << 10).build()
    }

    /// A code that survives so many lost lanes together with a burst of so many bytes.
    ///
    /// It has k = 24, q = 4 and 4 KiB units. p is one more than `lost_lanes`, and at least 2, so that
    /// the inner code can find a burst that is not flagged.
    pub fn for_damage(lost_lanes: usize, burst_len: usize) -> Result<Self, Error> {
        Self::builder(24, 4)
            .inner_parity(lost_lanes.saturating_add(1).max(2))
            .burst_len(burst_len)
            .build()
    }
}
