//! The engine on synthesised performances, whose truth is known.

mod lead_sheets;
mod long;
mod pages;
mod recognition;
mod rig;
mod score;
mod takes;
mod words;

use std::sync::Arc;

use souffleur_follow::{Engine, Estimate, Settings};
use souffleur_listen::Analyser;
use souffleur_song::Song;

const RATE_HZ: u32 = 22_050;

fn engine(song: &Song) -> Engine {
    Engine::new(Arc::new(song.clone()), Settings::default())
}

fn follow_with(engine: &mut Engine, samples: &[f32], rate_hz: u32) -> Vec<Estimate> {
    let mut estimates = Vec::new();
    Analyser::new(rate_hz).process(samples, |frame| estimates.push(engine.step(frame)));
    estimates
}

fn follow(song: &Song, samples: &[f32]) -> Vec<Estimate> {
    follow_with(&mut engine(song), samples, RATE_HZ)
}

fn share<T>(items: impl IntoIterator<Item = T>, counts: impl Fn(&T) -> bool) -> f64 {
    let (counted, all) =
        items.into_iter().fold((0, 0), |(counted, all), item| (counted + u32::from(counts(&item)), all + 1));
    f64::from(counted) / f64::from(all)
}
