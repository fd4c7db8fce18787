//! A program as a list of loops over rows of memory, for the static kernel that interprets it.

use alloc::vec::Vec;

use super::straight::{Program, Term, Users};
use super::{Machine, Work};

/// The most rows there may be, of all kinds.
pub(crate) const MAX_ROWS: usize = 384;

/// The inputs come first, then the outputs, then rows of scratch.
pub(crate) type Row = u16;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Form {
    /// `to[0] = a ⊕ b`.
    Add,
    /// `to[0] = factor · b`.
    Mul,
    /// `to[0] = a ⊕ factor · b`.
    MulAdd,
    /// `to[1] = a ⊕ b`, and `to[0] = a ⊕ factor · to[1]`.
    Inverse,
    /// `to[0] = a ⊕ factor · b`, and `to[1] = to[0] ⊕ b`.
    Forward,
}

/// Where its form has no use for `a` or `to[1]`, that is `b` or `to[0]` again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweep {
    pub(crate) form: Form,
    pub(crate) factor: u8,
    pub(crate) a: Row,
    pub(crate) b: Row,
    pub(crate) to: [Row; 2],
}

/// Sweeps that write no input, read no output and no row before it is written, and write every
/// output.
pub(crate) struct Sweeps {
    list: Vec<Sweep>,
    size: (usize, usize),
    scratch_rows: usize,
}

impl Sweeps {
    /// Unless the program needs too many rows.
    pub(crate) fn new(program: &Program) -> Option<Self> {
        let (outputs, inputs) = program.size();
        let users = Users::of(program);
        let mut writer = Writer {
            rows: (0..program.values()).map(|value| value.min(MAX_ROWS) as Row).collect(),
            users_left: (0..program.values()).map(|value| users.get(value).len()).collect(),
            first_output: alloc::vec![None; program.values()],
            first_scratch: inputs + outputs,
            next_scratch: inputs + outputs,
            free: Vec::new(),
            list: Vec::with_capacity(program.sums.len()),
        };
        for (output, &value) in program.outputs.iter().enumerate() {
            writer.users_left[value as usize] += 1;
            writer.first_output[value as usize].get_or_insert((inputs + output) as Row);
        }
        let mut sums = program.numbered().peekable();
        while let Some((value, sum)) = sums.next() {
            match sums.peek().and_then(|&(_, next)| butterfly(value, sum, next)) {
                Some((form, factor, a, b)) => {
                    writer.butterfly(value, form, factor, [a, b]);
                    sums.next();
                }
                None => writer.sum(value, sum),
            }
        }
        for (output, &value) in program.outputs.iter().enumerate() {
            let (from, to) = (writer.rows[value as usize], (inputs + output) as Row);
            if from != to {
                writer.list.push(Sweep {
                    form: Form::Mul,
                    factor: 1,
                    a: from,
                    b: from,
                    to: [to; 2],
                });
            }
        }
        let Writer { list, first_scratch, next_scratch, .. } = writer;
        let sweeps =
            Self { list, size: (outputs, inputs), scratch_rows: next_scratch - first_scratch };
        (next_scratch <= MAX_ROWS).then(|| sweeps.checked())
    }

    /// Panics if the sweeps break a promise of this type; the kernel's safety rests on that.
    fn checked(self) -> Self {
        let (inputs, rows) = (self.size.1, self.size.0 + self.size.1 + self.scratch_rows);
        let (outputs, mut written) = (inputs..inputs + self.size.0, [false; MAX_ROWS]);
        for sweep in &self.list {
            let can_read = |row| row < inputs || (written[row] && !outputs.contains(&row));
            assert!([sweep.a, sweep.b].into_iter().map(usize::from).all(can_read), "{sweep:?}");
            for row in sweep.to.map(usize::from) {
                assert!((inputs..rows).contains(&row), "{sweep:?}");
                written[row] = true;
            }
        }
        assert!(!written[outputs].contains(&false));
        self
    }

    pub(crate) fn list(&self) -> &[Sweep] {
        &self.list
    }

    /// Its numbers of outputs and inputs.
    pub(crate) fn size(&self) -> (usize, usize) {
        self.size
    }

    pub(crate) fn scratch_rows(&self) -> usize {
        self.scratch_rows
    }

