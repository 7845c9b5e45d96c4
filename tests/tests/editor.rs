//! The editor in a real X11 window: `xvfb-run cargo test --workspace --test editor`. Needs Mesa and xdotool.
//!
//! It leaves screenshots in `target/tmp/editor`.
#![cfg(target_os = "linux")]

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::render::RenderMode;
use copypasta::{ClipboardContext, ClipboardProvider};
use souffleur_chorus::Project;
use souffleur_host_tests::files;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::TAKE;
use souffleur_song::{Chord, Edition, Song, Source};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

const LIMELIGHT: [u8; 3] = [255, 197, 66];
const ALARM: [u8; 3] = [255, 112, 102];
const COOL: [u8; 3] = [112, 165, 255];
const LOCKED_GREEN: [u8; 3] = [74, 222, 150];

struct Desktop {
    host: Host,
    gui: PluginGui,
    x11: RustConnection,
    frame: u32,
    size: GuiSize,
    folder: PathBuf,
    samples_played: usize,
}

impl Desktop {
    fn new(folder: PathBuf, mode: RenderMode) -> Self {
        let (x11, screen) = x11rb::connect(None).expect("this test needs a display");
        let (frame, root) = (x11.generate_id().unwrap(), x11.setup().roots[screen].root);
        x11.create_window(0, frame, root, 0, 0, 1, 1, 0, WindowClass::INPUT_OUTPUT, 0, &CreateWindowAux::new())
            .unwrap();
        x11.map_window(frame).unwrap().check().unwrap();
        let mut host = Host::default();
        host.activate(TAKE.rate_hz, mode);
        let gui = host.instance.plugin_handle().get_extension().unwrap();
        Self { host, gui, x11, frame, size: GuiSize { width: 1, height: 1 }, folder, samples_played: 0 }
    }

    fn open(&mut self) {
        let plugin = self.host.instance.plugin_handle();
        self.gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        let size = self.gui.get_size(&plugin).unwrap();
        // SAFETY: the frame outlives the editor.
        unsafe { self.gui.set_parent(&plugin, Window::from_x11_handle(self.frame.into())) }.unwrap();
        self.gui.show(&plugin).unwrap();
        self.fit_frame(size);
        self.wait_until("the editor is drawn", |desktop| desktop.pixels_of(LIMELIGHT) > 20);
    }

    fn close(&mut self) {
        self.gui.destroy(&self.host.instance.plugin_handle());
        self.wait_until("the editor is gone", |desktop| {
            desktop.x11.query_tree(desktop.frame).unwrap().reply().unwrap().children.is_empty()
        });
    }

    fn resize(&mut self, width: u32, height: u32) {
        self.fit_frame(GuiSize { width, height });
        self.gui.set_size(&self.host.instance.plugin_handle(), self.size).unwrap();
    }

    fn fit_frame(&mut self, size: GuiSize) {
        self.size = size;
        let change = ConfigureWindowAux::new().width(size.width).height(size.height);
        self.x11.configure_window(self.frame, &change).unwrap().check().unwrap();
    }

    fn pixels(&self) -> Vec<u8> {
        let (width, height) = (self.size.width as u16, self.size.height as u16);
        let image = self.x11.get_image(ImageFormat::Z_PIXMAP, self.frame, 0, 0, width, height, !0).unwrap();
        image.reply().unwrap().data.chunks(4).flat_map(|bgr| [bgr[2], bgr[1], bgr[0]]).collect()
    }

    fn pixels_of(&self, colour: [u8; 3]) -> usize {
        self.pixels().chunks(3).filter(|pixel| pixel.iter().zip(colour).all(|(a, b)| a.abs_diff(b) < 4)).count()
    }

