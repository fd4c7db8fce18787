//! Usage: `check-released CURRENT LIST [--add]`
//!
//! Fails unless every item in the list is still in `CURRENT`, which is rustdoc's JSON for a crate or a C
//! header. `--add` then adds the new items to the list. `scripts/test-released` runs it.

use std::collections::BTreeSet;
use std::error::Error;
use std::process::ExitCode;
use std::{env, fs};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments = Vec::from_iter(env::args().skip(1));
    let [current, list, options @ ..] = &arguments[..] else {
        return Err("usage: check-released CURRENT LIST [--add]".into());
    };
    let items = match current.ends_with(".h") {
        true => declarations(&fs::read_to_string(current)?),
        false => rust_items(current)?,
    };
    let released = fs::read_to_string(list)?;
    let gone = Vec::from_iter(released.lines().filter(|&item| !items.contains(item)));
    if !gone.is_empty() {
        eprintln!("{list}: released, but now changed or gone:\n{}", gone.join("\n"));
        return Ok(ExitCode::FAILURE);
    }
    let count = released.lines().count();
    println!("{list}: all {count} items are there, and {} new ones", items.len() - count);
    if options == ["--add"] {
        fs::write(list, String::from_iter(items.iter().flat_map(|item| [item, "\n"])))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// With the auto traits that a program can depend on, and each trait's methods on one line: another
/// would break those who implement it.
fn rust_items(json: &str) -> Result<BTreeSet<String>, Box<dyn Error>> {
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    let is_stable = |item: &String| !item.contains("Freeze") && !item.contains("UnsafeUnpin");
    let mut items: BTreeSet<_> = api.items().map(ToString::to_string).filter(is_stable).collect();
    for parent in api.items().filter(|item| item.to_string().starts_with("pub trait ")) {
        let members = api.items().filter(|item| item.parent_id() == Some(parent.id()));
        let count = members.filter(|item| item.to_string().starts_with("pub fn ")).count();
        items.insert(format!("{parent} has {count} methods"));
    }
    Ok(items)
}

/// Each constant, type and function on one line, without comments.
fn declarations(header: &str) -> BTreeSet<String> {
    let code =
        String::from_iter(header.split("/*").map(|part| part.rsplit("*/").next().unwrap_or("")));
    let (mut items, mut item) = (BTreeSet::new(), Vec::new());
    for line in code.lines() {
        if line.starts_with("#define") && !line.contains("VERSION_NUMBER") {
            items.insert(line.to_owned());
        } else if !line.starts_with('#')
            && !line.starts_with("extern")
            && line.contains(char::is_alphabetic)
            && !line.contains("//")
        {
            item.extend(line.split_whitespace());
            let text = item.join(" ");
            if text.ends_with(';') && text.contains('{') == text.contains('}') {
                items.insert(text);
                item.clear();
            }
        }
    }
    items
}
