//! Texture filtering, in three steps: a pixel's footprint, the taps that cover it, and their texels.

use super::interpolate::{Interpolator, Varying};
use super::paint::PlaneIndex;
use super::span_kinds::Spans;
use crate::scene::pyramid::{CHANNEL_BITS, CHANNEL_MAX, Content, MAX_LEVELS, Pyramid};
use crate::scene::{Color, Filter, TextureMap, Wrap};
use crate::simd::{F32, I32, Simd, Squares, Vec3x};

/// The longest footprint, in widths, that anisotropic filtering follows.
const MAX_ANISOTROPY: f32 = 16.0;

pub struct Sampler<'a> {
    pub map: &'a TextureMap,
    /// The plane of this map's u. The next is its v.
    pub first_plane: PlaneIndex,
    pyramid: &'a Pyramid,
    // Copies of what every span asks, to spare it following pointers.
    wrap: [Wrap; 2],
    filter: Filter,
    last_level: f32,
}

/// A pixel on the texture.
#[derive(Clone, Copy)]
pub struct Footprint<S: Simd> {
    pub centre: [F32<S>; 2],
    /// The mipmap level whose texels are as large as the footprint is wide.
    pub level: F32<S>,
}

/// How a footprint stretches, for anisotropic filtering.
#[derive(Clone, Copy)]
pub struct Stretch<S: Simd> {
    /// One width along its length.
    pub step: [F32<S>; 2],
    /// Its length in widths.
    pub widths: F32<S>,
}

/// Four neighbouring texels of one level.
#[derive(Clone, Copy)]
pub struct Tap<S: Simd> {
    texels: Squares<S>,
    /// The shares of the right and of the upper ones.
    shares: [F32<S>; 2],
    weight: F32<S>,
}

/// The size of a mipmap level, and its place among the texels.
struct Level<S: Simd> {
    width: F32<S>,
    height: F32<S>,
    start: I32<S>,
    stride: I32<S>,
}

impl<S: Simd> Level<S> {
    #[inline(always)]
    fn shared(Pyramid { widths, heights, starts, strides, .. }: &Pyramid, level: usize) -> Self {
        let i = level % MAX_LEVELS;
        Self {
            width: widths[i].into(),
            height: heights[i].into(),
            start: starts[i].into(),
            stride: strides[i].into(),
        }
    }

    #[inline(always)]
    fn in_each_lane(
        Pyramid { widths, heights, starts, strides, .. }: &Pyramid,
        level: I32<S>,
    ) -> Self {
        Self {
            width: F32::lookup(*widths, level),
            height: F32::lookup(*heights, level),
            start: I32::lookup(*starts, level),
            stride: I32::lookup(*strides, level),
        }
    }
}

impl<'a> Sampler<'a> {
    pub fn new(map: &'a TextureMap, content: Content, first_plane: PlaneIndex) -> Self {
        let pyramid = map.texture.pyramid(content);
        let last_level = (pyramid.level_count - 1) as f32;
        Self { map, first_plane, pyramid, wrap: map.wrap, filter: map.filter, last_level }
    }

    /// The footprint as a square, as wide as the longer of its sides.
    #[inline(always)]
    pub fn footprint<S: Simd>(&self, at: &Interpolator<S, impl Spans<S>>) -> Footprint<S> {
        let (u, v) = (at.attribute(self.first_plane), at.attribute(self.first_plane + 1));
        let mut level = F32::splat(0.0);
        if self.filter == Filter::Trilinear {
            let [along_x, along_y] = self.squared_sides(u, v);
            let longer = along_x.max(along_y);
            if longer.gt(1.0).any() {
                level = self.clamp_level(longer.log2() * 0.5);
            }
        }
        Footprint { centre: [u.value, v.value], level }
    }

    /// The footprint as a row of squares along the longer of its sides.
    #[inline(always)]
    pub fn stretched_footprint<S: Simd>(
        &self,
        at: &Interpolator<S, impl Spans<S>>,
    ) -> (Footprint<S>, Stretch<S>) {
        let (u, v) = (at.attribute(self.first_plane), at.attribute(self.first_plane + 1));
        let [along_x, along_y] = self.squared_sides(u, v);
        let is_longer_in_x = along_x.gt(along_y);
        let squared_length = along_x.max(along_y).max(1.0);
        let length = squared_length * squared_length.rsqrt();
        let texels = self.pyramid.widths[0] * self.pyramid.heights[0];
        let area = (u.slope[0] * v.slope[1] - u.slope[1] * v.slope[0]).abs() * texels;
        // A footprint is never taken as narrower than a texel.
        let widths = (squared_length / area.max(length)).max(1.0).min(MAX_ANISOTROPY);
        let step = [
            is_longer_in_x.select(u.slope[0], u.slope[1]) / widths,
            is_longer_in_x.select(v.slope[0], v.slope[1]) / widths,
        ];
        (
            Footprint {
                centre: [u.value, v.value],
                level: self.clamp_level((length / widths).log2()),
            },
            Stretch { step, widths },
        )
    }

    /// The squared lengths, in texels, of a step of one pixel in x and in y.
    #[inline(always)]
    fn squared_sides<S: Simd>(&self, u: Varying<S>, v: Varying<S>) -> [F32<S>; 2] {
        let (width, height) = (self.pyramid.widths[0], self.pyramid.heights[0]);
        let (ux, uy, vx, vy) =
            (u.slope[0] * width, u.slope[1] * width, v.slope[0] * height, v.slope[1] * height);
        [ux.mul_add(ux, vx * vx), uy.mul_add(uy, vy * vy)]
    }

