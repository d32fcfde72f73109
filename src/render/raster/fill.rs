//! The inner loop: tests a triangle's edges and depth on a block of pixels at a time.

use super::edges::{CENTRE, Edge, Triangle};
use super::patches::Candidate;
use super::visibility::{AlphaTest, Job, LANE_BITS, MAX_ENTRIES, Sieve, Visibility};
use crate::render::tile::{
    BLOCK_SIDE, BLOCKS_ACROSS, MAX_SAMPLES, Rect, block_index, pixels_of_block,
};
use crate::simd::{F32, I32, LANES, Mask, Simd16, set_bits, vectorized};

/// Rows of up to this many blocks are walked whole, without first looking for their covered part.
/// On the `still` benchmarks, anything from 1 to 6 measures alike; smaller triangles favour 1.
const NARROW: i32 = 1;

impl<S: Simd16> Visibility<S> {
    /// Gives `id` to each sample that the triangle wins, and tells if there was one. It lies within
    /// `pixels`.
    #[inline(always)]
    pub(super) fn fill<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        triangle: &Triangle<SAMPLES>,
        pixels: Rect,
        id: i32,
        sieve: &mut Sieve,
    ) -> bool {
        let (blocks, uncertainty) = (pixels.blocks(), triangle.uncertainty());
        self.write_out();
        // Each mode is compiled apart, with no question left to ask for each block.
        let (has_won, ties) = match sieve {
            Sieve::DepthOnly if SAMPLES == 1 => {
                vectorized!(S, self.pen(triangle, id, Mode::DepthOnly).fill(blocks))
            }
            Sieve::None | Sieve::DepthOnly => {
                vectorized!(S, self.pen(triangle, id, Mode::Plain).fill(blocks))
            }
            Sieve::Alpha(test) => {
                self.probe(job, triangle, (blocks, -uncertainty), id, Some(test));
                vectorized!(S, self.pen(triangle, id, Mode::Plain).fill_candidates())
            }
            Sieve::Gather(patches, test) => {
                let Some(blocks) = blocks.within(patches.region) else { return false };
                // Glass that rests on a solid would win or lose by rounding, in ragged patches.
                self.probe(job, triangle, (blocks, uncertainty), id, test.as_deref_mut());
                patches.add(triangle, id, &self.candidates);
                return !self.candidates.is_empty();
            }
        };
        (ties > 0 && self.break_ties(job, triangle, id, ties)) | has_won
    }

    /// Lists the samples of `blocks` where the triangle is there, and in front by at least `lead`.
    fn probe<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        triangle: &Triangle<SAMPLES>,
        (blocks, lead): (Rect, f32),
        id: i32,
        test: Option<&mut AlphaTest>,
    ) {
        self.candidates.clear();
        vectorized!(S, self.pen(triangle, id, Mode::Probe { lead }).fill(blocks));
        if let Some(test) = test.filter(|_| !self.candidates.is_empty()) {
            test(
                job,
                (&self.packets[(id >> LANE_BITS) as usize], id as usize % LANES),
                &mut self.candidates,
            );
            self.candidates.retain(|candidate| candidate.samples != [0; MAX_SAMPLES]);
        }
    }

    /// Apart from the loop, since a call there would push every constant out of its register.
    #[cold]
    fn break_ties<const SAMPLES: usize>(
        &mut self,
        job: &Job,
        triangle: &Triangle<SAMPLES>,
        id: i32,
        count: usize,
    ) -> bool {
        let mut has_won = false;
        for tie in 0..count {
            let (entry, lanes) = (usize::from(self.ties[tie].0), self.ties[tie].1);
            let block = (entry / SAMPLES) as i32;
            for lane in set_bits(lanes) {
                let x = block % BLOCKS_ACROSS * BLOCK_SIDE + lane as i32 % BLOCK_SIDE - CENTRE;
                let y = block / BLOCKS_ACROSS * BLOCK_SIDE + lane as i32 / BLOCK_SIDE - CENTRE;
                let rise = x as f32 * triangle.slope.x + y as f32 * triangle.slope.y;
                has_won |= self.break_tie(
                    job,
                    entry * LANES + lane,
                    id,
                    rise + triangle.nearness[entry % SAMPLES],
                );
            }
        }
        has_won
    }

    #[inline(always)]
    fn pen<'a, const SAMPLES: usize>(
        &'a mut self,
        triangle: &Triangle<SAMPLES>,
        id: i32,
        mode: Mode,
    ) -> Pen<'a, S, SAMPLES> {
        let (nearness, ids) = (self.nearness.as_chunks_mut().0, self.ids.as_chunks_mut().0);
        Pen {
            triangle: *triangle,
            uncertainty: triangle.uncertainty(),
            id,
            nearness,
            ids,
            candidates: &mut self.candidates,
            ties: &mut self.ties,
            tie_count: 0,
            mode,
            won: Mask::from_bits(0),
        }
    }
}

