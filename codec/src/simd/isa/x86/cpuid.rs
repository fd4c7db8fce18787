//! Feature detection that works without `std`.
//!
//! Each test covers every feature that the compiler takes a `target_feature` to imply, and the
//! operating system's support for the registers.

use core::arch::x86_64::{__cpuid_count, _xgetbv};
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::simd::isa::Kind;
use crate::simd::isa::manner::Family;

// Leaf 1, ECX.
const SSE3: u32 = 1 << 0;
const PCLMULQDQ: u32 = 1 << 1;
const SSSE3: u32 = 1 << 9;
const FMA: u32 = 1 << 12;
const SSE4_1: u32 = 1 << 19;
const SSE4_2: u32 = 1 << 20;
const POPCNT: u32 = 1 << 23;
const OSXSAVE: u32 = 1 << 27;
const AVX: u32 = 1 << 28;
const F16C: u32 = 1 << 29;
// Leaf 7, EBX.
const AVX2: u32 = 1 << 5;
const AVX512F: u32 = 1 << 16;
const AVX512BW: u32 = 1 << 30;
// Leaf 7, ECX.
const GFNI: u32 = 1 << 8;
const VPCLMULQDQ: u32 = 1 << 10;
// XCR0.
const YMM_STATE: u32 = 0b110;
const ZMM_STATE: u32 = 0b1110_0000;

// In `Cpu::abilities`, after a bit for each kind.
const CARRYLESS: u32 = 1 << Kind::ALL.len();
const WIDE_CARRYLESS: u32 = CARRYLESS << 1;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Cpu {
    leaf1_ecx: u32,
    leaf7_ebx: u32,
    leaf7_ecx: u32,
    saved_state: u32,
}

impl Cpu {
    pub(in crate::simd) fn has(kind: Kind) -> bool {
        has(Self::abilities(), 1 << kind as u32)
    }

    /// Whether it has carry-less products in 16-byte registers.
    pub(in crate::simd) fn has_carryless() -> bool {
        has(Self::abilities(), CARRYLESS)
    }

    /// Whether it has them in all its registers.
    pub(in crate::simd) fn has_wide_carryless() -> bool {
        has(Self::abilities(), CARRYLESS | WIDE_CARRYLESS)
    }

    /// Asks the CPU once, because a virtual machine takes microseconds over each `cpuid`.
    fn abilities() -> u32 {
        // The scalar kind's bit is always set.
        static ABILITIES: AtomicU32 = AtomicU32::new(0);
        if ABILITIES.load(Relaxed) == 0 {
            let cpu = Self::current();
            let kinds = Kind::ALL.map(|kind| u32::from(cpu.supports(kind)) << kind as u32);
            let narrow = CARRYLESS * u32::from(has(cpu.leaf1_ecx, PCLMULQDQ));
            let wide = WIDE_CARRYLESS * u32::from(has(cpu.leaf7_ecx, VPCLMULQDQ));
            ABILITIES.store(kinds.iter().sum::<u32>() | narrow | wide, Relaxed);
        }
        ABILITIES.load(Relaxed)
    }

    /// Likewise, so that each backend need not ask again.
    pub(in crate::simd::isa) fn family() -> Option<Family> {
        static VENDOR: AtomicU32 = AtomicU32::new(0);
        static SIGNATURE: AtomicU32 = AtomicU32::new(0);
        let remembered = |cell: &AtomicU32, ask: fn() -> u32| {
            if cell.load(Relaxed) == 0 {
                cell.store(ask(), Relaxed);
            }
            cell.load(Relaxed)
        };
        #[allow(unused_unsafe, reason = "older compilers need it")]
        // SAFETY: every x86-64 CPU has `cpuid`.
        unsafe {
            let vendor = remembered(&VENDOR, || __cpuid_count(0, 0).ebx);
            family(vendor, remembered(&SIGNATURE, || __cpuid_count(1, 0).eax))
        }
    }

    fn current() -> Self {
        // SAFETY: every x86-64 CPU has `cpuid`, and OSXSAVE says that `xgetbv` may be used.
        unsafe {
            let leaf1_ecx = __cpuid_count(1, 0).ecx;
            let leaf7 = (__cpuid_count(0, 0).eax >= 7).then(|| __cpuid_count(7, 0));
            Self {
                leaf1_ecx,
                leaf7_ebx: leaf7.map_or(0, |leaf| leaf.ebx),
                leaf7_ecx: leaf7.map_or(0, |leaf| leaf.ecx),
                saved_state: if has(leaf1_ecx, OSXSAVE) { _xgetbv(0) as u32 } else { 0 },
            }
        }
    }

