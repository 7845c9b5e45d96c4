use egui::{MouseWheelUnit, TouchPhase, pos2, vec2};

use super::*;
use crate::rig::Action;

impl Rig {
    fn on_stage(song: Arc<Song>, quarter: f64) -> Self {
        let mut rig = Rig::new(Some(song), quarter);
        rig.click("Stage");
        rig
    }

    fn wait(&mut self, seconds: f64) {
        for _ in 0..(seconds * 30.0) as usize {
            self.time_s += 1.0 / 30.0;
            self.frame(Vec::new());
        }
    }

    fn sing_at(&self, quarter: f64) {
        self.shared.snapshot.lock().estimate = testing::locked_at(quarter);
    }
}

#[test]
fn the_buttons_steer_the_follower_in_both_views() {
    for view in ["Live", "Stage"] {
        let mut rig = Rig::new(Some(testing::song()), 10.5);
        rig.click(view);
        for (label, action) in [
            ("← Section", Action::PreviousSection),
            ("← Line", Action::PreviousLine),
            ("Line →", Action::NextLine),
            ("Section →", Action::NextSection),
            ("Hold", Action::Hold),
        ] {
            rig.click(label);
            assert!(matches!(rig.commands.try_recv(), Ok(Command::Act(sent)) if sent == action), "{label}");
        }
        rig.shared.holding.store(true, Relaxed);
        assert!(rig.find("Held").is_some() && rig.colours("green") != [theme::LIMELIGHT]);
    }
}

#[test]
fn looking_ahead_moves_no_follower_and_is_not_pulled_back() {
    for view in ["Live", "Stage"] {
        let mut rig = Rig::new(Some(testing::song()), 0.5);
        rig.click(view);
        assert!(rig.find("one").is_some() && rig.find("Back to now").is_none());
        let (delta, modifiers) = (vec2(0.0, -900.0), Default::default());
        rig.frame(vec![Event::PointerMoved(pos2(500.0, 200.0))]);
        rig.frame(vec![Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta,
            phase: TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers,
        }]);
        rig.wait(1.5);
        assert!(rig.find("one").is_none());
        let looked_at = rig.place_of("sky");
        rig.sing_at(10.5);
        rig.wait(6.0);
        assert_eq!(rig.place_of("sky"), looked_at);
        rig.click("Back to now");
        rig.wait(1.0);
        assert_eq!(rig.colours("green"), [theme::LIMELIGHT]);
        assert!(rig.commands.is_empty());

        rig.click("▼");
        rig.wait(1.0);
        assert_eq!(rig.target_of("star"), Target::Word(14));
        assert!(rig.find("Back to now").is_none());
    }
}

#[test]
fn each_likely_sequel_is_shown_and_can_be_clicked_in_both_views() {
    for view in ["Live", "Stage"] {
        let mut rig = Rig::new(Some(words_alone()), 20.5);
        rig.shared.snapshot.lock().estimate.held.quarter = None;
        rig.click(view);
        assert!(rig.find("or").is_none() && rig.find("one").is_none());
        rig.shared.snapshot.lock().estimate.next_lines = [Some(3), Some(0), None];
        rig.wait(1.0);
        let tops = ["north", "sun", "one"].map(|word| rig.place_of(word).top());
        assert!(tops.is_sorted() && rig.place_of("one").bottom() < rig.size.y, "{view}: {tops:?}");
        assert!(rig.find("or").is_some());
        assert_eq!(rig.target_of("two"), Target::Word(1));
    }
}

#[test]
fn doubt_about_the_word_only_softens_it() {
    let mut rig = Rig::on_stage(testing::song(), 10.5);
    let bright = rig.colours("green");
    rig.shared.snapshot.lock().estimate.word_confidence = 0.3;
    let soft = rig.colours("green");
    assert!(soft != bright && soft != rig.colours("blue") && rig.find("Unsure").is_none());
}

