//! A singer's icon, in the colour of how low or high the voice sounds.

use egui::{Align2, Color32, Pos2, Rect, Vec2, vec2};

use super::work::Work;
use crate::editor::theme::*;

const LOW: Color32 = Color32::from_rgb(84, 160, 255);
const MIDDLE: Color32 = Color32::from_rgb(190, 146, 255);
const HIGH: Color32 = Color32::from_rgb(255, 140, 178);

/// `height` runs from 0 to 1.
pub(super) fn tint(height: f32) -> Color32 {
    let height = 2.0 * height.clamp(0.0, 1.0);
    if height < 1.0 { LOW.lerp_to_gamma(MIDDLE, height) } else { MIDDLE.lerp_to_gamma(HIGH, height - 1.0) }
}

pub(super) fn colour(work: &Work, take: usize) -> Color32 {
    match work.outcome(take) {
        Some(Ok(singer)) => singer.height.map_or(MUTED, tint),
        Some(Err(_)) => ALARM,
        None => MUTED,
    }
}

pub(super) fn singer(canvas: &Canvas, centre: Pos2, radius: f32, work: &Work, take: usize, is_chosen: bool) {
    let (colour, is_left_out) = (colour(work, take), matches!(work.outcome(take), Some(Err(_))));
    if is_chosen {
        canvas.painter.circle(centre, radius + 3.0 * canvas.unit, BACKGROUND, (2.0 * canvas.unit, LIMELIGHT));
    }
    let (fill, ink) = if is_left_out { (BACKGROUND.lerp_to_gamma(ALARM, 0.25), ALARM) } else { (colour, BACKGROUND) };
    canvas.painter.circle_filled(centre, radius, fill);
    let letters = if is_left_out { "!".into() } else { initials(&work.project().take_name(take)) };
    let room = Rect::from_center_size(centre, Vec2::splat(4.0 * radius));
    canvas.text(room, Align2::CENTER_CENTER, &letters, canvas.bold(0.8 * radius / canvas.unit), ink);
}

/// Nobody in particular.
pub(super) fn figure(canvas: &Canvas, centre: Pos2, radius: f32, height: f32) {
    canvas.painter.circle_filled(centre, radius, tint(height));
    canvas.painter.circle_filled(centre - vec2(0.0, 0.26 * radius), 0.28 * radius, PANEL);
    let shoulders = Rect::from_center_size(centre + vec2(0.0, 0.36 * radius), vec2(1.0, 0.44) * radius);
    canvas.painter.rect_filled(shoulders, 0.22 * radius, PANEL);
}

/// Of the first word and the last, or the number that ends the name: takes are often only numbered.
fn initials(name: &str) -> String {
    const FIRST_WIDE: char = '\u{2E80}';
    let words: Vec<_> = name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let Some(first) = words.first().and_then(|word| word.chars().next()) else { return "?".into() };
    let last = words[words.len() - 1];
    let number = last[last.trim_end_matches(|letter: char| letter.is_ascii_digit()).len()..].trim_start_matches('0');
    let second = number.chars().next().or(last.chars().next().filter(|_| words.len() > 1));
    match second.filter(|&second| first.max(second) < FIRST_WIDE && !first.is_ascii_digit()) {
        _ if number.len() > 1 => number[number.len() - 2..].into(),
        Some(second) => first.to_uppercase().chain(second.to_uppercase()).collect(),
        None => first.to_uppercase().collect(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn initials_tell_takes_apart() {
        let names = ["Ada de Wit", "tammy_1", "take07", "take 112", "佐藤 花子", "élan", "--"];
        assert_eq!(names.map(super::initials), ["AW", "T1", "T7", "12", "佐", "É", "?"]);
    }
}
