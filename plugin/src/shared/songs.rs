//! Every change of which song is open, of what it holds, and of the list around it.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};

use souffleur_follow::Piece;
use souffleur_song::{Edition, InvalidSong, SetEntry, SetList, Setup, Song};

use super::{Command, Document, Draft, Entry, NO_SONG, SetChange, Shared, followed_part};

/// What the worker is to follow.
#[derive(Clone)]
pub(crate) struct Opened {
    pub piece: Option<Piece>,
    /// New each time, so that the audio thread knows when the worker has caught up.
    pub song_id: u64,
    pub open_id: u64,
}

/// When the follower takes up a changed song.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Uptake {
    FromTheStart,
    /// From the start, and the user means it to replace even a song that is marked.
    Instead,
    InPlace,
    AtRest,
}

impl Shared {
    /// Counts what the document now has open as a new song. The caller tells the worker, or is the worker.
    fn number(&self, document: &mut Document) -> Opened {
        let song_id = if document.piece.is_some() { document.new_id() } else { NO_SONG };
        self.has_set.store(!document.set.entries.is_empty(), Relaxed);
        Opened { piece: document.piece.clone(), song_id, open_id: document.open_id }
    }

    fn hand_over(&self, document: &mut Document, in_place: bool, announce: bool) {
        let opened = self.number(document);
        let song_id = opened.song_id;
        (document.unread, document.kept) = (None, None);
        // The command goes first, so that the worker has it before any frame that is meant for this song.
        self.send(Command::SetSong { opened, in_place, announce });
        self.song_id.store(song_id, Release);
    }

    /// For the worker. `pick` may open something else; it is not asked if another song is on its way to the worker.
    fn change_for_worker(&self, had: &Opened, pick: impl FnOnce(&mut Document) -> Option<()>) -> Option<Opened> {
        let mut document = self.document.lock();
        if (self.song_id(), document.open_id) != (had.song_id, had.open_id) {
            return None;
        }
        pick(&mut document)?;
        let opened = self.number(&mut document);
        self.song_id.store(opened.song_id, Release);
        Some(opened)
    }

    /// For the worker, which has `had` so far.
    pub(crate) fn turn_to(&self, had: &Opened, id: u64) -> Option<Opened> {
        // Outside the lock, which the editor takes for every frame.
        let entry = self.document.lock().set.entries.iter().find(|entry| entry.id == id).cloned()?;
        entry.piece();
        let opened = self.change_for_worker(had, |document| {
            let index = document.set.index_of(id)?;
            document.write_back();
            document.turn_to(Some(index));
            Some(())
        });
        self.report_problem(Some(&entry));
        opened
    }

    /// For the worker: the piece that has waited for the performers to stop.
    pub(crate) fn take_up_awaited(&self, had: &Opened) -> Option<Opened> {
        self.change_for_worker(had, |document| document.awaited_piece.take().map(|piece| document.follow(Some(piece))))
    }

    fn report_problem(&self, entry: Option<&Entry>) {
        if let Some((title, problem)) = entry.and_then(|entry| Some((entry.title(), entry.problem()?))) {
            self.notify(format!("\"{title}\" cannot be followed: {problem}."));
        }
    }

    /// Closes any list.
    #[cfg(test)]
    pub(crate) fn set_song(&self, song: Option<Arc<Song>>) {
        let edition = song.as_deref().map(|song| Edition::from(song.clone()));
        self.open_alone(edition.zip(song.map(Piece::from)), None);
    }

    fn open_alone(&self, song: Option<(Edition, Piece)>, lyrics_text: Option<String>) {
        let mut document = self.document.lock();
        (document.set, document.open_id) = (Default::default(), document.new_id());
        let (edition, piece) = song.unzip();
        Self::put(&mut document, edition, piece, lyrics_text);
        self.hand_over(&mut document, false, false);
    }

    fn put(document: &mut Document, edition: Option<Edition>, piece: Option<Piece>, lyrics_text: Option<String>) {
        let guesses = |song: &Song| song.guesses.clone();
        document.guesses_seen &= document.song.as_deref().map(guesses) == piece.as_ref().map(|new| guesses(new.song()));
        (document.edition, document.lyrics_text) = (edition.map(Arc::new), lyrics_text);
        document.follow(piece);
    }

    /// Opens another song. With a list, it goes to the end of that.
    pub(crate) fn set_edition(&self, edition: Edition, lyrics_text: Option<String>) -> Result<(), String> {
        let piece = Piece::new(&edition).map_err(|cause| cause.to_string())?;
        let mut document = self.document.lock();
        if document.set.entries.is_empty() {
            drop(document);
            self.open_alone(Some((edition, piece)), lyrics_text);
            return Ok(());
        }
        // A longer list could not be saved.
        if document.set.entries.len() >= SetList::MOST_SONGS {
            return Err(format!("the set list is full, with {} songs", SetList::MOST_SONGS));
        }
        document.write_back();
        let edition = Arc::new(edition);
        let mut entry = document.new_entry(edition.clone().into());
        entry.set_edition(edition, Some(piece));
        entry.lyrics_text = lyrics_text;
        document.set.entries.push(entry);
        let last = document.set.entries.len() - 1;
        document.turn_to(Some(last));
        self.hand_over(&mut document, false, true);
        Ok(())
    }

