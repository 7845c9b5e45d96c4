//! The CLAP entry point.
//!
//! The host gets a copy of the framework's table with some functions replaced. Its `plugin_data` is still the
//! framework's, so the functions that we leave alone work on the copy.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::params::*;
use clap_sys::ext::render::*;
use clap_sys::ext::state::*;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use parking_lot::Mutex;

use super::clap_block::{self, clap_value};
use super::clap_state;
use super::ports::{LAYOUT_IDS, Spares, longest_block, port_id};
use crate::outputs::Output;
use crate::plugin::Souffleur;
use crate::shared::Shared;

#[unsafe(export_name = "clap_entry")]
pub(super) static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init_library),
    deinit: Some(deinit_library),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(get_plugin_count),
    get_plugin_descriptor: Some(get_plugin_descriptor),
    create_plugin: Some(create_plugin),
};

/// The framework's tail changes with the first block, and it does not tell the host.
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(endless_tail) };

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Souffleur>);

extern "C" fn init_library(_path: *const c_char) -> bool {
    true
}

extern "C" fn deinit_library() {}

/// # Safety
/// `text` is null or a C string.
unsafe fn equals(text: *const c_char, other: &CStr) -> bool {
    // SAFETY: by the contract above.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == other
}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    if unsafe { equals(id, CLAP_PLUGIN_FACTORY_ID) } { ptr::from_ref(&FACTORY).cast() } else { ptr::null() }
}

extern "C" fn get_plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn get_plugin_descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { ptr::null() }
}

/// The framework's tables, or our copies of them.
#[derive(Clone, Copy)]
#[repr(C)]
struct Tables {
    plugin: clap_plugin,
    gui: clap_plugin_gui,
    layouts: clap_plugin_audio_ports_config,
    params: clap_plugin_params,
    ports: clap_plugin_audio_ports,
    render: clap_plugin_render,
    state: clap_plugin_state,
}

/// Starts with the table that the host holds, so a pointer to that is a pointer to this.
#[repr(C)]
struct Instance {
    ours: Tables,
    inner: Tables,
    host: *const clap_host,
    shared: Arc<Shared>,
    /// The audio thread only tries it, and hosts do not activate while they process.
    spares: Mutex<Spares>,
    /// The host has been asked for a call on its main thread, to be told of a change.
    awaits_main_thread: AtomicBool,
    _wrapper: Arc<Wrapper<Souffleur>>,
}

impl Instance {
    /// # Safety
    /// `plugin` came from `create_plugin` and is not yet destroyed, as CLAP demands of every call.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: by the contract above, and the layout of `Instance`.
        unsafe { &*plugin.cast() }
    }
}

impl Tables {
    fn of(wrapper: &Wrapper<Souffleur>) -> Option<Self> {
        let plugin = *wrapper.clap_plugin.borrow();
        let get_extension = plugin.get_extension?;
        // SAFETY: the wrapper is alive, and each id names a table of the type that it is read as.
        unsafe {
            let table = |id: &CStr| get_extension(&plugin, id.as_ptr());
            Some(Self {
                plugin,
                gui: *table(CLAP_EXT_GUI).cast::<clap_plugin_gui>().as_ref()?,
                layouts: *table(CLAP_EXT_AUDIO_PORTS_CONFIG).cast::<clap_plugin_audio_ports_config>().as_ref()?,
                params: *table(CLAP_EXT_PARAMS).cast::<clap_plugin_params>().as_ref()?,
                ports: *table(CLAP_EXT_AUDIO_PORTS).cast::<clap_plugin_audio_ports>().as_ref()?,
                render: *table(CLAP_EXT_RENDER).cast::<clap_plugin_render>().as_ref()?,
                state: *table(CLAP_EXT_STATE).cast::<clap_plugin_state>().as_ref()?,
            })
        }
    }
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string.
    if host.is_null() || !unsafe { equals(id, DESCRIPTOR.clap_id()) } {
        return ptr::null();
    }
    // SAFETY: the host outlives its plugins.
    let Some((wrapper, shared)) = super::construct(|| unsafe { Wrapper::new(host) }) else { return ptr::null() };
    let Some(inner) = Tables::of(&wrapper) else { return ptr::null() };
    let ours = Tables {
        plugin: clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            process: Some(process),
            get_extension: Some(get_extension),
            on_main_thread: Some(on_main_thread),
            ..inner.plugin
        },
        gui: clap_plugin_gui { create: Some(create_editor), ..inner.gui },
        layouts: clap_plugin_audio_ports_config {
            get: Some(layout_info),
            select: Some(select_layout),
            ..inner.layouts
        },
        ports: clap_plugin_audio_ports { get: Some(port_info), ..inner.ports },
        params: clap_plugin_params { get_info: Some(param_info), get_value: Some(param_value), ..inner.params },
        render: clap_plugin_render { set: Some(set_render_mode), ..inner.render },
        state: clap_plugin_state { load: Some(load_state), save: Some(save_state) },
    };
    Box::into_raw(Box::new(Instance {
        ours,
        inner,
        host,
        shared,
        spares: Mutex::default(),
        awaits_main_thread: false.into(),
        _wrapper: wrapper,
    }))
    .cast()
}

