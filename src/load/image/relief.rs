//! Height maps: how to tell them from normal maps, and how to turn them into those.

use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{brightness, repainted};
use crate::scene::Texture;

/// How far white stands above black, as a share of the image's longer side.
const DEPTH: f32 = 0.01;
/// About how many texels are looked at to tell what an image holds.
const PROBES: usize = 4096;

/// The normal map of a surface that is as high as `heights` is bright.
pub(crate) fn normals_from_heights(heights: &Texture) -> Texture {
    let (width, height) = (heights.width() as usize, heights.height() as usize);
    let texels = heights.values().as_chunks().0;
    let depth_in_texels = DEPTH * width.max(height) as f32;
    let level = |x: usize, y: usize| brightness(texels[y * width + x]) * depth_in_texels;
    // One-sided at the border, which suits images that tile and images that do not.
    let around = |at: usize, size: usize| (at.saturating_sub(1), (at + 1).min(size - 1));

    let mut normals = vec![[0; 4]; texels.len()];
    normals.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        let (above, below) = around(y, height);
        for (x, texel) in row.iter_mut().enumerate() {
            let (left, right) = around(x, width);
            let rise =
                Vec2::new(level(right, y) - level(left, y), level(x, above) - level(x, below));
            let run = Vec2::new((right - left) as f32, (below - above) as f32).max(Vec2::ONE);
            let normal = (-rise / run).extend(1.0).normalize();
            let [r, g, b] = (normal * 127.5 + 128.0).to_array().map(|value| value as u8);
            *texel = [r, g, b, u8::MAX];
        }
    });
    repainted(heights, normals)
}

/// Whether the image has next to no colour, and so cannot hold normals.
pub(crate) fn is_grey(image: &Texture) -> bool {
    colored_probes(image).is_empty()
}

/// Whether the image's colours are unit vectors that gather around +z.
pub(crate) fn holds_normals(image: &Texture) -> bool {
    let vectors = colored_probes(image);
    // Some tools leave blue at its top rather than normalise.
    let is_normal = |v: &&Vec3| v.z > 0.98 || v.z > -0.05 && (v.length() - 1.0).abs() < 0.25;
    let sum: Vec3 = vectors.iter().sum();
    vectors.iter().filter(is_normal).count() * 4 > vectors.len() * 3 && sum.xy().length() < sum.z
}

/// A sample of the texels as vectors, less the greys: those are heights, or the unused parts of an
/// atlas. Empty if hardly any are left.
fn colored_probes(image: &Texture) -> Vec<Vec3> {
    let texels = image.values().as_chunks::<4>().0;
    let probes = texels.iter().step_by((texels.len() / PROBES) | 1);
    let least = probes.len() / 50;
    let vectors = probes.map(|&[r, g, b, _]| Vec3::from([r, g, b].map(f32::from)) / 127.5 - 1.0);
    let colored: Vec<_> = vectors.filter(|v| v.max_element() - v.min_element() > 0.1).collect();
    if colored.len() > least { colored } else { Vec::new() }
}
