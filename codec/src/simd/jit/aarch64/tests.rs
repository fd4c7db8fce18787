//! The encoder against yaxpeax-arm's disassembler.

use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::InstDecoder;

use super::encode::{Assembler, Condition, Opcode, STACK};
use crate::program::{Machine, Multiplier, Ports};
use crate::simd::jit::tests::functions;

/// `bti c`, under its older name.
const LANDING: &str = "hint #0x22";

fn disassemble(code: &[u8]) -> Vec<String> {
    let decode =
        |word| InstDecoder::default().decode(&mut U8Reader::new(word)).unwrap().to_string();
    code.chunks(4).map(decode).collect()
}

#[track_caller]
fn check(expected: &str, write: impl FnOnce(&mut Assembler<'_>)) {
    let mut code = Vec::new();
    write(&mut Assembler { code: &mut code });
    assert_eq!(disassemble(&code).join("; "), expected);
}

#[test]
fn every_instruction() {
    for (a, offset) in (0..32).zip([16, 48, 2048, 32_752].into_iter().cycle()) {
        let (b, c, x, y) = ((a + 7) % 32, (a * 5 + 2) % 32, a % 31, (a * 3 + 1) % 31);
        let three = format!("v{a}.16b, v{b}.16b, v{c}.16b");
        check(&format!("eor {three}"), |asm| asm.vector(Opcode::Xor, a, b, c));
        check(&format!("and {three}"), |asm| asm.vector(Opcode::And, a, b, c));
        check(&format!("mov v{a}.16b, v{b}.16b"), |asm| asm.vector(Opcode::Or, a, b, b));
        check(&format!("tbl v{a}.16b, {{v{b}.16b}}, v{c}.16b"), |asm| {
            asm.vector(Opcode::Lookup, a, b, c)
        });
        check(&format!("umaxp v{a}.4s, v{b}.4s, v{c}.4s"), |asm| {
            asm.vector(Opcode::PairwiseMax, a, b, c)
        });
        check(&format!("eor3 v{a}.16b, {three}"), |asm| asm.xor3(a, b, c));
        check(&format!("ushr v{a}.16b, v{b}.16b, #0x4"), |asm| asm.shift_nibble(a, b));
        check(&format!("ldr q{a}, [x{x}, #{offset:#x}]"), |asm| asm.load_vector(a, x, offset));
        check(&format!("str q{a}, [x{x}, #{offset:#x}]"), |asm| asm.store_vector(a, x, offset));
        check(&format!("ldr d{a}, [sp, #{offset:#x}]"), |asm| asm.load_half(a, STACK, offset));
        check(&format!("str d{a}, [sp, #{offset:#x}]"), |asm| asm.store_half(a, STACK, offset));
        check(&format!("fmov x{x}, d{a}"), |asm| asm.move_half(x, a));
        check(&format!("ldr x{x}, [x{y}, #{offset:#x}]"), |asm| asm.load(x, y, offset));
        check(&format!("add x{x}, x{y}, x3"), |asm| asm.add(x, y, 3));
        check(&format!("add x{x}, x{y}, #0x40"), |asm| asm.add_number(x, y, 64));
        check(&format!("sub x{x}, x{y}, #0x40"), |asm| asm.subtract_number(x, y, 64));
        check(&format!("cmp x{x}, x{y}"), |asm| asm.compare(x, y));
    }
    check(
        &format!("{LANDING}; b.ne $-0x4; b.hs $-0x4; b.ls $-0xc; b $-0x8; mov w0, #0x1; ret"),
        |asm| {
            asm.landing();
            asm.jump(Some(Condition::NotEqual), 0);
            asm.jump(Some(Condition::HigherOrSame), 4);
            asm.jump(Some(Condition::LowerOrSame), 0);
            asm.jump(None, 8);
            asm.finish(true);
        },
    );
}

#[test]
fn whole_functions_decode_and_start_with_a_landing() {
    for three_way_xor in [false, true] {
        let machine = Machine {
            register_bytes: 16,
            registers: 31,
            multiplier: Multiplier::Nibbles,
            three_way_xor,
            memory_operands: false,
            byte_shift: true,
            ports: Ports::NEON,
        };
        for (code, entry) in functions(&machine, super::write) {
            assert_eq!(disassemble(&code)[entry / 4], LANDING);
        }
    }
}
