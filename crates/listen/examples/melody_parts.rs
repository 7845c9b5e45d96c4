//! Writes the melody of a corpus as each kind of evidence finds it, for `cargo xtask eval --traces` to score.

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use souffleur_listen::{
    Analyser, AudioFile, Melody, MelodyEvidence, MelodyExtractor, MelodyMoment, MelodyTracker, VOICE_DELAY_S,
    VoiceModel,
};

const PARTS: [(&str, Option<MelodyEvidence>); 6] = [
    ("mix", Some(MelodyEvidence::MixSalience)),
    ("separated", Some(MelodyEvidence::SeparatedSalience)),
    ("network", Some(MelodyEvidence::Network)),
    ("network-mix", Some(MelodyEvidence::NetworkAndMixSalience)),
    ("network-separated", Some(MelodyEvidence::NetworkAndSeparatedSalience)),
    ("live", None),
];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [corpus, traces] = &arguments[..] else { return Err("usage: melody_parts CORPUS TRACES".into()) };
    for line in fs::read_to_string(corpus.join("cases.tsv"))?.lines() {
        let ["melody", case, _, audio, ..] = line.split('\t').collect::<Vec<_>>()[..] else { continue };
        let mut audio = AudioFile::open(&corpus.join(audio))?;
        let samples = audio.read_to_end()?;
        for (part, evidence) in PARTS {
            let folder = traces.join(part).join("melody");
            fs::create_dir_all(&folder)?;
            fs::write(folder.join(format!("{case}.tsv")), trace(&samples, audio.rate_hz(), evidence))?;
        }
    }
    Ok(())
}

fn trace(samples: &[f32], rate_hz: u32, evidence: Option<MelodyEvidence>) -> String {
    let mut text = "time_s\tf0_hz\tvoiced\n".to_owned();
    let mut add =
        |time_s: f64, Melody { f0_hz, voiced }| text += &format!("{time_s:.3}\t{f0_hz}\t{}\n", u8::from(voiced));
    if let Some(evidence) = evidence {
        let mut extractor = MelodyExtractor::new(rate_hz, evidence);
        let mut emit = |moment: MelodyMoment, _: &[f32]| add(moment.time_s, moment.melody);
        extractor.process(samples, &mut emit);
        extractor.finish(emit);
    } else {
        let (mut model, mut tracker) = (VoiceModel::default(), MelodyTracker::default());
        Analyser::new(rate_hz)
            .process(samples, |frame| add(frame.time_s - VOICE_DELAY_S, tracker.step(frame, model.hear(frame))));
    }
    text
}
