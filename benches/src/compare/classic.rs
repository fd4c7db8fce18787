//! The flash BCH against the Linux kernel's, and SECDED against a copy.

use shardweave_benches::{Random, noise};
use shardweave_classic::{FlashBch, secded};
use shardweave_peers::kernel_bch::KernelBch;

use crate::duel::{Row, Table};

const PAGES: usize = 128;

type Side<'a> = &'a dyn Fn(&mut [u8], &mut [u8]);

pub(crate) fn report(table: &Table<'_>) {
    secded(table);
    for (page_len, degree, max_errors) in
        [(512, 13, 4), (512, 13, 8), (512, 13, 40), (1024, 14, 8), (1024, 14, 24), (1024, 14, 40)]
    {
        match KernelBch::new(degree, max_errors) {
            Ok(kernel) => {
                flash(table, &FlashBch::new(page_len, max_errors.into()).unwrap(), &kernel)
            }
            Err(error) => return println!("\nBCH skipped; run scripts/build-kernel-bch: {error}"),
        }
    }
}

fn secded(table: &Table<'_>) {
    let data = noise(1, 1 << 18);
    let mut checks = vec![0; data.len() / 8];
    secded::encode(&data, &mut checks).unwrap();
    let row = |work, start: &Vec<u8>, ours: Side<'_>| {
        table.row(
            Row { work, baseline: "a copy", bytes: data.len() },
            &(data.clone(), start.clone()),
            [&|(data, checks)| ours(data, checks), &|(copy, _)| copy.copy_from_slice(&data)],
            |side, state| state.0 == data && (side == 1 || state.1 == checks),
        );
    };
    row("SECDED encode", &vec![0; checks.len()], &|data, checks| {
        secded::encode(data, checks).unwrap()
    });
    row("SECDED correct, a wrong bit every 4 KiB", &checks, &|data, checks| {
        data.iter_mut().step_by(4096).for_each(|byte| *byte ^= 1);
        assert_eq!(secded::correct(data, checks).unwrap().beyond_repair(), 0);
    });
}

/// Putting the damage back is part of both sides' time.
fn flash(table: &Table<'_>, code: &FlashBch, kernel: &KernelBch) {
    let (page_len, t) = (code.page_len(), code.max_errors());
    let record_len = page_len + code.parity_len();
    let each = |records: &mut Vec<u8>, side: Side<'_>| {
        for (page, parity) in
            records.chunks_mut(record_len).map(|record| record.split_at_mut(page_len))
        {
            side(page, parity);
        }
    };
    let raw = noise(1, PAGES * record_len);
    let mut good = raw.clone();
    each(&mut good, &|page, parity| kernel.encode(page, parity));

    let row = |work: &str, start: &Vec<u8>, bits: &[usize], sides: [Side<'_>; 2]| {
        let work = &format!("BCH {page_len} B, t = {t}: {work}");
        let [ours, theirs] = sides.map(|side| {
            move |records: &mut Vec<u8>| {
                bits.iter().for_each(|bit| records[bit / 8] ^= 1 << (bit % 8));
                each(records, side);
            }
        });
        let row = Row { work, baseline: "Linux", bytes: PAGES * page_len };
        table.row(row, start, [&ours, &theirs], |_, records| *records == good);
    };
    row(
        "encode",
        &raw,
        &[],
        [&|page, parity| code.encode(page, parity).unwrap(), &|page, parity| {
            kernel.encode(page, parity)
        }],
    );
    let mut counts = vec![0, 1, 2, 3, 4, t / 2, t];
    counts.sort_unstable();
    counts.dedup();
    for errors in counts {
        let (mut random, stretch) = (Random(2), 8 * page_len / errors.max(1));
        let bit = |index| {
            index / errors * 8 * record_len + index % errors * stretch + random.below(stretch)
        };
        row(
            &format!("correct {errors}"),
            &good,
            &Vec::from_iter((0..PAGES * errors).map(bit)),
            [
                &|page, parity| assert_eq!(code.correct(page, parity), Ok(errors)),
                &|page, parity| assert!(kernel.correct(page, parity)),
            ],
        );
    }
}
