//! One VST3 instance: the framework's, with output parameters and controller input.

use std::ffi::CStr;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, ThreadId};

use nice_plug::wrapper::vst3::Wrapper;
use parking_lot::Mutex;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::ports::{Spares, list, longest_block};
use super::vst3_block::{self, MIDI_IDS};
use super::vst3_state;
use super::vst3_view::View;
use crate::outputs::Output;
use crate::plugin::Souffleur;
use crate::shared::Shared;

pub(super) struct Instance {
    inner: Wrapper<Souffleur>,
    shared: Arc<Shared>,
    /// The audio thread only tries it, and hosts do not set up while they process.
    spares: Mutex<Spares>,
    /// The thread that gave us the host's handler, and the only one that may call it.
    main_thread: Mutex<Option<ThreadId>>,
    /// The outputs have gone out again for the change that the host has yet to hear of.
    has_called_host: AtomicBool,
    /// Any view can close the one editor.
    view: Mutex<Option<ComPtr<IPlugView>>>,
}

impl Instance {
    pub(super) fn new() -> Option<Self> {
        let (inner, shared) = super::construct(Wrapper::new)?;
        let (spares, main_thread, has_called_host, view) = Default::default();
        Some(Self { inner, shared, spares, main_thread, has_called_host, view })
    }

    /// Without an editor VST3 has no way to ask for the main thread. But hosts bring each output there.
    fn report_change(&self) {
        let is_main_thread = || self.main_thread.try_lock().is_some_and(|main| *main == Some(thread::current().id()));
        if self.shared.song_edited.load(Relaxed) && is_main_thread() && self.shared.song_edited.swap(false, Relaxed) {
            self.has_called_host.store(false, Relaxed);
            self.shared.mark_dirty.lock().iter().for_each(|mark_dirty| mark_dirty());
        }
    }

    /// An editor that is left open has a thread of its own, which must end before anything that it uses.
    fn close_editor(&self) {
        let Some(view) = self.view.lock().take() else { return };
        // SAFETY: a `ComPtr` is a living object. A view that is not attached only answers "false".
        self.shared.guard("The editor", || unsafe { view.removed() });
    }

    fn set_mode(&self, mode: int32) {
        self.shared.offline.store(i64::from(mode) == i64::from(ProcessModes_::kOffline), Relaxed);
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.close_editor();
    }
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IMidiMapping, IProcessContextRequirements, IUnitInfo);
}

/// Passes methods of one interface to the framework unchanged.
macro_rules! forward {
    ($interface:ident: $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's own call, passed on.
            unsafe { $interface::$name(&self.inner, $($argument),*) }
        }
    )*};
}
pub(super) use forward;

impl IPluginBaseTrait for Instance {
    forward! { IPluginBaseTrait:
        fn initialize(context: *mut FUnknown) -> tresult;
    }

    unsafe fn terminate(&self) -> tresult {
        self.close_editor();
        // SAFETY: the host's own call, passed on. Null is no handler: all of the host's objects are let go here.
        unsafe {
            self.setComponentHandler(ptr::null_mut());
            self.inner.terminate()
        }
    }
}

impl IComponentTrait for Instance {
    forward! { IComponentTrait:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        fn setActive(state: TBool) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host's own call, passed on. The framework succeeds only if it has filled `info`.
        unsafe {
            let result = self.inner.getBusInfo(media, direction, index, info);
            // A click or a control signal must not reach the speakers unasked.
            if result == kResultOk && (*info).busType == BusTypes_::kAux as BusType {
                (*info).flags = 0;
            }
            result
        }
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is valid for this call, and ours for the framework's.
        unsafe {
            let Some(stream) = ComRef::from_raw(stream) else { return kInvalidArgument };
            verdict(vst3_state::load(&self.shared, stream, |ours| IComponentTrait::setState(&self.inner, ours)))
        }
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is valid for this call, and ours for the framework's.
        unsafe {
            let Some(stream) = ComRef::from_raw(stream) else { return kInvalidArgument };
            verdict(vst3_state::save(&self.shared, stream, |ours| IComponentTrait::getState(&self.inner, ours)))
        }
    }
}

fn verdict(has_succeeded: bool) -> tresult {
    if has_succeeded { kResultOk } else { kResultFalse }
}

