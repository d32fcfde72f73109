//! One scene under several shading models: a labelled sheet, and numbers for the differences.
//!
//! ```
//! use halfway::compare::{Request, Steady, compare};
//! use halfway::scene::{Object, Scene, Shading, Shape};
//!
//! let mut scene = Scene::default();
//! scene.objects.push(Object::new(Shape::Sphere.mesh(32)?));
//! (scene.image.width, scene.image.height) = (160, 120);
//! let request = Request::of([Shading::Phong, Shading::BlinnPhong]);
//! let sheet = compare(&mut halfway::Renderer::new(), &scene, &request, None, &mut Steady::default())?;
//! assert!(sheet.panels[1].difference.unwrap().largest > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `plan` decides the panels and `layout` their places, so a sheet that is too large is refused
//! before anything is drawn. The renderer then draws all panels in one pass over the geometry.
//!
//! A front end that lays out its own pictures takes the parts alone: [`Request::panels`],
//! [`Difference`], [`heat_map`], [`brightest_highlight`], [`Lobes`] and [`Match`].

mod canvas;
mod chart;
mod heat;
mod layout;
#[doc(hidden)]
pub mod lettering;
mod lobes;
mod matching;
mod metrics;
mod plan;
mod polar;
mod profile;
mod sheet;
mod steady;

use std::time::Duration;

use crate::render::{Frame, RenderError, Renderer};
use crate::scene::Scene;

pub use canvas::Rect;
pub use heat::{heat_color, heat_map};
pub use lobes::{INCIDENCES, Lobes};
pub use matching::Match;
pub use metrics::Difference;
pub use plan::{Axis, Caption, Columns, Panel, Request, term_name};
pub use profile::{Line, brightest_highlight};
pub use steady::Steady;

use layout::Layout;
use plan::Plan;

/// A finished sheet, and what is on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The picture.
    pub sheet: Frame,
    /// Row by row.
    pub panels: Vec<Measured>,
    /// What [`Request::matched`] found.
    pub matched: Option<Match>,
    /// The line of pixels that the chart follows, and the place of the chart.
    pub plot: Option<(Line, Rect)>,
}

impl Comparison {
    /// The pixels of one panel after another, without the labels around them.
    pub fn panel_pixels(&self) -> impl Iterator<Item = [u8; 4]> + Clone {
        let places = self.panels.iter().flat_map(|&Measured { rect, .. }| {
            let row = move |y| (rect.x..rect.x + rect.width).map(move |x| (x, y));
            (rect.y..rect.y + rect.height).flat_map(row)
        });
        places.filter_map(|(x, y)| self.sheet.pixel(x as u32, y as u32))
    }
}

/// A panel with its place on the sheet and its numbers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measured {
    /// What it shows.
    pub panel: Panel,
    /// Where it is.
    pub rect: Rect,
    /// Where its heat map is.
    pub heat_map: Option<Rect>,
    /// From the panel's reference, if it has one.
    pub difference: Option<Difference>,
    /// Summed over the threads.
    pub shading_time: Duration,
    /// The brightness along the plotted line.
    pub profile: Option<Vec<f32>>,
    /// With [`Request::lobes`].
    pub lobes: Option<Lobes>,
}

/// Why there is no sheet.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompareError {
    /// The parts of the request do not go together.
    #[error("{0}")]
    Request(String),
    /// A panel cannot be drawn.
    #[error(transparent)]
    Render(#[from] RenderError),
    /// The sheet would be too large.
    #[error(
        "a sheet of {width}x{height} pixels is too large (the limit is {} million pixels, and {} \
         on a side); ask for fewer panels, or for smaller ones with --size",
        layout::MAX_PIXELS / 1_000_000,
        layout::MAX_SIDE
    )]
    #[expect(missing_docs)]
    TooLarge { width: i64, height: i64 },
    /// No shininess can be fitted.
    #[error("there is nothing to match: no highlight in view changes with the shininess")]
    NoHighlight,
}

/// Makes `steady` suit this frame of an animation too, drawing it only if that is needed to tell.
pub fn survey(
    renderer: &mut Renderer,
    scene: &Scene,
    request: &Request,
    title: &str,
    steady: &mut Steady,
) -> Result<(), CompareError> {
    request.check()?;
    if request.diff || request.matched || request.plot.is_some() {
        return compare(renderer, scene, request, Some(title), steady).map(drop);
    }
    Layout::new(&Plan::new(request, scene, None), request, &scene.image, Some(title), steady)
        .map(drop)
}

/// Draws the sheet. Afterwards the renderer's statistics are those of the panels.
pub fn compare(
    renderer: &mut Renderer,
    scene: &Scene,
    request: &Request,
    title: Option<&str>,
    steady: &mut Steady,
) -> Result<Comparison, CompareError> {
    request.check()?;
    let mut arrange = |factor| {
        let plan = Plan::new(request, scene, factor);
        Layout::new(&plan, request, &scene.image, title, steady).map(|layout| (plan, layout))
    };
    let (mut plan, mut layout) = arrange(None)?;
    let pair = request.models.first_chunk().filter(|_| request.matched);
    let matched = pair.map(|&pair| matching::search(renderer, scene, pair)).transpose()?;
    if let Some(Match { factor, .. }) = matched {
        (plan, layout) = arrange(Some(factor))?;
    }

    let mut looks: Vec<_> = plan.panels.iter().map(|panel| panel.look).collect();
    if request.plot.is_some() {
        looks.extend(profile::highlight_looks(looks[0], request.highlight_model(scene)));
    }
    let mut frames = Vec::new();
    renderer.render_looks(scene, &looks, &mut frames)?;
    let (frames, highlight) = frames.split_at(plan.panels.len());
    let line = request.plot.map(|axis| {
        *steady.line.get_or_insert_with(|| Line::through_highlight(highlight, frames, axis))
    });

    let times = renderer.stats().shade_by_look();
    let panels = plan.panels.into_iter().enumerate().map(|(i, panel)| {
        Ok(Measured {
            rect: layout.panels[i],
            heat_map: layout.heat_maps[i],
            difference: panel
                .reference
                .map(|other| Difference::between(&frames[i], &frames[other])),
            shading_time: times.get(i).copied().unwrap_or_default(),
            profile: line.map(|line| line.brightness(&frames[i])),
            lobes: request
                .lobes
                .then(|| Lobes::measure(renderer, scene, &panel.look))
                .transpose()?,
            panel,
        })
    });
    let panels: Vec<_> = panels.collect::<Result<_, RenderError>>()?;
    let differences = panels.iter().filter_map(|panel| panel.difference).map(|it| it.largest);
    steady.largest_difference = differences.fold(steady.largest_difference, u8::max);
    let levels = panels.iter().flat_map(|panel| panel.profile.iter().flatten().copied());
    steady.brightest = levels.fold(steady.brightest, f32::max);
    let sheet = sheet::draw(&layout, &panels, frames, steady)?;
    Ok(Comparison { sheet, panels, matched, plot: line.zip(layout.chart) })
}
