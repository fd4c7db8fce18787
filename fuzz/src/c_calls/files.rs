//! Shard files and archives through callbacks: the original bytes or an error, and no failure of a
//! callback passes for success.

use std::io::Cursor;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr;

use shardweave::stream::{Archive, ArchiveOptions, ShardHeader, ShardOptions, ShardSet};
use shardweave_c::*;

use super::caller::Handle;
use super::media::{Sink, Source};
use crate::support::{Choices, damage};

/// What a call that reads files returned.
struct Outcome {
    status: shardweave_status,
    report: Handle<shardweave_report>,
}

impl Outcome {
    /// `is_sound` says whether the sources hold enough that is undamaged.
    fn of(
        (sources, sinks): (&[Source], &[Sink]),
        is_sound: bool,
        call: impl FnOnce(*mut *mut shardweave_report) -> shardweave_status,
    ) -> Self {
        let report = Handle::null(shardweave_report_free);
        let status = call(report.out());
        let has_report = [SHARDWEAVE_OK, SHARDWEAVE_ERROR_BEYOND_REPAIR].contains(&status);
        assert_eq!(!report.pointer().is_null(), has_report, "status {status}");
        if sources.iter().any(Source::has_aborted) || sinks.iter().any(Sink::has_failed) {
            assert_eq!(status, SHARDWEAVE_ERROR_IO);
        } else if is_sound {
            assert_eq!(status, SHARDWEAVE_OK);
        } else {
            let is_unreadable =
                status == SHARDWEAVE_ERROR_IO && !sources.iter().all(Source::is_readable);
            assert!(has_report || is_unreadable || status == SHARDWEAVE_ERROR_FORMAT, "{status}");
        }
        Self { status, report }
    }

    /// The damage in one file, or else what is lost of the content.
    fn ranges(&self, file: Option<usize>) -> Vec<Range<u64>> {
        let (report, mut first, mut count) = (self.report.pointer(), ptr::null(), 0);
        // SAFETY: the report is live, and lends an array of that count.
        unsafe {
            let status = match file {
                Some(file) => shardweave_report_damage(report, file, &mut first, &mut count),
                None => shardweave_report_lost(report, &mut first, &mut count),
            };
            assert_eq!(status, SHARDWEAVE_OK);
            (0..count).map(|index| &*first.add(index)).map(|at| at.start..at.end).collect()
        }
    }

    fn check_content(&self, content: &[u8], sink: &Sink, flags: u32) {
        if self.status == SHARDWEAVE_OK {
            assert!(sink.bytes() == content && self.ranges(None).is_empty());
        } else if self.status == SHARDWEAVE_ERROR_BEYOND_REPAIR && flags == SHARDWEAVE_PARTIAL {
            damage::assert_salvaged(content, &sink.bytes(), &self.ranges(None));
        }
    }
}

fn content(choices: &mut Choices<'_>) -> Vec<u8> {
    let len = choices.scaled(1500, 20_000);
    choices.random().bytes(len)
}

fn spoiled(choices: &mut Choices<'_>, good: &[u8]) -> Source {
    let mut file = good.to_vec();
    if choices.one_in(3) {
        damage::spoil_file(choices, &mut file, good);
    }
    Source::new(choices, file)
}

fn sinks(choices: &mut Choices<'_>, count: usize, may_seek: bool) -> Vec<Sink> {
    (0..count).map(|_| Sink::new(choices, may_seek)).collect()
}