    /// With so many registers to a row. Each sweep is a loop of its own, so their times add up.
    pub(crate) fn cycles(&self, machine: &Machine, registers: usize) -> f32 {
        /// Decoding a sweep, finding its rows and loading its constant.
        const START_INSTRUCTIONS: usize = 26;
        /// Many sweeps are too short to hide the time that shards take to come from a far cache.
        const BYTES_A_CYCLE: f32 = 30.0;
        /// What a short list gains from its sweeps overlapping, by measurement: a share, up to some cycles.
        const OVERLAP: (f32, f32) = (0.05, 7.0);
        let start = machine.cycles((Work::SCALAR * START_INSTRUCTIONS).over(registers));
        let product = Work::LOAD + machine.operand() + machine.product() + Work::STORE;
        let work = |form| match form {
            Form::Add => Work::LOAD + machine.load_once() + Work::LOGIC + Work::STORE,
            Form::Mul => product,
            Form::MulAdd => product + machine.load_once(),
            Form::Inverse | Form::Forward => {
                product + machine.load_once() + Work::LOGIC + Work::STORE
            }
        };
        let sweeps =
            self.list.iter().map(|sweep| start + machine.cycles(work(sweep.form) + Work::SCALAR));
        let moved = (self.size.0 + self.size.1) * machine.register_bytes;
        let cycles = sweeps.sum::<f32>() + moved as f32 / BYTES_A_CYCLE;
        cycles - (OVERLAP.0 * cycles).min(OVERLAP.1)
    }
}

/// The form, factor and operands, if the sum for `value` and the `next` make a butterfly.
fn butterfly(value: usize, sum: &[Term], next: &[Term]) -> Option<(Form, u8, usize, usize)> {
    let (&[w, x], &[y, z]) = (sum, next) else { return None };
    let (own, shared) = if y.value as usize == value { (y, z) } else { (z, y) };
    let (same, other) = if w.value == shared.value { (w, x) } else { (x, w) };
    if own.value as usize != value
        || same.value != shared.value
        || shared.factor != 1
        || other.factor != 1
    {
        return None;
    }
    match (same.factor, own.factor) {
        (1, factor) => Some((Form::Inverse, factor, same.value as usize, other.value as usize)),
        (factor, 1) => Some((Form::Forward, factor, other.value as usize, same.value as usize)),
        _ => None,
    }
}

struct Writer {
    /// By value. Being an output counts as a user.
    rows: Vec<Row>,
    users_left: Vec<usize>,
    first_output: Vec<Option<Row>>,
    first_scratch: usize,
    next_scratch: usize,
    free: Vec<Row>,
    list: Vec<Sweep>,
}

impl Writer {
    /// Its row, which may be given to another value if this was its last user.
    fn read(&mut self, value: usize) -> Row {
        self.users_left[value] -= 1;
        if self.users_left[value] == 0 && usize::from(self.rows[value]) >= self.first_scratch {
            self.free.push(self.rows[value]);
        }
        self.rows[value]
    }

    fn scratch(&mut self) -> Row {
        self.free.pop().unwrap_or_else(|| {
            self.next_scratch += 1;
            (self.next_scratch - 1) as Row
        })
    }

    /// Outputs may be one and the same row, so a value goes there only if nothing reads it.
    fn place(&mut self, value: usize) -> Row {
        let output = self.first_output[value].filter(|_| self.users_left[value] == 1);
        self.rows[value] = output.unwrap_or_else(|| self.scratch());
        self.rows[value]
    }

    fn butterfly(&mut self, first: usize, form: Form, factor: u8, [a, b]: [usize; 2]) {
        // One operand is in both sums, and the first sum is in the second.
        self.users_left[if form == Form::Inverse { a } else { b }] -= 1;
        self.users_left[first] -= 1;
        let (a, b) = (self.read(a), self.read(b));
        let mut to = [self.place(first), self.place(first + 1)];
        if self.users_left[first] == 0 {
            self.free.push(to[0]);
        }
        if form == Form::Inverse {
            to.reverse();
        }
        self.list.push(Sweep { form, factor, a, b, to });
    }

    fn sum(&mut self, value: usize, sum: &[Term]) {
        let plain = sum.iter().position(|term| term.factor == 1).filter(|_| sum.len() > 1);
        let mut partial = plain.map(|at| self.read(sum[at].value as usize));
        let mut rest = sum.iter().enumerate().filter(|&(at, _)| Some(at) != plain).peekable();
        while let Some((_, &Term { value: term, factor })) = rest.next() {
            let b = self.read(term as usize);
            let to = if rest.peek().is_some() { self.scratch() } else { self.place(value) };
            let form = match (partial, factor) {
                (None, _) => Form::Mul,
                (_, 1) => Form::Add,
                _ => Form::MulAdd,
            };
            self.list.push(Sweep { form, factor, a: partial.unwrap_or(b), b, to: [to; 2] });
            partial = Some(to);
            // The next sweep is the only one to read a partial sum.
            self.free.extend(rest.peek().map(|_| to));
        }
    }
}
