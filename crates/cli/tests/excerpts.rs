//! How well song search does on the corpus: ten seconds of each recording, under speech and at any gain.
//!
//! The speech is espeak-ng's, or that of the recordings in the folder `SOUFFLEUR_SPEECH`. `SOUFFLEUR_EXCERPTS` is
//! how many excerpts are cut from each recording.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use souffleur_follow::search::{Library, Print, Printer};
use souffleur_listen::{ANALYSIS_RATE_HZ, Analyser, AudioFile};

const EXCERPT_SAMPLES: usize = 10 * ANALYSIS_RATE_HZ;
/// The sum is clipped at full scale.
const GAINS: [f32; 5] = [0.1, 0.5, 1.0, 2.0, 10.0];
const PLACE_SLACK_S: f64 = 0.25;
/// `jump-*` are cut from other cases, and `melody-*` are shorter than an excerpt.
const KINDS: [&str; 6] = ["song-", "text-", "real-", "rend-", "lied-", "drum-"];
const SPOKEN: &str = "Good evening, and thank you all for coming out in this weather. We drove for nine hours to get \
    here, and the van gave up just outside of town, so a farmer towed us the rest of the way. The next one was written \
    in a kitchen, late at night, while the neighbours were away. If you know the words, please join in, and if you do \
    not, there are records for sale beside the bar. Could I have a little more of the piano in my monitor?";

struct Recording {
    name: String,
    samples: Vec<f32>,
    print: Print,
}

impl Recording {
    /// Several pianists play the same variation, and it is right to take one for another that is not listed.
    fn piece(&self) -> &str {
        if self.name.starts_with("real-k265") { "k265" } else { &self.name }
    }
}

#[test]
fn excerpts_under_speech_are_placed_and_others_get_no_name() {
    let recordings = recordings();
    let speech = speech();
    let each = env::var("SOUFFLEUR_EXCERPTS").map_or(GAINS.len(), |count| count.parse().unwrap());
    let library_of = |wanted: &dyn Fn(&Recording) -> bool| {
        Library::new(recordings.iter().filter(|&one| wanted(one)).map(|one| one.print.clone()).collect())
    };
    let library = library_of(&|_| true);
    let mut random = fastrand::Rng::with_seed(1);
    let mut right_by_gain = BTreeMap::new();
    let (mut right, mut misnamed, mut unlisted_named, mut decided_s) = (0, 0, 0, Vec::new());
    for (song, recording) in recordings.iter().enumerate() {
        let others = library_of(&|other| other.piece() != recording.piece());
        for (turn, gain) in GAINS.into_iter().enumerate().cycle().take(each) {
            let start = random.usize(..=recording.samples.len() - EXCERPT_SAMPLES);
            let talk = &speech[random.usize(..speech.len() - EXCERPT_SAMPLES)..][..EXCERPT_SAMPLES];
            let sound = print_of(&mix(&recording.samples[start..][..EXCERPT_SAMPLES], talk, gain));
            let start_s = start as f64 / ANALYSIS_RATE_HZ as f64;
            if let Some(found) = others.identify(&sound) {
                println!("{} at {start_s:.1} s is named though it is not listed: {found:?}", recording.name);
                unlisted_named += 1;
            }
            match library.identify(&sound) {
                Some(found) if found.song == song && (found.start_s - start_s).abs() <= PLACE_SLACK_S => {
                    right += 1;
                    *right_by_gain.entry(turn).or_insert(0) += 1;
                    decided_s.push(found.decided_s);
                }
                found => {
                    misnamed += usize::from(found.is_some_and(|found| found.song != song));
                    println!("{} ({song}) at {start_s:.1} s, gain {gain}: {found:?}", recording.name);
                }
            }
        }
    }
    let talks = speech.as_chunks::<EXCERPT_SAMPLES>().0;
    let talks_named = talks.iter().filter(|talk| library.identify(&print_of(*talk)).is_some()).count();

    let excerpts = recordings.len() * each;
    decided_s.sort_by(f64::total_cmp);
    println!("{} recordings, {excerpts} excerpts: {right} right, {misnamed} given another song", recordings.len());
    right_by_gain.iter().for_each(|(&turn, right)| println!("gain {}: {right} right", GAINS[turn]));
    println!("decided after a median of {:.1} s", decided_s[decided_s.len() / 2]);
    println!("named though not listed: {unlisted_named}; speech alone: {talks_named} of {}", talks.len());
    count_shortlisted(&recordings, &library);
    // Real speech must give 98%. espeak-ng hides a lone singer better, and is held to what it measures.
    let least_permille = if env::var_os("SOUFFLEUR_SPEECH").is_some() { 980 } else { 977 };
    assert!(1_000 * right >= least_permille * excerpts);
    assert!(100 * unlisted_named <= excerpts && talks_named == 0);
}

