//! The codes: known answers, and every error pattern within a small code's radius.

use shardweave_classic::*;

type Test = Result<(), Error>;

fn word(digits: &str) -> Vec<Symbol> {
    digits.bytes().map(|digit| Symbol::from(digit - b'0')).collect()
}

/// Seeded symbols below `limit`.
fn symbols(seed: usize, len: usize, limit: usize) -> Vec<Symbol> {
    let states = std::iter::successors(Some(seed as u32), |x| {
        Some(x.wrapping_mul(1_664_525).wrapping_add(1_013_904_223))
    });
    states.skip(3).map(|x| ((u64::from(x) * limit as u64) >> 32) as Symbol).take(len).collect()
}

fn parameters(code: &dyn BlockCode) -> Result<[usize; 3], Error> {
    Ok([code.length(), code.dimension(), code.to_linear()?.minimum_distance()?])
}

/// Decodes `word` with every pattern of up to `errors` more errors from position `first` on.
fn try_patterns(
    code: &dyn BlockCode,
    sent: (&[Symbol], &[Symbol]),
    word: &mut [Symbol],
    first: usize,
    errors: usize,
) -> Test {
    let decoded = code.decode(word)?;
    assert_eq!((decoded.message(), decoded.codeword()), sent);
    for at in (first..word.len()).filter(|_| errors > 0) {
        for symbol in (0..code.field().size() as Symbol).filter(|&symbol| symbol != sent.1[at]) {
            word[at] = symbol;
            try_patterns(code, sent, word, at + 1, errors - 1)?;
        }
        word[at] = sent.1[at];
    }
    Ok(())
}

#[test]
fn every_error_pattern_within_the_radius_and_no_wrong_claim_past_it() -> Test {
    let [two, three, four, seven, nine, sixteen] =
        [2, 3, 4, 7, 9, 16].map(|size| Field::new(size).unwrap());
    let all_points = Grs::new(
        &sixteen,
        &Vec::from_iter(0..16),
        &Vec::from_iter((0..16).map(|i| 1 + i % 15)),
        12,
    )?;
    let codes: [(Box<dyn BlockCode>, usize); 22] = [
        (Box::new(named::repetition(&three, 7)?), 3),
        (Box::new(named::parity(&four, 5)?), 0),
        (Box::new(named::hamming(&two, 7)?), 1),
        (Box::new(named::hamming(&nine, 2)?), 1),
        (Box::new(named::extended_hamming(4)?), 1),
        (Box::new(named::simplex(&two, 4)?), 3),
        (Box::new(named::golay()?), 3),
        (Box::new(named::extended_golay()?), 3),
        (Box::new(named::ternary_golay()?), 2),
        (Box::new(named::extended_ternary_golay()?), 2),
        (Box::new(named::quadratic_residue(&two, 17)?), 2),
        (Box::new(named::quadratic_residue(&four, 5)?), 1),
        (Box::new(named::justesen(2, 1)?), 3),
        (Box::new(Bch::new(&two, 31, 7)?), 3),
        (Box::new(Bch::new(&four, 15, 5)?), 2),
        (Box::new(Bch::with_first_root(&three, 13, 6, 0)?), 2),
        (Box::new(Grs::new(&seven, &word("3062415"), &word("1234561"), 3)?), 2),
        (Box::new(Grs::reed_solomon(&nine, 8, 3)?), 2),
        (Box::new(all_points.subfield_subcode(&two)?), 2),
        (Box::new(all_points.subfield_subcode(&four)?), 2),
        (Box::new(ReedMuller::new(1, 4)?), 3),
        (Box::new(ReedMuller::new(2, 5)?), 3),
    ];
    for (index, (code, radius)) in codes.into_iter().enumerate() {
        let (q, linear) = (code.field().size(), code.to_linear()?);
        assert_eq!(code.radius()?, radius, "code {index}");
        let message = symbols(index, code.dimension(), q);
        let codeword = code.encode(&message)?;
        try_patterns(&*code, (&message, &codeword), &mut codeword.clone(), 0, radius)?;
        for word in (0..300).map(|seed| symbols(seed * 7919, code.length(), q)) {
            match code.decode(&word) {
                Ok(found) => assert!(
                    found.errors().len() <= radius
                        && linear.encode(found.message())? == found.codeword()
                ),
                Err(error) => assert!(matches!(error, Error::BeyondRepair { .. })),
            }
        }
        assert!(
            code.encode(&[message, vec![0]].concat()).is_err()
                && code.decode(&vec![q as Symbol; code.length()]).is_err()
        );
    }
    Ok(())
}

