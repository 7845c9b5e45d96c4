//! The choice of audio and MIDI devices. Each click takes effect at once.

use egui::{Align2, Color32, Rect, ScrollArea, Sense, Ui, UiBuilder, vec2};

use crate::editor::theme::*;
use crate::standalone::devices::{DEFAULT, Devices, Driver, Offer, Survey};
use crate::standalone::patchbay::Patchbay;

const ROW_UNITS: f32 = 30.0;

struct Row<T> {
    value: T,
    label: String,
    is_missing: bool,
}

impl<T> Row<T> {
    fn new(value: T, label: impl Into<String>) -> Self {
        Self { value, label: label.into(), is_missing: false }
    }
}

/// Gives true when the user is done.
pub(super) fn show(ui: &mut Ui, unit: f32, mut rect: Rect, patchbay: &Patchbay) -> bool {
    let (old, survey) = (patchbay.devices(), patchbay.survey());
    let (canvas, mut new) = (Canvas::new(ui, unit), old.clone());

    let mut header = canvas.cut_top(&mut rect, 36.0, 12.0);
    let is_done = canvas.button(canvas.cut_right(&mut header, 92.0, 24.0), "Done", Emphasis::Primary);
    let mut driver = old.driver;
    for (choice, label) in [(Driver::Jack, "JACK"), (Driver::System, "System")] {
        if canvas.button(canvas.cut_right(&mut header, 84.0, 8.0), label, Emphasis::selected_if(old.driver == choice)) {
            driver = choice;
        }
    }
    let title = canvas.text(header, Align2::LEFT_CENTER, "Audio and MIDI devices", canvas.bold(18.0), TEXT);
    let rate = survey.rate_hz.map_or(String::new(), |rate_hz| format!("{} kHz", f64::from(rate_hz) / 1000.0));
    canvas.text(
        header.with_min_x(title.right() + 16.0 * unit),
        Align2::LEFT_CENTER,
        &rate,
        canvas.regular(15.0),
        MUTED,
    );

    if !survey.problems.is_empty() {
        canvas.banner(&mut rect, Canvas::cut_bottom, &survey.problems.join(" "), ALARM, 0.0);
    }
    let mut switches = canvas.cut_bottom(&mut rect, 36.0, 8.0);
    let mut switch = |width, label: &str, is_on: &mut bool| {
        let label = format!("{label} {}", if *is_on { "on" } else { "off" });
        *is_on ^= canvas.button(canvas.cut_left(&mut switches, width, 8.0), &label, Emphasis::selected_if(*is_on));
    };
    switch(100.0, "Click", &mut new.click);
    switch(120.0, "Monitor", &mut new.monitor);
    let (hint, colour) =
        ("Monitor plays the input on the output. Use headphones.", if new.monitor { ALARM } else { MUTED });
    canvas.text(switches.shrink2(vec2(6.0 * unit, 0.0)), Align2::LEFT_CENTER, hint, canvas.regular(14.0), colour);

    let height = (rect.height() / unit - 8.0) / 2.0;
    let [input, channel, vocal] = canvas.tiles(canvas.cut_top(&mut rect, height, 8.0), [1.0; 3]);
    let [output, midi_in, midi_out] = canvas.tiles(rect, [1.0; 3]);
    list(ui, unit, input, "INPUT", device_rows(&survey.inputs, &old.input, true), &mut new.input);
    list(ui, unit, channel, "BAND CHANNEL", channel_rows("1 and 2, mixed", &survey, old.channel), &mut new.channel);
    list(ui, unit, vocal, "VOCAL MICROPHONE", channel_rows("None", &survey, old.vocal_channel), &mut new.vocal_channel);
    list(ui, unit, output, "OUTPUT", device_rows(&survey.outputs, &old.output, true), &mut new.output);
    list(ui, unit, midi_in, "MIDI IN", device_rows(&survey.midi_ins, &old.midi_in, false), &mut new.midi_in);
    list(ui, unit, midi_out, "MIDI OUT", device_rows(&survey.midi_outs, &old.midi_out, false), &mut new.midi_out);

    if new.input != old.input {
        (new.channel, new.vocal_channel) = (None, None);
    }
    new = new.with_driver(driver);
    if new != old {
        patchbay.choose(new);
    }
    is_done
}

