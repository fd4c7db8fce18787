//! The rules of `repair`, case by case: whose files are written, and on what evidence.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::folder::{Folder, program};

#[test]
fn what_only_contains_our_files_is_neither_mended_nor_an_alarm() {
    let folder = Folder::archived();
    folder.run("shardweave encode g -k 2 -m 1 -o t && cp T t/g.swa", 0);
    folder.run("(printf PK; cat T; echo the key) > t/zip && (printf gz; head -c 4000 A) > t/gz", 0);
    folder
        .run("(printf '!<arch>'; cat t/g.00.swv) > t/ar && cp g t/._g.swa && cp g t/._g.00.swv", 0);
    let before = folder.files("t");
    for line in ["verify t", "repair -r t", "repair -r t --force"] {
        assert!(folder.run(&format!("shardweave {line}"), 0).ends_with("2 in total: 2 ok\n"));
    }
    // Naming it makes it ours, but what surrounds the archive is still kept.
    assert!(folder.run("shardweave repair t/zip", 2).contains("another kind of file"));
    assert!(folder.files("t") == before);
}

#[test]
fn another_file_with_a_shards_blocks_is_read_and_not_written() {
    let folder = Folder::encoded();
    let good = fs::read(folder.path("s/f.00.swv")).unwrap();
    folder.edit("s/f.00.swv", |file| [0, file.len() - 1].into_iter().for_each(|at| file[at] ^= 1));
    folder.run("mv s/f.00.swv s/found && cp s/found before && rm s/f.0[12].swv", 0);
    assert_eq!(folder.json("shardweave verify s", 1)["missing"], json!([0, 1, 2]));
    folder.run("shardweave repair s && cmp before s/found && shardweave verify s", 0);
    assert!(fs::read(folder.path("s/f.00.swv")).unwrap() == good);
}

#[test]
fn a_shard_of_an_archive_is_a_shard() {
    let folder = Folder::new(500);
    folder.run("shardweave protect f && shardweave encode f.swa -k 2 -m 1 -o s", 0);
    let good = folder.files("s");
    for paths in ["s", "s/*"] {
        folder.edit("s/f.swa.01.swv", |file| file[0] ^= 1);
        folder.run("rm s/f.swa.02.swv && truncate -s -10 s/f.swa.01.swv && shardweave repair s/f.swa.01.swv", 3);
        folder.run(&format!("shardweave repair {paths}"), 0);
        assert!(folder.files("s") == good);
    }
}

#[test]
fn the_last_block_of_a_file_without_headers_is_found_wherever_it_is() {
    let folder = Folder::new(300_000);
    folder.run("shardweave encode f -k 2 -m 1 --block-size 512 -o s", 0);
    let (good, block) = (folder.files("s"), 72 + 3 * 520);
    folder.edit("s/f.01.swv", |file| file[block] ^= 1);
    folder.edit("s/f.00.swv", |file| {
        file[..block].fill(0);
        file[block + 520..].fill(0);
    });
    folder.run("shardweave decode s -o - | cmp - f && shardweave repair s", 0);
    assert!(folder.files("s") == good);
}

#[test]
fn a_sector_of_another_shard_over_the_header_costs_one_block() {
    for sector in ["t/g.00.swv", "s/f.03.swv"] {
        let folder = Folder::encoded();
        let good = folder.files("s");
        folder
            .run("shardweave encode f --name g -k 4 -m 2 --block-size 4k -o t && rm s/f.04.swv", 0);
        folder.run(&format!("dd if={sector} of=s/f.00.swv count=1 conv=notrunc"), 0);
        folder.edit("s/f.01.swv", |file| file[40_000] ^= 1);
        folder.run("shardweave decode s -o - | cmp - f && shardweave repair s t --force", 0);
        assert!(folder.files("s") == good);
    }
}

#[test]
fn a_set_that_is_replaced_during_a_scan_is_left_alone_and_results_come_early() {
    let folder = Folder::encoded();
    folder.run("shardweave encode f -o t/a && mv s t/b && shardweave encode f -o t/c", 0);
    let lock = File::open(folder.path("t/b/f.00.swv")).unwrap();
    lock.lock().unwrap();
    let mut command = Command::new(program());
    command.args(["repair", "-r", "--force", "t"]).current_dir(&folder.root);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().starts_with("t/a/f"));
    folder.run("shardweave encode f -o t/c --force", 0);
    let newer = folder.files("t/c");
    drop(lock);
    assert!(lines.nth(1).unwrap().contains("changed it"));
    assert!(child.wait().unwrap().code() == Some(4) && folder.files("t/c") == newer);
}

#[test]
fn a_set_that_decodes_keeps_its_shards_despite_force() {
    let folder = Folder::encoded();
    folder.run("shardweave encode f -k 1 -m 0 -o t && mv t/f.00.swv s/ && cp s/f.00.swv only", 0);
    folder.run("shardweave repair s --force && cmp only s/f.00.swv && shardweave verify s", 0);
}

#[test]
fn every_name_of_a_file_that_is_written_anew_gets_the_new_one() {
    let folder = Folder::archived();
    folder.edit("A", |file| file.insert(1000, 0));
    folder.run(
        "mkdir -p t/0 t/1 && mv A t/0/a.swa && ln t/0/a.swa t/1/ && shardweave repair -r t",
        0,
    );
    folder.run("cmp good t/1/a.swa && test t/0/a.swa -ef t/1/a.swa", 0);
    // One that is ours only by its name must not take another file with it.
    folder.run(
        "shardweave encode g -o s && head -c $(wc -c < s/g.01.swv) f > mine && cp mine was",
        0,
    );
    folder.run("ln -f mine s/g.01.swv && mv mine s/ && shardweave repair s && cmp was s/mine", 0);
}

