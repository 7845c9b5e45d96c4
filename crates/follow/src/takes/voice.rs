//! The phones of a take, frame by frame, in few enough bytes to store.

use souffleur_listen::{PHONE_STATE_COUNT, Voice, VoiceModel};
use souffleur_song::Packed;

const VERSION: u8 = 1;
const STATES_KEPT: usize = 5;
/// Of 255. Below this chance of a voice, no phones are kept.
const LEAST_PRESENCE: u8 = 16;

pub(super) struct Packer(Vec<u8>);

impl Packer {
    pub(super) fn new() -> Self {
        Self(vec![VERSION])
    }

    pub(super) fn push(&mut self, voice: &Voice) {
        let presence = (voice.presence() * 255.0).round() as u8;
        self.0.push(presence);
        if presence >= LEAST_PRESENCE {
            let chances = &voice.phone_states;
            let mut states: [usize; PHONE_STATE_COUNT - 1] = std::array::from_fn(|state| state + 1);
            states.select_nth_unstable_by(STATES_KEPT, |&a, &b| chances[b].total_cmp(&chances[a]));
            let share = |state: usize| (chances[state] / voice.presence() * 255.0) as u8;
            self.0.extend(states[..STATES_KEPT].iter().flat_map(|&state| [state as u8, share(state)]));
        }
    }

    pub(super) fn finish(self) -> Packed {
        Packed(self.0.into())
    }
}

/// One voice for each frame, as far as the bytes can be read. Only its `phone_states` are set.
pub(super) fn unpack(packed: &Packed) -> impl Iterator<Item = Voice> + '_ {
    let mut bytes = packed.0.strip_prefix(&[VERSION]).unwrap_or_default();
    let priors = VoiceModel::state_priors();
    std::iter::from_fn(move || {
        let presence = *bytes.split_off_first()?;
        let kept = if presence >= LEAST_PRESENCE { bytes.split_off(..2 * STATES_KEPT)?.as_chunks().0 } else { &[] };
        let presence = (f32::from(presence) / 255.0).clamp(0.002, 0.998);
        let rest = (1.0 - kept.iter().map(|&[_, share]| f32::from(share) / 255.0).sum::<f32>()).max(0.004);
        let mut phone_states = priors.map(|prior| presence * rest * prior / (1.0 - priors[0]));
        for &[state, share] in kept {
            *phone_states.get_mut(usize::from(state))? += presence * f32::from(share) / 255.0;
        }
        phone_states[0] = 1.0 - presence;
        Some(Voice { phone_states, ..Voice::default() })
    })
}
