//! Faces with many corners.

use std::f64::consts::TAU;

use halfway::glam::DVec2;
use halfway::load::Loaded;
use proptest::prelude::*;

use crate::folder::{area, open, open_as, triangles};

fn face(outline: &[DVec2]) -> Loaded {
    let vertices: String = outline.iter().map(|p| format!("v {} {} 0\n", p.x, p.y)).collect();
    let corners: String = (1..=outline.len()).map(|i| format!(" {i}")).collect();
    open(format!("{vertices}f{corners}")).unwrap()
}

fn star(count: u32, radius: impl Fn(u32) -> f64) -> Vec<DVec2> {
    let corner = |i| DVec2::from_angle(TAU * f64::from(i) / f64::from(count)) * radius(i);
    (0..count).map(corner).collect()
}

/// The share by which the triangles' area differs from the outline's, by the shoelace formula.
fn excess(loaded: &Loaded, outline: &[DVec2]) -> f64 {
    let sides = outline.iter().zip(outline.iter().cycle().skip(1));
    let enclosed = sides.map(|(a, b)| a.perp_dot(*b)).sum::<f64>() / 2.0;
    let covered: f64 = triangles(loaded).iter().map(|t| area(t).length()).sum();
    (covered / enclosed.abs() - 1.0).abs()
}

#[test]
fn a_concave_face_is_covered_once_from_any_start_and_in_either_direction() {
    let vertices = "v 0 0 0\nv 0 2 0\nv 0 2 1\nv 0 1 1\nv 0 1 2\nv 0 0 2\n";
    for (start, sign) in (0..6).flat_map(|start| [(start, 1), (start, -1)]) {
        let face: String = (0..6).map(|i| format!(" {}", (6 + start + sign * i) % 6 + 1)).collect();
        let areas: Vec<f64> = triangles(&open(format!("{vertices}f{face}")).unwrap())
            .iter()
            .map(|triangle| area(triangle).x * f64::from(sign))
            .collect();
        assert!(areas.iter().all(|&area| area >= 0.0), "{face}: {areas:?}");
        assert_eq!(areas.iter().sum::<f64>(), 3.0, "{face}");
    }
}

#[test]
fn a_face_of_any_shape_may_have_a_hundred_thousand_corners() {
    let tooth = |i| [(0, 1), (0, 9000), (1, 9000), (1, 1)].map(|(x, y)| (2 * i + x, y));
    let comb = (0..25_000).flat_map(tooth).chain([(50_000, 0), (-1, 0)]);
    let comb: Vec<_> = comb.map(|(x, y)| DVec2::new(x.into(), y.into())).collect();
    let turned = comb.iter().map(|corner| corner.perp()).collect();
    for outline in [star(100_000, |_| 1.0), star(100_000, |i| f64::from(1 + i % 2)), comb, turned] {
        let loaded = face(&outline);
        assert_eq!((triangles(&loaded).len(), &*loaded.warnings), (outline.len() - 2, &[][..]));
        assert!(excess(&loaded, &outline) < 1e-4);
    }
}

#[test]
fn a_hole_may_be_joined_to_the_outline() {
    let (outer, inner) = (star(1000, |_| 2.0), star(1000, |_| 1.0));
    let hole = inner[..1].iter().chain(inner.iter().rev());
    let outline: Vec<_> = outer.iter().chain(&outer[..1]).chain(hole).copied().collect();
    let loaded = face(&outline);
    assert_eq!((triangles(&loaded).len(), &*loaded.warnings), (2000, &[][..]));
    assert!(excess(&loaded, &outline) < 1e-5);
}

#[test]
fn a_large_face_that_crosses_itself_is_simplified_with_a_warning() {
    let mut outline = star(100_000, |i| 2.0 + (f64::from(i) * TAU / 10_000.0).cos());
    outline.swap(501, 504);
    let loaded = face(&outline);
    assert!(loaded.warnings[0].to_string().contains("crosses itself"));
    assert!(excess(&loaded, &outline) < 1e-3);

    let scatter = |i: u64| DVec2::new((i * i % 9973) as f64, (i * i * i % 9967) as f64);
    let tangle = face(&(0..100_000).map(scatter).collect::<Vec<_>>());
    assert!(tangle.warnings[0].to_string().contains("crosses itself"));
}

#[test]
fn stl_and_ply_warn_of_a_simplified_face_too() {
    let mut outline = star(2000, |i| 2.0 + (f64::from(i) * TAU / 200.0).cos());
    outline.swap(51, 54);
    let lines = |start: &str| -> String {
        outline.iter().map(|p| format!("{start}{} {} 0\n", p.x, p.y)).collect()
    };
    let stl =
        format!("solid\nfacet\nouter loop\n{}endloop\nendfacet\nendsolid\n", lines("vertex "));
    let indices: String = (0..2000).map(|i| format!(" {i}")).collect();
    let ply = format!(
        "ply\nformat ascii 1.0\nelement vertex 2000\nproperty float x\nproperty float y\n\
         property float z\nelement face 1\nproperty list int int vertex_indices\nend_header\n\
         {}2000{indices}\n",
        lines("")
    );
    for (name, text) in [("m.stl", stl), ("m.ply", ply)] {
        let warnings = open_as(name, text).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].message().contains("crosses itself"), "{name}");
    }
}

proptest! {
    /// On a coarse grid, corners repeat, edges overlap and the outline touches itself.
    #[test]
    fn a_ragged_band_is_covered_once(
        columns in prop::collection::vec((0..5, 0..3), 260..300),
        axis in prop::sample::select(vec![DVec2::X, DVec2::Y, DVec2::NEG_ONE, DVec2::new(2.0, -1.0)]),
    ) {
        let at = |x: usize, y: i32| axis.rotate(DVec2::new(x as f64, y.into()));
        let columns = columns.iter().enumerate();
        let lower = columns.clone().map(|(x, &(y, _))| at(x, y));
        let upper = columns.rev().map(|(x, &(y, thickness))| at(x, y + thickness));
        let outline: Vec<_> = lower.chain(upper).collect();
        let loaded = face(&outline);
        prop_assert!(loaded.warnings.is_empty() && excess(&loaded, &outline) < 1e-9);
    }

    #[test]
    fn a_random_star_is_covered_once(radii in prop::collection::vec(0.1..1.0, 65..300)) {
        let outline = star(radii.len() as u32, |i| radii[i as usize]);
        let loaded = face(&outline);
        prop_assert_eq!(triangles(&loaded).len(), outline.len() - 2);
        prop_assert!(excess(&loaded, &outline) < 1e-5);
    }
}
