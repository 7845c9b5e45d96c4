//! Audio and MIDI through a JACK server. An audio device is one of its clients, and a MIDI device is a port.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, MidiIn, MidiOut, Port, PortFlags,
    ProcessScope, RawMidi,
};

use super::console::{Block, MOST_FRAMES, Seat};
use super::devices::{DEFAULT, Devices, NOT_CONNECTED, Offer, Survey, problem};

const CHORUS_PORTS: [&str; 2] = ["chorus_left", "chorus_right"];
const AUDIO: &str = "audio";
const MIDI: &str = "midi";

/// From a port, to a port.
type Cable = (String, String);

pub(super) struct Jack {
    seat: Seat,
    link: Option<Link>,
}

struct Link {
    client: AsyncClient<Watch, Process>,
    signs: Arc<Signs>,
    /// Those that we made. Any others are the user's.
    cables: Vec<Cable>,
}

#[derive(Default)]
struct Signs {
    server_gone: AtomicBool,
    has_vocal: AtomicBool,
}

impl Jack {
    pub(super) fn new(seat: Seat) -> Self {
        Self { seat, link: None }
    }

    pub(super) fn tend(&mut self, devices: &Devices, survey: &mut Survey) {
        if self.link.take_if(|link| link.signs.server_gone.load(Relaxed)).is_some() {
            return survey.problems.push("The JACK server has stopped.".into());
        }
        match self.link.take().map_or_else(|| Link::open(&self.seat), Ok) {
            Ok(link) => self.link.insert(link).wire(devices, survey),
            Err(jack::Error::LibraryError(_)) => survey.problems.push("JACK is not installed.".into()),
            Err(jack::Error::ClientError(_)) => survey.problems.push("No JACK server is running.".into()),
            Err(error) => survey.problems.push(format!("JACK cannot be used: {error}.")),
        }
    }
}

impl Link {
    fn open(seat: &Seat) -> Result<Self, jack::Error> {
        if jack::jack_sys::library().is_ok() {
            // It would print several lines for each try.
            jack::set_logger(jack::LoggerType::None);
        }
        let (client, _) = Client::new("Souffleur", ClientOptions::NO_START_SERVER)?;
        let signs = Arc::<Signs>::default();
        let output = |name| client.register_port(name, AudioOut::default());
        let process = Process {
            band: client.register_port("band", AudioIn::default())?,
            vocal: client.register_port("vocal", AudioIn::default())?,
            out: output("out")?,
            click: output("click")?,
            chorus: [output(CHORUS_PORTS[0])?, output(CHORUS_PORTS[1])?],
            midi_in: client.register_port("midi_in", MidiIn::default())?,
            midi_out: client.register_port("midi_out", MidiOut::default())?,
            seat: seat.clone(),
            signs: signs.clone(),
        };
        seat.with(|console| console.activate(client.sample_rate()));
        Ok(Self { client: client.activate_async(Watch(signs.clone()), process)?, signs, cables: Vec::new() })
    }

    fn wire(&mut self, devices: &Devices, survey: &mut Survey) {
        let client = self.client.as_client();
        let wanted = plan(client, devices, survey);
        for (from, to) in self.cables.iter().filter(|cable| !wanted.contains(cable)) {
            // It fails if a port has gone, and the cable with it.
            let _ = client.disconnect_ports_by_name(from, to);
        }
        for (from, to) in &wanted {
            let is_made = client.port_by_name(from).is_some_and(|port| port.is_connected_to(to) == Ok(true));
            if !is_made && client.connect_ports_by_name(from, to).is_err() {
                survey.problems.push(format!("JACK will not connect “{from}” to “{to}”."));
            }
        }
        self.cables = wanted;
        let vocal = client.port_by_name(&format!("{}:vocal", client.name()));
        self.signs.has_vocal.store(vocal.is_some_and(|port| port.connected_count().unwrap_or(0) > 0), Relaxed);
        survey.rate_hz = Some(client.sample_rate());
    }
}

