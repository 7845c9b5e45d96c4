//! From letters on a page to rows of text: columns in turn, a blank row between stanzas, and each chord above its letter.

use super::glyphs::Glyph;
use crate::formats::text::is_chord_row;

// All of these are shares of the size of the type.
/// A chord's raised figure is still on its row.
const SAME_ROW: f32 = 0.5;
const SPACE: f32 = 0.17;
const WIDE_SPACE: f32 = 1.0;
const GUTTER: f32 = 1.5;
/// Bold is sometimes made by printing a letter twice.
const OVERPRINT: f32 = 0.1;
/// A step of this many usual ones parts stanzas.
const STANZA_STEP: f32 = 1.4;
const TITLE_SIZE: f32 = 1.25;
/// Of words, in each column.
const FEWEST_COLUMN_ROWS: usize = 2;
/// A column begins where several rows do. Only so many places are tried.
const TRIED_GUTTERS: usize = 64;

struct Row {
    glyphs: Vec<Glyph>,
}

impl Row {
    fn size(&self) -> f32 {
        self.glyphs.iter().map(|glyph| glyph.size).fold(0.0, f32::max)
    }

    fn y(&self) -> f32 {
        self.glyphs.iter().map(|glyph| glyph.y).fold(f32::MIN, f32::max)
    }

    fn ink(&self) -> impl Iterator<Item = &Glyph> {
        self.glyphs.iter().filter(|glyph| !glyph.text.trim().is_empty())
    }

    /// Each character, with the place of its middle.
    fn characters(&self) -> Vec<(f32, char)> {
        let (mut characters, mut end, mut has_space) = (Vec::new(), None::<f32>, false);
        for glyph in &self.glyphs {
            if glyph.text.trim().is_empty() {
                has_space = true;
                continue;
            }
            if let Some(end) = end {
                let gap = (glyph.x - end) / glyph.size;
                let spaces = usize::from(has_space || gap > SPACE) + usize::from(gap > WIDE_SPACE);
                characters.extend(std::iter::repeat_n((end, ' '), spaces));
            }
            characters.extend(glyph.text.chars().map(|c| (glyph.x + glyph.width / 2.0, c)));
            (end, has_space) = (Some(glyph.x + glyph.width), false);
        }
        characters
    }

    fn text(&self) -> String {
        self.characters().into_iter().map(|(_, character)| character).collect()
    }

    /// Spaced so that, in a fixed-width font, each chord is above the letter that it is above on the page.
    fn text_above(&self, below: &Self) -> String {
        let (letters, own) = (below.characters(), self.characters());
        let (mut text, mut length) = (String::new(), 0);
        let starts = own.split(|(_, c)| *c == ' ').filter(|chord| !chord.is_empty());
        for chord in starts {
            let glyph = &self.glyphs[self.glyphs.partition_point(|glyph| glyph.x < chord[0].0).saturating_sub(1)];
            let column = letters.partition_point(|(middle, _)| *middle < glyph.x);
            let column = if length == 0 { column } else { column.max(length + 1) };
            text.extend(std::iter::repeat_n(' ', column - length).chain(chord.iter().map(|(_, c)| *c)));
            length = column + chord.len();
        }
        text
    }
}

