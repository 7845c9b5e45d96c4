//! Which of the lines of text under the notes is sung on each pass.

use super::order::Visit;
use super::verse_number::split_verse_number;
use super::{SAME_PLACE, SungNote, WrittenBar};
use crate::setting::{Break, Fragment};
use crate::{Bar, Quarters};

/// Where a verse lacks this many syllables in a row, the text is written once for all verses: a refrain.
/// Fewer are notes over which this verse holds one syllable.
const REFRAIN_SYLLABLES: usize = 4;

/// A sung note in its place in the unfolded song.
struct Slot<'a> {
    note: &'a SungNote,
    start: Quarters,
    in_ending: bool,
    /// Its bar is played once and has one row, so whatever stands there is sung.
    alone: bool,
    /// The verse whose syllable is sung here, if any is.
    verse: Option<usize>,
}

/// `played` holds one bar for each visit.
pub(super) fn fragments(bars: &[WrittenBar], order: &[Visit], played: &[Bar]) -> Vec<Fragment> {
    let mut singer = Singer { fragments: Vec::new(), pending: Break::Word, verse_number: None };
    let mut times_played = vec![0; bars.len()];
    order.iter().for_each(|visit| times_played[visit.bar] += 1);
    let mut done = 0;
    for pass in order.chunk_by(|a, b| a.verse == b.verse && a.bar < b.bar) {
        let mut slots = Vec::new();
        for (visit, place) in pass.iter().zip(&played[done..]) {
            let bar = &bars[visit.bar];
            let in_ending = !bar.signs.ending.is_empty();
            let alone = times_played[visit.bar] == 1 && !bar.has_stacked_lyrics();
            slots.extend(bar.sung.iter().map(|note| Slot {
                note,
                start: place.start + note.start,
                in_ending,
                alone,
                verse: None,
            }));
        }
        done += pass.len();
        let leads_back = order.get(done).is_some_and(|next| next.bar <= order[done - 1].bar);
        choose_verses(&mut slots, pass[0].verse, leads_back);
        slots.iter().for_each(|slot| singer.sing(slot));
    }
    singer.fragments
}

fn choose_verses(slots: &mut [Slot], due: usize, leads_back: bool) {
    let has = |slot: &Slot, verse| slot.note.syllables.iter().any(|syllable| syllable.verse == verse);
    let mut texted: Vec<&mut Slot> = slots.iter_mut().filter(|slot| !slot.note.syllables.is_empty()).collect();
    let total = texted.len();
    // Where the next verse's upbeat stands in this verse's row, the row below holds that of the verse after.
    let last = texted.iter().rev().flat_map(|slot| &slot.note.syllables).find(|syllable| syllable.verse == due);
    let has_upbeat =
        last.is_some_and(|last| last.text.starts_with(char::is_uppercase) && last.text.ends_with(char::is_alphabetic));
    let mut done = 0;
    for run in texted.chunk_by_mut(|a, b| has(a, due) == has(b, due)) {
        done += run.len();
        let shared = run.len() >= REFRAIN_SYLLABLES || run.len() == total;
        let upbeat = leads_back && done == total && !has_upbeat;
        for slot in run {
            slot.verse = if has(slot, due) {
                Some(due)
            } else if upbeat && has(slot, due + 1) {
                Some(due + 1)
            } else if shared || slot.alone || slot.in_ending && done == total {
                slot.note.syllables.iter().map(|syllable| syllable.verse).min()
            } else {
                None
            };
        }
    }
}

struct Singer {
    fragments: Vec<Fragment>,
    pending: Break,
    /// The last one met. Some scores print it again on every system.
    verse_number: Option<usize>,
}

impl Singer {
    fn sing(&mut self, slot: &Slot) {
        let end = slot.start + slot.note.length;
        let Some(verse) = slot.verse else {
            // A note without text carries on the syllable before it, unless a rest lies between.
            if let Some(last) = self.fragments.last_mut().filter(|last| (slot.start - last.end).0 < SAME_PLACE) {
                last.end.0 = last.end.0.max(end.0);
            }
            return;
        };
        if let Some(last) = self.fragments.last_mut().filter(|last| last.start < slot.start) {
            last.end.0 = last.end.0.min(slot.start.0);
        }
        for syllable in slot.note.syllables.iter().filter(|syllable| syllable.verse == verse) {
            let (text, before) = match split_verse_number(&syllable.text) {
                Some((number, text)) if self.verse_number.replace(number) == Some(number) => (text, self.pending),
                Some((_, text)) => (text, self.pending.max(Break::Verse)),
                None if syllable.begins_turn => (syllable.text.as_str(), self.pending.max(Break::Verse)),
                None => (syllable.text.as_str(), self.pending),
            };
            self.pending = before;
            if !text.is_empty() {
                self.fragments.push(Fragment { text: text.to_owned(), start: slot.start, end, before });
                self.pending = match (syllable.ends_line, syllable.word_goes_on) {
                    (true, _) => Break::Line,
                    (_, true) => Break::None,
                    _ => Break::Word,
                };
            }
        }
    }
}
