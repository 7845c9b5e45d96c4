//! One line on standard error that shows how far a long job is, if a person is watching.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crate::terminal::{clock, print_aside};

const REDRAW_EVERY: Duration = Duration::from_millis(100);
const BAR_CELLS: usize = 20;

pub(crate) struct Progress {
    /// `None` when standard error is no terminal.
    next_draw: Option<Instant>,
    drawn_width: usize,
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { next_draw: io::stderr().is_terminal().then(Instant::now), drawn_width: 0 }
    }

    pub(crate) fn show_time(&mut self, doing: &str, time_s: f64, length_s: Option<f64>) {
        self.show(|| match length_s {
            Some(length_s) => format!("{doing} {} {} of {}", bar(time_s / length_s), clock(time_s), clock(length_s)),
            None => format!("{doing} {}", clock(time_s)),
        });
    }

    pub(crate) fn show(&mut self, line: impl FnOnce() -> String) {
        if self.next_draw.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.next_draw = Some(Instant::now() + REDRAW_EVERY);
        let line = line();
        self.drawn_width = self.drawn_width.max(line.len());
        print_aside(&format!("\r{line:0$}", self.drawn_width));
    }

    /// Makes room for a message.
    pub(crate) fn clear(&mut self) {
        if self.drawn_width > 0 {
            print_aside(&format!("\r{}\r", " ".repeat(std::mem::take(&mut self.drawn_width))));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

pub(crate) fn bar(share: f64) -> String {
    let percent = (100.0 * share).clamp(0.0, 100.0) as usize;
    format!("[{:BAR_CELLS$}] {percent:3}%", "#".repeat(percent * BAR_CELLS / 100))
}
