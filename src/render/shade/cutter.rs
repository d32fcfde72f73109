//! The alpha test, which the rasterizer consults for surfaces with holes.

use super::Palette;
use super::interpolate::Plane;
use super::planes::set_up;
use super::span::Span;
use super::surface::{Batch, Surface};
use crate::render::geometry::Purpose;
use crate::render::raster::TriangleRef;
use crate::render::shadow::DITHER_PERIOD;
use crate::render::tile::{BLOCK_SIDE, Tile};
use crate::scene::AlphaMode;
use crate::simd::{F32, LANES, Simd, vectorized};

/// Bayer's ordered dither, which spreads any share of holes evenly over a block.
const DITHER: [f32; LANES] = [0., 8., 2., 10., 12., 4., 14., 6., 3., 11., 1., 9., 15., 7., 13., 5.];
const _: () = assert!(DITHER_PERIOD == BLOCK_SIDE);

pub struct Cutter<S: Simd> {
    /// The triangle that `planes` are of.
    triangle: Option<TriangleRef>,
    planes: Vec<Plane>,
    surface: Box<[Surface<S>; 1]>,
}

impl<S: Simd> Cutter<S> {
    pub fn new() -> Self {
        Self { triangle: None, planes: Vec::new(), surface: Box::new([Surface::blank()]) }
    }

    pub fn start_tile(&mut self) {
        self.triangle = None;
    }

    /// A bit for each pixel of the block at which the triangle is there.
    pub fn solid_pixels(
        &mut self,
        tile: Tile,
        stencils: &Palette,
        triangle: TriangleRef,
        block: usize,
    ) -> u16 {
        let paint = &stencils.paints[stencils.paint_of[triangle.instance as usize] as usize];
        if self.triangle.replace(triangle) != Some(triangle) {
            self.planes.clear();
            set_up::<S>(triangle, paint, stencils, tile, &mut self.planes);
        }
        let spans = &[vectorized!(S, Span::of_block(block))];
        Batch { tile, palette: stencils, paint, planes: &self.planes, spans }
            .find_alpha(&mut *self.surface);

        let material = stencils.instances.list[triangle.instance as usize].material;
        let alpha = &self.surface[0].alpha;
        vectorized!(
            S,
            match (material.alpha_mode, stencils.instances.purpose) {
                (AlphaMode::Cutout { cutoff }, _) => alpha.ge(cutoff).bits(),
                // The shadow filter averages the holes to a shadow as strong as the surface is opaque.
                (_, Purpose::Shadow) =>
                    alpha.gt((F32::new(DITHER) + 0.5) * (1.0 / LANES as f32)).bits(),
                // Glass counts as a surface, but the clear part of a leaf's texture does not.
                _ => alpha.gt(0.5 * material.opacity).bits(),
            }
        )
    }
}
