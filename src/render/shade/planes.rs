//! Perspective-correct interpolation.
//!
//! An attribute divided by w is linear across the picture: a plane `a·x + b·y + c`. The planes come
//! from the triangle's corners in homogeneous coordinates (Olano and Greer, 1997), so they hold
//! for a clipped triangle as they are. They are set up only for triangles that turn out visible.

use glam::{DVec3, Vec2, Vec3, Vec3A};

use super::Palette;
use super::interpolate::Plane;
use super::lighting::Details;
use super::paint::{LIGHT_PLANES, Lit, NEARNESS_PLANE, Paint, PlaneIndex};
use crate::render::geometry::{Instance, Lens};
use crate::render::raster::TriangleRef;
use crate::render::shadow::Receiver;
use crate::render::tile::{SUBPIXELS, Tile};
use crate::simd::{F32, Simd, Vec3x, vectorized};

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

    let first = planes.len();
    planes.resize(first + paint.plane_count as usize, Plane::default());
    let mut put = |index: PlaneIndex, new: &[Plane]| {
        planes[first + index as usize..][..new.len()].copy_from_slice(new)
    };
    put(
        NEARNESS_PLANE,
        &[weights.plane(if lens.is_perspective { [1.0; 3] } else { points.map(|p| -p.z as f32) })],
    );

    if paint.lit != Lit::Never {
        let facing =
            Facing::new(instance, corners, vertices, weights.is_clockwise == instance.is_mirrored);
        let normals = facing.corner_normals(paint.lit);
        let positions = || points.map(|point| Vec3A::from((point / lens.view_to_lens).as_vec3()));
        if paint.lit == Lit::PerVertex {
            let [diffuse, specular] =
                vectorized!(S, light_corners::<S>(positions(), normals, paint, palette));
            put(LIGHT_PLANES, &weights.planes(diffuse));
            put(LIGHT_PLANES + 3, &weights.planes(specular));
        } else {
            put(LIGHT_PLANES, &weights.planes(normals));
        }
        if let Some(index) = paint.receiver_planes {
            let constants = [facing.face_normal(), bulges(positions(), normals)];
            put(index, &[weights.second, weights.third, constants[0], constants[1]].map(plane));
        }
        if let Some(bumps) = &paint.bumps {
            let tangents =
                instance.mesh.tangents(source.triangle as usize, bumps.map.map.second_uvs);
            let to_view =
                |tangent: DVec3| (instance.to_view.matrix3 * tangent).normalize_or_zero().as_vec3();
            // Seen from behind, the whole frame turns over. A mirror changes its handedness.
            let handedness = if instance.is_mirrored { -facing.sign } else { facing.sign };
            put(
                bumps.tangent_planes,
                &weights.planes(
                    tangents.map(|t| Vec3A::from(to_view(t.truncate().as_dvec3())) * facing.sign),
                ),
            );
            put(
                bumps.tangent_planes + 3,
                &[weights.plane(tangents.map(|tangent| tangent.w * handedness))],
            );
        }
    }
    if let Some(index) = paint.color_planes {
        put(index, &weights.planes(vertices.map(|i| Vec3A::from_vec4(mesh.colors[i as usize]))));
    }
    if let Some(index) = paint.alpha_plane {
        put(index, &[weights.plane(vertices.map(|i| mesh.colors[i as usize].w))]);
    }
    if let Some((_, index)) = paint.wireframe {
        put(index, &weights.edge_distances());
    }
    for sampler in paint.samplers() {
        let (map, uvs) = (sampler.map, mesh.uv_set(sampler.map.second_uvs));
        let uvs = vertices.map(|i| {
            map.transform.transform_point2(uvs.get(i as usize).copied().unwrap_or(Vec2::ZERO))
        });
        put(
            sampler.first_plane,
            &[weights.plane(uvs.map(|uv| uv.x)), weights.plane(uvs.map(|uv| uv.y))],
        );
    }
}

