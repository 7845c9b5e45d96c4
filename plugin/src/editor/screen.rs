//! The whole editor: what goes where, and what a click sets off.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use egui::{Align2, Context, CursorIcon, Rect, Sense, Ui, ViewportCommand, vec2};
use nice_plug::prelude::ParamSetter;
use souffleur_follow::GateState;
use souffleur_song::Song;

use super::browser::{Browser, Choice, Purpose};
use super::errands::{Errands, Pending};
use super::fonts::Fonts;
use super::gauges::{Gauges, Status};
use super::sheet::{self, Sheet};
use super::song::SongPanel;
use super::theme::*;
use super::{MAX_SIZE, MIN_SIZE, lyrics, roll, sections, settings};
use crate::params::Inputs;
use crate::place::{LONGEST_CARRY_S, Place};
use crate::prepare::{self, Change};
use crate::shared::{Command, Shared, Snapshot};

/// Smooth enough for the roll; and while nothing moves, quick enough for the level meter.
const MOVING_REPAINT: Duration = Duration::from_millis(16);
const RESTING_REPAINT: Duration = Duration::from_millis(50);
/// Without news from the worker for this long, the host has stopped sending audio.
const NO_AUDIO_S: f64 = 1.0;

pub(super) struct Screen {
    shared: Arc<Shared>,
    pub(super) errands: Errands,
    pub(super) browser: Browser,
    pub(super) sheet: Sheet,
    song_panel: SongPanel,
    /// The browser lies over any other view.
    browsing: Option<Purpose>,
    settings_open: bool,
    /// True if the song was read.
    opening: Pending<bool>,
    fonts: Fonts,
    gauges: Gauges,
    place: Place,
}

