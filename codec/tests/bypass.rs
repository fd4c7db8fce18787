//! Outputs that bypass the cache have the same bytes.

mod common;

use common::{Random, backends, codec, presence, stripe};
use shardweave::{Matrix, ShardBuffer};

#[test]
fn every_call_gives_the_same_bytes() {
    let mut random = Random(1);
    let codes = [(Matrix::Native, 17, 3), (Matrix::Cauchy, 10, 4), (Matrix::Vandermonde, 32, 32)];
    for backend in backends().into_iter().flat_map(|backend| [backend, backend.without_jit()]) {
        for (matrix, k, m) in codes {
            let [cached, bypassing] =
                [false, true].map(|bypass| codec(matrix, k, m, backend.bypass_cache(bypass)));
            assert!(bypassing.backend().bypasses_cache() && !cached.backend().bypasses_cache());
            let lost = random.choose(m, k + m);
            let present = presence(k + m, &lost);
            let plan = bypassing.plan(&present, &lost).unwrap();
            // Whole lines, and then shards that start and end inside one.
            for (start, len) in [(0, 4096), (0, 4095), (5, 9000)] {
                let expected = stripe(&cached, len, &mut random);
                let check = |spoilt: &[usize], call: &dyn Fn(&mut [&mut [u8]])| {
                    let mut buffer = ShardBuffer::new(k + m, start + len).unwrap();
                    let mut shards = Vec::from_iter(buffer.iter_mut().map(|s| &mut s[start..]));
                    shards
                        .iter_mut()
                        .zip(&expected)
                        .for_each(|(to, from)| to.copy_from_slice(from));
                    spoilt.iter().for_each(|&shard| shards[shard].fill(0x5a));
                    call(&mut shards);
                    assert!(shards == expected, "{backend}, {matrix} {k}+{m}, {len} bytes");
                };
                let parity = &Vec::from_iter(k..k + m);
                check(parity, &|shards| bypassing.encode_stripe(shards).unwrap());
                check(&lost, &|shards| plan.rebuild_stripe(shards).unwrap());
                check(&lost, &|shards| bypassing.reconstruct(shards, &present).unwrap());
                check(parity, &|shards| {
                    let (data, parity) = shards.split_at_mut(k);
                    bypassing.backend().mul_matrix(cached.parity_matrix(), &*data, parity).unwrap();
                });
            }
        }
    }
}

/// The variable is read once, so each value needs a process of its own.
#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn the_environment_variable_sets_the_default() {
    use shardweave::{Backend, ReedSolomon};

    if let Ok(expected) = std::env::var("EXPECT_BYPASS") {
        let codec = ReedSolomon::new(2, 1).unwrap();
        let all =
            [codec.backend(), Backend::detect().unwrap(), Backend::by_name("scalar").unwrap()];
        assert!(all.iter().all(|backend| backend.bypasses_cache().to_string() == expected));
        assert!(!codec.backend().bypass_cache(false).bypasses_cache());
        return;
    }
    for (value, expected) in
        [(None, false), (Some(""), false), (Some("0"), false), (Some("1"), true)]
    {
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        child.arg("the_environment_variable").env("EXPECT_BYPASS", expected.to_string());
        child.env_remove("SHARDWEAVE_BYPASS_CACHE");
        child.envs(value.map(|value| ("SHARDWEAVE_BYPASS_CACHE", value)));
        let output = String::from_utf8(child.output().unwrap().stdout).unwrap();
        assert!(output.contains("ok. 1 passed"), "{value:?}: {output}");
    }
}
