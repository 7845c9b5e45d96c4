use souffleur_song::{Chord, Lyrics, Quarters, read_lyrics};

use super::*;

const THIRD_VERSE: &str = "Through many dangers, toils and snares,\nI have already come;\n\
    ’Tis grace hath brought me safe thus far,\nAnd grace will lead me home.";

fn without_words(mut song: Song) -> Edition {
    song.lyrics = Lyrics::default();
    song.sections.iter_mut().for_each(|section| section.first_line = 0);
    song.into()
}

fn starts(song: &Song) -> Vec<Option<Quarters>> {
    song.lyrics.words.iter().map(|word| word.start()).collect()
}

fn guessed(song: &Song, part: &str) -> bool {
    song.guesses.iter().any(|guess| guess.text.contains(part))
}

#[test]
fn a_score_with_words_takes_the_spelling_lines_sections_and_chords_of_the_text() {
    let mut text = read_lyrics(&LYRICS.replace("sound,\n", "SOUND ").replace("Amazing", "Amazin'")).unwrap();
    text.sections[1].name = "Second".into();
    text.lyrics.words[1].chords.push(Chord { name: "G7".into(), offset: 0 });
    let file = String::from_utf8(Edition::from(text.clone()).to_file().unwrap()).unwrap();
    let song = with_lyrics(&demo(), &file).song;
    assert_eq!((lines(&song), starts(&song)), (lines(&text), starts(&demo().song)));
    assert_eq!(sections(&song), ["Intro", "Verse 1", "Second", "Ending"]);
    assert_eq!((&song.notes, &song.guesses), (&demo().song.notes, &demo().song.guesses));
    assert_eq!(song.lyrics.words[1].chords[0].name, "G7");
}

#[test]
fn lines_that_the_text_lacks_stay_and_a_further_verse_repeats_the_tune() {
    let song = with_lyrics(&demo(), LYRICS.split("\n\n").next().unwrap()).song;
    assert_eq!(starts(&song), starts(&demo().song));
    assert!(guessed(&song, "were kept: 4"));

    let song = with_lyrics(&demo(), &format!("{LYRICS}\n{THIRD_VERSE}")).song;
    assert_eq!((song.length.0, lines(&song).len()), (demo().song.length.0 + 48.0, 12));
    assert!(guessed(&song, "4 of the 12 lines") && guessed(&song, "is repeated"), "{:?}", song.guesses);
}

#[test]
fn a_score_without_words_has_them_set_as_the_hymnal_does() {
    let song = with_lyrics(&without_words(demo().song), LYRICS).song;
    assert_eq!(starts(&song), starts(&demo().song));
    let syllables: Vec<_> = song.lyrics.words[0].syllables.iter().map(|syllable| syllable.text.as_str()).collect();
    assert_eq!(syllables, ["A", "ma", "zing"]);
    assert!(guessed(&song, "by counting syllables"));
}

#[test]
fn a_tune_of_one_verse_is_repeated_in_its_metre() {
    let song = with_lyrics(&without_words(in_order(&demo(), &[0, 1])), LYRICS).song;
    assert_eq!(starts(&song), starts(&demo().song));
    assert!(guessed(&song, "from line 5"), "{:?}", song.guesses);
}

#[test]
fn corrections_ignored_parts_and_the_order_outlast_reading_again() {
    let mut edition = demo();
    edition.song.lyrics.words[1].pronunciation = Some("grass".into());
    edition.song.parts[1].ignored = true;
    edition.setup.order = Some(vec![2, 1]);
    let again = with_lyrics(&edition, LYRICS).read_again(|setup| setup.lyrics_source = None).unwrap();
    assert_eq!(again, edition);
}

#[test]
fn lyrics_need_a_melody() {
    let words = Edition::open(Source::new("a.txt", LYRICS.as_bytes())).unwrap();
    let error = words.read_again(|setup| setup.lyrics_source = Some(Source::new("b.txt", b"la la"))).unwrap_err();
    assert_eq!(error.to_string(), "b.txt is not supported: lyrics can be added only to a score that has a melody");
}

#[test]
fn any_words_on_any_tune_all_get_syllables() {
    let stock =
        ["a", "wonderful", "—", "heav'n", "君の名は、僕の心に残る", "1999", "привет", "hmm", "(oh)", "\n", "\n\n"];
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..60 {
        let words: Vec<_> = (0..random.usize(..60)).map(|_| stock[random.usize(..stock.len())]).collect();
        let text = format!("we sing all night long {}", words.join(" "));
        let score = if round % 3 == 0 { demo() } else { without_words(files::random_song(&mut random)) };
        let song = with_lyrics(&score, &text).song;
        assert_eq!(song.validate(), Ok(()));
        assert!(song.lyrics.words.iter().all(|word| !word.syllables.is_empty()), "{text}");
        assert!(song.lyrics.words.len() >= read_lyrics(&text).unwrap().lyrics.words.len());
    }
}
