//! The main view: the words, the follower's readings, the score and the controls. The settings open inside it.

use egui::{Align2, Rect, Ui, vec2};
use souffleur_follow::Place;
use souffleur_song::Song;

use super::browser::Purpose;
use super::cue_marks::CueMarks;
use super::gauges::Gauges;
use super::pages::{Page, PageId, Route, Scene};
use super::set_list::bar;
use super::theme::*;
use super::typeset::Words;
use super::{controls, lyrics, roll, sections, settings, sheet, takes};

const LEARN_UNITS: f32 = 132.0;

#[derive(Default)]
pub(super) struct LiveView {
    gauges: Gauges,
    cues: CueMarks,
}

impl Page for LiveView {
    fn show(&mut self, ui: &mut Ui, mut body: Rect, scene: &mut Scene) {
        let canvas = &Canvas::new(ui, scene.unit);
        let (snapshot, now) = (scene.snapshot, scene.now);
        let (song, place) = (snapshot.song.as_deref(), now.place);
        now.keep_moving(ui, snapshot);
        self.cues.update(scene.shared);

        let spare = controls::show(canvas, canvas.cut_bottom(&mut body, controls::HEIGHT_UNITS, 8.0), scene);
        if song.is_some() && spare.width() >= LEARN_UNITS * canvas.unit {
            let place = spare.with_max_x(spare.left() + LEARN_UNITS * canvas.unit);
            if canvas.button_if(takes::can_learn(scene), place, takes::LEARN, Emphasis::Plain) {
                scene.shared.learn_take();
            }
        }
        if !scene.set.entries.is_empty() {
            let row = canvas.cut_top(&mut body, bar::HEIGHT_UNITS, 4.0);
            canvas.fill(row, PANEL);
            bar::songs(canvas, bar::between_buttons(canvas, row), scene, 15.0, TEXT);
            bar::buttons(canvas, row, scene);
        }
        let mut target = None;
        if let Some(song) = song {
            let strip = canvas.cut_bottom(&mut body, 32.0, 8.0);
            target = sections::show(canvas, strip, song, place);
            self.cues.show_on_strip(canvas, strip, song);
        }
        let has_words = song.is_some_and(|song| !song.lyrics.lines.is_empty());
        if scene.page == PageId::Settings {
            settings::show(canvas, canvas.cut_bottom(&mut body, 156.0, 8.0), scene.inputs, scene.setter);
        } else if let Some(song) = song.filter(|song| !song.notes.is_empty()) {
            // The words come first: the roll gives way when they are short of room.
            let height = body.height() / canvas.unit;
            let roll_height = if has_words { (height - 370.0).clamp(64.0, 124.0) } else { 0.42 * height };
            let rect = canvas.cut_bottom(&mut body, roll_height, 8.0);
            let looked_at = scene.look_ahead.quarter(song);
            target = target.or(roll::show(canvas, rect, song, place, looked_at, snapshot, &self.cues));
        }
        self.gauges.hear(scene.shared.take_peak(), ui.input(|input| input.stable_dt));
        let gauges = canvas.cut_bottom(&mut body, 96.0, 8.0);
        self.gauges.show(canvas, gauges, snapshot, place, now.status, scene.inputs.threshold.value());
        hints(canvas, &mut body, self.cues.lost(), scene);

        let Some(song) = song else { return welcome(canvas, body, scene) };
        scene.look_ahead.scroll(canvas, body, song, place, 70.0 * canvas.unit);
        if has_words {
            let words = Words::new(song, snapshot, now);
            target = target.or(lyrics::show(canvas, body, words, scene.look_ahead.index(), &self.cues));
        } else {
            bar_in_large(canvas, body, song, place, now.is_locked());
        }
        scene.routes.extend(target.map(Route::Relocate));
    }
}

/// What deserves a look before the performance. Takes its room from the bottom of `body`.
fn hints(canvas: &Canvas, body: &mut Rect, lost_cues: usize, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    if let Some(message) = &scene.font_warning {
        let text = canvas.wrap(message, canvas.bold(13.0), ALARM, body.width(), 2);
        let row = canvas.cut_bottom(body, text.size().y / canvas.unit + 2.0, 0.0);
        canvas.painter.galley(row.center() - text.size() / 2.0, text, ALARM);
    }
    let unseen = snapshot.song.as_ref().filter(|_| !scene.shared.document.lock().guesses_seen);
    let guesses = unseen.map_or(0, |song| song.guesses.len());
    let warning = sheet::unpronounceable_warning(&snapshot.pronunciations);
    let row = canvas.cut_bottom(body, if guesses + lost_cues > 0 || warning.is_some() { 18.0 } else { 0.0 }, 0.0);
    let hint = |align, text: &str, colour| {
        canvas.clickable(canvas.text(row, align, text, canvas.bold(13.0), colour), text, 0).clicked()
    };
    if guesses > 0 {
        let text = format!("{guesses} {} to check", if guesses == 1 { "guess" } else { "guesses" });
        scene.routes.extend(hint(Align2::LEFT_CENTER, &text, COOL).then_some(Route::To(PageId::Song)));
    }
    if lost_cues > 0 {
        let text = format!(
            "{lost_cues} {}",
            if lost_cues == 1 { "cue has lost its place" } else { "cues have lost their places" }
        );
        scene.routes.extend(hint(Align2::CENTER_CENTER, &text, ALARM).then_some(Route::Cues));
    }
    if warning.is_some_and(|warning| hint(Align2::RIGHT_CENTER, &warning, ALARM)) {
        scene.go(Route::Pronunciation);
    }
}

fn welcome(canvas: &Canvas, rect: Rect, scene: &mut Scene) {
    let mut column =
        Rect::from_center_size(rect.center() + vec2(0.0, 12.0 * canvas.unit), vec2(rect.width(), 170.0 * canvas.unit));
    let mut row = |height, gap, text, font, colour| {
        canvas.text(canvas.cut_top(&mut column, height, gap), Align2::CENTER_CENTER, text, font, colour)
    };
    row(52.0, 8.0, "Paste the lyrics, then sing", canvas.bold(42.0), TEXT);
    row(
        24.0,
        0.0,
        "Or choose a score, a chord sheet, lyrics or a recording. Souffleur listens to this track",
        canvas.regular(17.0),
        MUTED,
    );
    row(24.0, 18.0, "and follows you through the words and the bars.", canvas.regular(17.0), MUTED);
    let mut buttons = Rect::from_center_size(column.center(), vec2(372.0, 44.0) * canvas.unit);
    if canvas.button(canvas.cut_left(&mut buttons, 180.0, 12.0), "Paste lyrics", Emphasis::Primary) {
        scene.go(Route::PasteLyrics);
    }
    if canvas.button(buttons, "Choose a file", Emphasis::Plain) {
        scene.go(Route::Browse(Purpose::Open));
    }
}

/// In place of the words, for a song that has none.
fn bar_in_large(canvas: &Canvas, mut rect: Rect, song: &Song, place: Place, locked: bool) {
    if let Some(section) = place.section(song) {
        let name = &song.sections[section].name;
        canvas.text(canvas.cut_top(&mut rect, 44.0, 0.0), Align2::CENTER_BOTTOM, name, canvas.bold(28.0), MUTED);
    }
    let Some(bar) = place.bar(song) else { return };
    let font = canvas.bold((0.7 * rect.height() / canvas.unit).min(120.0));
    canvas.text(rect, Align2::CENTER_CENTER, &format!("Bar {}", bar.number), font, if locked { TEXT } else { MUTED });
}
