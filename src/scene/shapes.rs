//! The built-in shapes.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use glam::{DVec2, Vec2, Vec3};

use super::invalid::require;
use super::{InvalidScene, Mesh, MeshData};

const TORUS_TUBE_RADIUS: f64 = 0.3;
const MAX_CONE_RINGS: u32 = 32;

/// A mesh that needs no file. Each spans `[-1, 1]`, has normals and UVs, and is round about Y.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// Radius 1. An equirectangular map fits it, with the middle of the image facing +Z.
    Sphere,
    /// Side 2, with the whole texture on each face.
    Cube,
    /// A square in XZ that faces +Y, with the top of the texture towards -Z.
    Plane,
    /// Radius 1 and height 2, closed at both ends.
    Cylinder,
    /// A closed base of radius 1 at `y = -1`, and the tip at `y = 1`.
    Cone,
    /// A ring in XZ of outer radius 1, whose tube has the radius 0.3.
    Torus,
}

impl Shape {
    /// Every shape.
    pub const ALL: &[Self] =
        &[Self::Sphere, Self::Cube, Self::Plane, Self::Cylinder, Self::Cone, Self::Torus];

    /// The shape's name in scene files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sphere => "sphere",
            Self::Cube => "cube",
            Self::Plane => "plane",
            Self::Cylinder => "cylinder",
            Self::Cone => "cone",
            Self::Torus => "torus",
        }
    }

    /// The number of segments that a scene file gets when it names none.
    pub fn default_segments(self) -> u32 {
        if self.is_round() { 96 } else { 1 }
    }

    /// Builds the shape with this many `segments`: from 3 to 4096 around a round shape, and from
    /// 1 to 1024 along each edge of a cube or plane.
    pub fn mesh(self, segments: u32) -> Result<Mesh, InvalidScene> {
        let allowed = self.allowed_segments();
        require!(
            allowed.contains(&segments),
            "segments",
            "must be from {} to {} for a {}",
            allowed.start(),
            allowed.end(),
            self.name()
        );
        let mut data = MeshData::default();
        let rings = rings(segments);
        match self {
            Self::Sphere => add_lathe(&mut data, segments, rings, |v| {
                let normal = -on_circle(v * PI + PI / 2.0);
                (normal, normal)
            }),
            Self::Torus => add_lathe(&mut data, segments, rings.next_multiple_of(4), |v| {
                let normal = -on_circle(v.fract() * TAU);
                (DVec2::X * (1.0 - TORUS_TUBE_RADIUS) + normal * TORUS_TUBE_RADIUS, normal)
            }),
            Self::Cylinder => {
                add_lathe(&mut data, segments, 1, |v| (DVec2::new(1.0, 2.0 * v - 1.0), DVec2::X));
                add_cap(&mut data, segments, -1.0);
                add_cap(&mut data, segments, 1.0);
            }
            Self::Cone => {
                // The tip has no one normal. Rings keep the creases that this causes close to it.
                let normal = DVec2::new(2.0, 1.0).normalize();
                let profile = |v| (DVec2::new(1.0 - v, 2.0 * v - 1.0), normal);
                add_lathe(&mut data, segments, rings.min(MAX_CONE_RINGS), profile);
                add_cap(&mut data, segments, -1.0);
            }
            Self::Plane => add_square(&mut data, segments, Vec3::ZERO, Vec3::Y, Vec3::NEG_Z),
            Self::Cube => {
                for normal in [Vec3::Z, Vec3::X, Vec3::NEG_Z, Vec3::NEG_X] {
                    add_square(&mut data, segments, normal, normal, Vec3::Y);
                }
                add_square(&mut data, segments, Vec3::Y, Vec3::Y, Vec3::NEG_Z);
                add_square(&mut data, segments, Vec3::NEG_Y, Vec3::NEG_Y, Vec3::Z);
            }
        }
        Mesh::new(data)
    }

    /// A close upper bound on the triangles of [`Self::mesh`], or `None` if that would fail.
    pub(crate) fn most_triangles(self, segments: u32) -> Option<u64> {
        self.allowed_segments().contains(&segments).then(|| {
            let rows = match self {
                Self::Sphere => rings(segments),
                Self::Torus => rings(segments).next_multiple_of(4),
                Self::Cylinder => 2,
                Self::Cone => rings(segments).min(MAX_CONE_RINGS),
                Self::Plane => segments,
                Self::Cube => 6 * segments,
            };
            2 * u64::from(segments) * u64::from(rows)
        })
    }

    fn is_round(self) -> bool {
        !matches!(self, Self::Cube | Self::Plane)
    }

    fn allowed_segments(self) -> RangeInclusive<u32> {
        if self.is_round() { 3..=4096 } else { 1..=1024 }
    }
}

