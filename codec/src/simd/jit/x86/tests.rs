//! The encoder against iced-x86's disassembler.

use iced_x86::{Decoder, Formatter, IntelFormatter, MemorySizeOptions, Mnemonic, OpKind};

use super::encode::{Address, Assembler, Condition, Gpr, Opcode, Operand};
use crate::program::routine::{Instruction, Memory, Routine, Source};
use crate::simd::border::job::Mode;
use crate::simd::isa::{Isa, Manner, x86};
use crate::simd::jit::Plan;
use crate::simd::jit::constants::Constants;
use crate::simd::jit::tests::functions;

const NAMES: [&str; 16] = [
    "rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13",
    "r14", "r15",
];

#[track_caller]
fn check(evex: bool, expected: &str, write: impl FnOnce(&mut Assembler<'_>)) {
    let (mut code, mut formatter) = (Vec::new(), IntelFormatter::new());
    write(&mut Assembler { code: &mut code, evex });
    let options = formatter.options_mut();
    options.set_number_base(iced_x86::NumberBase::Decimal);
    options.set_memory_size_options(MemorySizeOptions::Never);
    options.set_use_pseudo_ops(false);
    let mut text = String::new();
    for instruction in Decoder::new(64, &code, 0) {
        text += if text.is_empty() { "" } else { "; " };
        formatter.format(&instruction, &mut text);
    }
    assert_eq!(text, expected);
}

/// Every base, with and without an index, at offsets on both sides of each short form's limits.
fn addresses() -> impl Iterator<Item = (Address, String)> {
    let offsets = [0, 8, 16, 64, 120, 128, -128, 1016, 1024, 2032, 2048, 8128, 8192, -64];
    let parts = (0..16).flat_map(move |base| [None, Some(0), Some(9)].map(|index| (base, index)));
    parts.flat_map(move |(base, index)| {
        offsets.map(|offset| {
            let mut text = format!("[{}", NAMES[usize::from(base)]);
            text.extend(index.map(|index| format!("+{}", NAMES[usize::from(index)])));
            text.extend((offset != 0).then(|| format!("{offset:+}")));
            (Address { base: Gpr(base), index: index.map(Gpr), offset }, text + "]")
        })
    })
}

#[test]
fn vector_instructions() {
    for (evex, v, count, q, all) in [(false, "ymm", 16, "", ""), (true, "zmm", 32, "q", "64")] {
        let registers =
            (0..count).map(|register| (Operand::Register(register), format!("{v}{register}")));
        let operands =
            registers.chain(addresses().map(|(address, text)| (Operand::Memory(address), text)));
        for (index, (last, text)) in operands.enumerate() {
            let (a, b) =
                ((index * 7 % usize::from(count)) as u8, (index / 3 % usize::from(count)) as u8);
            let three = format!("{v}{a},{v}{b},{text}");
            for (opcode, name) in [
                (Opcode::XOR, format!("vpxor{q}")),
                (Opcode::AND, format!("vpand{q}")),
                (Opcode::ADD_BYTES, "vpaddb".into()),
                (Opcode::SHUFFLE, "vpshufb".into()),
            ] {
                check(evex, &format!("{name} {three}"), |asm| asm.vector(opcode, a, b, last));
            }
            check(evex, &format!("vmovdqu{all} {v}{a},{text}"), |asm| {
                asm.vector(Opcode::LOAD, a, 0, last)
            });
            check(evex, &format!("vpsrlw {v}{a},{v}{b},4"), |asm| asm.shift_nibble(a, b));
            let broadcast = if evex && matches!(last, Operand::Memory(_)) { "{1to8}" } else { "" };
            check(evex, &format!("vgf2p8affineqb {three}{broadcast},0"), |asm| {
                asm.affine(a, b, last, 0)
            });
            for (second, choice) in [(false, 0), (true, 17)] {
                check(evex, &format!("vpclmulqdq {three},{choice}"), |asm| {
                    asm.carryless(a, b, last, second)
                });
            }
            if evex {
                check(evex, &format!("vpternlogq {three},150"), |asm| asm.xor3(a, b, last));
            }
            let Operand::Memory(address) = last else { continue };
            for (opcode, expected) in [
                (Opcode::STORE, format!("vmovdqu{all} {text},{v}{a}")),
                (Opcode::STORE_BYPASSING, format!("vmovntdq {text},{v}{a}")),
                (
                    Opcode::BROADCAST_16,
                    format!("vbroadcasti{} {v}{a},{text}", if evex { "32x4" } else { "128" }),
                ),
                (Opcode::BROADCAST_8, format!("vpbroadcastq {v}{a},{text}")),
            ] {
                check(evex, &expected, |asm| asm.vector(opcode, a, 0, last));
            }
            let comparison = match evex {
                true => format!("vpcmpq k1,zmm{a},{text},4; kortestw k1,k1"),
                false => format!("vpxor ymm{a},ymm{a},{text}; vptest ymm{a},ymm{a}"),
            };
            check(evex, &comparison, |asm| asm.compare_vector(a, address));
        }
    }
}

#[test]
fn scalar_instructions() {
    for (index, (address, text)) in addresses().enumerate() {
        let (register, name) = (Gpr((index % 16) as u8), NAMES[index % 16]);
        check(false, &format!("mov {name},{text}"), |asm| asm.load(register, address));
        check(false, &format!("mov {text},{name}"), |asm| asm.store(register, address));
        check(false, &format!("crc32 {name},{text}"), |asm| asm.crc32c(register, address));
        check(false, &format!("lea {name},{text}"), |asm| asm.load_address(register, address));
        check(false, &format!("cmp {name},{text}"), |asm| asm.compare(register, address));
        check(false, &format!("prefetcht0 {text}"), |asm| asm.prefetch(address));
        check(false, &format!("push {name}"), |asm| asm.push(register));
        check(false, &format!("pop {name}"), |asm| asm.pop(register));
    }
    check(
        false,
        "endbr64; jae 4; jne 0; jbe 10; jmp 16; mov eax,1; vzeroupper; ret; int3; int3; int3; int3",
        |asm| {
            asm.landing();
            asm.jump(Some(Condition::NotBelow), 4);
            asm.jump(Some(Condition::Different), 0);
            asm.jump(Some(Condition::NotAbove), 10);
            asm.jump(None, 16);
            asm.finish(true);
            asm.align(8);
        },
    );
}

#[test]
fn whole_functions_decode_and_start_with_a_landing() {
    let machines =
        [x86::Avx2::TRAITS, x86::Avx2Gfni::TRAITS, x86::Avx512::TRAITS, x86::Avx512Gfni::TRAITS];
    for (code, entry) in machines.iter().flat_map(|traits| functions(&traits.machine, super::write))
    {
        let instructions: Vec<_> = Decoder::new(64, &code, 0).into_iter().collect();
        let at = |ip| {
            instructions
                .binary_search_by_key(&ip, |instruction| instruction.ip())
                .map(|i| instructions[i])
        };
        assert_eq!(at(entry as u64).unwrap().mnemonic(), Mnemonic::Endbr64);
        for instruction in &instructions {
            assert!(!instruction.is_invalid() && at(instruction.near_branch_target()).is_ok());
        }
    }
}

#[test]
fn only_outputs_after_the_last_read_bypass_the_cache() {
    let copy = |shard| {
        let from = Source::Memory(Memory::Input { shard, lane: 0 });
        [
            Instruction::Move { to: 0, from },
            Instruction::Deliver { from: 0, output: shard, lane: 0 },
        ]
    };
    let body = [copy(0), copy(1)].concat();
    let routine = &Routine { size: (2, 2), lanes: 1, spill_slots: 0, setup: Vec::new(), body };
    let (machine, mut code) = (&x86::Avx2::TRAITS.machine, Vec::new());
    let plan = Plan { machine, routine, manner: Manner::PLAIN };
    super::write(&mut code, &plan, &Constants::new(machine, routine), Mode::Bypass);
    let stores: Vec<_> = (Decoder::new(64, &code, 0).into_iter())
        .filter(|instruction| instruction.op0_kind() == OpKind::Memory)
        .map(|instruction| instruction.mnemonic())
        .collect();
    assert_eq!(stores, [Mnemonic::Vmovdqu, Mnemonic::Vmovntdq]);
}
