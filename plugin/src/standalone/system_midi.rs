//! The system's MIDI ports. Sending is a system call, so a thread of its own does it.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};
use crossbeam_queue::ArrayQueue;
use midir::{MidiIO, MidiInput, MidiInputConnection, MidiOutput, MidiOutputConnection};

use super::devices::{Devices, NOT_CONNECTED, Offer, Survey, problem};

const CLIENT: &str = "Souffleur";
const QUEUED_MESSAGES: usize = 4096;
/// About the time that one message takes on a MIDI cable.
const POLL: Duration = Duration::from_millis(1);

#[derive(Clone, Copy)]
pub(super) struct Message {
    bytes: [u8; 3],
    length: usize,
}

impl Message {
    /// `None` for a longer one, which is system exclusive.
    pub(super) fn new(bytes: &[u8]) -> Option<Self> {
        let mut message = Self { bytes: [0; 3], length: bytes.len() };
        message.bytes.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(message)
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// To and from the audio thread.
pub(super) struct Queues {
    pub heard: ArrayQueue<Message>,
    /// Each with the moment that it is due.
    pub to_send: ArrayQueue<(Instant, Message)>,
}

impl Default for Queues {
    fn default() -> Self {
        Self { heard: ArrayQueue::new(QUEUED_MESSAGES), to_send: ArrayQueue::new(QUEUED_MESSAGES) }
    }
}

#[derive(Default)]
pub(super) struct SystemMidi {
    pub queues: Arc<Queues>,
    input: Option<(String, MidiInputConnection<()>)>,
    output: Option<(String, Courier)>,
}

impl SystemMidi {
    pub(super) fn tend(&mut self, devices: &Devices, is_watched: bool, survey: &mut Survey) {
        if !is_watched && devices.midi_in.is_none() && devices.midi_out.is_none() {
            (self.input, self.output) = (None, None);
            return;
        }
        let queues = self.queues.clone();
        let listen = |client: MidiInput, port: &_| {
            let hear = move |_, bytes: &[u8], _: &mut ()| {
                Message::new(bytes).and_then(|message| queues.heard.force_push(message));
            };
            client.connect(port, "in", hear, ()).map_err(|error| error.to_string())
        };
        let (offers, cause) = keep_open(MidiInput::new(CLIENT), &devices.midi_in, &mut self.input, listen);
        survey.midi_ins = offers;
        survey.problems.extend(devices.midi_in.as_ref().zip(cause).map(|(id, why)| problem("MIDI input", id, &why)));

        self.output.take_if(|(_, courier)| courier.thread.as_ref().is_some_and(JoinHandle::is_finished));
        let send = |client: MidiOutput, port: &_| {
            let connection = client.connect(port, "out").map_err(|error| error.to_string())?;
            Ok(Courier::start(connection, self.queues.clone()))
        };
        let (offers, cause) = keep_open(MidiOutput::new(CLIENT), &devices.midi_out, &mut self.output, send);
        survey.midi_outs = offers;
        survey.problems.extend(devices.midi_out.as_ref().zip(cause).map(|(id, why)| problem("MIDI output", id, &why)));
    }
}

/// Gives the ports that there are, and why the chosen one is not open.
fn keep_open<Client: MidiIO, Connection>(
    client: Result<Client, midir::InitError>,
    chosen: &Option<String>,
    open: &mut Option<(String, Connection)>,
    connect: impl FnOnce(Client, &Client::Port) -> Result<Connection, String>,
) -> (Vec<Offer>, Option<String>) {
    let Ok(client) = client else { return (Vec::new(), Some("this system offers no MIDI".into())) };
    let named = client.ports().into_iter().filter_map(|port| Some((client.port_name(&port).ok()?, port)));
    let ports: Vec<_> = named.filter(|(name, _)| !name.starts_with(CLIENT)).collect();
    let offers = ports.iter().map(|(name, _)| Offer::named(lasting(name).into())).collect();
    let found = ports.iter().find(|(name, _)| chosen.as_deref() == Some(lasting(name)));
    open.take_if(|(name, _)| Some(&*name) != found.map(|(name, _)| name));
    let cause = match found {
        None => Some(NOT_CONNECTED.into()),
        Some(_) if open.is_some() => None,
        Some((name, port)) => connect(client, port).map(|connection| *open = Some((name.clone(), connection))).err(),
    };
    (offers, cause)
}

/// ALSA ends a name with an address such as `24:0`, which changes when the device is plugged in again.
fn lasting(name: &str) -> &str {
    let is_address = |end: &str| end.contains(':') && end.chars().all(|c| c.is_ascii_digit() || c == ':');
    name.rsplit_once(' ').filter(|(_, end)| is_address(end)).map_or(name, |(start, _)| start)
}

/// Sends each message when it is due, until it is dropped or the port fails.
struct Courier {
    keep_going: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Courier {
    fn start(mut connection: MidiOutputConnection, queues: Arc<Queues>) -> Self {
        // What was queued while no port was open is out of date.
        while queues.to_send.pop().is_some() {}
        let (keep_going, until) = crossbeam_channel::bounded(0);
        let thread = thread::spawn(move || {
            while until.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                while let Some((due, message)) = queues.to_send.pop() {
                    thread::sleep(due.saturating_duration_since(Instant::now()));
                    if connection.send(message.bytes()).is_err() {
                        return;
                    }
                    if until.try_recv().is_err_and(|error| error.is_disconnected()) {
                        return;
                    }
                }
            }
        });
        Self { keep_going: Some(keep_going), thread: Some(thread) }
    }
}

impl Drop for Courier {
    fn drop(&mut self) {
        self.keep_going = None;
        drop(self.thread.take().map(JoinHandle::join));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_keeps_its_name_when_its_address_changes() {
        assert_eq!(lasting("Pedals:Pedals MIDI 1 24:0"), "Pedals:Pedals MIDI 1");
        assert_eq!(lasting("IAC Driver Bus 1"), "IAC Driver Bus 1");
    }
}
