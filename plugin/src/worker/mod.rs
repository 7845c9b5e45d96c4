//! The thread that runs the engine.

mod ear;
mod link;
mod load;
mod recorder;
mod songs;

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use souffleur_follow::{Engine, Estimate, GateState, Settings, Target};
use souffleur_listen::Frame;
use souffleur_song::{Pronunciation, Quarters};

use self::ear::Ear;
use self::link::Bell;
pub(crate) use self::link::{Counts, Heard, Report, WorkerLink};
use self::load::Load;
use self::recorder::Recorder;
use crate::outputs::Output;
use crate::rig::{self, Action, History, Pedal, Plan};
use crate::shared::{Command, Opened, Set, Shared};
use crate::sung::{Melody, TRAIL_FRAMES, Trail};

/// Further than this, a guess from the tempo alone is worse than standing still.
pub(crate) const LONGEST_CARRY_S: f64 = 0.5;
/// Five seconds.
const RING_FRAMES: usize = 256;
/// The audio thread may not wake us, so we look for ourselves: twice a frame while audio flows, seldom otherwise.
const BUSY_POLL: Duration = Duration::from_millis(10);
const IDLE_POLL: Duration = Duration::from_millis(200);
const IDLE_AFTER: Duration = Duration::from_secs(1);
/// Half a second between a fault and the next try, so that a lasting one does not burn a core.
const FRAMES_AFTER_FAULT: u32 = 25;

/// `step` is [`Engine::step`], but for tests that make it stall or panic.
pub(crate) fn spawn(
    shared: Arc<Shared>,
    commands: Receiver<Command>,
    step: impl FnMut(&mut Engine, &Frame) -> Estimate + Send + 'static,
) -> io::Result<WorkerLink> {
    let (producer, frames) = rtrb::RingBuffer::new(RING_FRAMES);
    let (reports, reader) = triple_buffer::triple_buffer(&Report::default());
    let bell = Arc::new(Bell::default());
    let worker = Worker {
        shared: shared.clone(),
        step: Box::new(step),
        reports,
        bell: bell.clone(),
        report: Report::default(),
        settings: Settings::default(),
        opened: Opened { piece: None, song_id: 0, open_id: 0 },
        set: Set::default(),
        ear: Ear::default(),
        recorder: Recorder::default(),
        is_announced: false,
        bounced_from: None,
        awaits_rest: false,
        frames_still: 0,
        engine: None,
        pronunciations: Arc::default(),
        melody: Melody::default(),
        trail: Trail::new(),
        frames_to_retry: 0,
        history: History::default(),
        may_have_jumped: false,
        load: Load::default(),
    };
    let thread = thread::Builder::new().name("souffleur".into()).spawn(move || worker.run(frames, &commands))?;
    shared.worker.get_or_init(|| thread.thread().clone());
    Ok(WorkerLink { frames: producer, reports: reader, bell, shared, thread: Some(thread) })
}

type Step = dyn FnMut(&mut Engine, &Frame) -> Estimate + Send;

struct Worker {
    shared: Arc<Shared>,
    step: Box<Step>,
    reports: triple_buffer::Input<Report>,
    bell: Arc<Bell>,
    report: Report,
    settings: Settings,
    opened: Opened,
    set: Set,
    ear: Ear,
    recorder: Recorder,
    /// The open song's program has gone out in this run.
    is_announced: bool,
    /// The song that was open when a bounce first changed it.
    bounced_from: Option<u64>,
    awaits_rest: bool,
    /// For how long the place has not moved.
    frames_still: u32,
    /// `None` without a song, and after a fault.
    engine: Option<Engine>,
    pronunciations: Arc<[Pronunciation]>,
    melody: Melody,
    trail: Trail,
    frames_to_retry: u32,
    history: History,
    may_have_jumped: bool,
    load: Load,
}

