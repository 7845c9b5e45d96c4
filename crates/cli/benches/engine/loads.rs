//! The heavy cases: long songs, a set list, and the silence after music.

use std::hint::black_box;
use std::sync::Arc;

use cpu_time::ThreadTime;
use souffleur_demo::{Plan, Stretch};
use souffleur_follow::{Engine, GateState, Listed, Recogniser, Settings};
use souffleur_listen::{Analyser, FRAME_S};
use souffleur_song::{Quarters, Song};

use crate::songs::{FIVE_MINUTE_BARS, Kind, song};
use crate::{RATE_HZ, denormals};

const TWO_HOUR_BARS: u32 = 3_600;
/// The fewer words the short song has, the harder the comparison.
const FIVE_MINUTE_WORDS: usize = 400;
const MANY_WORDS: usize = 10_000;
const LISTED_SONGS: u64 = 30;
const UNLISTED_SEED: u64 = 100;
/// A level that falls by a decibel a second takes six minutes to become a denormal.
const SILENT_MINUTES: usize = 8;

/// The first minute of songs 0 and [`UNLISTED_SEED`], and a minute of noise that swells as a crowd does.
pub(crate) struct Recordings {
    right: Vec<f32>,
    other: Vec<f32>,
    noise: Vec<f32>,
}

impl Recordings {
    pub(crate) fn new() -> Self {
        let [right, other] = [0, UNLISTED_SEED].map(|seed| {
            let song = short_song(Kind::Both, seed);
            let stretches = vec![Stretch { pause_s: 1.0, from: Quarters(0.0), to: Quarters(116.0) }];
            let plan = Plan { stretches, rubato: 0.08, rate_hz: RATE_HZ, ..Plan::straight(&song) };
            souffleur_demo::perform(&song, &plan).samples
        });
        let mut rng = fastrand::Rng::with_seed(1);
        let swell = |sample: u32| 0.2 + 0.15 * (sample as f32 / RATE_HZ as f32).sin();
        let noise = (0..60 * RATE_HZ).map(|sample| swell(sample) * (rng.f32() - 0.5)).collect();
        Self { right, other, noise }
    }
}

fn short_song(kind: Kind, seed: u64) -> Song {
    song(kind, FIVE_MINUTE_BARS, FIVE_MINUTE_WORDS, seed)
}

/// What the plugin runs.
struct Rig {
    analyser: Analyser,
    engine: Engine,
    recogniser: Option<Recogniser>,
}

/// In percent: of one core, and of the frames.
struct Cost {
    whole: f64,
    without_analyser: f64,
    locked: f64,
    listening: f64,
    with_denormals: f64,
}

impl Rig {
    fn new(song: Song) -> Self {
        let engine = Engine::new(Arc::new(song), Settings::default());
        Self { analyser: Analyser::new(RATE_HZ), engine, recogniser: None }
    }

    fn with_set_list(kind: Kind) -> Self {
        let listed = |seed| Some(Listed::new(Arc::new(short_song(kind, seed)).into(), None));
        let mut recogniser = Recogniser::new((0..LISTED_SONGS).map(listed).collect(), Settings::default());
        recogniser.select(Some(0));
        Self { recogniser: Some(recogniser), ..Self::new(short_song(kind, 0)) }
    }

    fn hear(&mut self, samples: &[f32]) -> Cost {
        let (mut frames, mut locked, mut listening, mut with_denormals, mut worker_s) = (0, 0, 0, 0, 0.0);
        denormals::were_met();
        let start = ThreadTime::now();
        self.analyser.process(samples, |frame| {
            let start = ThreadTime::now();
            let estimate = self.engine.step(frame);
            if let Some(recogniser) = &mut self.recogniser {
                black_box(recogniser.step(frame, None, Some((&self.engine, &estimate))));
                listening += u32::from(recogniser.is_listening());
            }
            worker_s += start.elapsed().as_secs_f64();
            frames += 1;
            locked += u32::from(estimate.state == GateState::Locked);
            with_denormals += u32::from(denormals::were_met());
        });
        let percent = |part: f64| 100.0 * part / f64::from(frames);
        Cost {
            whole: percent(start.elapsed().as_secs_f64() / FRAME_S),
            without_analyser: percent(worker_s / FRAME_S),
            locked: percent(locked.into()),
            listening: percent(listening.into()),
            with_denormals: percent(with_denormals.into()),
        }
    }
}

pub(crate) fn lengths(recordings: &Recordings) {
    println!("the engine alone: five minutes or {FIVE_MINUTE_WORDS} words, against two hours or {MANY_WORDS} words");
    for kind in [Kind::Score, Kind::Lyrics, Kind::Both] {
        for (played, samples) in [("this song", &recordings.right), ("another", &recordings.other)] {
            let songs = [short_song(kind, 0), song(kind, TWO_HOUR_BARS, MANY_WORDS, 0)];
            let [short, long] = songs.map(|song| Rig::new(song).hear(samples));
            let (short_share, long_share) = (short.without_analyser, long.without_analyser);
            println!(
                "  {:18} {played:9}  {short_share:.2}% and {long_share:.2}% of one core, {:.1} times; \
                 locked for {:.0}% and {:.0}%",
                kind.name(),
                long_share / short_share,
                short.locked,
                long.locked
            );
        }
    }
}

pub(crate) fn set_lists(recordings: &Recordings) {
    println!("analyser, engine and recogniser, with a set list of {LISTED_SONGS} songs");
    for kind in [Kind::Melody, Kind::Lyrics] {
        for (played, samples) in [
            ("its first song", &recordings.right),
            ("noise", &recordings.noise),
            ("an unlisted song", &recordings.other),
        ] {
            let Cost { whole, locked, listening, .. } = Rig::with_set_list(kind).hear(samples);
            let name = kind.name();
            println!(
                "  {name:18} {played:16}  {whole:.2}% of one core; locked for {locked:.0}%, listening for {listening:.0}%"
            );
        }
    }
}

pub(crate) fn silence(recordings: &Recordings) {
    println!("a minute of music, then each minute of digital silence");
    let minute = vec![0.0; 60 * RATE_HZ as usize];
    for (name, mut rig) in [
        ("lyrics alone", Rig::new(short_song(Kind::Lyrics, 0))),
        ("a set list of melodies with lyrics", Rig::with_set_list(Kind::Melody)),
    ] {
        let mut costs = vec![rig.hear(&recordings.right)];
        costs.extend((0..SILENT_MINUTES).map(|_| rig.hear(&minute)));
        let row =
            |figure: fn(&Cost) -> f64| costs.iter().map(|cost| format!("{:7.2}", figure(cost))).collect::<String>();
        println!("  {name}\n    % of one core             {}", row(|cost| cost.whole));
        if denormals::ARE_SEEN {
            println!("    % of frames with denormals{}", row(|cost| cost.with_denormals));
        }
    }
}
