//! The decoder of generalised Reed-Solomon codes, their subfield subcodes, and BCH codes.

use alloc::vec;
use alloc::vec::Vec;

use crate::extension::Extension;
use crate::{Error, Field, Polynomial, Symbol};

/// The words c over the base field with Σ cᵢ·uᵢ·xᵢˡ = 0 for each l below `count`.
#[derive(Clone, Debug)]
pub(crate) struct Checks {
    pub(crate) extension: Extension,
    /// The xᵢ, which are distinct, and the uᵢ, which are not zero.
    pub(crate) points: Vec<Symbol>,
    pub(crate) multipliers: Vec<Symbol>,
    pub(crate) count: usize,
}

impl Checks {
    pub(crate) fn radius(&self) -> usize {
        self.count / 2
    }

    pub(crate) fn row(&self, power: usize) -> impl Iterator<Item = Symbol> {
        let field = &self.extension.large;
        self.points
            .iter()
            .zip(&self.multipliers)
            .map(move |(&x, &u)| field.times(u, field.power(x, power)))
    }

    /// The codeword within the radius of `word`.
    pub(crate) fn correct(&self, word: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        let Extension { base, large: field, .. } = &self.extension;
        base.check_word("word", self.points.len(), word)?;
        let lifted: Vec<Symbol> = word.iter().map(|&symbol| self.extension.up(symbol)).collect();
        let syndromes: Vec<Symbol> =
            (0..self.count).map(|l| field.dot(&lifted, &Vec::from_iter(self.row(l)))).collect();

        // Reversed, so that zero can be a root: the locator is the product of z − x over the errors.
        let recurrence = shortest_recurrence(field, &syndromes);
        let (errors, refusal) =
            (recurrence.len() - 1, Error::BeyondRepair { radius: self.radius() });
        if errors > self.radius() {
            return Err(refusal);
        }
        let locator = Polynomial::of(field, recurrence.iter().rev().copied().collect());
        let roots: Vec<usize> =
            (0..word.len()).filter(|&at| locator.at(self.points[at]) == 0).collect();
        if roots.len() != errors {
            return Err(refusal);
        }
        let evaluator =
            (0..errors).rev().map(|i| field.dot(&recurrence, syndromes[..=i].iter().rev()));
        let evaluator = Polynomial::of(field, evaluator.collect());

        let mut codeword = word.to_vec();
        for &at in &roots {
            let (x, others) = (self.points[at], roots.iter().filter(|&&other| other != at));
            let divisor = others.fold(self.multipliers[at], |product, &other| {
                field.times(product, field.minus(x, self.points[other]))
            });
            let value =
                self.extension.down(field.over(evaluator.at(x), divisor)).ok_or(refusal.clone())?;
            codeword[at] = base.minus(codeword[at], value);
        }
        Ok(codeword)
    }
}

/// By Berlekamp and Massey's algorithm. It has one coefficient more than its order.
fn shortest_recurrence(field: &Field, sequence: &[Symbol]) -> Vec<Symbol> {
    let (mut current, mut previous, mut previous_miss, mut age) = (vec![1], vec![1], 1, 1);
    for index in 0..sequence.len() {
        let miss = field.dot(&current, sequence[..=index].iter().rev());
        if miss != 0 {
            let (before, order) = (current.clone(), current.len() - 1);
            current.resize(order.max(index + 1 - order) + 1, 0);
            field.add_multiple(
                &mut current[age..],
                field.minus(0, field.over(miss, previous_miss)),
                &previous,
            );
            if current.len() > before.len() {
                (previous, previous_miss, age) = (before, miss, 0);
            }
        }
        age += 1;
    }
    current
}
