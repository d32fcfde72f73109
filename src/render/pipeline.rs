//! A frame from start to finish.

use super::canvas::{PerPicture, Pixel, for_each_tile};
use super::frame::allocate;
use super::geometry::{Bins, Instances, Lens, Purpose};
use super::raster::Job;
use super::shade::{Lighting, Palette};
use super::shadow::{self, Kernel, Shadow};
use super::stats::Stopwatch;
use super::worker::{Reading, Worker, Workers};
use super::{Frame, Look, RenderError, Stats};
use crate::scene::{AlphaMode, Background, Gamma, ImageSettings, Light, Scene};
use crate::simd::{Instantiate, Simd};

/// What to draw.
pub enum Request<'a> {
    /// A frame for each look.
    Pictures(&'a [Look], &'a mut [Frame]),
    Normals(&'a Look, &'a mut Frame),
    Numbers(Reading, &'a mut [Pixel]),
}

/// A [`Pipeline`] of whichever instruction set.
pub trait AnyPipeline: Send + Sync {
    fn render(&mut self, scene: &Scene, request: Request) -> Result<Stats, RenderError>;
}

pub struct NewPipeline;

impl Instantiate for NewPipeline {
    type Output = Box<dyn AnyPipeline>;

    fn with<S: Simd>(self) -> Self::Output {
        let tiles =
            Tiles::<S> { bins: Bins::default(), workers: Workers::new(), stats: Stats::default() };
        Box::new(Pipeline { tiles, shadow_maps: Vec::new() })
    }
}

/// The memory that lasts from frame to frame.
struct Pipeline<S: Simd> {
    tiles: Tiles<S>,
    shadow_maps: Vec<Vec<f32>>,
}

impl<S: Simd> AnyPipeline for Pipeline<S> {
    fn render(&mut self, scene: &Scene, request: Request) -> Result<Stats, RenderError> {
        // Entering the pool once spares each stage the hand-over from a thread outside it.
        rayon::scope(|_| {
            self.tiles.workers.match_pool();
            let outcome = match request {
                Request::Pictures(looks, frames) => self.pictures(scene, looks, frames),
                Request::Normals(look, frame) => self.normals(scene, look, frame),
                Request::Numbers(reading, pixels) => self.numbers(scene, reading, pixels),
            };
            let mut stats = std::mem::take(&mut self.tiles.stats);
            stats.add_work(&self.tiles.workers.take_stats());
            stats.triangles = scene.triangle_count();
            outcome.map(|()| stats)
        })
    }
}

impl<S: Simd> Pipeline<S> {
    fn pictures(
        &mut self,
        scene: &Scene,
        looks: &[Look],
        frames: &mut [Frame],
    ) -> Result<(), RenderError> {
        let mut clock = Stopwatch::start();
        looks.iter().try_for_each(Look::validate)?;
        let view = scene.view()?;
        let lens = Lens::new(&view, &scene.image);
        let ground = scene.ground_object();
        let instances = Instances::new(&scene.objects, ground.as_ref(), &lens, Purpose::Picture);
        let lights = scene.lights_in(&view);
        let aims: Vec<_> = lights.iter().map(|light| aim_shadow(light, &instances)).collect();
        self.tiles.stats.prepare += clock.lap();

        self.draw_shadow_maps(scene, aims.iter().flatten().flat_map(|(lenses, _)| lenses))?;

        clock.lap();
        let mut maps = self.shadow_maps.iter().map(Vec::as_slice);
        let shadows = aims.iter().map(|aim| {
            aim.as_ref()
                .map(|(lenses, kernel)| Shadow::new(lenses.iter().zip(&mut maps), *kernel, &lens))
        });
        let lighting = Lighting::new(lights.iter().zip(shadows), &lens);
        let palettes: PerPicture<_> =
            looks.iter().map(|look| Palette::colors(scene, look, &lighting, &instances)).collect();
        let pictures =
            frames.iter_mut().map(|frame| frame.reshape(&scene.image)).collect::<Result<_, _>>()?;
        self.tiles.stats.prepare += clock.lap();

        self.tiles.run(scene, &instances, pictures, &|worker, job, stencils, windows| {
            worker.draw(job, stencils, &palettes, windows);
        });
        Ok(())
    }

