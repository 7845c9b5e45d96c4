use std::fs;
use std::ops::Range;

use souffleur_chorus::{Audio, Outputs, Placement, Project, Sung, audition, render, render_voices};

use crate::studio::{RATE_HZ, Studio, read};

/// Anna on the left, then Ben on the right, then Cara in the middle and half way back.
fn arranged() -> Project {
    let mut project = Studio::shared().0.clone();
    [4, 8].into_iter().for_each(|word| project.split(word));
    for (take, (depth, pan)) in [(0.0, -1.0), (0.0, 1.0), (0.5, 0.0)].into_iter().enumerate() {
        project.place(take, Placement { take, depth, pan });
    }
    project
}

fn level_db(stereo: &[f32], side: usize, time_s: &Range<f64>) -> f32 {
    let [from, to] = [time_s.start + 0.03, time_s.end - 0.03].map(|time_s| (time_s * f64::from(RATE_HZ)) as usize);
    10.0 * ((from..to).map(|frame| stereo[2 * frame + side].powi(2)).sum::<f32>() / (to - from) as f32).log10()
}

#[test]
fn each_singer_is_only_in_their_phrase_and_on_their_side_and_the_stems_sum_to_the_mix() {
    let (project, prepared, folder) = (arranged(), Studio::shared().1, tempfile::tempdir().unwrap());
    let rendered = render(&project, prepared, &Outputs::beside(&folder.path().join("x.chorus")), &|_| true).unwrap();
    let [mix, backing, anna, ben, cara] = [0, 1, 2, 3, 4].map(|file| read(&rendered.files[file]));
    assert!(rendered.files[3].ends_with("x-stems/ben.wav") && rendered.warnings.is_empty());
    assert!((0..mix.len()).all(|at| (backing[at] + anna[at] + ben[at] + cara[at] - mix[at]).abs() < 1e-5));
    let times_s = prepared.phrase_times_s(&project);
    assert!((level_db(&backing, 0, &times_s[0]) - level_db(&backing, 1, &times_s[0]) - 6.02).abs() < 0.01);
    for (phrase, (stem, sides)) in
        [(&anna, [true, false]), (&ben, [false, true]), (&cara, [true; 2])].iter().enumerate()
    {
        for (other, time_s) in times_s.iter().enumerate() {
            let heard = [0, 1].map(|side| level_db(stem, side, time_s) > -100.0);
            assert_eq!(heard, sides.map(|side| side && other == phrase), "singer {phrase} in phrase {other}");
        }
    }
    let first = (times_s[1].start * f64::from(RATE_HZ)) as usize - RATE_HZ as usize / 50;
    assert!((first..first + 16).all(|frame| ben[2 * frame + 1].abs() < 0.002), "it fades in");
}

#[test]
fn whole_voices_are_in_one_key_and_at_one_loudness() {
    let ((project, prepared), folder) = (Studio::shared(), tempfile::tempdir().unwrap());
    let files = render_voices(project, prepared, folder.path(), &|_| true).unwrap().files;
    let [anna, ben] = [0, 1].map(|take| Audio { rate_hz: RATE_HZ, samples: read(&files[take]) });
    let energy = |voice: &Audio| voice.samples.iter().map(|x| x * x).sum::<f32>();
    assert!((10.0 * (energy(&anna) / energy(&ben)).log10()).abs() < 2.0);
    let [anna, ben] = [anna, ben].map(|voice| Sung::hear(&voice, None, &|_| true).unwrap().keys());
    let errors: Vec<_> = anna.iter().zip(&ben).filter_map(|(a, b)| Some(((*a)? - (*b)?).abs())).collect();
    assert!(errors.iter().filter(|&&error| error < 0.5).count() * 4 > errors.len() * 3);
}

#[test]
fn a_loud_mix_is_turned_down_and_a_split_alone_changes_nothing() {
    let (mut project, prepared) = (Studio::shared().0.clone(), Studio::shared().1);
    let folder = tempfile::tempdir().unwrap();
    let outputs = Outputs { mix: folder.path().join("mix.wav"), stems: None };
    project.backing_db = 20.0;
    project.place_in_a_row(0, &[0, 1, 2]);
    assert!(render(&project, prepared, &outputs, &|_| true).unwrap().lowered_db > 6.0);
    let whole = read(&outputs.mix);
    assert!((whole.iter().fold(0.0, |peak, x| x.abs().max(peak)) - 0.891).abs() < 1e-3);
    (1..12).for_each(|word| project.split(word));
    render(&project, prepared, &outputs, &|_| true).unwrap();
    assert!(read(&outputs.mix).iter().zip(whole).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn auditions_join_without_a_seam_at_any_rate_and_end_with_the_song() {
    let (project, prepared) = (arranged(), Studio::shared().1);
    for rate_hz in [RATE_HZ, 44_100] {
        let piece =
            |from_s, length_s| audition(&project, prepared, from_s, length_s, rate_hz).unwrap().into_flattened();
        let (whole, joined) = (piece(8.0, 2.0), [piece(8.0, 0.7137), piece(8.7137, 1.2863)].concat());
        assert_eq!((whole.len(), joined.len()), (4 * rate_hz as usize, whole.len()));
        assert!(whole.iter().any(|x| x.abs() > 0.05) && whole.iter().zip(joined).all(|(a, b)| (a - b).abs() < 1e-3));
        assert!(piece(prepared.length_s() - 0.5, 9.0).len().abs_diff(rate_hz as usize) <= 2);
        assert!(piece(1e9, 1.0).is_empty());
    }
}

#[test]
fn no_output_replaces_a_source_and_a_cancelled_render_leaves_what_was_there() {
    let (project, prepared, folder) = (arranged(), Studio::shared().1, tempfile::tempdir().unwrap());
    let (mix, anna) = (folder.path().join("mix.wav"), fs::read(&project.takes()[0]).unwrap());
    fs::write(&mix, "RIFF of an older mix").unwrap();
    let among_takes = Outputs { mix: mix.clone(), stems: project.backing.parent().map(Into::into) };
    for outputs in [among_takes, Outputs { mix: project.takes()[0].clone(), stems: None }] {
        let message = render(&project, prepared, &outputs, &|_| true).unwrap_err().to_string();
        assert!(message.contains("it is one of the project's sources"), "{message}");
    }
    let outputs = Outputs { mix: mix.clone(), stems: Some(folder.path().into()) };
    assert!(render(&project, prepared, &outputs, &|done| done < 0.9).is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert!(fs::read(mix).unwrap() == b"RIFF of an older mix" && fs::read(&project.takes()[0]).unwrap() == anna);
}
