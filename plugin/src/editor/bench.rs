//! Times the editor's frames without a window, for `benches/editor.rs`. The editor's types are not public.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Context, Pos2, RawInput, Rect, Vec2};
use nice_plug::prelude::{GuiContextInner, ParamPtr, ParamSetter, PluginApi, PluginState};
use souffleur_follow::{GateState, Particle};
use souffleur_song::{Anchor, Cue, CueMessage, Edition, Mark, Quarters};

use super::pages::{PAGES, Route};
use super::screen::Screen;
use crate::params::Inputs;
use crate::shared::Shared;

const FRAMES: usize = 2000;
const PARTICLES: usize = 256;

/// Nothing is clicked, so it is asked for nothing.
struct IdleHost;

impl GuiContextInner for IdleHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }
    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}
    unsafe fn raw_set_parameter_normalized(&self, _: ParamPtr, _: f32) {}
    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}
    fn get_state(&self) -> PluginState {
        unreachable!("the editor does not read the state")
    }
    fn set_state(&self, _: PluginState) {}
    fn request_restart(&self) {}
}

/// For each page, how long each frame took to lay out and tessellate while the song, with a cue on each line, was
/// followed from start to end.
pub fn time_frames(edition: Edition, size: [f32; 2]) -> Vec<(&'static str, Vec<Duration>)> {
    let start = Instant::now();
    time_frames_by(|| start.elapsed(), edition, size)
}

/// As [`time_frames`], by another `clock`, such as the thread's processor time.
pub fn time_frames_by(
    clock: impl Fn() -> Duration,
    mut edition: Edition,
    size: [f32; 2],
) -> Vec<(&'static str, Vec<Duration>)> {
    let song = Arc::new(edition.song.clone());
    let anchors = (0..song.lyrics.lines.len()).filter_map(|line| Anchor::of(&song, Mark::Line(line)));
    edition.setup.cues.extend(anchors.map(|at| Cue { at, send: CueMessage::Program { channel: 1, program: 0 } }));
    let (shared, _commands) = Shared::new();
    shared.set_edition(edition, None).expect("the song is valid");
    shared.snapshot.lock().song = Some(song.clone());
    shared.snapshot.lock().pronunciations = souffleur_song::pronounce(&song.lyrics).into();
    let (mut screen, context, inputs) = (Screen::new(shared.clone()), Context::default(), Inputs::default());
    screen.attach(&context);

    let frame = |screen: &mut Screen, index: usize| {
        let share = index as f64 / FRAMES as f64;
        let quarter = Quarters(share * song.length.0);
        let mut snapshot = shared.snapshot.lock();
        snapshot.particles = vec![Particle { quarter, tempo_bpm: 120.0, weight: 1.0 / PARTICLES as f32 }; PARTICLES];
        let estimate = &mut snapshot.estimate;
        (estimate.state, estimate.held.quarter) = (GateState::Locked, (song.length.0 > 0.0).then_some(quarter));
        estimate.held.word = song.lyrics.word_at(quarter).or(Some((share * song.lyrics.words.len() as f64) as usize));
        drop(snapshot);
        screen.errands.finish();

        let input =
            RawInput { screen_rect: Some(Rect::from_min_size(Pos2::ZERO, Vec2::from(size))), ..RawInput::default() };
        let start = clock();
        let mut output = context.run_ui(input, |ui| screen.show(ui, &inputs, &ParamSetter::new(&IdleHost)));
        output.textures_delta.clear();
        std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
        clock() - start
    };
    let pages = PAGES.iter().map(|entry| {
        screen.take(Route::To(entry.id));
        (entry.label, (0..FRAMES).map(|index| frame(&mut screen, index)).collect())
    });
    pages.collect()
}
