//! Pages that are not transcripts: a chorus printed once, a verse left out, loose words, talk, a rough tune.

use std::sync::Arc;

use souffleur_demo::{Performance, Plan, perform, words_alone};
use souffleur_follow::{Engine, Estimate, GateState, LINE_LEAD_S, Place, Settings};
use souffleur_song::{Quarters, Song, read_lyrics};

use crate::words::{CHORUS, VERSES, followed, lines, plan, set_to_music};
use crate::{RATE_HZ, follow, follow_with, share};

/// What is on the screen in one frame.
struct Screen {
    time_s: f64,
    line: usize,
    choices: [Option<usize>; 3],
    is_locked: bool,
}

fn screens(page: &Song, estimates: &[Estimate]) -> Vec<Screen> {
    let show = |place: &mut Place, estimate: &Estimate| {
        *place = place.moved_to(page, estimate, 0.0).cueing(page, estimate, 0.0, LINE_LEAD_S);
        let (line, choices) = (place.shown_line(page), place.choices(page, estimate));
        Some(Screen { time_s: estimate.time_s, line, choices, is_locked: estimate.state == GateState::Locked })
    };
    estimates.iter().scan(Place::default(), show).collect()
}

/// Each line that was sung, with the times of its first and last word.
fn sung_lines(sung: &Song, take: &Performance) -> Vec<(usize, [f64; 2])> {
    let line_of = |word: usize| sung.lyrics.line_of_word(word).unwrap();
    let runs = take.words.chunk_by(|a, b| line_of(a.word) == line_of(b.word) && a.word < b.word);
    runs.map(|words| (line_of(words[0].word), [words[0].start_s, words[words.len() - 1].start_s])).collect()
}

/// The share of the lines' time in which the screen is locked on `printed` of that line.
fn shown(screens: &[Screen], lines: &[(usize, [f64; 2])], printed: impl Fn(usize) -> usize) -> f64 {
    let during = |&(line, [first_s, last_s]): &(usize, [f64; 2])| {
        screens.iter().filter(move |screen| (first_s..last_s).contains(&screen.time_s)).map(move |it| (it, line))
    };
    share(lines.iter().flat_map(during), |(screen, line)| screen.is_locked && screen.line == printed(*line))
}

fn with_chorus_once() -> Song {
    let (first, second) = VERSES.split_once("\n\n").unwrap();
    let third = "Old maps are burning in the stove\nWe count the coins and lock the gate";
    set_to_music(&format!("[Verse 1]\n{first}\n\n[Chorus]\n{CHORUS}\n\n[Verse 2]\n{second}\n\n[Verse 3]\n{third}"))
}

#[test]
fn a_chorus_that_is_printed_once_is_offered_and_followed_each_time() {
    let song = with_chorus_once();
    let order = [(1.0, 0, 10), (0.0, 4, 6), (0.0, 10, 12), (0.0, 4, 6), (0.0, 5, 6)];
    let stretches = order.map(|(pause_s, first, end)| lines(&song, pause_s, first, end)).into();
    let take = perform(&song, &Plan { stretches, ..plan(&song) });
    let page = words_alone(&song);
    let (screens, lines) = (screens(&page, &follow(&page, &take.samples)), sung_lines(&song, &take));
    let right = shown(&screens, &lines[1..], |line| line);
    assert!(right > 0.85, "{right}");

    let (_, [_, end_of_verse_2_s]) = lines[9];
    let screen = screens.iter().rfind(|screen| screen.time_s < end_of_verse_2_s).unwrap();
    assert!(screen.choices.contains(&Some(4)) && screen.choices.contains(&Some(10)), "{:?}", screen.choices);
}

#[test]
fn a_verse_may_be_left_out() {
    let song = with_chorus_once();
    let stretches = vec![lines(&song, 1.0, 0, 6), lines(&song, 0.0, 10, 12)];
    let take = perform(&song, &Plan { stretches, ..plan(&song) });
    let page = words_alone(&song);
    let right = shown(&screens(&page, &follow(&page, &take.samples)), &sung_lines(&song, &take)[6..], |line| line);
    assert!(right > 0.75, "{right}");
}

