use super::*;
use crate::audition::Speaker;

/// A tenth of a second of sound.
fn hear(choir: &Choir) -> Vec<[f32; 2]> {
    let (mut speaker, mut heard) = (Speaker::default(), Vec::new());
    while heard.len() < RATE_HZ as usize / 10 {
        assert!(choir.shared.audition.is_playing());
        let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
        speaker.add_to(&mut [&mut left, &mut right], &choir.shared.audition);
        heard.extend(left.into_iter().zip(right).map(<[f32; 2]>::from).filter(|frame| *frame != [0.0; 2]));
        std::thread::sleep(Duration::from_millis(1));
    }
    heard
}

#[test]
fn singers_are_moved_copied_and_removed_and_each_step_is_saved_and_can_be_undone() {
    let folder = folder();
    project(folder.path(), &["Ada", "Ben"], true);
    let mut choir = Choir::prepared(folder.path());
    choir.click("Split lines");
    choir.put_on_stage("Ada", 0.2, 0.2);
    let near = choir.saved().phrases()[0].singers[0];
    let (from, to) = (choir.spot(0.2, 0.2), choir.spot(0.7, 0.8));
    choir.drag(from, to, 1);
    let far = choir.saved().phrases()[0].singers[0];
    assert!(near.pan < -0.4 && far.pan > 0.4 && far.level_db() < near.level_db() - 9.0, "{near:?}, {far:?}");
    choir.add("Ben");
    assert_eq!(choir.line_ups(), [vec![0, 1], vec![], vec![], vec![]]);

    let (first, third) = (choir.middle_of("sweet"), choir.middle_of("lost,"));
    choir.drag(first, third, 1);
    let copied = choir.saved();
    assert_eq!(copied.phrases()[2].singers, copied.phrases()[0].singers);
    let outside = choir.middle_of("Practice");
    choir.drag(to, outside, 1);
    assert_eq!(choir.line_ups(), [vec![0, 1], vec![], vec![1], vec![]]);
    choir.click("Undo");
    assert_eq!(choir.saved(), copied);
    choir.clicks(&["Redo", "Join ↑", "Add all"]);
    assert_eq!(choir.line_ups(), [vec![0, 1], vec![0, 1], vec![]]);
    choir.click("Clear");
    let (ben, last) = (choir.middle_of("Ben"), choir.middle_of("blind,"));
    choir.drag(ben, last, 1);
    assert_eq!(choir.line_ups(), [vec![0, 1], vec![], vec![1]]);

    let level = choir.middle_of("Backing 0 dB");
    choir.drag(level, level - Vec2::X * 19.0, 1);
    assert_eq!(choir.saved().backing_db, -6.0);
    choir.click("Undo");
    assert_eq!(choir.saved().backing_db, 0.0);
    choir.clicks(&["Sources", "Remove"]);
    assert_eq!(choir.line_ups(), [vec![0], vec![], vec![0]]);
    choir.click("Undo");
    assert_eq!(choir.line_ups(), [vec![0, 1], vec![], vec![1]]);
}

#[test]
fn a_click_on_a_word_plays_from_there_with_the_singer_on_their_side() {
    let folder = folder();
    project(folder.path(), &["Ada", "Ben"], true);
    let mut choir = Choir::prepared(folder.path());
    choir.wait_for("Click output");
    choir.put_on_stage("Ada", 0.0, 0.1);
    choir.click("wretch");
    let (from_s, sung_s) = (choir.shared.audition.position_s(), VOICE.words[9].start_s);
    assert!((sung_s - 0.5..sung_s + 0.1).contains(&from_s), "{from_s} for {sung_s}");
    let [left, right] = levels(&hear(&choir), &(0.0..0.1));
    assert!(left > 1.2 * right, "{left}, {right}");
    choir.clicks(&["Solo", "wretch"]);
    assert!(hear(&choir).iter().all(|[left, right]| left == right));

    choir.frame(Vec::new());
    choir.time_s += 2.0;
    choir.wait_for("The host is not running the plugin");
    choir.click("Live");
    choir.frame(Vec::new());
    assert!(!choir.shared.audition.is_playing());
}

#[test]
fn singers_are_sorted_filtered_and_compared() {
    let folder = folder();
    project(folder.path(), &["Ada", "Ben", "Cleo"], false);
    let mut choir = Choir::prepared(folder.path());
    choir.clicks(&["Sources", "Choose CSV", "singers.csv", "Arrange", "As added", "By plays"]);
    assert!(choir.listed() == ["Cleo", "Ada", "Ben"] && choir.find("1200").is_some());
    choir.click("↓");
    assert_eq!(choir.listed(), ["Ben", "Ada", "Cleo"]);
    choir.clicks(&["↑", "Cleo", "By plays", "Voice like Cleo"]);
    assert_eq!(choir.listed()[0], "Cleo");
    choir.clicks(&["Ben", "Voice like Cleo", "Style like Ben"]);
    assert_eq!(choir.listed()[0], "Ben");
    choir.clicks(&["Any key", "Key +2"]);
    assert!(choir.listed() == ["Cleo"] && choir.find("1 of 3 singers").is_some());
    choir.clicks(&["Key +2", "Any key"]);
    let (low, high) = (choir.middle_of("LOW"), choir.middle_of("HIGH"));
    choir.drag(high, low.lerp(high, 0.4), 1);
    assert_eq!(choir.listed(), ["Ben"]);
    choir.click_at(high + Vec2::X * 12.0);

    choir.click("At pauses");
    let phrases = choir.saved().phrases().len();
    assert!(phrases > 1);
    choir.click("PHRASE 2");
    choir.add("Ben");
    assert_eq!(choir.line_ups()[..2], [vec![], vec![1]]);

    choir.clicks(&["Practice", "Ada", "vs"]);
    let texts = choir.frame(Vec::new());
    let shares = texts.iter().filter_map(|shape| shape.galley.text().strip_suffix("% on the melody")?.parse().ok());
    let shares: Vec<u32> = shares.collect();
    assert!(shares.len() == 2 && shares.iter().all(|&share| share > 80), "{shares:?}");
}

#[test]
fn no_label_is_cut_short_in_the_smallest_window() {
    let folder = folder();
    project(folder.path(), &["Ada"], true);
    let mut choir = Choir::prepared(folder.path());
    choir.size = MIN_SIZE;
    let cut = ["Arrange", "Add all", "Practice", "Sources", "Export"].map(|label| {
        choir.click(label);
        choir.cut_short()
    });
    assert!(cut.iter().all(Vec::is_empty), "{cut:?}");
}