    #[inline(always)]
    fn clamp_level<S: Simd>(&self, level: F32<S>) -> F32<S> {
        level.max(0.0).min(self.last_level)
    }

    /// Places a tap in the finer of the two levels around the footprint's, and one in the coarser
    /// if any lane needs it. Together they weigh `weight`.
    #[inline(always)]
    pub fn place_taps<S: Simd>(
        &self,
        Footprint { centre: [u, v], level }: Footprint<S>,
        weight: F32<S>,
        taps: &mut [Option<Tap<S>>; 2],
    ) {
        let point = [fold(u, self.wrap[0]), fold(v, self.wrap[1])];
        taps[1] = None;
        // A magnified texture has no level to choose.
        if !level.gt(0.0).any() {
            taps[0] = Some(self.tap(point, Level::shared(self.pyramid, 0), weight));
            return;
        }
        let finer = level.floor();
        let index = finer.round_to_int();
        let first = index.lanes()[0];
        let is_one_level = index.eq(first).all();
        let coarser_weight = (level - finer) * weight;
        let count = if level.gt(finer).any() { 2 } else { 1 };
        for (i, weight) in
            [weight - coarser_weight, coarser_weight].into_iter().enumerate().take(count)
        {
            // Mostly all lanes are in one level, whose size then needs no lookup in each.
            taps[i] = Some(if is_one_level {
                self.tap(point, Level::shared(self.pyramid, first as usize + i), weight)
            } else {
                self.tap(point, Level::in_each_lane(self.pyramid, index + i as i32), weight)
            });
        }
    }

    #[inline(always)]
    fn tap<S: Simd>(&self, [u, v]: [F32<S>; 2], level: Level<S>, weight: F32<S>) -> Tap<S> {
        let Level { width, height, start, stride } = level;
        // Texel centres lie at whole numbers, and the border is number 0.
        let (mut x, mut y) = (u.mul_add(width, 0.5), v.mul_add(height, 0.5));
        if self.filter == Filter::Nearest {
            (x, y) = (
                within((u * width).floor() + 1.0, width),
                within((v * height).floor() + 1.0, height),
            );
        } else if self.wrap != [Wrap::Repeat; 2] {
            x = if self.wrap[0] == Wrap::Repeat { x } else { within(x, width) };
            y = if self.wrap[1] == Wrap::Repeat { y } else { within(y, height) };
        }
        let (column, row) = (x.floor(), y.floor());
        let texels = Squares::locate(
            &self.pyramid.texels,
            start,
            stride,
            [column.round_to_int(), row.round_to_int()],
        );
        Tap { texels, shares: [x - column, y - row], weight }
    }

    pub fn is_srgb(&self) -> bool {
        self.pyramid.content == Content::Srgb
    }

    /// Adds the taps' weighted colours to `sum`, as linear light. `IS_SRGB` is [`Self::is_srgb`].
    #[inline(always)]
    pub fn add<S: Simd, const IS_SRGB: bool>(
        &self,
        taps: &[Option<Tap<S>>; 2],
        sum: Vec3x<S>,
    ) -> Vec3x<S> {
        const STEP: f32 = (1 << CHANNEL_BITS) as f32;
        let mut color = Vec3x::splat(Color::ZERO);
        for tap in taps {
            let Some(Tap { texels, shares: [right, up], weight }) = tap else { break };
            let [lower_left, lower_right, upper_left, upper_right] =
                texels.read(&self.pyramid.texels);
            let upper = *weight * *up;
            let lower = *weight - upper;
            color = decode::<S, IS_SRGB>(lower_right).mul_add(lower * *right, color);
            color = decode::<S, IS_SRGB>(lower_left).mul_add(lower - lower * *right, color);
            color = decode::<S, IS_SRGB>(upper_right).mul_add(upper * *right, color);
            color = decode::<S, IS_SRGB>(upper_left).mul_add(upper - upper * *right, color);
        }
        let scales = Color::new(1.0, 1.0 / STEP, 1.0 / (STEP * STEP)) / CHANNEL_MAX;
        color.mul_add(if IS_SRGB { scales * scales } else { scales }, sum)
    }
}

/// Keeps a position off the border.
#[inline(always)]
fn within<S: Simd>(position: F32<S>, size: F32<S>) -> F32<S> {
    position.max(1.0).min(size)
}

impl<S: Simd> Stretch<S> {
    /// How many squares the longest footprint has on each side of its centre.
    pub fn reach(&self) -> i32 {
        let longest =
            self.widths.lanes().iter().fold(1.0, |longest: f32, &widths| longest.max(widths));
        ((longest - 1.0) / 2.0).ceil() as i32
    }

    /// Square `i` from the centre, and its weight. The outermost fade in as the footprint grows,
    /// so that no step shows.
    #[inline(always)]
    pub fn square(
        &self,
        Footprint { centre: [u, v], level }: Footprint<S>,
        i: i32,
    ) -> (Footprint<S>, F32<S>) {
        let centre = [self.step[0].mul_add(i as f32, u), self.step[1].mul_add(i as f32, v)];
        (
            Footprint { centre, level },
            self.widths.mul_add(0.5, 0.5 - i.abs() as f32).saturate() / self.widths,
        )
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

/// Brings a repeating or mirrored coordinate into `[0, 1]`.
#[inline(always)]
fn fold<S: Simd>(coordinate: F32<S>, wrap: Wrap) -> F32<S> {
    match wrap {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::Clamp => coordinate,
        Wrap::Mirror => (coordinate - coordinate.mul_add(0.5, 0.5).floor() * 2.0).abs(),
    }
}