#[inline(always)]
fn plane(coefficients: Vec3A) -> Plane {
    coefficients.extend(0.0).to_array()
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
        plane(self.total * a + self.second * (b - a) + self.third * (c - a))
    }

    #[inline(always)]
    fn planes(&self, [a, b, c]: [Vec3A; 3]) -> [Plane; 3] {
        [self.plane([a.x, b.x, c.x]), self.plane([a.y, b.y, c.y]), self.plane([a.z, b.z, c.z])]
    }

    /// A corner's weight is 0 along the opposite edge. Scaled to a slope of 1, it counts pixels.
    fn edge_distances(&self) -> [Plane; 3] {
        let weights = [self.total - self.second - self.third, self.second, self.third];
        weights.map(|weight| plane(weight / weight.truncate().length().max(f32::MIN_POSITIVE)))
    }
}

/// A triangle's normals, and the side that it is seen from.
struct Facing<'a> {
    instance: &'a Instance<'a>,
    /// In the mesh's space: at a right angle to the face, towards the eye.
    visible_side: DVec3,
    stored: [Vec3A; 3],
    /// -1 if the stored normals have to be turned to the visible side.
    sign: f32,
}

impl<'a> Facing<'a> {
    #[inline(always)]
    fn new(
        instance: &'a Instance<'a>,
        corners: [Vec3; 3],
        vertices: [u32; 3],
        sees_front: bool,
    ) -> Self {
        let [a, b, c] = corners.map(Vec3::as_dvec3);
        let visible_side = (b - a).cross(c - a) * if sees_front { 1.0 } else { -1.0 };
        let stored = vertices.map(|i| Vec3A::from(instance.mesh.data().normals[i as usize]));
        let sum = stored[0] + stored[1] + stored[2];
        let points_away = instance.material.double_sided && sum.as_dvec3().dot(visible_side) < 0.0;
        Self { instance, visible_side, stored, sign: if points_away { -1.0 } else { 1.0 } }
    }

    #[inline(always)]
    fn to_view(&self, normal: Vec3A) -> Option<Vec3A> {
        (self.instance.normals_to_view * normal).try_normalize()
    }

    fn face_normal(&self) -> Vec3A {
        self.to_view(self.visible_side.normalize().as_vec3().into()).unwrap_or(Vec3A::Z)
    }

    /// Unit normals in view space. The face's own stands in for those that have no direction.
    #[inline(always)]
    fn corner_normals(&self, lit: Lit) -> [Vec3A; 3] {
        let [a, b, c] = self.stored;
        match (
            lit,
            self.to_view(a * self.sign),
            self.to_view(b * self.sign),
            self.to_view(c * self.sign),
        ) {
            (Lit::PerFragment | Lit::PerVertex, Some(a), Some(b), Some(c)) => [a, b, c],
            _ => [self.face_normal(); 3],
        }
    }
}

/// For each edge, how far the normals at its ends say that the surface curves out above it.
fn bulges(positions: [Vec3A; 3], normals: [Vec3A; 3]) -> Vec3A {
    let bulge =
        |from: usize, to: usize| (positions[to] - positions[from]).dot(normals[to] - normals[from]);
    Vec3A::new(bulge(0, 1), bulge(1, 2), bulge(2, 0)).max(Vec3A::ZERO)
}

/// Gouraud shading: the diffuse and the specular light at each corner.
#[inline(always)]
fn light_corners<S: Simd>(
    positions: [Vec3A; 3],
    normals: [Vec3A; 3],
    paint: &Paint,
    palette: &Palette,
) -> [[Vec3A; 3]; 2] {
    let (mut position, mut normal) =
        (Vec3x::<S>::splat(positions[0].into()), Vec3x::splat(normals[0].into()));
    for corner in 1..3 {
        position.set_lane(corner, positions[corner].into());
        normal.set_lane(corner, normals[corner].into());
    }
    let receiver = Receiver { face_normal: normal, smooth_normal: normal, bulge: F32::splat(0.0) };
    let details = Details { receiver: paint.receives_shadows.then_some(&receiver), gloss: None };
    let light = palette.lighting.at(position, normal, paint, details);
    [light.diffuse, light.specular].map(|sum| [0, 1, 2].map(|corner| sum.lane(corner).into()))
}