/// What is being listened to, in one line, and the colour of its lamp.
pub(super) fn summary(devices: &Devices, survey: &Survey) -> (String, Color32) {
    let Some(id) = &devices.input else { return ("No input is chosen".into(), FAINT) };
    let name = survey.inputs.iter().find(|offer| offer.id == *id).map_or(id, |offer| &offer.name);
    let parts = [
        Some(format!("Listening to {}", if id == DEFAULT { "the default input" } else { name })),
        devices.channel.map(|channel| format!("band on {channel}")),
        devices.vocal_channel.map(|channel| format!("vocal on {channel}")),
        devices.midi_out.as_ref().map(|port| format!("MIDI to {port}")),
        devices.click.then(|| "click".into()),
        devices.monitor.then(|| "monitor on".into()),
    ];
    (parts.into_iter().flatten().collect::<Vec<_>>().join("  ·  "), if survey.rate_hz.is_some() { GOOD } else { FAINT })
}

fn device_rows(offers: &[Offer], chosen: &Option<String>, has_default: bool) -> Vec<Row<Option<String>>> {
    let mut rows = vec![Row::new(None, "None")];
    rows.extend(has_default.then(|| Row::new(Some(DEFAULT.into()), "Default")));
    rows.extend(offers.iter().map(|offer| {
        // ALSA offers one card in many ways, all under one name.
        let is_shared = offers.iter().filter(|other| other.name == offer.name).count() > 1;
        let way = offer.id.split(':').next().filter(|_| is_shared).map_or(String::new(), |way| format!("{way}: "));
        Row::new(Some(offer.id.clone()), way + &offer.name)
    }));
    if let Some(id) = chosen.as_ref().filter(|_| rows.iter().all(|row| row.value != *chosen)) {
        let is_missing = offers.iter().all(|offer| offer.name != *id);
        rows.insert(1, Row { value: chosen.clone(), label: id.clone(), is_missing });
    }
    rows
}

fn channel_rows(none: &str, survey: &Survey, chosen: Option<u16>) -> Vec<Row<Option<u16>>> {
    let channels = (1..=survey.channels).chain(chosen.filter(|&chosen| chosen > survey.channels));
    let row = |channel| Row {
        is_missing: channel > survey.channels,
        ..Row::new(Some(channel), format!("Channel {channel}"))
    };
    [Row::new(None, none)].into_iter().chain(channels.map(row)).collect()
}

fn list<T: PartialEq>(ui: &mut Ui, unit: f32, mut rect: Rect, caption: &str, rows: Vec<Row<T>>, chosen: &mut T) {
    let canvas = Canvas::new(ui, unit);
    canvas.caption(canvas.cut_top(&mut rect, 16.0, 6.0), caption);
    let mut list = ui.new_child(UiBuilder::new().id_salt(caption).max_rect(rect));
    list.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(&mut list, |ui| {
        for row in rows {
            let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_UNITS * unit), Sense::click());
            let (canvas, is_chosen) = (Canvas::new(ui, unit), row.value == *chosen);
            if is_chosen || response.hovered() {
                canvas.fill(rect, if is_chosen { HOVERED } else { RAISED });
            }
            let colour = match (row.is_missing, is_chosen) {
                (true, _) => ALARM,
                (false, true) => LIMELIGHT,
                (false, false) => TEXT,
            };
            canvas.text(
                rect.shrink2(vec2(10.0 * unit, 0.0)),
                Align2::LEFT_CENTER,
                &row.label,
                canvas.regular(15.0),
                colour,
            );
            if response.clicked() {
                *chosen = row.value;
            }
        }
    });
}
