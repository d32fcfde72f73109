//! The text over the picture.

use std::time::Duration;

use halfway::glam::{Vec2, vec2};

use super::controls;
use super::screen::{Rgb, Screen};
use halfway::compare::lettering;

/// In pixels, on a display that is not scaled. The other lengths are multiples of the text's size.
const TEXT_SIZE: f32 = 16.0;
const LEAST_TEXT_SIZE: f32 = 10.0;
/// What two labels and the list of keys need. In a smaller window the text shrinks.
const ROOM: Vec2 = vec2(36.0, 29.5);
const LINE_HEIGHT: f32 = 1.35;
const MARGIN: f32 = 0.5;
const FIXED_PITCH: f32 = 0.62;
const KEY_COLUMN: f32 = 6.5;
/// Dark enough for the text to be read over white.
const PANEL_OPACITY: f32 = 0.75;
const MOST_NOTE_LINES: usize = 12;

pub struct Overlay {
    /// One for each frame, from left to right.
    pub labels: Vec<String>,
    pub frame_time: Duration,
    pub shows_help: bool,
    pub notes: Vec<(Tone, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Plain,
    Faint,
    Warning,
    Error,
}

impl Tone {
    fn color(self) -> Rgb {
        match self {
            Self::Plain => [255, 255, 255],
            Self::Faint => [190, 195, 205],
            Self::Warning => [255, 215, 110],
            Self::Error => [255, 150, 140],
        }
    }
}

/// Text that starts some way into a line of a panel.
struct Run {
    line: usize,
    indent: f32,
    tone: Tone,
    text: String,
}

impl Run {
    fn new(line: usize, tone: Tone, text: impl Into<String>) -> Self {
        Self { line, indent: 0.0, tone, text: text.into() }
    }
}

impl Overlay {
    /// `scale` is the display's pixels per logical pixel.
    pub fn draw(&self, screen: &mut Screen, scale: f32) {
        let whole = screen.size.as_vec2();
        let em = (whole / ROOM).min_element().clamp(LEAST_TEXT_SIZE * scale, TEXT_SIZE * scale);
        let margin = MARGIN * em;
        let share = (whole.x / self.labels.len() as f32).floor();
        for (i, label) in self.labels.iter().enumerate() {
            let left = i as f32 * share;
            if i > 0 {
                screen.fill(vec2(left, 0.0), vec2(scale, whole.y), Tone::Plain.color(), 0.7);
            }
            let lines = wrap(label, share - 4.0 * margin, em).enumerate();
            let mut runs: Vec<_> = lines.map(|(i, text)| Run::new(i, Tone::Plain, text)).collect();
            if i == 0 {
                self.add_status(&mut runs, em);
            }
            panel(screen, &runs, em, |_| vec2(left + margin, margin));
        }
        let notes = self.note_runs(whole.x - 4.0 * margin, em);
        panel(screen, &notes, em, |size| vec2(margin, whole.y - margin - size.y));
    }

    fn add_status(&self, runs: &mut Vec<Run>, em: f32) {
        let first = runs.len();
        let time = format!("{:.1} ms a frame", self.frame_time.as_secs_f64() * 1e3);
        let hint = if self.shows_help { "" } else { "    H lists the keys" };
        runs.push(Run::new(first, Tone::Faint, time + hint));
        if self.shows_help {
            for (line, (key, effect)) in (first + 2..).zip(controls::help()) {
                runs.push(Run::new(line, Tone::Plain, key));
                runs.push(Run { indent: KEY_COLUMN * em, ..Run::new(line, Tone::Faint, effect) });
            }
        }
    }

    fn note_runs(&self, width: f32, em: f32) -> Vec<Run> {
        let paragraphs =
            self.notes.iter().flat_map(|(tone, text)| text.lines().map(|text| (*tone, text)));
        let lines = paragraphs
            .flat_map(|(tone, text)| wrap(text, width, em).map(move |piece| (tone, piece)));
        let mut runs = Vec::new();
        for (line, (tone, text)) in lines.enumerate() {
            if line == MOST_NOTE_LINES {
                runs.push(Run::new(line, Tone::Faint, "and more: see the terminal"));
                break;
            } else if is_excerpt(text) {
                runs.extend(text.chars().enumerate().map(|(column, letter)| {
                    let run = Run::new(line, Tone::Plain, letter);
                    let centre = (column as f32 + 0.5) * FIXED_PITCH * em;
                    Run { indent: centre - lettering::width(&run.text, em) / 2.0, ..run }
                }));
            } else {
                runs.push(Run::new(line, tone, text));
            }
        }
        runs
    }
}

/// A quoted line of a file, or the marks under it, which line up only at a fixed pitch.
fn is_excerpt(text: &str) -> bool {
    text.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|')
}

/// Breaks `text` into lines that fit `width`, at spaces where it can.
fn wrap(mut text: &str, width: f32, em: f32) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut used = 0.0;
        let overflow = text.char_indices().find(|&(at, letter)| {
            used += lettering::width(letter.encode_utf8(&mut [0; 4]), em);
            used > width && at > 0
        });
        let end =
            overflow.map_or(text.len(), |(at, _)| text[..at].rfind(' ').map_or(at, |at| at + 1));
        let line;
        (line, text) = text.split_at(end);
        (end > 0).then_some(line)
    })
}

/// Writes on a dark box. `place` gives its top left corner from its size.
fn panel(screen: &mut Screen, runs: &[Run], em: f32, place: impl Fn(Vec2) -> Vec2) {
    let line_height = LINE_HEIGHT * em;
    let ends = runs.iter().map(|run| {
        vec2(run.indent + lettering::width(&run.text, em), (run.line + 1) as f32 * line_height)
    });
    let Some(extent) = ends.reduce(Vec2::max) else { return };
    let padding = vec2(MARGIN, MARGIN / 2.0) * em;
    let size = extent + 2.0 * padding;
    let corner = place(size);
    screen.fill(corner, size, [0; 3], PANEL_OPACITY);
    for run in runs {
        let start = corner + padding + vec2(run.indent, run.line as f32 * line_height + em);
        screen.write(&run.text, em, start, run.tone.color());
    }
}
