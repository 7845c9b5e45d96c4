//! The output parameters again, as controllers and as numbered notes.

use super::{Message, MidiOut, Wire};
use crate::outputs::{Outbox, Output};

/// How far above a controller MIDI has its low seven bits.
const FINE_ABOVE: u8 = 32;
const LARGEST: f64 = 16_383.0;
/// So that seven bits count in steps of 2 bpm, up to 254.
const STEPS_PER_BPM: f64 = 64.0;
/// A slide goes back by one only after half a second: the follower wavers at the edge of a line.
const TICKS_TO_GO_BACK: u32 = 50;

#[derive(Default)]
pub(super) struct Readings {
    midi: MidiOut,
    sent_values: [Option<u16>; 4],
    /// Section and line, with the ticks for which the one before has been shown.
    sent_numbers: [(u32, u32); 2],
    /// The user has moved the follower, and the slides have yet to hear of it.
    pub moved_by_hand: bool,
}

impl Readings {
    pub(super) fn send_again(&mut self) {
        self.sent_values = [None; 4];
    }

    pub(super) fn send(&mut self, wire: &mut Wire, midi: &MidiOut, outbox: &Outbox) {
        if std::mem::replace(&mut self.midi, *midi) != *midi {
            self.send_again();
        }
        let channel = midi.channel - 1;
        let controllers = [
            (midi.tempo_cc, Output::Tempo, STEPS_PER_BPM),
            (midi.beat_phase_cc, Output::BeatPhase, LARGEST),
            (midi.position_cc, Output::Position, LARGEST),
            (midi.confidence_cc, Output::Confidence, LARGEST),
        ];
        for ((controller, output, scale), sent) in controllers.into_iter().zip(&mut self.sent_values) {
            let Some(controller) = controller else { continue };
            let is_fine = midi.fourteen_bits && controller < FINE_ABOVE;
            let exact = outbox.value(output) * scale;
            let value = if is_fine { exact.round() } else { (exact / 128.0).round() * 128.0 }.min(LARGEST) as u16;
            let value = if is_fine { value } else { value & !0x7f };
            if sent.replace(value) != Some(value) {
                wire.send(0, Message::control(channel, controller, (value >> 7) as u8));
                if is_fine {
                    wire.send(0, Message::control(channel, controller + FINE_ABOVE, (value & 0x7f) as u8));
                }
            }
        }

        let by_hand = std::mem::take(&mut self.moved_by_hand);
        if !by_hand && outbox.value(Output::Locked) == 0.0 {
            return;
        }
        let numbered = [(midi.section_key, Output::Section), (midi.line_key, Output::Line)];
        for ((key, output), (sent, ticks_back)) in numbered.into_iter().zip(&mut self.sent_numbers) {
            let number = outbox.value(output) as u32;
            *ticks_back = if number + 1 == *sent && !by_hand { *ticks_back + 1 } else { 0 };
            if number != *sent && !(1..TICKS_TO_GO_BACK).contains(ticks_back) {
                *sent = number;
                // Past 127 any velocity would name a wrong slide.
                if let (Some(key), 1..=127) = (key, number) {
                    wire.tap(0, Message::note_on(channel, key, number as u8));
                }
            }
        }
    }
}
