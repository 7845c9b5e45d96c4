//! Da capo, dal segno, coda and fine: from the signs on the page to where each jump leads.

use super::{SAME_PLACE, WrittenBar};
use crate::error::{Result, within};
use crate::{Guess, Quarters, Topic, limits};

/// The signs of one bar. Each text is the label by which a file pairs signs, and is often empty.
#[derive(Clone, Default)]
pub(crate) struct JumpSigns {
    pub(crate) segno: Option<(Quarters, String)>,
    pub(crate) coda: Option<(Quarters, String)>,
    pub(crate) to_coda: Option<String>,
    pub(crate) fine: bool,
    pub(crate) fine_place: Option<Quarters>,
    pub(crate) back: Option<Back>,
}

/// A D.C. or a D.S.
#[derive(Clone, Default)]
pub(crate) struct Back {
    /// `None` is da capo.
    pub(crate) segno: Option<String>,
    pub(crate) al_fine: bool,
    /// Whether repeats are taken again, if the score says.
    pub(crate) with_repeats: Option<bool>,
    pub(crate) words_only: bool,
}

/// All places are indices of written bars.
pub(super) struct Jump {
    /// Taken at the end of this bar.
    pub(super) from: usize,
    pub(super) to: usize,
    /// The last bar that is played again, where a Fine or a coda sign names one.
    pub(super) exit: Option<usize>,
    pub(super) coda: Option<usize>,
    pub(super) with_repeats: Option<bool>,
}

pub(super) fn find_jumps(bars: &[WrittenBar], guesses: &mut Vec<Guess>) -> Result<Vec<Jump>> {
    let marked = bars.iter().filter(|bar| bar.jumps.back.is_some() || bar.jumps.to_coda.is_some());
    within(marked.count(), limits::JUMPS, "jumps")?;
    let mut jumps = Vec::new();
    for (from, bar) in bars.iter().enumerate() {
        let mut say = |text: &str| guesses.push(Guess::new(Topic::Order, format!("Bar {}: {text}.", bar.number)));
        let Some(back) = &bar.jumps.back else {
            if let Some(jump) = back_to_refrain(bars, from) {
                say(&format!("the coda sign leads back to a refrain at bar {}", bars[jump.to].number));
                jumps.push(jump);
            }
            continue;
        };
        let Some(to) = back.segno.as_ref().map_or(Some(0), |label| segno_before(bars, from, label)) else {
            say("there is no segno for the D.S., so it is not taken");
            continue;
        };
        let fine = (to..from).find(|&index| bars[index].jumps.fine);
        let coda = way_to_coda(bars, to, from).filter(|_| !(back.al_fine && fine.is_some()));
        let exit = coda.map(|(exit, _)| exit).or(fine);
        if exit.is_none() && back.words_only && opens_last_ending(bars, from) {
            say("the D.C. or D.S. is taken to mean the repeat sign before it");
            continue;
        }
        if back.words_only {
            say(&format!("the words there are taken as a jump back to bar {}", bars[to].number));
        }
        jumps.push(Jump { from, to, exit, coda: coda.map(|(_, coda)| coda), with_repeats: back.with_repeats });
    }
    Ok(jumps)
}

/// The last segno with this label, or else the last of any.
pub(super) fn segno_before(bars: &[WrittenBar], end: usize, label: &str) -> Option<usize> {
    let signs = || (0..end).rev().filter_map(|index| Some((index, bars[index].jumps.segno.as_ref()?)));
    let (index, (place, _)) = signs().find(|(_, (_, own))| own == label).or_else(|| signs().next())?;
    Some(bar_after_sign(bars, index, *place))
}

/// A sign on the closing bar line stands for the next bar.
fn bar_after_sign(bars: &[WrittenBar], index: usize, place: Quarters) -> usize {
    (index + usize::from(place.0 > bars[index].length.0 - SAME_PLACE)).min(bars.len() - 1)
}

/// The bar after which the return is left, and the coda's first. Many scores print one sign for both.
fn way_to_coda(bars: &[WrittenBar], to: usize, from: usize) -> Option<(usize, usize)> {
    let is_free = |label: &String| !bars[..=from].iter().any(|bar| has_coda(bar, label) && !label.is_empty());
    let named = || (to..=from).filter_map(|index| Some((index, bars[index].jumps.to_coda.as_ref()?)));
    let named = named().find(|(_, label)| is_free(label)).or_else(|| named().next());
    let exit = named.map(|(index, _)| index).or_else(|| (to..from).find(|&index| bars[index].jumps.coda.is_some()))?;
    let later = || from + 1..bars.len();
    let labelled = named.and_then(|(_, label)| later().find(|&index| has_coda(&bars[index], label)));
    let coda = labelled.or_else(|| later().find(|&index| bars[index].jumps.coda.is_some()));
    // A coda with no sign of its own is what follows the jump.
    Some((exit, coda.or_else(|| later().next().filter(|_| named.is_some()))?))
}

fn has_coda(bar: &WrittenBar, label: &str) -> bool {
    bar.jumps.coda.as_ref().is_some_and(|(_, own)| own == label)
}

/// "To coda" with a sign only behind it, and no D.C. or D.S. to come: each verse leads back to a refrain.
fn back_to_refrain(bars: &[WrittenBar], from: usize) -> Option<Jump> {
    bars[from].jumps.to_coda.as_ref()?;
    if bars[from..].iter().any(|bar| bar.jumps.coda.is_some() || bar.jumps.back.is_some()) {
        return None;
    }
    let sign = bars[..from].iter().rposition(|bar| bar.jumps.coda.is_some())?;
    let to = bar_after_sign(bars, sign, bars[sign].jumps.coda.as_ref()?.0);
    let exit = (to..from).find(|&index| bars[index].jumps.fine || bars[index].signs.closes)?;
    Some(Jump { from, to, exit: Some(exit), coda: None, with_repeats: Some(false) })
}

/// Words on the bar line between two endings are often stored with the second, though they belong to the first.
fn opens_last_ending(bars: &[WrittenBar], index: usize) -> bool {
    let ending = &bars[index].signs.ending;
    let goes_on = bars.get(index + 1).is_some_and(|next| next.signs.ending == *ending);
    !ending.is_empty() && goes_on && index > 0 && bars[index - 1].signs.closes
}
