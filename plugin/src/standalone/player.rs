//! Plays a clip on the audio thread, at any sample rate, under the control of another thread.
//!
//! The [`Player`] never allocates, frees or waits: the clips that it is done with go back to its [`Remote`].

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crossbeam_queue::ArrayQueue;

/// Too short to hear as a fade, and long enough that a pause or a seek does not click.
const FADE_S: f64 = 0.005;

pub(crate) struct Clip {
    pub rate_hz: u32,
    /// At least one, all of one length.
    pub channels: Vec<Vec<f32>>,
}

impl Clip {
    pub(crate) fn length_s(&self) -> f64 {
        self.channels[0].len() as f64 / f64::from(self.rate_hz)
    }

    /// By a Catmull-Rom spline. A channel that the clip lacks is its last.
    fn sample(&self, channel: usize, time_s: f64) -> f32 {
        let samples = &self.channels[channel.min(self.channels.len() - 1)];
        let place = time_s * f64::from(self.rate_hz);
        let (index, t) = (place as usize, place.fract() as f32);
        let [a, b, c, d] = [-1, 0, 1, 2].map(|step| *samples.get(index.wrapping_add_signed(step)).unwrap_or(&0.0));
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    }
}

struct Between {
    next: ArrayQueue<Option<Arc<Clip>>>,
    spent: ArrayQueue<Arc<Clip>>,
    seek_s: ArrayQueue<f64>,
    playing: AtomicBool,
    position_s_bits: AtomicU64,
}

pub(crate) fn pair() -> (Remote, Player) {
    let between = Arc::new(Between {
        next: ArrayQueue::new(1),
        spent: ArrayQueue::new(1),
        seek_s: ArrayQueue::new(1),
        playing: false.into(),
        position_s_bits: 0.into(),
    });
    (Remote(between.clone()), Player { between, clip: None, position_s: 0.0, gain: 0.0 })
}

/// The last order of each kind wins, so none pile up while no audio runs.
pub(crate) struct Remote(Arc<Between>);

impl Remote {
    /// The clip waits at its start.
    pub(crate) fn load(&self, clip: Option<Arc<Clip>>) {
        self.set_playing(false);
        self.0.next.force_push(clip);
        self.seek(0.0);
        self.tidy();
    }

    /// Frees what the player has handed back. Call it now and then: until then the player takes no new clip.
    pub(crate) fn tidy(&self) {
        drop(self.0.spent.pop());
    }

    pub(crate) fn set_playing(&self, playing: bool) {
        self.0.playing.store(playing, Relaxed);
    }

    pub(crate) fn is_playing(&self) -> bool {
        self.0.playing.load(Relaxed)
    }

    pub(crate) fn seek(&self, time_s: f64) {
        self.0.seek_s.force_push(time_s.max(0.0));
        self.0.position_s_bits.store(time_s.max(0.0).to_bits(), Relaxed);
    }

    pub(crate) fn position_s(&self) -> f64 {
        f64::from_bits(self.0.position_s_bits.load(Relaxed))
    }
}

pub(crate) struct Player {
    between: Arc<Between>,
    clip: Option<Arc<Clip>>,
    position_s: f64,
    gain: f64,
}

/// Where a rendered block began.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Played {
    pub from_s: f64,
    pub rolling: bool,
}

impl Player {
    /// Overwrites `outputs`, with silence if need be. Gives `None` without a clip.
    pub(crate) fn render(&mut self, outputs: &mut [&mut [f32]], rate_hz: u32) -> Option<Played> {
        outputs.iter_mut().for_each(|output| output.fill(0.0));
        if self.gain == 0.0 {
            self.take_orders();
        }
        let (between, clip) = (&*self.between, self.clip.as_deref()?);
        let played = Played { from_s: self.position_s, rolling: between.playing.load(Relaxed) };
        let is_audible = played.rolling && between.next.is_empty() && between.seek_s.is_empty();
        let step_s = 1.0 / f64::from(rate_hz);
        for index in 0..outputs.first().map_or(0, |output| output.len()) {
            self.gain = (self.gain + if is_audible { step_s } else { -step_s } / FADE_S).clamp(0.0, 1.0);
            if self.gain == 0.0 {
                break;
            }
            for (channel, output) in outputs.iter_mut().enumerate() {
                output[index] = self.gain as f32 * clip.sample(channel, self.position_s);
            }
            self.position_s += step_s;
        }
        if between.seek_s.is_empty() {
            between.position_s_bits.store(self.position_s.min(clip.length_s()).to_bits(), Relaxed);
            between.playing.fetch_and(self.position_s < clip.length_s(), Relaxed);
        }
        Some(played)
    }

    fn take_orders(&mut self) {
        // Only we fill `spent`, so the room is still there when we need it.
        if !self.between.spent.is_full()
            && let Some(next) = self.between.next.pop()
            && let Some(old) = std::mem::replace(&mut self.clip, next)
        {
            drop(self.between.spent.push(old));
        }
        self.position_s = self.between.seek_s.pop().unwrap_or(self.position_s);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two seconds in which each sample is its own time.
    fn ramp() -> Arc<Clip> {
        Arc::new(Clip { rate_hz: 8000, channels: vec![(0..16_000).map(|index| index as f32 / 8000.0).collect()] })
    }

    /// The last sample of a tenth of a second.
    fn play(player: &mut Player) -> f32 {
        let (mut left, mut right) = ([9.0; 4410], [9.0; 4410]);
        player.render(&mut [&mut left, &mut right], 44_100);
        assert_eq!(left, right);
        assert!(left.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.5), "it clicks");
        left[4409]
    }

    #[test]
    fn it_plays_pauses_and_seeks_at_another_rate() {
        let (remote, mut player) = pair();
        remote.load(Some(ramp()));
        assert_eq!(play(&mut player), 0.0);
        remote.set_playing(true);
        assert!((play(&mut player) - 0.1).abs() < 1e-3);
        remote.seek(1.5);
        assert_eq!((play(&mut player), remote.position_s()), (0.0, 1.5));
        assert!((play(&mut player) - 1.6).abs() < 1e-3);
        remote.set_playing(false);
        assert_eq!([play(&mut player), play(&mut player)], [0.0; 2]);
        assert!((remote.position_s() - 1.6).abs() < 2.0 * FADE_S);
        remote.set_playing(true);
        player.render(&mut [&mut [0.0; 44_100]], 44_100);
        assert_eq!((remote.is_playing(), remote.position_s()), (false, 2.0));
    }

    #[test]
    fn a_spent_clip_is_freed_by_the_remote() {
        let (remote, mut player) = pair();
        let clip = ramp();
        let watch = Arc::downgrade(&clip);
        remote.load(Some(clip));
        play(&mut player);
        remote.load(None);
        assert_eq!(player.render(&mut [&mut [0.0; 8]], 44_100), None);
        assert_eq!(watch.strong_count(), 1);
        remote.tidy();
        assert_eq!(watch.strong_count(), 0);
    }
}
