//! Chord names, and the notes that they stand for.

use unicode_normalization::UnicodeNormalization;

use crate::Chord;
use crate::text::one_line;

impl Chord {
    /// From 0 for C to 11 for B, root first. `None` for "N.C." and whatever else is not a chord's name.
    pub fn pitch_classes(&self) -> Option<Vec<u8>> {
        pitch_classes(&self.name)
    }

    /// Its text, if it is no chord but a remark: who sings, or a direction. As in ChordPro, the name of one begins
    /// with `*`.
    pub fn remark(&self) -> Option<&str> {
        self.name.strip_prefix(REMARK_SIGN)
    }

    /// `written` may have its brackets or its colon.
    pub(crate) fn from_remark(written: &str, offset: usize) -> Self {
        let is_mark = |c: char| c.is_whitespace() || "[]{}()（）*:：".contains(c);
        let bare = written.trim_matches(is_mark);
        let text = if bare.contains('(') { written.trim().trim_matches(['[', ']']) } else { bare };
        Self { name: format!("{REMARK_SIGN}{}", one_line(text)), offset }
    }
}

const REMARK_SIGN: char = '*';

/// Longer than any real name.
const NAME_BYTES: usize = 32;

/// Semitones above the root.
struct Intervals {
    third: Option<u8>,
    fifth: Option<u8>,
    /// What the seventh is if a figure asks for one.
    seventh: u8,
    added: Vec<u8>,
}

pub(crate) fn pitch_classes(name: &str) -> Option<Vec<u8>> {
    if name.len() > NAME_BYTES {
        return None;
    }
    let name = name.trim().replace(['♯', '＃'], "#").replace('♭', "b").replace(['(', ')', ','], "");
    let split = name.rsplit_once('/').or_else(|| name.rsplit_once("on"));
    let (name, bass) = match split.and_then(|(upper, lower)| Some((upper, note(lower)?))) {
        Some((upper, (bass, ""))) => (upper, Some(bass)),
        _ => (name.as_str(), None),
    };
    let (root, mut rest) = note(name)?;
    let mut intervals = Intervals { third: Some(4), fifth: Some(7), seventh: 10, added: Vec::new() };
    rest = intervals.take_quality(rest);
    while !rest.is_empty() {
        rest = intervals.take_figure(rest)?;
    }
    let above = [Some(0), intervals.third, intervals.fifth].into_iter().flatten().chain(intervals.added);
    let mut classes = Vec::new();
    for class in above.map(|interval| (root + interval) % 12).chain(bass) {
        if !classes.contains(&class) {
            classes.push(class);
        }
    }
    Some(classes)
}

/// A chord named by its degree in the key: "4", "6m7", "b7", "1/3" or "IV".
pub(crate) fn is_numbered_chord(name: &str) -> bool {
    fn after_degree(text: &str) -> Option<&str> {
        const ROMAN: [&str; 14] = ["VII", "III", "VI", "IV", "II", "V", "I", "vii", "iii", "vi", "iv", "ii", "v", "i"];
        let text = text.strip_prefix(['b', '#', '♭', '♯']).unwrap_or(text);
        text.strip_prefix(|c| matches!(c, '1'..='7')).or_else(|| after_any(text, &ROMAN))
    }
    let (upper, bass) = name.split_once('/').unwrap_or((name, "1"));
    let is_quality = |quality: &str| {
        let quality: String = quality.nfkc().collect();
        // "57" is a seventh on the fifth degree, but "1999" is a year.
        quality.chars().take_while(char::is_ascii_digit).count() <= 1 && pitch_classes(&format!("C{quality}")).is_some()
    };
    name.len() <= NAME_BYTES && after_degree(bass) == Some("") && after_degree(upper).is_some_and(is_quality)
}

/// The note that `text` begins with, as a letter, in German or in solfège, and the rest.
fn note(text: &str) -> Option<(u8, &str)> {
    #[rustfmt::skip]
    const NAMES: [(&str, u8); 32] = [
        ("Cis", 1), ("Dis", 3), ("Fis", 6), ("Gis", 8), ("Ais", 10), ("Des", 1), ("Ges", 6), ("Es", 3), ("As", 8),
        ("Do", 0), ("Re", 2), ("Ré", 2), ("Mi", 4), ("Fa", 5), ("Sol", 7), ("La", 9), ("Si", 11),
        ("DO", 0), ("RE", 2), ("MI", 4), ("FA", 5), ("SOL", 7), ("LA", 9), ("SI", 11),
        ("C", 0), ("D", 2), ("E", 4), ("F", 5), ("G", 7), ("A", 9), ("B", 11), ("H", 11),
    ];
    let (class, rest) = NAMES.into_iter().find_map(|(name, class)| {
        let rest = text.strip_prefix(name)?;
        // "Asus", "Fadd9" and "Faug" begin with a letter alone.
        let cuts_a_word = name.len() > 1 && ["us", "dd", "ug", "lt"].iter().any(|tail| rest.starts_with(tail));
        (!cuts_a_word).then_some((class, rest))
    })?;
    Some(match rest.as_bytes().first() {
        Some(b'#') => ((class + 1) % 12, &rest[1..]),
        Some(b'b') => ((class + 11) % 12, &rest[1..]),
        _ => (class, rest),
    })
}

