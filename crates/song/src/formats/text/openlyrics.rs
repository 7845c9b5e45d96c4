//! OpenLyrics: verses in XML, and the order in which they are sung.

use std::collections::{HashMap, HashSet};

use roxmltree::Node;

use super::pasted::chordpro::marked_line;
use super::sheet::{MarkedLine, Sheet, quote};
use super::{TextFormat, unreadable_sample};
use crate::chord::pitch_classes;
use crate::error::{Result, within};
use crate::formats::xml;
use crate::text::normalise;
use crate::{Choices, Song, StackedLyrics, Topic, limits};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

/// The format's names for kinds of chord, where they differ from what is printed.
#[rustfmt::skip]
const STRUCTURES: [(&str, &str); 16] = [
    ("power", "5"), ("major", ""), ("min", "m"), ("dom7", "7"), ("min7", "m7"), ("halfdim7", "m7b5"),
    ("minmaj7", "mMaj7"), ("augmaj7", "augMaj7"), ("maj6", "6"), ("min6", "m6"), ("dom9", "9"), ("min9", "m9"),
    ("dom9b", "7b9"), ("minmaj9", "mMaj9"), ("dom11", "11"), ("dom13", "13"),
];

struct Verse {
    /// In lower case.
    name: String,
    /// Its language, and the one that it is transliterated for.
    version: String,
    /// Each group of lines, and how many times it is sung.
    groups: Vec<(Vec<MarkedLine>, usize)>,
}

fn recognises(text: &str) -> bool {
    let mut tags = text.split('<').skip(1).take(50);
    let root = tags.find(|tag| !tag.starts_with(['?', '!']));
    text.trim_start().starts_with('<')
        && root
            .is_some_and(|tag| tag.starts_with("song") && (tag.contains("openlyrics") || text.contains("<properties")))
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    let document = xml::parse(text)?;
    let named = |name: &'static str| document.descendants().filter(move |node| node.has_tag_name(name));
    let mut sheet = Sheet::default();
    sheet.set_title(&normalise(named("title").find_map(|node| node.text()).unwrap_or_default().into()));
    let verses = named("verse").filter(|node| node.parent().is_some_and(|parent| parent.has_tag_name("lyrics")));
    within(verses.clone().count(), limits::MARKS, "sections")?;
    within(named("br").count() + named("line").count() + named("lines").count(), limits::WORDS, "lines")?;
    let mut verses = verses.map(verse).collect::<Result<Vec<_>>>()?;
    verses.retain(|verse| !verse.groups.is_empty());
    let verses = in_one_version(&verses, choices, &mut sheet);
    let order = named("verseOrder").find_map(|node| node.text()).unwrap_or_default().to_lowercase();
    let instrumental = named("instrument").filter_map(|node| node.attribute("name")).collect();
    for verse in in_order(&verses, &order, &instrumental, &mut sheet)? {
        sheet.begin_section(&section_name(&verse.name))?;
        for (lines, passes) in &verse.groups {
            (0..*passes).flat_map(|_| lines).try_for_each(|line| sheet.push_line(line))?;
        }
    }
    Ok(sheet.finish())
}

fn verse(node: Node) -> Result<Verse> {
    let mut groups = Vec::new();
    for group in node.children().filter(|child| child.has_tag_name("lines")) {
        let passes = group.attribute("repeat").and_then(|count| count.trim().parse().ok()).unwrap_or(1).max(1);
        within(passes, limits::REPEAT_PASSES, "passes of a repeat")?;
        let mut lines = vec![MarkedLine::default()];
        gather(group, &mut lines)?;
        // OpenLP keeps chords in the words, as ChordPro does.
        for line in lines.iter_mut().filter(|line| line.chords.is_empty()) {
            if line
                .text
                .split('[')
                .skip(1)
                .filter_map(|rest| rest.split_once(']'))
                .any(|it| pitch_classes(it.0).is_some())
            {
                *line = marked_line(&line.text)?;
            }
        }
        lines.retain(|line| !line.is_blank() || !line.chords.is_empty());
        groups.extend((!lines.is_empty()).then_some((lines, passes)));
    }
    let language = node.attribute("lang").and_then(|code| code.split('-').next()).unwrap_or_default();
    let version = language.to_lowercase() + if node.has_attribute("translit") { " transliterated" } else { "" };
    Ok(Verse { name: node.attribute("name").unwrap_or_default().trim().to_lowercase(), version, groups })
}

/// The parser has bounded the depth.
fn gather(parent: Node, lines: &mut Vec<MarkedLine>) -> Result<()> {
    for node in parent.children().filter(|node| !node.has_tag_name("comment")) {
        if node.has_tag_name("br") || node.has_tag_name("line") {
            lines.push(MarkedLine::default());
        }
        let Some(line) = lines.last_mut() else { continue };
        if node.is_text() {
            for piece in normalise(node.text().unwrap_or_default().into()).split_inclusive(char::is_whitespace) {
                // Indentation would be walked again at every repeat.
                if !piece.trim().is_empty() || !line.text.ends_with(char::is_whitespace) {
                    line.text.push_str(piece);
                }
            }
        } else if let Some(name) = node.has_tag_name("chord").then(|| chord_name(node)).flatten() {
            line.push_chord(&name)?;
        }
        gather(node, lines)?;
    }
    Ok(())
}