#[test]
fn a_lost_set_is_not_hidden_by_another_of_its_name() {
    let folder = Folder::new(1000);
    folder.run("for y in 1 2; do shardweave encode f -k 2 -m 1 -o t/$y; done", 0);
    folder.run("truncate -s 0 t/1/* && rm t/2/f.01.swv && shardweave repair -r t", 3);
    folder.run("test -s t/2/f.01.swv && test ! -s t/1/f.01.swv", 0);
    // On a disk of its own, an empty file is the shard that its set lacks.
    folder.run("for y in 1 2; do shardweave encode f -k 1 -m 1 -o u/a/$y -o u/b/$y; done", 0);
    folder.run("truncate -s 0 u/b/*/* && shardweave repair -r u && test -s u/b/2/f.01.swv", 0);
}

#[test]
fn a_stray_copy_attracts_nothing() {
    let folder = Folder::new(1000);
    folder.run("shardweave encode f -o t/backup && mkdir t/desk && cp t/backup/f.00.swv t/desk", 0);
    folder.run(
        "shardweave repair t/backup t/desk && rm t/backup/f.05.swv && shardweave repair -r t",
        0,
    );
    assert_eq!((folder.files("t/desk").len(), folder.files("t/backup").len()), (1, 14));
}

#[test]
fn a_tree_is_refilled_in_its_own_shape_and_its_margin_counts_disks() {
    let folder = Folder::new(1000);
    folder.run("shardweave encode f -k 4 -m 2 -o a/y -o b/y -o c/y", 0);
    let good = folder.files("c/y");
    let margins = |line: &str| {
        let result = &folder.json(&format!("shardweave {line}"), 0)["results"][0];
        json!([result["margin"], result["folders"], result["folder_margin"]])
    };
    assert_eq!(margins("verify -r ."), json!([2, 1, 0]));
    folder.run("rm -r c", 0);
    assert_eq!(margins("repair -r a b -o a -o b -o c"), json!([2, 3, 1]));
    assert!(folder.files("c/y") == good);
    folder.run("mkdir b/z && mv b/y/f.01.swv b/z && mv c/y/f.02.swv b", 0);
    assert_eq!(margins("verify -r a b c"), json!([2, 3, 0]));
}

#[test]
fn force_spares_what_another_set_needs_or_may_need() {
    let folder = Folder::new(1_000_000);
    folder.run("tr a b < f > g && shardweave encode f g -k 2 -m 1 -o d && rm d/g.02.swv", 0);
    folder.run("dd if=d/g.00.swv of=d/f.00.swv bs=1k skip=200 seek=200 conv=notrunc && truncate -s 300k d/g.00.swv", 0);
    assert!(folder.run("shardweave repair d --force", 2).contains("another set needs"));
    folder.run("shardweave decode d --set g -o - | cmp - g && shardweave repair d --force && shardweave verify d", 0);

    folder.run("shardweave encode f -k 5 -m 1 -o a -o b -o c && shardweave encode g --name f -k 2 -m 2 -o n", 0);
    folder.run("mv n/f.0[12].swv a && shardweave repair a --force && shardweave verify a b c", 0);
}

#[test]
fn a_misnamed_shard_goes_to_the_set_that_needs_it_among_many() {
    let folder = Folder::new(5000);
    folder.run(
        "for n in $(seq 10 40); do cp f v$n; done; shardweave encode v* f -k 2 -m 1 -o d --no-sync",
        0,
    );
    folder
        .edit("d/v40.01.swv", |file| [0, file.len() - 1].into_iter().for_each(|at| file[at] ^= 1));
    folder.run("rm d/v*.02.swv && mv d/v40.01.swv d/f.01.swv && shardweave repair d --no-sync", 0);
}

#[test]
fn other_bytes_are_kept_unless_the_file_is_surely_ours() {
    let folder = Folder::archived();
    folder.run(
        "shardweave encode g -k 2 -m 2 -o s && mkdir t && cat T f > t/image && shardweave repair t",
        2,
    );
    folder.run("(printf '!<arch>'; cat s/g.01.swv) > lib.a && shardweave repair s lib.a", 2);
    folder.run("head -c $(wc -c < s/g.01.swv) f > mine && ln -sf ../mine s/g.01.swv && shardweave repair s", 2);
    folder.run("rm s/g.01.swv && shardweave repair s --exclude '*.01.swv'", 2);
}

/// The file is searched a mebibyte at a time.
#[test]
fn a_shard_after_an_archive_is_kept_wherever_it_starts() {
    let folder = Folder::archived();
    folder.run("shardweave encode g -k 2 -m 2 -o s", 0);
    for gap in [0, (1 << 20) - 3, 1 << 20] {
        folder.run(&format!("(cat T; head -c {gap} f; head -c 500 s/g.01.swv) > both"), 0);
        assert!(folder.run("shardweave repair both", 2).contains("also holds a shard"), "{gap}");
    }
}

#[test]
fn an_archive_that_is_no_longer_than_it_was_is_no_container() {
    let folder = Folder::archived();
    folder.run("(printf abc; head -c -3 good) > A && shardweave repair A && cmp A good", 0);
}
