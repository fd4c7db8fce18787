//! A folder to run the command in.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// The command that was built with the tests, unless `SHARDWEAVE_TEST_COMMAND` names a script that runs
/// another system's.
pub(crate) fn program() -> String {
    std::env::var("SHARDWEAVE_TEST_COMMAND").unwrap_or(env!("CARGO_BIN_EXE_shardweave").into())
}

/// It starts with the file `f`.
pub(crate) struct Folder {
    pub(crate) root: TempDir,
    pub(crate) content: Vec<u8>,
}

impl Folder {
    pub(crate) fn new(len: usize) -> Self {
        let content = Vec::from_iter(
            (0..len as u64).map(|i| (i.pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8),
        );
        let folder = Self { root: TempDir::new().unwrap(), content };
        fs::write(folder.path("f"), &folder.content).unwrap();
        folder
    }

    /// With `f` as 4+2 shards in `s`.
    pub(crate) fn encoded() -> Self {
        let folder = Self::new(300_001);
        folder.run("shardweave encode f -k 4 -m 2 --block-size 4k -o s", 0);
        folder
    }

    /// With `f` of 3 MB in the archive `A`, `g` of 3 kB in `T`, and a copy of `A` in `good`.
    pub(crate) fn archived() -> Self {
        let folder = Self::new(3_000_000);
        folder.run("tail -c 3000 f > g && shardweave protect f -o A && shardweave protect g -o T && cp A good", 0);
        folder
    }

    /// Whether this line, which prepares what a test needs, succeeds. The test is skipped if not.
    pub(crate) fn can(&self, line: &str) -> bool {
        let output =
            Command::new("sh").args(["-c", line]).current_dir(&self.root).output().unwrap();
        if !output.status.success() {
            // The harness does not capture this.
            _ = writeln!(std::io::stderr(), "skipped, since this failed: {line}");
        }
        output.status.success()
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    /// Runs a shell line, checks its exit code, and returns all it printed.
    #[track_caller]
    pub(crate) fn run(&self, line: &str, code: i32) -> String {
        let script = format!("shardweave() {{ \"$0\" \"$@\"; }}; {line}");
        let output = Command::new("sh")
            .args(["-c", &script, &program()])
            .current_dir(&self.root)
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(output.status.code(), Some(code), "{line}\n{text}");
        // Windows separates folders with a backslash, which JSON doubles.
        match program().ends_with("wine") {
            true => text
                .replace(r"\\", "/")
                .replace(r"\u", "\0")
                .replace('\\', "/")
                .replace('\0', r"\u"),
            false => text,
        }
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str, code: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), code)).unwrap()
    }

    pub(crate) fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = fs::read(self.path(name)).unwrap();
        change(&mut bytes);
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn files(&self, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let paths = fs::read_dir(self.path(name)).unwrap().map(|entry| entry.unwrap().path());
        paths
            .filter(|path| path.is_file())
            .map(|path| (path.clone(), fs::read(path).unwrap()))
            .collect()
    }
}
