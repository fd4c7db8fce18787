//! Shard files: the frozen format, every kind of damage, forged headers and failing files.

#![cfg(feature = "stream")]

mod common;

use std::io::{Cursor, Read, Seek};

use common::files::{BadSectors, forge, forge_block, rate_survived, scatter};
use common::{MATRICES, Random};
use shardweave::stream::{Error, Patch, SetInfo, ShardHeader, ShardOptions, ShardSet};

type Files = Vec<Vec<u8>>;

/// In the tests' 512-byte blocks.
const RECORD: usize = 520;
const HEADER: usize = 72;

fn encode(options: ShardOptions, shards: usize, content: &[u8]) -> (SetInfo, Files) {
    let mut files = vec![Cursor::new(Vec::new()); shards];
    let info = options.block_len(512).encode(content, &mut files).unwrap();
    (info, files.into_iter().map(Cursor::into_inner).collect())
}

/// 4+2, in a little more than 20 stripes.
fn sample() -> (Vec<u8>, SetInfo, Files) {
    let content = Random(1).bytes(41_001);
    let (info, files) = encode(ShardOptions::new(4, 2), 6, &content);
    (content, info, files)
}

fn open<R: Read + Seek>(
    info: &SetInfo,
    files: impl IntoIterator<Item = (usize, R)>,
) -> ShardSet<R> {
    let mut set = ShardSet::new(info);
    files.into_iter().for_each(|(shard, file)| set.add(shard, file).unwrap());
    set
}

fn in_order<'f>(info: &SetInfo, files: &'f Files) -> ShardSet<Cursor<&'f Vec<u8>>> {
    open(info, files.iter().map(Cursor::new).enumerate())
}

#[track_caller]
fn assert_restores(set: &mut ShardSet<impl Read + Seek>, content: &[u8], files: &Files) {
    let (mut decoded, mut repaired) =
        (Vec::new(), Vec::from_iter((0..files.len()).map(|shard| (shard, Vec::new()))));
    let _ = set.decode(&mut decoded).unwrap();
    let _ = set.repair(&mut repaired).unwrap();
    assert!(decoded == content && repaired.iter().map(|(_, file)| file).eq(files));
}

#[test]
fn the_frozen_files_are_written_and_read() {
    let frozen = [
        &include_bytes!("data/v1/content.00.swv")[..],
        include_bytes!("data/v1/content.01.swv"),
        include_bytes!("data/v1/content.02.swv"),
        include_bytes!("data/v1/content.03.swv"),
        include_bytes!("data/v1/content.04.swv"),
    ];
    let (content, frozen) = (Random(1).bytes(4000), frozen.map(<[u8]>::to_vec).to_vec());
    let (_, files) = encode(ShardOptions::new(3, 2).id(*b"0123456789abcdef"), 5, &content);
    assert!(files == frozen);
    let header = |file| ShardHeader::read(&mut Cursor::new(file)).unwrap().unwrap();
    let survivors = frozen[2..].iter().map(|file| (header(file).index(), Cursor::new(file)));
    assert_restores(&mut open(header(&frozen[4]).set(), survivors), &content, &frozen);
}

#[test]
fn any_length_comes_back_from_any_k_files() {
    let mut random = Random(2);
    let shapes = [(1, 0), (1, 2), (3, 2), (10, 4), (253, 3)].into_iter().cycle();
    for (((k, m), (matrix, _)), _) in shapes.zip(MATRICES.into_iter().cycle()).zip(0..30) {
        for len in [0, 1, k + 1, 512 * k - 1, 512 * k, 512 * k + 1, 3000 * k + 7] {
            let content = random.bytes(len);
            let (info, files) = encode(ShardOptions::new(k, m).matrix(matrix), k + m, &content);
            assert!(files.iter().all(|file| file.len() as u64 == info.file_len()));
            assert_eq!(
                ShardHeader::read(&mut Cursor::new(&files[0])).unwrap().unwrap().set(),
                &info
            );
            let report = in_order(&info, &files).verify().unwrap();
            assert!(report.is_intact() && report.margin() == Some(m as isize));
            let survivors = random
                .choose(k, k + m)
                .into_iter()
                .map(|shard| (shard, Cursor::new(&files[shard])));
            assert_restores(&mut open(&info, survivors), &content, &files);
        }
    }
}

#[test]
fn every_file_damaged_in_another_place() {
    let (content, info, good) = sample();
    let mut files = good.clone();
    for stripe in 0..21 {
        [stripe % 6, (stripe + 1) % 6]
            .into_iter()
            .for_each(|shard| files[shard][HEADER + stripe * RECORD + 3] ^= 1);
    }
    let mut set = in_order(&info, &files);
    let report = set.verify().unwrap();
    let first = (HEADER + RECORD) as u64..(HEADER + 3 * RECORD) as u64;
    assert_eq!(
        (report.margin(), &report.damage(2)[0], report.damage(2).len()),
        (Some(0), &first, 4)
    );
    assert_restores(&mut set, &content, &good);
}

