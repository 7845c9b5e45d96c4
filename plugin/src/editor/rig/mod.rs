//! The Rig panel: what Souffleur drives, and what drives it.

mod accompaniment;
mod cue_form;
mod cues;
mod midi_out;
mod osc_text;
mod pedals;
mod remote;
mod tempo_map;

use std::path::PathBuf;

use egui::{Rect, Ui};

use self::cues::Cues;
use self::tempo_map::TempoMap;
use super::browser::Purpose;
use super::pages::{Page, Route, Scene};
use super::theme::*;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    MidiOut,
    Accompaniment,
    Cues,
    Pedals,
    Remote,
    TempoMap,
}

const TABS: &[(Tab, &str)] = &[
    (Tab::MidiOut, "MIDI out"),
    (Tab::Accompaniment, "Accompaniment"),
    (Tab::Cues, "Cues"),
    (Tab::Pedals, "Pedals"),
    (Tab::Remote, "Screens and OSC"),
    (Tab::TempoMap, "Tempo map"),
];

#[derive(Default)]
pub(super) struct RigPanel {
    tab: Tab,
    cues: Cues,
    remote: remote::Panel,
    tempo_map: TempoMap,
}

impl RigPanel {
    pub(super) fn open_cues(&mut self) {
        self.tab = Tab::Cues;
    }
}

impl Page for RigPanel {
    fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        self.tempo_map.saving.collect(scene, is_shown);
        // Out of sight, learning would take the next note that is played for a pedal.
        if !(is_shown && self.tab == Tab::Pedals) && scene.shared.learning().is_some() {
            scene.shared.learn(None);
        }
    }

    fn chosen(&mut self, _: Purpose, folder: PathBuf, scene: &mut Scene) {
        self.tempo_map.export(folder, scene);
    }

    fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let (canvas, shared) = (Canvas::new(ui, scene.unit), scene.shared);
        let mut tabs = canvas.cut_top(&mut rect, 34.0, 8.0);
        if canvas.button(canvas.cut_right(&mut tabs, 76.0, 8.0), "Close", Emphasis::Plain) {
            scene.go(Route::Close);
        }
        for &(tab, label) in TABS {
            if canvas.tab(canvas.cut_left(&mut tabs, canvas.label_units(label) + 26.0, 0.0), label, self.tab == tab) {
                self.tab = tab;
            }
        }
        match self.tab {
            Tab::MidiOut => midi_out::show(&canvas, rect, shared),
            Tab::Pedals => pedals::show(&canvas, rect, shared),
            Tab::Remote => self.remote.show(ui, rect, scene.unit, shared),
            Tab::TempoMap => self.tempo_map.show(&canvas, rect, scene),
            Tab::Accompaniment | Tab::Cues => {
                // A song that is being read again would bring back the cues that it started with.
                let editing = shared.editing.try_lock();
                let document = shared.document.lock();
                let loaded = document.edition.clone().zip(document.song.clone());
                drop(document);
                match (editing, loaded) {
                    (Some(_editing), Some((edition, song))) if self.tab == Tab::Cues => {
                        self.cues.show(ui, rect, &song, &edition.setup.cues, scene);
                    }
                    (Some(_editing), Some((edition, _))) => accompaniment::show(ui, rect, &edition, scene),
                    (editing, _) => {
                        let heading = if editing.is_some() { "No song is open" } else { "Reading the song…" };
                        let [inside] = canvas.tiles(rect, [1.0]);
                        canvas.placeholder(
                            inside,
                            heading,
                            "Cues and accompaniment belong to a song, and are saved with it.",
                        );
                    }
                }
            }
        }
    }
}

/// Programs disagree about the octave's number, so the key's own comes first.
fn key_name(key: u8) -> String {
    format!("{key} · {}", crate::sung::note_name(f32::from(key)))
}
