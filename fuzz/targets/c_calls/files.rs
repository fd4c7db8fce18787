//! Shard files and archives through callbacks: the original bytes or an error, and no failure of a
//! callback passes for success.

use std::io::Cursor;
use std::ops::Range;
use std::ptr;

use shardweave::stream::{Archive, ArchiveOptions, ShardHeader, ShardOptions, ShardSet};
use shardweave_c::*;

use crate::caller::Handle;
use crate::media::{Sink, Source};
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
    let len = choices.size(20_000);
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
    // SAFETY: the media outlive the call.
    let status = unsafe {
        match is_archive {
            true => shardweave_archive_protect(input, choices.size(5000), outputs.as_ptr()),
            false => shardweave_files_encode(input, k, m, 0, 0, outputs.as_ptr(), k + m),
        }
    };
    let is_whole = source.is_readable()
        && !source.has_aborted()
        && [len, SHARDWEAVE_LEN_UNKNOWN].contains(&source.stated_len);
    if !is_whole || sinks.iter().any(Sink::has_failed) {
        return assert_eq!(status, SHARDWEAVE_ERROR_IO);
    }
    assert_eq!(status, SHARDWEAVE_OK);

    let (mut files, mut back) = (sinks.iter().map(|sink| Cursor::new(sink.bytes())), Vec::new());
    let report = if is_archive {
        Archive::open(files.next().unwrap()).unwrap().recover(&mut back)
    } else {
        let header = ShardHeader::read(&mut Cursor::new(sinks[0].bytes())).unwrap().unwrap();
        let mut set = ShardSet::new(header.set());
        files.enumerate().for_each(|(shard, file)| set.add(shard, file).unwrap());
        assert!(set.verify().unwrap().is_intact());
        set.decode(&mut back)
    };
    assert!(report.unwrap().is_intact() && back == source.bytes);
}

pub(crate) fn read_shards(choices: &mut Choices<'_>) {
    let (content, k, m) = (content(choices), 1 + choices.below(5), 1 + choices.below(3));
    let mut files = vec![Cursor::new(Vec::new()); k + m];
    let options = ShardOptions::new(k, m).block_len(512 << choices.below(5)).id([7; 16]);
    options.encode(&content[..], &mut files).unwrap();
    let good = Vec::from_iter(files.into_iter().map(Cursor::into_inner));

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
    let (call, flags) = (choices.below(3), choices.pick(&[0, SHARDWEAVE_PARTIAL]));
    // SAFETY: the arrays have their counts, and the media outlive the call.
    let outcome = Outcome::of((&sources, &sinks), is_sound, |report| unsafe {
        match call {
            0 => shardweave_files_decode(inputs, count, &sinks[0].output(), flags, report),
            1 => shardweave_files_verify(inputs, count, report),
            _ => shardweave_files_repair(inputs, count, outputs.as_ptr(), k + m, report),
        }
    });
    match (call, outcome.status) {
        (0, _) => outcome.check_content(&content, &sinks[0], flags),
        (1, SHARDWEAVE_OK | SHARDWEAVE_ERROR_BEYOND_REPAIR) => {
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
    let options = ArchiveOptions::new().burst_len(choices.size(5000)).id([7; 16]);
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
