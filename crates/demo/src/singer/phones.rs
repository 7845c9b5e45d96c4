//! How each phone sounds, as a run of postures of a high voice.

/// A band of noise: centre in Hz, width in Hz, and level against a vowel's.
pub(super) type Hiss = [f32; 3];

#[derive(Clone, Copy)]
pub(super) struct Posture {
    pub(super) formants_hz: [f32; 3],
    /// The level of the harmonics: 1 in an open vowel.
    pub(super) voicing: f32,
    /// Above this the harmonics fall away faster, as they do behind closed lips.
    pub(super) muffled_hz: f32,
    /// Multiplies the formants' bandwidths. The nose damps them.
    pub(super) damping: f32,
    pub(super) hisses: [Hiss; 2],
    /// How long the formants take to move into and out of it.
    pub(super) glide_s: f32,
    /// At an easy pace. A vowel takes what its note leaves.
    pub(super) length_s: f32,
}

const NO_HISS: Hiss = [3_000.0, 1_000.0, 0.0];
const OPEN: Posture = Posture {
    formants_hz: [550.0, 1_650.0, 2_750.0],
    voicing: 1.0,
    muffled_hz: 6_000.0,
    damping: 1.0,
    hisses: [[3_000.0, 4_000.0, 0.006], NO_HISS],
    glide_s: 0.04,
    length_s: 0.1,
};
pub(super) const SILENCE: Posture = Posture { voicing: 0.0, hisses: [NO_HISS; 2], glide_s: 0.0, ..OPEN };

/// Where the formants point at each place of closure.
const LIPS: [f32; 3] = [280.0, 1_000.0, 2_400.0];
const TEETH: [f32; 3] = [320.0, 1_650.0, 2_850.0];
const RIDGE: [f32; 3] = [280.0, 1_950.0, 2_950.0];
const PALATE: [f32; 3] = [280.0, 2_200.0, 2_900.0];
const VELUM: [f32; 3] = [280.0, 2_200.0, 2_550.0];

const F: [Hiss; 2] = [[1_800.0, 2_500.0, 0.03], [6_000.0, 5_000.0, 0.045]];
const TH: [Hiss; 2] = [[2_000.0, 2_000.0, 0.012], [7_000.0, 4_000.0, 0.04]];
const S: [Hiss; 2] = [[5_500.0, 1_800.0, 0.15], [7_200.0, 2_000.0, 0.2]];
const SH: [Hiss; 2] = [[3_200.0, 1_400.0, 0.26], [4_500.0, 2_000.0, 0.2]];
const P: [Hiss; 2] = [[500.0, 900.0, 0.08], [2_500.0, 5_000.0, 0.025]];
const T: [Hiss; 2] = [[3_800.0, 2_500.0, 0.14], [5_800.0, 3_000.0, 0.14]];
const K: [Hiss; 2] = [[1_900.0, 600.0, 0.18], [4_500.0, 1_500.0, 0.05]];
const BREATH: [Hiss; 2] = [[1_300.0, 1_200.0, 0.07], [2_900.0, 1_800.0, 0.04]];