#[test]
fn bch_15_7_by_algebra_by_table_and_by_trapping() -> Test {
    let bch = Bch::new(&Field::binary(), 15, 5)?;
    assert_eq!(bch.generator().coefficients(), word("100010111"));
    let cyclic = CyclicCode::new(bch.generator(), 15)?;
    for (received, errors, message) in
        [("100111000000000", [8, 14], "1001011"), ("100100110000100", [7, 9], "1001100")]
    {
        let received = word(received);
        for decoded in
            [bch.decode(&received)?, cyclic.decode(&received)?, cyclic.trap_errors(&received, 2)?]
        {
            assert_eq!((decoded.errors(), decoded.message()), (&errors[..], &word(message)[..]));
        }
    }
    let systematic = cyclic.encode_systematic(&word("1100101"))?;
    assert!(systematic.ends_with(&word("1100101")) && bch.decode(&systematic)?.errors().is_empty());
    // Three errors of the Golay code can lie too far apart to be trapped.
    assert!(named::golay()?.trap_errors(&word("10000000100000001000000"), 3).is_err());
    assert!(CyclicCode::new(bch.generator(), 14).is_err());
    Ok(())
}

#[test]
fn long_codes_decode_by_algebra() -> Test {
    let codes: [Box<dyn BlockCode>; 3] = [
        Box::new(Bch::new(&Field::binary(), 4095, 41)?),
        Box::new(Grs::reed_solomon(&Field::new(65_536)?, 600, 500)?),
        Box::new(ReedMuller::new(1, 5)?),
    ];
    for (code, seed) in codes
        .iter()
        .zip([3, 3, 2000])
        .flat_map(|(code, trials)| (0..trials).map(move |seed| (code, seed)))
    {
        let message = symbols(seed, code.dimension(), code.field().size());
        let (mut word, mut positions) = (code.encode(&message)?, std::collections::HashSet::new());
        let distinct =
            symbols(seed, 999, code.length()).into_iter().filter(|&at| positions.insert(at));
        distinct.take(code.radius()?).for_each(|at| word[usize::from(at)] ^= 1);
        let decoded = code.decode(&word)?;
        assert_eq!((decoded.message(), decoded.errors().len()), (&message[..], code.radius()?));
    }
    Ok(())
}

#[test]
fn reed_muller() -> Test {
    assert_eq!(ReedMuller::new(1, 3)?.decode(&word("11011100"))?.codeword(), word("11001100"));
    assert_eq!(
        (parameters(&ReedMuller::new(1, 5)?)?, ReedMuller::new(1, 5)?.radius()?),
        ([32, 6, 16], 7)
    );
    assert_eq!(ReedMuller::new(2, 5)?.dimension(), 16);
    let linear = |r, m| ReedMuller::new(r, m)?.to_linear();
    assert_eq!(linear(2, 4)?.u_u_plus_v(&linear(1, 4)?)?, linear(2, 5)?);
    Ok(())
}

#[test]
fn hamming_over_gf_7() -> Test {
    let code = named::hamming(&Field::new(7)?, 2)?;
    assert_eq!(code.parity_check(), [word("01111111"), word("10123456")]);
    assert_eq!(code.syndrome(&word("10132121"))?, [3, 6]);
    assert_eq!(code.decode(&word("10132121"))?.codeword(), word("10102121"));
    assert!(code.is_mds()? && code.is_perfect()?);
    Ok(())
}

#[test]
fn golay_and_quadratic_residues() -> Test {
    for (code, expected) in [(named::golay()?, [23, 12, 7]), (named::ternary_golay()?, [11, 6, 5])]
    {
        assert!(parameters(&code)? == expected && code.to_linear()?.is_perfect()?);
        assert_eq!(
            code.generator(),
            named::quadratic_residue(code.field(), code.length())?.generator()
        );
    }
    let extended = named::extended_golay()?;
    assert!(extended.dual()? == extended && !extended.is_perfect()? && !extended.is_mds()?);
    assert_eq!((parameters(&extended)?, extended.weight_distribution()?[8]), ([24, 12, 8], 759));
    assert_eq!(parameters(&named::extended_ternary_golay()?)?, [12, 6, 6]);
    assert_eq!(parameters(&named::quadratic_residue(&Field::binary(), 41)?)?, [41, 21, 9]);
    assert!([2, 9, 13].iter().all(|&n| named::quadratic_residue(&Field::binary(), n).is_err()));
    Ok(())
}

