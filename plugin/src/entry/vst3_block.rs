//! One VST3 block: what is done around the framework's `process`.

use std::ops::Range;
use std::ptr;

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::ports::{Spares, list};
use crate::outputs::{self, Change};
use crate::rig::{FIRST_MODE_CONTROLLER, Message};
use crate::shared::Shared;

/// VST3 delivers controllers and program changes only as parameters. One hidden parameter for each controller, and one
/// for programs, serves all channels. No other parameter's id falls among these.
pub(super) const MIDI_IDS: Range<ParamID> = 0x7fff_ff00..0x7fff_ff01 + FIRST_MODE_CONTROLLER as ParamID;
const PROGRAM_ID: ParamID = MIDI_IDS.end - 1;
const PROGRAM_CHANGE: u8 = ControllerNumbers_::kCtrlProgramChange as u8;

pub(super) fn midi_id(controller: CtrlNumber) -> Option<ParamID> {
    match u8::try_from(controller).ok()? {
        PROGRAM_CHANGE => Some(PROGRAM_ID),
        controller @ ..FIRST_MODE_CONTROLLER => Some(MIDI_IDS.start + ParamID::from(controller)),
        _ => None,
    }
}

pub(super) fn midi_name(id: ParamID) -> String {
    if id == PROGRAM_ID { "MIDI program".into() } else { format!("MIDI CC {}", id - MIDI_IDS.start) }
}

/// # Safety
/// `block` is the host's, within its call of `process`.
pub(super) unsafe fn process(
    shared: &Shared,
    spares: &mut Spares,
    block: &ProcessData,
    inner: impl FnOnce(&mut ProcessData) -> tresult,
) -> tresult {
    // SAFETY: by the contract above. All that we put into the copy lives until `inner` returns.
    unsafe {
        receive_midi(shared, block);
        // The framework would queue the notes for nobody, and allocate if they are many.
        let block = &ProcessData { inputEvents: ptr::null_mut(), ..*block };
        let (inputs, outputs) = (list(block.inputs, block.numInputs), list(block.outputs, block.numOutputs));
        let of_host = |is_input, index| {
            let bus: Option<&AudioBusBuffers> = if is_input { inputs } else { outputs }.get(index);
            bus.map_or(&[][..], |bus| list(bus.__field0.channelBuffers32, bus.numChannels))
        };
        // A bus that is not active may come without buffers, and that goes for the main ones too.
        let has_audio = [true, false]
            .map(|is_input| of_host(is_input, 0))
            .iter()
            .all(|channels| !channels.is_empty() && channels.iter().all(|channel| !channel.is_null()));
        let result = match (inputs.first(), outputs.first()) {
            (Some(&input), Some(&output)) if has_audio && block.numSamples > 0 => {
                let aux = spares.complete(block.numSamples as usize, output.numChannels as usize, of_host);
                let Some(mut aux) = aux else { return kInvalidArgument };
                let [vocal, click, beat_phase, tempo, position] = aux.each_mut().map(|port| AudioBusBuffers {
                    numChannels: port.count as int32,
                    silenceFlags: 0,
                    __field0: AudioBusBuffers__type0 { channelBuffers32: port.channels.as_mut_ptr() },
                });
                let (mut inputs, mut outputs) = ([input, vocal], [output, click, beat_phase, tempo, position]);
                inner(&mut ProcessData {
                    numInputs: inputs.len() as int32,
                    numOutputs: outputs.len() as int32,
                    inputs: inputs.as_mut_ptr(),
                    outputs: outputs.as_mut_ptr(),
                    ..*block
                })
            }
            // Without audio, the call only carries parameters.
            _ => return inner(&mut ProcessData { numOutputs: 0, ..*block }),
        };
        (0..block.numOutputs as usize).for_each(|bus| (*block.outputs.add(bus)).silenceFlags = 0);
        let (changes, events) = (ComRef::from_raw(block.outputParameterChanges), ComRef::from_raw(block.outputEvents));
        shared.outbox.finish_block(|event| match event {
            outputs::Event::Change(change) => changes.into_iter().for_each(|list| add_point(list, change)),
            outputs::Event::Midi { offset, message } => {
                let event = events.zip(event_of(offset, message));
                let taken = event.is_some_and(|(events, mut event)| events.addEvent(&mut event) == kResultOk);
                shared.outbox.handed_over(message, taken);
            }
        });
        result
    }
}

