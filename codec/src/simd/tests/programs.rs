//! Programs on fenced buffers: interpreted, and as generated code at each width.

use super::harness::Harness;
use super::{EDGES, LONG, every_length, points, routes};
use crate::common::{Random, backends, codec, presence, reference, stripe};
use crate::{__routes, Matrix};

#[test]
fn programs_of_each_builder() {
    let mut odd_rows = Random(1).shards(4, 5);
    odd_rows.extend([odd_rows[0].clone(), vec![0, 0, 1, 0, 0], vec![2; 5]]);
    let built_in = |name, k, m| (reference::matrix(name, k, m), points(0..k, k..k + m));
    let cases = [
        built_in("vandermonde", 10, 4),
        built_in("vandermonde", 29, 51),
        built_in("cauchy", 10, 10),
        built_in("jerasure", 7, 5),
        (reference::matrix("native", 20, 8), points(8..28, 0..8)),
        built_in("native", 9, 4),
        built_in("native", 17, 3),
        built_in("power", 8, 2),
        built_in("cauchy", 1, 1),
        (odd_rows, points(0..5, 5..12)),
    ];
    for (case, (matrix, points)) in cases.into_iter().enumerate() {
        let mut harness = Harness::new(&matrix, LONG);
        for backend in backends() {
            let [interpreted, generated] =
                ["interpreted", "generated"].map(|name| routes(backend, &harness, &points, name));
            assert!(case > 4 || !interpreted.is_empty(), "{backend}: {case}");
            assert_eq!(generated.is_empty(), !backend.allows_jit(), "{backend}: {case}");
            let halved = routes(backend, &harness, &points, "half lines");
            assert!(
                case != 1
                    || backend.name() != "avx2"
                    || halved.len() == usize::from(backend.allows_jit())
            );
            for routes in [interpreted, generated, halved] {
                for (index, route) in routes.iter().enumerate() {
                    match (case, index) {
                        (0, 0) => harness.check(backend, Some(route), every_length()),
                        (1, _) => harness.check(backend, Some(route), [129, LONG]),
                        _ => harness.check(backend, Some(route), EDGES.into_iter().chain([LONG])),
                    }
                }
            }
        }
    }
}

/// That includes stages over an interpreted or a generated encoder.
#[test]
fn every_route_of_a_rebuild() {
    let (mut random, mut seen) = (Random(2), std::collections::BTreeSet::new());
    for (matrix, k, m) in [
        (Matrix::Native, 6, 3),
        (Matrix::Native, 10, 4),
        (Matrix::Power, 8, 2),
        (Matrix::Vandermonde, 10, 20),
        (Matrix::Vandermonde, 24, 24),
        (Matrix::Jerasure, 12, 6),
    ] {
        for backend in backends().into_iter().flat_map(|backend| [backend, backend.without_jit()]) {
            let codec = codec(matrix, k, m, backend);
            let shards = stripe(&codec, 300, &mut random);
            for lost in [random.choose(m, k + m), random.choose(m.min(k), k)] {
                for route in __routes::rebuilders(&codec, &presence(k + m, &lost), &lost).unwrap() {
                    let mut rebuilt = vec![vec![0; 300]; lost.len()];
                    route
                        .plan
                        .rebuild(
                            route.plan.sources().iter().map(|&shard| &shards[shard]),
                            &mut rebuilt,
                        )
                        .unwrap();
                    let expected = lost.iter().map(|&shard| &shards[shard]);
                    assert!(
                        expected.eq(&rebuilt),
                        "{backend}, {}: {matrix:?} {lost:?}",
                        route.name
                    );
                    assert!(backend.allows_jit() || !route.plan.uses_jit());
                    seen.insert(route.name);
                }
            }
        }
    }
    assert!(["dense", "staged", "transform", "interpreted"].iter().all(|name| seen.contains(name)));
    assert_eq!(seen.contains("generated"), backends().iter().any(|backend| backend.allows_jit()));
}
