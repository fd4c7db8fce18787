//! Archives: the frozen format, bursts at every offset, forged headers and failing files.

#![cfg(feature = "stream")]

mod common;

use std::io::Cursor;

use common::Random;
use common::files::{BadSectors, forge, rate_survived, scatter};
use shardweave::stream::{Archive, ArchiveInfo, ArchiveOptions, Error, SkipUnreadable};

fn protect(options: ArchiveOptions, content: &[u8]) -> (ArchiveInfo, Vec<u8>) {
    let mut file = Vec::new();
    (options.protect(content, &mut file).unwrap(), file)
}

#[track_caller]
fn assert_restores(damaged: &[u8], content: &[u8], file: &[u8]) {
    let (mut recovered, mut repaired) = (Vec::new(), Vec::new());
    let report = Archive::open(damaged).unwrap().recover(&mut recovered).unwrap();
    let _ = Archive::open(damaged).unwrap().repair(&mut repaired).unwrap();
    assert!(recovered == content && repaired == file && report.is_intact() == (damaged == file));
}

#[test]
fn the_frozen_file_is_written_and_read() {
    let (content, frozen) = (Random(1).bytes(50_000), include_bytes!("data/v1/content.swa"));
    assert!(
        protect(ArchiveOptions::new().burst_len(1000).id(*b"0123456789abcdef"), &content).1
            == frozen
    );
    assert_restores(&frozen[..frozen.len() - 1000], &content, frozen);
}

#[test]
fn any_length_comes_back_and_small_ones_stay_small() {
    // With this burst, a whole volume holds 28 words of 96 KiB.
    let volume = 28 * (96 << 10);
    for len in [
        0,
        1,
        100,
        5000,
        100_001,
        2 * volume - (96 << 10),
        2 * volume - 1,
        2 * volume,
        3 * volume + 1,
    ] {
        let content = Random(2).bytes(len);
        let (info, file) = protect(ArchiveOptions::new().burst_len(4096), &content);
        assert!(info.burst_len() >= 4096 && info.data_len() == Some(len as u64));
        assert!(file.len() < 8192 + len * 3 / 2, "{len} took {}", file.len());
        assert_restores(&file, &content, &file);
    }
}

#[test]
fn a_burst_anywhere_of_anything() {
    let mut random = Random(3);
    for (len, burst, step) in [(10, 4096, 97), (60_000, 2000, 499), (6_000_000, 300_000, 1_100_003)]
    {
        let (options, content) = (ArchiveOptions::new().burst_len(burst), random.bytes(len));
        let ((info, file), (_, earlier)) =
            (protect(options.clone(), &content), protect(options, &random.bytes(len)));
        let last = file.len() - info.burst_len();
        for (turn, start) in (0..last).step_by(step).chain([0, last]).enumerate() {
            let (mut damaged, burst) = (file.clone(), start..start + info.burst_len());
            match turn % 3 {
                // A small archive is little longer than its burst, so the other one would outvote it.
                0 if len > 10 => damaged[burst.clone()].copy_from_slice(&earlier[burst]),
                1 => damaged[burst].fill(0),
                _ => damaged[burst].fill_with(|| random.byte()),
            }
            assert_restores(&damaged, &content, &file);
        }
        assert_restores(&file[..last], &content, &file);
        assert_restores(&[&file[..], b"more"].concat(), &content, &file);
    }
}

#[test]
fn a_long_burst_over_the_start_of_an_archive_of_an_archive() {
    let content =
        protect(ArchiveOptions::new().burst_len(100), &Random(4).bytes(3000)).1.repeat(3000);
    let (info, file) = protect(ArchiveOptions::new().burst_len(3 << 20), &content);
    let mut damaged = file.clone();
    damaged[..info.burst_len() - 20_000].fill(0xff);
    assert_restores(&damaged, &content, &file);
}

#[test]
fn scattered_sectors_and_read_errors() {
    let (mut random, content) = (Random(5), Random(6).bytes(6_000_000));
    let (_, mut file) = protect(ArchiveOptions::new(), &content);
    file.chunks_mut(4096).filter(|_| random.below(40) == 0).for_each(|sector| sector.fill(0));
    let file =
        SkipUnreadable::new(BadSectors { file: Cursor::new(file), bad: 4096..40_000 }).unwrap();
    let mut recovered = Vec::new();
    let _ = Archive::open(file).unwrap().recover(&mut recovered).unwrap();
    assert!(recovered == content);
}