/// An even number, so that a ring of vertices lies on the equator.
fn rings(segments: u32) -> u32 {
    segments.div_ceil(4) * 2
}

/// Cosine and sine, exactly zero on the axes so that poles close.
fn on_circle(angle: f64) -> DVec2 {
    DVec2::from_angle(angle).map(|x| if x.abs() < 1e-12 { 0.0 } else { x })
}

/// Turns a profile about Y. `profile(v)` is a point and its normal, each as (radius, height).
fn add_lathe(
    data: &mut MeshData,
    segments: u32,
    rings: u32,
    profile: impl Fn(f64) -> (DVec2, DVec2),
) {
    add_grid(data, segments, rings, |column, row| {
        let v = f64::from(row) / f64::from(rings);
        let (point, normal) = profile(v);
        // A vertex on the axis serves one triangle, and so stands for the middle of its segment.
        let shift = match (point.x == 0.0, row) {
            (false, _) => 0.0,
            (true, 0) => -0.5,
            (true, _) => 0.5,
        };
        let u = (f64::from(column) + shift) / f64::from(segments);
        // The seam lies at -Z, and `fract` gives both its sides the very same positions.
        let outward = -on_circle(u.fract() * TAU);
        let turn = |p: DVec2| glam::dvec3(p.x * outward.y, p.y, p.x * outward.x).as_vec3();
        (turn(point), turn(normal), DVec2::new(u, v).as_vec2())
    });
}

/// A disc at height `y`, 1 or -1, that faces away from the origin and is textured like a cube.
fn add_cap(data: &mut MeshData, segments: u32, y: f64) {
    let first = data.positions.len();
    let radius = |v| if y < 0.0 { v } else { 1.0 - v };
    add_lathe(data, segments, 1, |v| (DVec2::new(radius(v), y), DVec2::Y * y));
    for (uv, position) in data.uvs.iter_mut().zip(&data.positions).skip(first) {
        *uv = Vec2::new(position.x, -position.y * position.z) * 0.5 + 0.5;
    }
}

fn add_square(data: &mut MeshData, segments: u32, centre: Vec3, normal: Vec3, up: Vec3) {
    // Symmetric about zero, so that faces which run along an edge in opposite ways agree on it.
    let offset = |step: u32| (2.0 * step as f32 - segments as f32) / segments as f32;
    add_grid(data, segments, segments, |column, row| {
        let at = Vec2::new(offset(column), offset(row));
        (centre + up.cross(normal) * at.x + up * at.y, normal, at * 0.5 + 0.5)
    });
}

