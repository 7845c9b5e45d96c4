//! Lining up, removal and shifting, on music that is synthesised afresh in each key.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use souffleur_chorus::{Audio, Backing, Cancelled, LineUp, NotLinedUp, resample, transpose};

const RATE_HZ: u32 = 16_000;
const RATE: f64 = RATE_HZ as f64;
const BEAT_S: f64 = 0.25;
/// The second verse is the first again, but for one quiet part.
const VERSE_BEATS: usize = 48;

static BAND: LazyLock<Vec<f32>> = LazyLock::new(|| band(1, 0));
static BACKING: LazyLock<Backing> = LazyLock::new(|| Backing::new(audio(BAND.clone())));

fn audio(samples: Vec<f32>) -> Audio {
    Audio { rate_hz: RATE_HZ, samples }
}

fn hz(key: i32) -> f64 {
    440.0 * (f64::from(key - 69) / 12.0).exp2()
}

/// 24 s of plucked notes and a drum.
fn band(seed: u64, semitones: i32) -> Vec<f32> {
    let mut samples = vec![0.0; 24 * RATE_HZ as usize];
    let mut song = fastrand::Rng::with_seed(seed);
    let verse: Vec<_> = (0..VERSE_BEATS).map(|_| song.fork()).collect();
    for beat in 0..2 * VERSE_BEATS {
        let (mut random, descant) = (verse[beat % VERSE_BEATS].clone(), song.i32(72..90));
        let notes = [(random.i32(40..52), 0.06), (random.i32(52..76), 0.05), (descant, 0.015)];
        let notes = notes.map(|(key, level)| (TAU * hz(key + semitones), level));
        for (index, sample) in samples[(beat as f64 * BEAT_S * RATE) as usize..].iter_mut().take(4000).enumerate() {
            let time_s = index as f64 / RATE;
            let tone =
                |(speed, level): (f64, f64)| [1.0, 2.0, 3.0, 4.0].map(|n| level * (n * speed * time_s).sin() / n);
            let drum = 0.1 * (random.f64() - 0.5) * (-60.0 * time_s).exp();
            *sample = (notes.into_iter().flat_map(tone).sum::<f64>() * (-12.0 * time_s).exp() + drum) as f32;
        }
    }
    samples
}

/// Wavering notes, with a rest in every four seconds.
fn voice(length: usize) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |index: usize| {
        let time_s = index as f64 / RATE;
        let key = fastrand::Rng::with_seed((time_s / 0.6) as u64).i32(57..70);
        phase += TAU * hz(key) * (1.0 + 0.02 * (35.0 * time_s).sin()) / RATE;
        let level = 0.03 * (20.0 * (3.0 - time_s % 4.0).min(time_s % 4.0)).clamp(0.0, 1.0);
        (1..6).map(|n| level * (f64::from(n) * phase).sin() / f64::from(n)).sum::<f64>() as f32
    };
    (0..length).map(sample).collect()
}

fn part(samples: &[f32], time_s: Range<f64>) -> Vec<f32> {
    samples[(time_s.start * RATE).round() as usize..(time_s.end * RATE).round() as usize].to_vec()
}

fn sung_over(backing: &[f32]) -> Audio {
    audio(voice(backing.len()).iter().zip(backing).map(|(voice, backing)| voice + backing).collect())
}

fn line_up(take: &Audio) -> LineUp {
    BACKING.line_up(take, &|_| true).unwrap()
}

fn distance_db(a: &[f32], b: &[f32]) -> f32 {
    10.0 * a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f32>().log10()
}

fn removal_gain_db(take: &Audio, line_up: &LineUp) -> f32 {
    let cleaned = BACKING.remove_from(take, line_up, &|_| true).unwrap();
    assert_eq!((cleaned.rate_hz, cleaned.samples.len()), (take.rate_hz, take.samples.len()));
    let truth = voice(take.samples.len());
    distance_db(&take.samples, &truth) - distance_db(&cleaned.samples, &truth)
}

#[test]
fn a_late_start_at_another_rate_is_found_to_the_sample() {
    let mut take = resample(&sung_over(&part(&BAND, 0.0..14.0)), 44_100);
    take.samples.splice(..0, [0.0; 54_321]);
    let found = line_up(&take);
    assert!(found.semitones == 0 && (found.offset_s * 44_100.0 - 54_321.0).abs() < 0.5, "{found:?}");
    let moved = found.in_backing_time(&take, RATE_HZ, 14.0);
    let truth = sung_over(&part(&BAND, 0.0..14.0)).samples;
    assert!(distance_db(&moved.samples, &truth) < distance_db(&truth, &vec![0.0; truth.len()]) - 20.0);
}

#[test]
fn the_right_verse_is_found_in_any_key() {
    for (semitones, from_s) in [(0, 13.1), (0, 1.1), (-6, 13.3), (6, 0.7), (1, 12.9)] {
        let take = sung_over(&part(&band(1, semitones), from_s..from_s + 10.0));
        let found = line_up(&take);
        assert!(i32::from(found.semitones) == semitones && (found.offset_s + from_s).abs() < 0.005, "{found:?}");
        let gain_db = removal_gain_db(&take, &found);
        assert!(gain_db > if semitones == 0 { 25.0 } else { 6.0 }, "{semitones}: {gain_db} dB");
    }
}

