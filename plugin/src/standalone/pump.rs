//! From a sound card's callbacks, of any length, to the console's blocks.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::console::{Block, MOST_FRAMES, Seat};
use super::system_midi::{Message, Queues};

/// What the ring keeps in hand against a late input: about 5 ms.
const SPARE_FRAMES: usize = 256;

pub(super) struct Pump {
    seat: Seat,
    midi: Arc<Queues>,
    rate_hz: u32,
    has_vocal: bool,
    buffers: Box<[[f32; MOST_FRAMES]; 6]>,
}

impl Pump {
    pub(super) fn new(seat: Seat, midi: Arc<Queues>, rate_hz: u32, has_vocal: bool) -> Self {
        Self { seat, midi, rate_hz, has_vocal, buffers: Box::new([[0.0; MOST_FRAMES]; 6]) }
    }

    /// `heard` is the band and the vocal microphone, and silence after its end. `play` gets each frame by its index.
    pub(super) fn run(
        &mut self,
        frames: usize,
        mut heard: impl Iterator<Item = [f32; 2]>,
        mut play: impl FnMut(usize, [f32; 2]),
    ) {
        let (now, [band, vocal, out, click, left, right]) = (Instant::now(), &mut *self.buffers);
        self.seat.with(|console| {
            while let Some(message) = self.midi.heard.pop() {
                console.receive(message.bytes());
            }
            for start in (0..frames).step_by(MOST_FRAMES) {
                let length = MOST_FRAMES.min(frames - start);
                (0..length).for_each(|index| [band[index], vocal[index]] = heard.next().unwrap_or_default());
                let block = Block {
                    band: &band[..length],
                    vocal: self.has_vocal.then_some(&vocal[..length]),
                    out: &mut out[..length],
                    click: &mut click[..length],
                    chorus: [&mut left[..length], &mut right[..length]],
                };
                console.process(block, |offset, bytes| {
                    let due = now + Duration::from_secs(start as u64 + u64::from(offset)) / self.rate_hz;
                    Message::new(bytes).and_then(|message| self.midi.to_send.force_push((due, message)));
                });
                (0..length)
                    .for_each(|index| play(start + index, [out[index] + left[index], out[index] + right[index]]));
            }
        });
    }
}

/// A pump that an output drives, with the input's frames from a ring.
pub(super) struct Sink {
    pump: Pump,
    heard: rtrb::Consumer<[f32; 2]>,
    least_backlog: usize,
    frames_watched: usize,
}

impl Sink {
    pub(super) fn new(pump: Pump, heard: rtrb::Consumer<[f32; 2]>) -> Self {
        Self { pump, heard, least_backlog: usize::MAX, frames_watched: 0 }
    }

    pub(super) fn run(&mut self, frames: usize, play: impl FnMut(usize, [f32; 2])) {
        // A late input gets a whole block to catch up, which leaves one gap and not many.
        let taken = if self.heard.slots() >= frames { frames } else { 0 };
        self.pump.run(frames, (0..taken).map_while(|_| self.heard.pop().ok()), play);

        // A backlog that lasts a whole second is delay and nothing else: the input's clock is the faster.
        self.least_backlog = self.least_backlog.min(self.heard.slots());
        self.frames_watched += frames;
        if self.frames_watched >= self.pump.rate_hz as usize {
            if self.least_backlog > frames + SPARE_FRAMES
                && let Ok(excess) = self.heard.read_chunk(self.least_backlog - SPARE_FRAMES)
            {
                excess.commit_all();
            }
            (self.least_backlog, self.frames_watched) = (usize::MAX, 0);
        }
    }
}