impl Worker {
    fn run(mut self, mut frames: rtrb::Consumer<Heard>, commands: &Receiver<Command>) {
        let mut last_work = Instant::now();
        loop {
            // Popped before the commands are read, so that whatever was sent before a frame acts before it.
            let heard = frames.pop();
            for command in commands.try_iter() {
                if matches!(command, Command::Quit) {
                    return;
                }
                self.attempt(|worker| worker.obey(command));
                last_work = Instant::now();
            }
            self.learn_pedal();
            if self.report.wiring_id != self.shared.wiring_id() {
                self.attempt(Self::rewire);
            }
            match heard {
                Ok(heard) => {
                    self.attempt(|worker| worker.hear(&heard));
                    last_work = Instant::now();
                }
                Err(_) if self.shared.learning().is_some() => thread::park_timeout(BUSY_POLL),
                Err(_)
                    if self.awaits_rest && last_work.elapsed() > IDLE_AFTER && !self.shared.offline.load(Relaxed) =>
                {
                    self.attempt(|worker| worker.take_up_awaited(true));
                }
                Err(_) if self.has_nothing_to_wait_for() => thread::park(),
                Err(_) => thread::park_timeout(if last_work.elapsed() < IDLE_AFTER { BUSY_POLL } else { IDLE_POLL }),
            }
        }
    }

    fn has_nothing_to_wait_for(&self) -> bool {
        let can_be_armed = self.report.plan.pedals.iter().any(|pedal| pedal.action == Action::LearnTake);
        self.report.song.is_none() && !self.shared.listens() && !can_be_armed
    }

