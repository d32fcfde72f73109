//! The alpha test, which the rasterizer consults for surfaces with holes.

use bytemuck::Zeroable;

use super::Palette;
use super::batch::Batch;
use super::interpolate::Rays;
use super::planes::set_up;
use super::span::Span;
use super::span_kinds::{Mixed, PlaneSet, first_plane};
use super::surface::Surface;
use crate::render::geometry::Purpose;
use crate::render::raster::DrawnPacket;
use crate::render::shadow::DITHER_PERIOD;
use crate::render::tile::{BLOCK_SIDE, Tile};
use crate::scene::AlphaMode;
use crate::simd::{F32, I32, LANES, Simd, vectorized};

/// Bayer's ordered dither, which spreads any share of holes evenly over a block.
const DITHER: [f32; LANES] = [0., 8., 2., 10., 12., 4., 14., 6., 3., 11., 1., 9., 15., 7., 13., 5.];
const _: () = assert!(DITHER_PERIOD == BLOCK_SIDE);

pub struct Cutter<S: Simd> {
    /// The instance and packet that `planes` are of.
    packet: Option<(u32, u32)>,
    planes: Vec<PlaneSet<S>>,
    surface: Box<[Surface<S>; 1]>,
}

impl<S: Simd> Cutter<S> {
    pub fn new() -> Self {
        Self { packet: None, planes: Vec::new(), surface: Box::new([Surface::blank()]) }
    }

    pub fn start_tile(&mut self) {
        self.packet = None;
    }

    /// A bit for each pixel of the block at which the lane's triangle is there.
    pub fn solid_pixels(
        &mut self,
        tile: Tile,
        stencils: &Palette,
        packet: &DrawnPacket,
        lane: usize,
        block: usize,
    ) -> u16 {
        let paint = &stencils.paints[stencils.paint_of[packet.instance as usize] as usize];
        let key = (packet.instance, packet.packet);
        if self.packet.replace(key) != Some(key) {
            self.planes.resize(paint.plane_count as usize, PlaneSet::zeroed());
            set_up(packet, u16::MAX, paint, stencils, tile, &mut self.planes);
        }
        let spans = &[vectorized!(
            S,
            Span {
                planes: first_plane(I32::splat(0), I32::splat(lane as i32)),
                ..Span::of_block(block)
            }
        )];
        let spans = Mixed { spans, planes: bytemuck::cast_slice(&self.planes) };
        let rays = &Rays::new(&stencils.instances.lens, tile);
        Batch { spans, rays, palette: stencils, paint }.find_alpha(&mut *self.surface);

        let material = stencils.instances.list[packet.instance as usize].material;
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
