//! Makes a tile of the picture from the tiles of one that is several times as wide and high.

use std::sync::LazyLock;

use glam::{IVec2, Vec3, Vec4};

use super::canvas::{PerPicture, Picture, Window, Word};
use super::tile::{TILE_SIDE, Tile};
use crate::scene::Gamma;

const PIXELS_IN_TILE: usize = (TILE_SIDE * TILE_SIDE) as usize;
/// Of the root of linear light: enough that the encoding is off by under a twentieth of a level.
const ENCODING_STEPS: usize = 4096;

/// Lets `draw` fill each of the large picture's tiles in turn, and averages them in linear light.
pub fn average(
    tile: Tile,
    factor: i32,
    gamma: Gamma,
    windows: &mut [Window],
    mut draw: impl FnMut(Tile, &mut [Window]),
) {
    let (origin, size) = (tile.origin * factor, tile.size * factor);
    let mut scratch = vec![Word::default(); windows.len() * PIXELS_IN_TILE];
    // Premultiplied by alpha.
    let mut sums = vec![Vec4::ZERO; windows.len() * PIXELS_IN_TILE];
    let light: [f32; 256] = std::array::from_fn(|byte| gamma.decode(byte as f32 / 255.0));
    let starts = |axis: usize| (0..size[axis]).step_by(TILE_SIDE as usize);
    for start in starts(1).flat_map(|y| starts(0).map(move |x| IVec2::new(x, y))) {
        let part =
            Tile { origin: origin + start, size: (size - start).min(IVec2::splat(TILE_SIDE)) };
        let (width, count) = (part.size.x as usize, part.size.element_product() as usize);
        let pictures = scratch.chunks_mut(PIXELS_IN_TILE).map(|it| Picture::new(&mut it[..count]));
        draw(part, &mut pictures.map(|it| Window::new(it, width)).collect::<PerPicture<_>>());

        let columns: [usize; TILE_SIDE as usize] =
            std::array::from_fn(|x| ((start.x + x as i32) / factor) as usize);
        for (pixels, sums) in scratch.chunks(PIXELS_IN_TILE).zip(sums.chunks_mut(PIXELS_IN_TILE)) {
            for (y, row) in (start.y..).zip(pixels[..count].chunks(width)) {
                let sums = &mut sums[(y / factor * TILE_SIDE) as usize..];
                for (&x, &[r, g, b, alpha]) in columns.iter().zip(row) {
                    let color = Vec3::from([r, g, b].map(|byte| light[usize::from(byte)]));
                    sums[x] += color.extend(1.0) * f32::from(alpha);
                }
            }
        }
    }
    for (window, sums) in windows.iter_mut().zip(sums.chunks(PIXELS_IN_TILE)) {
        for (y, row) in sums.chunks(TILE_SIDE as usize).take(tile.size.y as usize).enumerate() {
            for (x, sum) in row[..tile.size.x as usize].iter().enumerate() {
                let [r, g, b] =
                    (sum.truncate() / sum.w.max(1.0)).to_array().map(|it| encode(it, gamma));
                window.put(x, y, [[r, g, b, (sum.w / (factor * factor) as f32 + 0.5) as u8]]);
            }
        }
    }
}

fn encode(light: f32, gamma: Gamma) -> u8 {
    static SRGB: LazyLock<[u8; ENCODING_STEPS + 1]> = LazyLock::new(|| {
        let light = |step: usize| (step as f32 / ENCODING_STEPS as f32).powi(2);
        std::array::from_fn(|step| (Gamma::Srgb.encode(light(step)) * 255.0 + 0.5) as u8)
    });
    match gamma {
        Gamma::Srgb => SRGB[(light.min(1.0).sqrt() * ENCODING_STEPS as f32 + 0.5) as usize],
        Gamma::None => (light * 255.0 + 0.5) as u8,
    }
}
