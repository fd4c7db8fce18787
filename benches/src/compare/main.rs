//! Prints shardweave's speed beside its peers', as Markdown. See `docs/performance.md`.

mod case;
mod cases;
mod checksums;
mod circ;
mod circ_peers;
mod classic;
mod contenders;
mod correction;
mod correction_peers;
mod duel;
mod instructions;
mod machine;
mod manners;
mod measure;
mod partial;
mod patterns;
mod ring;
mod routes;
mod setup;
mod table;
mod threads;
mod timing;
mod vectored;
mod wide;
mod worth;

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;

use case::Case;
use clap::{Parser, ValueEnum};
use contenders::Libraries;
use measure::{Field, NAMES};
use shardweave::Backend;
use shardweave_peers::c_library::CLibrary;
use shardweave_peers::isal::Isal;

/// Measures shardweave beside its peers, in GB/s of data shards.
#[derive(Parser)]
#[command(args_override_self = true)]
struct Arguments {
    /// Which tables to print.
    #[arg(default_value = "headline")]
    suites: Vec<Suite>,
    /// Only the cases whose name contains this.
    #[arg(long, default_value = "")]
    filter: String,
    /// Turns that each contender takes.
    #[arg(long, default_value_t = 31, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Only check the outputs, as quickly as can be. The figures then mean nothing.
    #[arg(long)]
    check: bool,
    /// Skip every peer but ISA-L.
    #[arg(long)]
    isal_only: bool,
    /// Hold ISA-L to AVX2, to go with SHARDWEAVE_BACKEND=avx2 on a CPU that has more.
    #[arg(long)]
    isal_avx2: bool,
    /// In `routes`, print every route and not only those that beat the chosen one.
    #[arg(long)]
    verbose: bool,
    /// Be the child process of `instructions`.
    #[arg(long, hide = true)]
    count_row: Option<usize>,
    /// Be the child process of `setup`.
    #[arg(long, hide = true)]
    first_codec: Option<usize>,
    /// Leave out the lines about the machine, as when adding to a file of results.
    #[arg(long)]
    no_preamble: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    /// The main cases.
    Headline,
    /// The shapes that generated code is for, beside tape-reed-solomon too.
    Generated,
    /// Every matrix at the common shapes.
    Matrices,
    /// Shards from 256 B to 16 MiB.
    Sizes,
    /// Packets, on a grid of shapes, from Rust and from C.
    Small,
    /// Stripes that are not in the cache.
    Cold,
    /// Parity and checksums in one pass, the checked read, and signatures.
    Checksums,
    /// Every manner of touching memory, cold and cached, and the best for this CPU.
    Manners,
    /// Updating parity for a change to one shard.
    Partial,
    /// A new pattern of losses on every call.
    Patterns,
    /// Every route against the one that the cost model chooses.
    Routes,
    /// How much each kind of route gains over the next best.
    Worth,
    /// The instructions that small calls take. It needs valgrind, and fails past a limit.
    Instructions,
    /// The time that making a codec takes.
    Setup,
    /// Awkward layouts, lengths and shapes.
    Cliffs,
    /// Two threads against one.
    Threads,
    /// Shards in pieces, against the same shards whole.
    Vectored,
    /// Wide stripes in each format, beside reed-solomon-simd and leopard-codec.
    Wide,
    /// Finding wrong bytes, in stripes and in codewords.
    Correction,
    /// Cross-interleaving, for storage and for the Compact Disc.
    Circ,
    /// libshardweave_isal, through ISA-L's interface.
    DropIn,
    /// SECDED, and the flash BCH beside the Linux kernel's.
    Classic,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    if let Some(row) = arguments.first_codec {
        setup::time_first(row);
        return Ok(());
    }
    timing::ONLY_CHECKS.store(arguments.check, Relaxed);
    let rounds = if arguments.check { 1 } else { usize::from(arguments.rounds) };
    let backend = Backend::detect()?;
    let isal = match arguments.isal_avx2 {
        true => Isal::avx2().ok_or("this CPU has no AVX2")?,
        false => Isal::best(),
    };
    let libraries = Libraries { isal, drop_in: Isal::drop_in()?, c: CLibrary::load()? };
    if let Some(row) = arguments.count_row {
        instructions::run_row(row, libraries);
        return Ok(());
    }
    if !arguments.no_preamble {
        let [commit, compiler] = machine::build();
        println!(
            "- CPU: {}\n- Backend: `{backend}`\n- Commit: {commit}\n- Compiler: {compiler}",
            machine::cpu()
        );
    }
    // Its headings keep the rows of a restricted run apart from the usual ones.
    let mut conditions = String::new();
    if Backend::available().next().is_some_and(|best| best.name() != backend.name()) {
        conditions += &format!(", on `{backend}`");
    }
    if std::env::var_os("SHARDWEAVE_JIT").is_some() && !backend.allows_jit() {
        conditions += ", static";
    }

    let filter = arguments.filter.as_str();
    let stripes = |cases: Vec<Case>, contenders: usize, memory_limit: bool| {
        let field =
            Field { contenders: if arguments.isal_only { 2 } else { contenders }, memory_limit };
        table::print_head(field);
        for case in cases.into_iter().filter(|case| case.to_string().contains(filter)) {
            table::print_row(field, &measure::measure(case, libraries, field, rounds));
        }
    };
    let duels = || duel::Table::start(rounds, filter);
    for suite in arguments.suites {
        let name = suite.to_possible_value().ok_or("a suite has no name")?;
        println!("\n## {}{conditions}\n", name.get_name());
        println!("GB/s of data; ISA-L 2.32 on {}; median of {rounds} rounds\n", isal.name());
        match suite {
            Suite::Headline => stripes(cases::headline(), NAMES.len(), true),
            Suite::Generated => stripes(cases::generated(), 3, false),
            Suite::Matrices => stripes(cases::matrices(), 2, false),
            Suite::Sizes => stripes(cases::sizes(), 2, false),
            Suite::Small => stripes(cases::small(), 2, false),
            Suite::Cold => stripes(cases::cold(), 2, true),
            Suite::Cliffs => stripes(cases::cliffs(), 2, false),
            Suite::DropIn => stripes(cases::drop_in(), 2, false),
            Suite::Checksums => checksums::report(&duels(), isal),
            Suite::Manners => manners::report(backend, isal, rounds),
            Suite::Partial => partial::report(&duels(), libraries),
            Suite::Patterns => patterns::report(&duels()),
            Suite::Routes => routes::report(isal, rounds, filter, arguments.verbose),
            Suite::Worth => worth::report(rounds, filter),
            Suite::Instructions => instructions::report()?,
            Suite::Setup => setup::report(rounds)?,
            Suite::Threads => threads::report(&duels()),
            Suite::Vectored => vectored::report(&duels()),
            Suite::Wide => wide::report(&duels()),
            Suite::Correction => correction_peers::report(&duels()),
            Suite::Circ => circ_peers::report(&duels(), isal),
            Suite::Classic => classic::report(&duels()),
        }
    }
    Ok(())
}
