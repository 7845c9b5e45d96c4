//! The stage of the chosen phrase, seen from the audience: depth is level, and width is pan.

use egui::{Align2, CursorIcon, Pos2, Rect, Sense, Shape, Vec2, lerp, pos2, vec2};
use souffleur_chorus::{Placement, Project};

use super::desk::{Carried, Desk};
use super::icon;
use crate::editor::theme::*;
use crate::editor::widgets::counted;

/// Of the width at the front.
const BACK_WIDTH: f32 = 0.72;
/// A hand cannot hit the very middle.
const CENTRE_PAN: f32 = 0.04;
/// With more singers, names would lie on each other.
const MOST_NAMED: usize = 10;
const QUIETEST_BACKING_DB: f32 = -60.0;
const LOUDEST_BACKING_DB: f32 = 12.0;

/// Where the middles of icons can be.
struct Floor(Rect);

impl Floor {
    fn point(&self, pan: f32, depth: f32) -> Pos2 {
        pos2(self.0.center().x + pan * self.half_width(depth), lerp(self.0.bottom()..=self.0.top(), depth))
    }

    fn placement(&self, take: usize, point: Pos2) -> Placement {
        let hundredths = |value: f32| (100.0 * value).round() / 100.0;
        let depth = ((self.0.bottom() - point.y) / self.0.height()).clamp(0.0, 1.0);
        let pan = ((point.x - self.0.center().x) / self.half_width(depth)).clamp(-1.0, 1.0);
        Placement { take, depth: hundredths(depth), pan: if pan.abs() < CENTRE_PAN { 0.0 } else { hundredths(pan) } }
    }

    fn half_width(&self, depth: f32) -> f32 {
        0.5 * self.0.width() * lerp(1.0..=BACK_WIDTH, depth)
    }

    fn draw(&self, canvas: &Canvas, is_target: bool) {
        let unit = canvas.unit;
        let corner = |pan: f32, depth: f32| self.point(pan, depth) + vec2(22.0 * pan, 32.0 - 54.0 * depth) * unit;
        let corners = vec![corner(-1.0, 1.0), corner(1.0, 1.0), corner(1.0, 0.0), corner(-1.0, 0.0)];
        let mut boards = egui::Mesh::default();
        let lit = RAISED.lerp_to_gamma(LIMELIGHT, 0.09);
        corners.iter().zip([BACKGROUND, BACKGROUND, lit, lit]).for_each(|(&at, ink)| boards.colored_vertex(at, ink));
        boards.add_triangle(0, 1, 2);
        boards.add_triangle(0, 2, 3);
        canvas.painter.add(boards);
        let seam = (1.0, TEXT.gamma_multiply(0.06));
        for step in [-0.5, 0.0, 0.5] {
            canvas.painter.line_segment([corner(step, 0.0), corner(step, 1.0)], seam);
            canvas.painter.line_segment([corner(-1.0, 0.5 + step / 2.0), corner(1.0, 0.5 + step / 2.0)], seam);
        }
        canvas.painter.add(Shape::closed_line(corners, (1.5 * unit, if is_target { LIMELIGHT } else { HOVERED })));
        canvas.painter.line_segment([corner(-1.0, 0.0), corner(1.0, 0.0)], (2.5 * unit, DIMMED));
    }
}

/// Puts a singer on a free spot near the front and the middle, unless they are on stage already.
pub(super) fn add(project: &mut Project, phrase: usize, take: usize) {
    let singers = &project.phrases()[phrase].singers;
    if singers.iter().any(|singer| singer.take == take) {
        return;
    }
    let grid = |steps: i8| {
        let pans =
            move || (0..=steps).flat_map(|step| [-step, step]).map(move |step| f32::from(step) / f32::from(steps));
        let depths = (1..=2 * steps).map(move |step| f32::from(step) / f32::from(2 * steps));
        depths.flat_map(move |depth| pans().map(move |pan| (0.8 * pan, depth, 0.6 / f32::from(steps))))
    };
    let is_free = |&(pan, depth, room): &(f32, f32, f32)| {
        singers.iter().all(|singer| (singer.pan - pan).hypot(2.0 * (singer.depth - depth)) > room)
    };
    let (pan, depth, _) = [2, 4, 8].into_iter().flat_map(grid).find(is_free).unwrap_or_default();
    project.place(phrase, Placement { take, depth, pan });
}