struct Host(*const clap_host);

// SAFETY: it is only used on the host's main thread, while the plugin lives.
unsafe impl Send for Host {}

impl Host {
    fn mark_dirty(&self) {
        // SAFETY: see `Send` above; the id names a table of this type.
        unsafe {
            let state = (*self.0).get_extension.map_or(ptr::null(), |get| get(self.0, CLAP_EXT_STATE.as_ptr()));
            if let Some(mark_dirty) = state.cast::<clap_host_state>().as_ref().and_then(|state| state.mark_dirty) {
                mark_dirty(self.0);
            }
        }
    }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host's own call, passed on.
    unsafe {
        let this = Instance::of(plugin);
        let host = Host(this.host);
        *this.shared.mark_dirty.lock() = Some(Box::new(move || host.mark_dirty()));
        this.inner.plugin.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host calls with a living plugin, on its main thread. Without an editor the call does nothing.
    unsafe {
        // An editor that is left open has a thread of its own, which must end before anything that it uses.
        Instance::of(plugin).inner.gui.destroy.into_iter().for_each(|close| close(plugin));
    }
    // SAFETY: this is the box of `create_plugin`, and the host makes no further call.
    let this = unsafe { Box::from_raw(plugin.cast::<Instance>().cast_mut()) };
    *this.shared.mark_dirty.lock() = None;
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host's own call, passed on. Our tables live as long as the plugin.
    unsafe {
        let this = Instance::of(plugin);
        if equals(id, CLAP_EXT_PARAMS) {
            ptr::from_ref(&this.ours.params).cast()
        } else if equals(id, CLAP_EXT_GUI) {
            ptr::from_ref(&this.ours.gui).cast()
        } else if equals(id, CLAP_EXT_AUDIO_PORTS_CONFIG) {
            ptr::from_ref(&this.ours.layouts).cast()
        } else if equals(id, CLAP_EXT_AUDIO_PORTS) {
            ptr::from_ref(&this.ours.ports).cast()
        } else if equals(id, CLAP_EXT_RENDER) {
            ptr::from_ref(&this.ours.render).cast()
        } else if equals(id, CLAP_EXT_STATE) {
            ptr::from_ref(&this.ours.state).cast()
        } else if equals(id, CLAP_EXT_TAIL) {
            ptr::from_ref(&TAIL).cast()
        } else {
            this.inner.plugin.get_extension.map_or(ptr::null(), |get| get(plugin, id))
        }
    }
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate_hz: f64, least: u32, most: u32) -> bool {
    // SAFETY: the host's own call, passed on.
    unsafe {
        let this = Instance::of(plugin);
        let most = longest_block(most);
        *this.spares.lock() = Spares::for_blocks_of(most);
        this.inner.plugin.activate.is_some_and(|activate| activate(plugin, rate_hz, least, most))
    }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host's own call, passed on.
    unsafe {
        let this = Instance::of(plugin);
        let (Some(block), Some(inner)) = (block.as_ref(), this.inner.plugin.process) else { return CLAP_PROCESS_ERROR };
        let Some(mut spares) = this.spares.try_lock() else { return CLAP_PROCESS_ERROR };
        // The song can change while no editor is open to tell the host. Any thread may ask for the call.
        if this.shared.song_edited.load(Relaxed) && !this.awaits_main_thread.swap(true, Relaxed) {
            (*this.host).request_callback.into_iter().for_each(|request| request(this.host));
        }
        clap_block::process(&this.shared, &mut spares, block, |block| inner(plugin, block))
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host's own call, passed on.
    unsafe {
        let this = Instance::of(plugin);
        this.inner.plugin.on_main_thread.into_iter().for_each(|inner| inner(plugin));
        if this.awaits_main_thread.swap(false, Relaxed) && this.shared.song_edited.swap(false, Relaxed) {
            Host(this.host).mark_dirty();
        }
    }
}

unsafe extern "C" fn param_info(plugin: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    // SAFETY: the host's own call, passed on. The framework succeeds only if it has filled `info`.
    unsafe {
        let params = &Instance::of(plugin).inner.params;
        // The framework's own check of the index is off by one.
        let found = params.count.is_some_and(|count| index < count(plugin))
            && params.get_info.is_some_and(|get_info| get_info(plugin, index, info));
        if found && Output::from_host_id((*info).id).is_some() {
            (*info).flags |= CLAP_PARAM_IS_READONLY;
        }
        found
    }
}

unsafe extern "C" fn param_value(plugin: *const clap_plugin, id: u32, value: *mut f64) -> bool {
    // SAFETY: the host's own call, passed on. It gives `value` to be written.
    unsafe {
        let this = Instance::of(plugin);
        let found = this.inner.params.get_value.is_some_and(|get_value| get_value(plugin, id, value));
        if let Some(output) = Output::from_host_id(id).filter(|_| found) {
            *value = clap_value(output, this.shared.outbox.value(output));
        }
        found
    }
}

/// The framework would apply the mode only at the next activation, which not every host grants before a bounce.
unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    // SAFETY: the host calls with a living plugin.
    unsafe { Instance::of(plugin) }.shared.offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
    true
}

extern "C" fn endless_tail(_: *const clap_plugin) -> u32 {
    u32::MAX
}

/// The framework would abort in a host that lacks its side of the extension.
unsafe extern "C" fn create_editor(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: the host's own call, passed on. The host outlives its plugins.
    unsafe {
        let this = Instance::of(plugin);
        (*this.host).get_extension.is_some_and(|get| !get(this.host, CLAP_EXT_GUI.as_ptr()).is_null())
            && this.inner.gui.create.is_some_and(|create| create(plugin, api, is_floating))
    }
}

unsafe extern "C" fn layout_info(plugin: *const clap_plugin, index: u32, info: *mut clap_audio_ports_config) -> bool {
    let Some(&id) = LAYOUT_IDS.get(index as usize) else { return false };
    // SAFETY: the host's own call, passed on. The framework succeeds only if it has filled `info`.
    unsafe {
        let found = Instance::of(plugin).inner.layouts.get.is_some_and(|get| get(plugin, index, info));
        if found {
            (*info).id = id;
        }
        found
    }
}

unsafe extern "C" fn select_layout(plugin: *const clap_plugin, id: u32) -> bool {
    let Some(index) = LAYOUT_IDS.iter().position(|&ours| ours == id) else { return false };
    // SAFETY: the host's own call, passed on.
    unsafe { Instance::of(plugin).inner.layouts.select.is_some_and(|select| select(plugin, index as u32)) }
}

unsafe extern "C" fn port_info(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_audio_port_info,
) -> bool {
    // SAFETY: the host's own call, passed on. The framework succeeds only if it has filled `info`.
    unsafe {
        let found = Instance::of(plugin).inner.ports.get.is_some_and(|get| get(plugin, index, is_input, info));
        if found {
            (*info).id = port_id(is_input, index);
            if index == 0 {
                (*info).in_place_pair = port_id(!is_input, 0);
            }
        }
        found
    }
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host's own call, passed on with a stream that lasts for it.
    unsafe {
        let this = Instance::of(plugin);
        let (Some(stream), Some(load)) = (stream.as_ref(), this.inner.state.load) else { return false };
        clap_state::load(&this.shared, stream, |stream| load(plugin, stream))
    }
}

unsafe extern "C" fn save_state(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host's own call, passed on with a stream that lasts for it.
    unsafe {
        let this = Instance::of(plugin);
        let (Some(stream), Some(save)) = (stream.as_ref(), this.inner.state.save) else { return false };
        clap_state::save(&this.shared, stream, |stream| save(plugin, stream))
    }
}
