//! Recordings as ffmpeg writes them.

use std::f32::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use souffleur_listen::{AudioError, AudioFile};
use tempfile::TempDir;

const LENGTH_S: f64 = 2.0;
/// For ffmpeg: what [`sweep`] gives.
const SWEEP: &str = "0.4*sin(2*PI*(200*t+150*t*t))";
const PICTURE: &str = "-f lavfi -i color=s=32x32:r=5:d=2 -map 1 -map 0 -c:v mpeg4";

/// A file's name, ffmpeg's options for it, and how far below the signal its error must be.
/// The low figures are the codec's own: libopus decodes those files no nearer to the sweep.
const FORMS: &[(&str, &str, f32)] = &[
    ("aac.m4a", "-c:a aac", 20.0),
    ("mono.m4a", "-c:a aac -ac 1 -af pan=mono|c0=c0 -ar 22050 -movflags faststart", 20.0),
    ("aac.mp4", "PICTURE -c:a aac", 20.0),
    ("aac.mov", "PICTURE -c:a aac", 20.0),
    ("alac.m4a", "-c:a alac", 70.0),
    ("alac.mov", "-c:a alac -sample_fmt s16p", 70.0),
    ("pcm.mov", "PICTURE -c:a pcm_s16le", 70.0),
    ("24.mov", "-c:a pcm_s24le", 70.0),
    ("16.aiff", "-c:a pcm_s16be", 70.0),
    ("24.aiff", "-c:a pcm_s24be", 70.0),
    ("float.aifc", "-c:a pcm_f32be", 70.0),
    ("little.aifc", "-c:a pcm_s16le", 70.0),
    ("pcm.caf", "-c:a pcm_s24le", 70.0),
    ("alac.caf", "-c:a alac", 70.0),
    ("rf64.wav", "-rf64 always -c:a pcm_s24le", 70.0),
    ("16.w64", "-c:a pcm_s16le", 70.0),
    ("float.w64", "-c:a pcm_f32le", 70.0),
    ("music.opus", "-c:a libopus", 20.0),
    ("speech.opus", "-c:a libopus -af pan=mono|c0=c0 -application voip -b:a 16k -frame_duration 60", 8.0),
    ("opus.webm", "-c:a libopus", 20.0),
    ("live.webm", "-c:a libopus -live 1", 20.0),
    ("opus.mp4", "PICTURE -c:a libopus", 20.0),
    ("4.opus", "-c:a libopus -af pan=quad|c0=c0|c1=c0|c2=c0|c3=c0", 13.0),
    ("6.m4a", "-c:a alac -af pan=5.1|c0=c0|c1=c0|c2=c0|c3=c0|c4=c0|c5=c0", 70.0),
];

struct Studio(TempDir);

impl Studio {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Each channel is an expression in `t`.
    fn record(&self, name: &str, channels: &[&str], options: &str) -> PathBuf {
        let (path, source) =
            (self.0.path().join(name), format!("aevalsrc={}:s=48000:d={LENGTH_S}", channels.join("|")));
        let mut command = Command::new("ffmpeg");
        command.args(["-v", "error", "-y", "-f", "lavfi", "-i", &source]);
        command.args(options.replace("PICTURE", PICTURE).split_whitespace()).arg(&path);
        let done = command.output().expect("ffmpeg is installed");
        assert!(done.status.success(), "{name}: {}", String::from_utf8_lossy(&done.stderr));
        path
    }

    fn write(&self, name: &str, bytes: &[u8]) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, bytes).unwrap();
        path
    }
}

/// Its pitch rises, so it is like itself at no other time.
fn sweep(time_s: f32) -> f32 {
    0.4 * (TAU * (200.0 * time_s + 150.0 * time_s * time_s)).sin()
}

fn read(path: &Path) -> Result<(AudioFile, Vec<f32>), AudioError> {
    let mut file = AudioFile::open(path)?;
    let samples = file.read_to_end()?;
    Ok((file, samples))
}

