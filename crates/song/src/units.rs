use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

/// Rounding error in sums of note lengths.
pub(crate) const SLACK: Quarters = Quarters(1e-6);

/// A place or a length in quarter notes. Places count from the start of the unfolded score; a pickup starts at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Quarters(pub f64);

impl Add for Quarters {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Quarters {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}
