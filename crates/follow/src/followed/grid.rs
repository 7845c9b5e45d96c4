//! Bars and tempi that put each played beat at its time. Spare bars fill the waits.

use souffleur_song::{Bar, Quarters, TempoChange};

use super::beats::PlayedBeat;

/// DAWs refuse tempi beyond about these.
const TEMPI_BPM: std::ops::RangeInclusive<f64> = 20.0..=900.0;
/// A sixty-fourth note: the shortest bar that is written.
const GRAIN: f64 = 1.0 / 16.0;

#[derive(Default)]
pub(super) struct Grid {
    pub bars: Vec<Bar>,
    pub tempi: Vec<TempoChange>,
    pub length: Quarters,
    /// The time of each of `tempi`.
    starts_s: Vec<f64>,
    length_s: f64,
}

impl Grid {
    pub(super) fn through(beats: &[PlayedBeat], end_s: f64) -> Self {
        let mut grid = Self::default();
        let mut has_waited = true;
        grid.wait_until(beats.first().map_or(0.0, |first| first.time_s), beats.first().map_or(120.0, |b| b.tempo_bpm));
        for (index, beat) in beats.iter().enumerate() {
            if beat.begins_bar || has_waited || !beat.follows_on {
                grid.begin_bar(beat.metre);
            }
            let next = beats.get(index + 1);
            let bpm = next.map_or(0.0, |next| beat.length.0 * 60.0 / (next.time_s - grid.length_s).max(1e-3));
            let follows_on = next.is_some_and(|next| next.follows_on);
            has_waited = bpm < if follows_on { *TEMPI_BPM.start() } else { beat.tempo_bpm / 1.5 };
            grid.advance(beat.length, if has_waited { beat.tempo_bpm } else { bpm.min(*TEMPI_BPM.end()) });
            if let Some(next) = next.filter(|_| has_waited) {
                grid.wait_until(next.time_s, next.tempo_bpm);
            }
        }
        let last_bpm = grid.tempi.last().map_or(120.0, |last| last.bpm);
        if grid.bars.is_empty() {
            grid.begin_bar((4, 4));
        }
        grid.advance(Quarters(((end_s - grid.length_s) * last_bpm / 60.0).ceil().max(1.0)), last_bpm);
        grid
    }

    pub(super) fn place_at(&self, time_s: f64) -> Quarters {
        let index = self.starts_s.partition_point(|&start_s| start_s <= time_s).saturating_sub(1);
        self.tempi[index].start + Quarters((time_s - self.starts_s[index]) * self.tempi[index].bpm / 60.0)
    }

    /// The beat that is within a sixteenth note of `place`, or else `place`.
    pub(super) fn snapped(&self, place: Quarters) -> Quarters {
        let near = self.tempi.get(self.tempi.partition_point(|beat| beat.start.0 < place.0 - 0.25));
        near.map(|beat| beat.start).filter(|start| start.0 < place.0 + 0.25).unwrap_or(Quarters(place.0.max(0.0)))
    }

    fn begin_bar(&mut self, (beats, beat_unit): (u8, u8)) {
        let number = self.bars.len() as u32 + 1;
        self.bars.push(Bar { start: self.length, number, beats, beat_unit, missing: Quarters(0.0) });
    }

    fn advance(&mut self, length: Quarters, bpm: f64) {
        self.tempi.push(TempoChange { start: self.length, bpm });
        self.starts_s.push(self.length_s);
        (self.length, self.length_s) = (self.length + length, self.length_s + length.0 * 60.0 / bpm);
    }

    /// At about `bpm`, with the odd bar first, so that whole ones count the next entry in.
    fn wait_until(&mut self, time_s: f64, bpm: f64) {
        let wait_s = time_s - self.length_s;
        let grain = if wait_s * bpm / 60.0 < 1.0 { GRAIN } else { 1.0 };
        let mut quarters = (wait_s * bpm / 60.0 / grain).round() * grain;
        let bpm = quarters * 60.0 / wait_s;
        while quarters > 0.0 {
            let length = if quarters % 4.0 > 0.0 { quarters % 4.0 } else { 4.0 };
            self.begin_bar((4, 4));
            self.advance(Quarters(length), bpm);
            quarters -= length;
        }
    }
}
