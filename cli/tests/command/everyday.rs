//! One set or archive at a time: damage, strangers, refusals and exit codes.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::folder::{Folder, program};

#[test]
fn any_length_through_files_and_pipes() {
    for len in [0, 1, 12_345, 1_500_001] {
        let folder = Folder::new(len);
        folder.run(
            "shardweave encode f -o s && rm s/f.0[0379].swv && shardweave decode s -o g && cmp f g",
            0,
        );
        folder.run(
            "cat f | shardweave encode - -o p && shardweave decode p/stdin.* -o - | cmp - f",
            0,
        );
        folder.run("shardweave protect f -o a && shardweave recover a -o h && cmp f h", 0);
        folder.run("cat f | shardweave protect - -o - | shardweave recover - -o - | cmp - f", 0);
        assert!(folder.files("s").values().all(|shard| shard.len() <= len / 10 + 169));
    }
}

#[test]
#[ignore = "needs 7 GB of disk"]
fn a_file_past_4_gib() {
    let folder = Folder::new(1000);
    folder.run("truncate -s 4400000001 big && cat f >> big", 0);
    folder.run("shardweave encode big --no-sync -o s && rm s/big.0[0379].swv && shardweave decode s -o - | cmp - big", 0);
    folder.run("rm -r s && shardweave protect big -o - | shardweave recover - -o - | cmp - big", 0);
}

#[test]
fn verify_notices_and_repair_restores_every_byte() {
    let folder = Folder::encoded();
    let good = folder.files("s");
    assert_eq!(folder.json("shardweave verify s", 0)["margin"], 2);
    let changes: [fn(&mut Vec<u8>); 8] = [
        |file| file.truncate(file.len() - 1),
        |file| file.truncate(file.len() / 2),
        Vec::clear,
        |file| file.push(0),
        |file| file[..4096].fill(0),
        |file| file.iter_mut().rev().take(4096).for_each(|byte| *byte = 0),
        |file| file.fill(1),
        |file| file[40_000] ^= 1,
    ];
    for change in changes {
        folder.edit("s/f.01.swv", change);
        fs::remove_file(folder.path("s/f.05.swv")).unwrap();
        assert_eq!(folder.json("shardweave verify s", 1)["status"], "repairable");
        folder.run(
            "shardweave decode s -o - | cmp - f && shardweave repair s && shardweave verify s",
            0,
        );
        assert!(folder.files("s") == good);
    }

    // Every file at once, and one of them without either header.
    for shard in 0..6 {
        folder.edit(&format!("s/f.0{shard}.swv"), |file| file[8000 * (shard + 1)] ^= 1);
    }
    folder.edit("s/f.00.swv", |file| [0, file.len() - 1].into_iter().for_each(|at| file[at] ^= 1));
    let report = folder.json("shardweave verify s", 1);
    assert_eq!(
        (&report["margin"], &report["files"][1]["damage"]),
        (&json!(1), &json!([{ "start": 12_384, "end": 16_488 }]))
    );
    folder.run("shardweave repair s/*", 0);
    assert!(folder.files("s") == good);
}

#[test]
fn names_do_not_matter() {
    let folder = Folder::encoded();
    folder.run("cd s && mv f.00.swv 'a b' && mv f.01.swv f.00.swv && cp f.02.swv copy && rm f.03.swv && cp ../f unrelated && mkdir d && mkfifo pipe", 0);
    fs::rename(folder.path("s/f.04.swv"), folder.path("s").join(OsStr::from_bytes(b"\xff\xfe")))
        .unwrap();
    folder.run("shardweave decode s s/copy -o g && cmp f g && shardweave info s", 0);
    assert_eq!(folder.json("shardweave repair s", 0)["repaired"], json!(["s/f.03.swv"]));
    folder.run("shardweave verify s && cmp f s/unrelated", 0);

    folder.run("n=$(printf 'x \\377'); cp f \"$n\" && shardweave encode \"$n\" -o t && rm \"t/$n.02.swv\" && shardweave repair t && test -f \"t/$n.02.swv\"", 0);
}

