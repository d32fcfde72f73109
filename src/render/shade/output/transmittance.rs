//! Front-to-back blending.
//!
//! A pixel is the sum of its fragments, each weighted by its alpha and by how much of it the layers
//! in front let through at its samples. So all that blending has to keep per sample is one number.

use crate::render::shade::span::Span;
use crate::render::tile::{BLOCKS_IN_TILE, Rect};
use crate::simd::{Column, F32, Simd16, Slot, set_bits, vectorized};

/// What the translucent layers so far let through, laid out like a visibility buffer.
pub struct Transmittance<S: Simd16> {
    by_sample: Vec<F32<S>>,
    samples: usize,
}

impl<S: Simd16> Transmittance<S> {
    pub fn new() -> Self {
        Self { by_sample: Vec::new(), samples: 0 }
    }

    /// Takes all layers off these blocks.
    pub fn reset(&mut self, samples: usize, blocks: Rect) {
        self.samples = samples;
        self.by_sample.resize(BLOCKS_IN_TILE * samples, F32::splat(1.0));
        for row in blocks.rows() {
            let (first, last) = blocks.blocks_in_row(row).into_inner();
            self.by_sample[first * samples..(last + 1) * samples].fill(F32::splat(1.0));
        }
    }

    pub fn by_sample(&self) -> &[F32<S>] {
        &self.by_sample
    }

    /// Puts fragments of this alpha in front of all that is still to come.
    pub(in crate::render::shade) fn dim(&mut self, spans: &[Span<S>], alphas: &Column) {
        vectorized!(
            S,
            for (index, span) in spans.iter().enumerate() {
                self.dim_span(span, alphas[Slot::span(index)]);
            }
        );
    }

    #[inline(always)]
    fn dim_span(&mut self, span: &Span<S>, alpha: F32<S>) {
        let through = F32::splat(1.0) - alpha;
        for sample in 0..self.samples {
            let is_covered =
                (span.places & Span::<S>::sample_bit(sample)).gt(0) & span.coverage.gt(0.0);
            if let Some(block) = span.block {
                let left = &mut self.by_sample[usize::from(block) * self.samples + sample];
                *left = *left * is_covered.select(through, 1.0);
                continue;
            }
            for lane in set_bits(is_covered.bits()) {
                let (block, home) = span.home(lane);
                self.by_sample[block * self.samples + sample].lanes_mut()[home] *=
                    through.lanes()[lane];
            }
        }
    }
}