    fn wait_until(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
            self.host.idle();
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// Plays on for a while, at about the pace of a live host.
    fn play(&mut self, seconds: f64) {
        for _ in 0..(seconds * 50.0) as usize {
            let block = &TAKE.samples[self.samples_played..][..TAKE.rate_hz as usize / 50];
            self.host.play(block, &[512]);
            self.samples_played += block.len();
            self.host.idle();
            std::thread::sleep(Duration::from_millis(15));
        }
    }

    fn follow_until_locked(&mut self, from_s: f64) {
        self.samples_played = TAKE.until(from_s).len();
        self.host.play(TAKE.until(from_s), &[1024]);
        self.play(2.0);
        self.wait_until("it shows that it is locked", |desktop| {
            desktop.play(0.2);
            desktop.pixels_of(LOCKED_GREEN) > 1500
        });
    }

    /// From an empty editor, through the system's clipboard.
    fn paste_lyrics_and_follow(&mut self) {
        let (paste, lyrics, text_tab, pronunciation_tab, show_next) =
            ((404, 355), (730, 34), (48, 80), (148, 80), (478, 132));
        let mut clipboard = ClipboardContext::new().unwrap();
        clipboard.set_contents(format!("{}\nАминь", souffleur_demo::LYRICS)).unwrap();
        self.click(paste.0, paste.1);
        self.wait_until("the word in Cyrillic is reported", |desktop| desktop.pixels_of(ALARM) > 20);
        self.photograph("pasted");
        for (name, clicks) in [("pronunciation", &[lyrics, pronunciation_tab, show_next][..]), ("text", &[text_tab])] {
            clicks.iter().for_each(|&(x, y)| self.click(x, y));
            self.play(0.5);
            self.photograph(name);
        }
        self.click(lyrics.0, lyrics.1);
        self.host.reset();
        self.follow_until_locked(14.0);
        self.photograph("words");
    }

    fn open_with(&mut self, edition: &Edition) {
        let ours = serde_json::json!({"version": 1, "song": edition.song, "setup": edition.setup});
        let state = serde_json::json!({"version": "0.1.0", "params": {}, "fields": {"souffleur": ours.to_string()}});
        self.host.load(state.to_string().as_bytes());
        self.open();
    }

    fn arrange_a_score_with_separate_lyrics(&mut self) {
        let (song_panel, drop_first) = ((650, 34), (456, 128));
        let text = format!("{}\nThrough many dangers, toils and snares,\nI have already come", souffleur_demo::LYRICS);
        let score = Source::new(souffleur_demo::SONG_FILE_NAME, souffleur_demo::SONG_FILE);
        let lyrics = Some(Source::new("hymnal.txt", text.as_bytes()));
        self.open_with(&Edition::open_with(score, |setup| setup.lyrics_source = lyrics).unwrap());
        self.play(0.5);
        self.photograph("guesses");
        self.click(song_panel.0, song_panel.1);
        let marks = self.host.dirty_marks();
        self.click(drop_first.0, drop_first.1);
        self.wait_until("a section is dropped", |desktop| desktop.host.dirty_marks() > marks);
        for (name, width, height) in [("song", 1000, 640), ("song-small", 640, 420)] {
            self.resize(width, height);
            self.play(1.0);
            self.photograph(name);
        }
    }

    fn show_chords_and_other_scripts(&mut self) {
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
            desktop.pixels_of(COOL) > 500
        });
    }

    /// At the default size. Each step is a list of clicks and the name of the picture that is taken after them.
    fn tour(&mut self, steps: &[(&[(u32, u32)], &str)]) {
        for (clicks, name) in steps {
            clicks.iter().for_each(|&(x, y)| self.click(x, y));
            for (suffix, width, height) in [("-small", 640, 420), ("-large", 1600, 1000), ("", 1000, 640)] {
                self.resize(width, height);
                self.play(0.8);
                self.photograph(&format!("{name}{suffix}"));
            }
        }
    }

    fn wire_a_rig_and_go_on_stage(&mut self) {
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
            desktop.pixels_of(COOL) > 20
        });
        self.tour(&[(&[close], "cued"), (&[stage], "stage")]);
        self.wait_until("the stage shows that the audio has stopped", |desktop| desktop.pixels_of(ALARM) > 10_000);
        self.photograph("stage-no-audio");
        self.host.reset();
        self.samples_played = 0;
        for (seconds, name) in [(4.0, "stage-intro"), (2.0, "stage-count-in")] {
            self.play(seconds);
            self.photograph(name);
        }
        let saved = self.saved();
        let saved: serde_json::Value = serde_json::from_str(&saved).unwrap();
        let pedal =
            serde_json::json!({"action": "next_line", "trigger": {"control": {"channel": 3, "controller": 64}}});
        assert_eq!(saved["rig"]["pedals"], serde_json::json!([pedal]));
        assert_eq!(saved["setup"]["cues"].as_array().unwrap().len(), 2);
        assert_eq!(saved["setup"]["accompaniment"].as_array().unwrap().len(), 1);
    }

    fn show_long_lines_on_stage(&mut self) {
        let (stage, contrast, mirror) = ((505, 34), (820, 40), (895, 40));
        let lyrics = "さくら さくら 野山も里も 見わたす限り かすみか雲か 朝日ににおう さくら さくら 花ざかり\n\
            Through many dangers, toils and snares I have already come, and grace has brought me safe thus far, and grace will lead me home";
        self.open_with(&souffleur_song::read_lyrics(lyrics).unwrap().into());
        self.resize(1000, 640);
        self.tour(&[(&[], "long"), (&[stage], "stage-long"), (&[contrast, mirror], "stage-mirrored")]);
        self.wait_until("the stage is black", |desktop| desktop.pixels_of([0, 0, 0]) > 300_000);
    }

    fn saved(&mut self) -> String {
        self.host.save()["fields"]["souffleur"].as_str().unwrap().to_owned()
    }

    fn build_a_set_and_learn_a_take(&mut self) {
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
        self.click(takes.0, takes.1);
        self.click(add_recording.0, add_recording.1);
        self.play(0.5);
        self.click(first_file.0, first_file.1);
        self.play(0.5);
        self.photograph("takes-learning");
        self.wait_until("the take is learnt", |desktop| desktop.saved().contains("Tuesday"));
        std::fs::remove_file(home.join("0 Tuesday's rehearsal.wav")).unwrap();
        self.host.reset();
        self.samples_played = TAKE.until(9.0).len();
        self.host.play(TAKE.until(9.0), &[1024]);
        self.tour(&[(&[word], "takes")]);
        self.wait_until("the melody is drawn", |desktop| desktop.pixels_of(COOL) > 500);

        for (x, y) in [set_list, add_songs] {
            self.click(x, y);
            self.play(0.5);
        }
        self.click(add_folder.0, add_folder.1);
        self.wait_until("the songs are listed", |desktop| desktop.host.save().to_string().contains("Scarborough"));
        self.wait_until("the broken song is marked", |desktop| desktop.pixels_of(ALARM) > 20);
        self.tour(&[(&[dismiss], "set-list"), (&[fifth_row], "set-broken")]);
        self.tour(&[(&[live], "set-live"), (&[stage], "set-stage")]);
    }

    /// The host checks each block for pass-through and for use of the heap.
    fn arrange_a_chorus_and_hear_it(&mut self) {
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

        let ours = serde_json::json!({"version": 1, "song": TAKE.song, "chorus": file});
        let state = serde_json::json!({"version": "0.1.0", "params": {}, "fields": {"souffleur": ours.to_string()}});
        self.host.load(state.to_string().as_bytes());
        self.open();
        self.click(chorus.0, chorus.1);
        self.wait_until("Play lights up", |desktop| desktop.pixels_of(LIMELIGHT) > 1500);
        self.drag(first_singer, left_of_stage);
        self.wait_until("the singer is placed", |_| !Project::open(&file).unwrap().phrases()[0].singers.is_empty());
        self.click(word.0, word.1);
        self.photograph("chorus");
        let (hum, mut energy) = ([0.001; 4096], [0.0; 2]);
        self.wait_until("the singer is heard on the click output", |desktop| {
            let aux = desktop.host.process_ports([&hum, &hum], Some(&hum));
            (0..2).for_each(|side| energy[side] += aux[side].iter().map(|sample| sample * sample).sum::<f32>());
            energy[0] > 20.0
        });
        assert!(energy[0] > 10.0 * energy[1], "{energy:?}");
    }

    fn drag(&mut self, (x, y): (u32, u32), (to_x, to_y): (u32, u32)) {
        xdotool(&format!("mousemove {x} {y} sleep 0.5 mousedown 1 sleep 0.5 mousemove_relative 0 12 sleep 0.5"));
        xdotool(&format!("mousemove {to_x} {to_y} sleep 0.5 mouseup 1 sleep 1"));
    }

    fn click(&mut self, x: u32, y: u32) {
        // A click is lost if the pointer leaves within the same frame, and on a loaded machine frames are long.
        xdotool(&format!("mousemove {x} {y} sleep 0.5 click 1 sleep 1 mousemove 2 2"));
    }

    fn photograph(&self, name: &str) {
        let header = format!("P6 {} {} 255\n", self.size.width, self.size.height);
        std::fs::write(self.folder.join(format!("{name}.ppm")), [header.into_bytes(), self.pixels()].concat()).unwrap();
    }
}

