//! A checked list of FFT steps over rows of scratch memory.

use alloc::vec::Vec;
use core::ops::Range;

/// The most scratch rows that steps may use.
pub(crate) const MAX_ROWS: usize = 256;

/// `row`, `to`, `from` and `into` number scratch rows. A step with `into` adds its results to the
/// rows from there on, instead of storing them at `row`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// Scales four inputs and takes them through the first two inverse levels. `None` is zero.
    Gather {
        inputs: [Option<u8>; 4],
        scales: Option<[u8; 4]>,
        twiddles: [u8; 3],
        row: usize,
        into: Option<usize>,
    },
    /// Two inverse levels over four runs of `span` rows.
    Inverse4 {
        row: usize,
        span: usize,
        twiddles: [u8; 3],
        into: Option<usize>,
    },
    /// One inverse level over two runs of `span` rows.
    Inverse2 {
        row: usize,
        span: usize,
        twiddle: u8,
        into: Option<usize>,
    },
    Forward4 {
        row: usize,
        span: usize,
        twiddles: [u8; 3],
    },
    Forward2 {
        row: usize,
        span: usize,
        twiddle: u8,
    },
    /// An inverse level, then the forward level at the origin, over two runs of `span` rows.
    Turn2 {
        row: usize,
        span: usize,
        twiddle: u8,
    },
    /// Takes four rows through the last two forward levels, scales and delivers them.
    Scatter {
        outputs: [Option<u8>; 4],
        scales: Option<[u8; 4]>,
        twiddles: [u8; 3],
        row: usize,
    },
    Mul {
        to: usize,
        from: usize,
        rows: usize,
        factor: u8,
    },
    MulAdd {
        to: usize,
        from: usize,
        rows: usize,
        factor: u8,
    },
    Clear {
        row: usize,
        rows: usize,
    },
}

/// Steps that stay within `rows` scratch rows, read none before writing it, name only inputs that
/// exist, and deliver each output once.
pub(crate) struct Steps {
    steps: Vec<Step>,
    rows: usize,
}

impl Steps {
    /// Panics if the steps break a promise of this type; the kernel's safety rests on that.
    pub(crate) fn new(steps: Vec<Step>, input_count: usize, output_count: usize) -> Self {
        let exists = |input: u8| usize::from(input) < input_count;
        let mut written = [false; MAX_ROWS];
        let mut delivered = Vec::with_capacity(output_count);
        for step in &steps {
            match *step {
                Step::Gather { inputs, .. } => assert!(inputs.into_iter().flatten().all(exists)),
                Step::Scatter { outputs, .. } => delivered.extend(outputs.into_iter().flatten()),
                _ => {}
            }
            let (reads, writes) = step.footprint();
            assert!(reads.into_iter().all(|run| !written[run].contains(&false)), "{step:?}");
            written[writes].fill(true);
        }
        delivered.sort_unstable();
        assert!(delivered.into_iter().map(usize::from).eq(0..output_count));
        Self { rows: rows(&steps), steps }
    }

    pub(crate) fn list(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }
}

/// The scratch rows that these steps use.
pub(crate) fn rows(steps: &[Step]) -> usize {
    steps.iter().map(|step| step.footprint().1.end).max().unwrap_or(0)
}

impl Step {
    /// The rows it reads and the rows it writes.
    fn footprint(&self) -> ([Range<usize>; 2], Range<usize>) {
        let run = |row: usize, rows: usize| row..row + rows;
        let butterflies = |row, rows, into: Option<usize>| {
            let target = run(into.unwrap_or(row), rows);
            ([run(row, rows), target.clone()], target)
        };
        match *self {
            Self::Gather { row, into: None, .. } => ([0..0, 0..0], run(row, 4)),
            Self::Gather { into: Some(row), .. } => butterflies(row, 4, None),
            Self::Inverse4 { row, span, into, .. } => butterflies(row, 4 * span, into),
            Self::Inverse2 { row, span, into, .. } => butterflies(row, 2 * span, into),
            Self::Forward4 { row, span, .. } => butterflies(row, 4 * span, None),
            Self::Forward2 { row, span, .. } | Self::Turn2 { row, span, .. } => {
                butterflies(row, 2 * span, None)
            }
            Self::Scatter { row, .. } => ([run(row, 4), 0..0], 0..0),
            Self::Mul { to, from, rows, .. } => ([run(from, rows), 0..0], run(to, rows)),
            Self::MulAdd { to, from, rows, .. } => butterflies(from, rows, Some(to)),
            Self::Clear { row, rows } => ([0..0, 0..0], run(row, rows)),
        }
    }
}
