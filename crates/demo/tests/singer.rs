//! The singer, as the voice model hears it. `--nocapture` shows what each phone is taken for.

use std::collections::BTreeMap;

use souffleur_demo::{Performance, Plan, perform};
use souffleur_listen::{Analyser, PHONE_NAMES, VOICE_DELAY_S, VoiceModel};
use souffleur_song::{Note, Part, Quarters, Song, Syllable};

const RATE_HZ: u32 = 22_050;
/// Every phone of English.
const WORDS: &str = "she could put the good book by my father when you sing a joyful song of love and pleasure\n\
    children laugh as they watch big yellow birds go through the cold night sky above our happy village\n\
    think very hard before you choose to give each thing that shines a name with care just keep moving home";

/// [`WORDS`] on a plain tune in the second part, over a bass.
fn tune() -> Song {
    let mut song = souffleur_song::read_lyrics(WORDS).unwrap();
    song.parts = vec![Part::default(); 2];
    for (index, word) in song.lyrics.words.iter_mut().enumerate() {
        let (start, length) = (Quarters(1.5 * index as f64), Quarters(1.5));
        word.syllables = vec![Syllable { text: word.text.clone(), start, end: start + length }];
        if index % 2 == 0 {
            song.notes.push(Note { start, length, key: 43, velocity: 80, part: 0 });
        }
        song.notes.push(Note { start, length, key: [55, 59, 62, 60, 57][index % 5], velocity: 80, part: 1 });
        song.length = start + length;
    }
    song
}

/// The share of the sung phones that are among the model's first three guesses.
fn understood(performance: &Performance) -> f64 {
    let mut heard = vec![[0.0; PHONE_NAMES.len()]; performance.phones.len()];
    let mut model = VoiceModel::default();
    Analyser::new(RATE_HZ).process(&performance.samples, |frame| {
        let (voice, time_s) = (model.hear(frame), frame.time_s - VOICE_DELAY_S);
        if let Some(index) = performance.phones.iter().position(|phone| (phone.start_s..phone.end_s).contains(&time_s))
        {
            voice.phone_states.iter().enumerate().for_each(|(state, chance)| heard[index][state.div_ceil(2)] += chance);
        }
    });
    let ranked = |chances: &[f32]| {
        let total = chances.iter().sum::<f32>().max(1e-9);
        let mut guesses: Vec<_> = PHONE_NAMES.into_iter().zip(chances.iter().map(|chance| chance / total)).collect();
        guesses.sort_by(|a, b| b.1.total_cmp(&a.1));
        guesses[..3].to_vec()
    };
    let mut totals = BTreeMap::new();
    let mut right = 0;
    for (phone, chances) in performance.phones.iter().zip(&heard) {
        right += u32::from(ranked(chances).iter().any(|guess| guess.0 == phone.name));
        let total = totals.entry(phone.name).or_insert([0.0; PHONE_NAMES.len()]);
        total.iter_mut().zip(chances).for_each(|(total, chance)| *total += chance);
    }
    totals.iter().for_each(|(name, total)| println!("{name:3} {:.2?}", ranked(total)));
    f64::from(right) / performance.phones.len() as f64
}

#[test]
fn the_voice_model_understands_the_singer() {
    let (demo, tune) = (souffleur_demo::song(), tune());
    let solo = perform(&tune, &Plan { rate_hz: RATE_HZ, band_level: 0.0, ..Plan::straight(&tune) });
    let accompanied = perform(&demo, &Plan { rate_hz: RATE_HZ, ..souffleur_demo::plan() });
    let shares = [understood(&solo), understood(&accompanied)];
    println!("{shares:.2?}");
    assert!(shares.iter().all(|&share| share > 0.6), "{shares:?}");
}

#[test]
fn every_word_is_sung_in_order_with_its_consonants_just_before_its_note() {
    let song = tune();
    for tempo_factor in [0.5, 6.0] {
        let performance = perform(&song, &Plan { rate_hz: 8_000, tempo_factor, ..Plan::straight(&song) });
        assert!(performance.words.iter().map(|sung| sung.word).eq(0..song.lyrics.words.len()));
        assert!(performance.phones.windows(2).all(|pair| pair[0].end_s <= pair[1].start_s + 1e-9));
        for sung in &performance.words {
            let note_s = 1.0 + song.lyrics.words[sung.word].start().unwrap().0 / 2.0 / tempo_factor;
            assert!((-1e-6..0.35).contains(&(note_s - sung.start_s)), "{sung:?}");
            assert_eq!(performance.word_at(note_s + 1e-3), Some(*sung));
        }
        assert!(performance.samples.iter().all(|sample| sample.abs() < 0.51));
    }
}
