//! Where everything goes on a sheet. Lengths are in text sizes, which grow with the sheet.

use crate::scene::ImageSettings;
use glam::{Vec2, vec2};

use super::canvas::Rect;
use super::lettering;
use super::plan::{Caption, Plan};
use super::steady::Steady;
use super::{CompareError, Request, chart, heat, polar};

pub const MAX_SIDE: i64 = ImageSettings::MAX_SIDE as i64;
/// A gigabyte for the sheet, and at most as much again for its panels.
pub const MAX_PIXELS: i64 = 250_000_000;

/// Text is 16 pixels high when the sheet is shown 850 wide, as in a README.
const TEXT_SIZES_ACROSS: f32 = 53.0;
/// In pixels. Rather than go below this, the panels move apart.
const SMALLEST_TEXT: f32 = 13.0;
const GAP: f32 = 0.8;
/// The length of a mark beside a panel, for which captions leave room.
pub const MARK: f32 = 0.35;
const LINE_HEIGHT: f32 = 1.25;
/// What the titles and numbers of a chart or a colour scale need.
const NARROWEST_FIGURE: f32 = 28.0;

#[derive(Default)]
pub struct Layout {
    pub width: i64,
    pub height: i64,
    /// The text size in pixels.
    pub em: f32,
    pub is_split: bool,
    /// For each panel; in a split picture, its half.
    pub panels: Vec<Rect>,
    /// For each panel.
    pub heat_maps: Vec<Option<Rect>>,
    /// Lines of text, and the middle of each.
    pub labels: Vec<(String, Vec2)>,
    pub scale: Option<Rect>,
    pub chart: Option<Rect>,
    /// For each panel, or for none.
    pub lobes: Vec<Rect>,
    pub lobes_key: Option<Rect>,
    /// The last line, with its middle and its size.
    pub title: Option<(String, Vec2, f32)>,
}

/// The place of one picture, with the captions that share the room above it.
struct Cell {
    content: Content,
    captions: Vec<Caption>,
}

enum Content {
    Panel,
    Halves,
    HeatMapOf(usize),
}

impl Layout {
    pub fn new(
        plan: &Plan,
        request: &Request,
        image: &ImageSettings,
        title: Option<&str>,
        steady: &mut Steady,
    ) -> Result<Self, CompareError> {
        let rows = rows_of_cells(plan, request);
        let columns = rows.iter().map(Vec::len).max().unwrap_or(1) as i64;
        let picture =
            Rect { width: image.width.into(), height: image.height.into(), ..Rect::default() };

        for (width, lines) in steady.caption_widths.iter_mut().zip(1..) {
            *width =
                rows.iter().flatten().map(|cell| cell.text_width(lines)).fold(*width, f32::max);
        }
        let widths =
            plan.panels.iter().map(|panel| lettering::width(&panel.caption.one_line(), 1.0));
        steady.longest_caption = widths.fold(steady.longest_caption, f32::max);
        steady.title_width =
            steady.title_width.max(lettering::width(title.unwrap_or_default(), 1.0));

        let for_lobes =
            if request.lobes { polar::NARROWEST * rows[0][0].captions.len() as f32 } else { 0.0 };
        let needed = steady.caption_widths[1].max(for_lobes);
        let wanted = (columns * picture.width) as f32 / TEXT_SIZES_ACROSS;
        let em = wanted.min(picture.size().x / needed).floor().max(SMALLEST_TEXT);
        let gap = (GAP * em) as i64;
        let cell_width = picture.width.max((needed * em).ceil() as i64);
        let mut inner = columns * (cell_width + gap) - gap;
        if request.diff || request.lobes || request.plot.is_some() {
            inner = inner.max((NARROWEST_FIGURE * em) as i64);
        }
        if request.plot.is_some() {
            inner = inner.max(chart::legend_entry_width(steady, em).ceil() as i64);
        }

        let mut layout = Self {
            width: inner + 2 * gap,
            height: gap,
            em,
            is_split: request.split,
            heat_maps: vec![None; plan.panels.len()],
            ..Self::default()
        };
        for row in &rows {
            let own_width = row.iter().map(|cell| cell.text_width(1)).fold(0.0, f32::max);
            let width = if title.is_some() { steady.caption_widths[0] } else { own_width };
            let line_count = if width * em <= cell_width as f32 { 1 } else { 2 };
            layout.add_row(row, (picture, cell_width), line_count, request.lobes);
        }
        layout.lobes_key = request.lobes.then(|| layout.add_band(polar::KEY_HEIGHT * em));
        layout.scale = request.diff.then(|| layout.add_band(heat::SCALE_HEIGHT * em));
        layout.chart = request
            .plot
            .map(|_| layout.add_band(chart::height(&plan.panels, steady, inner as f32, em)));
        layout.title = title.map(|text| {
            let band = layout.add_band(LINE_HEIGHT * em);
            (
                text.to_owned(),
                band.corner() + band.size() / 2.0,
                em.min(inner as f32 / steady.title_width),
            )
        });

        let Self { width, height, .. } = layout;
        if width.max(height) > MAX_SIDE || width * height > MAX_PIXELS {
            return Err(CompareError::TooLarge { width, height });
        }
        Ok(layout)
    }

