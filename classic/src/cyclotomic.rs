//! Cyclotomic cosets, minimal polynomials, and the factors of xⁿ − 1.

use alloc::vec;
use alloc::vec::Vec;

use crate::error::{check_code_len, require};
use crate::extension::Extension;
use crate::{Error, Field, Polynomial, Symbol};

/// The orbits of 0..n under multiplication by the field's size, each from its least member.
///
/// ```
/// use shardweave_classic::{Field, cyclotomic};
///
/// assert_eq!(cyclotomic::cosets(&Field::binary(), 7)?, [vec![0], vec![1, 2, 4], vec![3, 6, 5]]);
/// # Ok::<(), shardweave_classic::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::InvalidParameter`] unless n is at most 65,535, and coprime to that size.
pub fn cosets(field: &Field, n: usize) -> Result<Vec<Vec<usize>>, Error> {
    check_code_len(n)?;
    require("length", n, !n.is_multiple_of(field.characteristic()), "coprime to the field's size")?;
    let mut seen = vec![false; n];
    let mut cosets = Vec::new();
    for first in 0..n {
        let (mut coset, mut member) = (Vec::new(), first);
        while !seen[member] {
            seen[member] = true;
            coset.push(member);
            member = member * field.size() % n;
        }
        if !coset.is_empty() {
            cosets.push(coset);
        }
    }
    Ok(cosets)
}

/// The least monic polynomial over `base` that has `element`, of the field `extension`, for a root.
///
/// # Errors
///
/// [`Error::FieldMismatch`] or [`Error::InvalidParameter`].
pub fn minimal_polynomial(
    base: &Field,
    extension: &Field,
    element: Symbol,
) -> Result<Polynomial, Error> {
    extension.check_symbols(&[element])?;
    Ok(Extension::new(base, extension)?.minimal_polynomial(element))
}

/// The monic irreducible factors of xⁿ − 1, in the order of their cosets, each as often as it divides.
///
/// # Errors
///
/// [`Error::InvalidParameter`] if n is past 65,535, or the roots lie in no field of up to 2¹⁶ elements.
pub fn factors(field: &Field, n: usize) -> Result<Vec<Polynomial>, Error> {
    check_code_len(n)?;
    let mut simple = n;
    while simple.is_multiple_of(field.characteristic()) {
        simple /= field.characteristic();
    }
    let (extension, root) = Extension::splitting(field, simple)?;
    let factor =
        |coset: &Vec<usize>| extension.minimal_polynomial(extension.large.power(root, coset[0]));
    Ok(cosets(field, simple)?.iter().flat_map(|coset| vec![factor(coset); n / simple]).collect())
}
