//! The built plugin through its VST3 interfaces: buses, MIDI out and pedals.
#![allow(non_snake_case)]

use std::cell::RefCell;
use std::ffi::c_void;
use std::ptr::null_mut;

use serde_json::json;
use souffleur_host_tests::heap;
use souffleur_host_tests::midi::{self, BEAT_KEY, LINE_KEY, Midi};
use souffleur_host_tests::take::{TAKE, state_of, state_with_set};
use souffleur_host_tests::vst3::new_component;
use souffleur_song::{Edition, Mark, SetList};
use vst3::Steinberg::Vst::SpeakerArr::{kMono, kStereo};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

const BLOCK: usize = 1024;

/// Everything that the plugin is handed: a state to read, a list of events, and one point of one parameter.
#[derive(Default)]
struct Lists {
    state: Vec<u8>,
    events: RefCell<Vec<Event>>,
    point: RefCell<Option<(ParamID, f64)>>,
    queue: RefCell<Option<*mut IParamValueQueue>>,
}

impl Class for Lists {
    type Interfaces = (IBStream, IEventList, IParameterChanges, IParamValueQueue);
}

/// # Safety
/// `place` is null or writable.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    // SAFETY: by the contract above.
    unsafe { place.as_mut() }.into_iter().zip([value]).for_each(|(place, value)| *place = value);
    kResultOk
}

impl IBStreamTrait for Lists {
    unsafe fn read(&self, buffer: *mut c_void, room: int32, count: *mut int32) -> tresult {
        assert!(room as usize >= self.state.len());
        // SAFETY: the plugin gives that much room.
        unsafe {
            buffer.cast::<u8>().copy_from(self.state.as_ptr(), self.state.len());
            answer(count, self.state.len() as int32)
        }
    }
    unsafe fn write(&self, _: *mut c_void, _: int32, _: *mut int32) -> tresult {
        kNotImplemented
    }
    unsafe fn seek(&self, _: int64, mode: int32, place: *mut int64) -> tresult {
        let to_end = mode == IBStream_::IStreamSeekMode_::kIBSeekEnd as int32;
        // SAFETY: the plugin gives `place` to be written.
        unsafe { answer(place, if to_end { self.state.len() as int64 } else { 0 }) }
    }
    unsafe fn tell(&self, place: *mut int64) -> tresult {
        // SAFETY: the plugin gives `place` to be written.
        unsafe { answer(place, 0) }
    }
}

impl IEventListTrait for Lists {
    unsafe fn getEventCount(&self) -> int32 {
        0
    }
    unsafe fn getEvent(&self, _: int32, _: *mut Event) -> tresult {
        kInvalidArgument
    }
    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        // SAFETY: the plugin gives a whole event.
        self.events.borrow_mut().push(unsafe { *event });
        kResultOk
    }
}

