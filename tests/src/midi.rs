//! What a device makes of the plugin's MIDI.

use std::collections::BTreeSet;

use souffleur_song::{Anchor, Cue, CueMessage, Mark, Song};

pub const BEAT_KEY: u8 = 77;
pub const BAR_KEY: u8 = 76;
pub const LINE_KEY: u8 = 19;
pub const SECTION_KEY: u8 = 24;
pub const STOP: u8 = 0xfc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Midi {
    /// Since activation.
    pub sample: usize,
    pub bytes: [u8; 3],
}

/// The notes of `key` on channel 1.
pub fn notes(midi: &[Midi], key: u8) -> impl Iterator<Item = Midi> {
    midi.iter().copied().filter(move |event| event.bytes[..2] == [0x90, key])
}

/// The channels and keys that are left sounding. Panics if a note begins or ends twice.
pub fn sounding(midi: &[Midi]) -> BTreeSet<(u8, u8)> {
    let mut sounding = BTreeSet::new();
    for event @ &Midi { bytes: [status, key, _], .. } in midi {
        match status & 0xf0 {
            0x90 => assert!(sounding.insert((status & 0x0f, key)), "{event:?}"),
            0x80 => assert!(sounding.remove(&(status & 0x0f, key)), "{event:?}"),
            _ => {}
        }
    }
    sounding
}

#[derive(Clone, Copy, Debug)]
pub struct Tick {
    pub sample: usize,
    /// Where a device that follows the clock is.
    pub quarter: f64,
    /// Counts the starts and continues.
    pub run: usize,
}

/// Panics on a tick while stopped, and on a start or a song position while running.
pub fn clock(midi: &[Midi]) -> Vec<Tick> {
    let (mut ticks, mut count, mut run, mut running) = (Vec::new(), 0, 0, false);
    for event @ &Midi { sample, bytes } in midi.iter().filter(|event| event.bytes[0] > 0xf0) {
        assert_eq!(running, [0xf8, STOP].contains(&bytes[0]), "{event:?}");
        match bytes {
            [0xf2, low, high] => count = 6 * (128 * u32::from(high) + u32::from(low)),
            [0xfa, ..] => (count, run, running) = (0, run + 1, true),
            [0xfb, ..] => (run, running) = (run + 1, true),
            [0xf8, ..] => {
                ticks.push(Tick { sample, quarter: f64::from(count) / 24.0, run });
                count += 1;
            }
            _ => running = false,
        }
    }
    ticks
}

/// A controller on channel 3 for each mark, which tells its rank among them.
pub fn numbered_cues(song: &Song, marks: impl Iterator<Item = Mark>) -> Vec<Cue> {
    let send =
        |rank: usize| CueMessage::Control { channel: 3, controller: (rank / 128) as u8, value: rank as u8 % 128 };
    marks.enumerate().map(|(rank, mark)| Cue { at: Anchor::of(song, mark).unwrap(), send: send(rank) }).collect()
}

/// The samples and ranks of the [`numbered_cues`] that fired.
pub fn fired(midi: &[Midi]) -> Vec<(usize, usize)> {
    let cues = midi.iter().filter(|event| event.bytes[0] == 0xb2);
    cues.map(|event| (event.sample, 128 * usize::from(event.bytes[1]) + usize::from(event.bytes[2]))).collect()
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values[values.len() / 2]
}
