//! Turns a tile's visibility buffer into colours.
//!
//! `fragments` packs the visible fragments into spans of sixteen, sorted by paint. `surface` takes
//! them through interpolation, texturing and lighting, and `film` averages and encodes the results.

mod film;
mod fragments;
mod highlight;
mod lighting;
mod paint;
mod planes;
mod sampler;
mod surface;

pub use paint::Palette;

use super::canvas::Window;
use super::raster::Visibility;
use super::tile::Tile;
use crate::simd::{Simd, vectorized};
use film::Film;
use fragments::Fragments;
use surface::{BATCH_SIZE, Batch, Surface};

/// One thread's memory for shading.
pub struct Shader<S: Simd> {
    fragments: Fragments<S>,
    surfaces: Vec<Surface<S>>,
    film: Film<S>,
}

impl<S: Simd> Shader<S> {
    pub fn new() -> Self {
        Self {
            fragments: Fragments::new(),
            surfaces: vec![Surface::blank(); BATCH_SIZE],
            film: Film::new(),
        }
    }

    /// Adds what the tile's samples see to the film, and counts the fragments.
    pub fn shade(&mut self, tile: Tile, visibility: &Visibility<S>, palette: &Palette) -> u64 {
        if visibility.triangles.is_empty() {
            return 0;
        }
        let count = self.fragments.collect(tile, visibility, palette);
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
                batch.shade(surfaces, &mut self.film);
            }
        }
        count
    }

    /// Writes the finished tile, and leaves the film clear for the next.
    pub fn resolve(&mut self, palette: &Palette, window: &mut Window) {
        vectorized!(S, self.film.develop(&palette.image, window));
    }
}