/// Adds quads between the positions, normals and UVs that `vertex(column, row)` gives. Seen from
/// the front, columns go right and rows go up. Triangles that collapse at a pole are left out.
fn add_grid(
    data: &mut MeshData,
    columns: u32,
    rows: u32,
    vertex: impl Fn(u32, u32) -> (Vec3, Vec3, Vec2),
) {
    let first = data.positions.len() as u32;
    let cells = |columns, rows| (0..rows).flat_map(move |row| (0..columns).map(move |c| (c, row)));
    for (column, row) in cells(columns + 1, rows + 1) {
        let (position, normal, uv) = vertex(column, row);
        data.positions.push(position);
        data.normals.push(normal);
        data.uvs.push(uv);
    }
    for (column, row) in cells(columns, rows) {
        let low = first + row * (columns + 1) + column;
        let high = low + columns + 1;
        for triangle in [[low, low + 1, high], [high + 1, high, low + 1]] {
            if data.positions[triangle[0] as usize] != data.positions[triangle[1] as usize] {
                data.triangles.push(triangle);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn corners(shape: Shape, segments: u32) -> Vec<[(Vec3, Vec3, Vec2); 3]> {
        let mesh = shape.mesh(segments).unwrap();
        let MeshData { positions, normals, uvs, triangles, .. } = mesh.data();
        let corner = |i: u32| (positions[i as usize], normals[i as usize], uvs[i as usize]);
        triangles.iter().map(|triangle| triangle.map(corner)).collect()
    }

    #[test]
    fn every_edge_of_a_solid_has_exactly_one_twin() {
        for &shape in Shape::ALL.iter().filter(|&&shape| shape != Shape::Plane) {
            for segments in [3, 4, 7, 10, 33] {
                let mut edges = HashSet::new();
                for triangle in corners(shape, segments) {
                    let [a, b, c] = triangle.map(|(p, ..)| (p + 0.0).to_array().map(f32::to_bits));
                    assert!([(a, b), (b, c), (c, a)].into_iter().all(|edge| edges.insert(edge)));
                }
                assert!(edges.iter().all(|&(a, b)| edges.contains(&(b, a))), "{shape:?}");
            }
        }
    }

    #[test]
    fn volumes_and_extents_match_the_formulas() {
        for (shape, volume, half_height) in [
            (Shape::Sphere, 4.0 / 3.0 * PI, 1.0),
            (Shape::Cube, 8.0, 1.0),
            (Shape::Plane, 0.0, 0.0),
            (Shape::Cylinder, 2.0 * PI, 1.0),
            (Shape::Cone, 2.0 / 3.0 * PI, 1.0),
            (Shape::Torus, 2.0 * PI * PI * 0.7 * 0.09, 0.3),
        ] {
            let triangles = corners(shape, shape.default_segments());
            let sixfold: f32 = triangles.iter().map(|[a, b, c]| a.0.dot(b.0.cross(c.0))).sum();
            assert!((f64::from(sixfold) / 6.0 - volume).abs() <= 0.005 * volume, "{shape:?}");
            for sign in [1.0, -1.0] {
                let points = triangles.as_flattened().iter().map(|corner| corner.0 * sign);
                assert_eq!(points.reduce(Vec3::max), Some(Vec3::new(1.0, half_height, 1.0)));
            }
        }
    }

    #[test]
    fn normals_follow_the_faces_and_textures_are_not_mirrored() {
        for &shape in Shape::ALL {
            for [a, b, c] in corners(shape, 48) {
                let face = (b.0 - a.0).cross(c.0 - a.0).normalize();
                for (_, normal, uv) in [a, b, c] {
                    assert!(normal.is_normalized() && normal.dot(face) > 0.98, "{shape:?}");
                    assert!(uv.min_element() >= 0.0 && uv.max_element() <= 1.0, "{shape:?}");
                }
                assert!((b.2 - a.2).perp_dot(c.2 - a.2) > 0.0, "{shape:?}");
            }
        }
    }

    #[test]
    fn the_triangles_are_known_closely_beforehand() {
        for &shape in Shape::ALL {
            let (built, most) =
                (corners(shape, 90).len() as u64, shape.most_triangles(90).unwrap());
            assert!(built <= most && most <= built + built / 10, "{shape:?}: {built} of {most}");
        }
    }

    #[test]
    fn too_few_or_too_many_segments_are_refused() {
        for (shape, segments) in [(Shape::Sphere, 2), (Shape::Plane, 0), (Shape::Cube, u32::MAX)] {
            assert_eq!(shape.mesh(segments).unwrap_err().key, "segments");
        }
    }
}
