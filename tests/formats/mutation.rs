//! Damaged files give an error or a valid scene, never a panic.

use image::ImageFormat;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::folder::{Folder, open_as, picture, triangles};
use crate::{environment, ply, stl};

const OBJ: &str = "mtllib m.mtl\nv 0 0 0 1 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0.5\nv 1 2 0\nv 0 2 0\n\
    vt 0 0\nvt 1 0.5\nvn 0 0 1\nusemtl a\ns 1\nf 3 4 5 6 1 2\nusemtl b\nf 1/1/1 2/2/1 -1/-1/-1\n";
const MTL: &str = "newmtl a\nKd 0.5 0.5 1\nNs 10\nillum 2\nnewmtl b\nmap_Kd -s 1 2 -clamp on t\n";
const PIECES: &[&str] = &[
    " ",
    "\n",
    "\r",
    "\\\n",
    "/",
    "-",
    "#",
    ".",
    "0",
    "7",
    "nan",
    "e38",
    "e308",
    "2147483648",
    "\nf ",
    "\nv ",
    "\nnewmtl ",
    "\u{2003}",
    "\u{85}",
    "\x1b",
    "\0",
];

/// A place, how many bytes to remove there, and what to put in.
pub type Edit = (Index, usize, Vec<u8>);

pub fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let piece = prop_oneof![
        3 => select(PIECES).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 0..3),
    ];
    prop::collection::vec((any::<Index>(), 0..3usize, piece), 0..4)
}

pub fn mutated(original: &[u8], edits: Vec<Edit>) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for (at, removed, piece) in edits {
        let at = at.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + removed), piece);
    }
    bytes
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_stl_or_ply_is_an_error_or_valid(damage in edits(), cut in any::<Option<Index>>()) {
        let stl = [stl::ascii(&stl::ROOF).into_bytes(), stl::binary("solid", &stl::ROOF)];
        let ply = ply::FORMATS.map(ply::with_everything);
        let named = stl.map(|bytes| ("m.stl", bytes)).into_iter().chain(ply.map(|it| ("m.ply", it)));
        for (name, original) in named {
            let mut bytes = mutated(&original, damage.clone());
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(4 * bytes.len())));
            match open_as(name, bytes) {
                Ok(loaded) => for corner in triangles(&loaded).as_flattened() {
                    prop_assert!(corner.normal.is_normalized() && corner.uv.is_finite());
                    prop_assert!(corner.color.is_none_or(|color| color.is_finite()));
                },
                Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
            }
        }
    }

    #[test]
    fn a_damaged_environment_is_an_error_or_valid(damage in edits(), cut in any::<Option<Index>>()) {
        for original in environment::files() {
            let mut bytes = mutated(original, damage.clone());
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(4 * bytes.len())));
            match environment::open(bytes) {
                Ok(map) => for pixel in map.pixels() {
                    prop_assert!(pixel.is_finite() && pixel.min_element() >= 0.0);
                },
                Err(error) => {
                    // This is what becomes of a decoder's panic.
                    prop_assert!(!error.message().ends_with("it is damaged"));
                    prop_assert!(!error.to_string().contains(char::is_control));
                }
            }
        }
    }

    #[test]
    fn a_damaged_model_is_an_error_or_valid(
        obj in edits(),
        mtl in edits(),
        image in edits(),
        format in select(&[ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tga, ImageFormat::Bmp,
            ImageFormat::WebP, ImageFormat::Tiff]),
    ) {
        let folder = Folder::new();
        folder.write("model.obj", mutated(OBJ.as_bytes(), obj));
        folder.write("m.mtl", mutated(MTL.as_bytes(), mtl));
        let said = match folder.write("t", mutated(&picture(format), image)).open() {
            Ok(loaded) => {
                prop_assert_eq!(loaded.scene.validate(), Ok(()));
                for corner in triangles(&loaded).as_flattened() {
                    prop_assert!(corner.normal.is_normalized() && corner.uv.is_finite(), "{corner:?}");
                }
                loaded.warnings.iter().map(ToString::to_string).collect()
            }
            Err(error) => {
                // All that tobj can say is "... error", which the normaliser must forestall.
                prop_assert!(!error.message().ends_with(" error"), "{error}");
                error.to_string()
            }
        };
        prop_assert!(!said.contains(char::is_control), "{said:?}");
    }
}
