//! Fetches a packet's attributes, takes them to view space, and makes a plane of each.

use bytemuck::zeroed_box;
use glam::{Mat3A, Vec2, Vec3};

use super::barycentrics::Barycentrics;
use crate::render::geometry::Instance;
use crate::render::raster::DrawnPacket;
use crate::render::shade::light::LightSum;
use crate::render::shade::material::{BoundMaterial, Frequency, MaterialSample};
use crate::render::shade::uniforms::Uniforms;
use crate::render::shade::varying::{NEARNESS_PLANE, NORMAL_PLANES, PlaneIndex, PlaneSet, Surface};
use crate::render::tile::Tile;
use crate::scene::cluster::{CornerVectors, Packet};
use crate::simd::{F32, LANES, Mask, Simd, Simd16, Slot, Vec3x, prefetch, set_bits, vectorized};

/// One value for each corner of a triangle in each lane.
type Corners<S> = [Vec3x<S>; 3];

/// A large mesh does not fit in the cache, and [`VertexShader::run`] would wait for each line in turn.
pub fn prefetch_vertices(packet: &DrawnPacket, uniforms: &Uniforms) {
    let mesh = uniforms.instances.list[packet.instance as usize].mesh;
    let Some(stored) = mesh.clusters().packet(packet.packet as usize) else { return };
    stored.normals.as_flattened().iter().for_each(|it| prefetch(it));
    if !uniforms.table.of(packet.instance).uv_planes.is_empty() {
        let data = mesh.data();
        for lane in set_bits(packet.won) {
            for vertex in data.triangles[packet.triangles[lane] as usize] {
                prefetch(data.uvs.as_ptr().wrapping_add(vertex as usize));
            }
        }
    }
}

pub struct VertexShader<S: Simd16> {
    /// For Gouraud shading, from its first use on.
    corner_light: Option<(Box<Surface>, Box<MaterialSample>, LightSum<S>)>,
}

impl<S: Simd16> VertexShader<S> {
    pub fn new() -> Self {
        Self { corner_light: None }
    }

    /// Writes the planes that the packet's material reads, for the given lanes. `planes` has the
    /// first plane of all sixteen triangles, then the second, and so on.
    pub fn run(
        &mut self,
        packet: &DrawnPacket,
        lanes: u16,
        uniforms: &Uniforms,
        tile: Tile,
        planes: &mut [PlaneSet<S::Native>],
    ) {
        let instance = &uniforms.instances.list[packet.instance as usize];
        let (material, lens) = (uniforms.table.of(packet.instance), &uniforms.instances.lens);
        let mut spare = None;
        let Packet { corners: [a, b, c], normals, .. } =
            instance.packet(packet.packet as usize, true, &mut spare);
        for part in 0..LANES / S::Native::LANES {
            let first = part * S::Native::LANES;
            let lanes = lanes >> first & u16::MAX >> (LANES - S::Native::LANES);
            if lanes == 0 {
                continue;
            }
            let planes = &mut planes[part..];
            vectorized!(S, |planes| {
                let corners = [Vec3x::load(a, first), Vec3x::load(b, first), Vec3x::load(c, first)];
                let large = packet.large >> first & lanes;
                let weights = Barycentrics::new(&corners, large, instance, lens, tile);
                let mut set_up = SetUp {
                    packet,
                    first,
                    lanes,
                    instance,
                    material,
                    uniforms,
                    corners,
                    normals,
                    weights,
                    planes,
                };
                set_up.run(self);
            });
        }
    }
}

/// As many of a packet's triangles as a register has lanes.
struct SetUp<'a, S: Simd> {
    packet: &'a DrawnPacket,
    /// The packet's lane that is the first here.
    first: usize,
    lanes: u16,
    instance: &'a Instance<'a>,
    material: &'a BoundMaterial<'a>,
    uniforms: &'a Uniforms<'a>,
    /// In the mesh's space.
    corners: Corners<S>,
    normals: &'a CornerVectors,
    weights: Barycentrics<S>,
    planes: &'a mut [PlaneSet<S>],
}