    fn gap(&self) -> i64 {
        (GAP * self.em) as i64
    }

    /// Lengthens the sheet by a band from margin to margin.
    fn add_band(&mut self, height: f32) -> Rect {
        let (gap, height) = (self.gap(), height.ceil() as i64);
        let band = Rect { x: gap, y: self.height, width: self.width - 2 * gap, height };
        self.height += height + gap;
        band
    }

    /// Adds a centred row of pictures under their captions, and over their lobes.
    fn add_row(
        &mut self,
        row: &[Cell],
        (picture, cell_width): (Rect, i64),
        line_count: usize,
        has_lobes: bool,
    ) {
        let (em, pitch) = (self.em, cell_width + self.gap());
        let caption_height = ((line_count as f32 * LINE_HEIGHT + MARK) * em).ceil();
        let band = self.add_band(caption_height + picture.size().y);
        let first = band.x + (band.width + self.gap() - row.len() as i64 * pitch) / 2;
        let has_lobes = has_lobes && !matches!(row[0].content, Content::HeatMapOf(_));
        let lobe_width = cell_width / row[0].captions.len() as i64;
        let lobes = has_lobes.then(|| self.add_band(polar::height(lobe_width as f32, em)));

        for (cell, left) in row.iter().zip((0..).map(|column| first + column * pitch)) {
            let room = vec2(cell_width as f32 / cell.captions.len() as f32, LINE_HEIGHT * em);
            for (column, caption) in cell.captions.iter().enumerate() {
                for (line, text) in lines(caption, line_count).into_iter().enumerate() {
                    let within = room * (vec2(column as f32, line as f32) + vec2(0.5, 0.45));
                    self.labels.push((text, vec2(left as f32, band.y as f32) + within));
                }
            }
            let (x, y) = (left + (cell_width - picture.width) / 2, band.y + caption_height as i64);
            let rect = Rect { x, y, ..picture };
            if let (Some(band), Content::Panel | Content::Halves) = (lobes, &cell.content) {
                let places = (0..cell.captions.len() as i64).map(|i| left + i * lobe_width);
                self.lobes.extend(places.map(|x| Rect { x, width: lobe_width, ..band }));
            }
            let half = rect.width / 2;
            match cell.content {
                Content::Panel => self.panels.push(rect),
                Content::Halves => self.panels.extend([
                    Rect { width: half, ..rect },
                    Rect { x: x + half, width: rect.width - half, ..rect },
                ]),
                Content::HeatMapOf(panel) => self.heat_maps[panel] = Some(rect),
            }
        }
    }
}

/// The rows of panels, and then those of heat maps. A lone heat map joins its pair's row.
fn rows_of_cells(Plan { panels, columns }: &Plan, request: &Request) -> Vec<Vec<Cell>> {
    let captions = panels.iter().map(|panel| panel.caption.clone());
    let mut rows = if request.split {
        vec![vec![Cell { content: Content::Halves, captions: captions.collect() }]]
    } else {
        wrap(captions.map(|it| Cell { content: Content::Panel, captions: vec![it] }), *columns)
    };
    let heat_maps = panels.iter().enumerate().filter(|_| request.diff).filter_map(|(i, panel)| {
        let caption = panel.caption.against(&panels[panel.reference?].caption);
        Some(Cell { content: Content::HeatMapOf(i), captions: vec![caption] })
    });
    match &mut rows[..] {
        [pair] if panels.len() == 2 => pair.extend(heat_maps),
        _ => rows.extend(wrap(heat_maps, *columns)),
    }
    rows
}

fn wrap(mut cells: impl Iterator<Item = Cell>, columns: usize) -> Vec<Vec<Cell>> {
    let rows = std::iter::repeat_with(|| cells.by_ref().take(columns).collect::<Vec<_>>());
    rows.take_while(|row| !row.is_empty()).collect()
}

impl Cell {
    /// The text sizes across that its captions need, on one line or on two.
    fn text_width(&self, line_count: usize) -> f32 {
        let lines = self.captions.iter().flat_map(|caption| lines(caption, line_count));
        let widest = lines.map(|line| lettering::width(&line, 1.0)).fold(0.0, f32::max);
        (widest + GAP) * self.captions.len() as f32 - GAP
    }
}

fn lines(caption: &Caption, count: usize) -> Vec<String> {
    match count {
        1 => vec![caption.one_line()],
        _ => vec![caption.name.clone(), caption.detail.clone()],
    }
}
