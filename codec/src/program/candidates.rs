//! The programs that a matrix's structure allows, and the choice among them.

use alloc::vec::Vec;

use super::steps::Step;
use super::{Cauchy, Machine, Origin, Points, Program, Recipe, build, schedule, take_least};
use crate::gf::MatrixView;

/// So many of the lightest are optimised before one is chosen.
const FINALISTS: usize = 2;
/// A smaller solver is always dense.
const MIN_STRUCTURED_SOLVER: usize = 8;

/// For a scaled Cauchy matrix of this size, given some of its schedules.
pub(crate) fn of_cauchy(
    cauchy: &Cauchy,
    schedules: &[Vec<Step>],
    size: (usize, usize),
) -> Vec<Program> {
    let ffts = schedules.iter().filter_map(|steps| build::fft(steps, size));
    build::truncated(cauchy, size).into_iter().chain(ffts).collect()
}

/// For a rebuild with `columns` inputs, whose shards may be on `points`. `group` is as for
/// [`build::dense`].
pub(crate) fn of_recipe(
    machine: &Machine,
    (recipe, encoder): (&Recipe<'_>, &Program),
    (columns, points): (usize, Option<&Points>),
    group: usize,
) -> Option<Program> {
    let weights = recipe.weights;
    let mut solvers = Vec::from_iter(build::dense(machine, weights, group));
    // The inverse of a Cauchy matrix is one too, from the parity's points to the lost data's.
    if weights.rows() >= MIN_STRUCTURED_SOLVER
        && let Some(cauchy) = points.and_then(|points| solver_form(recipe, weights, points))
    {
        let schedules: Vec<_> = schedule::all(&cauchy).collect();
        solvers.extend(of_cauchy(&cauchy, &schedules, (weights.rows(), weights.columns())));
    }
    let solver = solvers.into_iter().min_by_key(|solver| solver.weight(machine))?;
    build::rebuild(recipe, encoder, &solver, columns)
}

fn solver_form(recipe: &Recipe<'_>, weights: MatrixView<'_>, points: &Points) -> Option<Cauchy> {
    let inputs = recipe
        .wiring
        .syndromes
        .iter()
        .map(|syndrome| points.inputs.get(usize::from(syndrome.addend?)));
    let outputs = (0..weights.rows()).map(|solution| {
        let is_it = |origin: &Origin| matches!(*origin, Origin::Solution(index) if usize::from(index) == solution);
        points.outputs.get(recipe.wiring.outputs.iter().position(is_it).unwrap_or(solution))
    });
    let inputs = inputs.map(|point| point.copied()).collect::<Option<_>>()?;
    let outputs = outputs.map(|point| point.copied()).collect::<Option<_>>()?;
    Cauchy::recognise(weights, &Points { inputs, outputs })
}

/// The best few, optimised, the lightest first. None weighs more than `limit`.
pub(crate) fn finalists(machine: &Machine, programs: Vec<Program>, limit: usize) -> Vec<Program> {
    let lightest_first = |programs: Vec<Program>| {
        let mut weighed: Vec<_> =
            programs.into_iter().map(|program| (program.weight(machine), program)).collect();
        core::iter::from_fn(move || take_least(&mut weighed, |&(weight, _)| weight))
    };
    let mut programs = lightest_first(programs).take(FINALISTS).peekable();
    // The optimiser seldom takes off a fifth.
    let within_reach = programs.peek().map_or(0, |&(weight, _)| weight.min(limit) * 5 / 4);
    let programs = programs.take_while(|&(weight, _)| weight <= within_reach);
    let optimised = programs.filter_map(|(_, program)| program.optimised(machine)).collect();
    lightest_first(optimised)
        .take_while(|&(weight, _)| weight <= limit)
        .map(|(_, program)| program)
        .collect()
}