/// # Safety
/// As for [`process`].
unsafe fn receive_midi(shared: &Shared, block: &ProcessData) {
    // SAFETY: by the contract above. An event is plain numbers, and its type tells which of them are meant.
    unsafe {
        if let Some(events) = ComRef::from_raw(block.inputEvents) {
            for index in 0..events.getEventCount() {
                let mut event: Event = std::mem::zeroed();
                if events.getEvent(index, &mut event) == kResultOk
                    && event.r#type == Event_::EventTypes_::kNoteOnEvent as u16
                    && event.__field0.noteOn.velocity > 0.0
                {
                    shared.inbox.receive_note(event.__field0.noteOn.channel, event.__field0.noteOn.pitch);
                }
            }
        }
        let Some(changes) = ComRef::from_raw(block.inputParameterChanges) else { return };
        for queue in (0..changes.getParameterCount()).filter_map(|at| ComRef::from_raw(changes.getParameterData(at))) {
            let (id, mut value) = (queue.getParameterId(), 0.0);
            for point in (0..queue.getPointCount()).filter(|_| MIDI_IDS.contains(&id)) {
                if queue.getPoint(point, &mut 0, &mut value) == kResultOk {
                    let value = (value * 127.0).round() as u8;
                    let control = Message::control(0, (id - MIDI_IDS.start) as u8, value);
                    shared.inbox.receive(if id == PROGRAM_ID { Message::program(0, value) } else { control }.bytes());
                }
            }
        }
    }
}

fn add_point(changes: ComRef<IParameterChanges>, change: Change) {
    // SAFETY: a `ComRef` is a living object, and so is the queue that it returns, if any.
    unsafe {
        if let Some(queue) = ComRef::from_raw(changes.addParameterData(&change.output.host_id(), &mut 0)) {
            queue.addPoint(change.offset as int32, change.value / change.output.max(), &mut 0);
        }
    }
}

/// VST3 has no clock tick, and without ticks a start would leave a device waiting.
fn event_of(offset: u32, message: Message) -> Option<Event> {
    use Event_::EventTypes_::{kLegacyMIDICCOutEvent, kNoteOffEvent, kNoteOnEvent};

    let [status, first, second] = message.0;
    let (channel, pitch, velocity) = (i16::from(status & 0x0f), i16::from(first), f32::from(second) / 127.0);
    let legacy = |number, value: u8| Event__type0 {
        midiCCOut: LegacyMIDICCOutEvent { controlNumber: number, channel: channel as _, value: value as _, value2: 0 },
    };
    let (kind, body) = match status & 0xf0 {
        0x80 => {
            let note = NoteOffEvent { channel, pitch, velocity, noteId: -1, tuning: 0.0 };
            (kNoteOffEvent, Event__type0 { noteOff: note })
        }
        0x90 => {
            // A little over, for the hosts that scale it back and cut off the fraction.
            let velocity = (velocity + 1e-4).min(1.0);
            let note = NoteOnEvent { channel, pitch, tuning: 0.0, velocity, length: 0, noteId: -1 };
            (kNoteOnEvent, Event__type0 { noteOn: note })
        }
        0xb0 => (kLegacyMIDICCOutEvent, legacy(first, second)),
        0xc0 => (kLegacyMIDICCOutEvent, legacy(PROGRAM_CHANGE, first)),
        _ => return None,
    };
    Some(Event {
        busIndex: 0,
        sampleOffset: offset as int32,
        ppqPosition: 0.0,
        flags: 0,
        r#type: kind as u16,
        __field0: body,
    })
}
