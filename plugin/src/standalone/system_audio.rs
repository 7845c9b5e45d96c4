//! The system's sound cards.
//!
//! An input and an output have a clock each. The output's drives the console, so that what is played never skips, and
//! the input reaches it through a ring. Without an output, the input drives.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, I24, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedStreamConfigRange,
};

use super::console::Seat;
use super::devices::{DEFAULT, Devices, NOT_CONNECTED, Offer, Survey, Taps, problem};
use super::pump::{Pump, Sink};
use super::system_midi::Queues;

/// About 10 ms, which any computer keeps up with.
const BLOCK_FRAMES: u32 = 512;
const RING_FRAMES: usize = 1 << 15;
const FORMATS: [SampleFormat; 4] = [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];
/// Devices that convert claim any number of channels.
const MOST_CHANNELS: u16 = 64;
/// The default has a row of its own, and ALSA lists its converters as devices.
const NO_CARDS: [&str; 9] =
    [DEFAULT, "null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "usbstream"];
/// A stream that has not called for this long is dead, whatever it says.
const LONGEST_SILENCE: Duration = Duration::from_secs(3);

pub(super) struct SystemAudio {
    host: cpal::Host,
    seat: Seat,
    midi: Arc<Queues>,
    /// What `survey` and the streams are for.
    route: Option<Devices>,
    survey: Survey,
    input: Option<Running>,
    output: Option<Running>,
    /// For each [`Way`]: the device is there, but cannot do what was chosen. Trying again would not help.
    refused: [bool; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    In,
    Out,
}

/// A device, and the ways in which it can be opened.
struct Card {
    device: Device,
    ranges: Vec<SupportedStreamConfigRange>,
    usual_rate_hz: u32,
}

struct Running {
    _stream: Stream,
    pulse: Arc<Pulse>,
    last_beat: Instant,
}

#[derive(Default)]
struct Pulse {
    beat: AtomicBool,
    failed: AtomicBool,
}

impl SystemAudio {
    pub(super) fn new(seat: Seat, midi: Arc<Queues>) -> Self {
        let host = cpal::default_host();
        Self {
            host,
            seat,
            midi,
            route: None,
            survey: Survey::default(),
            input: None,
            output: None,
            refused: [false; 2],
        }
    }

    pub(super) fn tend(&mut self, devices: &Devices, is_watched: bool, survey: &mut Survey) {
        let route = devices.audio_route();
        let has_died = [&mut self.input, &mut self.output].into_iter().flatten().any(|running| !running.is_alive());
        // A missing device is tried by itself first, so that the other is not interrupted for nothing.
        let is_back = |way, id: &Option<String>, running: &Option<Running>| {
            running.is_none() && !self.refused[way as usize] && id.as_ref().is_some_and(|id| self.card(way, id).is_ok())
        };
        let has_news = is_back(Way::In, &route.input, &self.input) || is_back(Way::Out, &route.output, &self.output);
        if has_died || has_news || self.route.as_ref() != Some(&route) {
            self.open(&route);
            self.route = Some(route);
        }
        if is_watched {
            self.list();
        }
        survey.clone_from(&self.survey);
    }

    fn list(&mut self) {
        (self.survey.inputs, self.survey.outputs) = (self.offers(Way::In), self.offers(Way::Out));
    }

    fn devices(&self, way: Way) -> Vec<(Offer, Device)> {
        let described = |device: Device| {
            let (description, id) = (device.description().ok()?, device.id().ok()?.id().to_owned());
            let fits = if way == Way::In { description.supports_input() } else { description.supports_output() };
            fits.then(|| (Offer { id, name: description.name().to_owned() }, device))
        };
        self.host.devices().into_iter().flatten().filter_map(described).collect()
    }

    fn offers(&self, way: Way) -> Vec<Offer> {
        let is_card = |offer: &Offer| !NO_CARDS.iter().any(|name| offer.id.split(':').next() == Some(name));
        self.devices(way).into_iter().map(|(offer, _)| offer).filter(is_card).collect()
    }

    fn card(&self, way: Way, id: &str) -> Result<Card, String> {
        let device = match (id, way) {
            (DEFAULT, Way::In) => self.host.default_input_device(),
            (DEFAULT, Way::Out) => self.host.default_output_device(),
            _ => {
                self.devices(way).into_iter().find(|(offer, _)| offer.id == id || offer.name == id).map(|found| found.1)
            }
        };
        let device = device.ok_or(NOT_CONNECTED)?;
        let (usual, mut ranges): (_, Vec<_>) = match way {
            Way::In => (device.default_input_config(), device.supported_input_configs().map_err(cause)?.collect()),
            Way::Out => (device.default_output_config(), device.supported_output_configs().map_err(cause)?.collect()),
        };
        let usual = usual.map_err(cause)?;
        let rank = |format| FORMATS.iter().position(|&known| known == format);
        ranges.retain(|range| rank(range.sample_format()).is_some() && range.channels() <= MOST_CHANNELS);
        ranges
            .sort_by_key(|range| (range.channels() != usual.channels(), range.channels(), rank(range.sample_format())));
        Ok(Card { device, ranges, usual_rate_hz: usual.sample_rate() })
    }

    fn open(&mut self, route: &Devices) {
        (self.input, self.output, self.survey) = (None, None, Survey::default());
        let mut problems = Vec::new();
        let mut report = |role, id: &Option<String>, cause: String| {
            problems.extend(id.as_ref().map(|id| problem(role, id, &cause)));
        };
        let input = route.input.as_ref().map(|id| self.card(Way::In, id));
        let input = input.and_then(|card| card.map_err(|cause| report("input", &route.input, cause)).ok());
        let output = route.output.as_ref().map(|id| self.card(Way::Out, id));
        let output = output.and_then(|card| card.map_err(|cause| report("output", &route.output, cause)).ok());

        let cards = || input.iter().chain(&output);
        let is_common =
            |rate_hz: &u32| cards().all(|card| card.ranges.iter().any(|range| range.contains_rate(*rate_hz)));
        let mut rates_hz = cards().map(|card| card.usual_rate_hz).chain([48_000, 44_100]);
        let rate_hz = rates_hz.find(is_common).or(input.as_ref().map(|card| card.usual_rate_hz)).unwrap_or(48_000);
        self.seat.with(|console| console.activate(rate_hz));
        let pump = || Pump::new(self.seat.clone(), self.midi.clone(), rate_hz, route.vocal_channel.is_some());

        let (mut ring, heard) = rtrb::RingBuffer::new(RING_FRAMES);
        if let Some(card) = &output {
            let sink = Sink::new(pump(), heard);
            self.output = card.play(rate_hz, sink).map_err(|cause| report("output", &route.output, cause)).ok();
        }
        if let Some(card) = &input {
            self.survey.channels = card.ranges.iter().map(|range| range.channels()).max().unwrap_or(0);
            let mut pump = self.output.is_none().then(pump);
            let take = move |frames: &[[f32; 2]]| match &mut pump {
                Some(pump) => pump.run(frames.len(), frames.iter().copied(), |_, _| {}),
                // If it is full, the output has stopped and is about to be opened again.
                None => frames.iter().for_each(|&frame| _ = ring.push(frame)),
            };
            let recording = route.taps(self.survey.channels.into()).and_then(|_| card.record(rate_hz, route, take));
            self.input = recording.map_err(|cause| report("input", &route.input, cause)).ok();
        }
        self.refused = [input.is_some() && self.input.is_none(), output.is_some() && self.output.is_none()];
        self.survey.rate_hz = (self.input.is_some() || self.output.is_some()).then_some(rate_hz);
        self.survey.problems = problems;
        self.list();
    }
}

fn cause(error: cpal::Error) -> String {
    match error.kind() {
        ErrorKind::DeviceNotAvailable => NOT_CONNECTED.into(),
        ErrorKind::DeviceBusy => "another program is using it".into(),
        _ => error.to_string(),
    }
}

/// Calls a function that is generic in the type of sample.
macro_rules! in_format {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            SampleFormat::I16 => $function::<i16> $arguments,
            SampleFormat::I24 => $function::<I24> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            _ => $function::<f32> $arguments,
        }
    };
}

