//! Runs a page's drawing instructions, and notes where each letter falls.

use std::collections::HashMap;
use std::rc::Rc;

use lopdf::content::{Content, Operation};
use lopdf::{Dictionary, Document, Object, ObjectId};

use super::font::Font;
use super::{UNPACKED, problem};
use crate::error::{Result, within};
use crate::limits;

const FORM_DEPTH: usize = 8;
const SAVED_STATES: usize = 256;
const MOST_FONTS: usize = 256;
const MOST_GLYPHS: usize = 500_000;
/// Text that climbs more steeply is a watermark, or a note in the margin.
const STEEPEST_SLOPE: f32 = 0.1;
/// Drawing a form costs this much of the limit, however little it holds.
const FORM_BYTES: usize = 256;

/// In points. `y` grows down the page.
pub(super) struct Glyph {
    pub(super) text: String,
    pub(super) x: f32,
    pub(super) y: f32,
    pub(super) width: f32,
    pub(super) size: f32,
}

#[derive(Clone, Copy)]
struct Matrix([f32; 6]);

impl Matrix {
    fn shift(x: f32, y: f32) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    fn of(operands: &[Object]) -> Option<Self> {
        let numbers: Vec<_> = operands.iter().map_while(|it| it.as_float().ok()).collect();
        numbers.try_into().ok().map(Self)
    }

    fn then(self, Self([p, q, r, s, t, u]): Self) -> Self {
        let Self([a, b, c, d, e, f]) = self;
        Self([a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s, e * p + f * r + t, e * q + f * s + u])
    }
}

/// What `q` saves.
#[derive(Clone)]
struct State<'a> {
    to_page: Matrix,
    font: Option<Rc<Font<'a>>>,
    size: f32,
    letter_spacing: f32,
    word_spacing: f32,
    stretch: f32,
    leading: f32,
    line: Matrix,
    pen: Matrix,
}

pub(super) struct Painter<'a> {
    document: &'a Document,
    /// By the address of their dictionaries.
    fonts: HashMap<*const Dictionary, Rc<Font<'a>>>,
    glyphs: Vec<Glyph>,
    glyph_count: usize,
    unpacked_bytes: usize,
    pub(super) unknown_glyphs: usize,
    pub(super) has_notation: bool,
}

