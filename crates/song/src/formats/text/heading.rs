//! Headings such as "[Chorus]" and "Verse 2:", and repeat marks such as "(x2)", in the five languages.

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Verse,
    PreChorus,
    Chorus,
    Bridge,
    Other,
}

/// How sure it is, from the line alone, that it is not sung.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// A bare word that songs also use: "Bridge", "Solo", "Tag".
    CommonWord,
    /// Unknown words in square brackets, or a bare term without a capital.
    Slight,
    /// A bare term with a capital: "Chorus".
    Term,
    Marked,
}

#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) number: Option<u32>,
    pub(super) passes: usize,
    /// It says "repeat", so the lines below it are not its own.
    pub(super) is_reference: bool,
    pub(super) evidence: Evidence,
}

/// No heading is longer.
const HEADING_BYTES: usize = 160;
/// "Repeat the last chorus"
const LABEL_WORDS: usize = 4;
const BRACKETS: [(char, char); 8] =
    [('[', ']'), ('【', '】'), ('［', '］'), ('(', ')'), ('（', '）'), ('<', '>'), ('＜', '＞'), ('〈', '〉')];
/// How many of the [`BRACKETS`] never hold sung words.
const SQUARE_BRACKETS: usize = 3;

/// For each kind, its terms and then its common words, in lower case and without spaces or hyphens.
const NAMES: [(Kind, &str, &str); 5] = [
    (Kind::Verse, "verse stanza strophe couplet estrofa aメロ", "vers verso 番"),
    (Kind::PreChorus, "prechorus prerefrain prérefrain precoro preestribillo bメロ", ""),
    (
        Kind::Chorus,
        "chorus refrain estribillo coro kehrvers kehrreim refr refrão ritornello 副歌 サビ 大サビ ラスサビ",
        "ref hook コーラス",
    ),
    (Kind::Bridge, "cメロ dメロ", "bridge puente pont brücke ブリッジ"),
    (
        Kind::Other,
        "intro outro interlude instrumental postchorus guitarsolo interludio zwischenspiel vorspiel nachspiel \
         前奏 間奏 後奏 イントロ アウトロ",
        "solo riff tag coda ending vamp break turnaround final schluss misc",
    ),
];
const REPEAT_WORDS: [&str; 12] = [
    "repeat",
    "repetir",
    "repite",
    "répéter",
    "reprise",
    "wiederholen",
    "wiederholung",
    "wdh",
    "繰り返し",
    "くり返し",
    "くりかえし",
    "リピート",
];
const FILLER_WORDS: [&str; 9] = ["the", "final", "last", "el", "al", "le", "au", "dernier", "letzter"];

impl Heading {
    /// A heading that the format itself marks as one.
    pub(super) fn stated(name: &str, kind: Kind) -> Self {
        let number = parse(name).and_then(|heading| heading.number);
        Self { name: name.to_owned(), kind, number, passes: 1, is_reference: false, evidence: Evidence::Marked }
    }
}

/// The heading that the whole of `row` may be.
pub(super) fn parse(row: &str) -> Option<Heading> {
    let row = row.trim();
    if row.len() > HEADING_BYTES {
        return None;
    }
    let undecorated = row.trim_matches(|c: char| "*#_=-–—~※".contains(c) || c.is_whitespace());
    let (text, outer_passes) = without_repeat_mark(undecorated);
    let has_colon = text.ends_with([':', '：']);
    let (text, bracket) = unbracketed(text.trim_end_matches([':', '：']).trim_end());
    let (text, inner_passes) = without_repeat_mark(text);
    let name = text.trim_end_matches([':', '：', '.', '…']).trim_end();
    let is_square = bracket.is_some_and(|index| index < SQUARE_BRACKETS);
    let passes = outer_passes.or(inner_passes).unwrap_or(1);
    let mut heading = Heading {
        name: name.to_owned(),
        kind: Kind::Other,
        number: None,
        passes,
        is_reference: false,
        evidence: Evidence::Slight,
    };
    // "[Verse 1: Ann]" and "Chorus (softly)" say more than their kind.
    let label = name.split(|c| c == '(' || is_square && c == ':').next().unwrap_or(name);
    let Some(is_term) = heading.classify(label) else {
        let has_known_word = name.split_whitespace().any(|word| kind_of(&word.to_lowercase()).is_some());
        if !is_square {
            return qualified(name, has_colon).map(|evidence| Heading { evidence, ..heading });
        }
        heading.evidence = if has_known_word { Evidence::Marked } else { Evidence::Slight };
        let is_one_label = name.contains(char::is_alphanumeric) && !name.contains(['[', ']']);
        return is_one_label.then_some(heading);
    };
    let is_set_off = bracket.is_some() || undecorated.len() < row.len() || passes > 1 || heading.is_reference;
    // "Tag 1" and "solo 2" may well be sung.
    let is_numbered = heading.number.is_some() && (is_term || heading.kind != Kind::Other);
    heading.evidence = if is_square || has_colon || is_numbered || is_term && is_set_off {
        Evidence::Marked
    } else if !is_term {
        Evidence::CommonWord
    } else if name.starts_with(char::is_uppercase) {
        Evidence::Term
    } else {
        Evidence::Slight
    };
    Some(heading)
}