impl Screen {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self {
            errands: Errands::new(shared.clone()),
            shared,
            browser: Browser::default(),
            sheet: Sheet::default(),
            song_panel: SongPanel::default(),
            browsing: None,
            settings_open: false,
            opening: Pending::default(),
            fonts: Fonts::default(),
            gauges: Gauges::default(),
            place: Place::default(),
        }
    }

    /// Call once for each new window.
    pub(super) fn attach(&mut self, context: &Context) {
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| style.spacing.scroll = egui::style::ScrollStyle::solid());
        self.fonts.install(context);
        // What was heard while the window was closed is not news.
        self.shared.take_peak();
    }

    pub(super) fn show(&mut self, ui: &mut Ui, inputs: &Inputs, setter: &ParamSetter) {
        ui.ctx().request_repaint_after(RESTING_REPAINT);
        let shared = self.shared.clone();
        if shared.guard("The editor", || self.draw(ui, inputs, setter)).is_none() {
            self.close_views();
            self.settings_open = false;
        }
    }

    fn draw(&mut self, ui: &mut Ui, inputs: &Inputs, setter: &ParamSetter) {
        self.collect_errands();
        let snapshot = self.shared.snapshot.lock().clone();
        self.fonts.cover(snapshot.song.as_ref(), ui.ctx(), &mut self.errands);
        let window = ui.max_rect();
        let unit = Canvas::unit_for(window);
        let canvas = Canvas::new(ui, unit);
        canvas.painter.rect_filled(window, 0.0, BACKGROUND);
        resize_grip(&canvas, window);

        let mut body = window.shrink(16.0 * unit);
        self.header(&canvas, canvas.cut_top(&mut body, 36.0, 12.0), &snapshot, inputs, setter);
        self.notice(&canvas, &mut body);
        if let Some(purpose) = self.browsing {
            match self.browser.show(ui, unit, body, purpose, &mut self.errands) {
                Some(Choice::File(path)) if purpose == Purpose::Lyrics => {
                    self.song_panel.change(&mut self.errands, Change::LyricsFile(Some(path)));
                }
                Some(Choice::File(path)) if !self.opening.is_waiting() => {
                    self.opening = self.errands.run(move |shared| prepare::open(shared, &path));
                }
                Some(Choice::Folder(folder)) => self.song_panel.save(&mut self.errands, folder),
                Some(Choice::Cancel) => self.browsing = None,
                Some(Choice::File(_)) | None => {}
            }
        } else if self.song_panel.is_open {
            self.shared.document.lock().guesses_seen = true;
            if let Some(purpose) = self.song_panel.show(ui, unit, body, &mut self.errands) {
                self.browse(purpose);
            }
        } else if self.sheet.is_open {
            self.sheet.show(ui, unit, body, &snapshot, &mut self.errands);
        } else {
            self.stage(&canvas, body, &snapshot, inputs, setter);
        }
    }

    fn collect_errands(&mut self) {
        self.sheet.collect(&self.shared, &mut self.errands);
        let is_done = self.song_panel.collect(&self.shared) && self.song_panel.is_open;
        if self.opening.collect() == Some(true) || is_done {
            self.browsing = None;
        }
    }

    fn close_views(&mut self) {
        (self.browsing, self.sheet.is_open, self.song_panel.is_open) = (None, false, false);
    }

    fn browse(&mut self, purpose: Purpose) {
        self.browsing = Some(purpose);
        self.browser.refresh(&mut self.errands);
    }

    fn header(&mut self, canvas: &Canvas, mut rect: Rect, snapshot: &Snapshot, inputs: &Inputs, setter: &ParamSetter) {
        let song = snapshot.song.as_deref();
        let mut button = |width, label, selected| {
            canvas.button(canvas.cut_right(&mut rect, width, 8.0), label, Emphasis::selected_if(selected))
        };
        let (opening, in_lyrics, in_song) =
            (self.browsing == Some(Purpose::Open), self.sheet.is_open, self.song_panel.is_open);
        if button(108.0, "Open song", opening) {
            self.close_views();
            if !opening {
                self.browse(Purpose::Open);
            }
        }
        let settings_shown = self.settings_open && !(opening || in_lyrics || in_song);
        if button(92.0, "Settings", settings_shown) {
            self.close_views();
            self.settings_open = !settings_shown;
        }
        if button(76.0, "Lyrics", in_lyrics) {
            self.close_views();
            self.sheet.is_open = !in_lyrics;
        }
        if song.is_some() && button(68.0, "Song", in_song) {
            self.close_views();
            self.song_panel.is_open = !in_song;
        }
        if button(84.0, "Restart", false) {
            self.shared.send(Command::Restart);
        }
        let following = inputs.follow.value();
        if button(104.0, if following { "Follow on" } else { "Follow off" }, following) {
            settings::set(setter, &inputs.follow, !following);
        }

        let lamp = canvas.cut_left(&mut rect, 22.0, 10.0);
        canvas.painter.circle_stroke(lamp.center(), 10.0 * canvas.unit, (1.5 * canvas.unit, LIMELIGHT));
        canvas.painter.circle_filled(lamp.center(), 5.0 * canvas.unit, LIMELIGHT);
        let name = canvas.text(rect, Align2::LEFT_CENTER, "Souffleur", canvas.bold(18.0), TEXT);
        let title = if self.opening.is_waiting() { "Opening…" } else { song.map_or("", |song| &song.title) };
        let rest = rect.with_min_x(name.right() + 16.0 * canvas.unit);
        canvas.text(rest, Align2::LEFT_CENTER, title, canvas.regular(18.0), MUTED);
    }

    /// Takes its room from the top of `body`.
    fn notice(&self, canvas: &Canvas, body: &mut Rect) {
        if self.shared.audio_fault.swap(false, Relaxed) {
            self.shared.notify("The listener hit a fault and was reset. The audio was not touched.");
        }
        let Some(message) = self.shared.notice.lock().clone() else { return };
        let width = body.width() - 130.0 * canvas.unit;
        let text = canvas.wrap(&message, canvas.regular(15.0), TEXT, width, 4);
        let banner = canvas.cut_top(body, text.size().y / canvas.unit + 26.0, 8.0);
        canvas.fill(banner, BACKGROUND.lerp_to_gamma(ALARM, 0.28));
        canvas.painter.galley(banner.min + vec2(14.0, 13.0) * canvas.unit, text, TEXT);
        let button = Align2::RIGHT_CENTER
            .align_size_within_rect(vec2(88.0, 30.0) * canvas.unit, banner.shrink(7.0 * canvas.unit));
        if canvas.button(button, "Dismiss", Emphasis::Plain) {
            *self.shared.notice.lock() = None;
        }
    }

    fn stage(&mut self, canvas: &Canvas, mut body: Rect, snapshot: &Snapshot, inputs: &Inputs, setter: &ParamSetter) {
        let age_s = snapshot.taken.map_or(0.0, |taken| taken.elapsed().as_secs_f64());
        let status = match snapshot.song {
            None => Status::NoSong,
            Some(_) if !inputs.follow.value() => Status::Off,
            Some(_) if self.shared.stalled.load(Relaxed) => Status::Stalled,
            Some(_) if age_s > NO_AUDIO_S => Status::NoAudio,
            Some(_) => Status::Gate(snapshot.estimate.state),
        };
        let live = matches!(status, Status::Gate(_));
        if live && (snapshot.estimate.quarters_per_s > 0.0 || snapshot.estimate.pitch_hz.is_some()) {
            canvas.ui.ctx().request_repaint_after(MOVING_REPAINT);
        }
        let song = snapshot.song.as_deref();
        let ahead_s = if live { age_s.min(LONGEST_CARRY_S) } else { 0.0 };
        self.place = song.map_or_else(Place::default, |song| self.place.moved_to(song, &snapshot.estimate, ahead_s));
        if let Some(song) = song.filter(|_| live) {
            self.place = self.place.cueing(song, &snapshot.estimate, ahead_s, inputs.line_lead_s());
        }
        let (place, locked) = (self.place, status == Status::Gate(GateState::Locked));

        let mut target = None;
        if let Some(song) = song {
            target = sections::show(canvas, canvas.cut_bottom(&mut body, 34.0, 8.0), song, place);
        }
        let has_words = song.is_some_and(|song| !song.lyrics.lines.is_empty());
        if self.settings_open {
            settings::show(canvas, canvas.cut_bottom(&mut body, 124.0, 8.0), inputs, setter);
        } else if let Some(song) = song.filter(|song| !song.notes.is_empty()) {
            // The words come first: the roll gives way when they are short of room.
            let height = body.height() / canvas.unit;
            let roll_height = if has_words { (height - 330.0).clamp(64.0, 124.0) } else { 0.42 * height };
            let rect = canvas.cut_bottom(&mut body, roll_height, 8.0);
            target = target.or(roll::show(canvas, rect, song, place, snapshot));
        }
        self.gauges.hear(self.shared.take_peak(), canvas.ui.input(|input| input.stable_dt));
        let gauges = canvas.cut_bottom(&mut body, 96.0, 8.0);
        self.gauges.show(canvas, gauges, snapshot, place, status, inputs.threshold.value());
        self.hints(canvas, &mut body, snapshot);
        match song {
            Some(song) if has_words => {
                target = target.or(lyrics::show(canvas, body, song, &snapshot.pronunciations, place, locked))
            }
            Some(song) => bar_in_large(canvas, body, song, place, locked),
            None => self.welcome(canvas, body),
        }
        if let Some(target) = target.filter(|_| !is_repeat_click(canvas.ui)) {
            self.shared.send(Command::Relocate(target));
        }
    }

    /// What deserves a look before the performance. Takes its room from the bottom of `body`.
    fn hints(&mut self, canvas: &Canvas, body: &mut Rect, snapshot: &Snapshot) {
        if let Some(message) = self.fonts.missing_message() {
            canvas.text(canvas.cut_bottom(body, 18.0, 0.0), Align2::CENTER_CENTER, &message, canvas.bold(13.0), ALARM);
        }
        let unseen = snapshot.song.as_ref().filter(|_| !self.shared.document.lock().guesses_seen);
        let guesses = unseen.map_or(0, |song| song.guesses.len());
        let warning = sheet::unpronounceable_warning(&snapshot.pronunciations);
        let row = canvas.cut_bottom(body, if guesses > 0 || warning.is_some() { 18.0 } else { 0.0 }, 0.0);
        let hint = |align, text: &str, colour| {
            canvas.clickable(canvas.text(row, align, text, canvas.bold(13.0), colour), text, 0).clicked()
        };
        if guesses > 0 {
            let text = format!("{guesses} {} to check", if guesses == 1 { "guess" } else { "guesses" });
            self.song_panel.is_open |= hint(Align2::LEFT_CENTER, &text, COOL);
        }
        if warning.is_some_and(|warning| hint(Align2::RIGHT_CENTER, &warning, ALARM)) {
            self.sheet.open_pronunciation();
        }
    }

    fn welcome(&mut self, canvas: &Canvas, rect: Rect) {
        let mut column = Rect::from_center_size(rect.center(), vec2(rect.width(), 170.0 * canvas.unit));
        let mut row = |height, gap, text, font, colour| {
            canvas.text(canvas.cut_top(&mut column, height, gap), Align2::CENTER_CENTER, text, font, colour)
        };
        row(52.0, 8.0, "Paste the lyrics, then sing", canvas.bold(42.0), TEXT);
        row(
            24.0,
            0.0,
            "Or choose a score, a chord sheet or a lyrics file. Souffleur listens to this track",
            canvas.regular(17.0),
            MUTED,
        );
        row(24.0, 18.0, "and follows you through the words and the bars.", canvas.regular(17.0), MUTED);
        let mut buttons = Rect::from_center_size(column.center(), vec2(372.0, 44.0) * canvas.unit);
        if canvas.button(canvas.cut_left(&mut buttons, 180.0, 12.0), "Paste lyrics", Emphasis::Primary) {
            self.sheet.paste(&mut self.errands, true);
        }
        if canvas.button(buttons, "Choose a file", Emphasis::Plain) {
            self.browse(Purpose::Open);
        }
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

/// For hosts whose own frame cannot be dragged.
fn resize_grip(canvas: &Canvas, window: Rect) {
    let (ui, side) = (canvas.ui, 16.0 * canvas.unit);
    let grip = Rect::from_min_max(window.max - vec2(side, side), window.max);
    let response = ui.interact(grip, ui.make_persistent_id("grip"), Sense::drag());
    for reach in [0.5 * side, 0.8 * side] {
        canvas.painter.line_segment([grip.max - vec2(reach, 3.0), grip.max - vec2(3.0, reach)], (1.2, FAINT));
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let size = (pointer - window.min + vec2(side, side) / 2.0).clamp(MIN_SIZE, MAX_SIZE);
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    response.on_hover_cursor(CursorIcon::ResizeNwSe);
}
