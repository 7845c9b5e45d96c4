//! Lines up voices that have no backing in them.

use souffleur_listen::FRAME_S;

use super::Placed;
use super::template::Template;
use crate::{Audio, Cancelled, LineUp, Progress, Sung};

/// The best of all offsets and keys of some other song stays below these clarities.
const CLEAR_BY_TAKES: f32 = 7.0;
const CLEAR_BY_BACKING: f32 = 5.5;

/// The offset and key of each `bare` voice, or `None` for one that sings some other song.
///
/// They are found by melody and words against the `placed` takes, and failing that by the backing's harmony and rhythm.
pub fn line_up_voices(
    backing: &Audio,
    placed: &[(&Sung, &LineUp)],
    bare: &[&Sung],
    progress: Progress,
) -> Result<Vec<Option<LineUp>>, Cancelled> {
    let frames = (backing.length_s() / FRAME_S).ceil() as usize;
    let mut takes: Vec<Placed> = placed.iter().map(|(sung, line_up)| Placed::new(sung, line_up, frames)).collect();
    let mut found = vec![None; bare.len()];
    // A voice that the backing has placed can place others in its turn.
    for (round, by_backing) in [false, true, false].into_iter().enumerate() {
        let tell = |done: f32| progress((round as f32 + done) / 3.0);
        let (template, least_clarity) = match by_backing {
            _ if found.iter().all(Option::is_some) => break,
            true => (Template::of_backing(backing, &|done| tell(0.5 * done))?, CLEAR_BY_BACKING),
            false if takes.is_empty() => continue,
            false => (Template::of_takes(&takes, frames), CLEAR_BY_TAKES),
        };
        for (index, (found, sung)) in found.iter_mut().zip(bare).enumerate().filter(|(_, (it, _))| it.is_none()) {
            if !tell(0.5 + 0.5 * index as f32 / bare.len() as f32) {
                return Err(Cancelled);
            }
            *found = template.best_match(sung).filter(|best| best.clarity >= least_clarity).map(|best| best.line_up);
            takes.extend(found.iter().map(|line_up| Placed::new(sung, line_up, frames)));
        }
    }
    Ok(found)
}