#[test]
fn new_codes_from_old() -> Test {
    let binary = Field::binary();
    let (hamming, ones) = (named::hamming(&binary, 3)?, [1; 7]);
    assert_eq!(hamming.weight_distribution()?, [1, 0, 0, 7, 7, 0, 0, 1]);
    assert_eq!(parameters(&named::hamming(&Field::new(3)?, 3)?.dual()?.dual()?)?, [13, 10, 3]);
    assert_eq!(parameters(&hamming.u_u_plus_v(&named::repetition(&binary, 7)?)?)?, [14, 5, 6]);
    assert_eq!(
        (parameters(&hamming.extend()?)?, hamming.extend()?.puncture(&[7])?),
        ([8, 4, 4], hamming.clone())
    );
    let short = hamming.shorten(&[6])?;
    assert_eq!((parameters(&short)?, short.lengthen(&[1, 1, 1])?), ([6, 3, 3], hamming.clone()));
    let even = hamming.expurgate(&ones)?;
    assert_eq!((even.augment(&ones)?, even), (hamming.clone(), named::simplex(&binary, 3)?));
    assert_eq!(hamming.augment(&ones)?.dimension(), 4);
    assert!(
        hamming.systematic().encode(&word("1011"))?.starts_with(&word("1011"))
            && hamming.information_set() == [0, 1, 2, 3]
    );
    assert!(hamming.puncture(&[7]).is_err() && hamming.shorten(&[0, 1, 2, 3, 4, 5, 6]).is_err());

    let outer = Grs::reed_solomon(&Field::new(8)?, 7, 3)?.to_linear()?;
    assert_eq!(parameters(&outer.concatenate(&named::simplex(&binary, 3)?)?)?, [49, 9, 20]);
    assert!(outer.is_mds()? && outer.concatenate(&hamming).is_err());
    assert_eq!(parameters(&named::justesen(4, 3)?)?[..2], [120, 12]);
    Ok(())
}

#[test]
fn coset_leaders_find_a_nearest_codeword() -> Test {
    let code = LinearCode::from_generator(
        &Field::new(3)?,
        &[word("102110"), word("011202"), word("110012")],
    )?;
    let codewords = (0..9).map(|m| code.encode(&[m % 3, m / 3])).collect::<Result<Vec<_>, _>>()?;
    let leaders = CosetLeaders::new(&code)?;
    for word in (0..729).map(|w: Symbol| Vec::from_iter((0..6).map(|i| w / 3u16.pow(i) % 3))) {
        let nearest =
            codewords.iter().map(|c| c.iter().zip(&word).filter(|(a, b)| a != b).count()).min();
        let decoded = leaders.decode(&word)?;
        assert!(Some(decoded.errors().len()) == nearest && code.contains(decoded.codeword())?);
    }
    Ok(())
}

#[test]
fn exponential_work_is_refused() -> Test {
    let code = Bch::new(&Field::binary(), 255, 31)?.to_linear()?;
    let errors = [
        code.minimum_distance().err(),
        code.weight_distribution().err(),
        CosetLeaders::new(&code).err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Some(Error::TooMuchWork { .. }))));
    assert!(matches!(code.decode(&symbols(1, 255, 2)), Err(Error::TooMuchWork { .. })));
    assert_eq!(named::hamming(&Field::binary(), 9)?.extend()?.minimum_distance()?, 4);
    assert!(
        named::hamming(&Field::new(65_536)?, 10).is_err()
            && named::repetition(&Field::binary(), usize::MAX).is_err()
    );
    Ok(())
}

/// It takes each byte from its lowest bit, and inverts the first 32 bits and the result.
#[test]
fn crc_32_agrees_with_crc32fast() -> Test {
    let generator = Polynomial::new(
        &Field::binary(),
        &Vec::from_iter((0..=32).map(|bit| (0x1_04c1_1db7_u64 >> bit & 1) as Symbol)),
    )?;
    for len in [4, 9, 1500] {
        let bytes: Vec<u8> = symbols(len, len, 256).iter().map(|&byte| byte as u8).collect();
        let message: Vec<Symbol> = (0..8 * len)
            .rev()
            .map(|i| Symbol::from(bytes[i / 8] >> (i % 8) & 1) ^ Symbol::from(i < 32))
            .collect();
        let crc = Crc::new(&generator, 8 * len)?;
        let mut codeword = crc.encode(&message)?;
        assert_eq!(
            !codeword[..32].iter().fold(0, |sum, &bit| sum << 1 | u32::from(bit)),
            crc32fast::hash(&bytes)
        );
        assert_eq!(crc.decode(&codeword)?.message(), message);
        codeword[40] ^= 1;
        assert!(crc.decode(&codeword).is_err());
    }
    Ok(())
}

/// The reciprocal polynomial has the inverse roots, so it gives the same code backwards.
#[test]
fn bch_over_a_callers_polynomial() -> Test {
    let (binary, roots) = (Field::binary(), Field::with_modulus(2, &word("100101"))?);
    let (usual, own) =
        (Bch::new(&binary, 31, 7)?, Bch::with_root_field(&binary, &roots, 31, 7, 1)?);
    assert!(
        own.generator().coefficients().iter().eq(usual.generator().coefficients().iter().rev())
    );
    assert_ne!(own.generator(), usual.generator());
    let mut received = own.encode(&[1; 16])?;
    [0, 13, 30].into_iter().for_each(|at| received[at] ^= 1);
    assert_eq!(own.decode(&received)?.errors(), [0, 13, 30]);

    let refusal = Bch::with_root_field(&binary, &roots, 15, 5, 1);
    assert!(matches!(refusal, Err(Error::InvalidParameter { value: 15, .. })));
    let refusal = Bch::with_root_field(&Field::new(4)?, &roots, 31, 5, 1);
    assert!(matches!(refusal, Err(Error::FieldMismatch { .. })));
    Ok(())
}
