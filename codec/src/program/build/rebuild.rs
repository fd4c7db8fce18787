//! A rebuild's [`Recipe`] as one program.

use alloc::vec::Vec;

use crate::program::straight::{Builder, Maybe, Program, Value};
use crate::program::{Origin, Recipe};

/// `solver` must compute the recipe's weights, and the recipe must fit `encoder`.
pub(crate) fn rebuild(
    recipe: &Recipe<'_>,
    encoder: &Program,
    solver: &Program,
    columns: usize,
) -> Option<Program> {
    let mut builder = Builder::new(columns);
    let data = || recipe.wiring.data.iter().map(|input| input.map(Value::from));
    let parity = builder.inline(encoder, data());
    let syndromes: Vec<Maybe> = (recipe.wiring.syndromes.iter())
        .map(|syndrome| {
            builder.add(parity[usize::from(syndrome.row)], syndrome.addend.map(Value::from))
        })
        .collect();
    let solutions = builder.inline(solver, syndromes.into_iter());
    if recipe.wiring.outputs.is_empty() {
        return builder.finish(solutions);
    }
    // The first encoding has the survivors' share of the parity, so the second takes the rest alone.
    let mut solved = solutions.iter();
    let rest = builder
        .inline(encoder, data().map(|input| if input.is_some() { None } else { *solved.next()? }));
    let output = |origin: &Origin| match *origin {
        Origin::Solution(index) => solutions[usize::from(index)],
        Origin::Encoded(row) => builder.add(parity[usize::from(row)], rest[usize::from(row)]),
    };
    let outputs: Vec<Maybe> = recipe.wiring.outputs.iter().map(output).collect();
    builder.finish(outputs)
}