#[test]
fn strangers_are_named_and_never_mixed_in() {
    let folder = Folder::encoded();
    folder.run("mv s old && mv f f.old && tr a b < f.old > f && shardweave encode f -k 4 -m 2 --block-size 4k -o s", 0);
    folder.run("cp old/f.01.swv s/", 0);
    let text = folder.run("shardweave decode s -o g && cmp f g", 0);
    assert!(text.contains("strangers") && text.contains("s/f.01.swv"), "{text}");
    folder.run("shardweave repair s && shardweave verify s && cmp s/f.01.swv old/f.01.swv", 0);
    folder.run(
        "rm s/f.*.01.swv && shardweave repair s --force && ! cmp -s s/f.01.swv old/f.01.swv",
        0,
    );

    let text = folder.run("shardweave decode s old -o h", 2);
    assert!(
        text.contains("--set") && text.matches("300001 bytes, 6 of 4+2 shards").count() == 2,
        "{text}"
    );
    let id = folder.json("shardweave info old", 0)["sets"][0]["set"]["id"].as_str().unwrap()[..6]
        .to_owned();
    folder.run(&format!("shardweave decode s old --set {id} -o h && cmp h f.old"), 0);
    folder.run(
        "shardweave encode f --name other -o s && shardweave decode s --set other -o - | cmp - f",
        0,
    );
}

#[test]
fn shards_spread_over_disks_and_return_to_a_new_one() {
    let folder = Folder::new(50_000);
    folder.run("shardweave encode f -k 4 -m 2 -o a -o b -o c", 0);
    let good = folder.files("b");
    assert!(good.keys().eq(&[folder.path("b/f.01.swv"), folder.path("b/f.04.swv")]));
    assert!(
        folder.run("rm -r b && shardweave decode a b c -o g && cmp f g", 0).contains("skipped b")
    );
    folder.run("mkdir b && shardweave repair a b c", 0);
    assert!(folder.files("b") == good);
}

#[test]
fn beyond_repair_leaves_nothing_that_looks_complete() {
    let mut folder = Folder::encoded();
    folder.run("rm s/f.0[45].swv", 0);
    folder.edit("s/f.02.swv", |file| file[5000] ^= 1);
    let before = folder.files("s");
    assert!(folder.run("shardweave decode s -o g", 3).contains("lost bytes 24576..28672"));
    assert_eq!(
        folder.json("shardweave verify s", 3)["lost"],
        json!([{ "start": 24_576, "end": 28_672 }])
    );
    assert!(folder.files(".").len() == 1 && folder.files("s") == before);

    folder.run("shardweave decode s -o g --partial", 3);
    folder.content[24_576..28_672].fill(0);
    assert!(fs::read(folder.path("g")).unwrap() == folder.content);
}

#[test]
fn an_archive_is_verified_repaired_and_given_up() {
    let folder = Folder::new(400_000);
    let burst = folder.json("shardweave protect f -o a --burst '20 kB'", 0)["archive"]["burst"]
        .as_u64()
        .unwrap();
    assert!(burst >= 20_000);
    folder.run("cp a good && shardweave verify a && shardweave info a", 0);
    folder.edit("a", |file| file[..20_000].fill(0));
    folder.run("shardweave verify a", 1);
    folder.run("shardweave recover a -o - | cmp - f && shardweave repair a && cmp a good", 0);

    folder.edit("a", |file| file[..200_000].fill(0));
    assert!(folder.run("shardweave recover a -o g", 3).contains("lost bytes"));
    folder.run("test ! -e g && shardweave repair a", 3);
    assert!(folder.run("shardweave recover f -o g", 3).contains("not a shardweave archive"));
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = Folder::encoded();
    folder.run("shardweave protect f -o a && echo precious > g", 0);
    let before = (folder.files("."), folder.files("s"));
    for line in ["encode f -o s", "decode s -o g", "protect f -o g", "recover a -o g"] {
        assert!(folder.run(&format!("shardweave {line}"), 2).contains("--force"));
    }
    for line in ["decode s -o s/f.00.swv", "protect f -o ./f", "recover a -o a"] {
        assert!(folder.run(&format!("shardweave {line} --force"), 2).contains("also an input"));
    }
    assert!((folder.files("."), folder.files("s")) == before);
    folder.run("shardweave decode s -o g --force && cmp f g", 0);
}

