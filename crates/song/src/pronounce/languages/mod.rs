//! One module for each language, and the table of them all.

pub(super) mod english;
mod french;
mod german;
mod italian;
pub(super) mod japanese;
pub(super) mod korean;
pub(super) mod mandarin;
mod portuguese;
mod spanish;

use super::profile::Profile;

/// It begins with those of [`Language::ALL`](crate::Language::ALL), in that order.
pub(super) static TABLE: &[&Profile] = &[
    &english::PROFILE,
    &japanese::PROFILE,
    &spanish::PROFILE,
    &german::PROFILE,
    &french::PROFILE,
    &italian::PROFILE,
    &portuguese::PROFILE,
    &mandarin::PROFILE,
    &korean::PROFILE,
];
