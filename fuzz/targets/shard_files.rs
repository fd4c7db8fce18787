//! The shard reader, on mutated and arbitrary files: the original content or an error, never other
//! content.

#![no_main]

extern crate codec as shardweave;

mod support;

use std::io::Cursor;
use std::ops::Range;

use shardweave::stream::{SetInfo, ShardHeader, ShardOptions, ShardSet};
use support::{Choices, common, damage};

const HEADER_LEN: usize = 72;

type Set<'a> = ShardSet<Cursor<&'a Vec<u8>>>;

/// As a program would that knows nothing of the files.
fn open(files: &[Vec<u8>]) -> Option<(SetInfo, Set<'_>)> {
    let header = |file| ShardHeader::read(&mut Cursor::new(file)).ok().flatten();
    let info = files.iter().find_map(header)?.set().clone();
    let mut set = ShardSet::new(&info);
    for file in files {
        let own = header(file).filter(|header| *header.set() == info).map(|header| header.index());
        if let Some(shard) = own.or_else(|| info.identify(&mut Cursor::new(file))) {
            set.add(shard, Cursor::new(file)).unwrap();
        }
    }
    Some((info, set))
}

fn arbitrary(choices: &mut Choices<'_>) {
    let mut file = [b"\x89SWVS\r\n\x1a\x01\0", choices.0, &[0; HEADER_LEN]].concat();
    common::files::forge(&mut file, HEADER_LEN, 0, &[]);
    let (files, mut content) = ([file], Vec::new());
    let Some((info, mut set)) = open(&files) else { return };
    if set.decode(&mut content).is_ok() {
        assert_eq!(twox_hash::XxHash3_128::oneshot(&content).to_be_bytes(), info.hash());
    }
    assert!(content.len() <= 256 * files[0].len());
}

fn records(info: &SetInfo) -> Vec<Range<usize>> {
    let (end, len) = (info.file_len() as usize - HEADER_LEN, info.block_len() + 8);
    (HEADER_LEN..end).step_by(len).map(|start| start..end.min(start + len)).collect()
}

/// Returns whether any checksum was forged.
fn spoil(choices: &mut Choices<'_>, info: &SetInfo, files: &mut [Vec<u8>], foreign: &[u8]) -> bool {
    let (records, mut is_forged) = (records(info), false);
    for _ in 0..choices.size(12) {
        let other =
            files.get(choices.below(files.len() + 1)).map_or(foreign, Vec::as_slice).to_vec();
        let file = &mut files[choices.below(files.len())];
        let record =
            records.get(choices.below(records.len())).filter(|record| record.end <= file.len());
        match (choices.below(12), record) {
            (10, _) if file.len() >= HEADER_LEN => {
                damage::forge_header(choices, &mut file[..HEADER_LEN])
            }
            (11, Some(record)) => damage::forge_block(choices, &mut file[record.clone()]),
            _ => {
                damage::spoil_file(choices, file, &other);
                continue;
            }
        }
        is_forged = true;
    }
    is_forged
}

/// Returns whether it gave the content back.
fn read(set: &mut Set<'_>, content: &[u8], good: &[Vec<u8>], is_forged: bool) -> bool {
    let (mut decoded, mut salvaged) = (Vec::new(), Vec::new());
    let is_decoded = set.decode(&mut decoded).is_ok();
    assert!(if is_decoded {
        decoded == content
    } else {
        is_forged || content.starts_with(&decoded)
    });
    let mut outputs = Vec::from_iter((0..good.len()).map(|shard| (shard, Vec::new())));
    let is_repaired = set.repair(&mut outputs).is_ok();
    if !is_forged {
        let report = set.salvage(&mut salvaged).unwrap();
        damage::assert_salvaged(content, &salvaged, report.lost());
        assert!(report.lost().is_empty() == is_decoded && is_repaired == is_decoded);
        assert!(!is_repaired || outputs.iter().map(|(_, file)| file).eq(good));
    }
    is_decoded
}

/// One shift in each file costs only the blocks that it touches.
fn shifted(choices: &mut Choices<'_>, info: &SetInfo, content: &[u8], good: &[Vec<u8>]) {
    let mut files = good.to_vec();
    // One file stays as long as it was: that is what vouches for the content's length.
    let spared = choices.below(files.len());
    let mut shift =
        |(shard, file)| if shard == spared { 0..0 } else { damage::shift(choices, file, 2000) };
    let replaced = Vec::from_iter(files.iter_mut().enumerate().map(&mut shift));
    let mut set = ShardSet::new(info);
    files.iter().enumerate().for_each(|(shard, file)| set.add(shard, Cursor::new(file)).unwrap());
    let is_lost = |record: &Range<usize>| {
        let touches = |range: &&Range<usize>| range.start < record.end && record.start < range.end;
        replaced.iter().filter(touches).count() > info.parity_shards()
    };
    assert!(read(&mut set, content, good, false) || records(info).iter().any(is_lost));
}

fn mutated(choices: &mut Choices<'_>) {
    let (k, m, len) = (1 + choices.below(6), choices.below(5), choices.size(12_000));
    let options = ShardOptions::new(k, m)
        .matrix(choices.pick(&common::MATRICES).0)
        .block_len(512 + choices.size(600));
    let (content, mut good) = (choices.random().bytes(len), vec![Cursor::new(Vec::new()); k + m]);
    let info = options.clone().id([7; 16]).encode(&content[..], &mut good).unwrap();
    let good = Vec::from_iter(good.into_iter().map(Cursor::into_inner));
    let mut files = good.clone();
    if choices.one_in(4) {
        return shifted(choices, &info, &content, &good);
    }
    // Another set's blocks, without the headers that would make it a set to open.
    let mut foreign = vec![Cursor::new(Vec::new()); k + m];
    options.id([8; 16]).encode(&content[..], &mut foreign).unwrap();
    let foreign = foreign[0].get_ref();
    let is_forged =
        spoil(choices, &info, &mut files, &foreign[HEADER_LEN..foreign.len() - HEADER_LEN]);

    if choices.one_in(2) {
        files.push(good[choices.below(k + m)].clone());
        files.rotate_left(choices.below(k + m));
        if let Some((_, mut set)) = open(&files) {
            read(&mut set, &content, &good, is_forged);
        }
        return;
    }
    let mut set = ShardSet::new(&info);
    files.iter().enumerate().for_each(|(shard, file)| set.add(shard, Cursor::new(file)).unwrap());
    let sound = |record: &Range<usize>| {
        files
            .iter()
            .zip(&good)
            .filter(|(file, good)| file.get(record.clone()) == good.get(record.clone()))
            .count()
    };
    let is_decoded = read(&mut set, &content, &good, is_forged);
    assert!(is_decoded || is_forged || records(&info).iter().any(|record| sound(record) < k));
    assert_eq!(set.verify().is_ok_and(|report| report.is_intact()), files == good);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut Choices(input);
    if choices.one_in(8) { arbitrary(choices) } else { mutated(choices) }
});
