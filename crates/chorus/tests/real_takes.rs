//! Lining up and removal, measured on real takes whose left channel is the backing and whose right is the voice.
//!
//! It needs ffmpeg with rubberband, and the corpus: `SOUFFLEUR_CORPUS` names it, if that is not `../shared/eval`.

mod corpus;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use corpus::{NAMES, data, decode, each};
use souffleur_chorus::{Audio, Backing, NotLinedUp};

const SOURCE_S: f64 = 24.0;
const EXCERPT_S: f64 = 20.0;
const RATE_HZ: u32 = 44_100;
const CODECS: [(&str, &str); 4] = [
    ("mp3", "libmp3lame -b:a 64k -compression_level 7"),
    ("ogg", "libvorbis -q:a 2"),
    ("opus", "libopus -b:a 64k -compression_level 2"),
    ("m4a", "aac -aac_coder fast -b:a 64k"),
];

struct Recording {
    path: PathBuf,
    backing: Backing,
    voice: Audio,
}

static RECORDINGS: LazyLock<Vec<Recording>> = LazyLock::new(|| {
    each(&NAMES, |name| {
        let path = data(&format!("takes-{name}.ogg"));
        let [backing, voice] = [0, 1].map(|channel| decode(&path, channel, RATE_HZ));
        Recording { path, backing: Backing::new(backing), voice }
    })
});

