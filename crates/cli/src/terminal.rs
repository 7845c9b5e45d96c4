//! Everything that reaches the terminal goes through here.

use std::io::{self, Write};

use crate::failure::{Failure, Outcome};

/// Whether a terminal would obey `character` and not show it: controls, and marks that reorder or break a line.
pub(crate) fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text from a file or a file's name, with each such character spelt out.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_command(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// JSON escapes only the controls below a space, and a terminal obeys others too.
pub(crate) fn printable_json(value: &serde_json::Value) -> String {
    let escape = |c: char| if c != '\n' && is_command(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    format!("{value:#}\n").chars().map(escape).collect()
}

pub(crate) fn print(text: &str) -> Outcome {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    written.map_err(|cause| Failure::Output { target: "standard output".to_owned(), cause })
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn print_aside(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn warn(message: &str) {
    print_aside(&format!("warning: {}\n", printable(message)));
}

/// Minutes and seconds.
pub(crate) fn clock(time_s: f64) -> String {
    format!("{}:{:02}", time_s as u64 / 60, time_s as u64 % 60)
}
