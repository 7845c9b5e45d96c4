//! UltraStar: a header, then a row for each note with its syllable.

use super::sheet::quote;
use super::{TextFormat, at_line, first_rows, rows};
use crate::error::{Problem, Result, within};
use crate::setting::{Break, Fragment, attach_lyrics, sort_notes};
use crate::text::one_line;
use crate::{Bar, Choices, Guess, Note, Part, Quarters, Song, TempoChange, Topic, Word, limits};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

const HEADERS: [&str; 7] = ["TITLE", "ARTIST", "BPM", "MP3", "AUDIO", "GAP", "VERSION"];
const NOTE_KINDS: [char; 5] = [':', '*', 'F', 'R', 'G'];
const MIDDLE_C: i64 = 60;
const VELOCITY: u8 = 80;
/// The grid is halved or doubled until a quarter's tempo is from this to twice this.
const SLOWEST_BPM: f64 = 75.0;

/// Times are in steps of the file's grid.
#[derive(Default)]
struct Chart<'a> {
    title: &'a str,
    bpm: Option<f64>,
    /// From version 2, `#BPM` counts steps; before, it counts fours of them.
    counts_steps: bool,
    gap_s: f64,
    is_relative: bool,
    voices: [Voice<'a>; 2],
    bpm_changes: Vec<(f64, f64)>,
}

#[derive(Default)]
struct Voice<'a> {
    name: &'a str,
    notes: Vec<SungNote<'a>>,
    /// In relative mode, the step that the current line counts from.
    origin: f64,
    line_has_ended: bool,
}

struct SungNote<'a> {
    start: f64,
    length: f64,
    /// Freestyle and rap have none.
    key: Option<u8>,
    text: &'a str,
    begins_line: bool,
}

fn recognises(text: &str) -> bool {
    let mut headers = first_rows(text).filter_map(header).filter(|(name, _)| HEADERS.contains(&name.as_str()));
    let has_notes =
        first_rows(text).any(|row| row.strip_prefix(NOTE_KINDS).and_then(|rest| numbers::<3>(rest)).is_some());
    if has_notes { headers.next().is_some() } else { headers.any(|(name, _)| name == "MP3" || name == "GAP") }
}

fn header(row: &str) -> Option<(String, &str)> {
    let (name, value) = row.strip_prefix('#')?.split_once(':')?;
    Some((name.trim().to_ascii_uppercase(), value.trim()))
}

fn decimal(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|number: &f64| number.abs() < 1e9)
}

/// `N` numbers, and what follows the one space after them.
fn numbers<const N: usize>(mut text: &str) -> Option<([f64; N], &str)> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        let field;
        (field, text) = text.trim_start().split_once(char::is_whitespace).unwrap_or((text.trim_start(), ""));
        *number = decimal(field)?;
    }
    Some((numbers, text))
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    let mut chart = Chart::default();
    let mut singing = 0..1;
    for (number, row) in rows(text).map(|(number, row)| (number, row.trim_start())) {
        match row.trim_end() {
            "E" => break,
            "" => {}
            row if row.starts_with('#') => chart.read_header(row).map_err(at_line(number))?,
            row if row.starts_with('P') => {
                singing = match row[1..].trim() {
                    "1" => 0..1,
                    "2" => 1..2,
                    "3" => 0..2,
                    _ => return Err(at_line(number)(Problem::unsupported("only singers P1 and P2 are read"))),
                }
            }
            _ => singing.clone().try_for_each(|voice| chart.read_row(row, voice)).map_err(at_line(number))?,
        }
    }
    chart.voices.iter_mut().for_each(Voice::drop_padding);
    chart.into_song(choices)
}

impl Voice<'_> {
    /// Where spaces before syllables part the words, spaces after nearly all of them are an editor's padding.
    fn drop_padding(&mut self) {
        let padded = self.notes.iter().filter(|note| note.text.ends_with(char::is_whitespace)).count();
        let begins_word = |note: &SungNote| note.text.trim_end().starts_with(char::is_whitespace);
        if 10 * padded >= 9 * self.notes.len() && self.notes.iter().any(begins_word) {
            self.notes.iter_mut().for_each(|note| note.text = note.text.trim_end());
        }
    }
}

