//! The built plugin and a VST3 host's project: streams of state, and the mark of a change.
#![allow(non_snake_case)]

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::time::{Duration, Instant};

use souffleur_host_tests::take::{state_of, state_with_set};
use souffleur_host_tests::vst3::new_component;
use souffleur_song::{Edition, SetList};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

const SAMPLE: &[u8] = include_bytes!("../data/state-1.json");
const NEXT_SONG: ParamID = 1_217_200_865;
const TEMPO: ParamID = 110_245_659;
/// The most that the stream moves in one call.
const PIECE_BYTES: usize = 100;

/// Its stream cannot seek, and its disk has only so much room.
#[derive(Default)]
struct Project {
    stream: RefCell<Vec<u8>>,
    room_bytes: Cell<usize>,
    dirty_marks: Cell<u32>,
}

impl Class for Project {
    type Interfaces = (IBStream, IComponentHandler, IComponentHandler2);
}

macro_rules! decline {
    ($($name:ident($($type:ty),*);)*) => {$(
        unsafe fn $name(&self, $(_: $type),*) -> tresult {
            kNotImplemented
        }
    )*};
}

impl IBStreamTrait for Project {
    decline! { seek(int64, int32, *mut int64); tell(*mut int64); }

    unsafe fn read(&self, room: *mut c_void, size: int32, count: *mut int32) -> tresult {
        let mut stream = self.stream.borrow_mut();
        let taken = stream.len().min(PIECE_BYTES).min(size as usize);
        // SAFETY: the plugin gives `size` bytes and `count` to be written.
        unsafe {
            room.cast::<u8>().copy_from(stream.as_ptr(), taken);
            *count = taken as int32;
        }
        stream.drain(..taken);
        kResultOk
    }

    unsafe fn write(&self, bytes: *mut c_void, size: int32, count: *mut int32) -> tresult {
        let mut stream = self.stream.borrow_mut();
        let taken = (self.room_bytes.get() - stream.len()).min(PIECE_BYTES).min(size as usize);
        // SAFETY: the plugin gives `size` bytes to be read, and `count` to be written.
        unsafe {
            stream.extend(std::slice::from_raw_parts(bytes.cast::<u8>(), taken));
            *count = taken as int32;
        }
        kResultOk
    }
}

impl IComponentHandlerTrait for Project {
    decline! { beginEdit(ParamID); performEdit(ParamID, ParamValue); endEdit(ParamID); }

    unsafe fn restartComponent(&self, _: int32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Project {
    decline! { requestOpenEditor(FIDString); startGroupEdit(); finishGroupEdit(); }

    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.dirty_marks.update(|marks| marks + 1);
        kResultOk
    }
}

struct Host {
    component: ComPtr<IComponent>,
    project: ComWrapper<Project>,
}

impl Host {
    fn new() -> Self {
        let (project, component) = (ComWrapper::new(Project::default()), new_component());
        // SAFETY: the calls of a VST3 host, in their order, with pointers that outlive them.
        unsafe {
            component.cast::<IEditController>().unwrap().setComponentHandler(project.as_com_ref().unwrap().as_ptr());
            Self { component, project }
        }
    }

    fn load(&self, state: &[u8]) -> bool {
        self.project.stream.replace(state.to_vec());
        // SAFETY: the stream outlives the call.
        unsafe { self.component.setState(self.project.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }

    fn save(&self, room_bytes: usize) -> Option<Vec<u8>> {
        self.project.stream.take();
        self.project.room_bytes.set(room_bytes);
        // SAFETY: the stream outlives the call.
        let result = unsafe { self.component.getState(self.project.as_com_ref().unwrap().as_ptr()) };
        (result == kResultOk).then(|| self.project.stream.take())
    }
}

#[test]
fn state_moves_in_pieces_and_a_full_disk_fails_the_save() {
    let host = Host::new();
    assert!(host.load(SAMPLE));
    let saved = host.save(usize::MAX).unwrap();
    assert!(String::from_utf8_lossy(&saved).contains("Amen"));
    assert_eq!(host.save(saved.len() - 1), None);
    assert!(!host.load(&SAMPLE[..200]));
    assert_eq!(host.save(usize::MAX), Some(saved));
}

#[test]
fn state_that_cannot_be_read_goes_back_byte_for_byte() {
    let newer = state_of(&serde_json::json!({"version": 2}));
    for (given, is_taken) in [(&newer[..], true), (&SAMPLE[..200], false), (b"\xff\0RIFF", false)] {
        let host = Host::new();
        assert_eq!(host.load(given), is_taken);
        assert_eq!(host.save(usize::MAX).unwrap(), given);
    }
}

#[test]
fn a_change_of_song_marks_the_project_without_an_editor() {
    let song = Edition::from(souffleur_song::read_lyrics("la la la").unwrap());
    let host = Host::new();
    assert!(host.load(&state_with_set(&SetList::new("", vec![song.into(); 2]))));
    let controller = host.component.cast::<IEditController>().unwrap();
    let processor = host.component.cast::<IAudioProcessor>().unwrap();
    let mut audio = [[0.0; 1024]; 2];
    let mut channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
    // SAFETY: the calls of a VST3 host. Zeros are valid in these structs, and what they point to outlives the calls.
    unsafe {
        let mut setup = ProcessSetup { maxSamplesPerBlock: 1024, sampleRate: 48_000.0, ..std::mem::zeroed() };
        assert_eq!(processor.setupProcessing(&mut ProcessSetup { symbolicSampleSize: 1, ..setup }), kResultFalse);
        assert_eq!([processor.setupProcessing(&mut setup), host.component.setActive(1)], [kResultOk; 2]);
        let mut bus = AudioBusBuffers { numChannels: 2, silenceFlags: 3, ..std::mem::zeroed() };
        bus.__field0.channelBuffers32 = channels.as_mut_ptr();
        let (buses, none) = (&raw mut bus, std::mem::zeroed());
        let mut data =
            ProcessData { numSamples: 1024, numInputs: 1, numOutputs: 1, inputs: buses, outputs: buses, ..none };
        let mut turn = || {
            assert_eq!(processor.process(&mut data), kResultOk);
            std::thread::sleep(Duration::from_millis(10));
            // As a host brings an output to the controller.
            controller.setParamNormalized(TEMPO, 0.0);
            host.project.dirty_marks.get()
        };
        assert_eq!([turn(), turn()], [0; 2]);
        controller.setParamNormalized(NEXT_SONG, 1.0);
        let start = Instant::now();
        while turn() == 0 {
            assert!(start.elapsed() < Duration::from_secs(60));
        }
        assert_eq!((turn(), (*buses).silenceFlags), (1, 0));
    }
}
