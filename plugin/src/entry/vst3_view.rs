//! The VST3 view on Linux.
//!
//! For each frame that its view is given, the framework registers a handler with the host's run loop, and keeps a
//! reference to it for ever. That would leave two descriptors open, and the host watching one for a library that has
//! gone. So it gets a frame of ours, which takes that reference over.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;

use parking_lot::Mutex;
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::vst3::forward;

/// The framework's handler, and the host's loop that has it.
type Registration = Arc<Mutex<Option<(ComPtr<IEventHandler>, ComPtr<IRunLoop>)>>>;

pub(super) struct View {
    inner: ComPtr<IPlugView>,
    /// As the host knows it. It holds no reference.
    this: Cell<*mut IPlugView>,
    registration: Registration,
}

impl View {
    pub(super) fn around(inner: ComPtr<IPlugView>) -> Option<ComPtr<IPlugView>> {
        let view = ComWrapper::new(Self { inner, this: Cell::new(ptr::null_mut()), registration: Arc::default() });
        view.to_com_ptr().inspect(|this| view.this.set(this.as_ptr()))
    }

    fn frame<const HAS_RUN_LOOP: bool>(&self, host: ComRef<IPlugFrame>) -> Frame<HAS_RUN_LOOP> {
        Frame { host: host.to_com_ptr(), view: self.this.get(), registration: self.registration.clone() }
    }

    fn leave_frame(&self) {
        // SAFETY: a `ComPtr` is a living object, and null is no frame.
        unsafe {
            self.inner.setFrame(ptr::null_mut());
            let Some((handler, run_loop)) = self.registration.lock().take() else { return };
            run_loop.unregisterEventHandler(handler.as_ptr());
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.leave_frame();
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl IPlugViewTrait for View {
    forward! { IPlugViewTrait:
        fn isPlatformTypeSupported(kind: FIDString) -> tresult;
        fn attached(parent: *mut c_void, kind: FIDString) -> tresult;
        fn removed() -> tresult;
        fn onWheel(distance: f32) -> tresult;
        fn onKeyDown(key: char16, code: int16, modifiers: int16) -> tresult;
        fn onKeyUp(key: char16, code: int16, modifiers: int16) -> tresult;
        fn getSize(size: *mut ViewRect) -> tresult;
        fn onSize(size: *mut ViewRect) -> tresult;
        fn onFocus(state: TBool) -> tresult;
        fn canResize() -> tresult;
        fn checkSizeConstraint(size: *mut ViewRect) -> tresult;
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.leave_frame();
        // SAFETY: the host's frame is null or valid for this call. The framework takes its own reference to ours.
        unsafe {
            let Some(host) = ComRef::from_raw(frame) else { return kResultOk };
            let ours = match host.cast::<IRunLoop>() {
                Some(_) => ComWrapper::new(self.frame::<true>(host)).to_com_ptr(),
                None => ComWrapper::new(self.frame::<false>(host)).to_com_ptr(),
            };
            ours.map_or(kInternalError, |ours| self.inner.setFrame(ours.as_ptr()))
        }
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, factor: f32) -> tresult {
        let inner = self.inner.cast::<IPlugViewContentScaleSupport>();
        // SAFETY: the host's own call, passed on.
        inner.map_or(kNotImplemented, |inner| unsafe { inner.setContentScaleFactor(factor) })
    }
}

/// What the framework takes for the host's frame.
struct Frame<const HAS_RUN_LOOP: bool> {
    host: ComPtr<IPlugFrame>,
    view: *mut IPlugView,
    registration: Registration,
}

impl Class for Frame<false> {
    type Interfaces = (IPlugFrame,);
}

impl Class for Frame<true> {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl<const HAS_RUN_LOOP: bool> IPlugFrameTrait for Frame<HAS_RUN_LOOP> {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the framework's own call, passed on. The view takes this frame from the framework before it goes.
        unsafe { self.host.resizeView(self.view, size) }
    }
}

impl IRunLoopTrait for Frame<true> {
    /// The framework would abort at any answer but "ok".
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, descriptor: FileDescriptor) -> tresult {
        // SAFETY: the framework passes a reference that it never releases, which is why its version is pinned.
        unsafe {
            if let Some((handler, run_loop)) = ComPtr::from_raw(handler).zip(self.host.cast::<IRunLoop>()) {
                run_loop.registerEventHandler(handler.as_ptr(), descriptor);
                *self.registration.lock() = Some((handler, run_loop));
            }
        }
        kResultOk
    }

    /// The handler calls this as it is dropped, after the view has taken it from the host.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
