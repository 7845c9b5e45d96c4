//! MusicXML, partwise or timewise.

mod bar_repeats;
mod capo;
mod harmony;
mod jumps;
mod marks;
mod note;
mod page;
mod part;
mod voices;
mod words;

use std::collections::{BTreeSet, HashMap};

use roxmltree::Node;

use super::Format;
use super::xml::{self, children};
use crate::error::{Problem, Result, within};
use crate::join::with_printed_verses;
use crate::setting::tempo_guess;
use crate::text::{Decoded, decode, decode_unaided};
use crate::written::{SAME_PLACE, WrittenBar, WrittenScore, split_at_signs};
use crate::{Choices, Quarters, Song, StackedLyrics, limits};
use harmony::Chart;
use part::{Listing, PartReader};
use voices::{Voice, show_lyrics};

pub(super) const FORMAT: Format = Format { name: "MusicXML", recognises, read };

/// One part's share of a bar.
struct Measure<'a> {
    /// Index of the written bar.
    bar: usize,
    label: &'a str,
    content: Node<'a, 'a>,
}

fn recognises(bytes: &[u8]) -> bool {
    decode_unaided(&bytes[..bytes.len().min(256)]).trim_start().starts_with('<')
}

fn read(bytes: &[u8], choices: &Choices) -> Result<Song> {
    let Decoded { text, guess } = decode(bytes, choices, xml::declared_encoding(bytes));
    if !text.contains("<score-") && !text.contains("<!DOCTYPE score-") {
        return Err(super::text::unknown_markup(&text));
    }
    let document = xml::parse(&text)?;
    let root = document.root_element();
    let mut score =
        WrittenScore { title: page::title(root), guesses: guess.into_iter().collect(), ..WrittenScore::default() };
    let mut voices = Vec::new();
    let listed = children(root, "part-list").flat_map(|list| children(list, "score-part"));
    let listed: HashMap<_, _> =
        listed.map(|part| (part.attribute("id").unwrap_or_default(), Listing::read(part))).collect();
    let unlisted = Listing::default();
    let (mut chart, mut capo_frets) = (Chart::default(), Vec::new());
    for (id, measures) in measures_by_part(root)? {
        let mut reader = PartReader::new(id, listed.get(id).unwrap_or(&unlisted));
        let capo_fret = measures.iter().find_map(|measure| capo::fret_in(measure.content));
        let mut sung = Vec::new();
        for measure in measures {
            within(measure.bar + 1, limits::BARS, "bars")?;
            while score.bars.len() <= measure.bar {
                let number = bar_number(measure.label, score.bars.last());
                score.bars.push(WrittenBar { number, ..WrittenBar::default() });
            }
            reader.bar_index = measure.bar;
            let notes = reader.read(measure.content, &mut score.bars[measure.bar], &mut score.parts);
            let notes = notes.map_err(|problem| problem.at(format!("part {id}, bar {}", measure.label)))?;
            sung.extend(notes.into_iter().map(|note| (measure.bar, note)));
        }
        chart.append(&mut reader.chart);
        capo_frets.extend(capo_fret.map(|fret| (reader.pitched_part(), fret)));
        let rows: BTreeSet<_> = sung.iter().flat_map(|(_, note)| &note.syllables).map(|it| it.verse).collect();
        if !rows.is_empty() {
            let part = reader.lyrics_part(&mut score.parts)?;
            score.parts[usize::from(part)].lyric_rows = rows.len() as u8;
            voices.push(Voice { part, notes: sung });
        }
    }
    show_lyrics(&mut score, voices, choices.lyrics_part);
    finish_bars(&mut score.bars);
    let in_heading = children(root, "credit").chain(children(root, "part-list")).find_map(capo::fret_in);
    capo::apply(&mut score, &mut chart, &capo_frets, in_heading);
    // The chart counts the bars as they are written, so they are split after it.
    chart.realise(&mut score)?;
    score.bars = split_at_signs(score.bars);
    finish_bars(&mut score.bars);
    let written_verses = score.verse_count();
    let mut song = score.into_song(choices.stacked_lyrics)?;
    if !matches!(choices.stacked_lyrics, Some(StackedLyrics::Translation(_))) {
        song = with_printed_verses(song, &page::verses(root), written_verses);
    }
    song.guesses.extend(tempo_guess(&song));
    Ok(song)
}

fn measures_by_part<'a>(root: Node<'a, 'a>) -> Result<Vec<(&'a str, Vec<Measure<'a>>)>> {
    let attribute = |node: Node<'a, 'a>, name| node.attribute(name).unwrap_or_default();
    let mut parts: Vec<(&str, Vec<Measure>)> = Vec::new();
    match root.tag_name().name() {
        "score-partwise" => {
            for part in children(root, "part") {
                let measure = |(bar, content)| Measure { bar, label: attribute(content, "number"), content };
                parts.push((attribute(part, "id"), children(part, "measure").enumerate().map(measure).collect()));
                within(parts.len(), limits::PARTS, "parts")?;
            }
        }
        "score-timewise" => {
            let mut places = HashMap::new();
            for (bar, measure) in children(root, "measure").enumerate() {
                for content in children(measure, "part") {
                    let place = *places.entry(attribute(content, "id")).or_insert_with_key(|&id| {
                        parts.push((id, Vec::new()));
                        parts.len() - 1
                    });
                    parts[place].1.push(Measure { bar, label: attribute(measure, "number"), content });
                    within(parts.len(), limits::PARTS, "parts")?;
                }
            }
        }
        _ => return Err(Problem::unsupported("it is XML, but not a MusicXML score")),
    }
    Ok(parts)
}

/// A label such as "X1" marks the second half of a split bar, which keeps the number of the first.
fn bar_number(label: &str, before: Option<&WrittenBar>) -> u32 {
    let label = label.trim();
    let digits = label.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
    digits.parse().unwrap_or_else(|_| before.map_or(1, |bar| bar.number.saturating_add(u32::from(label.is_empty()))))
}

/// Settles what is known only when every part has been read.
fn finish_bars(bars: &mut [WrittenBar]) {
    let mut metre = (4, 4);
    let mut lacking_before = 0.0;
    for (index, bar) in bars.iter_mut().enumerate() {
        if bar.beats > 0 {
            metre = (bar.beats, bar.beat_unit);
        }
        (bar.beats, bar.beat_unit) = metre;
        let full = 4.0 * f64::from(bar.beats) / f64::from(bar.beat_unit);
        if bar.length.0 < SAME_PLACE {
            bar.length = Quarters(full);
        }
        let lacking = full - bar.length.0;
        let is_upbeat = lacking > SAME_PLACE && (index == 0 || bar.length.0 < lacking_before + SAME_PLACE);
        bar.missing = Quarters(if is_upbeat { lacking } else { 0.0 });
        lacking_before = if is_upbeat { 0.0 } else { lacking };
        bar.notes.sort_by(|a, b| a.note.start.0.total_cmp(&b.note.start.0));
        bar.tempi.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
        bar.fermatas.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    }
}
