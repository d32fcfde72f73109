//! Turns a tile's visibility buffer into colours.
//!
//! `fragments` packs the visible fragments into spans of sixteen, sorted by paint. `surface` takes
//! them through interpolation, texturing and lighting, and `film` averages and encodes the results.

mod cutter;
mod film;
mod fragments;
mod highlight;
mod interpolate;
mod lighting;
mod paint;
mod palette;
mod planes;
mod sampler;
mod span;
mod surface;
mod transmittance;
mod weights;

pub use cutter::Cutter;
pub use film::Film;
pub use lighting::Lighting;
pub use palette::Palette;
pub use transmittance::Transmittance;

use super::raster::Visibility;
use super::tile::Tile;
use crate::simd::{Simd, vectorized};
use fragments::Fragments;
use surface::{BATCH_SIZE, Batch, Surface};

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
}

impl<S: Simd> Shader<S> {
    pub fn new() -> Self {
        Self { fragments: Fragments::new(), surfaces: vec![Surface::blank(); BATCH_SIZE] }
    }

    /// Adds what the tile's samples see to the film, and counts the fragments.
    pub fn shade(
        &mut self,
        tile: Tile,
        visibility: &Visibility<S>,
        mut layer: Layer<S>,
        palette: &Palette,
        film: &mut Film<S>,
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
        for (paint, spans) in self.fragments.by_paint() {
            for spans in spans.chunks(BATCH_SIZE) {
                let surfaces = &mut self.surfaces[..spans.len()];
                let batch = Batch {
                    tile,
                    palette,
                    paint: &palette.paints[paint],
                    planes: self.fragments.planes(),
                    spans,
                };
                batch.shade(surfaces, film);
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
