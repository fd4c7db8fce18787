//! The shard reader, on mutated and arbitrary files: the original content or an error, never other
//! content.

use std::io::Cursor;
use std::ops::Range;

use shardweave::stream::{Patch, SetInfo, ShardDecoder, ShardHeader, ShardOptions, ShardSet};

use crate::support::{Choices, common, damage};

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
    let mut file = [b"\x89SWVS\r\n\x1a\x01\0", choices.take(usize::MAX), &[0; HEADER_LEN]].concat();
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
    for _ in 0..choices.scaled(4, 12) {
        let other =
            files.get(choices.below(files.len() + 1)).map_or(foreign, Vec::as_slice).to_vec();
        let file = &mut files[choices.below(files.len())];
        let record =
            records.get(choices.below(records.len())).filter(|record| record.end <= file.len());
        match (choices.below(12), record) {
            (8 | 9, _) => {
                common::files::scatter(file, 50 + choices.size(1000), &mut choices.random());
                continue;
            }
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

/// Reads it in one of several ways. Returns whether that gave the content back.
fn read(
    choices: &mut Choices<'_>,
    set: &mut Set<'_>,
    (content, good): (&[u8], &[Vec<u8>]),
    is_forged: bool,
) -> bool {
    let mut output = Vec::new();
    match choices.below(if is_forged { 2 } else { 3 }) {
        0 => {
            let is_decoded = set.decode(&mut output).is_ok();
            assert!(if is_decoded {
                output == content
            } else {
                is_forged || content.starts_with(&output)
            });
            is_decoded
        }
        1 => {
            let mut outputs = Vec::from_iter((0..good.len()).map(|shard| (shard, Vec::new())));
            let is_repaired = set.repair(&mut outputs).is_ok();
            assert!(is_forged || !is_repaired || outputs.iter().map(|(_, file)| file).eq(good));
            is_repaired
        }
        _ => {
            let report = set.salvage(&mut output).unwrap();
            damage::assert_salvaged(content, &output, report.lost());
            report.lost().is_empty()
        }
    }
}

/// Reads a range, by the set or by a decoder whose answers come in any order. Returns whether it could.
fn read_range(
    choices: &mut Choices<'_>,
    info: &SetInfo,
    (set, files): (&mut Set<'_>, &[Vec<u8>]),
    content: &[u8],
) -> bool {
    let (range, mut output) = (choices.range(content.len()), Vec::new());
    let wanted = range.start as u64..range.end as u64;
    let result = if choices.one_in(2) {
        set.read_range(wanted, &mut output).map(drop)
    } else {
        let (mut decoder, mut result) = (ShardDecoder::new(info, wanted).unwrap(), Ok(()));
        decoder.avoid(choices.below(files.len())).unwrap();
        while result.is_ok() && !decoder.is_done() {
            let needs = decoder.needs();
            if let Some(need) = needs.get(choices.below(needs.len())) {
                let rest =
                    files[need.shard()].get(need.range().start as usize..).unwrap_or_default();
                decoder.give(need, &rest[..rest.len().min(need.range().count())]).unwrap();
            }
            result = decoder.decode(&mut output);
        }
        result
    };
    assert!(if result.is_ok() {
        output == content[range]
    } else {
        content[range].starts_with(&output)
    });
    result.is_ok()
}

/// Mending in place changes no byte but to the right one, and all of them if nothing is lost.
fn mend(set: &mut Set<'_>, files: &[Vec<u8>], good: &[Vec<u8>]) {
    let report = set.verify().unwrap();
    assert_eq!(report.is_intact(), files == good);
    let mut mended = Vec::from_iter(files.iter().cloned().map(Cursor::new));
    let in_place = mended.iter_mut().enumerate().filter(|&(shard, _)| !report.is_shifted(shard));
    let patch = |(shard, file)| (shard, Patch::new(file, report.damage(shard).to_vec()));
    let _ = set.mend(&mut Vec::from_iter(in_place.map(patch))).unwrap();
    for (shard, mended) in mended.into_iter().map(Cursor::into_inner).enumerate() {
        let mut bytes = mended.iter().zip(&files[shard]).zip(&good[shard]);
        assert!(bytes.all(|((new, old), right)| new == old || new == right));
        let is_mendable = report.lost().is_empty() && !report.is_shifted(shard);
        assert!(!is_mendable || mended.starts_with(&good[shard]));
    }
}

/// By the encoder, in any pieces.
fn encode(
    choices: &mut Choices<'_>,
    options: &ShardOptions,
    total: usize,
    content: &[u8],
) -> (SetInfo, Vec<Vec<u8>>) {
    let (mut encoder, mut bodies) = (options.encoder().unwrap(), vec![Vec::new(); total]);
    for part in choices.parts(content.len()) {
        encoder.write(&content[part], &mut bodies).unwrap();
    }
    let headers = encoder.finish(&mut bodies).unwrap();
    let file = |(header, body): (&ShardHeader, Vec<u8>)| {
        [&header.to_bytes()[..], &body, &header.to_bytes()].concat()
    };
    (headers[0].set().clone(), headers.iter().zip(bodies).map(file).collect())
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
    assert!(read(choices, &mut set, (content, good), false) || records(info).iter().any(is_lost));
}

fn mutated(choices: &mut Choices<'_>) {
    let (k, m, len) = (1 + choices.scaled(3, 70), choices.below(5), choices.scaled(1600, 40_000));
    let matrix = choices.pick(&common::MATRICES).0;
    let options = ShardOptions::new(k, m).matrix(matrix).block_len(512 + choices.size(600));
    if options.check().is_err() {
        return assert_eq!(matrix, shardweave::Matrix::Power);
    }
    let content = choices.random().bytes(len);
    let (info, good) = encode(choices, &options.clone().id([7; 16]), k + m, &content);
    let mut files = good.clone();
    if choices.one_in(8) {
        return shifted(choices, &info, &content, &good);
    }
    // Another set's blocks, without the headers that would make it a set to open.
    let foreign =
        choices.one_in(4).then(|| encode(choices, &options.id([8; 16]), k + m, &content).1);
    let foreign = foreign
        .as_ref()
        .map_or(&[][..], |files| &files[0][HEADER_LEN..files[0].len() - HEADER_LEN]);
    let is_forged = spoil(choices, &info, &mut files, foreign);

    if choices.one_in(3) {
        files.push(good[choices.below(k + m)].clone());
        files.rotate_left(choices.below(k + m));
        if let Some((_, mut set)) = open(&files) {
            read(choices, &mut set, (&content, &good), is_forged);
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
    let is_decoded = match choices.below(4) {
        0 if !is_forged => read_range(choices, &info, (&mut set, &files), &content),
        1 if !is_forged => return mend(&mut set, &files, &good),
        _ => read(choices, &mut set, (&content, &good), is_forged),
    };
    assert!(is_decoded || is_forged || records(&info).iter().any(|record| sound(record) < k));
    if is_forged {
        assert_eq!(set.verify().is_ok_and(|report| report.is_intact()), files == good);
    }
}

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    if choices.one_in(8) { arbitrary(choices) } else { mutated(choices) }
}
