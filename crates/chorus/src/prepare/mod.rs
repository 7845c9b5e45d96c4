//! From the user's recordings to voices that lie in the backing's time and key, and what they agree on.

mod cache;
mod prepared;
mod source;
mod steps;
pub(crate) mod track;
pub(crate) mod workers;

use std::path::Path;

use cache::Cache;
pub use cache::cache_folder;
pub use prepared::{Prepared, Singer};
use steps::{Held, Steps};
use workers::{for_each, part, report};

use crate::error::{ChorusError, Result};
use crate::{LineUp, Progress, Project};

/// So many takes are enough to know the melody by, when only offsets are asked for.
const MELODY_WITNESSES: usize = 8;

/// Prepares every take, on all processors. A take that is missing, unreadable or of another song gets a problem, and
/// the rest go on. Results are kept in the folder `cache`, so a second call, also after a cancelled one, is quick.
pub fn prepare(project: &Project, cache: &Path, progress: Progress) -> Result<Prepared> {
    if project.backing == Path::new("") {
        return Err(ChorusError::Incomplete("the project has no backing track".into()));
    }
    let (paths, lyrics) = (project.takes(), Some(project.lyrics()).filter(|song| !song.lyrics.words.is_empty()));
    let name = |take: usize| paths[take].display().to_string();
    let mut steps = Steps::new(&project.backing, lyrics)?;
    steps.cache = Cache::open(cache)?;
    let (backing, flaws) = steps.backing_track(&part(progress, 0.0, 0.02))?;
    let mut warnings: Vec<_> = flaws.warnings(&project.backing).collect();

    let hear = |take: usize, progress: Progress| {
        let mut held = Held::default();
        let take = steps.line_up(&paths[take], &mut held, &part(progress, 0.0, 0.25))?;
        let sung = steps.hear(&take, &mut held, &part(progress, 0.25, 0.85))?;
        if let Some(line_up) = &take.line_up {
            steps.voice_track(&take, line_up, &backing, held, &part(progress, 0.85, 1.0))?;
        }
        Ok((take, sung))
    };
    let heard = for_each(paths.len(), &part(progress, 0.02, 0.9), hear, name)?;
    let readable: Vec<_> = heard.iter().flatten().map(|(take, sung)| (take, sung)).collect();
    warnings.extend(readable.iter().flat_map(|(take, _)| take.flaws.warnings(take.path)));
    let mut settled = steps.settle(&readable, &part(progress, 0.9, 0.93))?.into_iter();
    let line_ups: Vec<_> = heard.iter().map(|heard| heard.as_ref().ok().and_then(|_| settled.next()?)).collect();

    let finish = |index: usize, progress: Progress| {
        let (take, sung) = heard[index].as_ref().map_err(|problem| ChorusError::Incomplete(problem.clone()))?;
        let line_up = line_ups[index].clone().ok_or_else(|| ChorusError::Incomplete(take.why_left_out(sung)))?;
        let voice = steps.voice_track(take, &line_up, &backing, Held::default(), progress)?;
        Ok(Singer { name: project.take_name(index), line_up, height: sung.height(), voice })
    };
    let takes = for_each(paths.len(), &part(progress, 0.93, 0.97), finish, name)?;
    let sung = heard.iter().zip(&takes).filter(|(_, singer)| singer.is_ok()).flat_map(|(heard, _)| heard);
    let sung: Vec<_> = sung.map(|(_, sung)| sung).collect();
    let prepared = Prepared::new(backing, takes, &sung, lyrics, warnings);
    steps.cache.prune();
    report(progress, 1.0)?;
    Ok(prepared)
}

/// Where takes lie against a backing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinedUp {
    /// For each take, its line-up or a sentence that says why it has none.
    pub takes: Vec<std::result::Result<LineUp, String>>,
    pub warnings: Vec<String>,
}

/// Finds keys and offsets alone, which is quicker than to [`prepare`], and writes nothing.
pub fn line_up_takes(backing: &Path, paths: &[&Path], progress: Progress) -> Result<LinedUp> {
    let steps = Steps::new(backing, None)?;
    let mut warnings: Vec<_> = steps.read_backing(&part(progress, 0.0, 0.02))?.warnings(backing).collect();
    let name = |take: usize| paths[take].display().to_string();
    let line_up = |take: usize, progress: Progress| steps.line_up(paths[take], &mut Held::default(), progress);
    let compared = for_each(paths.len(), &part(progress, 0.02, 0.7), line_up, name)?;
    warnings.extend(compared.iter().flatten().flat_map(|take| take.flaws.warnings(take.path)));

    let readable = compared.iter().enumerate().filter_map(|(index, take)| Some((index, take.as_ref().ok()?)));
    let (placed, mut wanted): (Vec<_>, Vec<_>) = readable.partition(|(_, take)| take.line_up.is_some());
    let mut takes: Vec<_> =
        compared.iter().map(|take| Ok(take.as_ref().map_err(String::clone)?.line_up.clone())).collect();
    if !wanted.is_empty() {
        wanted.extend(placed.into_iter().take(MELODY_WITNESSES));
        let hear = |job: usize, progress: Progress| steps.hear(wanted[job].1, &mut Held::default(), progress);
        let heard = for_each(wanted.len(), &part(progress, 0.7, 0.95), hear, |job| name(wanted[job].0))?;
        let pairs: Vec<_> =
            wanted.iter().zip(&heard).filter_map(|((_, take), sung)| Some((*take, sung.as_ref().ok()?))).collect();
        let mut settled = steps.settle(&pairs, &part(progress, 0.95, 1.0))?.into_iter();
        for ((index, take), sung) in wanted.iter().zip(&heard) {
            let found = sung.as_ref().map_err(String::clone);
            let found = found.and_then(|sung| settled.next().flatten().ok_or_else(|| take.why_left_out(sung)));
            if take.line_up.is_none() {
                takes[*index] = found.map(Some);
            }
        }
    }
    report(progress, 1.0)?;
    Ok(LinedUp { takes: takes.into_iter().filter_map(std::result::Result::transpose).collect(), warnings })
}
