//! The score as the follower sees it: a chain of events, each what sounds from one onset to the next.

use std::ops::Range;

use souffleur_listen::{LOWEST_KEY, SEMITONE_COUNT};
use souffleur_song::{Note, Pronunciation, Song};

use super::chords::Chord;
use super::syllables::{PhoneShares, mark_singer};
use super::timeline::Timeline;
use super::vamps::Vamps;
use crate::beat::BAND_COUNT;
use crate::piece::Piece;

/// Semitones above the fundamental, and weights.
pub(super) const HARMONICS: [(usize, f32); 6] = [(0, 1.0), (12, 0.75), (19, 0.55), (24, 0.4), (28, 0.3), (31, 0.22)];
/// The third harmonic puts a fifth into the chroma of every note.
pub(super) const CHROMA_FIFTH: f32 = 0.3;
/// Onsets closer than this are heard as one.
pub(super) const CHORD_SPREAD_S: f64 = 0.04;
/// The rest before the first note that stands for "not yet begun".
const LEAD_IN_S: f64 = 0.01;

const TAIL_WEIGHT: f32 = 0.6;
const TAIL_S: f32 = 0.2;
const FADED_WEIGHT: f32 = 0.55;

/// The players need not strike a chord on each of its beats or slashes, but nearly always do where it changes.
const UNPLAYED_BEAT_CHANCE: f32 = 0.5;
const UNPLAYED_CHANGE_CHANCE: f32 = 0.25;
/// Any attack may mark a chord's beat.
const CHORD_ATTACK: [f32; BAND_COUNT] = [0.25; _];

/// One key's share in an event's templates, each of which has unit length.
#[derive(Clone, Copy)]
pub(super) struct Tone {
    pub key: u8,
    pub spectrum: f32,
    pub chroma: f32,
    pub onset: f32,
}

#[derive(Clone, Default)]
pub(super) struct Event {
    pub start_s: f64,
    /// Written seconds to the next event.
    pub length_s: f32,
    /// Written seconds until the last pitched note ends.
    pub sounding_s: f32,
    pub quarter_s: f32,
    pub tones: Range<u32>,
    pub drums: [f32; BAND_COUNT],
    pub has_drums: bool,
    /// That of a chord symbol.
    pub chord: Chord,
    /// No written note begins here, only a beat of the chord.
    pub is_chord_stroke: bool,
    /// That nothing is struck at its start.
    pub unplayed_chance: f32,
    /// In a vamp: an event that may follow in place of the next, and its chance.
    pub turn: Option<(u32, f32)>,
    pub fermata: bool,
    /// The key that the singer has, if any.
    pub sung_key: Option<u8>,
    pub starts_syllable: bool,
    pub phones: Range<u32>,
}

pub(super) struct Events {
    /// Event 0 is the silence before the first note.
    pub list: Vec<Event>,
    pub tones: Vec<Tone>,
    /// In one list, as the tones are: the coarse filters wait for memory more than for arithmetic.
    phones: PhoneShares,
    /// The score is one line of notes, so its rests may well be filled by a band.
    pub melody_only: bool,
    /// Some part may be a singer's.
    pub has_voice: bool,
    pub has_lyrics: bool,
    pub has_chords: bool,
    pub vamps: Vamps,
    /// The tones are the peaks of a recording's spectrum, harmonics and all.
    pub is_take: bool,
    /// The take is of a singer alone.
    pub is_solo_take: bool,
}

#[derive(Clone, Copy)]
struct TimedNote {
    start_s: f64,
    end_s: f64,
    key: u8,
    drum: bool,
    is_chord_symbol: bool,
}

impl Events {
    pub(super) fn of_piece(piece: &Piece, pronunciations: &[Pronunciation], timeline: &Timeline) -> Self {
        match &piece.recorded {
            Some(recorded) => Self::of_take(recorded, piece.song(), timeline),
            None => Self::of_score(piece.song(), pronunciations, timeline),
        }
    }

