//! The parity matrix for any choice of parity positions, in closed form.

use alloc::vec::Vec;

use crate::gf::{self, Place, mul, quotient};

/// A row for each of `outputs` and a column for each of `inputs`: the bytes at the outputs that
/// have the same syndromes as a 1 at the input, with as many syndromes as outputs.
pub(super) fn matrix(outputs: &[Place], inputs: &[Place]) -> Vec<u8> {
    // Lagrange interpolation through the outputs' points, in barycentric form.
    let weight = |place: &Place| {
        let gaps = outputs.iter().map(|output| output.point ^ place.point);
        mul(place.multiplier, gf::product(gaps.filter(|&gap| gap != 0)))
    };
    let is_output = |input: &Place| outputs.iter().any(|output| output.point == input.point);
    let columns: Vec<(u8, bool)> = inputs.iter().map(|x| (weight(x), is_output(x))).collect();

    let mut coefficients = Vec::with_capacity(outputs.len() * inputs.len());
    for output in outputs {
        let row_weight = weight(output);
        coefficients.extend(inputs.iter().zip(&columns).map(|(input, &(weight, is_output))| {
            match input.point ^ output.point {
                0 => quotient(input.multiplier, output.multiplier),
                _ if is_output => 0,
                gap => quotient(weight, mul(row_weight, gap)),
            }
        }));
    }
    coefficients
}