#[test]
fn losses_are_named_and_the_rest_is_salvaged() {
    let content = Random(7).bytes(9_000_000);
    let (info, file) = protect(ArchiveOptions::new().burst_len(4096), &content);
    let mut scratched = file.clone();
    scratched[4_000_000..][..3 * info.burst_len()].fill(0);
    for (damaged, knows_length) in
        [(&scratched[..], true), (&file[..9_000_000], true), (&file[..5_000_000], false)]
    {
        let (mut recovered, mut salvaged, mut expected) = (Vec::new(), Vec::new(), content.clone());
        let Err(Error::BeyondRepair(report)) =
            Archive::open(damaged).unwrap().recover(&mut recovered)
        else {
            panic!()
        };
        assert!(
            content.starts_with(&recovered) && recovered.len() as u64 <= report.lost()[0].start
        );
        assert_eq!(report.lost().last().unwrap().end < u64::MAX, knows_length);

        assert_eq!(Archive::open(damaged).unwrap().salvage(&mut salvaged).unwrap(), *report);
        for range in report.lost() {
            expected[range.start as usize..range.end.min(9_000_000) as usize].fill(0);
        }
        assert!(expected.starts_with(&salvaged) && salvaged.len() > 4_000_000);
    }
}

#[test]
fn forged_headers_are_refused_or_cost_no_more_than_their_files() {
    let (_, file) = protect(ArchiveOptions::new(), &[]);
    let forged = |offset, field: &[u8]| {
        let mut header = file[..80].to_vec();
        forge(&mut header, 80, offset, field);
        Archive::open(Cursor::new(header))
    };
    let refusals: [(usize, &[u8], &str); 7] = [
        (8, &[2], "format version 2"),
        (10, &[0], "invalid"),
        (14, &[0xff], "number of lanes"),
        (16, &[0xff; 4], "volume length"),
        (20, &[0xff; 4], "unit length"),
        (24, &[0x7f; 8], "content length"),
        (64, &[1], "not a shardweave archive"),
    ];
    for (offset, field, message) in refusals {
        assert!(forged(offset, field).unwrap_err().to_string().contains(message), "{message}");
    }
    for (offset, field) in [(16, &100_000u32.to_le_bytes()[..]), (24, &(1u64 << 54).to_le_bytes())]
    {
        let used = allocation_counter::measure(|| drop(forged(offset, field).unwrap().verify()));
        assert!(used.bytes_max < 1 << 20, "{used:?}");
    }
    let used = allocation_counter::measure(|| {
        let zeros = std::io::Read::take(std::io::repeat(0), 20 << 20);
        assert!(matches!(Archive::open(zeros), Err(Error::NotAnArchive)));
    });
    assert!(used.bytes_max < 8 << 20, "{used:?}");
}

#[test]
fn an_archive_is_read_once() {
    let (_, file) = protect(ArchiveOptions::new(), b"content");
    let mut archive = Archive::open(&file[..]).unwrap();
    assert!(archive.verify().unwrap().is_intact());
    assert!(matches!(archive.recover(Vec::new()), Err(Error::AlreadyRead)));
}

fn record_len(info: &ArchiveInfo) -> usize {
    let circ = info.circ().unwrap();
    80 + circ.lanes() * (circ.unit_len() + 8)
}

#[test]
fn insertions_and_removals_cost_the_records_they_touch() {
    let (mut random, content) = (Random(8), Random(9).bytes(200_000));
    let (info, file) = protect(ArchiveOptions::new().burst_len(20_000), &content);
    let record = record_len(&info);
    let starts = (0..file.len()).step_by(3001).chain([100, record, 5 * record + 3, file.len() - 1]);
    for (start, len) in starts.zip([1, 80, record, 2 * record + 5, 700].into_iter().cycle()) {
        let (before, after) = file.split_at(start);
        for damaged in [
            [before, &random.bytes(len), after].concat(),
            [before, &after[len.min(after.len())..]].concat(),
            [before, &file[..len], after].concat(),
        ] {
            assert_restores(&damaged, &content, &file);
            let report = Archive::open(&damaged[..]).unwrap().verify().unwrap();
            let spoilt: u64 = report.damage(0).iter().map(|range| range.end - range.start).sum();
            assert!(spoilt <= (len + 2 * record) as u64, "{len} at {start}: {report:?}");
        }
    }
    // Far more than a burst is inserted; and a byte goes into every eighth record.
    assert_restores(&[&file[..9000], &vec![0; 12 << 20], &file[9000..]].concat(), &content, &file);
    assert_restores(&Vec::from_iter(file.chunks(8 * record + 500)).join(&0), &content, &file);
}