    fn supports(self, kind: Kind) -> bool {
        let ssse3 = has(self.leaf1_ecx, SSE3 | SSSE3);
        let avx2 = ssse3
            && has(self.leaf1_ecx, SSE4_1 | SSE4_2 | POPCNT | AVX)
            && has(self.leaf7_ebx, AVX2)
            && has(self.saved_state, YMM_STATE);
        let avx512 = avx2
            && has(self.leaf1_ecx, FMA | F16C)
            && has(self.leaf7_ebx, AVX512F | AVX512BW)
            && has(self.saved_state, ZMM_STATE);
        let gfni = has(self.leaf7_ecx, GFNI);
        match kind {
            Kind::Scalar => true,
            Kind::Ssse3 => ssse3,
            Kind::Avx2 => avx2,
            Kind::Avx2Gfni => avx2 && gfni,
            Kind::Avx512 => avx512,
            Kind::Avx512Gfni => avx512 && gfni,
            Kind::Neon | Kind::Simd128 => false,
        }
    }
}

/// From the maker's name in leaf 0's EBX, and the signature in leaf 1's EAX.
fn family(vendor: u32, signature: u32) -> Option<Family> {
    let field = |shift: u32, bits: u32| signature >> shift & ((1 << bits) - 1);
    let (family, model) = (field(8, 4) + field(20, 8), field(16, 4) << 4 | field(4, 4));
    match (&vendor.to_le_bytes(), family, model) {
        (b"Auth", 0x19, 0x00..=0x0f | 0x20..=0x5f) => Some(Family::Zen3),
        (b"Auth", 0x19, 0x10..=0x1f | 0x60..=0xaf) => Some(Family::Zen4),
        _ => None,
    }
}

fn has(register: u32, bits: u32) -> bool {
    register & bits == bits
}

#[cfg(test)]
mod tests {
    use super::*;

    const EVERYTHING: Cpu = Cpu { leaf1_ecx: !0, leaf7_ebx: !0, leaf7_ecx: !0, saved_state: !0 };

    fn supported(cpu: Cpu) -> Vec<&'static str> {
        Kind::ALL.into_iter().filter(|&kind| cpu.supports(kind)).map(Kind::name).collect()
    }

    #[test]
    fn gfni_and_avx512_are_independent() {
        let without_gfni = Cpu { leaf7_ecx: 0, ..EVERYTHING };
        assert_eq!(supported(without_gfni), ["avx512", "avx2", "ssse3", "scalar"]);
        let without_bw = Cpu { leaf7_ebx: !AVX512BW, ..EVERYTHING };
        assert_eq!(supported(without_bw), ["avx2-gfni", "avx2", "ssse3", "scalar"]);
        let gfni_without_avx = Cpu { leaf1_ecx: !AVX, leaf7_ebx: 0, ..EVERYTHING };
        assert_eq!(supported(gfni_without_avx), ["ssse3", "scalar"]);
    }

    #[test]
    fn registers_the_system_does_not_save_are_not_used() {
        let ymm_only = Cpu { saved_state: 0b111, ..EVERYTHING };
        assert_eq!(supported(ymm_only), ["avx2-gfni", "avx2", "ssse3", "scalar"]);
        assert_eq!(supported(Cpu { saved_state: 0b11, ..EVERYTHING }), ["ssse3", "scalar"]);
    }

    #[test]
    fn families_are_told_by_their_signatures() {
        let [amd, intel] = [b"Auth", b"Genu"].map(|name| u32::from_le_bytes(*name));
        // Milan and Vermeer; Genoa, Raphael and Bergamo; Rome, Turin and Sapphire Rapids.
        for (vendor, signature, expected) in [
            (amd, 0x00a0_0f11, Some(Family::Zen3)),
            (amd, 0x00a2_0f10, Some(Family::Zen3)),
            (amd, 0x00a1_0f11, Some(Family::Zen4)),
            (amd, 0x00a6_0f12, Some(Family::Zen4)),
            (amd, 0x00aa_0f02, Some(Family::Zen4)),
            (amd, 0x0083_0f10, None),
            (amd, 0x00b0_0f21, None),
            (intel, 0x0008_06f8, None),
            (intel, 0x00a0_0f11, None),
        ] {
            assert_eq!(family(vendor, signature), expected, "{signature:#x}");
        }
    }

    #[test]
    fn detection_agrees_with_the_standard_library() {
        let cpu = Cpu::current();
        let gfni = is_x86_feature_detected!("gfni");
        assert_eq!(cpu.supports(Kind::Ssse3), is_x86_feature_detected!("ssse3"));
        assert_eq!(cpu.supports(Kind::Avx2), is_x86_feature_detected!("avx2"));
        assert_eq!(cpu.supports(Kind::Avx512), is_x86_feature_detected!("avx512bw"));
        assert_eq!(cpu.supports(Kind::Avx2Gfni), cpu.supports(Kind::Avx2) && gfni);
        assert_eq!(Cpu::has_carryless(), is_x86_feature_detected!("pclmulqdq"));
        assert_eq!(Cpu::has_wide_carryless(), is_x86_feature_detected!("vpclmulqdq"));
    }
}
