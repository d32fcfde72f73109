//! The kinds of image that a texture can be.

use std::io::Cursor;
use std::sync::Arc;

use halfway::load::{self, LoadErrorKind, LoadOptions};
use halfway::scene::Texture;
use image::{ImageFormat, Rgb32FImage, RgbImage};
use proptest::prelude::*;

use crate::folder::{Folder, picture};
use crate::mutation::{edits, mutated, seeded};

fn texture(bytes: &[u8]) -> Result<Arc<Texture>, load::LoadError> {
    load::texture(Folder::new().write("t", bytes).path("t"), &LoadOptions::default())
}

fn exr(rgba: [f32; 4]) -> Vec<u8> {
    use exr::prelude::*;
    let mut bytes = Cursor::new(Vec::new());
    let channels = SpecificChannels::rgba(|_| (rgba[0], rgba[1], rgba[2], rgba[3]));
    Image::from_channels((2, 2), channels).write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

fn hdr(rgb: [f32; 3]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    Rgb32FImage::from_pixel(2, 2, rgb.into()).write_to(&mut bytes, ImageFormat::Hdr).unwrap();
    bytes.into_inner()
}

/// One UASTC block of one colour, under a header that gives this side.
fn ktx2(side: u32, rgba: [u8; 4]) -> Vec<u8> {
    const SOLID_MODE: u128 = 0x17;
    let header = [0, 1, side, side, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0];
    let level = [160, 0, 16, 0, 16, 0];
    let descriptor = [
        44,
        0,
        2 | 40 << 16,
        166 | 1 << 8 | 2 << 16,
        3 | 3 << 8,
        16,
        0,
        127 << 16 | 3 << 24,
        0,
        0,
        u32::MAX,
    ];
    let words =
        [&header[..], &level, &descriptor, &[0; 3]].concat().into_iter().flat_map(u32::to_le_bytes);
    let block = SOLID_MODE | u128::from(u32::from_le_bytes(rgba)) << 5;
    b"\xabKTX 20\xbb\r\n\x1a\n".iter().copied().chain(words).chain(block.to_le_bytes()).collect()
}

#[test]
fn linear_light_is_encoded_and_freed_of_its_alpha() {
    assert_eq!(texture(&hdr([0.5, 0.25, 2.0])).unwrap().pixels()[..4], [188, 137, 255, 255]);
    assert_eq!(texture(&exr([0.1, 0.05, 0.0, 0.2])).unwrap().pixels()[..4], [188, 137, 0, 51]);
}

#[test]
fn linear_light_is_not_encoded_where_it_stands_for_numbers() {
    let folder = Folder::with_material("map_d mask.exr");
    let parts = folder.write("mask.exr", exr([0.2, 0.2, 0.2, 1.0])).parts();
    assert_eq!(
        parts[0].material.as_ref().unwrap().opacity_map.as_ref().unwrap().texture.pixels()[3],
        51
    );
}

#[test]
fn a_gif_has_its_colours() {
    assert_eq!(
        texture(&picture(ImageFormat::Gif)).unwrap().pixels(),
        texture(&picture(ImageFormat::Png)).unwrap().pixels()
    );
}

#[cfg(feature = "ktx2")]
#[test]
fn ktx2_is_transcoded_unless_it_claims_too_much() {
    assert_eq!(
        texture(&ktx2(4, [200, 100, 30, 77])).unwrap().pixels(),
        [200, 100, 30, 77].repeat(16)
    );
    assert_eq!(texture(&ktx2(1 << 20, [0; 4])).unwrap_err().kind(), LoadErrorKind::TooLarge);
}

#[test]
fn a_premultiplied_tiff_is_divided_by_its_alpha() {
    for (kind, red) in [(1u16, 199), (2, 100)] {
        let mut bytes = Cursor::new(Vec::new());
        let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes).unwrap();
        let mut image = encoder.new_image::<tiff::encoder::colortype::RGBA8>(1, 1).unwrap();
        image.encoder().write_tag(tiff::tags::Tag::ExtraSamples, &[kind][..]).unwrap();
        image.write_data(&[100, 0, 0, 128]).unwrap();
        assert_eq!(texture(bytes.get_ref()).unwrap().pixels(), [red, 0, 0, 128]);
    }
}

#[test]
fn too_wide_a_texture_is_averaged_down_with_a_warning() {
    let folder = Folder::with_material("map_Kd wide.png");
    RgbImage::from_fn(20_000, 3, |x, _| [255 * (x % 2) as u8, 100, 30].into())
        .save(folder.path("wide.png"))
        .unwrap();
    let loaded = folder.open().unwrap();
    assert!(loaded.warnings[0].message().contains("20000x3 is reduced to 10000x3"));
    let material = loaded.scene.objects[0].parts[0].material.clone().unwrap();
    assert_eq!(
        material.diffuse_map.as_ref().unwrap().texture.pixels(),
        [188, 100, 30, 255].repeat(30_000)
    );
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_image_is_an_error_or_a_texture(damage in edits()) {
        for original in [hdr([0.5; 3]), exr([0.5; 4]), ktx2(4, [9; 4]), picture(ImageFormat::Gif)] {
            match texture(&mutated(&original, damage.clone())) {
                Ok(it) => prop_assert_eq!(it.pixels().len(), 4 * it.width() as usize * it.height() as usize),
                Err(error) => prop_assert!(error.kind() != LoadErrorKind::NotFound),
            }
        }
    }
}
