//! TTML: timed paragraphs in XML, perhaps with a span for each word or syllable.

use roxmltree::Node;

use super::sheet::{MarkedLine, Sheet, quote};
use super::subtitles::{Cue, sing_cues};
use super::timed::clock_s;
use super::{TextFormat, foreign};
use crate::error::{Result, within};
use crate::formats::xml;
use crate::text::normalise;
use crate::{Choices, Song, limits};

pub(super) const FORMAT: TextFormat = TextFormat { recognises: |text| foreign::root_name(text) == Some("tt"), read };

const USUAL_FRAMES_PER_S: f64 = 30.0;
const UNSUNG_ROLES: [&str; 3] = ["x-translation", "x-roman", "x-romanization"];

struct Clock {
    frames_per_s: f64,
    ticks_per_s: f64,
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    let rate = |name| attribute(root, name).and_then(xml::finite).filter(|&rate| rate > 0.0);
    let clock = Clock {
        frames_per_s: rate("frameRate").unwrap_or(USUAL_FRAMES_PER_S),
        ticks_per_s: rate("tickRate").unwrap_or(1.0),
    };
    let mut sheet = Sheet::default();
    let title = root.descendants().find(|node| node.has_tag_name("title")).and_then(|node| node.text());
    sheet.set_title(&normalise(title.unwrap_or_default().into()));
    let (mut cues, mut numbers, mut last_div) = (Vec::<Cue>::new(), xml::Lines::new(text), None);
    let is_paragraph = |node: &Node| node.has_tag_name("p") && !node.ancestors().skip(1).any(|it| it.has_tag_name("p"));
    for paragraph in xml::children(root, "body").flat_map(|body| body.descendants()).filter(is_paragraph) {
        let div = paragraph.parent();
        let div_s = div.map(|div| clock.begin_s(div, 0.0)).transpose()?.flatten();
        let begin_s = clock.begin_s(paragraph, div_s.unwrap_or(0.0))?;
        let start_s = begin_s.or(div_s).unwrap_or_else(|| cues.last().map_or(0.0, |last| last.start_s));
        let duration_s = clock.time_s(paragraph, "dur")?.map(|duration_s| start_s + duration_s);
        let end_s = clock.time_s(paragraph, "end")?.or(duration_s).unwrap_or(start_s);
        let is_spaced = |span: Node| span.text().is_some_and(|text| !text.contains('\n') && text.trim() != text);
        let mut gatherer = Gatherer {
            clock: &clock,
            spans_hold_spaces: xml::children(paragraph, "span").any(is_spaced),
            lines: vec![MarkedLine::default()],
        };
        gatherer.gather(paragraph, start_s)?;
        let number = numbers.of(paragraph);
        let part =
            div.filter(|_| div != last_div).and_then(|div| attribute(div, "songPart").or(attribute(div, "song-part")));
        last_div = div;
        let lines = gatherer.lines.into_iter().map(|line| (number, line)).collect();
        cues.push(Cue { start_s, end_s, is_timed: begin_s.is_some(), section: part.map(String::from), lines });
        within(cues.len(), limits::WORDS, "cues")?;
    }
    sing_cues(cues, sheet, choices)
}

/// In any namespace.
fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
}

impl Clock {
    /// The standard counts from the parent's beginning, and Apple from the song's. Only the first can give less.
    fn begin_s(&self, node: Node, parent_s: f64) -> Result<Option<f64>> {
        Ok(self.time_s(node, "begin")?.map(|time_s| if time_s < parent_s { parent_s + time_s } else { time_s }))
    }

    fn time_s(&self, node: Node, name: &str) -> Result<Option<f64>> {
        let fault = |text| xml::malformed(node, &format!("{} is not a time", quote(text)));
        attribute(node, name).map(|text| self.parse_s(text.trim()).ok_or_else(|| fault(text))).transpose()
    }

    fn parse_s(&self, text: &str) -> Option<f64> {
        if let Some((clock, frames)) = text.rsplit_once(':').filter(|_| text.matches(':').count() > 2) {
            return Some(clock_s(clock)? + xml::finite(frames)? / self.frames_per_s);
        }
        let (frame_s, tick_s) = (1.0 / self.frames_per_s, 1.0 / self.ticks_per_s);
        let units = [("ms", 1e-3), ("h", 3_600.0), ("m", 60.0), ("s", 1.0), ("f", frame_s), ("t", tick_s), ("", 1.0)];
        let counted = || units.iter().find_map(|(unit, unit_s)| Some(xml::finite(text.strip_suffix(unit)?)? * unit_s));
        clock_s(text).or_else(counted)
    }
}

struct Gatherer<'a> {
    clock: &'a Clock,
    /// The line ends between spans then only lay the file out.
    spans_hold_spaces: bool,
    lines: Vec<MarkedLine>,
}

impl Gatherer<'_> {
    /// The parser has bounded the depth.
    fn gather(&mut self, parent: Node, parent_s: f64) -> Result<()> {
        for node in parent.children() {
            let role = attribute(node, "role").unwrap_or_default();
            if node.has_tag_name("br") || role == "x-bg" {
                self.lines.push(MarkedLine::default());
            }
            let Some(line) = self.lines.last_mut() else { continue };
            let is_ruby_text = attribute(node, "ruby").is_some_and(|part| part.starts_with("text"));
            if let Some(text) = node.text().filter(|_| node.is_text()) {
                if !(self.spans_hold_spaces && text.contains('\n') && text.trim().is_empty()) {
                    line.text.push_str(&normalise(text.into()));
                }
            } else if node.has_tag_name("span") && !UNSUNG_ROLES.contains(&role) && !is_ruby_text {
                let begin_s = self.clock.begin_s(node, parent_s)?;
                line.times_s.extend(begin_s.map(|begin_s| (line.text.len(), begin_s)));
                self.gather(node, parent_s)?;
            }
        }
        Ok(())
    }
}
