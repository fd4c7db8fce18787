//! Sets some conditions that would be long to spell out in the source.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!(
        "cargo::rustc-check-cfg=cfg(fuzzing, jit, jit_sums, omits_newer_x86, optimized, shardweave_bochs, tests_in_library)"
    );
    let setting = |name: &str| std::env::var(name).unwrap_or_default();

    // Without the optimiser, forced inlining gives every temporary its own stack slot, and one
    // kernel's frame outgrows a small thread's stack.
    if !matches!(setting("OPT_LEVEL").as_str(), "" | "0") {
        println!("cargo::rustc-cfg=optimized");
    }

    // The kernels for AVX-512 and GFNI are half of what there is to compile, and tests on a CPU without them cannot run them.
    // A build without debug assertions might be shipped, so it always has them.
    println!("cargo::rerun-if-env-changed=SHARDWEAVE_TEST_OMIT_NEWER_X86");
    if setting("SHARDWEAVE_TEST_OMIT_NEWER_X86") == "1"
        && std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_some()
    {
        println!("cargo::rustc-cfg=omits_newer_x86");
    }

    // Code is generated only on the systems where that is tested.
    let target = |part: &str| setting(&format!("CARGO_CFG_TARGET_{part}"));
    if setting("CARGO_FEATURE_JIT") == "1"
        && (target("OS") == "linux"
            && target("ENDIAN") == "little"
            && target("POINTER_WIDTH") == "64")
        && matches!(target("ARCH").as_str(), "x86_64" | "aarch64")
    {
        println!("cargo::rustc-cfg=jit");
        if target("ARCH") == "x86_64" {
            println!("cargo::rustc-cfg=jit_sums");
        }
    }
}