/// Like [`add`]. A choir on an empty stage stands in even rows, in the order given.
pub(super) fn add_all(project: &mut Project, phrase: usize, takes: &[usize]) {
    if takes.len() <= MOST_NAMED || !project.phrases()[phrase].singers.is_empty() {
        return takes.iter().for_each(|&take| add(project, phrase, take));
    }
    let rows = takes.chunks((1.2 * takes.len() as f32).sqrt().ceil() as usize);
    let (count, width) = (rows.len() as f32, rows.clone().map(<[_]>::len).max().unwrap_or(0) as f32);
    for (row, takes) in rows.enumerate() {
        for (place, &take) in takes.iter().enumerate() {
            let pan = (2.0 * place as f32 + 1.0 - takes.len() as f32) / (width - 1.0);
            project.place(phrase, Placement { take, depth: (row + 1) as f32 / count, pan });
        }
    }
}

fn describe(placement: &Placement) -> String {
    let side = match (100.0 * placement.pan).round() {
        0.0 => "centre".into(),
        share => format!("{}% {}", share.abs(), if share < 0.0 { "left" } else { "right" }),
    };
    format!("{}, {side}", decibels(placement.level_db()))
}

fn decibels(level_db: f32) -> String {
    format!("{} dB", level_db.round() as i32).replace('-', "−")
}

impl Desk {
    pub(super) fn show_stage(&mut self, canvas: &Canvas, mut rect: Rect) {
        let (phrase, unit, panel) = (self.phrase(), canvas.unit, rect.expand(12.0 * canvas.unit));
        self.stage_head(canvas, canvas.cut_top(&mut rect, 28.0, 6.0), phrase);
        let foot = canvas.cut_bottom(&mut rect, 28.0, 6.0);
        let (back, front) = (canvas.cut_top(&mut rect, 16.0, 0.0), canvas.cut_bottom(&mut rect, 18.0, 0.0));
        for (row, align, text) in [
            (back, Align2::CENTER_TOP, "QUIET"),
            (front, Align2::LEFT_BOTTOM, "LEFT"),
            (front, Align2::CENTER_BOTTOM, "LOUD"),
            (front, Align2::RIGHT_BOTTOM, "RIGHT"),
        ] {
            canvas.text(row, align, text, canvas.bold(10.5), FAINT.lerp_to_gamma(MUTED, 0.5));
        }
        let floor = Floor(Rect::from_min_max(rect.min + vec2(23.0, 23.0) * unit, rect.max - vec2(23.0, 33.0) * unit));

        let pointer = canvas.ui.ctx().pointer_latest_pos();
        let carried = match self.carried {
            Some(Carried::Singer { take, from_stage }) => Some((take, from_stage)),
            _ => None,
        };
        let landing = carried.zip(pointer.filter(|&pointer| panel.contains(pointer)));
        let landing = landing.map(|((take, _), pointer)| floor.placement(take, pointer));
        floor.draw(canvas, landing.is_some());
        if let Some((take, from_stage)) = carried.filter(|_| self.dropped(canvas.ui).is_some()) {
            match landing {
                Some(placement) => self.work.edit(|project| project.place(phrase, placement)),
                None if from_stage => self.work.edit(|project| project.remove(phrase, take)),
                None => {}
            }
            self.carried = None;
        }
        self.singers_on_stage(canvas, &floor, phrase);

        let standing = self.work.project().phrases()[phrase].singers.iter().find(|at| Some(at.take) == self.singer);
        match (landing.or(standing.copied()), carried) {
            (_, Some((_, true))) if landing.is_none() => {
                canvas.text(foot, Align2::CENTER_CENTER, "Let go to take off the stage", canvas.bold(14.0), ALARM);
            }
            (Some(placement), _) => self.stage_foot(canvas, foot, phrase, placement),
            (None, _) => {
                let hint = "Drag a phrase onto another to copy it.";
                canvas.text(foot, Align2::CENTER_CENTER, hint, canvas.regular(12.5), MUTED);
            }
        }
    }