/// On the page that `may_have_title`, a first row in large type is the title.
pub(super) fn text(glyphs: Vec<Glyph>, may_have_title: bool) -> String {
    let usual_size = median(glyphs.iter().map(|glyph| glyph.size).collect());
    let mut text = String::new();
    for rows in columns(rows(glyphs), usual_size) {
        let texts: Vec<_> = rows.iter().map(Row::text).collect();
        let are_chords: Vec<_> = texts.iter().map(|text| is_chord_row(text)).collect();
        let step =
            |index: usize| (rows[index].y() - rows[index - 1].y()) / rows[index].size().max(rows[index - 1].size());
        // Words sit closer under their chords than under other words.
        let steps = (1..rows.len()).filter(|&index| !are_chords[index - 1]).map(step);
        let usual_step = lower_quartile(steps.collect());
        for (index, row) in rows.iter().enumerate() {
            if index > 0 && step(index) > STANZA_STEP * usual_step {
                text.push('\n');
            }
            if may_have_title && text.is_empty() && row.size() >= TITLE_SIZE * usual_size && !are_chords[index] {
                // What stands far to the right of the title is a key or a logo.
                let (title, rest) = texts[index].split_once("  ").unwrap_or((&texts[index], ""));
                text += &format!("Title: {title}\n{}", rest.trim());
            } else if are_chords[index] && are_chords.get(index + 1) == Some(&false) {
                text += &row.text_above(&rows[index + 1]);
            } else {
                text += &texts[index];
            }
            if !text.ends_with('\n') {
                text.push('\n');
            }
        }
        text.push('\n');
    }
    text
}

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn lower_quartile(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 4).copied().unwrap_or(f32::INFINITY)
}

fn rows(mut glyphs: Vec<Glyph>) -> Vec<Row> {
    glyphs.sort_by(|a, b| a.y.total_cmp(&b.y));
    let mut rows: Vec<Row> = Vec::new();
    for glyph in glyphs {
        match rows.last_mut().filter(|row| glyph.y - row.glyphs[0].y < SAME_ROW * glyph.size.max(row.glyphs[0].size)) {
            Some(row) => row.glyphs.push(glyph),
            None => rows.push(Row { glyphs: vec![glyph] }),
        }
    }
    for row in &mut rows {
        row.glyphs.sort_by(|a, b| a.x.total_cmp(&b.x));
        row.glyphs.dedup_by(|later, first| later.text == first.text && later.x - first.x < OVERPRINT * first.size);
    }
    rows.retain(|row| row.ink().next().is_some());
    rows
}

/// What is above two columns, each of them, and what is below; or else the whole page.
fn columns(mut page: Vec<Row>, size: f32) -> Vec<Vec<Row>> {
    let Some((x, span)) = gutter(&page, size) else { return vec![page] };
    let below = page.split_off(span.end);
    let glyphs = page.split_off(span.start).into_iter().flat_map(|row| row.glyphs);
    let (left, right) = glyphs.partition(|glyph| glyph.x < x);
    [page, rows(left), rows(right), below].into_iter().filter(|rows| !rows.is_empty()).collect()
}

/// Where the second column begins, and the longest run of rows that leave a gap before it.
fn gutter(page: &[Row], size: f32) -> Option<(f32, std::ops::Range<usize>)> {
    let mut starts = Vec::new();
    for row in page {
        let ends = [f32::MIN].into_iter().chain(row.ink().map(|glyph| glyph.x + glyph.width));
        starts.extend(row.ink().zip(ends).filter(|(glyph, end)| glyph.x - end > GUTTER * size).map(|(it, _)| it.x));
    }
    starts.sort_by(f32::total_cmp);
    let shared = starts.chunk_by(|a, b| b - a < SPACE * size).filter(|same| same.len() > 1);
    let found = shared.take(TRIED_GUTTERS).filter_map(|same| {
        let x = same[0] - SPACE * size;
        let is_clear = |row: &Row| row.ink().all(|it| it.x >= x || it.x + it.width <= same[0] - GUTTER * size);
        let indices: Vec<_> = (0..page.len()).collect();
        let run = indices.split(|&index| !is_clear(&page[index])).max_by_key(|run| run.len())?;
        let span = *run.first()?..run.last()? + 1;
        let rows_of_words = |is_left: bool| {
            let side =
                |row: &Row| row.characters().into_iter().filter(|it| (it.0 < x) == is_left).map(|it| it.1).collect();
            let texts = page[span.clone()].iter().map(side);
            texts.filter(|text: &String| text.split_whitespace().count() > 2 && !is_chord_row(text)).count()
        };
        let fewest = rows_of_words(true).min(rows_of_words(false));
        (fewest >= FEWEST_COLUMN_ROWS && 2 * span.len() > page.len()).then_some((x, span))
    });
    found.reduce(|best, next| if next.1.len() > best.1.len() { next } else { best })
}
