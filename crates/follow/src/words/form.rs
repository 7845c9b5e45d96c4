//! The song's form: which line may follow which, by the page and by what has been sung so far.

use std::collections::HashMap;

use souffleur_song::Song;

use super::network::{Network, Sequel};
use super::units::Units;

/// How headings begin that name a passage to which singers return.
const CHORUS_HEADINGS: [&str; 16] = [
    "chorus",
    "refr",
    "hook",
    "pre-chorus",
    "prechorus",
    "pre chorus",
    "pre-refr",
    "coro",
    "estribillo",
    "kehrvers",
    "ritornello",
    "response",
    "サビ",
    "副歌",
    "후렴",
    "tag",
];

// Odds against going on as printed, at the end of a stanza.
const TO_CHORUS: f32 = 0.5;
const TO_UNSUNG: f32 = 1.0;
const AS_BEFORE: f32 = 1.0;
const BACK: f32 = 0.08;
const OVER_ONE_STANZA: f32 = 0.03;
const AHEAD: f32 = 0.004;
const LAST_LINE_AGAIN: f32 = 0.02;
/// Going on into a verse that has been sung already.
const VERSE_AGAIN: f32 = 0.2;
// And within a stanza.
const LINE_AGAIN: f32 = 0.002;
const OVER_ONE_LINE: f32 = 0.015;
/// For each of the next few. A page without blank lines may hide a whole verse that is left out.
const OVER_LINES: f32 = 0.003;
const REACH_LINES: usize = 8;
/// Odds below this are of a turn that neither the page nor the singing has announced.
const UNANNOUNCED: f32 = 0.1;
const EARLY_SHARE: f32 = 0.02;
/// A page that prints its repeats, or an arrangement, is mostly sung as it stands.
const WRITTEN_OUT_SHARE: f32 = 0.1;
/// Stanzas further off than this many are left to the search, unless they are choruses.
const REACH_STANZAS: usize = 12;

struct Line {
    /// The first line that has the same words.
    twin: usize,
    starts_stanza: bool,
    is_headed_chorus: bool,
}

pub(super) struct Form {
    lines: Vec<Line>,
    stanza_starts: Vec<usize>,
    is_written_out: bool,
    /// The lines that have been sung, in order, without the first of any two turns that are the same.
    turns: Vec<(usize, usize)>,
    is_sung: Vec<bool>,
    latest: Option<usize>,
    /// Up to 1: multiplies the odds of unannounced turns.
    boldness: f32,
}

impl Form {
    pub(super) fn new(song: &Song, units: &Units) -> Self {
        let (mut lines, mut first_of) = (Vec::<Line>::new(), HashMap::new());
        for (index, (words, _)) in units.lines.iter().enumerate() {
            let printed = units.list[words.start].line;
            let text: Vec<_> =
                song.lyrics.words[song.lyrics.lines[printed].words.clone()].iter().map(|it| it.spelling()).collect();
            let starts_stanza = index == 0 || units.lines[index - 1].1;
            let section = song.sections.partition_point(|section| section.first_line <= printed).checked_sub(1);
            let heading = section.filter(|_| starts_stanza).map(|section| song.sections[section].name.to_lowercase());
            let is_headed_chorus = heading.is_some_and(|it| CHORUS_HEADINGS.iter().any(|name| it.starts_with(name)));
            lines.push(Line { twin: *first_of.entry(text).or_insert(index), starts_stanza, is_headed_chorus });
        }
        let stanza_starts: Vec<usize> = (0..lines.len()).filter(|&line| lines[line].starts_stanza).collect();
        let is_reprinted = |line: usize| {
            let twin = lines[line].twin;
            twin + 1 < line && lines.get(line + 1).is_some_and(|second| second.twin == lines[twin + 1].twin)
        };
        let is_written_out = (0..lines.len()).any(is_reprinted);
        Self {
            is_sung: vec![false; lines.len()],
            lines,
            stanza_starts,
            is_written_out,
            turns: Vec::new(),
            latest: None,
            boldness: 1.0,
        }
    }

