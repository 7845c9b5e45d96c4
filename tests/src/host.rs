//! A small CLAP host around the built plugin.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_host::events::EventFlags;
use clack_host::events::event_types::{MidiEvent, NoteOnEvent, ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use crate::midi::Midi;
use crate::{files, heap};

pub const LARGEST_BLOCK: usize = 8192;

/// What the plugin has asked of the host.
#[derive(Default)]
pub struct Requests {
    callback: AtomicBool,
    dirty_marks: AtomicU32,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {
        self.callback.store(true, SeqCst);
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}
    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }
    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn closed(&self, _: bool) {}
}

pub struct MainThread<'a>(&'a Requests);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.dirty_marks.fetch_add(1, SeqCst);
    }
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostGui>().register::<HostState>();
    }
}

pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub read_only: bool,
    pub max: f64,
}

/// A parameter's new value, and the sample since activation at which it was sent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub sample: usize,
    pub value: f64,
}

pub struct Host {
    pub instance: PluginInstance<Handlers>,
    /// By parameter name.
    pub automation: BTreeMap<String, Vec<Point>>,
    pub midi: Vec<Midi>,
    pub parameters: Vec<Parameter>,
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    input_events: EventBuffer,
    output_events: EventBuffer,
    samples_played: usize,
    rate_hz: u32,
    /// How far the playhead has been moved from the time played.
    pub sought_s: f64,
}

impl Default for Host {
    fn default() -> Self {
        static ENTRY: LazyLock<PluginEntry> = LazyLock::new(|| {
            // SAFETY: the library is our own plugin.
            unsafe { PluginEntry::load(files::plugin_library()) }.unwrap()
        });
        let info = HostInfo::new("Souffleur's tests", "Souffleur", "", "1").unwrap();
        let mut instance = PluginInstance::<Handlers>::new(
            |_| Requests::default(),
            |requests| MainThread(requests),
            &ENTRY,
            c"souffleur.follower",
            &info,
        )
        .unwrap();
        let plugin = instance.plugin_handle();
        let params: PluginParams = plugin.get_extension().unwrap();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer)?;
            let read_only = info.flags.contains(ParamInfoFlags::IS_READONLY);
            Some(Parameter {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into(),
                read_only,
                max: info.max_value,
            })
        };
        let parameters = (0..).map_while(describe).collect();
        Self {
            instance,
            automation: BTreeMap::new(),
            midi: Vec::new(),
            parameters,
            processor: None,
            input_events: EventBuffer::new(),
            output_events: EventBuffer::with_capacity(4096),
            samples_played: 0,
            rate_hz: 1,
            sought_s: 0.0,
        }
    }
}

impl Host {
    /// Takes the state without CLAP's prefix of its length.
    pub fn load(&mut self, state: &[u8]) {
        assert!(self.load_stream(&[&(state.len() as u64).to_le_bytes(), state].concat()));
    }

