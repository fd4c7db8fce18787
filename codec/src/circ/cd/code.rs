//! The two codes, and the one-shot calls.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::{DELAY_FRAMES, F1_LEN, F2_LEN, Statistics, Strategy};
use crate::arguments::{check_buffer, count_whole};
use crate::codeword::Code;
use crate::gf::Place;
use crate::simd::{Hints, LaneLocator, Product};
use crate::{Backend, Error, gf};

pub(super) const PARITY_LEN: usize = 4;

/// The Compact Disc's code. It is immutable: share it between threads, or clone it cheaply.
#[derive(Clone)]
pub struct Cd {
    pub(super) layers: Arc<Layers>,
    pub(super) strategy: Strategy,
}

pub(super) struct Layers {
    pub(super) c1: Layer,
    pub(super) c2: Layer,
}

pub(super) struct Layer {
    pub(super) code: Code,
    pub(super) parity: Range<usize>,
    /// The parity from the data, for many words at once.
    pub(super) encoder: Product,
    pub(super) locator: LaneLocator,
}

impl Layer {
    fn new(backend: Backend, word_len: usize, first_parity: usize) -> Result<Self, Error> {
        let (parity, k) = (first_parity..first_parity + PARITY_LEN, word_len - PARITY_LEN);
        let positions: Vec<usize> = parity.clone().collect();
        let code =
            Code::builder(k, PARITY_LEN).parity_positions(&positions).backend(backend).build()?;
        let mut matrix = alloc::vec![0; PARITY_LEN * k];
        for (column, position) in
            (0..word_len).filter(|position| !parity.contains(position)).enumerate()
        {
            let word = &mut [0; F2_LEN][..word_len];
            word[position] = 1;
            code.encode(word)?;
            (0..PARITY_LEN).for_each(|row| matrix[row * k + column] = word[first_parity + row]);
        }
        let place = |position| Place { point: gf::pow(2, word_len - 1 - position), multiplier: 1 };
        let places: Vec<Place> = (0..word_len).map(place).collect();
        Ok(Self {
            code,
            locator: LaneLocator::new(backend, &places, &places[parity.clone()]),
            parity,
            encoder: Product::new(backend, matrix, (PARITY_LEN, k), Hints::NONE),
        })
    }
}

impl Cd {
    /// The code, with the default [`Strategy`].
    ///
    /// # Errors
    ///
    /// As [`Backend::detect`].
    pub fn new() -> Result<Self, Error> {
        Self::with_backend(Backend::detect()?)
    }

    /// As [`new`](Self::new), on this backend.
    ///
    /// # Errors
    ///
    /// None at present.
    pub fn with_backend(backend: Backend) -> Result<Self, Error> {
        let layers = Layers { c1: Layer::new(backend, 32, 28)?, c2: Layer::new(backend, 28, 12)? };
        Ok(Self { layers: Arc::new(layers), strategy: Strategy::default() })
    }

    /// The same code, decoded with another strategy.
    #[must_use]
    pub fn with_strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// The backend it runs on.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.layers.c1.code.backend()
    }

    /// Encodes n F1 frames, and 111 frames of silence that flush them, into n + 111 F2 frames.
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`] or [`Error::BufferLength`].
    pub fn encode(&self, f1: &[u8], f2: &mut [u8]) -> Result<(), Error> {
        let frames = count_whole("F1 frames", F1_LEN, f1.len())?;
        check_buffer("F2 frames", (frames + DELAY_FRAMES).saturating_mul(F2_LEN), f2.len())?;
        let (body, flush) = f2.split_at_mut(frames * F2_LEN);
        let mut encoder = self.encoder();
        encoder.push(f1, body)?;
        encoder.flush(flush)
    }

    /// Decodes n + 111 F2 frames into n F1 frames.
    ///
    /// `erased` has a byte for each byte of `f2`, not zero where that may be wrong. `unreliable` gets
    /// a byte for each byte of `f1`: 1 where that may be wrong, and otherwise 0.
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`], [`Error::TooFewFrames`] or [`Error::BufferLength`]. Unreliable bytes are
    /// not an error: see [`Statistics::unreliable_bytes`].
    pub fn decode(
        &self,
        f2: &[u8],
        erased: Option<&[u8]>,
        f1: &mut [u8],
        unreliable: Option<&mut [u8]>,
    ) -> Result<Statistics, Error> {
        let frames = count_whole("F2 frames", F2_LEN, f2.len())?;
        if frames < DELAY_FRAMES {
            return Err(Error::TooFewFrames { frames, needed: DELAY_FRAMES });
        }
        check_buffer("F1 frames", (frames - DELAY_FRAMES) * F1_LEN, f1.len())?;
        let mut decoder = self.decoder();
        decoder.push(f2, erased, f1, unreliable)?;
        Ok(decoder.statistics())
    }
}

impl fmt::Debug for Cd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cd")
            .field("strategy", &self.strategy)
            .field("backend", &self.backend())
            .finish()
    }
}
