//! What a font's codes stand for, and how wide they are.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Encoding, Object};
use unicode_normalization::UnicodeNormalization;

use super::problem;
use crate::error::Result;

/// Far more than the map of a whole Chinese font takes.
const MAP_BYTES: usize = 1 << 20;
/// Widths are in thousandths of the font's size.
const UNITS_PER_EM: f32 = 1_000.0;
const NOTATION_FONTS: [&str; 9] =
    ["opus", "maestro", "bravura", "leland", "emmentaler", "petrucci", "mscore", "sonata", "helsinki"];

pub(super) struct Font<'a> {
    /// `None` where the file does not say.
    encoding: Option<Encoding<'a>>,
    pub(super) code_bytes: usize,
    /// By the first code of a run: its last code, and their width.
    widths: BTreeMap<u32, (u32, f32)>,
    default_width: Option<f32>,
    em_per_unit: f32,
    /// It draws notes and clefs.
    pub(super) is_notation: bool,
}

impl<'a> Font<'a> {
    pub(super) fn read(font: &'a Dictionary, document: &'a Document) -> Result<Self> {
        let get = |owner: &'a Dictionary, key: &str| owner.get_deref(key.as_bytes(), document).ok();
        let direct = |object: &'a Object| document.dereference(object).map_or(object, |(_, object)| object);
        let list = |owner, key| get(owner, key).and_then(|it| it.as_array().ok()).into_iter().flatten().map(direct);
        let name =
            |key| get(font, key).and_then(|it| it.as_name().ok()).map(String::from_utf8_lossy).unwrap_or_default();
        let number = |object: &Object| object.as_float().ok();
        let descendant = list(font, "DescendantFonts").next().and_then(|it| it.as_dict().ok());
        let mut widths = BTreeMap::new();
        let mut add_list = |first: f32, list: &mut dyn Iterator<Item = &'a Object>| {
            let codes = first as u32..=u32::from(u16::MAX);
            widths.extend(codes.zip(list).filter_map(|(code, width)| Some((code, (code, number(width)?)))));
        };
        add_list(get(font, "FirstChar").and_then(number).unwrap_or(0.0), &mut list(font, "Widths"));
        let mut entries = descendant.into_iter().flat_map(|it| list(it, "W")).take(usize::from(u16::MAX));
        let (mut runs, mut codes_left) = (Vec::new(), usize::from(u16::MAX));
        while let (Some(first), Some(second)) = (entries.next().and_then(number), entries.next()) {
            match second.as_array() {
                Ok(each) => {
                    add_list(first, &mut each.iter().map(direct).take(codes_left));
                    codes_left = codes_left.saturating_sub(each.len());
                }
                Err(_) => runs.extend(number(second).zip(entries.next().and_then(number)).map(|run| (first, run))),
            }
        }
        widths.extend(runs.into_iter().map(|(first, (last, width))| (first as u32, (last as u32, width))));
        let family = name("BaseFont").to_lowercase();
        let is_unmapped = name("Encoding").starts_with("Identity") && !font.has(b"ToUnicode");
        let encoding = match font.get_font_encoding_with_limit(document, MAP_BYTES) {
            Err(error @ lopdf::Error::Decompress(_)) => return Err(problem(error)),
            encoding => encoding.ok().filter(|_| !is_unmapped),
        };
        let default_width = match descendant {
            Some(descendant) => get(descendant, "DW").and_then(number).or(Some(UNITS_PER_EM)),
            None => family.contains("courier").then_some(0.6 * UNITS_PER_EM),
        };
        Ok(Self {
            encoding,
            code_bytes: 1 + usize::from(descendant.is_some()),
            widths,
            default_width,
            em_per_unit: list(font, "FontMatrix").next().and_then(number).unwrap_or(1.0 / UNITS_PER_EM),
            is_notation: NOTATION_FONTS.iter().any(|it| family.contains(it))
                && !["text", "chord"].iter().any(|kind| family.contains(kind)),
        })
    }

    /// With ligatures spelt out.
    pub(super) fn text(&self, code: &[u8]) -> Option<String> {
        let text = self.encoding.as_ref()?.bytes_to_string(code).ok().filter(|text| !text.contains('\u{FFFD}'))?;
        let text = if text.contains(|c| matches!(c, 'ﬀ'..='ﬆ')) { text.nfkc().collect() } else { text };
        Some(text.replace(|c: char| c.is_control() || matches!(c, '\u{E000}'..='\u{F8FF}'), ""))
    }

    pub(super) fn width_em(&self, code: &[u8], text: &str) -> f32 {
        let code = code.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
        let listed = self.widths.range(..=code).next_back().filter(|(_, (last, _))| code <= *last);
        let width = listed.map(|(_, (_, width))| *width).or(self.default_width);
        width.map_or_else(|| text.chars().map(usual_width_em).sum(), |width| width * self.em_per_unit)
    }
}

/// Roughly as in Helvetica, for the fonts that a PDF may use without describing them.
fn usual_width_em(letter: char) -> f32 {
    match letter {
        'i' | 'j' | 'l' | '\'' | '’' => 0.22,
        ' ' | 'f' | 't' | 'I' | '.' | ',' | ':' | ';' | '!' | '/' => 0.28,
        'r' | '-' | '(' | ')' => 0.33,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | 'J' => 0.5,
        'm' | 'M' | 'W' => 0.85,
        'w' | 'A'..='Z' => 0.7,
        _ => 0.556,
    }
}
