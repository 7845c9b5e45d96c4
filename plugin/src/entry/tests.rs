//! What hosts ask of an instance before its first block.

use std::ffi::{c_char, c_void};
use std::ptr;

use ::vst3::Steinberg::Vst::{IAudioProcessorTrait, kInfiniteTail};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;

#[test]
fn vst3_gives_no_cause_to_be_suspended_in_a_rest() {
    // SAFETY: the call takes no pointer.
    assert_eq!(unsafe { super::vst3::Instance::new().unwrap().getTailSamples() }, kInfiniteTail);
}

#[test]
fn clap_gives_no_cause_to_be_suspended_in_a_rest() {
    extern "C" fn no_extension(_: *const clap_host, _: *const c_char) -> *const c_void {
        ptr::null()
    }

    // SAFETY: the calls of a CLAP host, in their order. Zeros are valid in its table, which outlives the plugin.
    unsafe {
        let host = clap_host { get_extension: Some(no_extension), ..std::mem::zeroed() };
        let factory = super::clap::ENTRY.get_factory.unwrap()(CLAP_PLUGIN_FACTORY_ID.as_ptr());
        let factory = factory.cast::<clap_plugin_factory>();
        let plugin = (*factory).create_plugin.unwrap()(factory, &host, c"souffleur.follower".as_ptr());
        assert!((*plugin).init.unwrap()(plugin));
        let tail = (*plugin).get_extension.unwrap()(plugin, CLAP_EXT_TAIL.as_ptr()).cast::<clap_plugin_tail>();
        assert_eq!((*tail).get.unwrap()(plugin), u32::MAX);
        (*plugin).destroy.unwrap()(plugin);
    }
}
