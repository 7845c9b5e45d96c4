//! The list of singers, with its order and its filters.

use std::collections::BTreeSet;

use egui::{Align2, CursorIcon, Rect, Sense, Shape, Ui, pos2, vec2};
use souffleur_chorus::{Order, Search, find_singers};

use super::desk::{Carried, Desk, Tab};
use super::icon;
use super::work::Work;
use super::{Wanted, stage};
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets::{self, counted, signed};

const ROW_UNITS: f32 = 38.0;
const OPTION_UNITS: f32 = 32.0;
const SHADES: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Menu {
    Order,
    Key,
}

#[derive(Default)]
pub(super) struct SingerList {
    search: Search,
    /// Lies in place of the rows.
    menu: Option<Menu>,
    found: Vec<usize>,
    /// The revision of the work that `found` is for.
    found_for: Option<u64>,
}

impl SingerList {
    pub(super) fn renumber(&mut self, moved: impl Fn(usize) -> Option<usize>) {
        self.search.order = match self.search.order {
            Order::Voice(take) => moved(take).map_or(Order::Given, Order::Voice),
            Order::Style(take) => moved(take).map_or(Order::Given, Order::Style),
            other => other,
        };
    }

    fn find(&mut self, work: &Work) {
        if self.found_for.replace(work.revision) == Some(work.revision) {
            return;
        }
        if matches!(self.search.order, Order::Column(column) if column >= work.figures.columns().len()) {
            self.search.order = Order::Given;
        }
        self.found = match &work.prepared {
            Some(prepared) => find_singers(work.project(), prepared, &work.figures, &self.search),
            None => (0..work.project().takes().len()).collect(),
        };
    }

    fn change(&mut self, change: impl FnOnce(&mut Search)) {
        change(&mut self.search);
        (self.found_for, self.menu) = (None, None);
    }

    fn key(&self) -> Option<i8> {
        Some(*self.search.semitones.start()).filter(|key| key == self.search.semitones.end())
    }

    fn tools(&mut self, canvas: &Canvas, rect: &mut Rect, work: &Work) {
        let mut row = canvas.cut_top(rect, 28.0, 6.0);
        let arrow = if self.search.reversed { "↑" } else { "↓" };
        if canvas.button(canvas.cut_right(&mut row, 28.0, 4.0), arrow, Emphasis::selected_if(self.search.reversed)) {
            self.change(|search| search.reversed ^= true);
        }
        self.menu_button(canvas, row, Menu::Order, &order_label(self.search.order, work));
        let mut row = canvas.cut_top(rect, 28.0, 6.0);
        self.menu_button(canvas, canvas.cut_left(&mut row, 88.0, 8.0), Menu::Key, &key_option(self.key()));
        self.height_range(canvas, row);
    }

    fn menu_button(&mut self, canvas: &Canvas, mut rect: Rect, menu: Menu, label: &str) {
        let (response, is_open) = (canvas.clickable(rect, "menu", menu as usize), self.menu == Some(menu));
        canvas.fill(rect, if is_open || response.hovered() { HOVERED } else { RAISED });
        let tip = canvas.cut_right(&mut rect, 20.0, 0.0).center();
        let corners = [vec2(-5.0, -2.0), vec2(3.0, -2.0), vec2(-1.0, 3.0)].map(|corner| tip + corner * canvas.unit);
        canvas.painter.add(Shape::convex_polygon(corners.into(), MUTED, egui::Stroke::NONE));
        canvas.cut_left(&mut rect, 9.0, 0.0);
        canvas.text(rect, Align2::LEFT_CENTER, label, canvas.bold(13.0), if is_open { LIMELIGHT } else { TEXT });
        if response.clicked() {
            self.menu = (!is_open).then_some(menu);
        }
    }

