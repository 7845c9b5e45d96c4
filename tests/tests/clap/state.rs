use clack_extensions::render::RenderMode;
use serde_json::Value;
use souffleur_host_tests::host::Host;

const VERSION_1: &[u8] = include_bytes!("../../data/state-1.json");
const VERSION_1_WORDS: &[u8] = include_bytes!("../../data/state-1-words.json");

pub(crate) fn our_part(state: &Value) -> Value {
    serde_json::from_str(state["fields"]["souffleur"].as_str().unwrap()).unwrap()
}

/// Later releases may add to what they save, but may lose nothing.
pub(crate) fn contains(whole: &Value, part: &Value) -> bool {
    match part {
        Value::Object(fields) => fields.iter().all(|(key, value)| contains(&whole[key], value)),
        Value::Array(items) => items.iter().enumerate().all(|(index, item)| contains(&whole[index], item)),
        _ => whole == part,
    }
}

#[test]
fn the_samples_of_version_1_open_whole() {
    let mut host = Host::default();
    for sample in [VERSION_1_WORDS, VERSION_1] {
        host.load(sample);
        let (saved, sample) = (host.save(), serde_json::from_slice::<Value>(sample).unwrap());
        assert!(contains(&saved["params"], &sample["params"]));
        assert!(contains(&our_part(&saved), &our_part(&sample)));
    }

    host.activate(48_000, RenderMode::Offline);
    host.play(&[0.0; 4800], &[480]);
    assert_eq!((host.value("Bar"), host.value("Section"), host.dirty_marks()), (7.0, 1.0, 0));
}

#[test]
fn state_from_a_newer_release_is_handed_back_unchanged() {
    let mut newer: Value = serde_json::from_slice(VERSION_1).unwrap();
    newer["fields"] = serde_json::json!({"souffleur": "{\"version\":99, \"songs\":[]}", "more": "of it"});
    let mut host = Host::default();
    host.load(newer.to_string().as_bytes());
    assert_eq!(host.save()["fields"], newer["fields"]);
}

#[test]
fn broken_streams_are_refused_and_the_song_stays() {
    let mut host = Host::default();
    host.load(VERSION_1);
    let before = host.save();
    let stream = |length: u64, body: &[u8]| [&length.to_le_bytes(), body].concat();
    let cut_short = stream(VERSION_1.len() as u64, &VERSION_1[..VERSION_1.len() / 2]);
    for broken in [vec![], vec![1, 2, 3], cut_short, stream(u64::MAX, VERSION_1), stream(4, b"RIFF")] {
        assert!(!host.load_stream(&broken));
        assert_eq!(host.save(), before);
    }
}
