//! Rich Text Format, of which only the text is taken.

use encoding_rs::{Encoding, WINDOWS_1252};

use super::{TextFormat, read_document};
use crate::error::{Problem, Result, within};
use crate::{Choices, Song, limits};

pub(super) const FORMAT: TextFormat = TextFormat { recognises: |text| text.trim_start().starts_with("{\\rtf"), read };

/// Groups that are not the body's text.
const UNSEEN: &str = "fonttbl colortbl stylesheet info pict object header headerl headerr headerf footer footerl \
    footerr footerf footnote fldinst listtable listoverridetable revtbl themedata datastore NeXTGraphic";
#[rustfmt::skip]
const CHARACTERS: [(&str, char); 16] = [
    ("par", '\n'), ("line", '\n'), ("row", '\n'), ("cell", '\n'), ("sect", '\n'), ("page", '\n'), ("tab", '\t'),
    ("lquote", '‘'), ("rquote", '’'), ("ldblquote", '“'), ("rdblquote", '”'), ("endash", '–'), ("emdash", '—'),
    ("bullet", '•'), ("emspace", ' '), ("enspace", ' '),
];
/// The code page of each `\fcharset`, beyond Western ones.
const CHARSETS: [(i32, i32); 7] =
    [(77, 10_000), (128, 932), (129, 949), (134, 936), (136, 950), (204, 1251), (238, 1250)];
const MOST_FONTS: usize = 1_000;

/// What a group inherits.
#[derive(Clone, Copy)]
struct State {
    is_unseen: bool,
    is_hidden: bool,
    font: i32,
    /// How many characters follow a `\u` for readers that do not know it.
    fallbacks: usize,
}

struct Reader {
    state: State,
    code_page: &'static Encoding,
    fonts: Vec<(i32, &'static Encoding)>,
    /// Escaped bytes, which wait because a character may take two.
    bytes: Vec<u8>,
    fallbacks_left: usize,
    units: Vec<u16>,
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    read_document(&plain_text(text.trim_start())?, choices)
}

fn plain_text(text: &str) -> Result<String> {
    let state = State { is_unseen: false, is_hidden: false, font: 0, fallbacks: 1 };
    let mut reader = Reader {
        state,
        code_page: WINDOWS_1252,
        fonts: Vec::new(),
        bytes: Vec::new(),
        fallbacks_left: 0,
        units: Vec::new(),
    };
    let (mut outer, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        match first {
            '{' => {
                outer.push(reader.state);
                within(outer.len(), limits::XML_DEPTH, "levels of groups")?;
            }
            '}' => {
                reader.decode_bytes();
                (reader.state, reader.fallbacks_left) = (outer.pop().unwrap_or(state), 0);
                if outer.is_empty() {
                    return Ok(String::from_utf16_lossy(&reader.units));
                }
            }
            '\\' => rest = reader.control(rest),
            '\n' => {}
            // The second byte of a Japanese character may stand unescaped.
            _ if first.is_ascii() => reader.push_byte(first as u8),
            _ => reader.push(first),
        }
        within(reader.units.len() + reader.bytes.len(), limits::TEXT_BYTES, "bytes of lyrics")?;
    }
    Err(Problem::malformed("it is cut short").at(format!("line {}", text.lines().count())))
}

fn code_page(number: i32) -> Option<&'static Encoding> {
    let named =
        [(932, "shift_jis"), (936, "gbk"), (949, "euc-kr"), (950, "big5"), (10_000, "macintosh"), (65_001, "utf-8")];
    let label =
        named.iter().find(|it| it.0 == number).map_or_else(|| format!("windows-{number}"), |it| it.1.to_owned());
    Encoding::for_label(label.as_bytes())
}

impl Reader {
    /// Obeys what follows a backslash, and gives the rest.
    fn control<'a>(&mut self, text: &'a str) -> &'a str {
        let (word, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
        if word.is_empty() {
            return self.symbol(text);
        }
        let sign = usize::from(rest.starts_with('-'));
        let (figure, rest) = rest.split_at(sign + rest[sign..].bytes().take_while(u8::is_ascii_digit).count());
        let figure = figure.parse::<i32>().ok();
        self.decode_bytes();
        match (word, figure) {
            ("u", Some(unit)) => {
                self.units.extend(self.is_shown().then_some(unit as u16));
                self.fallbacks_left = self.state.fallbacks;
            }
            ("uc", Some(count)) => self.state.fallbacks = usize::try_from(count).unwrap_or(0),
            ("f", Some(font)) => self.state.font = font,
            ("v", _) => self.state.is_hidden = figure != Some(0),
            ("plain", _) => self.state.is_hidden = false,
            ("ansicpg", Some(number)) => self.code_page = code_page(number).unwrap_or(WINDOWS_1252),
            ("fcharset", Some(charset)) if self.fonts.len() < MOST_FONTS => {
                let page = CHARSETS.iter().find(|it| it.0 == charset).and_then(|it| code_page(it.1));
                self.fonts.extend(page.or((charset == 0).then_some(WINDOWS_1252)).map(|page| (self.state.font, page)));
            }
            _ => match CHARACTERS.iter().find(|(name, _)| *name == word) {
                Some(&(_, character)) => self.push(character),
                None => self.state.is_unseen |= UNSEEN.split_ascii_whitespace().any(|name| name == word),
            },
        }
        rest.strip_prefix(' ').unwrap_or(rest)
    }

    fn symbol<'a>(&mut self, text: &'a str) -> &'a str {
        let mut characters = text.chars();
        match characters.next() {
            Some('\'') => {
                if let Some(byte) = text.get(1..3).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
                    self.push_byte(byte);
                    return &text[3..];
                }
            }
            Some('*') => {
                self.decode_bytes();
                self.state.is_unseen = true;
            }
            Some('~') => self.push(' '),
            Some('_') => self.push('-'),
            Some(plain @ ('\\' | '{' | '}' | '\n')) => self.push_byte(plain as u8),
            _ => {}
        }
        characters.as_str()
    }

    fn is_shown(&self) -> bool {
        !self.state.is_unseen && !self.state.is_hidden
    }

    fn is_wanted(&mut self) -> bool {
        let is_fallback = self.fallbacks_left > 0;
        self.fallbacks_left -= usize::from(is_fallback);
        self.is_shown() && !is_fallback
    }

    fn push_byte(&mut self, byte: u8) {
        if self.is_wanted() {
            self.bytes.push(byte);
        }
    }

    fn push(&mut self, character: char) {
        self.decode_bytes();
        if self.is_wanted() {
            self.units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
        }
    }

    fn decode_bytes(&mut self) {
        if !self.bytes.is_empty() {
            let page = self.fonts.iter().find(|(font, _)| *font == self.state.font).map_or(self.code_page, |it| it.1);
            self.units.extend(page.decode_without_bom_handling(&self.bytes).0.encode_utf16());
            self.bytes.clear();
        }
    }
}
