//! `souffleur align`: when each word was sung, judged from the whole recording.

mod batch;
mod formats;
mod timed;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, arg};
use souffleur_follow::{Alignment, Followed, OfflineAligner, Settings, SungWord};
use souffleur_listen::{Analyser, AudioFile};
use souffleur_song::Song;

use self::formats::{Content, FORMATS, Format};
use crate::failure::{Failure, Outcome};
use crate::input::{self, path_argument};
use crate::progress::Progress;
use crate::summary::Summary;
use crate::{output_file, song_options, terminal, trace};

pub(crate) fn command() -> Command {
    let pairs = Arg::new("PAIRS").required(true).num_args(2..).value_names(["SONG", "AUDIO"]);
    let paths = [
        pairs.help("A score, lyrics, a recording or a song file, then the audio to align; more pairs need --out-dir"),
        arg!(--trace <FILE> "Writes the estimate of every 20 ms, tab-separated"),
        arg!(-o --output <FILE> "Writes word-timed lyrics: .lrc, .srt, .vtt or .json; or a tempo map: .mid"),
        arg!(--"out-dir" <FOLDER> "Writes word-timed lyrics there for each pair, named after its recording")
            .conflicts_with_all(["trace", "output"]),
    ];
    let formats = PossibleValuesParser::new(FORMATS.map(|format| format.extension));
    let format = arg!(--format <FORMAT> "The format to write; by default the extension of -o, or lrc with --out-dir")
        .ignore_case(true)
        .value_parser(formats.try_map(|name| formats::by_extension(&name).ok_or("no such format")));
    Command::new("align")
        .about("Times each word of a song in a recording, using the whole recording")
        .args(paths.map(path_argument))
        .arg(format)
        .args(song_options::arguments())
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let inputs: Vec<&Path> = arguments.get_many("PAIRS").expect("clap requires it").map(PathBuf::as_path).collect();
    if !inputs.len().is_multiple_of(2) {
        return Err(usage("each SONG needs an AUDIO after it"));
    }
    let format = arguments.get_one::<Format>("format").copied();
    if let Some(folder) = input::path(arguments, "out-dir") {
        return batch::run(&inputs, folder, format.unwrap_or(FORMATS[0]), arguments);
    }
    let [song, audio] = inputs[..] else { return Err(usage("several pairs need --out-dir")) };
    let output = match input::path(arguments, "output") {
        Some(path) => {
            let format = format.or_else(|| formats::by_extension(path.extension()?.to_str()?));
            Some((
                path,
                format.ok_or_else(|| usage("-o must end in .lrc, .srt, .vtt, .json or .mid, or have a --format"))?,
            ))
        }
        None if format.is_some() => return Err(usage("--format needs -o or --out-dir")),
        None => None,
    };
    let job = Job { song, audio, output, inputs: &inputs, arguments };
    let mut progress = Progress::new();
    let report = job.run(|audio| progress.show_time("aligning", audio.position_s(), audio.length_s()))?;
    drop(progress);
    report.warnings.iter().for_each(|warning| terminal::warn(warning));
    let words = report.words.map(|words| format!("timed    {words}\n")).unwrap_or_default();
    terminal::print(&(report.summary + &words))
}

pub(crate) fn lrc(song: &Song, words: &[SungWord]) -> String {
    formats::lrc(song, &timed::timed_lines(&song.lyrics, words))
}

fn usage(message: &str) -> Failure {
    Failure::Usage(command().bin_name("souffleur align").error(ErrorKind::ValueValidation, message))
}

struct Job<'a> {
    song: &'a Path,
    audio: &'a Path,
    output: Option<(&'a Path, Format)>,
    /// Those of every pair.
    inputs: &'a [&'a Path],
    arguments: &'a ArgMatches,
}

struct Report {
    summary: String,
    /// How many were heard, if the song has any.
    words: Option<String>,
    warnings: Vec<String>,
}

impl Job<'_> {
    fn run(&self, mut show_progress: impl FnMut(&AudioFile)) -> Outcome<Report> {
        let (_, piece) = song_options::open(self.song, self.arguments)?;
        let song = piece.song().clone();
        let word_count = song.lyrics.words.len();
        if word_count == 0 && self.output.is_some_and(|(_, format)| matches!(format.content, Content::Words(_))) {
            let name = self.song.display();
            return Err(Failure::Input(format!("{name} has no lyrics to time; --trace gives its position")));
        }
        let mut audio = AudioFile::open(self.audio)?;
        let paths = [input::path(self.arguments, "trace"), self.output.map(|(path, _)| path)];
        let [trace, output] = output_file::create_each(paths, &input::with_song_files(self.inputs, self.arguments))?;

        let mut analyser = Analyser::new(audio.rate_hz());
        let mut aligner = OfflineAligner::for_piece(&piece, Settings::default());
        while let Some(block) = audio.next_block()? {
            analyser.process(block, |frame| aligner.push(frame));
            show_progress(&audio);
        }
        let alignment = aligner.finish();

        if let Some(mut file) = trace {
            file.write(trace::HEADER.as_bytes())?;
            let mut tracer = trace::Tracer::new(&piece);
            alignment.estimates.iter().try_for_each(|estimate| file.write(tracer.row(estimate).as_bytes()))?;
            file.finish()?;
        }
        if let Some((file, (_, format))) = output.zip(self.output) {
            file.finish_with(&match format.content {
                Content::Words(write) => write(&song, &timed::timed_lines(&song.lyrics, &alignment.words)).into_bytes(),
                Content::TempoMap => self.tempo_map(&song, &alignment)?,
            })?;
        }

        let mut warnings = input::song_warnings(&song, self.song);
        warnings.extend(input::audio_warnings(&audio, self.audio));
        let heard = alignment.words.iter().map(|sung| sung.word).collect::<HashSet<_>>().len();
        if heard == 0 && word_count > 0 {
            warnings.push(format!("no word of {} was heard in {}", self.song.display(), self.audio.display()));
        }
        let mut summary = Summary::default();
        alignment.estimates.iter().for_each(|estimate| summary.add(estimate));
        let words = (word_count > 0).then(|| format!("{heard} of {word_count} words"));
        Ok(Report { summary: summary.into_text(&song), words, warnings })
    }

    fn tempo_map(&self, song: &Song, alignment: &Alignment) -> Outcome<Vec<u8>> {
        let mut followed = Followed::default();
        alignment.estimates.iter().for_each(|estimate| followed.push(estimate));
        let [song_name, audio_name] = [self.song, self.audio].map(Path::display);
        let unheard =
            |_| Failure::Input(format!("{song_name} was not heard in {audio_name}, so there is no tempo map"));
        followed.to_midi(song).map_err(unheard)
    }
}
