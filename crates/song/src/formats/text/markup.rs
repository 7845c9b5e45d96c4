//! Tags and entities in text that is not XML.

use super::sheet::MarkedLine;
use super::timed::clock_s;

/// An unclosed bracket is given up on after this many bytes, which keeps the time linear.
const TAG_BYTES: usize = 200;
const ENTITY_BYTES: usize = 10;
const TAGS: [&str; 17] =
    ["b", "i", "u", "s", "c", "v", "font", "lang", "ruby", "rt", "span", "img", "big", "small", "sub", "sup", "tt"];

pub(super) fn without_tags(text: &str) -> String {
    parse(text).text
}

/// Drops styling tags and ruby text, resolves entities, and keeps times such as `<00:12.50>` as marks.
pub(super) fn parse(text: &str) -> MarkedLine {
    let (mut line, mut rest, mut in_ruby_text) = (MarkedLine::default(), text, false);
    while let Some(first) = rest.chars().next() {
        let enclosed = |close: u8, most: usize| {
            let end = rest
                .bytes()
                .skip(1)
                .take(most)
                .take_while(|&byte| byte != first as u8)
                .position(|byte| byte == close)?;
            Some(&rest[1..=end])
        };
        let inside = match first {
            '<' => enclosed(b'>', TAG_BYTES),
            '[' => enclosed(b']', TAG_BYTES),
            '{' => enclosed(b'}', TAG_BYTES),
            '&' => enclosed(b';', ENTITY_BYTES),
            _ => None,
        };
        let mut taken = inside.map_or(0, |inside| inside.len() + 2);
        let time_s = inside.filter(|_| matches!(first, '<' | '[')).and_then(clock_s);
        match (first, inside, time_s) {
            (.., Some(time_s)) => line.times_s.push((line.text.len(), time_s)),
            ('<', Some(tag), _) if is_tag(tag) => in_ruby_text = tag == "rt",
            // SubRip borrows "{\an8}" from another format.
            ('{', Some(code), _) if code.starts_with('\\') => {}
            ('&', Some(name), _) if entity(name).is_some() => {
                line.text.extend(entity(name).filter(|c| !is_direction(*c)))
            }
            _ => {
                line.text.extend((!in_ruby_text).then_some(first));
                taken = first.len_utf8();
            }
        }
        rest = &rest[taken..];
    }
    line
}

fn is_tag(tag: &str) -> bool {
    let name = tag.trim_start_matches('/').split([' ', '.', '/']).next().unwrap_or_default();
    TAGS.iter().any(|known| known.eq_ignore_ascii_case(name))
}

fn is_direction(character: char) -> bool {
    matches!(character, '\u{200E}' | '\u{200F}')
}

fn entity(name: &str) -> Option<char> {
    #[rustfmt::skip]
    const NAMED: [(&str, char); 14] = [
        ("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\''), ("nbsp", ' '), ("lrm", '\u{200E}'),
        ("rlm", '\u{200F}'), ("lsquo", '‘'), ("rsquo", '’'), ("ldquo", '“'), ("rdquo", '”'), ("hellip", '…'),
        ("mdash", '—'),
    ];
    let Some(number) = name.strip_prefix('#') else {
        return NAMED.iter().find(|(known, _)| *known == name).map(|&(_, character)| character);
    };
    let code = number.strip_prefix(['x', 'X']).map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16));
    char::from_u32(code.ok()?).map(|character| if character.is_control() { ' ' } else { character })
}