/// `name` is one of the voice model's phones.
pub(super) fn postures(name: &str) -> Vec<Posture> {
    let vowel = |formants_hz| vec![Posture { formants_hz, ..OPEN }];
    let glide =
        |formants_hz, voicing, muffled_hz| vec![Posture { formants_hz, voicing, muffled_hz, glide_s: 0.07, ..OPEN }];
    let nasal = |formants_hz| {
        let closed = Posture { voicing: 0.55, muffled_hz: 1_100.0, damping: 2.0, glide_s: 0.02, ..SILENCE };
        vec![Posture { formants_hz, ..closed }]
    };
    let noise = |formants_hz, voicing, hisses: [Hiss; 2], gain: f32, length_s| {
        let hisses = hisses.map(|[centre_hz, width_hz, level]| [centre_hz, width_hz, level * gain]);
        Posture { formants_hz, voicing, muffled_hz: 500.0, hisses, length_s, ..OPEN }
    };
    let voiced_stop = |place, burst| vec![noise(place, 0.22, burst, 0.0, 0.06), noise(place, 0.3, burst, 0.45, 0.012)];
    let stop = |place, burst, burst_s| {
        let breath = noise(place, 0.0, BREATH, 0.4, 0.025);
        vec![noise(place, 0.0, burst, 0.0, 0.06), noise(place, 0.0, burst, 1.0, burst_s), breath]
    };
    match name {
        "a" => vowel([880.0, 1_350.0, 2_800.0]),
        "ae" => vowel([880.0, 1_850.0, 2_750.0]),
        "ah" => vowel([680.0, 1_480.0, 2_850.0]),
        "ao" => vowel([650.0, 980.0, 2_850.0]),
        "eh" => vowel([690.0, 1_950.0, 2_850.0]),
        "er" => vowel([500.0, 1_500.0, 1_850.0]),
        "e" => vowel([500.0, 2_350.0, 2_950.0]),
        "ih" => vowel([470.0, 2_080.0, 2_900.0]),
        "i" => vowel([320.0, 2_700.0, 3_250.0]),
        "o" => vowel([540.0, 1_020.0, 2_800.0]),
        "uh" => vowel([440.0, 1_250.0, 2_600.0]),
        "u" => vowel([290.0, 1_150.0, 2_450.0]),
        "ue" => vowel([320.0, 1_900.0, 2_450.0]),
        "oe" => vowel([470.0, 1_650.0, 2_550.0]),
        "yy" => glide([420.0, 2_450.0, 3_000.0], 0.85, 6_000.0),
        "ww" => glide([440.0, 950.0, 2_750.0], 0.8, 3_000.0),
        "y" => glide([290.0, 2_600.0, 3_300.0], 0.55, 3_000.0),
        "w" => glide([330.0, 700.0, 2_650.0], 0.5, 1_200.0),
        "r" => glide([400.0, 1_150.0, 1_650.0], 0.6, 2_000.0),
        "l" => vec![Posture { formants_hz: [400.0, 1_050.0, 3_100.0], voicing: 0.55, glide_s: 0.03, ..OPEN }],
        "dx" => vec![noise(RIDGE, 0.2, T, 0.1, 0.035)],
        "m" => nasal([270.0, 1_300.0, 2_400.0]),
        "n" => nasal([290.0, 1_750.0, 2_850.0]),
        "ng" => nasal([300.0, 2_450.0, 2_650.0]),
        "b" => voiced_stop(LIPS, P),
        "d" => voiced_stop(RIDGE, T),
        "g" => voiced_stop(VELUM, K),
        "p" => stop(LIPS, P, 0.015),
        "t" => stop(RIDGE, T, 0.04),
        "k" => stop(VELUM, K, 0.03),
        "v" => vec![noise(LIPS, 0.28, F, 0.5, 0.08)],
        "dh" => vec![noise(TEETH, 0.18, TH, 0.6, 0.06)],
        "z" => vec![noise(RIDGE, 0.28, S, 0.5, 0.1)],
        "zh" => vec![noise(PALATE, 0.35, SH, 0.6, 0.1)],
        "f" => vec![noise(LIPS, 0.0, F, 1.0, 0.12)],
        "th" => vec![noise(TEETH, 0.0, TH, 1.0, 0.11)],
        "s" => vec![noise(RIDGE, 0.0, S, 1.0, 0.13)],
        "sh" => vec![noise(PALATE, 0.0, SH, 1.0, 0.13)],
        "x" => vec![noise(VELUM, 0.0, K, 0.7, 0.11)],
        "hh" => vec![Posture { glide_s: 0.0, ..noise(OPEN.formants_hz, 0.0, BREATH, 1.2, 0.1) }],
        "ch" => vec![noise(PALATE, 0.0, SH, 0.0, 0.05), noise(PALATE, 0.0, SH, 1.0, 0.08)],
        "jh" => vec![noise(PALATE, 0.1, SH, 0.0, 0.05), noise(PALATE, 0.12, SH, 0.7, 0.055)],
        _ => vec![SILENCE],
    }
}
