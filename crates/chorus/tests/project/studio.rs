//! A folder of takes whose truth is known.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use souffleur_chorus::{Prepared, Project, prepare};
use souffleur_demo::{Performance, Plan, Stretch, perform};
use souffleur_song::{Quarters, Song, read_lyrics};

pub(crate) const RATE_HZ: u32 = 16_000;
/// The first two lines.
const WORDS: usize = 12;

pub(crate) struct Studio {
    folder: PathBuf,
    pub(crate) project: Project,
}

impl Studio {
    /// Anna sings over the backing, Ben more softly and three semitones down, and Cara alone. They begin 0.5 s late,
    /// 1.25 s late and 0.25 s late.
    pub(crate) fn new(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("chorus-project").join(name);
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder).unwrap();
        let mut studio = Self { folder, project: Project::default() };
        let stereo = band(0).into_iter().flat_map(|x| [x, x / 2.0]);
        studio.project.backing = studio.write("backing.wav", 2, stereo);
        for (name, late_s, semitones, voice_gain, band_gain) in
            [("anna.wav", 0.5, 0, 0.8, 0.6), ("ben.wav", 1.25, -3, 0.2, 0.15), ("cara.wav", 0.25, 0, 1.0, 0.0)]
        {
            let both = voice(semitones).samples.into_iter().zip(band(semitones));
            let wait = std::iter::repeat_n(0.0, (late_s * f64::from(RATE_HZ)) as usize);
            let path = studio.write(name, 1, wait.chain(both.map(|(v, b)| v * voice_gain + b * band_gain)));
            studio.project.add_take(path);
        }
        let lyrics = souffleur_demo::song().lyrics;
        let words: Vec<_> = lyrics.words[..WORDS].iter().map(|word| word.text.as_str()).collect();
        studio.project.set_lyrics(&read_lyrics(&words.join(" ")).unwrap());
        studio
    }

    /// Prepared once for all tests that change no file of it.
    pub(crate) fn shared() -> (&'static Project, &'static Prepared) {
        static SHARED: LazyLock<(Project, Prepared)> = LazyLock::new(|| {
            let studio = Studio::new("shared");
            (studio.project.clone(), studio.prepare())
        });
        (&SHARED.0, &SHARED.1)
    }

    pub(crate) fn prepare(&self) -> Prepared {
        prepare(&self.project, &self.path("cache"), &|_| true).unwrap()
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub(crate) fn write(&self, name: &str, channels: u16, samples: impl Iterator<Item = f32>) -> PathBuf {
        let spec = WavSpec { channels, sample_rate: RATE_HZ, bits_per_sample: 32, sample_format: SampleFormat::Float };
        let mut writer = WavWriter::create(self.path(name), spec).unwrap();
        samples.for_each(|sample| writer.write_sample(sample).unwrap());
        self.path(name)
    }
}

pub(crate) fn voice(semitones: i8) -> Performance {
    let song = souffleur_demo::song();
    perform(&song, &Plan { band_level: 0.0, ..plan(&song, semitones) })
}

fn band(semitones: i8) -> Vec<f32> {
    let mut song = souffleur_demo::song();
    let plan = plan(&song, semitones);
    song.notes.retain(|note| note.part != 0);
    song.lyrics = Default::default();
    perform(&song, &plan).samples
}

fn plan(song: &Song, transposition_semitones: i8) -> Plan {
    let to = song.lyrics.words[WORDS].start().unwrap();
    let stretches = vec![Stretch { pause_s: 0.5, from: Quarters(0.0), to }];
    Plan { stretches, transposition_semitones, rate_hz: RATE_HZ, noise: 0.0, tempo_factor: 1.2, ..Plan::straight(song) }
}

/// Interleaved.
pub(crate) fn read(path: &Path) -> Vec<f32> {
    WavReader::open(path).unwrap().samples::<i32>().map(|x| x.unwrap() as f32 / 8_388_607.0).collect()
}
