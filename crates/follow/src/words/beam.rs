//! The few states that matter, for filters that cannot afford the whole network.

/// Each state that is in play has one `T`.
pub(super) struct Beam<T> {
    pub tokens: Vec<(usize, T)>,
    /// By state: its index in `tokens` plus one while they are being gathered, and otherwise 0.
    slots: Vec<u32>,
}

impl<T: Default> Beam<T> {
    pub(super) fn new(state_count: usize) -> Self {
        Self { tokens: Vec::new(), slots: vec![0; state_count] }
    }

    #[inline(always)]
    pub(super) fn token(&mut self, state: usize) -> &mut T {
        if self.slots[state] == 0 {
            self.tokens.push((state, T::default()));
            self.slots[state] = self.tokens.len() as u32;
        }
        &mut self.tokens[self.slots[state] as usize - 1].1
    }

    /// Moves the tokens out into `kept`: those of at least `least` weight, and of them the `most` heaviest.
    #[inline(always)]
    pub(super) fn prune_into(&mut self, kept: &mut Vec<(usize, T)>, least: f32, most: usize, weight: fn(&T) -> f32) {
        self.tokens.iter().for_each(|(state, _)| self.slots[*state] = 0);
        kept.clear();
        kept.extend(self.tokens.drain(..).filter(|(_, token)| weight(token) >= least));
        if kept.len() > most {
            kept.select_nth_unstable_by(most, |a, b| weight(&b.1).total_cmp(&weight(&a.1)));
            kept.truncate(most);
        }
    }
}
