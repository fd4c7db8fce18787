//! Binary BCH over pages of bytes, for flash memory.

mod locator;
mod logs;
mod remainder;
mod roots;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use logs::Logs;
use remainder::Divider;

use crate::error::{check_len, require};
use crate::extension::Extension;
use crate::{Error, Field, Polynomial, Symbol, cyclotomic};

/// The most errors a page.
const MAX_ERRORS: usize = 64;
const MIN_DEGREE: usize = 5;
const MAX_DEGREE: usize = 15;
/// The Linux kernel's, by degree.
const POLYNOMIALS: [u32; 11] =
    [0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003];

/// A shortened binary BCH code over pages of bytes, with the parity of the Linux kernel's `bch_encode`.
///
/// A page's first byte's top bit is its highest power. The parity has ⌈m·t / 8⌉ bytes, and its
/// unused last bits are written as zeros and never read. The kernel's NAND layer also XORs a mask into
/// it, so that an erased page is valid; that is the complement of the parity of a page of FF.
///
/// It is immutable, clones cheaply, and allocates only when it is made.
///
/// ```
/// let code = shardweave_classic::FlashBch::new(512, 8)?;
/// let (mut page, mut parity) = ([7; 512], [0; 13]);
/// code.encode(&page, &mut parity)?;
///
/// page[100] ^= 0xff;
/// assert_eq!(code.correct(&mut page, &mut parity)?, 8);
/// assert_eq!(page, [7; 512]);
/// # Ok::<(), shardweave_classic::Error>(())
/// ```
#[derive(Clone)]
pub struct FlashBch(Arc<Tables>);

struct Tables {
    page_len: usize,
    max_errors: usize,
    logs: Logs,
    divider: Divider,
    /// For each parity bit, from the first: its share of the t odd syndromes, in groups of eight.
    shares: Vec<[u16; 8]>,
}

impl FlashBch {
    /// For `max_errors` wrong bits in a page and its parity, over the least field that is large
    /// enough: GF(2¹³) for 512 bytes, and GF(2¹⁴) for 1 KiB.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless 1 ≤ t ≤ 64, and the page and its parity have fewer than 2¹⁵
    /// bits.
    pub fn new(page_len: usize, max_errors: usize) -> Result<Self, Error> {
        let degree =
            (MIN_DEGREE..MAX_DEGREE).find(|&m| fits(page_len, max_errors, m)).unwrap_or(MAX_DEGREE);
        Self::with_polynomial(page_len, max_errors, POLYNOMIALS[degree - MIN_DEGREE])
    }

    /// As [`new`](Self::new), over the field of this primitive polynomial, of degree 5 to 15.
    pub fn with_polynomial(
        page_len: usize,
        max_errors: usize,
        polynomial: u32,
    ) -> Result<Self, Error> {
        let degree = polynomial.checked_ilog2().unwrap_or(0) as usize;
        require(
            "polynomial",
            polynomial as usize,
            (MIN_DEGREE..=MAX_DEGREE).contains(&degree),
            "of degree 5 to 15",
        )?;
        require(
            "number of errors",
            max_errors,
            (1..=MAX_ERRORS).contains(&max_errors),
            "from 1 to 64",
        )?;
        let is_valid = page_len > 0 && fits(page_len, max_errors, degree);
        require(
            "page length",
            page_len,
            is_valid,
            "at least 1, and have fewer bits with its parity than the field has elements",
        )?;
        let modulus: Vec<Symbol> =
            (0..=degree).map(|bit| (polynomial >> bit & 1) as Symbol).collect();
        let (binary, field) = (Field::binary(), Field::with_modulus(2, &modulus)?);

        let (extension, mut generator) =
            (Extension::new(&binary, &field)?, Polynomial::of(&binary, vec![1]));
        for coset in cyclotomic::cosets(&binary, field.size() - 1)?
            .iter()
            .skip(1)
            .take_while(|coset| coset[0] < 2 * max_errors)
        {
            generator = generator.times(&extension.minimal_polynomial(field.exp(coset[0])));
        }
        let divider = Divider::new(generator.coefficients());
        let share = |power: usize, group: usize| {
            core::array::from_fn(|i| field.exp(power * (2 * (8 * group + i) + 1)))
        };
        let shares = (0..divider.bits())
            .rev()
            .flat_map(|power| (0..max_errors.div_ceil(8)).map(move |group| share(power, group)));
        Ok(Self(Arc::new(Tables {
            page_len,
            max_errors,
            logs: Logs::new(&field),
            shares: shares.collect(),
            divider,
        })))
    }

