//! Whose bytes a wide codec reads and writes.

use core::fmt;
use core::str::FromStr;

use crate::Error;
use crate::gf::Symbols;

/// Whose parity a [`Codec`](super::Codec) computes. Each is a storage format, and never changes.
///
/// **A rebuild in the wrong format gives wrong bytes and no error.** Before you rebuild another system's shards,
/// [`verify`](super::Codec::verify) one of its intact stripes.
///
/// ```
/// use shardweave::wide::{Codec, Format};
///
/// let codec = Codec::with_format(2, 2, "leopard8".parse()?)?;
/// let mut stripe = [[1], [2], [0], [0]];
/// codec.encode_stripe(&mut stripe)?;
/// assert_eq!((codec.format(), stripe), (Format::Leopard8, [[1], [2], [0], [3]]));
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// That of the crate reed-solomon-simd, and the one to use for new data.
    #[default]
    ReedSolomonSimd,
    /// What klauspost/reedsolomon writes past 256 shards, or with `WithLeopardGF16`. Round m up to a power of two
    /// and add k: the sum may be 65,536.
    Leopard16,
    /// What Celestia and the crate leopard-codec write, and klauspost/reedsolomon with `WithLeopardGF`. Round m up
    /// to a power of two and add k: the sum may be 256. Shards may have an odd length.
    Leopard8,
    /// That of Polkadot's JAM. It takes the same shapes as the default.
    Jam,
}

impl Format {
    /// The name to store beside the shards: `reed-solomon-simd`, `leopard16`, `leopard8` or `jam`.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::ReedSolomonSimd => "reed-solomon-simd",
            Self::Leopard16 => "leopard16",
            Self::Leopard8 => "leopard8",
            Self::Jam => "jam",
        }
    }

    /// Every format, in the order of their numbers in C.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::ReedSolomonSimd, Self::Leopard16, Self::Leopard8, Self::Jam].into_iter()
    }

    #[inline]
    pub(super) fn symbols(self) -> Symbols {
        match self {
            Self::ReedSolomonSimd | Self::Leopard16 => Symbols::Split,
            Self::Leopard8 => Symbols::Bytes,
            Self::Jam => Symbols::Adjacent,
        }
    }

    pub(super) fn is_leopard(self) -> bool {
        matches!(self, Self::Leopard16 | Self::Leopard8)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Takes a [`name`](Format::name), in any letter case.
impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::all().find(|format| format.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::UnknownFormat { name: name.into() })
    }
}