#[test]
fn changed_added_and_dropped_words_and_a_line_that_is_not_sung_do_not_lose_the_line() {
    let sung = set_to_music(VERSES);
    let page = "We sailed at night with nets and salt\nThe sky was made of smoke and heavy stone\n\
        My brother sang to fish and stars\nNobody ever sings this line\nA storm came to take us home\n\n\
        Six ponies stand beside the mill\nThey miss the taste of winter rain\n\
        So call my name and then I will ride\nTo see that golden town again";
    let (page, take) = (read_lyrics(page).unwrap(), perform(&sung, &plan(&sung)));
    let screens = screens(&page, &follow(&page, &take.samples));
    let right = shown(&screens, &sung_lines(&sung, &take)[1..], |line| line + usize::from(line >= 3));
    assert!(right > 0.88, "{right}");
}

#[test]
fn after_other_words_in_mid_song_the_next_line_is_found_within_its_first_words() {
    let aside = "Good evening everyone and thanks for waiting\nOur drummer missed the bus again this morning";
    let sung = set_to_music(&VERSES.replace("\n\n", &format!("\n{aside}\n")));
    let (page, take) = (read_lyrics(VERSES).unwrap(), perform(&sung, &plan(&sung)));
    let (screens, lines) = (screens(&page, &follow(&page, &take.samples)), sung_lines(&sung, &take));
    let (_, [first_s, last_s]) = lines[6];
    assert_eq!(shown(&screens, &[(4, [first_s + 2.0, last_s])], |line| line), 1.0);
    assert!(shown(&screens, &lines[7..], |line| line - 2) > 0.9);
}

#[test]
fn a_rough_tune_is_no_worse_than_its_words_alone() {
    let sung = set_to_music(VERSES);
    let take = perform(&sung, &plan(&sung));
    // Every third note is wrong, and the rests between the lines are three times as long.
    let mut rough = Song { notes: sung.notes.iter().copied().filter(|note| note.part == 0).collect(), ..sung.clone() };
    let line_starts: Vec<_> =
        sung.lyrics.lines.iter().filter_map(|it| sung.lyrics.words[it.words.start].start()).collect();
    let delay = |start: Quarters| Quarters(4.0 * line_starts[1..].partition_point(|&line| line <= start) as f64);
    for (index, note) in rough.notes.iter_mut().enumerate() {
        (note.start, note.key) = (note.start + delay(note.start), note.key + if index % 3 == 0 { 3 } else { 0 });
    }
    for syllable in rough.lyrics.words.iter_mut().flat_map(|word| &mut word.syllables) {
        (syllable.start, syllable.end) = (syllable.start + delay(syllable.start), syllable.end + delay(syllable.start));
    }
    rough.length = rough.length + delay(rough.length);
    let [by_words, by_both] =
        [words_alone(&sung), rough].map(|song| followed(&follow(&song, &take.samples), &take, 7.0));
    assert!(by_both > 0.85 && by_both > by_words - 0.03, "{by_both} against {by_words}");
}

#[test]
fn light_follows_by_the_quick_ear_and_may_be_switched_in_mid_song() {
    let song = set_to_music(VERSES);
    let take = perform(&song, &plan(&song));
    let mut settings = Settings::default();
    let mut engine = Engine::new(Arc::new(words_alone(&song)), settings);
    let (mut analyser, mut estimates) = (souffleur_listen::Analyser::new(RATE_HZ), Vec::new());
    for samples in take.samples.chunks(11 * RATE_HZ as usize) {
        settings.light = !settings.light;
        engine.set_settings(settings);
        analyser.process(samples, |frame| estimates.push(engine.step(frame)));
    }
    let right = followed(&estimates, &take, 7.0);
    assert!(right > 0.85, "{right}");

    engine.set_settings(Settings::default());
    engine.restart();
    assert_ne!(follow_with(&mut engine, &take.samples[..10 * RATE_HZ as usize], RATE_HZ), estimates[..500]);
}
