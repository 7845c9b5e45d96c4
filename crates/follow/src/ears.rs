//! The quick ear and the late one, and how what they hear is joined.

use std::collections::VecDeque;

use souffleur_listen::{
    Frame, LATE_LAG_FRAMES, LATE_WORK_FRAMES, LateModel, LateVoice, PHONE_STATE_COUNT, Voice, VoiceModel, simd,
};

/// The late ear's weight in the geometric mean of the two.
const LATE_SHARE: f32 = 0.75;

pub(crate) type Chances = [f32; PHONE_STATE_COUNT];

/// What the ears gave in one frame.
#[derive(Clone, Copy)]
pub(crate) struct Hearing<'a> {
    pub quick: &'a Voice,
    /// `None` without a late ear, and mostly empty with one.
    pub late: Option<&'a [LateVoice]>,
}

impl<'a> Hearing<'a> {
    /// Each late voice, the oldest first, with how many frames before `quick`'s it belongs.
    pub(crate) fn late_by_age(self) -> impl Iterator<Item = (usize, &'a LateVoice)> {
        let voices = self.late.unwrap_or_default();
        (LATE_WORK_FRAMES..LATE_WORK_FRAMES + voices.len()).rev().zip(voices)
    }

    /// A frame this old has been heard by every ear.
    pub(crate) fn lag_frames(self) -> usize {
        if self.late.is_some() { LATE_LAG_FRAMES } else { 0 }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Ears {
    quick: VoiceModel,
    late: Option<Box<LateModel>>,
}

impl Ears {
    pub(crate) fn hear(&mut self, frame: &Frame, with_late: bool) -> Hearing<'_> {
        self.quick.hear(frame);
        if with_late {
            self.late.get_or_insert_default().hear(frame);
        } else {
            self.late = None;
        }
        self.latest()
    }

    pub(crate) fn latest(&self) -> Hearing<'_> {
        Hearing { quick: self.quick.latest(), late: self.late.as_ref().map(|late| late.latest()) }
    }
}

#[inline(always)]
pub(crate) fn joined(quick: &Chances, late: &Chances) -> Chances {
    let mut logs = [0.0; _];
    for (log, (quick, late)) in logs.iter_mut().zip(quick.iter().zip(late)) {
        *log = (1.0 - LATE_SHARE) * simd::ln(quick + 1e-12) + LATE_SHARE * simd::ln(late + 1e-12);
    }
    simd::softmax(&mut logs);
    logs
}

/// For those who can wait: one voice for each frame, with the phones of both ears and the late ear's summary.
#[derive(Default)]
pub(crate) struct Joiner {
    waiting: VecDeque<Voice>,
}

impl Joiner {
    pub(crate) fn push(&mut self, hearing: Hearing) -> Option<Voice> {
        self.waiting.push_back(hearing.quick.clone());
        for (age, late) in hearing.late_by_age() {
            if let Some(voice) = self.waiting.iter_mut().nth_back(age) {
                (voice.phone_states, voice.summary) = (joined(&voice.phone_states, &late.phone_states), late.summary);
            }
        }
        let is_ready = self.waiting.len() > hearing.lag_frames();
        self.waiting.pop_front_if(|_| is_ready)
    }

    /// The last few frames, some of which only the quick ear has heard.
    pub(crate) fn finish(self) -> impl Iterator<Item = Voice> {
        self.waiting.into_iter()
    }
}
