//! Keeps names from steering a terminal.

use std::fmt::Write;

/// Control characters, and those that break a line or reorder it.
fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(crate) fn has_unsafe(text: &str) -> bool {
    text.chars().any(is_unsafe)
}

/// In the form that JSON has for them, so it serves a line of JSON as well as one of text.
pub(crate) fn escape(line: &str) -> String {
    let mut escaped = String::with_capacity(line.len());
    for c in line.chars() {
        if is_unsafe(c) {
            _ = write!(escaped, "\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}