    /// Puts `edition` in the place of the song that it was made `from`, open or not. If that has been closed, it goes
    /// to the end of the list, so that no work is lost.
    pub(crate) fn store(
        &self,
        from: &Draft,
        mut edition: Edition,
        lyrics_text: Option<String>,
        uptake: Uptake,
    ) -> Result<(), InvalidSong> {
        let piece = Piece::new(&edition)?;
        let (id, mut document) = (from.id, self.document.lock());
        if let Some((then, now)) = from.edition.as_ref().zip(document.draft_of(id).and_then(|now| now.edition)) {
            keep_newer_sends(&mut edition, &then.setup, &now.setup);
        }
        // What a marked entry holds may yet be mended, so it moves to the end.
        let marked = document.set.entries.iter().find(|entry| entry.id == id && entry.problem().is_some());
        if let Some(mut song) = marked.filter(|_| uptake != Uptake::Instead).map(|entry| entry.song.clone()) {
            song.program = None;
            let entry = document.new_entry(song);
            document.set.entries.push(entry);
        }
        if id != document.open_id {
            let edition = Arc::new(edition);
            let index = document.set.index_of(id).unwrap_or_else(|| {
                self.notify(format!("\"{}\" had been closed, so it is in the set list.", edition.song.title));
                document.begin_set();
                document.set.entries.push(Entry::new(id, edition.clone().into()));
                document.set.entries.len() - 1
            });
            document.set.entries[index].set_edition(edition, Some(piece));
            document.set.entries[index].lyrics_text = lyrics_text;
        } else if uptake == Uptake::AtRest && document.piece.is_some() {
            (document.edition, document.lyrics_text) = (Some(Arc::new(edition)), lyrics_text);
            (document.awaited_piece, document.awaits_rest) = (Some(piece), true);
            document.write_back();
        } else {
            if document.set.current.is_none() && !document.set.entries.is_empty() {
                document.set.current = Some(document.set.entries.len());
                document.set.entries.push(Entry::new(id, edition.clone().into()));
            }
            Self::put(&mut document, Some(edition), Some(piece), lyrics_text);
            document.write_back();
            self.hand_over(&mut document, uptake == Uptake::InPlace, false);
        }
        drop(document);
        self.note_edit();
        Ok(())
    }

    /// Like [`change_rig`](Self::change_rig), for what the song itself sends: its cues and its accompaniment.
    pub(crate) fn change_sends(&self, change: impl FnOnce(&mut Setup)) {
        let mut document = self.document.lock();
        if let Some(edition) = &mut document.edition {
            change(&mut Arc::make_mut(edition).setup);
        }
        document.write_back();
        drop(document);
        self.note_edit();
    }

    /// Appends to the list. Where no song is open, the first that can be followed opens.
    pub(crate) fn extend_set(&self, songs: Vec<SetEntry>) {
        let mut document = self.document.lock();
        document.begin_set();
        (document.unread, document.kept) = (None, None);
        let room = SetList::MOST_SONGS.saturating_sub(document.set.entries.len());
        if songs.len() > room {
            self.notify(format!("A set list holds {} songs, so the rest were left out.", SetList::MOST_SONGS));
        }
        for song in songs.into_iter().take(room) {
            let entry = document.new_entry(song);
            document.set.entries.push(entry);
        }
        if document.set.current.is_none() {
            let first = document.set.entries.iter().position(|entry| entry.problem().is_none());
            document.turn_to(first);
            self.hand_over(&mut document, false, false);
        }
        drop(document);
        self.note_edit();
    }

