//! What sounds from one onset of a take to the next, and its stored form.

use souffleur_listen::{PHONE_NAMES, SEMITONE_COUNT};
use souffleur_song::Packed;

use crate::beat::BAND_COUNT;

const VERSION: u8 = 1;
pub(crate) const PHONES_KEPT: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sound {
    pub start_ms: u32,
    /// Until it has died away, or the next begins.
    pub sounding_ms: u16,
    /// The attack in each band; all 0 unless a drum is hit.
    pub drums: [u8; BAND_COUNT],
    /// The singer's key, or else that of the strongest note; 0 for none.
    pub lead_key: u8,
    pub is_sung: bool,
    pub starts_syllable: bool,
    /// One note holds nearly all its power.
    pub is_alone: bool,
    /// Each with its share of 255.
    pub phones: [(u8, u8); PHONES_KEPT],
    pub peaks: Vec<Peak>,
}

/// A semitone that stands out. Only ratios within a sound count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Peak {
    pub bin: u8,
    pub level: u8,
    /// At the onset.
    pub rise: u8,
}

impl Sound {
    pub(crate) fn start_s(&self) -> f64 {
        f64::from(self.start_ms) / 1000.0
    }
}

pub(crate) fn pack(sounds: &[Sound]) -> Packed {
    let mut bytes = vec![VERSION];
    for sound in sounds {
        bytes.extend(sound.start_ms.to_le_bytes());
        bytes.extend(sound.sounding_ms.to_le_bytes());
        bytes.extend(sound.drums);
        bytes.extend([
            sound.lead_key,
            u8::from(sound.is_sung) | u8::from(sound.starts_syllable) << 1 | u8::from(sound.is_alone) << 2,
        ]);
        bytes.extend(sound.phones.iter().flat_map(|&(phone, share)| [phone, share]));
        bytes.push(sound.peaks.len() as u8);
        bytes.extend(sound.peaks.iter().flat_map(|peak| [peak.bin, peak.level, peak.rise]));
    }
    Packed(bytes.into())
}

/// `None` if the bytes are damaged, or of a later version.
pub(crate) fn unpack(packed: &Packed) -> Option<Vec<Sound>> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
        bytes.split_off(..N)?.try_into().ok()
    }
    let bytes = &mut packed.0.strip_prefix(&[VERSION])?;
    let mut sounds = Vec::<Sound>::new();
    while !bytes.is_empty() {
        let (start_ms, sounding_ms) = (u32::from_le_bytes(take(bytes)?), u16::from_le_bytes(take(bytes)?));
        let (drums, [lead_key, flags]) = (take(bytes)?, take(bytes)?);
        let phones: [(u8, u8); PHONES_KEPT] = [take(bytes)?, take(bytes)?, take(bytes)?].map(Into::into);
        let [count] = take(bytes)?;
        let peaks = (0..count).map(|_| take(bytes).map(|[bin, level, rise]| Peak { bin, level, rise }));
        let peaks: Vec<Peak> = peaks.collect::<Option<_>>()?;
        let is_sound = lead_key < 128
            && phones.iter().all(|&(phone, _)| usize::from(phone) < PHONE_NAMES.len())
            && peaks.iter().all(|peak| usize::from(peak.bin) < SEMITONE_COUNT)
            && sounds.last().is_none_or(|last| last.start_ms < start_ms);
        let [is_sung, starts_syllable, is_alone] = [1, 2, 4].map(|bit| flags & bit != 0);
        let sound = Sound { start_ms, sounding_ms, drums, lead_key, is_sung, starts_syllable, is_alone, phones, peaks };
        sounds.push(is_sound.then_some(sound)?);
    }
    (!sounds.is_empty()).then_some(sounds)
}