    pub fn load_stream(&mut self, mut stream: &[u8]) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut stream).is_ok()
    }

    pub fn save(&mut self) -> serde_json::Value {
        let mut stream = Vec::new();
        assert!(self.save_stream(&mut stream));
        serde_json::from_slice(&stream[8..]).unwrap()
    }

    pub fn save_stream(&mut self, stream: &mut impl Write) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, stream).is_ok()
    }

    pub fn activate(&mut self, rate_hz: u32, mode: RenderMode) {
        self.deactivate();
        self.rate_hz = rate_hz;
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginRender>().unwrap().set(&plugin, mode).unwrap();
        let configuration = PluginAudioConfiguration {
            sample_rate: rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        self.processor = Some(self.instance.activate(|_, _| (), configuration).unwrap().start_processing().unwrap());
        (self.samples_played, self.automation, self.midi) = Default::default();
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        let (heap_calls, ()) = heap::calls_during(|| self.processor.as_mut().unwrap().reset());
        assert_eq!(heap_calls, 0, "reset used the heap");
        (self.samples_played, self.automation, self.midi) = Default::default();
    }

    fn id(&self, name: &str) -> ClapId {
        self.parameters.iter().find(|parameter| parameter.name == name).unwrap().id
    }

    pub fn value(&mut self, name: &str) -> f64 {
        let (id, plugin) = (self.id(name), self.instance.plugin_handle());
        plugin.get_extension::<PluginParams>().unwrap().get_value(&plugin, id).unwrap()
    }

    /// Takes effect with the next block.
    pub fn set(&mut self, name: &str, value: f64) {
        self.input_events.push(&ParamValueEvent::new(0, self.id(name), Pckn::match_all(), value));
    }

    /// Arrives with the next block.
    pub fn send_midi(&mut self, bytes: [u8; 3]) {
        self.input_events.push(&MidiEvent::new(0, 0, bytes));
    }

    /// As CLAP's own kind of event. The channel counts from 0.
    pub fn send_note(&mut self, channel: u16, key: u16) {
        self.input_events.push(&NoteOnEvent::new(0, Pckn::new(0u16, channel, key, 0u32), 1.0));
    }

    /// The value that a parameter had once `sample` was played.
    pub fn value_at(&self, name: &str, sample: usize) -> f64 {
        let points = &self.automation[name];
        points[points.partition_point(|point| point.sample <= sample) - 1].value
    }

    /// Plays `samples` on both channels, in blocks of the sizes given, over and over.
    pub fn play(&mut self, mut samples: &[f32], block_sizes: &[usize]) {
        for &size in block_sizes.iter().cycle() {
            if samples.is_empty() {
                return;
            }
            let (block, rest) = samples.split_at(size.min(samples.len()));
            self.process([block, block]);
            samples = rest;
        }
    }

    /// Panics unless the audio passes bit for bit, the heap is left alone, and the events are in order.
    pub fn process(&mut self, channels: [&[f32]; 2]) {
        self.process_ports(channels, None);
    }

    /// With `vocal` every port is connected, and the channels of the aux outputs are returned: two of click, beat
    /// phase, tempo and position.
    pub fn process_ports(&mut self, channels: [&[f32]; 2], vocal: Option<&[f32]>) -> Vec<Vec<f32>> {
        let (length, transport) = (channels[0].len(), self.transport());
        let mut input = vec![channels.map(<[f32]>::to_vec)];
        input.extend(vocal.map(|vocal| [vocal.to_vec(), vocal.to_vec()]));
        let widths: &[usize] = if vocal.is_some() { &[2, 2, 1, 1, 1] } else { &[2] };
        let mut output: Vec<_> = widths.iter().map(|&width| vec![vec![0.5; length]; width]).collect();
        let (mut input_ports, mut output_ports) = (AudioPorts::with_capacity(4, 2), AudioPorts::with_capacity(7, 5));
        let inputs = input_ports.with_input_buffers(input.iter_mut().map(|port| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(port.iter_mut().map(InputChannel::variable)),
        }));
        let mut outputs = output_ports.with_output_buffers(output.iter_mut().map(|port| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(port.iter_mut().map(Vec::as_mut_slice)),
        }));
        let (events_in, mut events_out) = (self.input_events.as_input(), self.output_events.as_output());
        let processor = self.processor.as_mut().unwrap();
        let (heap_calls, status) = heap::calls_during(|| {
            processor.process(&inputs, &mut outputs, &events_in, &mut events_out, None, Some(&transport))
        });
        status.unwrap();
        assert_eq!(heap_calls, 0, "process used the heap at sample {}", self.samples_played);
        for (played, heard) in channels.iter().zip(&output[0]) {
            assert!(played.iter().zip(heard).all(|(a, b)| a.to_bits() == b.to_bits()), "the audio was changed");
        }
        self.record_events(length);
        output.into_iter().skip(1).flatten().collect()
    }

    fn transport(&self) -> TransportEvent {
        let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
        let playhead_s = self.samples_played as f64 / f64::from(self.rate_hz) + self.sought_s;
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: TransportFlags::IS_PLAYING | TransportFlags::HAS_SECONDS_TIMELINE,
            song_pos_beats: no_beats,
            song_pos_seconds: SecondsTime::from_float(playhead_s),
            tempo: 0.0,
            tempo_inc: 0.0,
            loop_start_beats: no_beats,
            loop_end_beats: no_beats,
            loop_start_seconds: no_seconds,
            loop_end_seconds: no_seconds,
            bar_start: no_beats,
            bar_number: 0,
            time_signature_numerator: 0,
            time_signature_denominator: 0,
        }
    }

    fn record_events(&mut self, length: usize) {
        let mut latest = 0;
        for event in &self.output_events {
            let offset = event.header().time() as usize;
            assert!((latest..length).contains(&offset), "an event is out of order");
            latest = offset;
            let sample = self.samples_played + offset;
            self.midi.extend(event.as_event::<MidiEvent>().map(|event| Midi { sample, bytes: event.data() }));
            let Some(change) = event.as_event::<ParamValueEvent>() else { continue };
            let parameter = self.parameters.iter().find(|parameter| Some(parameter.id) == change.param_id()).unwrap();
            assert!((0.0..=parameter.max).contains(&change.value()), "{} is out of range", parameter.name);
            let point = Point { sample, value: change.value() };
            self.automation.entry(parameter.name.clone()).or_default().push(point);
        }
        self.input_events.clear();
        self.output_events.clear();
        self.samples_played += length;
    }

    /// One turn of the host's main loop.
    pub fn idle(&mut self) {
        if self.instance.access_shared_handler(|requests| requests.callback.swap(false, SeqCst)) {
            self.instance.call_on_main_thread_callback();
        }
    }

    pub fn dirty_marks(&self) -> u32 {
        self.instance.access_shared_handler(|requests| requests.dirty_marks.load(SeqCst))
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}