/// Protecting succeeds just if the content had its stated length, and every callback did.
pub(crate) fn protect(choices: &mut Choices<'_>) {
    let content = content(choices);
    let (len, mut source) = (content.len() as u64, Source::new(choices, content));
    source.stated_len = choices.pick(&[len, SHARDWEAVE_LEN_UNKNOWN, len, len + 1, len / 2]);
    let (is_archive, k, m) = (choices.one_in(2), 1 + choices.below(5), 1 + choices.below(3));
    let sinks = sinks(choices, if is_archive { 1 } else { k + m }, !is_archive);
    let (input, outputs) = (&source.input(), Vec::from_iter(sinks.iter().map(Sink::output)));
    let (least, mut failed) =
        (if is_archive { 1 } else { k + m - choices.below(m + 1) }, vec![false; sinks.len()]);
    // SAFETY: the media outlive the call.
    let status = unsafe {
        match is_archive {
            true => shardweave_archive_protect(input, choices.scaled(300, 5000), outputs.as_ptr()),
            false if least == k + m => {
                shardweave_files_encode(input, k, m, 0, 0, outputs.as_ptr(), k + m)
            }
            false => shardweave_files_encode_at_least(
                input,
                k,
                m,
                0,
                512,
                outputs.as_ptr(),
                k + m,
                least,
                failed.as_mut_ptr(),
            ),
        }
    };
    let is_whole = source.is_readable()
        && !source.has_aborted()
        && [len, SHARDWEAVE_LEN_UNKNOWN].contains(&source.stated_len);
    if !is_whole || sinks.iter().filter(|sink| !sink.has_failed()).count() < least {
        return assert_eq!(status, SHARDWEAVE_ERROR_IO);
    }
    assert!(
        status == SHARDWEAVE_OK && sinks.iter().map(Sink::has_failed).eq(failed.iter().copied())
    );

    let (mut files, mut back) = (sinks.iter().map(|sink| Cursor::new(sink.bytes())), Vec::new());
    let report = if is_archive {
        Archive::open(files.next().unwrap()).unwrap().recover(&mut back)
    } else {
        let first = failed.iter().position(|&has_failed| !has_failed).unwrap();
        let header = ShardHeader::read(&mut Cursor::new(sinks[first].bytes())).unwrap().unwrap();
        check_description(&Source::new(&mut Choices::new(&[]), sinks[first].bytes()), &header);
        let mut set = ShardSet::new(header.set());
        let kept = files.enumerate().filter(|&(shard, _)| !failed[shard]);
        kept.for_each(|(shard, file)| set.add(shard, file).unwrap());
        assert_eq!(set.verify().unwrap().is_intact(), !failed.contains(&true));
        set.decode(&mut back)
    };
    assert!(report.unwrap().damage(0).is_empty() && back == source.bytes);
}

fn check_description(file: &Source, header: &ShardHeader) {
    let (mut out, set) = (MaybeUninit::uninit(), header.set());
    // SAFETY: the source outlives the call, which fills `out` if it succeeds.
    let info = unsafe {
        assert_eq!(shardweave_files_describe(&file.input(), out.as_mut_ptr()), SHARDWEAVE_OK);
        out.assume_init()
    };
    assert_eq!((info.id, info.hash, info.content_len), (set.id(), set.hash(), set.data_len()));
    assert_eq!((info.shard as usize, info.file_len), (header.index(), file.stated_len));
}

/// One file of another set among those of this one is named, and not used.
fn refuses_a_stranger(choices: &mut Choices<'_>, options: &ShardOptions, good: &[Vec<u8>]) {
    let (mut others, shard) =
        (vec![Cursor::new(Vec::new()); good.len()], choices.below(good.len()));
    options.clone().id([8; 16]).encode(&b"other content"[..], &mut others).unwrap();
    let mut files = good.to_vec();
    files.insert(choices.below(good.len() + 1), others[shard].get_ref().clone());
    let sources =
        Vec::from_iter(files.into_iter().map(|file| Source::new(&mut Choices::new(&[]), file)));
    let inputs = Vec::from_iter(sources.iter().map(Source::input));
    // SAFETY: the array has its count, and the sources outlive the call.
    let status = unsafe { shardweave_files_verify(inputs.as_ptr(), inputs.len(), ptr::null_mut()) };
    assert_eq!((status, shardweave_last_error_shard()), (SHARDWEAVE_ERROR_MIXED_SETS, shard));
}

