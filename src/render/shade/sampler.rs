//! Texture filtering.

use super::interpolate::Varying;
use crate::scene::pyramid::{CHANNEL_BITS, CHANNEL_MAX, Content, Pyramid};
use crate::scene::{Color, Filter, TextureMap, Wrap};
use crate::simd::{F32, I32, Simd, Vec3x};

/// The longest footprint, in widths, that anisotropic filtering follows.
const MAX_ANISOTROPY: f32 = 16.0;

pub struct Sampler<'a> {
    pub map: &'a TextureMap,
    /// Which of a triangle's planes is this map's u. The next is its v.
    pub first_plane: u32,
    pyramid: &'a Pyramid,
}

impl<'a> Sampler<'a> {
    pub fn new(map: &'a TextureMap, content: Content, first_plane: u32) -> Self {
        Self { map, first_plane, pyramid: map.texture.pyramid(content) }
    }

    /// The colour as linear light, by any filter that takes one point.
    #[inline(always)]
    pub fn isotropic<S: Simd>(&self, u: Varying<S>, v: Varying<S>) -> Vec3x<S> {
        let point = self.fold(u.value, v.value);
        if self.map.filter == Filter::Nearest {
            return self.nearest(point) * self.scales();
        }
        let mut level_of_detail = F32::splat(0.0);
        if self.map.filter == Filter::Trilinear {
            let [along_x, along_y] = self.squared_footprint(u, v);
            level_of_detail = along_x.max(along_y).log2() * 0.5;
        }
        self.trilinear(point, level_of_detail) * self.scales()
    }

    /// The mean colour along the pixel's footprint, from the level that suits the footprint's width.
    #[inline(always)]
    pub fn anisotropic<S: Simd>(&self, u: Varying<S>, v: Varying<S>) -> Vec3x<S> {
        let [along_x, along_y] = self.squared_footprint(u, v);
        let is_longer_in_x = along_x.gt(along_y);
        let squared_length = along_x.max(along_y).max(1.0);
        let texels = self.pyramid.widths[0] * self.pyramid.heights[0];
        let area = (u.slope[0] * v.slope[1] - u.slope[1] * v.slope[0]).abs() * texels;
        // A footprint is never taken as narrower than a texel.
        let length = squared_length * squared_length.rsqrt();
        let widths = (squared_length / area.max(length)).max(1.0).min(MAX_ANISOTROPY);
        let per_width = F32::splat(1.0) / widths;
        let level_of_detail = (length * per_width).log2();
        let step_u = is_longer_in_x.select(u.slope[0], u.slope[1]) * per_width;
        let step_v = is_longer_in_x.select(v.slope[0], v.slope[1]) * per_width;

        // The outermost points fade in as the footprint grows, so that no step shows.
        let reach = widths.mul_add(0.5, 0.5);
        let most =
            reach.lanes().iter().fold(1.0, |most: f32, &reach| most.max(reach)).ceil() as i32 - 1;
        let mut sum = Vec3x::splat(Color::ZERO);
        for i in -most..most + 1 {
            let point =
                self.fold(step_u.mul_add(i as f32, u.value), step_v.mul_add(i as f32, v.value));
            sum = self
                .trilinear(point, level_of_detail)
                .mul_add((reach - i.abs() as f32).saturate(), sum);
        }
        sum * per_width * self.scales()
    }

    #[inline(always)]
    fn fold<S: Simd>(&self, u: F32<S>, v: F32<S>) -> [F32<S>; 2] {
        [fold(u, self.map.wrap[0]), fold(v, self.map.wrap[1])]
    }

    /// The squared lengths, in texels, of a step of one pixel in x and in y.
    #[inline(always)]
    fn squared_footprint<S: Simd>(&self, u: Varying<S>, v: Varying<S>) -> [F32<S>; 2] {
        let (width, height) = (self.pyramid.widths[0], self.pyramid.heights[0]);
        let (ux, uy, vx, vy) =
            (u.slope[0] * width, u.slope[1] * width, v.slope[0] * height, v.slope[1] * height);
        [ux.mul_add(ux, vx * vx), uy.mul_add(uy, vy * vy)]
    }

