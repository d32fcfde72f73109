//! What a frame cost.

use std::time::Duration;

use web_time::Instant;

use super::canvas::PerPicture;

/// What a frame cost. Times are summed over all threads, except where noted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Triangles in the scene, counting every instance.
    pub triangles: u64,
    /// Triangles that were the nearest at some sample when their turn came.
    pub triangles_drawn: u64,
    /// Times that the lighting was evaluated: once per pixel and visible triangle.
    pub fragments_shaded: u64,
    /// Settling the camera, instances, materials and lights, by the clock.
    pub prepare: Duration,
    /// Culling clusters of triangles and sorting them into rows of tiles.
    pub bin: Duration,
    /// Projecting, clipping and rasterizing triangles.
    pub raster: Duration,
    /// Interpolating, sampling textures, lighting and encoding.
    pub shade: Duration,
    /// Averaging the pixels on edges, and filling in the background.
    pub resolve: Duration,
    shade_by_look: PerPicture<Duration>,
}

impl Stats {
    /// Triangles that were out of view, facing away, hidden, or between samples.
    pub fn triangles_culled(&self) -> u64 {
        self.triangles.saturating_sub(self.triangles_drawn)
    }

    /// The share of [`Self::shade`] of each look that was drawn.
    pub fn shade_by_look(&self) -> &[Duration] {
        &self.shade_by_look
    }

    pub(super) fn add_shading(&mut self, look: usize, time: Duration) {
        self.shade_by_look.resize(self.shade_by_look.len().max(look + 1), Duration::ZERO);
        self.shade_by_look[look] += time;
        self.shade += time;
    }

    /// Adds the frame of this many further looks.
    pub(super) fn append(&mut self, frame: &Self, looks: usize) {
        let times =
            (0..looks).map(|look| frame.shade_by_look.get(look).copied().unwrap_or_default());
        self.shade_by_look.extend(times);
        self.triangles = frame.triangles;
        self.triangles_drawn = self.triangles_drawn.max(frame.triangles_drawn);
        self.fragments_shaded += frame.fragments_shaded;
        self.prepare += frame.prepare;
        self.bin += frame.bin;
        self.raster += frame.raster;
        self.shade += frame.shade;
        self.resolve += frame.resolve;
    }

    /// Adds what one thread has counted.
    pub(super) fn add_work(&mut self, work: &Self) {
        self.triangles_drawn += work.triangles_drawn;
        self.fragments_shaded += work.fragments_shaded;
        self.raster += work.raster;
        for (look, &time) in work.shade_by_look.iter().enumerate() {
            self.add_shading(look, time);
        }
        self.resolve += work.resolve;
    }
}

pub(super) struct Stopwatch(Instant);

impl Stopwatch {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    /// The time since the last lap.
    pub fn lap(&mut self) -> Duration {
        let start = std::mem::replace(&mut self.0, Instant::now());
        self.0 - start
    }
}
