//! The panel for the stage page and OSC. All of it can be set without a keyboard.

use std::net::Ipv4Addr;

use egui::{Align2, Color32, Id, Key, Mesh, Rect, Ui, Vec2, vec2};
use qrcode::{EcLevel, QrCode};

use crate::editor::theme::*;
use crate::editor::widgets;
use crate::remote::{MOST_SCREENS, PageStatus, USUAL_PORT, page_address, parse_destination};
use crate::rig::{OscOut, OscPreset, Page};
use crate::shared::Shared;

const ROW: f32 = 32.0;
const GAP: f32 = 8.0;
/// Lower ones belong to the system.
const LOWEST_PORT: u16 = 1024;
/// The white border that a camera needs, in the code's own squares.
const QUIET_ZONE: usize = 4;
const COPIED_SHOWN_S: f64 = 1.5;
const CONFIRM_WITHIN_S: f64 = 4.0;
const LONGEST_DESTINATION: usize = 64;
/// This computer, on the port that REAPER offers.
const LOCAL_DESTINATION: &str = "127.0.0.1:8000";

#[derive(Default)]
pub(super) struct Panel {
    /// Which of the computer's addresses is shown.
    host: usize,
    code: Option<(String, QrCode)>,
    /// The OSC address while it is being changed. Nothing is sent to half an address.
    draft: Option<String>,
}

