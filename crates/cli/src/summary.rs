//! What happened in a performance, in a few lines.

use souffleur_follow::{Estimate, GateState};
use souffleur_song::Song;

use crate::terminal::{clock, printable};

#[derive(Default)]
pub(crate) struct Summary {
    latest: Estimate,
    first_locked_s: Option<f64>,
    last_locked: Estimate,
    locked_tempi_bpm: Vec<f32>,
    frames_since_first_lock: usize,
    losses: usize,
}

impl Summary {
    pub(crate) fn add(&mut self, estimate: &Estimate) {
        if estimate.state == GateState::Locked {
            self.first_locked_s.get_or_insert(estimate.time_s);
            self.last_locked = *estimate;
            self.locked_tempi_bpm.push(estimate.tempo_bpm);
        }
        self.losses += usize::from(self.latest.state == GateState::Locked && estimate.state == GateState::Unsure);
        self.frames_since_first_lock += usize::from(self.first_locked_s.is_some());
        self.latest = *estimate;
    }

    pub(crate) fn into_text(mut self, song: &Song) -> String {
        let mut text = format!("song     {}\nheard    {}\n", printable(&song.title), clock(self.latest.time_s));
        let Some(first_locked_s) = self.first_locked_s else {
            return text + "locked   never: this song was not heard in the recording\n";
        };
        let tempi = &mut self.locked_tempi_bpm;
        let share = 100.0 * tempi.len() as f64 / self.frames_since_first_lock as f64;
        text += &format!("locked   at {first_locked_s:.1} s, then {share:.0}% of the time; losses: {}\n", self.losses);
        tempi.sort_by(f32::total_cmp);
        let [slow, median, fast] = [1, 5, 9].map(|tenths| tempi[tempi.len() * tenths / 10]);
        // Words alone have a tempo only if the audio has a beat.
        if slow > 0.0 {
            text += &format!("tempo    {median:.0} bpm, mostly {slow:.0} to {fast:.0}\n");
        }
        let Estimate { key_semitones, tuning_cents, held, .. } = self.last_locked;
        if !song.notes.is_empty() {
            text += &format!("key      {key_semitones:+} semitones, {:+} cents\n", tuning_cents.round() as i32);
        }
        let bar = held.quarter.and_then(|quarter| song.bar_at(quarter)).map(|bar| format!("bar {}", bar.number));
        let line = held.word.and_then(|word| song.lyrics.line_of_word(word));
        let line = line.map(|line| format!("line {} of {}", line + 1, song.lyrics.lines.len()));
        let place = bar.into_iter().chain(line).collect::<Vec<_>>().join(", ");
        text + &format!("reached  {}\n", if place.is_empty() { "the start" } else { &place })
    }
}
