//! The archive reader, on mutated and arbitrary files: the original content or an error, never other
//! content.

#![no_main]

extern crate codec as shardweave;

mod support;

use std::io::Cursor;

use shardweave::stream::{Archive, ArchiveInfo, ArchiveOptions, Error, Patch};
use support::{Choices, common, damage};

const HEADER_LEN: usize = 80;

fn arbitrary(choices: &mut Choices<'_>) {
    let mut file = [b"\x89SWVA\r\n\x1a\x01\0", choices.0, &[0; HEADER_LEN]].concat();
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
    for _ in 0..choices.size(12) {
        let (kind, first) = (choices.below(12), choices.below(file.len() / record_len));
        if kind < 10 {
            damage::spoil_file(choices, file, if kind < 7 { &other } else { foreign });
            continue;
        }
        // The same forgery in several records, so that it can win their vote.
        let (count, forgery) = (1 + choices.size(40), choices.take(24));
        for record in file.chunks_exact_mut(record_len).skip(first).take(count) {
            let (choices, (header, units)) =
                (&mut Choices(forgery), record.split_at_mut(HEADER_LEN));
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

fn protect(choices: &mut Choices<'_>, most: usize, id: u8) -> (ArchiveInfo, Vec<u8>, Vec<u8>) {
    let len = choices.size(most);
    let (content, mut file) = (choices.random().bytes(len), Vec::new());
    let options = ArchiveOptions::new().burst_len(choices.size(5000)).id([id; 16]);
    (options.protect(&content[..], &mut file).unwrap(), content, file)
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
    // One burst, or one shift, is always survived.
    let (mut file, is_one_burst) = (own.2.clone(), choices.one_in(3));
    let is_forged = !is_one_burst && spoil(choices, &own.0, &mut file, &foreign.2);
    if is_one_burst && choices.one_in(2) {
        damage::shift(choices, &mut file, own.0.circ().unwrap().frame_len());
    } else if is_one_burst {
        let start = choices.below(file.len());
        damage::overwrite(choices, &mut file, start..own.2.len().min(start + own.0.burst_len()));
    }

    let (Ok(mut archive), mut output) = (Archive::open(&file[..]), Vec::new()) else {
        return assert!(!is_one_burst);
    };
    let is_foreign = archive.info().id() == foreign.0.id();
    let contents = [own.1.clone(), foreign.1.clone()];
    let (_, content, good) = if is_foreign { foreign } else { own };
    if !is_forged {
        check_mending(&file, &good);
    }
    let result = match choices.below(3) {
        0 => archive
            .recover(&mut output)
            .inspect(|_| assert!(output == content || (is_forged && contents.contains(&output)))),
        1 => archive.repair(&mut output).inspect(|_| assert!(is_forged || output == good)),
        _ => archive.salvage(&mut output).inspect(|report| {
            if !is_forged || (report.lost().is_empty() && !contents.contains(&output)) {
                damage::assert_salvaged(&content, &output, report.lost());
            }
        }),
    };
    match result {
        Ok(report) => {
            assert!(is_forged || report.is_intact() == (file == good));
            assert!(!is_one_burst || report.lost().is_empty());
        }
        Err(error) => assert!(
            is_forged || (!is_one_burst && matches!(error, Error::BeyondRepair(_))),
            "{error}"
        ),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut Choices(input);
    if choices.one_in(8) { arbitrary(choices) } else { mutated(choices) }
});
