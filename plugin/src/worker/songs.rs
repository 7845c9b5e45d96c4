//! How the worker goes from one song to another.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use souffleur_follow::{Engine, GateState, Piece, Settings, Target};
use souffleur_song::Quarters;

use super::ear::Found;
use super::{Heard, Worker};
use crate::shared::Opened;
use crate::sung::Melody;

/// Ten seconds in one place: longer than any fermata.
const REST_FRAMES: u32 = 500;

impl Worker {
    /// Leaves it without an engine, waiting at the start.
    fn take_over(&mut self, opened: Opened, by_ear: bool) {
        if opened.open_id != self.opened.open_id {
            self.is_announced = false;
        }
        self.recorder.turn_to(opened.open_id, by_ear || self.opened.piece.is_none());
        self.report.song = opened.piece.as_ref().map(|piece| piece.song().clone());
        (self.report.song_id, self.opened, self.engine) = (opened.song_id, opened, None);
        self.pronunciations = Arc::default();
        self.report.plan = Arc::default();
        self.restart();
        self.rewire();
        if let Some(song) = &self.report.song {
            self.shared.arm(false);
            (self.pronunciations, self.melody) = (souffleur_song::pronounce(&song.lyrics).into(), Melody::of(song));
        }
    }

    pub(super) fn open(&mut self, opened: Opened, by_hand: bool) {
        self.shared.followed.lock().clear();
        self.take_over(opened, false);
        self.ear.start_afresh(by_hand);
        self.engine = self.new_engine();
        if by_hand {
            self.announce();
        }
    }

    /// For the same song after a change, which may have moved its quarters but has left its words.
    pub(super) fn open_in_place(&mut self, opened: Opened) {
        let (held, was) = (self.report.estimate.held, self.opened.piece.clone());
        let same_quarters = |old: &Piece, new: &Piece| old.song().bars == new.song().bars;
        let keeps_quarter = was.zip(opened.piece.as_ref()).is_some_and(|(old, new)| same_quarters(&old, new));
        let quarter = held.quarter.filter(|&quarter| keeps_quarter && quarter > Quarters(0.0));
        self.take_over(opened, false);
        self.engine = self.new_engine();
        if let Some(target) = quarter.map(Target::Quarter).or(held.word.map(Target::Word)) {
            self.relocate(target);
        }
    }

    /// Starts to follow a take that has been learnt, unless the performers are in the middle of the song.
    pub(super) fn take_up_awaited(&mut self, hears_nothing: bool) {
        let is_waiting = self.report.estimate.state == GateState::Waiting;
        if !self.awaits_rest || !(hears_nothing || is_waiting || self.frames_still > REST_FRAMES) {
            return;
        }
        self.awaits_rest = false;
        let is_over = self.is_over();
        match self.shared.take_up_awaited(&self.opened) {
            Some(opened) if is_over => {
                self.take_over(opened, false);
                self.engine = self.new_engine();
            }
            Some(opened) => {
                self.open_in_place(opened);
                self.may_have_jumped = !is_waiting;
            }
            None => {}
        }
    }

    /// The last line has begun, or without words, the last two bars.
    fn is_over(&self) -> bool {
        let (Some(song), held) = (&self.report.song, self.report.estimate.held) else { return true };
        match song.lyrics.lines.last() {
            Some(last) => held.word >= Some(last.words.start),
            None => held.quarter.and_then(|at| song.bar_at(at)).is_some_and(|bar| bar.index + 2 >= song.bars.len()),
        }
    }

    /// Goes to the song that a pedal, a button or a program change has named.
    pub(super) fn choose(&mut self, index: Option<usize>) {
        let id = index.and_then(|index| self.set.entries.get(index)).map(|entry| entry.id);
        if let Some(opened) = id.filter(|&id| id != self.opened.open_id).and_then(|id| self.leave_for(id)) {
            self.open(opened, true);
        }
    }

    fn leave_for(&mut self, id: u64) -> Option<Opened> {
        let opened = self.shared.turn_to(&self.opened, id)?;
        if self.shared.offline.load(Relaxed) {
            self.bounced_from.get_or_insert(self.opened.open_id);
        } else {
            self.shared.song_edited.store(true, Relaxed);
        }
        Some(opened)
    }

    /// A bounce leaves the list where it found it, so that the next comes out the same.
    pub(super) fn begin_run(&mut self) {
        self.ear.forget();
        self.is_announced = false;
        if let Some(opened) = self.bounced_from.take().and_then(|id| self.shared.turn_to(&self.opened, id)) {
            self.open(opened, false);
        }
    }

    pub(super) fn listen_for_songs(&mut self, heard: &Heard) {
        let following = self.engine.as_ref().map(|engine| (engine, &self.report.estimate));
        if let Some(found) = self.ear.hear(&self.shared, heard, following) {
            self.join(found);
        }
        if !self.is_announced && self.report.estimate.state == GateState::Locked {
            self.announce();
        }
    }

    fn join(&mut self, Found { id, mut engine, estimate }: Found) {
        let Some(opened) = self.leave_for(id) else { return self.ear.start_afresh(false) };
        self.take_over(opened, true);
        engine.set_settings(self.song_settings());
        (self.engine, self.report.estimate) = (Some(engine), estimate);
        (self.report.placed_at, self.report.joined) = (estimate.held, true);
    }

    fn announce(&mut self) {
        self.is_announced = true;
        if let Some(program) = self.set.current.and_then(|index| self.set.program_of(index)) {
            (self.report.program, self.report.announcements) = (program, self.report.announcements + 1);
        }
    }

    /// With the song's own key where the parameter leaves it open, and Light if the machine needs it.
    pub(super) fn song_settings(&self) -> Settings {
        let mut settings = self.settings;
        settings.light |= self.load.is_too_high;
        settings.key_semitones =
            settings.key_semitones.or(self.set.current_entry().and_then(|it| it.song.key_semitones));
        settings
    }

    pub(super) fn new_engine(&self) -> Option<Engine> {
        self.opened.piece.as_ref().map(|piece| Engine::for_piece(piece, self.song_settings()))
    }
}
