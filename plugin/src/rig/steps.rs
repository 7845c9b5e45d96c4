//! Where a step by hand leads.

use souffleur_follow::{Position, Target};
use souffleur_song::Song;

use super::Action;

/// `line` is the one that is shown. `None` if there is nowhere to go.
pub(crate) fn target_of(action: Action, song: &Song, held: Position, line: Option<usize>) -> Option<Target> {
    let step = |from: Option<usize>| match action {
        Action::NextLine | Action::NextSection => from.map_or(0, |from| from + 1),
        _ => from.unwrap_or(0).saturating_sub(1),
    };
    let to_line = |line: usize| song.lyrics.lines.get(line).map(|line| Target::Word(line.words.start));
    match (action, held.quarter) {
        (Action::Hold | Action::Restart | Action::NextSong | Action::PreviousSong | Action::LearnTake, _) => None,
        (Action::NextLine | Action::PreviousLine, Some(quarter)) if song.lyrics.lines.is_empty() => {
            song.bars.get(step(song.bar_at(quarter).map(|bar| bar.index))).map(|bar| Target::Quarter(bar.start))
        }
        (Action::NextLine | Action::PreviousLine, _) => to_line(step(line)),
        (_, Some(quarter)) => {
            song.sections.get(step(song.section_at(quarter))).map(|section| Target::Quarter(section.start))
        }
        // Without a score, only a section with words can be gone to.
        (Action::NextSection, None) => {
            to_line(song.sections.iter().find(|section| Some(section.first_line) > line)?.first_line)
        }
        (Action::PreviousSection, None) => {
            let mut begun = song.sections.iter().rev().map(|section| section.first_line);
            let present = begun.find(|&first| Some(first) <= line).unwrap_or(0);
            to_line(begun.find(|&first| first < present).unwrap_or(0))
        }
    }
}
