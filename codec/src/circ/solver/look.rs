//! What a frame's bytes show before any decoding.

/// How a frame looked when it arrived.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    /// The byte that filled all of it.
    pub(super) blank: Option<u8>,
    /// It is not blank, but one of its units is filled with a byte other than zero.
    pub(super) patchy: bool,
    pub(super) first_byte: Option<u8>,
    pub(super) last_byte: Option<u8>,
}

impl Look {
    pub(super) fn of(units: &[&mut [u8]], was_read: impl Fn(usize) -> bool) -> Self {
        let mut read = (0..units.len()).filter(|&lane| was_read(lane)).map(|lane| &*units[lane]);
        let blank = filler(read.clone());
        let is_patch = |unit: &[u8]| {
            unit[0] != 0
                && unit.get(1).is_none_or(|&next| next == unit[0])
                && filler([unit].into_iter()).is_some()
        };
        Self {
            blank,
            patchy: blank.is_none() && read.clone().any(is_patch),
            first_byte: read.clone().next().map(|unit| unit[0]),
            last_byte: read.next_back().map(|unit| unit[unit.len() - 1]),
        }
    }
}

/// The byte that fills all of `units`, if one does.
pub(super) fn filler<'a>(units: impl Iterator<Item = &'a [u8]>) -> Option<u8> {
    let mut units = units.peekable();
    let first = units.peek()?[0];
    // A unit is constant if it equals itself moved by one byte.
    units.all(|unit| unit[0] == first && unit[1..] == unit[..unit.len() - 1]).then_some(first)
}
