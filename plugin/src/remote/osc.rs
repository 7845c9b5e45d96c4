//! OSC out over UDP: the follower's readings, and the song's OSC cues.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rosc::{OscMessage, OscPacket, OscType};
use souffleur_song::{CueMessage, OscArgument, Song};

use super::view::{Source, View};
use super::{Pacer, Service, shortened};
use crate::rig::{OscOut, OscPreset};

const TICK: Duration = Duration::from_millis(5);
/// For readings that change all the time.
const STREAM_GAP: Duration = Duration::from_millis(50);
/// REAPER moves its whole timeline at each change of tempo.
const REAPER_GAP: Duration = Duration::from_millis(250);
/// For a receiver that started late or lost a packet. What may trigger a slide is never repeated.
const REPEAT_GAP: Duration = Duration::from_secs(1);
const ERROR_SHOWN: Duration = Duration::from_secs(5);
/// With its address, a text fits one Ethernet frame.
const MOST_TEXT_BYTES: usize = 1024;
const MOST_PACKET_BYTES: usize = 8192;

#[derive(Clone, Debug, Default)]
pub(crate) struct OscStatus {
    pub sent: u64,
    pub error: Option<String>,
}

/// Numbers only, since looking up a name can hang for as long as the network likes, and cannot be called off.
pub(crate) fn parse_destination(text: &str) -> Result<SocketAddr, String> {
    const EXAMPLE: &str = "such as 192.168.1.20:8000";
    let text = text.trim().to_ascii_lowercase();
    let numeric = text.strip_prefix("localhost:").map_or_else(|| text.clone(), |port| format!("127.0.0.1:{port}"));
    match numeric.parse::<SocketAddr>() {
        Ok(address) if address.port() == 0 => Err("The port must be from 1 to 65535.".into()),
        Ok(address) if address.ip().is_unspecified() => Err("For this computer, use 127.0.0.1.".into()),
        Ok(address) => Ok(address),
        Err(_) if text.is_empty() => Err(format!("Give the receiver's address and port, {EXAMPLE}.")),
        Err(_) if text == "localhost" || text.parse::<IpAddr>().is_ok() => Err(format!("Add the port, {EXAMPLE}.")),
        Err(_) => Err(format!("\"{}\" is not an IP address and a port, {EXAMPLE}.", shortened(&text, 40))),
    }
}

/// For the address of a message, such as `/cue/1/go`. It may be a pattern.
pub(crate) fn check_osc_address(address: &str) -> Result<(), String> {
    match address.chars().find(|&character| !character.is_ascii_graphic() || character == '#') {
        _ if !address.starts_with('/') || address.len() < 2 => Err("An OSC address looks like /cue/1/go".into()),
        Some(' ') => Err("An OSC address has no spaces".into()),
        Some(character) => Err(format!("An OSC address cannot hold {character:?}")),
        None => Ok(()),
    }
}

pub(super) fn start(source: &Source, settings: &OscOut) -> Result<Service, String> {
    let destination = parse_destination(&settings.address)?;
    let local: IpAddr = match destination.ip() {
        IpAddr::V4(ip) => if ip.is_loopback() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED }.into(),
        IpAddr::V6(ip) => if ip.is_loopback() { Ipv6Addr::LOCALHOST } else { Ipv6Addr::UNSPECIFIED }.into(),
    };
    let socket = UdpSocket::bind((local, 0)).and_then(|socket| socket.set_nonblocking(true).map(|()| socket));
    let socket = socket.map_err(|error| format!("No socket could be opened for OSC: {error}"))?;
    // Lighting networks often use a broadcast address. If this is refused, sending to one will say so.
    drop(socket.set_broadcast(destination.is_ipv4()));
    // Cues that fired while OSC was off are past.
    while source.shared.take_osc_cue().is_some() {}
    let preset = settings.preset;
    Service::spawn("OSC out", source, move |source, pacer| run(source, pacer, &socket, destination, preset))
}