fn plan(client: &Client, devices: &Devices, survey: &mut Survey) -> Vec<Cable> {
    let ours = |port: &str| format!("{}:{port}", client.name());
    let ports = |kind, flags| {
        let mut ports = client.ports(None, Some(kind), flags);
        ports.retain(|port| owner(port) != client.name());
        ports
    };
    let channels = |id: &str, flags| {
        let mut ports = ports(AUDIO, if id == DEFAULT { flags | PortFlags::IS_PHYSICAL } else { flags });
        ports.retain(|port| id == DEFAULT || owner(port) == id);
        if ports.is_empty() { Err(NOT_CONNECTED.to_owned()) } else { Ok(ports) }
    };
    let owners = |flags| {
        let mut owners: Vec<_> = ports(AUDIO, flags).iter().map(|port| owner(port).to_owned()).collect();
        owners.sort();
        owners.dedup();
        owners.into_iter().map(Offer::named).collect()
    };
    (survey.inputs, survey.outputs) = (owners(PortFlags::IS_OUTPUT), owners(PortFlags::IS_INPUT));
    survey.midi_ins = ports(MIDI, PortFlags::IS_OUTPUT).into_iter().map(Offer::named).collect();
    survey.midi_outs = ports(MIDI, PortFlags::IS_INPUT).into_iter().map(Offer::named).collect();

    let mut cables = Vec::new();
    if let Some(id) = &devices.input {
        let tapped = channels(id, PortFlags::IS_OUTPUT).and_then(|ports| {
            survey.channels = ports.len() as u16;
            let taps = devices.taps(ports.len())?;
            cables.extend(taps.band.map(|tap| (ports[tap].clone(), ours("band"))));
            cables.extend(taps.vocal.map(|tap| (ports[tap].clone(), ours("vocal"))));
            Ok(())
        });
        survey.problems.extend(tapped.err().map(|cause| problem("input", id, &cause)));
    }
    if let Some(id) = &devices.output {
        match channels(id, PortFlags::IS_INPUT) {
            Ok(ports) => {
                cables.extend(ports.iter().take(2).map(|port| (ours("out"), port.clone())));
                cables.extend(CHORUS_PORTS.map(ours).into_iter().zip(ports.into_iter().cycle()));
            }
            Err(cause) => survey.problems.push(problem("output", id, &cause)),
        }
    }
    let midi_in =
        devices.midi_in.as_ref().map(|id| ("MIDI input", id, &survey.midi_ins, (id.clone(), ours("midi_in"))));
    let midi_out =
        devices.midi_out.as_ref().map(|id| ("MIDI output", id, &survey.midi_outs, (ours("midi_out"), id.clone())));
    for (role, id, offers, cable) in midi_in.into_iter().chain(midi_out) {
        if offers.iter().any(|offer| offer.id == *id) {
            cables.push(cable);
        } else {
            survey.problems.push(problem(role, id, NOT_CONNECTED));
        }
    }
    cables.dedup();
    cables
}

fn owner(port: &str) -> &str {
    port.split_once(':').map_or(port, |(client, _)| client)
}

struct Watch(Arc<Signs>);

impl jack::NotificationHandler for Watch {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.server_gone.store(true, Relaxed);
    }
}

struct Process {
    band: Port<AudioIn>,
    vocal: Port<AudioIn>,
    out: Port<AudioOut>,
    click: Port<AudioOut>,
    chorus: [Port<AudioOut>; 2],
    midi_in: Port<MidiIn>,
    midi_out: Port<MidiOut>,
    seat: Seat,
    signs: Arc<Signs>,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let (band, vocal) = (self.band.as_slice(scope), self.vocal.as_slice(scope));
        let (out, click) = (self.out.as_mut_slice(scope), self.click.as_mut_slice(scope));
        let (has_vocal, mut writer) = (self.signs.has_vocal.load(Relaxed), self.midi_out.writer(scope));
        let [left, right] = self.chorus.each_mut().map(|port| port.as_mut_slice(scope));
        [&mut *out, &mut *click, &mut *left, &mut *right].into_iter().for_each(|port| port.fill(0.0));
        self.seat.with(|console| {
            self.midi_in.iter(scope).for_each(|message| console.receive(message.bytes));
            for start in (0..band.len()).step_by(MOST_FRAMES) {
                let span = start..band.len().min(start + MOST_FRAMES);
                let block = Block {
                    band: &band[span.clone()],
                    vocal: has_vocal.then_some(&vocal[span.clone()]),
                    out: &mut out[span.clone()],
                    click: &mut click[span.clone()],
                    chorus: [&mut left[span.clone()], &mut right[span]],
                };
                console.process(block, |offset, bytes| {
                    // It fails only when the port's buffer is full, and nothing can be done about that here.
                    let _ = writer.write(&RawMidi { time: start as u32 + offset, bytes });
                });
            }
        });
        Control::Continue
    }
}
