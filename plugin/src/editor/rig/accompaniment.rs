//! Which parts of the score are played out, and on which channels.

use egui::{Align2, Rect, Ui, vec2};
use souffleur_song::{Accompanist, Edition};

use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets;

/// General MIDI's.
const DRUM_CHANNEL: u8 = 10;

pub(super) fn show(ui: &mut Ui, rect: Rect, Edition { song, setup }: &Edition, scene: &Scene) {
    let canvas = Canvas::new(ui, scene.unit);
    let [mut rect] = canvas.tiles(rect, [1.0]);
    if song.notes.is_empty() {
        let text = "Open a MIDI or MusicXML file, and its parts can play along with you.";
        return canvas.placeholder(rect, "This song has no score", text);
    }
    canvas.caption(canvas.cut_top(&mut rect, 20.0, 0.0), "PARTS THAT PLAY ALONG");
    let text = "They go out as MIDI notes, in time with the performers. Keep their sound out of Souffleur's input, or it will follow itself.";
    canvas.paragraph(&mut rect, text, MUTED);

    let own_channel = scene.shared.document.lock().rig.midi.channel;
    let mut playing = setup.accompaniment.clone();
    widgets::list(ui, scene.unit, rect, "parts", (song.parts.len(), 50.0), |canvas, row, index| {
        canvas.painter.hline(row.x_range(), row.top(), (1.0, RAISED));
        let (part, mut row) = (&song.parts[index], row.shrink2(vec2(0.0, 9.0 * canvas.unit)));
        let (stepper, remark) = (canvas.cut_right(&mut row, 160.0, 12.0), canvas.cut_right(&mut row, 260.0, 8.0));
        let chosen = playing.iter().position(|playing| usize::from(playing.part) == index);
        if let Some(chosen) = chosen {
            canvas.channel(stepper, &mut playing[chosen].channel);
            if playing[chosen].channel == own_channel {
                canvas.text(
                    remark,
                    Align2::RIGHT_CENTER,
                    "MIDI out is on this channel too",
                    canvas.regular(13.0),
                    ALARM,
                );
            }
        }
        match (canvas.switch(row, &widgets::part_name(song, index), chosen.is_some()), chosen) {
            (false, _) => {}
            (true, Some(chosen)) => _ = playing.remove(chosen),
            (true, None) => {
                let channels = || (1..=16).filter(|&channel| channel != own_channel && channel != DRUM_CHANNEL);
                let least_used =
                    channels().min_by_key(|&channel| playing.iter().filter(|other| other.channel == channel).count());
                let channel = least_used.filter(|_| !part.drums).unwrap_or(DRUM_CHANNEL);
                playing.push(Accompanist { part: index as u16, channel });
            }
        }
    });
    if playing != setup.accompaniment {
        scene.shared.change_sends(|setup| setup.accompaniment = playing);
    }
}
