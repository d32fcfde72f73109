//! Averages a tile's fragments into pixels, and encodes those in 8 bits.

use bytemuck::{Zeroable, cast};
use glam::Vec2;

use super::tint::Tints;
use super::tone::tone_map;
use crate::render::canvas::Window;
use crate::render::shade::span::{Span, Spans};
use crate::render::tile::BLOCKS_IN_TILE;
use crate::scene::{Background, Color, Gamma, ImageSettings};
use crate::simd::{
    BATCH_SPANS, Column, Column3, F32, I32, LANES, Simd16, Slot, Vec3x, set_bits, vectorized,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// No fragment yet.
    Blank,
    /// Its fragments are being summed.
    Summing,
    /// One span covered it whole, and went straight to the picture. Most blocks go this way.
    Finished,
}

/// The sum of a block's fragments, each weighted by its share of its pixel.
#[derive(Clone, Copy)]
struct Sum<S: Simd16> {
    color: Vec3x<S>,
    coverage: F32<S>,
}

impl<S: Simd16> Sum<S> {
    #[inline(always)]
    fn none() -> Self {
        Self { color: Color::ZERO.into(), coverage: F32::zeroed() }
    }
}

/// The blocks of a tile that are not yet on the picture.
// One thread writes it for every span, so it shares no cache line with what the others read.
#[repr(align(128))]
pub struct Film<S: Simd16> {
    states: [State; BLOCKS_IN_TILE],
    sums: Box<[Sum<S>]>,
    tints: Tints<S>,
}

impl<S: Simd16> Film<S> {
    pub fn new() -> Self {
        Self {
            states: [State::Blank; BLOCKS_IN_TILE],
            sums: vec![Sum::none(); BLOCKS_IN_TILE].into(),
            tints: Tints::new(),
        }
    }

    /// `None` if the block is finished, as behind a translucent layer that is opaque there.
    #[inline(always)]
    fn sum(&mut self, block: usize) -> Option<&mut Sum<S>> {
        match self.states[block] {
            State::Blank => (self.states[block], self.sums[block]) = (State::Summing, Sum::none()),
            State::Summing => {}
            State::Finished => return None,
        }
        Some(&mut self.sums[block])
    }
}

/// The light that shows at a pixel of the tile.
pub type SkyAt<'a> = &'a dyn Fn(Vec2) -> Color;

/// Where a tile's fragments go. Their colours times their alpha are within `[0, 1]`.
pub struct Target<'a, 'b, S: Simd16> {
    pub film: &'a mut Film<S>,
    pub window: &'a mut Window<'b>,
    pub image: ImageSettings,
}

impl<S: Simd16> Target<'_, '_, S> {
    /// Starts fetching the memory that these spans will be written to.
    pub(in crate::render::shade) fn prefetch(&self, spans: Spans<S>) {
        match spans {
            Spans::Whole(blocks) => {
                blocks.iter().for_each(|it| self.window.prefetch(it.block.into()))
            }
            Spans::Partial(spans) => {
                spans.iter().flat_map(|it| it.block).for_each(|it| self.window.prefetch(it.into()));
            }
        }
    }

    /// Adds a batch's fragments to the picture.
    pub(in crate::render::shade) fn add(
        &mut self,
        spans: Spans<S>,
        alphas: Option<&Column>,
        color_at: impl Fn(Slot<S>) -> Vec3x<S>,
    ) {
        let target = self;
        match spans {
            Spans::Whole(blocks) => {
                // Into a buffer first: writing to the picture would have every constant read again.
                let (pixels, gamma) =
                    (&mut [I32::<S>::zeroed(); BATCH_SPANS][..blocks.len()], target.image.gamma);
                vectorized!(S, |pixels| for (index, pixels) in pixels.iter_mut().enumerate() {
                    *pixels = encode(color_at(Slot::span(index)), I32::splat(255), gamma);
                });
                for (whole, pixels) in blocks.iter().zip(pixels) {
                    target.film.states[usize::from(whole.block)] = State::Finished;
                    target.window.write::<1>(whole.block.into(), cast(*pixels));
                }
            }
            Spans::Partial(spans) => {
                vectorized!(S, |target| for (index, span) in spans.iter().enumerate() {
                    let (slot, mut weight) = (Slot::span(index), span.coverage);
                    if let Some(alphas) = alphas {
                        weight = weight * alphas[slot];
                    }
                    target.add_span(span, color_at(slot), weight);
                })
            }
        }
    }

    pub(in crate::render::shade) fn is_tinted(&self) -> bool {
        !self.film.tints.before.is_empty()
    }

    /// Tints fragments by the glass in front. If they are glass, `glass` is what they transmit,
    /// and their alpha.
    pub(in crate::render::shade) fn tint(
        &mut self,
        spans: Spans<S>,
        colors: &mut Column3,
        glass: Option<(&Column3, &mut Column)>,
    ) {
        // A tile with glass has no whole blocks.
        let Spans::Partial(spans) = spans else { return };
        self.film.tints.apply(spans, colors);
        if let Some((transmitted, alphas)) = glass {
            self.film.tints.add_glass(spans, self.image.samples, transmitted, colors, alphas);
        }
    }

    pub(in crate::render::shade) fn end_layer(&mut self) {
        self.film.tints.end_layer();
    }

    /// Writes the remaining blocks over the background, and leaves the film blank.
    pub(in crate::render::shade) fn resolve(&mut self, sky: Option<SkyAt>) {
        let target = &mut *self;
        if sky.is_some() || target.is_tinted() {
            vectorized!(S, |target| target.write_rest_over(sky));
        } else {
            vectorized!(S, |target| target.write_rest());
        }
        self.film.tints.clear();
    }

