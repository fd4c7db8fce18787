//! The `shardweave` command. `docs/cli.md` is its manual.

mod arguments;
mod commands;
mod escape;
mod failure;
mod files;
mod find;
mod limits;
mod size;
mod summary;
#[cfg(windows)]
mod wildcards;

use std::io::{self, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command, Settings};
use clap::Parser;
use failure::{Failure, Status};
use summary::Summary;

fn main() -> ExitCode {
    let Arguments { command, json, no_sync } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return refuse(&error),
    };
    limits::allow_many_files();
    let content_on_stdout = command.content_output().is_some_and(files::is_standard_output);
    let summary = run(command, Settings { json, sync: !no_sync }).unwrap_or_else(Summary::from);
    let text =
        if json { escape::escape(&summary.json().to_string()) + "\n" } else { summary.text() };
    let is_report =
        json || summary.ends_list || !matches!(summary.status, Status::Usage | Status::Io);
    let printed = if content_on_stdout || !is_report {
        io::stderr().write_all(text.as_bytes())
    } else {
        io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
    };
    let is_told = printed.is_ok() || summary.status.is_failure();
    ExitCode::from(if is_told { summary.status } else { Status::Io } as u8)
}

#[cfg_attr(not(windows), expect(unused_mut))]
fn run(mut command: Command, settings: Settings) -> Result<Summary, Failure> {
    #[cfg(windows)]
    wildcards::expand(&mut command)?;
    commands::run(&command, settings)
}

/// clap would quote an argument as it is.
fn refuse(error: &clap::Error) -> ExitCode {
    let arguments =
        Vec::from_iter(std::env::args_os().map(|word| word.to_string_lossy().into_owned()));
    if !error.use_stderr() || !arguments.iter().any(|word| escape::has_unsafe(word)) {
        error.exit();
    }
    let escaped = Arguments::try_parse_from(arguments.iter().map(|word| escape::escape(word)));
    _ = match escaped {
        Err(error) => error.print(),
        Ok(_) => writeln!(io::stderr(), "error: {}", error.kind()),
    };
    ExitCode::from(Status::Usage as u8)
}
