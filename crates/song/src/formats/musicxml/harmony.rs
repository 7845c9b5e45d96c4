//! Chord symbols and slashes. Where a score leaves the notes to the players, its chords become a part of their own.

use roxmltree::Node;

use crate::chord::pitch_classes;
use crate::error::{Result, within};
use crate::formats::xml::{child, child_text, children, finite};
use crate::setting::add_part;
use crate::written::{SAME_PLACE, WrittenBar, WrittenNote, WrittenScore};
use crate::{Bar, Note, Part, Quarters, limits};

/// The Cs from which the bass and the chord are voiced upwards.
const BASS_KEY: u8 = 36;
const CHORD_KEY: u8 = 60;
/// The General MIDI drum for a score that has slashes and nothing else.
const SIDE_STICK: u8 = 37;
const VELOCITY: u8 = 72;

/// MusicXML's kinds of chord, as they are written after the root.
#[rustfmt::skip]
const KINDS: [(&str, &str); 24] = [
    ("minor", "m"), ("augmented", "aug"), ("diminished", "dim"), ("dominant", "7"), ("major-seventh", "maj7"),
    ("minor-seventh", "m7"), ("diminished-seventh", "dim7"), ("augmented-seventh", "aug7"), ("half-diminished", "ø"),
    ("major-minor", "mM7"), ("major-sixth", "6"), ("minor-sixth", "m6"), ("dominant-ninth", "9"),
    ("major-ninth", "maj9"), ("minor-ninth", "m9"), ("dominant-11th", "11"), ("major-11th", "maj11"),
    ("minor-11th", "m11"), ("dominant-13th", "13"), ("major-13th", "maj13"), ("minor-13th", "m13"),
    ("suspended-second", "sus2"), ("suspended-fourth", "sus4"), ("power", "5"),
];
/// Semitones above the root of a dominant chord, from which degrees are added and altered.
const DEGREES: [u8; 7] = [0, 2, 4, 5, 7, 9, 10];

/// Places count from the start of the written bar.
pub(super) struct Symbol {
    pub(super) bar: usize,
    start: Quarters,
    /// Pitch classes, the bass first. Empty for "N.C.".
    pub(super) classes: Vec<u8>,
}

pub(super) struct Slash {
    pub(super) bar: usize,
    pub(super) start: Quarters,
    pub(super) length: Quarters,
    pub(super) tied_to_next: bool,
}

/// The symbols and slashes of all parts.
#[derive(Default)]
pub(super) struct Chart {
    pub(super) symbols: Vec<Symbol>,
    pub(super) slashes: Vec<Slash>,
    /// Bars in which a staff shows a slash on each beat, whatever it holds.
    pub(super) slashed_bars: Vec<usize>,
}

/// How a staff is drawn from a `<measure-style>` on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Notes,
    SlashForEachNote,
    SlashForEachBeat,
}

impl Notation {
    pub(super) fn read(attributes: Node) -> Option<Self> {
        let slash = children(attributes, "measure-style").find_map(|style| child(style, "slash"))?;
        Some(match (slash.attribute("type"), slash.attribute("use-stems")) {
            (Some("start"), Some("yes")) => Self::SlashForEachNote,
            (Some("start"), _) => Self::SlashForEachBeat,
            _ => Self::Notes,
        })
    }
}

impl Chart {
    pub(super) fn append(&mut self, other: &mut Self) {
        self.symbols.append(&mut other.symbols);
        self.slashes.append(&mut other.slashes);
        self.slashed_bars.append(&mut other.slashed_bars);
    }

    /// A harmony without a root, such as a Roman numeral, is an analysis, and is passed over.
    pub(super) fn add_symbol(&mut self, harmony: Node, bar: usize, start: Quarters, transposition_semitones: f64) {
        let Some(mut classes) = written_classes(harmony) else { return };
        transpose(&mut classes, transposition_semitones.rem_euclid(12.0).round() as u8);
        self.symbols.push(Symbol { bar, start, classes });
    }

    /// Sounds the chords on the slashes, and on each beat of a bar that has symbols and no notes. In a score of symbols
    /// alone, a chord also lasts through the empty bars after it.
    pub(super) fn realise(mut self, score: &mut WrittenScore) -> Result<()> {
        self.symbols.sort_by(|a, b| a.bar.cmp(&b.bar).then(a.start.0.total_cmp(&b.start.0)));
        self.slashes.sort_by(|a, b| a.bar.cmp(&b.bar).then(a.start.0.total_cmp(&b.start.0)));
        self.slashed_bars.sort_unstable();
        let is_empty = |bar: &WrittenBar| bar.notes.iter().all(|it| score.parts[usize::from(it.note.part)].drums);
        let empty: Vec<bool> = score.bars.iter().map(is_empty).collect();
        let is_bare = self.slashes.is_empty() && !empty.contains(&false);
        let is_rhythm_alone = self.symbols.is_empty() && score.bars.iter().all(|bar| bar.notes.is_empty());
        let (part, mut count, mut has_notes) = (score.parts.len() as u16, 0, false);
        for (index, bar) in score.bars.iter_mut().enumerate() {
            let symbols = in_bar(&self.symbols, index, |symbol| symbol.bar);
            let slashes = in_bar(&self.slashes, index, |slash| slash.bar);
            let is_on_beats = self.slashed_bars.binary_search(&index).is_ok()
                || slashes.is_empty() && empty[index] && (is_bare && !is_rhythm_alone || !symbols.is_empty());
            let beats = if is_on_beats { beats(bar, index, symbols)? } else { Vec::new() };
            let strokes = if is_on_beats { &beats } else { slashes };
            // Several staves may have slashes on the same beats.
            for stroke in strokes.chunk_by(|a, b| (b.start - a.start).0 < SAME_PLACE).map(|together| &together[0]) {
                let &Slash { start, length, tied_to_next, .. } = stroke;
                let keys = if is_rhythm_alone { vec![SIDE_STICK] } else { voicing(self.classes_at(index, start)) };
                count += keys.len().max(1);
                has_notes |= !keys.is_empty();
                for key in keys {
                    let note = Note { start, length, key, velocity: VELOCITY, part };
                    bar.notes.push(WrittenNote { note, tied_to_next });
                }
                within(count, limits::NOTES, "notes")?;
            }
            bar.notes.sort_by(|a, b| a.note.start.0.total_cmp(&b.note.start.0));
        }
        if has_notes {
            let name = if is_rhythm_alone { "Slashes" } else { Part::CHORD_SYMBOLS };
            add_part(&mut score.parts, name.to_owned(), is_rhythm_alone)?;
        }
        Ok(())
    }

