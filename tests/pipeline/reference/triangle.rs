//! Triangles in world space, and their colour at a pixel.

use std::rc::Rc;

use halfway::glam::{DVec2, DVec3};
use halfway::scene::{Gamma, Material, Object, Part, Scene, Shading, TextureMap};

use super::camera::Camera;
use super::light::{self, Reflected};
use super::texture::Sampler;

#[derive(Clone, Copy)]
struct Vertex {
    position: DVec3,
    normal: DVec3,
    color: DVec3,
    uv_sets: [DVec2; 2],
}

/// What the triangles of one mesh of one object have in common.
struct Surface<'a> {
    scene: &'a Scene,
    camera: &'a Camera,
    material: &'a Material,
    shading: Shading,
    diffuse: DVec3,
    diffuse_map: Option<Sampler<'a>>,
    specular_map: Option<Sampler<'a>>,
    emissive_map: Option<Sampler<'a>>,
}

impl<'a> Surface<'a> {
    fn new(scene: &'a Scene, camera: &'a Camera, object: &'a Object, part: &'a Part) -> Self {
        let material = object.material_of(part);
        let is_painted = material.diffuse_map.is_some() || !part.mesh.data().colors.is_empty();
        let default_diffuse = DVec3::splat(if is_painted { 1.0 } else { 0.8 });
        let sampler =
            |map: &'a Option<TextureMap>, gamma| map.as_ref().map(|map| Sampler::new(map, gamma));
        Self {
            scene,
            camera,
            material,
            shading: object.shading.or(material.shading).unwrap_or(scene.shading),
            diffuse: material.diffuse.map_or(default_diffuse, |color| color.as_dvec3()),
            diffuse_map: sampler(&material.diffuse_map, scene.image.gamma),
            specular_map: sampler(&material.specular_map, Gamma::None),
            emissive_map: sampler(&material.emissive_map, scene.image.gamma),
        }
    }
}

pub struct Triangle<'a> {
    surface: Rc<Surface<'a>>,
    vertices: [Vertex; 3],
    /// The unit normal of the side that the eye sees.
    face: DVec3,
}

impl<'a> Triangle<'a> {
    /// Every triangle that is not culled, in drawing order.
    pub fn all(scene: &'a Scene, camera: &'a Camera) -> Vec<Self> {
        let mut triangles = Vec::new();
        for object in &scene.objects {
            for part in object.parts.iter() {
                let surface = Rc::new(Surface::new(scene, camera, object, part));
                let (data, to_world) = (part.mesh.data(), object.transform * part.transform);
                let normal_matrix = to_world.matrix3.inverse().transpose();
                let vertex = |i: usize| Vertex {
                    position: to_world.transform_point3(data.positions[i].as_dvec3()),
                    normal: data.normals.get(i).map_or(DVec3::NAN, |normal| {
                        (normal_matrix * normal.as_dvec3()).normalize()
                    }),
                    color: data.colors.get(i).map_or(DVec3::ONE, |c| c.truncate().as_dvec3()),
                    uv_sets: [&data.uvs, &data.second_uvs]
                        .map(|uvs| uvs.get(i).copied().unwrap_or_default().as_dvec2()),
                };
                let handedness = to_world.matrix3.determinant().signum();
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
        if surface.material.double_sided {
            if vertices.iter().map(|vertex| vertex.normal).sum::<DVec3>().dot(face) < 0.0 {
                vertices = vertices.map(|vertex| Vertex { normal: -vertex.normal, ..vertex });
            }
        } else if !shows_front {
            return None;
        }
        Some(Self { surface, vertices, face })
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
    fn weights(&self, pixel: DVec2) -> [f64; 3] {
        let (origin, direction) = self.surface.camera.ray(pixel);
        let [a, b, c] = self.positions().map(|position| position - origin);
        let volumes = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|n| n.dot(direction)));
        (volumes / volumes.element_sum()).to_array()
    }

    fn mix(&self, pixel: DVec2, attribute: impl Fn(&Vertex) -> DVec3) -> DVec3 {
        self.vertices.iter().zip(self.weights(pixel)).map(|(v, weight)| attribute(v) * weight).sum()
    }

    fn look_up(&self, sampler: &Option<Sampler>, pixel: DVec2) -> DVec3 {
        let Some(sampler) = sampler else { return DVec3::ONE };
        let uv = |pixel| self.mix(pixel, |v| sampler.uv(v.uv_sets).extend(0.0)).truncate();
        let steps =
            DVec2::AXES.map(|axis| (uv(pixel + axis * 1e-3) - uv(pixel - axis * 1e-3)) / 2e-3);
        sampler.sample(uv(pixel), steps)
    }

    fn reflected(&self, pixel: DVec2) -> Reflected {
        let Surface { scene, camera, material, shading, .. } = *self.surface;
        let at = |position, normal| {
            let (lights, to_eye) = (scene.lights.as_deref(), camera.to_eye(position));
            let lights = lights.expect("the reference has no default rig");
            light::reflect(lights, shading, material.shininess.into(), position, normal, to_eye)
        };
        let position = self.mix(pixel, |v| v.position);
        match shading {
            Shading::Gouraud => Reflected {
                diffuse: self.mix(pixel, |v| at(v.position, v.normal).diffuse),
                specular: self.mix(pixel, |v| at(v.position, v.normal).specular),
            },
            Shading::Flat => at(position, self.face),
            _ => at(position, self.mix(pixel, |v| v.normal).normalize()),
        }
    }

    /// The linear colour at a pixel's centre, which may lie outside the triangle.
    pub fn shade(&self, pixel: DVec2) -> DVec3 {
        let surface = &*self.surface;
        let map = |sampler| self.look_up(sampler, pixel);
        let texel = map(&surface.diffuse_map) * self.mix(pixel, |v| v.color);
        let base = surface.diffuse * texel;
        if surface.shading == Shading::Unlit {
            return base;
        }
        let material = surface.material;
        let ambient = material.ambient.map_or(surface.diffuse, |color| color.as_dvec3());
        let tint = if material.tint_specular { base } else { DVec3::ONE };
        let light = self.reflected(pixel);
        material.emissive.as_dvec3() * map(&surface.emissive_map)
            + surface.scene.ambient.as_dvec3() * ambient * texel
            + light.diffuse * base
            + light.specular * material.specular.as_dvec3() * map(&surface.specular_map) * tint
    }
}
