//! A progress bar on the last line of a terminal.

use std::io::{self, Write};
use std::sync::Mutex;

use super::lanes::lock;

const WIDTH: u64 = 30;

pub struct Progress {
    /// `None` if there is no bar.
    total: Option<u64>,
    done: Mutex<u64>,
}

impl Progress {
    /// A single step gets no bar.
    pub fn new(total: u64) -> Self {
        let progress = Self { total: (total > 1).then_some(total), done: Mutex::new(0) };
        progress.advance(0);
        progress
    }

    pub fn advance(&self, steps: u64) {
        let mut done = lock(&self.done);
        *done += steps;
        self.draw(*done);
    }

    /// Takes the bar away while `print` prints.
    pub fn above(&self, print: impl FnOnce()) {
        let done = lock(&self.done);
        self.erase();
        print();
        self.draw(*done);
    }

    fn draw(&self, done: u64) {
        if let Some(total) = self.total {
            put(&bar(done, total));
        }
    }

    fn erase(&self) {
        if let Some(total) = self.total {
            put(&" ".repeat(bar(total, total).len()));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.erase();
    }
}

fn bar(done: u64, total: u64) -> String {
    let (done, width) = (done.min(total), WIDTH as usize);
    format!("[{:width$}] {done}/{total}", "#".repeat((done * WIDTH / total) as usize))
}

/// Leaves the cursor at the start of the line.
fn put(line: &str) {
    io::stderr().write_all(format!("{line}\r").as_bytes()).ok();
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_bar_fills_in_proportion() {
        assert_eq!(super::bar(1, 3), "[##########                    ] 1/3");
    }
}
