use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;

use souffleur_chorus::{ChorusError, Prepared, audition_take, line_up_takes, prepare};

use crate::studio::{RATE_HZ, Studio, voice};

#[test]
fn takes_with_and_without_the_backing_are_lined_up_and_give_a_song() {
    let (project, prepared) = Studio::shared();
    let paths: Vec<_> = project.takes().iter().map(PathBuf::as_path).collect();
    let alone = line_up_takes(&project.backing, &paths, &|_| true).unwrap();
    for (take, (offset_s, semitones, slack_s)) in
        [(0.5, 0, 0.001), (1.25, -3, 0.012), (0.25, 0, 0.05)].iter().enumerate()
    {
        for found in [&prepared.takes[take].as_ref().unwrap().line_up, alone.takes[take].as_ref().unwrap()] {
            assert!((found.offset_s - offset_s).abs() < *slack_s && found.semitones == *semitones, "{found:?}");
        }
    }
    let folder = tempfile::tempdir().unwrap();
    prepared.save_song(project, &folder.path().join("song.souffleur")).unwrap();
    let song = souffleur_song::read_file(&folder.path().join("song.souffleur")).unwrap();
    assert!(song.notes.len() >= 8 && song.lyrics.words.len() == 12);
    assert!((prepared.word_start_s(6).unwrap() - voice(0).words[6].start_s).abs() < 0.3);
}

#[test]
fn a_missing_an_unreadable_and_a_foreign_take_are_reported_and_the_rest_go_on() {
    let mut studio = Studio::new("problems");
    fs::remove_file(studio.path("anna.wav")).unwrap();
    fs::write(studio.path("cara.wav"), "no audio").unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let noise = studio.write("noise.wav", 1, (0..10 * RATE_HZ).map(|_| random.f32() - 0.5));
    studio.project.add_take(noise);
    let prepared = studio.prepare();
    for (take, said) in
        [(0, "anna.wav cannot be read"), (2, "cara.wav is not supported"), (3, "noise.wav is some other")]
    {
        assert!(prepared.takes[take].as_ref().is_err_and(|problem| problem.contains(said)), "{said}");
    }
    assert_eq!([0, 1].map(|take| prepared.consensus_index(take)), [None, Some(0)]);
}

#[test]
fn the_cache_goes_by_content_and_mends_itself() {
    let mut studio = Studio::new("cache");
    [2, 1].into_iter().for_each(|take| studio.project.remove_take(take));
    let heard = |prepared: Prepared| audition_take(&prepared, 0, 8.0, 1.0, RATE_HZ).unwrap();
    let cache = studio.path("cache");
    let files = || Vec::from_iter(fs::read_dir(&cache).unwrap().map(|entry| entry.unwrap().path()));
    let (first, count) = (heard(studio.prepare()), files().len());

    fs::rename(studio.path("anna.wav"), studio.path("renamed.wav")).unwrap();
    studio.project.relink_take(0, studio.path("renamed.wav"));
    assert!(heard(studio.prepare()) == first && files().len() == count);

    files().iter().for_each(|file| fs::write(file, &fs::read(file).unwrap()[..20]).unwrap());
    assert!(heard(studio.prepare()) == first);

    fs::copy(studio.path("ben.wav"), studio.path("renamed.wav")).unwrap();
    let prepared = studio.prepare();
    assert_eq!(prepared.singer(0).unwrap().line_up.semitones, -3);
    fs::remove_dir_all(&cache).unwrap();
    assert!(
        audition_take(&prepared, 0, 8.0, 1.0, RATE_HZ).unwrap_err().to_string().contains("prepare the takes again")
    );
}

#[test]
fn progress_rises_until_it_cancels_and_a_cache_that_cannot_be_written_is_named() {
    let (studio, told) = (Studio::new("cancel"), Mutex::new(Vec::new()));
    let progress = |done| {
        told.lock().unwrap().push(done);
        done < 0.1
    };
    assert!(matches!(prepare(&studio.project, &studio.path("cache"), &progress), Err(ChorusError::Cancelled)));
    assert!(told.into_inner().unwrap().is_sorted());
    let message = prepare(&studio.project, &studio.path("anna.wav/cache"), &|_| true).unwrap_err().to_string();
    assert!(message.contains("cache cannot be written"), "{message}");
}