impl<'a> Chart<'a> {
    fn read_header(&mut self, row: &'a str) -> Result<()> {
        let Some((name, value)) = header(row).filter(|(_, value)| !value.is_empty()) else { return Ok(()) };
        let number = || decimal(value).ok_or_else(|| Problem::malformed(format!("#{name} is not a number")));
        match name.as_str() {
            "TITLE" => self.title = value,
            "BPM" => self.bpm = Some(number()?),
            "GAP" => self.gap_s = number()? / 1e3,
            "VERSION" => self.counts_steps = value.starts_with("2."),
            "RELATIVE" => self.is_relative = value.eq_ignore_ascii_case("yes"),
            "P1" | "DUETSINGERP1" => self.voices[0].name = value,
            "P2" | "DUETSINGERP2" => self.voices[1].name = value,
            _ => {}
        }
        Ok(())
    }

    fn read_row(&mut self, row: &'a str, voice: usize) -> Result<()> {
        let voice = &mut self.voices[voice];
        let unlike = |what| Problem::malformed(format!("{} is not {what}", quote(row)));
        if let Some(rest) = row.strip_prefix('-') {
            voice.line_has_ended = true;
            if self.is_relative {
                let shift = numbers::<2>(rest).map(|([_, shift], _)| shift).or_else(|| Some(numbers::<1>(rest)?.0[0]));
                voice.origin += shift.ok_or_else(|| unlike("a line end with its beat"))?;
            }
        } else if let Some(rest) = row.strip_prefix('B') {
            let change = numbers::<2>(rest).filter(|([_, bpm], _)| *bpm >= 1.0);
            let ([step, bpm], _) = change.ok_or_else(|| unlike("a change of tempo"))?;
            self.bpm_changes.push((voice.origin + step, bpm));
            within(self.bpm_changes.len(), limits::MARKS, "tempo changes")?;
        } else {
            let fields = row.strip_prefix(|c: char| c.is_ascii_graphic()).and_then(numbers::<3>);
            let ([start, length, pitch], text) =
                fields.ok_or_else(|| unlike("a note: kind, beat, length, pitch, text"))?;
            let key =
                u8::try_from(MIDDLE_C + pitch as i64).ok().filter(|&key| key < 128 && row.starts_with([':', '*']));
            let begins_line = std::mem::take(&mut voice.line_has_ended) || voice.notes.is_empty();
            voice.notes.push(SungNote { start: voice.origin + start, length: length.max(0.0), key, text, begins_line });
            within(voice.notes.len(), limits::NOTES, "notes")?;
        }
        Ok(())
    }

    fn into_song(mut self, choices: &Choices) -> Result<Song> {
        let bpm =
            self.bpm.filter(|&bpm| bpm >= 1.0).ok_or_else(|| Problem::malformed("it has no #BPM of 1 or more"))?;
        let steps_per_beat = if self.counts_steps { 1.0 } else { 4.0 };
        let steps_per_quarter = (bpm * steps_per_beat / SLOWEST_BPM).log2().floor().exp2();
        let notes = || self.voices.iter().flat_map(|voice| &voice.notes);
        // Whole bars before beat 0 keep the grid on the beat.
        let earliest = notes().map(|note| note.start / steps_per_quarter).fold(0.0, f64::min);
        let place = |step: f64| Quarters((step / steps_per_quarter - 4.0 * (earliest / 4.0).floor()).max(0.0));
        let length = place(notes().map(|note| note.start + note.length).fold(0.0, f64::max));
        within(length.0.ceil() as usize, limits::QUARTERS, "quarter notes of length")?;
        let mut song = Song { title: one_line(self.title), length, ..Song::default() };

        self.bpm_changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let changes =
            self.bpm_changes.iter().map(|&(step, bpm)| (place(step), bpm)).filter(|(start, _)| *start <= length);
        for (start, bpm) in [(Quarters(0.0), bpm)].into_iter().chain(changes) {
            song.tempi.push(TempoChange::clamped(start, bpm * steps_per_beat / steps_per_quarter));
        }
        let text = format!("#BPM {bpm} is a grid; the song is counted in 4/4 at {:.1} bpm.", song.tempi[0].bpm);
        song.guesses.push(Guess::new(Topic::Tempo, text));
        let bar = |index| Bar {
            start: Quarters(4.0 * f64::from(index)),
            number: index + 1,
            beats: 4,
            beat_unit: 4,
            ..Bar::default()
        };
        song.bars = (0..(length.0 / 4.0).ceil() as u32).map(bar).collect();

        let mut lines = Vec::new();
        for (part, voice) in (0..).zip(self.voices.iter().filter(|voice| !voice.notes.is_empty())) {
            let name = if voice.name.is_empty() { format!("Singer {}", part + 1) } else { one_line(voice.name) };
            song.parts.push(Part { name, lyric_rows: 1, ..Part::default() });
            song.notes.extend(voice.notes.iter().filter(|note| note.length > 0.0).filter_map(|note| {
                let length = Quarters(note.length / steps_per_quarter);
                Some(Note { start: place(note.start), length, key: note.key?, velocity: VELOCITY, part })
            }));
            let sung = voice.notes.chunk_by(|_, next| !next.begins_line).map(|line| (part, fragments(line, place)));
            lines.extend(sung.filter(|(_, line)| !line.is_empty()));
        }
        sort_notes(&mut song.notes);
        let fragments = one_after_another(lines, choices, &mut song);
        attach_lyrics(&mut song, &fragments)?;
        let first_s = self.gap_s - place(0.0).0 * 60.0 / song.tempi[0].bpm;
        time_words(&mut song, first_s);
        Ok(song)
    }
}