/// A heading's word beside another: "Chorus End:", "Guitar Break:", "INTRO RIFF". "Join the chorus:" is sung.
fn qualified(name: &str, has_colon: bool) -> Option<Evidence> {
    let words: Vec<_> = name.split_whitespace().filter(|word| word.contains(char::is_alphabetic)).collect();
    if words.len() >= LABEL_WORDS {
        return None;
    }
    let has_capital = |word: &&str| word.starts_with(char::is_uppercase);
    let is_term = |word: &&str| kind_of(&word.to_lowercase()).map(|(_, is_term)| is_term);
    let (leads, is_title) = (is_term(words.first()?) == Some(true), words.iter().all(has_capital));
    let has_known_word = words.iter().any(|word| is_term(word).is_some());
    if has_colon && (leads || has_known_word && is_title || words.len() == 2 && is_term(&words[1]) == Some(true)) {
        Some(Evidence::Marked)
    } else {
        (leads && is_title && words.len() == 2).then_some(Evidence::CommonWord)
    }
}

/// A call for the refrain after a verse's last words, as in "on my sight [Refrain]", and the byte at which it begins.
pub(super) fn trailing_call(row: &str) -> Option<(Heading, usize)> {
    let row = row.trim_end();
    let opening = BRACKETS.iter().find(|(_, close)| row.ends_with(*close)).and_then(|(open, _)| row.rfind(*open));
    let bare = || {
        let before = row.trim_end_matches(|c: char| !c.is_whitespace());
        let is_set_off = before.ends_with("  ") || before.trim_end().ends_with(['.', '!', '?', ';', '-', '–', '—']);
        is_set_off.then_some(before.len())
    };
    let start = opening.or_else(bare).filter(|&start| row[..start].contains(char::is_alphabetic))?;
    let heading = parse(&row[start..]).filter(|it| it.kind == Kind::Chorus && it.evidence >= Evidence::Term)?;
    Some((Heading { is_reference: true, ..heading }, start))
}

/// A heading before other text, as in "Chorus: Glory, glory", and the byte at which that text begins.
pub(super) fn parse_leading(row: &str) -> Option<(Heading, usize)> {
    let (colon, mark) = row.char_indices().take(40).find(|(_, c)| matches!(c, ':' | '：' | ']'))?;
    let end = colon + mark.len_utf8();
    let label = if mark == ']' { &row[..end] } else { &row[..colon] };
    let is_believed = |it: &Heading| {
        it.evidence >= Evidence::Term || it.kind != Kind::Other && !it.name.starts_with(char::is_lowercase)
    };
    let heading = parse(label).filter(is_believed)?;
    Some((heading, end))
}

impl Heading {
    /// Fills in what `label` says. Gives whether it uses a term rather than a common word, if it uses either.
    fn classify(&mut self, label: &str) -> Option<bool> {
        if label.split_whitespace().nth(LABEL_WORDS).is_some() {
            return None;
        }
        let mut label = label.nfkc().collect::<String>().to_lowercase();
        let repeat_word = REPEAT_WORDS.iter().find(|word| label.contains(**word));
        let is_reference = repeat_word.is_some();
        if let Some(word) = repeat_word {
            label = label.replace(word, " ");
        }
        let words: Vec<_> = label.split([' ', '.', '-']).filter(|word| !word.is_empty()).collect();
        let is_filler = |word: &&&str| FILLER_WORDS.contains(word) && (is_reference || word.len() > 3);
        let fillers = words.iter().take_while(is_filler).count().min(words.len().saturating_sub(1));
        let (words, spelt) = match &words[fillers..] {
            [name @ .., last] if !name.is_empty() && spelt_number(last).is_some() => (name, spelt_number(last)),
            words => (words, None),
        };
        let mut joined = words.concat();
        // The letter of "Verse 1a".
        if joined.strip_suffix(['a', 'b', 'c']).is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit())) {
            joined.pop();
        }
        let name = joined.trim_matches(|c: char| c.is_ascii_digit());
        let (kind, is_term) = kind_of(name)?;
        // "Solo one" and "break two" may well be sung.
        if spelt.is_some() && !is_term {
            return None;
        }
        (self.kind, self.is_reference) = (kind, is_reference);
        self.number = spelt.or_else(|| joined.replace(name, "").parse().ok());
        Some(is_term || is_reference && kind != Kind::Other)
    }
}

