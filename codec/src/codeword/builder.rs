//! Configuring a code, and the standard ones.

use alloc::vec::Vec;

use super::field::Field;
use super::{Basis, Code, MAX_WORD_LEN};
use crate::arguments::{check_below, check_count, check_parameter};
use crate::gf::Place;
use crate::{Backend, Error, gf};

/// The settings for a [`Code`], from [`Code::builder`].
///
/// ```
/// // The Compact Disc's outer code has its parity in the middle.
/// let code = shardweave::codeword::Code::builder(24, 4).parity_positions(&[12, 13, 14, 15]).build()?;
/// let mut word: Vec<u8> = (1..=12).chain([0; 4]).chain(13..=24).collect();
/// code.encode(&mut word)?;
/// assert_eq!(word[12..16], [0xd2, 0x04, 0x55, 0x9b]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<'a> {
    data_len: usize,
    parity_len: usize,
    polynomial: u32,
    generator: u8,
    first_root: u32,
    root_step: u32,
    basis: Basis,
    parity_positions: Option<&'a [usize]>,
    backend: Option<Backend>,
}

impl<'a> Builder<'a> {
    /// The field's polynomial, with its x⁸ term. The default is 0x11D. It must be irreducible, and if it is not
    /// also primitive, it needs a [`generator`](Self::generator).
    pub fn polynomial(self, polynomial: u32) -> Self {
        Self { polynomial, ..self }
    }

    /// α, the element whose powers give all of the field but zero. The default is 2, which does that for every
    /// primitive polynomial.
    ///
    /// ```
    /// // The default of pyFileFixity.
    /// let code = shardweave::codeword::Code::builder(11, 9).polynomial(0x11b).generator(3).first_root(1).build()?;
    /// let mut word = *b"hello world.........";
    /// code.encode(&mut word)?;
    /// assert_eq!(word[11..], [206, 234, 144, 153, 141, 196, 170, 96, 62]);
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    pub fn generator(self, generator: u8) -> Self {
        Self { generator, ..self }
    }

    /// libfec's `fcr`, below 256: the code's roots are α^(step·(first + i)). The default is 0.
    pub fn first_root(self, first_root: u32) -> Self {
        Self { first_root, ..self }
    }

    /// libfec's `prim`, below 256 and coprime to 255. The default is 1.
    pub fn root_step(self, root_step: u32) -> Self {
        Self { root_step, ..self }
    }

    /// How bytes stand for the field's elements. The default is [`Basis::Conventional`].
    pub fn basis(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// Puts the parity at these positions of the word, in any order, instead of at its end.
    pub fn parity_positions(self, positions: &'a [usize]) -> Self {
        Self { parity_positions: Some(positions), ..self }
    }

    /// Uses this backend, whatever [`Backend::detect`] would choose.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Makes the code.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`]; [`Error::ShardCount`] or [`Error::IndexOutOfRange`] for the
    /// parity positions; or an error of [`Backend::detect`].
    pub fn build(self) -> Result<Code, Error> {
        let (k, r) = (self.data_len, self.parity_len);
        let (n, first, step) =
            (k.saturating_add(r), self.first_root as usize, self.root_step as usize);
        check_parameter("data length", k, k > 0, "at least 1")?;
        check_parameter("parity length", r, r > 0, "at least 1")?;
        check_parameter(
            "word length",
            n,
            n <= MAX_WORD_LEN,
            "at most 255, data and parity together",
        )?;
        check_parameter("first root", first, first < 256, "below 256")?;
        let coprime = [3, 5, 17].into_iter().all(|prime| step % prime != 0);
        check_parameter("root step", step, step < 256 && coprime, "below 256 and coprime to 255")?;
        let field = Field::new(self.polynomial, self.generator, self.basis)?;
        let is_parity = self.parity_flags(n)?;
        let backend = self.backend.map_or_else(Backend::detect, Ok)?;

        let place = |position: usize| {
            let point = gf::pow(field.generator, step * (n - 1 - position));
            Place { point, multiplier: gf::pow(point, first) }
        };
        let places = (0..n).map(place).collect();
        Ok(Code::from_places(backend, field, places, &is_parity))
    }

    fn parity_flags(&self, word_len: usize) -> Result<Vec<bool>, Error> {
        let Some(positions) = self.parity_positions else {
            return Ok((0..word_len).map(|position| position >= self.data_len).collect());
        };
        check_count("parity positions", self.parity_len, positions.len())?;
        let mut flags = alloc::vec![false; word_len];
        for &position in positions {
            check_below("parity position", position, word_len)?;
            check_parameter("parity position", position, !flags[position], "given only once")?;
            flags[position] = true;
        }
        Ok(flags)
    }
}

/// The constructors have the errors of [`Builder::build`].
impl Code {
    /// Starts a code whose words have so many bytes of data and of parity: at least 1 of each, and
    /// at most 255 in all. Fewer than 255 is a shortened code; libfec's `pad` is the difference.
    pub fn builder<'a>(data_len: usize, parity_len: usize) -> Builder<'a> {
        Builder {
            data_len,
            parity_len,
            polynomial: 0x11d,
            generator: 2,
            first_root: 0,
            root_step: 1,
            basis: Basis::Conventional,
            parity_positions: None,
            backend: None,
        }
    }

    /// CCSDS (255,223) in the conventional basis, as libfec's `encode_rs_8`: polynomial 0x187, first
    /// root 112, root step 11. **Words off the air are in the dual basis**, and need
    /// [`ccsds_with`](Self::ccsds_with).
    pub fn ccsds() -> Result<Self, Error> {
        Self::ccsds_with(223, Basis::Conventional)
    }

    /// The CCSDS code with 32 bytes of parity, for 1 to 223 bytes of data. Fewer than 223 is a
    /// shortened code, whose *virtual fill* of leading zeros is not stored.
    ///
    /// With [`Basis::Dual`] the words are as they are transmitted, and as libfec's `encode_rs_ccsds`
    /// makes them. [`encode_blocks`](Self::encode_blocks) interleaves them.
    pub fn ccsds_with(data_len: usize, basis: Basis) -> Result<Self, Error> {
        Self::builder(data_len, 32)
            .polynomial(0x187)
            .first_root(112)
            .root_step(11)
            .basis(basis)
            .build()
    }

    /// DVB (204,188): polynomial 0x11D, first root 0.
    pub fn dvb() -> Result<Self, Error> {
        Self::builder(188, 16).build()
    }

    /// One block of a QR code: polynomial 0x11D, first root 0.
    pub fn qr(data_len: usize, parity_len: usize) -> Result<Self, Error> {
        Self::builder(data_len, parity_len).build()
    }

    /// One block of a Data Matrix (ECC 200) symbol: polynomial 0x12D, first root 1.
    pub fn data_matrix(data_len: usize, parity_len: usize) -> Result<Self, Error> {
        Self::builder(data_len, parity_len).polynomial(0x12d).first_root(1).build()
    }
}