fn run(source: &Source, pacer: &Pacer, socket: &UdpSocket, destination: SocketAddr, preset: OscPreset) {
    let (shared, mut view, mut readings) = (&source.shared, View::default(), Readings::default());
    let mut failed = Instant::now();
    while pacer.rest(TICK) {
        let mut messages = Vec::new();
        while let Some(cue) = shared.take_osc_cue() {
            messages.extend(cue_message(cue));
        }
        // Neither a bounce nor a bypassed plugin may run the lights.
        if shared.offline.load(Relaxed) || source.params.inputs.bypass.value() {
            continue;
        }
        if view.update(source, f64::from(source.params.inputs.lead_ms.value()) / 1000.0) {
            readings = Readings::default();
        }
        messages.extend(readings.news(&view, preset, Instant::now()));
        for message in messages {
            let outcome = send(socket, destination, message);
            let mut status = shared.remote.osc_status.lock();
            match outcome {
                Ok(()) => status.sent += 1,
                Err(error) => (status.error, failed) = (Some(error), Instant::now()),
            }
            status.error.take_if(|_| failed.elapsed() > ERROR_SHOWN);
        }
    }
}

fn send(socket: &UdpSocket, destination: SocketAddr, message: OscMessage) -> Result<(), String> {
    let address = shortened(&message.addr, 40).to_owned();
    let refuse = |cause: String| format!("{address} was not sent to {destination}: {cause}");
    check_osc_address(&message.addr).map_err(refuse)?;
    let packet = rosc::encoder::encode(&OscPacket::Message(message)).map_err(|error| refuse(format!("{error:?}")))?;
    if packet.len() > MOST_PACKET_BYTES {
        return Err(refuse(format!("it is over {MOST_PACKET_BYTES} bytes")));
    }
    socket.send_to(&packet, destination).map(drop).map_err(|error| refuse(error.to_string()))
}

fn cue_message(cue: CueMessage) -> Option<OscMessage> {
    let CueMessage::Osc { address, arguments } = cue else { return None };
    let args = arguments.into_iter().map(|argument| match argument {
        OscArgument::Int(value) => OscType::Int(value),
        OscArgument::Float(value) => OscType::Float(value),
        OscArgument::Text(value) => string(&value),
    });
    Some(OscMessage { addr: address, args: args.collect() })
}

/// A zero would end the string early, and what follows it would be read as further arguments.
fn string(text: &str) -> OscType {
    OscType::String(text.replace('\0', ""))
}

fn text(text: &str) -> OscType {
    string(shortened(text, MOST_TEXT_BYTES))
}

fn rounded(value: f64, steps: f64) -> OscType {
    OscType::Float(((value * steps).round() / steps) as f32)
}

/// Turns views into messages about what has changed.
#[derive(Default)]
struct Readings {
    levels: HashMap<&'static str, (OscType, Instant)>,
    marks: HashMap<&'static str, Option<usize>>,
    /// The bar's index and the beat.
    beat: Option<(usize, u32)>,
    /// Without a score: the pulse is past the middle of a beat.
    pulse_armed: bool,
    messages: Vec<OscMessage>,
}

impl Readings {
    fn news(&mut self, view: &View, preset: OscPreset, now: Instant) -> Vec<OscMessage> {
        let tempo_bpm = f64::from(view.estimate.tempo_bpm);
        match preset {
            OscPreset::ReaperTempo if view.is_locked() && tempo_bpm > 0.0 => {
                self.level("/tempo/raw", rounded(tempo_bpm, 10.0), REAPER_GAP, now);
            }
            OscPreset::ReaperTempo => {}
            OscPreset::Souffleur => {
                self.level("/souffleur/state", text(view.state()), Duration::ZERO, now);
                self.level("/souffleur/locked", OscType::Int(view.is_locked().into()), Duration::ZERO, now);
                if let Some(song) = &view.song {
                    let confidence = if view.is_live() { view.estimate.confidence.into() } else { 0.0 };
                    self.level("/souffleur/confidence", rounded(confidence, 100.0), STREAM_GAP, now);
                    self.level("/souffleur/position", rounded(view.place.progress(song), 10_000.0), STREAM_GAP, now);
                    if tempo_bpm > 0.0 {
                        self.level("/souffleur/tempo", rounded(tempo_bpm, 100.0), STREAM_GAP, now);
                    }
                    self.places(view, song);
                    self.beats(view, song);
                }
            }
        }
        std::mem::take(&mut self.messages)
    }

