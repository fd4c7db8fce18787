//! Many sets and archives in one call, and sets over many folders.

use serde_json::json;

use crate::folder::Folder;

#[test]
fn every_set_and_archive_counts() {
    let folder = Folder::new(50_000);
    folder.run("cp f g && shardweave encode f g -o d && mkdir -p t/a/b", 0);
    folder.run("shardweave protect f -o t/one && shardweave protect g -o t/two && shardweave encode f -o t/a/b", 0);
    for (line, total) in [("d", 2), ("t", 2), ("t/one t/two d", 4), ("-r t", 3), ("-r .", 5)] {
        for command in ["verify", "repair", "info"] {
            let text = folder.run(&format!("shardweave {command} {line}"), 0);
            assert!(text.ends_with(&format!("{total} in total: {total} ok\n")), "{text}");
            assert_eq!(text.lines().count(), total + 1, "{text}");
        }
    }

    folder.edit("t/two", |file| file[..3000].fill(0));
    folder.run("rm t/a/b/f.03.swv", 0);
    assert_eq!(folder.json("shardweave verify -r t", 1)["total"]["repairable"], 2);
    folder.run("rm d/f.0[0-8].swv && shardweave verify d", 3);
    let results = folder.json("shardweave repair -r .", 3)["results"].clone();
    assert_eq!(
        (&results[0]["status"], &results[2]["repaired"]),
        (&json!("beyond_repair"), &json!(["./t/a/b/f.03.swv"]))
    );
    folder.run("shardweave verify -r t", 0);
    folder.run("shardweave verify t/one absent", 4);
    folder.run("shardweave verify t/one f", 3);
}

#[test]
fn files_with_nothing_readable_are_reported() {
    let folder = Folder::encoded();
    assert!(
        folder.run("cp f s/f.09.swv && shardweave verify s", 0).contains("f.09.swv: nothing in it")
    );
    folder.run("cp f s/g.00.swv && cp f s/g.01.swv", 0);
    for command in ["verify", "repair", "info"] {
        assert!(
            folder.run(&format!("shardweave {command} s"), 3).contains("1 ok, 1 beyond repair")
        );
    }
}

#[test]
fn a_shard_stays_among_its_own() {
    let folder = Folder::new(1000);
    folder.run("shardweave encode f -o a && shardweave encode f --name g -o b && rm a/f.01.swv", 0);
    folder.run("shardweave repair a b && test -f a/f.01.swv", 0);
    // The same name in another folder is another file.
    folder.run("shardweave encode f -o c && rm c/f.0*.swv && shardweave verify a c", 3);
}

#[test]
fn names_are_the_default_and_either_spelling_matches() {
    let folder = Folder::encoded();
    folder.run("shardweave decode s", 2);
    folder.run("mkdir out && cd out && shardweave decode ../s && cmp f ../f", 0);
    folder.run("shardweave encode f out/f -o t", 2);
    folder.run(
        "shardweave encode f --name e\u{301} -o s && shardweave encode f --name \u{f1} -o s",
        0,
    );
    folder.run(
        "shardweave verify s --set \u{e9} && shardweave decode s --set n\u{303} -o - | cmp - f",
        0,
    );
}

#[test]
fn the_margin_counts_folders_and_a_new_one_is_refilled() {
    for refill in ["a b -o a -o b -o c", "a b -o c", "a b c"] {
        let folder = Folder::new(50_000);
        folder.run("shardweave encode f -k 4 -m 2 -o a -o b -o c", 0);
        let good = folder.files("c");
        assert_eq!(folder.json("shardweave verify a b c", 0)["folder_margin"], 1);
        folder.run("rm -r c && shardweave repair a b", 0);
        let report = folder.json("shardweave verify a b", 0);
        assert_eq!((&report["margin"], &report["folder_margin"]), (&json!(2), &json!(0)));

        folder.run(&format!("mkdir c && shardweave repair {refill}"), 0);
        assert_eq!(folder.json("shardweave verify a b c", 0)["folder_margin"], 1);
        assert_eq!(folder.json(&format!("shardweave repair {refill}"), 0)["repaired"], json!([]));
        assert!(folder.files("c").len() == good.len());
        for pair in ["a b", "a c", "b c"] {
            folder.run(&format!("shardweave decode {pair} -o - | cmp - f"), 0);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn unrelated_files_cost_a_few_bytes_each() {
    let folder = Folder::encoded();
    folder.run("cd s && rm f.01.swv && seq 1000 | xargs truncate -s 11M", 0);
    // A shell counts what its children have read.
    let text = folder.run("shardweave verify s > /dev/null; grep rchar /proc/$$/io", 0);
    let read: u64 = text.trim_start_matches("rchar:").trim().parse().unwrap();
    assert!((300_000..2_000_000).contains(&read), "{read}");

    folder
        .run("for n in $(seq 30); do echo $n > g$n; done; shardweave encode g* -o s --no-sync", 0);
    let text = folder.run("shardweave verify s --set f", 1);
    assert!(text.contains("and 20 more") && text.lines().count() < 20, "{text}");
}

#[test]
fn a_healthy_set_hides_no_loss() {
    let folder = Folder::encoded();
    folder.run("shardweave verify s gone.swa", 4);
    assert!(
        folder
            .run("mkdir empty && shardweave verify -r s empty", 0)
            .contains("no shard or archive in empty")
    );
    folder.run("rm s/f.00.swv && shardweave repair -r s empty gone", 4);
    folder.run("rmdir empty && mkdir t && cp f t/f.00.swv && shardweave verify -r s t", 3);
    folder
        .run("shardweave encode f -o u && rm u/f.0[0-6].swv && mv u/* s && shardweave verify s", 3);
    folder.run("shardweave decode s -o h", 2);
}

#[test]
fn an_archive_is_chosen_by_its_identity_and_paths_are_excluded() {
    let folder = Folder::new(1000);
    folder.run("mkdir -p t/old/x t/new && shardweave protect f -o t && cp f t/old/x/bad.swa", 0);
    let id = folder.json("shardweave protect f -o t/new/b", 0)["archive"]["id"].clone();
    assert_eq!(
        folder.json(&format!("shardweave verify -r t --set {id}"), 0)["results"][0]["name"],
        "t/new/b"
    );
    for (pattern, code) in [("old", 0), ("'b?d.*'", 0), ("'t/*/x/'", 0), ("ol", 3), ("t/x", 3)] {
        folder.run(&format!("shardweave verify -r t --exclude none --exclude {pattern}"), code);
    }
    folder.run("shardweave verify t/old/x/bad.swa t --exclude '*bad*'", 3);
}

#[cfg(target_os = "linux")]
#[test]
fn damaged_sets_cost_no_more_each_when_there_are_many() {
    let read_for = |sets: usize| {
        let folder = Folder::new(3000);
        let copies = format!("mkdir p && for n in $(seq {sets}); do cp f p/$n; done");
        folder.run(&format!("{copies} && shardweave encode p/* -k 2 -m 1 -o s --no-sync"), 0);
        (1..=sets).for_each(|set| folder.edit(&format!("s/{set}.02.swv"), |file| file.fill(0)));
        let text = folder.run("shardweave verify s > /dev/null; grep syscr /proc/$$/io", 0);
        text.trim_start_matches("syscr:").trim().parse::<u64>().unwrap()
    };
    assert!(read_for(200) < 5 * read_for(50));
}
