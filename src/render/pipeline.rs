//! A frame from start to finish.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::canvas::{PerPicture, Window, for_each_tile};
use super::geometry::{Bins, Instances, Lens};
use super::raster::Visibility;
use super::shade::{Palette, Shader};
use super::stats::Stopwatch;
use super::tile::Tile;
use super::{Frame, Look, RenderError, Stats};
use crate::scene::Scene;
use crate::simd::{Instantiate, Simd};

/// A [`Pipeline`] of whichever instruction set.
pub trait AnyPipeline: Send + Sync {
    /// Draws the scene once for each look, into the frame of the same index.
    fn render(
        &mut self,
        scene: &Scene,
        looks: &[Look],
        frames: &mut [Frame],
    ) -> Result<Stats, RenderError>;
}

pub struct NewPipeline;

impl Instantiate for NewPipeline {
    type Output = Box<dyn AnyPipeline>;

    fn with<S: Simd>(self) -> Self::Output {
        Box::new(Pipeline::<S> { bins: Bins::default(), workers: Vec::new() })
    }
}

/// The memory that lasts from frame to frame.
struct Pipeline<S: Simd> {
    bins: Bins,
    /// One for each thread of the pool, so no lock is ever waited for.
    workers: Vec<Mutex<Worker<S>>>,
}

/// One thread's tile buffers, which stay in its cache. Aligned so that two share no cache line.
#[repr(align(128))]
struct Worker<S: Simd> {
    visibility: Visibility<S>,
    shader: Shader<S>,
    stats: Stats,
}

impl<S: Simd> AnyPipeline for Pipeline<S> {
    fn render(
        &mut self,
        scene: &Scene,
        looks: &[Look],
        frames: &mut [Frame],
    ) -> Result<Stats, RenderError> {
        // Entering the pool once spares each stage the hand-over from a thread outside it.
        rayon::scope(|_| self.render_in_pool(scene, looks, frames))
    }
}

impl<S: Simd> Pipeline<S> {
    fn render_in_pool(
        &mut self,
        scene: &Scene,
        looks: &[Look],
        frames: &mut [Frame],
    ) -> Result<Stats, RenderError> {
        let mut clock = Stopwatch::start();
        looks.iter().try_for_each(Look::validate)?;
        let view = scene.view()?;
        let lens = Lens::new(&view, &scene.image);
        let instances = Instances::new(scene, &lens);
        let palettes: PerPicture<_> =
            looks.iter().map(|look| Palette::new(scene, look, &view, &instances)).collect();
        let pictures =
            frames.iter_mut().map(|f| f.reshape(&scene.image)).collect::<Result<_, _>>()?;
        self.workers.resize_with(rayon::current_num_threads(), || Mutex::new(Worker::new()));
        let mut stats = Stats::default();
        (stats.triangles, stats.prepare) = (scene.triangle_count(), clock.lap());

        stats.bin = self.bins.fill(&instances);

        for_each_tile(lens.size, pictures, &|tile, windows| {
            self.worker().draw(tile, &self.bins, &instances, &palettes, windows);
        });

        for worker in &self.workers {
            stats.add_work(&std::mem::take(&mut lock(worker).stats));
        }
        Ok(stats)
    }

    fn worker(&self) -> MutexGuard<'_, Worker<S>> {
        lock(&self.workers[rayon::current_thread_index().unwrap_or(0) % self.workers.len()])
    }
}

impl<S: Simd> Worker<S> {
    fn new() -> Self {
        Self { visibility: Visibility::new(), shader: Shader::new(), stats: Stats::default() }
    }

    /// Finds the triangle that each sample sees, and only then shades: once per pixel and triangle.
    fn draw(
        &mut self,
        tile: Tile,
        bins: &Bins,
        instances: &Instances,
        palettes: &[Palette],
        windows: &mut [Window],
    ) {
        let Self { visibility, shader, stats } = self;
        let mut clock = Stopwatch::start();

        stats.triangles_drawn += visibility.rasterize(tile, bins, instances);
        stats.raster += clock.lap();

        for (look, (palette, window)) in palettes.iter().zip(windows).enumerate() {
            stats.fragments_shaded += shader.shade(tile, visibility, palette);
            stats.add_shading(look, clock.lap());

            shader.resolve(palette, window);
            stats.resolve += clock.lap();
        }
    }
}

/// A worker's buffers are cleared before each use, so one that a panic left behind is still good.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
