use souffleur_song::Quarters;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GateState {
    /// The song has not begun.
    #[default]
    Waiting,
    Locked,
    Unsure,
}

impl GateState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Locked => "locked",
            Self::Unsure => "unsure",
        }
    }
}

/// A place in a song.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// `None` for a song without a score.
    pub quarter: Option<Quarters>,
    /// Index of the word being sung or last sung; `None` before the first.
    pub word: Option<usize>,
    /// With lyrics alone, in Japanese written without spaces: index into the word's `Pronunciation::phrases`.
    pub phrase: Option<usize>,
}

pub(crate) type NextLines = [Option<usize>; 3];

/// What the engine believes at the end of one frame. The analysis delay is already made up for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    pub time_s: f64,
    /// The best guess, also while unsure.
    pub guess: Position,
    /// What to show and send: the guess while locked, else the last locked or chosen place.
    pub held: Position,
    /// Quarters a minute. It goes on while unsure.
    pub tempo_bpm: f32,
    /// How fast `held` is moving, to carry it forward between frames: 0 while unsure, stopped or at a fermata.
    pub quarters_per_s: f32,
    /// The probability that the guess is within a second of the performers. By the words: that it is on their line.
    pub confidence: f32,
    /// The probability that they are at the guess's word, or one beside it.
    pub word_confidence: f32,
    pub state: GateState,
    pub key_semitones: i8,
    pub tuning_cents: f32,
    /// The pitch being sung, `None` while nobody sings.
    pub pitch_hz: Option<f32>,
    /// The lines that may follow that of `held`, the likeliest first. With none, it is the next on the page.
    pub next_lines: [Option<usize>; 3],
    /// How soon the likeliest is expected to begin. `None` while unsure, or when there is no telling.
    pub next_line_in_s: Option<f32>,
    /// For a song without a score, the pulse of the audio: from 0 on a beat to 1 at the next, moving at `tempo_bpm`.
    /// `None` with a score, and while no steady pulse is heard.
    pub beat_phase: Option<f32>,
}

/// One hypothesis of the score follower, for display.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Particle {
    pub quarter: Quarters,
    pub tempo_bpm: f32,
    /// The weights of all particles sum to 1.
    pub weight: f32,
}

/// A place that the user sends the follower to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Target {
    Quarter(Quarters),
    Word(usize),
}
