//! The melody and the voice of a recording, decided a little later than they are heard.

use std::collections::VecDeque;

use super::lattice::{Column, Evidence, refined_hz};
use super::resynthesis::Resynthesiser;
use super::tracker::SILENT_PEAK;
use super::weigher::{MelodyEvidence, Weigher};
use super::{Melody, MelodyMoment};
use crate::{ANALYSIS_RATE_HZ, Analyser, FRAME_S, Frame, HOP_SAMPLES, LONG_WINDOW, simd};

/// A moment is decided when the path has gone on for this many frames: 0.3 s.
const LAG_FRAMES: usize = 15;

/// Gives a [`MelodyMoment`] for every 20 ms from time 0, at most 1.4 s after hearing it, in bounded memory.
///
/// With each come the voice's samples since the moment before, at [`ANALYSIS_RATE_HZ`]. Joined, they line up with the
/// input, and have its length.
pub struct MelodyExtractor {
    analyser: Analyser,
    rate_hz: u32,
    pipeline: Pipeline,
}

impl MelodyExtractor {
    pub fn new(rate_hz: u32, evidence: MelodyEvidence) -> Self {
        Self { analyser: Analyser::new(rate_hz), rate_hz, pipeline: Pipeline::new(evidence) }
    }

    pub fn process(&mut self, samples: &[f32], mut emit: impl FnMut(MelodyMoment, &[f32])) {
        self.analyser.process(samples, |frame| self.pipeline.step(frame, &mut emit));
    }

    /// Gives what is still undecided, up to the first moment at or after the end of the audio.
    pub fn finish(mut self, mut emit: impl FnMut(MelodyMoment, &[f32])) {
        let length = (self.analyser.time_s() * ANALYSIS_RATE_HZ as f64).round() as usize;
        let mut next = self.pipeline.decided;
        let silence = vec![0.0; self.rate_hz as usize / 50 + 1];
        while next <= length.div_ceil(HOP_SAMPLES) {
            self.process(&silence, |moment, voice| {
                if next <= length.div_ceil(HOP_SAMPLES) {
                    let excess = (next * HOP_SAMPLES).saturating_sub(length);
                    emit(moment, &voice[..voice.len() - excess]);
                }
                next += 1;
            });
        }
    }
}

struct Pipeline {
    weigher: Weigher,
    decided: usize,
    resynthesiser: Resynthesiser,
    /// These two begin with the next moment to be decided; samples, half a window before it.
    path: VecDeque<(Column, Evidence)>,
    mix: VecDeque<f32>,
}

impl Pipeline {
    fn new(source: MelodyEvidence) -> Self {
        Self {
            weigher: Weigher::new(source),
            decided: 0,
            resynthesiser: Resynthesiser::new(),
            path: VecDeque::new(),
            mix: vec![0.0; LONG_WINDOW / 2].into(),
        }
    }

    fn step(&mut self, frame: &Frame, emit: &mut impl FnMut(MelodyMoment, &[f32])) {
        self.mix.extend(self.weigher.hear(frame));
        while let Some(evidence) = self.weigher.next_evidence() {
            let mut column = self.path.back().map_or(Column::START, |(column, _)| *column);
            column.advance(&evidence);
            self.path.push_back((column, evidence));
            if self.path.len() > LAG_FRAMES {
                self.decide(emit);
            }
        }
    }

    fn decide(&mut self, emit: &mut impl FnMut(MelodyMoment, &[f32])) {
        let mut columns = self.path.iter().rev().map(|(column, _)| column);
        let Some(newest) = columns.next() else { return };
        let state = columns.fold(newest.best(), |next, column| column.before(next));
        let mix = &self.mix.make_contiguous()[..LONG_WINDOW];
        let voiced = state.sung && simd::largest(mix) >= SILENT_PEAK;
        let melody = Melody { f0_hz: refined_hz(&self.path[0].1.fit, state.pitch), voiced };
        let (level, voice) = self.resynthesiser.step(mix, melody);
        emit(MelodyMoment { time_s: self.decided as f64 * FRAME_S, melody, level }, voice);
        self.decided += 1;
        self.path.pop_front();
        self.mix.drain(..HOP_SAMPLES);
    }
}

#[cfg(test)]
mod tests {
    use super::super::signals::{chord, drums, power, sung_hz, voice};
    use super::*;

    fn extract(samples: &[f32], rate_hz: u32, block: usize) -> (Vec<MelodyMoment>, Vec<f32>) {
        let (mut moments, mut voice) = (Vec::new(), Vec::new());
        let mut collect = |moment, samples: &[f32]| {
            moments.push(moment);
            voice.extend(samples);
        };
        // Without the network, which need not take a sum of sines for a singer.
        let mut extractor = MelodyExtractor::new(rate_hz, MelodyEvidence::SeparatedSalience);
        for block in samples.chunks(block) {
            extractor.process(block, &mut collect);
            assert!(extractor.analyser.time_s() - extractor.pipeline.decided as f64 * FRAME_S <= 1.4);
        }
        extractor.finish(collect);
        (moments, voice)
    }

    #[test]
    fn finds_and_rebuilds_a_voice_over_a_band_whatever_the_blocks() {
        let sung = voice(0.5..2.0);
        let mix: Vec<f32> = sung.iter().zip(chord()).zip(drums()).map(|((a, b), c)| a + b + c).collect();
        let (moments, rebuilt) = extract(&mix, 16_000, 4_096);
        for MelodyMoment { time_s, melody, .. } in &moments[30..95] {
            let cents = 1200.0 * (melody.f0_hz / sung_hz(*time_s as f32)).log2();
            assert!(melody.voiced && cents.abs() < 30.0, "{time_s} s: {melody:?}");
        }
        assert!(moments[115..135].iter().all(|moment| !moment.melody.voiced));
        let error = |ours: &[f32]| power(&ours.iter().zip(&sung).map(|(a, b)| a - b).collect::<Vec<_>>());
        assert!(error(&rebuilt) < 0.2 * error(&mix), "{} of {}", error(&rebuilt), error(&mix));
        assert!((moments, rebuilt) == extract(&mix, 16_000, 37));
    }

    #[test]
    fn silence_of_any_length_gives_rests_and_as_much_silence() {
        for (length, rate_hz, expected) in
            [(0, 16_000, 0), (3, 48_000, 1), (640, 16_000, 640), (44_541, 44_100, 16_160)]
        {
            let (moments, voice) = extract(&vec![0.0; length], rate_hz, 512);
            assert_eq!(voice, vec![0.0; expected]);
            assert!(moments.iter().all(|moment| !moment.melody.voiced && moment.melody.f0_hz > 0.0));
        }
    }
}
