//! One tile from start to finish, on one thread.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::canvas::Window;
use super::geometry::{Lens, Purpose};
use super::raster::{Job, LANE_BITS, Layers, NOTHING, Visibility};
use super::shade::{AlphaTest, Film, Layer, Shader, Target, Transmittance, Uniforms};
use super::shadow::CellRanges;
use super::stats::{Stats, Stopwatch};
use crate::scene::ImageSettings;
use crate::simd::{Simd16, vectorized};

/// One for each thread of the pool, so no lock is ever waited for.
pub struct Workers<S: Simd16>(Vec<OnceLock<Mutex<Worker<S>>>>);

impl<S: Simd16> Workers<S> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn match_pool(&mut self) {
        self.0.resize_with(rayon::current_num_threads(), OnceLock::new);
    }

    /// This thread's worker. The thread makes it itself, so that its memory is apart from the others'.
    pub fn current(&self) -> MutexGuard<'_, Worker<S>> {
        let own = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        lock(own.get_or_init(|| Mutex::new(Worker::new())))
    }

    /// Adds up and clears what each has counted.
    pub fn take_stats(&mut self) -> Stats {
        let mut sum = Stats::default();
        self.0
            .iter()
            .filter_map(OnceLock::get)
            .for_each(|worker| sum.add_work(&std::mem::take(&mut lock(worker).stats)));
        sum
    }
}

/// Only a bug can poison the lock, and its panic has reached the caller already.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One thread's tile buffers, which stay in its cache. Aligned so that two share no cache line.
#[repr(align(128))]
pub struct Worker<S: Simd16> {
    solid: Visibility<S>,
    layers: Layers<S>,
    alpha_test: AlphaTest<S>,
    shader: Shader<S>,
    transmittance: Transmittance<S>,
    /// One for each look.
    films: Vec<Film<S>>,
    stats: Stats,
}

/// The passes that are wanted besides the colour.
pub struct Numbers<'a> {
    pub has_depth: bool,
    pub normals: Option<Uniforms<'a>>,
    /// Those of the instances.
    pub ids: Option<Vec<u32>>,
}

impl<S: Simd16> Worker<S> {
    fn new() -> Self {
        Self {
            solid: Visibility::new(),
            layers: Layers::new(),
            alpha_test: AlphaTest::new(),
            shader: Shader::new(),
            transmittance: Transmittance::new(),
            films: Vec::new(),
            stats: Stats::default(),
        }
    }

    /// Finds the triangle that each sample sees, and only then shades: once per pixel and triangle.
    /// The windows are those of the looks, and then those of the numbers.
    pub fn draw(
        &mut self,
        job: Job,
        holes: Option<&Uniforms>,
        image: &ImageSettings,
        looks: &[Uniforms],
        numbers: &Numbers,
        windows: &mut [Window],
    ) {
        let (colors, others) = windows.split_at_mut(looks.len());
        let mut is_reusable = false;
        if !looks.is_empty() {
            let job = &Job { purpose: Purpose::Picture, samples: image.samples as usize, ..job };
            self.rasterize(job, holes);
            is_reusable = !self.shade(job, holes, image, looks, colors) && job.samples == 1;
        }
        if !others.is_empty() {
            // The passes want each pixel's centre, and take glass as solid.
            if !is_reusable {
                // With no look, this is where the triangles that are seen get counted.
                let is_depth_only =
                    !looks.is_empty() && numbers.normals.is_none() && numbers.ids.is_none();
                self.rasterize(&Job { is_depth_only, ..job }, holes);
            }
            self.write_numbers(&job, numbers, others);
        }
    }

    pub fn draw_depth_map(
        &mut self,
        job: Job,
        holes: Option<&Uniforms>,
        window: &mut Window,
        cells: Option<&CellRanges>,
    ) {
        self.rasterize(&Job { is_depth_only: true, ..job }, holes);
        let mut clock = Stopwatch::start();
        if !self.solid.packets.is_empty() {
            self.solid.write_out();
        }
        cells.into_iter().for_each(|cells| cells.record(job.tile, &self.solid));
        if self.solid.packets.is_empty() {
            window.fill(f32::NEG_INFINITY.to_ne_bytes());
        } else {
            window.write_all(bytemuck::cast_slice(&self.solid.nearness));
        }
        self.stats.raster += clock.lap();
    }

