//! Choosing an instruction set that works.

mod self_test;

use core::fmt;
use core::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use super::Task;
use super::environment::{self, BYPASS_CACHE};
use super::isa::{InstructionSet, Kind, Manner, Traits};
#[cfg(jit)]
use super::jit;
use crate::Error;

/// What [`Backend::detect`] gives, once it has succeeded: its kind, its manner and whether it bypasses the
/// cache, a byte each.
static CHOSEN: AtomicU32 = AtomicU32::new(u32::MAX);

/// An instruction set that this CPU can run, and the slice arithmetic on it.
///
/// Every backend gives the same bytes. Their names, most preferred first, are `avx512-gfni`,
/// `avx2-gfni`, `avx512`, `avx2`, `ssse3`, `neon`, `simd128` and `scalar`. Each must pass a small
/// known-answer check the first time it is selected.
///
/// ```
/// use shardweave::{Backend, ReedSolomon};
///
/// let scalar = Backend::by_name("scalar")?;
/// let codec = ReedSolomon::builder(10, 4).backend(scalar).build()?;
/// assert_eq!(codec.backend().name(), "scalar");
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Backend {
    pub(super) set: InstructionSet,
    jit: bool,
    bypass: bool,
}

impl Backend {
    /// The backend that the environment variable `SHARDWEAVE_BACKEND` names, or the fastest one if
    /// it is unset or empty. The first success holds for the rest of the process. Without the `std`
    /// feature the variable is not read.
    ///
    /// # Errors
    ///
    /// As [`by_name`](Self::by_name), for the name in the variable.
    #[inline]
    pub fn detect() -> Result<Self, Error> {
        let [kind, manner, bypass, _] = CHOSEN.load(Relaxed).to_le_bytes();
        let Some(&kind) = Kind::ALL.get(usize::from(kind)) else { return Self::choose() };
        // SAFETY: only the kind of a backend is stored there.
        let set = unsafe { InstructionSet::known(kind, Manner(manner)) };
        Ok(Self { set, jit: true, bypass: bypass != 0 })
    }

    #[cold]
    fn choose() -> Result<Self, Error> {
        let backend = match environment::variable("SHARDWEAVE_BACKEND") {
            Some(name) => Self::by_name(&name)?,
            None => Self::available().next().map_or_else(|| Self::select(Kind::Scalar), Ok)?,
        };
        let (set, bypass) = (backend.set, u8::from(backend.bypass));
        CHOSEN.store(u32::from_le_bytes([set.kind() as u8, set.manner().0, bypass, 0]), Relaxed);
        Ok(backend)
    }

    /// The backend with this name, in any letter case.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownBackend`], [`Error::UnsupportedBackend`] or [`Error::FaultyBackend`].
    pub fn by_name(name: &str) -> Result<Self, Error> {
        match Kind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name)) {
            Some(kind) => Self::select(kind),
            None => Err(Error::UnknownBackend { name: name.into() }),
        }
    }

    /// Every backend that works on this CPU, most preferred first.
    pub fn available() -> impl Iterator<Item = Self> {
        Kind::ALL.into_iter().filter_map(|kind| Self::select(kind).ok())
    }

    /// The name that [`by_name`](Self::by_name) takes.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.set.kind().name()
    }

    /// The same instruction set, for codes that never generate machine code. They run the static
    /// kernels, and give the same bytes.
    #[must_use]
    pub fn without_jit(self) -> Self {
        Self { jit: false, ..self }
    }

    /// Whether codes on this backend may generate machine code.
    ///
    /// That takes the `jit` feature, Linux on x86-64 or aarch64, and a backend other than `ssse3`
    /// and `scalar`. It is ruled out by [`without_jit`](Self::without_jit), by `SHARDWEAVE_JIT=0`,
    /// and from the moment that the system refuses executable memory.
    #[must_use]
    pub fn allows_jit(self) -> bool {
        #[cfg(jit)]
        return self.jit && jit::machine(self.set).is_some() && jit::is_allowed();
        #[cfg(not(jit))]
        false
    }

    /// With `true`, the same backend for outputs that will not be read soon, because they go to a disk or a
    /// network card. They are then written straight to memory, and the bytes are the same.
    ///
    /// That is faster for stripes that are in no cache. It is slower if the outputs are already in the
    /// cache, or if the CPU reads them next, as a checksum does.
    ///
    /// It applies on x86-64 to the encodes and rebuilds of a [`ReedSolomon`](crate::ReedSolomon), and to
    /// [`mul_matrix`](Self::mul_matrix), from 4 KiB a shard. All outputs must start at the same offset in
    /// a 64-byte cache line, as a [`ShardBuffer`](crate::ShardBuffer)'s do, or they are written as usual.
    ///
    /// It is off unless the environment variable `SHARDWEAVE_BYPASS_CACHE` is `1`.
    ///
    /// ```
    /// use shardweave::{Backend, ReedSolomon};
    ///
    /// let backend = Backend::detect()?.bypass_cache(true);
    /// let codec = ReedSolomon::builder(10, 4).backend(backend).build()?;
    /// assert!(codec.backend().bypasses_cache());
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    #[must_use]
    pub fn bypass_cache(self, bypass: bool) -> Self {
        Self { bypass, ..self }
    }

    /// Whether it was told to [`bypass_cache`](Self::bypass_cache).
    #[must_use]
    pub fn bypasses_cache(self) -> bool {
        self.bypass
    }

    /// The task, if its outputs are the caller's.
    #[inline(always)]
    pub(super) fn for_caller(self, mut task: Task<'_>) -> Task<'_> {
        if self.bypass {
            task.bypass_cache();
        }
        task
    }

    pub(crate) fn with_manner(self, lines: u8, ahead: u8) -> Self {
        Self { set: self.set.with_manner(Manner::new(lines, ahead)), ..self }
    }

    pub(crate) fn manner(self) -> alloc::string::String {
        alloc::format!("{:?}", self.set.manner())
    }

    /// Whether it also has room for more, just now.
    pub(super) fn can_generate(self) -> bool {
        #[cfg(jit)]
        return self.allows_jit() && jit::has_room();
        #[cfg(not(jit))]
        false
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Kind::ALL.into_iter().map(Kind::name)
    }

    fn select(kind: Kind) -> Result<Self, Error> {
        const UNTRIED: u8 = 0;
        const FAULTY: u8 = 1;
        const GOOD: u8 = 2;
        // Threads that race here reach the same verdict, so no lock is needed.
        static VERDICTS: [AtomicU8; Kind::ALL.len()] = [const { AtomicU8::new(UNTRIED) }; _];

        let (name, verdict) = (kind.name(), &VERDICTS[kind as usize]);
        let set = InstructionSet::if_supported(kind).ok_or(Error::UnsupportedBackend { name })?;
        if verdict.load(Relaxed) == UNTRIED {
            verdict.store(if self_test::passes(set) { GOOD } else { FAULTY }, Relaxed);
        }
        if verdict.load(Relaxed) == FAULTY {
            return Err(Error::FaultyBackend { name });
        }
        Ok(Self { set, jit: true, bypass: BYPASS_CACHE.is_on() })
    }

    #[inline]
    pub(super) fn traits(self) -> &'static Traits {
        self.set.traits()
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Backend").field(&self.name()).finish()
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
