//! The lyrics, as a card for each phrase.

use std::sync::Arc;

use egui::{Align2, Color32, CursorIcon, Galley, Pos2, Rect, Sense, StrokeKind, Ui, Vec2, pos2, vec2};
use souffleur_chorus::Project;

use super::desk::{Carried, Desk};
use super::{Wanted, icon, stage};
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets::{self, minutes_and_seconds};

const PADDING_UNITS: f32 = 9.0;
const HEAD_UNITS: f32 = 20.0;
const GAP_UNITS: f32 = 6.0;
/// What is dragged this near to the top or the bottom scrolls the lyrics.
const EDGE_UNITS: f32 = 24.0;
const SCROLL_UNITS_PER_S: f32 = 420.0;

/// Each word of a phrase, with its place from the top left corner.
type Words = Vec<(usize, Rect, Arc<Galley>)>;

impl Desk {
    pub(super) fn show_phrases(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let (unit, canvas) = (scene.unit, Canvas::new(ui, scene.unit));
        if self.work.project().lyrics().lyrics.words.is_empty() {
            if canvas.button(canvas.cut_bottom(&mut rect, 28.0, 6.0), "Choose lyrics", Emphasis::Plain) {
                scene.ask_for(Wanted::Lyrics);
            }
            self.wordless_tools(&canvas, canvas.cut_top(&mut rect, 28.0, 8.0));
            canvas.paragraph(&mut rect, "Without lyrics, a phrase is split at the playhead.", MUTED);
        } else {
            self.phrase_tools(&canvas, canvas.cut_top(&mut rect, 28.0, 8.0));
        }
        let (sung, is_pointed_at) = (self.sung_word(scene), ui.rect_contains_pointer(rect));
        let (scroll, mut area) = widgets::scrolling(ui, unit, rect, "phrases");
        scroll.show(&mut area, |ui| {
            // A drop can only add to a phrase, so their number holds through the loop.
            for phrase in 0..self.work.project().phrases().len() {
                let width = ui.available_width() - 2.0 * PADDING_UNITS * unit;
                let words = lay_out(&Canvas::new(ui, unit), self.work.project(), phrase, width);
                let text_height = words.last().map_or(0.0, |(_, place, _)| place.bottom());
                let height = text_height + (HEAD_UNITS + 2.0 * PADDING_UNITS + GAP_UNITS) * unit;
                let (slot, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
                let card = slot.with_max_y(slot.bottom() - GAP_UNITS * unit);
                if let Some((_, place, _)) = words.iter().find(|(word, ..)| Some(*word) == sung && !is_pointed_at) {
                    ui.scroll_to_rect(place.translate(card.min.to_vec2()).expand2(vec2(0.0, 50.0 * unit)), None);
                }
                if ui.is_rect_visible(card) {
                    self.card(&Canvas::new(ui, unit), card, (phrase, words), sung, scene);
                }
            }
            if let Some(pointer) = ui.ctx().pointer_latest_pos().filter(|_| self.carried.is_some())
                && rect.x_range().contains(pointer.x)
            {
                let inner = rect.y_range().shrink(EDGE_UNITS * unit);
                let push = ((inner.clamp(pointer.y) - pointer.y) / (EDGE_UNITS * unit)).clamp(-2.0, 2.0);
                let step = push * SCROLL_UNITS_PER_S * unit * ui.input(|input| input.stable_dt.min(0.1));
                ui.scroll_with_delta_animation(vec2(0.0, step), egui::style::ScrollAnimation::none());
            }
        });
    }

    fn phrase_tools(&mut self, canvas: &Canvas, rect: Rect) {
        let (project, word, phrase) = (self.work.project(), self.word, self.phrase());
        let (words, lines) = (project.words_of_phrase(phrase), &project.lyrics().lyrics.lines);
        let starts = lines.iter().map(|line| line.words.start);
        let starts: Vec<_> = starts.filter(|start| (words.start + 1..words.end).contains(start)).collect();
        let [here, all, join] =
            tools(canvas, rect, "Split lines", [word > words.start, !starts.is_empty(), phrase > 0]);
        if here {
            self.work.edit(|project| project.split(word));
        } else if all {
            self.work.edit(|project| starts.into_iter().for_each(|start| project.split(start)));
        } else if join {
            self.work.edit(|project| project.join(phrase));
        }
    }

    fn wordless_tools(&mut self, canvas: &Canvas, rect: Rect) {
        let (prepared, phrase, now_s) = (self.work.prepared.clone(), self.phrase(), self.transport.position_s);
        let sung_s = prepared.as_ref().map_or(&[][..], |prepared| prepared.consensus().phrases());
        let [here, all, join] = tools(canvas, rect, "At pauses", [now_s > 0.0, sung_s.len() > 1, phrase > 0]);
        if here {
            self.work.edit(|project| project.split_at(now_s));
        } else if all {
            let pauses_s = sung_s.windows(2).map(|pair| pair[0].end.midpoint(pair[1].start));
            self.work.edit(|project| pauses_s.for_each(|time_s| project.split_at(time_s)));
        } else if join {
            self.work.edit(|project| project.join(phrase));
            self.choose_phrase(phrase - 1);
        }
    }

    fn card(
        &mut self,
        canvas: &Canvas,
        card: Rect,
        (phrase, words): (usize, Words),
        sung: Option<usize>,
        scene: &Scene,
    ) {
        let (ui, unit) = (canvas.ui, canvas.unit);
        let response = ui.interact(card, ui.make_persistent_id(("phrase", phrase)), Sense::click_and_drag());
        let is_within = |pointer: Pos2| card.intersect(ui.clip_rect()).contains(pointer);
        let pointer = ui.ctx().pointer_latest_pos().filter(|&pointer| is_within(pointer));
        let is_target = pointer.is_some() && self.carried.is_some_and(|carried| carried != Carried::Phrase(phrase));
        let is_chosen = phrase == self.phrase();
        canvas.fill(card, if is_chosen { RAISED } else { PANEL.lerp_to_gamma(RAISED, 0.4) });
        if is_target || is_chosen {
            let stroke = if is_target { (2.0 * unit, LIMELIGHT) } else { (unit, DIMMED) };
            canvas.painter.rect_stroke(card, 7.0 * unit, stroke, StrokeKind::Inside);
        }
        let mut inside = card.shrink(PADDING_UNITS * unit);
        self.card_head(canvas, canvas.cut_top(&mut inside, HEAD_UNITS - 4.0, 4.0), phrase, is_chosen);

        let (first, mut pointed_at) = (self.work.project().words_of_phrase(phrase).start, None);
        for (word, place, galley) in words {
            let place = place.translate(inside.min.to_vec2());
            let reach = place.expand2(vec2(2.5 * unit, unit));
            if self.carried.is_none() && response.hovered() && pointer.is_some_and(|pointer| reach.contains(pointer)) {
                pointed_at = Some(word);
                canvas.painter.rect_filled(reach, 4.0 * unit, HOVERED);
            }
            if word == self.word && word != first {
                let top = place.top();
                canvas.painter.vline(reach.left(), top..=top + 20.0 * unit, (2.0 * unit, LIMELIGHT));
            }
            let resting = if is_chosen { TEXT } else { MUTED.lerp_to_gamma(TEXT, 0.35) };
            canvas.painter.galley(place.min, galley, if Some(word) == sung { LIMELIGHT } else { resting });
        }

        if response.clicked() {
            self.choose_phrase(phrase);
            self.word = pointed_at.unwrap_or(first);
            self.go_to_word(scene, pointed_at.is_some());
        } else if response.drag_started() {
            self.carried = Some(Carried::Phrase(phrase));
        }
        response.on_hover_cursor(if pointed_at.is_some() { CursorIcon::PointingHand } else { CursorIcon::Grab });
        match self.dropped(ui).filter(|&(_, pointer)| is_within(pointer)) {
            Some((Carried::Phrase(from), _)) if from != phrase => {
                self.work.edit(|project| project.copy_line_up(from, phrase));
            }
            Some((Carried::Singer { take, .. }, _)) => self.work.edit(|project| stage::add(project, phrase, take)),
            _ => return,
        }
        self.choose_phrase(phrase);
        self.carried = None;
    }

    /// Its number and time, and a dot for each singer from left to right.
    fn card_head(&self, canvas: &Canvas, mut rect: Rect, phrase: usize, is_chosen: bool) {
        let (project, unit) = (self.work.project(), canvas.unit);
        let ink = if is_chosen { LIMELIGHT } else { MUTED };
        let number = canvas.text(rect, Align2::LEFT_CENTER, &format!("PHRASE {}", phrase + 1), canvas.bold(11.5), ink);
        rect.min.x = number.right() + 8.0 * unit;
        let first = project.words_of_phrase(phrase).start;
        if let Some(start_s) = self.start_s(phrase, first) {
            let time = minutes_and_seconds(start_s);
            rect.min.x = canvas.text(rect, Align2::LEFT_CENTER, &time, canvas.regular(11.5), MUTED).right();
        }
        let mut singers = project.phrases()[phrase].singers.clone();
        if singers.is_empty() {
            canvas.text(rect, Align2::RIGHT_CENTER, "nobody", canvas.regular(11.5), FAINT);
        }
        singers.sort_by(|a, b| b.pan.total_cmp(&a.pan));
        let step = ((rect.width() - 20.0 * unit) / singers.len() as f32).min(13.0 * unit);
        for (index, placement) in singers.iter().enumerate() {
            let centre = pos2(rect.right() - 5.0 * unit - step * index as f32, rect.center().y);
            canvas.painter.circle_filled(centre, 5.0 * unit, icon::colour(&self.work, placement.take));
        }
    }
}

/// Which was clicked: to split here, to split at `all` places, or to join.
fn tools(canvas: &Canvas, mut rect: Rect, all: &str, is_possible: [bool; 3]) -> [bool; 3] {
    let labels = ["Split here", all, "Join ↑"];
    let widths = labels.map(|label| canvas.label_units(label));
    let padding = (rect.width() / canvas.unit - 8.0 - widths.iter().sum::<f32>()) / 3.0;
    [0, 1, 2].map(|index| {
        let width = widths[index] + padding;
        canvas.button_if(is_possible[index], canvas.cut_left(&mut rect, width, 4.0), labels[index], Emphasis::Plain)
    })
}

/// A word that is wider than the card, as a line without spaces is, wraps within itself.
fn lay_out(canvas: &Canvas, project: &Project, phrase: usize, width: f32) -> Words {
    let (lyrics, font) = (&project.lyrics().lyrics, canvas.regular(16.0));
    let (mut pen, mut bottom, mut line) = (Pos2::ZERO, 0.0, None);
    let place = |word: usize| {
        let galley = canvas.wrap(&lyrics.words[word].text, font.clone(), Color32::PLACEHOLDER, width, 40);
        let is_new_line = std::mem::replace(&mut line, lyrics.line_of_word(word)) != line;
        if pen.x > 0.0 && (is_new_line || pen.x + galley.size().x > width) {
            pen = pos2(0.0, bottom + if is_new_line { 5.0 * canvas.unit } else { 0.0 });
        }
        let place = Rect::from_min_size(pen, galley.size());
        // Japanese is cut where it has no spaces, and should not seem to have any.
        let is_japanese = lyrics.words[word].text.ends_with(|last| ('\u{3000}'..='\u{9FFF}').contains(&last));
        let gap = canvas.unit * if is_japanese { 1.0 } else { 5.0 };
        pen += Vec2::X * if galley.rows.len() > 1 { width } else { place.width() + gap };
        bottom = place.bottom().max(bottom);
        (word, place, galley)
    };
    project.words_of_phrase(phrase).map(place).collect()
}
