//! `souffleur melody`: the sung line of a recording, as a pitch curve, notes and sound.

mod midi;
mod wav;

use clap::{ArgMatches, Command, arg};
use souffleur_listen::{AudioFile, FRAME_S, MelodyEvidence, MelodyExtractor, MelodyMoment, SungNote, sung_notes};

use self::wav::WavFile;
use crate::failure::Outcome;
use crate::input::{self, path_argument};
use crate::output_file::{self, OutputFile};
use crate::progress::Progress;
use crate::terminal::{self, clock};

pub(crate) fn command() -> Command {
    let arguments = [
        arg!(<AUDIO> "A recording: WAV, AIFF, FLAC, MP3, M4A, Ogg, WebM and others"),
        arg!(--trace <FILE> "Writes the pitch of every 20 ms, tab-separated"),
        arg!(--midi <FILE> "Writes the sung notes as a MIDI file"),
        arg!(--voice <FILE> "Writes the voice, rebuilt from its harmonics, as a WAV file"),
    ];
    Command::new("melody").about("Finds the sung melody of a recording").args(arguments.map(path_argument))
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let audio_path = input::path(arguments, "AUDIO").expect("clap requires it");
    let mut audio = AudioFile::open(audio_path)?;
    let paths = ["trace", "midi", "voice"].map(|name| input::path(arguments, name));
    let [trace, midi, voice] = output_file::create_each(paths, &[audio_path])?;
    let mut voice = voice.map(WavFile::new).transpose()?;

    let mut extractor = MelodyExtractor::new(audio.rate_hz(), MelodyEvidence::default());
    let (mut moments, mut samples) = (Vec::new(), Vec::new());
    let mut progress = Progress::new();
    while let Some(block) = audio.next_block()? {
        extractor.process(block, collect(&mut moments, &mut samples));
        voice.iter_mut().try_for_each(|file| file.write(&samples))?;
        samples.clear();
        progress.show_time("listening", audio.position_s(), audio.length_s());
    }
    extractor.finish(collect(&mut moments, &mut samples));
    drop(progress);

    let notes = sung_notes(&moments);
    if let Some(mut file) = voice {
        file.write(&samples)?;
        file.finish()?;
    }
    trace.map_or(Ok(()), |file| write_trace(file, &moments))?;
    midi.map_or(Ok(()), |file| file.finish_with(&midi::file(&notes)))?;
    input::audio_warnings(&audio, audio_path).iter().for_each(|warning| terminal::warn(warning));
    terminal::print(&summary(audio.position_s(), &moments, &notes))
}

fn collect(moments: &mut Vec<MelodyMoment>, samples: &mut Vec<f32>) -> impl FnMut(MelodyMoment, &[f32]) {
    |moment, voice| {
        moments.push(moment);
        samples.extend(voice);
    }
}

fn write_trace(mut file: OutputFile, moments: &[MelodyMoment]) -> Outcome {
    file.write(b"time_s\tf0_hz\tvoiced\n")?;
    for MelodyMoment { time_s, melody, .. } in moments {
        file.write(format!("{time_s:.3}\t{:.2}\t{}\n", melody.f0_hz, u8::from(melody.voiced)).as_bytes())?;
    }
    file.finish()
}

fn summary(heard_s: f64, moments: &[MelodyMoment], notes: &[SungNote]) -> String {
    let sung_s = moments.iter().filter(|moment| moment.melody.voiced).count() as f64 * FRAME_S;
    let keys = notes.iter().map(|note| note.key);
    let range = keys.clone().min().zip(keys.max());
    let range = range.map(|(low, high)| format!(", from {} to {}", key_name(low), key_name(high))).unwrap_or_default();
    format!("heard    {}\nsung     {}\nnotes    {}{range}\n", clock(heard_s), clock(sung_s), notes.len())
}

fn key_name(key: u8) -> String {
    let name = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"][usize::from(key % 12)];
    format!("{name}{}", i32::from(key / 12) - 1)
}
