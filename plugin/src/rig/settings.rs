//! How the user has wired this instance. It is saved in the host's project. Channels count from 1.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Rig {
    pub midi: MidiOut,
    pub pedals: Vec<Pedal>,
    pub osc: OscOut,
    pub page: Page,
    pub look: Look,
    pub songs: Switching,
}

/// How the song of a set list changes, beside pedals and buttons.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Switching {
    pub by_ear: bool,
    pub program_in: bool,
    /// `None` is any.
    pub in_channel: Option<u8>,
    /// On the channel of [`MidiOut`].
    pub program_out: bool,
}

impl Default for Switching {
    fn default() -> Self {
        Self { by_ear: true, program_in: true, in_channel: None, program_out: true }
    }
}

impl Switching {
    pub(crate) fn obeys(&self, channel: u8) -> bool {
        self.program_in && self.in_channel.is_none_or(|ours| ours == channel)
    }
}

/// Each number is a controller or a key, and `None` sends nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct MidiOut {
    pub channel: u8,
    pub tempo_cc: Option<u8>,
    pub beat_phase_cc: Option<u8>,
    pub position_cc: Option<u8>,
    pub confidence_cc: Option<u8>,
    /// A controller under 32 gets its low seven bits on the one 32 above.
    pub fourteen_bits: bool,
    pub beat_key: Option<u8>,
    pub bar_key: Option<u8>,
    pub line_key: Option<u8>,
    pub section_key: Option<u8>,
    /// With start, stop, continue and song position.
    pub clock: bool,
}

impl Default for MidiOut {
    fn default() -> Self {
        Self {
            channel: 1,
            // General Purpose 1 to 4: some hosts drop the numbers that MIDI leaves undefined.
            tempo_cc: Some(16),
            beat_phase_cc: Some(17),
            position_cc: Some(18),
            confidence_cc: Some(19),
            fourteen_bits: false,
            // General MIDI's wood blocks.
            beat_key: Some(77),
            bar_key: Some(76),
            // ProPresenter's own number for "trigger slide".
            line_key: Some(19),
            section_key: Some(24),
            clock: true,
        }
    }
}

/// What a performer can do without hands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Action {
    NextLine,
    PreviousLine,
    NextSection,
    PreviousSection,
    Hold,
    Restart,
    NextSong,
    PreviousSong,
    /// Without a song, the first press starts listening.
    LearnTake,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pedal {
    pub action: Action,
    pub trigger: Trigger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Trigger {
    Note { channel: u8, key: u8 },
    Control { channel: u8, controller: u8 },
    Program { channel: u8, program: u8 },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct OscOut {
    pub enabled: bool,
    /// `host:port`, as the user typed it.
    pub address: String,
    pub preset: OscPreset,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum OscPreset {
    #[default]
    Souffleur,
    ReaperTempo,
}

/// The stage page.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Page {
    pub enabled: bool,
    pub open_to_network: bool,
    /// `None` is the usual one.
    pub port: Option<u16>,
    /// Empty until the page is first turned on.
    pub token: String,
}

/// The stage view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Look {
    pub shown: bool,
    pub type_scale: f32,
    pub high_contrast: bool,
    pub mirrored: bool,
}

impl Default for Look {
    fn default() -> Self {
        Self { shown: false, type_scale: 1.0, high_contrast: false, mirrored: false }
    }
}