fn xdotool(script: &str) {
    assert!(Command::new("xdotool").args(script.split(' ')).status().expect("this test needs xdotool").success());
}

#[test]
fn the_editor_opens_a_song_follows_closes_and_opens_again() {
    let folder = files::scratch("editor");
    let home = folder.join("Songs");
    std::fs::create_dir(&home).unwrap();
    TAKE.write_files(&home);
    // SAFETY: this is the only test of its process, and has started no thread yet.
    unsafe { std::env::set_var("HOME", &home) };

    let mut desktop = Desktop::new(folder, RenderMode::Offline);
    desktop.open();
    desktop.photograph("empty");
    let (open_song, first_file, settings) = ((930, 34), (400, 132), (822, 34));
    let welcome = desktop.pixels_of(LIMELIGHT);
    desktop.click(open_song.0, open_song.1);
    desktop.wait_until("the browser is up", |desktop| desktop.pixels_of(LIMELIGHT) < welcome / 2);
    desktop.wait_until("the project is marked as changed", |desktop| {
        if desktop.host.save()["fields"]["souffleur"].as_str().unwrap().contains("\"song\":null") {
            desktop.photograph("browser");
            desktop.click(first_file.0, first_file.1);
        }
        desktop.host.dirty_marks() > 0
    });

    desktop.follow_until_locked(12.0);
    desktop.photograph("following");
    desktop.click(settings.0, settings.1);
    for (name, width, height) in [("settings", 1000, 640), ("large", 1600, 1000), ("small", 640, 420)] {
        desktop.resize(width, height);
        desktop.play(2.0);
        desktop.photograph(name);
        if name == "settings" {
            desktop.click(settings.0, settings.1);
        }
    }
    desktop.close();
    desktop.open();
    assert_eq!(desktop.size, GuiSize { width: 640, height: 420 });
    desktop.close();

    desktop.host.load(include_bytes!("../data/state-1.json"));
    desktop.open();
    assert_eq!(desktop.size, GuiSize { width: 800, height: 500 });
    desktop.close();

    let no_song = serde_json::json!({"souffleur": r#"{"version":1,"song":null,"window_size":null}"#});
    let empty = serde_json::json!({"version": "0.1.0", "params": {}, "fields": no_song});
    desktop.host.load(empty.to_string().as_bytes());
    desktop.host.reset();
    desktop.open();
    desktop.paste_lyrics_and_follow();
    desktop.close();
    desktop.show_chords_and_other_scripts();
    desktop.close();
    desktop.arrange_a_score_with_separate_lyrics();
    desktop.close();

    // A fresh instance, without the parameters of the saved sample.
    let folder = desktop.folder.clone();
    drop(desktop);
    let mut desktop = Desktop::new(folder.clone(), RenderMode::Offline);
    desktop.wire_a_rig_and_go_on_stage();
    desktop.close();
    desktop.show_long_lines_on_stage();
    desktop.close();
    desktop.build_a_set_and_learn_a_take();
    desktop.close();

    drop(desktop);
    let mut desktop = Desktop::new(folder, RenderMode::Realtime);
    desktop.arrange_a_chorus_and_hear_it();
    desktop.close();

    drop(desktop);
    std::thread::sleep(Duration::from_millis(200));
    for task in std::fs::read_dir("/proc/self/task").unwrap() {
        let name = std::fs::read_to_string(task.unwrap().path().join("comm")).unwrap_or_default();
        assert!(!name.starts_with("souffleur") && !name.starts_with("bg-worker"), "{name} outlives the plugin");
    }
}
