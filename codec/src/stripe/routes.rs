//! Forces each route in turn, for this repository's tests and benchmarks. It is no part of the API.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::recipes::recipes;
use crate::simd::{Hints, Product};
use crate::{Error, RebuildPlan, ReedSolomon};

/// One way to do some work.
pub struct Route {
    /// Its kind. Several routes may have the same.
    pub name: &'static str,
    /// What the cost model expects for 64 KiB shards.
    pub cycles: usize,
    /// Runs it.
    pub plan: RebuildPlan,
}

/// The route that the codec chose for encoding, and then every route there is.
pub fn encoders(codec: &ReedSolomon) -> Vec<Route> {
    let (k, n) = (codec.data_shards(), codec.total_shards());
    let points = || codec.layout.points(k, 0..k, k..n);
    let hints = Hints { points: Some(&points), ..Hints::NONE };
    routes(codec.encoding_plan(), codec.encoder.alternatives(hints, None), n)
}

/// The same for [`ReedSolomon::plan`].
pub fn rebuilders(
    codec: &ReedSolomon,
    present: &[bool],
    wanted: &[usize],
) -> Result<Vec<Route>, Error> {
    let (k, plan) = (codec.data_shards(), codec.plan(present, wanted)?);
    let sources = plan.sources();
    let points = || codec.layout.points(k, sources.iter().copied(), wanted.iter().copied());
    let products = plan.product.alternatives(
        Hints { points: Some(&points), ..Hints::NONE },
        Some((&codec.encoder, &|matrix| recipes(k, matrix, sources, wanted))),
    );
    Ok(routes(plan, products, codec.total_shards()))
}

fn routes(chosen: RebuildPlan, alternatives: Vec<Product>, total_shards: usize) -> Vec<Route> {
    let (sources, targets) = (chosen.sources().to_vec(), chosen.targets().to_vec());
    let plan = |product| {
        RebuildPlan::new(Arc::new(product), sources.clone(), targets.clone(), total_shards)
    };
    let route = |plan: RebuildPlan| Route {
        name: plan.product.route_name(),
        cycles: plan.product.cycles(64 << 10),
        plan,
    };
    [chosen].into_iter().chain(alternatives.into_iter().map(plan)).map(route).collect()
}
