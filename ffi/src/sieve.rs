//! Counts the buffers that overlap each of a few outputs, in one 16-byte register.
//!
//! An output overlaps a buffer if its last byte is in the buffer, or less than its own length after it. That
//! is one subtraction and one comparison. Only the low 32 bits of the addresses take part: buffers that
//! overlap do so in those bits too, and the rare ones that only seem to need a closer look.

/// The outputs of one sieve.
const GROUP: usize = 4;
/// Every length must be below this, and above zero.
pub(crate) const MAX_LEN: usize = 1 << 30;

type Lanes = [i32; GROUP];

pub(crate) struct Sieve {
    /// With their top bits flipped, so that a signed comparison orders them as unsigned ones.
    last_bytes: Lanes,
    len: usize,
    hits: Lanes,
}

impl Sieve {
    /// For outputs of `len` bytes.
    #[inline(always)]
    pub(crate) fn new(starts: [usize; GROUP], len: usize) -> Self {
        let last_bytes = starts.map(|start| start.wrapping_add(len - 1) as i32 ^ i32::MIN);
        Self { last_bytes, len, hits: [0; GROUP] }
    }

    #[inline(always)]
    pub(crate) fn meet(&mut self, start: usize, len: usize) {
        let reach = (self.len - 1 + len) as i32 ^ i32::MIN;
        self.hits = count_below(self.hits, self.last_bytes, start as i32, reach);
    }

    /// Each output must have been met too.
    #[inline(always)]
    pub(crate) fn each_met_only_itself(&self) -> bool {
        self.hits == [1; GROUP]
    }
}

/// Adds 1 to each count whose value, less `start`, is below `limit`.
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[inline(always)]
fn count_below(counts: Lanes, values: Lanes, start: i32, limit: i32) -> Lanes {
    std::array::from_fn(|i| counts[i] + i32::from(values[i].wrapping_sub(start) < limit))
}

/// The same. Left to itself, the compiler takes the lanes one by one.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn count_below(counts: Lanes, values: Lanes, start: i32, limit: i32) -> Lanes {
    use std::arch::x86_64::{__m128i, _mm_cmplt_epi32, _mm_set1_epi32, _mm_sub_epi32};
    use std::mem::transmute;
    // SAFETY: SSE2 is part of this target, and any 16 bytes are valid in either type.
    unsafe {
        let [counts, values] = transmute::<[Lanes; 2], [__m128i; 2]>([counts, values]);
        let distances = _mm_sub_epi32(values, _mm_set1_epi32(start));
        // A true comparison is −1.
        let is_below = _mm_cmplt_epi32(distances, _mm_set1_epi32(limit));
        transmute::<__m128i, Lanes>(_mm_sub_epi32(counts, is_below))
    }
}
