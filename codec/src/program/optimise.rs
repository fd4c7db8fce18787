//! Makes a program cheaper by two local changes, each kept only if it lowers the count of instructions.
//!
//! ```text
//! writing a sum into its users      t = a + b;  u = t + b      becomes   u = a
//! moving a factor across a sum      t = 7a + 7b;  u = t / 7    becomes   t = a + b;  u = t
//! ```
//!
//! Between them they merge a scale with its neighbour, cancel a term that is added twice, and gather
//! XORs in threes.

use alloc::vec::Vec;

use super::straight::{Builder, Program, Sum, Term, Users, Value, inputs};
use super::{Machine, Multiplier};
use crate::gf;

const MAX_ROUNDS: usize = 4;
/// A value with more users is left as it is.
const MAX_USERS: usize = 4;

impl Program {
    /// Roughly its instructions, apart from those that move shards and spills.
    pub(crate) fn weight(&self, machine: &Machine) -> usize {
        Scales::new(machine, self).total as usize
    }

    pub(crate) fn optimised(mut self, machine: &Machine) -> Option<Self> {
        for _ in 0..MAX_ROUNDS {
            let (users, scales) = (Users::of(&self), Scales::new(machine, &self));
            let mut is_output = alloc::vec![false; self.values()];
            self.outputs.iter().for_each(|&output| is_output[output as usize] = true);
            let mut optimiser =
                Optimiser { first: self.inputs, sums: &mut self.sums, scales, has_changed: false };
            // A change alters the users only of earlier values, so the lists hold for this round.
            for (value, is_output) in is_output.into_iter().enumerate().skip(optimiser.first) {
                let users = users.get(value);
                if !is_output
                    && users.len() <= MAX_USERS
                    && !optimiser.dissolve(value as Value, users)
                {
                    optimiser.rescale(value as Value, users);
                }
            }
            if !optimiser.has_changed {
                break;
            }
            let mut builder = Builder::new(self.inputs);
            let outputs = builder.inline(&self, inputs(self.inputs));
            self = builder.finish(outputs)?;
        }
        Some(self)
    }
}

/// The weight of a changing set of sums.
struct Scales {
    machine: Machine,
    /// For each value, the terms that need it as an operand.
    products: Vec<u16>,
    total: i32,
}

impl Scales {
    fn new(machine: &Machine, program: &Program) -> Self {
        let mut scales =
            Self { machine: *machine, products: alloc::vec![0; program.values()], total: 0 };
        program.sums.iter().for_each(|sum| scales.weigh::<1>(sum));
        scales
    }

    /// Counts a sum in, or with `SIGN` = −1 out.
    #[inline]
    fn weigh<const SIGN: i16>(&mut self, sum: &Sum) {
        // The instructions of an operand and of a product, and the registers that a product leaves.
        let (operand, product, halves) = match self.machine.multiplier {
            Multiplier::Affine => (0, 2, 1),
            _ => (3, 4, 2),
        };
        let (mut weight, mut parts) = (0, 0);
        for term in sum.iter() {
            if term.factor == 1 {
                parts += 1;
            } else if self.machine.doubles(term.factor) {
                (weight, parts) = (weight + 2, parts + 3);
            } else {
                let products = &mut self.products[term.value as usize];
                let was_used = *products > 0;
                *products = products.wrapping_add_signed(SIGN);
                weight += product + if was_used == (*products > 0) { 0 } else { operand };
                parts += halves;
            }
        }
        weight += if self.machine.three_way_xor { parts / 2 } else { (parts - 1).max(0) };
        self.total += i32::from(SIGN) * weight;
    }
}

struct Optimiser<'a> {
    /// The number of the first sum.
    first: usize,
    sums: &'a mut [Sum],
    scales: Scales,
    has_changed: bool,
}

impl Optimiser<'_> {
    fn sum(&self, value: Value) -> Sum {
        self.sums[value as usize - self.first]
    }

    /// Tries writing the value's terms into its users.
    fn dissolve(&mut self, value: Value, users: &[Value]) -> bool {
        let own = self.sum(value);
        let merges = |&user: &Value| own.iter().any(|term| self.sum(user).factor(term.value) != 0);
        if own.len() > 1 && users.len() > 1 && !users.iter().any(merges) {
            return false;
        }
        let mut changed = [Sum::default(); MAX_USERS + 1];
        for (sum, &user) in changed[1..].iter_mut().zip(users) {
            *sum = self.sum(user);
            let factor = sum.factor(value);
            sum.add(value, factor);
            if !own.iter().all(|term| sum.add(term.value, gf::mul(factor, term.factor))) {
                return false;
            }
        }
        self.try_change(value, users, &changed)
    }

    /// Tries multiplying the value by a factor that its users then divide by.
    fn rescale(&mut self, value: Value, users: &[Value]) {
        let own = self.sum(value);
        let mut scales = [1; super::straight::MAX_TERMS + MAX_USERS];
        let wanted = (own.iter().map(|term| gf::quotient(1, term.factor)))
            .chain(users.iter().map(|&user| self.sum(user).factor(value)));
        let count = scales.iter_mut().zip(wanted).map(|(scale, wanted)| *scale = wanted).count();
        let scales = &scales[..count];
        // Each term that wants the scale loses its product, and each that wants 1 gains one.
        let wanting = |scale: u8| scales.iter().filter(|&&other| other == scale).count();
        for &scale in scales.iter().filter(|&&scale| scale > 1 && wanting(scale) >= wanting(1)) {
            let mut changed = [Sum::default(); MAX_USERS + 1];
            changed[0] = own.map(|term| Term { factor: gf::mul(term.factor, scale), ..term });
            let divide = |term: Term| match term.value == value {
                true => Term { factor: gf::quotient(term.factor, scale), value },
                false => term,
            };
            changed[1..]
                .iter_mut()
                .zip(users)
                .for_each(|(sum, &user)| *sum = self.sum(user).map(divide));
            if self.try_change(value, users, &changed) {
                return;
            }
        }
    }

    /// Replaces the sums of the value and of its users, if that is lighter. A scale goes into its
    /// users even for no gain, so that it can meet another there.
    fn try_change(&mut self, value: Value, users: &[Value], changed: &[Sum]) -> bool {
        let before = self.scales.total;
        let is_a_scale = self.sum(value).len() == 1 && changed[0].is_empty();
        let indices = || {
            [value]
                .into_iter()
                .chain(users.iter().copied())
                .map(|value| value as usize - self.first)
        };
        for (index, sum) in indices().zip(changed) {
            self.scales.weigh::<-1>(&self.sums[index]);
            self.scales.weigh::<1>(sum);
        }
        let is_lighter = self.scales.total < before + i32::from(is_a_scale);
        for (index, sum) in indices().zip(changed) {
            if is_lighter {
                self.sums[index] = *sum;
            } else {
                self.scales.weigh::<-1>(sum);
                self.scales.weigh::<1>(&self.sums[index]);
            }
        }
        self.has_changed |= is_lighter;
        is_lighter
    }
}
