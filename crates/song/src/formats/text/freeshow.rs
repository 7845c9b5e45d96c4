//! FreeShow: JSON that holds slides, and layouts that put them in order.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::markup::without_tags;
use super::outline::Outline;
use super::sheet::{MarkedLine, quote};
use super::{TextFormat, flow, foreign};
use crate::error::{Problem, Result, within};
use crate::text::{normalise, one_line};
use crate::{Choices, Chord, Song, Topic, limits};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

#[derive(Default, Deserialize)]
#[serde(default)]
struct Show {
    name: String,
    settings: Settings,
    slides: BTreeMap<String, Slide>,
    layouts: BTreeMap<String, Layout>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Settings {
    active_layout: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Slide {
    group: Option<String>,
    global_group: Option<String>,
    children: Vec<String>,
    items: Vec<Item>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Item {
    /// Set on a translation.
    language: Option<String>,
    lines: Vec<TextLine>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct TextLine {
    text: Vec<Run>,
    chords: Vec<PlacedChord>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Run {
    value: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct PlacedChord {
    /// In characters.
    pos: f64,
    key: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Layout {
    slides: Vec<Showing>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Showing {
    id: String,
    disabled: bool,
}

fn recognises(text: &str) -> bool {
    text.trim_start().starts_with(['[', '{'])
        && ["\"slides\"", "\"layouts\""].iter().all(|key| text.contains(key))
        && foreign::is_json(text)
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    within(text.bytes().filter(|byte| matches!(byte, b'{' | b'[' | b',')).count(), limits::JSON_VALUES, "JSON values")?;
    let show = if text.trim_start().starts_with('[') {
        serde_json::from_str::<(IgnoredAny, Show)>(text).map(|(_, show)| show)
    } else {
        serde_json::from_str(text)
    };
    let show = show.map_err(|error| Problem::malformed(format!("it is not a whole FreeShow show: {error}")))?;
    let layout =
        show.settings.active_layout.as_ref().and_then(|id| show.layouts.get(id)).or(show.layouts.values().next());
    let shown = layout.iter().flat_map(|layout| &layout.slides).filter(|it| !it.disabled).map(|it| &it.id);
    let mut ids: Vec<_> = shown.collect();
    if ids.is_empty() {
        ids.extend(show.slides.iter().filter(|(_, slide)| slide.group.is_some()).map(|(id, _)| id));
    }
    let mut outline = Outline::enclosed(&normalise(show.name.as_str().into()));
    // The file is one line of JSON, so lines are counted as they are shown.
    let (mut number, mut steps) = (0, 0);
    for id in ids {
        let Some(slide) = show.slides.get(id) else {
            outline.sheet.guess(Topic::Order, format!("The layout names the slide {}, which is missing.", quote(id)));
            continue;
        };
        let name = [&slide.group, &slide.global_group].into_iter().flatten().find(|name| !name.is_empty());
        let slides = [slide].into_iter().chain(slide.children.iter().filter_map(|id| show.slides.get(id)));
        let mut heading = Some(flow::labelled(name.map_or("", |name| name)));
        steps += slide.children.len() + name.map_or(0, String::len);
        for slide in slides {
            let has_original = slide.items.iter().any(|item| item.language.is_none() && !item.lines.is_empty());
            let items = slide.items.iter().filter(|item| item.language.is_none() || !has_original);
            steps += slide.items.len();
            for line in items.flat_map(|item| &item.lines) {
                let marked = marked_line(line);
                (number, steps) = (number + 1, steps + 1 + line.text.len() + line.chords.len() + marked.text.len());
                within(steps, limits::TEXT_BYTES, "bytes of lyrics")?;
                heading.take_if(|_| !marked.is_blank()).map_or(Ok(()), |heading| outline.begin(number, heading))?;
                outline.push_chosen(number, marked, choices)?;
            }
            within(steps, limits::TEXT_BYTES, "bytes of lyrics")?;
        }
    }
    outline.finish()
}

fn marked_line(line: &TextLine) -> MarkedLine {
    let runs: String = line.text.iter().map(|run| run.value.as_str()).collect();
    let text = without_tags(&normalise(runs.replace("<br>", " ").into()));
    let bytes: Vec<_> = text.char_indices().map(|(byte, _)| byte).collect();
    let offset = |chord: &PlacedChord| bytes.get(chord.pos as usize).copied().unwrap_or(text.len());
    let mut chords: Vec<_> =
        line.chords.iter().map(|it| Chord { name: one_line(&it.key), offset: offset(it) }).collect();
    chords.retain(|chord| !chord.name.is_empty());
    chords.sort_by_key(|chord| chord.offset);
    MarkedLine { text, chords, ..MarkedLine::default() }
}
