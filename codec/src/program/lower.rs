//! Turns a program into a machine's operations, on as many registers as they need.
//!
//! Each sum is done for several *lanes*, which are neighbouring registers' worth of every shard, so
//! that one load of a constant serves them all.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::routine::{Constant, Memory, Operation};
use super::straight::{Program, Sum, Term};
use super::{Machine, Multiplier};

pub(super) const MAX_LANES: usize = 4;
/// A value's nibbles are split again if so many sums have gone by: that is cheaper than a spill.
const NIBBLE_LIFE: usize = 24;

pub(super) type Id = u32;
type Lanes = [Id; MAX_LANES];

#[derive(Clone, Copy)]
pub(super) enum Action {
    Apply(Operation),
    Xor3,
    Deliver { output: u8, lane: u8 },
}

#[derive(Clone, Copy)]
pub(super) struct Op {
    pub(super) action: Action,
    operands: [Id; 3],
    count: u8,
    /// Unused by a delivery.
    pub(super) result: Id,
}

impl Op {
    /// They are distinct.
    #[inline]
    pub(super) fn operands(&self) -> &[Id] {
        &self.operands[..usize::from(self.count)]
    }
}

pub(super) struct Lowered {
    pub(super) ops: Vec<Op>,
    /// For each id, where it is before any operation.
    pub(super) homes: Vec<Option<Memory>>,
}

struct Lowering<'a> {
    machine: &'a Machine,
    lanes: usize,
    lowered: Lowered,
    values: Vec<Lanes>,
    /// For each value, its low and high nibbles and the sum that last used them.
    nibbles: Vec<Option<([Lanes; 2], usize)>>,
    /// 0 for none.
    constants: [Id; Constant::COUNT],
}

/// The registers that are yet to be added up, for one sum.
#[derive(Default)]
struct Parts {
    parts: [Lanes; 2],
    count: usize,
}

pub(super) fn lower(machine: &Machine, program: &Program, lanes: usize) -> Lowered {
    let estimate = lanes * (5 * program.values());
    let lowered =
        Lowered { ops: Vec::with_capacity(estimate), homes: Vec::with_capacity(estimate) };
    let mut lowering = Lowering {
        machine,
        lanes,
        lowered,
        values: Vec::with_capacity(program.values()),
        nibbles: alloc::vec![None; program.values()],
        constants: [0; _],
    };
    for shard in (0..program.inputs).map(|shard| shard as u8) {
        let ids = lowering
            .each_lane(|this, lane| this.id(Some(Memory::Input { shard, lane: lane as u8 })));
        lowering.values.push(ids);
    }
    // A delivery may spoil its register, so it waits for the value's last use.
    let mut last_use: Vec<usize> = (0..program.values()).collect();
    for (user, sum) in program.numbered() {
        sum.iter().for_each(|term| last_use[term.value as usize] = user);
    }
    let deliveries = program.outputs.iter().enumerate();
    let mut deliveries: BinaryHeap<_> =
        deliveries.map(|(output, &value)| Reverse((last_use[value as usize], output))).collect();
    for value in 0..program.values() {
        if let Some(index) = value.checked_sub(program.inputs) {
            let ids = lowering.sum(value, &program.sums[index]);
            lowering.values.push(ids);
        }
        while let Some(&Reverse((after, output))) = deliveries.peek()
            && after == value
        {
            deliveries.pop();
            let ids = lowering.values[program.outputs[output] as usize];
            lowering.each_lane(|this, lane| {
                this.op(Action::Deliver { output: output as u8, lane: lane as u8 }, &[ids[lane]])
            });
        }
    }
    lowering.lowered
}