    /// Two knobs on the colours of the icons. The nearer one goes to the pointer.
    fn height_range(&mut self, canvas: &Canvas, rect: Rect) {
        let (ui, unit) = (canvas.ui, canvas.unit);
        let track =
            Rect::from_center_size(rect.center() + vec2(0.0, 7.0 * unit), vec2(rect.width() - 12.0 * unit, 0.0));
        let response = ui.interact(rect, ui.make_persistent_id("voice heights"), Sense::click_and_drag());
        let (mut low, mut high) = (self.search.height.start().max(0.0), self.search.height.end().min(1.0));
        if let Some(pointer) = response.interact_pointer_pos() {
            let at = ((pointer.x - track.left()) / track.width()).clamp(0.0, 1.0);
            *(if at < 0.5 * (low + high) { &mut low } else { &mut high }) = at;
            self.change(|search| search.height = low..=high);
        }
        response.on_hover_cursor(CursorIcon::ResizeHorizontal);
        let point = |height: f32| pos2(track.left() + height * track.width(), track.top());
        for shade in 0..SHADES {
            let [from, middle, to] = [0.0, 0.5, 1.0].map(|part| (shade as f32 + part) / SHADES as f32);
            let colour = if (low..=high).contains(&middle) { icon::tint(middle) } else { RAISED };
            let span = Rect::from_min_max(point(from), point(to)).expand2(vec2(0.5, 2.0 * unit));
            canvas.painter.rect_filled(span, 0.0, colour);
        }
        for height in [low, high] {
            canvas.painter.circle(point(height), 5.5 * unit, icon::tint(height), (1.5 * unit, TEXT));
        }
        canvas.text(rect, Align2::LEFT_TOP, "LOW", canvas.bold(10.5), MUTED);
        canvas.text(rect, Align2::RIGHT_TOP, "HIGH", canvas.bold(10.5), MUTED);
    }

    fn show_menu(&mut self, ui: &mut Ui, unit: f32, rect: Rect, work: &Work, chosen: Option<usize>) {
        let with = |change: &dyn Fn(&mut Search)| {
            let mut search = self.search.clone();
            change(&mut search);
            search
        };
        let singers = || (0..work.project().takes().len()).filter_map(|take| Some((take, work.outcome(take)?.ok()?)));
        let options: Vec<_> = if self.menu == Some(Menu::Key) {
            let keys: BTreeSet<_> = singers().map(|(_, singer)| singer.line_up.semitones).collect();
            let range = |key: Option<i8>| key.map_or(Search::default().semitones, |key| key..=key);
            let keys = [None].into_iter().chain(keys.into_iter().map(Some));
            keys.map(|key| (key_option(key), with(&|search| search.semitones = range(key)))).collect()
        } else {
            let model = singers().map(|(take, _)| take).min_by_key(|&take| Some(take) != chosen);
            let alike = model.into_iter().flat_map(|take| [Order::Voice(take), Order::Style(take)]);
            let columns = (0..work.figures.columns().len()).map(Order::Column);
            let orders = [Order::Given, Order::Name, Order::Height].into_iter().chain(alike).chain(columns);
            orders.map(|order| (order_label(order, work), with(&|search| search.order = order))).collect()
        };
        widgets::list(ui, unit, rect, "options", (options.len(), OPTION_UNITS), |canvas, row, index| {
            let (label, search) = &options[index];
            let response = canvas.clickable(row, "option", index);
            canvas.fill(row.shrink2(vec2(0.0, unit)), if response.hovered() { HOVERED } else { RAISED });
            let ink = if *search == self.search { LIMELIGHT } else { TEXT };
            canvas.text(row.shrink2(vec2(9.0 * unit, 0.0)), Align2::LEFT_CENTER, label, canvas.regular(14.0), ink);
            if response.clicked() {
                self.change(|old| *old = search.clone());
            }
        });
    }
}

fn key_option(key: Option<i8>) -> String {
    key.map_or("Any key".into(), |key| format!("Key {}", signed(key)))
}

fn order_label(order: Order, work: &Work) -> String {
    match order {
        Order::Name => "By name".into(),
        Order::Height => "Low to high".into(),
        Order::Voice(take) => format!("Voice like {}", work.project().take_name(take)),
        Order::Style(take) => format!("Style like {}", work.project().take_name(take)),
        Order::Column(column) => format!("By {}", work.figures.columns().get(column).map_or("", String::as_str)),
        _ => "As added".into(),
    }
}

impl Desk {
    pub(super) fn show_singers(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let (unit, canvas) = (scene.unit, Canvas::new(ui, scene.unit));
        if self.work.project().takes().is_empty() {
            if canvas.button(canvas.cut_bottom(&mut rect, 34.0, 0.0), "Add takes", Emphasis::Primary) {
                scene.ask_for(Wanted::Takes);
            }
            return canvas.placeholder(rect, "No singers", "Each take is one singer.");
        }
        self.list.tools(&canvas, &mut rect, &self.work);
        self.list.find(&self.work);
        if self.list.menu.is_some() {
            return self.list.show_menu(ui, unit, rect, &self.work, self.singer);
        }
        self.singers_foot(&canvas, canvas.cut_bottom(&mut rect, 28.0, 6.0));
        let rows: Vec<_> = self.list.found.iter().copied().chain(self.work.left_out()).collect();
        // Another order is another list, and is shown from its top.
        let name = format!("{} {}", order_label(self.list.search.order, &self.work), self.list.search.reversed);
        widgets::list(ui, unit, rect, &name, (rows.len(), ROW_UNITS), |canvas, row, index| {
            self.singer_row(canvas, row, rows[index]);
        });
    }

