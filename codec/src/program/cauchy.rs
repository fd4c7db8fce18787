//! Recognises a Cauchy matrix with scaled rows and columns: a(i,j) = rᵢ·cⱼ / (yᵢ ⊕ xⱼ).
//!
//! The parity matrix of a generalised Reed-Solomon code has this form, and so has every matrix that
//! rebuilds some of its shards from others. Given a guess at the points x and y:
//!
//! ```text
//! take r₀ = 1, so that the first row gives each cⱼ = a(0,j) · (y₀ ⊕ xⱼ)
//! the first column then gives each rᵢ
//! check every other coefficient
//! ```

use alloc::vec::Vec;

use crate::gf::{self, MatrixView};

/// Where each input and output may sit in the field. A wrong guess costs speed, never bytes.
pub(crate) struct Points {
    pub(crate) inputs: Vec<u8>,
    pub(crate) outputs: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(crate) struct Shard {
    pub(crate) index: u8,
    pub(crate) scale: u8,
}

/// Shards by their points. All points are moved so that the first output's is zero, which keeps
/// their differences and turns many of the transform's constants to zero. That output's scale is 1.
pub(crate) struct Cauchy {
    pub(crate) inputs: [Option<Shard>; 256],
    pub(crate) outputs: [Option<Shard>; 256],
    /// A last row r·cⱼ, as in Jerasure's matrix.
    pub(crate) infinity: Option<Shard>,
}

impl Cauchy {
    pub(crate) fn recognise(matrix: MatrixView<'_>, points: &Points) -> Option<Self> {
        let origin = *points.outputs.first()?;
        let first_input = *points.inputs.first()?;
        let mut cauchy = Self { inputs: [None; 256], outputs: [None; 256], infinity: None };
        let column_scales: Vec<u8> = matrix
            .row(0)
            .iter()
            .zip(&points.inputs)
            .map(|(&a, &x)| gf::mul(a, x ^ origin))
            .collect();
        if column_scales.len() != matrix.columns() || points.outputs.len() != matrix.rows() {
            return None;
        }
        for (j, (&x, &scale)) in points.inputs.iter().zip(&column_scales).enumerate() {
            let shard = Shard { index: u8::try_from(j).ok()?, scale };
            let place = &mut cauchy.inputs[usize::from(x ^ origin)];
            if place.is_some() {
                return None;
            }
            *place = Some(shard);
        }
        for (i, &y) in points.outputs.iter().enumerate() {
            let (row, index, point) =
                (matrix.row(i), u8::try_from(i).ok()?, usize::from(y ^ origin));
            let ratio = gf::div(row[0], column_scales[0])?;
            let scale = gf::mul(ratio, y ^ first_input);
            let mut entries = row.iter().zip(&column_scales);
            let vacant = cauchy.inputs[point].is_none() && cauchy.outputs[point].is_none();
            if vacant
                && entries
                    .clone()
                    .zip(&points.inputs)
                    .all(|((&a, &c), &x)| gf::mul(a, x ^ y) == gf::mul(scale, c))
            {
                cauchy.outputs[point] = Some(Shard { index, scale });
            } else if i > 0
                && i + 1 == matrix.rows()
                && entries.all(|(&a, &c)| a == gf::mul(ratio, c))
            {
                cauchy.infinity = Some(Shard { index, scale: ratio });
            } else {
                return None;
            }
        }
        Some(cauchy)
    }
}
