//! Every route on every backend, whether or not the cost model would choose it.

mod fenced;
mod harness;
mod others;
mod programs;

use harness::Harness;

use alloc::sync::Arc;

use super::isa::tables::AFFINE;
use super::route::{Route, Search};
use super::{Backend, Hints};
use crate::common::{Random, backends, reference};
use crate::gf::MatrixView;
use crate::program::Pattern;
use crate::program::{Origin, Points, Recipe, Syndrome, Wiring};

/// Long enough to be aligned, to bypass the cache, and cut into several blocks of scratch.
const LONG: usize = 4096 + 300;
/// Around a register, a step and a row of scratch.
const EDGES: [usize; 9] = [1, 63, 128, 129, 255, 256, 300, 1152, 1153];

fn every_length() -> impl Iterator<Item = usize> {
    (0..=300).chain([4096, LONG])
}

/// Every route of this kind for the harness's matrix, cheapest first.
fn routes(backend: Backend, harness: &Harness, points: &Points, name: &str) -> Vec<Route> {
    let points = || Points { inputs: points.inputs.clone(), outputs: points.outputs.clone() };
    let hints = Hints { points: Some(&points), ..Hints::NONE };
    let mut routes = Search::new(backend.set, harness.matrix(), hints, backend.allows_jit()).all();
    routes.retain(|route| route.name() == name);
    routes.sort_by(|a, b| a.cycles().total_cmp(&b.cycles()));
    routes
}

fn in_registers(backend: Backend, harness: &Harness) -> Option<Route> {
    let matrix = harness.matrix();
    let size = (matrix.rows(), matrix.columns());
    Pattern::recognise(matrix).map(|pattern| Route::in_registers(backend.set, pattern, size))
}

fn points(
    inputs: impl IntoIterator<Item = usize>,
    outputs: impl IntoIterator<Item = usize>,
) -> Points {
    Points {
        inputs: inputs.into_iter().map(|x| x as u8).collect(),
        outputs: outputs.into_iter().map(|y| y as u8).collect(),
    }
}

#[test]
fn dense_at_every_length_and_output_count() {
    let mut random = Random(1);
    // Seventeen rows make several groups, of unequal size, on every backend.
    for rows in 1..=17 {
        for first_row in ["random", "ones", "folded"] {
            let columns = 1 + (rows + first_row.len()) % 5;
            let mut matrix = random.shards(rows, columns);
            match first_row {
                "ones" => matrix[0].fill(1),
                // The rows add up to ones, then a zero.
                "folded" => {
                    matrix[0] = (0..columns)
                        .map(|j| matrix[1..].iter().fold(u8::from(j < 2), |sum, row| sum ^ row[j]))
                        .collect();
                }
                _ => {}
            }
            let mut harness = Harness::new(&matrix, LONG);
            for backend in backends() {
                let [lined_up, looked_up] =
                    [usize::MAX, 0].map(|len| Route::dense(backend.set, harness.matrix(), len));
                harness.check(backend, Some(&lined_up), every_length());
                harness.check(backend, Some(&looked_up), EDGES);
                harness.check(backend, None, EDGES.into_iter().chain([LONG]));
            }
        }
    }
}

#[test]
fn dense_with_every_coefficient_and_several_blocks() {
    for (rows, columns, len) in [(7, 256, 1153), (256, 2, 257)] {
        let mut harness =
            Harness::new(&reference::tabulate(rows, columns, |i, j| (i + j) as u8), len);
        for backend in backends() {
            let route = Route::dense(backend.set, harness.matrix(), usize::MAX);
            harness.check(backend, Some(&route), [len]);
        }
    }
}

#[test]
fn one_column_at_every_length_and_output_count() {
    for rows in 1..=13 {
        let mut harness = Harness::new(&Random(4).shards(rows, 1), LONG);
        backends().into_iter().for_each(|backend| harness.check(backend, None, every_length()));
    }
    let mut plain_xor = Harness::new(&[vec![1]], LONG);
    backends().into_iter().for_each(|backend| plain_xor.check(backend, None, every_length()));
}

#[test]
fn register_kernels_with_every_size_of_last_group() {
    for (name, m) in [("native", 2), ("native", 3), ("native", 4), ("power", 2)] {
        for k in (1..=32).chain([256 - m]) {
            let mut harness =
                Harness::new(&reference::matrix(name, k, m), if k == 10 { LONG } else { 300 });
            for backend in backends() {
                let route = in_registers(backend, &harness).unwrap();
                match k {
                    10 => harness.check(backend, Some(&route), every_length()),
                    _ => harness.check(backend, Some(&route), [128, 300]),
                }
            }
        }
    }
}

