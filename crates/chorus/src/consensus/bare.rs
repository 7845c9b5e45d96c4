//! Lines up voices that have no backing in them.

use std::cmp::Reverse;

use souffleur_listen::FRAME_S;

use super::Placed;
use super::template::Template;
use crate::{Audio, Cancelled, LineUp, Progress, Sung};

/// The best of all offsets and keys of some other song stays below these clarities.
const CLEAR_BY_TAKES: f32 = 7.0;
const CLEAR_BY_BACKING: f32 = 3.9;
/// A voice that sings nothing of what the placed takes do is more likely of another song.
const CLEAR_BY_BACKING_AGAINST_TAKES: f32 = 4.5;

/// The offset and key of each `bare` voice, or `None` for one that does not clearly sing this song.
///
/// They are found by melody and words against the `placed` takes. The rest are lined up with each other, and then
/// together by the backing's harmony and rhythm.
pub fn line_up_voices(
    backing: &Audio,
    placed: &[(&Sung, &LineUp)],
    bare: &[&Sung],
    progress: Progress,
) -> Result<Vec<Option<LineUp>>, Cancelled> {
    let frames = (backing.length_s() / FRAME_S).ceil() as usize;
    let takes: Vec<Placed> = placed.iter().map(|(sung, line_up)| Placed::new(sung, line_up, frames)).collect();
    let (mut found, mut left) = (vec![None; bare.len()], (0..bare.len()).collect::<Vec<_>>());
    left.sort_by_cached_key(|&voice| Reverse(bare[voice].sung_s() as u32));
    let tell = |left: usize| progress(1.0 - left as f32 / bare.len().max(1) as f32);
    if !takes.is_empty() {
        let matches = take_matches(&takes, bare, &mut left, &tell)?;
        matches.into_iter().for_each(|(voice, line_up)| found[voice] = Some(line_up));
    }
    if left.is_empty() {
        return Ok(found);
    }
    let harmony = Template::of_backing(backing, &|_| tell(left.len()))?;
    let least_clarity = if takes.is_empty() { CLEAR_BY_BACKING } else { CLEAR_BY_BACKING_AGAINST_TAKES };
    while !left.is_empty() {
        let leader = left.remove(0);
        let mut group = vec![(leader, LineUp::new(0.0, 0))];
        group.extend(take_matches(&[by_itself(bare[leader])], bare, &mut left, &tell)?);
        let beside_leader =
            |(voice, line_up): &(usize, LineUp)| Placed::new(bare[*voice], line_up, bare[leader].moments.len());
        let best = harmony.best_match(&group.iter().map(beside_leader).collect::<Vec<_>>());
        let Some(best) = best.filter(|best| best.clarity >= least_clarity) else { continue };
        for (voice, own) in group {
            let semitones = (own.semitones + best.line_up.semitones + 5).rem_euclid(12) - 5;
            found[voice] = Some(LineUp::new(own.offset_s + best.line_up.offset_s, semitones));
        }
    }
    Ok(found)
}

/// Takes those voices out of `left` that clearly sing what `takes` do.
fn take_matches(
    takes: &[Placed],
    bare: &[&Sung],
    left: &mut Vec<usize>,
    tell: &dyn Fn(usize) -> bool,
) -> Result<Vec<(usize, LineUp)>, Cancelled> {
    let (template, mut matches) = (Template::of_takes(takes, takes[0].frames.len()), Vec::new());
    for voice in left.clone() {
        if !tell(left.len()) {
            return Err(Cancelled);
        }
        if let Some(best) = template.best_match(&[by_itself(bare[voice])]).filter(|it| it.clarity >= CLEAR_BY_TAKES) {
            left.retain(|&other| other != voice);
            matches.push((voice, best.line_up));
        }
    }
    Ok(matches)
}

fn by_itself(sung: &Sung) -> Placed<'_> {
    Placed::new(sung, &LineUp::new(0.0, 0), sung.moments.len())
}