    fn draw_shadow_maps<'a>(
        &mut self,
        scene: &Scene,
        lenses: impl Iterator<Item = &'a Lens> + Clone,
    ) -> Result<(), RenderError> {
        self.shadow_maps.resize_with(lenses.clone().count(), Vec::new);
        for (lens, map) in lenses.zip(&mut self.shadow_maps) {
            let size = lens.size.as_uvec2();
            let count = size.element_product() as usize;
            if map.len() < count {
                *map = allocate(size.x, size.y)?;
            }
            let casters = Instances::new(&scene.objects, None, lens, Purpose::Shadow);
            self.tiles.read(
                scene,
                &casters,
                Reading::Nearness,
                bytemuck::cast_slice_mut(&mut map[..count]),
            );
        }
        Ok(())
    }

    fn normals(
        &mut self,
        scene: &Scene,
        look: &Look,
        frame: &mut Frame,
    ) -> Result<(), RenderError> {
        let instances = pass_instances(scene)?;
        let image = ImageSettings {
            background: Background::Transparent,
            gamma: Gamma::None,
            ..scene.image
        };
        let palette = [Palette::normals(scene, look, image, &instances)];
        self.tiles.run(
            scene,
            &instances,
            [frame.reshape(&image)?].into(),
            &|worker, job, stencils, windows| {
                worker.draw(job, stencils, &palette, windows);
            },
        );
        Ok(())
    }

    fn numbers(
        &mut self,
        scene: &Scene,
        reading: Reading,
        pixels: &mut [Pixel],
    ) -> Result<(), RenderError> {
        self.tiles.read(scene, &pass_instances(scene)?, reading, pixels);
        Ok(())
    }
}

fn pass_instances(scene: &Scene) -> Result<Instances<'_>, RenderError> {
    let lens = Lens { samples: 1, ..Lens::new(&scene.view()?, &scene.image) };
    Ok(Instances::new(&scene.objects, None, &lens, Purpose::Pass))
}

/// The lenses of a light's shadow maps and their filter kernel, if it has any.
fn aim_shadow(light: &Light, seen: &Instances) -> Option<(Vec<Lens>, Kernel)> {
    let settings = light.shadows?;
    let has_dither = seen
        .list
        .iter()
        .any(|i| i.has_shadows && i.material.alpha_mode_on(i.mesh) == AlphaMode::Blend);
    let kernel = Kernel::new(&settings, has_dither);
    Some((shadow::fit(light, settings.resolution, kernel, seen), kernel))
}

/// Bins instances and hands their tiles to the workers.
struct Tiles<S: Simd> {
    bins: Bins,
    workers: Workers<S>,
    stats: Stats,
}

type TileWork<'a, S> =
    dyn Fn(&mut Worker<S>, &Job, Option<&Palette>, &mut [super::canvas::Window]) + Sync + 'a;

impl<S: Simd> Tiles<S> {
    fn run(
        &mut self,
        scene: &Scene,
        instances: &Instances,
        pictures: PerPicture<&mut [Pixel]>,
        work: &TileWork<S>,
    ) {
        let stencils = Palette::stencils(scene, instances);
        self.stats.bin += self.bins.fill(instances);
        for_each_tile(instances.lens.size, pictures, &|tile, windows| {
            let job = Job { tile, bins: &self.bins, instances };
            work(&mut self.workers.current(), &job, stencils.as_ref(), windows);
        });
    }

    fn read(
        &mut self,
        scene: &Scene,
        instances: &Instances,
        reading: Reading,
        pixels: &mut [Pixel],
    ) {
        self.run(scene, instances, [pixels].into(), &|worker, job, stencils, windows| {
            worker.read(job, stencils, reading, &mut windows[0]);
        });
    }
}
