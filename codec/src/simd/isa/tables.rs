//! Every constant in the form each kind of multiplier takes it. Static kernels and generated code both
//! get theirs here.
//!
//! Multiplying by a constant c is additive, so c·0xA7 = c·0xA0 ⊕ c·0x07. Each half has only 16 cases, and one
//! byte shuffle looks up a whole register of them. That is the *split table* of Plank, Greenan and Miller,
//! "Screaming Fast Galois Field Arithmetic Using Intel SIMD Instructions", FAST 2013. Split down to single
//! bits, it is a matrix of 8×8 bits, which GFNI applies in one instruction.
//!
//! Kernels can look coefficients up here as they go, so a matrix needs no preparation, and its
//! tables need no more than 8 KiB of cache however large it is.

use crate::gf;

/// For each constant c: c·1, c·2, c·4 … c·128.
pub(in crate::simd) static BIT_PRODUCTS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        table[index / 8][index % 8] = gf::mul((index / 8) as u8, 1 << (index % 8));
        index += 1;
    }
    table
};

/// For one constant c: c·0 … c·15, and c·0x00, c·0x10 … c·0xf0.
#[cfg(any(
    jit,
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
pub(in crate::simd) mod nibbles {
    #[derive(Clone, Copy)]
    #[repr(C, align(32))]
    pub(in crate::simd) struct Products {
        pub(in crate::simd) low: [u8; 16],
        pub(in crate::simd) high: [u8; 16],
    }

    // SAFETY: it is 32 bytes with no padding, and any bit pattern is valid.
    unsafe impl bytemuck::Zeroable for Products {}
    // SAFETY: as above.
    unsafe impl bytemuck::Pod for Products {}

    impl Products {
        /// From the images of 1, 2, 4 … 128.
        pub(in crate::simd::isa) const fn new(images: [u8; 8]) -> Self {
            let (mut low, mut high) = ([0; 16], [0; 16]);
            let mut nibble = 1usize;
            while nibble < 16 {
                let (bit, rest) = (nibble.trailing_zeros() as usize, nibble & (nibble - 1));
                low[nibble] = low[rest] ^ images[bit];
                high[nibble] = high[rest] ^ images[bit + 4];
                nibble += 1;
            }
            Self { low, high }
        }
    }

    pub(in crate::simd) static PRODUCTS: [Products; 256] = {
        let mut table = [Products::new([0; 8]); 256];
        let mut constant = 0;
        while constant < 256 {
            table[constant] = Products::new(super::BIT_PRODUCTS[constant]);
            constant += 1;
        }
        table
    };
}

/// The 8×8 bit matrix that `gf2p8affineqb` multiplies by, from the images of 1, 2, 4 … 128: byte
/// 7 − i selects the input bits whose parity is output bit i.
#[cfg(any(test, jit, all(target_arch = "x86_64", target_feature = "sse2")))]
pub(in crate::simd) const fn bit_matrix(images: [u8; 8]) -> u64 {
    let mut matrix = 0;
    let mut index = 0;
    while index < 64 {
        let (output_bit, input_bit) = (index / 8, index % 8);
        let set = (images[input_bit] >> output_bit) & 1;
        matrix |= (set as u64) << (8 * (7 - output_bit) + input_bit);
        index += 1;
    }
    matrix
}

/// The bit matrix of each constant.
#[cfg(any(test, jit, all(target_arch = "x86_64", target_feature = "sse2")))]
pub(in crate::simd) static AFFINE: [u64; 256] = {
    let mut table = [0; 256];
    let mut constant = 0;
    while constant < 256 {
        table[constant] = bit_matrix(BIT_PRODUCTS[constant]);
        constant += 1;
    }
    table
};
