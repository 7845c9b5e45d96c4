use std::sync::Arc;

use souffleur_listen::{Frame, MelodyTracker, Voice, VoiceModel, simd};
use souffleur_song::{Quarters, Song};

use crate::beat::Beat;
use crate::gate::Gate;
use crate::presence::Presence;
use crate::pulse::Pulse;
use crate::score::{Reading, ScoreFollower};
use crate::words::{WordFollower, WordReading};
use crate::{DT_S, Estimate, GateState, Particle, Piece, Position, Settings, Target};

const HINTS_TO_NOTES_PER_S: f32 = 0.2;
const LOST_CONFIDENCE: f32 = 0.5;
const HINTS_TO_WORDS_PER_S: f32 = 0.02;

/// Follows one song: by its notes, by its words, or by both.
pub struct Engine {
    pub(crate) song: Arc<Song>,
    pub(crate) settings: Settings,
    beat: Box<Beat>,
    pulse: Pulse,
    /// Only for a song that someone may sing.
    pub(crate) singing: Option<Box<Singing>>,
    pub(crate) score: Option<Box<ScoreFollower>>,
    pub(crate) words: Option<Box<WordFollower>>,
    gate: Gate,
    held: Position,
}

pub(crate) struct Singing {
    pub model: VoiceModel,
    pub presence: Presence,
    melody: MelodyTracker,
}

impl Singing {
    fn new() -> Box<Self> {
        Box::new(Self { model: VoiceModel::default(), presence: Presence::new(), melody: MelodyTracker::default() })
    }
}

impl Engine {
    pub fn new(song: Arc<Song>, settings: Settings) -> Self {
        Self::for_piece(&song.into(), settings)
    }

    /// Also follows the sound of a take.
    pub fn for_piece(piece: &Piece, settings: Settings) -> Self {
        let song = piece.song().clone();
        let pronunciations = souffleur_song::pronounce(&song.lyrics);
        let score = (!song.notes.is_empty()).then(|| Box::new(ScoreFollower::new(piece, &pronunciations)));
        let words = (!pronunciations.is_empty()).then(|| Box::new(WordFollower::new(&song, &pronunciations)));
        let singing =
            (words.is_some() || score.as_ref().is_some_and(|score| score.texture().has_voice)).then(Singing::new);
        Self {
            settings,
            beat: Box::new(Beat::new()),
            pulse: Pulse::default(),
            singing,
            score,
            words,
            gate: Gate::default(),
            held: start_of(&song),
            song,
        }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if settings.key_semitones != self.settings.key_semitones {
            self.score.iter_mut().for_each(|score| score.key_changed(&settings));
        }
        self.settings = settings;
    }

    /// Forgets the performance, and waits for the start. The engine then behaves exactly like a new one.
    pub fn restart(&mut self) {
        (*self.beat, self.pulse) = (Beat::new(), Pulse::default());
        self.singing.iter_mut().for_each(|singing| *singing = Singing::new());
        self.score.iter_mut().for_each(|score| score.restart());
        self.words.iter_mut().for_each(|words| words.restart());
        self.gate = Gate::default();
        self.held = start_of(&self.song);
    }

    /// Goes to `target`, and waits there for the performers. A place that the song does not have is ignored.
    pub fn relocate(&mut self, target: Target) {
        let lyrics = &self.song.lyrics;
        let (position, next_word) = match target {
            Target::Quarter(quarter) if self.score.is_some() && quarter.0.is_finite() => {
                let quarter = Quarters(quarter.0.clamp(0.0, self.song.length.0.max(0.0)));
                let next_word = lyrics.word_at(quarter - Quarters(1e-3)).map_or(0, |word| word + 1);
                (Position { quarter: Some(quarter), word: lyrics.word_at(quarter), phrase: None }, next_word)
            }
            Target::Word(word) if word < lyrics.words.len() => {
                let quarter = self.score.as_ref().and(lyrics.words[word].start()).or(self.held.quarter);
                (Position { quarter, word: Some(word), phrase: None }, word)
            }
            _ => return,
        };
        if let (Some(score), Some(quarter)) = (&mut self.score, position.quarter) {
            score.relocate(quarter);
        }
        self.words.iter_mut().for_each(|words| words.relocate(next_word));
        self.gate = Gate::default();
        self.held = position;
    }

    /// The performers may now be anywhere: the host has sought or looped, or frames were lost.
    pub fn hint_jump(&mut self) {
        self.score.iter_mut().for_each(|score| score.hint_jump());
        self.words.iter_mut().for_each(|words| words.hint_jump());
    }

    pub fn step(&mut self, frame: &Frame) -> Estimate {
        self.step_with_voice(frame, None, None)
    }

    /// As [`step`](Self::step), where the singer has a microphone: the words and the sung pitch are heard in `vocal`,
    /// the chords and the beat in `band`, and the notes wherever the score has them.
    pub fn step_apart(&mut self, band: &Frame, vocal: &Frame) -> Estimate {
        self.step_with_voice(band, Some(vocal), None)
    }

