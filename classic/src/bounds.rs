//! Bounds on the dimension k of a linear code of length n and distance d over GF(q).
//!
//! Each fails with [`Error::InvalidParameter`] unless 2 ≤ q ≤ 2¹⁶ and 1 ≤ d ≤ n ≤ 4,096.
//!
//! ```
//! use shardweave_classic::bounds;
//!
//! assert_eq!(bounds::hamming(2, 23, 7)?, 12);
//! assert_eq!(bounds::gilbert_varshamov(2, 23, 7)?, 7);
//! # Ok::<(), shardweave_classic::Error>(())
//! ```

use num_bigint::BigInt;

use crate::Error;
use crate::error::require;

/// No code has a larger k, or the spheres around its words would overlap.
pub fn hamming(q: usize, n: usize, d: usize) -> Result<usize, Error> {
    check(q, n, d)?;
    Ok(n - digits(q, &(sphere(q, n, (d - 1) / 2) - 1)))
}

/// No code has a larger k than n − d + 1.
pub fn singleton(q: usize, n: usize, d: usize) -> Result<usize, Error> {
    check(q, n, d).map(|()| n - d + 1)
}

/// No code has a larger k, since d is at most the mean distance between its words. Where d is no more
/// than (1 − 1/q)·n, it is applied to the longest shortened code for which d is more.
pub fn plotkin(q: usize, n: usize, d: usize) -> Result<usize, Error> {
    check(q, n, d)?;
    let short = n.min((q * d - 1) / (q - 1));
    let words = q * d / (q * d - (q - 1) * short);
    Ok(n - short + words.ilog(q) as usize)
}

/// A code with this k exists, since a parity-check matrix can be built column by column.
pub fn gilbert_varshamov(q: usize, n: usize, d: usize) -> Result<usize, Error> {
    check(q, n, d)?;
    Ok(d.checked_sub(2).map_or(n, |radius| n - digits(q, &sphere(q, n - 1, radius))))
}

fn check(q: usize, n: usize, d: usize) -> Result<(), Error> {
    require("field size", q, (2..=1 << 16).contains(&q), "from 2 to 65536")?;
    require("length", n, n <= 4096, "at most 4096")?;
    require("distance", d, (1..=n).contains(&d), "from 1 to the length")
}

/// The words within `radius` of a given one.
pub(crate) fn sphere(q: usize, n: usize, radius: usize) -> BigInt {
    let shells = (0..radius.min(n)).scan(BigInt::from(1), |shell, w| {
        *shell = &*shell * ((n - w) * (q - 1)) / (w + 1);
        Some(shell.clone())
    });
    shells.sum::<BigInt>() + 1
}

/// The least r with qʳ > `value`.
fn digits(q: usize, value: &BigInt) -> usize {
    core::iter::successors(Some(BigInt::from(1)), |power| Some(power * q))
        .take_while(|power| power <= value)
        .count()
}