impl IEditControllerTrait for Instance {
    forward! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the host's own call, passed on. It names the view by a C string, and the reference is ours to give.
        unsafe {
            if !name.is_null() && CStr::from_ptr(name) != c"editor" {
                return ptr::null_mut();
            }
            let view = ComPtr::from_raw(self.inner.createView(name));
            self.view.lock().clone_from(&view);
            let view = if cfg!(target_os = "linux") { view.and_then(View::around) } else { view };
            view.map_or(ptr::null_mut(), ComPtr::into_raw)
        }
    }

    unsafe fn getParameterCount(&self) -> int32 {
        // SAFETY: the host's own call, passed on.
        MIDI_IDS.len() as int32 + unsafe { self.inner.getParameterCount() }
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, value: ParamValue, text: *mut String128) -> tresult {
        // SAFETY: the host's own call, passed on. It gives `text` to be written.
        unsafe {
            if !MIDI_IDS.contains(&id) || text.is_null() {
                return self.inner.getParamStringByValue(id, value, text);
            }
            text.write(wide(&format!("{:.0}", value * 127.0)));
            kResultOk
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        self.report_change();
        // SAFETY: the host's own call, passed on.
        if MIDI_IDS.contains(&id) { kResultOk } else { unsafe { self.inner.setParamNormalized(id, value) } }
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host's own call, passed on. The framework succeeds only if it has filled `info`.
        unsafe {
            if let Ok(beyond) = usize::try_from(index.saturating_sub(self.inner.getParameterCount())) {
                let Some(id) = { MIDI_IDS }.nth(beyond).filter(|_| !info.is_null()) else { return kInvalidArgument };
                let title = wide(&vst3_block::midi_name(id));
                let flags = ParameterInfo_::ParameterFlags_::kIsReadOnly | ParameterInfo_::ParameterFlags_::kIsHidden;
                info.write(ParameterInfo { id, title, shortTitle: title, flags, ..std::mem::zeroed() });
                return kResultOk;
            }
            let result = self.inner.getParameterInfo(index, info);
            if result == kResultOk && Output::from_host_id((*info).id).is_some() {
                (*info).flags |= ParameterInfo_::ParameterFlags_::kIsReadOnly;
            }
            result
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        match Output::from_host_id(id) {
            Some(output) => self.shared.outbox.value(output) / output.max(),
            None if MIDI_IDS.contains(&id) => 0.0,
            // SAFETY: the host's own call, passed on.
            None => unsafe { self.inner.getParamNormalized(id) },
        }
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        *self.main_thread.lock() = Some(thread::current().id());
        // SAFETY: the host's own call, passed on. The cast takes a reference, which keeps the handler alive.
        unsafe {
            let project = ComRef::from_raw(handler).and_then(|handler| handler.cast::<IComponentHandler2>());
            *self.shared.mark_dirty.lock() = project.map(|project| Box::new(move || _ = project.setDirty(1)) as _);
            self.inner.setComponentHandler(handler)
        }
    }
}

fn wide(text: &str) -> String128 {
    let mut units = text.encode_utf16().take(127);
    std::array::from_fn(|_| units.next().unwrap_or(0) as TChar)
}

impl IMidiMappingTrait for Instance {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        _: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        let Some(found) = vst3_block::midi_id(number).filter(|_| bus == 0 && !id.is_null()) else {
            return kResultFalse;
        };
        // SAFETY: the host gives `id` to be written.
        unsafe { id.write(found) };
        kResultOk
    }
}

impl IAudioProcessorTrait for Instance {
    forward! { IAudioProcessorTrait:
        fn getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        fn canProcessSampleSize(size: int32) -> tresult;
        fn getLatencySamples() -> uint32;
        fn setProcessing(state: TBool) -> tresult;
    }

    /// Hosts ask before the first block, when the framework says "none", and may then suspend us in every rest.
    unsafe fn getTailSamples(&self) -> uint32 {
        kInfiniteTail
    }

    /// The main ports choose the layout. If the aux ports differ from it, the host is told to ask what they are.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host's lists are as long as it says, and ours as we say.
        unsafe {
            let (inputs, outputs) = (list(inputs, input_count), list(outputs, output_count));
            let (Some(&main), mono) = (outputs.first(), SpeakerArr::kMono) else { return kResultFalse };
            let (ins, outs) = if inputs.len() > 1 || outputs.len() > 1 { (2, 5) } else { (1, 1) };
            // The framework looks for each aux port one place too early.
            let (mut our_inputs, mut our_outputs) = ([main; 2], [main, mono, mono, mono, mono]);
            let result = self.inner.setBusArrangements(our_inputs.as_mut_ptr(), ins, our_outputs.as_mut_ptr(), outs);
            let agree = |asked: &[SpeakerArrangement], ours: &[SpeakerArrangement]| {
                (1..=ours.len()).contains(&asked.len())
                    && asked.iter().zip(ours).all(|(asked, ours)| [0, ours.count_ones()].contains(&asked.count_ones()))
            };
            let agreed = agree(inputs, &[main; 2]) && agree(outputs, &[main, main, mono, mono, mono]);
            if agreed && inputs[0] != 0 { result } else { kResultFalse }
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's own call, passed on.
        unsafe {
            let Some(mut setup) = setup.as_ref().copied() else { return kInvalidArgument };
            if self.canProcessSampleSize(setup.symbolicSampleSize) != kResultOk {
                return kResultFalse;
            }
            self.set_mode(setup.processMode);
            let most = longest_block(setup.maxSamplesPerBlock.max(0) as u32);
            *self.spares.lock() = Spares::for_blocks_of(most);
            setup.maxSamplesPerBlock = most as int32;
            self.inner.setupProcessing(&mut setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's own call, passed on. Its data is valid until we return.
        unsafe {
            let Some(block) = data.as_ref() else { return kInvalidArgument };
            let Some(mut spares) = self.spares.try_lock() else { return kResultFalse };
            if block.numSamples > 0 {
                self.set_mode(block.processMode);
                let is_changed = self.shared.song_edited.load(Relaxed);
                if !self.has_called_host.swap(is_changed, Relaxed) && is_changed {
                    self.shared.outbox.repeat_values();
                }
            }
            vst3_block::process(&self.shared, &mut spares, block, |block| {
                self.shared.guard("The audio thread", || self.inner.process(block)).unwrap_or(kInternalError)
            })
        }
    }
}

impl IProcessContextRequirementsTrait for Instance {
    forward! { IProcessContextRequirementsTrait:
        fn getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Instance {
    forward! { IUnitInfoTrait:
        fn getUnitCount() -> int32;
        fn getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        fn getProgramListCount() -> int32;
        fn getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        fn getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        fn getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        fn getSelectedUnit() -> UnitID;
        fn selectUnit(id: UnitID) -> tresult;
        fn getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, id: *mut UnitID) -> tresult;
        fn setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
