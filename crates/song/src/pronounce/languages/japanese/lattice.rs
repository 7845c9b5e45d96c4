//! Cuts Japanese into dictionary words: the path whose words, and the links between their classes, cost least.

use std::ops::Range;

use super::kana::hiragana;
use crate::pronounce::script::is_kana;
use crate::pronounce::table::Table;

/// `training/lexicons/japanese.py` gives the layout of both.
static LEXICON: Table = Table(include_bytes!("../../../../../../assets/lexicons/ja.tsv"));
static LINKS: &[u8; CLASSES * CLASSES] = include_bytes!("../../../../../../assets/lexicons/ja-links.bin");

const CLASSES: usize = 1_316;
const EDGE_CLASS: usize = 0;
const NOUN_CLASS: usize = 1_285;
const FIRST_DIGIT: u8 = b'!';
/// In the unit of [`LINKS`], where a common noun costs about 45.
const KATAKANA_COST: i64 = 50;
const RIVAL_MARGIN: i64 = 16;
const UNKNOWN_COST: i64 = 160;

#[derive(Clone, Debug)]
pub(super) struct Morpheme {
    /// Indices of characters.
    pub(super) span: Range<usize>,
    /// In hiragana. `None` for a kanji that the dictionary lacks.
    pub(super) reading: Option<String>,
    /// A particle or an ending, which belongs to the phrase before it.
    pub(super) leans_back: bool,
    class: usize,
    cost: i64,
}

impl Morpheme {
    pub(super) fn noun(span: Range<usize>, reading: Option<String>, cost: i64) -> Self {
        Self { span, reading, leans_back: false, class: NOUN_CLASS, cost }
    }

    /// Whether it is another reading of the same word, and nearly as common.
    pub(super) fn rivals(&self, chosen: &Self) -> bool {
        self.reading != chosen.reading && self.class == chosen.class && self.cost <= chosen.cost + RIVAL_MARGIN
    }
}

struct Node {
    morpheme: Morpheme,
    total_cost: i64,
    previous: Option<usize>,
}

/// `given` are in order, and are kept as they are.
pub(super) fn cut(text: &[char], given: &[Morpheme]) -> Vec<Morpheme> {
    let mut nodes: Vec<Node> = Vec::new();
    let mut ending_at = vec![Vec::<usize>::new(); text.len() + 1];
    let link = |from: usize, to: usize| i64::from(LINKS[from * CLASSES + to].cast_signed());
    let cheapest = |nodes: &[Node], ends: &[usize], class| {
        ends.iter().map(|&end| (nodes[end].total_cost + link(nodes[end].morpheme.class, class), Some(end))).min()
    };
    for start in 0..text.len() {
        if start > 0 && ending_at[start].is_empty() {
            continue;
        }
        let candidates = match given.get(given.partition_point(|fixed| fixed.span.start < start)) {
            Some(fixed) if fixed.span.start == start => vec![fixed.clone()],
            fixed => candidates(&text[..fixed.map_or(text.len(), |fixed| fixed.span.start)], start),
        };
        for morpheme in candidates {
            let (cost, previous) =
                cheapest(&nodes, &ending_at[start], morpheme.class).unwrap_or((link(EDGE_CLASS, morpheme.class), None));
            ending_at[morpheme.span.end].push(nodes.len());
            nodes.push(Node { total_cost: cost + morpheme.cost, morpheme, previous });
        }
    }
    let last = cheapest(&nodes, &ending_at[text.len()], EDGE_CLASS).and_then(|(_, node)| node);
    let backwards = std::iter::successors(last, |&node| nodes[node].previous);
    let mut path: Vec<_> = backwards.map(|node| nodes[node].morpheme.clone()).collect();
    path.reverse();
    path
}

/// The dictionary's entries for exactly `word`, cheapest first.
pub(super) fn entries(word: &[char]) -> Vec<Morpheme> {
    let key: String = word.iter().copied().map(narrow).collect();
    LEXICON.get(&key).map_or_else(Vec::new, |row| unpack(row, word, 0..word.len()).collect())
}

fn candidates(text: &[char], start: usize) -> Vec<Morpheme> {
    let (mut found, mut key) = (Vec::new(), String::new());
    for end in start + 1..=text.len() {
        key.push(narrow(text[end - 1]));
        match LEXICON.first_from(&key) {
            Some((word, row)) if word == key => found.extend(unpack(row, text, start..end)),
            Some((word, _)) if word.starts_with(&key) => {}
            _ => break,
        }
    }
    let is_katakana = |c: char| is_kana(c) && (hiragana(c) != c || c == 'ー');
    let katakana = text[start..].iter().take_while(|&&c| is_katakana(c)).count();
    let (end, cost) = if katakana > 0 { (start + katakana, KATAKANA_COST) } else { (start + 1, UNKNOWN_COST) };
    let is_known = found.iter().any(|word| word.span.end == end);
    if is_kana(text[start]) || !is_known {
        let reading = is_kana(text[start]).then(|| text[start..end].iter().copied().map(hiragana).collect());
        found.push(Morpheme::noun(start..end, reading, cost));
    }
    found
}

fn narrow(character: char) -> char {
    match character {
        'ぁ'..='ゖ' => char::from(FIRST_DIGIT + (u32::from(character) - u32::from('ぁ')) as u8),
        // Must not be taken for a narrowed kana.
        _ if character.is_ascii() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

fn unpack(row: &'static str, text: &[char], span: Range<usize>) -> impl Iterator<Item = Morpheme> {
    row.split(' ').filter_map(move |entry| {
        let digits: Vec<u8> = entry.bytes().map(|byte| byte - FIRST_DIGIT).collect();
        let (&[high, low, cost], kana) = digits.split_first_chunk()?;
        let number = 64 * usize::from(high) + usize::from(low);
        let katakana = kana.iter().filter_map(|&kana| char::from_u32(u32::from('ァ') + u32::from(kana)));
        let own = text[span.clone()].iter().copied().filter(|_| kana.is_empty());
        Some(Morpheme {
            span: span.clone(),
            reading: Some(katakana.chain(own).map(hiragana).collect()),
            leans_back: number % 2 == 1,
            class: number / 2,
            cost: 2 * (i64::from(cost) - 20),
        })
    })
}