#[test]
fn a_burst_of_the_archives_own_later_records_misleads_no_one() {
    let content = Random(10).bytes(200_000);
    let (info, file) = protect(ArchiveOptions::new().burst_len(20_000), &content);
    for from in (1..file.len() - info.burst_len()).step_by(4999) {
        let mut damaged = file.clone();
        damaged.copy_within(from..from + info.burst_len(), 30_000);
        assert_restores(&damaged, &content, &file);
    }
}

#[test]
fn what_follows_a_long_removal_is_salvaged_in_its_place() {
    let content = Random(11).bytes(12_000_000);
    let (_, file) = protect(ArchiveOptions::new().burst_len(4096), &content);
    let (damaged, mut salvaged) = ([&file[..1000], &file[8_000_000..]].concat(), Vec::new());
    let report = Archive::open(&damaged[..]).unwrap().salvage(&mut salvaged).unwrap();
    let end = report.lost().last().unwrap().end as usize;
    assert!(end < 8_300_000 && salvaged[end..] == content[end..] && report.is_shifted(0));
}

#[test]
fn another_archive_in_the_file_is_named_and_one_in_the_content_is_not() {
    let (small, inner) = protect(ArchiveOptions::new().burst_len(100), b"small");
    let content = inner.repeat(100);
    let (large, file) = protect(ArchiveOptions::new(), &content);
    let verify = |file: &[u8]| {
        let mut archive = Archive::open(file).unwrap();
        (archive.verify().unwrap().others(0).to_vec(), archive.info().id())
    };
    let appended = [&file[..], &inner].concat();
    for both in [&appended, &[&inner, &file[inner.len()..]].concat()] {
        assert_eq!(verify(both), (vec![small.id()], large.id()));
    }
    let mut scratched = file.clone();
    scratched.iter_mut().take(large.burst_len()).step_by(1000).for_each(|byte| *byte ^= 1);
    assert_eq!(verify(&scratched), (vec![], large.id()));

    let mut recovered = Vec::new();
    let mut second = Archive::open_where(&appended[..], |info| info.id() == small.id()).unwrap();
    assert!(
        second.recover(&mut recovered).unwrap().others(0) == [large.id()] && recovered == b"small"
    );
    assert!(Archive::open(&appended[..]).unwrap().ignore_tail().verify().unwrap().is_intact());
}

#[test]
fn a_probe_knows_an_archive_by_either_end() {
    for len in [0, 50_000, 6_000_000] {
        let (info, mut file) = protect(ArchiveOptions::new(), &Random(12).bytes(len));
        let probe =
            |file: &[u8]| ArchiveInfo::probe(&mut Cursor::new(file)).unwrap().map(|info| info.id());
        assert_eq!(probe(&[&file[..], b"\n"].concat()), Some(info.id()));
        assert_eq!(probe(&[b"PK", &file[..]].concat()), None);
        assert_eq!(probe(&[&[0; 512], &file[..], &[0; 1024]].concat()), None);
        file[..1000].fill(0);
        assert_eq!((probe(&file), info.file_len()), (Some(info.id()), Some(file.len() as u64)));
    }
}

#[test]
fn scattered_wrong_bytes_are_corrected_beside_a_burst() {
    let mut random = Random(13);
    for (len, overhead) in [(6_000_000, None), (300_000, None), (300_000, Some(0.5))] {
        let content = random.bytes(len);
        let (_, file) = protect(
            overhead.into_iter().fold(ArchiveOptions::new(), ArchiveOptions::overhead),
            &content,
        );
        let mut damaged = file.clone();
        scatter(&mut damaged, 5000, &mut random);
        damaged[20_000..][..len / 400].fill(0);
        assert_restores(&damaged, &content, &file);

        // Far past what the codes can mend, it is told as lost, and nothing wrong is given.
        scatter(&mut damaged, 40, &mut random);
        let mut salvaged = Vec::new();
        let report = Archive::open(&damaged[..]).unwrap().salvage(&mut salvaged).unwrap();
        let is_lost = |at: usize| report.lost().iter().any(|range| range.contains(&(at as u64)));
        assert!(!report.lost().is_empty());
        assert!((0..salvaged.len()).all(|at| salvaged[at] == content[at] || is_lost(at)));
    }
}

#[test]
fn a_bad_sector_in_any_special_page_is_read_past() {
    let content = Random(14).bytes(300_000);
    let (_, file) = protect(ArchiveOptions::new(), &content);
    let last = file.len() as u64 / 4096 * 4096;
    for start in [0, last - 4096, last] {
        let sectors = BadSectors { file: Cursor::new(file.clone()), bad: start..start + 4096 };
        let mut repaired = Vec::new();
        let _ = Archive::open(SkipUnreadable::new(sectors).unwrap())
            .unwrap()
            .repair(&mut repaired)
            .unwrap();
        assert!(repaired == file);
    }
}

