//! A signature of a shard that is linear over the field.
//!
//! The definition is a recurrence on bytes, which divides the shard by a polynomial g. Squaring is additive in
//! this field, so g¹²⁸ has the same few terms as g, each 128 times as far apart. Dividing by that is the same
//! recurrence on rows of 128 bytes, which SIMD can do. To finish, multiply by the surplus g¹²⁷ = g⁶⁴ · g³² ⋯ g.
//! Each factor halves the bytes that are needed, from the last 4,096 down to the last 32.

use core::fmt;

use crate::simd::Recurrence;
use crate::{Backend, Error, gf};

const LEN: usize = Recurrence::TERMS;
const ROW: usize = Recurrence::ROW;
/// Of x³² + x⁷ + x⁴ + x + 4, which is primitive. 4¹²⁸ is 2, which is the cheapest factor for the rows.
const TAPS: [usize; 3] = [1, 4, 7];
const FACTOR: u8 = 4;

/// Makes 32 bytes that stand for a whole shard, so that parity can be checked without moving shards.
///
/// The signatures of a stripe's shards are a stripe themselves. Each node signs its own shard, in pieces of any
/// length. [`verify`](crate::ReedSolomon::verify) on the signatures then checks the parity, and
/// [`correct`](crate::ReedSolomon::correct) names the wrong shard. That holds for every matrix of
/// [`ReedSolomon`](crate::ReedSolomon), but not for [wide](crate::wide) stripes.
///
/// ```
/// use shardweave::checksum::Signature;
///
/// let codec = shardweave::ReedSolomon::new(4, 2)?;
/// let mut shards = codec.split(&[7; 100_000])?;
/// codec.encode_stripe(&mut shards)?;
/// shards[2][999] ^= 1;
///
/// let mut signatures = Vec::new();
/// for shard in &shards {
///     let mut signature = Signature::new()?;
///     shard.chunks(4096).for_each(|piece| signature.update(piece));
///     signatures.push(signature.finish());
/// }
/// let correction = codec.correct(&mut signatures, &[true; 6])?;
/// assert!(correction.wrong_shards().eq([2]));
/// # Ok::<(), shardweave::Error>(())
/// ```
///
/// It notices every change that lies within 32 adjacent bytes, and every change of two bytes, however far apart.
/// So no two positions count alike, and swapped blocks show. It does not cover the length, since zeros at the start
/// add nothing: compare that too.
///
/// **It guards against accidents, and not forgery.** Anyone can make two shards with one signature.
///
/// # Definition
///
/// This will never change. For the bytes b₀, b₁ … of a shard, in the [field](crate::gf), and with zeros before the
/// first s, the signature is the last 32 of
///
/// ```text
/// s[i] = b[i] + s[i − 25] + s[i − 28] + s[i − 31] + 4 · s[i − 32]
/// ```
#[derive(Clone)]
pub struct Signature {
    backend: Backend,
    rows: Recurrence,
    /// The bytes since the last whole row.
    rest: [u8; ROW],
    rest_len: usize,
}

impl Signature {
    /// Starts a shard. It allocates nothing, and neither do the other calls.
    ///
    /// # Errors
    ///
    /// As [`Backend::detect`].
    pub fn new() -> Result<Self, Error> {
        Backend::detect().map(Self::with_backend)
    }

    /// Starts a shard on this backend. All give the same signature.
    #[must_use]
    pub fn with_backend(backend: Backend) -> Self {
        Self { backend, rows: Recurrence::new(TAPS), rest: [0; ROW], rest_len: 0 }
    }

    /// Takes the shard's next bytes.
    pub fn update(&mut self, mut bytes: &[u8]) {
        if self.rest_len > 0 {
            bytes = self.keep(bytes);
            if self.rest_len < ROW {
                return;
            }
            self.rows.extend(self.backend, &[self.rest]);
            self.rest_len = 0;
        }
        let (rows, rest) = bytes.as_chunks();
        self.rows.extend(self.backend, rows);
        self.keep(rest);
    }

    /// Adds what fits to the unfinished row, and returns the other bytes.
    fn keep<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let (kept, others) = bytes.split_at(bytes.len().min(ROW - self.rest_len));
        self.rest[self.rest_len..][..kept.len()].copy_from_slice(kept);
        self.rest_len += kept.len();
        others
    }

    /// The signature of the bytes so far. More may follow.
    #[must_use]
    pub fn finish(&self) -> [u8; 32] {
        let (mut terms, mut products) = ([0; (LEN + 1) * ROW], [0; LEN * ROW / 2]);
        let [older, newer] = self.rows.terms();
        terms[..older.len()].copy_from_slice(older);
        terms[older.len()..LEN * ROW].copy_from_slice(newer);
        terms[LEN * ROW..].copy_from_slice(&self.rest);

        // For the unfinished row, one more step of the recurrence is the same sum as a product with g.
        let mut terms = &mut terms[..LEN * ROW + self.rest_len];
        for spacing in (0..=ROW.ilog2()).rev().map(|power| 1 << power) {
            let products = &mut products[..terms.len() - LEN * spacing];
            let [a, b, c] = TAPS;
            let shifted = [0, a, b, c, LEN].map(|tap| &terms[tap * spacing..][..products.len()]);
            self.backend
                .mul_matrix(&[factor(spacing), 1, 1, 1, 1], shifted, [&mut *products])
                .expect("the lengths agree");
            terms[LEN * spacing..].copy_from_slice(products);
            terms = &mut terms[products.len()..];
        }
        core::array::from_fn(|index| terms[index])
    }
}

/// The constant term of g to this power of two.
fn factor(power: usize) -> u8 {
    (0..power.ilog2()).fold(FACTOR, |factor, _| gf::mul(factor, factor))
}

/// For `std::io::copy`. It never fails.
#[cfg(feature = "std")]
impl std::io::Write for Signature {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signature").field("backend", &self.backend).finish_non_exhaustive()
    }
}
