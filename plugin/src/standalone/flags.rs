//! The command line.

use std::path::PathBuf;

use clap::{ArgMatches, Command, arg, value_parser};

use super::devices::{Devices, Driver};

const AFTER_HELP: &str = "\
Devices can be chosen in the window too, and are remembered. DEVICE may be `none`.

Examples:
  # Follow a rehearsal's recording
  souffleur-standalone song.musicxml --play rehearsal.mp3
  # Follow live, with the band on channel 1 and the singer on channel 2
  souffleur-standalone lyrics.txt --input default --channel 1 --vocal 2";

pub(super) fn command() -> Command {
    let path = || value_parser!(PathBuf);
    Command::new("souffleur-standalone")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Follows a live performance or a recording, without a DAW")
        .after_help(AFTER_HELP)
        .args([
            arg!([SONG] "A score, lyrics, a song file, a recording or a set list").value_parser(path()),
            arg!(--play <AUDIO> "Plays this recording and follows it").value_parser(path()),
            arg!(--driver <DRIVER> "How devices are reached").value_parser(["system", "jack"]),
            arg!(--input <DEVICE> "The audio input, or `default`"),
            arg!(--channel <N> "Its channel for the band, or `mix` for the first two").value_parser(channel_or("mix")),
            arg!(--vocal <N> "Its channel for a vocal microphone, or `none`").value_parser(channel_or("none")),
            arg!(--output <DEVICE> "The audio output, or `default`"),
            arg!(--"midi-in" <DEVICE> "Where pedals are heard"),
            arg!(--"midi-out" <DEVICE> "Where MIDI is sent"),
            arg!(--click <SWITCH> "A click on the output").value_parser(["on", "off"]),
            arg!(--state <FILE> "Keeps the song and the settings in this file").value_parser(path()),
        ])
}

fn channel_or(word: &'static str) -> impl Fn(&str) -> Result<Option<u16>, String> + Clone {
    move |text| match text.parse() {
        Ok(channel @ 1..) => Ok(Some(channel)),
        _ if text == word => Ok(None),
        _ => Err(format!("give a number from 1, or `{word}`")),
    }
}

/// `remembered`, but for what the flags say.
pub(super) fn devices(arguments: &ArgMatches, remembered: Devices) -> Devices {
    let text = |flag| arguments.get_one::<String>(flag);
    let driver = text("driver").map(|name| if name == "jack" { Driver::Jack } else { Driver::System });
    let driver = driver.unwrap_or(remembered.driver);
    let old = remembered.with_driver(driver);
    let device = |flag, old| text(flag).map_or(old, |id| (id != "none").then(|| id.clone()));
    let channel = |flag, old| arguments.get_one(flag).copied().unwrap_or(old);
    Devices {
        input: device("input", old.input),
        channel: channel("channel", old.channel),
        vocal_channel: channel("vocal", old.vocal_channel),
        output: device("output", old.output),
        midi_in: device("midi-in", old.midi_in),
        midi_out: device("midi-out", old.midi_out),
        click: text("click").map_or(old.click, |switch| switch == "on"),
        ..old
    }
}

#[cfg(test)]
mod tests {
    /// Scripts name these. They may be added to, and never changed.
    #[test]
    fn the_promised_flags_are_taken() {
        let line = "standalone song.mid --play take.wav --driver jack --input a --channel mix --vocal 2 --output b \
            --midi-in c --midi-out none --click on --state gig.json";
        super::command().try_get_matches_from(line.split(' ')).unwrap();
    }
}
