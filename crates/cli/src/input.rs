//! The arguments and files that several verbs take.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, arg, value_parser};
use souffleur_listen::AudioFile;
use souffleur_song::{Coverage, Pronunciation, Song, SungLanguage};

const MOST_WORDS_NAMED: usize = 5;

pub(crate) fn path_argument(argument: Arg) -> Arg {
    argument.value_parser(value_parser!(PathBuf))
}

pub(crate) fn path<'a>(arguments: &'a ArgMatches, name: &str) -> Option<&'a Path> {
    arguments.get_one::<PathBuf>(name).map(PathBuf::as_path)
}

pub(crate) fn language_argument() -> Arg {
    let codes = PossibleValuesParser::new(SungLanguage::all().map(SungLanguage::code));
    arg!(--language <CODE> "The language of the lyrics; without it, each line's is detected")
        .ignore_case(true)
        .value_parser(codes.try_map(|code| SungLanguage::from_code(&code).ok_or("no such language")))
}

pub(crate) fn paths<'a>(arguments: &'a ArgMatches, name: &str) -> impl Iterator<Item = &'a Path> + use<'a> {
    arguments.get_many::<PathBuf>(name).into_iter().flatten().map(PathBuf::as_path)
}

/// All the files that a verb reads, which no output may replace.
pub(crate) fn with_song_files<'a>(inputs: &[&'a Path], arguments: &'a ArgMatches) -> Vec<&'a Path> {
    inputs.iter().copied().chain(path(arguments, "lyrics")).chain(paths(arguments, "take")).collect()
}

/// Says which language the lyrics seem to be in, if that is one that cannot be pronounced.
pub(crate) fn lacking_language(sung: &[Pronunciation]) -> Option<String> {
    let (name, read_as) = sung.iter().find_map(|word| Some((word.lacking_language?, word.sung_language.name())))?;
    Some(format!("seems to be in {name}, which has no rules here, and is read as {read_as}"))
}

/// Names a language that is lacking, and the words that cannot be listened for.
pub(crate) fn song_warnings(song: &Song, path: &Path) -> Vec<String> {
    let sung = souffleur_song::pronounce(&song.lyrics);
    let words = song.lyrics.words.iter().zip(&sung).filter(|(_, sung)| sung.coverage == Coverage::Unpronounceable);
    let words: Vec<&str> = words.map(|(word, _)| word.text.as_str()).collect();
    let named = words[..words.len().min(MOST_WORDS_NAMED)].join(", ");
    let more = if words.len() > MOST_WORDS_NAMED { " and more; `souffleur inspect` lists them" } else { "" };
    let unread = (!words.is_empty()).then(|| format!("{}: cannot be pronounced: {named}{more}", path.display()));
    lacking_language(&sung).map(|lack| format!("{} {lack}", path.display())).into_iter().chain(unread).collect()
}

/// What was wrong with a recording that has been read to its end.
pub(crate) fn audio_warnings(audio: &AudioFile, path: &Path) -> Vec<String> {
    let (name, mut warnings) = (path.display(), Vec::new());
    if audio.damaged_packets() > 0 {
        warnings.push(format!("{name}: damaged packets were read as silence: {}", audio.damaged_packets()));
    }
    if audio.ended_early() {
        warnings.push(format!("{name} is cut short: it ends at {:.2} s, before its stated length", audio.position_s()));
    }
    warnings
}
