//! Counts a thread's use of the heap, inside loaded libraries too.
//!
//! A Rust allocator would see only this executable. With glibc, a `malloc` defined here replaces the C library's
//! for the whole process, and that is what the plugin's allocator calls.

use std::cell::Cell;

/// Whether [`calls_during`] can count on this system.
pub const COUNTED: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

/// How often `job` allocated, resized or freed.
pub fn calls_during<T>(job: impl FnOnce() -> T) -> (u64, T) {
    let before = CALLS.get();
    let result = job();
    (CALLS.get() - before, result)
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::{c_int, c_void};

    macro_rules! count {
        ($($name:ident = $real:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> $result {
                unsafe extern "C" {
                    fn $real($($argument: $type),*) -> $result;
                }
                super::CALLS.set(super::CALLS.get() + 1);
                // SAFETY: the caller's own call, passed on.
                unsafe { $real($($argument),*) }
            }
        )*};
    }

    count! {
        malloc = __libc_malloc(size: usize) -> *mut c_void;
        calloc = __libc_calloc(count: usize, size: usize) -> *mut c_void;
        realloc = __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
        memalign = __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
        free = __libc_free(block: *mut c_void) -> ();
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn posix_memalign(block: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
        const ENOMEM: c_int = 12;
        // SAFETY: the caller gives `block` to be written.
        unsafe {
            *block = memalign(alignment, size);
            if (*block).is_null() { ENOMEM } else { 0 }
        }
    }
}
