//! The alpha test, which the rasterizer consults for surfaces with holes.

use bytemuck::{Zeroable, zeroed_box};
use smallvec::SmallVec;

use super::material::{BoundMaterial, Lookups, MaterialSample};
use super::span::{Spans, WholeBlock};
use super::uniforms::Uniforms;
use super::varying::{Pixels, PlaneSet, Rays, first_plane};
use super::vertex::VertexShader;
use crate::render::geometry::Purpose;
use crate::render::raster::{Candidate, DrawnPacket, Job};
use crate::render::shadow::DITHER_PERIOD;
use crate::render::tile::{BLOCK_SIDE, SUBPIXELS, sample_positions, with_samples};
use crate::scene::AlphaMode;
use crate::simd::{BATCH_SPANS, F32, I32, LANES, Simd16, Slot, vectorized};

/// Bayer's ordered dither, which spreads any share of holes evenly over a block.
const DITHER: [f32; LANES] = [0., 8., 2., 10., 12., 4., 14., 6., 3., 11., 1., 9., 15., 7., 13., 5.];
const _: () = assert!(DITHER_PERIOD == BLOCK_SIDE);

/// Filtering opaque texels may leave alpha this far below 1.
const NEGLIGIBLE: f32 = 1.0 / 16384.0;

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

    /// The test for one tile, given the materials that have holes.
    pub fn of(
        &mut self,
        holes: Option<&Uniforms>,
    ) -> impl FnMut(&Job, (&DrawnPacket, usize), &mut [Candidate]) {
        self.packet = None;
        move |job, triangle, candidates| {
            holes.into_iter().for_each(|holes| self.test(job, holes, triangle, candidates))
        }
    }

    /// Clears the samples of each candidate at which the lane's triangle is not there.
    fn test(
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
        let planes =
            vectorized!(S, first_plane::<S>(0.into(), I32::splat(lane as i32)).lanes()[0]) as u32;
        let rays = Rays::new(&uniforms.instances.lens, job.tile);
        let cut = match (alpha.mode, job.purpose) {
            (AlphaMode::Cutout { cutoff }, _) if alpha.body() == 1.0 => Cut::At(cutoff),
            // The shadow filter averages the holes to a shadow as strong as the surface is opaque.
            (_, Purpose::Shadow) => Cut::Dither(alpha.body()),
            (_, Purpose::Occlusion) => Cut::Above(0.5 / alpha.body()),
            // Glass counts as a surface, but the clear part of a leaf's texture does not.
            (_, Purpose::Pass) => Cut::Above(0.5 * bound.opacity.unwrap_or(1.0)),
            (_, Purpose::Picture) => Cut::Above(1.0 - NEGLIGIBLE),
            (_, Purpose::Layers) => Cut::Above(0.0),
        };

        for candidates in candidates.chunks_mut(BATCH_SPANS) {
            let blocks: Batch<_> =
                candidates.iter().map(|it| WholeBlock { block: it.block, planes }).collect();
            let mut edges = Batch::new();
            for (span, (pixels, is_on_edge)) in
                self.look_up(bound, &blocks, &rays, cut).into_iter().enumerate()
            {
                match is_on_edge && job.samples > 1 {
                    true => edges.push(span),
                    false => candidates[span].samples.iter_mut().for_each(|bits| *bits &= pixels),
                }
            }
            if edges.is_empty() {
                continue;
            }
            // Along its edge a cut-out is looked up at every sample, and so is as smooth as a mesh.
            let blocks: Batch<_> = edges.iter().map(|&span| blocks[span]).collect();
            let positions: &[_] =
                with_samples!(job.samples, SAMPLES => &const { sample_positions::<SAMPLES>() });
            for (sample, position) in positions.iter().enumerate() {
                let rays = rays.shifted(position.as_vec2() / SUBPIXELS as f32 - 0.5);
                for (&span, (pixels, _)) in
                    edges.iter().zip(self.look_up(bound, &blocks, &rays, cut))
                {
                    candidates[span].samples[sample] &= pixels;
                }
            }
        }
    }

    /// For each block: the pixels that are kept, and whether the edge of a cut-out may pass through.
    fn look_up(
        &mut self,
        bound: &BoundMaterial,
        blocks: &[WholeBlock],
        rays: &Rays,
        cut: Cut,
    ) -> Batch<(u16, bool)> {
        let all = bytemuck::cast_slice(&self.planes);
        let varyings = self.pixels.load(Spans::<S>::Whole(blocks), all, bound.plane_count, rays);
        self.lookups.start_batch();
        self.sample.sample_alpha(bound, &varyings, &mut self.lookups);
        let (alphas, mut kept) = (&self.sample.alpha, Batch::new());
        vectorized!(
            S,
            for span in 0..blocks.len() {
                let alpha = alphas[Slot::<S>::span(span)];
                kept.push(match cut {
                    Cut::At(cutoff) => {
                        let first = alpha.lanes()[0];
                        (
                            alpha.ge(cutoff).bits(),
                            (alpha - first).abs().gt(0.2 * (first - cutoff).abs()).any(),
                        )
                    }
                    Cut::Above(level) => (alpha.gt(level).bits(), false),
                    Cut::Dither(body) => (
                        (alpha * body).gt((F32::new(DITHER) + 0.5) * (1.0 / LANES as f32)).bits(),
                        false,
                    ),
                });
            }
        );
        kept
    }
}

/// One for each span of a batch.
type Batch<T> = SmallVec<[T; BATCH_SPANS]>;

/// Which alphas are kept.
#[derive(Clone, Copy)]
enum Cut {
    /// Those that reach a cut-out's cutoff.
    At(f32),
    Above(f32),
    /// A share of the pixels that is their alpha times this.
    Dither(f32),
}
