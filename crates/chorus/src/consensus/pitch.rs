//! The modal pitch across takes, and each take's pitch searched again near the others'.

use souffleur_listen::{PitchClue, simd};

use super::{Placed, around, smoothed};
use crate::statistics::{median, quantile};
use crate::voice::likeliest_keys;

type Keys = Vec<Option<f32>>;

const BINS_PER_SEMITONE: f32 = 2.0;
const BINS: usize = 256;
/// Singers of one note are up to this many semitones, and this many frames, apart.
const SAME_NOTE: f32 = 1.25;
const TIMING_REACH: usize = 5;
/// A vote counts this much in the octaves next to its own.
const OTHER_OCTAVE: f32 = 0.3;
/// What a pitch gains, in nepers, if all the others sing it. A clear voice outweighs that, so a harmony part stays.
const SUPPORT_GAIN: f32 = 5.0;
/// The share of the others at which about half of that is gained.
const HALF_SUPPORT: f32 = 0.2;
/// How far the others can move the log odds that a take is singing.
const VOICING_GAIN: f32 = 2.0;
/// A singer keeps to one octave and tuning for some seconds to either side.
const OCTAVE_REACH: usize = 200;
/// Further off than this many semitones is another note.
const MOST_FLAT: f32 = 2.0;
/// A take has a say where it sings for this share of the time, within 2.5 s: some sing only one verse.
const ACTIVE_SHARE: f32 = 0.2;
const ACTIVE_REACH: usize = 125;

#[derive(Clone, Debug, Default)]
pub(super) struct Pitches {
    pub(super) shared: Keys,
    pub(super) spread: Vec<Option<(f32, f32)>>,
    pub(super) takes: Vec<Keys>,
}

impl Pitches {
    pub(super) fn of(placed: &[Placed], frames: usize) -> Self {
        let heard: Vec<Keys> = placed.iter().map(Placed::keys).collect();
        let mut shifts = shifts_to_one_octave(&heard);
        let rough = modal(placed, &moved(&heard, &shifts, 1.0), frames);
        heard.iter().zip(&mut shifts).for_each(|(keys, shifts)| follow_octaves(keys, &rough, shifts));
        let folded = moved(&heard, &shifts, 1.0);
        let flatness = flatness(&folded, frames);
        shifts.iter_mut().zip(&flatness).for_each(|(shifts, flatness)| simd::add_scaled(shifts, 1.0, flatness));
        let mut in_tune = moved(&heard, &shifts, 1.0);
        if placed.len() > 1 {
            let all = Votes::of(&in_tune, frames);
            let own = in_tune.chunks(1).map(|keys| Votes::of(keys, frames));
            let takes = placed.iter().zip(own).zip(&shifts);
            in_tune = takes.map(|((take, own), shifts)| corrected(take, shifts, &all, &own)).collect();
        }
        let (shared, takes) = (modal(placed, &in_tune, frames), moved(&in_tune, &flatness, -1.0));
        let spread = |(frame, key): (usize, &Option<f32>)| {
            let mut keys: Vec<f32> = key.iter().flat_map(|_| takes.iter().filter_map(|keys| keys[frame])).collect();
            quantile(&mut keys, 0.1).zip(quantile(&mut keys, 0.9))
        };
        Self { spread: shared.iter().enumerate().map(spread).collect(), shared, takes }
    }
}

fn moved(takes: &[Keys], shifts: &[Vec<f32>], sign: f32) -> Vec<Keys> {
    let moved = |(key, shift): (&Option<f32>, &f32)| key.map(|key| key + sign * shift);
    takes.iter().zip(shifts).map(|(keys, shifts)| keys.iter().zip(shifts).map(moved).collect()).collect()
}

/// For each take and frame, how far it has been below the others lately. A flat singer still votes for the right note.
fn flatness(takes: &[Keys], frames: usize) -> Vec<Vec<f32>> {
    let middles: Keys = (0..frames).map(|frame| median(takes.iter().filter_map(|keys| keys[frame]))).collect();
    let flatness = |keys: &Keys| {
        let gap =
            |(&key, &middle): (&Option<f32>, &Option<f32>)| Some(middle? - key?).filter(|gap| gap.abs() < MOST_FLAT);
        let (gaps, counts): (Vec<f32>, Vec<f32>) =
            keys.iter().zip(&middles).map(gap).map(|gap| gap.map_or((0.0, 0.0), |gap| (gap, 1.0))).unzip();
        let [gaps, counts] = [gaps, counts].map(|values| smoothed(&values, OCTAVE_REACH));
        gaps.iter().zip(counts).map(|(gap, count)| gap / (count + 0.02)).collect()
    };
    takes.iter().map(flatness).collect()
}

/// For each take and frame, the semitones that bring it to the octave of the take in the middle.
fn shifts_to_one_octave(takes: &[Keys]) -> Vec<Vec<f32>> {
    let middles: Keys = takes.iter().map(|keys| median(keys.iter().flatten().copied())).collect();
    let mut sorted: Vec<f32> = middles.iter().flatten().copied().collect();
    sorted.sort_by(f32::total_cmp);
    let shift = |middle: Option<f32>| middle.map_or(0.0, |middle| whole_octaves(sorted[sorted.len() / 2] - middle));
    takes.iter().zip(middles).map(|(keys, middle)| vec![shift(middle); keys.len()]).collect()
}

