//! One field inside a larger one.

use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::error::require;
use crate::{Error, Field, Polynomial, Symbol};

#[derive(Clone, Debug)]
pub(crate) struct Extension {
    pub(crate) base: Field,
    pub(crate) large: Field,
    /// What each symbol of the base is in the large field, and the reverse.
    up: Vec<Symbol>,
    down: HashMap<Symbol, Symbol>,
}

impl Extension {
    pub(crate) fn new(base: &Field, large: &Field) -> Result<Self, Error> {
        let mismatch = Error::FieldMismatch { first: base.size(), second: large.size() };
        if base.characteristic() != large.characteristic()
            || !large.degree().is_multiple_of(base.degree())
        {
            return Err(mismatch);
        }
        // The base's α is a root of its modulus. In the same field, the least root is α itself.
        let modulus = Polynomial::of(large, base.modulus().to_vec());
        let root = large.elements().find(|&x| modulus.at(x) == 0).ok_or(mismatch)?;
        let up: Vec<Symbol> =
            base.elements().map(|a| base.log(a).map_or(0, |log| large.power(root, log))).collect();
        let down = up.iter().copied().zip(base.elements()).collect();
        Ok(Self { base: base.clone(), large: large.clone(), up, down })
    }

    /// The least field that has a primitive n-th root of unity, and that root.
    pub(crate) fn splitting(base: &Field, n: usize) -> Result<(Self, Symbol), Error> {
        require(
            "length",
            n,
            !n.is_multiple_of(base.characteristic()),
            "coprime to the field's size",
        )?;
        let sizes = core::iter::successors(Some(base.size()), |size| size.checked_mul(base.size()));
        let size =
            sizes.take_while(|&size| size <= 1 << 16).find(|size| (size - 1).is_multiple_of(n));
        let requirement = "a divisor of q^m - 1 for some q^m up to 65536";
        let size = size.ok_or(Error::InvalidParameter { name: "length", value: n, requirement })?;
        let large = if size == base.size() { base.clone() } else { Field::new(size)? };
        Self::with_root_of_unity(base, &large, n)
    }

    /// As `splitting`, in a given field.
    pub(crate) fn with_root_of_unity(
        base: &Field,
        large: &Field,
        n: usize,
    ) -> Result<(Self, Symbol), Error> {
        let order = large.size() - 1;
        require(
            "length",
            n,
            order.is_multiple_of(n),
            "a divisor of the root field's size, less one",
        )?;
        Ok((Self::new(base, large)?, large.exp(order / n)))
    }

    pub(crate) fn degree(&self) -> usize {
        self.large.degree() / self.base.degree()
    }

    pub(crate) fn up(&self, a: Symbol) -> Symbol {
        self.up[usize::from(a)]
    }

    pub(crate) fn down(&self, a: Symbol) -> Option<Symbol> {
        self.down.get(&a).copied()
    }

    fn conjugates(&self, a: Symbol) -> impl Iterator<Item = Symbol> {
        core::iter::successors(Some(a), |&a| Some(self.large.power(a, self.base.size())))
    }

    /// Its coordinates over the base, in the basis that is dual to the powers of α: its traces with them.
    pub(crate) fn coordinates(&self, a: Symbol) -> Vec<Symbol> {
        let large = &self.large;
        let trace = |a| self.conjugates(a).take(self.degree()).fold(0, |sum, a| large.plus(sum, a));
        (0..self.degree()).map(|i| self.down[&trace(large.times(a, large.exp(i)))]).collect()
    }

    pub(crate) fn minimal_polynomial(&self, a: Symbol) -> Polynomial {
        let roots =
            [a].into_iter().chain(self.conjugates(a).skip(1).take_while(|&other| other != a));
        let product = Polynomial::with_roots(&self.large, roots);
        Polynomial::of(&self.base, product.coefficients().iter().map(|c| self.down[c]).collect())
    }
}
