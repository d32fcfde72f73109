//! Turns a tile's visibility buffer into colours.
//!
//! `fragments` packs the visible fragments into spans of sixteen, sorted by paint. `batch` takes
//! them through interpolation, texturing and lighting, and `film` averages and encodes the results.

mod batch;
mod cutter;
mod film;
mod fragments;
mod highlight;
mod interpolate;
mod lamp;
mod lighting;
mod paint;
mod palette;
mod planes;
mod sampler;
mod span;
mod span_kinds;
mod surface;
mod transmittance;
mod weights;

pub use cutter::Cutter;
pub use film::{Film, Target};
pub use lighting::Lighting;
pub use palette::Palette;
pub use transmittance::Transmittance;

use super::raster::Visibility;
use super::tile::Tile;
use crate::simd::{Simd, vectorized};
use batch::{BATCH_SIZE, Batch};
use fragments::Fragments;
use interpolate::Rays;
use paint::MAX_PLANES;
use span_kinds::{Mixed, Plane, Whole};
use surface::Surface;

/// How a visibility buffer stands to the translucent layers of its tile.
pub enum Layer<'a, S: Simd> {
    /// There are none.
    Bare,
    /// It is seen through them.
    Veiled(&'a Transmittance<S>),
    /// It is seen through them, and becomes one of them.
    Veiling(&'a mut Transmittance<S>),
}

/// One thread's memory for shading.
pub struct Shader<S: Simd> {
    fragments: Fragments<S>,
    surfaces: Vec<Surface<S>>,
    run_planes: [Plane; MAX_PLANES],
}

impl<S: Simd> Shader<S> {
    pub fn new() -> Self {
        // The processor's prefetcher runs on past the last surface. Another thread's surfaces there
        // would be pulled out of that thread's cache, which costs a third more time on `floor`.
        let mut surfaces = Vec::with_capacity(4 * BATCH_SIZE);
        surfaces.resize(BATCH_SIZE, Surface::blank());
        Self { fragments: Fragments::new(), surfaces, run_planes: [Plane::default(); MAX_PLANES] }
    }

    /// Adds what the tile's samples see to the target, and counts the fragments.
    pub fn shade(
        &mut self,
        tile: Tile,
        visibility: &Visibility<S>,
        mut layer: Layer<S>,
        palette: &Palette,
        target: &mut Target<S>,
    ) -> u64 {
        if visibility.packets.is_empty() {
            return 0;
        }
        let veil = match &layer {
            Layer::Bare => None,
            Layer::Veiled(veil) => Some(veil.by_sample()),
            Layer::Veiling(veil) => Some(veil.by_sample()),
        };
        let count = self.fragments.collect(tile, visibility, veil, palette);
        let rays = &Rays::new(&palette.instances.lens, tile);
        for run in self.fragments.runs() {
            let paint = &palette.paints[run.paint];
            for blocks in self
                .fragments
                .open_run(run, paint.plane_count, &mut self.run_planes)
                .chunks(BATCH_SIZE)
            {
                blocks.iter().for_each(|&block| target.window.prefetch(block.into()));
                let batch = Batch {
                    spans: Whole { blocks, planes: &self.run_planes },
                    rays,
                    palette,
                    paint,
                };
                batch.shade(&mut self.surfaces[..blocks.len()], target);
            }
        }
        for (paint, spans) in self.fragments.by_paint() {
            let (paint, planes) = (&palette.paints[paint], self.fragments.planes());
            for spans in spans.chunks(BATCH_SIZE) {
                spans
                    .iter()
                    .flat_map(|span| span.block)
                    .for_each(|block| target.window.prefetch(block.into()));
                let surfaces = &mut self.surfaces[..spans.len()];
                Batch { spans: Mixed { spans, planes }, rays, palette, paint }
                    .shade(surfaces, target);
                if let Layer::Veiling(veil) = &mut layer {
                    vectorized!(S, {
                        for (span, surface) in spans.iter().zip(&*surfaces) {
                            veil.dim(span, surface.alpha);
                        }
                    });
                }
            }
        }
        count
    }
}