#[test]
fn every_byte_of_a_file_is_checked_and_so_is_its_length() {
    let content = Random(3).bytes(1100);
    let (info, good) = encode(ShardOptions::new(2, 1), 3, &content);
    let len = good[0].len();
    let flips = (0..len).map(|at| [&good[1][..at], &[!good[1][at]], &good[1][at + 1..]].concat());
    let lengths = [0, 1, len / 2, len - 1, len + 1, 2 * len]
        .map(|len| good[1].iter().copied().cycle().take(len).collect());
    for file in flips.chain(lengths) {
        let files = vec![good[0].clone(), file, good[2].clone()];
        let mut set = in_order(&info, &files);
        let report = set.verify().unwrap();
        assert!(
            report.lost().is_empty() && report.damage(0).is_empty() && !report.damage(1).is_empty()
        );
        assert_restores(&mut set, &content, &good);
    }
}

#[test]
fn a_file_is_known_without_either_end_or_both() {
    let (_, info, files) = sample();
    let (mut file, len) = (files[5].clone(), files[5].len());
    for end in [0..4096, len - 4096..len] {
        let mut one_end = files[5].clone();
        one_end[end.clone()].fill(0);
        file[end].fill(0);
        assert_eq!(ShardHeader::read(&mut Cursor::new(one_end)).unwrap().unwrap().index(), 5);
    }
    assert_eq!(ShardHeader::read(&mut Cursor::new(&file)).unwrap(), None);
    assert_eq!(info.identify(&mut Cursor::new(&file)), Some(5));
    assert_eq!(sample().1.identify(&mut Cursor::new(&file)), None);
}

#[test]
fn blocks_from_another_place_or_encode_are_erasures() {
    let ((content, info, good), (.., other)) = (sample(), sample());
    let (mut files, record) =
        (good.clone(), |stripe: usize| HEADER + stripe * RECORD..HEADER + (stripe + 1) * RECORD);
    files[0][record(1)].copy_from_slice(&good[0][record(2)]);
    files[1][record(3)].copy_from_slice(&good[2][record(3)]);
    files[2][record(4)].copy_from_slice(&other[2][record(4)]);
    let mut set = in_order(&info, &files);
    let report = set.verify().unwrap();
    assert_eq!([0, 1, 2, 3].map(|file| report.damage(file).len()), [1, 1, 1, 0]);
    assert_restores(&mut set, &content, &good);
}

#[test]
fn copies_fill_each_others_gaps_and_read_errors_are_erasures() {
    let (content, info, good) = sample();
    let file =
        |shard: usize, bad| (shard, BadSectors { file: Cursor::new(good[shard].clone()), bad });
    let mut set = open(
        &info,
        [file(0, 0..3000), file(0, 6000..7000), file(2, 0..0), file(4, 0..0), file(5, 0..0)],
    );
    let report = set.verify().unwrap();
    assert_eq!((report.missing_shards(), report.margin()), (&[1, 3][..], Some(0)));
    assert_restores(&mut set, &content, &good);
}

#[test]
fn a_wrong_block_with_a_right_checksum_never_passes() {
    let (options, mut content) = (ShardOptions::new(4, 2).id([1; 16]), Random(4).bytes(5000));
    let (info, good) = encode(options.clone(), 6, &content);
    content[0] ^= 1;
    let mut files = good.clone();
    files[0][HEADER..][..RECORD]
        .copy_from_slice(&encode(options, 6, &content).1[0][HEADER..][..RECORD]);
    let mut set = in_order(&info, &files);
    assert!(matches!(set.decode(Vec::new()), Err(Error::HashMismatch)));
    assert_eq!(set.verify().unwrap().damage(0).len(), 1);
    let mut repaired = [(0, Vec::new())];
    let _ = set.repair(&mut repaired).unwrap();
    assert!(repaired[0].1 == good[0]);
}

#[test]
fn losses_are_named_and_the_rest_is_salvaged() {
    let (mut content, info, mut files) = sample();
    [1, 2, 5].into_iter().for_each(|shard| files[shard][HEADER + 7 * RECORD] ^= 1);
    let (mut set, lost, mut decoded) =
        (in_order(&info, &files), 7 * 2048 + 512..7 * 2048 + 1536, Vec::new());
    let Err(Error::BeyondRepair(report)) = set.decode(&mut decoded) else { panic!() };
    assert!(
        report.lost().iter().eq([&(lost.start as u64..lost.end as u64)])
            && decoded == content[..7 * 2048]
    );
    assert_eq!(set.verify().unwrap().margin(), Some(-1));
    assert!(matches!(set.repair(&mut [(1, Vec::new())]), Err(Error::BeyondRepair(_))));

    decoded.clear();
    content[lost].fill(0);
    assert!(set.salvage(&mut decoded).unwrap().lost() == report.lost() && decoded == content);
}

