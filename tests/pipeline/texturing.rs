//! Texture lookups whose results are known beforehand.

use std::sync::Arc;

use halfway::glam::{Affine2, Vec2};
use halfway::scene::{Filter, Gamma, Texture, TextureMap, Wrap};

use crate::stage::{canvas, material, object, on_canvas, pixels, rectangle, render};

/// A grey texture from its rows, the top one first.
fn grey_map(width: u32, levels: &[u8], filter: Filter) -> TextureMap {
    let rgba = levels.iter().flat_map(|&level| [level, level, level, 255]).collect();
    let texture = Texture::new(width, levels.len() as u32 / width, rgba).unwrap();
    let mut map = TextureMap::new(Arc::new(texture));
    map.filter = filter;
    map
}

/// The grey levels of an unlit picture that `map` fills.
fn show(map: TextureMap, width: u32, height: u32, gamma: Gamma) -> Vec<u8> {
    let mut scene = canvas(width, height, 1);
    scene.image.gamma = gamma;
    let size = Vec2::new(width as f32, height as f32);
    let screen = rectangle(on_canvas(0.0, size.y), size);
    scene.objects.push(object(screen, material(|m| m.diffuse_map = Some(map))));
    pixels(&render(&scene)).map(|(_, [red, ..])| red).collect()
}

#[test]
fn a_texel_to_a_pixel_gives_back_every_level_the_right_way_up() {
    let levels: Vec<u8> = (0..=255).cycle().take(37 * 7).collect();
    for gamma in [Gamma::Srgb, Gamma::None] {
        for filter in [Filter::Nearest, Filter::Bilinear, Filter::Trilinear] {
            let shown = show(grey_map(37, &levels, filter), 37, 7, gamma);
            assert_eq!(shown, levels, "{gamma:?}, {filter:?}");
        }
    }
}

#[test]
fn each_wrap_continues_the_texture_in_its_own_way() {
    for (wrap, expected) in [
        (Wrap::Repeat, [10, 20, 30, 10, 20, 30, 10, 20, 30]),
        (Wrap::Clamp, [10, 10, 10, 10, 20, 30, 30, 30, 30]),
        (Wrap::Mirror, [30, 20, 10, 10, 20, 30, 30, 20, 10]),
    ] {
        for filter in [Filter::Nearest, Filter::Bilinear] {
            let mut map = grey_map(3, &[10, 20, 30], filter);
            map.wrap = [wrap; 2];
            map.transform = Affine2::from_cols(3.0 * Vec2::X, Vec2::Y, Vec2::NEG_X);
            assert_eq!(show(map, 9, 1, Gamma::None), expected, "{wrap:?}, {filter:?}");
        }
    }
}

#[test]
fn texels_are_decoded_before_they_are_blended() {
    // Half of white is the sRGB level 187.5.
    let shown = show(grey_map(2, &[0, 255], Filter::Bilinear), 1, 1, Gamma::Srgb);
    assert!(matches!(shown[0], 187 | 188), "{shown:?}");
}

#[test]
fn the_longer_derivative_picks_the_mip_level() {
    // Stripes two texels wide survive in level 1 and are grey in level 2.
    let stripes = [0, 0, 200, 200].repeat(4 * 16);
    let map = || grey_map(16, &stripes, Filter::Trilinear);
    assert_eq!(show(map(), 8, 8, Gamma::None), [0, 200].repeat(32));
    assert_eq!(show(map(), 8, 4, Gamma::None), [100; 32]);
}
