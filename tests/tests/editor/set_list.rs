//! The Takes and Set list views.

use souffleur_song::{Edition, Song};

use super::*;

impl Desktop {
    pub(super) fn build_a_set_and_learn_a_take(&mut self) {
        let (set_list, takes, live, stage) = ((330, 34), (395, 34), (450, 34), (505, 34));
        let (add_songs, add_folder, first_file, add_recording) = ((330, 410), (914, 606), (400, 132), (900, 98));
        let (fifth_row, word, dismiss) = ((300, 352), (355, 312), (932, 94));
        let home = self.folder.join("Songs");
        std::fs::remove_file(home.join(souffleur_demo::SONG_FILE_NAME)).unwrap();
        std::fs::rename(home.join("take.wav"), self.folder.join("take.wav")).unwrap();
        let long = "Swing Low, Sweet Chariot (the slow one, with the long introduction and the second chorus twice)";
        let titles =
            ["さくら さくら", "Shenandoah", long, "", "The Water Is Wide", "Scarborough Fair", "Wild Mountain Thyme"];
        for (index, title) in titles.into_iter().cycle().take(10).enumerate() {
            let song = if index % 2 == 0 { souffleur_demo::words_alone(&TAKE.song) } else { TAKE.song.clone() };
            let bytes = Edition::from(Song { title: title.into(), ..song }).to_file().unwrap();
            let (name, bytes) = match index {
                3 => ("4 Danny Boy.mid".into(), &b"MThd\0\0"[..]),
                _ => (format!("{}.souffleur", index + 1), &bytes[..]),
            };
            std::fs::write(home.join(name), bytes).unwrap();
        }
        let song = souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap();
        self.open_with(&Song { title: "Amazing Grace".into(), ..song }.into());
        self.resize(1000, 640);

        std::fs::rename(self.folder.join("take.wav"), home.join("0 Tuesday's rehearsal.wav")).unwrap();
        click(takes);
        click(add_recording);
        self.play(0.5);
        click(first_file);
        self.play(0.5);
        self.photograph("takes-learning");
        self.wait_until("the take is learnt", |desktop| desktop.saved().contains("Tuesday"));
        std::fs::remove_file(home.join("0 Tuesday's rehearsal.wav")).unwrap();
        self.host.reset();
        self.samples_played = TAKE.until(9.0).len();
        self.host.play(TAKE.until(9.0), &[1024]);
        self.tour(&[(&[word], "takes")]);
        self.wait_until("the melody is drawn", |desktop| desktop.frame.pixels_of(COOL) > 500);

        for button in [set_list, add_songs] {
            click(button);
            self.play(0.5);
        }
        click(add_folder);
        self.wait_until("the songs are listed", |desktop| desktop.host.save().to_string().contains("Scarborough"));
        self.wait_until("the broken song is marked", |desktop| desktop.frame.pixels_of(ALARM) > 20);
        self.tour(&[(&[dismiss], "set-list"), (&[fifth_row], "set-broken")]);
        self.tour(&[(&[live], "set-live"), (&[stage], "set-stage")]);
    }
}
