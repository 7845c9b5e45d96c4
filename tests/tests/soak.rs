//! Hours of audio through one instance, as fast as they go: `xvfb-run cargo test --workspace --test soak`. Needs Mesa.
//!
//! `SOUFFLEUR_SOAK_MINUTES` says how much. The host checks every block for pass-through and for use of the heap.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::time::{Duration, Instant};

use clack_extensions::gui::PluginGui;
use clack_extensions::render::RenderMode;
use souffleur_demo::Plan;
use souffleur_host_tests::host::{Host, LARGEST_BLOCK};
use souffleur_host_tests::process::{descriptor_count, eventually, heap_bytes, resident_bytes, threads};
use souffleur_host_tests::take::{TAKE, state_with, state_with_set};
use souffleur_host_tests::window::Frame;
use souffleur_song::{Edition, SetList, Song};

const DEFAULT_MINUTES: f64 = 4.0;
const LONGEST_ROUND_MINUTES: f64 = 20.0;
const FEWEST_ROUNDS: usize = 5;
/// By then every song has been followed, and what is loaded once has been.
const WARM_ROUNDS: usize = 2;
/// Live scenes outrun the worker, so that its ring overflows. In one scene of each round it hears every frame.
const SCENES: usize = 5;
const LONGEST_OFFLINE_S: f64 = 40.0;
/// The low ones are the cheap ones. Their count shares no factor with `SCENES`.
const RATES_HZ: [u32; 12] =
    [16_000, 44_100, 16_000, 22_050, 16_000, 48_000, 16_000, 16_000, 96_000, 16_000, 22_050, 16_000];
/// The tape is full after twelve minutes of one song.
const TAPE_S: [f64; 2] = [750.0, 150.0];
const SLACK_BYTES: usize = 1 << 20;
/// What the system's libraries keep of each window, most of it a keyboard map in libxkbcommon-x11.
const WINDOW_BYTES: usize = 100_000;

struct Soak {
    host: Host,
    frame: Frame,
    random: fastrand::Rng,
    /// The demo's performance at each rate so far.
    takes: Vec<(u32, Vec<f32>)>,
    rate_hz: u32,
    sample: usize,
    has_locked: bool,
}

impl Soak {
    fn new() -> Self {
        let frame = Frame::new(640, 420);
        let mut rates_hz = RATES_HZ.to_vec();
        rates_hz.sort_unstable();
        rates_hz.dedup();
        let perform = |rate_hz| souffleur_demo::perform(&TAKE.song, &Plan { rate_hz, ..souffleur_demo::plan() });
        let takes = rates_hz.into_iter().map(|rate_hz| (rate_hz, perform(rate_hz).samples)).collect();
        let random = fastrand::Rng::with_seed(8);
        Self { host: Host::default(), frame, random, takes, rate_hz: 0, sample: 0, has_locked: false }
    }

    fn activate(&mut self, rate_hz: u32, mode: RenderMode) {
        self.host.activate(rate_hz, mode);
        (self.rate_hz, self.sample, self.has_locked) = (rate_hz, 0, false);
    }

    /// Goes on with the performance, over and over, in blocks of ever other sizes.
    fn play(&mut self, seconds: f64) {
        let (_, take) = self.takes.iter().find(|take| take.0 == self.rate_hz).unwrap();
        let mut left = (seconds * f64::from(self.rate_hz)).ceil() as usize;
        while left > 0 {
            let count = left.min(take.len() - self.sample).min(self.rate_hz as usize);
            let sizes = [64, 1024, LARGEST_BLOCK].map(|most| self.random.usize(1..=most));
            self.host.play(&take[self.sample..][..count], &sizes);
            self.host.idle();
            self.has_locked |= self.host.value("Locked") == 1.0;
            (self.host.automation, self.host.midi) = Default::default();
            (self.sample, left) = ((self.sample + count) % take.len(), left - count);
        }
    }

    fn open_editor(&mut self) -> PluginGui {
        let gui = self.frame.embed(&mut self.host);
        // Hosts take their time.
        std::thread::sleep(Duration::from_millis(300));
        gui.show(&self.host.instance.plugin_handle()).unwrap();
        let is_drawn = eventually(|| {
            self.host.idle();
            self.frame.shows_editor()
        });
        assert!(is_drawn);
        gui
    }