    fn places(&mut self, view: &View, song: &Song) {
        let (place, lyrics) = (view.place, &song.lyrics);
        let line_text = |line| lyrics.lines.get(line).map(|line| lyrics.line_text(line)).unwrap_or_default();
        if self.arrival("song", Some(0)).is_some() {
            self.push("/souffleur/song", text(&song.title));
        }
        // A song that is only loaded is at its first bar, but nobody has arrived there.
        if !view.is_locked() && place.word.is_none() && place.progress(song) == 0.0 {
            return self.marks.retain(|&kind, _| kind == "song");
        }
        if let Some(section) = self.arrival("section", place.section(song)) {
            self.push("/souffleur/section", OscType::Int(section as i32 + 1));
            self.push("/souffleur/section/name", text(&song.sections[section].name));
        }
        if let Some(line) = self.arrival("line", place.line(song)) {
            self.push("/souffleur/line", OscType::Int(line as i32 + 1));
            self.push("/souffleur/line/text", text(&line_text(line)));
            self.push("/souffleur/line/next", text(&line_text(line + 1)));
        }
        if let Some(word) = self.arrival("word", place.word).and_then(|word| lyrics.words.get(word)) {
            self.push("/souffleur/word", text(&word.text));
        }
        if let Some(bar) = self.arrival("bar", place.bar(song).map(|bar| bar.index)) {
            self.push("/souffleur/bar", OscType::Int(song.bars[bar].number as i32));
        }
    }

    fn beats(&mut self, view: &View, song: &Song) {
        if let Some(bar) = view.place.bar(song).filter(|_| view.is_locked()) {
            let is_new = self.beat.replace((bar.index, bar.beat)) != Some((bar.index, bar.beat));
            // A beat that a jump lands in the middle of has gone by.
            if is_new && bar.beat_phase < 0.5 {
                self.push("/souffleur/beat", OscType::Int(bar.beat as i32));
            }
        } else if let Some(phase) = view.estimate.beat_phase.filter(|_| view.is_live()) {
            let phase = (f64::from(phase) + view.ahead_s * f64::from(view.estimate.tempo_bpm) / 60.0).fract();
            if phase < 0.25 && std::mem::take(&mut self.pulse_armed) {
                self.push("/souffleur/beat", OscType::Int(0));
            }
            self.pulse_armed |= (0.4..0.8).contains(&phase);
        }
    }

    /// Gives `index` if it is not what this `kind` of mark was last.
    fn arrival(&mut self, kind: &'static str, index: Option<usize>) -> Option<usize> {
        let before = self.marks.insert(kind, index);
        index.filter(|_| before != Some(index))
    }

    fn level(&mut self, address: &'static str, value: OscType, gap: Duration, now: Instant) {
        let is_due = |(last, sent): &(OscType, Instant)| now - *sent >= if *last == value { REPEAT_GAP } else { gap };
        if self.levels.get(address).is_none_or(is_due) {
            self.levels.insert(address, (value.clone(), now));
            self.push(address, value);
        }
    }

    fn push(&mut self, address: &str, value: OscType) {
        self.messages.push(OscMessage { addr: address.into(), args: vec![value] });
    }
}

#[cfg(test)]
mod tests {
    use souffleur_follow::{Estimate, GateState};

