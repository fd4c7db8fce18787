//! Runs the Rust examples in the manual as tests. It is a crate of its own, because a packaged crate
//! cannot include files from outside its folder.

macro_rules! pages {
    ($($name:ident: $path:literal),* $(,)?) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    codec_readme: "../codec/README.md",
    classic_readme: "../classic/README.md",
    cd: "cd.md",
    checksums: "checksums.md",
    circ: "circ.md",
    classic: "classic.md",
    correction: "correction.md",
    generated_code: "generated-code.md",
    guide: "guide.md",
    matrices: "matrices.md",
    migration: "migration.md",
    servers: "servers.md",
    wide: "wide.md",
}
