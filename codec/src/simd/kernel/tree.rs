//! The rows 1, x and x², with input j on the point x = j + 1.
//!
//! x and x² are both additive, so inputs are summed by the bits of their points first and multiplied after.
//! With a, b and c on the points 1, 2 and 3:
//!
//! ```text
//! row x  = 1·a + 2·b + 3·c  =  (a + c) + 2·(b + c)
//! row x² = 1·a + 4·b + 5·c  =  (a + c) + 4·(b + c)
//! ```
//!
//! So the products grow with the bits of a point, and not with the inputs. In each group of eight points, the
//! three low bits go to shared sums, and the group's total is multiplied by its first point.

use super::pass::{self, Turn};
use super::vector::{Vector, align_spills};
use super::{Job, Kernel, Setup};
use crate::gf;
use crate::simd::isa::Isa;

pub(in crate::simd) const GROUP: usize = 8;

static SQUARES: [u8; 256] = {
    let mut squares = [0; 256];
    let mut point = 0;
    while point < squares.len() {
        squares[point] = gf::pow(point as u8, 2);
        point += 1;
    }
    squares
};

/// From this many whole groups on, the kernel loops over them. Fewer are unrolled, which keeps all
/// sums in registers.
pub(in crate::simd) const MANY: usize = 2;

/// `N` outputs, two or three, from `1..=255` inputs. `inputs + 1` must be `WHOLE` groups and `TAIL`
/// points, where `MANY` stands for any larger number too.
pub(in crate::simd) struct Tree<const N: usize, const WHOLE: usize, const TAIL: usize>;

/// The sum of a group's inputs, and the sums of those whose points have bit 0, 1 and 2 set.
struct Sums<I: Isa, const W: usize> {
    total: Vector<I, W>,
    bits: [Vector<I, W>; 3],
}

impl<I: Isa, const W: usize> Sums<I, W> {
    /// Adds the points `FROM..TO` of a group, and returns their sum. Only the first group, which
    /// lacks the point 0, has `FROM` = 1.
    ///
    /// # Safety
    ///
    /// As [`Job::read`], for the inputs on those points.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn add_group<const FROM: usize, const TO: usize>(
        &mut self,
        job: &Job,
        group: usize,
        offset: usize,
    ) -> Vector<I, W> {
        // SAFETY: the caller vouches for the CPU and for the inputs on the points `FROM..TO`.
        unsafe {
            let zero = Vector::splat(0);
            let mut halves = [zero; 2];
            for half in 0..2 {
                let mut values = [zero; 4];
                for i in 0..4 {
                    let point = 4 * half + i;
                    if FROM <= point && point < TO {
                        values[i] = job.read(group * GROUP + point - 1, offset);
                    }
                }
                let upper = values[2] ^ values[3];
                self.bits[0] ^= values[1] ^ values[3];
                self.bits[1] ^= upper;
                halves[half] = values[0] ^ values[1] ^ upper;
            }
            self.bits[2] ^= halves[1];
            self.total ^= halves[0] ^ halves[1];
            halves[0] ^ halves[1]
        }
    }
}

/// Adds `sum` times a point to row 1, and times its square to row 2.
///
/// # Safety
///
/// The CPU must support `I`.
#[cfg_attr(optimized, inline(always))]
unsafe fn add_multiples<I: Isa, const W: usize, const N: usize>(
    rows: &mut [Vector<I, W>; N],
    sum: Vector<I, W>,
    point: u8,
) {
    let operand = sum.operand();
    for i in 1..N {
        // SAFETY: the caller vouches for the CPU.
        rows[i] ^= operand
            .times(unsafe { I::factor(if i == 1 { point } else { SQUARES[usize::from(point)] }) });
    }
}

impl<const N: usize, const WHOLE: usize, const TAIL: usize> Kernel for Tree<N, WHOLE, TAIL> {
    type Setup = Setup;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(
        setup: &Setup,
        job: &Job,
    ) -> bool {
        if const { WHOLE > 0 && I::TRAITS.machine.registers <= 16 } {
            align_spills();
        }
        // SAFETY: the kernel contract.
        unsafe {
            if const { N == 2 && WHOLE == 0 } {
                pass::run::<I, Self, N, WIDE>(setup, job)
            } else {
                pass::run::<I, Self, N, NARROW>(setup, job)
            }
        }
    }
}

impl<const N: usize, const WHOLE: usize, const TAIL: usize> Turn<N> for Tree<N, WHOLE, TAIL> {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn outputs<I: Isa, const W: usize>(
        setup: &Setup,
        job: &Job,
        offset: usize,
    ) -> [Vector<I, W>; N] {
        // SAFETY: the groups and the tail cover exactly the points `1..=inputs`.
        unsafe {
            let zero = Vector::<I, W>::splat(0);
            let (mut sums, mut rows) = (Sums { total: zero, bits: [zero; 3] }, [zero; N]);
            let mut eights = zero;
            if WHOLE == 0 {
                sums.add_group::<1, TAIL>(job, 0, offset);
            } else {
                sums.add_group::<1, GROUP>(job, 0, offset);
            }
            if WHOLE == 1 {
                eights = sums.add_group::<0, TAIL>(job, 1, offset);
            } else if WHOLE == MANY {
                let whole = (setup.columns + 1) / GROUP;
                eights = sums.add_group::<0, GROUP>(job, 1, offset);
                for group in 2..whole {
                    add_multiples(
                        &mut rows,
                        sums.add_group::<0, GROUP>(job, group, offset),
                        (group * GROUP) as u8,
                    );
                }
                if TAIL > 0 {
                    add_multiples(
                        &mut rows,
                        sums.add_group::<0, TAIL>(job, whole, offset),
                        (whole * GROUP) as u8,
                    );
                }
            }

            let bits = [sums.bits[0], sums.bits[1], sums.bits[2], eights];
            let top = const { top_bit((WHOLE * GROUP + TAIL).saturating_sub(1)) };
            if N == 2 {
                let mut sum = bits[top];
                for bit in (0..top).rev() {
                    sum = sum.double() ^ bits[bit];
                }
                rows[1] ^= sum ^ Vector::splat(gf::mul(I::DOUBLING_OFFSET, (1 << top) - 1));
            } else {
                for bit in 1..top + 1 {
                    add_multiples(&mut rows, bits[bit], 1 << bit);
                }
                for i in 1..N {
                    rows[i] ^= bits[0];
                }
            }
            rows[0] = sums.total;
            rows
        }
    }
}

/// The highest of the bits 0 to 3 that a point up to `last` has.
const fn top_bit(last: usize) -> usize {
    if last >= GROUP { 3 } else { (last | 1).ilog2() as usize }
}
