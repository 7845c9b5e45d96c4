//! `souffleur follow`: a recording through the plugin's engine.

use clap::{ArgMatches, Command, arg};
use souffleur_follow::{Engine, Estimate, Piece, Settings};
use souffleur_listen::{Analyser, AudioFile};

use crate::failure::Outcome;
use crate::output_file::OutputFile;
use crate::progress::Progress;
use crate::summary::Summary;
use crate::{input, song_options, terminal, trace};

pub(crate) fn command() -> Command {
    let paths = [
        arg!(<SONG> "A score, lyrics, a recording or a song file"),
        arg!(<AUDIO> "A recording: WAV, AIFF, FLAC, MP3, M4A, Ogg, WebM and others"),
        arg!(--trace <FILE> "Writes the estimate of every 20 ms, tab-separated"),
    ];
    Command::new("follow")
        .about("Follows a recording through a song, as the plugin would live")
        .args(paths.map(input::path_argument))
        .args(song_options::arguments())
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let path = |name| input::path(arguments, name);
    let [song_path, audio_path] = ["SONG", "AUDIO"].map(|name| path(name).expect("clap requires it"));
    let (_, piece) = song_options::open(song_path, arguments)?;
    let song = piece.song();
    let mut audio = AudioFile::open(audio_path)?;
    let inputs = input::with_song_files(&[song_path, audio_path], arguments);
    let mut trace = path("trace").map(|path| OutputFile::create(path, &inputs)).transpose()?;
    trace.iter_mut().try_for_each(|file| file.write(trace::HEADER.as_bytes()))?;

    let mut listener = Listener::new(&piece, audio.rate_hz());
    let (mut summary, mut tracer) = (Summary::default(), trace::Tracer::new(&piece));
    let mut progress = Progress::new();
    while let Some(block) = audio.next_block()? {
        for estimate in listener.hear(block) {
            summary.add(estimate);
            trace.iter_mut().try_for_each(|file| file.write(tracer.row(estimate).as_bytes()))?;
        }
        progress.show_time("following", audio.position_s(), audio.length_s());
    }
    drop(progress);
    trace.map_or(Ok(()), OutputFile::finish)?;

    let warnings = [input::song_warnings(song, song_path), input::audio_warnings(&audio, audio_path)];
    warnings.iter().flatten().for_each(|warning| terminal::warn(warning));
    terminal::print(&summary.into_text(song))
}

/// The analyser and the engine, at the plugin's default settings.
pub(crate) struct Listener {
    analyser: Analyser,
    engine: Engine,
    estimates: Vec<Estimate>,
}

impl Listener {
    pub(crate) fn new(piece: &Piece, rate_hz: u32) -> Self {
        let engine = Engine::for_piece(piece, Settings::default());
        Self { analyser: Analyser::new(rate_hz), engine, estimates: Vec::new() }
    }

    /// An estimate for each frame that `samples` completes.
    pub(crate) fn hear(&mut self, samples: &[f32]) -> &[Estimate] {
        self.estimates.clear();
        self.analyser.process(samples, |frame| self.estimates.push(self.engine.step(frame)));
        &self.estimates
    }
}
