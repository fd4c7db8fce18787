//! Runs each target on its seeds, and on the inputs under `SHARDWEAVE_CORPUS` if that is set.

use std::path::PathBuf;
use std::{env, fs, panic};

fn replay(target: &str, run: fn(&[u8])) {
    let check = |input: &[u8], name: &str| {
        assert!(panic::catch_unwind(|| run(input)).is_ok(), "{name} fails")
    };
    let seeds =
        fs::read_to_string(format!("{}/seeds/{target}.hex", env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert!(!seeds.is_empty());
    for line in seeds.lines() {
        let byte = |at| u8::from_str_radix(&line[at..at + 2], 16).unwrap();
        check(&Vec::from_iter((0..line.len()).step_by(2).map(byte)), line);
    }
    let corpus = env::var_os("SHARDWEAVE_CORPUS").map(|corpus| PathBuf::from(corpus).join(target));
    for file in corpus.iter().flat_map(fs::read_dir).flatten() {
        let path = file.unwrap().path();
        check(&fs::read(&path).unwrap(), &path.to_string_lossy());
    }
}

macro_rules! tests {
    ($($target:ident)*) => {$(
        #[test]
        fn $target() {
            replay(stringify!($target), crate::$target::run);
        }
    )*};
}

tests!(archives block_codes c_calls cd circ codewords kernels routes shard_files stripes wide);
