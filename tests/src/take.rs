//! One performance of the demo song, made once for all tests.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_json::json;
use souffleur_demo::{Performance, Plan};
use souffleur_song::{SetList, Song};

const WAV_HEADER_BYTES: usize = 44;

pub struct Take {
    pub song: Song,
    /// The plugin's state with the song loaded.
    pub state: Vec<u8>,
    /// Exactly what the command reads from the WAV file.
    pub samples: Vec<f32>,
    pub rate_hz: u32,
    pub performance: Performance,
}

/// The plugin's state with `song` loaded.
pub fn state_with(song: &Song) -> Vec<u8> {
    state_of(&json!({"version": 1, "song": song, "window_size": null}))
}

/// The plugin's state, around its own part of it.
pub fn state_of(ours: &serde_json::Value) -> Vec<u8> {
    json!({"version": "0.1.0", "params": {}, "fields": {"souffleur": ours.to_string()}}).to_string().into_bytes()
}

/// The plugin's state with `list` loaded, at its first song.
pub fn state_with_set(list: &SetList) -> Vec<u8> {
    state_of_set(&json!({"version": 1}), list)
}

/// As [`state_of`], with a set list.
pub fn state_of_set(ours: &serde_json::Value, list: &SetList) -> Vec<u8> {
    let fields =
        json!({"souffleur": ours.to_string(), "set_list": String::from_utf8(list.to_file().unwrap()).unwrap()});
    json!({"version": "0.1.0", "params": {}, "fields": fields}).to_string().into_bytes()
}

pub static TAKE: LazyLock<Take> = LazyLock::new(|| {
    let song = souffleur_demo::song();
    let performance = souffleur_demo::perform(&song, &Plan { rate_hz: 44_100, ..souffleur_demo::plan() });
    let state = state_with(&song);
    let wav = performance.to_wav();
    let samples =
        wav[WAV_HEADER_BYTES..].as_chunks().0.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32768.0);
    Take { song, state, samples: samples.collect(), rate_hz: performance.rate_hz, performance }
});

impl Take {
    pub fn until(&self, time_s: f64) -> &[f32] {
        &self.samples[..(time_s * f64::from(self.rate_hz)) as usize]
    }

    /// 0 while nobody plays.
    pub fn true_quarter(&self, time_s: f64) -> f64 {
        self.performance.quarter_at(time_s).unwrap_or_default().0
    }

    /// Gives the paths of the song and of the audio.
    pub fn write_files(&self, folder: &Path) -> (PathBuf, PathBuf) {
        let (song, audio) = (folder.join(souffleur_demo::SONG_FILE_NAME), folder.join("take.wav"));
        fs::write(&song, souffleur_demo::SONG_FILE).unwrap();
        fs::write(&audio, self.performance.to_wav()).unwrap();
        (song, audio)
    }
}