/// What is done with the samples that a triangle covers.
#[derive(Clone, Copy)]
enum Mode {
    Plain,
    DepthOnly,
    /// Nothing but to list those where it is in front by at least this much.
    Probe {
        lead: f32,
    },
}

/// One triangle being drawn.
struct Pen<'a, S: Simd16, const SAMPLES: usize> {
    triangle: Triangle<SAMPLES>,
    uncertainty: f32,
    id: i32,
    nearness: &'a mut [[F32<S>; SAMPLES]],
    ids: &'a mut [[I32<S>; SAMPLES]],
    candidates: &'a mut Vec<Candidate>,
    ties: &'a mut [(u16, u16); MAX_ENTRIES],
    tie_count: usize,
    mode: Mode,
    won: Mask<S>,
}

impl<S: Simd16, const SAMPLES: usize> Pen<'_, S, SAMPLES> {
    /// This and the next tell if it has won a sample, and in how many entries it ties.
    #[inline(always)]
    fn fill(mut self, blocks: Rect) -> (bool, usize) {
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
                if !matches!(self.mode, Mode::Plain) || !self.is_hidden(block, rise) {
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
        (self.won.any(), self.tie_count)
    }

    #[inline(always)]
    fn fill_candidates(mut self) -> (bool, usize) {
        let ((x, y), slope) = (pixels_of_block::<S>(), self.triangle.slope);
        for index in 0..self.candidates.len() {
            let candidate = self.candidates[index];
            let first = candidate.place() * BLOCK_SIDE - CENTRE;
            let rise = (x + first.x).to_float() * slope.x + (y + first.y).to_float() * slope.y;
            let mut covered = [Mask::from_bits(0); SAMPLES];
            for (covered, pixels) in covered.iter_mut().zip(candidate.samples) {
                *covered = Mask::from_bits(pixels);
            }
            self.test(candidate.block.into(), rise, covered);
        }
        (self.won.any(), self.tie_count)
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
            may_win = may_win | (rise + (nearness + self.uncertainty)).ge(stored);
        }
        !may_win.any()
    }

    /// The depth test, on a block whose pixels are nearer than the centre pixel by `rise`.
    #[inline(always)]
    fn test(&mut self, block: usize, rise: F32<S>, covered: [Mask<S>; SAMPLES]) {
        let (stored, ids) = (&mut self.nearness[block], &mut self.ids[block]);
        let mut samples = [0; MAX_SAMPLES];
        for (sample, covered) in covered.into_iter().enumerate() {
            let nearness = rise + self.triangle.nearness[sample];
            let ahead = nearness - stored[sample];
            match self.mode {
                Mode::DepthOnly => {
                    stored[sample] =
                        covered.select(nearness, f32::NEG_INFINITY).max(stored[sample]);
                    self.won = Mask::from_bits(u16::MAX);
                }
                Mode::Probe { lead } => samples[sample] = (covered & ahead.gt(lead)).bits(),
                Mode::Plain => {
                    let (wins, ties) = (
                        covered & ahead.gt(self.uncertainty),
                        covered & ahead.abs().le(self.uncertainty),
                    );
                    if ties.any() {
                        std::hint::cold_path();
                        self.ties[self.tie_count % MAX_ENTRIES] =
                            ((block * SAMPLES + sample) as u16, ties.bits());
                        self.tie_count += 1;
                    }
                    stored[sample] = wins.select(nearness, stored[sample]);
                    ids[sample] = wins.select_int(self.id, ids[sample]);
                    self.won = self.won | wins;
                }
            }
        }
        if samples != [0; MAX_SAMPLES] {
            self.candidates.push(Candidate { block: block as u8, samples });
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