    fn classes_at(&self, bar: usize, place: Quarters) -> &[u8] {
        let begun = self.symbols.partition_point(|symbol| (symbol.bar, symbol.start.0) < (bar, place.0 + SAME_PLACE));
        self.symbols[..begun].last().map_or(&[], |symbol| &symbol.classes)
    }
}

pub(super) fn transpose(classes: &mut [u8], semitones: u8) {
    classes.iter_mut().for_each(|class| *class = (*class + semitones) % 12);
}

fn in_bar<T>(items: &[T], bar: usize, bar_of: fn(&T) -> usize) -> &[T] {
    &items[items.partition_point(|item| bar_of(item) < bar)..items.partition_point(|item| bar_of(item) <= bar)]
}

/// A stroke on each beat, and at each change of chord between beats.
fn beats(bar: &WrittenBar, index: usize, symbols: &[Symbol]) -> Result<Vec<Slash>> {
    let beat = Bar { beats: bar.beats, beat_unit: bar.beat_unit, ..Bar::default() }.beat_length().0;
    let count = ((bar.length + bar.missing).0 / beat).ceil() as usize;
    within(count, limits::QUARTERS, "beats in one bar")?;
    let on_beats = (0..count).map(|number| (number as f64 * beat - bar.missing.0).max(0.0));
    let mut starts: Vec<f64> = on_beats.chain(symbols.iter().map(|symbol| symbol.start.0)).collect();
    starts.retain(|&start| start < bar.length.0);
    starts.push(bar.length.0);
    starts.sort_by(f64::total_cmp);
    starts.dedup_by(|later, earlier| *later - *earlier < SAME_PLACE);
    let stroke = |&[start, end]: &[f64; 2]| Slash {
        bar: index,
        start: Quarters(start),
        length: Quarters(end - start),
        tied_to_next: false,
    };
    Ok(starts.array_windows().map(stroke).collect())
}

fn voicing(classes: &[u8]) -> Vec<u8> {
    classes
        .first()
        .map(|bass| BASS_KEY + bass)
        .into_iter()
        .chain(classes.iter().map(|class| CHORD_KEY + class))
        .collect()
}

fn written_classes(harmony: Node) -> Option<Vec<u8>> {
    let kind = child_text(harmony, "kind").unwrap_or_default();
    if kind == "none" {
        return Some(Vec::new());
    }
    let root = class(child(harmony, "root")?, "root-step", "root-alter")?;
    let printed = || pitch_classes(&format!("C{}", child(harmony, "kind")?.attribute("text")?));
    let mut intervals = match KINDS.iter().find(|(name, _)| *name == kind) {
        Some((_, suffix)) => pitch_classes(&format!("C{suffix}"))?,
        None => printed().filter(|_| kind != "major").or_else(|| pitch_classes("C"))?,
    };
    for degree in children(harmony, "degree") {
        apply_degree(degree, &mut intervals);
    }
    transpose(&mut intervals, root);
    if let Some(bass) = child(harmony, "bass").and_then(|bass| class(bass, "bass-step", "bass-alter")) {
        intervals.retain(|&class| class != bass);
        intervals.insert(0, bass);
    }
    Some(intervals)
}

fn apply_degree(degree: Node, intervals: &mut Vec<u8>) {
    let value = child_text(degree, "degree-value").and_then(|value| value.parse::<usize>().ok()?.checked_sub(1));
    let Some(plain) = value.map(|value| DEGREES[value % DEGREES.len()]) else { return };
    let kind = child_text(degree, "degree-type");
    if kind != Some("add") {
        intervals.retain(|&interval| interval != plain);
    }
    let altered = (plain + alteration(degree, "degree-alter")) % 12;
    if kind != Some("subtract") && !intervals.contains(&altered) {
        intervals.push(altered);
    }
}

fn class(note: Node, step: &'static str, alter: &'static str) -> Option<u8> {
    Some((pitch_classes(child_text(note, step)?)?.first()? + alteration(note, alter)) % 12)
}

/// In semitones upwards.
fn alteration(parent: Node, name: &'static str) -> u8 {
    child_text(parent, name).and_then(finite).unwrap_or(0.0).round().rem_euclid(12.0) as u8
}