#[test]
fn the_next_line_glides_into_the_place_of_the_last() {
    let mut rig = Rig::on_stage(testing::song(), 0.5);
    let (top, start) = (rig.place_of("one").top(), rig.place_of("red").top());
    rig.sing_at(8.5);
    rig.wait(0.05);
    let on_the_way = rig.place_of("red").top();
    assert!(top + 10.0 < on_the_way && on_the_way < start - 10.0, "{top} {on_the_way} {start}");
    rig.wait(1.0);
    assert!(rig.place_of("red").top() == top && rig.find("one").is_none());
}

#[test]
fn an_unsure_stage_says_so_lights_nothing_and_counts_nobody_in() {
    let mut song = Song::clone(&testing::song());
    song.lyrics.words[2].syllables[0].end = Quarters(4.5);
    song.lyrics.words[3].syllables[0].start = Quarters(7.5);
    let mut rig = Rig::on_stage(Arc::new(song), 5.0);
    assert!(rig.find("3").is_some() && rig.find("Unsure").is_none());
    rig.shared.snapshot.lock().estimate.state = GateState::Unsure;
    assert!(rig.find("3").is_none() && rig.find("Unsure").is_some());
    assert_eq!(rig.colours("three"), rig.colours("red"));
}

#[test]
fn a_mirror_flips_the_glyphs_and_clicks_still_land() {
    let mut rig = Rig::on_stage(testing::song(), 10.5);
    let glyph_corners = |rig: &mut Rig| -> Vec<_> {
        let shape = rig.find("gold").unwrap();
        let row = &shape.galley.rows[0];
        row.visuals.mesh.vertices.iter().map(|vertex| (shape.pos.x + row.pos.x + vertex.pos.x, vertex.uv)).collect()
    };
    let plain = glyph_corners(&mut rig);
    rig.click("Mirror");
    let mirrored = glyph_corners(&mut rig);
    assert!(plain.len() == 16 && mirrored.len() == 16);
    assert!(plain.iter().zip(&mirrored).all(|(a, b)| (a.0 + b.0 - rig.size.x).abs() <= 1.0 && a.1 == b.1));
    assert_eq!(rig.target_of("gold"), Target::Word(7));
    assert_eq!(rig.target_of("Chorus"), Target::Quarter(Quarters(16.0)));
}

#[test]
fn the_look_is_kept_in_the_rig_and_the_buttons_hide_until_the_pointer_moves() {
    let mut rig = Rig::on_stage(testing::song(), 10.5);
    let height = rig.place_of("green").height();
    rig.click("A−");
    rig.click("Contrast");
    assert!(rig.place_of("green").height() < height && rig.colours("green") == [egui::Color32::YELLOW]);
    let look = rig.shared.document.lock().rig.look;
    assert!(look.shown && look.high_contrast && look.type_scale < 1.0);
    rig.wait(5.0);
    assert!(rig.find("Exit").is_none() && rig.find("Open song").is_none());
    rig.frame(vec![Event::PointerMoved(pos2(9.0, 9.0))]);
    rig.click("Exit");
    assert!(rig.find("Open song").is_some() && !rig.shared.document.lock().rig.look.shown);
}

#[test]
fn two_very_long_lines_fit_the_stage_at_any_size() {
    let (latin, japanese) = ("and on we go ".repeat(14) + "home", "君の名は僕の心に残る".repeat(9));
    let song = Arc::new(souffleur_song::read_lyrics(&format!("{latin}\n{japanese}")).unwrap());
    for size in [MIN_SIZE, vec2(2560.0, 1440.0)] {
        let mut rig = Rig::on_stage(song.clone(), 0.0);
        (rig.size, rig.shared.snapshot.lock().estimate) = (size, Default::default());
        let (first, second, strip) = (rig.place_of("home"), rig.place_of(&japanese), rig.place_of("Line 1"));
        assert!(first.bottom() < second.top() && second.bottom() < strip.top() && second.right() < size.x);
    }
}
