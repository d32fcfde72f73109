//! The texels that cover the footprints of a batch, and their weighted sum.

use bytemuck::Zeroable;

use super::footprint::{Footprints, Layout};
use crate::scene::pyramid::{CHANNEL_BITS, CHANNEL_MAX, Content, Level, Pyramid};
use crate::scene::{Color, Filter, Wrap};
use crate::simd::{
    BATCH_SPANS, Column3, F32, I32, LANES, Simd, Simd16, Slot, Squares, Vec3x, vectorized,
};

/// Four neighbouring texels of one level.
#[derive(Clone, Copy, Zeroable)]
#[zeroable(bound = "")]
struct Tap<S: Simd16> {
    /// The shares of the right and of the upper ones.
    shares: [F32<S>; 2],
    weight: F32<S>,
    texels: Squares<S>,
}

pub struct Taps<S: Simd16> {
    /// Each slot has room for one tap in each level in use.
    taps: Vec<Tap<S>>,
    room: usize,
    slots: usize,
    counts: [u8; BATCH_SPANS],
}

impl<S: Simd16> Taps<S> {
    pub fn new() -> Self {
        Self { taps: Vec::new(), room: 1, slots: 0, counts: [0; BATCH_SPANS] }
    }

    /// Gives each slot a tap in each of the levels that a lane of it needs, and starts fetching them.
    pub fn place(
        &mut self,
        count: usize,
        footprints: &Footprints,
        layout: &Layout,
        texels: &[u32],
        levels: &[Level],
    ) {
        (self.slots, self.room, self.counts) = (count / LANES, levels.len(), [0; BATCH_SPANS]);
        self.taps.resize(self.taps.len().max(self.slots * self.room), Tap::zeroed());
        for &level in levels {
            // The usual case is compiled apart, with no question left to ask for each tap.
            match (layout.filter, layout.wrap) {
                (Filter::Trilinear | Filter::Bilinear, [Wrap::Repeat, Wrap::Repeat]) => {
                    self.place_in::<true>(level, footprints, layout, texels)
                }
                _ => self.place_in::<false>(level, footprints, layout, texels),
            }
        }
    }

    fn place_in<const IS_USUAL: bool>(
        &mut self,
        level: Level,
        footprints: &Footprints,
        layout: &Layout,
        texels: &[u32],
    ) {
        let (taps, room) = (&mut self.taps[..], self.room);
        let counts = &mut self.counts[..self.slots];
        vectorized!(S, |taps| {
            let (level, texels, room, footprints) = (level, texels, room, footprints);
            let (filter, wrap) = match IS_USUAL {
                true => (Filter::Trilinear, [Wrap::Repeat; 2]),
                false => (layout.filter, layout.wrap),
            };
            for (index, count) in counts.iter_mut().enumerate() {
                let slot = Slot::<S>::new(index);
                // A tent over the levels blends the two nearest, and no lane looks up a level's size.
                let mut weight = F32::splat(1.0) - (footprints.level[slot] - level.number).abs();
                if filter == Filter::Anisotropic {
                    weight = weight * footprints.weight[slot];
                }
                if !weight.gt(0.0).any() {
                    continue;
                }
                let (u, v) = (footprints.point[0][slot], footprints.point[1][slot]);
                let mut x = to_texels(u, level.size[0], filter, wrap[0]);
                let mut y = to_texels(v, level.size[1], filter, wrap[1]);
                if filter == Filter::Pixelated {
                    let is_minified = footprints.level[slot].gt(0.0);
                    x = is_minified
                        .select(x, to_texels(u, level.size[0], Filter::Nearest, wrap[0]));
                    y = is_minified
                        .select(y, to_texels(v, level.size[1], Filter::Nearest, wrap[1]));
                }
                let (column, row) = (x.floor(), y.floor());
                let at = [column.round_to_int(), row.round_to_int()];
                let tap = &mut taps[index * room + usize::from(*count)];
                *count += 1;
                (tap.shares, tap.weight) = ([x - column, y - row], weight.max(0.0));
                tap.texels = Squares::locate(texels, level.start, level.stride, at);
                tap.texels.prefetch(texels);
            }
        });
    }