    /// The bytes in a page.
    #[must_use]
    pub fn page_len(&self) -> usize {
        self.0.page_len
    }

    /// The bytes of parity for a page.
    #[must_use]
    pub fn parity_len(&self) -> usize {
        (self.0.logs.degree() * self.0.max_errors).div_ceil(8)
    }

    /// The most wrong bits that it corrects in a page and its parity, t.
    #[must_use]
    pub fn max_errors(&self) -> usize {
        self.0.max_errors
    }

    /// Overwrites `parity` with the page's.
    ///
    /// # Errors
    ///
    /// [`Error::Length`].
    pub fn encode(&self, page: &[u8], parity: &mut [u8]) -> Result<(), Error> {
        self.check_lens(page, parity)?;
        parity.copy_from_slice(&self.0.divider.remainder(page)[..parity.len()]);
        Ok(())
    }

    /// Mends the page and its parity in place, and returns how many bits were wrong.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`] if no codeword is within t bits, or [`Error::Length`].
    pub fn correct(&self, page: &mut [u8], parity: &mut [u8]) -> Result<usize, Error> {
        self.check_lens(page, parity)?;
        let mut difference = self.0.divider.remainder(page);
        if difference[..parity.len()] == *parity {
            return Ok(0);
        }
        difference.iter_mut().zip(&*parity).for_each(|(byte, stored)| *byte ^= stored);
        let (mut powers, bits) = ([0; MAX_ERRORS], 8 * page.len() + self.0.divider.bits());
        let powers = self
            .locate(&difference, &mut powers)
            .filter(|powers| powers.iter().all(|&power| usize::from(power) < bits));
        let powers = powers.ok_or(Error::BeyondRepair { radius: self.0.max_errors })?;
        for bit in powers.iter().map(|&power| bits - 1 - usize::from(power)) {
            let byte = if bit / 8 < page.len() {
                &mut page[bit / 8]
            } else {
                &mut parity[bit / 8 - page.len()]
            };
            *byte ^= 0x80 >> (bit % 8);
        }
        Ok(powers.len())
    }

    /// The powers of x that are wrong, given the word's remainder.
    fn locate<'p>(
        &self,
        remainder: &[u8; remainder::MAX_BYTES],
        powers: &'p mut [u16; MAX_ERRORS],
    ) -> Option<&'p [u16]> {
        let Tables { max_errors, logs, shares, .. } = &*self.0;
        let (groups, mut odd) = (max_errors.div_ceil(8), [[0; 8]; MAX_ERRORS / 8]);
        for (word, shares) in remainder.as_chunks().0.iter().zip(shares.chunks(64 * groups)) {
            let mut word = u64::from_be_bytes(*word).reverse_bits();
            // The bits past the shares are padding.
            while let Some(share) = shares
                .get(word.trailing_zeros() as usize * groups..)
                .filter(|rest| !rest.is_empty())
            {
                for (sums, terms) in odd[..groups].iter_mut().zip(share) {
                    *sums = core::array::from_fn(|i| sums[i] ^ terms[i]);
                }
                word &= word - 1;
            }
        }
        let locator = locator::find(logs, &odd.as_flattened()[..*max_errors])?;
        roots::find(logs, &locator, powers)
    }

    fn check_lens(&self, page: &[u8], parity: &[u8]) -> Result<(), Error> {
        check_len("page", self.page_len(), page.len())?;
        check_len("parity buffer", self.parity_len(), parity.len())
    }
}

fn fits(page_len: usize, max_errors: usize, degree: usize) -> bool {
    page_len.saturating_mul(8).saturating_add(max_errors.saturating_mul(degree)) < 1 << degree
}

impl fmt::Debug for FlashBch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FlashBch")
            .field("page_len", &self.page_len())
            .field("max_errors", &self.max_errors())
            .finish_non_exhaustive()
    }
}
