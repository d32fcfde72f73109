//! The vertex shader, run late: only for packets with a triangle that turned out visible.
//!
//! It fetches their attributes, takes them to view space, and makes a plane of each.

use bytemuck::Zeroable;
use glam::{Mat3A, Vec2, Vec3, Vec4};

use super::Palette;
use super::lighting::Points;
use super::paint::{LIGHT_PLANES, Lit, NEARNESS_PLANE, Paint, PlaneIndex};
use super::span_kinds::PlaneSet;
use super::weights::Weights;
use crate::render::geometry::Instance;
use crate::render::raster::DrawnPacket;
use crate::render::shadow::Receiver;
use crate::render::tile::Tile;
use crate::simd::{F32, LANES, Simd, Vec3x, prefetch, set_bits, vectorized};

/// One value for each corner of sixteen triangles.
type Corners<S> = [Vec3x<S>; 3];

/// Vertices lie all over a large mesh's arrays, and [`set_up`] would wait for each in turn.
pub fn prefetch_vertices(packet: &DrawnPacket, palette: &Palette) {
    let mesh = palette.instances.list[packet.instance as usize].mesh.data();
    let paint = &palette.paints[palette.paint_of[packet.instance as usize] as usize];
    for lane in set_bits(packet.won) {
        for vertex in mesh.triangles[packet.triangles[lane] as usize] {
            prefetch(mesh.normals.as_ptr().wrapping_add(vertex as usize));
            if paint.diffuse_map.is_some() {
                prefetch(mesh.uvs.as_ptr().wrapping_add(vertex as usize));
            }
        }
    }
}

/// Writes the planes that `paint` reads, for the given lanes of a packet.
pub fn set_up<S: Simd>(
    packet: &DrawnPacket,
    lanes: u16,
    paint: &Paint,
    palette: &Palette,
    tile: Tile,
    planes: &mut [PlaneSet<S>],
) {
    let instance = &palette.instances.list[packet.instance as usize];
    let mut vertices = [[0; 3]; LANES];
    for lane in set_bits(lanes) {
        vertices[lane] = instance.mesh.data().triangles[packet.triangles[lane] as usize];
    }
    vectorized!(S, {
        let [a, b, c] = &instance.mesh.clusters().packet(packet.packet as usize).corners;
        let corners = [Vec3x::from_arrays(a), Vec3x::from_arrays(b), Vec3x::from_arrays(c)];
        let weights =
            Weights::new(&corners, packet.large & lanes, instance, &palette.instances.lens, tile);
        SetUp {
            packet,
            lanes,
            instance,
            paint,
            palette,
            vertices: &vertices,
            corners,
            weights,
            planes,
        }
        .run();
    });
}

struct SetUp<'a, S: Simd> {
    packet: &'a DrawnPacket,
    lanes: u16,
    instance: &'a Instance<'a>,
    paint: &'a Paint<'a>,
    palette: &'a Palette<'a>,
    vertices: &'a [[u32; 3]; LANES],
    /// In the mesh's space.
    corners: Corners<S>,
    weights: Weights<S>,
    planes: &'a mut [PlaneSet<S>],
}