    fn scene(&mut self, state: &[u8], seconds: f64, has_editor: bool) {
        self.host.load(state);
        self.play(seconds * 0.7);
        // What the host saves, it restores for an undo.
        let saved = self.host.save().to_string();
        self.host.load(saved.as_bytes());
        assert!(!self.host.load_stream(&saved.as_bytes()[..saved.len() / 2]));
        self.host.send_midi([0xc0, self.random.u8(0..3), 0]);
        self.host.sought_s = self.random.f64() * 60.0;
        let editor_s = (seconds * 0.3).min(5.0);
        let gui = has_editor.then(|| self.open_editor());
        self.play(editor_s);
        gui.into_iter().for_each(|gui| gui.destroy(&self.host.instance.plugin_handle()));
        self.play(seconds * 0.3 - editor_s);
    }

    /// The heap in use, with always the same song just opened and the tape empty.
    fn heap_at_rest(&mut self) -> usize {
        for state in [&state_with(&other_song()), &TAKE.state] {
            self.host.load(state);
            self.activate(RATES_HZ[0], RenderMode::Offline);
            self.play(0.1);
        }
        // The tape of the song before is given up on locking.
        let has_locked = (0..20).any(|_| {
            self.play(1.0);
            self.has_locked
        });
        assert!(has_locked);
        heap_bytes()
    }

    fn fill_the_tape(&mut self) {
        self.heap_at_rest();
        let [full, later] = TAPE_S.map(|seconds| {
            self.play(seconds);
            heap_bytes()
        });
        println!("with the tape full: heap {:.2} MB, and {:.2} MB after {} s more", mb(full), mb(later), TAPE_S[1]);
        assert!(later < full + SLACK_BYTES);
    }
}

fn mb(bytes: usize) -> f64 {
    bytes as f64 / 1e6
}

fn other_song() -> Song {
    souffleur_song::read_lyrics("Row, row, row your boat\ngently down the stream").unwrap()
}

/// The score, its words alone, and a set list.
fn states() -> [Vec<u8>; 3] {
    let words = souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap();
    let other = other_song();
    let songs = [&other, &TAKE.song, &other].map(|song| Edition::from(song.clone()).into());
    [TAKE.state.clone(), state_with(&words), state_with_set(&SetList::new("Soak", songs.into()))]
}

#[test]
fn memory_stays_flat_and_nothing_is_left() {
    let minutes = std::env::var("SOUFFLEUR_SOAK_MINUTES").map_or(DEFAULT_MINUTES, |text| text.parse().unwrap());
    let (start, threads_before) = (Instant::now(), threads());
    let (mut soak, states) = (Soak::new(), states());
    let mut left_s = minutes * 60.0;
    if minutes >= 60.0 {
        soak.fill_the_tape();
        left_s -= TAPE_S.iter().sum::<f64>();
    }
    let rounds = ((left_s / 60.0 / LONGEST_ROUND_MINUTES).ceil() as usize).max(FEWEST_ROUNDS);
    let round_s = left_s / rounds as f64;
    let offline_s = (round_s / SCENES as f64).min(LONGEST_OFFLINE_S);
    let live_s = (round_s - offline_s) / (SCENES - 1) as f64;

    let mut warm = None;
    for round in 0..rounds {
        for scene in 0..SCENES {
            let number = round * SCENES + scene;
            let (mode, scene_s) =
                if scene == 0 { (RenderMode::Offline, offline_s) } else { (RenderMode::Realtime, live_s) };
            soak.activate(RATES_HZ[number % RATES_HZ.len()], mode);
            soak.scene(&states[number % states.len()], scene_s, scene == 1);
            assert!(
                soak.has_locked || scene != 0 || scene_s < LONGEST_OFFLINE_S,
                "nothing was followed in round {round}"
            );
        }
        let (heap, descriptors) = (soak.heap_at_rest(), descriptor_count());
        println!(
            "round {} of {rounds}, at {:.0} s: heap {:.2} MB, resident {:.0} MB, {descriptors} descriptors",
            round + 1,
            start.elapsed().as_secs_f64(),
            mb(heap),
            mb(resident_bytes())
        );
        if round >= WARM_ROUNDS {
            let (warm_heap, warm_descriptors) = *warm.get_or_insert((heap, descriptors));
            let allowed = SLACK_BYTES + (round - WARM_ROUNDS) * WINDOW_BYTES;
            assert!(heap < warm_heap + allowed && descriptors <= warm_descriptors);
        }
    }

    // Hosts should close the editor first. Not all do.
    soak.open_editor();
    std::thread::sleep(Duration::from_millis(100));
    let Soak { host, frame, .. } = soak;
    drop(host);
    assert!(eventually(|| frame.is_empty()));
    assert!(eventually(|| threads() == threads_before), "{:?}", threads());
    println!("{minutes} minutes of audio took {:.0} s", start.elapsed().as_secs_f64());
}
