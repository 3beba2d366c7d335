//! Showing that long work goes on.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressStyle};

use crate::terminal;

/// A progress bar, shown only on a terminal and only while there is more to come.
pub struct Bar {
    unit: &'static str,
    is_wanted: bool,
    shown: Option<ProgressBar>,
}

impl Bar {
    pub fn new(unit: &'static str) -> Self {
        Self { unit, is_wanted: io::stderr().is_terminal(), shown: None }
    }

    pub fn advance(&mut self, done: usize, total: usize) {
        if self.is_wanted && done < total {
            let new = || {
                let style =
                    ProgressStyle::with_template("{wide_bar} {pos} of {len} {msg}, {eta} left");
                ProgressBar::new(total as u64)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                    .with_message(self.unit)
            };
            self.shown.get_or_insert_with(new).set_position(done as u64);
        }
    }

    pub fn warn(&self, line: &str) {
        match &self.shown {
            Some(bar) => bar.suspend(|| terminal::warn(line)),
            None => terminal::warn(line),
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.shown.iter().for_each(ProgressBar::finish_and_clear);
    }
}
