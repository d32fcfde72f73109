//! The inner loop: tests a triangle's edges and depth on a block of pixels at a time.

use super::edges::{CENTRE, Edge, Triangle};
use super::{DrawnPacket, LANE_BITS, Sieve, Visibility, wins_tie};
use crate::render::tile::{BLOCK_SIDE, BLOCKS_ACROSS, Rect, block_index, pixels_of_block};
use crate::simd::{F32, I32, LANES, Mask, Simd, set_bits, vectorized};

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
    /// Gives `id` to each sample that the triangle wins. It lies within `pixels`.
    #[inline(always)]
    pub(super) fn fill<const SAMPLES: usize>(
        &mut self,
        triangle: &Triangle<SAMPLES>,
        pixels: Rect,
        id: i32,
        sieve: &mut Sieve<S>,
    ) -> Outcome {
        // Compiled twice, so that the usual case tests for no sieve.
        match sieve {
            Sieve::None => {
                vectorized!(S, self.fill_blocks(triangle, pixels.blocks(), id, &mut Sieve::None))
            }
            _ => vectorized!(S, self.fill_blocks(triangle, pixels.blocks(), id, sieve)),
        }
    }

    #[inline(always)]
    fn fill_blocks<const SAMPLES: usize>(
        &mut self,
        triangle: &Triangle<SAMPLES>,
        blocks: Rect,
        id: i32,
        sieve: &mut Sieve<S>,
    ) -> Outcome {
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
                        let packet = &self.packets[(id >> LANE_BITS) as usize];
                        let solid = stencil.get_or_insert_with(|| {
                            solid_pixels(packet, id as usize % LANES, block)
                        });
                        wins = wins & Mask::from_bits(*solid);
                    }
                    let ties = (wins & nearness.le(stored[sample])).bits();
                    if ties != 0 {
                        wins = wins
                            & !Mask::from_bits(lost_ties(
                                ties,
                                id,
                                ids[sample].lanes(),
                                &self.packets,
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

#[cold]
fn lost_ties(ties: u16, id: i32, others: &[i32; LANES], packets: &[DrawnPacket]) -> u16 {
    set_bits(ties).filter(|&lane| !wins_tie(packets, id, others[lane])).map(|lane| 1 << lane).sum()
}