/// Changes `shifts` where a singer spends a passage in another octave.
fn follow_octaves(keys: &Keys, shared: &Keys, shifts: &mut [f32]) {
    let gaps: Keys = keys.iter().zip(shared).map(|(&key, &shared)| Some(shared? - key?)).collect();
    let usual = shifts.first().copied().unwrap_or(0.0);
    let share_at = |shift: f32| {
        let fits = gaps.iter().map(|gap| f32::from(gap.is_some_and(|gap| (gap - shift).abs() < SAME_NOTE)));
        smoothed(&fits.collect::<Vec<_>>(), OCTAVE_REACH)
    };
    let mut best = share_at(usual);
    for other in [usual - 12.0, usual + 12.0] {
        for ((shift, best), share) in shifts.iter_mut().zip(&mut best).zip(share_at(other)) {
            if share > *best + 0.02 {
                (*shift, *best) = (other, share);
            }
        }
    }
}

fn corrected(take: &Placed, shifts: &[f32], all: &Votes, own: &Votes) -> Keys {
    let clue = |(frame, shift): (usize, &f32)| {
        let Some(moment) = take.at(frame) else { return PitchClue { candidates: [(60.0, 0.0); _], voicing: -20.0 } };
        let (mut clue, others) = (moment.clue(), (all.active[frame] - own.active[frame]).max(0.0));
        // One other take is as likely to be wrong as this one.
        let trust = others / (others + 0.5);
        let mut best = (f32::MIN, 0.0);
        for (key, fit) in &mut clue.candidates {
            let shared_key = *key - take.semitones + shift;
            let share = ((all.near(frame, shared_key) - own.near(frame, shared_key)) / others.max(1.0)).clamp(0.0, 1.0);
            let support = share * (1.0 + HALF_SUPPORT) / (share + HALF_SUPPORT);
            *fit += trust * SUPPORT_GAIN * support;
            best = if *fit > best.0 { (*fit, support) } else { best };
        }
        let singing = ((all.singing[frame] - own.singing[frame]) / others.max(1.0)).min(1.0);
        clue.voicing += trust * VOICING_GAIN * (0.5 * (best.1 + singing) - 0.5);
        clue
    };
    let keys = likeliest_keys(&shifts.iter().enumerate().map(clue).collect::<Vec<_>>());
    keys.into_iter().zip(shifts).map(|(key, shift)| Some(key? - take.semitones + shift)).collect()
}

fn modal(placed: &[Placed], takes: &[Keys], frames: usize) -> Keys {
    let votes = Votes::of(takes, frames);
    let mode = |frame: usize| {
        let keys: Vec<f32> = takes.iter().filter_map(|keys| keys[frame]).collect();
        let present = placed.iter().filter(|take| take.frames[frame].is_some()).count();
        let active = votes.active[frame];
        // A few takes that sing by themselves are astray, or are what is left of the backing.
        if active == 0.0 || (keys.len() as f32) < 0.5 * active || (present >= 5 && 4 * keys.len() <= present) {
            return None;
        }
        let mode = keys.iter().copied().max_by(|&a, &b| votes.near(frame, a).total_cmp(&votes.near(frame, b)))?;
        let folded = keys.iter().map(|key| key + whole_octaves(mode - key));
        median(folded.filter(|key| (key - mode).abs() < SAME_NOTE))
    };
    (0..frames).map(mode).collect()
}

/// How many takes sing near each pitch, near each frame.
struct Votes {
    counts: Vec<[f32; BINS]>,
    /// How many takes have a say.
    active: Vec<f32>,
    /// How many sing any pitch.
    singing: Vec<f32>,
}

impl Votes {
    fn of(takes: &[Keys], frames: usize) -> Self {
        let mut votes = Self { counts: vec![[0.0; _]; frames], active: vec![0.0; frames], singing: vec![0.0; frames] };
        for keys in takes {
            let sung = smoothed(&keys.iter().map(|key| f32::from(key.is_some())).collect::<Vec<_>>(), ACTIVE_REACH);
            votes.active.iter_mut().zip(sung).for_each(|(active, sung)| *active += f32::from(sung > ACTIVE_SHARE));
            keys.iter().enumerate().for_each(|(frame, key)| key.iter().for_each(|&key| votes.add(frame, key)));
        }
        votes
    }

    fn add(&mut self, frame: usize, key: f32) {
        let first = (((key - SAME_NOTE) * BINS_PER_SEMITONE).ceil() as usize).min(BINS - 6);
        let nearness: [f32; 6] = std::array::from_fn(|step| {
            (1.0 - (((first + step) as f32 / BINS_PER_SEMITONE - key) / SAME_NOTE).powi(2)).max(0.0)
        });
        let width = (TIMING_REACH + 1) as f32;
        for near in around(frame, TIMING_REACH, self.counts.len()) {
            let weight = (width - near.abs_diff(frame) as f32) / (width * width);
            self.singing[near] += weight;
            self.counts[near][first..].iter_mut().zip(nearness).for_each(|(count, share)| *count += weight * share);
        }
    }

    fn near(&self, frame: usize, key: f32) -> f32 {
        let at = |key: f32| self.counts[frame][((key * BINS_PER_SEMITONE + 0.5) as usize).min(BINS - 1)];
        at(key) + OTHER_OCTAVE * (at(key - 12.0) + at(key + 12.0))
    }
}

fn whole_octaves(semitones: f32) -> f32 {
    12.0 * (semitones / 12.0).round()
}