fn recordings() -> Vec<Recording> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/eval/data");
    let recording = |path: PathBuf| {
        let name = path.parent()?.file_name()?.to_str()?.to_owned();
        let wanted = path.ends_with("audio.ogg") && KINDS.iter().any(|kind| name.starts_with(kind));
        wanted.then(|| read(&path)).map(|(samples, print)| Recording { name, samples, print })
    };
    files_in(&data).into_iter().filter_map(recording).filter(|one| one.samples.len() > EXCERPT_SAMPLES).collect()
}

fn speech() -> Vec<f32> {
    if let Some(folder) = env::var_os("SOUFFLEUR_SPEECH") {
        let mut files = files_in(Path::new(&folder));
        files.retain(|file| file.extension().is_some_and(|extension| extension == "flac" || extension == "wav"));
        return files.iter().step_by(files.len().div_ceil(100)).flat_map(|file| read(file).0).collect();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let speak = |voice: &str| {
        let status = Command::new("espeak-ng").args(["-v", voice, "-w"]).arg(file.path()).arg(SPOKEN).status();
        assert!(status.expect("espeak-ng is installed").success());
        read(file.path()).0
    };
    ["en-us", "en-gb+f3", "en-gb+m3", "en-us+f2"].into_iter().flat_map(speak).collect()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// The samples at the analysis rate, and the print.
fn read(path: &Path) -> (Vec<f32>, Print) {
    let mut audio = AudioFile::open(path).unwrap();
    let (mut samples, mut printer) = (Vec::new(), Printer::default());
    Analyser::new(audio.rate_hz()).process(&audio.read_to_end().unwrap(), |frame| {
        samples.extend_from_slice(&frame.samples);
        printer.push(frame);
    });
    (samples, printer.into())
}

fn print_of(samples: &[f32]) -> Print {
    let mut printer = Printer::default();
    Analyser::new(ANALYSIS_RATE_HZ as u32).process(samples, |frame| printer.push(frame));
    printer.into()
}

/// Both at the same power.
fn mix(music: &[f32], talk: &[f32], gain: f32) -> Vec<f32> {
    let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let talk_gain = (energy(music) / energy(talk)).sqrt();
    music.iter().zip(talk).map(|(music, talk)| (gain * (music + talk_gain * talk)).clamp(-1.0, 1.0)).collect()
}

/// Each recording is played faster and higher, or slower and lower; and the pianists stand in for one another.
fn count_shortlisted(recordings: &[Recording], library: &Library) {
    let mut resampled = 0;
    for ((song, recording), speed) in recordings.iter().enumerate().zip([0.8, 0.89, 1.12, 1.26].into_iter().cycle()) {
        let from_a_third = &recording.samples[recording.samples.len() / 3..];
        let samples = &from_a_third[..from_a_third.len().min(2 * EXCERPT_SAMPLES)];
        let mut printer = Printer::default();
        Analyser::new((speed * ANALYSIS_RATE_HZ as f64) as u32).process(samples, |frame| printer.push(frame));
        resampled += usize::from(library.shortlist(&printer.into(), 15.0, 5).contains(&song));
    }
    let (pianists, others): (Vec<_>, Vec<_>) = recordings.iter().partition(|one| one.piece() == "k265");
    let (mut pairs, mut listed) = (0, 0);
    for stored in &pianists {
        let library = Library::new([stored].into_iter().chain(&others).map(|one| one.print.clone()).collect());
        for live in pianists.iter().filter(|live| live.name != stored.name) {
            pairs += 1;
            listed += usize::from(library.shortlist(&live.print, 15.0, 5).contains(&0));
        }
    }
    println!("shortlisted: {resampled} of {} at another speed, {listed} of {pairs} other takes", recordings.len());
    assert!(10 * resampled >= 9 * recordings.len() && 10 * listed >= 8 * pairs);
}
