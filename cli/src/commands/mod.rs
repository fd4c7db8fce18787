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

use crate::arguments::Command;
use crate::failure::Failure;
use crate::summary::Summary;

pub(crate) fn run(command: &Command, sync: bool) -> Result<Summary, Failure> {
    match command {
        Command::Encode(arguments) => encode::encode(arguments, sync),
        Command::Decode(arguments) => restore::decode(arguments, sync),
        Command::Verify(subjects) => verify::verify(subjects),
        Command::Repair(arguments) => repair::repair(arguments, sync),
        Command::Protect(arguments) => protect::protect(arguments, sync),
        Command::Recover(arguments) => restore::recover(arguments, sync),
        Command::Info(subjects) => info::info(subjects),
        Command::Bench(shape) => bench::bench(shape),
    }
}