fn ffmpeg(format: &str, input: &Path, options: &str, output: &Path) -> Vec<f32> {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-y", "-v", "error"]).args(format.split(' ')).arg("-i").arg(input);
    command.args(options.split(' ')).arg(output);
    let done = command.output().expect("ffmpeg is installed");
    assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
    done.stdout.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shifter {
    None,
    /// A phase vocoder.
    Rubberband,
    /// Resampling, then overlapping pieces of the waveform to restore the tempo.
    Overlap,
    /// Resampling alone, which changes the speed too.
    Tape,
}

/// A part of a recording in some key, from which several takes are made, since shifting is slow.
#[derive(Debug)]
struct Source {
    recording: usize,
    from_s: f64,
    shifter: Shifter,
    semitones: i8,
    rate_hz: u32,
    seed: u64,
}

struct Outcome {
    shifter: Shifter,
    lossy: bool,
    key_is_right: bool,
    error_ms: f64,
    gain_db: f64,
}

impl Source {
    fn random(index: usize, random: &mut fastrand::Rng) -> Self {
        let (shifter, rates_hz) = match index {
            0..8 => (Shifter::None, [44_100, 48_000]),
            8..18 => (Shifter::Rubberband, [16_000, 22_050]),
            18..22 => (Shifter::Overlap, [22_050, 32_000]),
            _ => (Shifter::Tape, [22_050, 44_100]),
        };
        let recording = index % NAMES.len();
        let spare_s = RECORDINGS[recording].voice.length_s() - SOURCE_S;
        let semitones = random.i8(1..=6) * if random.bool() { 1 } else { -1 };
        Self {
            recording,
            from_s: if random.u8(..3) == 0 { 0.0 } else { (spare_s * random.f64()).floor() },
            shifter,
            semitones: if shifter == Shifter::None { 0 } else { semitones },
            rate_hz: rates_hz[random.usize(..2)],
            seed: random.u64(..),
        }
    }

    fn run(&self) -> Vec<Outcome> {
        let Self { rate_hz, from_s, .. } = *self;
        let rate = f64::from(rate_hz);
        let ratio = ((f64::from(self.semitones) / 12.0).exp2() * rate).round() / rate;
        let played = format!("asetrate={:.0},aresample={rate_hz}", ratio * rate);
        let (shift, speed) = match self.shifter {
            Shifter::None => ("anull".into(), 1.0),
            Shifter::Rubberband => (format!("rubberband=pitch={ratio}"), 1.0),
            Shifter::Overlap => (format!("{played},atempo={}", ratio.recip()), 1.0),
            Shifter::Tape => (played, ratio),
        };
        let first = from_s * f64::from(RATE_HZ);
        let options = format!(
            "-af asetpts=N/SR/TB,atrim=start_sample={first}:duration={SOURCE_S},aresample={rate_hz},{shift} -f f32le"
        );
        let recording = &RECORDINGS[self.recording];
        let both = ffmpeg("-vn", &recording.path, &options, Path::new("-"));
        let mut random = fastrand::Rng::with_seed(self.seed);
        let outcome = |(index, codec): (usize, &(&str, &str))| {
            // Before the source's start there is silence.
            let start = ((8.0 * random.f64() - 4.0) * rate) as isize;
            let level_db = -6.0 - 14.0 * random.f32();
            let gains = [level_db + 12.0 * random.f32() - 6.0, level_db].map(|gain_db| 10_f32.powf(gain_db / 20.0));
            let [backing, voice] = [0, 1].map(|channel| {
                let sample = |at| usize::try_from(at).ok().and_then(|at: usize| both.get(2 * at + channel));
                let excerpt = start..start + (EXCERPT_S * rate) as isize;
                excerpt.map(|at| gains[channel] * sample(at).unwrap_or(&0.0)).collect::<Vec<f32>>()
            });
            let mix = Audio { rate_hz, samples: backing.iter().zip(&voice).map(|(a, b)| a + b).collect() };
            let lossy = self.shifter != Shifter::None || index != self.recording % CODECS.len();
            let take = if lossy { coded(&mix, codec) } else { mix };
            let mut outcome =
                Outcome { shifter: self.shifter, lossy, key_is_right: false, error_ms: f64::INFINITY, gain_db: 0.0 };
            let line_up = recording.backing.line_up(&take, &|_| true);
            if let Ok(line_up) = &line_up {
                let cleaned = recording.backing.remove_from(&take, line_up, &|_| true).unwrap();
                outcome.key_is_right = line_up.semitones == self.semitones;
                outcome.error_ms = 1000.0 * (line_up.offset_s + start as f64 / rate + from_s / speed).abs();
                outcome.gain_db = 10.0 * (distortion(&take, &voice) / distortion(&cleaned, &voice)).log10();
            }
            if !outcome.key_is_right || outcome.error_ms > 50.0 {
                println!("wrong: {self:?} from sample {start} gave {line_up:?}");
            }
            outcome
        };
        CODECS.iter().enumerate().map(outcome).collect()
    }
}

fn coded(audio: &Audio, (extension, codec): &(&str, &str)) -> Audio {
    let folder = tempfile::tempdir().unwrap();
    let (raw, coded) = (folder.path().join("raw"), folder.path().join(format!("take.{extension}")));
    std::fs::write(&raw, audio.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>()).unwrap();
    ffmpeg(&format!("-f f32le -ar {}", audio.rate_hz), &raw, &format!("-c:a {codec}"), &coded);
    decode(&coded, 0, audio.rate_hz)
}

/// With no allowance for gain or filtering.
fn distortion(heard: &Audio, truth: &[f32]) -> f64 {
    heard.samples.iter().zip(truth).map(|(heard, truth)| f64::from(heard - truth).powi(2)).sum()
}

/// The least, the median and the greatest.
fn range(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    [values[0], values[values.len() / 2], values[values.len() - 1]]
}

#[test]
fn a_hundred_takes_are_lined_up_and_cleaned() {
    let mut random = fastrand::Rng::with_seed(1);
    let sources: Vec<_> = (0..100 / CODECS.len()).map(|index| Source::random(index, &mut random)).collect();
    let outcomes: Vec<_> = each(&sources, Source::run).into_iter().flatten().collect();
    let measure = |name: &str, belongs: &dyn Fn(&Outcome) -> bool| {
        let group = || outcomes.iter().filter(|outcome| belongs(outcome));
        let (error_ms, gain_db) = (range(group().map(|one| one.error_ms)), range(group().map(|one| one.gain_db)));
        println!("{name:12}{:3} takes, offset error {error_ms:.3?} ms, SDR gain {gain_db:.1?} dB", group().count());
        (error_ms[1], gain_db[1])
    };
    let keys = outcomes.iter().filter(|outcome| outcome.key_is_right).count();
    println!("{keys} keys right; each range is least, median, greatest");
    let lossless = measure("lossless", &|case| !case.lossy);
    let lossy = measure("lossy", &|case| case.shifter == Shifter::None && case.lossy);
    let tape = measure("tape", &|case| case.shifter == Shifter::Tape);
    let rubberband = measure("rubberband", &|case| case.shifter == Shifter::Rubberband);
    let overlap = measure("overlap", &|case| case.shifter == Shifter::Overlap);
    let shifted = measure("all shifted", &|case| case.shifter != Shifter::None);
    let all = measure("all", &|_| true);
    assert!(keys >= 98);
    assert!(lossless.0 < 0.02 && lossy.0 < 0.02 && tape.0 < 1.0 && rubberband.0 < 12.0 && shifted.0 < 12.0);
    assert!(lossless.1 >= 10.0 && lossy.1 >= 10.0 && tape.1 >= 10.0 && all.1 >= 10.0);
    assert!(rubberband.1 >= 10.0 && overlap.1 >= 10.0);
}

#[test]
fn singers_over_one_backing_have_the_stated_offsets() {
    let stated = [(1, 0, -27.943), (2, 1, 0.997), (5, 3, -0.022), (5, 4, 0.774)];
    let pairs: Vec<_> = stated.into_iter().flat_map(|(a, b, offset_s)| [(a, b, offset_s), (b, a, -offset_s)]).collect();
    let mixes = each(&RECORDINGS, |recording| Backing::new(Audio::read(&recording.path).unwrap()));
    let errors_ms = each(&pairs, |&(backing, take, offset_s)| {
        [&RECORDINGS[backing].backing, &mixes[backing]].map(|against| {
            let line_up = against.line_up(mixes[take].audio(), &|_| true).unwrap();
            assert_eq!(line_up.semitones, 0);
            1000.0 * (line_up.offset_s - offset_s).abs()
        })
    });
    println!("stated offsets: error {:.2?} ms", range(errors_ms.iter().flatten().copied()));
    assert!(errors_ms.iter().flatten().all(|&error_ms| error_ms < 5.0), "{pairs:?}: {errors_ms:?}");
}

#[test]
fn no_backing_is_heard_in_a_bare_voice_or_another_song() {
    let recordings: Vec<usize> = (0..NAMES.len()).collect();
    each(&recordings, |&index| {
        let (own, other) = (&RECORDINGS[index], &RECORDINGS[(index + 3) % NAMES.len()]);
        let another = Audio::read(&other.path).unwrap();
        assert_eq!(own.backing.line_up(&another, &|_| true), Err(NotLinedUp::NoBacking), "{}", NAMES[index]);
        // Some voice channels hold a trace of the backing, which tells their true place.
        if let Ok(line_up) = own.backing.line_up(&own.voice, &|_| true) {
            assert!(line_up.semitones == 0 && line_up.offset_s.abs() < 0.001, "{}: {line_up:?}", NAMES[index]);
        }
    });
}

/// The offsets are those of a plain correlation of the two left channels, two seconds at a time.
#[test]
fn real_cuts_are_followed() {
    let take = Audio::read(&RECORDINGS[4].path).unwrap();
    let line_up = RECORDINGS[3].backing.line_up(&take, &|_| true).unwrap();
    for (take_s, offset_s) in [(30.0, 0.7964), (53.0, 0.7964), (61.5, 4.0506), (70.0, 4.2068)] {
        let found_s = line_up.take_s(take_s - offset_s);
        assert!(found_s.is_some_and(|found_s| (found_s - take_s).abs() < 0.001), "{take_s} s: {line_up:?}");
    }
}
