//! Shard files as a server uses them: its own I/O, ranges, and outputs that fail.

#![cfg(feature = "stream")]

mod common;

use std::cell::RefCell;
use std::error::Error as _;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use common::Random;
use common::files::{BadSectors, forge_block, scatter};
use shardweave::stream::{Error, SetInfo, ShardDecoder, ShardHeader, ShardOptions, ShardSet};

type Files = Vec<Vec<u8>>;
/// The content, and how many bytes of each file were fetched.
type Reading = (Result<Vec<u8>, Error>, Vec<usize>);

const RECORD: usize = 520;
const HEADER: usize = ShardHeader::LEN;

fn encode(
    options: &ShardOptions,
    shards: usize,
    content: &[u8],
    random: &mut Random,
) -> (SetInfo, Files) {
    let (mut encoder, mut bodies, mut rest) =
        (options.encoder().unwrap(), vec![Vec::new(); shards], content);
    while !rest.is_empty() {
        let most = [10, 1000, 10_000][random.below(3)];
        let piece = rest.split_off(..random.below(most).min(rest.len())).unwrap();
        assert!(encoder.write(piece, &mut bodies[1..]).is_err());
        encoder.write(piece, &mut bodies).unwrap();
    }
    let headers = encoder.finish(&mut bodies).unwrap();
    let file = |(header, body): (&ShardHeader, Vec<u8>)| {
        [&header.to_bytes()[..], &body, &header.to_bytes()].concat()
    };
    (headers[0].set().clone(), headers.iter().zip(bodies).map(file).collect())
}

/// 4+3, in a little more than 300 stripes, which is more than a decoder takes at a time.
fn sample(random: &mut Random) -> (Vec<u8>, SetInfo, Files) {
    let content = random.bytes(300 * 2048 + 1001);
    let (info, files) = encode(&ShardOptions::new(4, 3).block_len(512), 7, &content, random);
    (content, info, files)
}

/// Answers some of the needs each time, in random order.
fn decode(mut decoder: ShardDecoder, files: &Files, random: &mut Random) -> Reading {
    let (mut content, mut fetched) = (Vec::new(), vec![0; files.len()]);
    while !decoder.is_done() {
        let needs = decoder.needs();
        for need in
            random.choose(needs.len().div_ceil(2), needs.len()).into_iter().map(|at| &needs[at])
        {
            let (file, Range { start, end }) = (&files[need.shard()], need.range());
            let bytes = &file[file.len().min(start as usize)..file.len().min(end as usize)];
            fetched[need.shard()] += bytes.len();
            (0..2).for_each(|_| decoder.give(need, bytes).unwrap());
        }
        if let Err(error) = decoder.decode(&mut content) {
            assert!(!decoder.is_done() && decoder.decode(&mut content).is_err());
            return (Err(error), fetched);
        }
    }
    (Ok(content), fetched)
}

/// Counts the bytes that are read.
struct Counted<'f>(Cursor<&'f Vec<u8>>, &'f RefCell<Vec<usize>>, usize);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|len| self.1.borrow_mut()[self.2] += len)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

/// By a decoder, and by a set.
fn read_both(
    info: &SetInfo,
    files: &Files,
    range: &Range<usize>,
    random: &mut Random,
) -> [Reading; 2] {
    let (range, counts) =
        (range.start as u64..range.end as u64, RefCell::new(vec![0; files.len()]));
    let (mut set, mut content) = (ShardSet::new(info), Vec::new());
    for (shard, file) in files.iter().enumerate() {
        set.add(shard, Counted(Cursor::new(file), &counts, shard)).unwrap();
    }
    let result = set.read_range(range.clone(), &mut content).map(|_| content);
    [decode(ShardDecoder::new(info, range).unwrap(), files, random), (result, counts.take())]
}

#[test]
fn content_in_any_pieces_gives_the_frozen_files() {
    let frozen =
        [&include_bytes!("data/v1/content.00.swv")[..], include_bytes!("data/v1/content.04.swv")];
    let options = ShardOptions::new(3, 2).block_len(512).id(*b"0123456789abcdef");
    for seed in 0..50 {
        let (info, files) = encode(&options, 5, &Random(1).bytes(4000), &mut Random(seed));
        assert!(files[0] == frozen[0] && files[4] == frozen[1]);
        assert_eq!(*ShardHeader::from_bytes(frozen[1]).unwrap().unwrap().set(), info);
    }
    assert!(ShardHeader::from_bytes(&frozen[0][..HEADER - 1]).unwrap().is_none());
}

#[test]
fn an_intact_set_reads_only_the_blocks_that_a_range_touches() {
    let random = &mut Random(2);
    let (content, info, files) = sample(random);
    let (len, last) = (content.len(), 251 + 8);
    for (range, expected) in [
        (0..0, [0; 4]),
        (len..len, [0; 4]),
        (2048 + 600..2048 + 601, [0, RECORD, 0, 0]),
        (2047..2049, [RECORD, 0, 0, RECORD]),
        (512..3 * 2048, [2 * RECORD, 3 * RECORD, 3 * RECORD, 3 * RECORD]),
        (len - 1..len, [0, 0, 0, last]),
        (0..len, [300 * RECORD + last; 4]),
    ] {
        for (result, fetched) in read_both(&info, &files, &range, random) {
            assert!(result.unwrap() == content[range.clone()]);
            assert_eq!(fetched, [&expected[..], &[0; 3]].concat(), "{range:?}");
        }
    }
    for range in [0..len as u64 + 1, Range { start: 5, end: 4 }] {
        assert!(matches!(
            ShardDecoder::new(&info, range),
            Err(Error::Codec(shardweave::Error::ByteRange { .. }))
        ));
    }
}

