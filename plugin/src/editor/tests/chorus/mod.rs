//! The Chorus view, on takes of the demo song's first verse.

mod files;
mod gestures;

use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use souffleur_chorus::Project;
use souffleur_demo::{Performance, Plan, perform};

use super::*;

const RATE_HZ: u32 = 16_000;
/// Each with the key of their backing, their own, and how late their recording begins.
const SINGERS: [(&str, i8, i8, f64); 3] = [("Ada", 0, 0, 0.4), ("Ben", 0, -12, 1.3), ("Cleo", 2, 2, 0.0)];

fn verse(song: &Song, transposition_semitones: i8, band_level: f32) -> Performance {
    let mut plan = Plan { rate_hz: RATE_HZ, tempo_factor: 1.6, noise: 0.0, ..Plan::straight(song) };
    plan.stretches[0].to = song.sections[2].start;
    perform(song, &Plan { transposition_semitones, band_level, ..plan })
}

fn band(semitones: i8) -> Performance {
    let mut song = souffleur_demo::song();
    song.notes.retain(|note| note.part != 0);
    song.lyrics = Default::default();
    verse(&song, semitones, 1.0)
}

static VOICE: LazyLock<Performance> = LazyLock::new(|| verse(&souffleur_demo::song(), 0, 0.0));
static FILES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let takes = SINGERS.map(|(name, band_key, voice_key, late_s)| {
        let (mut take, band) = (verse(&souffleur_demo::song(), voice_key, 0.0), band(band_key));
        take.samples.iter_mut().zip(band.samples).for_each(|(voice, band)| *voice += 0.7 * band);
        take.samples.splice(..0, vec![0.0; (late_s * f64::from(RATE_HZ)) as usize]);
        (format!("{name}.wav"), take.to_wav())
    });
    let words = souffleur_demo::LYRICS.split("\n\n").next().unwrap().into();
    let figures = "take,town,plays\nAda,Leeds,90\nBen,Cork,1200\nCleo,Graz,7\n".into();
    let others = [("Grace.wav", band(0).to_wav()), ("words.txt", words), ("singers.csv", figures)];
    takes.into_iter().chain(others.map(|(name, bytes)| (name.into(), bytes))).collect()
});

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    FILES.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

/// Writes `Grace.chorus`.
fn project(folder: &Path, takes: &[&str], has_lyrics: bool) {
    let mut project = Project::default();
    project.backing = folder.join("Grace.wav");
    takes.iter().for_each(|name| _ = project.add_take(folder.join(format!("{name}.wav"))));
    if has_lyrics {
        project
            .set_lyrics(&souffleur_song::read_lyrics(&fs::read_to_string(folder.join("words.txt")).unwrap()).unwrap());
    }
    project.save(&folder.join("Grace.chorus")).unwrap();
}

/// Ends its threads before its folder goes, as unloading does.
struct Choir {
    rig: Rig,
    folder: PathBuf,
}

impl std::ops::Deref for Choir {
    type Target = Rig;
    fn deref(&self) -> &Rig {
        &self.rig
    }
}

impl std::ops::DerefMut for Choir {
    fn deref_mut(&mut self) -> &mut Rig {
        &mut self.rig
    }
}

impl Drop for Choir {
    fn drop(&mut self) {
        self.shared.jobs.close();
    }
}

impl Choir {
    fn new(folder: &Path) -> Self {
        let mut rig = Rig::new(None, 0.0);
        rig.screen.browser.folder = Some(folder.into());
        rig.shared.audition.set_rate(RATE_HZ);
        Self { rig, folder: folder.into() }
    }

    fn opened(folder: &Path) -> Self {
        let mut choir = Self::new(folder);
        choir.clicks(&["Chorus", "Open a chorus", "Grace.chorus"]);
        choir
    }

    fn prepared(folder: &Path) -> Self {
        let mut choir = Self::opened(folder);
        choir.wait_for("Key ±0");
        choir
    }

