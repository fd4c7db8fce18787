//! The codec: its shape, encoding and verifying.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::Format;
use super::memory::{Memory, Runner, run};
use super::shape::Shape;
use super::solve::solve;
use crate::arguments::check_count;
use crate::simd::{Blanks, Inputs, Task, WideBackend, WideProduct};
use crate::{Backend, Error, Shards, ShardsMut, reserve};

/// A systematic Reed-Solomon code with k data shards and m parity shards, in one of the wide [formats](Format).
///
/// Shards are numbered from 0, data first, and must have an even length, except in [`Format::Leopard8`]. A codec is
/// immutable: share it between threads, or clone it for the price of a reference count.
///
/// Each call here allocates its working memory. To keep that between calls, use a
/// [`Workspace`](super::Workspace).
#[derive(Clone)]
pub struct Codec {
    pub(super) shape: Shape,
    pub(super) encoder: Arc<WideProduct>,
}

impl Codec {
    /// A codec in the default format, for k ≥ 1 and m ≥ 1. The smaller of the two, rounded up to a power of two, and
    /// the larger may be 65,536 together. So any shape up to 32,768 + 32,768 works, and so does 61,440 + 4,096.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidWideShape`], [`Error::OutOfMemory`], or as [`Backend::detect`].
    pub fn new(data_shards: usize, parity_shards: usize) -> Result<Self, Error> {
        Self::with_backend(data_shards, parity_shards, Backend::detect()?)
    }

    /// As [`new`](Self::new), on this backend.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidWideShape`] or [`Error::OutOfMemory`].
    pub fn with_backend(
        data_shards: usize,
        parity_shards: usize,
        backend: Backend,
    ) -> Result<Self, Error> {
        Self::with_format_and_backend(data_shards, parity_shards, Format::default(), backend)
    }

    /// As [`new`](Self::new), in this format and within its limits.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn with_format(
        data_shards: usize,
        parity_shards: usize,
        format: Format,
    ) -> Result<Self, Error> {
        Self::with_format_and_backend(data_shards, parity_shards, format, Backend::detect()?)
    }

    /// As [`with_format`](Self::with_format), on this backend.
    ///
    /// # Errors
    ///
    /// As [`with_backend`](Self::with_backend).
    pub fn with_format_and_backend(
        data_shards: usize,
        parity_shards: usize,
        format: Format,
        backend: Backend,
    ) -> Result<Self, Error> {
        let shape = Shape::new(data_shards, parity_shards, format)?;
        let is_data = reserve::list((0..shape.total()).map(|shard| shard < data_shards))?;
        let steps = solve(shape, &is_data, &reserve::list(data_shards..shape.total())?)?.steps;
        let backend = WideBackend::new(backend, format.symbols());
        let encoder = WideProduct::new(&backend, steps, (parity_shards, data_shards));
        Ok(Self { shape, encoder: Arc::new(encoder) })
    }

    /// The number of data shards, k.
    #[must_use]
    pub fn data_shards(&self) -> usize {
        self.shape.data_shards
    }

    /// The number of parity shards, m.
    #[must_use]
    pub fn parity_shards(&self) -> usize {
        self.shape.parity_shards
    }

    /// The number of shards in a stripe, k + m.
    #[must_use]
    pub fn total_shards(&self) -> usize {
        self.shape.total()
    }

    /// Whose parity it computes.
    #[must_use]
    pub fn format(&self) -> Format {
        self.shape.format
    }

    /// The backend it runs on.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.encoder.backend().backend()
    }

    /// The shortest shard length that holds `data_len` bytes: `data_len / k`, rounded up to be even. In the Leopard
    /// formats it is rounded up to a multiple of 64, because their other libraries take no other length.
    #[must_use]
    pub fn shard_len(&self, data_len: usize) -> usize {
        let multiple = if self.format().is_leopard() { 64 } else { 2 };
        data_len.div_ceil(multiple * self.data_shards()).saturating_mul(multiple)
    }

    /// Overwrites the m `parity` shards with the parity of the k `data` shards.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], [`Error::ShardLength`], [`Error::OddShardLength`] or
    /// [`Error::OutOfMemory`].
    pub fn encode<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'p>,
    ) -> Result<(), Error> {
        self.encode_on(&mut Memory::default(), data, parity, run)
    }

    /// As [`encode`](Self::encode), with all k + m shards in one list.
    ///
    /// # Errors
    ///
    /// As [`encode`](Self::encode).
    pub fn encode_stripe<'s>(&self, shards: impl ShardsMut<'s>) -> Result<(), Error> {
        let mut shards: Vec<&mut [u8]> = self.collect(shards.slices_mut())?;
        let (data, parity) = shards.split_at_mut(self.data_shards());
        self.encode(&*data, parity)
    }

    /// Checks that `parity` is the parity of `data`, and writes nothing. It notices any damage that
    /// touches at most m shards.
    ///
    /// # Errors
    ///
    /// [`Error::ParityMismatch`] if it is not, or as [`encode`](Self::encode).
    pub fn verify<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl Shards<'p>,
    ) -> Result<(), Error> {
        self.verify_on(&mut Memory::default(), data, parity, run)
    }

    /// As [`verify`](Self::verify), with all k + m shards in one list.
    ///
    /// # Errors
    ///
    /// As [`verify`](Self::verify).
    pub fn verify_stripe<'s>(&self, shards: impl Shards<'s>) -> Result<(), Error> {
        let shards = self.collect(shards.slices())?;
        let (data, parity) = shards.split_at(self.data_shards());
        self.verify(data, parity)
    }

    pub(crate) fn encode_on<'d, 'p>(
        &self,
        Memory { slots, scratch }: &mut Memory,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'p>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let (k, m) = (self.data_shards(), self.parity_shards());
        let [read, written] = slots.split(k, m)?;
        let data = Inputs::of(read, data, |i| i);
        let mut parity = Blanks::of(written, parity, |i| k + i);
        self.check_counts(data.count(), parity.count())?;
        run(&self.encoder, Task::store(&data, &mut parity)?, scratch).map(drop)
    }

    pub(crate) fn verify_on<'d, 'p>(
        &self,
        Memory { slots, scratch }: &mut Memory,
        data: impl Shards<'d>,
        parity: impl Shards<'p>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let (k, m) = (self.data_shards(), self.parity_shards());
        let [read, compared] = slots.split(k, m)?;
        let data = Inputs::of(read, data, |i| i);
        let parity = Inputs::of(compared, parity, |i| k + i);
        self.check_counts(data.count(), parity.count())?;
        if run(&self.encoder, Task::compare(&data, &parity)?, scratch)? {
            Ok(())
        } else {
            Err(Error::ParityMismatch)
        }
    }

    /// A stripe's k + m shards. Any more are only counted.
    pub(super) fn collect<T>(&self, shards: impl Iterator<Item = T>) -> Result<Vec<T>, Error> {
        let mut shards = shards.fuse();
        let stripe = reserve::list(shards.by_ref().take(self.total_shards()))?;
        check_count("shards", self.total_shards(), stripe.len() + shards.count())?;
        Ok(stripe)
    }

    fn check_counts(&self, data: usize, parity: usize) -> Result<(), Error> {
        check_count("data shards", self.data_shards(), data)?;
        check_count("parity shards", self.parity_shards(), parity)
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec")
            .field("data_shards", &self.data_shards())
            .field("parity_shards", &self.parity_shards())
            .field("format", &self.format())
            .field("backend", &self.backend())
            .finish_non_exhaustive()
    }
}
