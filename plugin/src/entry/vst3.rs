//! One VST3 instance: the framework's, with output parameters.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef};

use crate::outputs::{Change, Output};
use crate::plugin::Souffleur;
use crate::shared::Shared;
use crate::state;

/// The framework's own limit for CLAP. For VST3 it has none.
const LARGEST_STATE_BYTES: i64 = 256 << 20;

pub(super) struct Instance {
    inner: Wrapper<Souffleur>,
    shared: Arc<Shared>,
}

impl Instance {
    pub(super) fn new() -> Option<Self> {
        super::construct(Wrapper::new).map(|(inner, shared)| Self { inner, shared })
    }

    fn set_mode(&self, mode: int32) {
        self.shared.offline.store(i64::from(mode) == i64::from(ProcessModes_::kOffline), Relaxed);
    }
}

impl Class for Instance {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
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

impl IPluginBaseTrait for Instance {
    forward! { IPluginBaseTrait:
        fn initialize(context: *mut FUnknown) -> tresult;
    }

    unsafe fn terminate(&self) -> tresult {
        *self.shared.mark_dirty.lock() = None;
        // SAFETY: the host's own call, passed on.
        unsafe { self.inner.terminate() }
    }
}

impl IComponentTrait for Instance {
    forward! { IComponentTrait:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        fn setActive(state: TBool) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is valid for this call.
        let result = unsafe {
            let fits = ComRef::from_raw(stream).is_some_and(|stream| bytes_left(stream) <= LARGEST_STATE_BYTES);
            if fits { IComponentTrait::setState(&self.inner, stream) } else { kResultFalse }
        };
        if result != kResultOk {
            state::report_refusal(&self.shared);
        }
        result
    }
}

fn bytes_left(stream: ComRef<IBStream>) -> i64 {
    let (mut start, mut end) = (0, 0);
    // SAFETY: a `ComRef` is a living object, and the results go to our own variables.
    unsafe {
        stream.tell(&mut start);
        stream.seek(0, IBStream_::IStreamSeekMode_::kIBSeekEnd as _, &mut end);
        stream.seek(start, IBStream_::IStreamSeekMode_::kIBSeekSet as _, &mut 0);
    }
    end.saturating_sub(start)
}

impl IEditControllerTrait for Instance {
    forward! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParameterCount() -> int32;
        fn getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        fn setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        fn createView(name: FIDString) -> *mut IPlugView;
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host's own call, passed on. The framework succeeds only if it has filled `info`.
        unsafe {
            // The framework's own check of the index is off by one.
            if index >= self.inner.getParameterCount() {
                return kInvalidArgument;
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
            // SAFETY: the host's own call, passed on.
            None => unsafe { self.inner.getParamNormalized(id) },
        }
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's own call, passed on. The cast takes a reference, which keeps the handler alive.
        unsafe {
            let project = ComRef::from_raw(handler).and_then(|handler| handler.cast::<IComponentHandler2>());
            *self.shared.mark_dirty.lock() = project.map(|project| Box::new(move || _ = project.setDirty(1)) as _);
            self.inner.setComponentHandler(handler)
        }
    }
}

impl IAudioProcessorTrait for Instance {
    forward! { IAudioProcessorTrait:
        fn setBusArrangements(
            inputs: *mut SpeakerArrangement, input_count: int32, outputs: *mut SpeakerArrangement, output_count: int32
        ) -> tresult;
        fn getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        fn canProcessSampleSize(size: int32) -> tresult;
        fn getLatencySamples() -> uint32;
        fn setProcessing(state: TBool) -> tresult;
        fn getTailSamples() -> uint32;
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's own call, passed on.
        unsafe {
            setup.as_ref().inspect(|setup| self.set_mode(setup.processMode));
            self.inner.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's own call, passed on. Its data is valid until we return.
        unsafe {
            let Some(block) = data.as_ref() else { return kInvalidArgument };
            let changes = ComRef::from_raw(block.outputParameterChanges);
            if block.numSamples > 0 {
                self.set_mode(block.processMode);
            }
            let result = self.shared.guard("The audio thread", || self.inner.process(data));
            self.shared.outbox.finish_block(|change| changes.into_iter().for_each(|list| add_point(list, change)));
            result.unwrap_or(kInternalError)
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
