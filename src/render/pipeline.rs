//! A frame from start to finish.

use super::canvas::{PerPicture, Picture};
use super::error::RenderError;
use super::frame::Frame;
use super::geometry::{Instances, Lens, Purpose};
use super::illumination::{DepthMaps, Illumination, Subject};
use super::look::Look;
use super::shade::{Lighting, Uniforms};
use super::stats::{Stats, Stopwatch};
use super::tiles::Tiles;
use super::worker::Numbers;
use crate::scene::{Scene, Shading, View};
use crate::simd::{Instantiate, Simd16};

/// What to draw.
#[derive(Default)]
pub struct Request<'a> {
    /// All agree in what is physically based. The normal pass takes the first.
    pub looks: &'a [Look],
    /// One for each look, or none.
    pub frames: &'a mut [Frame],
    pub depth: Option<Picture<'a>>,
    /// Of three floats a pixel, or of colours.
    pub normals: Option<Picture<'a>>,
    pub ids: Option<Picture<'a>>,
}

/// A [`Pipeline`] of whichever instruction set.
pub trait AnyPipeline: Send + Sync {
    fn render(&mut self, scene: &Scene, request: Request) -> Result<Stats, RenderError>;
}

pub struct NewPipeline;

impl Instantiate for NewPipeline {
    type Output = Box<dyn AnyPipeline>;

    fn with<S: Simd16>(self) -> Self::Output {
        Box::new(Pipeline::<S> { tiles: Tiles::new(), depth_maps: Default::default() })
    }
}

/// The memory that lasts from frame to frame.
struct Pipeline<S: Simd16> {
    tiles: Tiles<S>,
    depth_maps: [DepthMaps; 2],
}

impl<S: Simd16> AnyPipeline for Pipeline<S> {
    fn render(&mut self, scene: &Scene, request: Request) -> Result<Stats, RenderError> {
        // Entering the pool once spares each stage the hand-over from a thread outside it.
        rayon::scope(|_| {
            self.tiles.workers.match_pool();
            self.tiles.gamma = scene.image.gamma;
            let has_numbers =
                request.depth.is_some() || request.normals.is_some() || request.ids.is_some();
            let outcome =
                if scene.image.supersample > 1 && has_numbers && !request.frames.is_empty() {
                    // Numbers are never averaged, and so are drawn at the picture's own size.
                    let (looks, frames) = (request.looks, request.frames);
                    let colors = self.frame(scene, Request { looks, frames, ..Request::default() });
                    colors.and_then(|()| self.frame(scene, Request { frames: &mut [], ..request }))
                } else {
                    self.frame(scene, request)
                };
            let mut stats = std::mem::take(&mut self.tiles.stats);
            stats.add_work(&self.tiles.workers.take_stats());
            stats.triangles = scene.triangle_count();
            outcome.map(|()| stats)
        })
    }
}

impl<S: Simd16> Pipeline<S> {
    fn frame(&mut self, scene: &Scene, request: Request) -> Result<(), RenderError> {
        let Request { looks, frames, depth, normals, ids } = request;
        let mut clock = Stopwatch::start();
        looks.iter().try_for_each(|look| look.validate(scene))?;
        let view = scene.view()?;
        let lens = Lens::new(
            &view,
            &scene.image,
            if frames.is_empty() { 1 } else { scene.image.supersample },
        );
        let ground = scene.ground_object();
        let look = &looks.first().copied().unwrap_or_default();
        let instances = &Instances::seen(scene, look, ground.as_ref(), &lens);
        let subject = Subject { scene, look, seen: instances };
        let illuminations =
            if frames.is_empty() { [None, None] } else { illuminate(subject, looks, &view) };
        self.tiles.stats.prepare += clock.lap();

        let mut lightings = Vec::new();
        for (illumination, maps) in illuminations.iter().zip(&mut self.depth_maps) {
            match illumination {
                Some(it) => lightings.push(it.prepare(subject, &mut self.tiles, maps)?),
                None if lightings.is_empty() => lightings.push(Lighting::NONE),
                None => {}
            }
        }

        clock.lap();
        let for_color = |look| Uniforms::for_color(scene, look, &lightings, instances);
        let colors: PerPicture<_> = looks[..frames.len()].iter().map(for_color).collect();
        let numbers = Numbers {
            has_depth: depth.is_some(),
            normals: normals.is_some().then(|| Uniforms::for_normals(scene, look, instances)),
            ids: ids.is_some().then(|| scene.ids()),
        };
        let mut pictures: PerPicture<_> =
            frames.iter_mut().map(|frame| frame.reshape(&scene.image)).collect::<Result<_, _>>()?;
        pictures.extend([depth, normals, ids].into_iter().flatten());
        let purpose = if pictures.len() > colors.len() { Purpose::Pass } else { Purpose::Picture };
        self.tiles.stats.prepare += clock.lap();

        self.tiles.run(instances, purpose, pictures, &|worker, job, holes, windows| {
            worker.draw(job, holes, &scene.image, &colors, &numbers, windows);
        });
        Ok(())
    }
}

/// The scene's own light, and the studio if that stands in for the default rig: each if anything needs it.
fn illuminate(
    Subject { scene, seen, .. }: Subject,
    looks: &[Look],
    view: &View,
) -> [Option<Illumination>; 2] {
    let mut objects = seen.list.iter().filter(|it| it.object.is_some());
    let has_studio = scene.lights.is_none()
        && scene.environment.is_none()
        && objects.clone().any(|it| it.is_pbr);
    let is_lit = |own| looks.iter().any(|look| look.shading_of(own, scene) != Shading::Unlit);
    let needs_own = !has_studio || objects.any(|it| !it.is_pbr && is_lit(it.shading));
    [
        needs_own.then(|| Illumination::of(scene, view)),
        has_studio.then(|| Illumination::studio(scene)),
    ]
}
