//! Small codes of every family.

use classic::{
    Bch, BlockCode, Crc, CyclicCode, Error, Field, Grs, LinearCode, Polynomial, ReedMuller, Symbol,
    cyclotomic, named,
};

use crate::support::Choices;

fn symbols(choices: &mut Choices<'_>, len: usize, field: &Field) -> Vec<Symbol> {
    (0..len).map(|_| choices.below(field.size()) as Symbol).collect()
}

fn derived(choices: &mut Choices<'_>) -> Result<LinearCode, Error> {
    let (field, size) = (Field::new(choices.pick(&[2, 3]))?, choices.below(4));
    let mut code = match choices.below(6) {
        0 => named::repetition(&field, 2 * size),
        1 => named::parity(&field, 2 * size),
        2 => named::hamming(&field, size),
        3 => named::simplex(&field, size),
        4 => named::justesen(2, size),
        _ => named::quadratic_residue(&field, choices.below(14))?.to_linear(),
    }?;
    for _ in 0..choices.below(4) {
        let (word, position) = (symbols(choices, code.length(), code.field()), [choices.size(20)]);
        code = match choices.below(8) {
            0 => code.dual(),
            1 => code.extend(),
            2 => code.puncture(&position),
            3 => code.shorten(&position),
            4 => code.lengthen(&word[code.dimension()..]),
            5 => code.augment(&word),
            6 if code.length() < 7 => code.u_u_plus_v(&code.dual()?),
            _ => code.expurgate(&word),
        }?;
    }
    Ok(code)
}

fn any_code(choices: &mut Choices<'_>) -> Result<Box<dyn BlockCode>, Error> {
    let (field, n) = (
        Field::new(choices.pick(&[2, 3, 4, 5, 8, 9, 16, 27]))?,
        choices.below(choices.limit(13, 32)),
    );
    let k = choices.below(n + 2);
    Ok(match choices.below(8) {
        0 if field.size() < 5 => Box::new(Bch::with_first_root(&field, n, k, choices.below(40))?),
        0 | 1 => Box::new(ReedMuller::new(k, n % 7)?),
        2 => {
            let rows = Vec::from_iter((0..k % 4).map(|_| symbols(choices, n % 9, &field)));
            Box::new(match choices.one_in(2) {
                true => LinearCode::from_generator(&field, &rows)?,
                false => LinearCode::from_parity_check(&field, &rows)?,
            })
        }
        5 => {
            let mut generator = Polynomial::new(&field, &[1])?;
            for factor in cyclotomic::factors(&field, n % 9)? {
                if choices.one_in(2) {
                    generator = generator.mul(&factor)?;
                }
            }
            Box::new(CyclicCode::new(&generator, n % 9)?)
        }
        6 => {
            Box::new(Crc::new(&Polynomial::new(&field, &symbols(choices, n % 5, &field))?, k % 5)?)
        }
        7 => Box::new(derived(choices)?),
        kind => {
            let points =
                choices.subset(n.min(field.size()), field.size()).into_iter().map(|x| x as Symbol);
            let multipliers =
                Vec::from_iter((0..points.len()).map(|_| field.exp(choices.below(31))));
            let code = Grs::new(&field, &Vec::from_iter(points), &multipliers, k)?;
            if kind == 3 {
                Box::new(code)
            } else {
                Box::new(code.subfield_subcode(&Field::new(field.characteristic())?)?)
            }
        }
    })
}

pub(crate) fn block(choices: &mut Choices<'_>) {
    let Ok(code) = any_code(choices) else { return };
    let message = symbols(choices, code.dimension(), code.field());
    let (good, radius) = (code.encode(&message).unwrap(), code.radius().unwrap());
    let mut word = good.clone();
    for _ in 0..choices.below(word.len() + 1) {
        word[choices.below(good.len())] = symbols(choices, 1, code.field())[0];
    }
    let distance = |other: &[Symbol]| word.iter().zip(other).filter(|(a, b)| a != b).count();
    match code.decode(&word) {
        Ok(found) => {
            assert!(
                code.encode(found.message()).unwrap() == found.codeword()
                    && distance(found.codeword()) <= radius
            );
            assert!(found.message() == message || distance(&good) > radius);
        }
        Err(error) => {
            assert!(matches!(error, Error::BeyondRepair { .. }) && distance(&good) > radius)
        }
    }
}
