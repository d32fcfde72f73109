//! Materials with every default and override settled, so that shading has nothing left to decide.

use super::exponent::Exponent;
use super::normal_map::NormalMap;
use super::sampler::Sampler;
use crate::render::geometry::{Instance, Solidity};
use crate::render::look::{Look, Term};
use crate::render::shade::varying::{NORMAL_PLANES, PlaneIndex};
use crate::scene::pyramid::Content;
use crate::scene::{Color, Scene, Shading, TextureMap, Wireframe};

/// Where the light on a fragment is computed, and with which normal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frequency {
    PerFragment,
    PerFace,
    PerVertex,
    Never,
}

/// How a surface reflects light. Each has a file in `light/brdf`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    Lambert,
    Phong,
    BlinnPhong,
}

impl Model {
    /// Whether an error in the length of `v` would be raised to the shininess.
    pub fn needs_exact_v(self) -> bool {
        self == Self::Phong
    }
}

/// A material on one kind of mesh, in one look.
// Every thread reads it for every span, so it shares no cache line with what one of them writes.
#[repr(align(128))]
pub struct BoundMaterial<'a> {
    pub frequency: Frequency,
    pub model: Model,
    /// It is black, and as opaque as the shadow on it is deep.
    pub is_shadow_catcher: bool,
    pub shininess: Exponent,
    pub emissive: Color,
    /// Already multiplied by the ambient light.
    pub ambient: Color,
    pub diffuse: Color,
    /// Already multiplied by `diffuse` if the highlight is tinted.
    pub specular: Color,
    pub tint_specular: bool,
    pub receives_shadows: bool,
    /// `None` if alpha is of no concern.
    pub opacity: Option<f32>,
    /// Red, green and blue.
    pub color_planes: Option<PlaneIndex>,
    pub alpha_plane: Option<PlaneIndex>,
    pub receiver_planes: Option<PlaneIndex>,
    /// With the distance to each edge, in pixels.
    pub wireframe: Option<(Wireframe, PlaneIndex)>,
    pub normal_map: Option<NormalMap<'a>>,
    pub diffuse_map: Option<Sampler<'a>>,
    pub specular_map: Option<Sampler<'a>>,
    pub emissive_map: Option<Sampler<'a>>,
    pub shininess_map: Option<Sampler<'a>>,
    pub alpha_maps: [Option<Sampler<'a>>; 2],
    /// The planes of u and v, for each map that is laid on the mesh in a way of its own.
    pub uv_planes: Vec<(&'a TextureMap, PlaneIndex)>,
    pub plane_count: u32,
}

impl<'a> BoundMaterial<'a> {
    pub fn for_color(
        instance: &Instance<'a>,
        scene: &Scene,
        look: &Look,
        has_shadows: bool,
        peak_light: f32,
    ) -> Self {
        let material = instance.material;
        let (frequency, model) = shading_of(instance, scene, look);
        let diffuse = material.diffuse_on(instance.mesh);
        let (emissive, ambient) = match frequency {
            Frequency::Never => (Color::ZERO, diffuse),
            _ => (material.emissive, scene.ambient * material.ambient.unwrap_or(diffuse)),
        };
        let tint = if material.tint_specular { diffuse } else { Color::ONE };
        let specular = material.specular * tint * look.weight_of(Term::Specular);
        let mut bound = Self {
            model: if specular == Color::ZERO { Model::Lambert } else { model },
            shininess: Exponent::new(
                look.exponent(material.shininess),
                peak_light * specular.max_element(),
            ),
            emissive: emissive * look.weight_of(Term::Ambient),
            ambient: ambient * look.weight_of(Term::Ambient),
            diffuse: diffuse * look.weight_of(Term::Diffuse),
            specular,
            tint_specular: material.tint_specular,
            ..Self::black(frequency)
        };

        let colors = Content::of_colors(scene.image.gamma);
        bound.color_planes =
            (!instance.mesh.data().colors.is_empty()).then(|| bound.take_planes(3));
        bound.diffuse_map = bound.sampler(material.diffuse_map.as_ref(), colors);
        if bound.emissive != Color::ZERO {
            bound.emissive_map = bound.sampler(material.emissive_map.as_ref(), colors);
        }
        if bound.model != Model::Lambert {
            bound.specular_map = bound.sampler(material.specular_map.as_ref(), Content::Linear);
            if look.shininess.is_none() && material.shininess > 0.0 && bound.has_surface() {
                bound.shininess_map =
                    bound.sampler(material.shininess_map.as_ref(), Content::Linear);
            }
        }
        if bound.shininess_map.is_some() {
            bound.shininess = bound.shininess.by_gloss();
        }
        bound.add_normal_map(instance);
        if has_shadows && instance.has_shadows {
            bound.add_shadows();
        }
        if instance.solidity == Solidity::Translucent {
            bound.add_alpha(instance);
        }
        bound.wireframe = scene.wireframe.map(|wireframe| (wireframe, bound.take_planes(3)));
        bound
    }

    pub fn for_ground() -> Self {
        let black = Self::black(Frequency::PerFace);
        let mut bound = Self { opacity: Some(1.0), is_shadow_catcher: true, ..black };
        bound.add_shadows();
        bound
    }

    pub fn for_normals(instance: &Instance<'a>, scene: &Scene, look: &Look) -> Self {
        let mut bound = Self::black(match shading_of(instance, scene, look).0 {
            Frequency::PerFace => Frequency::PerFace,
            _ => Frequency::PerFragment,
        });
        bound.add_normal_map(instance);
        bound
    }

    pub fn for_alpha_test(instance: &Instance<'a>, is_tested: bool) -> Self {
        let mut bound = Self::black(Frequency::Never);
        if is_tested {
            bound.add_alpha(instance);
        }
        bound
    }

    /// Whether its fragments have a position and a normal.
    pub fn has_surface(&self) -> bool {
        matches!(self.frequency, Frequency::PerFragment | Frequency::PerFace)
    }

    /// Whether the texel is all that varies among its colours, as in most materials.
    pub fn is_plain(&self) -> bool {
        self.specular_map.is_none() && self.emissive_map.is_none() && !self.tint_specular
    }

    /// Whether its colours are multiplied by a map's or by the vertices'.
    #[inline(always)]
    pub fn is_painted(&self) -> bool {
        self.diffuse_map.is_some() || self.color_planes.is_some()
    }

    fn black(frequency: Frequency) -> Self {
        let normal_planes = match frequency {
            Frequency::PerFragment | Frequency::PerFace => 3,
            Frequency::PerVertex => 6,
            Frequency::Never => 0,
        };
        Self {
            frequency,
            model: Model::Lambert,
            is_shadow_catcher: false,
            shininess: Exponent::new(1.0, 0.0),
            emissive: Color::ZERO,
            ambient: Color::ZERO,
            diffuse: Color::ZERO,
            specular: Color::ZERO,
            tint_specular: false,
            receives_shadows: false,
            opacity: None,
            color_planes: None,
            alpha_plane: None,
            receiver_planes: None,
            wireframe: None,
            normal_map: None,
            diffuse_map: None,
            specular_map: None,
            emissive_map: None,
            shininess_map: None,
            alpha_maps: [None, None],
            uv_planes: Vec::new(),
            plane_count: NORMAL_PLANES + normal_planes,
        }
    }

    fn add_normal_map(&mut self, instance: &Instance<'a>) {
        let material = instance.material;
        if self.frequency == Frequency::PerFragment
            && let Some(sampler) = self.sampler(material.normal_map.as_ref(), Content::Linear)
        {
            let tangent_planes = self.take_planes(4);
            self.normal_map =
                Some(NormalMap::new(sampler, material.normal_strength, tangent_planes));
        }
    }

    fn add_shadows(&mut self) {
        self.receives_shadows = true;
        self.receiver_planes = self.has_surface().then(|| self.take_planes(4));
    }

    fn add_alpha(&mut self, instance: &Instance<'a>) {
        self.opacity = Some(instance.material.opacity);
        self.alpha_plane = instance.mesh.has_alpha().then(|| self.take_planes(1));
        self.alpha_maps =
            instance.material.alpha_maps().map(|map| self.sampler(map, Content::Alpha));
    }

    fn sampler(&mut self, map: Option<&'a TextureMap>, content: Content) -> Option<Sampler<'a>> {
        let map = map?;
        let laying = |map: &TextureMap| (map.transform, map.second_uvs);
        let known = self.uv_planes.iter().find(|(other, _)| laying(other) == laying(map));
        let planes = known.map(|&(_, planes)| planes).unwrap_or_else(|| {
            let planes = self.take_planes(2);
            self.uv_planes.push((map, planes));
            planes
        });
        Some(Sampler::new(map, content, planes))
    }

    fn take_planes(&mut self, count: u32) -> PlaneIndex {
        self.plane_count += count;
        self.plane_count - count
    }
}

fn shading_of(instance: &Instance, scene: &Scene, look: &Look) -> (Frequency, Model) {
    match look.shading.or(instance.shading).unwrap_or(scene.shading) {
        Shading::BlinnPhong | Shading::Pbr => (Frequency::PerFragment, Model::BlinnPhong),
        Shading::Phong => (Frequency::PerFragment, Model::Phong),
        Shading::Gouraud => (Frequency::PerVertex, Model::Phong),
        Shading::Flat => (Frequency::PerFace, Model::Phong),
        Shading::Lambert => (Frequency::PerFragment, Model::Lambert),
        Shading::Unlit => (Frequency::Never, Model::Lambert),
    }
}