    #[inline(always)]
    fn nearest<S: Simd>(&self, [u, v]: [F32<S>; 2]) -> Vec3x<S> {
        let (width, height) = (self.pyramid.widths[0], self.pyramid.heights[0]);
        let x = (u * width).floor().max(0.0).min(width - 1.0).round_to_int();
        let y = (v * height).floor().max(0.0).min(height - 1.0).round_to_int();
        self.decode(I32::gather_pairs(&self.pyramid.texels, y * (width as i32 + 1) + x)[0])
    }

    #[inline(always)]
    fn trilinear<S: Simd>(&self, point: [F32<S>; 2], level_of_detail: F32<S>) -> Vec3x<S> {
        let level_of_detail = level_of_detail.max(0.0).min((self.pyramid.level_count - 1) as f32);
        let finer = level_of_detail.floor();
        let (level, blend) = (finer.round_to_int(), level_of_detail - finer);
        let sum = self.add_bilinear(point, level, F32::splat(1.0) - blend, Color::ZERO.into());
        if blend.gt(0.0).any() { self.add_bilinear(point, level + 1, blend, sum) } else { sum }
    }

    /// Adds `weight` times the bilinear colour in one level to `sum`.
    #[inline(always)]
    fn add_bilinear<S: Simd>(
        &self,
        [u, v]: [F32<S>; 2],
        level: I32<S>,
        weight: F32<S>,
        mut sum: Vec3x<S>,
    ) -> Vec3x<S> {
        let Pyramid { texels, widths, heights, starts, .. } = self.pyramid;
        let width = F32::lookup(*widths, level);
        let (x, right) = between_texels(u, width, self.map.wrap[0]);
        let (y, up) = between_texels(v, F32::lookup(*heights, level), self.map.wrap[1]);
        let stride = width.round_to_int() + 1;
        let lower_left = I32::lookup(*starts, level) + y * stride + x;

        let upper_weight = weight * up;
        for (index, row_weight) in
            [(lower_left, weight - upper_weight), (lower_left + stride, upper_weight)]
        {
            let [left_texel, right_texel] = I32::gather_pairs(texels, index);
            let right_weight = row_weight * right;
            sum = self.decode(left_texel).mul_add(row_weight - right_weight, sum);
            sum = self.decode(right_texel).mul_add(right_weight, sum);
        }
        sum
    }

    /// The channels of a texel, left where they are in the word: [`Self::scales`] makes up for that.
    #[inline(always)]
    fn decode<S: Simd>(&self, texel: I32<S>) -> Vec3x<S> {
        const CHANNEL: i32 = (1 << CHANNEL_BITS) - 1;
        let codes = Vec3x::new(
            (texel & CHANNEL).to_float(),
            (texel & (CHANNEL << CHANNEL_BITS)).to_float(),
            (texel & (CHANNEL << (2 * CHANNEL_BITS))).to_float(),
        );
        if self.pyramid.content == Content::Srgb { codes * codes } else { codes }
    }

    #[inline(always)]
    fn scales(&self) -> Color {
        const STEP: f32 = (1 << CHANNEL_BITS) as f32;
        let scales = Color::new(1.0, 1.0 / STEP, 1.0 / (STEP * STEP)) / CHANNEL_MAX;
        if self.pyramid.content == Content::Srgb { scales * scales } else { scales }
    }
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

/// The texel whose centre comes before a folded coordinate, and how far it is on to the next.
#[inline(always)]
fn between_texels<S: Simd>(coordinate: F32<S>, size: F32<S>, wrap: Wrap) -> (I32<S>, F32<S>) {
    let position = coordinate.mul_add(size, -0.5);
    let position = match wrap {
        Wrap::Repeat => position.lt(0.0).select(position + size, position),
        Wrap::Clamp | Wrap::Mirror => position.max(0.0).min(size - 1.0),
    };
    // Adding `size` to a tiny negative position can round to `size` itself.
    let texel = position.floor().min(size - 1.0);
    (texel.round_to_int(), position - texel)
}
