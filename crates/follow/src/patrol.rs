//! Which parts of a long song are searched now, so that its length does not set the cost of a frame.
//!
//! A song is cut into tiles. A short one is searched whole. Of a long one, each turn keeps the tiles around the places
//! that are believed and those that hold the most probability, and spends what is left on visiting the rest in turn.

use std::ops::Range;

const MOST_TILES: usize = 30;
const MOST_TILES_WHILE_SURE: usize = 12;
/// A visit is too short to prove a jump, so this many of the likeliest tiles stay to gather more evidence.
const LIKELIEST_TILES: usize = 3;

pub(crate) struct Patrol {
    length: usize,
    tile_length: usize,
    tiles_per_turn: usize,
    /// In order.
    tiles: Vec<usize>,
    /// The same places, with neighbours joined.
    ranges: Vec<Range<usize>>,
    newest_visit: usize,
    /// While the place is not in doubt, fewer tiles are visited.
    pub is_sure: bool,
}

impl Patrol {
    /// Over the places `0..length`. Until the first turn, it searches the beginning.
    pub(crate) fn new(length: usize, tile_length: usize, tiles_per_turn: usize) -> Self {
        let mut patrol = Self {
            length,
            tile_length,
            tiles_per_turn,
            tiles: Vec::new(),
            ranges: Vec::new(),
            newest_visit: 0,
            is_sure: false,
        };
        patrol.restart();
        patrol
    }

    /// Searches everything always, at any cost.
    pub(crate) fn whole(length: usize) -> Self {
        Self::new(length, length.max(1), 0)
    }

    pub(crate) fn restart(&mut self) {
        self.newest_visit = MOST_TILES - 1;
        self.search((0..self.tile_count().min(MOST_TILES)).collect());
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.tile_count() <= MOST_TILES
    }

    pub(crate) fn ranges(&self) -> &[Range<usize>] {
        &self.ranges
    }

    /// The parts of `places` that are searched.
    pub(crate) fn within(&self, places: Range<usize>) -> impl Iterator<Item = Range<usize>> + Clone + '_ {
        let shared = move |range: &Range<usize>| range.start.max(places.start)..range.end.min(places.end);
        self.ranges.iter().map(shared).filter(|range| !range.is_empty())
    }

    /// Moves on, and returns the places that are given up. Their probability must be cleared.
    pub(crate) fn turn(&mut self, believed: [usize; 3], mass_in: impl Fn(Range<usize>) -> f32) -> Vec<Range<usize>> {
        if self.is_whole() {
            return Vec::new();
        }
        let count = self.tile_count();
        let homes = believed.map(|place| (place / self.tile_length).min(count - 1));
        let is_away = |tile: &&usize| homes.iter().all(|home| home.abs_diff(**tile) > 1);
        let mut by_mass: Vec<_> =
            self.tiles.iter().filter(is_away).map(|&tile| (mass_in(self.places_of(tile)), tile)).collect();
        by_mass.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.newest_visit = (self.newest_visit + self.tiles_per_turn) % count;

        let around_homes = homes.into_iter().flat_map(|home| home.saturating_sub(1)..home + 2);
        // With the next tile, into which the performers may be about to move.
        let likeliest = by_mass.iter().take(LIKELIEST_TILES).flat_map(|&(_, tile)| [tile, tile + 1]);
        let visited = (0..MOST_TILES).map(|age| (self.newest_visit + count - age) % count);
        let most_tiles = if self.is_sure { MOST_TILES_WHILE_SURE } else { MOST_TILES };
        let mut tiles = Vec::with_capacity(most_tiles);
        for tile in around_homes.chain(likeliest).chain(visited) {
            if tile < count && tiles.len() < most_tiles && !tiles.contains(&tile) {
                tiles.push(tile);
            }
        }
        let given_up = self.tiles.iter().filter(|tile| !tiles.contains(tile)).map(|&tile| self.places_of(tile));
        let given_up = given_up.collect();
        self.search(tiles);
        given_up
    }

    fn search(&mut self, mut tiles: Vec<usize>) {
        tiles.sort_unstable();
        let joined = |run: &[usize]| self.places_of(run[0]).start..self.places_of(run[run.len() - 1]).end;
        self.ranges = tiles.chunk_by(|a, b| a + 1 == *b).map(joined).collect();
        self.tiles = tiles;
    }

    fn tile_count(&self) -> usize {
        self.length.div_ceil(self.tile_length)
    }

    fn places_of(&self, tile: usize) -> Range<usize> {
        tile * self.tile_length..((tile + 1) * self.tile_length).min(self.length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn searched(patrol: &Patrol) -> Vec<usize> {
        patrol.ranges().iter().cloned().flatten().collect()
    }

    #[test]
    fn a_short_song_is_searched_whole() {
        for mut patrol in [Patrol::new(300, 10, 1), Patrol::whole(300)] {
            assert!(patrol.turn([5, 150, 299], |_| 1.0).is_empty());
            assert_eq!(searched(&patrol), (0..300).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_long_song_is_visited_all_over_within_the_budget_and_what_is_likely_stays() {
        let (believed, likely) = ([0, 1000, 1994], 703);
        let mut patrol = Patrol::new(1995, 10, 2);
        let mut was_visited = [false; 1995];
        for _ in 0..100 {
            let before = searched(&patrol);
            let given_up = patrol.turn(believed, |places| f32::from(places.contains(&likely)));
            let now = searched(&patrol);
            assert!(now.len() <= 10 * MOST_TILES && believed.iter().all(|place| now.contains(place)));
            assert!(given_up.into_iter().flatten().eq(before.into_iter().filter(|place| !now.contains(place))));
            assert!(!was_visited[likely] || now.contains(&likely));
            now.into_iter().for_each(|place| was_visited[place] = true);
        }
        assert!(was_visited.iter().all(|&visited| visited));
    }
}
