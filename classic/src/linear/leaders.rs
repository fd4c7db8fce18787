//! Decoding by syndromes: the lightest error that gives each.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::LinearCode;
use crate::error::{MAX_ENTRIES, MAX_WORK, check_size, estimate_power};
use crate::{BlockCode, Decoded, Error, Symbol};

/// For each syndrome, the last error of its leader. Taking that away leaves a lighter leader.
#[derive(Clone, Debug)]
pub(super) struct Table(HashMap<Box<[Symbol]>, Option<(usize, Symbol)>>);

impl Table {
    /// At most so many syndromes have a leader of up to this weight.
    fn entries(code: &LinearCode, weight: usize) -> f64 {
        let (q, n) = (code.field.size() as f64, code.len);
        let shells = (0..weight.min(n)).scan(1.0, |shell, w| {
            *shell *= (n - w) as f64 * (q - 1.0) / (w + 1) as f64;
            Some(*shell)
        });
        (1.0 + shells.sum::<f64>()).min(estimate_power(code.field.size(), code.checks.len()))
    }

    pub(super) fn work(code: &LinearCode, weight: usize) -> f64 {
        let steps = weight.checked_sub(1).map_or(0.0, |lighter| Self::entries(code, lighter));
        steps * (code.len * (code.field.size() - 1)) as f64 * code.checks.len() as f64
    }

    pub(super) fn new(code: &LinearCode, max_weight: usize) -> Result<Self, Error> {
        // A long syndrome takes the room of several short ones.
        let entries = Self::entries(code, max_weight);
        check_size(
            "a table of syndromes",
            entries * code.checks.len().div_ceil(32) as f64,
            MAX_ENTRIES,
        )?;
        check_size("making a table of syndromes", Self::work(code, max_weight), MAX_WORK)?;

        let mut frontier = vec![vec![0; code.checks.len()].into_boxed_slice()];
        let mut table = HashMap::<_, _>::from_iter([(frontier[0].clone(), None)]);
        let columns: Vec<Vec<Symbol>> =
            (0..code.len).map(|position| column(code, position)).collect();
        for _ in 0..max_weight {
            for lighter in core::mem::take(&mut frontier) {
                if table.len() as f64 >= entries {
                    break;
                }
                for (position, value) in
                    (0..code.len).flat_map(|at| code.field.elements().skip(1).map(move |v| (at, v)))
                {
                    let mut syndrome: Box<[Symbol]> = lighter.clone();
                    code.field.add_multiple(&mut syndrome, value, &columns[position]);
                    if let Entry::Vacant(entry) = table.entry(syndrome) {
                        frontier.push(entry.key().clone());
                        entry.insert(Some((position, value)));
                    }
                }
            }
        }
        Ok(Self(table))
    }

    /// The word less its leader, if the table has that.
    pub(super) fn correct(
        &self,
        code: &LinearCode,
        word: &[Symbol],
    ) -> Result<Option<Vec<Symbol>>, Error> {
        let (field, mut syndrome, mut word) = (&code.field, code.syndrome(word)?, word.to_vec());
        while let Some(step) = self.0.get(&syndrome[..]) {
            let &Some((position, value)) = step else { return Ok(Some(word)) };
            word[position] = field.minus(word[position], value);
            field.add_multiple(&mut syndrome, field.minus(0, value), &column(code, position));
        }
        Ok(None)
    }
}

fn column(code: &LinearCode, position: usize) -> Vec<Symbol> {
    code.checks.iter().map(|row| row[position]).collect()
}

/// A leader for every coset of a code, which decodes any word to a nearest codeword. Past the code's
/// radius that may be one of several, and the wrong one.
#[derive(Clone, Debug)]
pub struct CosetLeaders {
    code: LinearCode,
    table: Table,
}

impl CosetLeaders {
    /// Finds the lightest error for each syndrome of the code.
    ///
    /// # Errors
    ///
    /// [`Error::TooMuchWork`]: there are qⁿ⁻ᵏ cosets.
    pub fn new(code: &LinearCode) -> Result<Self, Error> {
        Ok(Self { table: Table::new(code, code.len - code.dimension())?, code: code.clone() })
    }

    /// The word, less the lightest error that has its syndrome.
    pub fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        let codeword = self.table.correct(&self.code, word)?;
        codeword
            .map(|codeword| self.code.decoded(word, codeword))
            .ok_or(Error::BeyondRepair { radius: self.code.len })
    }
}
