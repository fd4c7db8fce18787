//! cbindgen writes all constants, then all types, then all functions. This puts them by topic instead.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

/// Each with its source files, whose items keep their order.
const SECTIONS: [(&str, &[&str]); 16] = [
    ("Stripes", &["rs", "rs_code", "matrix"]),
    ("Statuses and errors", &["status", "last_error"]),
    ("Finding wrong bytes", &["rs_correct"]),
    ("Rebuild plans", &["plan"]),
    ("Checksums and signatures", &["checksum_write", "checksum_read", "signature"]),
    ("Reports of damage", &["report"]),
    ("Shards in pieces, and shards that arrive one by one", &["vectored", "progressive"]),
    ("Threads", &["pool"]),
    (
        "Shard files and archives",
        &["files/callbacks", "files/shards", "files/archive", "files/outcome"],
    ),
    ("Wide stripes", &["wide", "wide_plan", "wide_workspace"]),
    ("Backends, versions and field arithmetic", &["backend", "version", "gf"]),
    ("Codewords", &["codeword"]),
    ("Cross-interleaved Reed-Solomon (CIRC) for storage", &["circ", "circ_stream"]),
    ("The Compact Disc's CIRC", &["cd"]),
    ("Single-error correction, double-error detection (SECDED), for memory", &["secded"]),
    ("Bose-Chaudhuri-Hocquenghem (BCH) codes, for flash", &["bch"]),
];

const START: &str = "#ifndef SHARDWEAVE_H\n#define SHARDWEAVE_H\n\n#include <stdbool.h>\n\
    #include <stddef.h>\n#include <stdint.h>\n\n#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n\
    struct iovec;\n";
const END: &str = "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n";

pub(crate) fn header(generated: &str, sources: &Path) -> String {
    let (conventions, body) = generated.split_once("*/\n").unwrap();
    let blocks = body.split("\n\n").map(str::trim).filter(|block| !block.is_empty());
    let mut items: HashMap<&str, &str> = blocks.map(|block| (name_of(block), block)).collect();
    let mut header = format!("{conventions} *\n * Contents:\n").replace("  *\n", " *\n");
    SECTIONS.iter().for_each(|(title, _)| header += &format!(" * - {title}\n"));
    header += &format!(" */\n\n{START}");
    for (title, files) in SECTIONS {
        header += &format!("\n/* {:=<94} */\n", format!("==== {title} "));
        for file in files {
            let source = fs::read_to_string(sources.join(file).with_extension("rs")).unwrap();
            let public = source.lines().filter(|line| line.starts_with("pub "));
            public.filter_map(first_name).for_each(|name| emit(name, &mut items, &mut header));
        }
    }
    assert!(items.is_empty(), "in no section: {:?}", items.keys());
    header + END
}

/// Writes an item once, after the types that it uses.
fn emit(name: &str, items: &mut HashMap<&str, &str>, header: &mut String) {
    let Some(block) = items.remove(name) else { return };
    for used in code(block).flat_map(names) {
        emit(used, items, header);
    }
    *header += &format!("\n{}\n", tidy(block));
}

fn code(block: &str) -> impl Iterator<Item = &str> {
    block.lines().filter(|line| !line.trim_start().starts_with(['/', '*']))
}

fn names(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with("shardweave_") || word.starts_with("SHARDWEAVE_"))
}

fn first_name(line: &str) -> Option<&str> {
    names(line).next()
}

/// A type's name ends it, and that of a function or a pointer to one comes just before its arguments.
fn name_of(block: &str) -> &str {
    let first = code(block).next().unwrap();
    if let Some((_, pointer)) = first.strip_prefix("typedef").and_then(|rest| rest.split_once("(*"))
    {
        return first_name(pointer).unwrap();
    }
    let line = if first.starts_with("typedef") { code(block).last().unwrap() } else { first };
    names(line.split('(').next().unwrap()).last().unwrap()
}

/// Replaces rustdoc's heading, and puts a comment of one line on one line.
fn tidy(block: &str) -> String {
    let block = block.replace(" * # Safety\n *\n * As ", " * Requires the same as ");
    let block = block.replace(" * # Safety\n *\n * ", " * Requires: ");
    let (mut tidied, mut lines) = (Vec::new(), &Vec::from_iter(block.lines())[..]);
    while let [first, rest @ ..] = lines {
        lines = match rest {
            [text, last, rest @ ..] if first.trim() == "/**" && last.trim() == "*/" => {
                tidied.push(format!("{first}{} */", &text.trim()[1..]));
                rest
            }
            _ => {
                tidied.push((*first).to_owned());
                rest
            }
        };
    }
    tidied.join("\n")
}
