//! PLY in its three encodings.

use halfway::glam::{DVec3, Vec2, Vec3, Vec4};
use halfway::load::{self, LoadOptions};
use image::ImageFormat;

use crate::folder::{Folder, area, corners, open_as, picture, triangles};

pub const FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];
const XYZ: &str = "property float x\nproperty float y\nproperty float z\n";
const INDICES: &str = "property list uchar int vertex_indices\n";

/// Two triangles of a unit square, with more properties and values for each face.
fn square(face_properties: &str, [first, second]: [&str; 2]) -> String {
    format!(
        "ply\nformat ascii 1.0\nelement vertex 4\n{XYZ}element face 2\n{INDICES}{face_properties}\
         end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n3 0 1 2{first}\n3 2 1 3{second}\n"
    )
}

/// A concave face of area 1 far from the origin, before its vertices, and an element to skip.
pub fn with_everything(format: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat {format} 1.0\nelement face 1\n{INDICES}element other 1\n\
         property list uchar int x\nelement vertex 4\nproperty double x\nproperty double y\n\
         property short z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n\
         property float s\nproperty float t\nend_header\n"
    );
    let mut records = vec![("biiii", vec![4., 0., 1., 2., 3.]), ("bi", vec![1., -7.])];
    for [x, y] in [[2., 0.], [0.5, 0.5], [0., 2.], [0., 0.]] {
        records.push(("ddsbbbff", vec![5e6 + 0.01 + x, y, -3., 255., 128., 0., x, y]));
    }
    let mut bytes = header.into_bytes();
    for (types, values) in records {
        for (kind, value) in types.chars().zip(values) {
            let mut little = match kind {
                'b' => vec![value as u8],
                's' => (value as i16).to_le_bytes().into(),
                'i' => (value as i32).to_le_bytes().into(),
                'f' => (value as f32).to_le_bytes().into(),
                _ => f64::to_le_bytes(value).into(),
            };
            match format {
                "ascii" => little = format!("{value} ").into(),
                "binary_big_endian" => little.reverse(),
                _ => {}
            }
            bytes.extend(little);
        }
        bytes.extend((format == "ascii").then_some(b'\n'));
    }
    bytes
}

#[test]
fn every_encoding_gives_precise_positions_colours_and_uvs() {
    for format in FORMATS {
        let corners = corners("m.ply", with_everything(format));
        let areas = corners.as_chunks().0.iter().map(|triangle| area(triangle).z);
        assert!(areas.clone().all(|area| area > 0.0) && (areas.sum::<f64>() - 1.0).abs() < 1e-6);
        for corner in corners {
            let wanted = DVec3::new(5e6 + 0.01, 0.0, -3.0) + corner.uv.as_dvec2().extend(0.0);
            assert!(corner.position.distance(wanted) < 1e-6, "{format}: {corner:?}");
            assert!(corner.color.unwrap().abs_diff_eq(Vec4::new(1.0, 0.21586, 0.0, 1.0), 1e-4));
        }
    }
}

#[test]
fn odd_headers_and_lines_change_nothing() {
    let text = square("", ["", ""]);
    let strip = text.replace("face 2", "tristrips 1").replace("3 0 1 2\n3 2 1 3", "5\n0 1 2 3 -1");
    for odd in [
        text.replace("1.0\n", "1.0\nMade by hand\n\nobj_info x\ncomment end_header\n"),
        format!("\u{feff}{}", text.to_uppercase().replace('\n', " \r\n")),
        text.replace('\n', "\r").replace("vertex_indices", "vertex_index"),
        text.replace("end_header", "element none 99999999999999\nend_header"),
        square("", [" 255 0 0", " # last"]).replace("1 1 0\n", "1,0 1e0 +0 9\n\n"),
        text.trim_end().into(),
        text.replace(' ', "\u{a0}"),
        strip,
    ] {
        assert_eq!(corners("m.ply", &odd), corners("m.ply", &text), "{odd}");
    }
}

#[test]
fn faces_may_have_colours_but_all_black_is_none() {
    let rgb = "property float red\nproperty float green\nproperty float blue\n";
    let colored = corners("m.ply", square(rgb, [" 1 0 0", " 0 0 1"]));
    let colors: Vec<_> = colored.iter().map(|corner| corner.color.unwrap().truncate()).collect();
    assert_eq!(colors, [[Vec3::X; 3], [Vec3::Z; 3]].concat());
    let black = open_as("m.ply", square(rgb, [" 0 0 0"; 2])).unwrap();
    assert_eq!((black.warnings.len(), triangles(&black)[0][0].color), (1, None));
}

#[test]
fn each_face_gets_its_own_texture_and_uvs() {
    let properties = "property list uchar float texcoord\nproperty int texnumber\n\
                      comment TextureFile gone.png\ncomment TextureFile My Skin.png\n";
    let folder = Folder::new();
    folder.write("m.ply", square(properties, [" 6 0 0 0 0 0 0 0", " 6 0.5 1 0 0 0 0 1"]));
    folder.write("my skin.png", picture(ImageFormat::Png));
    let loaded = load::open(folder.path("m.ply"), &LoadOptions::default()).unwrap();
    assert_eq!(loaded.warnings.iter().map(|it| it.line()).collect::<Vec<_>>(), [Some(11)]);
    let [plain, textured] = &*loaded.scene.objects[0].parts else { panic!("not two parts") };
    assert!(plain.material.is_none() && textured.material.as_ref().unwrap().diffuse_map.is_some());
    assert_eq!(triangles(&loaded)[1][0].uv, Vec2::new(0.5, 1.0));
}

#[test]
fn faults_are_told_with_their_place() {
    let (text, binary) = (square("", ["", ""]), with_everything(FORMATS[1]));
    let cut = binary.len() - 1;
    for (bytes, said) in [
        (
            text.replace("vertex 4", "vertex 4000000000").into(),
            "m.ply:3: declares 4000000000".into(),
        ),
        (
            text.replace("2 1 3", "2 1 4").into(),
            "m.ply:15: in `face` 2 of 2: there is no vertex 4".into(),
        ),
        (text.replace("3 0 1 2", "4000000000 0 1 2").into(), "m.ply:14: ".into()),
        (
            text.replace("1 1 0", "1 1").into(),
            "m.ply:13: in `vertex` 4 of 4: the line has too few".into(),
        ),
        (text.replace("float y", "real y").into(), "m.ply:5: `real` is not a type".into()),
        (binary[..cut].to_vec(), format!("at byte {}, in `vertex` 4 of 4: the file ends", cut - 3)),
    ] {
        let error = open_as("m.ply", bytes).unwrap_err().to_string();
        assert!(error.contains(&said), "{error}");
    }
}
