//! CLAP's streams of state. The framework reads and writes a copy in memory.

use std::ffi::c_void;
use std::{ptr, slice};

use clap_sys::stream::{clap_istream, clap_ostream};

use super::streams;
use crate::shared::Shared;

/// # Safety
/// `stream` is the host's, within its call of `load`.
pub(super) unsafe fn load(shared: &Shared, stream: &clap_istream, inner: impl FnOnce(&clap_istream) -> bool) -> bool {
    let read = |room: &mut [u8]| {
        // SAFETY: by the contract above, and `room` is as long as we say.
        unsafe { stream.read?(stream, room.as_mut_ptr().cast(), room.len() as u64) }.try_into().ok()
    };
    streams::load(shared, None, read, |mut bytes| {
        inner(&clap_istream { ctx: ptr::from_mut(&mut bytes).cast(), read: Some(read_memory) })
    })
}

/// # Safety
/// `stream` is the host's, within its call of `save`.
pub(super) unsafe fn save(shared: &Shared, stream: &clap_ostream, inner: impl FnOnce(&clap_ostream) -> bool) -> bool {
    let serialise = || {
        let mut bytes = Vec::<u8>::new();
        inner(&clap_ostream { ctx: ptr::from_mut(&mut bytes).cast(), write: Some(write_memory) }).then_some(bytes)
    };
    streams::save(shared, serialise, |bytes| {
        // SAFETY: by the contract above, and `bytes` is as long as we say.
        unsafe { stream.write?(stream, bytes.as_ptr().cast(), bytes.len() as u64) }.try_into().ok()
    })
}

unsafe extern "C" fn read_memory(stream: *const clap_istream, room: *mut c_void, size: u64) -> i64 {
    // SAFETY: `load` made `ctx` point at a slice that outlives the call. The framework gives `size` bytes to be written.
    unsafe {
        let rest = &mut *(*stream).ctx.cast::<&[u8]>();
        let taken = rest.split_off(..rest.len().min(size as usize)).unwrap_or_default();
        room.cast::<u8>().copy_from_nonoverlapping(taken.as_ptr(), taken.len());
        taken.len() as i64
    }
}

unsafe extern "C" fn write_memory(stream: *const clap_ostream, bytes: *const c_void, size: u64) -> i64 {
    // SAFETY: `save` made `ctx` point at a vector that outlives the call. The framework gives `size` bytes to be read.
    unsafe { (*(*stream).ctx.cast::<Vec<u8>>()).extend_from_slice(slice::from_raw_parts(bytes.cast(), size as usize)) };
    size as i64
}
