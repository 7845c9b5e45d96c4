//! What each moment of a recording says of the sung pitch, once the separation and the voice model have heard past it.

use std::collections::VecDeque;

use super::lattice::Evidence;
use super::salience::Salience;
use super::separation::Separator;
use super::tracker::{combined, network_evidence};
use crate::resample::HALF_WIDTH_OUTPUT_SAMPLES;
use crate::{FRAME_S, Frame, HOP_SAMPLES, LONG_WINDOW, VOICE_DELAY_S, Voice, VoiceModel};

/// Where the evidence for a pitch comes from. All but the default are there to measure what each part is worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MelodyEvidence {
    MixSalience,
    SeparatedSalience,
    Network,
    NetworkAndMixSalience,
    #[default]
    NetworkAndSeparatedSalience,
}

pub(super) struct Weigher {
    source: MelodyEvidence,
    frames_heard: usize,
    model: VoiceModel,
    separator: Separator,
    salience: Salience,
    /// These two begin with the next moment to be weighed; samples, half a window before it.
    from_network: VecDeque<Evidence>,
    enhanced: VecDeque<f32>,
}

impl Weigher {
    pub(super) fn new(source: MelodyEvidence) -> Self {
        Self {
            source,
            frames_heard: 0,
            model: VoiceModel::default(),
            separator: Separator::new(),
            salience: Salience::new(),
            from_network: VecDeque::new(),
            enhanced: vec![0.0; LONG_WINDOW / 2].into(),
        }
    }

    /// Gives back the frame's samples, less those from before time 0.
    pub(super) fn hear<'a>(&mut self, frame: &'a Frame) -> &'a [f32] {
        let resampler_delay = if self.frames_heard == 0 { HALF_WIDTH_OUTPUT_SAMPLES as usize } else { 0 };
        let samples = &frame.samples[resampler_delay..];
        match self.source {
            MelodyEvidence::SeparatedSalience | MelodyEvidence::NetworkAndSeparatedSalience => {
                self.separator.process(samples, &mut self.enhanced);
            }
            _ => self.enhanced.extend(samples),
        }
        self.frames_heard += 1;
        let voice = self.model.hear(frame);
        if self.frames_heard >= (VOICE_DELAY_S / FRAME_S).round() as usize {
            self.from_network.push_back(network_evidence(voice));
        }
        samples
    }

    /// What the voice model made of the last frame.
    pub(super) fn voice(&self) -> &Voice {
        self.model.latest()
    }

    /// `None` until more has been heard.
    pub(super) fn next_evidence(&mut self) -> Option<Evidence> {
        let network = self.from_network.pop_front_if(|_| self.enhanced.len() >= LONG_WINDOW)?;
        let salience = self.salience.evidence(&self.enhanced.make_contiguous()[..LONG_WINDOW]);
        self.enhanced.drain(..HOP_SAMPLES);
        Some(match self.source {
            MelodyEvidence::MixSalience | MelodyEvidence::SeparatedSalience => salience,
            MelodyEvidence::Network => network,
            MelodyEvidence::NetworkAndMixSalience | MelodyEvidence::NetworkAndSeparatedSalience => {
                combined(salience, &network)
            }
        })
    }
}