    /// Gives the whole text that has this part.
    fn wait_for(&mut self, part: &str) -> String {
        let start = Instant::now();
        loop {
            let texts: Vec<_> = self.frame(Vec::new()).iter().map(|shape| shape.galley.text().to_owned()).collect();
            if let Some(text) = texts.iter().find(|text| text.contains(part)) {
                return text.clone();
            }
            assert!(start.elapsed() < Duration::from_secs(180), "{part:?} is not among {texts:?}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// What the file holds now.
    fn saved(&mut self) -> Project {
        self.frame(Vec::new());
        Project::open(&self.folder.join("Grace.chorus")).unwrap()
    }

    fn line_ups(&mut self) -> Vec<Vec<usize>> {
        let takes = |phrase: &souffleur_chorus::Phrase| phrase.singers.iter().map(|singer| singer.take).collect();
        self.saved().phrases().iter().map(takes).collect()
    }

    /// A point of the stage, with both sides from 0 to 1.
    fn spot(&mut self, across: f32, back: f32) -> Pos2 {
        let [left, right, far] = ["LEFT", "RIGHT", "QUIET"].map(|label| self.middle_of(label));
        egui::pos2(egui::lerp(left.x..=right.x, across), egui::lerp(left.y..=far.y, back))
    }

    fn put_on_stage(&mut self, name: &str, across: f32, back: f32) {
        let (from, to) = (self.middle_of(name), self.spot(across, back));
        self.drag(from, to, 1);
    }

    /// By the button in their row.
    fn add(&mut self, name: &str) {
        let y = self.middle_of(name).y + 6.0;
        let button = self.frame(Vec::new()).into_iter().rfind(|shape| shape.galley.text() == "+").unwrap();
        self.time_s += 1.0;
        self.click_at(egui::pos2(button.pos.x, y));
    }

    /// The singers' names, from the top.
    fn listed(&mut self) -> Vec<&'static str> {
        let mut shown: Vec<_> = SINGERS.iter().filter_map(|(name, ..)| Some((self.find(name)?.pos.y, *name))).collect();
        shown.sort_by(|a, b| a.0.total_cmp(&b.0));
        shown.into_iter().map(|(_, name)| name).collect()
    }
}

fn stereo(path: &Path) -> Vec<[f32; 2]> {
    let reader = hound::WavReader::open(path).unwrap();
    assert_eq!((reader.spec().channels, reader.spec().sample_rate), (2, RATE_HZ));
    let samples: Vec<_> = reader.into_samples::<i32>().map(|sample| sample.unwrap() as f32 / 8_388_608.0).collect();
    samples.as_chunks().0.to_vec()
}

/// Left and right.
fn levels(frames: &[[f32; 2]], time_s: &Range<f64>) -> [f32; 2] {
    let [from, to] = [time_s.start, time_s.end].map(|time_s| (time_s * f64::from(RATE_HZ)) as usize);
    [0, 1]
        .map(|side| (frames[from..to].iter().map(|frame| frame[side].powi(2)).sum::<f32>() / (to - from) as f32).sqrt())
}

#[test]
fn three_phrases_are_arranged_and_rendered_with_each_singer_only_in_theirs_and_on_their_side() {
    let folder = folder();
    fs::write(folder.path().join("Dora.wav"), "no audio").unwrap();
    let mut choir = Choir::new(folder.path());
    choir.clicks(&["Chorus", "New chorus", "Grace.wav", "Save here", "Choose lyrics", "words.txt"]);
    choir.clicks(&["Add takes", "Add whole folder"]);
    choir.wait_for("1 take left out");
    choir.wait_for("Dora.wav");
    assert_eq!(choir.saved().takes().len(), 4, "the backing is no take");

    choir.clicks(&["Arrange →", "That", "Split here", "Was", "Split here"]);
    for (word, name, across) in [("Amazing", "Ada", 0.05), ("saved", "Ben", 0.95), ("blind,", "Cleo", 0.5)] {
        choir.click(word);
        choir.put_on_stage(name, across, 0.2);
    }
    assert_eq!(choir.line_ups(), [[0], [1], [2]]);
    choir.clicks(&["Export", "Render", "Save here"]);
    choir.wait_for("4 stems");

    // By the demo's own account of when the words are sung, less the edges.
    let words = &VOICE.words;
    let phrases_s = [0..6, 6..20, 20..26].map(|at| words[at.start].start_s + 0.3..words[at.end - 1].end_s - 0.5);
    let stem = |name: &str| stereo(&folder.path().join(format!("Grace stems/{name}.wav")));
    let mut voices = stereo(&folder.path().join("Grace mix.wav"));
    assert!(voices.as_flattened().iter().all(|sample| sample.abs() < 0.95));
    voices.as_flattened_mut().iter_mut().zip(stem("backing").into_flattened()).for_each(|(mix, band)| *mix -= band);
    for (own, (name, ..)) in SINGERS.into_iter().enumerate() {
        let stem = stem(name);
        for (phrase, time_s) in phrases_s.iter().enumerate() {
            let [left, right] = levels(&stem, time_s);
            if phrase != own {
                assert_eq!([left, right], [0.0; 2], "{name} in phrase {phrase}");
                continue;
            }
            let is_placed = [left > 5.0 * right, right > 5.0 * left, left == right][own];
            assert!(is_placed && left.max(right) > 0.02, "{name}: {left}, {right}");
            let [mixed_left, mixed_right] = levels(&voices, time_s);
            assert!((mixed_left - left).abs() + (mixed_right - right).abs() < 1e-4, "{name} is alone in the mix");
        }
    }

    choir.clicks(&["Render", "Save here"]);
    choir.wait_for("Grace mix 2.wav");
    choir.clicks(&["Render voices", "Save here"]);
    choir.wait_for("Rendered 3 voices");
    choir.clicks(&["Save as a song", "Save here"]);
    let saved = choir.wait_for("Saved ");
    assert!(crate::prepare::open(&choir.shared, Path::new(&saved["Saved ".len()..])));
    choir.click("Open in the follower");
    choir.frame(Vec::new());
    assert!(choir.find("Export").is_none(), "it goes to the live view");
    let document = choir.shared.document.lock();
    let song = document.song.as_ref().unwrap();
    assert!(song.notes.len() > 20 && song.lyrics.words.len() == 26 && document.set.entries.len() == 2);
    assert!(FILES.iter().all(|(name, bytes)| fs::read(folder.path().join(name)).unwrap() == *bytes));
}
