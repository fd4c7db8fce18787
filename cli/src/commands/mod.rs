//! The commands.

mod archive;
mod bench;
mod encode;
mod info;
mod placement;
mod protect;
mod repair;
mod restore;
mod scrub;
mod verify;

use crate::arguments::{Command, Settings};
use crate::failure::Failure;
use crate::summary::Summary;

pub(crate) fn run(command: &Command, settings: Settings) -> Result<Summary, Failure> {
    match command {
        Command::Encode(arguments) => encode::encode(arguments, settings),
        Command::Decode(arguments) => restore::decode(arguments, settings.sync),
        Command::Verify(subjects) => verify::verify(subjects, settings),
        Command::Repair(arguments) => repair::repair(arguments, settings),
        Command::Protect(arguments) => protect::protect(arguments, settings),
        Command::Recover(arguments) => restore::recover(arguments, settings.sync),
        Command::Info(subjects) => info::info(subjects, settings),
        Command::Bench(shape) => bench::bench(shape),
    }
}
