//! The name, the song's title, and a button for each page.

use egui::{Align2, Rect};

use super::browser::Purpose;
use super::pages::{Entry, Kind, PAGES, PageId, Route};
use super::theme::*;

const OPEN: &str = "Open song";
const GAP_UNITS: f32 = 6.0;
/// Between the views and the panels.
const GROUP_GAP_UNITS: f32 = 12.0;
/// The buttons draw in their padding to leave this much to the name and the title.
const TITLE_UNITS: f32 = 200.0;
/// On both sides of a view's label together.
const TAB_PADDING_UNITS: f32 = 20.0;
const NAME_UNITS: f32 = 100.0;
/// With less, the name gives way to the title.
const NAME_AND_TITLE_UNITS: f32 = 300.0;
/// With less, the lamp does too, and the title is set smaller.
const LAMP_AND_TITLE_UNITS: f32 = 160.0;

/// `shown` is `None` while a song is being chosen.
pub(super) fn show(
    canvas: &Canvas,
    mut rect: Rect,
    title: &str,
    has_song: bool,
    shown: Option<PageId>,
) -> Option<Route> {
    let offered = || PAGES.iter().filter(|entry| has_song || !entry.needs_song);
    let is_panel = |entry: &&Entry| entry.kind == Kind::Panel;
    let tabs = || offered().filter(|entry| !is_panel(entry));
    let tab_units = |entry: &Entry| canvas.label_units(entry.label) + TAB_PADDING_UNITS;
    let labels = || offered().filter(is_panel).map(|entry| entry.label).chain([OPEN]);
    let taken = labels().map(|label| canvas.label_units(label) + GAP_UNITS).chain(tabs().map(tab_units)).sum::<f32>()
        + GROUP_GAP_UNITS;
    let padding = ((rect.width() / canvas.unit - TITLE_UNITS - taken) / labels().count() as f32).clamp(16.0, 36.0);
    let place = |rect: &mut Rect, label, gap| canvas.cut_right(rect, canvas.label_units(label) + padding, gap);

    let mut route = None;
    if canvas.button(place(&mut rect, OPEN, GAP_UNITS), OPEN, Emphasis::selected_if(shown.is_none())) {
        route = Some(if shown.is_none() { Route::Close } else { Route::Browse(Purpose::Open) });
    }
    for entry in offered().filter(is_panel).rev() {
        let is_shown = shown == Some(entry.id);
        if canvas.button(place(&mut rect, entry.label, GAP_UNITS), entry.label, Emphasis::selected_if(is_shown)) {
            route = Some(if is_shown { Route::Close } else { Route::To(entry.id) });
        }
    }
    canvas.cut_right(&mut rect, 0.0, GROUP_GAP_UNITS);
    for entry in tabs().rev() {
        if canvas.tab(canvas.cut_right(&mut rect, tab_units(entry), 0.0), entry.label, shown == Some(entry.id)) {
            route = Some(Route::To(entry.id));
        }
    }

    let divider = canvas.cut_right(&mut rect, 8.0, 6.0).shrink2(egui::vec2(0.0, 8.0 * canvas.unit));
    canvas.painter.vline(divider.center().x, divider.y_range(), (1.0, HOVERED));
    let is_roomy = rect.width() > LAMP_AND_TITLE_UNITS * canvas.unit;
    if is_roomy || title.is_empty() {
        let lamp = canvas.cut_left(&mut rect, 22.0, 10.0);
        canvas.painter.circle_stroke(lamp.center(), 10.0 * canvas.unit, (1.5 * canvas.unit, LIMELIGHT));
        canvas.painter.circle_filled(lamp.center(), 5.0 * canvas.unit, LIMELIGHT);
    }
    let title_units = canvas.wrap(title, canvas.regular(18.0), MUTED, rect.width(), 1).size().x / canvas.unit;
    if rect.width() / canvas.unit > (NAME_UNITS + title_units).min(NAME_AND_TITLE_UNITS) {
        let name = canvas.text(rect, Align2::LEFT_CENTER, "Souffleur", canvas.bold(18.0), TEXT);
        rect.min.x = name.right() + 16.0 * canvas.unit;
    }
    canvas.text(rect, Align2::LEFT_CENTER, title, canvas.regular(if is_roomy { 18.0 } else { 16.0 }), MUTED);
    route
}
