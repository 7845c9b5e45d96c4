use souffleur_song::{Quarters, Song};

/// Converts between quarters and written seconds: the time that the score takes at its own tempo marks.
pub(crate) struct Timeline {
    /// Never empty, and starts at 0.
    stretches: Vec<Stretch>,
}

struct Stretch {
    start: Quarters,
    start_s: f64,
    quarter_s: f64,
}

impl Timeline {
    pub(crate) fn new(song: &Song) -> Self {
        let quarter_s = |bpm: f64| 60.0 / bpm.clamp(10.0, 1000.0);
        let first =
            Stretch { start: Quarters(0.0), start_s: 0.0, quarter_s: quarter_s(song.written_bpm_at(Quarters(0.0))) };
        let mut timeline = Self { stretches: vec![first] };
        for change in song.tempi.iter().filter(|change| change.start.0 > 0.0) {
            let start_s = timeline.seconds(change.start);
            timeline.stretches.push(Stretch { start: change.start, start_s, quarter_s: quarter_s(change.bpm) });
        }
        timeline
    }

    pub(crate) fn seconds(&self, place: Quarters) -> f64 {
        let stretch = &self.stretches[self.stretches.partition_point(|s| s.start <= place).saturating_sub(1)];
        stretch.start_s + (place - stretch.start).0 * stretch.quarter_s
    }

    fn stretch_at(&self, written_s: f64) -> &Stretch {
        &self.stretches[self.stretches.partition_point(|s| s.start_s <= written_s).saturating_sub(1)]
    }

    pub(crate) fn quarters(&self, written_s: f64) -> Quarters {
        let stretch = self.stretch_at(written_s);
        stretch.start + Quarters((written_s - stretch.start_s) / stretch.quarter_s)
    }

    pub(crate) fn quarter_s(&self, written_s: f64) -> f32 {
        self.stretch_at(written_s).quarter_s as f32
    }
}
