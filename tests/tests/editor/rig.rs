//! The Rig panel and the stage view.

use souffleur_song::{Edition, Source};

use super::*;

impl Desktop {
    pub(super) fn wire_a_rig_and_go_on_stage(&mut self) {
        let (rig, stage, add_cue, close) = ((580, 34), (505, 34), (910, 595), (946, 80));
        let [accompaniment, cues, pedals, screens, tempo_map] = [160, 265, 330, 430, 550].map(|x| (x, 80));
        let (second_part, line, osc, program, learn) = ((60, 240), (680, 152), (915, 252), (800, 252), (925, 205));
        self.open_with(&Edition::open(Source::new(souffleur_demo::SONG_FILE_NAME, souffleur_demo::SONG_FILE)).unwrap());
        self.follow_until_locked(12.0);
        self.tour(&[
            (&[rig], "rig-midi"),
            (&[accompaniment, second_part], "rig-accompaniment"),
            (&[cues, add_cue, line, program, add_cue, osc], "rig-cues"),
            (&[screens], "rig-screens"),
            (&[tempo_map], "rig-tempo-map"),
            (&[pedals, learn], "rig-pedals"),
        ]);
        self.host.send_midi([0xB2, 64, 127]);
        self.wait_until("the pedal is learnt and listed", |desktop| {
            desktop.play(0.1);
            desktop.frame.pixels_of(COOL) > 20
        });
        self.tour(&[(&[close], "cued"), (&[stage], "stage")]);
        self.wait_until("the stage shows that the audio has stopped", |desktop| {
            desktop.frame.pixels_of(ALARM) > 10_000
        });
        self.photograph("stage-no-audio");
        self.host.reset();
        self.samples_played = 0;
        for (seconds, name) in [(4.0, "stage-intro"), (2.0, "stage-count-in")] {
            self.play(seconds);
            self.photograph(name);
        }
        let saved = self.saved();
        let saved: serde_json::Value = serde_json::from_str(&saved).unwrap();
        let pedal = json!({"action": "next_line", "trigger": {"control": {"channel": 3, "controller": 64}}});
        assert_eq!(saved["rig"]["pedals"], json!([pedal]));
        assert_eq!(saved["setup"]["cues"].as_array().unwrap().len(), 2);
        assert_eq!(saved["setup"]["accompaniment"].as_array().unwrap().len(), 1);
    }

    pub(super) fn show_long_lines_on_stage(&mut self) {
        let (stage, contrast, mirror) = ((505, 34), (820, 40), (895, 40));
        let lyrics = "さくら さくら 野山も里も 見わたす限り かすみか雲か 朝日ににおう さくら さくら 花ざかり\n\
            Through many dangers, toils and snares I have already come, and grace has brought me safe thus far, and grace will lead me home";
        self.open_with(&souffleur_song::read_lyrics(lyrics).unwrap().into());
        self.resize(1000, 640);
        self.tour(&[(&[], "long"), (&[stage], "stage-long"), (&[contrast, mirror], "stage-mirrored")]);
        self.wait_until("the stage is black", |desktop| desktop.frame.pixels_of([0, 0, 0]) > 300_000);
    }
}
