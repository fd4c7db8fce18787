//! Runs each target on its seeds, and on the inputs under `SHARDWEAVE_CORPUS` if that is set.

use std::path::PathBuf;
use std::{env, fs, panic};

fn replay(target: &str, run: fn(&[u8])) {
    let seeds = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("seeds");
    let mut files = Vec::from_iter(fs::read_dir(seeds.join(target)).unwrap());
    assert!(!files.is_empty());
    if let Some(corpus) = env::var_os("SHARDWEAVE_CORPUS") {
        files.extend(fs::read_dir(PathBuf::from(corpus).join(target)).into_iter().flatten());
    }
    for path in files.into_iter().map(|file| file.unwrap().path()) {
        let input = fs::read(&path).unwrap();
        assert!(panic::catch_unwind(|| run(&input)).is_ok(), "{} fails", path.display());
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
