//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use shardweave::Matrix;

use crate::size;

/// Protects files against lost disks and damaged bytes.
#[derive(Parser)]
#[command(name = "shardweave", version, after_help = AFTER_HELP)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Print the result as one JSON object.
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Do not wait until the output is on the disk. A power cut may then lose it.
    #[arg(long, global = true)]
    pub(crate) no_sync: bool,
}

/// The options that every command has.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) json: bool,
    pub(crate) sync: bool,
}

const AFTER_HELP: &str = "\
To survive lost disks, split a file into shard files. These fourteen are a set, and any ten will do:
  shardweave encode photo.jpg -o shards
  shardweave decode shards -o photo-again.jpg

To survive bad sectors on one disk, wrap a file in an archive, which is about a quarter larger:
  shardweave protect photo.jpg
  shardweave recover photo.jpg.swa -o photo-again.jpg

A file named - is standard input or output.
Exit codes: 0 fine, 1 damaged but repairable, 2 wrong usage, 3 beyond repair, 4 I/O error.";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Split each file into a set of K+M shard files, of which any K give it back.
    Encode(Encode),
    /// Get a file back from its shard files.
    Decode(Decode),
    /// Check shard files and archives, and say what is damaged and how much more may be lost.
    Verify(Subjects),
    /// Mend damaged shard files and archives, and make missing shard files again.
    Repair(Repair),
    /// Wrap each file in an archive that survives scratches and bad sectors.
    Protect(Protect),
    /// Get a file back from an archive.
    Recover(Recover),
    /// Show how shard files and archives were made, without checking them.
    Info(Subjects),
    /// Measure the coding speed of one core, and show which instructions it uses.
    Bench(Shape),
}

impl Command {
    /// Where it writes a file's content or an archive, which may be standard output.
    pub(crate) fn content_output(&self) -> Option<&Path> {
        match self {
            Self::Decode(Decode { output, .. }) | Self::Protect(Protect { output, .. }) => {
                output.as_deref()
            }
            Self::Recover(Recover { output, .. }) => Some(output),
            _ => None,
        }
    }
}

pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(Args)]
pub(crate) struct Shape {
    /// The number of pieces that the file is cut into.
    #[arg(short = 'k', long = "data", default_value_t = 10, value_name = "K")]
    pub(crate) data_shards: usize,
    /// The number of extra shards, and so how many may be lost.
    #[arg(short = 'm', long = "parity", default_value_t = 4, value_name = "M")]
    pub(crate) parity_shards: usize,
    /// How the extra shards are computed. The default is the fastest. The others have other libraries'
    /// arithmetic, but the files are still shardweave's.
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
    /// The folder for the shards, which is made if it is missing. Repeat this option to spread them evenly
    /// over several disks.
    #[arg(short, long, default_value = ".", value_name = "DIR")]
    pub(crate) output: Vec<PathBuf>,
    /// Name the shards NAME.NN.swv. [default: the file's name, or stdin]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
    /// How many bytes each checksum covers. [default: 64k, or 16k
    /// with more than 64 shards]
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
    /// Take only one set of shards or archive: give its name, or the start of the ID that `info` shows.
    #[arg(long, value_name = "ID|NAME")]
    pub(crate) set: Option<OsString>,
    /// Look in subfolders too.
    #[arg(short, long)]
    pub(crate) recursive: bool,
    /// Pass over the files and folders whose paths end in this, where * and ? are wildcards: '*.tmp', or
    /// 'home/*/.cache'. It may be repeated.
    #[arg(long, value_name = "PATTERN")]
    pub(crate) exclude: Vec<OsString>,
}

#[derive(Args)]
pub(crate) struct Decode {
    /// Shard files, or folders that hold them.
    #[arg(required = true, value_name = "DIR|SHARD")]
    pub(crate) paths: Vec<PathBuf>,
    /// The file to write. [default: NAME, for shards named NAME.NN.swv]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) restore: Restore,
}

#[derive(Args)]
pub(crate) struct Recover {
    /// The archive to read.
    pub(crate) archive: PathBuf,
    /// The file to write.
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) restore: Restore,
}

#[derive(Args)]
pub(crate) struct Restore {
    /// If there are several sets or archives, choose one: give its name, or the start of its ID.
    #[arg(long, value_name = "ID|NAME")]
    pub(crate) set: Option<OsString>,
    /// If part of the file cannot be recovered, write the rest, with zeros in the gaps.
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
    /// A folder for new shard files, which is made if it is missing. Repeat this option to spread them
    /// over several. With --recursive, each set gets the same subfolder in it as it has now. [default: whichever of
    /// the set's folders has the fewest shards]
    #[arg(short, long, value_name = "DIR")]
    pub(crate) output: Vec<PathBuf>,
    /// Repair even if that discards other data inside a damaged file, such as another archive. Also rename a
    /// stray shard of another set that has the name of a missing one.
    #[arg(short, long)]
    pub(crate) force: bool,
}

#[derive(Args)]
pub(crate) struct Protect {
    /// The files to protect, each in an archive of its own.
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The archive to write, or a folder for the archives. [default: FILE.swa]
    #[arg(short, long, value_name = "ARCHIVE|DIR")]
    pub(crate) output: Option<PathBuf>,
    /// How much larger than the file the archive may be, from 3% to 100%. Less survives less scattered damage, and
    /// takes more memory. [default: about 25%]
    #[arg(long, value_parser = size::parse_overhead, value_name = "PERCENT")]
    pub(crate) overhead: Option<f64>,
    /// The longest stretch of damage to survive, such as 4MiB, and at most 128MiB. [default: an eighth
    /// of the file, or up to a third of what --overhead adds, from 4k to 512k]
    #[arg(long, value_parser = size::parse, value_name = "SIZE")]
    pub(crate) burst: Option<usize>,
    /// Replace the archive if it exists.
    #[arg(short, long)]
    pub(crate) force: bool,
}
