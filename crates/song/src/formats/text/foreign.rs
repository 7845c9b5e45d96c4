//! Text that holds no lyrics of a kind that we read. It is refused by name, and never sung.

use super::heading;
use super::sheet::quote;
use crate::error::{Problem, Result};

/// Planning Center styles lyrics with these.
const STYLING_TAGS: [&str; 3] = ["<b>", "<i>", "<u>"];
/// No word is as long, but the hexadecimal of an encrypted file is.
const CIPHER_DIGITS: usize = 256;

pub(super) fn is_markup(text: &str) -> bool {
    let text = text.trim_start();
    let first_row = text.split(['\n', '\r']).next().unwrap_or_default();
    text.strip_prefix('<').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_graphic()))
        && heading::parse(first_row).is_none()
        && !STYLING_TAGS.iter().any(|tag| text.starts_with(tag))
}

pub(super) fn is_json(text: &str) -> bool {
    let after = |bracket| text.trim_start().strip_prefix(bracket).map(str::trim_start);
    let is_whole = || serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    after('{').is_some_and(|rest| rest.starts_with('"'))
        || after('[').is_some_and(|rest| rest.starts_with(['{', '"', '[']) && text.contains("\":") || is_whole())
}

/// The name of the outermost element, without its prefix.
pub(super) fn root_name(text: &str) -> Option<&str> {
    let mut rest = text.trim_start().strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let end = if rest.starts_with("!--") { "-->" } else { ">" };
        rest = rest.split_once(end)?.1.split_once('<')?.1;
    }
    rest.split(|c: char| c.is_whitespace() || matches!(c, '>' | '/')).next()?.rsplit(':').next()
}

pub(in crate::formats) fn unknown_markup(text: &str) -> Problem {
    let kind = match root_name(text).unwrap_or_default() {
        name if name.eq_ignore_ascii_case("html") => "a web page (HTML)".to_owned(),
        "RVPresentationDocument" => "a ProPresenter document".to_owned(),
        name if name.starts_with("score-") => return Problem::unsupported("it is MusicXML; open it as a file"),
        "" => "markup".to_owned(),
        name => format!("markup that begins with the element {}", quote(name)),
    };
    Problem::unsupported(format!("it is {kind}, and holds no MusicXML score or lyrics of a known kind"))
}

pub(super) fn refuse(text: &str) -> Result<()> {
    let is_cipher = |head: &[u8]| head.iter().all(u8::is_ascii_hexdigit) && head.iter().any(u8::is_ascii_digit);
    if is_markup(text) {
        Err(unknown_markup(text))
    } else if is_json(text) {
        Err(Problem::unsupported("it is JSON, but neither a Souffleur song nor a FreeShow show"))
    } else if text.trim_start().as_bytes().get(..CIPHER_DIGITS).is_some_and(is_cipher) {
        Err(Problem::unsupported("it is hexadecimal, as encrypted QRC is; only decrypted QRC is read"))
    } else {
        Ok(())
    }
}
