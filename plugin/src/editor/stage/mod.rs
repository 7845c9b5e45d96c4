//! The stage view: the words alone, large enough for a screen on the floor.

mod count_in;
mod scroll;

use egui::{Align2, Color32, Rect, Ui};
use souffleur_follow::{GateState, Target};
use souffleur_song::Song;

pub(crate) use self::count_in::CountIn;
use self::scroll::Scroll;
use super::now::Status;
use super::pages::{Page, PageId, Route, Scene};
use super::set_list::bar;
use super::theme::*;
use super::typeset::{Inks, Words};
use super::{controls, lyrics, mirror, sections};
use crate::rig::Look;

/// The buttons go away when the pointer has rested for this long.
const AWAKE_S: f64 = 4.0;
const TYPE_SCALES: [f32; 9] = [0.5, 0.6, 0.72, 0.85, 1.0, 1.2, 1.4, 1.7, 2.0];
const HEADING_UNITS: f32 = 48.0;

#[derive(Default)]
pub(super) struct StageView {
    scroll: Scroll,
    /// `None` while the view is hidden.
    last_touched_s: Option<f64>,
}

#[derive(Clone, Copy)]
struct Palette {
    background: Color32,
    current: Inks,
    next: Color32,
    far: Color32,
}

impl Palette {
    /// While the place is in doubt nothing is lit, and no line stands out as the one to sing.
    fn new(look: Look, status: Status) -> Self {
        let mut palette = if look.high_contrast {
            let current = Inks { sung: Color32::from_gray(170), now: Color32::YELLOW, to_come: Color32::WHITE };
            Self {
                background: Color32::BLACK,
                current,
                next: Color32::from_rgb(130, 225, 255),
                far: Color32::from_gray(150),
            }
        } else {
            let current = Inks { sung: lyrics::SUNG, now: LIMELIGHT, to_come: TEXT };
            Self { background: BACKGROUND, current, next: MUTED, far: FAINT }
        };
        match status {
            Status::Gate(GateState::Locked) => {}
            Status::Gate(GateState::Waiting) | Status::Held => palette.current.now = palette.current.to_come,
            _ => palette.current = Inks { sung: palette.next, now: palette.next, to_come: palette.next },
        }
        palette
    }
}

impl Page for StageView {
    fn collect(&mut self, _: &mut Scene, is_shown: bool) {
        if !is_shown {
            *self = Self::default();
        }
    }

