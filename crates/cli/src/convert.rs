//! `souffleur convert`: a song as our own file, MIDI or LRC.

use clap::error::ErrorKind;
use clap::{ArgMatches, Command, arg};
use souffleur_follow::SungWord;
use souffleur_song::{SONG_FILE_EXTENSION, Song, WriteError};

use crate::failure::{Failure, Outcome};
use crate::output_file::OutputFile;
use crate::{align, input, song_options, terminal};

const FORMATS: [&str; 4] = [SONG_FILE_EXTENSION, "mid", "midi", "lrc"];

pub(crate) fn command() -> Command {
    let paths = [
        arg!(<SONG> "A score, lyrics, a recording or a song file"),
        arg!(-o --output <FILE> "Writes .souffleur, .mid or .lrc").required(true),
    ];
    Command::new("convert")
        .about("Writes a song as a Souffleur song file, MIDI or LRC")
        .args(paths.map(input::path_argument))
        .arg(arg!(--format <FORMAT> "The format to write; by default the extension of -o").value_parser(FORMATS))
        .args(song_options::arguments())
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let [path, output] = ["SONG", "output"].map(|name| input::path(arguments, name).expect("clap requires it"));
    let extension = || output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let format = arguments.get_one::<String>("format").cloned().unwrap_or_else(extension);
    if !FORMATS.contains(&format.as_str()) {
        let message = "-o must end in .souffleur, .mid or .lrc, or have a --format";
        return Err(Failure::Usage(command().bin_name("souffleur convert").error(ErrorKind::ValueValidation, message)));
    }
    let (edition, piece) = song_options::open(path, arguments)?;
    let song = piece.song();
    let refuse = |cause: String| Failure::Input(format!("{} cannot be written as .{format}: {cause}", path.display()));
    let bytes = match format.as_str() {
        SONG_FILE_EXTENSION => edition.to_file(),
        "lrc" if song.lyrics.words.is_empty() => return Err(refuse("it has no lyrics".into())),
        "lrc" => lrc(song),
        _ => song.to_midi(),
    };
    let bytes = bytes.map_err(|cause| match cause {
        WriteError::Untimed => refuse(format!("{cause}; `souffleur align` times them from a recording")),
        _ => refuse(cause.to_string()),
    })?;
    OutputFile::create(output, &input::with_song_files(&[path], arguments))?.finish_with(&bytes)?;
    song.guesses.iter().for_each(|guess| terminal::warn(&format!("{}: {}", path.display(), guess.text)));
    Ok(())
}

fn lrc(song: &Song) -> Result<Vec<u8>, WriteError> {
    let timed = song.word_times_s()?.into_iter().zip(0..).filter_map(|(time, word)| {
        time.map(|time| SungWord { word, start_s: time.start, end_s: time.end, confidence: 1.0 })
    });
    Ok(align::lrc(song, &timed.collect::<Vec<_>>()).into_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lrc_reads_back_with_its_lines_and_times() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..40 {
            let mut word = || ["sing", "night,", "été", "l'amour", "R&B", "さくら"][random.usize(..6)];
            let text: String = (0..6).map(|_| format!("we {} {}\n", word(), word())).collect();
            let (mut song, mut time_s) = (souffleur_song::read_lyrics(&text).unwrap(), 0.0);
            song.title = "A song".into();
            for word in &mut song.lyrics.words {
                time_s += f64::from(random.u8(1..12)) / 4.0;
                word.time_s = Some(time_s);
            }
            let back = souffleur_song::read_bytes("a.lrc", &lrc(&song).unwrap()).unwrap();
            assert_eq!((back.title, back.lyrics), (song.title, song.lyrics));
        }
    }
}
