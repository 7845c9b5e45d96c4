//! Where the song's cues are, and their marks among the words, on the roll and on the strip.

use std::sync::{Arc, Weak};

use egui::{Color32, Pos2, Rect, Shape, Stroke, pos2, vec2};
use souffleur_song::{Anchor, Mark, Quarters, Song};

use super::theme::*;
use crate::shared::Shared;

/// Finding an anchor reads the whole song, so it is done only when the song or an anchor has changed.
#[derive(Default)]
pub(super) struct CueMarks {
    song: Weak<Song>,
    /// One for each cue. The mark is `None` while the song lacks the place.
    found: Vec<(Anchor, Option<Mark>)>,
}

impl CueMarks {
    pub(super) fn update(&mut self, shared: &Shared) {
        let document = shared.document.lock();
        let (Some(edition), Some(song)) = (document.edition.clone(), document.song.clone()) else {
            return self.found.clear();
        };
        drop(document);
        if !self.song.ptr_eq(&Arc::downgrade(&song)) {
            *self = Self { song: Arc::downgrade(&song), found: Vec::new() };
        }
        self.found.truncate(edition.setup.cues.len());
        for (index, cue) in edition.setup.cues.iter().enumerate() {
            match self.found.get_mut(index) {
                Some((anchor, _)) if *anchor == cue.at => {}
                Some(stale) => *stale = (cue.at.clone(), cue.at.find(&song)),
                None => self.found.push((cue.at.clone(), cue.at.find(&song))),
            }
        }
    }

    pub(super) fn of_cue(&self, index: usize) -> Option<Mark> {
        self.found.get(index)?.1
    }

    pub(super) fn lost(&self) -> usize {
        self.found.len() - self.marks().count()
    }

    fn marks(&self) -> impl Iterator<Item = Mark> {
        self.found.iter().filter_map(|(_, mark)| *mark)
    }

    pub(super) fn is_on_line(&self, song: &Song, line: usize) -> bool {
        self.marks().any(|mark| match mark {
            Mark::Line(index) => index == line,
            Mark::Section(index) => {
                song.notes.is_empty() && song.sections.get(index).is_some_and(|section| section.first_line == line)
            }
            Mark::Bar(_) => false,
        })
    }

    pub(super) fn show_on_roll(&self, canvas: &Canvas, rect: Rect, song: &Song, x: impl Fn(Quarters) -> f32) {
        for x in self.marks().filter_map(|mark| quarter_of(song, mark)).map(x).filter(|&x| rect.x_range().contains(x)) {
            canvas.painter.vline(x, rect.y_range(), (1.0, CUE.gamma_multiply(0.5)));
            diamond(canvas, pos2(x, rect.top() + 11.0 * canvas.unit), 5.0, CUE);
        }
    }

    pub(super) fn show_on_strip(&self, canvas: &Canvas, rect: Rect, song: &Song) {
        for share in self.marks().filter_map(|mark| share_before(song, mark)) {
            diamond(canvas, pos2(rect.left() + share as f32 * rect.width(), rect.top()), 4.5, CUE);
        }
    }
}

fn quarter_of(song: &Song, mark: Mark) -> Option<Quarters> {
    match mark {
        Mark::Bar(index) => Some(song.bars.get(index)?.start),
        Mark::Line(index) => song.lyrics.words[song.lyrics.lines.get(index)?.words.start].start(),
        Mark::Section(index) => Some(song.sections.get(index)?.start),
    }
}

/// How much of the song lies before `mark`, from 0 to 1.
pub(super) fn share_before(song: &Song, mark: Mark) -> Option<f64> {
    let line = match mark {
        _ if song.length.0 > 0.0 => return Some(quarter_of(song, mark)?.0 / song.length.0),
        Mark::Line(index) => index,
        Mark::Section(index) => song.sections.get(index)?.first_line,
        Mark::Bar(_) => return None,
    };
    Some(song.lyrics.lines.get(line).map_or(1.0, |line| line.words.start as f64 / song.lyrics.words.len() as f64))
}

pub(super) fn diamond(canvas: &Canvas, centre: Pos2, reach_units: f32, colour: Color32) {
    let corners = [vec2(0.0, -1.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(-1.0, 0.0)];
    let corners = corners.map(|corner| centre + corner * reach_units * canvas.unit);
    canvas.painter.add(Shape::convex_polygon(corners.to_vec(), colour, Stroke::NONE));
}