/// A machine runs only its own manner, and the table may give another machine any.
#[test]
fn static_and_generated_kernels_in_every_manner() {
    let mut matrices = Vec::from_iter((1..=7).map(|rows| Random(5).shards(rows, 3)));
    for (name, k, m) in
        [("native", 4, 2), ("native", 9, 2), ("native", 17, 3), ("native", 10, 4), ("power", 8, 2)]
    {
        matrices.push(reference::matrix(name, k, m));
    }
    for matrix in matrices {
        let mut harness = Harness::new(&matrix, LONG);
        for backend in backends() {
            for (lines, ahead) in [(1, 0), (1, 4), (2, 0), (2, 4)] {
                let backend = backend.with_manner(lines, ahead);
                let mut routes = routes(backend, &harness, &points([], []), "generated");
                routes.truncate(1);
                routes.push(Route::dense(backend.set, harness.matrix(), usize::MAX));
                routes.extend(in_registers(backend, &harness));
                routes.iter().for_each(|route| harness.check(backend, Some(route), [LONG]));
                harness.check(backend, None, [LONG]);
            }
        }
    }
}

#[test]
fn a_matrix_that_is_one_coefficient_off_gets_no_structured_route() {
    let backend = Backend::detect().unwrap();
    for (name, m) in [("native", 2), ("native", 3), ("native", 4), ("power", 2), ("cauchy", 5)] {
        for (i, j) in (0..m).flat_map(|i| (0..6).map(move |j| (i, j))) {
            let mut matrix = reference::matrix(name, 6, m);
            matrix[i][j] ^= 0x40;
            let harness = Harness::new(&matrix, 1);
            assert!(in_registers(backend, &harness).is_none());
            assert!(routes(backend, &harness, &points(0..6, 6..6 + m), "transform").is_empty());
        }
    }
}

#[test]
fn transforms_of_the_built_in_matrices() {
    let cases = [
        ("native", 20, 8, points(8..28, 0..8)),
        ("native", 33, 16, points(16..49, 0..16)),
        ("native", 5, 20, points(32..37, 0..20)),
        ("vandermonde", 32, 32, points(0..32, 32..64)),
        ("cauchy", 21, 13, points(0..21, 21..34)),
        ("jerasure", 18, 9, points(0..18, 18..27)),
    ];
    for (case, (name, k, m, points)) in cases.into_iter().enumerate() {
        let mut harness = Harness::new(&reference::matrix(name, k, m), LONG);
        for backend in backends() {
            let route = routes(backend, &harness, &points, "transform").remove(0);
            match case {
                0 => harness.check(backend, Some(&route), every_length()),
                _ => harness.check(backend, Some(&route), EDGES.into_iter().chain([LONG])),
            }
        }
    }
}

#[test]
fn transforms_of_every_size_on_scattered_points() {
    let mut random = Random(2);
    let shapes = [
        (4, 4, 8),
        (5, 7, 16),
        (9, 6, 40),
        (12, 17, 32),
        (40, 20, 64),
        (6, 9, 256),
        (50, 40, 128),
        (100, 70, 256),
    ];
    for (k, m, spread) in shapes {
        for infinity in [false, true] {
            let chosen = random.choose(k + m, spread);
            let points = points(chosen[..k].iter().copied(), chosen[k..].iter().copied());
            let scales: Vec<u8> = (0..k + m).map(|_| random.byte().max(1)).collect();
            let matrix = reference::tabulate(m, k, |i, j| {
                let distance =
                    if infinity && i + 1 == m { 1 } else { points.inputs[j] ^ points.outputs[i] };
                reference::div(reference::mul(scales[j], scales[k + i]), distance)
            });
            let mut harness = Harness::new(&matrix, 384);
            for backend in backends() {
                let routes = routes(backend, &harness, &points, "transform");
                // Outputs in every block of the field leave no rows for a second block of work.
                assert!(!routes.is_empty() || (infinity && spread == 256), "{k}+{m} in {spread}");
                for route in routes {
                    harness.check(backend, Some(&route), [384]);
                }
            }
        }
    }
}