    fn stage_head(&mut self, canvas: &Canvas, mut rect: Rect, phrase: usize) {
        let singers = self.work.project().phrases()[phrase].singers.clone();
        if canvas.button_if(!singers.is_empty(), canvas.cut_right(&mut rect, 60.0, 8.0), "Clear", Emphasis::Plain) {
            self.work.edit(|project| singers.iter().for_each(|singer| project.remove(phrase, singer.take)));
        }
        let title = canvas.text(rect, Align2::LEFT_CENTER, &format!("Phrase {}", phrase + 1), canvas.bold(16.0), TEXT);
        rect.min.x = title.right() + 10.0 * canvas.unit;
        canvas.text(rect, Align2::LEFT_CENTER, &counted(singers.len(), "singer"), canvas.regular(14.0), MUTED);
    }

    fn stage_foot(&mut self, canvas: &Canvas, mut rect: Rect, phrase: usize, placement: Placement) {
        if canvas.button(canvas.cut_right(&mut rect, 76.0, 8.0), "Remove", Emphasis::Plain) {
            self.work.edit(|project| project.remove(phrase, placement.take));
        }
        let place = canvas.text(rect, Align2::RIGHT_CENTER, &describe(&placement), canvas.regular(13.0), MUTED);
        let (name, room) = (self.work.project().take_name(placement.take), place.left() - 8.0 * canvas.unit);
        canvas.text(rect.with_max_x(room), Align2::LEFT_CENTER, &name, canvas.bold(14.0), TEXT);
    }

    fn singers_on_stage(&mut self, canvas: &Canvas, floor: &Floor, phrase: usize) {
        let (ui, unit) = (canvas.ui, canvas.unit);
        let mut singers = self.work.project().phrases()[phrase].singers.clone();
        if singers.is_empty() && self.carried.is_none() {
            canvas.text(floor.0, Align2::CENTER_CENTER, "Drag singers here", canvas.bold(16.0), MUTED);
        }
        singers.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        let is_crowded = singers.len() > MOST_NAMED;
        for Placement { take, depth, pan } in singers {
            let centre = floor.point(pan, depth);
            let radius = unit * if is_crowded { lerp(13.0..=11.0, depth) } else { lerp(19.0..=14.0, depth) };
            let reach = Rect::from_center_size(centre, Vec2::splat(2.0 * radius));
            let response = ui.interact(reach, ui.make_persistent_id(("on stage", take)), Sense::click_and_drag());
            if response.clicked() || response.drag_started() {
                self.singer = Some(take);
            }
            if response.drag_started() {
                self.carried = Some(Carried::Singer { take, from_stage: true });
            }
            response.on_hover_cursor(CursorIcon::Grab);
            if matches!(self.carried, Some(Carried::Singer { take: carried, .. }) if carried == take) {
                canvas.painter.circle_stroke(centre, radius, (unit, FAINT));
                continue;
            }
            icon::singer(canvas, centre, radius, &self.work, take, self.singer == Some(take));
            if !is_crowded {
                let label = Rect::from_center_size(centre + vec2(0.0, radius + 11.0 * unit), vec2(60.0, 14.0) * unit);
                let name = self.work.project().take_name(take);
                canvas.text(label, Align2::CENTER_CENTER, &name, canvas.regular(11.5), TEXT);
            }
        }
    }

    pub(super) fn backing_level(&mut self, canvas: &Canvas, rect: Rect) {
        let level_db = self.work.project().backing_db;
        let step = (level_db - QUIETEST_BACKING_DB).round() as usize;
        let steps = 0..=(LOUDEST_BACKING_DB - QUIETEST_BACKING_DB) as usize;
        let new = canvas.stepper(rect, step, steps, &format!("Backing {}", decibels(level_db)), TEXT);
        if new != step {
            self.work.nudge(|project| project.backing_db = new as f32 + QUIETEST_BACKING_DB);
        }
    }
}
