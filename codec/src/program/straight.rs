//! A straight-line program: each value is a short sum of multiples of earlier ones.
//!
//! Values are numbered, the inputs first. A program is linear and treats all byte columns alike, so
//! it computes a matrix product.

use alloc::vec::Vec;
use core::ops::Deref;

#[cfg(test)]
use crate::gf;

pub(crate) type Value = u32;
/// `None` is zero.
pub(crate) type Maybe = Option<Value>;

pub(super) const MAX_TERMS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) struct Term {
    pub(crate) value: Value,
    pub(crate) factor: u8,
}

/// Terms with distinct values, and no factor of zero.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) struct Sum {
    terms: [Term; MAX_TERMS],
    len: u8,
}

impl Sum {
    /// Returns false, and changes nothing, if there is no room.
    #[inline]
    pub(super) fn add(&mut self, value: Value, factor: u8) -> bool {
        let len = self.len();
        match self.iter().position(|term| term.value == value) {
            Some(at) if self.terms[at].factor == factor => {
                self.terms[at] = self.terms[len - 1];
                (self.terms[len - 1], self.len) = (Term::default(), self.len - 1);
            }
            Some(at) => self.terms[at].factor ^= factor,
            None if factor == 0 => {}
            None if len == MAX_TERMS => return false,
            None => (self.terms[len], self.len) = (Term { value, factor }, self.len + 1),
        }
        true
    }

    /// What `value` is multiplied by.
    #[inline]
    pub(super) fn factor(&self, value: Value) -> u8 {
        self.iter().find(|term| term.value == value).map_or(0, |term| term.factor)
    }

    /// The values must stay distinct, and the factors other than zero.
    #[inline]
    pub(super) fn map(mut self, mut change: impl FnMut(Term) -> Term) -> Self {
        let len = self.len();
        self.terms[..len].iter_mut().for_each(|term| *term = change(*term));
        self
    }
}

impl Deref for Sum {
    type Target = [Term];

    #[inline]
    fn deref(&self) -> &[Term] {
        &self.terms[..usize::from(self.len).min(MAX_TERMS)]
    }
}

/// No sum is empty or unused, and none comes before a value that it names.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) inputs: usize,
    pub(super) sums: Vec<Sum>,
    pub(super) outputs: Vec<Value>,
}

impl Program {
    /// Its numbers of outputs and inputs.
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.outputs.len(), self.inputs)
    }

    pub(super) fn values(&self) -> usize {
        self.inputs + self.sums.len()
    }

    /// Each sum with its number.
    pub(super) fn numbered(&self) -> impl DoubleEndedIterator<Item = (usize, &Sum)> {
        self.sums.iter().enumerate().map(|(index, sum)| (self.inputs + index, sum))
    }

    /// The outputs for one byte column.
    #[cfg(test)]
    pub(crate) fn evaluate(&self, inputs: &[u8]) -> Vec<u8> {
        let mut values = inputs.to_vec();
        for sum in &self.sums {
            let product = |term: &Term| gf::mul(term.factor, values[term.value as usize]);
            values.push(sum.iter().map(product).fold(0, |sum, product| sum ^ product));
        }
        self.outputs.iter().map(|&output| values[output as usize]).collect()
    }
}

/// Makes a program. It folds zeros away, shares equal sums, and drops what no output needs.
pub(super) struct Builder {
    inputs: usize,
    sums: Vec<Sum>,
    /// By a hash of its terms, the latest sum.
    recent: [Value; 256],
}

impl Builder {
    pub(super) fn new(inputs: usize) -> Self {
        Self { inputs, sums: Vec::with_capacity(8 * inputs + 32), recent: [0; _] }
    }

    /// Panics past `MAX_TERMS` terms.
    #[inline]
    pub(super) fn sum(&mut self, terms: impl IntoIterator<Item = (Maybe, u8)>) -> Maybe {
        let mut sum = Sum::default();
        for (value, factor) in terms {
            assert!(value.is_none_or(|value| sum.add(value, factor)));
        }
        self.push(sum)
    }

    /// `a + factor · b`.
    pub(super) fn add_multiple(&mut self, a: Maybe, factor: u8, b: Maybe) -> Maybe {
        self.sum([(a, 1), (b, factor)])
    }

