//! What lies across the top of every page: the latest notice, and the work in the background.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Rect, vec2};

use super::theme::*;
use crate::shared::Shared;

/// Takes its room from the top of `body`.
pub(super) fn notice(canvas: &Canvas, body: &mut Rect, shared: &Shared) {
    if shared.audio_fault.swap(false, Relaxed) {
        shared.notify("The listener hit a fault and was reset. The audio was not touched.");
    }
    let Some(message) = shared.notice.lock().clone() else { return };
    let banner = canvas.banner(body, Canvas::cut_top, &message, ALARM, 102.0);
    let button =
        Align2::RIGHT_CENTER.align_size_within_rect(vec2(88.0, 30.0) * canvas.unit, banner.shrink(7.0 * canvas.unit));
    if canvas.button(button, "Dismiss", Emphasis::Plain) {
        *shared.notice.lock() = None;
    }
}

/// How far the work in the background has come. Takes its room from the top of `body`.
pub(super) fn job(canvas: &Canvas, body: &mut Rect, shared: &Shared) {
    let Some(progress) = shared.jobs.progress() else { return };
    let banner = canvas.cut_top(body, 40.0, 8.0);
    canvas.fill(banner, BACKGROUND.lerp_to_gamma(COOL, 0.18));
    let mut row = banner.shrink(6.0 * canvas.unit);
    if canvas.button(canvas.cut_right(&mut row, 88.0, 12.0), "Cancel", Emphasis::Plain) {
        shared.jobs.cancel();
    }
    let share = format!("{:.0}%", 100.0 * progress.fraction);
    canvas.text(canvas.cut_right(&mut row, 44.0, 6.0), Align2::RIGHT_CENTER, &share, canvas.bold(14.0), COOL);
    canvas.meter(
        canvas.cut_right(&mut row, 260.0, 12.0).shrink2(vec2(0.0, 10.0 * canvas.unit)),
        progress.fraction,
        COOL,
    );
    canvas.cut_left(&mut row, 8.0, 0.0);
    canvas.text(row, Align2::LEFT_CENTER, &progress.what, canvas.bold(15.0), TEXT);
}
