//! MIDI clock. Each tick belongs to one place in the song, so none can be lost or doubled.

use super::course::Stride;
use super::{Message, Wire};

const TICKS_PER_QUARTER: f64 = 24.0;
const TICKS_PER_SIXTEENTH: i64 = 6;

#[derive(Default)]
pub(super) struct Clock {
    /// Counted from the start of the song. `None` while stopped.
    next_tick: Option<i64>,
}

impl Clock {
    pub(super) fn stop(&mut self, wire: &mut Wire) {
        if self.next_tick.take().is_some() {
            wire.send(0, Message::STOP);
        }
    }

    pub(super) fn run(&mut self, wire: &mut Wire, stride: &Stride) {
        let next_tick = self.next_tick.get_or_insert_with(|| {
            // A song position names a sixteenth, which the next tick then is.
            let sixteenths = ((stride.from * 4.0).floor() as i64 + 1).max(0);
            if sixteenths > 0 {
                wire.send(0, Message::song_position(sixteenths));
            }
            wire.send(0, if sixteenths > 0 { Message::CONTINUE } else { Message::START });
            sixteenths * TICKS_PER_SIXTEENTH
        });
        while *next_tick as f64 / TICKS_PER_QUARTER <= stride.to {
            wire.send(stride.delay_of(*next_tick as f64 / TICKS_PER_QUARTER), Message::TICK);
            *next_tick += 1;
        }
    }
}