    /// Does `job` and publishes the outcome, even if that is a panic.
    fn attempt(&mut self, job: impl FnOnce(&mut Self)) {
        let shared = self.shared.clone();
        let mut particles = Vec::new();
        let outcome = shared.guard("The follower", || {
            job(self);
            particles.extend(self.engine.iter().flat_map(Engine::particles));
        });
        if outcome.is_none() {
            self.engine = None;
            self.ear.forget();
            self.frames_to_retry = FRAMES_AFTER_FAULT;
            self.stand_still();
        }
        let mut snapshot = shared.snapshot.lock();
        snapshot.song.clone_from(&self.report.song);
        snapshot.pronunciations.clone_from(&self.pronunciations);
        snapshot.trail.clone_from(&self.trail);
        (snapshot.estimate, snapshot.particles) = (self.report.estimate, particles);
        snapshot.tape_s = self.recorder.length_s();
        snapshot.listens_for_song = self.ear.is_open() && self.report.estimate.state != GateState::Locked;
        snapshot.taken = Some(Instant::now());
        drop(snapshot);
        self.reports.write(self.report.clone());
        self.bell.ring();
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::SetSong { opened, in_place: true, .. } => self.open_in_place(opened),
            Command::SetSong { opened, announce, .. } => {
                self.bounced_from = None;
                self.open(opened, announce);
            }
            Command::Relocate(target) => self.relocate(target),
            Command::Restart => self.act(Action::Restart),
            Command::Act(action) => self.act(action),
            Command::Quit => {}
        }
    }

    fn act(&mut self, action: Action) {
        match (action, &self.report.song) {
            (Action::Hold, _) => _ = self.shared.holding.fetch_not(Relaxed),
            (Action::Restart, _) => {
                self.restart();
                self.ear.start_afresh(true);
            }
            (Action::NextSong, _) => self.choose(Some(self.set.current.map_or(0, |index| index + 1))),
            (Action::PreviousSong, _) => self.choose(self.set.current.and_then(|index| index.checked_sub(1))),
            (Action::LearnTake, None) if !self.shared.listens() => self.shared.arm(true),
            (Action::LearnTake, _) => self.recorder.learn(&self.shared),
            (_, Some(song)) => {
                let Estimate { held, state, .. } = self.report.estimate;
                let sung = held.word.and_then(|word| song.lyrics.line_of_word(word));
                // The next line may be on show already. While waiting, the output may not have caught up with a step.
                let shown = (self.shared.outbox.value(Output::Line) as usize).checked_sub(1);
                let line = sung.max(shown.filter(|_| state != GateState::Waiting));
                rig::target_of(action, song, held, line).into_iter().for_each(|target| self.relocate(target));
            }
            (_, None) => {}
        }
    }

    fn learn_pedal(&self) {
        if let Some((trigger, action)) = self.shared.inbox.caught.pop().zip(self.shared.learning()) {
            self.shared.change_rig(|rig| {
                rig.pedals.retain(|pedal| pedal.action != action && pedal.trigger != trigger);
                rig.pedals.push(Pedal { action, trigger });
            });
            self.shared.learn(None);
        }
    }

    fn rewire(&mut self) {
        self.report.wiring_id = self.shared.wiring_id();
        let document = self.shared.document.lock();
        // If the document has another song, that is on its way here, and brings its own plan.
        let is_ours = document.song.as_ref().map(Arc::as_ptr) == self.report.song.as_ref().map(Arc::as_ptr);
        let (rig, edition) = (document.rig.clone(), document.edition.clone().filter(|_| is_ours));
        (self.set, self.awaits_rest) = (document.set.clone(), document.awaits_rest);
        drop(document);
        self.set.current = self.set.index_of(self.opened.open_id);
        self.ear.listen_for(&self.shared, if rig.songs.by_ear { self.set.clone() } else { Set::default() });
        self.tell_settings();
        let (cues, accompaniment) = edition
            .as_ref()
            .map(|edition| (&edition.setup.cues[..], &edition.setup.accompaniment[..]))
            .unwrap_or_default();
        let plan = Plan::new(&rig, self.report.song.as_deref(), cues, accompaniment);
        if let Some(complaint) = plan.complaint.as_ref().filter(|_| plan.complaint != self.report.plan.complaint) {
            self.shared.notify(complaint);
        }
        self.report.plan = Arc::new(plan);
    }

    fn tell_settings(&mut self) {
        let settings = self.song_settings();
        self.engine.iter_mut().for_each(|engine| engine.set_settings(settings));
    }

    fn hear(&mut self, heard: &Heard) {
        let (held, started) = (self.report.estimate.held, Instant::now());
        self.follow(heard);
        if heard.following {
            self.listen_for_songs(heard);
            self.watch_load(started.elapsed());
        }
        if !self.shared.is_holding() {
            self.recorder.hear(heard, self.report.estimate.state == GateState::Locked);
        }
        self.frames_still = if self.report.estimate.held == held { self.frames_still.saturating_add(1) } else { 0 };
        self.take_up_awaited(false);
    }

    /// A bounce waits for us, and must come out the same on any machine.
    fn watch_load(&mut self, spent: Duration) {
        let has_late_ear = !self.pronunciations.is_empty() && !self.settings.light;
        if has_late_ear && !self.shared.offline.load(Relaxed) && self.load.count_frame(spent) {
            self.tell_settings();
            self.shared.notify(load::FALLEN_BACK);
        }
    }

    fn follow(&mut self, heard: &Heard) {
        let before = std::mem::replace(&mut self.report.counts, heard.counts);
        if heard.settings != self.settings {
            self.settings = heard.settings;
            self.tell_settings();
            self.ear.set_settings(heard.settings);
        }
        let restarted = heard.counts.restarts != before.restarts;
        if restarted {
            self.act(Action::Restart);
        }
        let bounce_has_ended = self.bounced_from.is_some() && !self.shared.offline.load(Relaxed);
        if heard.counts.runs != before.runs || bounce_has_ended {
            self.begin_run();
        }
        if heard.counts.program_changes != before.program_changes {
            self.choose(self.set.with_program(heard.counts.program));
        }
        for (action, (now, before)) in Action::ALL.into_iter().zip(heard.counts.presses.into_iter().zip(before.presses))
        {
            (before..now).for_each(|_| self.act(action));
        }
        self.report.estimate.time_s = heard.frame.time_s;
        let frames_lost = heard.counts.frames != before.frames + 1;
        self.may_have_jumped |= !restarted && (frames_lost || heard.counts.jumps != before.jumps);
        if !heard.following {
            let was_waiting = self.report.estimate.state == GateState::Waiting;
            self.stand_still();
            self.report.estimate.state = if was_waiting { GateState::Waiting } else { GateState::Unsure };
            return self.history.keep(&self.shared.followed, self.report.estimate, heard.playhead_s);
        }
        if self.engine.is_none() {
            self.recover();
        }
        let Some(engine) = &mut self.engine else { return };
        if std::mem::take(&mut self.may_have_jumped) {
            engine.hint_jump();
        }
        self.report.estimate = match &heard.vocal {
            Some(vocal) => engine.step_apart(&heard.frame, vocal),
            None => (self.step)(engine, &heard.frame),
        };
        self.history.keep(&self.shared.followed, self.report.estimate, heard.playhead_s);
        if self.trail.len() == TRAIL_FRAMES {
            self.trail.pop_front();
        }
        self.trail.push_back(self.melody.hear(&self.report.estimate));
    }

    /// Builds a new engine, and sends it to where the old one failed.
    fn recover(&mut self) {
        self.frames_to_retry = self.frames_to_retry.saturating_sub(1);
        if self.frames_to_retry > 0 {
            return;
        }
        self.engine = self.new_engine();
        let held = self.report.estimate.held;
        let target = held.quarter.map(Target::Quarter).or(held.word.map(Target::Word));
        if let (Some(engine), Some(target)) = (&mut self.engine, target) {
            engine.relocate(target);
            engine.hint_jump();
        }
    }

    /// Like `relocate`, this shows at once, even while the host sends no audio.
    fn restart(&mut self) {
        (self.history, self.may_have_jumped, self.load) = Default::default();
        self.tell_settings();
        self.trail.clear();
        let estimate = &mut self.report.estimate;
        *estimate = Estimate::default();
        if let Some(song) = self.report.song.as_ref().filter(|song| !song.notes.is_empty()) {
            estimate.held.quarter = Some(Quarters(0.0));
            estimate.tempo_bpm = song.written_bpm_at(Quarters(0.0)) as f32;
        }
        self.note_placing(false);
        self.engine.iter_mut().for_each(Engine::restart);
    }

    fn note_placing(&mut self, relocated: bool) {
        let report = &mut self.report;
        (report.placings, report.placed_at, report.relocated) = (report.placings + 1, report.estimate.held, relocated);
        report.joined = false;
    }

    fn relocate(&mut self, target: Target) {
        let Some(song) = &self.report.song else { return };
        let held = &mut self.report.estimate.held;
        match target {
            Target::Quarter(quarter) => (held.quarter, held.word) = (Some(quarter), song.lyrics.word_at(quarter)),
            Target::Word(index) => {
                // The click may have been on a song that has since been replaced.
                let Some(word) = song.lyrics.words.get(index) else { return };
                (held.quarter, held.word) = (word.start().or(held.quarter), Some(index));
            }
            _ => {}
        }
        self.note_placing(true);
        self.stand_still();
        self.engine.iter_mut().for_each(|engine| engine.relocate(target));
    }

    fn stand_still(&mut self) {
        self.trail.clear();
        let estimate = &mut self.report.estimate;
        (estimate.quarters_per_s, estimate.confidence, estimate.word_confidence) = (0.0, 0.0, 0.0);
        estimate.next_lines = [None; _];
        (estimate.pitch_hz, estimate.next_line_in_s, estimate.beat_phase) = (None, None, None);
        estimate.state = GateState::Waiting;
    }
}