fn kind_of(name: &str) -> Option<(Kind, bool)> {
    let among = |names: &str| names.split_whitespace().any(|known| known == name);
    NAMES.iter().find(|(_, terms, common)| among(terms) || among(common)).map(|&(kind, terms, _)| (kind, among(terms)))
}

fn spelt_number(word: &str) -> Option<u32> {
    let place = |names: [&str; 6]| (1..).zip(names).find(|(_, name)| *name == word).map(|(number, _)| number);
    place(["one", "two", "three", "four", "five", "six"]).or_else(|| place(["i", "ii", "iii", "iv", "v", "vi"]))
}

fn unbracketed(text: &str) -> (&str, Option<usize>) {
    let inside = |&(open, close): &(char, char)| text.strip_prefix(open)?.strip_suffix(close);
    let found = BRACKETS.iter().enumerate().find_map(|(index, pair)| Some((inside(pair)?.trim(), Some(index))));
    found.unwrap_or((text, None))
}

/// `row` without a repeat mark at its end, and how many times the mark says to sing it.
pub(super) fn without_repeat_mark(row: &str) -> (&str, Option<usize>) {
    let row = row.trim_end();
    let opening = BRACKETS.iter().find(|(_, close)| row.ends_with(*close)).and_then(|(open, _)| row.rfind(*open));
    let start = opening.unwrap_or_else(|| {
        let before = row.trim_end_matches(|c: char| !c.is_whitespace() && c != '×');
        before.strip_suffix('×').unwrap_or(before).len()
    });
    let (mark, bracket) = unbracketed(&row[start..]);
    let found = passes(mark, bracket.is_some()).map(|passes| (row[..start].trim_end(), Some(passes)));
    found.or_else(|| without_spaced_mark(row)).unwrap_or((row, None))
}

/// "x 2" and "2 x", but not the "4 x 4" that is sung.
fn without_spaced_mark(row: &str) -> Option<(&str, Option<usize>)> {
    let (rest, last) = row.rsplit_once(char::is_whitespace)?;
    let rest = rest.trim_end();
    let (words, first) = rest.rsplit_once(char::is_whitespace).unwrap_or(("", rest));
    let is_mark = [first, last].iter().all(|part| part.chars().count() == 1);
    let words = Some(words.trim_end()).filter(|words| is_mark && !(words.ends_with(last) && last != "x"))?;
    passes(&format!("{first}{last}"), false).map(|passes| (words, Some(passes)))
}

fn passes(mark: &str, is_bracketed: bool) -> Option<usize> {
    if mark.len() > 32 || !is_bracketed && !mark.contains(char::is_numeric) {
        return None;
    }
    let mark = mark.nfkc().filter(|c| !c.is_whitespace()).collect::<String>().to_lowercase().replace('×', "x");
    let without_word = |word: &&str| mark.strip_prefix(*word).or_else(|| mark.strip_suffix(*word));
    let count = REPEAT_WORDS.iter().find_map(without_word).unwrap_or(&mark);
    if is_bracketed && (count == "bis" || count == "twice" || count.is_empty() && !mark.is_empty()) {
        return Some(2);
    }
    let units: &[&str] = if is_bracketed { &["x", "times", "veces", "fois", "mal", "回"] } else { &["x"] };
    let digits = count.strip_prefix('x').or_else(|| units.iter().find_map(|unit| count.strip_suffix(unit)))?;
    // Without brackets, "X5000" is more likely a name.
    let is_count = digits.bytes().all(|byte| byte.is_ascii_digit()) && (is_bracketed || digits.len() == 1);
    digits.parse().ok().filter(|&passes| is_count && passes > 0)
}
