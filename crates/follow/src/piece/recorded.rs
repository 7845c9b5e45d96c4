//! Words alone, set to the beats and sounds of a take.

use souffleur_song::{Bar, InvalidSong, Note, Part, Quarters, Setup, Song, Take, TempoChange, limits};

use super::cuts::Cuts;
use super::word_spans::{set_words, with_gaps_filled};
use crate::takes::sound::{self, Sound};
use crate::takes::{model_index, words};

const LEAST_MEAN_CONFIDENCE: f32 = 0.25;
/// A take with a smaller share of sung sounds is an instrumental.
const LEAST_SUNG_SHARE: f32 = 0.15;
const LACKS_WORDS: &str = "The take lacks part of the lyrics, so the words are followed alone. Learn a whole take.";
const UNSURE_WORDS: &str = "The lyrics could not be made out in the take, so the words are followed alone.";

pub(crate) struct Recorded {
    /// In order. Never empty.
    pub sounds: Vec<(Quarters, Sound)>,
    pub sung_share: f32,
    pub(super) cuts: Cuts,
    pub(super) length_s: f64,
    /// For each word of the song, which of the take's it is.
    pub(super) taken_words: Vec<Option<usize>>,
}

impl Recorded {
    /// Gives `song` its bars, tempi, notes and places. If the take will not do, it is left alone, and the user is told why.
    pub(super) fn set(song: &mut Song, setup: &Setup) -> Result<Result<Self, &'static str>, InvalidSong> {
        let (index, merged) = (model_index(setup), setup.merged_takes.as_ref());
        let take = &setup.takes[index];
        let damaged = InvalidSong::Broken { item: "take", index, fault: "is damaged, or from a later release" };
        let sounds = sound::unpack(&take.sounds).ok_or(damaged.clone())?;
        let own_starts_s: Vec<f32> = take.words.iter().map(|word| word.start_s).collect();
        let starts_s = merged.map_or(&own_starts_s, |merged| &merged.word_starts_s);
        let taken_words = words::find(&song.lyrics, &take.words);
        let confidence: f32 = taken_words.iter().flatten().map(|&word| take.words[word].confidence).sum();
        if confidence < LEAST_MEAN_CONFIDENCE * taken_words.len() as f32 {
            return Ok(Err(UNSURE_WORDS));
        }
        let (cuts, stretch_of_word) = Cuts::new(&take.beats_s, starts_s, &taken_words);
        if cuts.length() > limits::QUARTERS {
            return Err(InvalidSong::TooLarge { limit: limits::QUARTERS, things: "beats" });
        }
        let length = Quarters(cuts.length() as f64);
        let heard = taken_words.iter().zip(stretch_of_word).map(|(word, stretch)| {
            word.map(|word| {
                [starts_s[word], take.words[word].end_s].map(|time_s| cuts.place_in(stretch, time_s.into()))
            })
        });
        let Some(spans) = with_gaps_filled(heard.collect(), length) else { return Ok(Err(LACKS_WORDS)) };

        let mut placed = Vec::new();
        for (stretch, span_s) in cuts.spans_s().enumerate() {
            let [first, end] =
                [span_s.start, span_s.end].map(|at_s| sounds.partition_point(|sound| sound.start_s() < at_s));
            placed.extend(
                sounds[first..end].iter().map(|sound| (cuts.place_in(stretch, sound.start_s()), sound.clone())),
            );
            if placed.len() > limits::NOTES {
                return Err(InvalidSong::TooLarge { limit: limits::NOTES, things: "sounds" });
            }
        }
        let sung_share = placed.iter().filter(|(_, sound)| sound.is_sung).count() as f32 / placed.len().max(1) as f32;
        let recorded = Self { sounds: placed, sung_share, cuts, length_s: take.length_s, taken_words };
        song.length = length;
        recorded.add_grid(song, take, merged.map(|merged| &merged.beat_lengths_s[..]));
        recorded.add_melody(song);
        set_words(song, &spans);
        song.validate()?;
        if song.notes.is_empty() { Err(damaged) } else { Ok(Ok(recorded)) }
    }

    pub(crate) fn has_singer(&self) -> bool {
        self.sung_share >= LEAST_SUNG_SHARE
    }

    pub(crate) fn is_solo(&self) -> bool {
        let alone = self.sounds.iter().filter(|(_, sound)| sound.is_sung && sound.is_alone).count();
        self.has_singer() && alone as f32 > 0.5 * self.sung_share * self.sounds.len() as f32
    }

    fn add_grid(&self, song: &mut Song, take: &Take, beat_lengths_s: Option<&[f32]>) {
        let (beats, per_bar) = (take.beats_per_bar, usize::from(take.beats_per_bar));
        let mut expected = None;
        for (place, beat) in self.cuts.beats().enumerate() {
            let start = Quarters(place as f64);
            let length_s =
                beat_lengths_s.map_or(take.beats_s[beat + 1] - take.beats_s[beat], |lengths_s| lengths_s[beat]);
            song.tempi.push(TempoChange { start, bpm: 60.0 / f64::from(length_s) });
            let in_bar = (beat + per_bar - usize::from(take.first_downbeat) % per_bar) % per_bar;
            if in_bar == 0 || expected != Some(in_bar) {
                let (number, missing) = (song.bars.len() as u32 + 1, Quarters(in_bar as f64));
                song.bars.push(Bar { start, number, beats, beat_unit: 4, missing });
            }
            expected = Some(in_bar + 1);
        }
    }

    /// To be shown, and to be followed by a program that knows nothing of takes.
    fn add_melody(&self, song: &mut Song) {
        song.parts = vec![Part { name: "Melody, as heard".into(), ..Part::default() }];
        let ends = self.sounds.iter().skip(1).map(|(start, _)| *start).chain([song.length]);
        for ((start, sound), next) in
            self.sounds.iter().zip(ends).filter(|((_, sound), _)| sound.is_sung || !self.has_singer())
        {
            let sounding = f64::from(sound.sounding_ms) / 60_000.0 * song.written_bpm_at(*start);
            let length = Quarters(sounding.min((next - *start).0));
            let goes_on = |last: &&mut Note| {
                last.key == sound.lead_key && (*start - last.end()).0 < 0.1 && !sound.starts_syllable
            };
            match song.notes.last_mut().filter(goes_on) {
                Some(last) => last.length = *start + length - last.start,
                None if length.0 > 0.0 => {
                    song.notes.push(Note { start: *start, length, key: sound.lead_key, velocity: 80, part: 0 })
                }
                None => {}
            }
        }
    }
}
