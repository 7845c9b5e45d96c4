//! VST3's streams of state. The framework reads and writes a copy in memory: it needs a stream that can seek and that
//! moves everything in one call, and it overlooks a write that fails.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;

use vst3::Steinberg::IBStream_::IStreamSeekMode_::{kIBSeekCur, kIBSeekEnd, kIBSeekSet};
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

use super::ports::list;
use super::streams;
use crate::shared::Shared;

pub(super) fn load(shared: &Shared, stream: ComRef<IBStream>, inner: impl FnOnce(*mut IBStream) -> tresult) -> bool {
    let read = |room: &mut [u8]| {
        let mut count = 0;
        // SAFETY: a `ComRef` is a living object, and `room` is at least as long as we say.
        let result = unsafe { stream.read(room.as_mut_ptr().cast(), size_of_call(room), &mut count) };
        // Some hosts answer "false" at the end.
        count.try_into().ok().filter(|_| result == kResultOk || result == kResultFalse)
    };
    streams::load(shared, bytes_left(stream), read, |bytes| Memory::lend(bytes.to_vec(), inner).is_some())
}

pub(super) fn save(shared: &Shared, stream: ComRef<IBStream>, inner: impl FnOnce(*mut IBStream) -> tresult) -> bool {
    let write = |bytes: &[u8]| {
        // A host that leaves the count alone has taken everything.
        let mut count = size_of_call(bytes);
        // SAFETY: a `ComRef` is a living object, `bytes` is at least as long as we say, and the host only reads it.
        let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), count, &mut count) };
        count.try_into().ok().filter(|_| result == kResultOk)
    };
    streams::save(shared, || Memory::lend(Vec::new(), inner), write)
}

fn size_of_call(bytes: &[u8]) -> int32 {
    bytes.len().try_into().unwrap_or(int32::MAX)
}

/// `None` if the stream cannot seek.
fn bytes_left(stream: ComRef<IBStream>) -> Option<usize> {
    let (mut start, mut end) = (0, 0);
    // SAFETY: a `ComRef` is a living object, and the results go to our own variables.
    let has_sought = unsafe {
        stream.tell(&mut start) == kResultOk
            && stream.seek(0, kIBSeekEnd as _, &mut end) == kResultOk
            && stream.seek(start, kIBSeekSet as _, &mut 0) == kResultOk
    };
    end.saturating_sub(start).try_into().ok().filter(|&left| has_sought && left > 0)
}

/// Reads from its place, and writes at its end.
struct Memory {
    bytes: RefCell<Vec<u8>>,
    place: Cell<usize>,
}

impl Class for Memory {
    type Interfaces = (IBStream,);
}

impl Memory {
    /// Gives the bytes as `user` has left them, if it succeeds.
    fn lend(bytes: Vec<u8>, user: impl FnOnce(*mut IBStream) -> tresult) -> Option<Vec<u8>> {
        let memory = ComWrapper::new(Self { bytes: bytes.into(), place: 0.into() });
        (user(memory.as_com_ref::<IBStream>()?.as_ptr()) == kResultOk).then(|| memory.bytes.take())
    }
}

/// # Safety
/// `place` is null or writable.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    if !place.is_null() {
        // SAFETY: by the contract above.
        unsafe { place.write(value) };
    }
    kResultOk
}

impl IBStreamTrait for Memory {
    unsafe fn read(&self, room: *mut c_void, size: int32, count: *mut int32) -> tresult {
        let rest = &self.bytes.borrow()[self.place.get()..];
        let taken = rest.len().min(size.max(0) as usize);
        self.place.set(self.place.get() + taken);
        // SAFETY: the framework gives `size` bytes and `count` to be written.
        unsafe {
            room.cast::<u8>().copy_from_nonoverlapping(rest.as_ptr(), taken);
            answer(count, taken as int32)
        }
    }

    unsafe fn write(&self, bytes: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: the framework gives `size` bytes to be read, and `count` to be written.
        unsafe {
            self.bytes.borrow_mut().extend_from_slice(list(bytes.cast::<u8>(), size));
            answer(count, size)
        }
    }

    unsafe fn seek(&self, offset: int64, mode: int32, place: *mut int64) -> tresult {
        let length = self.bytes.borrow().len();
        let origin = match i64::from(mode) {
            mode if mode == i64::from(kIBSeekEnd) => length,
            mode if mode == i64::from(kIBSeekCur) => self.place.get(),
            _ => 0,
        };
        self.place.set(origin.saturating_add_signed(offset as isize).min(length));
        // SAFETY: the framework's own call, passed on.
        unsafe { self.tell(place) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        // SAFETY: the framework gives `place` to be written, or null.
        unsafe { answer(place, self.place.get() as int64) }
    }
}
