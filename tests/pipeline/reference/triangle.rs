//! Triangles in world space, and their attributes at a pixel.

use std::iter::Sum;
use std::ops::Mul;
use std::rc::Rc;

use halfway::glam::{DVec2, DVec3, DVec4};
use halfway::scene::Scene;

use super::camera::Camera;
use super::surface::Surface;
use super::texture::Sampler;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: DVec3,
    pub normal: DVec3,
    pub tangent: DVec3,
    /// The bitangent is this times `normal × tangent`.
    pub handedness: f64,
    pub color: DVec4,
    uv_sets: [DVec2; 2],
}

impl Vertex {
    /// With its normal, tangent and bitangent all negated.
    fn inside_out(self) -> Self {
        Self { normal: -self.normal, tangent: -self.tangent, handedness: -self.handedness, ..self }
    }
}

pub struct Triangle<'a> {
    pub surface: Rc<Surface<'a>>,
    pub vertices: [Vertex; 3],
    /// The unit normal of the side that the eye sees.
    pub face: DVec3,
    /// The eye does not see it, but it still casts a shadow.
    pub is_culled: bool,
}

impl<'a> Triangle<'a> {
    /// Every triangle that has an area, in drawing order.
    pub fn all(scene: &'a Scene, camera: &'a Camera) -> Vec<Self> {
        let mut triangles = Vec::new();
        for object in &scene.objects {
            for part in object.parts.iter() {
                let surface = Rc::new(Surface::new(scene, camera, object, part));
                let (data, to_world) = (part.mesh.data(), object.transform * part.transform);
                let normal_matrix = to_world.matrix3.inverse().transpose();
                let handedness = to_world.matrix3.determinant().signum();
                let tangent = |i: usize| data.tangents.get(i).map_or(DVec4::NAN, |t| t.as_dvec4());
                let vertex = |i: usize| Vertex {
                    position: to_world.transform_point3(data.positions[i].as_dvec3()),
                    normal: data.normals.get(i).map_or(DVec3::NAN, |normal| {
                        (normal_matrix * normal.as_dvec3()).normalize()
                    }),
                    tangent: to_world.transform_vector3(tangent(i).truncate()).normalize(),
                    handedness: tangent(i).w * handedness,
                    color: data.colors.get(i).map_or(DVec4::ONE, |color| color.as_dvec4()),
                    uv_sets: [&data.uvs, &data.second_uvs]
                        .map(|uvs| uvs.get(i).copied().unwrap_or_default().as_dvec2()),
                };
                triangles.extend(data.triangles.iter().filter_map(|indices| {
                    Self::new(surface.clone(), indices.map(|i| vertex(i as usize)), handedness)
                }));
            }
        }
        triangles
    }

    fn new(surface: Rc<Surface<'a>>, mut vertices: [Vertex; 3], handedness: f64) -> Option<Self> {
        let [a, b, c] = vertices.map(|vertex| vertex.position);
        let front = (b - a).cross(c - a).try_normalize()? * handedness;
        let shows_front = front.dot(surface.camera.to_eye(a)) > 0.0;
        let face = if shows_front { front } else { -front };
        let double_sided = surface.material.double_sided;
        if double_sided && vertices.iter().map(|v| v.normal).sum::<DVec3>().dot(face) < 0.0 {
            vertices = vertices.map(Vertex::inside_out);
        }
        Some(Self { surface, vertices, face, is_culled: !double_sided && !shows_front })
    }

    pub fn positions(&self) -> [DVec3; 3] {
        self.vertices.map(|vertex| vertex.position)
    }

    /// Whether the triangle's plane is in view at `pixel`. Beside a triangle seen nearly edge-on, it
    /// may be behind the eye or past the far plane, where attributes mean nothing.
    pub fn extends_to(&self, pixel: DVec2) -> bool {
        let camera = self.surface.camera;
        (0.0..=camera.far).contains(&camera.distance(self.mix(pixel, |v| v.position)))
    }

    /// The barycentric coordinates of the point where the ray through `pixel` meets
    /// the triangle's plane. Being found in world space, they need no perspective correction.
    pub fn weights(&self, pixel: DVec2) -> [f64; 3] {
        let (origin, direction) = self.surface.camera.ray(pixel);
        let [a, b, c] = self.positions().map(|position| position - origin);
        let volumes = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|n| n.dot(direction)));
        (volumes / volumes.element_sum()).to_array()
    }

    pub fn mix<T>(&self, pixel: DVec2, attribute: impl Fn(&Vertex) -> T) -> T
    where
        T: Mul<f64, Output = T> + Sum,
    {
        self.vertices.iter().zip(self.weights(pixel)).map(|(v, weight)| attribute(v) * weight).sum()
    }

    pub fn look_up(&self, sampler: &Sampler, pixel: DVec2) -> DVec4 {
        let uv = |pixel| self.mix(pixel, |v| sampler.uv(v.uv_sets));
        let steps =
            DVec2::AXES.map(|axis| (uv(pixel + axis * 1e-3) - uv(pixel - axis * 1e-3)) / 2e-3);
        sampler.sample(uv(pixel), steps)
    }
}
