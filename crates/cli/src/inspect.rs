//! `souffleur inspect`: what was read from a song file.

use std::collections::HashSet;

use clap::{ArgMatches, Command, arg};
use serde_json::{Value, json};
use souffleur_follow::{TakeSummary, take_summaries};
use souffleur_song::{Coverage, Edition, Guess, Lyrics, Pronunciation, Quarters, Song, SungLanguage, Topic};

use crate::failure::Outcome;
use crate::terminal::{self, printable, printable_json};
use crate::{input, song_options};

/// Raised only when a field is removed or changes its meaning.
const JSON_VERSION: u32 = 1;

pub(crate) fn command() -> Command {
    Command::new("inspect")
        .about("Says what was read from a song file")
        .args([
            input::path_argument(arg!(<SONG> "A score, lyrics, a recording or a song file")),
            arg!(--json "Prints JSON"),
        ])
        .args(song_options::arguments())
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let (edition, piece) = song_options::open(input::path(arguments, "SONG").expect("clap requires it"), arguments)?;
    let song = piece.song();
    let sung = souffleur_song::pronounce(&song.lyrics);
    let report = if arguments.get_flag("json") { as_json } else { as_text };
    terminal::print(&report(&edition, song, &sung))
}

fn as_json(edition: &Edition, song: &Song, sung: &[Pronunciation]) -> String {
    let lyrics = &song.lyrics;
    let words = lyrics.words.iter().zip(sung).enumerate().map(|(index, (word, sung))| {
        let phones = sung.variants.iter().map(|way| way.iter().map(|phone| phone.name()).collect::<Vec<_>>().join(" "));
        let (line, language) = (line_number(lyrics, index), sung.sung_language.code());
        let mut entry =
            json!({ "text": word.text, "line": line, "language": language, "phones": phones.collect::<Value>() });
        if !sung.phrases.is_empty() {
            entry["phrases"] = sung.phrases.iter().map(|phrase| &word.text[phrase.text.clone()]).collect();
        }
        if !sung.romanised.is_empty() {
            entry["romanised"] = sung.romanised.as_str().into();
        }
        if let Some(time_s) = word.time_s {
            entry["time_s"] = time_s.into();
        }
        let chords = || word.chords.iter().filter(|chord| chord.remark().is_none());
        if chords().next().is_some() {
            entry["chords"] = chords().map(|chord| chord.name.as_str()).collect();
        }
        if let Some(start) = word.start() {
            entry["quarter"] = start.0.into();
        }
        entry
    });
    let unpronounceable = unpronounceable(sung)
        .map(|word| json!({ "text": lyrics.words[word].text, "word": word + 1, "line": line_number(lyrics, word) }));
    let parts = song.parts.iter().zip(notes_by_part(song));
    let parts = parts.map(|(part, notes)| {
        json!({
            "name": part.name,
            "drums": part.drums,
            "notes": notes,
            "followed": !part.ignored,
            "lyric_rows": part.lyric_rows,
        })
    });
    let sections = song.sections.iter().map(|section| {
        let (bar, line) = (bar_number(song, section.start), section.first_line + 1);
        json!({ "name": section.name, "quarter": section.start, "bar": bar, "line": line })
    });
    let mut report = json!({
        "version": JSON_VERSION,
        "title": song.title,
        "notes": song.notes.len(),
        "quarters": song.length,
        "bars": song.bars.len(),
        "bar_order": bar_runs(song),
        "metres": metres(song),
        "tempo_bpm": song.tempi.first().map(|tempo| tempo.bpm),
        "fermatas": song.fermatas.len(),
        "parts": parts.collect::<Value>(),
        "sections": sections.collect::<Value>(),
        "lacking_language": sung.iter().find_map(|word| word.lacking_language),
        "line_languages": line_languages(lyrics, sung).map(SungLanguage::code).collect::<Value>(),
        "unpronounceable": unpronounceable.collect::<Value>(),
        "lines": song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect::<Value>(),
    });
    let passages = edition.song.passages();
    report["arrangeable"] = passages.iter().map(|passage| passage.name.as_str()).collect();
    report["order"] = edition.order().iter().map(|passage| passage + 1).collect();
    let guess = |guess: &Guess| {
        let mut entry = json!(guess);
        if let Some(line) = guess.unsung_line() {
            entry["unsung_line"] = line.into();
        }
        entry
    };
    report["guesses"] = song.guesses.iter().map(guess).collect();
    let remark = |(word, text)| json!({ "text": text, "word": word + 1, "line": line_number(lyrics, word) });
    report["remarks"] = remarks(lyrics).map(remark).collect();
    let take = |take: TakeSummary| {
        json!({
            "name": take.name,
            "length_s": take.length_s,
            "tempo_bpm": take.tempo_bpm,
            "words_heard": take.words_heard,
            "model": take.is_model,
            "agrees": take.agrees,
        })
    };
    report["takes"] = take_summaries(edition).into_iter().map(take).collect();
    report["words"] = words.collect();
    printable_json(&report)
}

