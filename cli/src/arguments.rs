//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use shardweave::Matrix;

use crate::size;

/// Protects files with Reed-Solomon codes: as shards to spread over disks, or as one archive.
#[derive(Parser)]
#[command(name = "shardweave", version, after_help = AFTER_HELP)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Print the result as one JSON object.
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Report success without waiting for the disk.
    #[arg(long, global = true)]
    pub(crate) no_sync: bool,
}

const AFTER_HELP: &str = "\
A file named - is standard input or output.
Exit codes: 0 fine, 1 damaged but repairable, 2 wrong usage, 3 beyond repair, 4 I/O error.";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Split each file into k+m shard files, of which any k give it back.
    Encode(Encode),
    /// Get a file back from its shards.
    Decode(Decode),
    /// Say what is damaged in shards and archives, where, and how much margin is left.
    Verify(Subjects),
    /// Make shard files and archives as they were first written.
    Repair(Repair),
    /// Wrap a file in one archive that survives scratches and bad sectors.
    Protect(Protect),
    /// Get a file back from an archive.
    Recover(Recover),
    /// Show the parameters of shards and archives.
    Info(Subjects),
    /// Show this CPU's backend and its speed, in memory and on one thread.
    Bench(Shape),
}

impl Command {
    /// Where it writes a file's content or an archive, which may be standard output.
    pub(crate) fn content_output(&self) -> Option<&Path> {
        match self {
            Self::Decode(Decode { output, .. }) => output.as_deref(),
            Self::Recover(Recover { output, .. }) | Self::Protect(Protect { output, .. }) => {
                Some(output)
            }
            _ => None,
        }
    }
}

pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(Args)]
pub(crate) struct Shape {
    /// Data shards.
    #[arg(short = 'k', long = "data", default_value_t = 10, value_name = "K")]
    pub(crate) data_shards: usize,
    /// Parity shards: so many may be lost.
    #[arg(short = 'm', long = "parity", default_value_t = 4, value_name = "M")]
    pub(crate) parity_shards: usize,
    /// The matrix of the parity.
    #[arg(long, value_parser = matrix_parser(), default_value = "native")]
    pub(crate) matrix: Matrix,
}

fn matrix_parser() -> impl TypedValueParser<Value = Matrix> {
    PossibleValuesParser::new(Matrix::all().map(Matrix::name))
        .map(|name| Matrix::from_name(&name).unwrap_or_default())
}

#[derive(Args)]
pub(crate) struct Encode {
    /// The files to split, each into a set of its own.
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) shape: Shape,
    /// The folder for the shards, made if need be. Repeat it to deal them out over several.
    #[arg(short, long, default_value = ".", value_name = "DIR")]
    pub(crate) output: Vec<PathBuf>,
    /// Name the shards NAME.NN.swv. [default: the file's name, or stdin]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
    /// The bytes under one checksum, such as 64k. [default: 64k, or 16k past 64 shards]
    #[arg(long, value_parser = size::parse, value_name = "SIZE")]
    pub(crate) block_size: Option<usize>,
    /// Replace files that exist.
    #[arg(short, long)]
    pub(crate) force: bool,
}

#[derive(Args)]
pub(crate) struct Subjects {
    /// Shard files, archives, or folders that hold them.
    #[arg(required = true, value_name = "DIR|FILE")]
    pub(crate) paths: Vec<PathBuf>,
    /// Take only the set or archive with this name, or whose identity starts so.
    #[arg(long, value_name = "ID|NAME")]
    pub(crate) set: Option<OsString>,
    /// Look in subfolders too.
    #[arg(short, long)]
    pub(crate) recursive: bool,
}

#[derive(Args)]
pub(crate) struct Decode {
    /// Shard files, or folders that hold them.
    #[arg(required = true, value_name = "DIR|SHARD")]
    pub(crate) paths: Vec<PathBuf>,
    /// The file to write. [default: the shards' common name]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) restore: Restore,
}

#[derive(Args)]
pub(crate) struct Recover {
    /// The archive.
    pub(crate) archive: PathBuf,
    /// The file to write.
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) restore: Restore,
}

#[derive(Args)]
pub(crate) struct Restore {
    /// Where there are several, the start of the one's identity, or its file's name.
    #[arg(long, value_name = "ID|NAME")]
    pub(crate) set: Option<OsString>,
    /// If some is beyond repair, write the rest, with zeros in the gaps.
    #[arg(long)]
    pub(crate) partial: bool,
    /// Replace the file if it exists.
    #[arg(short, long)]
    pub(crate) force: bool,
}

#[derive(Args)]
pub(crate) struct Repair {
    #[command(flatten)]
    pub(crate) subjects: Subjects,
    /// A folder for new shard files, made if need be. Repeat it to spread the shards over several.
    /// [default: the one with the fewest]
    #[arg(short, long, value_name = "DIR")]
    pub(crate) output: Vec<PathBuf>,
    /// Discard what else a damaged file holds, and replace another set's file that has a missing
    /// shard's name.
    #[arg(short, long)]
    pub(crate) force: bool,
}

#[derive(Args)]
pub(crate) struct Protect {
    /// The file to protect.
    pub(crate) file: PathBuf,
    /// The archive to write.
    #[arg(short, long, value_name = "ARCHIVE")]
    pub(crate) output: PathBuf,
    /// The longest stretch of damage to survive, such as 4MiB. [default: an eighth of the file, from
    /// 4k to 512k]
    #[arg(long, value_parser = size::parse, value_name = "SIZE")]
    pub(crate) burst: Option<usize>,
    /// Replace the archive if it exists.
    #[arg(short, long)]
    pub(crate) force: bool,
}
