//! `souffleur follow`: a recording through the plugin's engine.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgMatches, Command, arg, value_parser};
use souffleur_follow::{Engine, Estimate, Settings};
use souffleur_listen::{Analyser, AudioFile};
use souffleur_song::Song;

use crate::failure::Outcome;
use crate::output_file::OutputFile;
use crate::progress::Progress;
use crate::summary::Summary;
use crate::{terminal, trace};

pub(crate) fn command() -> Command {
    Command::new("follow").about("Follows a recording through a song, as the plugin would live").args([
        arg!(<SONG> "MIDI or MusicXML").value_parser(value_parser!(PathBuf)),
        arg!(<AUDIO> "WAV, FLAC, Ogg Vorbis or MP3").value_parser(value_parser!(PathBuf)),
        arg!(--trace <FILE> "Writes the estimate of every 20 ms, tab-separated").value_parser(value_parser!(PathBuf)),
    ])
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let path = |name| arguments.get_one::<PathBuf>(name).map(PathBuf::as_path);
    let [song_path, audio_path] = ["SONG", "AUDIO"].map(|name| path(name).expect("clap requires it"));
    let song = Arc::new(souffleur_song::read_file(song_path)?);
    let mut audio = AudioFile::open(audio_path)?;
    let mut trace = path("trace").map(|path| OutputFile::create(path, &[song_path, audio_path])).transpose()?;
    trace.iter_mut().try_for_each(|file| file.write(trace::HEADER.as_bytes()))?;

    let mut listener = Listener::new(&song, audio.rate_hz());
    let mut summary = Summary::default();
    let mut progress = Progress::new(audio.length_s());
    while let Some(block) = audio.next_block()? {
        for estimate in listener.hear(block) {
            summary.add(estimate);
            trace.iter_mut().try_for_each(|file| file.write(trace::row(estimate).as_bytes()))?;
        }
        progress.show(audio.position_s());
    }
    drop(progress);
    trace.map_or(Ok(()), OutputFile::finish)?;

    let name = audio_path.display();
    if audio.damaged_packets() > 0 {
        terminal::warn(&format!("{name}: damaged packets were read as silence: {}", audio.damaged_packets()));
    }
    if audio.ended_early() {
        terminal::warn(&format!(
            "{name} is cut short: it ends at {:.2} s, before its stated length",
            audio.position_s()
        ));
    }
    terminal::print(&summary.into_text(&song))
}

/// The analyser and the engine, at the plugin's default settings.
pub(crate) struct Listener {
    analyser: Analyser,
    engine: Engine,
    estimates: Vec<Estimate>,
}

impl Listener {
    pub(crate) fn new(song: &Arc<Song>, rate_hz: u32) -> Self {
        let engine = Engine::new(Arc::clone(song), Settings::default());
        Self { analyser: Analyser::new(rate_hz), engine, estimates: Vec::new() }
    }

    /// An estimate for each frame that `samples` completes.
    pub(crate) fn hear(&mut self, samples: &[f32]) -> &[Estimate] {
        self.estimates.clear();
        self.analyser.process(samples, |frame| self.estimates.push(self.engine.step(frame)));
        &self.estimates
    }
}
