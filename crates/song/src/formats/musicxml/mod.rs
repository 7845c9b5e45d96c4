//! MusicXML, partwise or timewise.

mod marks;
mod note;
mod part;
pub(super) mod xml;

use roxmltree::Node;

use super::Format;
use crate::error::{Problem, Result, within};
use crate::text::{decode_unaided as decode, one_line};
use crate::written::{SAME_PLACE, SungNote, WrittenBar, WrittenScore};
use crate::{Quarters, Song, limits};
use part::PartReader;
use xml::{child, child_text, children};

pub(super) const FORMAT: Format = Format { name: "MusicXML", recognises, read };

/// One part's share of a bar.
struct Measure<'a> {
    label: &'a str,
    content: Node<'a, 'a>,
}

fn recognises(bytes: &[u8]) -> bool {
    decode(&bytes[..bytes.len().min(256)]).trim_start().starts_with('<')
}

fn read(bytes: &[u8], _: &crate::Choices) -> Result<Song> {
    let text = decode(bytes);
    if !text.contains("<score-") && !text.contains("<!DOCTYPE score-") {
        return Err(Problem::unsupported("it is markup, but holds no MusicXML score"));
    }
    let document = xml::parse(&text)?;
    let root = document.root_element();
    let mut score = WrittenScore { title: title(root), ..WrittenScore::default() };
    let mut voices = Vec::new();
    for (id, measures) in measures_by_part(root)? {
        let mut listed = children(root, "part-list").flat_map(|list| children(list, "score-part"));
        let mut reader = PartReader::new(id, listed.find(|part| part.attribute("id") == Some(id)));
        within(measures.len(), limits::BARS, "bars")?;
        let mut sung = Vec::new();
        for (index, measure) in measures.iter().enumerate() {
            if index == score.bars.len() {
                let number = bar_number(measure.label, score.bars.last());
                score.bars.push(WrittenBar { number, ..WrittenBar::default() });
            }
            let notes = reader.read(measure.content, &mut score.bars[index], &mut score.parts);
            sung.push(notes.map_err(|problem| problem.at(format!("part {id}, bar {}", measure.label)))?);
        }
        voices.push(sung);
    }
    for (bar, sung) in score.bars.iter_mut().zip(leading_voice(voices)) {
        bar.sung = sung;
    }
    finish_bars(&mut score.bars);
    score.into_song()
}

fn title(root: Node) -> String {
    let credit = || {
        let credit = children(root, "credit").find(|&credit| child_text(credit, "credit-type") == Some("title"))?;
        child_text(credit, "credit-words")
    };
    let work = || child_text(child(root, "work")?, "work-title");
    child_text(root, "movement-title").or_else(work).or_else(credit).map(one_line).unwrap_or_default()
}

fn measures_by_part<'a>(root: Node<'a, 'a>) -> Result<Vec<(&'a str, Vec<Measure<'a>>)>> {
    let attribute = |node: Node<'a, 'a>, name| node.attribute(name).unwrap_or_default();
    let mut parts: Vec<(&str, Vec<Measure>)> = Vec::new();
    match root.tag_name().name() {
        "score-partwise" => {
            for part in children(root, "part") {
                let measure = |content| Measure { label: attribute(content, "number"), content };
                parts.push((attribute(part, "id"), children(part, "measure").map(measure).collect()));
                within(parts.len(), limits::PARTS, "parts")?;
            }
        }
        "score-timewise" => {
            for bar in children(root, "measure") {
                for content in children(bar, "part") {
                    let (id, measure) =
                        (attribute(content, "id"), Measure { label: attribute(bar, "number"), content });
                    match parts.iter_mut().find(|(known, _)| *known == id) {
                        Some((_, measures)) => measures.push(measure),
                        None => parts.push((id, vec![measure])),
                    }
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

/// The topmost part that has at least half as much text as any other.
fn leading_voice(voices: Vec<Vec<Vec<SungNote>>>) -> Vec<Vec<SungNote>> {
    let syllables = |bars: &Vec<Vec<SungNote>>| bars.iter().flatten().map(|note| note.syllables.len()).sum::<usize>();
    let most = voices.iter().map(syllables).max().unwrap_or(0);
    voices.into_iter().find(|bars| most > 0 && 2 * syllables(bars) >= most).unwrap_or_default()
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
