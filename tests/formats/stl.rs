//! STL in both encodings.

use halfway::glam::{DVec3, Vec3};

use crate::folder::{area, corners, open_as, triangles};

type Facet = [[f64; 3]; 3];

/// Two faces that meet at 45 degrees.
pub const ROOF: [Facet; 2] =
    [[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]], [[0., 0., 0.], [0., 1., 0.], [-1., 0., 1.]]];

pub fn ascii(facets: &[Facet]) -> String {
    let facet = |facet: &Facet| {
        let vertices = facet.map(|[x, y, z]| format!("vertex {x:?} {y:?} {z:?}\n")).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    format!("solid a vertex\n{}endsolid a vertex\n", facets.iter().map(facet).collect::<String>())
}

pub fn binary(title: &str, facets: &[Facet]) -> Vec<u8> {
    let mut bytes = format!("{title:80}").into_bytes();
    bytes.extend((facets.len() as u32).to_le_bytes());
    for facet in facets {
        bytes.extend([0; 12]);
        bytes.extend(facet.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

#[test]
fn every_way_of_saving_gives_the_same_triangles() {
    let text = ascii(&ROOF);
    let clean = corners("m.stl", &text);
    let positions: Vec<_> = clean.iter().map(|corner| corner.position.to_array()).collect();
    assert_eq!(positions, ROOF.as_flattened());
    for bytes in [
        binary("solid facet vertex", &ROOF),
        [binary("solid", &ROOF), b"\r\n".into()].concat(),
        format!("\u{feff}{}\x1a", text.to_uppercase().replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").replace('.', ",").into(),
        text.replace("normal 0 0 0", "normal -1.#IND nan -nan(ind)").into(),
        text.replace("\nouter", " outer").replace("end", "end ").into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        (ascii(&ROOF[..1]) + &ascii(&[]) + &ascii(&ROOF[1..])).into(),
    ] {
        assert_eq!(corners("m.STL", &bytes), clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn z_is_up_and_only_gentle_edges_are_smooth() {
    assert_eq!(open_as("m.stl", ascii(&ROOF)).unwrap().scene.camera.up, DVec3::Z);
    assert_eq!(corners("m.stl", ascii(&ROOF))[0].normal, Vec3::Z);
    let mut gentle = ROOF;
    gentle[1][2][2] = 20f64.to_radians().tan();
    let tilt = corners("m.stl", ascii(&gentle))[0].normal.angle_between(Vec3::Z).to_degrees();
    assert!((tilt - 10.0).abs() < 0.01, "{tilt}");
}

#[test]
fn text_far_from_the_origin_keeps_its_detail() {
    let far = ROOF.map(|facet| facet.map(|corner| corner.map(|x| 5e6 + 0.013 * (x + 1.0))));
    for (corner, &wanted) in corners("m.stl", ascii(&far)).iter().zip(far.as_flattened()) {
        assert!(corner.position.distance(wanted.into()) < 1e-7, "{corner:?}");
    }
}

#[test]
fn faults_are_told_with_their_place() {
    let (text, mut lying) = (ascii(&ROOF), binary("solid", &ROOF));
    lying[80..84].fill(0xff);
    for (bytes, said) in [
        (lying, "declares 4294967295 triangles, but the file holds 2"),
        (binary("solid", &ROOF)[..150].into(), "ends at byte 150"),
        (text.replacen("1.0", "1.o", 1).into(), "m.stl:5: `1.o` is not a number"),
        (text.replacen("vertex 1.0 0.0 0.0\n", "", 1).into(), "m.stl:6: a facet needs 3"),
        (text[..text.find("endloop").unwrap()].into(), "m.stl:6: ends within a facet"),
        (ascii(&[]).into(), "has no faces"),
        (Vec::new(), "is empty"),
    ] {
        let error = open_as("m.stl", bytes).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn what_may_be_incomplete_is_drawn_with_a_warning() {
    let (text, mut uncounted) = (ascii(&ROOF), binary("", &ROOF));
    uncounted[80] = 0;
    for (bytes, said) in [
        (uncounted, "reading 2"),
        (text.replace("endsolid a vertex", "").into(), "without `endsolid`"),
        (text.replace("-1.0", "nan").into(), "leaving out 1 of 2"),
    ] {
        let loaded = open_as("m.stl", bytes).unwrap();
        assert!(loaded.warnings[0].message().contains(said), "{:?}", loaded.warnings);
        assert_eq!(area(&triangles(&loaded)[0]), DVec3::Z / 2.0);
    }
}
