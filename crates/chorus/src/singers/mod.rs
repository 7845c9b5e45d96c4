//! Finding singers among the takes.

mod figures;
mod values;

use std::ops::RangeInclusive;

pub use figures::Figures;
use values::Value;

use crate::{Likeness, Prepared, Project, Singer};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// That of the project.
    #[default]
    Given,
    Name,
    /// The lowest voice first.
    Height,
    /// This take first, and then the voices that are most like it.
    Voice(usize),
    /// This take first, and then those whose pitch moves most like its own.
    Style(usize),
    /// By one of [`Figures::columns`], the smallest first.
    Column(usize),
}

/// By default it finds all.
#[derive(Clone, Debug, PartialEq)]
pub struct Search {
    pub order: Order,
    pub reversed: bool,
    /// The take's key against the backing's.
    pub semitones: RangeInclusive<i8>,
    /// As [`Singer::height`].
    pub height: RangeInclusive<f32>,
}

impl Default for Search {
    fn default() -> Self {
        Self { order: Order::Given, reversed: false, semitones: i8::MIN..=i8::MAX, height: 0.0..=1.0 }
    }
}

/// The takes that pass the filters, in order. Those that have nothing to be sorted by come last, also when reversed.
pub fn find_singers(project: &Project, prepared: &Prepared, figures: &Figures, search: &Search) -> Vec<usize> {
    let takes_any_height = search.height.contains(&0.0) && search.height.contains(&1.0);
    let passes = |singer: &Singer| {
        search.semitones.contains(&singer.line_up.semitones)
            && singer.height.map_or(takes_any_height, |height| search.height.contains(&height))
    };
    let distance = |chosen: usize, take: usize, measure: fn(&Likeness, usize, usize) -> Option<f32>| {
        let (a, b) = (prepared.consensus_index(chosen)?, prepared.consensus_index(take)?);
        Some(Value::Number(if a == b { f64::MIN } else { measure(&prepared.likeness, a, b)?.into() }))
    };
    let value = |take: usize, singer: &Singer| match search.order {
        Order::Given => Some(Value::Number(take as f64)),
        Order::Name => Some(Value::text(&singer.name)),
        Order::Height => singer.height.map(|height| Value::Number(height.into())),
        Order::Voice(chosen) => distance(chosen, take, Likeness::voice),
        Order::Style(chosen) => distance(chosen, take, Likeness::style),
        Order::Column(column) => figures.value(project, take, column).cloned(),
    };
    let singers = (0..prepared.takes.len()).filter_map(|take| Some((take, prepared.singer(take)?)));
    let mut found: Vec<_> =
        singers.filter(|(_, singer)| passes(singer)).map(|(take, singer)| (take, value(take, singer))).collect();
    found.sort_by(|(_, a), (_, b)| match (a, b) {
        (Some(a), Some(b)) => a.compare(b, search.reversed),
        _ => b.is_some().cmp(&a.is_some()),
    });
    found.into_iter().map(|(take, _)| take).collect()
}
