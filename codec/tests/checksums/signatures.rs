//! Signatures: their frozen definition, and what they promise to notice.

use super::common::checksums::signature;
use super::common::reference::mul;
use super::common::{MATRICES, Random, backends, codec, stripe};
use shardweave::Backend;
use shardweave::checksum::Signature;

fn sign(bytes: &[u8]) -> [u8; 32] {
    let mut signature = Signature::new().unwrap();
    signature.update(bytes);
    signature.finish()
}

#[test]
fn frozen_signatures() {
    let rows = include_str!("../data/signatures.tsv").lines().skip(1);
    assert_eq!(rows.clone().count(), 7);
    for (len, expected) in rows.map(|row| row.split_once('\t').unwrap()) {
        let signature = sign(&Random(1).bytes(len.parse().unwrap()));
        assert_eq!(signature.map(|byte| format!("{byte:02x}")).concat(), expected, "{len}");
    }
}

#[test]
fn any_pieces_give_the_definition_on_every_backend() {
    let (bytes, random) = (Random(2).bytes(30_000), &mut Random(3));
    for (backend, longest) in backends().into_iter().flat_map(|way| [(way, 40), (way, 9000)]) {
        let (mut ours, mut done) = (Signature::with_backend(backend), 0);
        while done < bytes.len().min(longest * 120) {
            let len = random.below(longest).min(bytes.len() - done);
            ours.update(&bytes[done..][..len]);
            done += len;
            assert_eq!(ours.finish(), signature(&bytes[..done]), "{backend}, {done} bytes");
        }
    }
}

#[test]
fn the_signatures_of_a_stripe_name_its_wrong_shard() {
    let random = &mut Random(4);
    for (matrix, name) in MATRICES {
        let codec = codec(matrix, 5, 3, Backend::detect().unwrap());
        let shards = stripe(&codec, 10_000, random);
        let signatures = Vec::from_iter(shards.iter().map(|shard| sign(shard)));
        codec.verify_stripe(&signatures).unwrap();
        for wrong in 0..8 {
            let [mut burst, mut swapped] = [(); 2].map(|()| shards[wrong].clone());
            burst[random.below(9000)..][..32].copy_from_slice(&random.bytes(32));
            swapped[..8192].rotate_left(4096);
            for shard in [burst, swapped] {
                let mut signatures = signatures.clone();
                signatures[wrong] = sign(&shard);
                let correction = codec.correct(&mut signatures, &[true; 8]).unwrap();
                assert!(correction.wrong_shards().eq([wrong]), "{name}");
            }
        }
    }
}

/// A byte that is d from the end counts as x^d, modulo the recurrence's polynomial. So the promises follow if the
/// powers of x are all 2²⁵⁶ − 1 remainders that are not zero.
#[test]
fn the_polynomial_is_primitive() {
    type Remainder = [u8; 32];
    fn product(a: Remainder, b: Remainder) -> Remainder {
        let mut terms = [0; 63];
        (0..32 * 32).for_each(|n| terms[n / 32 + n % 32] ^= mul(a[n / 32], b[n % 32]));
        for high in (32..63).rev() {
            let term = terms[high];
            [25, 28, 31].into_iter().for_each(|lag| terms[high - lag] ^= term);
            terms[high - 32] ^= mul(4, term);
        }
        *terms.first_chunk().unwrap()
    }
    let monomial = |power| -> Remainder { std::array::from_fn(|i| u8::from(i == power)) };
    let power = |base: Remainder, exponent: &u128| {
        (0..=exponent.ilog2()).rev().fold(monomial(0), |value, bit| {
            let square = product(value, value);
            if exponent >> bit & 1 == 1 { product(square, base) } else { square }
        })
    };
    // The prime factors of the Fermat numbers up to 2¹²⁸ + 1, whose product is 2²⁵⁶ − 1.
    let primes: [u128; 11] = [
        3,
        5,
        17,
        257,
        65_537,
        641,
        6_700_417,
        274_177,
        67_280_421_310_721,
        59_649_589_127_497_217,
        5_704_689_200_685_129_054_721,
    ];
    assert_eq!(
        (primes[..9].iter().product::<u128>(), primes[9].wrapping_mul(primes[10])),
        (u128::MAX, 1)
    );
    assert_eq!(primes.iter().fold(monomial(1), power), monomial(0));
    for prime in primes {
        let others = primes.iter().filter(|&&other| other != prime);
        assert_ne!(others.fold(monomial(1), power), monomial(0), "{prime}");
    }
}
