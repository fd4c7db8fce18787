//! Choosing an instruction set that works.

mod self_test;

use core::fmt;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::isa::{InstructionSet, Kind, Traits};
#[cfg(jit)]
use super::jit;
use crate::Error;

/// The kind that [`Backend::detect`] gives, once it has succeeded.
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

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
        match Kind::ALL.get(usize::from(CHOSEN.load(Relaxed))) {
            // SAFETY: only the kind of a backend is stored there.
            Some(&kind) => Ok(Self { set: unsafe { InstructionSet::known(kind) }, jit: true }),
            None => Self::choose(),
        }
    }

    #[cold]
    fn choose() -> Result<Self, Error> {
        let backend = match Self::from_environment() {
            Some(named) => named?,
            None => Self::available().next().map_or_else(|| Self::select(Kind::Scalar), Ok)?,
        };
        CHOSEN.store(backend.set.kind() as u8, Relaxed);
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

    fn from_environment() -> Option<Result<Self, Error>> {
        #[cfg(feature = "std")]
        if let Some(value) = std::env::var_os("SHARDWEAVE_BACKEND") {
            let value = value.to_string_lossy();
            let name = value.trim();
            return (!name.is_empty()).then(|| Self::by_name(name));
        }
        None
    }

    fn select(kind: Kind) -> Result<Self, Error> {
        const UNTRIED: u8 = 0;
        const UNSUPPORTED: u8 = 1;
        const FAULTY: u8 = 2;
        const GOOD: u8 = 3;
        // Threads that race here reach the same verdict, so no lock is needed.
        static VERDICTS: [AtomicU8; Kind::ALL.len()] = [const { AtomicU8::new(UNTRIED) }; _];

        let verdict = &VERDICTS[kind as usize];
        if verdict.load(Relaxed) == UNTRIED {
            let passed = InstructionSet::if_supported(kind).map(self_test::passes);
            verdict.store(
                passed.map_or(UNSUPPORTED, |good| if good { GOOD } else { FAULTY }),
                Relaxed,
            );
        }
        match verdict.load(Relaxed) {
            // SAFETY: only a supported kind can have passed.
            GOOD => Ok(Self { set: unsafe { InstructionSet::known(kind) }, jit: true }),
            FAULTY => Err(Error::FaultyBackend { name: kind.name() }),
            _ => Err(Error::UnsupportedBackend { name: kind.name() }),
        }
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