pub(crate) fn read_shards(choices: &mut Choices<'_>) {
    let (content, k, m) = (content(choices), 1 + choices.below(5), 1 + choices.below(3));
    let mut files = vec![Cursor::new(Vec::new()); k + m];
    let options = ShardOptions::new(k, m).block_len(512 << choices.below(5)).id([7; 16]);
    options.encode(&content[..], &mut files).unwrap();
    let good = Vec::from_iter(files.into_iter().map(Cursor::into_inner));

    if choices.one_in(20) {
        return refuses_a_stranger(choices, &options, &good);
    }

    // In any order, with some missing and some twice.
    let (kept, extra) = (k + m - choices.below(m + 2), choices.below(3));
    let mut shards = choices.subset(kept, k + m);
    shards.extend((0..extra).map(|_| choices.below(k + m)));
    let sources = Vec::from_iter(shards.iter().map(|&shard| spoiled(choices, &good[shard])));
    let is_intact =
        |file: usize| sources[file].is_readable() && sources[file].bytes == good[shards[file]];
    let is_held = |shard| (0..shards.len()).any(|file| shards[file] == shard && is_intact(file));
    let is_sound = (0..k + m).filter(|&shard| is_held(shard)).count() >= k;

    let inputs = Vec::from_iter(sources.iter().map(Source::input));
    let (inputs, count, sinks) = (inputs.as_ptr(), inputs.len(), sinks(choices, k + m, false));
    let mut outputs = Vec::from_iter(sinks.iter().map(Sink::output));
    outputs.iter_mut().filter(|_| choices.one_in(2)).for_each(|output| output.write = None);
    let (call, flags) = (choices.below(4), choices.pick(&[0, SHARDWEAVE_PARTIAL]));
    let range = choices.range(content.len());
    // SAFETY: the arrays have their counts, and the media outlive the call.
    let outcome = Outcome::of((&sources, &sinks), is_sound, |report| unsafe {
        match call {
            0 => shardweave_files_decode(inputs, count, &sinks[0].output(), flags, report),
            1 => shardweave_files_verify(inputs, count, report),
            2 => shardweave_files_repair(inputs, count, outputs.as_ptr(), k + m, report),
            _ => shardweave_files_read_range(
                inputs,
                count,
                range.start as u64,
                range.len() as u64,
                &sinks[0].output(),
                report,
            ),
        }
    });
    match (call, outcome.status) {
        (0, _) => outcome.check_content(&content, &sinks[0], flags),
        (3, _) => outcome.check_content(&content[range], &sinks[0], 0),
        (1, SHARDWEAVE_OK | SHARDWEAVE_ERROR_BEYOND_REPAIR) => {
            let (mut first, mut missing) = (ptr::null(), 0);
            // SAFETY: the report is live.
            unsafe {
                shardweave_report_missing_shards(outcome.report.pointer(), &mut first, &mut missing)
            };
            assert!(missing <= (0..k + m).filter(|&shard| !is_held(shard)).count());
            for (file, source) in sources.iter().enumerate() {
                // Another shard's file may be what the damage left.
                let is_a_shard = source.is_readable() && good.contains(&source.bytes);
                assert_eq!(outcome.ranges(Some(file)).is_empty(), is_a_shard, "file {file}");
            }
        }
        (2, SHARDWEAVE_OK) => {
            for ((sink, output), good) in sinks.iter().zip(&outputs).zip(&good) {
                assert!(sink.bytes() == if output.write.is_some() { &good[..] } else { &[] });
            }
        }
        _ => {}
    }
}

pub(crate) fn read_archive(choices: &mut Choices<'_>) {
    let (content, mut good) = (content(choices), Vec::new());
    let options = ArchiveOptions::new().burst_len(choices.scaled(300, 5000)).id([7; 16]);
    options.protect(&content[..], &mut good).unwrap();
    let (mut source, sinks) = (spoiled(choices, &good), sinks(choices, 1, false));
    if choices.one_in(3) {
        source.stated_len = SHARDWEAVE_LEN_UNKNOWN;
    }
    let is_intact = source.is_readable() && source.bytes == good;

    let (input, output) = (&source.input(), &sinks[0].output());
    let (call, flags) = (choices.below(3), choices.pick(&[0, SHARDWEAVE_PARTIAL]));
    // SAFETY: the media outlive the call.
    let outcome =
        Outcome::of((std::slice::from_ref(&source), &sinks), is_intact, |report| unsafe {
            match call {
                0 => shardweave_archive_recover(input, output, flags, report),
                1 => shardweave_archive_verify(input, report),
                _ => shardweave_archive_repair(input, output, report),
            }
        });
    match (call, outcome.status) {
        (0, _) => outcome.check_content(&content, &sinks[0], flags),
        (1, SHARDWEAVE_OK) => {
            // SAFETY: the report is live.
            assert_eq!(unsafe { shardweave_report_is_intact(outcome.report.pointer()) }, is_intact)
        }
        (2, SHARDWEAVE_OK) => assert!(sinks[0].bytes() == good),
        _ => {}
    }
}
