//! Japanese script: ruby, numbers, readings and phrases.

use super::kana::{self, hiragana};
use super::lattice::{self, Morpheme};
use crate::pronounce::script::{is_kana, is_kanji};
use crate::pronounce::tokens::Token;
use crate::pronounce::ways::{Ways, tidy};
use crate::pronounce::word::Reading;
use crate::pronounce::{Phone, numbers};

/// Bounds the search for a closing bracket, and for where ruby begins.
const LONGEST_RUBY: usize = 32;
/// These change the mora before them, so no phrase begins with one.
const BOUND_KANA: &str = "ぁぃぅぇぉゃゅょゎっんーゝゞ";

/// The kana in brackets at `at`, if they follow a kanji.
pub(in crate::pronounce) fn ruby_after(text: &[char], at: usize) -> Option<&[char]> {
    let closing = match text.get(at)? {
        '(' => ')',
        '《' => '》',
        _ => return None,
    };
    let length = text[at + 1..].iter().take(LONGEST_RUBY).take_while(|&&c| is_kana(c)).count();
    let is_ruby = is_kanji(*text[..at].last()?) && length > 0 && text.get(at + 1 + length) == Some(&closing);
    is_ruby.then(|| &text[at + 1..=at + length])
}

/// `last_phone` is what a long mark at the very start holds on to.
pub(super) fn read(token: &Token, last_phone: Option<Phone>) -> Reading {
    let Prepared { text, offsets, ruby } = prepare(token);
    let morphemes = lattice::cut(&text, &ruby);
    let is_ruby =
        |morpheme: &Morpheme| ruby.binary_search_by_key(&morpheme.span.start, |given| given.span.start).is_ok();
    let same_phrase = |before: &Morpheme, next: &Morpheme| {
        let first = text[next.span.start];
        let is_ending = is_ruby(before) && is_kana(first) && hiragana(first) == first;
        let is_lone_kana = before.span.len() == 1 && is_kana(text[before.span.start]) && !before.leans_back;
        next.leans_back && !is_ruby(next)
            || is_ending
            || is_lone_kana
            || BOUND_KANA.contains(hiragana(first))
            || offsets[before.span.start] == offsets[next.span.start]
    };
    let mut held = last_phone;
    let phrases = morphemes.chunk_by(same_phrase).map(|phrase| {
        let readings: Vec<_> =
            phrase.iter().map(|word| readings(word, &text[word.span.clone()], is_ruby(word))).collect();
        let nth = |n: usize| readings.iter().map(|all| all[n].as_str()).collect::<String>();
        let as_written = kana::say(&nth(1), held);
        let ways: Ways =
            tidy([kana::say(&nth(0), held), kana::other_long_vowels(as_written), kana::say(&nth(2), held)]);
        held = ways.first().and_then(|way| way.last().copied());
        (offsets[phrase[0].span.start], ways)
    });
    Reading { phrases: phrases.collect(), is_whole: morphemes.iter().all(|word| word.reading.is_some()) }
}

/// The likeliest; the same with its kana taken the other way; and another of the dictionary's readings.
fn readings(word: &Morpheme, text: &[char], is_ruby: bool) -> [String; 3] {
    let usual = word.reading.clone().unwrap_or_default();
    let fixed = |all: [&str; 3]| all.map(str::to_owned);
    match text {
        _ if is_ruby => fixed([&usual; 3].map(String::as_str)),
        ['は'] if usual == "わ" => fixed(["わ", "は", "わ"]),
        ['は'] => fixed(["は", "わ", "は"]),
        ['へ'] if usual == "え" => fixed(["え", "へ", "え"]),
        ['へ'] => fixed(["へ", "え", "へ"]),
        ['を'] => fixed(["お", "うぉ", "お"]),
        _ if text.iter().all(|&c| is_kana(c)) => {
            let written: String = text.iter().copied().map(hiragana).collect();
            // Kana alone are easily cut in the wrong place, which hides a particle.
            let particle = written.strip_suffix('は').map(|stem| format!("{stem}わ"));
            let other = if written.contains(['は', 'へ']) { written } else { usual.clone() };
            fixed([&usual, &other, particle.as_ref().unwrap_or(&usual)])
        }
        _ => {
            let other =
                lattice::entries(text).into_iter().find(|entry| entry.rivals(word)).and_then(|entry| entry.reading);
            fixed([&usual, &usual, other.as_ref().unwrap_or(&usual)])
        }
    }
}

/// A token with its numbers in kanji, and its ruby taken out.
#[derive(Default)]
struct Prepared {
    text: Vec<char>,
    offsets: Vec<usize>,
    ruby: Vec<Morpheme>,
}

fn prepare(token: &Token) -> Prepared {
    let written: Vec<char> = token.text.chars().collect();
    let (mut prepared, mut at) = (Prepared::default(), 0);
    while at < written.len() {
        let number: String = written[at..].iter().take_while(|c| matches!(c, '0'..='9' | '.' | ',')).collect();
        if let Some(ruby) = ruby_after(&written, at) {
            let free = prepared.ruby.last().map_or(0, |last| last.span.end);
            let span = free + ruby_start(&prepared.text[free..], ruby)..prepared.text.len();
            prepared.ruby.push(Morpheme::noun(span, Some(ruby.iter().copied().map(hiragana).collect()), 0));
            at += ruby.len() + 2;
        } else {
            if number.is_empty() {
                prepared.text.push(written[at]);
            } else {
                prepared.text.extend(in_kanji(&number).chars());
            }
            prepared.offsets.resize(prepared.text.len(), token.offsets[at]);
            at += number.len().max(1);
        }
    }
    prepared
}

/// Ruby covers the kanji before it. It covers a longer word if the dictionary reads that so, as in 思い出(おもいで),
/// and a shorter one likewise, as in 毎日君(きみ).
fn ruby_start(text: &[char], ruby: &[char]) -> usize {
    let sung = kana::say(&ruby.iter().collect::<String>(), None);
    let is_read_so = |start: &usize| {
        let readings = lattice::entries(&text[*start..]).into_iter().filter_map(|entry| entry.reading);
        let mut ways = readings.map(|reading| kana::say(&reading, None));
        is_kanji(text[*start]) && ways.any(|way| way == sung || kana::other_long_vowels(way) == sung)
    };
    let kanji = text.iter().rev().take_while(|&&c| is_kanji(c)).count();
    (text.len().saturating_sub(LONGEST_RUBY)..text.len()).find(is_read_so).unwrap_or(text.len() - kanji)
}

/// In kanji, the dictionary reads a number together with its counter.
fn in_kanji(number: &str) -> String {
    const DIGITS: [&str; 10] = ["ゼロ", "一", "二", "三", "四", "五", "六", "七", "八", "九"];
    let by_digit = |digits: &str| digits.bytes().map(|byte| DIGITS[usize::from(byte - b'0')]).collect::<String>();
    let (whole, fraction) = numbers::split(number);
    let text = match numbers::value(&whole) {
        None => by_digit(&whole),
        Some(value) => numbers::by_myriads(value, DIGITS, ["十", "百", "千", "万", "億"]),
    };
    if fraction.is_empty() { text } else { format!("{text}テン{}", by_digit(&fraction)) }
}