impl Lowering<'_> {
    fn id(&mut self, home: Option<Memory>) -> Id {
        self.lowered.homes.push(home);
        self.lowered.homes.len() as Id - 1
    }

    fn constant(&mut self, constant: Constant) -> Id {
        if self.constants[constant.index()] == 0 {
            self.constants[constant.index()] = self.id(Some(Memory::Constant(constant)));
        }
        self.constants[constant.index()]
    }

    #[inline]
    fn op(&mut self, action: Action, given: &[Id]) -> Id {
        let (result, mut operands) = (self.id(None), [0; 3]);
        operands[..given.len()].copy_from_slice(given);
        self.lowered.ops.push(Op { action, operands, count: given.len() as u8, result });
        result
    }

    #[inline]
    fn apply(&mut self, operation: Operation, operands: &[Id]) -> Id {
        self.op(Action::Apply(operation), operands)
    }

    #[inline]
    fn each_lane(&mut self, mut id: impl FnMut(&mut Self, usize) -> Id) -> Lanes {
        let mut ids = [0; MAX_LANES];
        (0..self.lanes).for_each(|lane| ids[lane] = id(self, lane));
        ids
    }

    fn sum(&mut self, number: usize, sum: &Sum) -> Lanes {
        let mut parts = Parts::default();
        // One plain term starts the sum, and the others end it, when they can come straight from memory.
        let (products, plain) = (
            sum.iter().filter(|term| term.factor != 1),
            sum.iter().filter(|term| term.factor == 1),
        );
        let mut plain = plain.map(|term| term.value as usize);
        for (index, &term) in products.enumerate() {
            let first = if index == 0 { plain.next() } else { None };
            if let Some(value) = first {
                self.add(&mut parts, |this, lane| this.values[value][lane]);
            }
            self.add_product(&mut parts, number, term);
        }
        plain.for_each(|value| self.add(&mut parts, |this, lane| this.values[value][lane]));
        match parts {
            Parts { parts: [a, b], count: 2 } => {
                self.each_lane(|this, lane| this.apply(Operation::Xor, &[a[lane], b[lane]]))
            }
            Parts { parts: [only, ..], .. } => only,
        }
    }

    fn add_product(&mut self, parts: &mut Parts, number: usize, Term { value, factor }: Term) {
        let ids = self.values[value as usize];
        if self.machine.multiplier == Multiplier::Affine {
            let matrix = self.constant(Constant::Matrix(factor));
            self.add(parts, |this, lane| this.apply(Operation::Affine, &[ids[lane], matrix]));
        } else if self.machine.doubles(factor) {
            // The shuffle gives the reduction where the top bit is clear, and adding it turns that round.
            let reduction = self.constant(Constant::Reduction);
            self.add(parts, |this, lane| this.apply(Operation::Twice, &[ids[lane]]));
            self.add(parts, |this, lane| this.apply(Operation::Shuffle, &[reduction, ids[lane]]));
            self.add(parts, |_, _| reduction);
        } else {
            let known =
                self.nibbles[value as usize].filter(|&(_, used)| number - used <= NIBBLE_LIFE);
            let nibbles = known.map_or_else(|| self.split(ids), |(nibbles, _)| nibbles);
            self.nibbles[value as usize] = Some((nibbles, number));
            for (table, nibbles) in
                [Constant::Low(factor), Constant::High(factor)].into_iter().zip(nibbles)
            {
                let table = self.constant(table);
                self.add(parts, |this, lane| {
                    this.apply(Operation::Shuffle, &[table, nibbles[lane]])
                });
            }
        }
    }

    fn split(&mut self, ids: Lanes) -> [Lanes; 2] {
        let (mask, mut low) = (self.constant(Constant::Mask), [0; MAX_LANES]);
        let high = self.each_lane(|this, lane| {
            let shifted = this.apply(Operation::Shift, &[ids[lane]]);
            low[lane] = this.apply(Operation::And, &[ids[lane], mask]);
            if this.machine.byte_shift {
                shifted
            } else {
                this.apply(Operation::And, &[shifted, mask])
            }
        });
        [low, high]
    }

    /// Adds each lane's part as soon as it is made, if one XOR can take no more.
    #[inline]
    fn add(&mut self, parts: &mut Parts, mut part: impl FnMut(&mut Self, usize) -> Id) {
        let [a, b] = parts.parts;
        match (parts.count, self.machine.three_way_xor) {
            (1, false) => {
                parts.parts[0] = self.each_lane(|this, lane| {
                    let part = part(this, lane);
                    this.apply(Operation::Xor, &[a[lane], part])
                });
            }
            (2, _) => {
                parts.parts[0] = self.each_lane(|this, lane| {
                    let part = part(this, lane);
                    this.op(Action::Xor3, &[a[lane], b[lane], part])
                });
                parts.count = 1;
            }
            (count, _) => (parts.parts[count], parts.count) = (self.each_lane(part), count + 1),
        }
    }
}
