//! Slow, plain Reed-Solomon that shares no code or table with the library.

pub(crate) type Rows = Vec<Vec<u8>>;

pub(crate) fn mul(a: u8, b: u8) -> u8 {
    mul_in(0x11d, a, b)
}

/// Shift and add.
pub(crate) fn mul_in(polynomial: u32, mut a: u8, mut b: u8) -> u8 {
    let mut product = 0;
    while b != 0 {
        product ^= a * (b & 1);
        a = (a << 1) ^ (polynomial as u8 * (a >> 7));
        b >>= 1;
    }
    product
}

pub(crate) fn pow(base: u8, exponent: usize) -> u8 {
    match exponent {
        0 => 1,
        _ => mul(pow(mul(base, base), exponent / 2), if exponent % 2 == 1 { base } else { 1 }),
    }
}

pub(crate) fn div(a: u8, b: u8) -> u8 {
    assert_ne!(b, 0);
    mul(a, pow(b, 254))
}

/// The matrix product; with shards on the right, that is encoding.
pub(crate) fn product(left: &[Vec<u8>], right: &[Vec<u8>]) -> Rows {
    let entry = |row: &[u8], at: usize| {
        row.iter().zip(right).fold(0, |sum, (&a, other)| sum ^ mul(a, other[at]))
    };
    left.iter().map(|row| (0..right[0].len()).map(|at| entry(row, at)).collect()).collect()
}

pub(crate) fn tabulate(
    rows: usize,
    columns: usize,
    mut entry: impl FnMut(usize, usize) -> u8,
) -> Rows {
    (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
}

/// Gauss-Jordan elimination. Zero rows are dropped, so the rank is the number left.
pub(crate) fn reduce(mut rows: Rows) -> Rows {
    let mut rank = 0;
    for column in 0..rows.first().map_or(0, Vec::len) {
        let Some(found) = (rank..rows.len()).find(|&row| rows[row][column] != 0) else { continue };
        rows.swap(rank, found);
        let inverse = div(1, rows[rank][column]);
        let pivot: Vec<u8> = rows[rank].iter().map(|&a| mul(a, inverse)).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(a, &b)| *a ^= mul(factor, b));
        }
        rows[rank] = pivot;
        rank += 1;
    }
    rows.truncate(rank);
    rows
}

/// The parity rows of a Vandermonde matrix that has been made systematic by elimination.
fn systematic_vandermonde(k: usize, m: usize, point: impl Fn(usize) -> u8) -> Rows {
    let transposed = reduce(tabulate(k, k + m, |power, shard| pow(point(shard), power)));
    tabulate(m, k, |i, j| transposed[j][k + i])
}

/// The m × k parity matrix with this name.
pub(crate) fn matrix(name: &str, k: usize, m: usize) -> Rows {
    let block = m.next_power_of_two();
    match name {
        "native" if m <= 3 => tabulate(m, k, |i, j| pow(j as u8 + 1, i)),
        "native" if block + k <= 256 => {
            let c = (1..block).fold(1, |product, v| mul(product, v as u8));
            let s: Vec<u8> = (block..block + k)
                .map(|y| (0..block).fold(1, |product, v| mul(product, (y ^ v) as u8)))
                .collect();
            tabulate(m, k, |i, j| div(s[j], mul(c, (i ^ (block + j)) as u8)))
        }
        "native" | "cauchy" => tabulate(m, k, |i, j| div(1, ((k + i) ^ j) as u8)),
        "vandermonde" => systematic_vandermonde(k, m, |shard| shard as u8),
        "zfec" => {
            systematic_vandermonde(k, m, |shard| if shard == 0 { 0 } else { pow(2, shard - 1) })
        }
        "power" => tabulate(m, k, |i, j| pow(2, i * j)),
        "jerasure" => tabulate(m, k, |i, j| match (m, m - i) {
            (1, _) => 1,
            (_, 1) => div((k ^ j) as u8, k as u8),
            _ => div(mul((k ^ j) as u8, (k + i) as u8), mul(k as u8, ((k + i) ^ j) as u8)),
        }),
        _ => panic!("no matrix is named {name}"),
    }
}

/// A classical code's parameters: polynomial, first root, root step, data length, parity length.
pub(crate) type Parameters = (u32, u32, u32, usize, usize);

/// Whether the word, read as a polynomial over its own field, vanishes at each of the code's roots.
pub(crate) fn is_codeword(parameters: Parameters, word: &[u8]) -> bool {
    is_codeword_by(2, parameters, word)
}

pub(crate) fn is_codeword_by(
    generator: u8,
    (polynomial, first, step, _, parity_len): Parameters,
    word: &[u8],
) -> bool {
    let mul = |a, b| mul_in(polynomial, a, b);
    let ratio = (0..step).fold(1, |power, _| mul(power, generator));
    let roots = std::iter::successors(Some(1), |&root| Some(mul(root, ratio)));
    let vanishes = |root| word.iter().fold(0, |sum, &byte| mul(sum, root) ^ byte) == 0;
    roots.skip(first as usize).take(parity_len).all(vanishes)
}
