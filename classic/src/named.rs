//! The codes that are a few lines each of the general pieces.
//!
//! They fail with [`Error::InvalidParameter`] where no such code exists, or it is too long.
//!
//! `[n, k, d]` means that a codeword has n symbols and a message k, and that any two codewords differ in at
//! least d. The field has q elements.

use alloc::vec;
use alloc::vec::Vec;

use crate::error::{MAX_WORK, check_size, estimate_power, require};
use crate::extension::Extension;
use crate::linear::check_linear_len;
use crate::{BlockCode, CyclicCode, Error, Field, Grs, LinearCode, Polynomial, Symbol};

/// The repetition code `[n, 1, n]`, which writes one symbol n times.
pub fn repetition(field: &Field, length: usize) -> Result<LinearCode, Error> {
    check_linear_len(length)?;
    Ok(LinearCode::from_generator(field, &[vec![1; length]])?.with_distance(length))
}

/// The parity code `[n, n − 1, 2]`: the words that sum to zero, with the check symbol last.
pub fn parity(field: &Field, length: usize) -> Result<LinearCode, Error> {
    Ok(repetition(field, length)?.dual()?.systematic().with_distance(2))
}

/// The Hamming code `[n, n − r, 3]`, with n = (qʳ − 1) / (q − 1) and r ≥ 2. Its check columns are those
/// whose first symbol other than zero is 1, in lexicographic order.
pub fn hamming(field: &Field, redundancy: usize) -> Result<LinearCode, Error> {
    let q = field.size();
    require("redundancy", redundancy, (2..=10).contains(&redundancy), "from 2 to 10")?;
    check_linear_len(
        (0..redundancy).fold(0usize, |len, _| len.saturating_mul(q).saturating_add(1)),
    )?;
    let columns: Vec<usize> =
        (0..redundancy as u32).flat_map(|place| q.pow(place)..2 * q.pow(place)).collect();
    let row = |place| columns.iter().map(|column| (column / q.pow(place) % q) as Symbol).collect();
    Ok(LinearCode::checked_by(
        field,
        columns.len(),
        (0..redundancy as u32).rev().map(row).collect(),
    )?
    .with_distance(3))
}

/// The binary extended Hamming code `[2ʳ, 2ʳ − r − 1, 4]`, which corrects one error and detects two.
pub fn extended_hamming(redundancy: usize) -> Result<LinearCode, Error> {
    Ok(hamming(&Field::binary(), redundancy)?.extend()?.with_distance(4))
}

/// The dual of the Hamming code. Every word but zero has the weight qʳ⁻¹.
pub fn simplex(field: &Field, dimension: usize) -> Result<LinearCode, Error> {
    Ok(hamming(field, dimension)?.dual()?.with_distance(field.size().pow(dimension as u32 - 1)))
}

/// The binary Golay code `[23, 12, 7]`.
pub fn golay() -> Result<CyclicCode, Error> {
    CyclicCode::new(&Polynomial::new(&Field::binary(), &[1, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 1])?, 23)
}

/// The binary extended Golay code `[24, 12, 8]`.
pub fn extended_golay() -> Result<LinearCode, Error> {
    golay()?.to_linear()?.extend()
}

/// The ternary Golay code `[11, 6, 5]`.
pub fn ternary_golay() -> Result<CyclicCode, Error> {
    CyclicCode::new(&Polynomial::new(&Field::new(3)?, &[2, 2, 1, 2, 0, 1])?, 11)
}

/// The ternary extended Golay code `[12, 6, 6]`.
pub fn extended_ternary_golay() -> Result<LinearCode, Error> {
    ternary_golay()?.to_linear()?.extend()
}

/// The quadratic-residue code `[n, (n + 1) / 2]`, for an odd prime n of which q is a quadratic residue. Of
/// the two such codes, which are equivalent, it is the one whose roots give the lesser sum Σ xʳ over the residues r.
pub fn quadratic_residue(field: &Field, length: usize) -> Result<CyclicCode, Error> {
    check_linear_len(length)?;
    check_size(
        "a quadratic-residue code",
        field.size() as f64 * estimate_power(length, 2),
        MAX_WORK,
    )?;
    let mut sum = vec![0; length];
    (1..length).for_each(|i| sum[i * i % length] = 1);
    let is_odd_prime = length > 2 && (2..length).all(|divisor| !length.is_multiple_of(divisor));
    let exists = is_odd_prime && sum[field.size() % length] == 1;
    // That sum takes one value of the field at the residues' roots, and another at the others'.
    let roots_of_unity = Polynomial::of(field, vec![1; length]);
    if exists {
        for value in field.elements() {
            sum[0] = field.minus(0, value);
            let generator = roots_of_unity.gcd(&Polynomial::of(field, sum.clone()))?;
            if generator.degree() == Some(length / 2) {
                return CyclicCode::new(&generator, length);
            }
        }
    }
    let requirement = "an odd prime of which the field's size is a quadratic residue";
    Err(Error::InvalidParameter { name: "length", value: length, requirement })
}

/// The binary Justesen code `[2m·N, m·K]`, with N = 2ᵐ − 1 and m ≤ 6: the Reed-Solomon code of dimension K,
/// whose symbol u at position i becomes the bits of (u, αⁱ·u).
pub fn justesen(degree: usize, outer_dimension: usize) -> Result<LinearCode, Error> {
    require("degree", degree, (1..=6).contains(&degree), "from 1 to 6")?;
    let (binary, field) = (Field::binary(), Field::new(1 << degree)?);
    let (outer, extension) = (
        Grs::reed_solomon(&field, field.size() - 1, outer_dimension)?,
        Extension::new(&binary, &field)?,
    );
    let inner = |position: usize| {
        let row = |power| {
            [power, power + position]
                .map(|exponent| extension.coordinates(field.exp(exponent)))
                .concat()
        };
        Ok(LinearCode::spanned_by(&binary, 2 * degree, (0..degree).map(row).collect())?
            .systematic())
    };
    let inner = (0..outer.length()).map(inner).collect::<Result<Vec<_>, Error>>()?;
    outer.to_linear()?.concatenate_each(&Vec::from_iter(&inner))
}
