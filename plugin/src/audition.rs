//! Sound that the editor asks to hear: mixed on a thread of its own, a moment ahead, and played by the audio thread.
//!
//! Until the first [`play`] it has no thread and no buffer. The [`Speaker`] never allocates, frees or waits.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;
use rtrb::{Consumer, Producer, RingBuffer};

use crate::jobs;
use crate::shared::Shared;

const CHUNK_FRAMES: usize = 256;
/// Holds [`AHEAD_S`] at 384 kHz.
const MOST_CHUNKS: usize = 512;
/// Enough for a busy computer, and little enough that an edit is heard at once.
const AHEAD_S: f64 = 0.3;
const PIECE_S: f64 = 0.2;
const LOOK_EVERY: Duration = Duration::from_millis(10);
/// Too short to hear as a fade, and long enough that a stop does not click.
const FADE_S: f32 = 0.005;
const STOPPED: u64 = 0;

struct Chunk {
    run: u64,
    from_s: f64,
    length: usize,
    frames: [[f32; 2]; CHUNK_FRAMES],
}

/// A ring, because the reader of an `ArrayQueue` spins while its writer is interrupted in mid-chunk.
struct Chunks {
    /// One run may begin before another has noticed its end.
    mixed: Mutex<Producer<Chunk>>,
    /// Only the audio thread takes this, and it only tries.
    to_play: Mutex<Consumer<Chunk>>,
}

impl Chunks {
    fn new() -> Self {
        let (mixed, to_play) = RingBuffer::new(MOST_CHUNKS);
        Self { mixed: mixed.into(), to_play: to_play.into() }
    }

    fn waiting(&self) -> usize {
        MOST_CHUNKS - self.mixed.lock().slots()
    }
}

#[derive(Default)]
pub(crate) struct Audition {
    chunks: OnceLock<Chunks>,
    /// Each play is a run. The chunks of any other are thrown away.
    run: AtomicU64,
    runs: AtomicU64,
    /// 0 until the host has activated us.
    rate_hz: AtomicU32,
    position_s_bits: AtomicU64,
}

impl Audition {
    pub(crate) fn set_rate(&self, rate_hz: u32) {
        if self.rate_hz.swap(rate_hz, Relaxed) != rate_hz {
            self.stop();
        }
    }

    pub(crate) fn stop(&self) {
        self.run.store(STOPPED, Relaxed);
    }

    pub(crate) fn is_playing(&self) -> bool {
        self.run.load(Relaxed) != STOPPED
    }

    pub(crate) fn position_s(&self) -> f64 {
        f64::from_bits(self.position_s_bits.load(Relaxed))
    }
}

/// `mix` gives the frames for a start and a length in seconds, at a rate, and none after the end.
pub(crate) fn play(
    shared: &Arc<Shared>,
    from_s: f64,
    mix: impl Fn(f64, f64, u32) -> Result<Vec<[f32; 2]>, String> + Send + 'static,
) {
    let run = shared.audition.runs.fetch_add(1, Relaxed) + 1;
    shared.audition.run.store(run, Relaxed);
    shared.audition.position_s_bits.store(from_s.to_bits(), Relaxed);
    jobs::spawn(shared, "The audition", move |shared| {
        if let Some(Err(cause)) = shared.guard("The audition", || feed(shared, run, from_s, mix)) {
            shared.notify(format!("This cannot be played: {cause}"));
        }
        _ = shared.audition.run.compare_exchange(run, STOPPED, Relaxed, Relaxed);
    });
}

fn feed(
    shared: &Shared,
    run: u64,
    from_s: f64,
    mix: impl Fn(f64, f64, u32) -> Result<Vec<[f32; 2]>, String>,
) -> Result<(), String> {
    let audition = &shared.audition;
    // False if this run is no longer wanted.
    let wait_until = |is_due: &dyn Fn() -> bool| loop {
        let is_wanted = audition.run.load(Relaxed) == run && !shared.jobs.is_closed();
        if !is_wanted || is_due() {
            return is_wanted;
        }
        std::thread::sleep(LOOK_EVERY);
    };
    let rate_hz = audition.rate_hz.load(Relaxed);
    if rate_hz == 0 {
        wait_until(&|| false);
        return Ok(());
    }
    let (chunks, rate) = (audition.chunks.get_or_init(Chunks::new), f64::from(rate_hz));
    let most_chunks = ((AHEAD_S * rate) as usize / CHUNK_FRAMES).clamp(2, MOST_CHUNKS - 8);
    let mut next_frame = (from_s * rate).round();
    loop {
        let piece = mix(next_frame / rate, PIECE_S, rate_hz)?;
        if piece.is_empty() {
            wait_until(&|| chunks.waiting() == 0);
            return Ok(());
        }
        for frames in piece.chunks(CHUNK_FRAMES) {
            if !wait_until(&|| chunks.waiting() < most_chunks) {
                return Ok(());
            }
            let mut chunk = Chunk { run, from_s: next_frame / rate, length: frames.len(), frames: [[0.0; 2]; _] };
            chunk.frames[..frames.len()].copy_from_slice(frames);
            _ = chunks.mixed.lock().push(chunk);
            next_frame += frames.len() as f64;
        }
    }
}

