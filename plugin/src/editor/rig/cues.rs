//! The song's cues in the order of performance, beside the form for one of them.

use egui::{Align2, Rect, Ui, vec2};
use souffleur_song::{Anchor, Cue, CueMessage, Song};

use super::cue_form::{CueForm, Outcome};
use super::{key_name, osc_text};
use crate::editor::cue_marks::{self, CueMarks};
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets;

#[derive(Default)]
pub(super) struct Cues {
    marks: CueMarks,
    form: CueForm,
    /// The cue that the form would replace, and its index.
    edited: Option<(usize, Cue)>,
}

impl Cues {
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, song: &Song, cues: &[Cue], scene: &mut Scene) {
        self.marks.update(scene.shared);
        self.edited.take_if(|(index, cue)| cues.get(*index) != Some(cue));
        let [list, form] = Canvas::new(ui, scene.unit).tiles(rect, [1.0, 1.0]);
        self.list(ui, list, song, cues, scene);
        let edited = self.edited.as_ref().map(|(index, _)| *index);
        match self.form.show(ui, form, song, edited.is_some(), scene) {
            None => return,
            Some(Outcome::Cancel) => {}
            Some(Outcome::Done(cue)) => {
                scene.shared.change_sends(|setup| match edited.and_then(|index| setup.cues.get_mut(index)) {
                    Some(old) => *old = cue,
                    None => setup.cues.push(cue),
                })
            }
        }
        self.edited = None;
    }

    fn list(&mut self, ui: &mut Ui, mut rect: Rect, song: &Song, cues: &[Cue], scene: &Scene) {
        let canvas = Canvas::new(ui, scene.unit);
        if cues.is_empty() {
            let text = "A cue sends a note, a controller, a program change or an OSC message when the performers reach its place.";
            return canvas.placeholder(rect, "No cues yet", text);
        }
        // Those without a place come first, since they need attention.
        let share =
            |index| self.marks.of_cue(index).map_or(-1.0, |mark| cue_marks::share_before(song, mark).unwrap_or(1.0));
        let mut order: Vec<_> = (0..cues.len()).map(|index| (share(index), index)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let heading = canvas.cut_top(&mut rect, 22.0, 0.0);
        canvas.caption(heading, "CUES");
        let sends_osc = |cue: &Cue| matches!(cue.send, CueMessage::Osc { .. });
        if cues.iter().any(sends_osc) && !scene.shared.document.lock().rig.osc.enabled {
            canvas.text(heading, Align2::RIGHT_TOP, "OSC is off: see Screens and OSC", canvas.bold(11.5), ALARM);
        }
        widgets::list(ui, scene.unit, rect, "cues", (cues.len(), 52.0), |canvas, row, position| {
            let index = order[position].1;
            let (cue, mark) = (&cues[index], self.marks.of_cue(index));
            canvas.painter.hline(row.x_range(), row.top(), (1.0, RAISED));
            let mut row = row.shrink2(vec2(0.0, 7.0 * canvas.unit));
            let mut button = |width, label, emphasis| {
                let place = canvas.cut_right(&mut row, width, 4.0).shrink2(vec2(0.0, 4.0 * canvas.unit));
                canvas.button(place, label, emphasis) && !is_repeat_click(canvas.ui)
            };
            if button(72.0, "Remove", Emphasis::Plain) {
                scene.shared.change_sends(|setup| {
                    if setup.cues.get(index) == Some(cue) {
                        setup.cues.remove(index);
                    }
                });
            }
            let is_edited = self.edited.as_ref().is_some_and(|(edited, _)| *edited == index);
            if button(54.0, if mark.is_some() { "Edit" } else { "Move" }, Emphasis::selected_if(is_edited)) {
                self.form.take_up(mark, &cue.send);
                self.edited = Some((index, cue.clone()));
            }
            let (place, ink) = match mark {
                Some(_) => (describe_place(&cue.at), TEXT),
                None => (format!("Not found: {}", describe_place(&cue.at)), ALARM),
            };
            cue_marks::diamond(
                canvas,
                canvas.cut_left(&mut row, 12.0, 10.0).center(),
                6.0,
                if mark.is_some() { CUE } else { ALARM },
            );
            canvas.text(row, Align2::LEFT_TOP, &place, canvas.bold(15.0), ink);
            canvas.text(row, Align2::LEFT_BOTTOM, &describe_message(&cue.send), canvas.regular(13.0), MUTED);
        });
    }
}

pub(super) fn describe_place(anchor: &Anchor) -> String {
    let (name, time) = match anchor {
        Anchor::Bar { number, time } => (format!("Bar {number}"), time),
        Anchor::Line { text, time } => (format!("“{text}”"), time),
        Anchor::Section { name, time } => (name.clone(), time),
    };
    // The count comes first, where a long line does not push it out of sight.
    if *time > 1 { format!("Time {time}: {name}") } else { name }
}

fn describe_message(message: &CueMessage) -> String {
    match message {
        CueMessage::Note { channel, key, velocity } => {
            format!("Note {}, velocity {velocity}, ch. {channel}", key_name(*key))
        }
        CueMessage::Control { channel, controller, value } => format!("CC {controller} to {value}, ch. {channel}"),
        CueMessage::Program { channel, program } => format!("Program {program}, ch. {channel}"),
        CueMessage::Osc { address, arguments } => format!("OSC {}", osc_text::write(address, arguments)),
        _ => "Another kind of message".into(),
    }
}