    use super::*;
    use crate::testing::{self, locked_at};

    fn view(estimate: Estimate) -> View {
        let (mut view, song) = (View::default(), testing::song());
        view.place = view.place.moved_to(&song, &estimate, 0.0);
        (view.song, view.estimate) = (Some(song), estimate);
        view
    }

    fn values(estimates: impl Iterator<Item = Estimate>, preset: OscPreset, address: &str) -> Vec<OscType> {
        let (mut readings, start) = (Readings::default(), Instant::now());
        let news =
            estimates.zip(0..).flat_map(|(at, step)| readings.news(&view(at), preset, start + step * STREAM_GAP));
        news.filter(|message| message.addr == address).flat_map(|message| message.args).collect()
    }

    /// Receivers are set up for these. They may be added to, and never changed.
    #[test]
    fn every_promised_address_is_sent_with_its_type() {
        for (names, example) in [
            ("state song section/name line/text line/next word", text("")),
            ("locked section line bar beat", OscType::Int(0)),
            ("confidence tempo position", OscType::Float(0.0)),
        ] {
            for name in names.split(' ') {
                let performance = (0..30).map(|step| locked_at(f64::from(step) / 10.0));
                let sent = values(performance, OscPreset::Souffleur, &format!("/souffleur/{name}"));
                assert_eq!(sent.first().map(std::mem::discriminant), Some(std::mem::discriminant(&example)), "{name}");
            }
        }
    }

    #[test]
    fn each_beat_line_and_section_is_sent_once() {
        let sent =
            |address| values((0..320).map(|step| locked_at(f64::from(step) / 10.0)), OscPreset::Souffleur, address);
        assert_eq!(sent("/souffleur/beat"), (0..32).map(|beat| OscType::Int(beat % 4 + 1)).collect::<Vec<_>>());
        assert_eq!(sent("/souffleur/line"), [1, 2, 3, 4].map(OscType::Int));
        assert_eq!(sent("/souffleur/section/name"), ["Verse", "Chorus"].map(text));
        assert_eq!(sent("/souffleur/line/next")[2..], ["sun moon star sky", ""].map(text));
    }

    #[test]
    fn the_pulse_of_a_song_without_a_score_is_sent() {
        let pulse = (0..40).map(|step| {
            let mut estimate = Estimate::default();
            estimate.beat_phase = Some((step % 10) as f32 / 10.0);
            estimate
        });
        assert_eq!(values(pulse, OscPreset::Souffleur, "/souffleur/beat"), [0; 3].map(OscType::Int));
    }

    #[test]
    fn reaper_gets_four_tempi_a_second_and_none_while_unsure() {
        let rushing = (0..40).map(|step| {
            let mut estimate = locked_at(4.0);
            estimate.tempo_bpm += step as f32;
            estimate.state = if step < 20 { GateState::Locked } else { GateState::Unsure };
            estimate
        });
        let sent = values(rushing, OscPreset::ReaperTempo, "/tempo/raw");
        assert_eq!(sent, [120.0, 125.0, 130.0, 135.0].map(OscType::Float));
    }

    #[test]
    fn bad_addresses_say_what_is_wrong() {
        assert_eq!(parse_destination(" LocalHost:9000 "), parse_destination("127.0.0.1:9000"));
        assert!(parse_destination("[::1]:9000").is_ok());
        for (text, hint) in [("", "Give"), ("127.0.0.1", "port"), ("127.0.0.1:0", "from 1"), ("desk:1", "not an IP")] {
            assert!(parse_destination(text).unwrap_err().contains(hint), "{text}");
        }
        assert_eq!(check_osc_address("/cue/{1,2}/go"), Ok(()));
        assert!(["", "/", "go", "/a b", "/é", "/a\0", "/#"].iter().all(|address| check_osc_address(address).is_err()));
        assert_eq!(text("a\0b"), OscType::String("ab".into()));
    }
}
