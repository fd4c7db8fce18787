//! The rows of each table of stripes.

use shardweave::Matrix::*;

use crate::case::Work::*;
use crate::case::{BackendOption, Caller, Case, KIB, Layout, MIB};

pub(crate) fn headline() -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add = |work, matrix, shape, len| cases.push(Case::new(work, matrix, shape, len));
    for shape in [(4, 2), (8, 2), (6, 3), (8, 3), (17, 3), (10, 4), (16, 4), (32, 8)] {
        add(Encode, Native, shape, 64 * KIB);
    }
    for shape in [(6, 3), (10, 4)] {
        add(Encode, Native, shape, 8 * MIB);
    }
    for matrix in [Native, Vandermonde] {
        add(Encode, matrix, (32, 32), KIB);
        add(Encode, matrix, (128, 128), 64 * KIB);
    }
    for (shape, len) in
        [((4, 2), 256), ((4, 2), KIB), ((10, 4), 256), ((10, 4), KIB), ((10, 4), 64 * KIB)]
    {
        add(Encode, Vandermonde, shape, len);
    }
    add(Encode, Vandermonde, (10, 10), 64 * KIB);
    add(Encode, Cauchy, (10, 4), 64 * KIB);
    add(Raid6, Power, (8, 2), 64 * KIB);
    add(Verify, Native, (10, 4), 64 * KIB);
    for (lost, shape) in [(1, (6, 3)), (1, (17, 3)), (3, (17, 3)), (8, (32, 8)), (4, (10, 4))] {
        add(Rebuild(lost), Native, shape, 64 * KIB);
    }
    add(Rebuild(4), Vandermonde, (10, 4), 64 * KIB);
    for shape in [(10, 4), (32, 32)] {
        add(OneOff(shape.1), Native, shape, KIB);
    }
    for matrix in [Native, Vandermonde] {
        cases.extend([4 * KIB, MIB].map(|len| in_pages(Case::new(Encode, matrix, (10, 4), len))));
    }
    cases
}

/// Cold, and aligned to pages, as a storage system's buffers are.
pub(crate) fn in_pages(case: Case) -> Case {
    Case { cold: true, layout: Layout::BackToBack, ..case }
}

/// Every matrix, at the common shapes.
pub(crate) fn matrices() -> Vec<Case> {
    let mut cases = Vec::new();
    for matrix in [Native, Vandermonde, Cauchy, Power, Jerasure, Zfec] {
        for shape in [(4, 2), (6, 3), (10, 4), (32, 8)] {
            let case = |work| Case::new(work, matrix, shape, 64 * KIB);
            cases.extend([Encode, Rebuild(shape.1)].map(case));
        }
    }
    cases
}

/// From tiny shards to huge ones, with the fastest matrix and with one that has no structure.
pub(crate) fn sizes() -> Vec<Case> {
    let mut cases = Vec::new();
    for matrix in [Native, Zfec] {
        for shape in [(2, 1), (4, 2), (6, 3), (10, 4), (12, 6), (32, 8)] {
            let case = |len| Case::new(Encode, matrix, shape, len);
            cases.extend([256, KIB, 4 * KIB, 256 * KIB, MIB, 16 * MIB].map(case));
        }
    }
    cases
}

/// Where the cost of a call shows, with the matrix that has no structure to make up for it.
pub(crate) fn small() -> Vec<Case> {
    let mut cases = Vec::new();
    for caller in [Caller::Rust, Caller::C] {
        let mut add =
            |work, shape, len| cases.push(Case { caller, ..Case::new(work, Zfec, shape, len) });
        for shape in [(4, 2), (10, 4)] {
            [Encode, Verify, Rebuild(shape.1)].into_iter().for_each(|work| add(work, shape, 256));
        }
        for k in [1, 2, 4, 10, 20, 64] {
            for m in [1, 2, 3, 4, 6, 7, 12, 32] {
                add(Encode, (k, m), KIB);
                if m <= k {
                    add(Rebuild(m), (k, m), KIB);
                }
            }
        }
    }
    cases
}

