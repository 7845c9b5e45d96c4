//! `souffleur identify`: which song a recording is, and where in it.

mod answer;
mod candidate;
pub(crate) mod index;
mod index_file;
mod live;

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Command, arg};
use souffleur_follow::search::{Library, Print, Printer};
use souffleur_listen::{Analyser, AudioFile};

use self::answer::Answer;
use self::candidate::Candidate;
use crate::failure::{Failure, Outcome};
use crate::{input, terminal};

/// A song that has not shown itself by then will not, and a whole concert would take long to turn down.
const MOST_HEARD_S: f64 = 300.0;
/// The very recording, if noticed this soon, leaves no room for another song before it.
const PROMPT_S: f64 = 12.0;

pub(crate) fn command() -> Command {
    let paths = [
        arg!(<AUDIO> "A recording: WAV, AIFF, FLAC, MP3, M4A, Ogg, WebM and others"),
        arg!([SONG]... "Recordings, scores, lyrics or song files").required_unless_present("index"),
        arg!(--index <FILE> "Also searches a library made by `souffleur index`"),
    ];
    Command::new("identify")
        .about("Says which song a recording is, and where in the song it starts")
        .args(paths.map(input::path_argument))
        .arg(arg!(--json "Prints one JSON object"))
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let sound = Sound::read(input::path(arguments, "AUDIO").expect("clap requires it"))?;
    let indexed = input::path(arguments, "index").map(index::candidates).transpose()?.unwrap_or_default();
    let mut candidates = candidate::read_each(&song_paths(arguments));
    candidates.extend(indexed);
    if candidates.iter().all(|candidate| candidate.print.is_none() && candidate.problem().is_some()) {
        return Err(Failure::Input("there is no song to search: none could be read".to_owned()));
    }
    let answer = search(&sound, &candidates);
    terminal::print(&if arguments.get_flag("json") {
        terminal::printable_json(&answer::json(answer.as_ref(), &sound, &candidates))
    } else {
        answer::text(answer.as_ref(), &sound)
    })
}

fn song_paths(arguments: &ArgMatches) -> Vec<PathBuf> {
    input::paths(arguments, "SONG").map(Path::to_owned).collect()
}

/// The first song that is heard, as the very recording or as another performance.
fn search<'a>(sound: &Sound, candidates: &'a [Candidate]) -> Option<Answer<'a>> {
    let (printed, prints): (Vec<_>, Vec<_>) =
        candidates.iter().filter_map(|candidate| Some((candidate, candidate.print.clone()?))).unzip();
    let library = Library::new(prints);
    let found = library.identify(&sound.print);
    let exact = found.map(|found| Answer::of_recording(printed[found.song], &found));
    let until_s = found.map_or(sound.length_s(), |found| found.noticed_s);
    if found.is_some() && until_s <= PROMPT_S {
        return exact;
    }
    let unprinted: Vec<_> = candidates.iter().filter(|candidate| candidate.print.is_none()).collect();
    live::recognise(sound, until_s, &unprinted, &printed, &library).or(exact)
}

/// What is to be identified. It is kept, because it is heard more than once and may come down a pipe.
struct Sound {
    samples: Vec<f32>,
    rate_hz: u32,
    print: Print,
}

impl Sound {
    fn read(path: &Path) -> Outcome<Self> {
        let mut audio = AudioFile::open(path)?;
        let (mut samples, rate_hz) = (Vec::new(), audio.rate_hz());
        while audio.position_s() < MOST_HEARD_S {
            let Some(block) = audio.next_block()? else {
                input::audio_warnings(&audio, path).iter().for_each(|warning| terminal::warn(warning));
                break;
            };
            samples.extend_from_slice(block);
        }
        let mut printer = Printer::default();
        Analyser::new(rate_hz).process(&samples, |frame| printer.push(frame));
        Ok(Self { samples, rate_hz, print: printer.into() })
    }

    fn length_s(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.rate_hz)
    }
}
