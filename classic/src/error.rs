//! The crate's one error type, and the limits on work.

use core::fmt;

pub(crate) const MAX_LEN: usize = 65_535;
pub(crate) const MAX_WORK: f64 = (1u64 << 30) as f64;
pub(crate) const MAX_ENTRIES: f64 = (1u64 << 20) as f64;

/// Why a call was refused. It has then changed nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A parameter or a symbol is outside its limits.
    #[non_exhaustive]
    InvalidParameter {
        /// Which one, in words, for messages.
        name: &'static str,
        /// The value given.
        value: usize,
        /// What it must be, in words, for messages.
        requirement: &'static str,
    },
    /// A word, row or buffer has the wrong length.
    #[non_exhaustive]
    Length {
        /// Which, in words, for messages.
        name: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        actual: usize,
    },
    /// Two fields are not the same, or the one does not lie within the other.
    #[non_exhaustive]
    FieldMismatch {
        /// The size of the first.
        first: usize,
        /// The size of the second.
        second: usize,
    },
    /// The job is past the [limits](crate#limits).
    #[non_exhaustive]
    TooMuchWork {
        /// What it is, in words, for messages.
        job: &'static str,
        /// The binary logarithm of its size, rounded up.
        needed_log2: u32,
        /// The same of the limit.
        limit_log2: u32,
    },
    /// No codeword lies within the decoder's reach.
    #[non_exhaustive]
    BeyondRepair {
        /// The most errors it corrects.
        radius: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidParameter { name, value, requirement } => {
                write!(f, "invalid {name} {value}: it must be {requirement}")
            }
            Self::Length { name, expected, actual } => {
                write!(f, "expected a {name} of length {expected}, got {actual}")
            }
            Self::FieldMismatch { first, second } => {
                write!(f, "this GF({first}) and this GF({second}) do not fit together")
            }
            Self::TooMuchWork { job, needed_log2, limit_log2 } => write!(
                f,
                "{job} has a size of about 2^{needed_log2}, and the limit is 2^{limit_log2}"
            ),
            Self::BeyondRepair { radius } => write!(f, "found no codeword within {radius} errors"),
        }
    }
}

impl core::error::Error for Error {}

pub(crate) fn require(
    name: &'static str,
    value: usize,
    valid: bool,
    requirement: &'static str,
) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::InvalidParameter { name, value, requirement }) }
}

pub(crate) fn check_len(name: &'static str, expected: usize, actual: usize) -> Result<(), Error> {
    if expected == actual { Ok(()) } else { Err(Error::Length { name, expected, actual }) }
}

pub(crate) fn check_code_len(len: usize) -> Result<(), Error> {
    require("code length", len, (1..=MAX_LEN).contains(&len), "from 1 to 65535")
}

/// `core` has no `powi`.
pub(crate) fn estimate_power(base: usize, exponent: usize) -> f64 {
    (0..exponent).map(|_| base as f64).product()
}

/// Sizes are estimates, in floating point so that they cannot overflow.
pub(crate) fn check_size(job: &'static str, size: f64, limit: f64) -> Result<(), Error> {
    // Rounded up: the exponent of the next smaller number, plus one.
    let log2 = |size: f64| (size.clamp(1.0, f64::MAX).next_down().to_bits() >> 52) as u32 - 1022;
    if size <= limit {
        Ok(())
    } else {
        Err(Error::TooMuchWork { job, needed_log2: log2(size), limit_log2: log2(limit) })
    }
}
