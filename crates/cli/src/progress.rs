//! One line on standard error that shows how far a long job is, if a person is watching.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crate::terminal::{clock, print_aside};

const REDRAW_EVERY: Duration = Duration::from_millis(100);

pub(crate) struct Progress {
    length_s: Option<f64>,
    /// `None` when standard error is no terminal.
    next_draw: Option<Instant>,
    drawn_width: usize,
}

impl Progress {
    pub(crate) fn new(length_s: Option<f64>) -> Self {
        Self { length_s, next_draw: io::stderr().is_terminal().then(Instant::now), drawn_width: 0 }
    }

    pub(crate) fn show(&mut self, time_s: f64) {
        if self.next_draw.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.next_draw = Some(Instant::now() + REDRAW_EVERY);
        let whole = self
            .length_s
            .map(|length_s| format!(" of {} ({:.0}%)", clock(length_s), 100.0 * (time_s / length_s).min(1.0)));
        let line = format!("following {}{}", clock(time_s), whole.unwrap_or_default());
        self.drawn_width = self.drawn_width.max(line.len());
        print_aside(&format!("\r{line}"));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.drawn_width > 0 {
            print_aside(&format!("\r{}\r", " ".repeat(self.drawn_width)));
        }
    }
}
