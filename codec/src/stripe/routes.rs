//! Forces each route in turn, for this repository's tests and benchmarks. It is no part of the API.

use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::simd::Hints;
use crate::{Backend, Error, RebuildPlan, ReedSolomon};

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
    let (k, m) = (codec.data_shards(), codec.parity_shards());
    let plan = codec.encoding_plan().expect("there is memory for a few lists");
    codec.layout.with_hints(k, m, usize::MAX, |hints| routes(plan, hints))
}

/// The same for [`ReedSolomon::plan`].
pub fn rebuilders(
    codec: &ReedSolomon,
    present: &[bool],
    wanted: &[usize],
) -> Result<Vec<Route>, Error> {
    let plan = codec.plan(present, wanted)?;
    let [sources, targets] =
        [plan.sources(), wanted].map(|list| Vec::from_iter(list.iter().map(|&shard| shard as u8)));
    Ok(codec.with_hints(&sources, &targets, usize::MAX, |hints| routes(plan, hints)))
}

fn routes(chosen: RebuildPlan, hints: Hints<'_>) -> Vec<Route> {
    let mut products = Vec::from([Arc::clone(&chosen.product)]);
    products.extend(chosen.product.alternatives(hints).into_iter().map(Arc::new));
    let route = |product: Arc<crate::simd::Product>| Route {
        name: product.route_name(),
        cycles: product.cycles(64 << 10),
        plan: RebuildPlan { product, selection: chosen.selection.clone() },
    };
    products.into_iter().map(route).collect()
}

/// The backend with loops that take so many cache lines a turn, and ask for what is so many `ahead`.
/// Every kernel bypasses the cache when it is asked to.
pub fn with_manner(backend: Backend, lines: u8, ahead: u8) -> Backend {
    backend.with_manner(lines, ahead)
}

/// Its row of the table of manners.
pub fn manner(backend: Backend) -> alloc::string::String {
    backend.manner()
}
