//! The form for one cue: where it fires, and what it sends. Nothing reaches the song until it is saved.

use egui::{Align2, Rect, Ui};
use souffleur_follow::Place;
use souffleur_song::{Anchor, Cue, CueMessage, Mark, Song};

use super::cues::describe_place;
use super::key_name;
use super::osc_text::OscText;
use crate::editor::pages::Scene;
use crate::editor::theme::*;

const ROW_UNITS: f32 = 30.0;

pub(super) enum Outcome {
    Done(Cue),
    Cancel,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Note,
    Control,
    Program,
    Osc,
}

pub(super) struct CueForm {
    /// `None` until a place is chosen.
    mark: Option<Mark>,
    kind: Kind,
    channel: u8,
    key: u8,
    velocity: u8,
    controller: u8,
    value: u8,
    program: u8,
    osc: OscText,
}

impl Default for CueForm {
    fn default() -> Self {
        let osc = OscText::default();
        Self {
            mark: None,
            kind: Kind::Note,
            channel: 1,
            key: 60,
            velocity: 100,
            controller: 80,
            value: 127,
            program: 0,
            osc,
        }
    }
}

impl CueForm {
    pub(super) fn take_up(&mut self, mark: Option<Mark>, message: &CueMessage) {
        self.mark = mark;
        match *message {
            CueMessage::Note { channel, key, velocity } => {
                (self.kind, self.channel, self.key, self.velocity) = (Kind::Note, channel, key, velocity)
            }
            CueMessage::Control { channel, controller, value } => {
                (self.kind, self.channel, self.controller, self.value) = (Kind::Control, channel, controller, value)
            }
            CueMessage::Program { channel, program } => {
                (self.kind, self.channel, self.program) = (Kind::Program, channel, program)
            }
            CueMessage::Osc { ref address, ref arguments } => {
                (self.kind, self.osc) = (Kind::Osc, OscText::new(address, arguments))
            }
            _ => {}
        }
    }

    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        song: &Song,
        is_editing: bool,
        scene: &mut Scene,
    ) -> Option<Outcome> {
        let canvas = Canvas::new(ui, scene.unit);
        let mut footer = canvas.cut_bottom(&mut rect, 34.0, 6.0);
        canvas.caption(
            canvas.cut_top(&mut rect, 20.0, 0.0),
            if is_editing { "THIS CUE FIRES AT" } else { "A NEW CUE FIRES AT" },
        );
        let at = self.place(&canvas, &mut rect, song, scene.now.place);
        canvas.caption(canvas.cut_top(&mut rect, 20.0, 0.0), "AND SENDS");
        let mut row = canvas.cut_top(&mut rect, ROW_UNITS, 6.0);
        let width = (row.width() / canvas.unit - 12.0) / 4.0;
        for (kind, label) in
            [(Kind::Note, "Note"), (Kind::Control, "CC"), (Kind::Program, "Program"), (Kind::Osc, "OSC")]
        {
            if canvas.button(canvas.cut_left(&mut row, width, 4.0), label, Emphasis::selected_if(self.kind == kind)) {
                self.kind = kind;
            }
        }
        let send = if self.kind == Kind::Osc { self.osc.show(ui, rect, scene) } else { Some(self.midi(&canvas, rect)) };

        let canvas = Canvas::new(ui, scene.unit);
        let cue = at.zip(send).map(|(at, send)| Cue { at, send });
        let (button, label) =
            (canvas.cut_right(&mut footer, 120.0, 6.0), if is_editing { "Save cue" } else { "Add cue" });
        if is_editing && canvas.button(canvas.cut_right(&mut footer, 88.0, 0.0), "Cancel", Emphasis::Plain) {
            return Some(Outcome::Cancel);
        }
        let is_clicked = canvas.button_if(cue.is_some(), button, label, Emphasis::Primary) && !is_repeat_click(ui);
        cue.filter(|_| is_clicked).map(Outcome::Done)
    }

    /// Takes its room from the top of `rect`.
    fn place(&mut self, canvas: &Canvas, rect: &mut Rect, song: &Song, place: Place) -> Option<Anchor> {
        type Marks = (&'static str, fn(usize) -> Mark, usize, Option<usize>);
        let kinds: [Marks; 3] = [
            ("Section", Mark::Section, song.sections.len(), place.section(song)),
            ("Line", Mark::Line, song.lyrics.lines.len(), Some(place.line_in_view(song))),
            ("Bar", Mark::Bar, song.bars.len(), place.bar(song).map(|bar| bar.index)),
        ];
        let (mut row, mut stepper) = (canvas.cut_top(rect, ROW_UNITS, 6.0), canvas.cut_top(rect, ROW_UNITS, 12.0));
        let width = (row.width() / canvas.unit + 4.0) / kinds.iter().filter(|kind| kind.2 > 0).count() as f32 - 4.0;
        let here_button = canvas.cut_right(&mut stepper, 56.0, 8.0);
        let mut shown = self.mark.filter(|&mark| Anchor::of(song, mark).is_some());
        let mut picked = None;
        for (label, mark_at, count, here) in kinds.into_iter().filter(|kind| kind.2 > 0) {
            let here = mark_at(here.unwrap_or(0));
            let mark = *shown.get_or_insert(here);
            let (Mark::Bar(index) | Mark::Line(index) | Mark::Section(index)) = mark;
            let is_chosen = mark == mark_at(index);
            if is_chosen {
                let name = Anchor::of(song, mark).map_or(String::new(), |anchor| describe_place(&anchor));
                let stepped = mark_at(canvas.stepper(stepper, index, 0..=count - 1, &name, TEXT));
                picked =
                    picked.or(Some(if canvas.button(here_button, "Now", Emphasis::Plain) { here } else { stepped }));
            }
            if canvas.button(canvas.cut_left(&mut row, width, 4.0), label, Emphasis::selected_if(is_chosen))
                && !is_chosen
            {
                picked = Some(here);
            }
        }
        self.mark = picked;
        Anchor::of(song, picked?)
    }

    fn midi(&mut self, canvas: &Canvas, mut rect: Rect) -> CueMessage {
        let mut number = |label, value: &mut u8, range, name: fn(u8) -> String| {
            let mut row = canvas.cut_top(&mut rect, ROW_UNITS, 6.0);
            canvas.number(canvas.cut_right(&mut row, 170.0, 0.0), value, range, &name(*value), TEXT);
            canvas.text(row, Align2::LEFT_CENTER, label, canvas.regular(15.0), MUTED);
            *value
        };
        let plain = |number: u8| number.to_string();
        let channel = number("Channel", &mut self.channel, 1..=16, plain);
        match self.kind {
            Kind::Control => {
                let controller = number("Controller", &mut self.controller, 0..=127, plain);
                CueMessage::Control { channel, controller, value: number("Value", &mut self.value, 0..=127, plain) }
            }
            Kind::Program => {
                CueMessage::Program { channel, program: number("Program, from 0", &mut self.program, 0..=127, plain) }
            }
            _ => {
                let key = number("Key", &mut self.key, 0..=127, key_name);
                CueMessage::Note { channel, key, velocity: number("Velocity", &mut self.velocity, 1..=127, plain) }
            }
        }
    }
}