    fn of_score(song: &Song, pronunciations: &[Pronunciation], timeline: &Timeline) -> Self {
        let timed = |note: &Note| TimedNote {
            start_s: timeline.seconds(note.start),
            end_s: timeline.seconds(note.end()),
            key: note.key.min(127),
            drum: song.is_drum(note),
            is_chord_symbol: song.is_chord_symbol(note),
        };
        let notes: Vec<TimedNote> = song.notes.iter().filter(|note| is_followed(song, note)).map(timed).collect();
        let mut events = Self::waiting_until(notes.first().map_or(0.0, |note| note.start_s), song, timeline);

        // The latest note on each key.
        let mut ringing = [None::<TimedNote>; 128];
        let (mut chord, mut chord_end_s) = (Chord::default(), 0.0);
        let (mut single_notes, mut onsets) = (0, 0);
        let mut rest = &notes[..];
        while let Some(&TimedNote { start_s, .. }) = rest.first() {
            let struck;
            (struck, rest) = rest.split_at(rest.partition_point(|note| note.start_s < start_s + CHORD_SPREAD_S).max(1));
            let mut event = Event { start_s, quarter_s: timeline.quarter_s(start_s), ..Event::default() };
            let symbols = || struck.iter().filter(|note| note.is_chord_symbol);
            if let Some(first) = symbols().next() {
                let before =
                    std::mem::replace(&mut chord, symbols().fold(Chord::default(), |all, it| all.with(it.key)));
                chord_end_s = first.end_s;
                if struck.iter().all(|note| note.is_chord_symbol) {
                    event.unplayed_chance = if chord == before { UNPLAYED_BEAT_CHANCE } else { UNPLAYED_CHANGE_CHANCE };
                    event.is_chord_stroke = true;
                }
            }
            for note in struck.iter().filter(|note| !note.is_chord_symbol) {
                if note.drum {
                    event.has_drums = true;
                    event.drums.iter_mut().zip(drum_bands(note.key)).for_each(|(sum, band)| *sum = sum.max(band));
                } else {
                    let slot = &mut ringing[usize::from(note.key)];
                    *slot =
                        Some(TimedNote { end_s: slot.map_or(note.end_s, |old| old.end_s.max(note.end_s)), ..*note });
                }
            }
            let sound_end_s = ringing.iter().flatten().fold(start_s, |end_s, note| end_s.max(note.end_s));
            let end_s = rest.first().map_or(sound_end_s.max(timeline.seconds(song.length)), |next| next.start_s);
            event.length_s = (end_s - start_s).max(CHORD_SPREAD_S) as f32;
            event.sounding_s = (sound_end_s - start_s) as f32;
            let norm = length(&event.drums);
            event.drums.iter_mut().for_each(|band| *band /= norm);
            if event.is_chord_stroke {
                event.drums = CHORD_ATTACK;
            } else {
                let held = ringing.iter().flatten().filter(|note| note.end_s > start_s + 0.1).count();
                (single_notes, onsets) = (single_notes + usize::from(held <= 1), onsets + 1);
            }
            event.tones = events.add_tones(&ringing, start_s, f64::from(event.length_s.min(event.sounding_s)));
            if chord_end_s > start_s + CHORD_SPREAD_S {
                (event.chord, events.has_chords) = (chord, true);
                event.sounding_s = event.sounding_s.max((chord_end_s - start_s) as f32);
            }
            events.list.push(event);
        }
        events.melody_only = single_notes * 20 >= onsets * 19 && !events.tones.is_empty();
        events.add_vamps(song, timeline);
        mark_singer(&mut events, song, pronunciations, timeline);
        for fermata in &song.fermatas {
            let held = events.index_at(timeline.seconds(fermata.end) - CHORD_SPREAD_S);
            events.list[held].fermata = true;
        }
        events
    }

    pub(super) fn waiting_until(first_s: f64, song: &Song, timeline: &Timeline) -> Self {
        let quarter_s = timeline.quarter_s(first_s);
        let lead_in = Event { start_s: first_s - LEAD_IN_S, length_s: LEAD_IN_S as f32, quarter_s, ..Event::default() };
        let has_lyrics = !song.lyrics.words.is_empty();
        Self {
            list: vec![lead_in],
            tones: Vec::new(),
            phones: Vec::new(),
            melody_only: false,
            has_voice: false,
            has_lyrics,
            has_chords: false,
            vamps: Vamps::default(),
            is_take: false,
            is_solo_take: false,
        }
    }

    fn add_tones(&mut self, ringing: &[Option<TimedNote>], start_s: f64, length_s: f64) -> Range<u32> {
        let first = self.tones.len();
        for note in ringing.iter().flatten().filter(|_| length_s > 0.0) {
            let held = ((note.end_s - start_s) / length_s).clamp(0.0, 1.0) as f32;
            let age_s = (start_s - note.start_s).max(0.0) as f32;
            let since_release_s = (start_s + 0.5 * length_s.min(0.4) - note.end_s).max(0.0) as f32;
            // A released note rings on in the room, and a held one fades.
            let tail = TAIL_WEIGHT * (-since_release_s / TAIL_S).exp();
            let weight = (held + (1.0 - held) * tail) * (FADED_WEIGHT + (1.0 - FADED_WEIGHT) * (-age_s / 0.5).exp());
            if weight > 0.1 {
                let onset = f32::from(note.start_s >= start_s);
                self.tones.push(Tone { key: note.key, spectrum: weight, chroma: weight, onset });
            }
        }
        normalise(&mut self.tones[first..]);
        first as u32..self.tones.len() as u32
    }

