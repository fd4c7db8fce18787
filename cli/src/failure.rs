//! Exit codes, and the errors that lead to them.

use std::fmt::Display;
use std::path::Path;

use shardweave::stream::Error;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Fine = 0,
    Repairable = 1,
    Usage = 2,
    BeyondRepair = 3,
    Io = 4,
}

impl Status {
    pub(crate) const ALL: [Self; 5] =
        [Self::Fine, Self::Repairable, Self::Usage, Self::BeyondRepair, Self::Io];

    pub(crate) fn is_failure(self) -> bool {
        !matches!(self, Self::Fine | Self::Repairable)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Fine => "ok",
            Self::Repairable => "repairable",
            Self::Usage => "usage",
            Self::BeyondRepair => "beyond_repair",
            Self::Io => "io",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Failure {
    pub(crate) status: Status,
    pub(crate) message: String,
    /// Further lines.
    pub(crate) details: Vec<String>,
}

impl Failure {
    fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string(), details: Vec::new() }
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::new(Status::Usage, message)
    }

    pub(crate) fn beyond_repair(message: impl Display) -> Self {
        Self::new(Status::BeyondRepair, message)
    }

    pub(crate) fn io<E: Display>(path: &Path) -> impl Fn(E) -> Self {
        move |error| Self::new(Status::Io, format_args!("{}: {error}", path.display()))
    }

    /// Names the input or the output that the error concerns.
    pub(crate) fn of_files(error: Error, input: &Path, outputs: &[&Path]) -> Self {
        let (status, path) = match &error {
            Error::Codec(shardweave::Error::OutOfMemory { .. }) => {
                return Self::io(input)("not enough memory");
            }
            Error::Codec(error) => return error.clone().into(),
            Error::Read(_) | Error::System(_) => (Status::Io, input),
            Error::Write { output, .. } => {
                (Status::Io, outputs.get(*output).copied().unwrap_or(input))
            }
            _ => (Status::BeyondRepair, input),
        };
        Self::new(status, format_args!("{}: {error}", path.display()))
    }
}

impl From<shardweave::Error> for Failure {
    fn from(error: shardweave::Error) -> Self {
        match error {
            // The library's advice is to call a method.
            shardweave::Error::NotMds { data_shards, parity_shards, .. } => {
                Self::usage(format_args!(
                    "the power matrix may not survive every loss at {data_shards}+{parity_shards}: choose another"
                ))
            }
            error => Self::usage(error),
        }
    }
}