    pub(super) fn forget(&mut self) {
        self.is_sung.fill(false);
        (self.turns, self.latest, self.boldness) = (Vec::new(), None, 1.0);
    }

    /// The singer is put at `line`, as if they had sung all before it.
    pub(super) fn begin_at(&mut self, line: usize) {
        self.forget();
        self.is_sung.iter_mut().take(line).for_each(|is_sung| *is_sung = true);
    }

    /// Most of `line` has been sung. Returns whether that is news.
    pub(super) fn note_sung(&mut self, line: usize) -> bool {
        let before = self.latest.replace(line);
        if let Some(before) = before.filter(|&before| before != line && before + 1 != line) {
            self.turns.retain(|turn| *turn != (before, line));
            self.turns.push((before, line));
        }
        if before.is_none() {
            self.is_sung[..line].fill(true);
        }
        self.is_sung[line] = true;
        before != Some(line)
    }

    /// The lines that have the words of `line`, which is one of them.
    pub(super) fn twins(&self, line: usize) -> impl Iterator<Item = usize> {
        let first = self.lines[line].twin;
        (first..self.lines.len()).filter(move |&other| self.lines[other].twin == first)
    }

    /// Returns whether it has changed enough to matter.
    pub(super) fn set_boldness(&mut self, boldness: f32) -> bool {
        let is_news = (boldness / self.boldness).ln().abs() > 0.5;
        if is_news {
            self.boldness = boldness;
        }
        is_news
    }

    pub(super) fn give_sequels(&self, network: &mut Network) {
        let is_returned_to = |line: usize| self.turns.iter().any(|&(from, to)| to == line && from > to);
        let is_chorus = |&line: &usize| self.lines[line].is_headed_chorus || is_returned_to(line);
        let choruses: Vec<usize> = (0..self.lines.len()).filter(is_chorus).collect();
        let unsung = self.is_sung.iter().rposition(|&is_sung| is_sung).map_or(0, |line| line + 1);
        for (line, junction) in network.lines.iter_mut().enumerate() {
            junction.sequels = self.sequels(line, &choruses, unsung);
        }
    }

    /// The likeliest first. `unsung` is the line after the furthest that has been sung.
    fn sequels(&self, line: usize, choruses: &[usize], unsung: usize) -> Vec<Sequel> {
        let ends_stanza = self.lines.get(line + 1).is_none_or(|next| next.starts_stanza);
        let stanza = self.stanza_starts.partition_point(|&start| start <= line) - 1;
        let is_going_over_old_ground = line + 1 < unsung && self.latest.is_some_and(|latest| latest + 1 < unsung);
        let is_verse_again = ends_stanza && is_going_over_old_ground && !choruses.contains(&(line + 1));
        let mut odds = vec![(line + 1, if is_verse_again { VERSE_AGAIN } else { 1.0 }), (line, LINE_AGAIN)];
        odds.push((line + 2, OVER_ONE_LINE));
        let is_in_stanza = |&next: &usize| self.lines.get(next - 1).is_some_and(|it| !it.starts_stanza);
        odds.extend((line + 2..).take_while(is_in_stanza).take(REACH_LINES).skip(1).map(|next| (next, OVER_LINES)));

        let share = if ends_stanza { 1.0 } else { EARLY_SHARE };
        odds.extend(is_going_over_old_ground.then_some((unsung, share * TO_UNSUNG)));
        let is_back = |&&(from, to): &&(usize, usize)| from == line && to < from;
        odds.extend(self.turns.iter().filter(is_back).map(|&(_, to)| (to, share * AS_BEFORE)));
        let share = share * if self.is_written_out { WRITTEN_OUT_SHARE } else { 1.0 };
        let has_chorus_next = choruses.contains(&(line + 1));
        for &chorus in choruses.iter().filter(|&&chorus| chorus <= line || ends_stanza) {
            let is_due = chorus < self.stanza_starts[stanza] && !has_chorus_next;
            odds.push((chorus, share * if is_due { TO_CHORUS } else { BACK }));
        }
        if ends_stanza {
            odds.push((line, share * LAST_LINE_AGAIN));
            let near = self.stanza_starts.iter().enumerate().take(stanza + REACH_STANZAS);
            for (other, &start) in near.skip(stanza.saturating_sub(REACH_STANZAS)) {
                let by_place = match other.saturating_sub(stanza) {
                    0 => BACK,
                    2 => OVER_ONE_STANZA,
                    _ => AHEAD,
                };
                odds.push((start, share * by_place));
            }
        }
        odds.iter_mut().filter(|(_, odds)| *odds < UNANNOUNCED).for_each(|(_, odds)| *odds *= self.boldness);
        self.as_chances(line, odds)
    }

