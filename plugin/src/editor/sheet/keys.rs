//! A key for each phone, so that a word can be corrected without a keyboard.

use egui::{Align2, Rect, vec2};
use souffleur_song::Phone;

use crate::editor::theme::*;

const COLUMNS: usize = 7;
/// For each phone after silence, a word that has it.
const EXAMPLES: [&str; Phone::NAMES.len() - 1] = [
    "father", "cat", "cup", "law", "bed", "bird", "café", "sit", "see", "go", "book", "too", "über", "schön", "boy",
    "cow", "yes", "we", "low", "red", "pero", "me", "no", "sing", "be", "do", "get", "pay", "tea", "key", "van", "the",
    "zoo", "vision", "fee", "thin", "so", "she", "Bach", "he", "chin", "joy",
];

/// Gives the name of the phone that was clicked.
pub(super) fn show(canvas: &Canvas, rect: Rect) -> Option<&'static str> {
    let cell = rect.size() / vec2(COLUMNS as f32, EXAMPLES.len().div_ceil(COLUMNS) as f32);
    let mut clicked = None;
    for (index, (&name, example)) in Phone::NAMES[1..].iter().zip(EXAMPLES).enumerate() {
        let corner = rect.min + cell * vec2((index % COLUMNS) as f32, (index / COLUMNS) as f32);
        let key = Rect::from_min_size(corner, cell).shrink(1.5 * canvas.unit);
        let response = canvas.clickable(key, "phone", index);
        canvas.fill(key, if response.hovered() { HOVERED } else { RAISED });
        let (upper, lower) = key.split_top_bottom_at_fraction(0.55);
        canvas.text(upper, Align2::CENTER_BOTTOM, name, canvas.bold(14.0), TEXT);
        canvas.text(lower, Align2::CENTER_TOP, example, canvas.regular(11.0), MUTED);
        clicked = clicked.or(response.clicked().then_some(name));
    }
    clicked
}

pub(super) fn spell<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    format!("/{}/", names.into_iter().collect::<Vec<_>>().join(" "))
}

/// A key adds to phones, and replaces a respelling.
pub(super) fn press(correction: &str, name: &str) -> String {
    spell(names_in(correction).unwrap_or_default().into_iter().chain([name]))
}

/// Takes off the last phone or letter.
pub(super) fn erase(correction: &str) -> String {
    match names_in(correction).as_deref() {
        Some([] | [_]) => String::new(),
        Some([kept @ .., _]) => spell(kept.iter().copied()),
        None => correction.char_indices().last().map_or("", |(last, _)| &correction[..last]).to_owned(),
    }
}

fn names_in(correction: &str) -> Option<Vec<&str>> {
    Some(correction.trim().strip_prefix('/')?.strip_suffix('/')?.split_whitespace().collect())
}
