//! Radiance and OpenEXR environment maps.

use std::io::Cursor;
use std::sync::{Arc, LazyLock};

use exr::prelude::{Encoding, Image, SpecificChannels, Vec2, WritableImage};
use halfway::glam::Vec3;
use halfway::load::{self, LoadError, LoadErrorKind, LoadOptions};
use halfway::scene::EnvironmentMap;
use image::codecs::hdr::HdrEncoder;
use image::{ImageFormat, Rgb};

use crate::folder::{Folder, picture};

/// Red grows to the right and green downwards, in steps that both formats hold exactly.
fn light(x: usize, y: usize) -> Vec3 {
    Vec3::new(x as f32, 4.0 * y as f32, 32.0)
}

/// One 16x8 picture as Radiance, and as OpenEXR in three encodings.
pub fn files() -> &'static [Vec<u8>; 4] {
    static FILES: LazyLock<[Vec<u8>; 4]> = LazyLock::new(|| {
        let pixels: Vec<_> = (0..128).map(|i| Rgb(light(i % 16, i / 16).to_array())).collect();
        let mut radiance = Vec::new();
        HdrEncoder::new(&mut radiance).encode(&pixels, 16, 8).unwrap();
        let exr = |encoding| {
            let channels = SpecificChannels::rgb(|Vec2(x, y)| <(f32, f32, f32)>::from(light(x, y)));
            let mut bytes = Cursor::new(Vec::new());
            let image = Image::from_encoded_channels((16, 8), encoding, channels);
            image.write().to_buffered(&mut bytes).unwrap();
            bytes.into_inner()
        };
        let (plain, tiled) = (exr(Encoding::UNCOMPRESSED), exr(Encoding::FAST_LOSSLESS));
        [radiance, plain, tiled, exr(Encoding::SMALL_LOSSLESS)]
    });
    &FILES
}

pub fn open(content: impl AsRef<[u8]>) -> Result<Arc<EnvironmentMap>, LoadError> {
    load::environment(Folder::new().write("sky", content).path("sky"), &LoadOptions::default())
}

#[test]
fn both_formats_are_known_by_content_and_keep_their_light() {
    let other_signature = [b"#?RGBE", &files()[0][b"#?RADIANCE".len()..]].concat();
    for file in files().iter().chain([&other_signature]) {
        let map = open(file).unwrap();
        assert_eq!((map.width(), map.height()), (16, 8));
        assert_eq!(map.pixels(), Vec::from_iter((0..128).map(|i| light(i % 16, i / 16))));
    }
}

#[test]
fn a_file_that_is_cut_short_is_an_error_that_names_it() {
    for file in files() {
        for length in (0..file.len()).step_by(7) {
            assert!(open(&file[..length]).unwrap_err().path().ends_with("sky"));
        }
    }
}

#[test]
fn a_huge_map_is_refused_by_its_header() {
    let radiance = |size| format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n{size}\n").into_bytes();
    let mut exr = files()[1].clone();
    let key = b"dataWindow\0box2i\0";
    let right = exr.windows(key.len()).position(|it| it == key).unwrap() + key.len() + 12;
    exr[right..right + 4].copy_from_slice(&99_999u32.to_le_bytes());
    for file in [radiance("-Y 16384 +X 16384"), radiance("-Y 1 +X 20000"), exr] {
        let error = open(file).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::TooLarge, "{error}");
    }
}

#[test]
fn an_environment_can_be_a_texture_but_not_the_reverse() {
    assert_eq!(open(picture(ImageFormat::Png)).unwrap_err().kind(), LoadErrorKind::Unsupported);
    let folder = Folder::new();
    let path = folder.write("sky.hdr", &files()[0]).path("sky.hdr");
    assert_eq!(load::texture(path, &LoadOptions::default()).unwrap().width(), 16);
}

#[test]
fn an_environment_stays_within_the_root() {
    let (folder, mut options) = (Folder::new(), LoadOptions::default());
    options.root = Some(folder.write("root/empty", "").write("sky", &files()[0]).path("root"));
    let error = load::environment(folder.path("sky"), &options).unwrap_err();
    assert_eq!(error.kind(), LoadErrorKind::OutsideRoot);
}
