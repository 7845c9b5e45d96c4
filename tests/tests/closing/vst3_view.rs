//! The VST3 view, in a host with a run loop.
#![allow(non_snake_case)]

use std::cell::{Cell, RefCell};
use std::ptr::null_mut;

use souffleur_host_tests::process::{descriptor_count, eventually};
use souffleur_host_tests::vst3::new_component;
use souffleur_host_tests::window::{self, Frame};
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::{IEditController, IEditControllerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

#[derive(Default)]
struct HostFrame {
    handlers: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
    /// Which view asked for which width.
    resized: Cell<Option<(*mut IPlugView, int32)>>,
}

impl HostFrame {
    fn run_loop_once(&self) {
        for (handler, descriptor) in self.handlers.borrow().clone() {
            // SAFETY: the handler is registered, and its descriptor does not block.
            unsafe { handler.onFDIsSet(descriptor) };
        }
    }
}

impl Class for HostFrame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for HostFrame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin gives a whole rectangle.
        self.resized.set(Some((view, unsafe { (*size).right })));
        kResultOk
    }
}

impl IRunLoopTrait for HostFrame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, descriptor: FileDescriptor) -> tresult {
        // SAFETY: the plugin gives a living handler.
        self.handlers.borrow_mut().push((unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr(), descriptor));
        kResultOk
    }
    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.handlers.borrow_mut().retain(|(known, _)| known.as_ptr() != handler);
        kResultOk
    }
    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }
    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

#[test]
fn a_view_is_drawn_and_resized_and_leaves_no_descriptor_or_handler() {
    let _turn = super::take_turn();
    let controller = new_component().cast::<IEditController>().unwrap();
    let (frame, host) = (Frame::new(1000, 640), ComWrapper::new(HostFrame::default()));
    let mut descriptors = None;
    // Not every host takes its frame back. The first opening loads the graphics driver.
    for (opening, takes_frame_back) in [true, true, false].into_iter().enumerate() {
        // SAFETY: the calls of a VST3 host, in their order, with pointers that outlive them.
        unsafe {
            let view = ComPtr::from_raw(controller.createView(c"editor".as_ptr())).unwrap();
            assert_eq!(view.setFrame(host.as_com_ref().unwrap().as_ptr()), kResultOk);
            assert_eq!(view.attached(frame.id as usize as _, kPlatformTypeX11EmbedWindowID), kResultOk);
            assert!(eventually(|| frame.shows_editor()) && host.handlers.borrow().len() == 1);
            if opening == 0 {
                window::drag((992, 626), (792, 492));
                assert!(eventually(|| {
                    host.run_loop_once();
                    host.resized
                        .get()
                        .is_some_and(|(asker, width)| asker == view.as_ptr() && (790..=800).contains(&width))
                }));
            }
            assert_eq!(view.removed(), kResultOk);
            if takes_frame_back {
                assert_eq!(view.setFrame(null_mut()), kResultOk);
            }
        }
        assert!(frame.is_empty() && host.handlers.borrow().is_empty());
        assert!(eventually(|| descriptor_count() <= *descriptors.get_or_insert_with(descriptor_count)));
    }
}
