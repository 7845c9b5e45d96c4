//! The recording that is played: read and aligned in the background, so that a word leads to its time.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};

use souffleur_follow::{Alignment, OfflineAligner, Settings, Target};
use souffleur_listen::{Analyser, AudioFile, FRAME_S};
use souffleur_song::Song;

use super::player::{Clip, Remote};
use crate::shared::{Command, Shared};

/// A gigabyte of memory, and an hour and a half at 48 kHz.
const MOST_SAMPLES: usize = 1 << 28;
/// Play starts this much before a word, so that its first consonant is heard.
const RUN_UP_S: f64 = 0.15;

pub(crate) struct Deck {
    shared: Arc<Shared>,
    remote: Remote,
    reading: Option<JoinHandle<Result<Recording, String>>>,
    recording: Option<Recording>,
    aligning: Option<Aligning>,
    /// A click that came before the alignment.
    wanted: Option<Target>,
}

struct Recording {
    name: String,
    clip: Arc<Clip>,
    flaw: Option<String>,
}

struct Aligning {
    song: Arc<Song>,
    thread: Option<JoinHandle<Option<Alignment>>>,
    done: Option<Alignment>,
    /// The thread gives up when this is dropped.
    _interest: Arc<()>,
}

impl Deck {
    pub(super) fn new(shared: Arc<Shared>, remote: Remote) -> Self {
        Self { shared, remote, reading: None, recording: None, aligning: None, wanted: None }
    }

    /// It plays once it is read. If it cannot be read, the one before stays.
    pub(crate) fn open(&mut self, path: PathBuf) {
        self.reading = Some(thread::spawn(move || read(&path)));
    }

    /// Back to the live input.
    pub(crate) fn eject(&mut self) {
        (self.reading, self.recording, self.aligning, self.wanted) = (None, None, None, None);
        self.remote.load(None);
        self.shared.send(Command::Restart);
    }

    /// Call for each frame of the window.
    pub(crate) fn update(&mut self, settings: Settings) {
        self.remote.tidy();
        if let Some(thread) = self.reading.take_if(|thread| thread.is_finished()) {
            match thread.join().unwrap_or_else(|_| Err("The reader of recordings hit a fault.".into())) {
                Ok(recording) => self.insert(recording),
                Err(cause) => self.complain(cause),
            }
        }
        let Some(recording) = &self.recording else { return };
        let song = self.shared.document.lock().song.clone();
        if song.as_ref().map(Arc::as_ptr) != self.aligning.as_ref().map(|aligning| Arc::as_ptr(&aligning.song)) {
            self.aligning = song.map(|song| Aligning::start(song, recording.clip.clone(), settings));
            self.wanted = None;
        }
        if let Some(aligning) = &mut self.aligning
            && let Some(thread) = aligning.thread.take_if(|thread| thread.is_finished())
        {
            aligning.done = thread.join().ok().flatten();
            if aligning.done.is_none() {
                self.complain("The recording could not be aligned, so a click on a word will not play it.".into());
            }
            self.wanted.take().into_iter().for_each(|target| self.play_from(target));
        }
    }

    fn insert(&mut self, mut recording: Recording) {
        self.eject();
        recording.flaw.take().into_iter().for_each(|flaw| self.complain(flaw));
        self.remote.load(Some(recording.clip.clone()));
        self.remote.set_playing(true);
        self.recording = Some(recording);
    }

    fn complain(&self, message: String) {
        super::warn(&message);
        self.shared.notify(message);
    }

    pub(crate) fn is_reading(&self) -> bool {
        self.reading.is_some()
    }

    pub(crate) fn is_aligning(&self) -> bool {
        self.aligning.as_ref().is_some_and(|aligning| aligning.thread.is_some())
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.recording.as_ref().map(|recording| &*recording.name)
    }

    pub(crate) fn length_s(&self) -> f64 {
        self.recording.as_ref().map_or(0.0, |recording| recording.clip.length_s())
    }

    pub(crate) fn position_s(&self) -> f64 {
        self.remote.position_s()
    }

    pub(crate) fn is_playing(&self) -> bool {
        self.remote.is_playing()
    }

    pub(crate) fn play_or_pause(&mut self) {
        let play = !self.is_playing();
        if play && self.position_s() >= self.length_s() {
            self.seek(0.0);
        }
        self.wanted = None;
        self.remote.set_playing(play);
    }

    /// Takes the follower along.
    pub(crate) fn seek(&mut self, time_s: f64) {
        self.wanted = None;
        self.remote.seek(time_s);
        let there = self.alignment().and_then(|alignment| alignment.estimates.get((time_s / FRAME_S) as usize));
        match there.and_then(|there| there.held.quarter.map(Target::Quarter).or(there.held.word.map(Target::Word))) {
            Some(target) => self.shared.send(Command::Relocate(target)),
            None if there.is_some() || time_s == 0.0 => self.shared.send(Command::Restart),
            None => {}
        }
    }

