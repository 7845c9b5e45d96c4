use souffleur_song::{Accompanist, Anchor, Cue, CueMessage, OscArgument};

use super::*;
use crate::rig::{Action, Pedal, Trigger};

impl Rig {
    fn in_tab(tab: &str) -> Self {
        let mut rig = Rig::new(Some(testing::song()), 10.5);
        rig.click("Rig");
        rig.click(tab);
        rig
    }

    fn cues(&self) -> Vec<Cue> {
        self.shared.document.lock().edition.as_ref().unwrap().setup.cues.clone()
    }
}

#[test]
fn midi_out_is_set_with_the_mouse_warns_of_clashes_and_stops_short_of_the_mode_messages() {
    let mut rig = Rig::in_tab("MIDI out");
    rig.click_near("CC 16", "+");
    assert!(rig.shows("Tempo and Beat phase both use CC 17."));
    rig.clicks(&["Beat phase", "Clock and song position", "14-bit controllers"]);
    assert!(!rig.shows("both use"));

    let plus = rig.find("CC 19").unwrap().pos + egui::vec2(75.0, 8.0);
    let press = |pressed| Event::PointerButton {
        pos: plus,
        button: PointerButton::Primary,
        pressed,
        modifiers: Default::default(),
    };
    for (events, seconds) in
        [(vec![Event::PointerMoved(plus)], 1.0), (vec![press(true)], 30.0), (vec![], 0.1), (vec![press(false)], 1.0)]
    {
        rig.frame(events);
        rig.time_s += seconds;
    }
    let midi = rig.shared.document.lock().rig.midi;
    assert_eq!((midi.tempo_cc, midi.beat_phase_cc, midi.confidence_cc, midi.clock), (Some(17), None, Some(119), false));
    assert!(rig.shows("Confidence stays at 7 bits") && rig.shared.song_edited.load(Relaxed));
    rig.shared.change_rig(|rig| rig.midi.confidence_cc = Some(49));
    assert!(rig.shows("the low bits of Tempo"));
    rig.click("Defaults");
    assert_eq!(rig.shared.document.lock().rig.midi, Default::default());
}

#[test]
fn a_part_plays_along_on_a_channel_of_its_own() {
    let mut rig = Rig::in_tab("Accompaniment");
    let playing = |rig: &Rig| rig.shared.document.lock().edition.as_ref().unwrap().setup.accompaniment.clone();
    rig.click("Part 1");
    assert_eq!(playing(&rig), [Accompanist { part: 0, channel: 2 }]);
    rig.click("−");
    assert!(rig.shows("MIDI out is on this channel too"));
    rig.click("Part 1");
    assert!(playing(&rig).is_empty() && rig.commands.is_empty());
}

#[test]
fn a_pedal_is_learnt_listed_and_forgotten_and_learning_ends_with_the_panel() {
    let mut rig = Rig::in_tab("Pedals");
    rig.click_near("Hold", "Learn");
    assert!(rig.shared.learning() == Some(Action::Hold) && rig.shows("Press the pedal now"));
    rig.click("Close");
    assert!(!rig.shows("Press the pedal now") && rig.shared.learning().is_none());

    let pedal = Pedal { action: Action::Hold, trigger: Trigger::Control { channel: 3, controller: 64 } };
    rig.shared.change_rig(|rig| rig.pedals.push(pedal));
    rig.click("Rig");
    rig.click_near("CC 64, channel 3", "Forget");
    assert!(rig.shared.document.lock().rig.pedals.is_empty());
}

#[test]
fn cues_are_added_edited_and_removed_with_the_mouse_alone() {
    let mut rig = Rig::in_tab("Cues");
    rig.click_near("Verse", "+");
    rig.click_near("Velocity", "−");
    rig.clicks(&["Add cue", "Bar", "Program", "Add cue", "Line", "OSC", "g", "Add cue"]);
    assert_eq!(rig.cues().len(), 2, "an address without its slash is refused");
    rig.clicks(&["Erase", "/", "g", "o", "Space", "7", "Add cue"]);
    let osc = CueMessage::Osc { address: "/go".into(), arguments: vec![OscArgument::Int(7)] };
    let mut cues = vec![
        Cue {
            at: Anchor::Section { name: "Chorus".into(), time: 1 },
            send: CueMessage::Note { channel: 1, key: 60, velocity: 99 },
        },
        Cue { at: Anchor::Bar { number: 3, time: 1 }, send: CueMessage::Program { channel: 1, program: 0 } },
        Cue { at: Anchor::Line { text: "red green blue gold".into(), time: 1 }, send: osc },
    ];
    assert_eq!(rig.cues(), cues);
    assert!(rig.shows("OSC is off"));

    rig.click_near("Program 0, ch. 1", "Edit");
    rig.clicks(&["CC", "Save cue"]);
    rig.click_near("OSC /go 7", "Remove");
    cues[1].send = CueMessage::Control { channel: 1, controller: 80, value: 127 };
    assert_eq!(rig.cues(), cues[..2]);
    assert!(rig.commands.is_empty());
}

#[test]
fn a_cue_without_its_place_is_shown_and_moved() {
    let mut rig = Rig::in_tab("Cues");
    let send = CueMessage::Program { channel: 4, program: 9 };
    let cue = Cue { at: Anchor::Section { name: "Bridge".into(), time: 2 }, send: send.clone() };
    rig.shared.change_sends(|setup| setup.cues.push(cue));
    assert!(rig.shows("Not found: Time 2: Bridge"));
    rig.click("Close");
    rig.click("1 cue has lost its place");
    rig.clicks(&["Move", "Bar", "Save cue"]);
    assert_eq!(rig.cues(), [Cue { at: Anchor::Bar { number: 3, time: 1 }, send }]);
    assert!(!rig.shows("Not found"));
}

#[test]
fn a_followed_take_is_exported_beside_older_files() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Counting tempo map.mid"), "kept").unwrap();
    let mut rig = Rig::in_tab("Tempo map");
    assert!(rig.shows("Nothing has been followed yet"));
    for frame in 0..750 {
        let mut estimate = testing::locked_at(f64::from(frame) / 25.0);
        (estimate.time_s, estimate.guess) = (f64::from(frame) / 50.0, estimate.held);
        rig.shared.followed.lock().push(&estimate);
    }
    rig.screen.browser.folder = Some(folder.path().into());
    rig.clicks(&["Export tempo map", "Save here"]);
    assert!(rig.shows("Saved as Counting tempo map 2.mid"));
    let written = fs::read(folder.path().join("Counting tempo map 2.mid")).unwrap();
    assert_eq!(written, rig.shared.followed.lock().to_midi(&testing::song()).unwrap());
    assert_eq!(fs::read(folder.path().join("Counting tempo map.mid")).unwrap(), b"kept");
}

#[test]
fn an_osc_cue_is_typed_and_pasted() {
    let mut rig = Rig::in_tab("Cues");
    rig.screen.errands.clipboard = || Ok("/pasted\n".into());
    rig.clicks(&["OSC", "/address"]);
    rig.frame(vec![Event::Text("/typed".into())]);
    rig.clicks(&["Add cue", "Paste", "Add cue"]);
    let osc = |address: &str| CueMessage::Osc { address: address.into(), arguments: Vec::new() };
    assert!(rig.cues().into_iter().map(|cue| cue.send).eq(["/typed", "/pasted"].map(osc)));
}
