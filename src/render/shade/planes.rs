//! Perspective-correct interpolation.
//!
//! An attribute divided by w is linear across the picture: a plane `a·x + b·y + c`. The planes come
//! from the triangle's corners in homogeneous coordinates (Olano and Greer, 1997), so they hold
//! for a clipped triangle as they are. They are set up only for triangles that turn out visible.

use glam::{DVec3, Vec2, Vec3, Vec3A};

use super::paint::{Lit, Paint, Palette};
use crate::render::geometry::{Instance, Lens};
use crate::render::raster::TriangleRef;
use crate::render::tile::{SUBPIXELS, Tile};
use crate::simd::{Simd, Vec3x, vectorized};

/// `[a, b, c, _]`, with x and y in pixels from the centre of the tile's first pixel.
pub type Plane = [f32; 4];

/// Appends the planes that `paint` reads for this triangle.
#[inline(always)]
pub fn set_up<S: Simd>(
    source: TriangleRef,
    paint: &Paint,
    palette: &Palette,
    tile: Tile,
    planes: &mut Vec<Plane>,
) {
    let lens = &palette.instances.lens;
    let instance = &palette.instances.list[source.instance as usize];
    let mesh = instance.mesh.data();
    let vertices = mesh.triangles[source.triangle as usize];
    let corners = instance.mesh.clusters().triangle(source.slot);
    let to_lens = |corner: Vec3| instance.to_lens.transform_point3(corner.as_dvec3());
    let points = [to_lens(corners[0]), to_lens(corners[1]), to_lens(corners[2])];
    let weights = Weights::new(points, lens, tile);

    let depths = points.map(|point| point.z as f32);
    planes.push(if lens.is_perspective {
        weights.plane([1.0; 3])
    } else {
        weights.plane(depths.map(|d| -d))
    });

    if paint.lit != Lit::Never {
        let sees_front = weights.is_clockwise == instance.is_mirrored;
        let normals = normals(instance, paint.lit, vertices, corners, sees_front);
        if paint.lit == Lit::PerVertex {
            let [diffuse, specular] =
                vectorized!(S, light_corners::<S>(points, normals, paint, palette));
            planes.extend_from_slice(&weights.planes(diffuse));
            planes.extend_from_slice(&weights.planes(specular));
        } else {
            planes.extend_from_slice(&weights.planes(normals));
        }
    }
    if paint.colors.is_some() {
        planes.extend_from_slice(
            &weights.planes(vertices.map(|i| Vec3A::from_vec4(mesh.colors[i as usize]))),
        );
    }
    for sampler in paint.samplers() {
        let map = sampler.map;
        let uvs = if map.second_uvs && !mesh.second_uvs.is_empty() {
            &mesh.second_uvs
        } else {
            &mesh.uvs
        };
        let uvs = vertices.map(|i| {
            map.transform.transform_point2(uvs.get(i as usize).copied().unwrap_or(Vec2::ZERO))
        });
        planes.extend_from_slice(&[
            weights.plane(uvs.map(|uv| uv.x)),
            weights.plane(uvs.map(|uv| uv.y)),
        ]);
    }
}

/// The planes of a triangle's barycentric coordinates, each divided by w.
struct Weights {
    /// Of their sum, which is `1 / w`.
    total: Vec3A,
    second: Vec3A,
    third: Vec3A,
    is_clockwise: bool,
}

impl Weights {
    #[inline(always)]
    fn new(points: [DVec3; 3], lens: &Lens, tile: Tile) -> Self {
        let origin = lens.first_pixel_of(tile);
        let homogeneous = |point: DVec3| {
            let w = lens.w(point);
            ((point.truncate() - origin * w) * (1.0 / f64::from(SUBPIXELS))).extend(w)
        };
        let a = homogeneous(points[0]);
        let (ab, ac) = (homogeneous(points[1]) - a, homogeneous(points[2]) - a);
        let normal = ab.cross(ac);
        let volume = a.dot(normal);
        let scale = 1.0 / volume;
        let narrow = |plane: DVec3| Vec3A::from((plane * scale).as_vec3());
        let weights = Self {
            total: narrow(normal),
            second: narrow(ac.cross(a)),
            third: narrow(a.cross(ab)),
            is_clockwise: volume > 0.0,
        };
        if (weights.total + weights.second + weights.third).is_finite() {
            return weights;
        }
        // Seen exactly edge-on, it covers a sample only by snapping. Its first corner stands for it.
        Self { total: Vec3A::Z / a.z as f32, second: Vec3A::ZERO, third: Vec3A::ZERO, ..weights }
    }

    /// The plane of an attribute with these values at the corners.
    #[inline(always)]
    fn plane(&self, [a, b, c]: [f32; 3]) -> Plane {
        (self.total * a + self.second * (b - a) + self.third * (c - a)).extend(0.0).to_array()
    }

    #[inline(always)]
    fn planes(&self, [a, b, c]: [Vec3A; 3]) -> [Plane; 3] {
        [self.plane([a.x, b.x, c.x]), self.plane([a.y, b.y, c.y]), self.plane([a.z, b.z, c.z])]
    }
}

/// The unit normals at a triangle's corners, in view space.
#[inline(always)]
fn normals(
    instance: &Instance,
    lit: Lit,
    vertices: [u32; 3],
    corners: [Vec3; 3],
    sees_front: bool,
) -> [Vec3A; 3] {
    let to_view = |normal: Vec3A| (instance.normals_to_view * normal).try_normalize();
    let [a, b, c] = corners.map(Vec3::as_dvec3);
    let visible_side = (b - a).cross(c - a) * if sees_front { 1.0 } else { -1.0 };
    let of_face = || to_view(visible_side.normalize().as_vec3().into()).unwrap_or(Vec3A::Z);
    let stored = &instance.mesh.data().normals;
    if lit == Lit::PerFace || stored.is_empty() {
        return [of_face(); 3];
    }

    let [a, b, c] = vertices.map(|i| Vec3A::from(stored[i as usize]));
    let points_away =
        instance.material.double_sided && (a + b + c).as_dvec3().dot(visible_side) < 0.0;
    let sign = if points_away { -1.0 } else { 1.0 };
    match (to_view(a * sign), to_view(b * sign), to_view(c * sign)) {
        (Some(a), Some(b), Some(c)) => [a, b, c],
        _ => [of_face(); 3],
    }
}

/// Gouraud shading: the diffuse and the specular light at each corner.
#[inline(always)]
fn light_corners<S: Simd>(
    points: [DVec3; 3],
    normals: [Vec3A; 3],
    paint: &Paint,
    palette: &Palette,
) -> [[Vec3A; 3]; 2] {
    let positions = points.map(|point| (point / palette.instances.lens.view_to_lens).as_vec3());
    let (mut position, mut normal) =
        (Vec3x::<S>::splat(positions[0]), Vec3x::splat(normals[0].into()));
    for corner in 1..3 {
        position.set_lane(corner, positions[corner]);
        normal.set_lane(corner, normals[corner].into());
    }
    let light = palette.lighting.at(position, normal, paint.highlight, paint.shininess);
    [light.diffuse, light.specular].map(|sum| [0, 1, 2].map(|corner| sum.lane(corner).into()))
}