#[test]
fn any_range_comes_back_while_its_stripes_keep_k_blocks() {
    let random = &mut Random(3);
    let (content, info, good) = sample(random);
    for turn in 0..200 {
        let mut files = good.clone();
        for shard in random.choose(turn % 4, 7) {
            match random.below(4) {
                0 => files[shard].clear(),
                1 => files[shard].truncate(random.below(good[0].len())),
                2 => files[shard].fill(9),
                _ => scatter(&mut files[shard], 1000, random),
            }
        }
        let start = random.below(content.len());
        let most = [100, 5000, content.len()][turn % 3];
        let range = start..content.len().min(start + random.below(most));
        for (result, _) in read_both(&info, &files, &range, random) {
            assert!(result.unwrap() == content[range.clone()], "{turn}");
        }
    }
}

#[test]
fn a_loss_or_a_forgery_is_an_error_and_wrong_bytes_are_corrected() {
    let random = &mut Random(4);
    let (content, info, good) = sample(random);
    let (mut files, second) = (good.clone(), HEADER + RECORD..HEADER + 2 * RECORD);
    files[1..5]
        .iter_mut()
        .for_each(|file| file[second.clone()].copy_from_slice(&random.bytes(RECORD)));
    for (result, _) in read_both(&info, &files, &(0..2560), random) {
        assert!(result.unwrap() == content[..2560]);
    }
    for (result, _) in read_both(&info, &files, &(0..2600), random) {
        assert!(
            matches!(result, Err(Error::BeyondRepair(report)) if report.lost().iter().eq([&(2560..2600)]))
        );
    }

    files = good.clone();
    (0..7).for_each(|shard| files[shard][second.start + shard] ^= 1);
    for (result, _) in read_both(&info, &files, &(2000..3000), random) {
        assert!(result.unwrap() == content[2000..3000]);
    }

    files = good;
    forge_block(&mut files[0][second], |block| block[0] ^= 1);
    for (result, _) in read_both(&info, &files, &(0..content.len()), random) {
        assert!(matches!(result, Err(Error::HashMismatch)));
    }
}

#[test]
fn an_avoided_shard_is_asked_for_only_when_it_must_be() {
    let random = &mut Random(5);
    let (content, info, mut files) = sample(random);
    for is_needed in [false, true] {
        let mut decoder = ShardDecoder::new(&info, 0..content.len() as u64).unwrap();
        decoder.avoid(1).unwrap();
        assert!(decoder.avoid(7).is_err());
        let (result, fetched) = decode(decoder, &files, random);
        assert!(result.unwrap() == content && (fetched[1] > 0) == is_needed);
        files[4..].iter_mut().for_each(Vec::clear);
    }
}

/// A disk with so much room.
struct Disk(Cursor<Vec<u8>>, u64);

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.position() + bytes.len() as u64 > self.1 {
            Err(io::ErrorKind::StorageFull.into())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Disk {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

#[test]
fn a_write_goes_on_down_to_the_chosen_number_of_outputs() {
    let (options, content) =
        (ShardOptions::new(4, 3).block_len(512).id([1; 16]), Random(6).bytes(20_000));
    let (info, good) = encode(&options, 7, &content, &mut Random(7));
    let write = |least| {
        let mut disks = [u64::MAX, 2000, u64::MAX, info.file_len() - 1, u64::MAX, 0, u64::MAX]
            .map(|room| Disk(Cursor::default(), room));
        (
            options.encode_at_least(&content[..], &mut disks, least),
            disks.map(|disk| disk.0.into_inner()),
        )
    };
    let (written, files) = write(4);
    let written = written.unwrap();
    assert!(
        written
            .failures()
            .iter()
            .map(|(shard, error)| (*shard, error.kind()))
            .eq([1, 3, 5].map(|shard| (shard, io::ErrorKind::StorageFull)))
    );
    assert!(
        *written.info() == info && [0, 2, 4, 6].iter().all(|&shard| files[shard] == good[shard])
    );
    for (least, shard) in [(5, 3), (6, 1), (7, 5)] {
        let error = write(least).0.unwrap_err();
        let cause = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
        assert_eq!((error.shard(), cause.kind()), (Some(shard), io::ErrorKind::StorageFull));
    }
    assert!([3, 8].into_iter().all(|least| matches!(write(least).0, Err(Error::Codec(_)))));
}

#[test]
fn errors_name_the_shard_and_keep_their_cause() {
    let (_, info, files) = sample(&mut Random(8));
    let open = |shards: Range<usize>| {
        let mut set = ShardSet::new(&info);
        for shard in shards {
            let bad = if shard == 5 { 1000..1001 } else { 0..0 };
            set.add(shard, BadSectors { file: Cursor::new(files[shard].clone()), bad }).unwrap();
        }
        set
    };
    let error = open(3..7).decode(io::sink()).unwrap_err();
    assert_eq!(
        (error.shard(), error.source().unwrap().to_string()),
        (Some(5), "cannot read shard 5: bad sector".into())
    );
    let report = open(2..7).verify().unwrap();
    assert!(
        report.read_error(3).unwrap().to_string() == "bad sector" && report.read_error(0).is_none()
    );

    let error = open(0..4).repair(&mut [(6, Disk(Cursor::default(), 100))]).unwrap_err();
    assert!(
        matches!(error, Error::Write { output: 0, shard: Some(6), .. })
            && error.to_string().contains("shard 6")
    );
}