#[test]
fn stages_over_each_encoder() {
    let mut random = Random(3);
    let encoders = [
        ("native", 9, 3, 2),
        ("native", 17, 3, 3),
        ("power", 8, 2, 2),
        ("native", 10, 4, 3),
        ("native", 20, 8, 7),
    ];
    for ((name, k, m, used), again) in encoders.into_iter().flat_map(|e| [(e, false), (e, true)]) {
        // The inputs are data shards 2.. and an addend for each syndrome but the first.
        let encoder_rows = reference::matrix(name, k, m);
        let rows = random.choose(used, if k == 9 { 2 } else { m });
        let columns = k - 2 + used - 1;
        let first_stage = reference::tabulate(used, columns, |i, j| match j.checked_sub(k - 2) {
            None => encoder_rows[rows[i]][j + 2],
            Some(addend) => u8::from(addend + 1 == i),
        });
        let weights = random.shards(if again { 2 } else { used + 1 }, used);
        let mut matrix = reference::product(&weights, &first_stage);
        let mut outputs = Vec::new();
        if again {
            let known = reference::tabulate(k - 2, columns, |i, j| u8::from(i == j));
            let parity = reference::product(&encoder_rows, &[&matrix[..], &known].concat());
            matrix = [&matrix[1], &parity[1], &matrix[0], &parity[0]].map(Vec::clone).to_vec();
            outputs = vec![
                Origin::Solution(1),
                Origin::Encoded(1),
                Origin::Solution(0),
                Origin::Encoded(0),
            ];
        }
        let mut harness = Harness::new(&matrix, LONG);
        let encoder_harness = Harness::new(&encoder_rows, 1);
        for backend in backends() {
            let encoder = in_registers(backend, &encoder_harness).unwrap_or_else(|| {
                routes(backend, &encoder_harness, &points(8..8 + k, 0..m), "transform").remove(0)
            });
            let syndrome = |(i, &row): (usize, &usize)| Syndrome {
                row: row as u8,
                addend: (i > 0).then(|| (k - 3 + i) as u8),
            };
            let wiring = &Wiring {
                data: (0..k as u8).map(|j| j.checked_sub(2)).collect(),
                syndromes: rows.iter().enumerate().map(syndrome).collect(),
                outputs: outputs.iter().copied().collect(),
            };
            let coefficients = weights.concat();
            let recipe =
                &Recipe { wiring, weights: MatrixView::new(&coefficients, weights.len(), used) };
            let route =
                Route::staged(&Arc::new(encoder), recipe, (matrix.len(), columns), LONG, f32::MAX);
            harness.check(backend, Some(&route.unwrap()), EDGES.into_iter().chain([LONG]));
        }
    }
}

/// The bytes are the same either way, so only the task can tell.
#[test]
fn the_option_bypasses_the_cache_from_a_page_on_and_only_to_store() {
    use super::border::job::Mode;
    use super::{Inputs, Outputs, Task, slots};

    let mode = |bypass: bool, len: usize, adds: bool| {
        let (input, mut output, [read, written]) = (vec![0; len], vec![0; len], &mut slots());
        let inputs = Inputs::of(read, [&input], |i| i);
        let mut outputs = Outputs::of(written, [&mut output], |i| i);
        let task = if adds {
            Task::add(&inputs, &mut outputs)
        } else {
            Task::store(&inputs, &mut outputs)
        };
        Backend::detect().unwrap().bypass_cache(bypass).for_caller(task.unwrap()).job((1, 1)).mode
    };
    assert_eq!(mode(true, 4096, false), Mode::Bypass);
    assert_eq!([mode(true, 4095, false), mode(false, 4096, false)], [Mode::Store; 2]);
    assert_eq!(mode(true, 4096, true), Mode::Add);
}

/// The other tests would all pass if every call fell back to the dense route.
#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_fast_routes_are_chosen() {
    use crate::common::codec;
    use crate::{__routes, Matrix};

    let backend = Backend::by_name("ssse3").or_else(|_| Backend::by_name("neon")).unwrap();
    // The cost as a percentage of the dense route's, which comes next.
    let share = |routes: Vec<__routes::Route>| 100 * routes[0].cycles / routes[1].cycles;
    for (matrix, k, m, encode, rebuild) in [
        (Matrix::Native, 6, 3, 70, 100),
        (Matrix::Native, 17, 3, 55, 85),
        (Matrix::Native, 10, 4, 80, 100),
        (Matrix::Native, 32, 8, 55, 85),
        (Matrix::Power, 8, 2, 75, 100),
        (Matrix::Vandermonde, 128, 128, 12, 12),
        (Matrix::Cauchy, 50, 20, 70, 100),
        (Matrix::Jerasure, 64, 32, 45, 100),
        (Matrix::Zfec, 128, 128, 45, 45),
    ] {
        let codec = codec(matrix, k, m, backend);
        let rebuilders = __routes::rebuilders(&codec, &vec![true; k + m], &Vec::from_iter(0..m));
        let shares = (share(__routes::encoders(&codec)), share(rebuilders.unwrap()));
        assert!(shares.0 <= encode && shares.1 <= rebuild, "{matrix:?} {k}+{m}: {shares:?}");
    }
}

/// Follows the instruction's definition: bit i of the result is the parity of the input ANDed with
/// byte 7 − i of the matrix.
#[test]
fn affine_matrices_multiply_under_a_bit_level_model() {
    for (constant, matrix) in (0..=255).zip(AFFINE) {
        for input in 0..=255u8 {
            let bit =
                |i: usize| ((matrix.to_le_bytes()[7 - i] & input).count_ones() as u8 & 1) << i;
            assert_eq!((0..8).map(bit).sum::<u8>(), reference::mul(constant, input));
        }
    }
}
