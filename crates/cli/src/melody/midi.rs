//! Sung notes as a standard MIDI file, in the recording's own time.
//!
//! Not through `Song::to_midi`, which names no instrument, and writes a second track for its marks.

use souffleur_listen::SungNote;

const TICKS_PER_QUARTER: u16 = 480;
const TICKS_PER_S: f64 = 2.0 * TICKS_PER_QUARTER as f64;
/// The track's name, 120 quarters a minute, and General MIDI's "Voice Oohs".
const TRACK_START: &[u8] = b"\0\xFF\x03\x06Melody\0\xFF\x51\x03\x07\xA1\x20\0\xC0\x35";
const TRACK_END: &[u8] = b"\0\xFF\x2F\0";
const NOTE_ON: u8 = 0x90;
const NOTE_OFF: u8 = 0x80;
const LOUDEST_VELOCITY: f32 = 112.0;

pub(super) fn file(notes: &[SungNote]) -> Vec<u8> {
    let loudest = notes.iter().map(|note| note.level).fold(f32::MIN_POSITIVE, f32::max);
    let (mut track, mut now) = (TRACK_START.to_vec(), 0);
    for note in notes {
        // Synthesisers square the velocity to get the amplitude.
        let velocity = (LOUDEST_VELOCITY * (note.level / loudest).sqrt()).max(1.0) as u8;
        for (time_s, status) in [(note.start_s, NOTE_ON), (note.end_s, NOTE_OFF)] {
            let tick = ((time_s * TICKS_PER_S).round() as u32).max(now);
            let wait = tick - now;
            track.extend([21, 14, 7].iter().filter(|&bits| wait >> bits > 0).map(|bits| (wait >> bits) as u8 | 0x80));
            track.extend([wait as u8 & 0x7F, status, note.key, velocity]);
            now = tick;
        }
    }
    track.extend(TRACK_END);
    let one_track = b"MThd\0\0\0\x06\0\0\0\x01".as_slice();
    [one_track, &TICKS_PER_QUARTER.to_be_bytes(), b"MTrk", &(track.len() as u32).to_be_bytes(), &track].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_back_with_its_keys_times_and_loudness() {
        let note = |start_s, end_s, key, level| SungNote { start_s, end_s, key, level };
        let bytes = file(&[note(0.5, 1.0, 60, 0.4), note(1.0, 1.25, 60, 0.1), note(100.0, 101.0, 72, 0.0)]);
        let song = souffleur_song::read_bytes("melody.mid", &bytes).unwrap();
        let notes: Vec<_> = song.notes.iter().map(|n| (n.start.0, n.length.0, n.key, n.velocity)).collect();
        assert_eq!(notes, [(1.0, 1.0, 60, 112), (2.0, 0.5, 60, 56), (200.0, 2.0, 72, 1)]);
    }
}