/// A space at either end of a syllable parts words, and "~" holds the syllable before.
fn fragments(line: &[SungNote], place: impl Fn(f64) -> Quarters) -> Vec<Fragment> {
    let (mut fragments, mut before) = (Vec::<Fragment>::new(), Break::Line);
    for note in line {
        let (start, end) = (place(note.start), place(note.start + note.length));
        let text = note.text.replace('~', "");
        if text.starts_with(char::is_whitespace) && !text.trim().is_empty() {
            before = before.max(Break::Word);
        }
        let is_held =
            text.trim().is_empty() || text.trim() == "-" || before == Break::None && note.text.starts_with('~');
        match fragments.last_mut() {
            Some(last) if is_held => {
                last.text.push_str(text.trim().trim_start_matches('-'));
                last.end = Quarters(last.end.0.max(end.0));
            }
            None if is_held => continue,
            _ => {
                fragments.push(Fragment { text: text.trim().to_owned(), start, end, before });
                before = Break::None;
            }
        }
        if text.ends_with(char::is_whitespace) {
            before = Break::Word;
        }
    }
    fragments
}

/// One line is shown at a time, so of two that are sung together, the earlier stays.
fn one_after_another(mut lines: Vec<(u16, Vec<Fragment>)>, choices: &Choices, song: &mut Song) -> Vec<Fragment> {
    let chosen = choices.lyrics_part.filter(|&part| usize::from(part) < song.parts.len());
    lines.retain(|(part, _)| chosen.is_none_or(|chosen| chosen == *part));
    lines.sort_by(|(_, a), (_, b)| a[0].start.0.total_cmp(&b[0].start.0));
    let (mut shown, mut last_part, mut hidden) = (Vec::<Fragment>::new(), 0, 0);
    for (part, line) in lines {
        let middle = (line[0].start.0 + line[line.len() - 1].end.0) / 2.0;
        if part != last_part && shown.last().is_some_and(|last| middle < last.end.0) {
            hidden += 1;
        } else {
            last_part = part;
            shown.extend(line);
        }
    }
    if song.parts.len() > 1 && chosen.is_none() {
        let text =
            format!("The lines of both singers are shown in turn, without {hidden} sung at the same time as another.");
        song.guesses.push(Guess::new(Topic::LyricsPart, text));
    }
    shown
}

/// `first_s` is when quarter 0 comes in the recording. Every word is set to a note.
fn time_words(song: &mut Song, first_s: f64) {
    let starts_s: Vec<_> = song.lyrics.words.iter().filter_map(Word::start).map(song.clock()).collect();
    for (word, start_s) in song.lyrics.words.iter_mut().zip(starts_s) {
        word.time_s = Some(((first_s + start_s).max(0.0) * 1e3).round() / 1e3);
    }
}
