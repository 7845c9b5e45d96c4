//! A host with the editor on its screen, and the demo song to play through it.

use std::path::PathBuf;
use std::time::Instant;

use clack_extensions::gui::PluginGui;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::window::Frame;
use souffleur_song::Edition;

use super::*;

const LOCKED_GREEN: [u8; 3] = [74, 222, 150];

pub(super) struct Desktop {
    pub host: Host,
    pub frame: Frame,
    pub folder: PathBuf,
    pub samples_played: usize,
    gui: PluginGui,
}

impl Desktop {
    pub(super) fn new(folder: PathBuf, mode: RenderMode) -> Self {
        let mut host = Host::default();
        host.activate(TAKE.rate_hz, mode);
        let gui = host.instance.plugin_handle().get_extension().unwrap();
        Self { host, gui, frame: Frame::new(1, 1), folder, samples_played: 0 }
    }

    pub(super) fn open(&mut self) {
        self.frame.embed(&mut self.host);
        let plugin = self.host.instance.plugin_handle();
        let size = self.gui.get_size(&plugin).unwrap();
        self.gui.show(&plugin).unwrap();
        self.frame.resize(size);
        self.wait_until("the editor is drawn", |desktop| desktop.frame.pixels_of(LIMELIGHT) > 20);
    }

    pub(super) fn close(&mut self) {
        self.gui.destroy(&self.host.instance.plugin_handle());
        self.wait_until("the editor is gone", |desktop| desktop.frame.is_empty());
    }

    pub(super) fn resize(&mut self, width: u32, height: u32) {
        self.frame.resize(GuiSize { width, height });
        self.gui.set_size(&self.host.instance.plugin_handle(), self.frame.size).unwrap();
    }

    pub(super) fn wait_until(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
            self.host.idle();
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// Plays on for a while, at about the pace of a live host.
    pub(super) fn play(&mut self, seconds: f64) {
        for _ in 0..(seconds * 50.0) as usize {
            let block = &TAKE.samples[self.samples_played..][..TAKE.rate_hz as usize / 50];
            self.host.play(block, &[512]);
            self.samples_played += block.len();
            self.host.idle();
            std::thread::sleep(Duration::from_millis(15));
        }
    }

    pub(super) fn follow_until_locked(&mut self, from_s: f64) {
        self.samples_played = TAKE.until(from_s).len();
        self.host.play(TAKE.until(from_s), &[1024]);
        self.play(2.0);
        self.wait_until("it shows that it is locked", |desktop| {
            desktop.play(0.2);
            desktop.frame.pixels_of(LOCKED_GREEN) > 1500
        });
    }

    pub(super) fn open_with(&mut self, edition: &Edition) {
        self.host.load(&state_of(&json!({"version": 1, "song": edition.song, "setup": edition.setup})));
        self.open();
    }

    /// At the default size. Each step is a list of clicks and the name of the picture that is taken after them.
    pub(super) fn tour(&mut self, steps: &[(&[(u32, u32)], &str)]) {
        for (clicks, name) in steps {
            clicks.iter().copied().for_each(click);
            for (suffix, width, height) in [("-small", 640, 420), ("-large", 1600, 1000), ("", 1000, 640)] {
                self.resize(width, height);
                self.play(0.8);
                self.photograph(&format!("{name}{suffix}"));
            }
        }
    }

    pub(super) fn saved(&mut self) -> String {
        self.host.save()["fields"]["souffleur"].as_str().unwrap().to_owned()
    }

    pub(super) fn photograph(&self, name: &str) {
        let header = format!("P6 {} {} 255\n", self.frame.size.width, self.frame.size.height);
        std::fs::write(self.folder.join(format!("{name}.ppm")), [header.into_bytes(), self.frame.pixels()].concat())
            .unwrap();
    }
}
