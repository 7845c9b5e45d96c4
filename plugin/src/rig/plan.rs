//! The rig, the cues and the accompaniment of one song, checked and laid out for the audio thread.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use souffleur_song::{Accompanist, Cue, CueMessage, Mark, Note, Song};

use super::{FIRST_MODE_CONTROLLER, Message, MidiOut, Pedal, Rig, Switching};

/// A shorter rest is a breath, which the follower carries by itself.
const SHORTEST_INTERLUDE_QUARTERS: f64 = 2.0;

#[derive(Default)]
pub(crate) struct Plan {
    /// With numbers that MIDI has.
    pub midi: MidiOut,
    pub pedals: Vec<Pedal>,
    pub songs: Switching,
    /// In the order of the song, like the two lists below.
    pub cues: Vec<PlacedCue>,
    pub notes: Vec<PlayedNote>,
    /// Quarters in which only the accompaniment plays.
    pub interludes: Vec<Range<f64>>,
    /// What had to be left out.
    pub complaint: Option<String>,
}

pub(crate) struct PlacedCue {
    /// In quarters; without a score, in words begun.
    pub at: f64,
    pub is_bar: bool,
    pub send: Outgoing,
    /// The audio thread's tick at which it last fired, or 0.
    pub fired: AtomicU64,
}

pub(crate) enum Outgoing {
    Midi(Message),
    Osc(Arc<CueMessage>),
}

pub(crate) struct PlayedNote {
    pub note: Note,
    /// From 0.
    pub channel: u8,
    pub is_drum: bool,
}

impl Plan {
    pub(crate) fn new(rig: &Rig, song: Option<&Song>, cues: &[Cue], accompaniment: &[Accompanist]) -> Self {
        let mut plan =
            Self { midi: within_range(rig.midi), pedals: rig.pedals.clone(), songs: rig.songs, ..Self::default() };
        if plan.midi != rig.midi {
            plan.complaint = Some("MIDI out takes channels 1 to 16, keys to 127 and controllers to 119.".into());
        }
        let Some(song) = song else { return plan };
        for (index, cue) in cues.iter().enumerate() {
            let Some(send) = outgoing(&cue.send) else {
                plan.complaint =
                    Some(format!("Cue {} is not sent: MIDI has channels 1 to 16, and numbers to 127.", index + 1));
                continue;
            };
            if let Some((mark, at)) = cue.at.find(song).and_then(|mark| Some((mark, place_of(song, mark)?))) {
                plan.cues.push(PlacedCue { at, is_bar: matches!(mark, Mark::Bar(_)), send, fired: 0.into() });
            }
        }
        plan.cues.sort_by(|a, b| a.at.total_cmp(&b.at));
        for accompanist in accompaniment {
            let Some(channel) = from_zero(accompanist.channel) else {
                plan.complaint = Some(format!("A part is not played: MIDI has no channel {}.", accompanist.channel));
                continue;
            };
            let notes = song.notes.iter().filter(|note| note.part == accompanist.part);
            plan.notes.extend(notes.map(|&note| PlayedNote { note, channel, is_drum: song.is_drum(&note) }));
        }
        plan.notes.sort_by(|a, b| a.note.start.0.total_cmp(&b.note.start.0));
        plan.interludes = interludes(song, accompaniment, &plan.notes);
        plan
    }

    pub(crate) fn interlude_at(&self, quarter: f64) -> Option<&Range<f64>> {
        let begun = self.interludes.partition_point(|interlude| interlude.start <= quarter);
        self.interludes[..begun].last().filter(|interlude| quarter < interlude.end)
    }
}

fn from_zero(channel: u8) -> Option<u8> {
    channel.checked_sub(1).filter(|&channel| channel < 16)
}

fn within_range(mut midi: MidiOut) -> MidiOut {
    midi.channel = midi.channel.clamp(1, 16);
    for controller in [&mut midi.tempo_cc, &mut midi.beat_phase_cc, &mut midi.position_cc, &mut midi.confidence_cc] {
        controller.take_if(|number| *number >= FIRST_MODE_CONTROLLER);
    }
    for key in [&mut midi.beat_key, &mut midi.bar_key, &mut midi.line_key, &mut midi.section_key] {
        key.take_if(|number| *number > 127);
    }
    midi
}

fn outgoing(message: &CueMessage) -> Option<Outgoing> {
    let midi = match *message {
        CueMessage::Note { channel, key: key @ ..=127, velocity: velocity @ ..=127 } => {
            Message::note_on(from_zero(channel)?, key, velocity)
        }
        CueMessage::Control { channel, controller: controller @ ..=127, value: value @ ..=127 } => {
            Message::control(from_zero(channel)?, controller, value)
        }
        CueMessage::Program { channel, program: program @ ..=127 } => Message::program(from_zero(channel)?, program),
        CueMessage::Osc { .. } => return Some(Outgoing::Osc(Arc::new(message.clone()))),
        _ => return None,
    };
    Some(Outgoing::Midi(midi))
}

fn place_of(song: &Song, mark: Mark) -> Option<f64> {
    let first_word = |line: usize| song.lyrics.lines.get(line).map(|line| line.words.start);
    match (mark, song.notes.is_empty()) {
        (Mark::Bar(bar), false) => Some(song.bars[bar].start.0),
        (Mark::Line(line), false) => Some(song.lyrics.words[first_word(line)?].start()?.0),
        (Mark::Section(section), false) => Some(song.sections[section].start.0),
        (Mark::Bar(_), true) => None,
        (Mark::Line(line), true) => Some(first_word(line)? as f64 + 1.0),
        (Mark::Section(section), true) => Some(first_word(song.sections[section].first_line)? as f64 + 1.0),
    }
}

fn interludes(song: &Song, accompaniment: &[Accompanist], played: &[PlayedNote]) -> Vec<Range<f64>> {
    let is_performed = |note: &&Note| {
        !accompaniment.iter().any(|accompanist| accompanist.part == note.part)
            && song.parts.get(usize::from(note.part)).is_some_and(|part| !part.ignored)
    };
    let performed = song.notes.iter().filter(is_performed).map(|note| note.start.0..note.end().0);
    let begun_before = |quarter: f64| played.partition_point(|played| played.note.start.0 < quarter);
    let (mut found, mut rest_from) = (Vec::new(), None::<f64>);
    for note in performed.chain(std::iter::once(song.length.0..song.length.0)) {
        let rest = rest_from.unwrap_or(note.start)..note.start;
        rest_from = Some(rest.start.max(note.end));
        if rest.end - rest.start >= SHORTEST_INTERLUDE_QUARTERS && begun_before(rest.end) > begun_before(rest.start) {
            found.push(rest);
        }
    }
    found
}
