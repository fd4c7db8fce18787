//! Programs against the reference's matrices, and routines on an imaginary CPU of each kind.

use super::routine::{Constant, Instruction, Memory, Operation, Routine, Source};
use super::{
    Cauchy, Machine, Multiplier, Pattern, Points, Ports, Program, build, candidates, schedule,
};
use crate::common::{Random, reference};
use crate::gf::MatrixView;

const AVX2: Machine = Machine {
    register_bytes: 32,
    registers: 16,
    multiplier: Multiplier::Nibbles,
    three_way_xor: false,
    memory_operands: true,
    byte_shift: false,
    ports: Ports::X86,
};

/// Every combination of features, with plenty of registers and with hardly enough.
fn machines() -> impl Iterator<Item = Machine> {
    (0..32).map(|bits| Machine {
        registers: [5, 32][bits & 1],
        multiplier: [Multiplier::Nibbles, Multiplier::Affine][bits >> 1 & 1],
        three_way_xor: bits & 4 != 0,
        memory_operands: bits & 8 != 0,
        byte_shift: bits & 16 != 0,
        ..AVX2
    })
}

/// Every program for a built-in matrix: its pattern's, or the truncated FFT and the others.
fn structured(name: &str, k: usize, m: usize) -> Vec<Program> {
    let coefficients = reference::matrix(name, k, m).concat();
    let matrix = MatrixView::new(&coefficients, m, k);
    if let Some(pattern) = Pattern::recognise(matrix) {
        return Vec::from_iter(build::of_pattern(pattern, (m, k)));
    }
    let (inputs, outputs) = match name {
        "native" => (m.next_power_of_two()..m.next_power_of_two() + k, 0..m),
        _ => (0..k, k..k + m),
    };
    let [inputs, outputs] =
        [inputs, outputs].map(|points| points.map(|point| point as u8).collect());
    let cauchy = Cauchy::recognise(matrix, &Points { inputs, outputs }).unwrap();
    candidates::of_cauchy(&cauchy, &Vec::from_iter(schedule::all(&cauchy)), (m, k))
}

fn matrix_of(program: &Program) -> reference::Rows {
    let (rows, columns) = program.size();
    let unit = |j| program.evaluate(&Vec::from_iter((0..columns).map(|i| u8::from(i == j))));
    let columns: Vec<Vec<u8>> = (0..columns).map(unit).collect();
    reference::tabulate(rows, columns.len(), |i, j| columns[j][i])
}

#[test]
fn every_builder_gives_its_matrix_before_and_after_optimising() {
    let shapes = (2..=20).flat_map(|k| [2, 3, 4, 5, 8, 13].map(|m| (k, m)));
    for (index, (k, m)) in shapes.chain([(29, 51), (32, 32), (100, 30), (250, 3)]).enumerate() {
        let machine = machines().nth(index % 32).unwrap();
        for name in ["native", "vandermonde", "cauchy", "jerasure", "power"] {
            let expected = reference::matrix(name, k, m);
            let mut programs =
                if name != "power" || m == 2 { structured(name, k, m) } else { vec![] };
            assert!(name == "power" || !programs.is_empty(), "{name} {k}+{m}");
            programs.extend(build::dense(&machine, MatrixView::new(&expected.concat(), m, k), 6));
            for program in programs {
                assert_eq!(matrix_of(&program), expected, "{name} {k}+{m}");
                let weight = program.weight(&machine);
                let optimised = program.optimised(&machine).unwrap();
                assert_eq!(matrix_of(&optimised), expected, "{name} {k}+{m}");
                assert!(optimised.weight(&machine) <= weight);
            }
        }
    }
}

#[test]
fn programs_have_far_fewer_products_than_their_matrices_have_entries() {
    for (name, k, m, most) in [
        ("vandermonde", 10, 4, 14),
        ("vandermonde", 12, 4, 13),
        ("vandermonde", 12, 6, 28),
        ("vandermonde", 8, 8, 17),
        ("vandermonde", 10, 10, 27),
        ("vandermonde", 10, 20, 42),
        ("vandermonde", 32, 32, 129),
        ("vandermonde", 29, 51, 171),
        ("native", 32, 8, 53),
    ] {
        let products = |program: &Program| {
            program.sums.iter().flat_map(|sum| sum.iter()).filter(|term| term.factor != 1).count()
        };
        let fewest = structured(name, k, m).iter().map(products).min().unwrap();
        assert!(fewest <= most, "{name} {k}+{m}: {fewest}");
    }
}

#[test]
fn the_optimiser_merges_scales_and_cancels_terms() {
    let mut builder = super::straight::Builder::new(2);
    let (a, b) = (builder.times(7, Some(0)), builder.times(7, Some(1)));
    let sum = builder.add(a, b);
    let (scaled, again) = (builder.times(reference::div(1, 7), sum), builder.add(Some(0), Some(1)));
    let cancelled = builder.add(again, Some(1));
    let program = builder.finish([scaled, cancelled]).unwrap().optimised(&AVX2).unwrap();
    assert_eq!((matrix_of(&program), program.weight(&AVX2)), (vec![vec![1, 1], vec![1, 0]], 1));
}

/// What a register or a slot holds, for one byte column.
#[derive(Clone, Copy, Debug)]
enum Held {
    Nothing,
    Byte(u8),
    Table(Constant),
}

