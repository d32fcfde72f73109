//! Averages a tile's fragments into pixels, and encodes those in 8 bits.

use bytemuck::{Zeroable, cast};

use super::span::Span;
use crate::render::canvas::Window;
use crate::render::tile::BLOCKS_IN_TILE;
use crate::scene::{Background, Color, Gamma, ImageSettings};
use crate::simd::{F32, I32, Simd, Vec3x, set_bits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// No fragment yet.
    Blank,
    /// Its fragments are being summed.
    Exposed,
    /// One span covered it whole, and went straight to the picture. Most blocks go this way.
    Finished,
}

/// The sum of a block's fragments, each weighted by its share of its pixel.
#[derive(Clone, Copy)]
struct Exposure<S: Simd> {
    color: Vec3x<S>,
    coverage: F32<S>,
}

impl<S: Simd> Exposure<S> {
    #[inline(always)]
    fn none() -> Self {
        Self { color: Color::ZERO.into(), coverage: F32::zeroed() }
    }
}

/// The blocks of a tile that are not yet on the picture.
// One thread writes it for every span, so it shares no cache line with what the others read.
#[repr(align(128))]
pub struct Film<S: Simd> {
    states: [State; BLOCKS_IN_TILE],
    exposures: Box<[Exposure<S>]>,
}

impl<S: Simd> Film<S> {
    pub fn new() -> Self {
        Self {
            states: [State::Blank; BLOCKS_IN_TILE],
            exposures: vec![Exposure::none(); BLOCKS_IN_TILE].into(),
        }
    }

    /// `None` if the block is finished, as behind a translucent layer that is opaque there.
    #[inline(always)]
    fn exposure(&mut self, block: usize) -> Option<&mut Exposure<S>> {
        match self.states[block] {
            State::Blank => {
                (self.states[block], self.exposures[block]) = (State::Exposed, Exposure::none())
            }
            State::Exposed => {}
            State::Finished => return None,
        }
        Some(&mut self.exposures[block])
    }
}

/// Where a tile's fragments go. Their colours are within `[0, 1]`.
pub struct Target<'a, 'b, S: Simd> {
    pub film: &'a mut Film<S>,
    pub window: &'a mut Window<'b>,
    pub image: ImageSettings,
}

impl<S: Simd> Target<'_, '_, S> {
    /// Writes a block that one opaque span covers whole.
    #[inline(always)]
    pub(super) fn finish(&mut self, block: usize, color: Vec3x<S>) {
        self.film.states[block] = State::Finished;
        self.window.write(block, cast(encode(color, I32::splat(255), self.image.gamma)));
    }

    /// Adds fragments, each as `weight` of its pixel.
    #[inline(always)]
    pub(super) fn add(&mut self, span: &Span<S>, color: Vec3x<S>, weight: F32<S>) {
        let Some(block) = span.block.map(usize::from) else {
            return self.add_scattered(span, color * weight, weight);
        };
        if weight.ge(1.0).all() {
            self.finish(block, color);
        } else if let Some(exposure) = self.film.exposure(block) {
            exposure.color = color.mul_add(weight, exposure.color);
            exposure.coverage += weight;
        }
    }

    #[inline(always)]
    fn add_scattered(&mut self, span: &Span<S>, weighted: Vec3x<S>, weight: F32<S>) {
        for lane in set_bits(weight.gt(0.0).bits()) {
            let (block, home) = span.home(lane);
            if let Some(exposure) = self.film.exposure(block) {
                exposure.color.set_lane(home, exposure.color.lane(home) + weighted.lane(lane));
                exposure.coverage.lanes_mut()[home] += weight.lanes()[lane];
            }
        }
    }

    /// Writes the remaining blocks over the background, and leaves the film blank.
    #[inline(always)]
    pub fn develop(&mut self) {
        let blank = over_background(Exposure::<S>::none(), &self.image);
        let states = std::mem::replace(&mut self.film.states, [State::Blank; BLOCKS_IN_TILE]);
        let all_are =
            |wanted: State| states.iter().fold(true, |all, &state| all & (state == wanted));
        if all_are(State::Blank) {
            return self.window.fill(cast(blank.lanes()[0]));
        } else if all_are(State::Finished) {
            return;
        }
        for (block, (state, &exposure)) in states.iter().zip(&self.film.exposures).enumerate() {
            match state {
                State::Blank => self.window.write(block, cast(blank)),
                State::Exposed => {
                    self.window.write(block, cast(over_background(exposure, &self.image)))
                }
                State::Finished => {}
            }
        }
    }
}

#[inline(always)]
fn over_background<S: Simd>(
    Exposure { color, coverage }: Exposure<S>,
    image: &ImageSettings,
) -> I32<S> {
    let coverage = coverage.min(1.0);
    let (color, alpha) = match image.background {
        Background::Color(background) => {
            let background = Vec3x::splat(background.min(Color::ONE));
            (background.mul_add(F32::splat(1.0) - coverage, color), I32::splat(255))
        }
        // Straight alpha: the colour is that of the covered part alone.
        Background::Transparent => {
            (color * (F32::splat(1.0) / coverage.max(1e-6)), (coverage * 255.0).round_to_int())
        }
    };
    encode(color.saturate(), alpha, image.gamma)
}

/// Packs colours in `[0, 1]` as little-endian RGBA.
#[inline(always)]
fn encode<S: Simd>(color: Vec3x<S>, alpha: I32<S>, gamma: Gamma) -> I32<S> {
    let Vec3x { x: red, y: green, z: blue } = match gamma {
        Gamma::Srgb => {
            Vec3x::new(color.x.encode_srgb(), color.y.encode_srgb(), color.z.encode_srgb())
        }
        Gamma::None => color * F32::splat(255.0),
    };
    red.round_to_int() | green.round_to_int() << 8 | blue.round_to_int() << 16 | alpha << 24
}
