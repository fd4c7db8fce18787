//! The committed header is what cbindgen makes of the source, put in order. `make header` rewrites it.

mod arrange;

use std::path::{Path, PathBuf};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A packaged crate has its own copy.
fn path() -> PathBuf {
    let paths = ["../include", "include"].map(|folder| Path::new(ROOT).join(folder));
    paths.iter().find(|folder| folder.is_dir()).unwrap().join("shardweave.h")
}

#[test]
fn the_header_matches_the_source() {
    let root = Path::new(ROOT);
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(root.join("src/lib.rs"));
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);
    let header = arrange::header(&String::from_utf8(generated).unwrap(), &root.join("src"));

    if env::var_os("SHARDWEAVE_WRITE_HEADER").is_some() {
        fs::write(path(), &header).unwrap();
    }
    let committed = fs::read_to_string(path()).unwrap();
    assert!(committed.lines().eq(header.lines()), "shardweave.h is stale: run `make header`");
}

#[test]
fn the_version_number_is_the_packages() {
    let parts = env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse::<u32>().unwrap());
    let line =
        format!("#define SHARDWEAVE_VERSION_NUMBER {}", parts.fold(0, |n, part| 1000 * n + part));
    assert!(fs::read_to_string(path()).unwrap().lines().any(|own| own == line));
}
