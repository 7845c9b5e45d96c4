//! The standalone application in a real window, on a dummy JACK server of the test's own:
//! `xvfb-run cargo test --workspace --features souffleur-plugin/standalone --test standalone`.
//!
//! Needs Mesa, xdotool, jackd2 and libasound2-plugins.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use jack::{AudioIn, AudioOut, Client, ClientOptions, Control, MidiIn, MidiOut, Port, ProcessScope, RawMidi};
use serde_json::Value;
use souffleur_demo::Performance;

const RATE_HZ: u32 = 44_100;
const BEAT_KEY: u8 = 77;
const LINE_KEY: u8 = 19;
const STOP: u8 = 0xFC;
const POSITION_CC: u8 = 18;
/// JACK has room for eight names on a machine, and takes back a dead server's only for a server of the same name.
const SERVER: &str = "souffleur-test";

const SOUND_CARD: &str = r#"pcm.stage {
    type jack
    playback_ports { 0 "stage:speaker" 1 "stage:speaker" }
    capture_ports { 0 "stage:band" 1 "stage:band" }
    hint { show on description "Stage" }
}"#;

/// Ends with the test, however that ends.
struct Process(Child);

impl Process {
    /// As the system would ask. Gives true if it ended well.
    fn end(&mut self) -> bool {
        if let Ok(None) = self.0.try_wait() {
            Command::new("kill").arg(self.0.id().to_string()).status().unwrap();
        }
        let start = Instant::now();
        while matches!(self.0.try_wait(), Ok(None)) && start.elapsed() < Duration::from_secs(30) {
            std::thread::sleep(Duration::from_millis(50));
        }
        drop(self.0.kill());
        self.0.wait().unwrap().success()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

fn wait_until(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

fn start_server() -> (Process, Client) {
    // Synchronous, so that a loaded machine slows the performance and drops none of it.
    let options = ["--no-realtime", "--sync", "--timeout", "5000", "--name", SERVER];
    let mut jackd = Command::new("jackd");
    jackd.args(options).args(["-d", "dummy", "-p", "1024", "-r", &RATE_HZ.to_string()]);
    let server = Process(jackd.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("this test needs jackd"));
    let mut client = None;
    wait_until("JACK runs", || {
        client = Client::new("stage", ClientOptions::NO_START_SERVER).ok();
        client.is_some()
    });
    (server, client.unwrap().0)
}

#[derive(Default)]
struct Desk {
    playing: AtomicBool,
    played: AtomicUsize,
    pedal_down: AtomicBool,
    /// The bits of the highest sample at the loudspeaker.
    peak_bits: AtomicU32,
}

impl Desk {
    fn time_s(&self) -> f64 {
        self.played.load(Relaxed) as f64 / f64::from(RATE_HZ)
    }

    fn take_peak(&self) -> f32 {
        f32::from_bits(self.peak_bits.swap(0, Relaxed))
    }

    fn play_until(&self, time_s: f64) {
        self.playing.store(true, Relaxed);
        wait_until("the band has played", || self.time_s() >= time_s);
    }
}

/// A band, a loudspeaker, a pedal and a MIDI device, as one JACK client.
struct Stage {
    samples: Vec<f32>,
    desk: Arc<Desk>,
    band: Port<AudioOut>,
    speaker: Port<AudioIn>,
    pedal: Port<MidiOut>,
    lights: Port<MidiIn>,
    heard: mpsc::Sender<(f64, Vec<u8>)>,
}

impl jack::ProcessHandler for Stage {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        for message in self.lights.iter(scope) {
            // The loop through this client takes one period.
            let late_s = (f64::from(message.time) - f64::from(scope.n_frames())) / f64::from(RATE_HZ);
            drop(self.heard.send((self.desk.time_s() + late_s, message.bytes.to_vec())));
        }
        let mut pedal = self.pedal.writer(scope);
        if self.desk.pedal_down.swap(false, Relaxed) {
            pedal.write(&RawMidi { time: 0, bytes: &[0x90, 60, 100] }).unwrap();
        }
        let peak = self.speaker.as_slice(scope).iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        self.desk.peak_bits.fetch_max(f32::to_bits(peak), Relaxed);
        let band = self.band.as_mut_slice(scope);
        band.fill(0.0);
        if self.desk.playing.load(Relaxed) {
            let from = self.desk.played.fetch_add(band.len(), Relaxed);
            band.iter_mut().zip(self.samples.iter().skip(from)).for_each(|(out, sample)| *out = *sample);
        }
        Control::Continue
    }
}

struct Computer {
    folder: PathBuf,
}

impl Computer {
    fn start(&self, arguments: &[&str]) -> Process {
        let mut command = Command::new(env!("CARGO_BIN_EXE_souffleur-standalone"));
        command.args(arguments).current_dir(&self.folder).env("HOME", &self.folder).env_remove("XDG_CONFIG_HOME");
        let application = Process(command.stderr(File::create(self.folder.join("log")).unwrap()).spawn().unwrap());
        wait_until("the window opens", || xdotool("search --onlyvisible --name ^Souffleur$"));
        application
    }

    fn has_said(&self, text: &str) -> bool {
        fs::read_to_string(self.folder.join("log")).unwrap().contains(text)
    }

    fn state_path(&self) -> PathBuf {
        self.folder.join(".config/souffleur/standalone.json")
    }

    fn state(&self) -> Value {
        fs::read(self.state_path()).map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap())
    }
}

fn xdotool(line: &str) -> bool {
    Command::new("xdotool").args(line.split(' ')).output().expect("this test needs xdotool").status.success()
}

/// At a place in the window at its first size.
fn click(x: u32, y: u32) {
    assert!(xdotool(&format!("search --name ^Souffleur$ mousemove --window %1 {x} {y} sleep 0.6 click 1 sleep 0.6")));
}

fn notes(heard: &[(f64, Vec<u8>)], key: u8) -> Vec<(f64, u8)> {
    let is_note = |bytes: &[u8]| matches!(*bytes, [0x90, on, 1..=127] if on == key);
    heard.iter().filter(|(_, bytes)| is_note(bytes)).map(|(time_s, bytes)| (*time_s, bytes[2])).collect()
}

fn assert_followed(heard: &[(f64, Vec<u8>)], performance: &Performance, length_quarters: f64) {
    let quarter_at = |time_s| performance.quarter_at(time_s).unwrap_or_default().0;
    let beats = notes(heard, BEAT_KEY);
    let mut errors: Vec<_> = beats.iter().map(|beat| quarter_at(beat.0)).map(|at| (at - at.round()).abs()).collect();
    errors.sort_by(f64::total_cmp);
    assert!(errors.len() > 8 && errors[errors.len() / 2] < 0.15, "beats are off by these quarters: {errors:?}");
    let (time_s, position) = heard.iter().rfind(|(_, bytes)| bytes.starts_with(&[0xB0, POSITION_CC])).unwrap();
    assert!((f64::from(position[2]) / 127.0 * length_quarters - quarter_at(*time_s)).abs() < 3.0, "{position:?}");
    assert_eq!(notes(heard, LINE_KEY).iter().map(|line| line.1).take(2).collect::<Vec<_>>(), [1, 2]);
    assert!(heard.iter().filter(|(_, bytes)| bytes == &[0xF8]).count() > 8 * 24, "there is no clock");
    println!("{} beat notes, off by {:.3} quarters at the median", errors.len(), errors[errors.len() / 2]);
}

#[test]
fn it_follows_a_band_and_a_recording_remembers_and_outlives_its_devices() {
    // SAFETY: this is the only test here, and it has started no thread yet.
    unsafe { std::env::set_var("JACK_DEFAULT_SERVER", SERVER) };
    jack::set_logger(jack::LoggerType::None);
    let computer = Computer { folder: PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("standalone") };
    drop(fs::remove_dir_all(&computer.folder));
    fs::create_dir_all(&computer.folder).unwrap();
    let song = souffleur_demo::song();
    let plan = souffleur_demo::Plan { rate_hz: RATE_HZ, ..souffleur_demo::plan() };
    let performance = souffleur_demo::perform(&song, &plan);
    fs::write(computer.folder.join("song.musicxml"), souffleur_demo::SONG_FILE).unwrap();
    let recording = souffleur_demo::Plan { rate_hz: 16_000, ..souffleur_demo::Plan::straight(&song) };
    fs::write(computer.folder.join("take.wav"), souffleur_demo::perform(&song, &recording).to_wav()).unwrap();

    let mut application =
        computer.start(&["song.musicxml", "--driver", "jack", "--input", "stage", "--output", "stage"]);
    wait_until("it misses the server", || computer.has_said("No JACK server is running"));
    let (mut server, client) = start_server();
    wait_until("it misses the input", || computer.has_said("The input “stage” cannot be used"));
    let (desk, (sender, heard)) = (Arc::<Desk>::default(), mpsc::channel());
    let stage = Stage {
        samples: performance.samples.clone(),
        desk: desk.clone(),
        band: client.register_port("band", AudioOut::default()).unwrap(),
        speaker: client.register_port("speaker", AudioIn::default()).unwrap(),
        pedal: client.register_port("pedal", MidiOut::default()).unwrap(),
        lights: client.register_port("lights", MidiIn::default()).unwrap(),
        heard: sender,
    };
    let stage = client.activate_async((), stage).unwrap();
    let is_wired = |port: &str| stage.as_client().port_by_name(port).unwrap().connected_count().unwrap() > 0;
    wait_until("it finds the band", || is_wired("stage:band") && is_wired("stage:speaker"));

    click(938, 666); // Devices
    click(420, 420); // MIDI in: the pedal
    click(750, 420); // MIDI out: the lights
    wait_until("MIDI is connected", || is_wired("stage:pedal") && is_wired("stage:lights"));
    desk.play_until(20.0);
    assert_followed(&heard.try_iter().collect::<Vec<_>>(), &performance, song.length.0);
    assert_eq!(desk.take_peak(), 0.0, "the input reached the loudspeaker");
    click(60, 606); // Click
    wait_until("the click is heard", || desk.take_peak() > 0.05);
    click(60, 606);
    wait_until("the click is off", || computer.state()["devices"]["click"] == false);
    click(180, 606); // Monitor
    desk.take_peak();
    wait_until("the band is heard", || desk.take_peak() > 0.05);
    assert!(application.end());
    assert_eq!(heard.try_iter().filter(|(_, bytes)| bytes[0] > 0xF8).last().unwrap().1, [STOP]);
    desk.playing.store(false, Relaxed);

    // The song and the devices are remembered. A pedal is added, as MIDI learn would.
    let mut state = computer.state();
    let mut ours: Value = serde_json::from_str(state["fields"]["souffleur"].as_str().unwrap()).unwrap();
    ours["rig"]["pedals"] = serde_json::json!([{"action": "hold", "trigger": {"note": {"channel": 1, "key": 60}}}]);
    state["fields"]["souffleur"] = ours.to_string().into();
    fs::write(computer.state_path(), state.to_string()).unwrap();
    heard.try_iter().count();
    desk.take_peak();
    let mut application = computer.start(&["--play", "take.wav"]);
    let next_line = || notes(&heard.try_iter().collect::<Vec<_>>(), LINE_KEY).last().map(|line| line.1);
    wait_until("the recording is heard", || desk.take_peak() > 0.05);
    wait_until("its first line is followed", || next_line().is_some());
    let is_silent = || {
        desk.take_peak();
        std::thread::sleep(Duration::from_millis(500));
        desk.take_peak() == 0.0
    };
    click(54, 666); // Pause
    wait_until("it pauses", is_silent);
    heard.try_iter().count();
    click(WORD.0, WORD.1);
    wait_until("it plays from the word", || desk.take_peak() > 0.05);
    let mut since_click = Vec::new();
    wait_until("that word's line is followed", || {
        since_click.extend(heard.try_iter());
        notes(&since_click, LINE_KEY).iter().any(|line| line.1 > 1)
    });
    let keys = since_click.iter().filter(|(_, bytes)| bytes[0] == 0x90).map(|(_, bytes)| bytes[1]);
    assert!(keys.take_while(|&key| key != LINE_KEY).count() < 4, "it played on from the pause");
    // A click sends its line before the follower has locked there.
    wait_until("the clock runs again", || heard.try_iter().any(|(_, bytes)| bytes == [0xF8]));
    desk.pedal_down.store(true, Relaxed);
    wait_until("the pedal stops the clock", || heard.try_iter().any(|(_, bytes)| bytes == [STOP]));
    assert!(!is_silent(), "it was the recording that stopped");

    assert!(application.end());

    // The system's driver, with a sound card that ALSA makes of the same stage. Only a follower that hears clicks.
    fs::write(computer.folder.join(".asoundrc"), SOUND_CARD).unwrap();
    let flags = "song.musicxml --state card.json --input Stage --channel 2 --output Stage --click on";
    let mut on_card = computer.start(&flags.split(' ').collect::<Vec<_>>());
    wait_until("it opens the card", || is_wired("stage:band") && is_wired("stage:speaker"));
    desk.played.store(0, Relaxed);
    desk.take_peak();
    desk.play_until(1.0);
    assert_eq!(desk.take_peak(), 0.0);
    wait_until("the click is heard", || desk.take_peak() > 0.05);
    assert!(on_card.end());

    let mut application = computer.start(&[]);
    wait_until("it finds the lights", || is_wired("stage:lights"));
    drop(stage);
    wait_until("it misses the lights", || computer.has_said("The MIDI output “stage:lights” cannot be used"));
    server.end();
    wait_until("it misses the server", || computer.has_said("The JACK server has stopped"));
    assert!(application.end());

    let mut application = computer.start(&["--driver", "system", "--input", "gone", "--output", "none"]);
    wait_until("it misses the sound card", || {
        computer.has_said("The input “gone” cannot be used: it is not connected")
    });
    assert!(application.end());
}

/// In the line after the one that is sung.
const WORD: (u32, u32) = (500, 290);
