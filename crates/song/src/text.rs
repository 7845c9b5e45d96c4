//! Bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use crate::{Choices, Encoding, Guess, Topic};

/// How much of a file its encoding is told by.
const SAMPLE_BYTES: usize = 1 << 16;
/// Western text read as Japanese gives kanji and half-width kana, but next to no full-width kana.
const CONVINCING_KANA: usize = 4;

pub(crate) struct Decoded<'a> {
    /// As [`normalise`] leaves it.
    pub(crate) text: Cow<'a, str>,
    pub(crate) guess: Option<Guess>,
}

impl Encoding {
    pub const ALL: [Self; 6] =
        [Self::Utf8, Self::Utf16Le, Self::Utf16Be, Self::Windows1252, Self::ShiftJis, Self::EucJp];

    pub fn name(self) -> &'static str {
        ["UTF-8", "UTF-16LE", "UTF-16BE", "Windows-1252", "Shift-JIS", "EUC-JP"][self as usize]
    }

    /// Takes a [`name`](Self::name) in any case and with any hyphens, or a usual alias such as `latin1` or `cp932`.
    pub fn from_name(name: &str) -> Option<Self> {
        let bare = |name: &str| name.trim().replace(['-', '_', ' '], "").to_ascii_lowercase();
        let wanted = bare(name);
        let aliased = encoding_rs::Encoding::for_label(if wanted == "cp932" { b"sjis" } else { name.as_bytes() });
        Self::ALL.into_iter().find(|known| bare(known.name()) == wanted || Some(known.codec()) == aliased)
    }

    /// Line endings and accents stay as they are. What is not valid becomes U+FFFD.
    pub(crate) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        self.codec().decode_with_bom_removal(bytes).0
    }

    fn codec(self) -> &'static encoding_rs::Encoding {
        use encoding_rs::{EUC_JP, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
        [UTF_8, UTF_16LE, UTF_16BE, WINDOWS_1252, SHIFT_JIS, EUC_JP][self as usize]
    }
}

/// `declared` is the encoding that the file names, if it names one.
pub(crate) fn decode<'a>(bytes: &'a [u8], choices: &Choices, declared: Option<&str>) -> Decoded<'a> {
    let (encoding, mut guess) = detect(bytes, choices, declared);
    let (text, has_faults) = encoding.codec().decode_with_bom_removal(bytes);
    let text = normalise(text);
    if has_faults {
        let (name, line) = (encoding.name(), first_faulty_line(&text));
        guess =
            Some(Guess::new(Topic::Encoding, format!("The text was read as {name}, but line {line} is not {name}.")));
    }
    Decoded { text, guess }
}

/// From 1: the line of the first byte that could not be decoded.
pub(crate) fn first_faulty_line(text: &str) -> usize {
    1 + text.chars().take_while(|&c| c != '\u{FFFD}').filter(|&c| c == '\n').count()
}

/// Decodes a file that is no song as a song's text is decoded. The guess says what was uncertain.
pub fn decode_text(bytes: &[u8]) -> (Cow<'_, str>, Option<Guess>) {
    let Decoded { text, guess } = decode(bytes, &Choices::default(), None);
    (text, guess)
}

/// For text whose encoding nobody is asked about.
pub(crate) fn decode_unaided(bytes: &[u8]) -> Cow<'_, str> {
    detect(bytes, &Choices::default(), None).0.decode(bytes)
}

/// Goes by the user's choice, a byte order mark, the pattern of UTF-16 or UTF-8, the declaration, and last by
/// statistics. A declaration comes late because it stays as it was when an editor saves in another encoding.
pub(crate) fn detect(bytes: &[u8], choices: &Choices, declared: Option<&str>) -> (Encoding, Option<Guess>) {
    let marked = encoding_rs::Encoding::for_bom(bytes).and_then(|(codec, _)| Encoding::from_name(codec.name()));
    if let Some(encoding) = choices.encoding.or(marked).or_else(|| unmarked_utf16(bytes)) {
        return (encoding, None);
    }
    if is_mostly_utf8(bytes) {
        return (Encoding::Utf8, None);
    }
    let (likeliest, guess) = likeliest_legacy(bytes);
    match declared.and_then(Encoding::from_name) {
        Some(Encoding::Windows1252) if guess.is_some() => (Encoding::Windows1252, None),
        Some(named @ (Encoding::ShiftJis | Encoding::EucJp)) if guess.is_some() && kana(bytes, named).is_some() => {
            (named, None)
        }
        _ => (likeliest, guess),
    }
}

