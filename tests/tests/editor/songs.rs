//! Lyrics, their pronunciation and chords, and the Song panel.

use copypasta::{ClipboardContext, ClipboardProvider};
use souffleur_song::{Chord, Edition, Source};

use super::*;

impl Desktop {
    /// From an empty editor, through the system's clipboard.
    pub(super) fn paste_lyrics_and_follow(&mut self) {
        let (paste, lyrics, text_tab, pronunciation_tab, show_next) =
            ((404, 355), (730, 34), (48, 80), (148, 80), (478, 166));
        let mut clipboard = ClipboardContext::new().unwrap();
        clipboard.set_contents(format!("{}\nАминь", souffleur_demo::LYRICS)).unwrap();
        click(paste);
        self.wait_until("the word in Cyrillic is reported", |desktop| desktop.frame.pixels_of(ALARM) > 20);
        self.photograph("pasted");
        for (name, clicks) in [("pronunciation", &[lyrics, pronunciation_tab, show_next][..]), ("text", &[text_tab])] {
            clicks.iter().copied().for_each(click);
            self.play(0.5);
            self.photograph(name);
        }
        click(lyrics);
        self.host.reset();
        self.follow_until_locked(14.0);
        self.photograph("words");
    }

    pub(super) fn arrange_a_score_with_separate_lyrics(&mut self) {
        let (song_panel, drop_first) = ((650, 34), (456, 128));
        let text = format!("{}\nThrough many dangers, toils and snares,\nI have already come", souffleur_demo::LYRICS);
        let score = Source::new(souffleur_demo::SONG_FILE_NAME, souffleur_demo::SONG_FILE);
        let lyrics = Some(Source::new("hymnal.txt", text.as_bytes()));
        self.open_with(&Edition::open_with(score, |setup| setup.lyrics_source = lyrics).unwrap());
        self.play(0.5);
        self.photograph("guesses");
        click(song_panel);
        let marks = self.host.dirty_marks();
        click(drop_first);
        self.wait_until("a section is dropped", |desktop| desktop.host.dirty_marks() > marks);
        for (name, width, height) in [("song", 1000, 640), ("song-small", 640, 420)] {
            self.resize(width, height);
            self.play(1.0);
            self.photograph(name);
        }
    }

    pub(super) fn show_chords_and_other_scripts(&mut self) {
        let mut song =
            souffleur_song::read_lyrics("Amazing grace how sweet the sound\nさくら 我们 한국 привет").unwrap();
        song.title = "♩ = 90, F♯ and B♭".into();
        for (word, name, offset) in [(0, "F♯m", 1), (1, "B♭maj7", 0), (3, "C/E", 0), (5, "F", 0), (6, "Dm", 3)] {
            song.lyrics.words[word].chords.push(Chord { name: name.into(), offset });
        }
        self.open_with(&song.into());
        self.wait_until("the chords are drawn", |desktop| {
            desktop.play(1.0);
            desktop.photograph("chords");
            desktop.frame.pixels_of(COOL) > 500
        });
    }
}