    /// Sets the colours to the sums of the weighted texels, or adds those to them. The pyramid must
    /// be laid out like the one that the taps were placed in. Alpha is in the first column alone.
    pub fn filter(&self, pyramid: &Pyramid, adds: bool, colors: &mut Column3) {
        match pyramid.content {
            Content::Srgb => self.sum::<true, 3>(&pyramid.texels, adds, colors),
            Content::Linear => self.sum::<false, 3>(&pyramid.texels, adds, colors),
            Content::Alpha => self.sum::<false, 1>(&pyramid.texels, adds, colors),
        }
    }

    fn sum<const IS_SRGB: bool, const CHANNELS: usize>(
        &self,
        texels: &[u32],
        adds: bool,
        colors: &mut Column3,
    ) {
        const STEP: f32 = (1 << CHANNEL_BITS) as f32;
        vectorized!(S, |colors| {
            let scales = Color::new(1.0, 1.0 / STEP, 1.0 / (STEP * STEP)) / CHANNEL_MAX;
            let of_slots = self.taps.chunks_exact(self.room).zip(&self.counts[..self.slots]);
            for (index, (taps, &count)) in of_slots.enumerate() {
                // One register at a time, as four texels and their sums fill the registers of AVX2.
                for (part, slot) in Slot::<S::Native>::of_span(index).enumerate() {
                    let mut sum = Vec3x::splat(Color::ZERO);
                    for Tap { texels: squares, shares, weight } in &taps[..count.into()] {
                        let [lower_left, lower_right, upper_left, upper_right] =
                            squares.read(texels, part);
                        let (right, upper) =
                            (shares[0].part(part), weight.part(part) * shares[1].part(part));
                        let lower = weight.part(part) - upper;
                        sum = decode::<_, IS_SRGB>(lower_right).mul_add(lower * right, sum);
                        sum = decode::<_, IS_SRGB>(lower_left).mul_add(lower - lower * right, sum);
                        sum = decode::<_, IS_SRGB>(upper_right).mul_add(upper * right, sum);
                        sum = decode::<_, IS_SRGB>(upper_left).mul_add(upper - upper * right, sum);
                    }
                    sum = sum * if IS_SRGB { scales * scales } else { scales };
                    let Vec3x { x, y, z } = if adds { sum + colors.get(slot) } else { sum };
                    for (column, value) in colors.0.iter_mut().zip([x, y, z]).take(CHANNELS) {
                        column[slot] = value;
                    }
                }
            }
        });
    }
}

/// Texel centres lie at whole numbers, and the border is number 0.
#[inline(always)]
fn to_texels<S: Simd16>(coordinate: F32<S>, size: f32, filter: Filter, wrap: Wrap) -> F32<S> {
    match (filter, wrap) {
        (Filter::Nearest, _) => ((coordinate * size).floor() + 1.0).max(1.0).min(size),
        (_, Wrap::Repeat) => coordinate.mul_add(size, 0.5),
        _ => coordinate.mul_add(size, 0.5).max(1.0).min(size),
    }
}

/// A texel's channels, still scaled by their places in the word.
#[inline(always)]
fn decode<S: Simd, const IS_SRGB: bool>(texel: I32<S>) -> Vec3x<S> {
    const CHANNEL: i32 = (1 << CHANNEL_BITS) - 1;
    let codes = Vec3x::new(
        (texel & CHANNEL).to_float(),
        (texel & (CHANNEL << CHANNEL_BITS)).to_float(),
        (texel & (CHANNEL << (2 * CHANNEL_BITS))).to_float(),
    );
    if IS_SRGB { codes * codes } else { codes }
}