fn as_text(edition: &Edition, song: &Song, sung: &[Pronunciation]) -> String {
    let runs: Vec<_> = bar_runs(song).iter().map(|[first, last]| format!("{first}-{last}")).collect();
    let mut rows = vec![
        format!("title     {}", song.title),
        format!("length    {} quarters in {} bars", (song.length.0 * 1e3).round() / 1e3, song.bars.len()),
        format!("bars      {}", runs.join(", ")),
        format!("metre     {}", metres(song).join(", ")),
        format!("tempo     {}", tempo(song)),
        format!("notes     {}", song.notes.len()),
        format!("fermatas  {}", song.fermatas.len()),
    ];
    if song.notes.is_empty() && song.bars.is_empty() {
        rows.truncate(1);
    }
    for ((part, notes), number) in song.parts.iter().zip(notes_by_part(song)).zip(1..) {
        let kind = if part.drums { "drum hits" } else { "notes" };
        let words = if part.lyric_rows > 1 { format!(", {} rows of lyrics", part.lyric_rows) } else { String::new() };
        let ignored = if part.ignored { ", not followed" } else { "" };
        rows.push(format!("part {number:<4} {}: {notes} {kind}{words}{ignored}", part.name));
    }
    let (passages, order) = (edition.song.passages(), edition.order());
    let named = |passage: usize| format!("{} {}", passage + 1, passages[passage].name);
    if !edition.song.sections.is_empty() || order.len() > 1 {
        rows.push(format!("order     {}", order.iter().copied().map(named).collect::<Vec<_>>().join(", ")));
    }
    let performed: HashSet<_> = order.iter().collect();
    let dropped: Vec<_> = (0..passages.len()).filter(|passage| !performed.contains(passage)).map(named).collect();
    rows.extend((!dropped.is_empty()).then(|| format!("dropped   {}", dropped.join(", "))));
    for section in &song.sections {
        rows.push(match bar_number(song, section.start) {
            Some(bar) => format!("section   {} (bar {bar})", section.name),
            None => format!("section   {} (line {})", section.name, section.first_line + 1),
        });
    }
    for (take, number) in take_summaries(edition).iter().zip(1..) {
        let role = if take.is_model {
            ", the model"
        } else if take.agrees {
            ""
        } else {
            ", unlike the model and left out"
        };
        let (length, TakeSummary { name, tempo_bpm, words_heard, .. }) = (terminal::clock(take.length_s), take);
        rows.push(format!("take {number:<4} {name}: {length} at {tempo_bpm:.0} bpm, {words_heard} words heard{role}"));
    }
    for guess in &song.guesses {
        let option = match guess.topic {
            Topic::Encoding => " (--encoding)",
            Topic::StackedLyrics => " (--verses, --translation)",
            Topic::LyricsPart => " (--lyrics-part)",
            _ if guess.unsung_line().is_some() => " (--sing)",
            _ => "",
        };
        rows.push(format!("guess     {}{option}", guess.text));
    }
    if edition.newer_reading().is_some() {
        rows.push("source    The file that it was made from now reads differently. (--read-again)".to_owned());
    }
    let lyrics = &song.lyrics;
    rows.extend(remarks(lyrics).map(|(word, text)| format!("remark    {text} (line {})", line_number(lyrics, word))));
    for language in SungLanguage::all() {
        let lines = line_languages(lyrics, sung).filter(|&other| other == language).count();
        rows.extend((lines > 0).then(|| format!("language  {} on {lines} lines", language.name())));
    }
    rows.extend(input::lacking_language(sung).map(|lack| format!("language  the text {lack}")));
    rows.push(format!("lyrics    {} words on {} lines", lyrics.words.len(), lyrics.lines.len()));
    rows.extend(lyrics.lines.iter().zip(1..).map(|(line, number)| format!("{number:>8}  {}", lyrics.line_text(line))));
    for word in unpronounceable(sung) {
        rows.push(format!("cannot be pronounced: {} (line {})", lyrics.words[word].text, line_number(lyrics, word)));
    }
    rows.iter().map(|row| printable(row) + "\n").collect()
}

