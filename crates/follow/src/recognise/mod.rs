//! Which song of a list has begun.
//!
//! A scout listens for the opening of each song (`scouts`). The few that find something get a real engine, which hears
//! the last seconds again (`trial`). A song is named when its scout is sure and its engine has locked, unless the
//! current song is still under way (`watch`).

mod listed;
mod memory;
mod scouts;
mod trial;
mod watch;

use souffleur_listen::Frame;

pub use self::listed::Listed;
use self::memory::{Memory, Moment};
use self::scouts::{Scout, Scouts};
use self::trial::Trial;
use self::watch::Watch;
use crate::{Engine, Estimate, Settings};

/// Trusted log odds at which a song gets a trial, loses it, and may be named.
const TRIAL_NEPERS: f32 = 4.0;
const DISMISSAL_NEPERS: f32 = 0.0;
const NAMING_NEPERS: f32 = 8.0;
const NEXT_SONG_NEPERS: f32 = 2.0;
/// The lead that a song needs over every other, until its engine has been locked for `TIE_S`.
const MARGIN_NEPERS: f32 = 1.5;
const TIE_S: f32 = 10.0;
const LEAST_LOCKED_S: f32 = 0.3;
/// Odds stop here, so that they neither overflow nor take long to fall.
pub(crate) const MOST_ODDS: f32 = 1e20;

const MOST_TRIALS: usize = 3;
/// The most that one step hears.
const SCOUTED_FRAMES: usize = 4;
const TRIED_FRAMES: usize = 24;
/// The scouts start this far back, because the next song may have begun before the last one was given up.
const WAKING_FRAMES: u64 = 400;
/// How long the roving scout stays with a song in which it finds nothing.
const ROVING_FRAMES: u64 = 400;
/// An engine hears this much from before its scout found anything, to learn the level, the tuning and the pulse.
const RUN_UP_FRAMES: u64 = 200;

/// How often a song is expected to be taken up.
#[derive(Clone, Copy)]
pub(crate) struct Entries {
    pub at_start_per_s: f32,
    pub anywhere_per_s: f32,
}

impl Entries {
    const AT_START: Self = Self { at_start_per_s: 0.02, anywhere_per_s: 0.0 };
    const MOSTLY_AT_START: Self = Self { anywhere_per_s: 0.0005, ..Self::AT_START };
    const ANYWHERE: Self = Self { anywhere_per_s: 0.02, ..Self::AT_START };
}

/// A song that has begun.
#[non_exhaustive]
pub struct Recognition {
    /// Its index in the list. It is the current song if that is played again.
    pub song: usize,
    /// It is locked, and has heard the latest frame.
    pub engine: Engine,
    /// The engine's estimate for that frame.
    pub estimate: Estimate,
}

/// Hears which song of a list has begun. Like the [`Engine`], it has no thread, clock or I/O.
pub struct Recogniser {
    songs: Vec<Option<Listed>>,
    settings: Settings,
    searches_whole_songs: bool,
    current: Option<usize>,
    next: Option<usize>,
    watch: Watch,
    memory: Memory,
    /// `None` while the current song is under way.
    scouts: Option<Box<Scouts>>,
    trials: Vec<Trial>,
}

impl Recogniser {
    /// `None` keeps the place of a song that is missing. No song is favoured until one is selected.
    pub fn new(songs: Vec<Option<Listed>>, settings: Settings) -> Self {
        Self {
            songs,
            settings,
            searches_whole_songs: false,
            current: None,
            next: None,
            watch: Watch::default(),
            memory: Memory::default(),
            scouts: None,
            trials: Vec::new(),
        }
    }