#[test]
fn a_full_disk_or_a_closed_pipe_leaves_no_file() {
    let folder = Folder::encoded();
    folder.run("shardweave protect f -o a && rm s/f.03.swv", 0);
    let before = (folder.files("."), folder.files("s"));
    for line in [
        "encode f -k 4 -m 2 -o s --force",
        "decode s -o g",
        "repair s",
        "protect f -o a --force",
        "recover a -o g",
    ] {
        folder.run(&format!("trap '' XFSZ; ulimit -f 40; shardweave {line}"), 4);
    }
    for line in ["decode s -o -", "protect f -o -", "recover a -o -"] {
        folder
            .run(&format!("exit $( {{ {{ shardweave {line}; echo $? >&3; }} | true; }} 3>&1 )"), 4);
    }
    assert!((folder.files("."), folder.files("s")) == before);
}

#[test]
fn a_kill_leaves_the_earlier_files() {
    let folder = Folder::encoded();
    let before = folder.files("s");
    let mut command = Command::new(program());
    command.args("encode - --name f -k 4 -m 2 -o s --force".split(' ')).current_dir(&folder.root);
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // A pipe holds far less, so the command is well under way when this returns.
    child.stdin.as_mut().unwrap().write_all(&vec![1; 5 << 20]).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    let mut after = folder.files("s");
    after.retain(|path, _| path.extension() != Some("swv-partial".as_ref()));
    assert!(after == before);
}

#[test]
fn exit_codes() {
    let folder = Folder::encoded();
    let cases = [
        ("", 2),
        ("encode f -k 0", 2),
        ("encode f -k 250 -m 7", 2),
        ("encode f --block-size 1", 2),
        ("encode f --name ../x", 2),
        ("encode s", 2),
        ("encode f -k 10 -m 10 --matrix power", 2),
        ("protect f -o a --burst lots", 2),
        ("protect f -o a --burst 1G", 2),
        ("recover s/f.00.swv -o g", 2),
        ("decode . -o g", 3),
        ("encode absent", 4),
        ("decode absent -o g", 4),
        ("decode s -o absent/g", 4),
        ("verify absent", 4),
    ];
    cases
        .into_iter()
        .for_each(|(line, code)| drop(folder.run(&format!("shardweave {line}"), code)));
    assert_eq!(folder.files(".").len(), 1);
    assert_eq!(folder.json("shardweave encode absent", 4)["status"], "io");
    assert!(folder.json("shardweave bench -k 2 -m 1", 0)["encode_bytes_per_second"].is_u64());
}

#[test]
fn what_is_left_of_another_file_is_not_passed_over() {
    let folder = Folder::encoded();
    folder.run("shardweave encode f -k 4 -m 2 --name g -o s && rm s/g.0[012].swv", 0);
    assert!(folder.run("shardweave decode s -o h", 2).contains("3 of 4+2"));
    for line in ["verify s", "repair s"] {
        assert!(folder.run(&format!("shardweave {line}"), 3).contains("1 ok, 1 beyond repair"));
    }
    folder.run("shardweave verify s --set g", 3);
    assert!(folder.run("shardweave verify s --set f", 0).contains("strangers"));

    let id = folder.json("shardweave verify s --set f", 0)["set"]["id"].as_str().unwrap()[..2]
        .to_owned();
    folder.run(&format!("echo new | shardweave encode - --name {id} -o s"), 0);
    folder.run(&format!("shardweave decode s --set {id} -o - | grep -x new"), 0);
}

#[test]
fn a_forced_encode_leaves_none_of_the_set_it_replaces() {
    let folder = Folder::encoded();
    folder.run("cp s/f.05.swv s/copy && echo mine > s/f.09.swv", 0);
    folder.run("shardweave encode f -k 1 -m 1 -o s --force && shardweave verify s", 0);
    let kept = ["s/copy", "s/f.00.swv", "s/f.01.swv", "s/f.09.swv"].map(|name| folder.path(name));
    assert!(folder.files("s").keys().eq(&kept));
}