    fn singers_foot(&mut self, canvas: &Canvas, mut rect: Rect) {
        let (found, phrase) = (&self.list.found, self.phrase());
        if self.tab == Tab::Arrange
            && canvas.button_if(!found.is_empty(), canvas.cut_right(&mut rect, 72.0, 6.0), "Add all", Emphasis::Plain)
        {
            self.work.edit(|project| stage::add_all(project, phrase, found));
        }
        let all = self.work.project().takes().len() - self.work.left_out().count();
        let some = if found.len() == all { String::new() } else { format!("{} of ", found.len()) };
        canvas.text(rect, Align2::LEFT_CENTER, &(some + &counted(all, "singer")), canvas.regular(13.0), MUTED);
    }

    fn singer_row(&mut self, canvas: &Canvas, mut rect: Rect, take: usize) {
        let (ui, unit, is_chosen) = (canvas.ui, canvas.unit, self.singer == Some(take));
        let is_left_out = matches!(self.work.outcome(take), Some(Err(_)));
        let is_draggable = self.tab == Tab::Arrange && !is_left_out;
        let sense = if is_draggable { Sense::click_and_drag() } else { Sense::click() };
        let response = ui.interact(rect, ui.make_persistent_id(("singer", take)), sense);
        if is_chosen || response.hovered() {
            canvas.fill(rect.shrink2(vec2(0.0, unit)), if is_chosen { RAISED } else { RAISED.gamma_multiply(0.5) });
        }
        if response.clicked() && is_left_out {
            self.tab = Tab::Sources;
        } else if response.clicked() || response.drag_started() {
            self.singer = Some(take);
            self.carried = response.drag_started().then_some(Carried::Singer { take, from_stage: false });
        }
        response.on_hover_cursor(if is_draggable { CursorIcon::Grab } else { CursorIcon::PointingHand });
        icon::singer(canvas, canvas.cut_left(&mut rect, 36.0, 4.0).center(), 13.0 * unit, &self.work, take, false);
        if !is_left_out {
            self.singer_button(canvas, canvas.cut_right(&mut rect, 36.0, 2.0).shrink2(vec2(4.0, 6.0) * unit), take);
        }

        let (project, figures) = (self.work.project(), &self.work.figures);
        let detail = match (self.work.outcome(take), self.list.search.order) {
            (Some(Err(_)), _) => "Left out. Click for the cause.".into(),
            (_, Order::Column(column)) => figures.cell(project, take, column).unwrap_or("–").into(),
            (Some(Ok(singer)), _) => key_option(Some(singer.line_up.semitones)),
            (None, _) => "Not prepared yet".into(),
        };
        let (upper, lower) = rect.shrink2(vec2(0.0, 3.0 * unit)).split_top_bottom_at_fraction(0.55);
        let ink = if is_chosen { LIMELIGHT } else { TEXT };
        canvas.text(upper, Align2::LEFT_CENTER, &project.take_name(take), canvas.bold(14.0), ink);
        canvas.text(lower, Align2::LEFT_CENTER, &detail, canvas.regular(11.5), if is_left_out { ALARM } else { MUTED });
    }

    fn singer_button(&mut self, canvas: &Canvas, rect: Rect, take: usize) {
        if self.tab == Tab::Practice {
            let is_rival = self.plot.rival == Some(take);
            if canvas.button(rect, "vs", Emphasis::selected_if(is_rival)) {
                self.plot.rival = (!is_rival).then_some(take);
            }
            return;
        }
        let phrase = self.phrase();
        let is_on_stage = self.work.project().phrases()[phrase].singers.iter().any(|singer| singer.take == take);
        if canvas.button(rect, if is_on_stage { "−" } else { "+" }, Emphasis::selected_if(is_on_stage)) {
            let change = if is_on_stage { souffleur_chorus::Project::remove } else { stage::add };
            self.work.edit(|project| change(project, phrase, take));
        }
    }
}
