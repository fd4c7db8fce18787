//! Data that is still there is found, and whatever can be mended is.

use std::fs;
use std::os::unix::fs::MetadataExt;

use serde_json::json;

use crate::folder::Folder;

const SHIFTS: [fn(&mut Vec<u8>); 4] = [
    |file| file.insert(0, 7),
    |file| _ = file.remove(100),
    |file| _ = file.drain(20_000..25_000),
    |file| _ = file.splice(30_000..30_000, [7; 200_000]),
];

#[test]
fn an_insertion_or_a_removal_is_repaired() {
    let folder = Folder::archived();
    for shift in SHIFTS {
        folder.edit("A", shift);
        assert_eq!(folder.json("shardweave verify A", 1)["shifted"], true);
        folder.run(
            "cat A | shardweave recover - -o - | cmp - f && shardweave repair A && cmp A good",
            0,
        );
    }
    // Each shard needs the others' blocks after their shifts.
    let folder = Folder::encoded();
    let good = folder.files("s");
    for (shard, shift) in SHIFTS.into_iter().enumerate() {
        folder.edit(&format!("s/f.0{shard}.swv"), shift);
    }
    folder.run("shardweave decode s -o - | cmp - f && shardweave repair s", 0);
    assert!(folder.files("s") == good);
}

#[test]
fn only_the_damage_is_written_and_in_place() {
    let folder = Folder::archived();
    folder.run("shardweave encode f -k 2 -m 1 -o s && cp s/f.00.swv first", 0);
    let inodes = || ["A", "s/f.00.swv"].map(|name| fs::metadata(folder.path(name)).unwrap().ino());
    let before = inodes();
    ["A", "s/f.00.swv"].iter().for_each(|name| folder.edit(name, |file| file[500] ^= 1));
    // No write may reach past the first tenth of either.
    folder.run("trap '' XFSZ; ulimit -f 140; shardweave repair A s", 0);
    folder.run("cmp A good && cmp first s/f.00.swv", 0);
    assert_eq!(inodes(), before);
}

#[test]
fn the_rest_is_mended_when_a_stripe_or_a_volume_is_lost() {
    let folder = Folder::encoded();
    let good = folder.files("s");
    let spoil =
        |shard: usize, at: usize| folder.edit(&format!("s/f.0{shard}.swv"), |file| file[at] ^= 1);
    (0..3).for_each(|shard| spoil(shard, 5000));
    spoil(0, 40_000);
    let report = folder.json("rm s/f.05.swv && shardweave repair s", 3);
    assert_eq!(report["repaired"], json!(["s/f.05.swv", "s/f.00.swv"]));
    // If the lost blocks turn up, only the new shard's is left to mend.
    (0..3).for_each(|shard| spoil(shard, 5000));
    assert_eq!(folder.json("shardweave repair s", 0)["repaired"], json!(["s/f.05.swv"]));
    assert!(folder.files("s") == good);

    let folder = Folder::new(6_000_000);
    folder.run("shardweave protect f -o A --burst 4k", 0);
    folder.edit("A", |file| file[..1_500_000].fill(0));
    let expected = fs::read(folder.path("A")).unwrap();
    folder.edit("A", |file| file[6_000_000] ^= 1);
    folder.run("shardweave repair A", 3);
    assert!(fs::read(folder.path("A")).unwrap() == expected);
}

#[test]
fn one_file_that_cannot_be_written_does_not_stop_the_others() {
    let folder = Folder::encoded();
    folder.run("cp s/f.00.swv first && rm s/f.01.swv && ln -s ../gone/one s/f.01.swv", 0);
    folder.edit("s/f.00.swv", |file| file[500] ^= 1);
    let report = folder.json("shardweave repair s", 4);
    assert!(report["repaired"] == json!(["s/f.00.swv"]) && report["not_repaired"][0].is_string());
    folder.run("cmp first s/f.00.swv", 0);
}

#[test]
fn limits_of_the_system_are_raised_or_told_early() {
    let folder = Folder::new(1000);
    let wide = "shardweave encode f -k 200 -m 56 -o s && rm s/f.00?.swv && shardweave repair s";
    folder.run(&format!("ulimit -S -n 256; {wide}"), 0);
    let long = "x".repeat(250);
    assert!(
        folder.run(&format!("cp f {long} && shardweave encode {long} -o t"), 2).contains("--name")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_stated_and_its_lack_is_an_error() {
    let folder = Folder::new(1000);
    folder.run("truncate -s 100M f", 0);
    let stated =
        folder.json("shardweave protect f -o A --no-sync --burst 20MiB", 0)["archive"]["memory"]
            .clone();
    assert!(
        stated.as_u64().unwrap() > 200 << 20
            && folder.run("shardweave info A", 0).contains("MiB of memory")
    );
    for line in ["verify A", "protect f -o B --burst 20MiB"] {
        let report = folder.json(&format!("ulimit -v 150000; shardweave {line}"), 4);
        assert!(report["error"].as_str().unwrap().contains("memory"), "{report}");
    }
    let limit = stated.as_u64().unwrap() / 1024 + 30_000;
    folder.run(&format!("ulimit -d {limit}; shardweave verify A"), 0);
}

#[test]
fn a_volume_without_headers_is_mended_too() {
    let folder = Folder::new(8_500_000);
    folder.run("shardweave protect f -o good --burst 64KiB", 0);
    for is_shifted in [false, true] {
        folder.run("cp good A", 0);
        folder.edit("A", |file| {
            // The second of three volumes, each of 28 records.
            (28..56).for_each(|record| file[record * 123_200] ^= 1);
            file.splice(file.len() - 200_000..file.len() - 200_000, is_shifted.then_some(0));
        });
        folder.run("shardweave repair A && cmp A good", 0);
    }
}

#[test]
fn a_shifted_file_is_left_alone_while_something_is_lost() {
    let folder = Folder::encoded();
    folder.edit("s/f.00.swv", |file| [60_000, 100].into_iter().for_each(|at| file.insert(at, 0)));
    folder.run("rm s/f.0[45].swv && cp s/f.00.swv before && shardweave repair s", 3);
    folder.run("cmp before s/f.00.swv", 0);
}
