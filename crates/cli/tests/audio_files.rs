//! Each fixture is half a second of stereo at 22,050 Hz. On the left, 440 Hz at half scale begins at 0.25 s.

use std::path::Path;

use souffleur_listen::AudioFile;

#[test]
fn every_codec_gives_the_same_samples_at_the_same_times() {
    for name in ["tone.flac", "tone.ogg", "tone.mp3"] {
        let mut file = AudioFile::open(&Path::new("tests/fixtures").join(name)).unwrap();
        let samples = file.read_to_end().unwrap();
        assert_eq!((file.rate_hz(), file.ended_early(), file.damaged_packets()), (22_050, false, 0), "{name}");
        assert!(samples.len().abs_diff(11_025) < 256, "{name}: {}", samples.len());
        for index in (0..5_000).chain(6_000..10_500) {
            let tone = 0.25 * (std::f32::consts::TAU * 440.0 * index as f32 / 22_050.0).sin();
            let expected = if index < 5_512 { 0.0 } else { tone };
            assert!((samples[index] - expected).abs() < 0.03, "{name}, sample {index}");
        }
    }
}