    /// A song's own key wins over that of `settings`.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
        for trial in &mut self.trials {
            self.songs[trial.song].iter().for_each(|listed| trial.engine.set_settings(listed.settings(&settings)));
        }
    }

    /// The audio may begin anywhere in a song. The cost then grows with the length of the songs.
    pub fn search_whole_songs(&mut self) {
        self.searches_whole_songs = true;
        self.rest();
    }

    /// The user has chosen `song`, or none. What was heard so far no longer counts.
    pub fn select(&mut self, song: Option<usize>) {
        self.current = song.filter(|&song| song < self.songs.len());
        self.next =
            (self.current.map_or(0, |song| song + 1)..self.songs.len()).find(|&song| self.songs[song].is_some());
        self.watch = Watch::default();
        self.memory.forget();
        self.rest();
    }

    /// Whether it is listening for a song, which it does not while one is under way.
    pub fn is_listening(&self) -> bool {
        self.scouts.is_some()
    }

    /// `following` is the engine of the current song, once it has heard this frame, and its estimate.
    pub fn step(
        &mut self,
        band: &Frame,
        vocal: Option<&Frame>,
        following: Option<(&Engine, &Estimate)>,
    ) -> Option<Recognition> {
        let ears = following.and_then(|(engine, _)| engine.singing.as_ref()).map(|singing| &singing.ears);
        let voice = ears.map(|ears| ears.latest().quick.clone());
        let late = ears.and_then(|ears| ears.latest().late).map(<[_]>::to_vec);
        self.memory.keep(Moment { band: *band, vocal: vocal.copied().map(Box::new), voice, late });
        self.watch.step(following);
        if self.watch.is_firm() {
            self.rest();
            return None;
        }
        let mut scouts = self.scouts.take().unwrap_or_else(|| self.wake());
        self.scout_current_song(&mut scouts);
        self.rove(&mut scouts);
        (0..SCOUTED_FRAMES).for_each(|_| scouts.step(&mut self.memory, &self.songs, &self.settings));
        let ranking = self.ranking(&scouts);
        self.hold_trials(&ranking, scouts.cursor);
        let Some(Trial { song, mut engine, estimate, .. }) = self.verdict(&ranking) else {
            self.scouts = Some(scouts);
            return None;
        };
        if let Some(singing) = &mut engine.singing {
            singing.ears = ears.cloned().unwrap_or(scouts.ears);
        }
        self.select(Some(song));
        self.watch = Watch::just_recognised();
        Some(Recognition { song, engine, estimate })
    }

    fn rest(&mut self) {
        self.scouts = None;
        self.trials.clear();
    }

    fn wake(&self) -> Box<Scouts> {
        let mut scouts = Box::new(Scouts::new(&self.songs, self.memory.end().saturating_sub(WAKING_FRAMES)));
        let others = (0..self.songs.len()).filter(|&song| Some(song) != self.current);
        scouts.list = others.filter_map(|song| self.scout(song, scouts.cursor)).collect();
        scouts
    }

    fn scout(&self, song: usize, now: u64) -> Option<Scout> {
        let listed = self.songs[song].as_ref()?;
        let (passage, entries) = match Some(song) {
            song if song == self.current => (listed.opening.clone(), Entries::AT_START),
            _ if self.searches_whole_songs => (listed.whole(), Entries::ANYWHERE),
            song if song == self.next => (listed.whole(), Entries::MOSTLY_AT_START),
            _ => (listed.opening.clone(), Entries::MOSTLY_AT_START),
        };
        Some(Scout::new(song, passage?, entries, now))
    }

    /// Not in its middle, where a later verse would pass for the first.
    fn scout_current_song(&self, scouts: &mut Scouts) {
        let Some(current) = self.current else { return };
        if self.watch.has_begun && !self.watch.has_ended {
            scouts.list.retain(|scout| scout.song != current);
        } else if scouts.cursor + 1 >= self.memory.end() && scouts.list.iter().all(|scout| scout.song != current) {
            scouts.list.extend(self.scout(current, scouts.cursor));
        }
    }

    fn rove(&self, scouts: &mut Scouts) {
        let rover = scouts.list.iter().find(|scout| scout.is_roving);
        if self.searches_whole_songs
            || scouts.cursor < scouts.roves_at
            || rover.is_some_and(|rover| rover.nepers > DISMISSAL_NEPERS)
        {
            return;
        }
        let (last, count) = (rover.map(|rover| rover.song).or(self.current).unwrap_or(0), self.songs.len());
        scouts.roves_at = scouts.cursor + ROVING_FRAMES;
        scouts.list.retain(|scout| !scout.is_roving);
        let mut others = (1..=count)
            .map(|step| (last + step) % count)
            .filter(|&song| ![self.current, self.next].contains(&Some(song)));
        if let Some((song, passage)) = others.find_map(|song| Some((song, self.songs[song].as_ref()?.whole()?))) {
            let mut rover = Scout::new(song, passage, Entries::MOSTLY_AT_START, scouts.cursor);
            rover.is_roving = true;
            scouts.list.push(rover);
        }
    }

    /// The songs that may be playing, the likeliest first.
    fn ranking(&self, scouts: &Scouts) -> Vec<Rank> {
        let awaited = self.current.filter(|_| !self.watch.has_begun);
        let rank = |scout: &Scout| {
            let is_favoured = [self.next, awaited].contains(&Some(scout.song));
            let nepers = scout.nepers + if is_favoured { NEXT_SONG_NEPERS } else { 0.0 };
            Rank { song: scout.song, nepers, risen_at: scout.risen_at }
        };
        let mut ranking: Vec<Rank> = scouts.list.iter().map(rank).filter(|r| r.nepers > DISMISSAL_NEPERS).collect();
        ranking.sort_by(|a, b| a.song.cmp(&b.song).then(b.nepers.total_cmp(&a.nepers)));
        ranking.dedup_by_key(|rank| rank.song);
        ranking.sort_by(|a, b| b.nepers.total_cmp(&a.nepers));
        ranking
    }

    fn hold_trials(&mut self, ranking: &[Rank], scouted_end: u64) {
        // One place to spare, so that two songs that change places are not started again and again.
        self.trials.retain(|trial| ranking.iter().take(MOST_TRIALS + 1).any(|rank| rank.song == trial.song));
        let is_untried = |rank: &&Rank| self.trials.iter().all(|trial| trial.song != rank.song);
        let untried = ranking.iter().take(MOST_TRIALS).find(is_untried).filter(|rank| rank.nepers > TRIAL_NEPERS);
        if let Some((rank, Some(listed))) = untried.map(|rank| (rank, &self.songs[rank.song])) {
            let engine = Engine::for_piece(&listed.piece, listed.settings(&self.settings));
            self.trials.push(Trial::new(rank.song, engine, rank.risen_at.saturating_sub(RUN_UP_FRAMES)));
        }
        let behind = self.trials.iter().filter(|trial| trial.cursor + 1 < scouted_end).count();
        for trial in &mut self.trials {
            trial.catch_up(&mut self.memory, scouted_end, TRIED_FRAMES / behind.max(1));
        }
    }

    fn verdict(&mut self, ranking: &[Rank]) -> Option<Trial> {
        let best = ranking.first().filter(|best| best.nepers >= NAMING_NEPERS + self.watch.reluctance())?;
        let is_clear = ranking.get(1).is_none_or(|second| best.nepers - second.nepers >= MARGIN_NEPERS);
        let least_locked_s = if is_clear { LEAST_LOCKED_S } else { TIE_S };
        let is_ready = |trial: &Trial| trial.cursor == self.memory.end() && trial.locked_s >= least_locked_s;
        let index = self.trials.iter().position(|trial| trial.song == best.song && is_ready(trial))?;
        self.watch.lets_go().then(|| self.trials.swap_remove(index))
    }
}

struct Rank {
    song: usize,
    nepers: f32,
    risen_at: u64,
}
