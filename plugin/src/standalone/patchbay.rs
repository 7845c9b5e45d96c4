//! The thread that opens the chosen devices, watches them, and opens them again when they come back.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, select};
use parking_lot::Mutex;

use super::console::{Console, Seat, Switches};
use super::devices::{Devices, Driver, Survey};
use super::jack_driver::Jack;
use super::system_audio::SystemAudio;
use super::system_midi::SystemMidi;

const TEND_EVERY: Duration = Duration::from_secs(1);
/// Several blocks of any device: time for the last note-offs to leave.
const HUSH: Duration = Duration::from_millis(200);

pub(crate) struct Patchbay {
    pub(super) switches: Arc<Switches>,
    devices: Mutex<Devices>,
    survey: Mutex<Arc<Survey>>,
    /// Listing sound cards is slow, so it is done only while somebody looks.
    is_watched: AtomicBool,
    bell: (Sender<()>, Receiver<()>),
}

enum Open {
    System(Box<SystemAudio>, SystemMidi),
    Jack(Jack),
}

impl Patchbay {
    pub(super) fn new(devices: Devices) -> Self {
        Self {
            switches: Arc::default(),
            devices: devices.into(),
            survey: Mutex::default(),
            is_watched: false.into(),
            bell: crossbeam_channel::bounded(1),
        }
    }

    pub(crate) fn devices(&self) -> Devices {
        self.devices.lock().clone()
    }

    /// Another route ends the monitoring: what was safe in headphones may howl in loudspeakers.
    pub(crate) fn choose(&self, mut new: Devices) {
        let mut devices = self.devices.lock();
        new.monitor &= new.audio_route() == devices.audio_route();
        *devices = new;
        self.ring();
    }

    pub(crate) fn survey(&self) -> Arc<Survey> {
        self.survey.lock().clone()
    }

    pub(crate) fn set_watched(&self, is_watched: bool) {
        if !self.is_watched.swap(is_watched, Relaxed) && is_watched {
            self.ring();
        }
    }

    fn ring(&self) {
        // If it is full, it has been rung already.
        let _ = self.bell.0.try_send(());
    }

    /// Returns when `until` is disconnected.
    pub(super) fn run(&self, console: Console, until: &Receiver<()>) {
        let seat = Seat::new(console);
        let (mut open, mut before) = (None, self.devices());
        loop {
            let devices = self.devices();
            self.switches.click.store(devices.click, Relaxed);
            self.switches.monitor.store(devices.monitor, Relaxed);
            if (devices.driver, &devices.midi_out) != (before.driver, &before.midi_out) {
                self.hush();
            }
            if devices.driver != before.driver {
                open = None;
            }
            let survey = self.tend(open.get_or_insert_with(|| Open::new(devices.driver, &seat)), &devices);
            self.switches.hush.store(false, Relaxed);
            self.publish(survey);
            before = devices;
            select! {
                recv(until) -> _ => return self.hush(),
                recv(self.bell.1) -> _ => {}
                default(TEND_EVERY) => {}
            }
        }
    }

    fn tend(&self, open: &mut Open, devices: &Devices) -> Survey {
        let (mut survey, is_watched) = (Survey::default(), self.is_watched.load(Relaxed));
        match open {
            Open::System(audio, midi) => {
                // ALSA would print a screenful for each try of a missing card. We give the cause in one line.
                #[cfg(target_os = "linux")]
                let _unprinted = alsa::Output::local_error_handler();
                audio.tend(devices, is_watched, &mut survey);
                midi.tend(devices, is_watched, &mut survey);
            }
            Open::Jack(jack) => jack.tend(devices, &mut survey),
        }
        survey
    }

    fn publish(&self, survey: Survey) {
        let old = self.survey();
        let news: Vec<_> = survey.problems.iter().filter(|problem| !old.problems.contains(problem)).collect();
        news.iter().for_each(|problem| super::warn(problem));
        if !news.is_empty() {
            // The system may put loudspeakers in the place of headphones that have gone.
            self.devices.lock().monitor = false;
            self.switches.monitor.store(false, Relaxed);
        }
        *self.survey.lock() = Arc::new(survey);
    }

    fn hush(&self) {
        self.switches.hush.store(true, Relaxed);
        std::thread::sleep(HUSH);
    }
}

impl Open {
    fn new(driver: Driver, seat: &Seat) -> Self {
        match driver {
            Driver::System => {
                let midi = SystemMidi::default();
                Self::System(Box::new(SystemAudio::new(seat.clone(), midi.queues.clone())), midi)
            }
            Driver::Jack => Self::Jack(Jack::new(seat.clone())),
        }
    }
}
