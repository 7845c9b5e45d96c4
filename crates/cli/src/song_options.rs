//! How a song is read and arranged: the options of every verb that takes one.

use std::path::Path;

use clap::{Arg, ArgAction, ArgMatches, arg, value_parser};
use souffleur_follow::{Piece, learn_recording, realign_takes};
use souffleur_listen::AudioFile;
use souffleur_song::{Edition, Encoding, Source, StackedLyrics};

use crate::failure::{Failure, Outcome};
use crate::progress::Progress;
use crate::{input, terminal};

pub(crate) fn arguments() -> [Arg; 11] {
    let names = Encoding::ALL.map(Encoding::name).join(", ");
    let help = format!("That of --lyrics, or else of the song: {names}");
    let encoding = move |name: &str| Encoding::from_name(name).ok_or_else(|| format!("it is none of {names}"));
    let options = [
        input::path_argument(arg!(--lyrics <FILE> "Separate lyrics for a score or a recording")),
        input::path_argument(
            arg!(--take <AUDIO> "A rehearsal to learn the song from; may be given again").action(ArgAction::Append),
        ),
        input::language_argument(),
        arg!(--encoding <NAME>).help(help).value_parser(encoding),
        arg!(--verses "Rows of lyrics under the same notes are sung in turn").conflicts_with("translation"),
        arg!(--translation <N> "They are translations: sing row N").value_parser(value_parser!(u8).range(1..)),
        arg!(--"lyrics-part" <PART> "The part that has the words, by number or name"),
        arg!(--sing <LINES> "Lines of the text that are sung, whatever they look like, with commas between")
            .value_delimiter(',')
            .value_parser(value_parser!(u32).range(1..)),
        arg!(--"read-again" "Reads a song file's source again, in place of the words and notes that were saved"),
        arg!(--parts <PARTS> "The parts to follow, by number or name, with commas between"),
        arg!(--order <SECTIONS> "The sections to perform, by number or name, with commas between"),
    ];
    options.map(|option| option.help_heading("Song options"))
}

/// The song as it was prepared, and as it is performed.
pub(crate) fn open(path: &Path, arguments: &ArgMatches) -> Outcome<(Edition, Piece)> {
    let recording = AudioFile::is_recording(path).then_some(path);
    let lyrics = input::path(arguments, "lyrics");
    let mut edition = match recording {
        Some(_) => lyrics.map(|lyrics| read(lyrics, None, arguments)).transpose()?.unwrap_or_default(),
        None => read(path, lyrics, arguments)?,
    };
    if lyrics.is_some() {
        edition = realign_takes(&edition);
    }
    for take in recording.into_iter().chain(input::paths(arguments, "take")) {
        edition = with_take(&edition, take)?;
    }
    let piece = Piece::new(&edition).map_err(|cause| Failure::Input(format!("{}: {cause}", path.display())))?;
    piece.caveat().iter().for_each(|caveat| terminal::warn(&format!("{}: {caveat}", path.display())));
    Ok((edition, piece))
}

/// A song or a recording, for a verb that has none of these options.
pub(crate) fn open_plainly(path: &Path, lyrics: Option<&Path>) -> Outcome<Edition> {
    let lyrics = lyrics.map(Source::from_file).transpose()?;
    if AudioFile::is_recording(path) {
        return with_take(&lyrics.map(Edition::open).transpose()?.unwrap_or_default(), path);
    }
    let edition = Edition::open(Source::from_file(path)?)?;
    let Some(lyrics) = lyrics else { return Ok(edition) };
    Ok(realign_takes(&edition.read_again(|setup| setup.lyrics_source = Some(lyrics))?))
}

fn with_take(edition: &Edition, path: &Path) -> Outcome<Edition> {
    let mut audio = AudioFile::open(path)?;
    let (samples, mut progress) = (audio.read_to_end()?, Progress::new());
    input::audio_warnings(&audio, path).iter().for_each(|warning| terminal::warn(warning));
    let (name, length_s) = (path.file_stem().unwrap_or_default().to_string_lossy(), audio.position_s());
    let show = |done: f32| {
        progress.show_time("learning", f64::from(done) * length_s, Some(length_s));
        true
    };
    learn_recording(edition, &name, &samples, audio.rate_hz(), show)
        .map_err(|cause| Failure::Input(format!("{} cannot be learnt: {cause}", path.display())))
}

fn read(path: &Path, lyrics: Option<&Path>, arguments: &ArgMatches) -> Outcome<Edition> {
    let lyrics = lyrics.map(Source::from_file).transpose()?;
    let translation = arguments.get_one::<u8>("translation").map(|row| StackedLyrics::Translation(row - 1));
    let stacked = translation.or(arguments.get_flag("verses").then_some(StackedLyrics::Verses));
    let mut edition = Edition::open_with(Source::from_file(path)?, |setup| {
        if lyrics.is_some() {
            (setup.lyrics_source, setup.lyrics_encoding) = (lyrics, None);
        }
        setup.set_encoding(arguments.get_one("encoding").copied().or(setup.encoding()));
        setup.choices.stacked_lyrics = stacked.or(setup.choices.stacked_lyrics);
        arguments.get_many::<u32>("sing").into_iter().flatten().for_each(|&line| setup.sing_line(line as usize));
    })?;
    if let Some(newer) = arguments.get_flag("read-again").then(|| edition.newer_reading()).flatten() {
        edition = realign_takes(&newer);
    }

    let given = |option| arguments.get_one::<String>(option).map(|text| Given { option, text, path });
    let parts: Vec<_> = edition.song.parts.iter().map(|part| part.name.clone()).collect();
    if let Some(given) = given("lyrics-part") {
        let part = given.find(given.text, &parts, "part")?;
        edition = edition.read_again(|setup| setup.choices.lyrics_part = Some(part as u16))?;
    }
    if let Some(given) = given("parts") {
        let followed = given.find_each(&parts, "part")?;
        edition.song.parts.iter_mut().zip(0..).for_each(|(part, index)| part.ignored = !followed.contains(&index));
    }
    if let Some(given) = given("order") {
        let names: Vec<_> = edition.song.passages().into_iter().map(|passage| passage.name).collect();
        edition.setup.order = Some(given.find_each(&names, "section")?);
    }
    if let Some(&language) = arguments.get_one("language") {
        edition.song.lyrics.choose_language(Some(language));
    }
    edition.arranged().map_err(|cause| Failure::Input(format!("{}: {cause}", path.display())))?;
    Ok(edition)
}

struct Given<'a> {
    option: &'a str,
    text: &'a str,
    path: &'a Path,
}

impl Given<'_> {
    fn find_each(&self, names: &[String], thing: &str) -> Outcome<Vec<usize>> {
        self.text.split(',').map(|wanted| self.find(wanted, names, thing)).collect()
    }

    /// By its number from 1, or else the first of that name in any case.
    fn find(&self, wanted: &str, names: &[String], thing: &str) -> Outcome<usize> {
        let wanted = wanted.trim();
        let by_number =
            wanted.parse::<usize>().ok().and_then(|n| n.checked_sub(1)).filter(|&index| index < names.len());
        by_number.or_else(|| names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase())).ok_or_else(
            || {
                let known: Vec<_> = names.iter().zip(1..).map(|(name, number)| format!("{number} {name}")).collect();
                let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
                let (option, file) = (self.option, self.path.display());
                let message = format!("--{option}: {file} has no {thing} \"{wanted}\"; it has {known}");
                Failure::wrong_value(message)
            },
        )
    }
}
