//! When code is generated, as the API tells it. `ffi/tests/jit.c` tests what the system sees.

mod common;

use common::{Random, backends, presence, stripe};
use shardweave::{Matrix, ReedSolomon};

#[test]
fn generated_and_static_codes_give_the_same_bytes() {
    for backend in backends() {
        let builder = ReedSolomon::builder(10, 10).matrix(Matrix::Vandermonde).backend(backend);
        let codecs = [
            (builder.clone(), backend.allows_jit()),
            (builder.clone().jit(false), false),
            (builder.backend(backend.without_jit()).jit(true), false),
        ];
        for (builder, generates) in codecs {
            let codec = builder.build().unwrap();
            let expected = stripe(&codec, 1203, &mut Random(1));
            let lost = [0, 2, 4, 6, 8, 11, 13, 15, 17, 19];
            let plan = codec.plan(&presence(20, &lost), &lost).unwrap();
            assert_eq!(codec.uses_jit(), generates, "{backend}");
            assert_eq!(codec.backend().allows_jit(), generates, "{backend}");
            assert!(generates || !plan.uses_jit(), "{backend}");

            let mut shards = common::damage(&expected, &lost).0;
            plan.rebuild_stripe(&mut shards).unwrap();
            assert!(shards == expected && codec.verify_stripe(&shards).is_ok(), "{backend}");
        }
    }
}

/// Otherwise every test of generated code would pass by being skipped.
#[test]
fn code_is_generated_wherever_the_manual_says() {
    let switched_off = std::env::var("SHARDWEAVE_JIT").is_ok_and(|value| value == "0");
    for backend in backends() {
        let has_a_generator = !["ssse3", "scalar"].contains(&backend.name());
        assert_eq!(
            backend.allows_jit(),
            cfg!(jit) && has_a_generator && !switched_off,
            "{backend}"
        );
    }
}
