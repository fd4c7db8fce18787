//! The inverse of a square Cauchy matrix is a Cauchy matrix with a factor on each row and column.
//!
//! Let G(z) be the product of z + y over the unknowns' points, divided by that of z + x over the
//! equations' points, without the factor that is zero. Each equation is multiplied by its G, and
//! each unknown divided by its own.

use alloc::vec::Vec;

use super::transform::Term;
use crate::gf::Symbols;
use crate::gf::extension::ORDER;
use crate::{Error, reserve};

/// Multiplies each term's factor by its share of the inverse.
pub(super) fn scale(
    symbols: Symbols,
    equations: &mut [Term],
    unknowns: &mut [Term],
) -> Result<(), Error> {
    let points = |terms: &[Term]| reserve::list(terms.iter().map(|term| term.point as usize));
    let sides = [points(unknowns)?, points(equations)?];
    let size =
        (sides.iter().flatten().fold(1, |bits, &point| bits | point) + 1).next_power_of_two();
    // A pair of terms takes about as long directly as a point takes by the transform.
    let table =
        (equations.len().pow(2) > size).then(|| convolve(symbols, &sides, size)).transpose()?;
    let log_g = |term: &Term| match &table {
        Some(table) => u32::from(table[term.point as usize]) % ORDER,
        None => {
            let [above, below] = sides.each_ref().map(|points| {
                let logs = points.iter().map(|point| symbols.log(point ^ term.point as usize));
                logs.sum::<u32>() % ORDER
            });
            (above + ORDER - below) % ORDER
        }
    };
    for term in equations {
        term.log_factor = (term.log_factor + log_g(term)) % ORDER;
    }
    for term in unknowns {
        term.log_factor = (term.log_factor + ORDER - log_g(term)) % ORDER;
    }
    Ok(())
}

/// The logarithm of G on the first `size` points. It is a convolution under XOR, which the
/// Walsh–Hadamard transform turns into a product.
fn convolve(
    symbols: Symbols,
    [above, below]: &[Vec<usize>; 2],
    size: usize,
) -> Result<Vec<u16>, Error> {
    let mut logs = reserve::list((0..size).map(|point| symbols.log(point) as u16))?;
    // Transforming twice multiplies by the size, and 2¹⁶ is 1.
    let (mut signs, one) = (reserve::table(0, size)?, ((1 << 16) / size) as u16);
    above.iter().for_each(|&point| signs[point] = one);
    below.iter().for_each(|&point| signs[point] = !one);
    walsh_hadamard(&mut logs);
    walsh_hadamard(&mut signs);
    for (log, sign) in logs.iter_mut().zip(signs) {
        let product = u32::from(*log) * u32::from(sign);
        *log = add(product as u16, (product >> 16) as u16);
    }
    walsh_hadamard(&mut logs);
    Ok(logs)
}

/// Modulo 2¹⁶ − 1, where the complement of a number is its negative.
#[inline]
fn add(a: u16, b: u16) -> u16 {
    let sum = a.wrapping_add(b);
    sum.wrapping_add(u16::from(sum < a))
}

fn walsh_hadamard(values: &mut [u16]) {
    for level in 0..values.len().ilog2() {
        for block in values.chunks_exact_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            left.iter_mut().zip(right).for_each(|(a, b)| (*a, *b) = (add(*a, *b), add(*a, !*b)));
        }
    }
}