#[test]
fn inserted_copies_of_later_records_mislead_no_one() {
    let content = Random(15).bytes(9_000_000);
    let (info, file) = protect(ArchiveOptions::new().burst_len(4096), &content);
    let record = |frame: usize| &file[frame * record_len(&info)..];
    let sectors = [&record(70)[..512], &record(80)[..512]].concat();
    for copy in [
        &record(70)[..512],
        &record(10)[..512],
        &record(60)[..2 * record_len(&info) + 100],
        &sectors,
    ] {
        for at in [1_000_000, 8 * record_len(&info)] {
            assert_restores(&[&file[..at], copy, &file[at..]].concat(), &content, &file);
        }
    }
}

#[test]
fn an_archive_that_a_removal_moves_into_place_is_still_only_content() {
    let (small, inner) = protect(ArchiveOptions::new(), &Random(16).bytes(3000));
    let (_, file) = protect(ArchiveOptions::new().burst_len(500_000), &inner);
    assert_restores(&file[80..], &inner, &file);
    assert_eq!(Archive::open(&file[80..]).unwrap().verify().unwrap().others(0), [small.id()]);
}

#[test]
fn bursts_are_survived_at_the_stated_spacing_and_not_much_closer() {
    // The last volume is as long as one can be, and has another before it.
    let content = Random(17).bytes((3 * 28 - 1) * (96 << 10));
    let (info, file) = protect(ArchiveOptions::new().burst_len(4096), &content);
    let (record, burst, spacing) =
        (record_len(&info), info.burst_len(), info.burst_spacing() as usize);
    let survives = |start: usize, gap: usize| {
        let mut damaged = file.clone();
        for start in (start..file.len()).step_by(burst + gap) {
            damaged[start..file.len().min(start + burst)].iter_mut().for_each(|byte| *byte = 0);
        }
        Archive::open(&damaged[..]).unwrap().verify().unwrap().lost().is_empty()
    };
    // Offsets within a record differ only in which records they touch, and its two ends touch the most.
    let starts = || (0..32).flat_map(|frame| [frame * record, frame * record + record - 1]);
    assert!(starts().all(|start| survives(start, spacing)));
    assert!(!starts().all(|start| survives(start, spacing - 3 * record)));
    assert!(spacing < 18 * burst);
}

#[test]
fn an_overhead_is_kept_to_and_its_burst_is_survived() {
    let mut random = Random(18);
    for (len, overhead) in [
        (20_000_000, 0.03),
        (3_000_000, 0.05),
        (500_000, 0.1),
        (100_000, 1.),
        (9_000_000, 0.5),
        (20_000_000, 0.15),
    ] {
        let content = random.bytes(len);
        let (info, file) = protect(ArchiveOptions::new().overhead(overhead), &content);
        let added = file.len() as f64 / len as f64 - 1.;
        assert!(
            added <= overhead + record_len(&info) as f64 / len as f64 && added > 0.8 * overhead,
            "{len} at {overhead}: {added}"
        );
        let mut damaged = file.clone();
        damaged[..info.burst_len()].fill(0);
        assert_restores(&damaged, &content, &file);
        assert_eq!(ArchiveInfo::probe(&mut Cursor::new(damaged)).unwrap(), Some(info));
    }
    let too_long = ArchiveOptions::new().overhead(0.03).burst_len(128 << 20);
    for options in [0.029, 1.01, f64::NAN]
        .map(|share| ArchiveOptions::new().overhead(share))
        .into_iter()
        .chain([too_long])
    {
        assert!(matches!(options.protect(std::io::repeat(0), Vec::new()), Err(Error::Codec(_))));
    }
}

#[test]
#[ignore = "takes a minute"]
fn the_manuals_rates_of_scattered_damage() {
    let content = Random(19).bytes(20_000_000);
    let rates = [None, Some(0.03), Some(0.05), Some(0.1), Some(1.)].map(|overhead| {
        let (_, good) = protect(
            overhead.into_iter().fold(ArchiveOptions::new(), ArchiveOptions::overhead),
            &content,
        );
        rate_survived(|one_in, random| {
            let mut file = good.clone();
            scatter(&mut file, one_in, random);
            Archive::open(&file[..]).unwrap().recover(std::io::sink()).is_ok()
        })
    });
    assert_eq!(rates, [2000, 100_000, 500, 2000, 300].map(Some));
}
