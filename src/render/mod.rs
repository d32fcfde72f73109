//! From a [`Scene`] to the pixels of a [`Frame`].
//!
//! The file `pipeline.rs` is the whole frame on one screen. Its stages are `geometry` (cull, bin,
//! project, clip), `raster` (which triangle each sample sees) and `shade` (what colour that is).

mod canvas;
mod frame;
mod geometry;
mod look;
mod passes;
mod pipeline;
mod raster;
mod shade;
mod shadow;
mod stats;
mod tile;
mod worker;

use std::fmt;

pub use frame::Frame;
pub use look::{Look, Term};
pub use passes::Buffer;
pub use stats::Stats;

use crate::scene::{InvalidScene, Scene};
use crate::simd::SimdLevel;
use pipeline::{AnyPipeline, NewPipeline, Request};
use worker::Reading;

/// Why a scene could not be rendered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// A value in the scene or the look makes no sense.
    #[error(transparent)]
    Invalid(#[from] InvalidScene),
    /// The system refused the memory for the pixels, or for a shadow map.
    #[error("there is not enough memory for a picture of {width}x{height} pixels")]
    OutOfMemory {
        /// The picture's width.
        width: u32,
        /// The picture's height.
        height: u32,
    },
}

/// Draws scenes. Keep one for many frames: it holds on to its working memory.
///
/// It runs in the caller's rayon pool, and gives the same bytes with any number of threads.
pub struct Renderer {
    simd: SimdLevel,
    pipeline: Box<dyn AnyPipeline>,
    stats: Stats,
}

impl Renderer {
    /// A renderer on the processor's fastest instruction set, or on the one that the environment
    /// variable `HALFWAY_SIMD` names (`baseline`, `avx2` or `avx512`) if the processor has it.
    pub fn new() -> Self {
        Self::at_level(SimdLevel::preferred())
    }

    /// A renderer on the given instruction set, or `None` if the processor lacks it.
    pub fn with_simd(simd: SimdLevel) -> Option<Self> {
        simd.is_available().then(|| Self::at_level(simd))
    }

    fn at_level(simd: SimdLevel) -> Self {
        Self { simd, pipeline: simd.instantiate(NewPipeline), stats: Stats::default() }
    }

    /// The instruction set in use.
    pub fn simd(&self) -> SimdLevel {
        self.simd
    }

    /// What the last frame cost.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// Draws the scene as it is into a new frame.
    pub fn render(&mut self, scene: &Scene) -> Result<Frame, RenderError> {
        let mut frame = Frame::default();
        self.render_into(scene, &Look::default(), &mut frame)?;
        Ok(frame)
    }

    /// Draws the scene with the given look, reusing the memory of `frame`.
    pub fn render_into(
        &mut self,
        scene: &Scene,
        look: &Look,
        frame: &mut Frame,
    ) -> Result<(), RenderError> {
        self.run(scene, Request::Pictures(&[*look], std::slice::from_mut(frame)))
    }

    /// Draws one frame for each look, doing the geometry only once.
    ///
    /// `frames` is resized to match, and each is what [`Self::render_into`] gives for its look.
    pub fn render_looks(
        &mut self,
        scene: &Scene,
        looks: &[Look],
        frames: &mut Vec<Frame>,
    ) -> Result<(), RenderError> {
        frames.resize_with(looks.len(), Frame::default);
        self.run(scene, Request::Pictures(looks, frames))
    }

    /// The distance along the view axis in scene units, and infinity where nothing is.
    ///
    /// In this and the other passes, a pixel holds the nearest surface at its centre. That includes
    /// glass, but not the ground, nor what a texture's alpha mostly clears away.
    pub fn render_depth(&mut self, scene: &Scene) -> Result<Buffer<f32>, RenderError> {
        self.render_numbers(scene, Reading::Depth)
    }

    /// Each pixel's object, counted from 1 in the scene's order, and 0 where nothing is.
    pub fn render_ids(&mut self, scene: &Scene) -> Result<Buffer<u32>, RenderError> {
        self.render_numbers(scene, Reading::ObjectId)
    }

    /// The world-space shading normal as `n * 0.5 + 0.5` with no gamma, transparent where nothing is.
    pub fn render_normals(&mut self, scene: &Scene, look: &Look) -> Result<Frame, RenderError> {
        let mut frame = Frame::default();
        self.run(scene, Request::Normals(look, &mut frame))?;
        Ok(frame)
    }

    fn render_numbers<T: bytemuck::Pod>(
        &mut self,
        scene: &Scene,
        reading: Reading,
    ) -> Result<Buffer<T>, RenderError> {
        scene.validate()?;
        let mut buffer = Buffer::new(scene.image.width, scene.image.height)?;
        self.run(scene, Request::Numbers(reading, buffer.pixels_mut()))?;
        Ok(buffer)
    }

    fn run(&mut self, scene: &Scene, request: Request) -> Result<(), RenderError> {
        self.stats = self.pipeline.render(scene, request)?;
        Ok(())
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Renderer").field("simd", &self.simd).finish_non_exhaustive()
    }
}
