//! The manual's speeds are those in `benches/results`. `make figures` writes them in, and draws the charts.

mod chart;
mod results;
mod tables;

use std::path::Path;
use std::{env, fs};

use results::Machine;

fn settle(path: &Path, right: &str) {
    if env::var_os("SHARDWEAVE_WRITE_FIGURES").is_some() {
        return fs::write(path, right).unwrap();
    }
    assert!(read(path) == right, "{} is out of date: run `make figures`", path.display());
}

/// Whatever line endings git has given it.
fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n")
}

#[test]
fn the_tables_and_charts_follow_the_results() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let files =
        fs::read_dir(root.join("benches/results")).unwrap().map(|file| file.unwrap().path());
    let mut files =
        Vec::from_iter(files.filter(|path| path.extension().is_some_and(|end| end == "md")));
    files.sort();
    let machine =
        |path: &Path| Machine::parse(&path.file_name().unwrap().to_string_lossy(), &read(path));
    let machines = Vec::from_iter(files.iter().map(|path| machine(path)));
    for (path, machine) in files.iter().zip(&machines) {
        settle(&path.with_extension("svg"), &chart::draw(machine));
    }
    for page in ["README.md", "docs/performance.md"].map(|page| root.join(page)) {
        settle(&page, &tables::refresh(&read(&page), &machines));
    }
}
