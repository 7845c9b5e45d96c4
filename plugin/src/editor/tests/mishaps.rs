//! What the user is told when saving or loading fails.

use super::*;
use crate::entry::streams;
use crate::shared::SetChange;

#[cfg(unix)]
#[test]
fn a_full_disk_is_reported_and_costs_no_file() {
    let names = ["Counting.souffleur", "Set list.setlist", "Counting tempo map.mid"];
    testing::on_a_full_disk(&names, |folder| {
        for (clicks, what) in [
            (&["Song", "Save song file"][..], "The song"),
            (&["Set list", "Save list"], "The set list"),
            (&["Rig", "Tempo map", "Export tempo map"], "The tempo map"),
        ] {
            let mut rig = Rig::new(Some(testing::song()), 10.5);
            rig.shared.change_set(SetChange::Begin);
            for frame in 0..750 {
                let mut estimate = testing::locked_at(f64::from(frame) / 25.0);
                (estimate.time_s, estimate.guess) = (f64::from(frame) / 50.0, estimate.held);
                rig.shared.followed.lock().push(&estimate);
            }
            rig.screen.browser.folder = Some(folder.into());
            rig.clicks(clicks);
            rig.click("Save here");
            assert!(rig.shows(&format!("{what} cannot be saved in")) && !rig.shows("Saved as"), "{what}");
        }
    });
}

#[test]
fn a_stream_that_fails_is_reported_and_never_saved_over() {
    let mut rig = Rig::new(None, 0.0);
    let save = |shared: &Shared, room: Option<usize>| streams::save(shared, || Some(vec![1]), |_| room);
    assert!(!save(&rig.shared, None) && rig.shows("could not save"));

    assert!(!streams::load(&rig.shared, None, |_| None, |_| true));
    assert!(!save(&rig.shared, Some(1)) && rig.shows("Nothing is saved over it"));
    assert!(!streams::load(&rig.shared, Some(1), |_| Some(1), |_| false));
    assert!(rig.shows("It is kept as it is"));

    rig.shared.set_song(Some(testing::song()));
    assert!(rig.shared.document.lock().kept.is_none() && save(&rig.shared, Some(1)));
}