/// Ends every line with LF, composes accents, and drops a byte order mark.
pub(crate) fn normalise(mut text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\r') {
        // A file that was converted to CRLF twice has CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if text.contains('\u{FEFF}') {
        text = text.replace('\u{FEFF}', "").into();
    }
    if !text.is_ascii() && is_nfc_quick(text.chars()) != IsNormalized::Yes {
        text = text.nfc().collect::<String>().into();
    }
    text
}

/// A name on one line, with single spaces.
pub(crate) fn one_line(text: &str) -> String {
    text.split(|c: char| c.is_whitespace() || c == '\0').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn unmarked_utf16(bytes: &[u8]) -> Option<Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let (units, _) = sample.as_chunks::<2>();
    let usual = |unit: fn([u8; 2]) -> u16| {
        units.iter().filter(|&&pair| matches!(unit(pair), 9..=13 | 0x20..=0xFF | 0x3000..=0x30FF)).count()
    };
    let (little, big) = (usual(u16::from_le_bytes), usual(u16::from_be_bytes));
    // Other encodings have zeros only as padding at the end.
    let has_inner_zero = sample.iter().rev().skip_while(|&&byte| byte == 0).any(|&byte| byte == 0);
    let is_utf16 = if has_inner_zero {
        4 * little.max(big) > units.len()
    } else {
        sample.contains(&0) && 3 * little.max(big) > 2 * units.len()
    };
    // Digits look like kana in UTF-16, but its line ends have a zero beside them.
    let line_end_bytes = sample.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count();
    let line_ends = units.iter().filter(|pair| matches!(pair, [0, b'\n' | b'\r'] | [b'\n' | b'\r', 0])).count();
    let encoding = if little >= big { Encoding::Utf16Le } else { Encoding::Utf16Be };
    (is_utf16 && line_end_bytes <= 4 * line_ends + 2).then_some(encoding)
}

/// A few stray bytes, or a cut in the last character, do not turn every other accent into nonsense.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok() || {
        let (mut sound, mut faulty) = (0, 0);
        for chunk in from_first_non_ascii(bytes).utf8_chunks() {
            sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            faulty += usize::from(!chunk.invalid().is_empty());
        }
        sound >= 4 * faulty
    }
}

/// With a little of what comes before, since the letters around an accent tell its language.
fn from_first_non_ascii(bytes: &[u8]) -> &[u8] {
    let rest = &bytes[encoding_rs::Encoding::ascii_valid_up_to(bytes).saturating_sub(16)..];
    &rest[..rest.len().min(SAMPLE_BYTES)]
}

/// How many full-width kana the bytes give. `None` if they are not valid in `encoding`.
fn kana(bytes: &[u8], encoding: Encoding) -> Option<usize> {
    let text = encoding.decode(from_first_non_ascii(bytes));
    let is_valid = !text.trim_end_matches('\u{FFFD}').contains(|c| matches!(c, '\u{E000}'..='\u{F8FF}' | '\u{FFFD}'));
    is_valid.then(|| text.chars().filter(|c| matches!(c, 'ぁ'..='ヺ')).count())
}

fn likeliest_legacy(bytes: &[u8]) -> (Encoding, Option<Guess>) {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(from_first_non_ascii(bytes), false);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let japanese = [Encoding::EucJp, Encoding::ShiftJis].map(|encoding| Some((kana(bytes, encoding)?, encoding)));
    let japanese = japanese.into_iter().flatten().max_by_key(|&(kana, encoding)| (kana, encoding.codec() == detected));
    let (encoding, is_sure) = match japanese {
        Some((kana, encoding)) if kana > 1 || encoding.codec() == detected => (encoding, kana >= CONVINCING_KANA),
        _ => {
            // Western words have their accents one or two at a time, and Japanese has long runs of such bytes.
            let has_runs = from_first_non_ascii(bytes).windows(2).any(|pair| pair.iter().all(|byte| !byte.is_ascii()));
            (Encoding::Windows1252, detected == encoding_rs::WINDOWS_1252 && !(has_runs && japanese.is_some()))
        }
    };
    let guess = (!is_sure).then(|| {
        let line = 1 + bytes.iter().take_while(|byte| byte.is_ascii()).filter(|&&byte| byte == b'\n').count();
        let advice = match Encoding::from_name(detected.name()) {
            Some(_) => "choose another encoding".to_owned(),
            None => format!("it may be {}: choose another encoding, or save it as UTF-8", detected.name()),
        };
        Guess::new(
            Topic::Encoding,
            format!("The text was read as {}; if line {line} looks wrong, {advice}.", encoding.name()),
        )
    });
    (encoding, guess)
}
