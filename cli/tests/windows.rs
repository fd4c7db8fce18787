//! What is particular to Windows: names, wildcards, binary streams and replacing files.

#![cfg(windows)]

use std::fs::{self, File};
use std::io::Write;
use std::os::windows::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

struct Folder(TempDir);

/// It has line ends and Ctrl-Z, which a stream in text mode would change.
fn content() -> Vec<u8> {
    (0..200_000u32).flat_map(|at| [(at % 251) as u8, b'\r', b'\n', 0x1a, b'\n']).collect()
}

impl Folder {
    fn with(names: &[&str]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for path in names.iter().map(|name| folder.path(name)) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content()).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(name);
        change(&mut bytes);
        fs::write(self.path(name), bytes).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_shardweave"));
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    #[track_caller]
    fn run(&self, line: &str, code: i32) -> String {
        text(self.command(line).output().unwrap(), code)
    }

    fn pipe(&self, line: &str, input: &[u8]) -> Vec<u8> {
        let mut command = self.command(line);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(input).unwrap());
            child.wait_with_output().unwrap()
        });
        assert!(output.status.success(), "{line}");
        output.stdout
    }
}

#[track_caller]
fn text(output: Output, code: i32) -> String {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(code), "{text}");
    text
}

#[test]
fn names_may_be_in_any_script_and_paths_past_260_characters() {
    for place in ["你好世界".to_owned(), vec!["d".repeat(60); 6].join("/")] {
        let (file, shards) = (format!("{place}/ę.txt"), format!("{place}/s"));
        let folder = Folder::with(&[&file]);
        assert!(folder.run(&format!("encode {file} -o {shards}"), 0).contains("ę.txt.13.swv"));
        fs::remove_file(folder.path(&format!("{shards}/ę.txt.03.swv"))).unwrap();
        folder.edit(&format!("{shards}/ę.txt.04.swv"), |bytes| bytes.insert(500, 0));
        folder.run(&format!("repair {shards}"), 0);
        folder.run(&format!("verify {shards}/*.swv"), 0);
        folder.run(&format!("decode {shards} -o {file} --force"), 0);
        folder.run(&format!("protect {file} -o {file}.swa"), 0);
        folder.run(&format!("recover {file}.swa -o {place}/ż"), 0);
        assert!(folder.read(&format!("{place}/ż")) == content());
    }
}

#[test]
fn wildcards_are_expanded_in_inputs_and_brackets_are_not() {
    let folder = Folder::with(&["a1.txt", "a[1].txt", "B.TXT", "other", "d1/f", "d2/g"]);
    assert!(folder.run("encode *.txt -o s", 0).contains("3 in total: 3 ok"));
    assert!(folder.run(r"encode d?\* -o t", 0).contains("2 in total: 2 ok"));
    assert!(folder.run("encode a[1].txt -o u", 0).contains("a[1].txt.00.swv"));
    folder.run(r"decode s\b.txt.0?.swv -o out", 0);
    assert!(folder.read("out") == content());
    folder.run("verify t/*.*", 0);
    folder.run("protect oth* -o A", 0);
    assert!(folder.run("recover *.txt -o C", 2).contains("matches 3 files"));
    assert!(folder.run("encode *.none", 4).contains("*.none"));
}

#[test]
fn standard_streams_are_binary() {
    let folder = Folder::with(&["f"]);
    let archive = folder.pipe("protect - -o -", &content());
    assert!(folder.pipe("recover - -o -", &archive) == content());
    folder.pipe("encode - -o s", &content());
    assert!(folder.pipe("decode s -o -", &[]) == content());
    assert!(folder.run("encode - -o empty", 0).starts_with("0 bytes"));
    folder.run("decode s -o NUL", 0);
}

#[test]
fn an_input_is_never_an_output() {
    let folder = Folder::with(&["f", "d/F"]);
    folder.run("protect f -o A", 0);
    fs::hard_link(folder.path("A"), folder.path("link")).unwrap();
    for line in ["recover A -o a -f", "recover A -o link -f", r"recover A -o d\..\A -f"] {
        assert!(folder.run(line, 2).contains("also an input"), "{line}");
    }
    let archive = File::open(folder.path("A")).unwrap();
    let output = folder.command("recover - -o A -f").stdin(archive).output().unwrap();
    assert!(text(output, 2).contains("also an input"));
    assert!(folder.run("encode f d/F -o s -f", 2).contains("just written"));
    folder.run("verify A s", 0);
}

#[test]
fn files_are_replaced_and_mended_even_if_they_are_read_only() {
    let folder = Folder::with(&["f", "old"]);
    folder.run("protect f -o A", 0);
    let good = folder.read("A");
    folder.run("protect f -o old", 2);
    folder.run("protect f -o old --force", 0);
    folder.run("verify old", 0);

    let changes: [fn(&mut Vec<u8>); 2] = [|bytes| bytes[500] ^= 1, |bytes| bytes.insert(500, 0)];
    for change in changes {
        folder.edit("A", change);
        folder.run("repair A", 0);
        assert!(folder.read("A") == good);
    }

    folder.edit("A", changes[0]);
    let permissions = || fs::metadata(folder.path("A")).unwrap().permissions();
    let (writable, mut read_only) = (permissions(), permissions());
    read_only.set_readonly(true);
    fs::set_permissions(folder.path("A"), read_only).unwrap();
    folder.run("repair A", 0);
    assert!(folder.read("A") == good && permissions().readonly());
    fs::set_permissions(folder.path("A"), writable).unwrap();
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 3);
}

#[test]
fn no_shard_is_replaced_while_one_cannot_be() {
    let folder = Folder::with(&["f"]);
    folder.run("encode f -o s", 0);
    let before = folder.read("s/f.00.swv");
    let _scanner =
        File::options().read(true).share_mode(1).open(folder.path("s/f.07.swv")).unwrap();
    assert!(folder.run("encode f -o s --force", 4).contains("locked"));
    assert!(folder.read("s/f.00.swv") == before);
    folder.run("verify s", 0);
}

#[test]
fn a_file_that_another_program_is_writing_is_not_mended() {
    let folder = Folder::with(&["f"]);
    folder.run("protect f -o A", 0);
    folder.edit("A", |bytes| bytes[500] ^= 1);
    let (before, _writer) =
        (folder.read("A"), File::options().write(true).open(folder.path("A")).unwrap());
    assert!(folder.run("repair A", 4).contains("locked"));
    assert!(folder.read("A") == before);
}
