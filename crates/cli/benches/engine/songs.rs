//! Made-up songs of any length. A longer song of the same seed begins with the shorter one.

use souffleur_song::{Bar, Line, Note, Part, Quarters, Song, Syllable, Word};

/// Of 4/4 at 120 quarters a minute.
pub(crate) const FIVE_MINUTE_BARS: u32 = 150;
const WORDS_PER_LINE: usize = 7;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Score,
    Both,
    Melody,
    Lyrics,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Score => "score alone",
            Self::Both => "score with lyrics",
            Self::Melody => "melody with lyrics",
            Self::Lyrics => "lyrics alone",
        }
    }
}

pub(crate) fn song(kind: Kind, bar_count: u32, word_count: usize, seed: u64) -> Song {
    let score = band_score(bar_count, seed);
    match kind {
        Kind::Score => score,
        Kind::Both => with_lyrics(score, word_count, seed),
        Kind::Melody => {
            let mut song = with_lyrics(score, word_count, seed);
            song.notes.retain(|note| note.part == 0);
            song
        }
        Kind::Lyrics => souffleur_demo::words_alone(&with_lyrics(score, word_count, seed)),
    }
}

/// Sets the demo's words, drawn at random, to the tune: one to a note, and a note's rest after each line.
fn with_lyrics(mut song: Song, word_count: usize, seed: u64) -> Song {
    let vocabulary: Vec<_> = souffleur_demo::LYRICS.split_whitespace().collect();
    let mut rng = fastrand::Rng::with_seed(2 * seed + 2);
    let tune: Vec<_> = song.notes.iter().filter(|note| note.part == 0).collect();
    let sung = tune.chunks(WORDS_PER_LINE + 1).flat_map(|line| line.iter().take(WORDS_PER_LINE));
    for note in sung.take(word_count) {
        let text = vocabulary[rng.usize(..vocabulary.len())].to_owned();
        let syllables = vec![Syllable { text: text.clone(), start: note.start, end: note.end() }];
        song.lyrics.words.push(Word { text, syllables, ..Word::default() });
    }
    let firsts = (0..word_count).step_by(WORDS_PER_LINE);
    song.lyrics.lines = firsts.map(|first| Line { words: first..(first + WORDS_PER_LINE).min(word_count) }).collect();
    song.validate().expect("the benchmark's lyrics are sound");
    song
}

/// A tune, chords, a bass and drums, on a new chord in every bar.
fn band_score(bar_count: u32, seed: u64) -> Song {
    let key = |degree: u8| 12 * (degree / 7) + [0, 2, 4, 5, 7, 9, 11][usize::from(degree % 7)];
    let parts = ["Tune", "Chords", "Bass", "Drums"].map(|name| Part {
        name: name.to_owned(),
        drums: name == "Drums",
        ..Part::default()
    });
    let mut song = Song { length: Quarters(4.0 * f64::from(bar_count)), parts: parts.into(), ..Song::default() };
    let mut rng = fastrand::Rng::with_seed(2 * seed + 1);
    for number in 1..=bar_count {
        let start = Quarters(4.0 * f64::from(number - 1));
        song.bars.push(Bar { start, number, beats: 4, beat_unit: 4, missing: Quarters(0.0) });
        let root = rng.u8(0..6);
        for eighth in 0..8 {
            let start = start + Quarters(f64::from(eighth) / 2.0);
            let mut add =
                |part, key, length| song.notes.push(Note { start, length: Quarters(length), key, velocity: 80, part });
            add(0, 60 + key(root + rng.u8(0..8)), 0.5);
            if eighth % 2 == 0 {
                [0, 2, 4].into_iter().for_each(|step| add(1, 48 + key(root + step), 1.0));
                add(2, 36 + key(root), 1.0);
                add(3, if eighth % 4 == 0 { 36 } else { 38 }, 0.25);
            }
            add(3, 42, 0.25);
        }
    }
    song.validate().expect("the benchmark's score is sound");
    song
}
