//! What a run was made on, and with.

use std::process::Command;

/// As Linux tells it.
pub(crate) fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map_or("unknown", |(_, value)| value.trim())
    };
    format!("{} (family {}, model {})", field("model name"), field("cpu family"), field("model"))
}

/// The checkout's commit and compiler, which `make compare` has just built with.
pub(crate) fn build() -> [String; 2] {
    let output = |program, arguments: &[&str]| {
        let output =
            Command::new(program).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output();
        let output = output.ok().filter(|output| output.status.success());
        output.map_or("unknown".into(), |output| {
            String::from_utf8_lossy(&output.stdout).trim().into()
        })
    };
    [output("git", &["describe", "--always", "--dirty"]), output("rustc", &["--version"])]
}
