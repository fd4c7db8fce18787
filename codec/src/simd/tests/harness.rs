//! Runs one route in every mode on fenced buffers, against the reference.

use core::ops::Range;

use super::fenced::Fenced;
use crate::common::{Random, reference};
use crate::gf::MatrixView;
use crate::simd::route::Route;
use crate::simd::route::driver;
use crate::simd::{Backend, Inputs, Outputs, Task, slots};

const CANARY: u8 = 0xc3;
/// How far to either side of an output the canaries reach: further than any step.
const MARGIN: usize = 192;

#[derive(Clone, Copy, Debug)]
enum Placement {
    AfterFence,
    BeforeFence,
    /// Each shard at its own odd offset.
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Store,
    Bypass,
    /// Stores in two parts, the second first.
    StoreSplit,
    Add,
    Compare,
}

pub(super) struct Harness {
    coefficients: Vec<u8>,
    data: Vec<Vec<u8>>,
    expected: Vec<Vec<u8>>,
    dirt: Vec<u8>,
    inputs: Vec<Fenced>,
    outputs: Vec<Fenced>,
    random: Random,
}

impl Harness {
    pub(super) fn new(matrix: &[Vec<u8>], max_len: usize) -> Self {
        let (rows, columns) = (matrix.len(), matrix[0].len());
        let mut random = Random((rows * 256 + columns) as u32);
        let data = random.shards(columns, max_len);
        let fenced = |count| (0..count).map(|_| Fenced::new(max_len + 64)).collect();
        Self {
            coefficients: matrix.concat(),
            expected: reference::product(matrix, &data),
            data,
            dirt: random.bytes(max_len),
            inputs: fenced(columns),
            outputs: fenced(rows),
            random,
        }
    }

    pub(super) fn matrix(&self) -> MatrixView<'_> {
        MatrixView::new(&self.coefficients, self.outputs.len(), self.inputs.len())
    }

    /// With no route, the matrix is used as it is.
    pub(super) fn check(
        &mut self,
        backend: Backend,
        route: Option<&Route>,
        lens: impl IntoIterator<Item = usize>,
    ) {
        use Operation::*;
        let name = route.map_or("unprepared", Route::name);
        for len in lens {
            for placement in [Placement::AfterFence, Placement::BeforeFence, Placement::Odd] {
                for (index, (buffer, data)) in self.inputs.iter_mut().zip(&self.data).enumerate() {
                    shard(buffer, placement, index, len).copy_from_slice(&data[..len]);
                }
                // Short shards never bypass the cache.
                let operations = [Store, StoreSplit, Add, Compare, Bypass];
                for &operation in &operations[..if len < 4096 { 4 } else { 5 }] {
                    let right = self.is_right(backend, route, operation, placement, len);
                    let (rows, columns) = (self.outputs.len(), self.inputs.len());
                    assert!(
                        right,
                        "{backend}, {name}: {operation:?} of {rows}x{columns}, {len} bytes, {placement:?}"
                    );
                }
            }
        }
    }

    fn is_right(
        &mut self,
        backend: Backend,
        route: Option<&Route>,
        operation: Operation,
        placement: Placement,
        len: usize,
    ) -> bool {
        for (index, (buffer, expected)) in self.outputs.iter_mut().zip(&self.expected).enumerate() {
            let bytes = buffer.bytes();
            let range = place(bytes.len(), placement, index, len);
            margins(bytes.len(), &range).into_iter().for_each(|margin| bytes[margin].fill(CANARY));
            let before = if operation == Operation::Compare { expected } else { &self.dirt };
            bytes[range].copy_from_slice(&before[..len]);
        }
        let mut right = self.run(backend, route, operation, placement, len);
        if operation == Operation::Compare && len > 0 {
            for at in [0, self.random.below(len), len - 1] {
                let (row, bit) = (self.random.below(self.outputs.len()), 1 << self.random.below(8));
                shard(&mut self.outputs[row], placement, row, len)[at] ^= bit;
                right &= !self.run(backend, route, operation, placement, len);
                shard(&mut self.outputs[row], placement, row, len)[at] ^= bit;
            }
        }
        for (index, (buffer, expected)) in self.outputs.iter_mut().zip(&self.expected).enumerate() {
            let bytes = buffer.bytes();
            let range = place(bytes.len(), placement, index, len);
            right &= margins(bytes.len(), &range)
                .into_iter()
                .all(|margin| bytes[margin.clone()] == [CANARY; MARGIN][..margin.len()]);
            if operation == Operation::Add {
                bytes[range.clone()]
                    .iter_mut()
                    .zip(&self.dirt)
                    .for_each(|(byte, dirt)| *byte ^= dirt);
            }
            right &= bytes[range] == expected[..len];
        }
        let mut inputs = self.inputs.iter_mut().zip(&self.data).enumerate();
        right
            && inputs
                .all(|(index, (buffer, data))| *shard(buffer, placement, index, len) == data[..len])
    }

    fn run(
        &mut self,
        backend: Backend,
        route: Option<&Route>,
        operation: Operation,
        placement: Placement,
        len: usize,
    ) -> bool {
        let matrix = MatrixView::new(&self.coefficients, self.outputs.len(), self.inputs.len());
        let run = |task| match route {
            Some(route) => driver::run(matrix, route, &task),
            None => backend.apply(matrix, task),
        };
        let [read, compared, written] = &mut slots();
        let (mut inputs, mut expected) = (Inputs::new(read), Inputs::new(compared));
        let mut outputs = Outputs::new(written);
        for (index, buffer) in self.inputs.iter_mut().enumerate() {
            inputs.push(index, shard(buffer, placement, index, len));
        }
        for (index, buffer) in self.outputs.iter_mut().enumerate() {
            match operation {
                Operation::Compare => expected.push(index, shard(buffer, placement, index, len)),
                _ => outputs.push(index, shard(buffer, placement, index, len)),
            }
        }
        match operation {
            Operation::Store => run(Task::store(&inputs, &mut outputs).unwrap()),
            Operation::Bypass => run(backend
                .bypass_cache(true)
                .for_caller(Task::store(&inputs, &mut outputs).unwrap())),
            Operation::StoreSplit => {
                let (first, second) = Task::store(&inputs, &mut outputs)
                    .unwrap()
                    .split_at(self.random.below(len + 1));
                run(second) && run(first)
            }
            Operation::Add => run(Task::add(&inputs, &mut outputs).unwrap()),
            Operation::Compare => run(Task::compare(&inputs, &expected).unwrap()),
        }
    }
}

fn place(capacity: usize, placement: Placement, index: usize, len: usize) -> Range<usize> {
    let start = match placement {
        Placement::AfterFence => 0,
        Placement::BeforeFence => capacity - len,
        Placement::Odd => ((index * 14 + len) % 64) | 1,
    };
    start..start + len
}

fn margins(capacity: usize, range: &Range<usize>) -> [Range<usize>; 2] {
    [range.start.saturating_sub(MARGIN)..range.start, range.end..capacity.min(range.end + MARGIN)]
}

fn shard(buffer: &mut Fenced, placement: Placement, index: usize, len: usize) -> &mut [u8] {
    let bytes = buffer.bytes();
    let range = place(bytes.len(), placement, index, len);
    &mut bytes[range]
}
