//! The roots of an error locator, by Berlekamp's trace algorithm.
//!
//! The trace of β·x is 0 at some roots and 1 at the others, so its greatest common divisor with the
//! locator splits that. Two roots differ in the trace for some β among the first m powers of α.

use super::logs::{LOG_ZERO, Logs, Terms};
use super::{MAX_DEGREE, MAX_ERRORS};

/// The logarithms of the roots of a monic polynomial, if it has as many as its degree, all different
/// and none zero.
pub(super) fn find<'r>(
    logs: &Logs,
    locator: &Terms,
    roots: &'r mut [u16; MAX_ERRORS],
) -> Option<&'r [u16]> {
    let roots = &mut roots[..locator.len - 1];
    match roots.len() {
        0..=2 => solve_small(logs, locator, roots),
        3..=8 => split_all::<8, 4>(logs, locator, roots),
        9..=24 => split_all::<24, 12>(logs, locator, roots),
        _ => split_all::<MAX_ERRORS, { MAX_ERRORS / 2 }>(logs, locator, roots),
    }?;
    roots.iter_mut().for_each(|root| *root = logs.log(*root));
    (!roots.contains(&LOG_ZERO)).then_some(roots)
}

fn solve_small(logs: &Logs, factor: &Terms, roots: &mut [u16]) -> Option<()> {
    match roots {
        [root] => *root = factor.terms[0],
        [first, second] => {
            [*first, *second] = logs.solve_quadratic(factor.terms[1], factor.terms[0])?
        }
        _ => {}
    }
    Some(())
}

/// For a degree up to `N`, which is twice `HALF`.
fn split_all<const N: usize, const HALF: usize>(
    logs: &Logs,
    locator: &Terms,
    roots: &mut [u16],
) -> Option<()> {
    let mut squares = [[LOG_ZERO; N]; MAX_DEGREE + 1];
    square_repeatedly::<N, HALF>(logs, locator, &mut squares);
    // x^(2^m) = x exactly if the roots are all in the field, and all different.
    if squares[logs.degree()] != squares[0] {
        return None;
    }
    let mut splitter =
        Splitter { logs, squares: &squares, degree: roots.len(), traces: [[0; N]; _], known: 0 };
    splitter.split(locator, 0, roots)
}

/// Fills row i with the logarithms of x^(2^i) modulo the locator.
fn square_repeatedly<const N: usize, const HALF: usize>(
    logs: &Logs,
    locator: &Terms,
    squares: &mut [[u16; N]],
) {
    let (degree, modulus) = (locator.len - 1, locator.logarithms(logs));
    // The even powers of x that a square has to reduce.
    let (mut reduced, mut power, first) = ([[0; N]; HALF], locator.terms, degree.div_ceil(2));
    for exponent in degree..2 * degree - 1 {
        if exponent % 2 == 0 {
            reduced[exponent / 2 - first]
                .iter_mut()
                .zip(&power[..degree])
                .for_each(|(log, &term)| *log = logs.log(term));
        }
        let mut below = 0;
        let carry = logs.log(power[degree - 1]);
        for (term, &c) in power[..degree].iter_mut().zip(&modulus.terms) {
            below = core::mem::replace(term, below ^ logs.product(carry, c));
        }
    }
    squares[0][1] = 0;
    for index in 0..logs.degree() {
        let mut square = [0; N];
        for (at, &term) in
            squares[index][..degree].iter().enumerate().filter(|&(_, &term)| term != LOG_ZERO)
        {
            match at.checked_sub(first) {
                None => square[2 * at] = logs.product(term, term),
                Some(row) => {
                    logs.add_multiple(&mut square[..degree], logs.doubled(term), &reduced[row])
                }
            }
        }
        squares[index + 1]
            .iter_mut()
            .zip(&square[..degree])
            .for_each(|(log, &term)| *log = logs.log(term));
    }
}

struct Splitter<'a, const N: usize> {
    logs: &'a Logs,
    squares: &'a [[u16; N]],
    degree: usize,
    /// The first `known` hold the trace of αⁱ·x modulo the whole locator.
    traces: [[u16; N]; MAX_DEGREE],
    known: usize,
}

impl<const N: usize> Splitter<'_, N> {
    /// `factor` is monic, and its roots agree in the traces before `first`.
    fn split(&mut self, factor: &Terms, first: usize, roots: &mut [u16]) -> Option<()> {
        if roots.len() <= 2 {
            return solve_small(self.logs, factor, roots);
        }
        for index in first..self.logs.degree() {
            let common = gcd(self.logs, self.trace(index), *factor);
            if (2..factor.len).contains(&common.len) {
                let (mut rest, mut quotient) =
                    (*factor, Terms { len: factor.len + 1 - common.len, ..Terms::ZERO });
                reduce(self.logs, &mut rest, &common, |power, log| {
                    quotient.terms[power] = self.logs.product(log, 0)
                });
                let (left, right) = roots.split_at_mut(common.len - 1);
                self.split(&common, index + 1, left)?;
                return self.split(&quotient, index + 1, right);
            }
        }
        None
    }

    fn trace(&mut self, index: usize) -> Terms {
        if index == self.known {
            let mut factor = index as u16;
            for square in &self.squares[..self.logs.degree()] {
                self.logs.add_multiple(&mut self.traces[index][..self.degree], factor, square);
                factor = self.logs.doubled(factor);
            }
            self.known += 1;
        }
        let mut trace = Terms { len: self.degree, ..Terms::ZERO };
        trace.terms[..N].copy_from_slice(&self.traces[index]);
        trace
    }
}

/// Monic. `b` must not be zero.
fn gcd(logs: &Logs, mut a: Terms, mut b: Terms) -> Terms {
    let (mut a, mut b) = (&mut a, &mut b);
    while b.len > 0 {
        reduce(logs, a, b, |_, _| {});
        core::mem::swap(&mut a, &mut b);
    }
    let scale = logs.ratio(0, logs.log(a.terms[a.len - 1]));
    a.terms[..a.len].iter_mut().for_each(|term| *term = logs.product(logs.log(*term), scale));
    *a
}

/// Leaves the remainder, and shows the logarithm of each term of the quotient with its power.
#[inline]
fn reduce(
    logs: &Logs,
    dividend: &mut Terms,
    divisor: &Terms,
    mut quotient: impl FnMut(usize, u16),
) {
    let (degree, divisor) = (divisor.len - 1, divisor.logarithms(logs));
    for power in (0..dividend.len.saturating_sub(degree)).rev() {
        let top = dividend.terms[power + degree];
        if top != 0 {
            let factor = logs.ratio(logs.log(top), divisor.terms[degree]);
            logs.add_multiple(&mut dividend.terms[power..power + degree], factor, &divisor.terms);
            quotient(power, factor);
        }
    }
    dividend.len = dividend.len.min(degree);
    dividend.trim();
}
