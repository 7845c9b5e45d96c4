//! The moments between the settled one and the present, each as well as it has been heard so far.

use std::collections::VecDeque;

use souffleur_listen::{LATE_LOOK_AHEAD_FRAMES, VOICE_LOOK_AHEAD_FRAMES, Voice};

use super::harmony::ByChord;
use super::singer::{Singer, Summary};
use super::sounds::Ear;
use super::trellis::Likelihoods;
use crate::ears::{Chances, Hearing, joined};

const QUICK: usize = 0;
const LATE: usize = 1;

/// What one ear heard.
#[derive(Clone)]
struct Impression {
    chances: Chances,
    summary: Summary,
    adapted: Chances,
}

pub(super) struct Moment {
    impressions: [Option<Impression>; 2],
    /// Once it has heard this moment.
    ear: Ear,
    pub likelihoods: Likelihoods,
    pub silence: f32,
}

/// What each ear has learnt of this singer.
#[derive(Clone)]
pub(super) struct Adaptation([Singer; 2]);

impl Adaptation {
    pub(super) fn new() -> Self {
        Self([Singer::new(), Singer::new()])
    }

    #[inline(always)]
    fn impression(&self, ear: usize, chances: &Chances, summary: &Summary) -> Option<Impression> {
        Some(Impression { chances: *chances, summary: *summary, adapted: self.0[ear].adapted(chances, summary) })
    }

    #[inline(always)]
    pub(super) fn learn(&mut self, moment: &Moment, sound: usize, rate: f32) {
        for (singer, impression) in self.0.iter_mut().zip(&moment.impressions) {
            if let Some(Impression { chances, summary, .. }) = impression {
                singer.learn(chances, summary, sound, rate);
            }
        }
    }
}

pub(super) struct Moments {
    /// The oldest first. The last few have only a first impression.
    list: VecDeque<Moment>,
    /// Once it has heard the settled moments.
    ear: Ear,
    /// How many, from the oldest on, have likelihoods that fit their impressions.
    weighed: usize,
}

impl Moments {
    pub(super) fn new() -> Self {
        let mut moments = Self { list: VecDeque::new(), ear: Ear::new(), weighed: 0 };
        (0..VOICE_LOOK_AHEAD_FRAMES).for_each(|_| moments.begin());
        moments
    }

    fn begin(&mut self) {
        let ear = self.ear.clone();
        self.list.push_back(Moment { impressions: [None, None], ear, likelihoods: Likelihoods::EVEN, silence: 1.0 });
    }

    #[inline(always)]
    pub(super) fn hear(&mut self, hearing: Hearing, chords: ByChord, adaptation: &Adaptation) {
        self.begin();
        let now = self.list.len() - 1 - VOICE_LOOK_AHEAD_FRAMES;
        let Voice { phone_states, newest_phone_states, summary, .. } = hearing.quick;
        self.list[now].likelihoods.chords = chords;
        self.set(now, QUICK, adaptation.impression(QUICK, phone_states, summary));
        self.set(now + VOICE_LOOK_AHEAD_FRAMES, QUICK, adaptation.impression(QUICK, newest_phone_states, summary));
        for (age, late) in hearing.late_by_age() {
            let Some(index) = now.checked_sub(age) else { continue };
            self.set(index, LATE, adaptation.impression(LATE, &late.phone_states, &late.summary));
            let first_impression = adaptation.impression(LATE, &late.newest_phone_states, &late.summary);
            self.set(index + LATE_LOOK_AHEAD_FRAMES, LATE, first_impression);
        }
    }

    fn set(&mut self, index: usize, ear: usize, impression: Option<Impression>) {
        self.list[index].impressions[ear] = impression;
        self.weighed = self.weighed.min(index);
    }

    /// Brings the likelihoods up to date.
    #[inline(always)]
    pub(super) fn weigh(&mut self, voice_bias: f32, clarity: f32) {
        let mut ear = self.weighed.checked_sub(1).map_or(&self.ear, |last| &self.list[last].ear).clone();
        for moment in self.list.range_mut(self.weighed..) {
            let chances = match &moment.impressions {
                [Some(quick), Some(late)] => joined(&quick.adapted, &late.adapted),
                [Some(quick), None] => quick.adapted,
                [None, _] => Voice::default().phone_states,
            };
            let chords = moment.likelihoods.chords;
            moment.likelihoods = Likelihoods { chords, ..ear.likelihoods(&chances, voice_bias, clarity) };
            (moment.silence, moment.ear) = (chances[0], ear.clone());
        }
        self.weighed = self.list.len();
    }

    /// Takes out the oldest, if it is more than `lag_frames` old. It must have been weighed.
    pub(super) fn settle(&mut self, lag_frames: usize) -> Option<Moment> {
        let is_due = self.list.len() > lag_frames + VOICE_LOOK_AHEAD_FRAMES;
        let moment = self.list.pop_front_if(|_| is_due)?;
        (self.ear, self.weighed) = (moment.ear.clone(), self.weighed - 1);
        Some(moment)
    }

    pub(super) fn unsettled(&self) -> impl Iterator<Item = &Likelihoods> {
        self.list.iter().map(|moment| &moment.likelihoods)
    }
}
