//! What stands around the notes: metre, tempo, rehearsal marks, repeat signs and endings.

use roxmltree::Node;

use super::jumps::read_jumps;
use super::words;
use crate::formats::xml::{child, child_text, children, finite, whole_numbers};
use crate::text::one_line;
use crate::written::{InnerBarLine, WrittenBar};
use crate::{Fermata, Quarters, TempoChange, limits};

/// Beats and their unit. A sum such as 3/8 + 2/4 is counted in its smallest unit.
pub(super) fn metre(time: Node) -> Option<(u8, u8)> {
    let sum = |node: Node| whole_numbers(node.text().unwrap_or_default()).fold(0, usize::saturating_add);
    let terms: Vec<_> = children(time, "beats").map(sum).zip(children(time, "beat-type").map(sum)).collect();
    let unit = u8::try_from(terms.iter().map(|&(_, unit)| unit).max()?).ok()?;
    let beats = terms.iter().try_fold(0_usize, |total, &(beats, own_unit)| {
        total.checked_add(beats.checked_mul(unit.into())?.checked_div(own_unit)?)
    })?;
    (beats > 0).then_some((u8::try_from(beats).ok()?, unit))
}

/// The `<sound>` that `element` is or holds.
pub(super) fn sound<'a>(element: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
    if element.has_tag_name("sound") { Some(element) } else { child(element, "sound") }
}

pub(super) fn read_direction(direction: Node, start: Quarters, bar: &mut WrittenBar) {
    let printed = |name| children(direction, "direction-type").find_map(|kind| child(kind, name));
    read_jumps(direction, start, &mut bar.jumps);
    let played_bpm = sound(direction).and_then(|sound| finite(sound.attribute("tempo")?));
    let text = words::text(direction);
    let stated_bpm = played_bpm.or_else(|| metronome_bpm(printed("metronome")?));
    let is_stated_here = bar.tempi.last().is_some_and(|tempo| tempo.start == start);
    let in_words = || words::tempo_bpm(&text).filter(|_| !is_stated_here);
    if let Some(bpm) = stated_bpm.or_else(in_words).filter(|&bpm| bpm > 0.0) {
        bar.tempi.push(TempoChange::clamped(start, bpm));
    }
    bar.signs.times_in_words = bar.signs.times_in_words.or_else(|| words::passes(&text));
    let name = printed("rehearsal").and_then(|mark| mark.text()).map(one_line).filter(|name| !name.is_empty());
    if bar.rehearsal_mark.is_none() {
        bar.rehearsal_mark = name.map(|name| (start, name));
    }
}

fn is_inner(barline: Node) -> bool {
    barline.attribute("location") == Some("middle")
}

/// Notes a bar line in the middle of a bar. One that closes a repeat and one that opens the next may share the place.
pub(super) fn read_inner_barline(barline: Node, place: Quarters, bar: &mut WrittenBar) {
    if !is_inner(barline) {
        return;
    }
    let line = bar.inner_line.get_or_insert(InnerBarLine { place, ..InnerBarLine::default() });
    for repeat in children(barline, "repeat") {
        let opens = repeat.attribute("direction") == Some("forward");
        line.place = if line.opens || line.closes { line.place } else { place };
        (line.opens, line.closes) = (line.opens || opens, line.closes || !opens);
        line.times = line.times.or_else(|| whole_numbers(repeat.attribute("times")?).next());
    }
}

fn metronome_bpm(metronome: Node) -> Option<f64> {
    let units = ["32nd", "16th", "eighth", "quarter", "half", "whole", "breve"];
    let unit = child_text(metronome, "beat-unit")?;
    let quarters = 2_f64.powi(units.iter().position(|&name| name == unit)? as i32 - 3);
    let dotted = 2.0 - 0.5_f64.powi(children(metronome, "beat-unit-dot").count() as i32);
    // The figure may be a text such as "c. 60-66".
    let per_minute = child_text(metronome, "per-minute")?;
    let per_minute = finite(per_minute).or_else(|| whole_numbers(per_minute).next().map(|figure| figure as f64))?;
    Some(per_minute * quarters * dotted)
}

/// Follows one part's ending brackets, which span bars.
#[derive(Default)]
pub(super) struct Endings {
    open: Vec<usize>,
    /// The highest pass that the last bracket named, for a bracket that names none.
    last_pass: usize,
}

impl Endings {
    pub(super) fn read_barlines(&mut self, measure: Node, bar: &mut WrittenBar) {
        let mut bracket_ends = false;
        for barline in children(measure, "barline") {
            let on_left = barline.attribute("location") == Some("left");
            read_jumps(barline, if on_left { Quarters(0.0) } else { bar.length }, &mut bar.jumps);
            if let Some(repeat) = child(barline, "repeat").filter(|_| !is_inner(barline)) {
                if repeat.attribute("direction") == Some("forward") {
                    bar.signs.opens = true;
                    self.last_pass = 0;
                } else {
                    bar.signs.closes = true;
                    let times = repeat.attribute("times").and_then(|times| whole_numbers(times).next());
                    bar.signs.times = bar.signs.times.or(times);
                    bar.signs.after_jump = repeat.attribute("after-jump").map(|taken| taken == "yes");
                    bracket_ends = true;
                }
            }
            for ending in children(barline, "ending") {
                if ending.attribute("type") == Some("start") {
                    self.start(ending);
                } else {
                    bracket_ends = true;
                }
            }
            if child(barline, "fermata").is_some() && !on_left {
                bar.fermatas.push(Fermata { start: Quarters((bar.length.0 - 1.0).max(0.0)), end: bar.length });
            }
        }
        if bar.signs.ending.is_empty() {
            bar.signs.ending.clone_from(&self.open);
        }
        if bracket_ends {
            self.open.clear();
        }
    }

    fn start(&mut self, ending: Node) {
        let passes = |text: Option<&str>| -> Vec<usize> {
            whole_numbers(text.unwrap_or_default()).filter(|&pass| pass > 0).take(limits::REPEAT_PASSES).collect()
        };
        let named = [passes(ending.attribute("number")), passes(ending.text()), vec![self.last_pass + 1]];
        self.open = named.into_iter().find(|passes| !passes.is_empty()).unwrap_or_default();
        self.last_pass = self.open.iter().copied().max().unwrap_or(0);
    }
}
