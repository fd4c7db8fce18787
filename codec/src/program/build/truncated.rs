//! The truncated FFT: a polynomial through the points 0 … k−1, for any k, and its values elsewhere.
//!
//! A plain inverse FFT needs a value on every point of a block, and so a power of two of them. Here the
//! coefficients from k on are known to be zero, and they make up for the values that are not known. A
//! butterfly ties four numbers together, and any two of them give the other two:
//!
//! ```text
//! complete(block, values on its first k points, coefficients from k on):
//!     if the left half has all its values:
//!         inverse FFT of the left half
//!         with the known high coefficients, that gives the right half's coefficients from k on
//!         complete(right half)
//!     otherwise:
//!         the known coefficients give the left half's from k on
//!         complete(left half)
//!         forward FFT of the right half
//!     undo the butterflies, for the block's own coefficients
//! ```
//!
//! That is the Vandermonde matrix as it stands. Any other scaled Cauchy matrix on the same points differs by a
//! factor on each input and each output.
//!
//! The recursion is from van der Hoeven, "The Truncated Fourier Transform and Applications", ISSAC 2004. Its
//! butterflies here are those of `gf::subspace`.

use alloc::vec::Vec;

use crate::gf::{self, subspace};
use crate::program::cauchy::{Cauchy, Shard};
use crate::program::straight::{Builder, Maybe, Program, Value};

/// If the inputs' points can be moved to 0 … k−1.
pub(crate) fn truncated(cauchy: &Cauchy, (rows, columns): (usize, usize)) -> Option<Program> {
    let shift = (0..256).find(|shift| (0..columns).all(|x| cauchy.inputs[x ^ shift].is_some()))?;
    let inputs: Vec<Shard> = (0..columns).filter_map(|x| cauchy.inputs[x ^ shift]).collect();
    let outputs: Vec<(usize, Shard)> =
        (columns..256).filter_map(|y| Some((y, cauchy.outputs[y ^ shift]?))).collect();
    let size = (outputs.last()?.0 + 1).next_power_of_two();

    // The polynomial is the sum of its values times w(y) / (w(x) · (y ⊕ x)), for this w.
    let weight =
        |point: usize| gf::product((0..columns).filter(|&x| x != point).map(|x| (x ^ point) as u8));
    let input_scale = |x: usize| gf::mul(inputs[x].scale, weight(x));
    let common = input_scale(0);
    let mut transform = Transform {
        builder: Builder::new(columns),
        inputs: (0..columns)
            .map(|x| (Value::from(inputs[x].index), gf::quotient(input_scale(x), common)))
            .collect(),
        outputs: alloc::vec![None; size],
        results: alloc::vec![None; rows],
    };
    for &(y, Shard { index, scale }) in &outputs {
        transform.outputs[y] =
            Some((usize::from(index), gf::quotient(gf::mul(scale, common), weight(y))));
    }
    let mut coefficients = alloc::vec![None; size];
    transform.complete(0, columns, &mut coefficients);

    let Transform { mut builder, mut results, .. } = transform;
    if let Some(Shard { index, scale }) = cauchy.infinity {
        // That row is the leading coefficient, and the FFT's basis polynomials are not monic.
        let levels = (0..8).filter(|level| (columns - 1) >> level & 1 == 1);
        let divisor = gf::product(levels.map(|level| subspace::vanishing(level, 1 << level)));
        let factor = gf::quotient(gf::mul(scale, common), divisor);
        results[usize::from(index)] = builder.times(factor, coefficients[columns - 1]);
    }
    builder.finish(results)
}

/// Each method works on the block of points from `point` that is as long as its slice.
struct Transform {
    builder: Builder,
    /// By point, with their scales.
    inputs: Vec<(Value, u8)>,
    outputs: Vec<Option<(usize, u8)>>,
    results: Vec<Maybe>,
}

fn twiddle(point: usize, half: usize) -> u8 {
    subspace::twiddle(half.ilog2() as usize, point)
}

impl Transform {
    /// From inputs on the first `known` points and the coefficients from `known` on, finds the other
    /// coefficients and the outputs.
    fn complete(&mut self, point: usize, known: usize, coefficients: &mut [Maybe]) {
        let half = coefficients.len() / 2;
        if known == 0 {
            return self.forward(point, &mut coefficients.to_vec());
        } else if known == coefficients.len() {
            return self.inverse(point, coefficients);
        }
        // The halves of the block have the coefficients `left` = low + twiddle · high, and left + high.
        let (twiddle, (low, high)) = (twiddle(point, half), coefficients.split_at_mut(half));
        let mut right = alloc::vec![None; half];
        if let Some(rest) = known.checked_sub(half) {
            self.inverse(point, low);
            (rest..half).for_each(|i| right[i] = self.builder.add(low[i], high[i]));
            self.complete(point + half, rest, &mut right);
            (0..rest).for_each(|i| high[i] = self.builder.add(low[i], right[i]));
            (0..half).for_each(|i| low[i] = self.builder.add_multiple(low[i], twiddle, high[i]));
        } else {
            let mut left = low.to_vec();
            (known..half)
                .for_each(|i| left[i] = self.builder.add_multiple(low[i], twiddle, high[i]));
            self.complete(point, known, &mut left);
            (0..half).for_each(|i| right[i] = self.builder.add(left[i], high[i]));
            self.forward(point + half, &mut right);
            (0..known).for_each(|i| low[i] = self.builder.add_multiple(left[i], twiddle, high[i]));
        }
    }

    fn inverse(&mut self, point: usize, values: &mut [Maybe]) {
        if let [value] = values {
            let (input, scale) = self.inputs[point];
            *value = self.builder.times(scale, Some(input));
            return;
        }
        let half = values.len() / 2;
        self.inverse(point, &mut values[..half]);
        self.inverse(point + half, &mut values[half..]);
        let twiddle = twiddle(point, half);
        (0..half).for_each(|at| self.builder.inverse2(values, at, half, twiddle));
    }

    fn forward(&mut self, point: usize, values: &mut [Maybe]) {
        let half = values.len() / 2;
        match self.outputs[point..point + values.len()] {
            [Some((output, scale))] => self.results[output] = self.builder.times(scale, values[0]),
            ref outputs if outputs.iter().all(Option::is_none) => {}
            _ => {
                let twiddle = twiddle(point, half);
                (0..half).for_each(|at| self.builder.forward2(values, at, half, twiddle));
                self.forward(point, &mut values[..half]);
                self.forward(point + half, &mut values[half..]);
            }
        }
    }
}