    /// Lines with the same words cannot be told apart, so only the likeliest of them is kept: the nearest ahead, or
    /// else the first on the page.
    fn as_chances(&self, line: usize, mut odds: Vec<(usize, f32)>) -> Vec<Sequel> {
        odds.sort_by(|a, b| b.1.total_cmp(&a.1).then((a.0 <= line, a.0).cmp(&(b.0 <= line, b.0))));
        let (mut sequels, mut total) = (Vec::<Sequel>::new(), 0.0);
        for (next, chance) in odds {
            let is_new = |it: &Line| sequels.iter().all(|known| self.lines[known.line].twin != it.twin);
            if self.lines.get(next).is_some_and(is_new) {
                sequels.push(Sequel { line: next, chance });
                total += chance;
            } else if next == self.lines.len() && chance >= 1.0 {
                // The song may be over.
                total += chance;
            }
        }
        sequels.iter_mut().for_each(|sequel| sequel.chance /= total);
        sequels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lines that may follow `line` with a chance of a tenth or more, once `sung` has been.
    fn likely(text: &str, sung: &[usize], line: usize) -> Vec<usize> {
        let song = souffleur_song::read_lyrics(text).unwrap();
        let units = Units::new(&song, &souffleur_song::pronounce(&song.lyrics));
        let (mut form, mut network) = (Form::new(&song, &units), Network::loose(&units));
        sung.iter().for_each(|&line| _ = form.note_sung(line));
        form.give_sequels(&mut network);
        network.lines[line].sequels.iter().filter(|it| it.chance >= 0.1).map(|it| it.line).collect()
    }

    const BARE: &str = "one\ntwo\n\nsing\nloud\n\nthree\nfour\n\nfive\nsix\n\nseven\neight";

    #[test]
    fn a_chorus_is_known_by_its_heading() {
        let headed = BARE.replace("sing", "[Chorus]\nsing").replace("three", "[Verse 2]\nthree");
        assert_eq!(likely(&headed, &[0, 1, 2, 3, 4], 4), [5]);
        assert_eq!(likely(&headed, &[0, 1, 2, 3, 4], 5), [6, 2]);
    }

    #[test]
    fn a_stanza_that_was_returned_to_is_a_chorus_and_leads_on_to_what_is_unsung() {
        assert_eq!(likely(BARE, &[0, 1, 2, 3, 4, 5, 2], 3)[0], 6);
        assert_eq!(likely(BARE, &[0, 1, 2, 3, 4, 5, 2, 3, 6], 7), [8, 2]);
    }

    #[test]
    fn a_page_that_prints_its_repeats_is_expected_to_be_kept_to() {
        let written_out =
            "[Chorus]\nsing\nloud\n\n[Verse 1]\none\ntwo\n\n[Verse 2]\nthree\nfour\n\n[Chorus]\nsing\nloud";
        assert_eq!(likely(written_out, &[0, 1, 2], 3), [4]);
    }
}
