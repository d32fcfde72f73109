//! A progress bar on the last line of a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TEMPLATE: &str = "[{bar:30}] {pos}/{len}, {eta} left";

/// A bar that vanishes when it is dropped. A single step gets none.
pub fn bar(steps: u64) -> ProgressBar {
    if steps <= 1 {
        return ProgressBar::hidden();
    }
    let bar = ProgressBar::new(steps).with_style(style()).with_finish(ProgressFinish::AndClear);
    bar.tick();
    bar
}

fn style() -> ProgressStyle {
    let style = ProgressStyle::with_template(TEMPLATE);
    style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("# ")
}