/// The audio thread's end.
#[derive(Default)]
pub(crate) struct Speaker {
    chunk: Option<Chunk>,
    frames_played: usize,
    gain: f32,
}

impl Speaker {
    /// Adds to one channel or two.
    pub(crate) fn add_to(&mut self, outputs: &mut [&mut [f32]], audition: &Audition) {
        let Some(mut chunks) = audition.chunks.get().and_then(|chunks| chunks.to_play.try_lock()) else { return };
        let (run, step) = (audition.run.load(Relaxed), 1.0 / (FADE_S * audition.rate_hz.load(Relaxed) as f32));
        for index in 0..outputs.iter().map(|output| output.len()).min().unwrap_or(0) {
            let Some([left, right]) = self.next_frame(&mut chunks, run, step) else { break };
            match outputs {
                [first, second, ..] => (first[index], second[index]) = (first[index] + left, second[index] + right),
                [only] => only[index] += 0.5 * (left + right),
                [] => {}
            }
        }
        if let Some(chunk) = self.chunk.as_ref().filter(|chunk| chunk.run == audition.run.load(Relaxed)) {
            audition.position_s_bits.store(chunk.from_s.to_bits(), Relaxed);
        }
    }

    fn next_frame(&mut self, chunks: &mut Consumer<Chunk>, run: u64, step: f32) -> Option<[f32; 2]> {
        loop {
            // A run that began during this block has a higher number, and is not stale.
            let is_wanted = |chunk: &Chunk| run != STOPPED && chunk.run >= run;
            if let Some(chunk) = self.chunk.as_ref().filter(|chunk| self.frames_played < chunk.length) {
                self.gain = (self.gain + if is_wanted(chunk) { step } else { -step }).clamp(0.0, 1.0);
                if self.gain > 0.0 {
                    self.frames_played += 1;
                    return Some(chunk.frames[self.frames_played - 1].map(|sample| self.gain * sample));
                }
            }
            let last_run = self.chunk.as_ref().map(|chunk| chunk.run);
            (self.chunk, self.frames_played) = (chunks.pop().ok(), 0);
            if self.chunk.as_ref().map(|chunk| chunk.run) != last_run {
                self.gain = 0.0;
            }
            self.chunk.as_ref()?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two seconds in which the left is the time, and the right its negative.
    fn ramp(from_s: f64, length_s: f64, rate_hz: u32) -> Result<Vec<[f32; 2]>, String> {
        let frame = |time_s: f64| (time_s.min(2.0) * f64::from(rate_hz)).round() as u32;
        let times = (frame(from_s)..frame(from_s + length_s)).map(|index| index as f32 / rate_hz as f32);
        Ok(times.map(|time| [time, -time]).collect())
    }

    fn hear(speaker: &mut Speaker, shared: &Shared, frames: usize) -> Vec<f32> {
        let mut heard = Vec::new();
        while heard.len() < frames && shared.audition.is_playing() {
            let (mut left, mut right) = ([0.0; 100], [0.0; 100]);
            speaker.add_to(&mut [&mut left, &mut right], &shared.audition);
            assert_eq!(left, right.map(|sample| -sample));
            heard.extend(left.into_iter().filter(|&sample| sample != 0.0));
            std::thread::sleep(Duration::from_millis(1));
        }
        heard
    }

    #[test]
    fn it_plays_from_where_it_is_told_to_the_end_and_has_no_buffer_before() {
        let (shared, mut speaker) = (Shared::new().0, Speaker::default());
        shared.audition.set_rate(8000);
        assert!(hear(&mut speaker, &shared, 1).is_empty() && shared.audition.chunks.get().is_none());
        play(&shared, 0.5, ramp);
        let heard = hear(&mut speaker, &shared, 800);
        assert!(heard[0] < 0.05 && heard.iter().all(|&sample| sample < 0.62), "it fades in, at 0.5 s");
        play(&shared, 1.5, ramp);
        let heard = hear(&mut speaker, &shared, usize::MAX);
        assert!((3700..4100).contains(&heard.len()) && heard.iter().any(|&sample| sample > 1.9), "{}", heard.len());
    }

    #[test]
    fn unloading_ends_it_though_no_audio_runs_and_a_failure_is_told() {
        let shared = Shared::new().0;
        shared.audition.set_rate(8000);
        play(&shared, 0.0, |_, _, _| Err("the disk is gone".into()));
        hear(&mut Speaker::default(), &shared, 1);
        assert!(shared.notice.lock().as_ref().unwrap().contains("the disk is gone"));
        play(&shared, 0.0, ramp);
        shared.jobs.close();
        assert!(!shared.audition.is_playing());
    }
}
