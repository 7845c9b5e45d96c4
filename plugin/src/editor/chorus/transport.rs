//! Hearing the arrangement as it is edited.

use std::sync::Arc;

use egui::{Align2, Rect, vec2};
use nice_plug::prelude::PluginApi;
use parking_lot::Mutex;
use souffleur_chorus::{Project, audition_take};

use super::desk::{Desk, Tab};
use crate::audition;
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets::minutes_and_seconds;

/// Play starts this much before a word, so that its first consonant is heard.
const RUN_UP_S: f64 = 0.15;
/// If it has not moved for this long, no audio is running.
const PATIENCE_S: f64 = 1.5;

#[derive(Default)]
pub(super) struct Transport {
    pub position_s: f64,
    is_solo: bool,
    /// What is being mixed, and a take to hear alone. An edit is put here, and is heard a moment later.
    heard: Arc<Mutex<(Project, Option<usize>)>>,
    /// The position when it last moved, and the window's time then.
    moved: Option<(f64, f64)>,
}

impl Desk {
    pub(super) fn keep_playing(&mut self, scene: &Scene, is_shown: bool) {
        let audition = &scene.shared.audition;
        if !audition.is_playing() {
            return;
        }
        self.transport.position_s = audition.position_s();
        if is_shown && self.work.prepared.is_some() && matches!(self.tab, Tab::Arrange | Tab::Practice) {
            self.pass_on_edits();
        } else {
            audition.stop();
        }
    }

    fn pass_on_edits(&self) {
        let soloist =
            self.singer.filter(|&take| self.transport.is_solo && matches!(self.work.outcome(take), Some(Ok(_))));
        *self.transport.heard.lock() = (self.work.project().clone(), soloist);
    }

    pub(super) fn play_from(&mut self, time_s: f64, scene: &Scene) {
        let Some(prepared) = self.work.prepared.clone() else { return };
        self.pass_on_edits();
        (self.transport.position_s, self.transport.moved) = (time_s.max(0.0), None);
        let heard = self.transport.heard.clone();
        audition::play(scene.shared, time_s.max(0.0), move |from_s, length_s, rate_hz| {
            let (project, soloist) = heard.lock().clone();
            let frames = match soloist {
                Some(take) => audition_take(&prepared, take, from_s, length_s, rate_hz),
                None => souffleur_chorus::audition(&project, &prepared, from_s, length_s, rate_hz),
            };
            frames.map_err(|cause| cause.to_string())
        });
    }

    /// When a word is sung, or else when its `phrase` begins.
    pub(super) fn start_s(&self, phrase: usize, word: usize) -> Option<f64> {
        let of_word = self.work.prepared.as_ref()?.word_start_s(word);
        Some(of_word.or(self.work.project().phrases().get(phrase)?.start_s).unwrap_or(0.0))
    }

    /// Takes the playhead to the chosen word.
    pub(super) fn go_to_word(&mut self, scene: &Scene, plays: bool) {
        let Some(start_s) = self.start_s(self.phrase(), self.word) else { return };
        if plays {
            self.play_from(start_s - RUN_UP_S, scene);
        } else if !scene.shared.audition.is_playing() {
            self.transport.position_s = (start_s - RUN_UP_S).max(0.0);
        }
    }

    pub(super) fn sung_word(&self, scene: &Scene) -> Option<usize> {
        let prepared = self.work.prepared.as_ref().filter(|_| scene.shared.audition.is_playing())?;
        // A clicked word is lit from its run-up on.
        let now_s = self.transport.position_s + RUN_UP_S + 0.001;
        prepared.consensus().words().partition_point(|word| word.start_s <= now_s).checked_sub(1)
    }