fn chord_name(chord: Node) -> Option<String> {
    let root = chord.attribute("name").or(chord.attribute("root")).filter(|root| !root.trim().is_empty())?;
    let structure = chord.attribute("structure").unwrap_or_default();
    let structure = STRUCTURES.iter().find(|(name, _)| *name == structure).map_or(structure, |(_, printed)| printed);
    let bass = chord.attribute("bass").map(|bass| format!("/{bass}")).unwrap_or_default();
    Some(format!("{root}{structure}{bass}"))
}

/// Of the verses that share a name, keeps those in one language: the user's, or the first that can be pronounced.
fn in_one_version<'a>(verses: &'a [Verse], choices: &Choices, sheet: &mut Sheet) -> Vec<&'a Verse> {
    let mut versions_of = HashMap::<&str, Vec<&Verse>>::new();
    for verse in verses {
        versions_of.entry(&verse.name).or_default().push(verse);
    }
    let is_translated = |same: &&Vec<&Verse>| same.iter().any(|verse| verse.version != same[0].version);
    let translated = verses.iter().filter(|verse| std::ptr::eq(*verse, versions_of[verse.name.as_str()][0]));
    let Some(versions) = translated.map(|verse| &versions_of[verse.name.as_str()]).find(is_translated) else {
        return verses.iter().collect();
    };
    let is_readable = |verse: &&&Verse| {
        let lines = verse.groups.iter().flat_map(|(lines, _)| lines);
        unreadable_sample(lines.flat_map(|line| line.text.chars())).is_none()
    };
    let listed: Vec<_> = versions.iter().take(8).map(|verse| quote(&verse.version)).collect();
    let chosen = match choices.stacked_lyrics {
        Some(StackedLyrics::Verses) => None,
        Some(StackedLyrics::Translation(row)) => versions.get(usize::from(row)).or(versions.first()),
        None => versions.iter().find(is_readable).or(versions.first()),
    };
    let sung = chosen.map_or("each".to_owned(), |verse| quote(&verse.version));
    sheet.guess(Topic::StackedLyrics, format!("The verses come in {}; {sung} is sung.", listed.join(", ")));
    let Some(chosen) = chosen else { return verses.iter().collect() };
    let best =
        |same: &[&'a Verse]| &same.iter().find(|verse| verse.version == chosen.version).unwrap_or(&same[0]).version;
    let kept: HashMap<_, _> = versions_of.iter().map(|(name, same)| (*name, best(same))).collect();
    verses.iter().filter(|verse| *kept[verse.name.as_str()] == verse.version).collect()
}

fn in_order<'a>(
    verses: &[&'a Verse],
    order: &str,
    instrumental: &HashSet<&str>,
    sheet: &mut Sheet,
) -> Result<Vec<&'a Verse>> {
    let mut by_name = HashMap::<&str, Vec<&Verse>>::new();
    for &verse in verses {
        // "v1" in the order stands for "v1a" and "v1b".
        let whole = verse.name.strip_suffix(char::is_alphabetic).filter(|whole| !whole.is_empty() && whole.len() <= 3);
        for name in [verse.name.as_str()].into_iter().chain(whole) {
            by_name.entry(name).or_default().push(verse);
        }
    }
    let mut sung = Vec::new();
    within(order.split_whitespace().count(), limits::MARKS, "sections")?;
    for name in order.split_whitespace().filter(|name| !instrumental.contains(name)) {
        // Programs write "c" and "c1" for the same chorus.
        let alias = name.strip_suffix('1').map_or_else(|| format!("{name}1"), String::from);
        match by_name.get(name).or_else(|| by_name.get(alias.as_str())) {
            Some(parts) => sung.extend(parts),
            None => sheet.guess(Topic::Order, format!("The verse order names {}, which has no words.", quote(name))),
        }
        within(sung.len(), limits::MARKS, "sections")?;
    }
    if sung.is_empty() {
        if verses.len() > 1 {
            sheet.guess(Topic::Order, "With no verse order to go by, each verse is sung once, as written.".into());
        }
        return Ok(verses.to_vec());
    }
    let names: HashSet<_> = sung.iter().map(|verse: &&Verse| &verse.name).collect();
    for verse in verses.iter().filter(|verse| !names.contains(&verse.name)) {
        sheet.guess(Topic::Order, format!("The verse order leaves out {}, so it is not sung.", quote(&verse.name)));
    }
    Ok(sung)
}

/// "v2" is "Verse 2".
fn section_name(name: &str) -> String {
    const KINDS: [(char, &str); 7] = [
        ('v', "Verse"),
        ('c', "Chorus"),
        ('p', "Pre-chorus"),
        ('b', "Bridge"),
        ('i', "Intro"),
        ('e', "Ending"),
        ('o', "Other"),
    ];
    let spelt = KINDS.iter().find_map(|&(letter, kind)| {
        let number = name.strip_prefix(letter).filter(|rest| !rest.starts_with(char::is_alphabetic))?;
        Some(format!("{kind} {number}"))
    });
    spelt.unwrap_or_else(|| name.to_owned())
}
