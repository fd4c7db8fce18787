//! The three rules of `repair`, on seeded trees of sets, archives and other files under random damage.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use shardweave::stream::{ArchiveOptions, ShardOptions};

use crate::folder::{Folder, program};

const FOLDERS: [&str; 4] = ["a/x", "a/y", "b/x", "b/y"];

struct Random(u32);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        ((u64::from(self.0) * limit as u64) >> 32) as usize
    }

    fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.below(256) as u8).collect()
    }
}

struct Tree {
    folder: Folder,
    random: Random,
    /// Each command line that should print some content, with that content.
    readings: Vec<(String, Vec<u8>)>,
    ours: Vec<PathBuf>,
    foreign: BTreeMap<PathBuf, Vec<u8>>,
}

impl Tree {
    fn new(seed: u32) -> Self {
        let (folder, random) = (Folder::new(0), Random(seed));
        FOLDERS.iter().for_each(|name| fs::create_dir_all(folder.path(name)).unwrap());
        let mut tree = Self {
            folder,
            random,
            readings: Vec::new(),
            ours: Vec::new(),
            foreign: BTreeMap::new(),
        };
        (0..2 + tree.random.below(3)).for_each(|number| tree.add_set(number as u8));
        (0..tree.random.below(3)).for_each(|number| tree.add_archive(100 + number as u8));
        (0..tree.random.below(4)).for_each(|number| tree.add_foreign(number));
        (0..tree.random.below(3)).for_each(|_| tree.add_copy());
        (0..1 + tree.random.below(6)).for_each(|_| tree.spoil());
        tree
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.below(items.len())].clone()
    }

    fn anywhere(&mut self, name: &str) -> PathBuf {
        let folder = self.pick(&FOLDERS);
        self.folder.path(folder).join(name)
    }

    /// It is often an archive itself, and often as long as another.
    fn content(&mut self) -> Vec<u8> {
        let len = self.pick(&[0, 300, 3000, 3000, 30_000]);
        let (bytes, mut archive) = (self.random.bytes(len), Vec::new());
        if self.random.below(3) > 0 {
            return bytes;
        }
        ArchiveOptions::new()
            .id([200 + self.random.below(50) as u8; 16])
            .protect(&bytes[..], &mut archive)
            .unwrap();
        archive
    }

    /// One of the same name may be in the same folders, and then loses some shards to it.
    fn add_set(&mut self, id: u8) {
        let (content, k, m) = (self.content(), 1 + self.random.below(4), 1 + self.random.below(3));
        let mut files = vec![std::io::Cursor::new(Vec::new()); k + m];
        ShardOptions::new(k, m)
            .block_len(512)
            .id([id; 16])
            .encode(&content[..], &mut files)
            .unwrap();
        let (stem, first, stride) =
            (self.pick(&["f", "f", "g", "h.swa"]), self.random.below(4), self.pick(&[0, 0, 1, 2]));
        for (shard, file) in files.into_iter().enumerate() {
            let path = self
                .folder
                .path(FOLDERS[(first + shard * stride) % 4])
                .join(format!("{stem}.{shard:02}.swv"));
            fs::write(&path, file.into_inner()).unwrap();
            self.ours.push(path);
        }
        self.readings
            .push((format!("decode {} --set {id:02x}{id:02x} -o -", FOLDERS.join(" ")), content));
    }

    fn add_archive(&mut self, id: u8) {
        let (content, mut file, ending) = (self.content(), Vec::new(), self.pick(&[".swa", ""]));
        ArchiveOptions::new().id([id; 16]).protect(&content[..], &mut file).unwrap();
        let path = self.anywhere(&format!("archive{id}{ending}"));
        fs::write(&path, file).unwrap();
        self.readings
            .push((format!("recover {} --set {id:02x}{id:02x} -o -", path.display()), content));
        self.ours.push(path);
    }

    /// Most are containers that hold one of our files as it is.
    fn add_foreign(&mut self, number: usize) {
        let inner = self.pick(&self.ours.clone());
        let (before, after) = self.pick(&[(35, 150), (512, 1024), (10, 8), (68, 0)]);
        let (name, middle) = match self.random.below(5) {
            0 => (format!("._{}", inner.file_name().unwrap().display()), Vec::new()),
            1 => (format!("photo{number}"), self.random.bytes(3000)),
            _ => (format!("container{number}"), fs::read(inner).unwrap()),
        };
        let (path, bytes) = (
            self.anywhere(&name),
            [self.random.bytes(before), middle, self.random.bytes(after)].concat(),
        );
        fs::write(&path, &bytes).unwrap();
        self.foreign.insert(path, bytes);
    }

    fn add_copy(&mut self) {
        let original = self.pick(&self.ours.clone());
        let name = self.pick(&[original.file_name().unwrap().to_str().unwrap(), "copy"]);
        let path = self.anywhere(name);
        if !path.exists() {
            match self.random.below(2) {
                0 => fs::hard_link(original, &path).unwrap(),
                _ => _ = fs::copy(original, &path).unwrap(),
            }
            self.ours.push(path);
        }
    }

    fn spoil(&mut self) {
        let [path, other] = [(); 2].map(|()| self.pick(&self.ours.clone()));
        let (Ok(mut bytes), Ok(others)) = (fs::read(&path), fs::read(&other)) else { return };
        let (len, at) = (bytes.len(), self.random.below(bytes.len().max(1)));
        match self.random.below(12) {
            0 => return fs::remove_file(path).unwrap(),
            1 => return fs::rename(path, other).unwrap(),
            2 => bytes.clear(),
            3 => bytes.fill(0),
            4 => bytes.truncate(at),
            5 => bytes[..at].fill(0),
            6 => bytes.insert(self.pick(&[0, at]), 7),
            7 => _ = bytes.drain(..self.pick(&[1, 72, 80]).min(len)),
            8 => bytes.iter_mut().zip(others).take(512).for_each(|(byte, other)| *byte = other),
            9 => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte ^= 1),
            // Both headers.
            _ => bytes.iter_mut().step_by(len.max(2) - 1).for_each(|byte| *byte ^= 1),
        }
        fs::write(path, bytes).unwrap();
    }

    fn run(&self, line: &str) -> Output {
        let mut command = Command::new(program());
        command
            .arg("--no-sync")
            .args(line.split(' '))
            .current_dir(&self.folder.root)
            .output()
            .unwrap()
    }

    fn readable(&self) -> Vec<bool> {
        let reads = |(line, content): &(String, Vec<u8>)| {
            let output = self.run(line);
            assert!(
                !output.status.success() || output.stdout == *content,
                "{line} gave other bytes"
            );
            output.status.success()
        };
        self.readings.iter().map(reads).collect()
    }
}