    pub(super) fn show_transport(&mut self, canvas: &Canvas, rect: Rect, scene: &Scene) {
        canvas.fill(rect, PANEL);
        let mut rect = rect.shrink(8.0 * canvas.unit);
        let (is_playing, length_s) =
            (scene.shared.audition.is_playing(), self.work.prepared.as_ref().map(|prepared| prepared.length_s()));
        let (label, emphasis) = if is_playing { ("Stop", Emphasis::Selected) } else { ("Play", Emphasis::Primary) };
        if canvas.button_if(length_s.is_some(), canvas.cut_left(&mut rect, 68.0, 4.0), label, emphasis) {
            let position_s = self.transport.position_s;
            match is_playing {
                true => scene.shared.audition.stop(),
                false if Some(position_s + 0.5) < length_s => self.play_from(position_s, scene),
                false => self.play_from(0.0, scene),
            }
        }
        let (solo, emphasis) = (canvas.cut_left(&mut rect, 56.0, 12.0), Emphasis::selected_if(self.transport.is_solo));
        self.transport.is_solo ^= canvas.button_if(self.singer.is_some(), solo, "Solo", emphasis);
        self.backing_level(canvas, canvas.cut_right(&mut rect, 176.0, 12.0));

        let mut captions = canvas.cut_top(&mut rect, 15.0, 3.0);
        let [now, end] = [self.transport.position_s, length_s.unwrap_or(0.0)].map(minutes_and_seconds);
        let clock = canvas.cut_left(&mut captions, 84.0, 0.0);
        canvas.text(clock, Align2::LEFT_CENTER, &format!("{now} / {end}"), canvas.bold(12.5), TEXT);
        let is_alone = scene.setter.raw_context.plugin_api() == PluginApi::Standalone;
        let (note, ink) = match (is_playing && self.is_stuck(canvas), is_alone) {
            (true, true) => ("No output is open. Choose one under Devices.", ALARM),
            (true, false) => ("The host is not running the plugin, or its Click output.", ALARM),
            (false, true) => ("", MUTED),
            (false, false) => ("Heard on the plugin's Click output, not on this track", MUTED),
        };
        canvas.text(captions, Align2::RIGHT_CENTER, note, canvas.regular(12.0), ink);
        self.timeline(canvas, rect, scene);
        if is_playing {
            canvas.ui.ctx().request_repaint();
        }
    }

    fn is_stuck(&mut self, canvas: &Canvas) -> bool {
        let (position_s, now_s) = (self.transport.position_s, canvas.ui.input(|input| input.time));
        self.transport.moved.take_if(|(was_s, _)| *was_s != position_s);
        now_s - self.transport.moved.get_or_insert((position_s, now_s)).1 > PATIENCE_S
    }

    fn timeline(&mut self, canvas: &Canvas, rect: Rect, scene: &Scene) {
        let Some(prepared) = self.work.prepared.clone().filter(|prepared| prepared.length_s() > 0.0) else {
            canvas.painter.rect_filled(rect, 3.0 * canvas.unit, RAISED);
            return;
        };
        let x = |time_s: f64| rect.left() + rect.width() * (time_s / prepared.length_s()).clamp(0.0, 1.0) as f32;
        let (project, chosen) = (self.work.project(), self.phrase());
        let times_s = prepared.phrase_times_s(project);
        for (index, (times_s, phrase)) in times_s.iter().zip(project.phrases()).enumerate() {
            let resting = if phrase.singers.is_empty() { RAISED } else { FAINT };
            let span = Rect::from_x_y_ranges(x(times_s.start)..=x(times_s.end) - 1.5, rect.y_range());
            canvas.painter.rect_filled(span, 3.0 * canvas.unit, if index == chosen { DIMMED } else { resting });
        }
        canvas.painter.vline(x(self.transport.position_s), rect.y_range().expand(2.0), (2.0 * canvas.unit, TEXT));
        let response = canvas.clickable(rect.expand2(vec2(0.0, 6.0 * canvas.unit)), "timeline", 0);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            let time_s = f64::from((pointer.x - rect.left()) / rect.width()) * prepared.length_s();
            let phrase = times_s.iter().rposition(|times_s| times_s.start <= time_s).unwrap_or(0);
            self.choose_phrase(phrase);
            self.play_from(time_s, scene);
        }
    }
}
