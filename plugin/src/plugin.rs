//! The plugin as the framework sees it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;
use souffleur_follow::Engine;

use crate::audio::{AudioThread, Controls, Playhead};
use crate::audition::Speaker;
use crate::editor::Window;
use crate::params::Parameters;
use crate::rig::Aux;
use crate::shared::Shared;
use crate::{entry, remote, worker};

pub(crate) struct Souffleur {
    pub shared: Arc<Shared>,
    pub params: Arc<Parameters>,
    /// `None` if the system refused us a thread. Audio still passes.
    pub audio: Option<AudioThread>,
    pub speaker: Speaker,
    _remote: remote::Attachment,
}

/// Tells the host, on its main thread, that the project has changed.
pub(crate) struct MarkDirty;

impl Default for Souffleur {
    fn default() -> Self {
        let (shared, commands) = Shared::new();
        entry::hand_over(&shared);
        let audio = worker::spawn(shared.clone(), commands, Engine::step)
            .inspect_err(|error| shared.notify(format!("The follower could not start: {error}")))
            .ok()
            .map(|worker| AudioThread::new(shared.clone(), worker));
        let params = Arc::new(Parameters::new(shared.clone()));
        Self { _remote: remote::attach(&shared, &params), params, shared, audio, speaker: Speaker::default() }
    }
}

impl Plugin for Souffleur {
    const NAME: &'static str = "Souffleur";
    const VENDOR: &'static str = "Souffleur";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = entry::LAYOUTS;
    // These only declare the ports: the entry points carry the MIDI.
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = MarkDirty;

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let shared = self.shared.clone();
        Box::new(move |MarkDirty| {
            if let Some(mark_dirty) = &*shared.mark_dirty.lock() {
                mark_dirty();
            }
        })
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.shared.clone(), self.params.clone(), executor))
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        let Some(audio) = &mut self.audio else { return true };
        self.shared.guard("The audio thread", || audio.activate(config.sample_rate.round() as u32)).is_some()
    }

    fn reset(&mut self) {
        if let Some(audio) = &mut self.audio {
            audio.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        ports: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(audio) = &mut self.audio else { return ProcessStatus::Normal };
        let transport = context.transport();
        let playhead = transport.pos_samples().map(|sample| Playhead { sample, rolling: transport.playing });
        let controls = self.shared.restored_steps.mark(|| Controls::from(&self.params.inputs));
        // The framework has copied the input to the output already, and we only read it.
        let channels = buffer.as_slice_immutable();
        let mut outputs = ports.outputs.iter_mut().map(Buffer::as_slice);
        let aux = Aux {
            vocal: ports.inputs.first().map_or(&[], Buffer::as_slice_immutable),
            click: outputs.next().unwrap_or_default(),
            signals: std::array::from_fn(|_| match outputs.next() {
                Some([signal, ..]) => &mut **signal,
                _ => &mut [],
            }),
        };
        audio.process_with(channels, aux, &controls, playhead);
        // An audition is no part of a bounce.
        if controls.bypass || self.shared.offline.load(Relaxed) {
            self.shared.audition.stop();
        } else if let Some(click) = ports.outputs.first_mut() {
            self.speaker.add_to(click.as_slice(), &self.shared.audition);
        }
        // A rest is part of the song. And a host that has put us to sleep would not wake us for a song or an audition.
        ProcessStatus::KeepAlive
    }
}

impl ClapPlugin for Souffleur {
    const CLAP_ID: &'static str = "souffleur.follower";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Follows a live performance through its score and lyrics");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Analyzer, ClapFeature::Mono, ClapFeature::Stereo];
}

impl Vst3Plugin for Souffleur {
    const VST3_CLASS_ID: [u8; 16] = *b"SouffleurFollows";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
}