#[test]
fn forged_headers_are_refused_or_cost_no_more_than_their_files() {
    let (_, _, files) = sample();
    let forged = |offset, field: &[u8]| {
        let mut file = files[0][..2000].to_vec();
        forge(&mut file, HEADER, offset, field);
        (ShardHeader::read(&mut Cursor::new(&file)), file)
    };
    let refusals: [(usize, &[u8], &str); 8] = [
        (8, &[2], "format version 2"),
        (10, &[6], "matrix number 6"),
        (12, &[0], "invalid shape 0+2"),
        (14, &[0, 1], "invalid shape 4+256"),
        (16, &[6], "shard number 6"),
        (20, &[0; 4], "block length 0"),
        (20, &[0xff; 4], "block length 4294967295"),
        (24, &[0xff; 8], "content length"),
    ];
    for (offset, field, message) in refusals {
        assert!(forged(offset, field).0.unwrap_err().to_string().contains(message), "{message}");
    }

    let (header, file) = forged(24, &(1u64 << 54).to_le_bytes());
    let (mut set, mut salvaged) =
        (open(header.unwrap().unwrap().set(), [(0, Cursor::new(file))]), Vec::new());
    assert_eq!(set.salvage(&mut salvaged).unwrap().lost().last().unwrap().end, 1 << 54);
    assert_eq!(salvaged.len(), 3 * 2048);
}

#[test]
fn an_output_that_is_not_empty_is_refused() {
    let mut files = [Cursor::new(Vec::new()), Cursor::new(vec![1; 3])];
    let error = ShardOptions::new(1, 1).encode(&b"new"[..], &mut files).unwrap_err();
    assert_eq!(error.to_string(), "expected 0 bytes of earlier content in an output, got 3");
    assert_eq!(files.map(Cursor::into_inner), [vec![], vec![1; 3]]);
}

/// No hash covers them, and with no parity nothing else does.
#[test]
fn wrong_padding_and_a_wrong_copy_are_damage_despite_their_checksums() {
    // Blocks of two bytes: shard 2 ends in padding, and shard 3 is nothing else.
    let (info, good) = encode(ShardOptions::new(4, 0), 4, b"12345");
    for (shard, is_copy) in [(2, false), (3, false), (0, true)] {
        let (mut files, index) = (good.clone(), if is_copy { 4 } else { shard });
        files.push(good[shard].clone());
        forge_block(&mut files[index][HEADER..][..10], |block| block[1] ^= 1);
        let mut set =
            open(&info, [0, 1, 2, 3, shard].into_iter().zip(files.iter().map(Cursor::new)));
        let report = set.verify().unwrap();
        assert!(report.lost().is_empty() && report.damage(index).iter().eq([&(72..82)]));
        assert_restores(&mut set, b"12345", &good);
    }
}

#[test]
fn blocks_after_an_insertion_or_a_removal_are_used() {
    let (content, info, good) = sample();
    for len in [1, 72, RECORD, 700] {
        // Every file has a shift, each in stripes of its own.
        let shifted = |(shard, file): (usize, &Vec<u8>)| match file.split_at(shard * 3 * RECORD) {
            (before, after) if shard % 2 == 0 => [before, &vec![7; len], after].concat(),
            (before, after) => [before, &after[len..]].concat(),
        };
        let files = Vec::from_iter(good.iter().enumerate().map(shifted));
        let mut set = in_order(&info, &files);
        let report = set.verify().unwrap();
        assert!((0..6).all(|file| report.is_shifted(file)) && report.margin() == Some(1));
        assert_restores(&mut set, &content, &good);
        assert_eq!(info.identify(&mut Cursor::new(&files[0])), Some(0));
    }
}

#[test]
fn patches_get_only_what_they_want_and_fail_alone() {
    let (_, info, good) = sample();
    let mut files = good.clone();
    [0, 1, 2].into_iter().for_each(|shard| files[shard][HEADER + 7 * RECORD] ^= 1);
    let expected = files[0].clone();
    files[0][HEADER + RECORD] ^= 1;
    let (mut set, mut mended, mut short) = (in_order(&info, &files), files[0].clone(), [0; 100]);
    let damage = set.verify().unwrap().damage(0).to_vec();
    let mut patches = [
        (5, Patch::new(Cursor::new(&mut short[..]), Some(0..u64::MAX))),
        (0, Patch::new(Cursor::new(&mut mended[..]), damage)),
    ];
    assert!(!set.mend(&mut patches).unwrap().lost().is_empty());
    assert!(patches[0].1.failure().is_some() && patches[1].1.failure().is_none());
    assert!(patches[1].1.written() == RECORD as u64 && mended == expected);
}

