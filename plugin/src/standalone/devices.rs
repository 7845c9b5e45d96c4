//! Which devices the user has chosen, and which there are.

use serde::{Deserialize, Serialize};

/// In place of a device's id: whichever the system prefers.
pub(crate) const DEFAULT: &str = "default";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Driver {
    /// ALSA, Core Audio or WASAPI.
    #[default]
    System,
    Jack,
}

/// Each device is an [`Offer::id`], and `None` is none. Channels count from 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Devices {
    pub driver: Driver,
    pub input: Option<String>,
    /// `None` mixes the first two.
    pub channel: Option<u16>,
    pub vocal_channel: Option<u16>,
    pub output: Option<String>,
    pub midi_in: Option<String>,
    pub midi_out: Option<String>,
    pub click: bool,
    /// The input goes to the output. Never saved: next time the microphone may stand beside a loudspeaker.
    #[serde(skip)]
    pub monitor: bool,
}

impl Default for Devices {
    fn default() -> Self {
        Self {
            driver: Driver::System,
            input: Some(DEFAULT.into()),
            channel: None,
            vocal_channel: None,
            output: Some(DEFAULT.into()),
            midi_in: None,
            midi_out: None,
            click: false,
            monitor: false,
        }
    }
}

impl Devices {
    /// One driver's names mean nothing to another.
    pub(crate) fn with_driver(self, driver: Driver) -> Self {
        if driver == self.driver { self } else { Self { driver, click: self.click, ..Self::default() } }
    }

    /// All that decides where sound comes from and goes to.
    pub(super) fn audio_route(&self) -> Self {
        Self { midi_in: None, midi_out: None, click: false, monitor: false, ..self.clone() }
    }

    /// Where the chosen channels lie among `count`, from 0.
    pub(super) fn taps(&self, count: usize) -> Result<Taps, String> {
        let index = |channel: u16| {
            let index = usize::from(channel).checked_sub(1).filter(|&index| index < count);
            index.ok_or_else(|| format!("it has no channel {channel}, only {count}"))
        };
        let band = self.channel.map_or(Ok([0, count.clamp(1, 2) - 1]), |channel| index(channel).map(|at| [at; 2]))?;
        Ok(Taps { band, vocal: self.vocal_channel.map(index).transpose()? })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Taps {
    /// Mixed. They may be the same.
    pub band: [usize; 2],
    pub vocal: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub id: String,
    pub name: String,
}

impl Offer {
    pub(super) fn named(name: String) -> Self {
        Self { id: name.clone(), name }
    }
}

/// What a driver has found.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Survey {
    pub inputs: Vec<Offer>,
    pub outputs: Vec<Offer>,
    pub midi_ins: Vec<Offer>,
    pub midi_outs: Vec<Offer>,
    /// Of the chosen input.
    pub channels: u16,
    /// `None` while no audio runs.
    pub rate_hz: Option<u32>,
    /// Whole sentences.
    pub problems: Vec<String>,
}

pub(super) const NOT_CONNECTED: &str = "it is not connected";

pub(super) fn problem(role: &str, id: &str, cause: &str) -> String {
    format!("The {role} “{id}” cannot be used: {}.", cause.trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_are_found_or_refused() {
        let taps = |channel, vocal_channel, count| Devices { channel, vocal_channel, ..Devices::default() }.taps(count);
        assert_eq!(taps(None, None, 1), Ok(Taps { band: [0, 0], vocal: None }));
        assert_eq!(taps(None, Some(3), 8), Ok(Taps { band: [0, 1], vocal: Some(2) }));
        assert_eq!(taps(Some(3), None, 2), Err("it has no channel 3, only 2".into()));
        assert!(taps(Some(0), None, 2).is_err());
    }
}
