//! Which checks are evidence.
//!
//! A unit that is filled in with no check inherits the noise in its sources. Filled in again from
//! such units, the same noise can reach one stripe by several ways, and cancel there. A check with s
//! units to spare is sure to see s wrong ones, and sees more only if their errors are independent.

/// How far a unit may be from bytes that were read, with no check in between.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Provenance {
    Confirmed,
    /// As it was read, or filled in from confirmed units.
    Original,
    /// Filled in from such units. A word and a frame share only one unit, so no other unit of the
    /// crossing stripe has its sources, unless that is second-hand.
    FirstHand,
    SecondHand,
}

/// What decoding a stripe has shown.
#[derive(Clone, Copy)]
pub(super) enum Evidence {
    Sound,
    /// A check passed, but errors may have cancelled in it.
    Unsound,
    /// There was no check, and this is the worst of the sources.
    None(Provenance),
}

impl Evidence {
    /// From the units that were read, the parity that was left over, and how many it corrected.
    #[inline]
    pub(super) fn of(
        read: impl Iterator<Item = Provenance>,
        surplus: usize,
        corrected: usize,
    ) -> Self {
        let (worst, second_hand) = read.fold((Provenance::Confirmed, 0), |(worst, count), unit| {
            (worst.max(unit), count + usize::from(unit == Provenance::SecondHand))
        });
        // One unit's noise can be in all that are second-hand, and in one more.
        match surplus {
            0 => Self::None(worst),
            _ if second_hand == 0 || second_hand + corrected < surplus => Self::Sound,
            _ => Self::Unsound,
        }
    }

    #[inline]
    pub(super) fn is_check(self) -> bool {
        !matches!(self, Self::None(_))
    }

    /// What becomes of a unit of the stripe.
    #[inline]
    pub(super) fn apply(self, before: Provenance, written: bool) -> Provenance {
        match self {
            Self::Sound => Provenance::Confirmed,
            // The stripe that filled a unit in reads it again once it has passed a check.
            Self::Unsound if written || before == Provenance::FirstHand => Provenance::SecondHand,
            Self::None(Provenance::Confirmed) if written => Provenance::Original,
            Self::None(Provenance::Original) if written => Provenance::FirstHand,
            Self::None(_) if written => Provenance::SecondHand,
            Self::Unsound | Self::None(_) => before,
        }
    }
}
