//! Signs in the middle of a bar. The order of playing deals in whole bars, so such a bar is cut in two.

use super::{RepeatSigns, SAME_PLACE, WrittenBar, WrittenNote};
use crate::{Fermata, Note, Quarters};

/// A bar line inside a bar, as where a tune's second part begins with an upbeat.
#[derive(Clone, Default)]
pub(crate) struct InnerBarLine {
    pub(crate) place: Quarters,
    pub(crate) opens: bool,
    pub(crate) closes: bool,
    pub(crate) times: Option<usize>,
}

pub(crate) fn split_at_signs(bars: Vec<WrittenBar>) -> Vec<WrittenBar> {
    let upbeat = bars.first().map(|first| first.length);
    // A bar that jumps back is short by the upbeat that it leads to.
    let before_jump = bars.iter().find(|bar| bar.jumps.back.is_some()).map(|bar| bar.length);
    let mut split = Vec::with_capacity(bars.len());
    let mut opens_next = false;
    for mut bar in bars {
        bar.signs.opens |= std::mem::take(&mut opens_next);
        let line = bar.inner_line.take();
        let is_inside = |place: &Quarters| SAME_PLACE < place.0 && place.0 < bar.length.0 - SAME_PLACE;
        let segno = bar.jumps.segno.as_ref().map(|(place, _)| *place);
        let cut = line.as_ref().filter(|line| line.opens || line.closes || bar.jumps.fine).map(|line| line.place);
        let cut = cut
            .or_else(|| after_fine(&bar, upbeat, before_jump?))
            .or(segno.filter(|&place| before_jump.is_some_and(|length| is_same(length, place))))
            .filter(is_inside);
        let line = line.unwrap_or_default();
        let Some(cut) = cut.filter(|_| bar.signs.ending.is_empty()) else {
            opens_next = line.opens && line.place.0 > bar.length.0 - SAME_PLACE;
            bar.signs.opens |= line.opens && !opens_next;
            bar.signs.closes |= line.closes;
            bar.signs.times = bar.signs.times.or(line.times);
            split.push(bar);
            continue;
        };
        let mut second = bar.split_off(cut);
        (bar.signs.closes, bar.signs.times, second.signs.opens) = (line.closes, line.times, line.opens);
        if line.closes {
            bar.signs.times_in_words = second.signs.times_in_words.take();
        }
        split.extend([bar, second]);
    }
    split
}

fn is_same(a: Quarters, b: Quarters) -> bool {
    (a - b).0.abs() < SAME_PLACE
}

/// Where the piece ends, if more notes follow in the bar. The word may stand at either end of the last note, and is
/// often only placed early, so the notes after it must look like an upbeat.
fn after_fine(bar: &WrittenBar, upbeat: Option<Quarters>, before_jump: Quarters) -> Option<Quarters> {
    let place = bar.jumps.fine_place?;
    let notes = || bar.notes.iter().map(|written| &written.note);
    let from = |cut: Quarters| notes().filter(move |note| note.start.0 > cut.0 - SAME_PLACE);
    let is_clean = |cut: Quarters| {
        from(cut).next().is_some()
            && notes().all(|it| it.start.0 > cut.0 - SAME_PLACE || it.end().0 < cut.0 + SAME_PLACE)
    };
    let longest = |notes: &mut dyn Iterator<Item = &Note>| notes.map(|note| note.length.0).fold(0.0, f64::max);
    let follows_long_note = |cut: Quarters| {
        longest(&mut notes().filter(|note| note.start.0 < cut.0 - SAME_PLACE)) > longest(&mut from(cut)) + SAME_PLACE
    };
    let completes_bar = [Some(before_jump), upbeat.map(|upbeat| bar.length - upbeat)].into_iter().flatten();
    let mut fitting = completes_bar.filter(|&cut| is_same(cut, place) || cut > place && follows_long_note(cut));
    let has_several_after = from(place).any(|note| note.start.0 > place.0 + SAME_PLACE);
    fitting
        .find(|&cut| cut.0 > SAME_PLACE && is_clean(cut))
        .or_else(|| (is_clean(place) && follows_long_note(place) && has_several_after).then_some(place))
}

impl WrittenBar {
    /// Gives the part from `cut` on, which takes the signs at the bar's end. Notes that cross the cut are tied over it.
    fn split_off(&mut self, cut: Quarters) -> Self {
        let is_later = |start: Quarters| start.0 > cut.0 - SAME_PLACE;
        let moved = |place: Quarters| Quarters((place - cut).0.max(0.0));
        let signs = RepeatSigns { opens: self.signs.opens, ..RepeatSigns::default() };
        let mut second = Self { number: self.number, length: self.length - cut, ..Self::default() };
        second.signs = std::mem::replace(&mut self.signs, signs);
        (self.length, second.jumps.back, second.jumps.to_coda) =
            (cut, self.jumps.back.take(), self.jumps.to_coda.take());
        for (own, theirs) in [
            (&mut self.jumps.segno, &mut second.jumps.segno),
            (&mut self.jumps.coda, &mut second.jumps.coda),
            (&mut self.rehearsal_mark, &mut second.rehearsal_mark),
        ] {
            *theirs = own.take_if(|(place, _)| is_later(*place)).map(|(place, name)| (moved(place), name));
        }
        self.notes.retain_mut(|written| {
            let (start, end) = (moved(written.note.start), moved(written.note.end()));
            if end.0 > SAME_PLACE {
                second
                    .notes
                    .push(WrittenNote { note: Note { start, length: end - start, ..written.note }, ..*written });
                (written.note.length, written.tied_to_next) = (cut - written.note.start, true);
            }
            !is_later(written.note.start)
        });
        second.sung = self.sung.extract_if(.., |note| is_later(note.start)).collect();
        second.sung.iter_mut().for_each(|note| note.start = moved(note.start));
        self.sung.iter_mut().for_each(|note| note.length.0 = note.length.0.min((cut - note.start).0));
        second.tempi = self.tempi.extract_if(.., |tempo| is_later(tempo.start)).collect();
        second.tempi.iter_mut().for_each(|tempo| tempo.start = moved(tempo.start));
        let later = self.fermatas.extract_if(.., |fermata| is_later(fermata.start));
        second.fermatas =
            later.map(|fermata| Fermata { start: moved(fermata.start), end: moved(fermata.end) }).collect();
        self.fermatas.iter_mut().for_each(|fermata| fermata.end.0 = fermata.end.0.min(cut.0));
        second
    }
}