impl<S: Simd> SetUp<'_, S> {
    #[inline(always)]
    fn run(&mut self, shader: &mut VertexShader<impl Simd16>) {
        let material = self.material;
        if self.uniforms.instances.lens.is_perspective {
            self.put(NEARNESS_PLANE, self.weights.total);
        } else {
            let [a, b, c] = self.positions();
            self.put(NEARNESS_PLANE, self.weights.plane(a.z, b.z, c.z));
        }
        if material.frequency != Frequency::Never {
            self.put_surface(shader);
        }
        if !material.uv_planes.is_empty() {
            vectorized!(S, self.put_uvs());
        }
        if material.color_planes.or(material.alpha_plane).is_some() {
            vectorized!(S, self.put_colors());
        }
        if let Some((_, index)) = material.wireframe {
            vectorized!(
                S,
                for corner in 0..3 {
                    self.put(index + corner as u32, self.weights.edge_distance(corner));
                }
            );
        }
    }

    #[inline(always)]
    fn put_uvs(&mut self) {
        for &(map, index) in &self.material.uv_planes {
            let (to_map, uvs) = (map.transform, self.instance.mesh.data().uv_set(map.second_uvs));
            let [a, b, c] = self.fetch(|triangle| {
                let uv = |vertex: u32| uvs.get(vertex as usize).unwrap_or(&Vec2::ZERO);
                self.vertices(triangle).map(|vertex| [uv(vertex).x, uv(vertex).y, 0.0, 0.0])
            });
            let (u, v) =
                (self.weights.plane(a[0], b[0], c[0]), self.weights.plane(a[1], b[1], c[1]));
            for axis in 0..2 {
                let [per_u, per_v, offset] =
                    [to_map.x_axis[axis], to_map.y_axis[axis], to_map.translation[axis]];
                let plane = u * F32::splat(per_u)
                    + v * F32::splat(per_v)
                    + self.weights.total * F32::splat(offset);
                self.put(index + axis as u32, plane);
            }
        }
    }

    #[inline(always)]
    fn put_colors(&mut self) {
        let colors = &self.instance.mesh.data().colors;
        let [a, b, c] = self
            .fetch(|triangle| self.vertices(triangle).map(|vertex| colors[vertex as usize].into()));
        if let Some(index) = self.material.color_planes {
            self.put_vector(index, [xyz(a), xyz(b), xyz(c)]);
        }
        if let Some(index) = self.material.alpha_plane {
            self.put(index, self.weights.plane(a[3], b[3], c[3]));
        }
    }

    /// The normals, or the light that they give at the corners.
    #[inline(always)]
    fn put_surface(&mut self, shader: &mut VertexShader<impl Simd16>) {
        let (material, instance) = (self.material, self.instance);
        let (mut normals, mut sign) = ([Vec3x::splat(Vec3::ZERO); 3], F32::splat(1.0));
        let mut lengths = [F32::splat(0.0); 3];
        if material.frequency != Frequency::PerFace {
            let [a, b, c] = self.normals;
            normals = [
                Vec3x::load(a, self.first),
                Vec3x::load(b, self.first),
                Vec3x::load(c, self.first),
            ];
            if instance.material.double_sided || instance.mesh.has_sprites() {
                let sum = normals[0] + normals[1] + normals[2];
                sign = sum.dot(self.visible_side()).lt(0.0).select(-1.0, 1.0);
            }
            for (normal, squared) in normals.iter_mut().zip(&mut lengths) {
                let turned = normal.transform_vector(&instance.normals_to_view);
                *squared = turned.length_squared();
                *normal = turned * (squared.rsqrt() * sign);
            }
        }
        // The face's own normal stands in for one that has no direction.
        let [a, b, c] = lengths;
        if !(has_direction(a) & has_direction(b) & has_direction(c)).all() {
            let face_normal = self.face_normal();
            for (normal, squared) in normals.iter_mut().zip(lengths) {
                *normal = normal.or_else(has_direction(squared), face_normal);
            }
        }
        if material.frequency == Frequency::PerVertex {
            return vectorized!(S, self.put_corner_light(&normals, shader));
        }
        let [a, b, c] = normals;
        let is_flat = ((b - a).largest_magnitude() + (c - a).largest_magnitude()).le(0.0);
        let flat_x = is_flat.select(a.x, f32::NAN);
        self.put_with(NORMAL_PLANES, self.weights.fused_plane(a.x, b.x, c.x), flat_x);
        self.put_with(NORMAL_PLANES + 1, self.weights.fused_plane(a.y, b.y, c.y), a.y);
        self.put_with(NORMAL_PLANES + 2, self.weights.fused_plane(a.z, b.z, c.z), a.z);
        if let Some(index) = material.receiver_planes {
            vectorized!(S, self.put_receiver(index, &normals, self.face_normal()));
        }
        for map in [&material.normal_map, &material.clearcoat_normal_map].into_iter().flatten() {
            vectorized!(S, self.put_tangents(map.tangent_planes, map.sampler.map.second_uvs, sign));
        }
    }

    /// In view space, on the visible side.
    #[inline(always)]
    fn face_normal(&self) -> Vec3x<S> {
        self.visible_side().transform_vector(&self.instance.normals_to_view).normalize()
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
    fn put_corner_light(&mut self, normals: &Corners<S>, shader: &mut VertexShader<impl Simd16>) {
        let (surface, sample, light) = shader
            .corner_light
            .get_or_insert_with(|| (zeroed_box(), zeroed_box(), LightSum::new()));
        let slots = [Slot::<S>::new(0), Slot::new(1), Slot::new(2)];
        surface.count = (slots.len() * S::LANES).next_multiple_of(LANES);
        for ((slot, position), &normal) in slots.into_iter().zip(self.positions()).zip(normals) {
            surface.place(slot, position, self.uniforms.instances.lens.is_perspective, true);
            surface.normal.set(slot, normal);
            surface.receivers.position.set(slot, position);
            surface.receivers.face_normal.set(slot, normal);
            surface.receivers.smooth_normal.set(slot, normal);
        }
        light.sum(&self.uniforms.lightings[self.material.lighting], surface, self.material, sample);
        let [a, b, c] = slots;
        let ambient = self.material.ambient_planes.zip(Some(&light.reflection.ambient));
        let sums = [
            (NORMAL_PLANES, &light.reflection.diffuse),
            (NORMAL_PLANES + 3, &light.reflection.specular),
        ];
        for (index, sum) in sums.into_iter().chain(ambient) {
            self.put_vector(index, [sum.get(a), sum.get(b), sum.get(c)]);
        }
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
        let Barycentrics { total, second, third, .. } = self.weights;
        let steps =
            Vec3x::new(steepness(total - second - third), steepness(second), steepness(third));
        let planes = [second, third, face_normal, bulges, steps, b - a, c - a];
        for (i, plane) in planes.into_iter().enumerate() {
            self.put(index + i as u32, plane);
        }
    }

    /// Where `sign` is -1, the normals were turned to the visible side, and the whole frame turns with them.
    #[inline(always)]
    fn put_tangents(&mut self, index: PlaneIndex, second_uvs: bool, sign: F32<S>) {
        let mesh = self.instance.mesh;
        let [a, b, c] = self.fetch(|triangle| mesh.tangents(triangle, second_uvs).map(Into::into));
        let to_view = self.instance.to_view.matrix3;
        let to_view = Mat3A::from(
            (to_view / to_view.abs().to_cols_array().into_iter().fold(0.0, f64::max)).as_mat3(),
        );
        let mut tangents = [xyz(a), xyz(b), xyz(c)];
        for tangent in &mut tangents {
            *tangent = tangent.transform_vector(&to_view).normalize() * sign;
        }
        self.put_vector(index, tangents);
        let mirror = if self.instance.is_mirrored { -1.0 } else { 1.0 };
        self.put(index + 3, Vec3x::from(a[3] * sign * mirror));
    }

    /// The corners in view space.
    #[inline(always)]
    fn positions(&self) -> Corners<S> {
        let ([a, b, c], to_view) = (self.corners, self.instance.to_view.as_affine3a());
        [a.transform(&to_view), b.transform(&to_view), c.transform(&to_view)]
    }

    #[inline(always)]
    fn vertices(&self, triangle: usize) -> [u32; 3] {
        self.instance.mesh.vertices(triangle)
    }

    /// Four values at each corner, given those of one triangle of the mesh.
    #[inline(always)]
    fn fetch(&self, of_triangle: impl Fn(usize) -> [[f32; 4]; 3]) -> [[F32<S>; 4]; 3] {
        let mut values = [[[0.0; 4]; 3]; LANES];
        for lane in set_bits(self.lanes) {
            values[lane] = of_triangle(self.packet.triangles[self.first + lane] as usize);
        }
        [
            F32::from_quads(|lane| values[lane][0]),
            F32::from_quads(|lane| values[lane][1]),
            F32::from_quads(|lane| values[lane][2]),
        ]
    }

    #[inline(always)]
    fn put(&mut self, index: PlaneIndex, plane: Vec3x<S>) {
        self.put_with(index, plane, plane.z);
    }

    #[inline(always)]
    fn put_with(&mut self, index: PlaneIndex, Vec3x { x: a, y: b, z: c }: Vec3x<S>, d: F32<S>) {
        self.planes[index as usize * (LANES / S::LANES)] = F32::transpose_quarters([a, b, c, d]);
    }

    #[inline(always)]
    fn put_vector(&mut self, index: PlaneIndex, [a, b, c]: Corners<S>) {
        self.put(index, self.weights.fused_plane(a.x, b.x, c.x));
        self.put(index + 1, self.weights.fused_plane(a.y, b.y, c.y));
        self.put(index + 2, self.weights.fused_plane(a.z, b.z, c.z));
    }
}

#[inline(always)]
fn has_direction<S: Simd>(squared_length: F32<S>) -> Mask<S> {
    squared_length.gt(1e-30) & squared_length.lt(1e30)
}

#[inline(always)]
fn xyz<S: Simd>([x, y, z, _]: [F32<S>; 4]) -> Vec3x<S> {
    Vec3x::new(x, y, z)
}

/// The most that a plane changes from a pixel to its neighbour.
#[inline(always)]
fn steepness<S: Simd>(plane: Vec3x<S>) -> F32<S> {
    plane.x.abs().max(plane.y.abs())
}
