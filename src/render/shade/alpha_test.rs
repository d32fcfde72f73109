//! The alpha test, which the rasterizer consults for surfaces with holes.

use bytemuck::{Zeroable, zeroed_box};

use super::material::{Lookups, MaterialSample};
use super::span::{Spans, WholeBlock};
use super::uniforms::Uniforms;
use super::varying::{Pixels, PlaneSet, Rays, first_plane};
use super::vertex::VertexShader;
use crate::render::geometry::Purpose;
use crate::render::raster::{Candidate, DrawnPacket, Job};
use crate::render::shadow::DITHER_PERIOD;
use crate::render::tile::BLOCK_SIDE;
use crate::scene::AlphaMode;
use crate::simd::{BATCH_SPANS, F32, I32, LANES, Simd16, Slot, vectorized};

/// Bayer's ordered dither, which spreads any share of holes evenly over a block.
const DITHER: [f32; LANES] = [0., 8., 2., 10., 12., 4., 14., 6., 3., 11., 1., 9., 15., 7., 13., 5.];
const _: () = assert!(DITHER_PERIOD == BLOCK_SIDE);

pub struct AlphaTest<S: Simd16> {
    /// The instance and packet that `planes` are of.
    packet: Option<(u32, u32)>,
    planes: Vec<PlaneSet<S>>,
    vertex_shader: VertexShader<S>,
    pixels: Box<Pixels>,
    lookups: Lookups<S>,
    sample: Box<MaterialSample>,
}

impl<S: Simd16> AlphaTest<S> {
    pub fn new() -> Self {
        Self {
            packet: None,
            planes: Vec::new(),
            vertex_shader: VertexShader::new(),
            pixels: zeroed_box(),
            lookups: Lookups::new(),
            sample: zeroed_box(),
        }
    }

    pub fn start_tile(&mut self) {
        self.packet = None;
    }

    /// Marks the pixels of each candidate at which the lane's triangle is there.
    pub fn test(
        &mut self,
        job: &Job,
        uniforms: &Uniforms,
        (packet, lane): (&DrawnPacket, usize),
        candidates: &mut [Candidate],
    ) {
        let bound = uniforms.table.of(packet.instance);
        let key = (packet.instance, packet.packet);
        if self.packet.replace(key) != Some(key) {
            self.planes.resize(bound.plane_count as usize, PlaneSet::zeroed());
            let planes = bytemuck::cast_slice_mut(&mut self.planes);
            self.vertex_shader.run(packet, packet.on_tile, uniforms, job.tile, planes);
        }
        let alpha = uniforms.instances.list[packet.instance as usize].alpha();
        let (mode, opacity, body) = (alpha.mode, bound.opacity.unwrap_or(1.0), alpha.body());
        let planes = vectorized!(S, first_plane::<S>(0.into(), I32::splat(lane as i32)).lanes()[0]);
        let rays = &Rays::new(&uniforms.instances.lens, job.tile);

        for candidates in candidates.chunks_mut(BATCH_SPANS) {
            let mut blocks = [WholeBlock { block: 0, planes: planes as u32 }; BATCH_SPANS];
            blocks.iter_mut().zip(&*candidates).for_each(|(whole, it)| whole.block = it.block);
            let (spans, all) = (&blocks[..candidates.len()], bytemuck::cast_slice(&self.planes));
            let varyings = self.pixels.load(Spans::<S>::Whole(spans), all, bound.plane_count, rays);
            self.lookups.start_batch();
            self.sample.sample_alpha(bound, &varyings, &mut self.lookups);

            let alphas = &self.sample.alpha;
            vectorized!(
                S,
                for (span, candidate) in candidates.iter_mut().enumerate() {
                    let alpha = alphas[Slot::<S>::span(span)];
                    let is_there = match (mode, job.purpose) {
                        (AlphaMode::Cutout { cutoff }, _) if body == 1.0 => alpha.ge(cutoff),
                        // The shadow filter averages the holes to a shadow as strong as the surface is opaque.
                        (_, Purpose::Shadow) => {
                            (alpha * body).gt((F32::new(DITHER) + 0.5) * (1.0 / LANES as f32))
                        }
                        (_, Purpose::Occlusion) => (alpha * body).gt(0.5),
                        // Glass counts as a surface, but the clear part of a leaf's texture does not.
                        _ => alpha.gt(0.5 * opacity),
                    };
                    candidate.pixels = is_there.bits();
                }
            );
        }
    }
}
