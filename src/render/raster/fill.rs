//! The inner loop: tests a triangle's edges and depth on a block of pixels at a time.

use super::edges::{CENTRE, Edge, Triangle};
use super::visibility::{Candidate, DrawnPacket, LANE_BITS, NOTHING, Sieve, Visibility, wins_tie};
use crate::render::tile::{BLOCK_SIDE, BLOCKS_IN_TILE, Rect, block_index, pixels_of_block};
use crate::simd::{F32, I32, LANES, Mask, Simd16, set_bits, vectorized};

/// Rows of up to this many blocks are walked whole, without first looking for their covered part.
/// On the `still` benchmarks, anything from 1 to 6 measures alike.
const NARROW: i32 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// The triangle is now the nearest at some sample.
    pub has_won: bool,
    /// It covers some sample behind the ceiling of a [`Sieve::Behind`].
    pub has_contended: bool,
}

impl<S: Simd16> Visibility<S> {
    /// Gives `id` to each sample that the triangle wins. It lies within `pixels`.
    #[inline(always)]
    pub(super) fn fill<const SAMPLES: usize>(
        &mut self,
        triangle: &Triangle<SAMPLES>,
        pixels: Rect,
        id: i32,
        sieve: &mut Sieve<S>,
    ) -> Outcome {
        let blocks = pixels.blocks();
        self.write_out();
        // The usual modes are compiled apart, with no question left to ask for each block.
        match sieve {
            Sieve::DepthOnly if SAMPLES == 1 => {
                vectorized!(S, self.pen(triangle, id, Mode::DepthOnly).fill(blocks))
            }
            Sieve::None | Sieve::DepthOnly => {
                vectorized!(S, self.pen(triangle, id, Mode::Plain).fill(blocks))
            }
            Sieve::Behind(ceiling) => {
                self.fill_in_mode(triangle, blocks, id, Mode::Behind(ceiling))
            }
            // Twice, so that the alpha test is given all its blocks at once.
            Sieve::Alpha(test) => {
                self.candidates.clear();
                self.fill_in_mode(triangle, blocks, id, Mode::Probe);
                if self.candidates.is_empty() {
                    return Outcome::default();
                }
                let packet = &self.packets[(id >> LANE_BITS) as usize];
                test((packet, id as usize % LANES), &mut self.candidates);
                let mut pixels = [0; BLOCKS_IN_TILE];
                self.candidates.iter().for_each(|it| pixels[usize::from(it.block)] = it.pixels);
                self.fill_in_mode(triangle, blocks, id, Mode::Within(&pixels))
            }
        }
    }

    fn fill_in_mode<const SAMPLES: usize>(
        &mut self,
        triangle: &Triangle<SAMPLES>,
        blocks: Rect,
        id: i32,
        mode: Mode<S>,
    ) -> Outcome {
        vectorized!(S, self.pen(triangle, id, mode).fill(blocks))
    }

    #[inline(always)]
    fn pen<'a, const SAMPLES: usize>(
        &'a mut self,
        triangle: &Triangle<SAMPLES>,
        id: i32,
        mode: Mode<'a, S>,
    ) -> Pen<'a, S, SAMPLES> {
        let (nearness, ids) = (self.nearness.as_chunks_mut().0, self.ids.as_chunks_mut().0);
        let none = Mask::from_bits(0);
        Pen {
            triangle: *triangle,
            id,
            nearness,
            ids,
            packets: &self.packets,
            candidates: &mut self.candidates,
            mode,
            won: none,
            contended: none,
        }
    }
}

/// What is done with the samples that a triangle covers.
#[derive(Clone, Copy)]
enum Mode<'a, S: Simd16> {
    Plain,
    DepthOnly,
    Behind(&'a [F32<S>]),
    /// Nothing but to list the blocks in which it would win one.
    Probe,
    /// Only the pixels whose bits are set count.
    Within(&'a [u16; BLOCKS_IN_TILE]),
}

/// One triangle being drawn.
struct Pen<'a, S: Simd16, const SAMPLES: usize> {
    triangle: Triangle<SAMPLES>,
    id: i32,
    nearness: &'a mut [[F32<S>; SAMPLES]],
    ids: &'a mut [[I32<S>; SAMPLES]],
    packets: &'a [DrawnPacket],
    candidates: &'a mut Vec<Candidate>,
    mode: Mode<'a, S>,
    won: Mask<S>,
    contended: Mask<S>,
}