    pub(super) fn tones(&self, event: &Event) -> &[Tone] {
        &self.tones[event.tones.start as usize..event.tones.end as usize]
    }

    pub(super) fn add_phones(&mut self, shares: impl IntoIterator<Item = (u8, f32)>) -> Range<u32> {
        let first = self.phones.len() as u32;
        self.phones.extend(shares);
        first..self.phones.len() as u32
    }

    pub(super) fn phones(&self, event: &Event) -> &[(u8, f32)] {
        &self.phones[event.phones.start as usize..event.phones.end as usize]
    }

    /// The events that begin within `length_s` written seconds of the first.
    pub(super) fn opening(&self, length_s: f32) -> Self {
        let list = self.list[..=self.index_at(self.list[0].start_s + f64::from(length_s))].to_vec();
        let tone_count = list.iter().map(|event| event.tones.end as usize).max().unwrap_or(0);
        let phone_count = list.iter().map(|event| event.phones.end as usize).max().unwrap_or(0);
        let (tones, phones) = (self.tones[..tone_count].to_vec(), self.phones[..phone_count].to_vec());
        Self { list, tones, phones, vamps: Vamps::default(), ..*self }
    }

    pub(super) fn has_tones(&self) -> bool {
        !self.tones.is_empty()
    }

    pub(super) fn has_pitches(&self) -> bool {
        self.has_tones() || self.has_chords
    }

    pub(super) fn index_at(&self, written_s: f64) -> usize {
        self.list.partition_point(|event| event.start_s <= written_s).saturating_sub(1)
    }

    pub(super) fn span_s(&self) -> Range<f64> {
        self.list[0].start_s..self.list[self.list.len() - 1].end_s()
    }
}

impl Event {
    pub(super) fn end_s(&self) -> f64 {
        self.start_s + f64::from(self.length_s)
    }

    /// The chance that the notes are still heard `into_s` written seconds into the event.
    pub(super) fn presence(&self, into_s: f32) -> f32 {
        let past_s = into_s.min(self.length_s) - self.sounding_s;
        match past_s {
            _ if self.tones.is_empty() && self.chord.is_empty() => 0.0,
            ..0.03 => 1.0,
            _ => (0.8 - past_s * 1.6).max(0.0),
        }
    }
}

/// With every part left out there would be nothing to follow, so then none is.
pub(super) fn is_followed(song: &Song, note: &Note) -> bool {
    song.parts.get(usize::from(note.part)).is_none_or(|part| !part.ignored)
        || song.parts.iter().all(|part| part.ignored)
}

pub(super) fn length(values: &[f32]) -> f32 {
    values.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-3)
}

pub(super) fn length_about_mean(values: &mut [f32]) -> f32 {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    values.iter_mut().for_each(|value| *value -= mean);
    length(values).max(0.5)
}

fn normalise(tones: &mut [Tone]) {
    let (mut spectrum, mut onset, mut chroma) = ([0.0; SEMITONE_COUNT], [0.0; SEMITONE_COUNT], [0.0; 12]);
    for tone in &*tones {
        let key = usize::from(tone.key);
        for (above, weight) in HARMONICS {
            if let Some(bin) = (key + above).checked_sub(LOWEST_KEY).filter(|&bin| bin < SEMITONE_COUNT) {
                spectrum[bin] += weight * tone.spectrum;
                onset[bin] += weight * tone.onset;
            }
        }
        chroma[key % 12] += tone.chroma;
        chroma[(key + 7) % 12] += CHROMA_FIFTH * tone.chroma;
    }
    let lengths = (length_about_mean(&mut spectrum), length_about_mean(&mut chroma), length(&onset).max(0.5));
    for tone in tones {
        tone.spectrum /= lengths.0;
        tone.chroma /= lengths.1;
        tone.onset /= lengths.2;
    }
}

/// Where a General MIDI drum is heard, in the bands of the beat tracker.
fn drum_bands(key: u8) -> [f32; BAND_COUNT] {
    match key {
        35 | 36 => [1.0, 0.3, 0.1, 0.0],
        38 | 40 => [0.0, 0.9, 1.0, 0.6],
        37 | 39 | 56 | 75..=77 => [0.0, 0.3, 1.0, 0.3],
        41 | 43 | 45 | 47 | 48 | 50 | 60..=66 => [0.6, 1.0, 0.3, 0.0],
        _ => [0.0, 0.0, 0.2, 0.6],
    }
}
