//! Plain lyrics, their languages and their phones.

use souffleur_song::Language::{self, English, French, German, Japanese, Spanish};
use souffleur_song::{Coverage, Lyrics, Pronunciation, ReadErrorKind, pronounce, read_bytes, read_lyrics};

fn lyrics(text: &str, language: Option<Language>) -> Lyrics {
    Lyrics { language, ..read_lyrics(text).unwrap().lyrics }
}

fn names(word: &Pronunciation) -> Vec<String> {
    word.variants.iter().map(|way| way.iter().map(|phone| phone.name()).collect::<Vec<_>>().join(" ")).collect()
}

/// Each case is a text, and the likeliest variants of its first word.
fn check(language: Language, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(text, expected)| {
        let ways = names(&pronounce(&lyrics(text, Some(language)))[0]).join("|");
        (!format!("{ways}|").starts_with(&format!("{expected}|"))).then(|| format!("{text}: {ways}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

fn detected(text: &str) -> Vec<Language> {
    let lyrics = lyrics(text, None);
    let sung = pronounce(&lyrics);
    lyrics.lines.iter().map(|line| sung[line.words.start].language).collect()
}

#[test]
fn white_space_parts_words_and_blank_lines_part_stanzas() {
    let song = read_bytes("a.txt", "\u{FEFF}One  two -\r\nthree\u{3000}四\r\n \r\n\r\nfive\rsix".as_bytes()).unwrap();
    let lines: Vec<_> = song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect();
    assert_eq!(lines, ["One two -", "three 四", "five", "six"]);
    assert_eq!(song.sections.iter().map(|section| section.first_line).collect::<Vec<_>>(), [0, 2]);
}

#[test]
fn each_text_that_cannot_be_sung_has_its_own_message() {
    for (text, cause) in
        [(" \n", "no words in it"), ("... ?!", "punctuation"), ("🎤 ❤️!", "emoji"), ("1. Привет", "script")]
    {
        let error = read_lyrics(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for bytes in [&b"\x89PNG\r\n"[..], b"RIFF\x24\0\0\0WAVE", b"%PDF-1.7"] {
        assert_eq!(read_bytes("a", bytes).unwrap_err().kind, ReadErrorKind::Unsupported);
    }
}

#[test]
fn english() {
    check(
        English,
        &[
            ("The", "dh ah|dh i"),
            ("lovin’", "l ah v ih n"),
            ("goin", "g o ww ih n"),
            ("'cause", "k ah z"),
            ("ooooh", "u"),
            ("whoa-oh", "w o ww o ww"),
            ("goooood", "g uh d"),
            ("mmmm", "m"),
            ("DNA test", "d i eh n e yy"),
            ("U.S.A.", "y u eh s e yy"),
            ("heav'n", "hh eh v n"),
            ("beau-ti-ful", "b y u t ah f ah l"),
            ("twerked", "t w er k t"),
            ("21st", "t w eh n t i f er s t"),
            ("1999", "n a yy n t i n n a yy n t i n a yy n"),
            ("80s", "e yy t i z"),
        ],
    );
}

#[test]
fn japanese() {
    check(
        Japanese,
        &[
            ("きょうは", "k y o o w a|k y o u hh a"),
            ("ｶﾞﾝﾊﾞﾚ", "g a n b a dx e"),
            ("ファイター", "f a i t a a"),
            ("運命(さだめ)", "s a d a m e"),
            ("思い出（おもいで）を", "o m o i d e o"),
            ("先生", "s e n s e i|s e n s e e"),
            ("1人で300円", "hh i t o dx i d e s a n b y a k u e n"),
            ("zutto", "z u t o"),
            ("LOVEして", "l ah v sh i t e"),
        ],
    );
}

#[test]
fn a_japanese_line_is_one_word_of_several_phrases() {
    let text = "君の名は、僕の心に残る";
    let sung = pronounce(&lyrics(text, None));
    let phrases: Vec<_> = sung[0].phrases.iter().map(|phrase| &text[phrase.text.clone()]).collect();
    assert_eq!(phrases, ["君の", "名は、", "僕の", "心に", "残る"]);
    assert_eq!(names(&sung[0])[0], "k i m i n o n a w a b o k u n o k o k o dx o n i n o k o dx u");
}

#[test]
fn spanish() {
    check(
        Spanish,
        &[
            ("corazón", "k o dx a s o n|k o dx a th o n"),
            ("guerra", "g e dx a"),
            ("gente", "x e n t e"),
            ("hoy", "o yy"),
            ("país", "p a i s"),
            ("manana", "m a n y a n a"),
            ("115", "s y e n t o k i n s e"),
        ],
    );
}

#[test]
fn german() {
    check(
        German,
        &[
            ("Nacht", "n a x t"),
            ("Straße", "sh t x a s ah|sh t dx a s eh"),
            ("verstehen", "f eh ah sh t e ah n"),
            ("gehen", "g e ah n"),
            ("Tag", "t a k"),
            ("uber", "ue b ah"),
            ("21", "a yy n uh n t t s v a n t s ih sh"),
        ],
    );
}

#[test]
fn french() {
    check(
        French,
        &[
            ("monde", "m o d|m o d oe"),
            ("les enfants", "l e z|l e"),
            ("les héros", "l e"),
            ("chantent", "sh a t"),
            ("j'aime", "zh eh m"),
            ("oiseau", "w a z o"),
            ("fille", "f i y"),
            ("ville", "v i l"),
            ("ca", "s a"),
            ("peut-être", "p oe t eh t x"),
            ("71", "s w a s a t e o z"),
        ],
    );
}

#[test]
fn lines_leave_the_main_language_only_on_good_evidence() {
    let english = "I once was lost but now am found\nla la la\nno no\nmi corazon te quiere\nWas blind but now I see";
    assert_eq!(detected(english), [English, English, English, Spanish, English]);
    assert_eq!(detected("au clair de la lune\nmon ami pierrot\nprete moi ta plume"), [French; 3]);
    assert_eq!(detected("der mond ist aufgegangen\nam himmel hell und klar"), [German; 2]);
    assert_eq!(detected("sakura sakura\nyayoi no sora wa\nmiwatasu kagiri"), [Japanese; 3]);
    assert_eq!(detected("春が来た\nI love you\nどこに来た"), [Japanese, English, Japanese]);
}

#[test]
fn what_cannot_be_read_is_marked() {
    let sung = pronounce(&lyrics("hello there — hiПри 😀", None));
    let found: Vec<_> = sung[1..].iter().map(|word| (word.coverage, word.variants.is_empty())).collect();
    let marked = Coverage::Unpronounceable;
    assert_eq!(found, [(Coverage::Pronounced, false), (Coverage::Silent, true), (marked, false), (marked, true)]);
}

#[test]
fn a_correction_replaces_the_word_unless_it_cannot_be_read() {
    for (correction, phones, coverage) in [
        ("she-gone", "sh i g ao n", Coverage::Pronounced),
        ("そら", "s o dx a", Coverage::Pronounced),
        ("/k a/", "k a", Coverage::Pronounced),
        ("/k qq/", "s i", Coverage::Unpronounceable),
    ] {
        let mut lyrics = lyrics("sea", Some(English));
        lyrics.words[0].pronunciation = Some(correction.to_owned());
        let sung = &pronounce(&lyrics)[0];
        assert_eq!((names(sung)[0].as_str(), sung.coverage), (phones, coverage));
    }
}

#[test]
fn any_text_gives_sound_variants_and_phrases() {
    let alphabet: Vec<char> = "aeinosthlyAİßéœ''-.,0019& \n()()君日々あっーゃはヷｶﾞ㍿½\u{301}Я😀".chars().collect();
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..600 {
        let text: String = (0..40).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
        let lyrics = lyrics(&format!("a {text}"), Language::ALL.get(round % 6).copied());
        for (word, sung) in lyrics.words.iter().zip(pronounce(&lyrics)) {
            assert!(sung.variants.len() <= 3 && sung.variants.iter().all(|way| !way.is_empty()), "{word:?}");
            let lit: String = sung.phrases.iter().map(|phrase| &word.text[phrase.text.clone()]).collect();
            assert!(lit.is_empty() || lit == word.text, "{word:?}");
        }
    }
}
