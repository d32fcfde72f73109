//! One tile from start to finish, on one thread.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::Stats;
use super::canvas::Window;
use super::raster::{Job, LANE_BITS, NOTHING, Peeler, Visibility};
use super::shade::{Cutter, Film, Layer, Palette, Shader, Target, Transmittance};
use super::stats::Stopwatch;
use crate::simd::{Simd, vectorized};

/// One for each thread of the pool, so no lock is ever waited for.
pub struct Workers<S: Simd>(Vec<OnceLock<Mutex<Worker<S>>>>);

impl<S: Simd> Workers<S> {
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
pub struct Worker<S: Simd> {
    solid: Visibility<S>,
    peeler: Peeler<S>,
    cutter: Cutter<S>,
    shader: Shader<S>,
    transmittance: Transmittance<S>,
    /// One for each look.
    films: Vec<Film<S>>,
    stats: Stats,
}

/// What to write of a visibility buffer, without shading it.
#[derive(Clone, Copy)]
pub enum Reading {
    Nearness,
    Depth,
    ObjectId,
}

impl<S: Simd> Worker<S> {
    fn new() -> Self {
        Self {
            solid: Visibility::new(),
            peeler: Peeler::new(),
            cutter: Cutter::new(),
            shader: Shader::new(),
            transmittance: Transmittance::new(),
            films: Vec::new(),
            stats: Stats::default(),
        }
    }

    /// Finds the triangle that each sample sees, and only then shades: once per pixel and triangle.
    pub fn draw(
        &mut self,
        job: &Job,
        stencils: Option<&Palette>,
        palettes: &[Palette],
        windows: &mut [Window],
    ) {
        let mut clock = Stopwatch::start();
        self.stats.triangles_drawn += self.rasterize(job, stencils);
        let Self { solid, peeler, shader, transmittance, films, stats, .. } = self;
        films.resize_with(palettes.len(), Film::new);

        let is_veiled = peeler.start(job, solid);
        stats.raster += clock.lap();
        if is_veiled {
            transmittance.reset(solid.samples);
            loop {
                stats.triangles_drawn += peeler.peel(job, solid);
                stats.raster += clock.lap();
                if peeler.layer.packets.is_empty() {
                    break;
                }
                for (look, ((palette, film), window)) in
                    palettes.iter().zip(&mut *films).zip(&mut *windows).enumerate()
                {
                    // Alpha is the same in every look, so the last of them darkens what lies behind.
                    let is_last = look + 1 == palettes.len();
                    let layer = if is_last {
                        Layer::Veiling(transmittance)
                    } else {
                        Layer::Veiled(transmittance)
                    };
                    let target = &mut Target { film, window, image: palette.image };
                    stats.fragments_shaded +=
                        shader.shade(job.tile, &peeler.layer, layer, palette, target);
                    stats.add_shading(look, clock.lap());
                }
                peeler.advance(transmittance.by_sample());
            }
        }

        for (look, ((palette, film), window)) in palettes.iter().zip(films).zip(windows).enumerate()
        {
            let layer = if is_veiled { Layer::Veiled(transmittance) } else { Layer::Bare };
            let target = &mut Target { film, window, image: palette.image };
            stats.fragments_shaded += shader.shade(job.tile, solid, layer, palette, target);
            stats.add_shading(look, clock.lap());

            vectorized!(S, target.develop());
            stats.resolve += clock.lap();
        }
    }

    /// Writes what each pixel sees as a number. The lens must have one sample.
    pub fn read(
        &mut self,
        job: &Job,
        stencils: Option<&Palette>,
        reading: Reading,
        window: &mut Window,
    ) {
        let mut clock = Stopwatch::start();
        self.rasterize(job, stencils);
        let (Visibility { packets, ids, nearness, .. }, lens) = (&self.solid, &job.instances.lens);
        let void = match reading {
            Reading::Nearness => lens.nearness(lens.far).to_bits(),
            Reading::Depth => f32::INFINITY.to_bits(),
            Reading::ObjectId => 0,
        };
        let read = |id: i32, nearness: f32| match reading {
            _ if id == NOTHING => void,
            Reading::ObjectId => {
                let instance = packets[(id >> LANE_BITS) as usize].instance;
                job.instances.list[instance as usize].object.map_or(0, |index| index + 1)
            }
            _ => lens.world_depth(nearness).to_bits(),
        };
        if packets.is_empty() {
            window.fill(void.to_ne_bytes());
        } else {
            for (block, (ids, nearness)) in ids.iter().zip(nearness).enumerate() {
                let read_lane =
                    |lane: usize| read(ids.lanes()[lane], nearness.lanes()[lane]).to_ne_bytes();
                let is_raw = matches!(reading, Reading::Nearness);
                window.write(
                    block,
                    if is_raw { bytemuck::cast(*nearness) } else { std::array::from_fn(read_lane) },
                );
            }
        }
        self.stats.raster += clock.lap();
    }

    fn rasterize(&mut self, job: &Job, stencils: Option<&Palette>) -> u64 {
        let Self { solid, cutter, .. } = self;
        cutter.start_tile();
        solid.rasterize(job, &mut |packet, lane, block| {
            stencils.map_or(u16::MAX, |stencils| {
                cutter.solid_pixels(job.tile, stencils, packet, lane, block)
            })
        })
    }
}