impl Card {
    fn config(&self, rate_hz: u32, channels: u16) -> Result<(StreamConfig, SampleFormat), String> {
        let range = self.ranges.iter().find(|range| range.contains_rate(rate_hz) && range.channels() >= channels);
        let range = range.ok_or_else(|| format!("it cannot run at {rate_hz} Hz"))?;
        let buffer_size = match *range.buffer_size() {
            // A device's own default may be seconds long.
            cpal::SupportedBufferSize::Range { min, max } => BufferSize::Fixed(BLOCK_FRAMES.min(max).max(min)),
            _ => BufferSize::Default,
        };
        Ok((StreamConfig { channels: range.channels(), sample_rate: rate_hz, buffer_size }, range.sample_format()))
    }

    fn play(&self, rate_hz: u32, sink: Sink) -> Result<Running, String> {
        let ((config, format), pulse) = (self.config(rate_hz, 1)?, Arc::<Pulse>::default());
        Running::start(in_format!(format, output_stream(&self.device, config, sink, pulse.clone())), pulse)
    }

    fn record(
        &self,
        rate_hz: u32,
        route: &Devices,
        take: impl FnMut(&[[f32; 2]]) + Send + 'static,
    ) -> Result<Running, String> {
        let (config, format) = self.config(rate_hz, route.channel.max(route.vocal_channel).unwrap_or(1))?;
        let (taps, pulse) = (route.taps(config.channels.into())?, Arc::<Pulse>::default());
        let take = Box::new(take);
        Running::start(in_format!(format, input_stream(&self.device, config, taps, take, pulse.clone())), pulse)
    }
}