/// Runs the body twice, so that a constant that is not kept shows. `inputs` are by shard and lane.
fn interpret(machine: &Machine, routine: &Routine, inputs: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut registers = vec![Held::Nothing; machine.registers];
    let mut slots = vec![Held::Nothing; routine.spill_slots];
    let mut deliveries = vec![vec![vec![]; routine.lanes]; routine.size.0];
    let byte = |held| match held {
        Held::Byte(byte) => byte,
        Held::Table(Constant::Mask) => 0x0f,
        Held::Table(Constant::Reduction) => 0x1d,
        _ => panic!("{held:?} is not a number"),
    };
    for &instruction in routine.setup.iter().chain(&routine.body).chain(&routine.body) {
        let load = |source| match source {
            Source::Register(register) => registers[usize::from(register)],
            Source::Memory(Memory::Input { shard, lane }) => {
                Held::Byte(inputs[usize::from(shard)][usize::from(lane)])
            }
            Source::Memory(Memory::Spill(slot)) => slots[usize::from(slot)],
            Source::Memory(Memory::Constant(constant)) => Held::Table(constant),
        };
        let register = |register| load(Source::Register(register));
        let operand = |source| match source {
            Source::Memory(Memory::Constant(constant))
                if !matches!(constant, Constant::Matrix(_)) =>
            {
                panic!("{constant:?} in memory")
            }
            Source::Memory(_) if !machine.memory_operands => panic!("an operand in memory"),
            _ => load(source),
        };
        let (to, held) = match instruction {
            Instruction::Move { to, from } => (to, load(from)),
            Instruction::Spill { from, slot } => {
                slots[usize::from(slot)] = register(from);
                continue;
            }
            Instruction::Xor3 { to, a, b } => {
                assert!(machine.three_way_xor);
                (to, Held::Byte(byte(register(to)) ^ byte(register(a)) ^ byte(operand(b))))
            }
            Instruction::Deliver { from, output, lane } => {
                deliveries[usize::from(output)][usize::from(lane)].push(byte(register(from)));
                (from, Held::Nothing)
            }
            Instruction::Apply { operation, to, a, b } => {
                let result = match (operation, register(a), operand(b)) {
                    (Operation::Xor, a, b) => byte(a) ^ byte(b),
                    (Operation::And, a, b) => byte(a) & byte(b),
                    (Operation::Shift, a, _) => {
                        byte(a) >> 4 | if machine.byte_shift { 0 } else { 0xf0 }
                    }
                    (Operation::Twice, a, _) => byte(a) << 1,
                    (Operation::Shuffle, _, b)
                        if byte(b) >= if machine.byte_shift { 16 } else { 128 } =>
                    {
                        0
                    }
                    (Operation::Shuffle, Held::Table(Constant::Low(factor)), b) => {
                        reference::mul(factor, byte(b) & 15)
                    }
                    (Operation::Shuffle, Held::Table(Constant::High(factor)), b) => {
                        reference::mul(factor, byte(b) << 4)
                    }
                    (Operation::Shuffle, splat @ Held::Table(_), _) => byte(splat),
                    (Operation::Affine, a, Held::Table(Constant::Matrix(factor))) => {
                        reference::mul(factor, byte(a))
                    }
                    wrong => panic!("{wrong:?}"),
                };
                (to, Held::Byte(result))
            }
        };
        registers[usize::from(to)] = held;
    }
    let agreed = |bytes: &Vec<u8>| {
        assert!(bytes.len() == 2 && bytes[0] == bytes[1], "{bytes:?}");
        bytes[0]
    };
    deliveries.iter().map(|lanes| lanes.iter().map(agreed).collect()).collect()
}

#[test]
fn routines_compute_their_programs_on_every_kind_of_machine() {
    let mut random = Random(1);
    let built_in = [
        ("native", 17, 3),
        ("power", 8, 2),
        ("vandermonde", 10, 4),
        ("cauchy", 10, 10),
        ("vandermonde", 29, 51),
    ];
    // Rows that copy an input, repeat each other, and double.
    let odd = [1, 0, 0, 1, 0, 0, 2, 2, 2, 2, 2, 2, 0, 2, 1];
    for machine in machines() {
        let mut programs: Vec<Program> =
            built_in.iter().map(|&(name, k, m)| structured(name, k, m).remove(0)).collect();
        programs.extend(build::dense(&machine, MatrixView::new(&random.bytes(63), 7, 9), 4));
        programs.extend(build::dense(&machine, MatrixView::new(&odd, 5, 3), 4));
        assert_eq!(programs.len(), 7);
        for program in programs
            .into_iter()
            .flat_map(|plain| [plain.clone().optimised(&machine).unwrap(), plain])
        {
            for lanes in [1, 2, 4] {
                let inputs = random.shards(program.size().1, lanes);
                let actual = interpret(&machine, &program.allocate(&machine, lanes), &inputs);
                assert_eq!(
                    actual,
                    reference::product(&matrix_of(&program), &inputs),
                    "{machine:?}"
                );
            }
        }
    }
}

#[test]
fn a_program_that_fits_the_registers_is_not_spilled() {
    let routine =
        structured("vandermonde", 10, 4)[0].allocate(&Machine { registers: 32, ..AVX2 }, 1);
    assert!(routine.spill_slots == 0 && !routine.setup.is_empty());
}