impl<'a> Painter<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        let (fonts, glyphs) = Default::default();
        Self { document, fonts, glyphs, glyph_count: 0, unpacked_bytes: 0, unknown_glyphs: 0, has_notation: false }
    }

    pub(super) fn page(&mut self, page: ObjectId) -> Result<Vec<Glyph>> {
        let document = self.document;
        let content = document.get_page_content_with_limit(page, limits::PDF_BYTES).map_err(problem)?;
        let (own, inherited) = document.get_page_resources(page).map_err(problem)?;
        let resources: Vec<_> =
            own.into_iter().chain(inherited.into_iter().filter_map(|id| document.get_dictionary(id).ok())).collect();
        let turn = document.get_dictionary(page).and_then(|page| page.get(b"Rotate")?.as_i64()).unwrap_or(0);
        let (sin, cos) = (turn.rem_euclid(360) as f32).to_radians().sin_cos();
        let origin = Matrix::shift(0.0, 0.0);
        let state = State {
            to_page: Matrix([cos, -sin, sin, cos, 0.0, 0.0]),
            font: None,
            size: 0.0,
            letter_spacing: 0.0,
            word_spacing: 0.0,
            stretch: 1.0,
            leading: 0.0,
            line: origin,
            pen: origin,
        };
        self.run(&content, &resources, state, 0)?;
        Ok(std::mem::take(&mut self.glyphs))
    }

    fn run(&mut self, content: &[u8], resources: &[&'a Dictionary], mut state: State<'a>, depth: usize) -> Result<()> {
        within(depth, FORM_DEPTH, "forms inside one another")?;
        self.unpacked_bytes += content.len() + FORM_BYTES;
        within(self.unpacked_bytes, limits::PDF_BYTES, UNPACKED)?;
        let mut saved = Vec::new();
        for operation in Content::decode_iter(content) {
            let Operation { operator, operands } = operation.map_err(problem)?;
            let number = |index: usize| operands.get(index).and_then(|it| it.as_float().ok()).unwrap_or(0.0);
            match operator.as_str() {
                "q" if saved.len() < SAVED_STATES => saved.push(state.clone()),
                "Q" => state = saved.pop().unwrap_or(state),
                "cm" => state.to_page = Matrix::of(&operands).map_or(state.to_page, |it| it.then(state.to_page)),
                "BT" => state.begin_line(Matrix::shift(0.0, 0.0)),
                "Tm" => state.begin_line(Matrix::of(&operands).unwrap_or(state.line)),
                "Td" | "TD" => {
                    state.leading = if operator == "TD" { -number(1) } else { state.leading };
                    state.begin_line(Matrix::shift(number(0), number(1)).then(state.line));
                }
                "TL" => state.leading = number(0),
                "Tc" => state.letter_spacing = number(0),
                "Tw" => state.word_spacing = number(0),
                "Tz" => state.stretch = number(0) / 100.0,
                "Tf" => (state.font, state.size) = (self.font(resources, operands.first())?, number(1)),
                "Tj" | "TJ" => self.show(&operands, &mut state)?,
                "T*" | "'" | "\"" => {
                    state.begin_line(Matrix::shift(0.0, -state.leading).then(state.line));
                    self.show(&operands[operands.len().saturating_sub(1)..], &mut state)?;
                }
                "Do" => self.draw_form(resources, operands.first(), state.clone(), depth)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn resource(&self, resources: &[&'a Dictionary], kind: &[u8], name: Option<&Object>) -> Option<&'a Object> {
        let (name, document) = (name?.as_name().ok()?, self.document);
        resources
            .iter()
            .find_map(|it| it.get_deref(kind, document).ok()?.as_dict().ok()?.get_deref(name, document).ok())
    }

    fn font(&mut self, resources: &[&'a Dictionary], name: Option<&Object>) -> Result<Option<Rc<Font<'a>>>> {
        let Some(font) = self.resource(resources, b"Font", name).and_then(|it| it.as_dict().ok()) else {
            return Ok(None);
        };
        let key = std::ptr::from_ref(font);
        if !self.fonts.contains_key(&key) {
            within(self.fonts.len() + 1, MOST_FONTS, "fonts")?;
            self.fonts.insert(key, Rc::new(Font::read(font, self.document)?));
        }
        Ok(self.fonts.get(&key).cloned())
    }

    fn draw_form(
        &mut self,
        outer: &[&'a Dictionary],
        name: Option<&Object>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<()> {
        let form = self.resource(outer, b"XObject", name).and_then(|it| it.as_stream().ok());
        let is_form = |kind: &Object| kind.as_name().is_ok_and(|kind| kind == b"Form");
        let Some(form) = form.filter(|form| form.dict.get(b"Subtype").is_ok_and(is_form)) else { return Ok(()) };
        let get = |key: &[u8]| form.dict.get_deref(key, self.document).ok();
        if let Some(matrix) = get(b"Matrix").and_then(|it| Matrix::of(it.as_array().ok()?)) {
            state.to_page = matrix.then(state.to_page);
        }
        let own = get(b"Resources").and_then(|it| it.as_dict().ok());
        let resources: Vec<_> = own.into_iter().chain(outer.iter().copied()).collect();
        self.unpacked_bytes += form.content.len();
        let content = form.get_plain_content_with_limit(limits::PDF_BYTES).map_err(problem)?;
        self.run(&content, &resources, state, depth + 1)
    }

    /// The parser has bounded the depth of lists.
    fn show(&mut self, operands: &[Object], state: &mut State<'a>) -> Result<()> {
        for operand in operands {
            match operand {
                Object::Array(parts) => self.show(parts, state)?,
                Object::String(codes, _) => self.draw(codes, state)?,
                kerning => state.advance(-kerning.as_float().unwrap_or(0.0) / 1_000.0 * state.size),
            }
        }
        Ok(())
    }

    fn draw(&mut self, codes: &[u8], state: &mut State<'a>) -> Result<()> {
        let Some(font) = state.font.clone() else { return Ok(()) };
        self.has_notation |= font.is_notation;
        self.glyph_count += codes.len() / font.code_bytes;
        within(self.glyph_count, MOST_GLYPHS, "letters")?;
        for code in codes.chunks(font.code_bytes) {
            let text = font.text(code);
            self.unknown_glyphs += usize::from(text.is_none() && !font.is_notation);
            let text = text.unwrap_or_default();
            let width = font.width_em(code, &text) * state.size;
            let Matrix([along, climb, _, up, x, y]) = state.pen.then(state.to_page);
            let glyph = Glyph { text, x, y: -y, width: width * state.stretch * along, size: (state.size * up).abs() };
            let is_level = climb.abs() <= STEEPEST_SLOPE * along && glyph.size > 0.0;
            let is_finite = [glyph.x, glyph.y, glyph.width, glyph.size].iter().all(|it| it.is_finite());
            if is_level && is_finite && !font.is_notation && !glyph.text.is_empty() {
                self.glyphs.push(glyph);
            }
            state.advance(width + state.letter_spacing + if code == b" " { state.word_spacing } else { 0.0 });
        }
        Ok(())
    }
}

impl State<'_> {
    fn begin_line(&mut self, line: Matrix) {
        (self.line, self.pen) = (line, line);
    }

    fn advance(&mut self, distance: f32) {
        self.pen = Matrix::shift(distance * self.stretch, 0.0).then(self.pen);
    }
}