fn after_any<'a>(text: &'a str, prefixes: &[&str]) -> Option<&'a str> {
    prefixes.iter().find_map(|prefix| text.strip_prefix(prefix))
}

/// The degree that `text` begins with, its interval in the major scale, and the rest.
fn degree(text: &str) -> Option<(u8, u8, &str)> {
    [("13", 13, 9), ("11", 11, 5), ("9", 9, 2), ("7", 7, 11), ("6", 6, 9), ("5", 5, 7), ("4", 4, 5), ("2", 2, 2)]
        .into_iter()
        .find_map(|(figure, degree, interval)| Some((degree, interval, text.strip_prefix(figure)?)))
}

impl Intervals {
    fn take_quality<'a>(&mut self, text: &'a str) -> &'a str {
        if let Some(rest) = after_any(text, &["dim", "°", "º"]).or_else(|| text.starts_with("o7").then(|| &text[1..]))
        {
            (self.third, self.fifth, self.seventh) = (Some(3), Some(6), 9);
            rest
        } else if let Some(rest) = after_any(text, &["ø", "Ø"]) {
            (self.third, self.fifth, self.added) = (Some(3), Some(6), vec![10]);
            rest
        } else if text == "5" {
            self.third = None;
            ""
        } else if let Some(rest) = after_any(text, &["min", "mi", "m", "-"]).filter(|_| !text.starts_with("maj")) {
            self.third = Some(3);
            rest
        } else {
            text
        }
    }

    fn take_figure<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        if let Some(rest) = after_any(text, &["maj", "Maj", "MAJ", "M", "Δ", "△", "∆", "^"]) {
            self.seventh = 11;
            if !text.starts_with(['m', 'M']) {
                self.added.push(11);
            }
            Some(rest)
        } else if let Some(rest) = text.strip_prefix("sus") {
            let figure = degree(rest).filter(|(degree, ..)| matches!(degree, 2 | 4));
            self.third = Some(figure.map_or(5, |(_, interval, _)| interval));
            Some(figure.map_or(rest, |(.., rest)| rest))
        } else if let Some(rest) = after_any(text, &["no3", "omit3"]) {
            self.third = None;
            Some(rest)
        } else if let Some(rest) = after_any(text, &["no5", "omit5", "alt"]) {
            self.fifth = None;
            Some(rest)
        } else if let Some(rest) = after_any(text, &["7M", "7maj"]) {
            self.added.push(11);
            Some(rest)
        } else if let Some((_, interval, rest)) = after_any(text, &["add", "/"]).and_then(degree) {
            self.added.push(interval);
            Some(rest)
        } else if let Some(rest) = self.take_altered(text.strip_prefix("add").unwrap_or(text)) {
            Some(rest)
        } else if let Some(rest) = after_any(text, &["aug", "+"]) {
            self.fifth = Some(8);
            Some(rest)
        } else {
            let (degree, interval, rest) = degree(text)?;
            match degree {
                4 => self.third = Some(5),
                7 => self.added.push(self.seventh),
                // In "6/9" and "69" the sixth stands in for the seventh.
                9 if self.added.contains(&9) => self.added.push(2),
                9 | 11 | 13 => self.added.extend([self.seventh, 2, interval]),
                _ => self.added.push(interval),
            }
            Some(rest)
        }
    }

    fn take_altered<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let shift = if text.starts_with(['#', '+']) { 1 } else { 11 };
        let (degree, interval, rest) = degree(text.strip_prefix(['#', '+', 'b', '-'])?).filter(|found| found.0 != 7)?;
        if degree == 5 {
            self.fifth = Some((interval + shift) % 12);
        } else {
            self.added.retain(|&added| added != interval);
            self.added.push((interval + shift) % 12);
        }
        Some(rest)
    }
}