/// What is wrong, unless the file gives the sweep whole, on time, and from half a second on within `least_db`.
fn fault(path: &Path, least_db: f32) -> Option<String> {
    let (file, samples) = match read(path) {
        Ok(read) => read,
        Err(error) => return Some(error.to_string()),
    };
    let rate_hz = file.rate_hz() as usize;
    let pairs = samples.iter().enumerate().take(rate_hz * 19 / 10).skip(rate_hz / 2);
    let pairs = pairs.map(|(index, sample)| (sample, sweep(index as f32 / rate_hz as f32)));
    let (signal, error) = pairs.fold((0.0, 0.0), |sums, (got, due)| (sums.0 + due * due, sums.1 + (got - due).powi(2)));
    let (ratio_db, length_s) = (10.0 * (signal / error).log10(), file.position_s());
    let is_whole = (LENGTH_S - 0.001..LENGTH_S + 0.05).contains(&length_s) && !file.ended_early();
    let is_sound = is_whole && ratio_db > least_db && file.damaged_packets() == 0 && AudioFile::is_recording(path);
    (!is_sound).then(|| format!("{}: {ratio_db} dB, {length_s} s of {:?}", path.display(), file.length_s()))
}

fn position(bytes: &[u8], part: &[u8]) -> usize {
    bytes.windows(part.len()).rposition(|window| window == part).unwrap()
}