#[test]
fn a_patch_gets_both_headers() {
    let (_, info, good) = sample();
    let mut files = good.clone();
    files[1][0] ^= 1;
    *files[1].last_mut().unwrap() ^= 1;
    let (mut set, mut mended) = (in_order(&info, &files), files[1].clone());
    let patch = Patch::new(Cursor::new(&mut mended[..]), set.verify().unwrap().damage(1).to_vec());
    assert!(set.mend(&mut [(1, patch)]).unwrap().lost().is_empty() && mended == good[1]);
}

#[test]
fn wrong_bytes_in_too_many_blocks_are_corrected() {
    let mut random = Random(20);
    for (matrix, _) in MATRICES {
        let (content, mut good) = (random.bytes(400_000), vec![Cursor::new(Vec::new()); 14]);
        let info = ShardOptions::new(10, 4)
            .matrix(matrix)
            .block_len(16_384)
            .encode(&content[..], &mut good)
            .unwrap();
        let good = Files::from_iter(good.into_iter().map(Cursor::into_inner));
        let mut files = good.clone();
        files.iter_mut().for_each(|file| scatter(file, 4000, &mut random));
        assert_restores(&mut in_order(&info, &files), &content, &good);
        assert_eq!(in_order(&info, &files).verify().unwrap().margin(), Some(0));

        // One file is gone, and one is wrong all over.
        files = good.clone();
        (0..14).for_each(|shard| files[shard][HEADER + 100 * shard] ^= 1);
        files[3].fill(7);
        assert_restores(
            &mut open(&info, files.iter().map(Cursor::new).enumerate().skip(1)),
            &content,
            &good,
        );

        // Every file has a bad sector in the same block.
        let sectors = good.iter().zip(0..).map(|(file, shard)| BadSectors {
            file: Cursor::new(file.clone()),
            bad: 1024 * (shard + 1)..1024 * (shard + 1) + 512,
        });
        assert_restores(&mut open(&info, sectors.enumerate()), &content, &good);
    }
}

#[test]
fn a_correction_that_no_checksum_confirms_is_not_used() {
    let (content, info, mut files) = sample();
    // With one wrong byte too many in a column, the code often blames another block.
    for stripe in 0..20 {
        for (shard, file) in files.iter_mut().enumerate().take(3) {
            let mut random = Random((3 * stripe + shard + 1) as u32);
            file[HEADER + stripe * RECORD..][..200]
                .iter_mut()
                .for_each(|byte| *byte ^= random.byte());
        }
    }
    let mut salvaged = Vec::new();
    let report = in_order(&info, &files).salvage(&mut salvaged).unwrap();
    assert!(
        report.lost().iter().cloned().eq((0..20).map(|stripe| stripe * 2048..stripe * 2048 + 1536))
    );
    assert!(
        (0..20).all(|stripe| salvaged[stripe * 2048 + 1536..][..512]
            == content[stripe * 2048 + 1536..][..512])
    );
}

#[test]
fn one_sound_block_anywhere_identifies_a_file_in_full() {
    let (_, info, files) = sample();
    let mut missed = 0;
    for stripe in 0..20 {
        let (mut file, record) = (vec![0; files[2].len()], HEADER + stripe * RECORD);
        file[record..][..RECORD].copy_from_slice(&files[2][record..][..RECORD]);
        assert_eq!(info.identify_fully(&mut Cursor::new(&file)), Some(2));
        missed += usize::from(info.identify(&mut Cursor::new(&file)).is_none());
    }
    assert!(missed > 0);
}

#[test]
#[ignore = "takes a minute"]
fn the_manuals_rates_of_scattered_damage() {
    let content = Random(21).bytes(20_000_000);
    let rates = [(10, 4), (4, 2)].map(|(k, m)| {
        let mut good = vec![Cursor::new(Vec::new()); k + m];
        let info = ShardOptions::new(k, m).encode(&content[..], &mut good).unwrap();
        rate_survived(|one_in, random| {
            let mut files = Files::from_iter(good.iter().map(|file| file.get_ref().clone()));
            files.iter_mut().for_each(|file| scatter(file, one_in, random));
            in_order(&info, &files).decode(std::io::sink()).is_ok()
        })
    });
    assert_eq!(rates, [Some(1000), Some(10_000)]);
}