/// Takes frames of the band and the vocal microphone.
type Take = dyn FnMut(&[[f32; 2]]) + Send;

fn input_stream<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    taps: Taps,
    mut take: Box<Take>,
    pulse: Arc<Pulse>,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (channels, on_error) = (usize::from(config.channels), pulse.clone().on_error());
    let mut frames = Vec::with_capacity(RING_FRAMES);
    let hear = move |samples: &[T], _: &_| {
        pulse.beat.store(true, Relaxed);
        frames.clear();
        frames.extend(samples.chunks_exact(channels).take(RING_FRAMES).map(|frame| {
            let at = |tap: usize| f32::from_sample_(frame[tap]);
            [0.5 * (at(taps.band[0]) + at(taps.band[1])), taps.vocal.map_or(0.0, at)]
        }));
        take(&frames);
    };
    device.build_input_stream(config, hear, on_error, Some(LONGEST_SILENCE))
}

fn output_stream<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut sink: Sink,
    pulse: Arc<Pulse>,
) -> Result<Stream, cpal::Error> {
    let (channels, on_error) = (usize::from(config.channels), pulse.clone().on_error());
    let play = move |samples: &mut [T], _: &_| {
        pulse.beat.store(true, Relaxed);
        samples.fill(T::EQUILIBRIUM);
        sink.run(samples.len() / channels, |frame, [left, right]| {
            let sides = if channels == 1 { [0.5 * (left + right); 2] } else { [left, right] };
            for (sample, side) in samples[frame * channels..][..channels].iter_mut().zip(sides) {
                // Just under full scale, which an integer cannot hold.
                *sample = T::from_sample_(side.clamp(-1.0, 0.9999));
            }
        });
    };
    device.build_output_stream(config, play, on_error, Some(LONGEST_SILENCE))
}

impl Pulse {
    fn on_error(self: Arc<Self>) -> impl FnMut(cpal::Error) + Send {
        move |error| {
            let goes_on =
                matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged);
            self.failed.fetch_or(!goes_on, Relaxed);
        }
    }
}

impl Running {
    fn start(stream: Result<Stream, cpal::Error>, pulse: Arc<Pulse>) -> Result<Self, String> {
        let stream = stream.and_then(|stream| stream.play().map(|()| stream)).map_err(cause)?;
        Ok(Self { _stream: stream, pulse, last_beat: Instant::now() })
    }

    fn is_alive(&mut self) -> bool {
        if self.pulse.beat.swap(false, Relaxed) {
            self.last_beat = Instant::now();
        }
        !self.pulse.failed.load(Relaxed) && self.last_beat.elapsed() < LONGEST_SILENCE
    }
}
