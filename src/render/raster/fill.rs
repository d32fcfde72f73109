//! The inner loop: tests a triangle's edges and depth on a block of pixels at a time.

use super::edges::{CENTRE, Edge, Triangle};
use super::{Sieve, TriangleRef, Visibility};
use crate::render::tile::{BLOCK_SIDE, BLOCKS_ACROSS, Rect, block_index, pixels_of_block};
use crate::simd::{F32, I32, Mask, Simd, set_bits};

/// Rows of up to this many blocks are walked whole, without first looking for their covered part.
const NARROW: i32 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// The triangle is now the nearest at some sample.
    pub has_won: bool,
    /// It covers some sample behind the ceiling of a [`Sieve::Behind`].
    pub has_contended: bool,
}

impl<S: Simd> Visibility<S> {
    /// Gives the next free id to each sample that the triangle wins.
    #[inline(always)]
    pub(super) fn fill<const SAMPLES: usize>(
        &mut self,
        triangle: &Triangle<SAMPLES>,
        blocks: Rect,
        source: TriangleRef,
        sieve: &mut Sieve<S>,
    ) -> Outcome {
        let id = I32::<S>::splat(self.triangles.len() as i32);
        let (all_nearness, _) = self.nearness.as_chunks_mut::<SAMPLES>();
        let (all_ids, _) = self.ids.as_chunks_mut::<SAMPLES>();
        let [a, b, c] = &triangle.edges;
        let (lane_x, lane_y) = pixels_of_block::<S>();
        let (mut won, mut contended) = (0, 0);

        for row in blocks.rows() {
            let mut span = blocks;
            let mut inner_blocks = 0;
            if blocks.max.x - blocks.min.x >= NARROW {
                let touched;
                (touched, inner_blocks) = classify_row::<S, SAMPLES>(triangle, row);
                span.min.x = span.min.x.max(touched.trailing_zeros() as i32);
                span.max.x = span.max.x.min(BLOCKS_ACROSS - 1 - touched.leading_zeros() as i32);
            }
            let (x, y) =
                (lane_x + (span.min.x * BLOCK_SIDE - CENTRE), lane_y + (row * BLOCK_SIDE - CENTRE));
            let mut offsets = [a.offset(x, y), b.offset(x, y), c.offset(x, y)];
            let (mut x, row_rise) = (x.to_float(), y.to_float() * triangle.slope.y);

            for column in span.min.x..span.max.x + 1 {
                let block = block_index(column, row);
                let (stored, ids) = (&mut all_nearness[block], &mut all_ids[block]);
                let rise = x * triangle.slope.x + row_rise;
                let is_inner = SAMPLES > 1 && inner_blocks >> column & 1 == 1;
                let mut stencil = None;
                for sample in 0..SAMPLES {
                    let nearness = rise + triangle.nearness[sample];
                    let mut wins = Mask::from_bits(u16::MAX);
                    if !is_inner {
                        let signs = (offsets[0] + a.values[sample])
                            | (offsets[1] + b.values[sample])
                            | (offsets[2] + c.values[sample]);
                        wins = signs.is_not_negative();
                    }
                    if let Sieve::Behind(ceiling) = sieve {
                        wins = wins & nearness.lt(ceiling[block * SAMPLES + sample]);
                        contended |= wins.bits();
                    }
                    wins = wins & nearness.ge(stored[sample]);
                    if let Sieve::Stencil(solid_pixels) = sieve
                        && wins.any()
                    {
                        wins = wins
                            & Mask::from_bits(
                                *stencil.get_or_insert_with(|| solid_pixels(source, block)),
                            );
                    }
                    let ties = (wins & nearness.le(stored[sample])).bits();
                    if ties != 0 {
                        wins = wins
                            & !Mask::from_bits(lost_ties(
                                ties,
                                ids[sample].lanes(),
                                &self.triangles,
                                source,
                            ));
                    }
                    stored[sample] = wins.select(nearness, stored[sample]);
                    ids[sample] = wins.select_int(id, ids[sample]);
                    won |= wins.bits();
                }
                offsets[0] += I32::splat(a.step.x * BLOCK_SIDE);
                offsets[1] += I32::splat(b.step.x * BLOCK_SIDE);
                offsets[2] += I32::splat(c.step.x * BLOCK_SIDE);
                x += F32::splat(BLOCK_SIDE as f32);
            }
        }
        Outcome { has_won: won != 0, has_contended: contended != 0 }
    }
}

/// A bit for each block in a row that the triangle may touch, and for each that it covers whole.
#[inline(always)]
fn classify_row<S: Simd, const SAMPLES: usize>(
    triangle: &Triangle<SAMPLES>,
    row: i32,
) -> (u16, u16) {
    let x = I32::<S>::lane_numbers() * BLOCK_SIDE - CENTRE;
    let y = I32::splat(row * BLOCK_SIDE - CENTRE);
    let (mut highest, mut lowest) = (I32::splat(0), I32::splat(0));
    for edge in &triangle.edges {
        let (low, high) = edge.range_in_block();
        let offset = edge.offset(x, y);
        (highest, lowest) = (highest | (offset + high), lowest | (offset + low));
    }
    (highest.is_not_negative().bits(), lowest.is_not_negative().bits())
}

impl<const SAMPLES: usize> Edge<SAMPLES> {
    /// How much the edge function changes from the centre pixel to pixels `(x, y)` away from it.
    #[inline(always)]
    fn offset<S: Simd>(&self, x: I32<S>, y: I32<S>) -> I32<S> {
        x * self.step.x + y * self.step.y
    }

    /// The lowest and highest value at any sample of a block that starts at the centre pixel.
    #[inline(always)]
    fn range_in_block(&self) -> (i32, i32) {
        let across = self.step * (BLOCK_SIDE - 1);
        let (mut low, mut high) = (i32::MAX, i32::MIN);
        for value in self.values {
            (low, high) = (low.min(value), high.max(value));
        }
        (low + across.x.min(0) + across.y.min(0), high + across.x.max(0) + across.y.max(0))
    }
}

/// Triangles arrive nearest cluster first, so at equal depth the scene's own order has to decide.
#[inline(always)]
fn lost_ties(ties: u16, ids: &[i32; 16], triangles: &[TriangleRef], source: TriangleRef) -> u16 {
    let mut lost = 0;
    for lane in set_bits(ties) {
        // With no other triangle, the tie is with the far plane or the solid layer, and those win.
        let is_first = triangles.get(ids[lane] as usize).is_some_and(|&other| source < other);
        lost |= u16::from(!is_first) << lane;
    }
    lost
}