impl Panel {
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, unit: f32, shared: &Shared) {
        let document = shared.document.lock();
        let before = (document.rig.page.clone(), document.rig.osc.clone());
        drop(document);
        let (mut page, mut osc) = before.clone();
        let canvas = Canvas::new(ui, unit);
        let [left, right] = canvas.tiles(rect, [1.75, 1.0]);
        let status = shared.remote.page_status.lock().clone();
        self.page(&canvas, left, &mut page, &status);
        self.osc(ui, right, unit, &mut osc, shared);
        if (&page, &osc) != (&before.0, &before.1) {
            shared.change_rig(|rig| (rig.page, rig.osc) = (page, osc));
        }
    }

    fn page(&mut self, canvas: &Canvas, mut rect: Rect, page: &mut Page, status: &PageStatus) {
        page.enabled ^= canvas.switch(canvas.cut_top(&mut rect, ROW, GAP), "Stage page", page.enabled);
        if !page.enabled {
            let about = "Shows the words in a browser: on a tablet on the floor, or as an overlay in OBS. \
                         Only this computer can reach it until you open it to the network.";
            return canvas.paragraph(&mut rect, about, MUTED);
        }
        // The port that was found is kept, so that a bookmark leads to this instance next time too.
        page.port = page.port.or(status.port);

        let mut row = canvas.cut_top(&mut rect, ROW, GAP);
        for (label, open) in [("This computer", false), ("Open to network", true)] {
            let emphasis = Emphasis::selected_if(page.open_to_network == open);
            if canvas.button(canvas.cut_left(&mut row, 134.0, 4.0), label, emphasis) {
                page.open_to_network = open;
            }
        }
        let port = page.port.unwrap_or(USUAL_PORT);
        if canvas.button(canvas.cut_right(&mut row, ROW, 0.0), "+", Emphasis::Plain) {
            page.port = Some(port.saturating_add(1).max(LOWEST_PORT));
        }
        let label = canvas.cut_right(&mut row, 92.0, 0.0);
        canvas.text(label, Align2::CENTER_CENTER, &format!("Port {port}"), canvas.bold(14.0), TEXT);
        if canvas.button(canvas.cut_right(&mut row, ROW, 0.0), "−", Emphasis::Plain) {
            page.port = Some(port.saturating_sub(1).max(LOWEST_PORT));
        }
        if let Some(error) = &status.error {
            canvas.paragraph(&mut rect, error, ALARM);
            let mut row = canvas.cut_top(&mut rect, ROW, 0.0);
            if canvas.button(canvas.cut_left(&mut row, 150.0, 0.0), "Find a free port", Emphasis::Primary) {
                page.port = None;
            }
            return;
        }
        let Some(port) = status.port else { return };

        let host = status.hosts.get(self.host % status.hosts.len().max(1)).copied();
        let address = page_address(host.unwrap_or(Ipv4Addr::LOCALHOST), port, &page.token);
        address_row(canvas, canvas.cut_top(&mut rect, ROW, 4.0), &address, "Copy address");
        address_row(canvas, canvas.cut_top(&mut rect, ROW, GAP), &format!("{address}overlay"), "Copy for OBS");

        let side = (rect.height() / canvas.unit).min(0.46 * rect.width() / canvas.unit);
        let square = canvas.cut_left(&mut rect, side, 14.0);
        self.qr_code(canvas, Rect::from_min_size(square.min, Vec2::splat(square.width())), &address);
        rect.set_height(square.width());
        let (screens, colour) = match status.screens {
            0 => ("No screen connected".into(), MUTED),
            1 => ("1 screen connected".into(), GOOD),
            MOST_SCREENS => (format!("{MOST_SCREENS} screens: full"), ALARM),
            count => (format!("{count} screens connected"), GOOD),
        };
        canvas.text(canvas.cut_top(&mut rect, 24.0, 4.0), Align2::LEFT_CENTER, &screens, canvas.bold(16.0), colour);
        let mut row = canvas.cut_bottom(&mut rect, ROW, GAP);
        let question = Id::unique("new token");
        let asked = is_recent(canvas.ui, question, CONFIRM_WITHIN_S);
        let (label, emphasis) = if asked { ("Yes, renew", Emphasis::Primary) } else { ("New token", Emphasis::Plain) };
        if canvas.button(canvas.cut_left(&mut row, 104.0, GAP), label, emphasis) && !is_repeat_click(canvas.ui) {
            set_recent(canvas.ui, question, !asked);
            if asked {
                page.token.clear();
            }
        }
        if status.hosts.len() > 1
            && canvas.button(canvas.cut_left(&mut row, 124.0, 0.0), "Other network", Emphasis::Plain)
        {
            self.host += 1;
        }
        let (hint, colour) = match host {
            _ if asked => ("Every screen is cut off, and needs the new address.", LIMELIGHT),
            Some(_) => (
                "Scan this with a tablet on the same network. Anyone there who has the address can read the words.",
                MUTED,
            ),
            None if page.open_to_network => ("This computer is on no network.", ALARM),
            None => ("This address works on this computer only. For a tablet, choose Open to network.", MUTED),
        };
        canvas.paragraph(&mut rect, hint, colour);
    }

    fn qr_code(&mut self, canvas: &Canvas, square: Rect, address: &str) {
        if self.code.as_ref().is_none_or(|(encoded, _)| encoded != address) {
            self.code =
                QrCode::with_error_correction_level(address, EcLevel::L).ok().map(|code| (address.into(), code));
        }
        let Some((_, code)) = &self.code else { return };
        canvas.fill(square, Color32::WHITE);
        // Whole pixels, and one mesh without soft edges, so that the squares join.
        let (width, density) = (code.width(), canvas.ui.ctx().pixels_per_point());
        let step = (square.width() * density / (width + 2 * QUIET_ZONE) as f32).floor().max(1.0) / density;
        let corner = ((square.center() - Vec2::splat(step * width as f32 / 2.0)) * density).round() / density;
        let mut mesh = Mesh::default();
        for (x, y) in (0..width * width).map(|index| (index % width, index / width)) {
            if code[(x, y)] == qrcode::Color::Dark {
                let min = corner + step * vec2(x as f32, y as f32);
                mesh.add_colored_rect(Rect::from_min_size(min, Vec2::splat(step)), Color32::BLACK);
            }
        }
        canvas.painter.add(mesh);
    }

    fn osc(&mut self, ui: &mut Ui, mut rect: Rect, unit: f32, osc: &mut OscOut, shared: &Shared) {
        let canvas = Canvas::new(ui, unit);
        osc.enabled ^= canvas.switch(canvas.cut_top(&mut rect, ROW, GAP), "OSC out", osc.enabled);
        let presets = [("Everything", OscPreset::Souffleur), ("REAPER tempo", OscPreset::ReaperTempo)];
        for (cell, (label, preset)) in cells(canvas.cut_top(&mut rect, ROW, GAP), 2, unit).zip(presets) {
            if canvas.button(cell, label, Emphasis::selected_if(osc.preset == preset)) {
                osc.preset = preset;
            }
        }

        let mut text = self.draft.take().unwrap_or_else(|| osc.address.clone());
        let mut field = canvas.cut_top(&mut rect, ROW, GAP);
        let emphasis = if text == osc.address { Emphasis::Plain } else { Emphasis::Primary };
        let mut is_set = canvas.button(canvas.cut_right(&mut field, 52.0, 4.0), "Set", emphasis);
        for keys in [["1", "2", "3", "4", "5", "."], ["6", "7", "8", "9", "0", ":"]] {
            for (cell, key) in cells(canvas.cut_top(&mut rect, 28.0, 4.0), keys.len(), unit).zip(keys) {
                if canvas.button(cell, key, Emphasis::Plain) && text.len() < LONGEST_DESTINATION {
                    text.push_str(key);
                }
            }
        }
        let erased = text.char_indices().last().map_or("", |(last, _)| &text[..last]).to_owned();
        let edits = [("Local", LOCAL_DESTINATION), ("Erase", &erased), ("Clear", "")];
        for (cell, (label, edited)) in cells(canvas.cut_top(&mut rect, 28.0, 12.0), edits.len(), unit).zip(edits) {
            if canvas.button(cell, label, Emphasis::Plain) {
                edited.clone_into(&mut text);
            }
        }

        let status = shared.remote.osc_status.lock().clone();
        let (note, colour) = match (status.error, parse_destination(&text)) {
            (_, Err(cause)) if text != osc.address => (cause, MUTED),
            (_, Ok(destination)) if text != osc.address => (format!("Press Set to use {destination}."), LIMELIGHT),
            (Some(error), _) => (error, ALARM),
            (None, Ok(destination)) if osc.enabled => (format!("{} messages sent to {destination}", status.sent), GOOD),
            _ if osc.preset == OscPreset::ReaperTempo => {
                ("Sends REAPER the tempo, and the song's OSC cues.".into(), MUTED)
            }
            _ => ("Sends tempo, beats, lines and the song's OSC cues to lights or video.".into(), MUTED),
        };
        canvas.paragraph(&mut rect, &note, colour);

        canvas.fill(field, BACKGROUND);
        let hint = ("IP address:port", canvas.regular(15.0));
        let response = widgets::text_field(ui, unit, field, hint, &mut text, LONGEST_DESTINATION);
        is_set |= response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if is_set {
            osc.address = text;
        } else if text != osc.address {
            self.draft = Some(text);
        }
    }
}