impl<S: Simd> SetUp<'_, S> {
    #[inline(always)]
    fn run(&mut self) {
        let (paint, mesh) = (self.paint, self.instance.mesh.data());
        if self.palette.instances.lens.is_perspective {
            self.put(NEARNESS_PLANE, self.weights.total);
        } else {
            let [a, b, c] = self.positions();
            self.put(NEARNESS_PLANE, self.weights.plane(a.z, b.z, c.z));
        }
        if paint.lit != Lit::Never {
            self.put_surface();
        }
        if let Some(index) = paint.color_planes {
            self.put_vector(index, self.fetch(|vertex| mesh.colors[vertex].truncate()));
        }
        for sampler in paint.samplers() {
            let (to_map, uvs) = (sampler.map.transform, mesh.uv_set(sampler.map.second_uvs));
            let [a, b, c] = self.fetch(|vertex| uvs.get(vertex).unwrap_or(&Vec2::ZERO).extend(0.0));
            let (u, v) = (self.weights.plane(a.x, b.x, c.x), self.weights.plane(a.y, b.y, c.y));
            for axis in 0..2 {
                let [per_u, per_v, offset] =
                    [to_map.x_axis[axis], to_map.y_axis[axis], to_map.translation[axis]];
                let plane = u * F32::splat(per_u)
                    + v * F32::splat(per_v)
                    + self.weights.total * F32::splat(offset);
                self.put(sampler.first_plane + axis as u32, plane);
            }
        }
        if paint.alpha_plane.is_some() || paint.wireframe.is_some() {
            vectorized!(S, self.put_rarities());
        }
    }

    #[inline(always)]
    fn put_rarities(&mut self) {
        if let Some(index) = self.paint.alpha_plane {
            let [a, b, c] =
                self.fetch(|vertex| Vec3::splat(self.instance.mesh.data().colors[vertex].w));
            self.put(index, self.weights.plane(a.x, b.x, c.x));
        }
        if let Some((_, index)) = self.paint.wireframe {
            for corner in 0..3 {
                self.put(index + corner as u32, self.weights.edge_distance(corner));
            }
        }
    }

    /// The normals, or the light that they give at the corners.
    #[inline(always)]
    fn put_surface(&mut self) {
        let (paint, instance) = (self.paint, self.instance);
        let visible_side = self.visible_side();
        let face_normal = visible_side.transform_vector(&instance.normals_to_view).normalize();
        let (mut normals, mut sign) = ([face_normal; 3], F32::splat(1.0));
        if paint.lit != Lit::PerFace {
            let stored = self.fetch(|vertex| instance.mesh.data().normals[vertex]);
            if instance.material.double_sided {
                sign =
                    (stored[0] + stored[1] + stored[2]).dot(visible_side).lt(0.0).select(-1.0, 1.0);
            }
            for (normal, stored) in normals.iter_mut().zip(stored) {
                let turned = stored.transform_vector(&instance.normals_to_view);
                // The face's own normal stands in for one that has no direction.
                let squared = turned.length_squared();
                *normal = (turned * (squared.rsqrt() * sign))
                    .or_else(squared.gt(1e-30) & squared.lt(1e30), face_normal);
            }
        }
        if paint.lit == Lit::PerVertex {
            return vectorized!(S, self.put_corner_light(&normals));
        }
        let [a, b, c] = normals;
        let is_flat = ((b - a).largest_magnitude() + (c - a).largest_magnitude()).le(0.0);
        self.put_with(
            LIGHT_PLANES,
            self.weights.plane(a.x, b.x, c.x),
            is_flat.select(a.x, f32::NAN),
        );
        self.put_with(LIGHT_PLANES + 1, self.weights.plane(a.y, b.y, c.y), a.y);
        self.put_with(LIGHT_PLANES + 2, self.weights.plane(a.z, b.z, c.z), a.z);
        if let Some(index) = paint.receiver_planes {
            vectorized!(S, self.put_receiver(index, &normals, face_normal));
        }
        if let Some(bumps) = &paint.bumps {
            vectorized!(S, self.put_tangents(bumps.tangent_planes, bumps.map.map.second_uvs, sign));
        }
    }

    /// In the mesh's space: at a right angle to each face, towards the eye.
    #[inline(always)]
    fn visible_side(&self) -> Vec3x<S> {
        let [a, b, c] = self.corners;
        let (ab, ac) = (b - a, c - a);
        // Brought to about unit length first, since the product squares whatever scale the mesh has.
        let scale = F32::splat(1.0) / ab.largest_magnitude().max(ac.largest_magnitude());
        let mirror = if self.instance.is_mirrored { -1.0 } else { 1.0 };
        (ab * scale).cross(ac * (scale * self.weights.is_clockwise.select(-mirror, mirror)))
    }

    /// Gouraud shading: the diffuse and the specular light at each corner.
    #[inline(always)]
    fn put_corner_light(&mut self, normals: &Corners<S>) {
        let (positions, mut diffuse, mut specular) = (self.positions(), *normals, *normals);
        for (corner, &normal) in normals.iter().enumerate() {
            let receiver =
                Receiver { face_normal: normal, smooth_normal: normal, bulge: F32::zeroed() };
            let light = self.palette.lighting.on(&Points {
                position: positions[corner],
                normal,
                highlight: self.paint.highlight,
                shininess: self.paint.shininess,
                gloss: None,
                receiver: self.paint.receives_shadows.then_some(&receiver),
            });
            (diffuse[corner], specular[corner]) = (light.diffuse, light.specular);
        }
        self.put_vector(LIGHT_PLANES, diffuse);
        self.put_vector(LIGHT_PLANES + 3, specular);
    }

    #[inline(always)]
    fn put_receiver(
        &mut self,
        index: PlaneIndex,
        [na, nb, nc]: &Corners<S>,
        face_normal: Vec3x<S>,
    ) {
        // For each edge, how far the normals at its ends say that the surface curves out above it.
        let [a, b, c] = self.positions();
        let bulges = Vec3x::new(
            (b - a).dot(*nb - *na).max(0.0),
            (c - b).dot(*nc - *nb).max(0.0),
            (a - c).dot(*na - *nc).max(0.0),
        );
        for (i, plane) in
            [self.weights.second, self.weights.third, face_normal, bulges].into_iter().enumerate()
        {
            self.put(index + i as u32, plane);
        }
    }

    /// Where `sign` is -1, the normals were turned to the visible side, and the whole frame turns with them.
    #[inline(always)]
    fn put_tangents(&mut self, index: PlaneIndex, second_uvs: bool, sign: F32<S>) {
        let (mut tangents, mut handedness) = ([Vec3x::splat(Vec3::ZERO); 3], F32::<S>::zeroed());
        for lane in set_bits(self.lanes) {
            let corners: [Vec4; 3] =
                self.instance.mesh.tangents(self.packet.triangles[lane] as usize, second_uvs);
            for (tangents, corner) in tangents.iter_mut().zip(corners) {
                tangents.set_lane(lane, corner.truncate());
            }
            handedness.lanes_mut()[lane] = corners[0].w;
        }
        let to_view = self.instance.to_view.matrix3;
        let to_view = Mat3A::from(
            (to_view / to_view.abs().to_cols_array().into_iter().fold(0.0, f64::max)).as_mat3(),
        );
        for tangent in &mut tangents {
            *tangent = tangent.transform_vector(&to_view).normalize() * sign;
        }
        self.put_vector(index, tangents);
        let mirror = if self.instance.is_mirrored { -1.0 } else { 1.0 };
        self.put(index + 3, Vec3x::from(handedness * sign * mirror));
    }

    /// The corners in view space.
    #[inline(always)]
    fn positions(&self) -> Corners<S> {
        let ([a, b, c], to_view) = (self.corners, self.instance.to_view.as_affine3a());
        [a.transform(&to_view), b.transform(&to_view), c.transform(&to_view)]
    }

    #[inline(always)]
    fn fetch(&self, attribute: impl Fn(usize) -> Vec3) -> Corners<S> {
        let mut corners = [Vec3x::splat(Vec3::ZERO); 3];
        for lane in set_bits(self.lanes) {
            for (corner, vertex) in corners.iter_mut().zip(self.vertices[lane]) {
                corner.set_lane(lane, attribute(vertex as usize));
            }
        }
        corners
    }

    #[inline(always)]
    fn put(&mut self, index: PlaneIndex, plane: Vec3x<S>) {
        self.put_with(index, plane, F32::splat(f32::NAN));
    }

    #[inline(always)]
    fn put_with(&mut self, index: PlaneIndex, Vec3x { x: a, y: b, z: c }: Vec3x<S>, d: F32<S>) {
        self.planes[index as usize] = F32::transpose_quarters([a, b, c, d]);
    }

    #[inline(always)]
    fn put_vector(&mut self, index: PlaneIndex, [a, b, c]: Corners<S>) {
        self.put(index, self.weights.plane(a.x, b.x, c.x));
        self.put(index + 1, self.weights.plane(a.y, b.y, c.y));
        self.put(index + 2, self.weights.plane(a.z, b.z, c.z));
    }
}
