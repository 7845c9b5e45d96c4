//! Spelling rules, in the notation that `assets/lexicons/README.md` describes.

use std::collections::HashMap;

use super::phone::phones;
use super::script::without_accent;
use super::ways::{Ways, join, tidy};

const VOWELS: &str = "aeiouyàáâãäèéêëìíîïòóôõöùúûüÿœæ";
const CONSONANTS: &str = "bcçdfghjklmnñpqrsßtvwxz";
const EDGE: char = '#';

pub(super) struct Rules {
    exceptions: HashMap<&'static str, &'static str>,
    /// By first letter, and otherwise as written: the first that fits applies.
    rules: Vec<Rule>,
}

struct Rule {
    /// Each is read outwards from the letters.
    before: Vec<Context>,
    letters: Vec<char>,
    after: Vec<Context>,
    ways: Ways,
}

/// The characters allowed at each place.
type Context = Vec<&'static str>;

impl Rules {
    pub(super) fn parse(source: &'static str) -> Self {
        let rules = source.lines().filter(|line| !line.starts_with(';')).filter_map(|line| {
            let (pattern, sounds) = line.split_once(' ').unwrap_or((line, ""));
            let (before, rest) = pattern.split_once('[')?;
            let (letters, after) = rest.split_once(']')?;
            Some(Rule {
                before: before.split(',').map(|text| context(text).into_iter().rev().collect()).collect(),
                letters: letters.chars().collect(),
                after: after.split(',').map(context).collect(),
                ways: sounds.split('|').map(phones).collect(),
            })
        });
        let mut rules: Vec<_> = rules.collect();
        rules.sort_by_key(|rule| rule.letters[0]);
        let exceptions = source.lines().filter_map(|line| line.strip_prefix('=')?.split_once(' ')).collect();
        Self { exceptions, rules }
    }

    pub(super) fn exception(&self, word: &str) -> Option<Ways> {
        self.exceptions.get(word).map(|sounds| tidy(sounds.split('|').map(phones)))
    }

    /// `word` is in lower case. An apostrophe is passed over, and an accent that no rule knows is dropped.
    pub(super) fn say(&self, word: &str) -> Ways {
        if let Some(ways) = self.exception(word) {
            return ways;
        }
        let mut text: Vec<_> = [EDGE].into_iter().chain(word.chars().filter(|&c| c != '\'')).chain([EDGE]).collect();
        let (mut parts, mut at) = (Vec::new(), 1);
        while at + 1 < text.len() {
            let first = self.rules.partition_point(|rule| rule.letters[0] < text[at]);
            let mut candidates = self.rules[first..].iter().take_while(|rule| rule.letters[0] == text[at]);
            if let Some(rule) = candidates.find(|rule| rule.fits(&text, at)) {
                parts.push(rule.ways.clone());
                at += rule.letters.len();
            } else if without_accent(text[at]) != text[at] {
                text[at] = without_accent(text[at]);
            } else {
                at += 1;
            }
        }
        join(&parts)
    }
}

impl Rule {
    fn fits(&self, text: &[char], at: usize) -> bool {
        text[at..].starts_with(&self.letters)
            && self.after.iter().any(|context| allows(context, text[at + self.letters.len()..].iter()))
            && self.before.iter().any(|context| allows(context, text[..at].iter().rev()))
    }
}

fn allows<'a>(context: &Context, mut text: impl Iterator<Item = &'a char>) -> bool {
    context.iter().all(|allowed| text.next().is_some_and(|&letter| allowed.contains(letter)))
}

fn context(mut text: &'static str) -> Context {
    let mut places = Vec::new();
    while let Some(first) = text.chars().next() {
        let (letter, rest) = text.split_at(first.len_utf8());
        let allowed;
        (allowed, text) = match first {
            'V' => (VOWELS, rest),
            'C' => (CONSONANTS, rest),
            '{' => rest.split_once('}').unwrap_or((rest, "")),
            _ => (letter, rest),
        };
        places.push(allowed);
    }
    places
}