    fn rasterize(&mut self, job: &Job, holes: Option<&Uniforms>) {
        let Self { solid, alpha_test, stats, .. } = self;
        let mut clock = Stopwatch::start();
        stats.triangles_drawn += solid.rasterize(job, &mut alpha_test.of(holes));
        stats.raster += clock.lap();
    }

    /// Shades the translucent layers, nearest first, and then the solid one. Tells if there were any.
    fn shade(
        &mut self,
        job: &Job,
        holes: Option<&Uniforms>,
        image: &ImageSettings,
        looks: &[Uniforms],
        windows: &mut [Window],
    ) -> bool {
        let Self { solid, layers, alpha_test, shader, transmittance, films, stats } = self;
        let mut clock = Stopwatch::start();
        films.resize_with(looks.len(), Film::new);

        let has_layers = layers.start(job, solid);
        while has_layers
            && let Some((blocks, drawn)) = layers.next_region(job, &mut alpha_test.of(holes))
        {
            stats.triangles_drawn += drawn;
            stats.raster += clock.lap();
            for (look, (film, window)) in films.iter_mut().zip(&mut *windows).enumerate() {
                let (target, mut depth) = (&mut Target { film, window, image: *image }, 0);
                transmittance.reset(job.samples, blocks);
                while layers.select(depth, transmittance.by_sample()) {
                    let layer = Layer::Joining { layers: transmittance, is_first: depth == 0 };
                    stats.fragments_shaded +=
                        shader.shade(job.tile, &layers.layer, layer, &looks[look], target);
                    depth += 1;
                }
                stats.add_shading(look, clock.lap());
            }
        }

        // Alpha is the same in every look, and so is what the layers let through.
        for (look, (film, window)) in films.iter_mut().zip(windows).enumerate() {
            let layer = if has_layers { Layer::Behind(transmittance) } else { Layer::Alone };
            let target = &mut Target { film, window, image: *image };
            stats.fragments_shaded += shader.shade(job.tile, solid, layer, &looks[look], target);
            stats.add_shading(look, clock.lap());

            Shader::resolve(job.tile, &looks[look], target);
            stats.resolve += clock.lap();
        }
        has_layers
    }

    /// Writes what each pixel sees as numbers. The visibility buffer must have one sample.
    fn write_numbers(&mut self, job: &Job, numbers: &Numbers, windows: &mut [Window]) {
        let mut clock = Stopwatch::start();
        self.solid.write_out();
        let mut windows = windows.iter_mut();
        let mut next_if = |is_wanted: bool| if is_wanted { windows.next() } else { None };
        if let Some(window) = next_if(numbers.has_depth) {
            self.write_depth(&job.instances.lens, window);
        }
        if let Some((window, uniforms)) =
            next_if(numbers.normals.is_some()).zip(numbers.normals.as_ref())
        {
            self.shader.write_normals(job.tile, &self.solid, uniforms, window);
        }
        if let Some((window, ids)) = next_if(numbers.ids.is_some()).zip(numbers.ids.as_ref()) {
            self.write_ids(ids, window);
        }
        self.stats.resolve += clock.lap();
    }

    fn write_depth(&self, lens: &Lens, window: &mut Window) {
        if self.solid.packets.is_empty() {
            return window.fill(f32::INFINITY.to_ne_bytes());
        }
        vectorized!(S, {
            for (block, &nearness) in self.solid.nearness.iter().enumerate() {
                let is_seen = nearness.gt(lens.nearness(lens.far));
                let depth = is_seen.select(lens.world_depth(nearness), f32::INFINITY);
                window.write::<1>(block, bytemuck::cast(depth));
            }
        });
    }

    fn write_ids(&self, of_instance: &[u32], window: &mut Window) {
        let Visibility { packets, ids, .. } = &self.solid;
        if packets.is_empty() {
            return window.fill([0; 4]);
        }
        let of_triangle = |id: i32| match id {
            NOTHING => None,
            id => of_instance.get(packets[(id >> LANE_BITS) as usize].instance as usize).copied(),
        };
        for (block, ids) in ids.iter().enumerate() {
            let of_lane = |lane: usize| [of_triangle(ids.lanes()[lane]).unwrap_or(0).to_ne_bytes()];
            window.write(block, std::array::from_fn(of_lane));
        }
    }
}