#[test]
fn an_archive_is_not_ignored_beside_shards() {
    let folder = Folder::encoded();
    folder.run("shardweave protect f -o a && cp a b && echo >> b", 0);
    for (line, code) in [("verify s a", 0), ("verify s b", 1), ("verify a b", 1), ("repair s b", 0)]
    {
        assert!(folder.run(&format!("shardweave {line}"), code).contains("2 in total"), "{line}");
    }
    for line in ["decode a -o g", "repair a -o c"] {
        assert!(folder.run(&format!("shardweave {line}"), 2).contains("an archive"), "{line}");
    }
    assert_eq!(
        folder.json("shardweave verify s f", 0)["skipped"],
        json!(["f: not a shardweave archive or shard"])
    );
}

#[test]
fn a_private_file_stays_private() {
    let folder = Folder::new(1000);
    folder
        .run("umask 022; chmod 600 f && shardweave encode f -o s && shardweave protect f -o a", 0);
    folder.run("umask 022; rm s/f.00.swv && shardweave repair s && shardweave decode s -o g && shardweave recover a -o h", 0);
    assert_eq!(folder.run("find . -type f ! -perm 600", 0), "");
    folder.run("umask 022; chmod 755 f && shardweave protect f -o b", 0);
    assert_eq!(folder.run("find b -perm 644", 0), "b\n");
}

#[test]
fn thin_protection_is_warned_of() {
    let folder = Folder::new(1000);
    assert!(folder.run("shardweave encode f -m 0 -o s", 0).contains("no parity"));
    assert!(!folder.run("shardweave encode f -k 4 -m 2 -o a -o b -o c", 0).contains("warning"));
    assert!(folder.run("rm -r c && shardweave repair a b c", 0).contains("holds 3 shards"));
}

#[test]
fn several_files_are_protected_with_the_overhead_that_is_asked_for() {
    let folder = Folder::new(3_000_000);
    folder.run(
        "head -c 1000 f > g && shardweave protect f g --overhead 5% && shardweave protect f g -o d",
        0,
    );
    for (archive, most) in [("f.swa", 3_150_000), ("d/f.swa", 4_200_000)] {
        assert!(
            (most - 150_000..=most).contains(&fs::metadata(folder.path(archive)).unwrap().len())
        );
        folder.run(&format!("shardweave recover {archive} -o - | cmp - f"), 0);
    }
    folder.run("shardweave recover g.swa -o - | cmp - g && shardweave protect g -o d -f", 0);
    assert!(folder.run("shardweave protect g -f --overhead 3", 0).contains("too short"));
    let before = folder.files(".");
    for line in [
        "g",
        "g g.swa -o g",
        "f g -o -",
        "- < f",
        "g d/../g -o e",
        "f -f --overhead 2%",
        "f -f --overhead 101",
    ] {
        folder.run(&format!("shardweave protect {line}"), 2);
    }
    assert!(folder.files(".") == before);
    assert!(folder.run("shardweave protect g g.swa -f", 2).contains("also an input"));
}

#[test]
fn a_report_of_loss_goes_to_standard_output() {
    let folder = Folder::encoded();
    assert!(
        folder
            .run("rm s/f.0[012].swv; shardweave verify s 2>/dev/null", 3)
            .contains("beyond repair")
    );
    assert_eq!(folder.run("shardweave decode s -o - 2>/dev/null", 3), "");
    assert!(
        folder
            .run("cp f g && shardweave verify f g", 3)
            .contains("g: not a shardweave archive or shard")
    );
}

#[test]
fn it_asks_which_archive_is_meant_if_none_is_surely_the_files_own() {
    let folder = Folder::new(3000);
    folder.run("shardweave protect f -o inner", 0);
    let id =
        folder.json("shardweave protect inner -o outer --burst 500k", 0)["archive"]["id"].clone();
    assert!(folder.run("tail -c +81 outer > A && shardweave recover A -o g", 2).contains("--set"));
    folder.run("test ! -e g && shardweave repair A --force", 2);
    folder.run(&format!("shardweave recover A --set {id} -o g && cmp g inner"), 0);
}