fn cells(row: Rect, count: usize, unit: f32) -> impl Iterator<Item = Rect> {
    let gap = 4.0 * unit;
    let step = (row.width() + gap) / count as f32;
    (0..count)
        .map(move |index| Rect::from_min_size(row.min + vec2(index as f32 * step, 0.0), vec2(step - gap, row.height())))
}

fn address_row(canvas: &Canvas, mut row: Rect, address: &str, label: &str) {
    let copying = Id::unique(("copied", address));
    let copied = is_recent(canvas.ui, copying, COPIED_SHOWN_S);
    let label = if copied { "Copied" } else { label };
    if canvas.button(canvas.cut_right(&mut row, 116.0, 4.0), label, Emphasis::selected_if(copied)) {
        canvas.ui.ctx().copy_text(address.into());
        set_recent(canvas.ui, copying, true);
    }
    canvas.fill(row, BACKGROUND);
    canvas.text(row.shrink2(vec2(GAP * canvas.unit, 0.0)), Align2::LEFT_CENTER, address, canvas.regular(13.0), TEXT);
}

/// The time is kept with the window, whose clock starts again when it is opened again.
fn set_recent(ui: &Ui, event: Id, has_happened: bool) {
    let at_s = ui.input(|input| has_happened.then_some(input.time));
    ui.data_mut(|data| data.insert_temp(event, at_s));
}

fn is_recent(ui: &Ui, event: Id, within_s: f64) -> bool {
    let at_s = ui.data(|data| data.get_temp::<Option<f64>>(event)).flatten();
    at_s.is_some_and(|at_s| ui.input(|input| input.time) - at_s < within_s)
}
