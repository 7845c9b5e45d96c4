//! The audio thread, whichever driver runs it: what is followed, and what is heard.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_queue::ArrayQueue;

use super::player::Player;
use crate::audio::{Controls, Playhead};
use crate::outputs::Event;
use crate::plugin::Souffleur;
use crate::rig::Aux;

/// Of one [`Block`].
pub(super) const MOST_FRAMES: usize = 1024;

#[derive(Default)]
pub(super) struct Switches {
    pub click: AtomicBool,
    pub monitor: AtomicBool,
    /// Ends the notes that sound, and starts none: the MIDI port is about to close.
    pub hush: AtomicBool,
}

/// All of one length. `out`, `click` and `chorus` are overwritten.
pub(super) struct Block<'a> {
    pub band: &'a [f32],
    pub vocal: Option<&'a [f32]>,
    pub out: &'a mut [f32],
    /// Whether or not it is in `out` too.
    pub click: &'a mut [f32],
    /// The audition, left and right. It is not in `out`, which is mono.
    pub chorus: [&'a mut [f32]; 2],
}

pub(super) struct Console {
    plugin: Souffleur,
    player: Player,
    switches: Arc<Switches>,
    rate_hz: u32,
    was_hushed: bool,
    /// The plugin takes its side-chain as a host lends it: writable.
    side_chain: [f32; MOST_FRAMES],
}

impl Console {
    pub(super) fn new(plugin: Souffleur, player: Player, switches: Arc<Switches>) -> Self {
        Self { plugin, player, switches, rate_hz: 0, was_hushed: false, side_chain: [0.0; MOST_FRAMES] }
    }

    /// Allocates. At the same rate the follower keeps its place, so a cable may be changed in mid-song.
    pub(super) fn activate(&mut self, rate_hz: u32) {
        let Some(audio) = &mut self.plugin.audio else { return };
        if rate_hz == std::mem::replace(&mut self.rate_hz, rate_hz) {
            audio.reset();
        } else {
            audio.activate(rate_hz);
        }
    }

    pub(super) fn receive(&self, midi: &[u8]) {
        self.plugin.shared.inbox.receive(midi);
    }

    /// `send` gets each MIDI message with its offset in the block, in time order.
    pub(super) fn process(&mut self, block: Block, mut send: impl FnMut(u32, &[u8])) {
        let Block { band, vocal, out, click, mut chorus } = block;
        chorus.iter_mut().for_each(|side| side.fill(0.0));
        self.plugin.speaker.add_to(&mut chorus, &self.plugin.shared.audition);
        click.fill(0.0);
        let played = self.player.render(&mut [&mut *out], self.rate_hz);
        let Souffleur { shared, params, audio: Some(audio), .. } = &mut self.plugin else { return };
        let mut controls = Controls::from(&params.inputs);
        // The silence of a pause is no rest in the song.
        controls.follow &= played.is_none_or(|played| played.rolling);
        let playhead = played.map(|played| Playhead {
            sample: (played.from_s * f64::from(self.rate_hz)) as i64,
            rolling: played.rolling,
        });
        let (main, vocal_heard) = if played.is_some() { (&*out, None) } else { (band, vocal) };

        let is_hushed = self.switches.hush.load(Relaxed);
        match (is_hushed, self.was_hushed) {
            (true, true) => {}
            (true, false) => audio.silence(),
            (false, _) => {
                let side_chain = vocal_heard.map(|samples| {
                    let copy = &mut self.side_chain[..samples.len()];
                    copy.copy_from_slice(samples);
                    copy
                });
                let aux = Aux { vocal: side_chain.as_slice(), click: &mut [&mut *click], signals: Default::default() };
                audio.process_with(&[main], aux, &controls, playhead);
            }
        }
        self.was_hushed = is_hushed;
        shared.outbox.finish_block(|event| {
            if let Event::Midi { offset, message } = event {
                send(offset, message.bytes());
            }
        });

        let (has_click, monitors) = (self.switches.click.load(Relaxed), self.switches.monitor.load(Relaxed));
        let added = [has_click.then_some(&*click), monitors.then_some(band), vocal.filter(|_| monitors)];
        for samples in added.into_iter().flatten() {
            out.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
        }
    }
}

/// Where the console rests between blocks. It outlives any driver, and nobody ever waits for it.
#[derive(Clone)]
pub(super) struct Seat(Arc<ArrayQueue<Box<Console>>>);

impl Seat {
    pub(super) fn new(console: Console) -> Self {
        let seat = ArrayQueue::new(1);
        seat.force_push(Box::new(console));
        Self(Arc::new(seat))
    }

    /// Does nothing while another thread has the console.
    pub(super) fn with(&self, job: impl FnOnce(&mut Console)) {
        if let Some(mut console) = self.0.pop() {
            job(&mut console);
            self.0.force_push(console);
        }
    }
}
