//! The Chorus view.

use souffleur_chorus::Project;
use souffleur_host_tests::window::drag;
use souffleur_song::Song;

use super::*;

impl Desktop {
    /// The host checks each block for pass-through and for use of the heap.
    pub(super) fn arrange_a_chorus_and_hear_it(&mut self) {
        let (chorus, first_singer, left_of_stage, word) = ((266, 34), (820, 200), (385, 440), (70, 186));
        let mut band = Song { lyrics: Default::default(), ..TAKE.song.clone() };
        band.notes.retain(|note| note.part != 0);
        let mut plan =
            souffleur_demo::Plan { rate_hz: 16_000, tempo_factor: 1.6, ..souffleur_demo::Plan::straight(&band) };
        plan.stretches[0].to = band.sections[2].start;
        let [backing, take, file] = ["band.wav", "Ada.wav", "Grace.chorus"].map(|name| self.folder.join(name));
        std::fs::write(&backing, souffleur_demo::perform(&band, &plan).to_wav()).unwrap();
        std::fs::write(&take, souffleur_demo::perform(&TAKE.song, &plan).to_wav()).unwrap();
        let mut project = Project::default();
        (project.backing, project.backing_db) = (backing, -30.0);
        project.add_take(take);
        project.set_lyrics(&souffleur_song::read_lyrics(souffleur_demo::LYRICS.split("\n\n").next().unwrap()).unwrap());
        project.save(&file).unwrap();

        self.host.load(&state_of(&json!({"version": 1, "song": TAKE.song, "chorus": file})));
        self.open();
        click(chorus);
        self.wait_until("Play lights up", |desktop| desktop.frame.pixels_of(LIMELIGHT) > 1500);
        drag(first_singer, left_of_stage);
        self.wait_until("the singer is placed", |_| !Project::open(&file).unwrap().phrases()[0].singers.is_empty());
        click(word);
        self.photograph("chorus");
        let (hum, mut energy) = ([0.001; 4096], [0.0; 2]);
        self.wait_until("the singer is heard on the click output", |desktop| {
            let aux = desktop.host.process_ports([&hum, &hum], Some(&hum));
            (0..2).for_each(|side| energy[side] += aux[side].iter().map(|sample| sample * sample).sum::<f32>());
            energy[0] > 20.0
        });
        assert!(energy[0] > 10.0 * energy[1], "{energy:?}");
    }
}
