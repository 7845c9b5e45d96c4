//! What LRC and subtitles share: clock times, and marks that are not words.

use super::sheet::{MarkedLine, tokens};

/// A silence this long ends a stanza.
pub(super) const STANZA_GAP_S: f64 = 4.0;

/// Reads "m:ss", "m:ss.xx" and "h:mm:ss,xxx".
pub(super) fn clock_s(text: &str) -> Option<f64> {
    let whole = |digits: &str| digits.parse::<u32>().ok().filter(|_| !digits.starts_with('+')).map(f64::from);
    let (clock, fraction) = text.trim().split_once(['.', ',']).unwrap_or((text.trim(), "0"));
    let seconds = clock.split(':').try_fold(0.0, |sum, field| Some(60.0 * sum + whole(field)?))?;
    let fraction_s = whole(fraction)? / 10_f64.powi(fraction.len().min(64) as i32);
    (1..=2).contains(&clock.matches(':').count()).then_some(seconds + fraction_s)
}

/// Takes out the ♪ that marks singing and the dash that marks a speaker. Gives whether any words remain.
pub(super) fn keep_words(line: &mut MarkedLine) -> bool {
    if line.text.contains(['♪', '♫', '♬', '♩']) {
        // Three spaces keep the marks' offsets.
        line.text = line.text.replace(['♪', '♫', '♬', '♩'], "   ");
    }
    let dash = tokens(&line.text).next().filter(|(_, token)| matches!(*token, "-" | "–" | ">>"));
    if let Some(end) = dash.map(|(start, dash)| start + dash.len()) {
        line.blank_out(0..end);
    }
    line.text.contains(char::is_alphanumeric)
}