#[test]
fn a_repair_harms_nothing_and_its_success_is_true() {
    let seeds: u32 =
        std::env::var("SHARDWEAVE_TEST_TREES").map_or(150, |count| count.parse().unwrap());
    let mut successes = 0;
    for seed in 1..=seeds {
        let mut tree = Tree::new(seed.wrapping_mul(0x9e37_79b9));
        let paths = tree.pick(&["-r .", "-r a b", "-r a b", "a/x a/y b/x b/y", "-r . --set f"]);
        let options = tree.pick(&["", "", " --force", " -o a -o b"]);
        let line = format!("repair {paths}{}", if paths.starts_with("-r") { options } else { "" });
        let before = tree.readable();
        let repair = tree.run(&line);
        let context = format!(
            "tree {seed}, {line}:\n{}",
            String::from_utf8_lossy(&[&repair.stdout[..], &repair.stderr].concat())
        );
        assert!(matches!(repair.status.code(), Some(0 | 2..=4)), "{context}");
        let after = tree.readable();
        for (index, (reading, _)) in tree.readings.iter().enumerate() {
            assert!(after[index] || !before[index], "{reading} now fails, in {context}");
        }
        for (path, bytes) in &tree.foreign {
            assert!(fs::read(path).unwrap() == *bytes, "{} changed, in {context}", path.display());
        }
        if repair.status.success() {
            let verify = tree.run(&format!("verify {paths}"));
            assert!(
                verify.status.success(),
                "{context}and then:\n{}",
                String::from_utf8_lossy(&verify.stdout)
            );
            successes += 1;
        }
    }
    assert!(successes > seeds / 4, "only {successes} repairs succeeded");
}