    /// Writes a block that one opaque span covers whole.
    #[inline(always)]
    fn finish(&mut self, block: usize, color: Vec3x<S>) {
        self.film.states[block] = State::Finished;
        self.window.write::<1>(block, cast(encode(color, I32::splat(255), self.image.gamma)));
    }

    /// Adds fragments, each as `weight` of its pixel.
    #[inline(always)]
    fn add_span(&mut self, span: &Span<S>, color: Vec3x<S>, weight: F32<S>) {
        let Some(block) = span.block.map(usize::from) else {
            return self.add_scattered(span, color * weight, weight);
        };
        if weight.ge(1.0).all() {
            self.finish(block, color.saturate());
        } else if let Some(sum) = self.film.sum(block) {
            sum.color = color.mul_add(weight, sum.color);
            sum.coverage += weight;
        }
    }

    #[inline(always)]
    fn add_scattered(&mut self, span: &Span<S>, weighted: Vec3x<S>, weight: F32<S>) {
        for lane in set_bits(weight.gt(0.0).bits()) {
            let (block, home) = span.home(lane);
            if let Some(sum) = self.film.sum(block) {
                sum.color.set_lane(home, sum.color.lane(home) + weighted.lane(lane));
                sum.coverage.lanes_mut()[home] += weight.lanes()[lane];
            }
        }
    }

    /// For a background that is not the same everywhere.
    #[inline(always)]
    fn write_rest_over(&mut self, sky: Option<SkyAt>) {
        let states = std::mem::replace(&mut self.film.states, [State::Blank; BLOCKS_IN_TILE]);
        for (block, state) in states.into_iter().enumerate().filter(|it| it.1 != State::Finished) {
            let mut background = background_of::<S>(&self.image);
            if let Some(sky) = sky {
                let (pixels, mut light) = (Span::<S>::of_block(block), Vec3x::splat(Color::ZERO));
                let (x, y) = (pixels.x().to_float(), pixels.y().to_float());
                (0..LANES).for_each(|lane| {
                    light.set_lane(lane, sky(Vec2::new(x.lanes()[lane], y.lanes()[lane])))
                });
                background = Some(tone_map(light, self.image.tone(true)));
            }
            let mut sum = if state == State::Blank { Sum::none() } else { self.film.sums[block] };
            if let Some(&tint) = self.film.tints.before.get(block) {
                // Alpha has no colour, so over nothing the tint is painted as it would look over white.
                let (left, clear) =
                    ((F32::splat(1.0) - sum.coverage).max(0.0), tint.x.min(tint.y).min(tint.z));
                match &mut background {
                    Some(background) => *background = *background * tint,
                    None => {
                        sum = Sum {
                            color: (tint - clear).mul_add(left, sum.color),
                            coverage: left.neg_mul_add(clear, 1.0),
                        }
                    }
                }
            }
            self.window.write::<1>(block, cast(over(sum, background, self.image.gamma)));
        }
    }

    #[inline(always)]
    fn write_rest(&mut self) {
        let (background, gamma) = (background_of::<S>(&self.image), self.image.gamma);
        let blank = over(Sum::none(), background, gamma);
        let states = std::mem::replace(&mut self.film.states, [State::Blank; BLOCKS_IN_TILE]);
        let all_are =
            |wanted: State| states.iter().fold(true, |all, &state| all & (state == wanted));
        if all_are(State::Blank) {
            return self.window.fill(cast(blank.lanes()[0]));
        } else if all_are(State::Finished) {
            return;
        }
        for (block, (state, &sum)) in states.iter().zip(&self.film.sums).enumerate() {
            match state {
                State::Blank => self.window.write::<1>(block, cast(blank)),
                State::Summing => self.window.write::<1>(block, cast(over(sum, background, gamma))),
                State::Finished => {}
            }
        }
    }
}

#[inline(always)]
fn background_of<S: Simd16>(image: &ImageSettings) -> Option<Vec3x<S>> {
    match image.background {
        Background::Color(color) => Some(color.min(Color::ONE).into()),
        Background::Transparent => None,
    }
}

#[inline(always)]
fn over<S: Simd16>(
    Sum { color, coverage }: Sum<S>,
    background: Option<Vec3x<S>>,
    gamma: Gamma,
) -> I32<S> {
    let coverage = coverage.min(1.0);
    let (color, alpha) = match background {
        Some(background) => {
            (background.mul_add(F32::splat(1.0) - coverage, color), I32::splat(255))
        }
        // Straight alpha: the colour is that of the covered part alone.
        None => (color * (F32::splat(1.0) / coverage.max(1e-6)), (coverage * 255.0).round_to_int()),
    };
    encode(color.saturate(), alpha, gamma)
}

/// Packs colours in `[0, 1]` as little-endian RGBA.
#[inline(always)]
fn encode<S: Simd16>(color: Vec3x<S>, alpha: I32<S>, gamma: Gamma) -> I32<S> {
    let Vec3x { x: red, y: green, z: blue } = match gamma {
        Gamma::Srgb => {
            Vec3x::new(color.x.encode_srgb(), color.y.encode_srgb(), color.z.encode_srgb())
        }
        Gamma::None => color * F32::splat(255.0),
    };
    red.round_to_int() | green.round_to_int() << 8 | blue.round_to_int() << 16 | alpha << 24
}