    pub(super) fn add(&mut self, a: Maybe, b: Maybe) -> Maybe {
        self.add_multiple(a, 1, b)
    }

    pub(super) fn times(&mut self, factor: u8, value: Maybe) -> Maybe {
        self.add_multiple(None, factor, value)
    }

    fn push(&mut self, sum: Sum) -> Maybe {
        match *sum {
            [] => return None,
            [Term { value, factor: 1 }] => return Some(value),
            _ => {}
        }
        let mix =
            |term: &Term| (term.value << 8 | Value::from(term.factor)).wrapping_mul(0x9e37_79b1);
        let hash = sum.iter().map(mix).fold(0, Value::wrapping_add);
        let recent = &mut self.recent[(hash >> 24) as usize];
        let is_equal =
            |other: &Sum| other.len() == sum.len() && sum.iter().all(|term| other.contains(term));
        let known =
            (*recent as usize).checked_sub(self.inputs).and_then(|index| self.sums.get(index));
        if !known.is_some_and(is_equal) {
            *recent = (self.inputs + self.sums.len()) as Value;
            self.sums.push(sum);
        }
        Some(*recent)
    }

    /// Runs another program on these inputs, and returns its outputs.
    pub(super) fn inline(
        &mut self,
        program: &Program,
        inputs: impl Iterator<Item = Maybe>,
    ) -> Vec<Maybe> {
        let mut values = Vec::with_capacity(program.values());
        values.extend(inputs);
        assert_eq!(values.len(), program.inputs);
        for sum in &program.sums {
            let value = self.sum(sum.iter().map(|term| (values[term.value as usize], term.factor)));
            values.push(value);
        }
        program.outputs.iter().map(|&output| values[output as usize]).collect()
    }

    /// There is no program with an output that is always zero.
    pub(super) fn finish(self, outputs: impl IntoIterator<Item = Maybe>) -> Option<Program> {
        let Self { inputs, mut sums, .. } = self;
        let mut outputs: Vec<Value> = outputs.into_iter().collect::<Option<_>>()?;
        const UNUSED: Value = Value::MAX;
        let mut numbers = alloc::vec![UNUSED; inputs + sums.len()];
        outputs.iter().for_each(|&output| numbers[output as usize] = 0);
        for (index, sum) in sums.iter().enumerate().rev() {
            if numbers[inputs + index] != UNUSED {
                sum.iter().for_each(|term| numbers[term.value as usize] = 0);
            }
        }
        (0..inputs).for_each(|input| numbers[input] = input as Value);
        let mut kept = 0;
        for index in 0..sums.len() {
            if numbers[inputs + index] != UNUSED {
                sums[kept] =
                    sums[index].map(|term| Term { value: numbers[term.value as usize], ..term });
                numbers[inputs + index] = (inputs + kept) as Value;
                kept += 1;
            }
        }
        sums.truncate(kept);
        outputs.iter_mut().for_each(|output| *output = numbers[*output as usize]);
        Some(Program { inputs, sums, outputs })
    }
}

/// The values of so many inputs.
pub(super) fn inputs(count: usize) -> impl Iterator<Item = Maybe> {
    (0..count as Value).map(Some)
}

/// The sums that name each value, in order.
pub(super) struct Users {
    starts: Vec<u32>,
    users: Vec<Value>,
}

impl Users {
    pub(super) fn of(program: &Program) -> Self {
        let mut starts = alloc::vec![0u32; program.values() + 1];
        let terms = || {
            program
                .numbered()
                .flat_map(|(user, sum)| sum.iter().map(move |term| (user, term.value as usize)))
        };
        terms().for_each(|(_, value)| starts[value] += 1);
        (1..starts.len()).for_each(|value| starts[value] += starts[value - 1]);
        let mut users = alloc::vec![0; starts[program.values()] as usize];
        terms().rev().for_each(|(user, value)| {
            starts[value] -= 1;
            users[starts[value] as usize] = user as Value;
        });
        Self { starts, users }
    }

    #[inline]
    pub(super) fn get(&self, value: usize) -> &[Value] {
        &self.users[self.starts[value] as usize..self.starts[value + 1] as usize]
    }
}