    /// For the user's changes. One that names a song that the list does not have is ignored.
    pub(crate) fn change_set(&self, change: SetChange) {
        let mut document = self.document.lock();
        document.write_back();
        let (count, current) = (document.set.entries.len(), document.set.current);
        let mut change_song = |index: usize, change: &dyn Fn(&mut SetEntry)| {
            if let Some(entry) = document.set.entries.get_mut(index) {
                let mut song = entry.song.clone();
                change(&mut song);
                entry.change_to(song);
            }
        };
        match change {
            SetChange::Key(index, key) => {
                change_song(index, &|song| song.key_semitones = key.filter(|key| SetEntry::KEYS.contains(key)));
            }
            SetChange::Program(index, program) => {
                change_song(index, &|song| song.program = program.filter(|number| SetEntry::PROGRAMS.contains(number)));
            }
            SetChange::Select(index) if index < count && current != Some(index) => {
                document.turn_to(Some(index));
                self.hand_over(&mut document, false, true);
                self.report_problem(document.set.current_entry());
            }
            SetChange::Move { from, to } if from < count => {
                let entry = document.set.entries.remove(from);
                document.set.entries.insert(to.min(count - 1), entry);
            }
            SetChange::Remove(index) if index < count => {
                document.set.entries.remove(index);
                if current == Some(index) {
                    document.turn_to(count.checked_sub(2).map(|last| index.min(last)));
                    self.hand_over(&mut document, false, true);
                }
            }
            SetChange::Duplicate(index) if index < count && count < SetList::MOST_SONGS => {
                let mut copy = document.set.entries[index].clone();
                (copy.id, copy.song.program) = (document.new_id(), None);
                document.set.entries.insert(index + 1, copy);
            }
            SetChange::Begin => document.begin_set(),
            SetChange::Insert(index, entry) if document.set.index_of(entry.id).is_none() => {
                document.begin_set();
                let index = index.min(document.set.entries.len());
                document.set.entries.insert(index, entry);
                if document.set.current.is_none() {
                    document.turn_to(Some(index));
                    self.hand_over(&mut document, false, false);
                }
            }
            SetChange::Restore(set) => {
                document.set = set;
                match document.set.index_of(document.open_id) {
                    Some(open) => {
                        document.set.current = Some(open);
                        document.write_back();
                    }
                    None => {
                        let was_open = document.set.current;
                        document.turn_to(was_open);
                        self.hand_over(&mut document, false, false);
                    }
                }
            }
            SetChange::Title(title) => document.set.title = title,
            SetChange::Close => document.set = Default::default(),
            _ => return,
        }
        document.set.current = document.set.index_of(document.open_id);
        drop(document);
        self.note_edit();
    }

    /// Replaces the list. What is unchanged keeps its preparation, and the open song its place. While `is_locked`,
    /// the open song stays open if the list still has it: the host may be undoing something else, in mid-song.
    pub(crate) fn restore_set(&self, list: SetList, current: Option<usize>, is_locked: bool) {
        let mut document = self.document.lock();
        document.write_back();
        let mut old = std::mem::take(&mut document.set.entries);
        if let Some(edition) = document.edition.clone().filter(|_| old.is_empty()) {
            old.push(Entry::new(document.open_id, edition.into()));
        }
        for song in list.entries {
            let is_same = |entry: &Entry| match (&entry.song.edition, &song.edition) {
                (Ok(old), Ok(new)) => followed_part(old) == followed_part(new),
                _ => false,
            };
            let entry = match old.iter().position(is_same).map(|index| old.remove(index)) {
                Some(mut entry) => {
                    entry.change_to(song);
                    entry
                }
                None => document.new_entry(song),
            };
            document.set.entries.push(entry);
        }
        document.set.title = list.title;
        let open = document.set.index_of(document.open_id);
        let first = || document.set.entries.iter().position(|entry| entry.problem().is_none());
        let wanted = current.filter(|&index| index < document.set.entries.len()).or_else(first);
        if open.is_some() && (is_locked || open == wanted) && document.unread.is_none() {
            document.set.current = open;
            document.edition = document.set.current_entry().and_then(Entry::edition).cloned();
        } else {
            document.turn_to(wanted);
            self.hand_over(&mut document, false, false);
        }
    }

    /// As [`restore_set`](Self::restore_set), for a state without a list.
    pub(crate) fn restore_song(
        &self,
        edition: Option<Edition>,
        lyrics_text: Option<String>,
    ) -> Result<(), InvalidSong> {
        let mut document = self.document.lock();
        let unchanged = document.edition.as_deref().map(followed_part) == edition.as_ref().map(followed_part);
        if unchanged && document.unread.is_none() {
            if document.edition.as_deref() != edition.as_ref() {
                document.edition = edition.map(Arc::new);
            }
            (document.set, document.lyrics_text) = (Default::default(), lyrics_text);
            return Ok(());
        }
        drop(document);
        let piece = edition.as_ref().map(Piece::new).transpose()?;
        self.open_alone(edition.zip(piece), lyrics_text);
        Ok(())
    }
}

/// The editor changes cues and accompaniment without waiting for slow work, such as that which made `edition`.
fn keep_newer_sends(edition: &mut Edition, then: &Setup, now: &Setup) {
    if now.cues != then.cues {
        edition.setup.cues.clone_from(&now.cues);
    }
    if now.accompaniment != then.accompaniment {
        edition.setup.accompaniment.clone_from(&now.accompaniment);
        edition.setup.accompaniment.retain(|accompanist| usize::from(accompanist.part) < edition.song.parts.len());
    }
}
