//! The mix, its stems and the whole voices, as 24-bit WAV files of the backing's rate and length.

mod audition;
mod mixer;
mod wav;

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

pub use audition::{audition, audition_take};
use mixer::{Mixer, matching_gain};

use crate::error::{ChorusError, Result};
use crate::files::{recordings_in, resolved};
use crate::prepare::workers::{part, report};
use crate::{Prepared, Progress, Project};

/// -1 dB, which leaves room for peaks between samples and for lossy coding.
const CEILING: f32 = 0.891;
const BLOCK_FRAMES: usize = 1 << 16;
const BACKING_STEM: &str = "backing";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outputs {
    pub mix: PathBuf,
    /// A folder for the backing and for each singer who is placed, as they are in the mix. They sum to it.
    pub stems: Option<PathBuf>,
}

impl Outputs {
    /// `song.chorus` gives `song-mix.wav` and the folder `song-stems`.
    pub fn beside(project: &Path) -> Self {
        let named = |ending: &str| {
            let mut name = project.file_stem().unwrap_or_default().to_owned();
            name.push(ending);
            project.with_file_name(name)
        };
        Self { mix: named("-mix.wav"), stems: Some(named("-stems")) }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rendered {
    /// The mix comes first.
    pub files: Vec<PathBuf>,
    /// By how much every file was turned down, so that none clips.
    pub lowered_db: f32,
    pub warnings: Vec<String>,
}

/// A file to write, and how to get the interleaved samples of any stretch of it.
struct Output<'a> {
    path: PathBuf,
    channels: u16,
    samples: Box<dyn Fn(Range<usize>) -> Result<Vec<f32>> + 'a>,
}

/// No file takes its place until all are complete, and none takes the place of a source.
pub fn render(project: &Project, prepared: &Prepared, outputs: &Outputs, progress: Progress) -> Result<Rendered> {
    let mixer = Mixer::new(project, prepared);
    let mix = |frames| Ok(mixer.mix(frames)?.into_flattened());
    let mut files = vec![Output { path: outputs.mix.clone(), channels: 2, samples: Box::new(mix) }];
    if let Some(folder) = &outputs.stems {
        let backing = |frames| Ok(mixer.backing(frames)?.into_flattened());
        files.push(Output {
            path: folder.join(format!("{BACKING_STEM}.wav")),
            channels: 2,
            samples: Box::new(backing),
        });
        let names = file_names(project);
        for (take, voice) in &mixer.voices {
            let stem = |frames: Range<usize>| {
                let mut stem = vec![[0.0; 2]; frames.len()];
                voice.add_to(&mut stem, frames.start).map(|()| stem.into_flattened())
            };
            files.push(Output { path: folder.join(&names[*take]), channels: 2, samples: Box::new(stem) });
        }
    }
    let mut rendered = write_all(project, prepared, &files, outputs.stems.as_deref(), progress)?;
    rendered.warnings = arrangement_warnings(project, prepared);
    let written: HashSet<_> = rendered.files.iter().map(|file| resolved(file)).collect();
    let others = outputs.stems.iter().flat_map(|folder| recordings_in(folder)).flatten();
    let stale = others.filter(|file| !written.contains(&resolved(file)));
    rendered
        .warnings
        .extend(stale.map(|file| format!("{} was there before, and is no stem of this mix", file.display())));
    Ok(rendered)
}

/// Writes every singer's whole voice into `folder`, to comp in a DAW: mono, aligned, and at one loudness.
pub fn render_voices(project: &Project, prepared: &Prepared, folder: &Path, progress: Progress) -> Result<Rendered> {
    let voice = |(take, name): (usize, String)| {
        let singer = prepared.singer(take)?;
        let gain = matching_gain(prepared, singer);
        let samples = move |frames| Ok(singer.voice.read(frames)?.into_iter().map(|x| x * gain).collect());
        Some(Output { path: folder.join(name), channels: 1, samples: Box::new(samples) })
    };
    let files: Vec<_> = file_names(project).into_iter().enumerate().filter_map(voice).collect();
    write_all(project, prepared, &files, Some(folder), progress)
}

fn write_all(
    project: &Project,
    prepared: &Prepared,
    outputs: &[Output],
    folder: Option<&Path>,
    progress: Progress,
) -> Result<Rendered> {
    let mut places = HashSet::new();
    for Output { path, .. } in outputs {
        project.guard_sources(path)?;
        wav::guard_other_kinds(path)?;
        if !places.insert(resolved(path).to_string_lossy().to_lowercase()) {
            return Err(ChorusError::unwritable(path, io::Error::other("another output goes there")));
        }
    }
    let frames = prepared.backing.frames;
    let blocks = || (0..frames).step_by(BLOCK_FRAMES).map(|first| first..frames.min(first + BLOCK_FRAMES));
    let share = |file: usize, frame: usize| (file as f32 + frame as f32 / frames as f32) / outputs.len() as f32;
    let (measuring, writing) = (part(progress, 0.0, 0.3), part(progress, 0.3, 1.0));
    let mut peak = CEILING;
    for (index, output) in outputs.iter().enumerate() {
        for block in blocks() {
            report(&measuring, share(index, block.start))?;
            peak = (output.samples)(block)?.iter().fold(peak, |peak, x| x.abs().max(peak));
        }
    }
    if let Some(folder) = folder {
        fs::create_dir_all(folder).map_err(|cause| ChorusError::unwritable(folder, cause))?;
    }
    let mut drafts = Vec::new();
    for (index, Output { path, channels, samples }) in outputs.iter().enumerate() {
        let blocks = blocks().map(|block| report(&writing, share(index, block.start)).and_then(|()| samples(block)));
        drafts.push(wav::write(path, prepared.rate_hz(), *channels, CEILING / peak, blocks)?);
    }
    report(progress, 1.0)?;
    for (draft, output) in drafts.into_iter().zip(outputs) {
        draft.finish().map_err(|cause| ChorusError::unwritable(&output.path, cause))?;
    }
    let files = outputs.iter().map(|output| output.path.clone()).collect();
    Ok(Rendered { files, lowered_db: 20.0 * (peak / CEILING).log10(), warnings: Vec::new() })
}

/// One for each take, and no two the same in any case.
fn file_names(project: &Project) -> Vec<String> {
    let mut taken = HashSet::from([BACKING_STEM.to_owned()]);
    let unique = |take| {
        let mut name = project.take_name(take);
        while !taken.insert(name.to_lowercase()) {
            name += "-2";
        }
        name + ".wav"
    };
    (0..project.takes().len()).map(unique).collect()
}

fn arrangement_warnings(project: &Project, prepared: &Prepared) -> Vec<String> {
    let mut warnings = Vec::new();
    if project.phrases().iter().all(|phrase| phrase.singers.is_empty()) {
        warnings.push("no singer is on the stage, so the mix is the backing alone".to_owned());
    }
    for take in (0..project.takes().len()).filter(|&take| prepared.singer(take).is_none()) {
        let phrases = project.phrases().iter().zip(1..);
        let placed = phrases.filter(|(phrase, _)| phrase.singers.iter().any(|singer| singer.take == take));
        let numbers: Vec<_> = placed.map(|(_, number): (_, usize)| number.to_string()).collect();
        if !numbers.is_empty() {
            warnings.push(format!("{} is missing from phrase {}", project.take_name(take), numbers.join(", ")));
        }
    }
    warnings
}
