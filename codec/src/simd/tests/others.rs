//! The kernels other than matrix products, on fenced buffers.

use super::fenced::Fenced;
use crate::common::{Random, backends, reference};
use crate::simd::{ByteMap, Inputs, Outputs, RowMatrix, slots};

/// `len` bytes that touch the fence before them, or the one after.
fn against(buffer: &mut Fenced, len: usize, at_end: bool) -> &mut [u8] {
    let bytes = buffer.bytes();
    let start = if at_end { bytes.len() - len } else { 0 };
    &mut bytes[start..start + len]
}

#[test]
fn records_go_to_rows_and_back() {
    let mut random = Random(1);
    let mut memory = Fenced::new(140 * 50);
    let mut fenced: Vec<Fenced> = (0..47).map(|_| Fenced::new(140)).collect();
    let shapes = [(1, 9), (15, 15), (16, 16), (17, 20), (24, 24), (32, 32), (47, 50)];
    for (backend, (width, stride)) in backends().into_iter().flat_map(|b| shapes.map(|s| (b, s))) {
        for (count, at_end) in (1..140).flat_map(|count| [(count, false), (count, true)]) {
            let records = against(&mut memory, (count - 1) * stride + width, at_end);
            let original = random.bytes(records.len());
            records.copy_from_slice(&original);
            let mut rows: Vec<&mut [u8]> =
                fenced[..width].iter_mut().map(|row| against(row, count, at_end)).collect();

            let [room] = &mut slots();
            let mut outputs = Outputs::of(room, &mut rows, |i| i);
            backend.gather(records, stride, &mut outputs);
            let agrees =
                |at: usize| at % stride >= width || rows[at % stride][at / stride] == original[at];
            assert!((0..original.len()).all(agrees), "{backend}: {count} of {width}");

            records.fill(0xc3);
            let inputs = Inputs::of(room, &rows, |i| i);
            backend.scatter(&inputs, records, stride);
            let expected = |at: usize| if at % stride < width { original[at] } else { 0xc3 };
            assert!((0..original.len()).all(|at| records[at] == expected(at)), "{backend}");
        }
    }
}

#[test]
fn any_additive_map_at_every_length() {
    let (mut random, mut memory) = (Random(2), Fenced::new(300));
    for (backend, len) in backends().into_iter().flat_map(|b| (0..=300).map(move |len| (b, len))) {
        let (images, before) = ([(); 8].map(|()| random.byte()), random.bytes(len));
        let image = |&byte: &u8| (0..8).fold(0, |sum, bit| sum ^ (images[bit] * (byte >> bit & 1)));
        let bytes = against(&mut memory, len, true);
        bytes.copy_from_slice(&before);
        ByteMap::new(images).apply(backend, bytes);
        assert!(bytes.iter().copied().eq(before.iter().map(image)), "{backend}: {len}");
    }
}

#[test]
fn rows_combine_at_every_width() {
    let mut random = Random(3);
    for (backend, width) in backends().into_iter().flat_map(|b| (1..=256).map(move |w| (b, w))) {
        let count = [7, 64, 65, 7, 255][width % 5];
        let (rows, scalars) = (random.shards(count, width), random.bytes(count - width % 8));
        let matrix = RowMatrix::new(backend, count, width, |row, column| rows[row][column]);
        let actual = matrix.combine(&scalars, &mut [0xc3; 256]).to_vec();
        assert_eq!([actual], *reference::product(&[scalars], &rows), "{backend}");
    }
}

#[test]
fn copies_at_every_length() {
    let (mut random, [mut source, mut target]) = (Random(4), [300; 2].map(Fenced::new));
    for (backend, len) in backends().into_iter().flat_map(|b| (0..=300).map(move |len| (b, len))) {
        let (from, to) = (against(&mut source, len, len % 2 == 0), against(&mut target, len, true));
        from.fill_with(|| random.byte());
        for past_cache in [false, true] {
            to.fill(0xc3);
            backend.copy_all([(&*from, &mut *to, core::ptr::null())].into_iter(), past_cache);
            assert_eq!(from, to, "{backend}");
        }
    }
}

#[test]
fn wide_shards_at_every_length() {
    use crate::wide::{Codec, Format};
    let (mut random, mut fenced) = (Random(5), [300; 5].map(Fenced::new));
    let formats = [(Format::ReedSolomonSimd, 2), (Format::Jam, 2), (Format::Leopard8, 1)];
    let cases = formats.map(|(format, step)| (0..=300).step_by(step).map(move |len| (format, len)));
    let cases = |backend| cases.clone().into_iter().flatten().map(move |case| (backend, case));
    for (backend, (format, len)) in backends().into_iter().flat_map(cases) {
        let codec = Codec::with_format_and_backend(3, 2, format, backend).unwrap();
        for at_end in [false, true] {
            let mut shards = fenced.each_mut().map(|buffer| against(buffer, len, at_end));
            shards.iter_mut().for_each(|shard| shard.fill_with(|| random.byte()));
            codec.encode_stripe(&mut shards).unwrap();
            shards[1].fill(0);
            codec.reconstruct(&mut shards, &[true, false, true, true, true]).unwrap();
            assert_eq!(codec.verify_stripe(&shards), Ok(()), "{backend}: {len}");
        }
    }
}

#[test]
fn pieces_cut_anywhere() {
    let (mut random, mut fenced) = (Random(6), [300; 8].map(Fenced::new));
    for backend in backends() {
        let codec = crate::ReedSolomon::builder(2, 2).backend(backend).build().unwrap();
        for at_end in (0..400).map(|turn| turn % 2 == 0) {
            let len = random.below(301);
            let mut shards = Vec::new();
            for [first, second] in fenced.as_chunks_mut().0 {
                let at = random.below(len + 1);
                let mut pieces = [against(first, at, at_end), against(second, len - at, at_end)];
                pieces.iter_mut().for_each(|piece| piece.fill_with(|| random.byte()));
                shards.push(pieces);
            }
            let (data, parity) = shards.split_at_mut(2);
            codec.encode_vectored(&*data, parity).unwrap();
            let whole = Vec::from_iter(shards.iter().map(|pieces| pieces.concat()));
            assert_eq!(codec.verify_stripe(&whole), Ok(()), "{backend}");
        }
    }
}

#[test]
fn cauchy_coefficients_at_every_width() {
    let (mut random, mut fenced) = (Random(7), [(); 3].map(|()| Fenced::new(3 * 130)));
    for backend in backends() {
        for (columns, at_end) in (0..=130).flat_map(|columns| [(columns, false), (columns, true)]) {
            let points =
                Vec::from_iter(random.choose(columns + 3, 256).into_iter().map(|x| x as u8));
            let ((x, y), r) = (points.split_at(columns), random.bytes(3));
            let [xs, cs, output] = &mut fenced;
            let [xs, cs] = [xs, cs].map(|buffer| against(buffer, columns, at_end));
            xs.copy_from_slice(x);
            cs.copy_from_slice(&random.bytes(columns));
            let output = against(output, 3 * columns, at_end);
            backend.cauchy([y, &r], [xs, cs], output);
            let expected = reference::tabulate(3, columns, |i, j| {
                reference::div(reference::mul(r[i], cs[j]), y[i] ^ x[j])
            });
            assert!(*output == expected.concat(), "{backend}: {columns}");
        }
    }
}
