//! One CLAP block: what is done around the framework's `process`.

use std::cell::Cell;
use std::ptr;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::ports::{Spares, list};
use crate::outputs::{Change, Event, Output};
use crate::rig::Message;
use crate::shared::Shared;

/// # Safety
/// `block` is the host's, within its call of `process`.
pub(super) unsafe fn process(
    shared: &Shared,
    spares: &mut Spares,
    block: &clap_process,
    inner: impl FnOnce(&clap_process) -> clap_process_status,
) -> clap_process_status {
    // SAFETY: by the contract above. All that we put into the copy lives until `inner` returns.
    unsafe {
        receive_midi(shared, block);
        let in_events = without_notes(block.in_events);
        let block = &clap_process { in_events: &in_events, ..*block };
        let events = OrderedEvents { host: block.out_events.as_ref(), latest: Cell::new(0) };
        let out_events = clap_output_events {
            ctx: ptr::from_ref(&events).cast_mut().cast(),
            try_push: Some(OrderedEvents::push_for_framework),
        };
        let inputs = list(block.audio_inputs, block.audio_inputs_count);
        let outputs = list(block.audio_outputs, block.audio_outputs_count);
        let (Some(&input), Some(&output)) = (inputs.first(), outputs.first()) else {
            // Without audio, the call only carries parameters.
            return inner(&clap_process { audio_inputs: ptr::null(), audio_outputs: ptr::null_mut(), ..*block });
        };
        let of_host = |is_input, index| {
            let port: Option<&clap_audio_buffer> = if is_input { inputs } else { outputs }.get(index);
            port.map_or(&[][..], |port| list(port.data32, port.channel_count))
        };
        let Some(mut aux) = spares.complete(block.frames_count as usize, output.channel_count as usize, of_host) else {
            return CLAP_PROCESS_ERROR;
        };
        let [vocal, click, beat_phase, tempo, position] = aux.each_mut().map(|port| clap_audio_buffer {
            data32: port.channels.as_mut_ptr(),
            data64: ptr::null_mut(),
            channel_count: port.count as u32,
            latency: 0,
            constant_mask: 0,
        });
        let (inputs, mut outputs) = ([input, vocal], [output, click, beat_phase, tempo, position]);
        let status = inner(&clap_process {
            audio_inputs: inputs.as_ptr(),
            audio_inputs_count: inputs.len() as u32,
            audio_outputs: outputs.as_mut_ptr(),
            audio_outputs_count: outputs.len() as u32,
            out_events: &out_events,
            ..*block
        });
        // The host may have left a mask there, and would take a moving signal for a constant one.
        (0..block.audio_outputs_count as usize).for_each(|port| (*block.audio_outputs.add(port)).constant_mask = 0);
        shared.outbox.finish_block(|event| match event {
            Event::Change(change) => events.push_change(change),
            Event::Midi { offset, message } => shared.outbox.handed_over(message, events.push_midi(offset, message)),
        });
        status
    }
}

/// The framework would pass on notes only.
///
/// # Safety
/// As for [`process`].
unsafe fn receive_midi(shared: &Shared, block: &clap_process) {
    // SAFETY: by the contract above; an event's header tells its type.
    unsafe {
        let Some(events @ &clap_input_events { size: Some(size), get: Some(get), .. }) = block.in_events.as_ref()
        else {
            return;
        };
        for event in (0..size(events)).map(|index| get(events, index)).filter(|event| !event.is_null()) {
            match ((*event).space_id, (*event).type_) {
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_MIDI) => {
                    shared.inbox.receive(&(*event.cast::<clap_event_midi>()).data)
                }
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_NOTE_ON) => {
                    let note = &*event.cast::<clap_event_note>();
                    shared.inbox.receive_note(note.channel, note.key);
                }
                _ => {}
            }
        }
    }
}

/// The host's list, with a gap for each note: the framework would queue them for nobody, and allocate if they are
/// many. It steps over a gap.
///
/// # Safety
/// `host` is null, or valid for as long as the result is used.
unsafe fn without_notes(host: *const clap_input_events) -> clap_input_events {
    unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
        // SAFETY: `ctx` is the `host` of the contract above.
        unsafe { (*list).ctx.cast::<clap_input_events>().as_ref().and_then(|host| Some(host.size?(host))).unwrap_or(0) }
    }

    unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
        const WANTED: [u16; 3] = [CLAP_EVENT_PARAM_VALUE, CLAP_EVENT_PARAM_MOD, CLAP_EVENT_TRANSPORT];
        // SAFETY: as for `size`. The host's pointer is passed on as it is, since it leads to more than the header.
        unsafe {
            let event = (*list).ctx.cast::<clap_input_events>().as_ref().and_then(|host| Some(host.get?(host, index)));
            event.filter(|event| event.as_ref().is_some_and(|event| WANTED.contains(&event.type_))).unwrap_or_default()
        }
    }

    clap_input_events { ctx: host.cast_mut().cast(), size: Some(size), get: Some(get) }
}

/// The host's event list, kept in time order although the framework and we fill it one after the other.
struct OrderedEvents<'a> {
    host: Option<&'a clap_output_events>,
    latest: Cell<u32>,
}

impl OrderedEvents<'_> {
    unsafe extern "C" fn push_for_framework(list: *const clap_output_events, event: *const clap_event_header) -> bool {
        // SAFETY: `process` made `ctx` point at a `Self` that outlives the call, and the framework's event is whole.
        unsafe { (*(*list).ctx.cast::<Self>()).push(event) }
    }

    /// # Safety
    /// `event` heads a whole event.
    unsafe fn push(&self, event: *const clap_event_header) -> bool {
        // SAFETY: by the contract above; the host's list is valid during `process`.
        unsafe {
            self.latest.set((*event).time);
            self.host.is_some_and(|host| host.try_push.is_some_and(|push| push(host, event)))
        }
    }

    fn header<E>(&self, type_: u16, offset: u32) -> clap_event_header {
        let (size, time) = (size_of::<E>() as u32, offset.max(self.latest.get()));
        clap_event_header { size, time, space_id: CLAP_CORE_EVENT_SPACE_ID, type_, flags: 0 }
    }

    fn push_change(&self, change: Change) {
        let event = clap_event_param_value {
            header: self.header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE, change.offset),
            param_id: change.output.host_id(),
            cookie: ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: clap_value(change.output, change.value),
        };
        // SAFETY: the event is whole, and starts with its header.
        unsafe { self.push(ptr::from_ref(&event).cast()) };
    }

    fn push_midi(&self, offset: u32, message: Message) -> bool {
        let header = self.header::<clap_event_midi>(CLAP_EVENT_MIDI, offset);
        let event = clap_event_midi { header, port_index: 0, data: message.0 };
        // SAFETY: the event is whole, and starts with its header.
        unsafe { self.push(ptr::from_ref(&event).cast()) }
    }
}

/// The framework declares stepped parameters by their count, and all others from 0 to 1.
pub(super) fn clap_value(output: Output, value: f64) -> f64 {
    if output.is_stepped() { value } else { value / output.max() }
}
