//! Mipmaps, in the form that the sampler reads fastest.
//!
//! A texel is three 10-bit channels in a `u32`. Colours have to be filtered as linear light, and
//! decoding sRGB for each of a trilinear lookup's 24 values would cost more than the lighting. So a
//! colour channel holds the square root of its linear value: one multiplication decodes it, and
//! every 8-bit sRGB level survives the round trip.

use glam::Vec3A;
use rayon::prelude::*;

use super::Gamma;
use crate::simd::SQUARES_PADDING;

/// The code of a full channel: 4 × 255, so that 8-bit data is stored exactly.
pub(crate) const CHANNEL_MAX: f32 = 1020.0;
pub(crate) const CHANNEL_BITS: u32 = 10;

/// Rows are shared among threads in runs of at least this many texels, which outweigh a job's cost.
const TEXELS_PER_JOB: usize = 1 << 14;

/// What a texture's bytes mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// sRGB colours, stored as the square root of linear light.
    Srgb,
    /// RGB values that are used as they are.
    Linear,
    /// The alpha channel, in all three channels.
    Alpha,
}

impl Content {
    pub const COUNT: usize = 3;

    pub fn of_colors(gamma: Gamma) -> Self {
        match gamma {
            Gamma::Srgb => Self::Srgb,
            Gamma::None => Self::Linear,
        }
    }

    fn pack(self, linear: Vec3A) -> u32 {
        let stored = if self == Self::Srgb { linear.map(f32::sqrt) } else { linear };
        let code = (stored * CHANNEL_MAX + 0.5).as_ivec3().as_uvec3();
        code.x | code.y << CHANNEL_BITS | code.z << (2 * CHANNEL_BITS)
    }

    fn unpack(self, texel: u32) -> Vec3A {
        let code = |i| ((texel >> (i * CHANNEL_BITS)) & ((1 << CHANNEL_BITS) - 1)) as f32;
        let stored = Vec3A::new(code(0), code(1), code(2)) * (1.0 / CHANNEL_MAX);
        if self == Self::Srgb { stored * stored } else { stored }
    }
}

/// All levels of a texture, each with its bottom row first.
///
/// Every level has a border of one texel, copied from the opposite side. So the four texels of a
/// bilinear lookup are always neighbours in memory, also across the seam of a repeating texture.
// Every thread reads it for every span, so it shares no cache line with what one of them writes.
#[repr(align(128))]
pub(crate) struct Pyramid {
    pub content: Content,
    pub texels: Vec<u32>,
    /// From the full size down to one texel.
    pub levels: Vec<Level>,
}

/// Its size and place stand in the forms that the sampler computes with.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    pub number: f32,
    pub size: [f32; 2],
    pub start: u32,
    pub stride: u16,
}

impl Level {
    fn new(number: f32, [width, height]: [usize; 2], start: usize) -> Self {
        let size = [width as f32, height as f32];
        Self { number, size, start: start as u32, stride: width as u16 + 2 }
    }

    fn width(self) -> usize {
        self.size[0] as usize
    }

    fn height(self) -> usize {
        self.size[1] as usize
    }

    fn stride(self) -> usize {
        self.stride.into()
    }

    fn end(self) -> usize {
        self.start as usize + self.stride() * (self.height() + 2)
    }

    fn halved(&self) -> Option<Self> {
        let (width, height) = ((self.width() / 2).max(1), (self.height() / 2).max(1));
        (self.width() * self.height() > 1)
            .then(|| Self::new(self.number + 1.0, [width, height], self.end()))
    }

    /// Fills `texels`, which start at this level, one row at a time, and their border.
    fn fill(self, texels: &mut [u32], fill_row: impl Fn(usize, &mut [u32]) + Sync) {
        let (below, rest) = texels.split_at_mut(self.stride());
        let (body, above) = rest.split_at_mut(self.stride() * self.height());
        let rows = body.par_chunks_mut(self.stride()).with_min_len(TEXELS_PER_JOB / self.width());
        rows.enumerate().for_each(|(y, row)| {
            fill_row(y, &mut row[1..=self.width()]);
            (row[0], row[self.width() + 1]) = (row[self.width()], row[1]);
        });
        above[..self.stride()].copy_from_slice(&body[..self.stride()]);
        below.copy_from_slice(&body[body.len() - self.stride()..]);
    }
}

impl Pyramid {
    pub fn new(width: u32, height: u32, rgba: &[u8], content: Content) -> Self {
        let base = Level::new(0.0, [width as usize, height as usize], 0);
        let levels: Vec<Level> = std::iter::successors(Some(base), Level::halved).collect();
        let mut texels = vec![0; levels[levels.len() - 1].end() + SQUARES_PADDING];

        let gamma = if content == Content::Srgb { Gamma::Srgb } else { Gamma::None };
        let codes: [u32; 256] =
            std::array::from_fn(|byte| content.pack(Vec3A::X * gamma.decode(byte as f32 / 255.0)));
        let (pixels, _) = rgba.as_chunks::<4>();
        base.fill(&mut texels, |y, row| {
            let source = &pixels[(base.height() - 1 - y) * base.width()..];
            for (texel, &[r, g, b, a]) in row.iter_mut().zip(source) {
                let bytes = if content == Content::Alpha { [a; 3] } else { [r, g, b] };
                let [r, g, b] = bytes.map(|byte| codes[usize::from(byte)]);
                *texel = r | g << CHANNEL_BITS | b << (2 * CHANNEL_BITS);
            }
        });
        for (&large, &small) in levels.iter().zip(&levels[1..]) {
            let (done, rest) = texels.split_at_mut(small.start as usize);
            shrink(large, &done[large.start as usize..], small, rest, content);
        }

        Self { content, texels, levels }
    }
}

/// Samples `large` bilinearly at each texel centre of `small`, as Mesa's `glGenerateMipmap` does.
/// For even sizes that is the mean of 2x2 texels.
fn shrink(large: Level, source: &[u32], small: Level, target: &mut [u32], content: Content) {
    // Texel centres lie at whole numbers, and the border is number 0.
    let tap = |i: usize, from: usize, to: usize| {
        let at = (i as f64 + 0.5) * from as f64 / to as f64 + 0.5;
        (at as usize, at.fract() as f32)
    };
    let columns: Vec<_> =
        (0..small.width()).map(|x| tap(x, large.width(), small.width())).collect();
    small.fill(target, |y, row| {
        let (y, up) = tap(y, large.height(), small.height());
        for (texel, &(x, right)) in row.iter_mut().zip(&columns) {
            let across = |y: usize| {
                let at = y * large.stride() + x;
                content.unpack(source[at]).lerp(content.unpack(source[at + 1]), right)
            };
            *texel = content.pack(across(y).lerp(across(y + 1), up));
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_srgb_level_survives_packing() {
        for level in 0..=255 {
            let linear = Vec3A::splat(Gamma::Srgb.decode(level as f32 / 255.0));
            let back = Content::Srgb.unpack(Content::Srgb.pack(linear)).z;
            assert!((Gamma::Srgb.encode(back) * 255.0 - level as f32).abs() < 0.25, "{level}");
        }
    }

    #[test]
    fn black_and_white_average_to_half_the_light() {
        let pyramid = Pyramid::new(2, 1, &[0, 0, 0, 255, 255, 255, 255, 255], Content::Srgb);
        assert_eq!(pyramid.levels.len(), 2);
        let mean = Content::Srgb.unpack(pyramid.texels[pyramid.levels[1].start as usize]);
        assert!(mean.abs_diff_eq(Vec3A::splat(0.5), 1e-3), "{mean}");
    }
}