/// Each with the word that it stands at.
fn remarks(lyrics: &Lyrics) -> impl Iterator<Item = (usize, &str)> {
    let marks = lyrics.words.iter().enumerate().flat_map(|(index, word)| word.chords.iter().map(move |it| (index, it)));
    marks.filter_map(|(index, mark)| Some((index, mark.remark()?)))
}

fn unpronounceable(sung: &[Pronunciation]) -> impl Iterator<Item = usize> {
    (0..sung.len()).filter(|&word| sung[word].coverage == Coverage::Unpronounceable)
}

fn line_number(lyrics: &Lyrics, word: usize) -> usize {
    lyrics.line_of_word(word).map_or(0, |line| line + 1)
}

/// The language that most of each line's words are in.
fn line_languages(lyrics: &Lyrics, sung: &[Pronunciation]) -> impl Iterator<Item = SungLanguage> {
    lyrics.lines.iter().map(|line| {
        let count = |language: &SungLanguage| {
            sung[line.words.clone()].iter().filter(|word| word.sung_language == *language).count()
        };
        SungLanguage::all().max_by_key(count).unwrap_or_default()
    })
}

fn tempo(song: &Song) -> String {
    let all_bpm = || song.tempi.iter().map(|tempo| tempo.bpm);
    match song.tempi.as_slice() {
        [] => "not written".to_owned(),
        [only] => format!("{:.0} bpm", only.bpm),
        [first, ..] => {
            let (slowest, fastest) = (all_bpm().fold(f64::MAX, f64::min), all_bpm().fold(0.0, f64::max));
            format!("{:.0} bpm at first, {slowest:.0} to {fastest:.0} in all", first.bpm)
        }
    }
}

fn bar_number(song: &Song, place: Quarters) -> Option<u32> {
    song.bar_at(place).map(|bar| bar.number)
}

/// The first and last written number of each stretch that is played without a jump.
fn bar_runs(song: &Song) -> Vec<[u32; 2]> {
    let runs = song.bars.chunk_by(|a, b| {
        let split_bar = b.number == a.number && b.missing.0 > 0.0;
        split_bar || b.number.checked_sub(a.number) == Some(1)
    });
    runs.map(|run| [run[0].number, run[run.len() - 1].number]).collect()
}

/// Each once, in the order of first use.
fn metres(song: &Song) -> Vec<String> {
    let mut seen = HashSet::new();
    let metres = song.bars.iter().map(|bar| (bar.beats, bar.beat_unit)).filter(|&metre| seen.insert(metre));
    metres.map(|(beats, unit)| format!("{beats}/{unit}")).collect()
}

fn notes_by_part(song: &Song) -> Vec<usize> {
    let mut counts = vec![0; song.parts.len()];
    song.notes.iter().for_each(|note| counts[usize::from(note.part)] += 1);
    counts
}