/// Where a program for the exact shape saves the most, and the shapes between.
pub(crate) fn generated() -> Vec<Case> {
    let encode = |matrix, shape| Case::new(Encode, matrix, shape, 16 * KIB);
    let rebuild = |work, shape| Case::new(work, Vandermonde, shape, 16 * KIB);
    let mut cases = vec![
        encode(Vandermonde, (10, 4)),
        Case { len: KIB, ..encode(Vandermonde, (10, 4)) },
        encode(Vandermonde, (12, 6)),
        encode(Vandermonde, (10, 10)),
        encode(Vandermonde, (10, 20)),
        encode(Vandermonde, (29, 51)),
        Case { len: KIB, ..encode(Vandermonde, (32, 32)) },
        encode(Native, (32, 8)),
        encode(Cauchy, (10, 10)),
        Case { caller: Caller::DropIn, ..encode(Cauchy, (10, 10)) },
        rebuild(Rebuild(4), (10, 4)),
        rebuild(Rebuild(32), (32, 32)),
        rebuild(Scattered(32), (32, 32)),
    ];
    for shape in
        [(4, 2), (6, 3), (7, 13), (11, 5), (13, 7), (16, 16), (18, 6), (21, 27), (33, 17), (64, 64)]
    {
        cases.extend([KIB, 16 * KIB].map(|len| Case::new(Encode, Vandermonde, shape, len)));
    }
    cases
}

pub(crate) fn drop_in() -> Vec<Case> {
    let mut cases = Vec::new();
    for len in [4 * KIB, 64 * KIB, MIB] {
        for shape in [(2, 1), (4, 2), (6, 3), (10, 4), (12, 6)] {
            cases.push(Case::new(Encode, Cauchy, shape, len));
        }
        cases.push(Case::new(Encode, Power, (10, 4), len));
        cases.extend([1, 4].map(|lost| Case::new(Rebuild(lost), Cauchy, (10, 4), len)));
        cases.push(Case::new(Raid6, Power, (8, 2), len));
    }
    cases.into_iter().map(|case| Case { caller: Caller::DropIn, ..case }).collect()
}

/// Each of a storage system's ways to call it, and what bypassing the cache costs a stripe that is in it.
pub(crate) fn cold() -> Vec<Case> {
    let mut cases = Vec::new();
    for shape in [(6, 3), (10, 4)] {
        for (work, matrix) in
            [(Encode, Native), (Encode, Vandermonde), (Encode, Cauchy), (Rebuild(shape.1), Cauchy)]
        {
            for len in [4 * KIB, 64 * KIB, MIB] {
                let case = in_pages(Case::new(work, matrix, shape, len));
                let options =
                    [None, Some(BackendOption::WithoutJit), Some(BackendOption::BypassCache)];
                cases.extend(options.map(|option| Case { option, ..case }));
                if matrix == Cauchy {
                    cases.push(Case { caller: Caller::DropIn, ..case });
                }
            }
        }
        let cached = Case::new(Encode, Native, shape, 64 * KIB);
        cases.extend([cached, Case { option: Some(BackendOption::BypassCache), ..cached }]);
    }
    cases
}

/// Where speed tends to drop: awkward layouts, lengths just past a vector, shapes just past a group.
pub(crate) fn cliffs() -> Vec<Case> {
    let mut cases = Vec::new();
    for matrix in [Native, Zfec] {
        let case = |shape, len| Case::new(Encode, matrix, shape, len);
        for layout in [Layout::BackToBack, Layout::Unaligned] {
            for shape in [(6, 3), (10, 4), (17, 3), (32, 8)] {
                cases.extend(
                    [4 * KIB, 64 * KIB, MIB].map(|len| Case { layout, ..case(shape, len) }),
                );
            }
        }
        cases.extend(
            [(6, 3), (10, 4)]
                .map(|shape| Case { layout: Layout::BackToBack, ..case(shape, 8 * MIB) }),
        );
        cases.extend([257, 289, 383, 1025, 4097].map(|len| case((10, 4), len)));
        cases.extend(
            [(7, 3), (9, 4), (13, 4), (10, 5), (9, 7), (33, 8), (20, 9), (33, 17), (65, 33)]
                .map(|shape| case(shape, 64 * KIB)),
        );
    }
    for shape in [(20, 8), (50, 20), (200, 56)] {
        let case = |work| Case::new(work, Vandermonde, shape, 64 * KIB);
        cases.extend([Encode, Rebuild(shape.1)].map(case));
    }
    let widest = |work| Case::new(work, Native, (128, 128), 64 * KIB);
    cases.extend([Case { layout: Layout::BackToBack, ..widest(Encode) }, widest(Rebuild(64))]);
    cases
}