#[test]
fn a_change_of_speed_and_a_drifting_clock_are_followed() {
    for (semitones, rate_hz) in [(3, 13_454), (-2, 17_959), (0, 16_003)] {
        let take = sung_over(&resample(&audio(part(&BAND, 2.0..22.0)), rate_hz).samples);
        let found = line_up(&take);
        assert_eq!(found.semitones, semitones);
        for backing_s in [3.0, 20.0] {
            let truth_s = (backing_s - 2.0) * f64::from(rate_hz) / RATE;
            assert!((found.take_s(backing_s).unwrap() - truth_s).abs() < 0.0002, "{found:?}");
        }
        assert!(removal_gain_db(&take, &found) > 15.0);
    }
}

#[test]
fn cuts_are_followed_and_stored() {
    for (semitones, left_out_s) in [(0, 3.1), (0, 0.02), (2, 3.1)] {
        let band = band(1, semitones);
        let take = sung_over(&[part(&band, 0.0..9.3), part(&band, 9.3 + left_out_s..24.0)].concat());
        let found = line_up(&take);
        assert!(found.cuts() == 1 && found.offset_s.abs() < 0.005, "{found:?}");
        for (backing_s, take_s) in [(9.0, 9.0), (9.6 + left_out_s, 9.6)] {
            assert!(found.take_s(backing_s).is_some_and(|found_s| (found_s - take_s).abs() < 0.005), "{found:?}");
        }
        assert_eq!(found.take_s(9.3 + left_out_s / 2.0), None);
        assert_eq!(serde_json::from_str::<LineUp>(&serde_json::to_string(&found).unwrap()).unwrap(), found);
    }
}

#[test]
fn a_backing_that_is_filtered_inverted_and_faded_is_cancelled() {
    let fade = |index: usize| 1.0 - index as f32 / BAND.len() as f32 / 2.0;
    let heard =
        BAND.windows(40).enumerate().map(|(index, near)| fade(index) * (0.3 * near[0] - near[38] - 0.5 * near[39]));
    let take = sung_over(&heard.collect::<Vec<_>>());
    let gain_db = removal_gain_db(&take, &line_up(&take));
    assert!(gain_db > 20.0, "{gain_db} dB");
}

#[test]
fn what_has_no_backing_in_it_is_refused() {
    for samples in [voice(BAND.len()), band(2, 0), vec![0.0; 80_000], vec![f32::NAN; 80_000], vec![0.5], vec![]] {
        let other = audio(samples);
        assert_eq!(BACKING.line_up(&other, &|_| true), Err(NotLinedUp::NoBacking));
        let cleaned = BACKING.remove_from(&other, &LineUp::new(-1.0, 0), &|_| true).unwrap();
        assert!(cleaned.samples.iter().all(|sample| sample.is_finite()));
        assert_eq!(Backing::new(other).line_up(BACKING.audio(), &|_| true), Err(NotLinedUp::NoBacking));
    }
}

#[test]
fn the_work_can_be_cancelled() {
    let take = BACKING.audio();
    assert_eq!(BACKING.line_up(take, &|share| share < 0.5), Err(NotLinedUp::Cancelled));
    assert_eq!(BACKING.remove_from(take, &LineUp::new(0.0, 0), &|share| share < 0.5), Err(Cancelled));
}

#[test]
fn transposing_keeps_the_length_the_level_and_the_time() {
    let tone = |hz: f64, index: usize| (TAU * hz * index as f64 / RATE).sin() as f32;
    let note = audio((0..32_000).map(|index| if index < 8000 { 0.0 } else { tone(440.0, index) }).collect());
    for semitones in [-6, 5] {
        let moved = transpose(&note, semitones as f32).samples;
        assert_eq!(moved.len(), note.samples.len());
        let crossings = moved[12_000..28_000].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!((crossings as f64 - hz(69 + semitones)).abs() < 1.5, "{crossings}");
        let power = moved[12_000..28_000].iter().map(|sample| sample * sample).sum::<f32>() / 16_000.0;
        assert!((power - 0.5).abs() < 0.03, "{power}");
        let onset = moved.iter().position(|sample| sample.abs() > 0.5).unwrap();
        assert!(onset.abs_diff(8000) < 160, "{onset}");
    }
}

#[test]
fn resampling_keeps_what_fits_and_drops_the_rest() {
    let tone = |hz: f64, rate_hz: u32| Audio {
        rate_hz,
        samples: (0..rate_hz).map(|index| (TAU * hz * f64::from(index) / f64::from(rate_hz)).sin() as f32).collect(),
    };
    for (hz, from_hz, to_hz, kept_hz) in
        [(5e3, 44_100, 48_000, 5e3), (5e3, 48_000, 16_000, 5e3), (1e4, 48_000, 16_000, 0.0)]
    {
        let (made, truth) = (resample(&tone(hz, from_hz), to_hz).samples, tone(kept_hz, to_hz).samples);
        assert_eq!(made.len(), truth.len());
        assert!(made.iter().zip(truth).skip(100).take(10_000).all(|(made, truth)| (made - truth).abs() < 0.002));
    }
}