    /// Does nothing without a recording.
    pub(crate) fn play_from(&mut self, target: Target) {
        let Some(alignment) = self.alignment() else {
            self.wanted = self.is_aligning().then_some(target);
            return;
        };
        match time_of(alignment, target, self.position_s()) {
            Some(time_s) => {
                self.remote.seek(time_s - RUN_UP_S);
                self.remote.set_playing(true);
                self.shared.send(Command::Relocate(target));
            }
            None => self.shared.notify("That place was not heard in this recording."),
        }
    }

    fn alignment(&self) -> Option<&Alignment> {
        self.aligning.as_ref()?.done.as_ref()
    }
}

impl Aligning {
    fn start(song: Arc<Song>, clip: Arc<Clip>, settings: Settings) -> Self {
        let interest = Arc::new(());
        let (aligned, watch) = (song.clone(), Arc::downgrade(&interest));
        let thread = thread::spawn(move || align(aligned, &clip, settings, &watch));
        Self { song, thread: Some(thread), done: None, _interest: interest }
    }
}

fn align(song: Arc<Song>, clip: &Clip, settings: Settings, interest: &Weak<()>) -> Option<Alignment> {
    let (mut analyser, mut aligner) = (Analyser::new(clip.rate_hz), OfflineAligner::new(song, settings));
    for second in clip.channels[0].chunks(clip.rate_hz as usize) {
        interest.upgrade()?;
        analyser.process(second, |frame| aligner.push(frame));
    }
    Some(aligner.finish())
}

/// Of a place that is performed more than once, the time nearest to `now_s`.
fn time_of(alignment: &Alignment, target: Target, now_s: f64) -> Option<f64> {
    let times_s: Vec<_> = match target {
        Target::Word(word) => {
            alignment.words.iter().filter(|sung| sung.word == word).map(|sung| sung.start_s).collect()
        }
        Target::Quarter(quarter) => {
            let is_there = |estimate: &souffleur_follow::Estimate| {
                estimate.guess.quarter.is_some_and(|at| (0.0..1.0).contains(&(at.0 - quarter.0)))
            };
            let visits = alignment.estimates.chunk_by(|a, b| is_there(a) == is_there(b));
            visits.filter(|visit| is_there(&visit[0])).map(|visit| visit[0].time_s).collect()
        }
        _ => Vec::new(),
    };
    times_s.into_iter().min_by(|a, b| (a - now_s).abs().total_cmp(&(b - now_s).abs()))
}

fn read(path: &Path) -> Result<Recording, String> {
    let mut file = AudioFile::open(path).map_err(|error| error.to_string())?;
    let mut samples = Vec::new();
    while let Some(block) = file.next_block().map_err(|error| error.to_string())? {
        samples.extend(block.iter().map(|sample| if sample.is_finite() { *sample } else { 0.0 }));
        if samples.len() > MOST_SAMPLES {
            let minutes = file.position_s() / 60.0;
            return Err(format!("{} is too long to play: the limit is {minutes:.0} minutes", path.display()));
        }
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let flaw = (file.damaged_packets() > 0 || file.ended_early())
        .then(|| format!("{} is damaged or cut short. What can be read of it is played.", path.display()));
    Ok(Recording { name, clip: Arc::new(Clip { rate_hz: file.rate_hz(), channels: vec![samples] }), flaw })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::standalone::player;

    fn settle(deck: &mut Deck, is_busy: fn(&Deck) -> bool) {
        while is_busy(deck) {
            thread::sleep(Duration::from_millis(10));
            deck.update(Settings::default());
        }
    }

    #[test]
    fn a_clicked_word_plays_from_where_it_was_sung_and_a_bad_file_changes_nothing() {
        let (song, folder) = (souffleur_demo::song(), tempfile::tempdir().unwrap());
        let plan = souffleur_demo::Plan { rate_hz: 16_000, ..souffleur_demo::Plan::straight(&song) };
        let performance = souffleur_demo::perform(&song, &plan);
        let (take, junk) = (folder.path().join("take.wav"), folder.path().join("junk.wav"));
        std::fs::write(&take, performance.to_wav()).unwrap();
        std::fs::write(&junk, "no audio").unwrap();
        let (shared, _commands) = Shared::new();
        shared.set_song(Some(Arc::new(song)));
        let mut deck = Deck::new(shared.clone(), player::pair().0);
        deck.open(take);
        settle(&mut deck, Deck::is_reading);
        deck.play_or_pause();
        deck.play_from(Target::Word(30));
        settle(&mut deck, Deck::is_aligning);
        let sung_s = performance.words.iter().find(|sung| sung.word == 30).unwrap().start_s;
        assert!(deck.is_playing() && (deck.position_s() + RUN_UP_S - sung_s).abs() < 0.2, "{}", deck.position_s());

        deck.open(junk);
        settle(&mut deck, Deck::is_reading);
        assert!(shared.notice.lock().as_ref().unwrap().contains("junk.wav"));
        assert_eq!(deck.name(), Some("take.wav"));
    }
}
