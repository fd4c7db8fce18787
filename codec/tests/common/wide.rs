//! The wide formats as the manual defines them, term by term.

use shardweave::wide::Format;

struct Field {
    polynomial: u32,
    basis: &'static [u32],
}

const WORDS: Field = Field {
    polynomial: 0x1002d,
    basis: &[
        0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012, 0x6c98, 0x10d8, 0x6a72,
        0xb900, 0xfdb8, 0xfb34, 0xff38, 0x991e,
    ],
};
const BYTES: Field = Field { polynomial: 0x11d, basis: &[1, 214, 152, 146, 86, 200, 88, 230] };

impl Field {
    fn element(&self, symbol: usize) -> u32 {
        self.basis
            .iter()
            .enumerate()
            .fold(0, |sum, (bit, v)| sum ^ (v * (symbol >> bit & 1) as u32))
    }

    fn mul(&self, a: u32, b: u32) -> u32 {
        let bits = self.basis.len();
        let double = |sum: u32| (sum << 1) ^ ((sum >> (bits - 1)) * self.polynomial);
        (0..bits).rev().fold(0, |sum, bit| double(sum) ^ (a * (b >> bit & 1)))
    }

    /// a² · a⁴ · a⁸ …
    fn invert(&self, a: u32) -> u32 {
        let squares = std::iter::successors(Some(a), |&power| Some(self.mul(power, power)));
        squares.take(self.basis.len()).skip(1).fold(1, |product, square| self.mul(product, square))
    }
}

fn symbols(format: Format, shard: &[u8]) -> Vec<usize> {
    let join = |low: u8, high: u8| usize::from(u16::from_le_bytes([low, high]));
    let split = |cell: &[u8]| {
        let half = cell.len() / 2;
        Vec::from_iter((0..half).map(|at| join(cell[at], cell[half + at])))
    };
    match format {
        Format::Leopard8 => shard.iter().map(|&byte| byte.into()).collect(),
        Format::Jam => shard.chunks(2).map(|pair| join(pair[0], pair[1])).collect(),
        _ => shard.chunks(64).flat_map(split).collect(),
    }
}

/// Whether the shards after the first k are their parity.
pub(crate) fn is_stripe(format: Format, k: usize, shards: &[Vec<u8>]) -> bool {
    let (field, m) = (if format == Format::Leopard8 { BYTES } else { WORDS }, shards.len() - k);
    let [big_k, big_m] = [k, m].map(usize::next_power_of_two);
    let is_leopard = matches!(format, Format::Leopard8 | Format::Leopard16);
    let n = if is_leopard { big_m } else { big_k.min(big_m) };
    let [data, parity] =
        if is_leopard || big_k > big_m || (big_k == big_m && k <= m) { [n, 0] } else { [0, n] };
    let elements = |shard: &Vec<u8>| {
        Vec::from_iter(symbols(format, shard).into_iter().map(|symbol| field.element(symbol)))
    };
    let values = Vec::from_iter(shards.iter().map(elements));
    (0..m).all(|i| {
        let mut sums = vec![0; values[0].len()];
        for (j, values) in values[..k].iter().enumerate() {
            let (x, y) = (data + j, parity + i);
            let factor = field.mul(field.element(x.max(y) / n), field.invert(field.element(x ^ y)));
            sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum ^= field.mul(factor, value));
        }
        sums == values[k + i]
    })
}

/// A JAM shard with its symbols where the default format has them.
pub(crate) fn split_pairs(shard: &[u8]) -> Vec<u8> {
    let halves = |cell| [0, 1].map(|byte| <[u8]>::chunks(cell, 2).map(move |pair| pair[byte]));
    shard.chunks(64).flat_map(halves).flatten().collect()
}
