//! The archive reader, on mutated and arbitrary files: the original content or an error, never other
//! content.

use std::io::Cursor;
use std::sync::Arc;

use shardweave::stream::{Archive, ArchiveInfo, ArchiveOptions, Error, Patch, SkipUnreadable};

use crate::support::{Built, Choices, common, damage};

const HEADER_LEN: usize = 80;

fn arbitrary(choices: &mut Choices<'_>) {
    let mut file = [b"\x89SWVA\r\n\x1a\x01\0", choices.take(usize::MAX), &[0; HEADER_LEN]].concat();
    common::files::forge(&mut file, HEADER_LEN, 64, &[0; 8]);
    let (Ok(mut archive), mut content) = (Archive::open(&file[..]), Vec::new()) else { return };
    if archive.recover(&mut content).is_ok() {
        assert_eq!(
            Some(twox_hash::XxHash3_128::oneshot(&content).to_be_bytes()),
            archive.info().hash()
        );
    }
}

/// Returns whether any checksum was forged.
fn spoil(
    choices: &mut Choices<'_>,
    info: &ArchiveInfo,
    file: &mut Vec<u8>,
    foreign: &[u8],
) -> bool {
    let (circ, other, mut is_forged) = (info.circ().unwrap(), file.clone(), false);
    let unit_len = circ.unit_len() + 8;
    let record_len = HEADER_LEN + circ.lanes() * unit_len;
    for _ in 0..choices.scaled(4, 12) {
        let (kind, first) = (choices.below(12), choices.below(file.len() / record_len));
        if kind == 9 {
            let one_in = file.len() / (1 + choices.scaled(12, 500)) + 1;
            common::files::scatter(file, one_in, &mut choices.random());
            continue;
        }
        if kind < 10 {
            damage::spoil_file(choices, file, if kind < 7 { &other } else { foreign });
            continue;
        }
        // The same forgery in several records, so that it can win their vote.
        let (count, forgery) = (1 + choices.size(40), choices.take(24));
        for record in file.chunks_exact_mut(record_len).skip(first).take(count) {
            let (choices, (header, units)) =
                (&mut Choices::new(forgery), record.split_at_mut(HEADER_LEN));
            if kind == 10 {
                damage::forge_header(choices, header);
            } else {
                let lane = choices.below(circ.lanes());
                damage::forge_block(choices, &mut units[lane * unit_len..][..unit_len]);
            }
        }
        is_forged = true;
    }
    is_forged
}

struct Protected {
    info: ArchiveInfo,
    content: Vec<u8>,
    file: Vec<u8>,
}

/// Writing an archive takes as long as reading it, so most inputs share a few.
fn protect(choices: &mut Choices<'_>, most: usize, id: u8) -> Arc<Protected> {
    static ARCHIVES: Built<Arc<Protected>> = Built::new();
    let (len, burst_len, overhead) = if choices.is_large {
        (choices.size(most), choices.size(5000), choices.pick(&[None, None, Some(30), Some(100)]))
    } else {
        (choices.pick(&[0, 1, 100, 300, 700]), choices.pick(&[0, 0, 0, 300]), None)
    };
    ARCHIVES.get((len, burst_len, overhead, id), || {
        let (content, mut file) = (common::Random(id.into()).bytes(len), Vec::new());
        let mut options = ArchiveOptions::new().burst_len(burst_len).id([id; 16]);
        if let Some(percent) = overhead {
            options = options.overhead(f64::from(percent) / 100.0);
        }
        let info = options.protect(&content[..], &mut file).unwrap();
        Arc::new(Protected { info, content, file })
    })
}

/// As on a device, with something after the archive, and a bad sector in it.
fn on_a_disk(choices: &mut Choices<'_>, Protected { info, content, file }: &Protected) {
    let start = choices.below(file.len()) as u64;
    let disk =
        |bytes| common::files::BadSectors { file: Cursor::new(bytes), bad: start..start + 1 };
    let probed = ArchiveInfo::probe(&mut disk(file.clone())).ok().flatten();
    assert_eq!(probed.map(|info| info.id()), Some(info.id()));

    let tail = choices.size(3000);
    let input = SkipUnreadable::new(disk([&file[..], &choices.random().bytes(tail)].concat()));
    let (mut archive, mut output) =
        (Archive::open(input.unwrap()).unwrap().ignore_tail(), Vec::new());
    let report = archive.salvage(&mut output).unwrap();
    damage::assert_salvaged(content, &output, report.lost());
    assert!(info.burst_len() < 512 || output == *content);
}

/// Mending in place changes no byte but to the right one, and all of them if nothing is lost.
fn check_mending(file: &[u8], good: &[u8]) {
    let mut first = Archive::open(file).unwrap();
    let report = first.verify().unwrap();
    if report.is_shifted(0) {
        return;
    }
    let mut mended = Cursor::new(file.to_vec());
    let mut patch = Patch::new(&mut mended, report.damage(0).to_vec());
    let _ = Archive::open(file).unwrap().mend(first.info(), &mut patch).unwrap();
    let mut bytes = mended.get_ref().iter().zip(file).zip(good);
    assert!(bytes.all(|((new, old), right)| new == old || new == right));
    assert!(!report.lost().is_empty() || mended.get_ref().starts_with(good));
}

fn mutated(choices: &mut Choices<'_>) {
    let (own, foreign) = (protect(choices, 60_000, 7), protect(choices, 5000, 8));
    if choices.one_in(16) {
        return on_a_disk(choices, &own);
    }
    // One burst, or one shift, is always survived.
    let (mut file, is_one_burst) = (own.file.clone(), choices.one_in(3));
    let is_forged = !is_one_burst && spoil(choices, &own.info, &mut file, &foreign.file);
    if is_one_burst && choices.one_in(2) {
        damage::shift(choices, &mut file, own.info.circ().unwrap().frame_len());
    } else if is_one_burst {
        let start = choices.below(file.len());
        damage::overwrite(
            choices,
            &mut file,
            start..own.file.len().min(start + own.info.burst_len()),
        );
    }

    let (Ok(mut archive), mut output) = (Archive::open(&file[..]), Vec::new()) else {
        return assert!(!is_one_burst);
    };
    let is_foreign = archive.info().id() == foreign.info.id();
    let contents = [&own.content, &foreign.content];
    let Protected { content, file: good, .. } = &**if is_foreign { &foreign } else { &own };
    if !is_forged && choices.one_in(4) {
        return check_mending(&file, good);
    }
    let result = match choices.below(3) {
        0 => archive
            .recover(&mut output)
            .inspect(|_| assert!(output == *content || (is_forged && contents.contains(&&output)))),
        1 => archive.repair(&mut output).inspect(|_| assert!(is_forged || output == *good)),
        _ => archive.salvage(&mut output).inspect(|report| {
            if !is_forged || (report.lost().is_empty() && !contents.contains(&&output)) {
                damage::assert_salvaged(content, &output, report.lost());
            }
        }),
    };
    match result {
        Ok(report) => {
            assert!(is_forged || report.is_intact() == (file == *good));
            assert!(!is_one_burst || report.lost().is_empty());
        }
        Err(error) => assert!(
            is_forged || (!is_one_burst && matches!(error, Error::BeyondRepair(_))),
            "{error}"
        ),
    }
}

/// Panics if the input shows a fault.
pub fn run(input: &[u8]) {
    let choices = &mut Choices::new(input);
    if choices.one_in(8) { arbitrary(choices) } else { mutated(choices) }
}