#[test]
fn every_form_gives_the_same_samples_at_the_same_times() {
    let studio = Studio::new();
    let faults = FORMS.iter().filter_map(|&(name, options, least_db)| {
        assert!(AudioFile::EXTENSIONS.contains(&name.rsplit('.').next().unwrap()));
        fault(&studio.record(name, &[SWEEP; 2], options), least_db)
    });
    assert_eq!(faults.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn many_channels_are_mixed() {
    let studio = Studio::new();
    let forms =
        [("a.wav", 8), ("b.wav", 20), ("c.wav", 32), ("d.wav", 64), ("e.w64", 32), ("f.caf", 24), ("g.aiff", 16)];
    let faults = forms.iter().filter_map(|&(name, count)| {
        let (loud, mut channels) = (format!("2*{SWEEP}"), vec!["0"; count]);
        channels[count / 2..].fill(&loud);
        fault(&studio.record(name, &channels, "-ar 8000"), 40.0)
    });
    assert_eq!(faults.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn opposite_channels_do_not_cancel_and_stay_as_they_are_in_stereo() {
    let studio = Studio::new();
    let path = studio.record("opposite.wav", &[SWEEP, &format!("-{SWEEP}")], "");
    assert_eq!(fault(&path, 70.0), None);
    let mut file = AudioFile::open(&path).unwrap();
    while let Some(mut block) = file.next_stereo_block().unwrap() {
        assert!(block.all(|[left, right]| (left + right).abs() < 1e-4));
    }
}

#[test]
fn an_mp3_that_states_no_length_is_read_whole() {
    let studio = Studio::new();
    // The bit rate of its start says nothing of the rest.
    for (name, sound) in [("loud first.mp3", "random(0)*lt(t\\,0.6)"), ("loud last.mp3", "random(0)*gt(t\\,0.6)")] {
        let (file, _) = read(&studio.record(name, &[sound], "-q:a 2 -write_xing 0")).unwrap();
        assert!((LENGTH_S..LENGTH_S + 0.1).contains(&file.position_s()) && !file.ended_early(), "{name}");
    }
}

#[test]
fn joined_mp3s_are_read_one_after_the_other_and_a_cut_one_is_noticed() {
    let studio = Studio::new();
    let one = studio.record("one.mp3", &[SWEEP; 2], "-q:a 2");
    let (bytes, (_, alone)) = (fs::read(&one).unwrap(), read(&one).unwrap());
    let (file, joined) = read(&studio.write("two.mp3", &bytes.repeat(2))).unwrap();
    assert!((2.0 * LENGTH_S..2.0 * LENGTH_S + 0.1).contains(&file.position_s()), "{}", file.position_s());
    assert!(joined.starts_with(&alone) && joined[alone.len()..].iter().any(|sample| *sample > 0.39));
    assert_eq!((file.length_s(), file.damaged_packets()), (None, 0));
    assert!(read(&studio.write("cut.mp3", &bytes[..bytes.len() / 2])).unwrap().0.ended_early());
}

#[test]
fn the_delay_that_itunes_states_is_removed() {
    let studio = Studio::new();
    let value = " 00000000 00000400 00000000 0000000000017700";
    let boxed =
        |name: &str, content: &[u8]| [&(content.len() as u32 + 8).to_be_bytes(), name.as_bytes(), content].concat();
    let parts = [
        ("mean", "\0\0\0\0com.apple.iTunes"),
        ("name", "\0\0\0\0iTunSMPB"),
        ("data", &format!("\0\0\0\x01\0\0\0\0{value}")),
    ];
    let tag = boxed("----", &parts.map(|(name, content)| boxed(name, content.as_bytes())).concat());
    // A comment of the same size keeps its place.
    let comment = "x".repeat(tag.len() - 24);
    let path = studio.record("a.m4a", &[SWEEP; 2], &format!("-c:a aac -use_editlist 0 -metadata comment={comment}"));
    assert!(fault(&path, 20.0).is_some());
    let mut bytes = fs::read(path).unwrap();
    let at = position(&bytes, b"\xA9cmt") - 4;
    bytes[at..at + tag.len()].copy_from_slice(&tag);
    assert_eq!(fault(&studio.write("tagged.m4a", &bytes), 20.0), None);
}

#[test]
fn a_file_that_declares_he_aac_is_read_by_its_core() {
    let studio = Studio::new();
    let mut bytes = fs::read(studio.record("a.m4a", &[SWEEP; 2], "-c:a aac -ar 24000")).unwrap();
    let at = position(&bytes, &[0x13, 0x10, 0x56, 0xE5, 0x00]);
    for configuration in [[0x13, 0x10, 0x56, 0xE5, 0x98], [0x2B, 0x11, 0x88, 0x00, 0x00]] {
        bytes[at..at + 5].copy_from_slice(&configuration);
        assert_eq!(fault(&studio.write("he.m4a", &bytes), 20.0), None);
    }
}

#[test]
fn a_file_that_is_cut_short_is_read_as_far_as_it_goes() {
    let studio = Studio::new();
    for (name, options) in
        [("a.w64", ""), ("a.wav", "-rf64 always"), ("a.aiff", ""), ("a.m4a", "-movflags faststart"), ("a.webm", "")]
    {
        let bytes = fs::read(studio.record(name, &[SWEEP; 2], options)).unwrap();
        let (file, _) = read(&studio.write(name, &bytes[..bytes.len() / 2 + 1])).unwrap();
        assert!(file.ended_early() && file.position_s() > LENGTH_S / 4.0, "{name}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    let studio = Studio::new();
    for (name, channels, options, cause) in [
        ("surround.m4a", 6, "-c:a aac", "more than two channels"),
        ("dolby.mp4", 2, "-c:a ac3", "its codec is none of"),
        ("mute.mp4", 2, "-f lavfi -i color=s=32x32:r=5:d=1 -map 1 -c:v mpeg4", "no audio track"),
        ("crowd.caf", 32, "", "channel count"),
        ("adpcm.w64", 2, "-c:a adpcm_ms", "not PCM"),
    ] {
        let message = read(&studio.record(name, &vec![SWEEP; channels], options)).err().unwrap().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    let second_track = studio.record("both.mp4", &[SWEEP; 2], "-map 0 -map 0 -c:a:0 ac3 -c:a:1 aac");
    assert_eq!(fault(&second_track, 20.0), None);
}

#[test]
fn lyrics_and_photographs_are_no_recordings() {
    let studio = Studio::new();
    for head in
        [&b"caffeine in my veins"[..], b"The wide blue sea", b"riff raff on the street", b"\0\0\0\x18ftypheic\0"]
    {
        assert!(!AudioFile::is_recording(&studio.write("a", head)), "{head:?}");
    }
}

#[test]
fn a_damaged_file_gives_audio_or_an_error_that_names_it() {
    let (studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(1));
    for &(name, options, _) in FORMS {
        let whole = fs::read(studio.record(name, &[SWEEP; 2], &format!("{options} -t 0.2"))).unwrap();
        for round in 0..30 {
            let mut bytes = whole.clone();
            // Headers are at either end.
            let near = bytes.len().min([100, 1_000, usize::MAX][round % 3]);
            for _ in 0..4 {
                let at = if random.bool() { random.usize(..near) } else { bytes.len() - 1 - random.usize(..near) };
                bytes[at] = [0, 0xFF, random.u8(..)][random.usize(..3)];
            }
            match read(&studio.write(name, &bytes)) {
                Ok((_, samples)) => assert!(!samples.is_empty()),
                Err(error) => assert!(error.to_string().contains(name), "{error}"),
            }
        }
    }
}
