//! From a [`Scene`] to the pixels of a [`Frame`].
//!
//! The file `pipeline.rs` is the whole frame on one screen. Its stages are `geometry` (cull, bin,
//! project, clip), `raster` (which triangle each sample sees) and `shade` (what colour that is).

mod canvas;
mod frame;
mod geometry;
mod look;
mod pipeline;
mod raster;
mod shade;
mod stats;
mod tile;

use std::fmt;

pub use frame::Frame;
pub use look::{Look, Term};
pub use stats::Stats;

use crate::scene::{InvalidScene, Scene};
pub use crate::simd::SimdLevel;
use pipeline::{AnyPipeline, NewPipeline};

/// Why a scene could not be rendered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// A value in the scene or the look makes no sense.
    #[error(transparent)]
    Invalid(#[from] InvalidScene),
    /// The system refused the memory for the pixels.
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
        self.stats = self.pipeline.render(scene, &[*look], std::slice::from_mut(frame))?;
        Ok(())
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
        self.stats = self.pipeline.render(scene, looks, frames)?;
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
