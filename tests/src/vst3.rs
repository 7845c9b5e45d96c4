//! The built plugin as a VST3 host finds it.

use std::ptr::null_mut;
use std::sync::LazyLock;

use vst3::Steinberg::Vst::IComponent;
use vst3::Steinberg::{IPluginFactory, IPluginFactoryTrait, kResultOk};
use vst3::{ComPtr, Interface};

use crate::files;

pub fn new_component() -> ComPtr<IComponent> {
    // SAFETY: the library is our own plugin.
    static LIBRARY: LazyLock<libloading::Library> =
        LazyLock::new(|| unsafe { libloading::Library::new(files::plugin_library()) }.unwrap());
    let mut object = null_mut();
    // SAFETY: the calls of a VST3 host, in their order, with pointers that outlive them.
    unsafe {
        let entry = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap();
        let (class, interface) = (b"SouffleurFollows".as_ptr().cast(), IComponent::IID.as_ptr().cast());
        assert_eq!(ComPtr::from_raw(entry()).unwrap().createInstance(class, interface, &mut object), kResultOk);
        ComPtr::from_raw(object.cast()).unwrap()
    }
}
