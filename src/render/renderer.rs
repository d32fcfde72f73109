//! The way in.

use std::fmt;

use glam::Vec3;

use super::error::RenderError;
use super::frame::Frame;
use super::look::Look;
use super::passes::{Buffer, Pass, Passes};
use super::pipeline::{AnyPipeline, NewPipeline, Request};
use super::shade::{Probe, Reflected};
use super::stats::Stats;
use crate::scene::{Background, ImageSettings, Material, Scene, Shading};
use crate::simd::SimdLevel;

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
    /// variable `HALFWAY_SIMD` names (such as `baseline` or `avx2`) if the processor has it.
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
        let (looks, frames) = (&[*look], std::slice::from_mut(frame));
        self.run(scene, Request { looks, frames, ..Request::default() })
    }

    /// Draws one frame for each look, doing the geometry only once for neighbours in the list that
    /// agree in what is physically based.
    ///
    /// `frames` is resized to match, and each is what [`Self::render_into`] gives for its look.
    pub fn render_looks(
        &mut self,
        scene: &Scene,
        looks: &[Look],
        frames: &mut Vec<Frame>,
    ) -> Result<(), RenderError> {
        scene.validate()?;
        frames.resize_with(looks.len(), Frame::default);
        // What is physically based has other lights and other glass, and so cannot share a frame.
        let is_pbr = |own, look: &Look| look.shading_of(own, scene) == Shading::Pbr;
        let owns = || {
            scene.objects.iter().flat_map(|it| {
                it.parts.iter().map(|part| it.shading.or(it.material_of(part).shading))
            })
        };
        let (mut stats, mut rest) = (Stats::default(), &mut frames[..]);
        for looks in looks.chunk_by(|a, b| owns().all(|own| is_pbr(own, a) == is_pbr(own, b))) {
            let frames = rest.split_off_mut(..looks.len()).unwrap_or_default();
            self.run(scene, Request { looks, frames, ..Request::default() })?;
            stats.append(&self.stats, looks.len());
        }
        self.stats = stats;
        Ok(())
    }

    /// Draws the passes that are `wanted`, all in one run over the geometry.
    pub fn render_passes(
        &mut self,
        scene: &Scene,
        look: &Look,
        wanted: &[Pass],
    ) -> Result<Passes, RenderError> {
        scene.validate()?;
        let has = |pass| wanted.contains(&pass).then_some(&scene.image);
        let mut color = has(Pass::Color).map(|_| Frame::default());
        let mut passes = Passes {
            color: None,
            depth: has(Pass::Depth).map(Buffer::new).transpose()?,
            normals: has(Pass::Normals).map(Buffer::new).transpose()?,
            ids: has(Pass::Ids).map(Buffer::new).transpose()?,
        };
        let request = Request {
            looks: &[*look],
            frames: color.as_mut_slice(),
            depth: passes.depth.as_mut().map(Buffer::picture),
            normals: passes.normals.as_mut().map(Buffer::picture),
            ids: passes.ids.as_mut().map(Buffer::picture),
        };
        self.run(scene, request)?;
        Ok(Passes { color, ..passes })
    }

    /// [`Passes::depth`] alone.
    pub fn render_depth(&mut self, scene: &Scene) -> Result<Buffer<f32>, RenderError> {
        Ok(self.render_passes(scene, &Look::default(), &[Pass::Depth])?.depth.expect(WANTED))
    }

    /// [`Passes::ids`] alone.
    pub fn render_ids(&mut self, scene: &Scene) -> Result<Buffer<u32>, RenderError> {
        Ok(self.render_passes(scene, &Look::default(), &[Pass::Ids])?.ids.expect(WANTED))
    }

    /// [`Passes::normals`] alone, as `n * 0.5 + 0.5` with no gamma, and transparent where nothing is.
    pub fn render_normals(&mut self, scene: &Scene, look: &Look) -> Result<Frame, RenderError> {
        scene.validate()?;
        let mut frame = Frame::default();
        let image = ImageSettings { background: Background::Transparent, ..scene.image };
        let normals = Some(frame.reshape(&image)?);
        self.run(scene, Request { looks: &[*look], normals, ..Request::default() })?;
        Ok(frame)
    }

    /// What a material's shading model sends towards each eye, by the same code that shades a
    /// picture. The normal is +Z, the directions are of unit length, and the material counts as
    /// white and without its maps.
    pub fn reflect(
        &self,
        scene: &Scene,
        look: &Look,
        material: &Material,
        to_light: Vec3,
        to_eyes: &[Vec3],
    ) -> Result<Vec<Reflected>, RenderError> {
        look.validate(scene)?;
        material.validate()?;
        scene.validate_shading(look.shading_of(material.shading, scene))?;
        Ok(self.simd.instantiate(Probe { scene, material, look, to_light, to_eyes }))
    }

    fn run(&mut self, scene: &Scene, request: Request) -> Result<(), RenderError> {
        self.stats = self.pipeline.render(scene, request)?;
        Ok(())
    }
}

const WANTED: &str = "a pass that was wanted is drawn";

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
