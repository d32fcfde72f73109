//! The colour that glass gives to what lies behind it.
//!
//! How much gets through is kept for each sample, in `transmittance.rs`. Its hue is kept here, for
//! each pixel, and only on tiles that have such glass.

use crate::render::shade::span::Span;
use crate::render::tile::BLOCKS_IN_TILE;
use crate::scene::Color;
use crate::simd::{Column, Column3, F32, Simd16, Slot, Vec3x, set_bits, vectorized};

/// Both are empty while there is none.
pub struct Tints<S: Simd16> {
    /// Of the finished layers, by block.
    pub before: Vec<Vec3x<S>>,
    /// With the layer that is being shaded.
    after: Vec<Vec3x<S>>,
}

impl<S: Simd16> Tints<S> {
    pub fn new() -> Self {
        Self { before: Vec::new(), after: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.before.clear();
        self.after.clear();
    }

    pub fn end_layer(&mut self) {
        self.before.clone_from(&self.after);
    }

    /// Tints fragments by the glass in front of them.
    pub fn apply(&self, spans: &[Span<S>], colors: &mut Column3) {
        if self.before.is_empty() {
            return;
        }
        vectorized!(S, |colors| for (index, span) in spans.iter().enumerate() {
            let mut tint = self.before[span.block.unwrap_or(0) as usize];
            for lane in set_bits(if span.block.is_some() { 0 } else { u16::MAX }) {
                let (block, home) = span.home(lane);
                tint.set_lane(lane, self.before[block].lane(home));
            }
            colors.set(Slot::span(index), colors.get(Slot::span(index)) * tint);
        });
    }

    /// Takes what fragments of glass transmit into their alpha and into the tints. Their colours
    /// are what they reflect, which the new alpha must not dim.
    pub fn add_glass(
        &mut self,
        spans: &[Span<S>],
        samples: u32,
        transmitted: &Column3,
        colors: &mut Column3,
        alphas: &mut Column,
    ) {
        self.after.resize(BLOCKS_IN_TILE, Color::ONE.into());
        vectorized!(
            S,
            for (index, span) in spans.iter().enumerate() {
                let (slot, one) = (Slot::<S>::span(index), F32::splat(1.0));
                let through = Vec3x::from(one).mix(transmitted.get(slot).saturate(), alphas[slot]);
                let alpha = (one - through.largest()).max(1e-4);
                colors.set(slot, colors.get(slot) * (alphas[slot] / alpha));
                alphas[slot] = alpha;

                // As a power, so that the parts of a pixel that two triangles share make one whole tint.
                let share = span.sample_count().to_float() * (1.0 / samples as f32);
                let Vec3x { x, y, z } =
                    (through + F32::splat(1e-4)) * (one / (through.largest() + 1e-4));
                let tint = Vec3x::new(
                    x.min(1.0).powf(share),
                    y.min(1.0).powf(share),
                    z.min(1.0).powf(share),
                );
                for lane in set_bits(span.coverage.gt(0.0).bits()) {
                    let (block, home) = span.home(lane);
                    let both = self.after[block].lane(home) * tint.lane(lane);
                    self.after[block].set_lane(home, both);
                }
            }
        );
    }
}
