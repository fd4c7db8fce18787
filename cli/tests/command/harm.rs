//! What the command must never do to files, or to a terminal.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};

use crate::folder::{Folder, program};

fn start(folder: &Folder, line: &str) -> Child {
    let mut command = Command::new(program());
    command.args(line.split(' ')).current_dir(&folder.root);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[track_caller]
fn assert_fails(child: Child, reason: &str) {
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(4) && text.contains(reason), "{text}");
}

#[test]
fn another_archive_over_the_start_is_damage_and_is_kept() {
    let folder = Folder::archived();
    folder.run("dd if=T of=A conv=notrunc && cp A both", 0);
    assert!(folder.run("shardweave recover A -o h && cmp f h", 0).contains("holds two archives"));
    let other = folder.json("shardweave verify A", 1)["other_archives"][0].clone();
    folder.run(&format!("shardweave recover A --set {other} -o - | cmp - g"), 0);
    assert!(folder.run("shardweave repair A", 2).contains("--force"));
    folder.run("cmp A both && shardweave repair A --force && cmp A good", 0);
}

#[test]
fn what_follows_or_surrounds_is_not_cut_off() {
    let folder = Folder::archived();
    folder.run("cat A T > C && cp C both && tar cf tar A g && cp tar tar2 && cat T A > D", 0);
    assert!(folder.run("shardweave repair C", 2).contains("holds two archives"));
    folder.run("shardweave repair D", 2);
    folder.run("(cat g A g) > E && shardweave repair E", 2);
    folder.run("cmp C both && shardweave repair C -f && cmp C good", 0);
    folder.run("mkdir d && mv tar d && cp A d && shardweave repair d && cmp d/tar tar2", 0);

    folder
        .run("shardweave encode g -o s && cp s/g.00.swv first && cat s/g.01.swv >> s/g.00.swv", 0);
    assert!(folder.run("shardweave repair s", 2).contains("another shard"));
    folder.run("shardweave repair s --force && cmp first s/g.00.swv", 0);
}

#[test]
fn standard_streams_are_known_by_identity() {
    let folder = Folder::archived();
    folder.run("shardweave encode f -o s", 0);
    for name in ["/dev/stdout", "/dev/fd/1"] {
        folder.run(&format!("shardweave recover A -o {name} | cmp - f"), 0);
        folder.run(&format!("shardweave decode s --json -o {name} > h && cmp f h"), 0);
        folder.run(&format!("shardweave protect g -o {name} > B && shardweave verify B"), 0);
    }
    for line in [
        "shardweave recover - -o A -f < A",
        "ln A link && shardweave recover A -o link -f",
        "shardweave protect A -o - >> A",
        "shardweave encode - --name f -o s -f < s/f.00.swv",
        "shardweave encode s/f.00.swv f -o s -f",
    ] {
        assert!(folder.run(line, 2).contains("also an input"), "{line}");
    }
    folder.run("cmp A good && shardweave verify s --set f", 0);
}

