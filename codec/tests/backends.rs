//! Choosing a backend, and the slice operations on each.

mod common;

use common::{BACKEND_NAMES, Random, backends, reference};
use shardweave::{Backend, Error};

/// Run with `--nocapture` to see the report.
#[test]
fn report_which_backends_are_tested() {
    let tested = backends();
    for name in BACKEND_NAMES {
        match Backend::by_name(name) {
            Ok(backend) if tested.contains(&backend) => println!("backend {name}: ran"),
            Ok(_) => println!("backend {name}: skipped (not asked for)"),
            Err(error @ Error::UnsupportedBackend { .. }) => {
                println!("backend {name}: skipped ({error})")
            }
            Err(error) => panic!("{error}"),
        }
    }
    assert!(!tested.is_empty());
}

#[test]
fn available_backends_come_in_order_of_preference() {
    let expected: Vec<_> =
        BACKEND_NAMES.into_iter().filter(|name| Backend::by_name(name).is_ok()).collect();
    assert_eq!(Backend::available().map(Backend::name).collect::<Vec<_>>(), expected);
    assert_eq!(expected.last(), Some(&"scalar"));
}

#[test]
fn a_bad_name_is_an_error_that_says_what_would_do() {
    assert_eq!(Backend::by_name("Scalar").unwrap().name(), "scalar");
    let message = Backend::by_name("sse9").unwrap_err().to_string();
    assert!(message.contains("\"sse9\"") && message.contains("avx2-gfni"), "{message}");
    let foreign = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    assert!(
        matches!(Backend::by_name(foreign), Err(Error::UnsupportedBackend { name, .. }) if name == foreign)
    );
}

#[test]
fn mul_and_mul_add_with_every_factor_and_byte() {
    let input: Vec<u8> = (0..300).map(|i| i as u8).collect();
    let before = Random(1).bytes(300);
    for backend in backends() {
        for factor in 0..=255 {
            let (mut product, mut sum) = (before.clone(), before.clone());
            backend.mul(factor, &input, &mut product).unwrap();
            backend.mul_add(factor, &input, &mut sum).unwrap();
            let mut scaled = input.clone();
            backend.mul_in_place(factor, &mut scaled);
            assert_eq!(scaled, product);
            for i in 0..300 {
                assert_eq!(product[i], reference::mul(factor, input[i]));
                assert_eq!(sum[i], product[i] ^ before[i]);
            }
        }
    }
}

#[test]
fn matrix_products_overwrite_or_add() {
    let mut random = Random(2);
    let (matrix, inputs) = (random.shards(7, 5), random.shards(5, 333));
    for backend in backends() {
        let mut outputs = random.shards(7, 333);
        backend.mul_matrix(&matrix.concat(), &inputs, &mut outputs).unwrap();
        assert_eq!(outputs, reference::product(&matrix, &inputs));
        backend.mul_add_matrix(&matrix.concat(), &inputs, &mut outputs).unwrap();
        assert_eq!(outputs, vec![vec![0; 333]; 7]);

        let (none, mut outputs) = (&inputs[..0], [[9; 5]; 2]);
        backend.mul_add_matrix(&[], none, &mut outputs).unwrap();
        assert_eq!(outputs, [[9; 5]; 2]);
        backend.mul_matrix(&[], none, &mut outputs).unwrap();
        assert_eq!(outputs, [[0; 5]; 2]);
    }
}

#[test]
#[ignore = "needs a CPU whose GFNI is faulty; scripts/test-bochs has one"]
fn faulty_gfni_is_refused_and_passed_over() {
    for name in ["avx512-gfni", "avx2-gfni"] {
        assert!(matches!(Backend::by_name(name), Err(Error::FaultyBackend { .. })));
    }
    assert_eq!(Backend::detect().unwrap().name(), "avx512");
}