impl<S: Simd16, const SAMPLES: usize> Pen<'_, S, SAMPLES> {
    #[inline(always)]
    fn fill(mut self, blocks: Rect) -> Outcome {
        let (lane_x, lane_y) = pixels_of_block::<S>();
        let [a, b, c] = self.triangle.edges;
        let in_block =
            [a.offset(lane_x, lane_y), b.offset(lane_x, lane_y), c.offset(lane_x, lane_y)];
        let columns = ((2u32 << blocks.max.x) - (1 << blocks.min.x)) as u16;

        for row in blocks.rows() {
            let y = row * BLOCK_SIDE - CENTRE;
            let row_rise = (lane_y + y).to_float() * self.triangle.slope.y;
            let (mut touched, mut inner) = (columns, 0);
            if blocks.max.x - blocks.min.x >= NARROW {
                (touched, inner) = self.classify_row(y);
            }

            for column in set_bits(columns & inner) {
                let x = column as i32 * BLOCK_SIDE - CENTRE;
                let rise = (lane_x + x).to_float() * self.triangle.slope.x + row_rise;
                let block = block_index(column as i32, row);
                // Within a large triangle, whole stretches of blocks are hidden or not.
                if matches!(self.mode, Mode::Behind(_) | Mode::DepthOnly)
                    || !self.is_hidden(block, rise)
                {
                    self.test(block, rise, [Mask::from_bits(u16::MAX); SAMPLES]);
                }
            }
            for column in set_bits(columns & touched & !inner) {
                let x = column as i32 * BLOCK_SIDE - CENTRE;
                let offsets = [
                    in_block[0] + a.step_to(x, y),
                    in_block[1] + b.step_to(x, y),
                    in_block[2] + c.step_to(x, y),
                ];
                let mut covered = [Mask::from_bits(0); SAMPLES];
                for (sample, covered) in covered.iter_mut().enumerate() {
                    let signs = (offsets[0] + a.values[sample])
                        | (offsets[1] + b.values[sample])
                        | (offsets[2] + c.values[sample]);
                    *covered = signs.is_not_negative();
                }
                let rise = (lane_x + x).to_float() * self.triangle.slope.x + row_rise;
                self.test(block_index(column as i32, row), rise, covered);
            }
        }
        Outcome { has_won: self.won.any(), has_contended: self.contended.any() }
    }

    /// A bit for each block in a row that the triangle may touch, and for each that it covers whole.
    #[inline(always)]
    fn classify_row(&self, y: i32) -> (u16, u16) {
        let x = I32::<S>::lane_numbers() * BLOCK_SIDE - CENTRE;
        let (mut highest, mut lowest) = (I32::splat(0), I32::splat(0));
        for edge in &self.triangle.edges {
            let (low, high) = edge.range_in_block();
            let offset = x * edge.step.x + edge.step_to(0, y);
            (highest, lowest) = (highest | (offset + high), lowest | (offset + low));
        }
        (highest.is_not_negative().bits(), lowest.is_not_negative().bits())
    }

    #[inline(always)]
    fn is_hidden(&self, block: usize, rise: F32<S>) -> bool {
        let mut may_win = Mask::from_bits(0);
        for (&stored, nearness) in self.nearness[block].iter().zip(self.triangle.nearness) {
            may_win = may_win | (rise + nearness).ge(stored);
        }
        !may_win.any()
    }

    /// The depth test, on a block whose pixels are nearer than the centre pixel by `rise`.
    #[inline(always)]
    fn test(&mut self, block: usize, rise: F32<S>, covered: [Mask<S>; SAMPLES]) {
        let (stored, ids) = (&mut self.nearness[block], &mut self.ids[block]);
        for (sample, mut wins) in covered.into_iter().enumerate() {
            let nearness = rise + self.triangle.nearness[sample];
            if let Mode::DepthOnly = self.mode {
                stored[sample] = wins.select(nearness, f32::NEG_INFINITY).max(stored[sample]);
                self.won = Mask::from_bits(u16::MAX);
                continue;
            }
            if let Mode::Behind(ceiling) = self.mode {
                wins = wins & nearness.lt(ceiling[block * SAMPLES + sample]);
                self.contended = self.contended | wins;
                // Glass that rests on a solid would win or lose by rounding, in ragged patches.
                let is_clear = (nearness - self.triangle.uncertainty()).gt(stored[sample]);
                wins = wins & (is_clear | ids[sample].gt(NOTHING));
            }
            wins = wins & nearness.ge(stored[sample]);
            match self.mode {
                Mode::Probe if wins.any() => {
                    return self
                        .candidates
                        .push(Candidate { block: block as u8, pixels: u16::MAX });
                }
                Mode::Probe => continue,
                Mode::Within(pixels) => wins = wins & Mask::from_bits(pixels[block]),
                _ => {}
            }
            let ties = wins & nearness.le(stored[sample]);
            if ties.any() {
                wins = wins
                    & !Mask::from_bits(lost_ties(
                        ties.bits(),
                        self.id,
                        ids[sample].lanes(),
                        self.packets,
                    ));
            }
            stored[sample] = wins.select(nearness, stored[sample]);
            ids[sample] = wins.select_int(self.id, ids[sample]);
            self.won = self.won | wins;
        }
    }
}

impl<const SAMPLES: usize> Edge<SAMPLES> {
    /// How much the edge function changes over `(x, y)` pixels.
    #[inline(always)]
    fn step_to(&self, x: i32, y: i32) -> i32 {
        x * self.step.x + y * self.step.y
    }

    /// The same, in lanes.
    #[inline(always)]
    fn offset<S: Simd16>(&self, x: I32<S>, y: I32<S>) -> I32<S> {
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

/// Inlined although it is rare, since a call would push every constant of the loop out of its register.
#[inline(always)]
fn lost_ties(ties: u16, id: i32, others: &[i32], packets: &[DrawnPacket]) -> u16 {
    std::hint::cold_path();
    let mut lost = 0;
    for lane in set_bits(ties) {
        lost |= u16::from(!wins_tie(packets, id, others[lane])) << lane;
    }
    lost
}
