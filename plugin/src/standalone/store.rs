//! What the application remembers, in one versioned file.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use std::{env, fs};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use nice_plug::prelude::Params;
use serde::{Deserialize, Serialize};

use super::devices::Devices;
use super::patchbay::Patchbay;
use crate::params::Parameters;
use crate::shared::Shared;

const VERSION: u32 = 1;
/// All that a power cut can cost.
const SAVE_EVERY: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    devices: Devices,
    /// Plain values, by id.
    parameters: BTreeMap<String, f32>,
    /// What the plugin would give a host: the song and the rig.
    fields: BTreeMap<String, String>,
}

pub(super) struct Store {
    /// `None` if there is nowhere that we may write.
    path: Option<PathBuf>,
}

impl Store {
    pub(super) fn new(path: Option<PathBuf>) -> Self {
        let path = path.or_else(|| Some(config_folder()?.join("souffleur").join("standalone.json")));
        Self { path: path.and_then(|path| std::path::absolute(path).ok()) }
    }

    /// Gives `None` if nothing has been saved yet. A file that cannot be read is moved aside, whole.
    pub(super) fn load(&mut self, shared: &Shared, params: &Parameters) -> Result<Option<Devices>, String> {
        let path = self.path.clone().ok_or("There is no folder for settings, so nothing will be remembered.")?;
        let (cause, kept) = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => (error.to_string(), None),
            Ok(bytes) => match restore(&bytes, shared, params) {
                Ok(devices) => return Ok(Some(devices)),
                Err(cause) => (cause, move_aside(&path)),
            },
        };
        let outcome = kept.map_or_else(
            || {
                self.path = None;
                "It is left as it is, and nothing will be remembered.".into()
            },
            |kept| format!("It is kept as {}.", kept.display()),
        );
        Err(format!("{} cannot be read: {cause}. {outcome}", path.display()))
    }

    /// Saves after each change, and once more when `until` is disconnected. False if that last save failed.
    pub(super) fn keep(&self, shared: &Shared, params: &Parameters, patchbay: &Patchbay, until: &Receiver<()>) -> bool {
        let (mut saved_devices, mut is_failing) = (None, false);
        loop {
            let is_last = until.recv_timeout(SAVE_EVERY) != Err(RecvTimeoutError::Timeout);
            let devices = patchbay.devices();
            let has_changed = shared.song_edited.swap(false, Relaxed) || saved_devices.as_ref() != Some(&devices);
            if has_changed || is_failing || is_last {
                let outcome = self.save(params, saved_devices.insert(devices));
                if let Some(message) = outcome.as_ref().err().filter(|_| !is_failing || is_last) {
                    super::warn(message);
                    shared.notify(message);
                }
                is_failing = outcome.is_err();
            }
            if is_last {
                return !is_failing;
            }
        }
    }

    fn save(&self, params: &Parameters, devices: &Devices) -> Result<(), String> {
        let Some(path) = &self.path else { return Ok(()) };
        // SAFETY: the pointers are into `params`, which outlives this call.
        let value =
            |(id, param, _): (_, nice_plug::prelude::ParamPtr, _)| (id, unsafe { param.unmodulated_plain_value() });
        let parameters = params.inputs.param_map().into_iter().map(value).collect();
        let saved = Saved { version: VERSION, devices: devices.clone(), parameters, fields: params.serialize_fields() };
        write(path, &saved).map_err(|error| format!("{} cannot be saved: {error}.", path.display()))
    }
}

fn restore(bytes: &[u8], shared: &Shared, params: &Parameters) -> Result<Devices, String> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }

    let damaged = |error| format!("it is damaged ({error})");
    let Header { version } = serde_json::from_slice(bytes).map_err(damaged)?;
    if version != VERSION {
        return Err(format!("it is of version {version}, and this release reads version {VERSION}"));
    }
    let saved: Saved = serde_json::from_slice(bytes).map_err(damaged)?;
    params.deserialize_fields(&saved.fields);
    if shared.document.lock().unread.take().is_some() {
        return Err("its song is damaged, or from a later release".into());
    }
    for (id, param, _) in params.inputs.param_map() {
        if let Some(&value) = saved.parameters.get(&id) {
            // SAFETY: the pointer is into `params`, which outlives this call.
            unsafe { param._internal_set_normalized_value(param.preview_normalized(value)) };
        }
    }
    Ok(saved.devices)
}