    /// With `voice`, the engine is on trial: it uses what another model has heard, and gives no pitch.
    pub(crate) fn step_with_voice(&mut self, band: &Frame, vocal: Option<&Frame>, voice: Option<&Voice>) -> Estimate {
        let mut estimate = Estimate { time_s: band.time_s, ..Estimate::default() };
        if let Some(singing) = &mut self.singing {
            let (vocal, is_on_trial) = (vocal.unwrap_or(band), voice.is_some());
            let voice = voice.unwrap_or_else(|| singing.model.hear(vocal));
            singing.presence.step(voice, self.settings.voice_sensitivity);
            if !is_on_trial {
                let melody = singing.melody.step(vocal, voice);
                estimate.pitch_hz = (melody.voiced && singing.presence.chance > 0.2).then_some(melody.f0_hz);
            }
        }
        let (notes, words) = simd::vectorised(
            #[inline(always)]
            || self.read(band, vocal, voice),
        );
        match (notes, words) {
            (Some(notes), words) => self.trust_notes(&notes, words, &mut estimate),
            (None, Some(words)) => {
                estimate.guess = words.position;
                (estimate.confidence, estimate.next_line_in_s) = (words.confidence, words.next_line_in_s);
                (estimate.tempo_bpm, estimate.beat_phase) = (self.beat.tempo_bpm(), self.pulse.step(&self.beat));
            }
            (None, None) => estimate.tempo_bpm = self.beat.tempo_bpm(),
        }
        estimate.state = self.gate.step(estimate.confidence, self.settings.threshold);
        if estimate.state == GateState::Locked {
            self.held = Position {
                quarter: estimate.guess.quarter.map(|quarter| Quarters(quarter.0.max(0.0))),
                ..estimate.guess
            };
        } else {
            (estimate.quarters_per_s, estimate.next_line_in_s) = (0.0, None);
        }
        Estimate { held: self.held, ..estimate }
    }

    #[inline(always)]
    fn read(
        &mut self,
        band: &Frame,
        vocal: Option<&Frame>,
        voice: Option<&Voice>,
    ) -> (Option<Reading>, Option<WordReading>) {
        self.beat.step(band);
        if self.beat.has_surged() {
            self.words.iter_mut().for_each(|words| words.wait_afresh());
        }
        let voice = self.singing.as_ref().map(|singing| (voice.unwrap_or(singing.model.latest()), &singing.presence));
        let words = match (&mut self.words, voice) {
            (Some(words), Some((voice, presence))) => Some(words.step(band, voice, presence)),
            _ => None,
        };
        let Some(score) = &mut self.score else { return (None, words) };
        (Some(score.step(&score.texture().frame_of_notes(band, vocal), &self.beat, voice, &self.settings)), words)
    }

    /// The score follower hears the phones of its syllables too, so it has the last word. The aligner, which is not
    /// bound to the tune, tells it where to look; and it carries the aligner through what the words cannot place.
    fn trust_notes(&mut self, notes: &Reading, words: Option<WordReading>, estimate: &mut Estimate) {
        let lyrics = &self.song.lyrics;
        let word = lyrics.word_at(notes.quarter);
        estimate.guess = Position { quarter: Some(notes.quarter), word, phrase: None };
        (estimate.tempo_bpm, estimate.confidence) = (notes.tempo_bpm, notes.confidence);
        (estimate.key_semitones, estimate.tuning_cents) = (notes.key_semitones, notes.tuning_cents);
        estimate.quarters_per_s = if notes.moving { notes.tempo_bpm / 60.0 } else { 0.0 };
        let next_line = word.and_then(|word| lyrics.line_of_word(word)).map_or(0, |line| line + 1);
        let next_start = lyrics.lines.get(next_line).and_then(|line| lyrics.words[line.words.start].start());
        estimate.next_line_in_s = next_start.map(|start| (start - notes.quarter).0 as f32 * 60.0 / notes.tempo_bpm);

        let (Some(heard), Some(score), Some(aligner)) = (words, &mut self.score, &mut self.words) else { return };
        let [by_notes, by_words] = [word, heard.position.word].map(|word| word.map_or(0, |word| word + 1));
        let agree = by_notes.abs_diff(by_words) <= 3;
        // Tonight's band may sound nothing like the take, and the words must then do no worse than they would alone.
        if score.texture().is_take
            && heard.confidence > notes.confidence
            && (agree || notes.confidence < LOST_CONFIDENCE)
        {
            estimate.confidence = heard.confidence;
            if by_notes != by_words && notes.confidence < LOST_CONFIDENCE {
                let quarter = heard.position.word.and_then(|word| lyrics.words[word].start()).unwrap_or_default();
                estimate.guess = Position { quarter: Some(quarter), ..heard.position };
                (estimate.quarters_per_s, estimate.next_line_in_s) = (0.0, heard.next_line_in_s);
            }
        }
        if agree {
            return;
        }
        if let Some(place) = heard.position.word.and_then(|word| lyrics.words[word].start()) {
            score.suggest(place, heard.confidence.powi(2) * HINTS_TO_NOTES_PER_S * DT_S);
        }
        aligner.suggest(by_notes, notes.confidence.powi(2) * HINTS_TO_WORDS_PER_S * DT_S);
    }

    /// At most a few hundred.
    pub fn particles(&self) -> impl Iterator<Item = Particle> + '_ {
        self.score.iter().flat_map(|score| score.particles())
    }
}

fn start_of(song: &Song) -> Position {
    Position { quarter: (!song.notes.is_empty()).then_some(Quarters(0.0)), word: None, phrase: None }
}