    fn show(&mut self, ui: &mut Ui, window: Rect, scene: &mut Scene) {
        let canvas = &Canvas::new(ui, scene.unit);
        let (snapshot, now, look) = (scene.snapshot, scene.now, scene.shared.document.lock().rig.look);
        let Some(song) = snapshot.song.as_deref() else { return };
        now.keep_moving(ui, snapshot);
        let palette = Palette::new(look, now.status);
        canvas.painter.rect_filled(window, 0.0, palette.background);
        if matches!(now.status, Status::Gate(GateState::Unsure) | Status::Stalled | Status::NoAudio) {
            canvas.painter.rect_stroke(window, 0.0, (5.0 * canvas.unit, ALARM), egui::StrokeKind::Inside);
        }

        let mut body = window.shrink(16.0 * canvas.unit);
        let heading = canvas.cut_top(&mut body, HEADING_UNITS, 4.0);
        let set_row = (!scene.set.entries.is_empty()).then(|| canvas.cut_bottom(&mut body, bar::HEIGHT_UNITS, 8.0));
        let strip = canvas.cut_bottom(&mut body, 32.0, 8.0);
        scene.look_ahead.scroll(canvas, body, song, now.place, 0.4 * body.height());
        let target = mirror::drawn(canvas, look.mirrored.then_some(window.center().x), |canvas| {
            show_heading(canvas, heading, song, scene, palette);
            if let Some(row) = set_row {
                bar::songs(canvas, bar::between_buttons(canvas, row), scene, 20.0, palette.next);
            }
            let words = Words::new(song, snapshot, now);
            if song.lyrics.lines.is_empty() {
                let text = now.place.bar(song).map_or(String::new(), |bar| format!("Bar {}", bar.number));
                canvas.text(body, Align2::CENTER_CENTER, &text, canvas.bold(160.0), palette.current.to_come);
            }
            let word = self.scroll.show(canvas, body, words, scene.look_ahead.position(), look.type_scale, palette);
            sections::show(canvas, strip, song, now.place).or(word.map(Target::Word))
        });
        scene.routes.extend(target.map(Route::Relocate));

        let (time_s, is_touched) = ui.input(|input| (input.time, !input.events.is_empty() || input.pointer.any_down()));
        // The clock of a window that was opened again starts again.
        let touched_s = self.last_touched_s.filter(|&touched_s| !is_touched && touched_s <= time_s).unwrap_or(time_s);
        self.last_touched_s = Some(touched_s);
        // The buttons are for whoever sits at the screen, so they are never mirrored.
        if time_s - touched_s < AWAKE_S || scene.look_ahead.position().is_some() {
            let row = canvas.cut_bottom(&mut body, controls::HEIGHT_UNITS, 0.0);
            let backing = row.expand2(egui::vec2(0.0, 8.0 * canvas.unit));
            canvas.painter.rect_filled(backing, 0.0, palette.background);
            // A click between two buttons must not reach a word under them.
            ui.interact(backing, ui.make_persistent_id("stage buttons"), egui::Sense::click());
            controls::show(canvas, row, scene);
            show_look(canvas, heading, look, scene);
            set_row.into_iter().for_each(|row| bar::buttons(canvas, row, scene));
        }
    }
}

/// The follower's state and the section on the left, and the count-in in the middle.
fn show_heading(canvas: &Canvas, rect: Rect, song: &Song, scene: &Scene, palette: Palette) {
    let (now, mut left) = (scene.now, rect.with_max_x(rect.left() + 0.36 * rect.width()));
    let (state, colour) = now.status.name_and_colour();
    canvas.painter.circle_filled(canvas.cut_left(&mut left, 20.0, 10.0).center(), 8.0 * canvas.unit, colour);
    let (text, colour) = match now.place.section(song) {
        _ if !now.is_locked() => (state, colour),
        _ if scene.look_ahead.position().is_some() => ("Looking ahead", COOL),
        Some(section) => (song.sections[section].name.as_str(), palette.next),
        None => (song.title.as_str(), palette.next),
    };
    canvas.text(left, Align2::LEFT_CENTER, text, canvas.bold(28.0), colour);
    if let Some(count) = CountIn::of(song, now.place, &scene.snapshot.estimate).filter(|_| now.is_locked()) {
        count.show(canvas, rect, palette.current.now);
    }
}

fn show_look(canvas: &Canvas, heading: Rect, was: Look, scene: &mut Scene) {
    let (mut look, mut row) = (was, heading.shrink2(egui::vec2(0.0, 8.0 * canvas.unit)));
    if was.mirrored {
        row.max.x = row.left() + 290.0 * canvas.unit;
    }
    let mut button = |width, label, is_on| {
        canvas.button(canvas.cut_right(&mut row, width, 4.0), label, Emphasis::selected_if(is_on))
    };
    scene.routes.extend(button(52.0, "Exit", false).then_some(Route::To(PageId::Live)));
    look.mirrored ^= button(64.0, "Mirror", was.mirrored);
    look.high_contrast ^= button(82.0, "Contrast", was.high_contrast);
    if button(38.0, "A+", false) {
        look.type_scale = TYPE_SCALES.into_iter().find(|&scale| scale > was.type_scale).unwrap_or(was.type_scale);
    }
    if button(38.0, "A−", false) {
        look.type_scale = TYPE_SCALES.into_iter().rfind(|&scale| scale < was.type_scale).unwrap_or(was.type_scale);
    }
    if look != was {
        scene.shared.change_rig(|rig| rig.look = look);
    }
}