#[test]
fn a_newer_file_is_not_replaced() {
    let folder = Folder::encoded();
    for (slow, quick, check) in [
        ("encode - --name f -k 4 -m 2 -o s -f", "encode f -k 4 -m 2 -o s -f", "decode s"),
        ("protect - -o A -f", "protect f -o A -f", "recover A"),
    ] {
        let mut child = start(&folder, slow);
        // A pipe holds far less, so the command is well under way when this returns.
        child.stdin.as_mut().unwrap().write_all(&vec![1; 1 << 20]).unwrap();
        folder.run(&format!("shardweave {quick}"), 0);
        assert_fails(child, "changed it");
        folder.run(&format!("shardweave {check} -o - | cmp - f"), 0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_repair_leaves_what_replaced_its_file() {
    let folder = Folder::archived();
    folder.edit("A", |file| file[500] ^= 1);
    let (lock, path) =
        (File::open(folder.path("A")).unwrap(), folder.path("A").canonicalize().unwrap());
    lock.lock().unwrap();
    let child = start(&folder, "repair A");
    let has_opened = || {
        let mut files = fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().flatten();
        files.any(|file| fs::read_link(file.path()).is_ok_and(|target| target == path))
    };
    while !has_opened() {
        std::thread::yield_now();
    }
    folder.run("shardweave protect g -o A -f && cp A newer", 0);
    drop(lock);
    assert_fails(child, "changed it");
    folder.run("cmp A newer", 0);
}

#[test]
fn a_file_that_changes_while_it_is_read_is_refused() {
    let folder = Folder::new(1000);
    let changes: [fn(&File); 2] =
        [|file| file.set_len(30 << 20).unwrap(), |mut file| file.write_all(b"new").unwrap()];
    for change in changes {
        folder.run("truncate -s 40M f && touch -t 200001010000 f", 0);
        let mut child = start(&folder, "protect f -o -");
        // It cannot finish until its output has been taken.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        change(&File::options().write(true).open(folder.path("f")).unwrap());
        assert_fails(child, "changed while it was being read");
    }
}

#[test]
fn special_files_and_links_are_never_replaced() {
    let folder = Folder::encoded();
    folder.run("mkdir disk && mv s/f.01.swv was && ln -s ../disk/one s/f.01.swv", 0);
    folder.run("shardweave repair s && test -L s/f.01.swv && cmp was disk/one", 0);
    folder.run("rm disk/one && shardweave encode f -k 4 -m 2 -o s -f && test -f disk/one", 0);
    for line in ["rm -r disk && shardweave repair s", "shardweave encode f -o s -f"] {
        assert!(folder.run(line, 4).contains("links to"));
    }
    folder.run("test -L s/f.01.swv && rm s/f.01.swv && mkfifo s/f.01.swv", 0);
    folder.run("shardweave encode f -o s -f", 2);
    folder.run("shardweave repair s s/f.01.swv -f && test -p s/f.01.swv", 0);

    folder.run("shardweave decode s -o /dev/null", 0);
    assert!(folder.run("shardweave decode s -o /dev/zero", 2).contains("--force"));
    folder.run("shardweave decode s -o /dev/zero -f && test -c /dev/zero", 0);
}

#[test]
fn owners_and_attributes_survive_a_repair_and_setuid_does_not() {
    let folder = Folder::archived();
    folder.run("shardweave encode f -o s && rm s/f.00.swv && cp A B", 0);
    folder.edit("A", |file| file[500] ^= 1);
    folder.edit("B", |file| file.insert(500, 0));
    let has_attributes =
        ["A", "B"].iter().all(|name| xattr::set(folder.path(name), "user.note", b"mine").is_ok());
    let is_root = folder.can("chown 1234:5678 A B s/*");
    folder.run("chmod 4640 A B && chmod 640 s/* && umask 022 && shardweave repair A B s", 0);
    for name in ["A", "B", "s/f.00.swv"] {
        let metadata = fs::metadata(folder.path(name)).unwrap();
        assert_eq!(metadata.mode() & 0o7777, 0o640, "{name}");
        assert!(!is_root || (metadata.uid(), metadata.gid()) == (1234, 5678), "{name}");
        let note = xattr::get(folder.path(name), "user.note").ok().flatten();
        assert!(!has_attributes || name.len() > 1 || note.as_deref() == Some(b"mine"), "{name}");
    }
}

#[test]
fn no_one_can_read_an_output_who_could_not_read_the_input() {
    let folder = Folder::new(1000);
    folder.run(
        "umask 022; chmod 600 f && shardweave encode - -o s < f && shardweave protect - -o a < f",
        0,
    );
    assert_eq!(folder.run("find . -type f ! -perm 600", 0), "");
    if folder.can("chgrp 5678 f") {
        folder.run("umask 022; chmod 640 f && shardweave encode f -o t", 0);
        assert_eq!(folder.run("find t -type f ! \\( -perm 640 -group 5678 \\)", 0), "");
    }
}

#[test]
fn names_cannot_steer_a_terminal() {
    let folder = Folder::new(1000);
    let name = "n=$(printf 'a\\033]0;x\\007\\nb\\302\\233')";
    for (line, code) in [
        ("cp f \"$n\" && shardweave encode \"$n\" -o s", 0),
        ("shardweave encode \"$n\" -o s", 2),
        ("shardweave info s", 0),
        ("shardweave verify s --json", 0),
        ("shardweave verify -r s", 0),
        ("shardweave verify \"$n.absent\"", 4),
        ("shardweave verify \"--$n\"", 2),
    ] {
        let text = folder.run(&format!("{name}; {line}"), code);
        assert!(text.contains("a\\u001b]0;x\\u0007"), "{line}: {text}");
        assert!(
            !text.contains(['\x1b', '\x07', '\u{9b}']) && !text.contains("\nb"),
            "{line}: {text}"
        );
    }
    if folder.can("script -qec true /dev/null") {
        let text = folder.run("script -qec \"'$0' protect f -o -\" /dev/null", 2);
        assert!(text.contains("terminal"), "{text}");
    }
}

#[test]
fn a_shard_and_an_archive_in_one_file_are_both_kept() {
    let folder = Folder::archived();
    folder.run("shardweave encode g -o d && cp d/g.00.swv shard", 0);
    for mix in [
        "cp A d/mixed && dd if=shard of=d/mixed conv=notrunc",
        "cat A shard > d/mixed",
        "cat shard A > d/mixed",
    ] {
        folder.run(
            &format!("{mix} && cp d/mixed before && shardweave recover d/mixed -o - | cmp - f"),
            0,
        );
        folder.run("shardweave repair d", 2);
        folder.run("cmp before d/mixed && shardweave repair d/mixed --force && cmp d/mixed A", 0);
    }
}

#[test]
fn only_a_sets_own_lost_shard_is_overwritten() {
    let folder = Folder::encoded();
    folder.run("echo mine > precious && ln -sf ../precious s/f.03.swv && shardweave repair s", 2);
    folder.run("grep -x mine precious && rm s/f.03.swv && shardweave encode f -k 4 -m 2 -o t", 0);
    folder.edit("t/f.03.swv", |file| file.fill(0));
    folder.run("shardweave repair s t && test -f s/f.03.swv && shardweave verify s t", 0);
}
