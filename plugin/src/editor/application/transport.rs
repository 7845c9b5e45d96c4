//! Play, pause and seek.

use egui::{Align2, CursorIcon, Key, Rect, Sense, pos2};

use crate::editor::theme::*;
use crate::editor::widgets::minutes_and_seconds;
use crate::standalone::deck::Deck;

/// `trouble` takes the place of the recording's name.
pub(super) fn show(canvas: &Canvas, mut rect: Rect, deck: &mut Deck, trouble: Option<&str>) {
    let (label, emphasis) = if deck.is_playing() { ("Pause", Emphasis::Plain) } else { ("Play", Emphasis::Primary) };
    let is_typing = canvas.ui.ctx().egui_wants_keyboard_input();
    let space = !is_typing && canvas.ui.input(|input| input.key_pressed(Key::Space));
    if canvas.button(canvas.cut_left(&mut rect, 76.0, 14.0), label, emphasis) || space {
        deck.play_or_pause();
    }
    let ejected = canvas.button(canvas.cut_right(&mut rect, 108.0, 14.0), "Back to live", Emphasis::Plain);

    let response = canvas.ui.interact(rect, canvas.ui.make_persistent_id("seek"), Sense::click_and_drag());
    let pointed = response.interact_pointer_pos().map(|at| ((at.x - rect.left()) / rect.width()).clamp(0.0, 1.0));
    let length_s = deck.length_s();
    let shown_s = pointed.map_or(deck.position_s(), |share| f64::from(share) * length_s);
    if response.clicked() || response.drag_stopped() {
        deck.seek(shown_s);
    }
    response.on_hover_cursor(CursorIcon::PointingHand);

    let mut heading = canvas.cut_top(&mut rect, 18.0, 6.0);
    let time = format!("{} / {}", minutes_and_seconds(shown_s), minutes_and_seconds(length_s));
    canvas.text(canvas.cut_right(&mut heading, 104.0, 4.0), Align2::RIGHT_CENTER, &time, canvas.bold(13.0), TEXT);
    let name = format!("{}{}", deck.name().unwrap_or_default(), if deck.is_aligning() { "  ·  aligning…" } else { "" });
    let (text, colour) = trouble.map_or((&*name, MUTED), |trouble| (trouble, ALARM));
    canvas.text(heading, Align2::LEFT_CENTER, text, canvas.regular(13.0), colour);
    let (track, share) = (canvas.cut_top(&mut rect, 4.0, 0.0), (shown_s / length_s).min(1.0) as f32);
    canvas.meter(track, share, LIMELIGHT);
    canvas.painter.circle_filled(pos2(track.left() + share * track.width(), track.center().y), 6.0 * canvas.unit, TEXT);
    if ejected {
        deck.eject();
    }
}
