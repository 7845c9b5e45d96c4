//! The controllers, notes and clock that go out.

use egui::{Align2, Rect, vec2};
use souffleur_song::Accompanist;

use super::key_name;
use crate::editor::theme::*;
use crate::rig::{FIRST_MODE_CONTROLLER, MidiOut};
use crate::shared::Shared;

/// A controller under this can have its low bits on the one this much higher.
const FINE_OFFSET: u8 = 32;

struct Row {
    name: &'static str,
    hint: &'static str,
    number: fn(&mut MidiOut) -> &mut Option<u8>,
}

const CONTROLLERS: [Row; 4] = [
    Row { name: "Tempo", hint: "Rises with the tempo", number: |midi| &mut midi.tempo_cc },
    Row { name: "Beat phase", hint: "A ramp on each beat", number: |midi| &mut midi.beat_phase_cc },
    Row { name: "Position", hint: "How far into the song", number: |midi| &mut midi.position_cc },
    Row { name: "Confidence", hint: "How sure the follower is", number: |midi| &mut midi.confidence_cc },
];
const NOTES: [Row; 4] = [
    Row { name: "Beat", hint: "On each beat", number: |midi| &mut midi.beat_key },
    Row { name: "Bar", hint: "On each first beat", number: |midi| &mut midi.bar_key },
    Row { name: "Line", hint: "Velocity is its number", number: |midi| &mut midi.line_key },
    Row { name: "Section", hint: "Velocity is its number", number: |midi| &mut midi.section_key },
];

/// The rows at fault, and what is wrong.
type Clash = ([&'static str; 2], String);

pub(super) fn show(canvas: &Canvas, mut rect: Rect, shared: &Shared) {
    let document = shared.document.lock();
    let (was, edition) = (document.rig.midi, document.edition.clone());
    drop(document);
    let (mut midi, clashes) = (was, clashes(was, edition.as_ref().map_or(&[], |edition| &edition.setup.accompaniment)));

    let [mut general] = canvas.tiles(canvas.cut_top(&mut rect, 56.0, 8.0), [1.0]);
    canvas.channel(canvas.cut_left(&mut general, 160.0, 24.0), &mut midi.channel);
    midi.clock ^= canvas.switch(canvas.cut_left(&mut general, 270.0, 12.0), "Clock and song position", was.clock);
    midi.fourteen_bits ^=
        canvas.switch(canvas.cut_left(&mut general, 190.0, 0.0), "14-bit controllers", was.fourteen_bits);
    if canvas.button(canvas.cut_right(&mut general, 90.0, 0.0), "Defaults", Emphasis::Plain) {
        midi = MidiOut::default();
    }

    // Its room is kept, so that the buttons do not move while a number steps through a clash.
    let footer = canvas.cut_bottom(&mut rect, 36.0, 8.0);
    let (text, ink) = match clashes.as_slice() {
        [] => ("Route this track's MIDI output to the tracks or devices that it is to drive.".into(), MUTED),
        [(_, text)] => (text.clone(), TEXT),
        [(_, text), more @ ..] => (format!("{text} ({} more)", more.len()), TEXT),
    };
    canvas.fill(footer, if clashes.is_empty() { PANEL } else { BACKGROUND.lerp_to_gamma(ALARM, 0.28) });
    canvas.text(footer.shrink2(vec2(12.0 * canvas.unit, 0.0)), Align2::LEFT_CENTER, &text, canvas.regular(14.0), ink);

    let [left, right] = canvas.tiles(rect, [1.0, 1.0]);
    let controller_name: fn(u8) -> String = |controller| format!("CC {controller}");
    for (mut rect, caption, rows, highest, name) in [
        (left, "CONTROLLERS", &CONTROLLERS, FIRST_MODE_CONTROLLER - 1, controller_name),
        (right, "NOTES", &NOTES, 127, key_name),
    ] {
        canvas.caption(canvas.cut_top(&mut rect, 22.0, 0.0), caption);
        let row_units = rect.height() / canvas.unit / rows.len() as f32;
        for row in rows {
            let place = canvas.cut_top(&mut rect, row_units, 0.0);
            canvas.painter.hline(place.x_range(), place.top(), (1.0, RAISED));
            let mut place = Rect::from_center_size(place.center(), vec2(place.width(), 44.0 * canvas.unit));
            let stepper = canvas.cut_right(&mut place, 142.0, 4.0).shrink2(vec2(0.0, 6.0 * canvas.unit));
            let number = (row.number)(&mut midi);
            if canvas.switch(canvas.cut_top(&mut place, 26.0, 0.0), row.name, number.is_some()) {
                *number = number.xor(*(row.number)(&mut MidiOut::default()));
            }
            canvas.cut_left(&mut place, 44.0, 0.0);
            canvas.text(place, Align2::LEFT_TOP, row.hint, canvas.regular(12.0), MUTED);
            if let Some(number) = number {
                let ink = if clashes.iter().any(|(names, _)| names.contains(&row.name)) { ALARM } else { TEXT };
                canvas.number(stepper, number, 0..=highest, &name(*number), ink);
            }
        }
    }
    if midi != was {
        shared.change_rig(|rig| rig.midi = midi);
    }
}

fn clashes(mut midi: MidiOut, accompaniment: &[Accompanist]) -> Vec<Clash> {
    let mut used = |rows: &[Row]| -> Vec<_> {
        rows.iter().filter_map(|row| Some((row.name, (*(row.number)(&mut midi))?))).collect()
    };
    let (controllers, keys) = (used(&CONTROLLERS), used(&NOTES));
    let mut clashes = Vec::new();
    for (kind, numbers) in [("CC", &controllers), ("note", &keys)] {
        for (index, &(name, number)) in numbers.iter().enumerate() {
            let same = numbers[index + 1..].iter().filter(|other| other.1 == number);
            clashes.extend(
                same.map(|&(other, _)| ([name, other], format!("{name} and {other} both use {kind} {number}."))),
            );
        }
    }
    for &(name, number) in &controllers {
        if number >= FIRST_MODE_CONTROLLER {
            clashes.push(([name; 2], format!("{name} is not sent: CC {number} is a channel mode message.")));
        } else if midi.fourteen_bits && number >= FINE_OFFSET {
            let text = match controllers.iter().find(|other| other.1 < FINE_OFFSET && other.1 == number - FINE_OFFSET) {
                Some((other, _)) => format!("{name} is on CC {number}, which carries the low bits of {other}."),
                None => format!("{name} stays at 7 bits: only CC 0 to 31 can have 14."),
            };
            clashes.push(([name; 2], text));
        }
    }
    if !keys.is_empty() && accompaniment.iter().any(|part| part.channel == midi.channel) {
        clashes.push((
            [""; 2],
            format!("The accompaniment is on channel {} too, so its instrument will play these notes.", midi.channel),
        ));
    }
    clashes
}