impl IParameterChangesTrait for Lists {
    unsafe fn getParameterCount(&self) -> int32 {
        self.point.borrow().is_some().into()
    }
    unsafe fn getParameterData(&self, _: int32) -> *mut IParamValueQueue {
        self.queue.borrow().unwrap()
    }
    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

impl IParamValueQueueTrait for Lists {
    unsafe fn getParameterId(&self) -> ParamID {
        self.point.borrow().unwrap().0
    }
    unsafe fn getPointCount(&self) -> int32 {
        1
    }
    unsafe fn getPoint(&self, _: int32, _: *mut int32, value: *mut ParamValue) -> tresult {
        // SAFETY: the plugin gives `value` to be written.
        unsafe { answer(value, self.point.borrow().unwrap().1) }
    }
    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

struct Host {
    processor: ComPtr<IAudioProcessor>,
    lists: ComWrapper<Lists>,
    midi: Vec<Midi>,
    played: usize,
}

impl Host {
    /// Takes the arrangements of the input and output buses.
    fn new(inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> Self {
        let cues = midi::numbered_cues(&TAKE.song, (0..3).map(Mark::Bar));
        let pedal = json!({"action": "next_line", "trigger": {"control": {"channel": 1, "controller": 64}}});
        let ours = json!({"version": 1, "song": TAKE.song, "setup": {"cues": cues}, "rig": {"pedals": [pedal]}});
        Self::with_state(state_of(&ours), inputs, outputs)
    }

    fn with_state(state: Vec<u8>, inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> Self {
        let events = Vec::with_capacity(BLOCK).into();
        let lists = ComWrapper::new(Lists { state, events, ..Lists::default() });
        *lists.queue.borrow_mut() = lists.as_com_ref().map(|queue| queue.as_ptr());
        let (mut inputs, mut outputs, component) = (inputs.to_vec(), outputs.to_vec(), new_component());
        // SAFETY: the calls of a VST3 host, in their order, with pointers that outlive them.
        unsafe {
            let processor = component.cast::<IAudioProcessor>().unwrap();
            let mut setup = ProcessSetup {
                processMode: ProcessModes_::kOffline as int32,
                symbolicSampleSize: 0,
                maxSamplesPerBlock: BLOCK as int32,
                sampleRate: TAKE.rate_hz.into(),
            };
            let results = [
                component.setState(lists.as_com_ref().unwrap().as_ptr()),
                processor.setBusArrangements(
                    inputs.as_mut_ptr(),
                    inputs.len() as _,
                    outputs.as_mut_ptr(),
                    outputs.len() as _,
                ),
                processor.setupProcessing(&mut setup),
                component.setActive(1),
                processor.setProcessing(1),
            ];
            assert_eq!(results, [kResultOk; 5]);
            Self { processor, lists, midi: Vec::new(), played: 0 }
        }
    }

    /// Only the main buses have buffers, as when the others are not active.
    fn play(&mut self, samples: &[f32], width: usize, bus_counts: [int32; 2]) {
        for block in samples.chunks(BLOCK) {
            let mut audio = vec![block.to_vec(); width];
            let mut channels: Vec<_> = audio.iter_mut().map(Vec::as_mut_ptr).collect();
            // SAFETY: zeros are valid in these structs, and what they point to outlives the call.
            unsafe {
                let mut buses = [std::mem::zeroed::<AudioBusBuffers>(); 5];
                (buses[0].numChannels, buses[0].__field0.channelBuffers32) = (width as int32, channels.as_mut_ptr());
                let mut data = ProcessData {
                    processMode: ProcessModes_::kOffline as int32,
                    numSamples: block.len() as int32,
                    numInputs: bus_counts[0],
                    numOutputs: bus_counts[1],
                    inputs: buses.as_mut_ptr(),
                    outputs: buses.as_mut_ptr(),
                    inputParameterChanges: self.lists.as_com_ref().unwrap().as_ptr(),
                    outputEvents: self.lists.as_com_ref().unwrap().as_ptr(),
                    ..std::mem::zeroed()
                };
                assert_eq!(heap::calls_during(|| self.processor.process(&mut data)), (0, kResultOk));
                for Event { sampleOffset, r#type, __field0: body, .. } in self.lists.events.borrow_mut().drain(..) {
                    let (on, control) = (body.noteOn, body.midiCCOut);
                    let bytes = match r#type {
                        0 => [0x90 | on.channel as u8, on.pitch as u8, (on.velocity * 127.0) as u8],
                        1 => [0x80 | on.channel as u8, on.pitch as u8, 0],
                        _ => [0xb0 | control.channel as u8, control.controlNumber, control.value as u8],
                    };
                    self.midi.push(Midi { sample: self.played + sampleOffset as usize, bytes });
                }
            }
            assert!(audio.iter().all(|channel| channel == block));
            self.played += block.len();
            self.lists.point.take();
        }
    }
}

#[test]
fn every_layout_sends_notes_and_cues_with_only_its_main_buses_active() {
    let layouts: [(&[_], &[_]); 4] = [
        (&[kStereo; 2], &[kStereo, kStereo, kMono, kMono, kMono]),
        (&[kMono; 2], &[kMono; 5]),
        (&[kStereo], &[kStereo]),
        (&[kMono], &[kMono]),
    ];
    for (inputs, outputs) in layouts {
        let mut host = Host::new(inputs, outputs);
        host.play(TAKE.until(7.0), inputs[0].count_ones() as usize, [inputs.len() as _, outputs.len() as _]);
        assert!(host.midi.is_sorted_by_key(|event| event.sample));
        assert!(midi::notes(&host.midi, BEAT_KEY).count() > 5 && midi::sounding(&host.midi).len() < 3);
        assert!(midi::fired(&host.midi).iter().map(|cue| cue.1).eq(0..3));
    }
}

#[test]
fn a_controller_reaches_its_pedal_and_a_channel_mode_has_no_way_in() {
    let mut host = Host::new(&[kMono], &[kMono]);
    let (mapping, mut id) = (host.processor.cast::<IMidiMapping>().unwrap(), 0);
    // SAFETY: the result goes to our own variable.
    let found = [123, 64].map(|number| unsafe { mapping.getMidiControllerAssignment(0, 3, number, &mut id) });
    assert_eq!(found, [kResultFalse, kResultOk]);
    for value in [1.0, 0.0, 1.0] {
        *host.lists.point.borrow_mut() = Some((id, value));
        host.play(&[0.0; 4 * BLOCK], 1, [1, 1]);
    }
    assert!(midi::notes(&host.midi, LINE_KEY).map(|note| note.bytes[2]).eq([1, 2]));
}

#[test]
fn a_program_change_picks_a_song_and_goes_out() {
    const PROGRAM_CHANGE: u8 = 130;
    let list = SetList::new("", vec![Edition::from(TAKE.song.clone()).into(); 3]);
    let mut host = Host::with_state(state_with_set(&list), &[kMono], &[kMono]);
    let (mapping, mut id) = (host.processor.cast::<IMidiMapping>().unwrap(), 0);
    // SAFETY: the result goes to our own variable.
    assert_eq!(unsafe { mapping.getMidiControllerAssignment(0, 0, PROGRAM_CHANGE.into(), &mut id) }, kResultOk);
    *host.lists.point.borrow_mut() = Some((id, 2.0 / 127.0));
    host.play(&[0.0; 4 * BLOCK], 1, [1, 1]);
    assert!(host.midi.iter().filter(|event| event.bytes[1] == PROGRAM_CHANGE).map(|event| event.bytes[2]).eq([2]));
}