/// Whole or not at all.
fn write(path: &Path, saved: &Saved) -> io::Result<()> {
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new().prefix(".souffleur-").tempfile_in(folder)?;
    draft.write_all(&serde_json::to_vec_pretty(saved)?)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|refusal| refusal.error)
}

fn move_aside(path: &Path) -> Option<PathBuf> {
    let mut names = (1..1000).map(|number| path.with_added_extension(format!("unreadable-{number}")));
    names.find(|name| !name.exists()).filter(|name| path.is_file() && fs::rename(path, name).is_ok())
}

fn config_folder() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    if cfg!(windows) {
        named("APPDATA")
    } else if cfg!(target_os = "macos") {
        Some(env::home_dir()?.join("Library/Application Support"))
    } else {
        named("XDG_CONFIG_HOME").or_else(|| Some(env::home_dir()?.join(".config")))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::standalone::devices::Driver;

    const SAMPLE: &str = include_str!("../../../tests/data/standalone-1.json");

    fn load(path: &Path) -> (Store, Arc<Shared>, Parameters, Result<Option<Devices>, String>) {
        let (shared, _) = Shared::new();
        let (mut store, params) = (Store::new(Some(path.into())), Parameters::new(shared.clone()));
        let devices = store.load(&shared, &params);
        (store, shared, params, devices)
    }

    #[test]
    fn the_saved_sample_opens_whole_and_survives_a_save() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("standalone.json");
        assert_eq!(load(&path).3, Ok(None));
        fs::write(&path, SAMPLE).unwrap();
        let expected = Devices {
            driver: Driver::Jack,
            input: Some("system".into()),
            channel: Some(2),
            vocal_channel: Some(1),
            output: None,
            midi_in: Some("pedals:out".into()),
            midi_out: Some("lights:in".into()),
            click: true,
            monitor: false,
        };
        for _ in 0..2 {
            let (store, shared, params, devices) = load(&path);
            assert_eq!(devices, Ok(Some(expected.clone())));
            assert_eq!(params.inputs.line_lead_ms.value(), 750);
            assert_eq!(shared.document.lock().rig.midi.channel, 5);
            assert_eq!(shared.document.lock().song.as_ref().unwrap().lyrics.words[1].text, "Maria");
            store.save(&params, &Devices { monitor: true, ..expected.clone() }).unwrap();
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_full_disk_is_reported_and_leaves_the_last_save() {
        crate::testing::on_a_full_disk(&["standalone.json"], |folder| {
            let ((shared, _), (_, closed)) = (Shared::new(), crossbeam_channel::bounded(0));
            let (params, patchbay) = (Parameters::new(shared.clone()), Patchbay::new(Devices::default()));
            Store::new(Some(folder.join("standalone.json"))).keep(&shared, &params, &patchbay, &closed);
            assert!(shared.notice.lock().as_ref().unwrap().contains("standalone.json cannot be saved"));
        });
    }

    #[test]
    fn an_unreadable_file_is_reported_and_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("standalone.json");
        let texts = [
            (SAMPLE.replace("\"version\": 1", "\"version\": 2"), "version 2"),
            (SAMPLE[..100].into(), "line"),
            (SAMPLE.replace("\\\"version\\\":1", "\\\"version\\\":2"), "its song"),
        ];
        for (number, (text, cause)) in (1..).zip(texts) {
            fs::write(&path, &text).unwrap();
            let (store, _, params, devices) = load(&path);
            store.save(&params, &Devices::default()).unwrap();
            let (message, kept) = (devices.unwrap_err(), format!("standalone.json.unreadable-{number}"));
            assert!(message.contains(cause) && message.contains(&kept), "{message}");
            assert_eq!(fs::read_to_string(folder.path().join(kept)).unwrap(), text);
        }
    }
}
