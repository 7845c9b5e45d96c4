//! How alike takes are in voice, and in style.

mod style;
mod timbre;

use self::style::Style;
pub(crate) use self::timbre::{Cepstrum, Timbre, cepstrum};
use crate::Sung;

/// Distances between takes, by their index: 0 for the same, and `None` where one has too little singing to tell.
#[derive(Clone, Debug, Default)]
pub struct Likeness {
    takes: Vec<Option<(Timbre, Style)>>,
}

impl Likeness {
    pub fn of(takes: &[&Sung]) -> Self {
        Self { takes: takes.iter().map(|sung| sung.timbre.clone().zip(Style::of(sung))).collect() }
    }

    /// By the sound of the voice, whatever it sings.
    pub fn voice(&self, a: usize, b: usize) -> Option<f32> {
        Some(self.takes.get(a)?.as_ref()?.0.distance(&self.takes.get(b)?.as_ref()?.0))
    }

    /// By how pitch and level move, in whatever key and octave.
    pub fn style(&self, a: usize, b: usize) -> Option<f32> {
        Some(self.takes.get(a)?.as_ref()?.1.distance(&self.takes.get(b)?.as_ref()?.1))
    }
}
