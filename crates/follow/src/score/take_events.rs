//! A take's sounds as [`Events`].

use std::ops::Range;

use souffleur_listen::{LOWEST_KEY, SEMITONE_COUNT};
use souffleur_song::Song;

use super::events::{CHORD_SPREAD_S, Event, Events, Tone, length, length_about_mean};
use super::lone_voice::sung_notes;
use super::timeline::Timeline;
use crate::piece::Recorded;
use crate::takes::sound::Peak;

/// Against a score's templates. A take's are sharper, but hold the accidents of one performance.
const TAKE_TRUST: f32 = 0.7;
const TAKE_ONSET_TRUST: f32 = 0.6;
const TAKE_DRUM_TRUST: f32 = 0.6;
/// A take is also cut at consonants, swells and vibrato, which the next performers put elsewhere.
const UNSHARED_ONSET_CHANCE: f32 = 0.4;
const UNSHARED_SUNG_ONSET_CHANCE: f32 = 0.55;

impl Events {
    pub(super) fn of_take(recorded: &Recorded, song: &Song, timeline: &Timeline) -> Self {
        let is_solo = recorded.is_solo();
        let sounds = recorded.sounds.iter().map(|(start, sound)| (timeline.seconds(*start), sound.clone())).collect();
        let sounds = if is_solo { sung_notes(sounds) } else { sounds };
        let starts_s: Vec<f64> = sounds.iter().map(|(start_s, _)| *start_s).collect();
        let mut events = Self::waiting_until(starts_s.first().copied().unwrap_or(0.0), song, timeline);
        (events.is_take, events.is_solo_take, events.has_voice) = (true, is_solo, recorded.has_singer());
        events.melody_only = is_solo;
        let ends_s = starts_s.iter().skip(1).copied().chain([timeline.seconds(song.length)]);
        for ((&start_s, end_s), (_, sound)) in starts_s.iter().zip(ends_s).zip(sounds) {
            let (drums, is_sung) = (sound.drums.map(f32::from), sound.is_sung && events.has_voice);
            let has_drums = sound.drums != [0; _];
            let shares = sound.phones.iter().filter(|&&(_, share)| is_sung && share > 0);
            let tones = events.add_peaks(&sound.peaks);
            let phones = events.add_phones(shares.map(|&(phone, share)| (phone, f32::from(share) / 255.0)));
            let event = Event {
                start_s,
                length_s: (end_s - start_s).max(CHORD_SPREAD_S) as f32,
                sounding_s: f32::from(sound.sounding_ms) / 1000.0 * 1.1,
                quarter_s: timeline.quarter_s(start_s),
                tones,
                drums: drums.map(|band| TAKE_DRUM_TRUST * band / length(&drums)),
                has_drums,
                sung_key: is_sung.then_some(sound.lead_key),
                starts_syllable: is_sung && sound.starts_syllable,
                phones,
                unplayed_chance: match (has_drums, is_sung) {
                    (true, _) => 0.0,
                    (false, true) => UNSHARED_SUNG_ONSET_CHANCE,
                    (false, false) => UNSHARED_ONSET_CHANCE,
                },
                ..Event::default()
            };
            events.list.push(event);
        }
        events
    }

    fn add_peaks(&mut self, peaks: &[Peak]) -> Range<u32> {
        let (mut levels, mut rises, mut chroma) = ([0.0; SEMITONE_COUNT], [0.0; SEMITONE_COUNT], [0.0; 12]);
        for &Peak { bin, level, rise } in peaks {
            (levels[usize::from(bin)], rises[usize::from(bin)]) = (level.into(), rise.into());
            chroma[usize::from(bin) % 12] += f32::from(level);
        }
        let lengths = (length_about_mean(&mut levels), length_about_mean(&mut chroma), length(&rises));
        let first = self.tones.len() as u32;
        for peak in peaks {
            let (key, level) = (LOWEST_KEY as u8 + peak.bin, f32::from(peak.level));
            self.tones.push(Tone {
                key,
                spectrum: TAKE_TRUST * level / lengths.0,
                chroma: TAKE_TRUST * level / lengths.1,
                onset: TAKE_ONSET_TRUST * f32::from(peak.rise) / lengths.2,
            });
        }
        first..self.tones.len() as u32
    }
}
