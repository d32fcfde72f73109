//! A frame from start to finish.

use super::canvas::{PerPicture, Picture, Window, for_each_tile};
use super::error::RenderError;
use super::frame::Frame;
use super::geometry::{Bins, Instances, Lens, Purpose};
use super::look::Look;
use super::raster::Job;
use super::shade::{Lighting, Uniforms};
use super::shadow::{self, Aim, DepthMap, Shadow};
use super::stats::{Stats, Stopwatch};
use super::worker::{Numbers, Worker, Workers};
use crate::scene::Scene;
use crate::simd::{Instantiate, Simd16};

/// What to draw.
#[derive(Default)]
pub struct Request<'a> {
    /// One or more. The normal pass takes the first.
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
        let tiles =
            Tiles::<S> { bins: Bins::default(), workers: Workers::new(), stats: Stats::default() };
        Box::new(Pipeline { tiles, depth_maps: Vec::new() })
    }
}

/// The memory that lasts from frame to frame.
struct Pipeline<S: Simd16> {
    tiles: Tiles<S>,
    depth_maps: Vec<DepthMap>,
}

impl<S: Simd16> AnyPipeline for Pipeline<S> {
    fn render(&mut self, scene: &Scene, request: Request) -> Result<Stats, RenderError> {
        // Entering the pool once spares each stage the hand-over from a thread outside it.
        rayon::scope(|_| {
            self.tiles.workers.match_pool();
            let outcome = self.frame(scene, request);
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
        looks.iter().try_for_each(Look::validate)?;
        let view = scene.view()?;
        let lens = Lens::new(&view, &scene.image);
        let ground = scene.ground_object();
        let instances = &Instances::seen(&scene.objects, ground.as_ref(), &lens);
        let lights = if frames.is_empty() { Vec::new() } else { scene.lights_in(&view) };
        let aims: Vec<_> = lights.iter().map(|light| shadow::aim(light, instances)).collect();
        self.tiles.stats.prepare += clock.lap();

        self.draw_shadow_maps(scene, &aims)?;

        clock.lap();
        let mut maps = self.depth_maps.iter();
        let shadows = aims.iter().map(|aim| {
            aim.as_ref().map(|aim| Shadow::new(aim.lenses.iter().zip(&mut maps), aim.kernel, &lens))
        });
        let lighting = Lighting::new(lights.iter().zip(shadows), &lens);
        let for_color = |look| Uniforms::for_color(scene, look, &lighting, instances);
        let colors: PerPicture<_> = looks[..frames.len()].iter().map(for_color).collect();
        let numbers = Numbers {
            has_depth: depth.is_some(),
            normals: normals.is_some().then(|| Uniforms::for_normals(scene, &looks[0], instances)),
            has_ids: ids.is_some(),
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

    fn draw_shadow_maps(&mut self, scene: &Scene, aims: &[Option<Aim>]) -> Result<(), RenderError> {
        let lenses =
            aims.iter().flatten().flat_map(|aim| aim.lenses.iter().map(move |it| (aim, it)));
        self.depth_maps.resize_with(lenses.clone().count(), DepthMap::default);
        for ((aim, lens), map) in lenses.zip(&mut self.depth_maps) {
            let casters = Instances::casting(&scene.objects, aim.backdrop, lens);
            let (picture, cells) = map.reshape(lens.size)?;
            self.tiles.run(
                &casters,
                Purpose::Shadow,
                [picture].into(),
                &|worker, job, holes, windows| {
                    worker.draw_depth_map(job, holes, &mut windows[0], cells);
                },
            );
            map.summarise(aim.kernel);
        }
        Ok(())
    }
}

/// Bins instances and hands their tiles to the workers.
struct Tiles<S: Simd16> {
    bins: Bins,
    workers: Workers<S>,
    stats: Stats,
}

/// It is given a tile's job with one sample, the uniforms of the alpha test, and the tile's windows.
type TileWork<'a, S> = dyn Fn(&mut Worker<S>, Job, Option<&Uniforms>, &mut [Window]) + Sync + 'a;

impl<S: Simd16> Tiles<S> {
    fn run(
        &mut self,
        instances: &Instances,
        purpose: Purpose,
        pictures: PerPicture<Picture>,
        work: &TileWork<S>,
    ) {
        let holes = Uniforms::for_alpha_test(instances, purpose);
        self.stats.bin += self.bins.fill(instances);
        for_each_tile(instances.lens.size, pictures, &|tile, windows| {
            let job = Job { tile, bins: &self.bins, instances, purpose, samples: 1 };
            work(&mut self.workers.current(), job, holes.as_ref(), windows);
        });
    }
}
