//! Materials with every default and override settled, so that shading has nothing left to decide.

use super::exponent::Exponent;
use super::model::{Frequency, Model, frequency_and_model};
use super::normal_map::NormalMap;
use super::pbr::BoundPbr;
use super::program::Program;
use super::sampler::Sampler;
use crate::render::geometry::{Instance, Solidity};
use crate::render::look::{Look, Term};
use crate::render::shade::varying::{NORMAL_PLANES, PlaneIndex};
use crate::scene::pyramid::Content;
use crate::scene::{
    Alpha, AlphaMode, Color, Formula, Material, Scene, TextureMap, ToneMapping, Wireframe,
};

/// What binding needs to know of the lights on a material.
#[derive(Clone, Copy)]
pub struct Lights {
    /// Which of the frame's lightings it is.
    pub index: usize,
    /// The most light that can fall on a point, in any channel.
    pub peak: f32,
    pub has_shadows: bool,
    pub has_environment: bool,
    pub has_occlusion: bool,
}

/// A material on one kind of mesh, in one look.
// Every thread reads it for every span, so it shares no cache line with what one of them writes.
#[repr(align(128))]
pub struct BoundMaterial<'a> {
    /// See [`Lights::index`].
    pub lighting: usize,
    pub frequency: Frequency,
    pub model: Model,
    /// It is black, and as opaque as the shadow on it is deep.
    pub is_shadow_catcher: bool,
    pub shininess: Exponent,
    pub emissive: Color,
    /// Already multiplied by the ambient light, unless that varies.
    pub ambient: Color,
    pub has_varying_ambient: bool,
    /// For that with light per vertex.
    pub ambient_planes: Option<PlaneIndex>,
    /// The factor on the ambient light that it mirrors.
    pub mirror: f32,
    pub pbr: Option<Box<BoundPbr<'a>>>,
    pub program: Option<Box<Program>>,
    /// The exposure and the curve, unless they would change nothing.
    pub tone: Option<(f32, ToneMapping)>,
    pub diffuse: Color,
    /// Already multiplied by `diffuse` if the highlight is tinted.
    pub specular: Color,
    pub tint_specular: bool,
    pub receives_shadows: bool,
    /// `None` if alpha is of no concern.
    pub opacity: Option<f32>,
    /// For glass with holes, which has to be blended all the same: the least alpha that is there, and
    /// the alpha that it then has.
    pub cutoff: Option<(f32, f32)>,
    /// Red, green and blue.
    pub color_planes: Option<PlaneIndex>,
    pub alpha_plane: Option<PlaneIndex>,
    pub receiver_planes: Option<PlaneIndex>,
    /// With the distance to each edge, in pixels.
    pub wireframe: Option<(Wireframe, PlaneIndex)>,
    pub normal_map: Option<NormalMap<'a>>,
    pub clearcoat_normal_map: Option<NormalMap<'a>>,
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
    pub fn for_color(instance: &Instance<'a>, scene: &Scene, look: &Look, lights: Lights) -> Self {
        let (material, colors) = (instance.material, Content::of_colors(scene.image.gamma));
        let shading = look.shading_of(instance.shading, scene);
        let (frequency, model) = frequency_and_model(shading);
        let mut bound = Self { lighting: lights.index, model, ..Self::black(frequency) };
        let (base, base_map) = material.base_on(instance.mesh, model == Model::Pbr);
        bound.color_planes =
            (!instance.mesh.data().colors.is_empty()).then(|| bound.take_planes(3));
        bound.diffuse_map = bound.sampler(base_map, colors);
        bound.diffuse = base * look.weight_of(Term::Diffuse, scene);
        // Sprites turn to face each light, and so would shadow themselves.
        let is_surface = !instance.mesh.has_sprites();
        if (lights.has_shadows || lights.has_occlusion) && instance.has_shadows && is_surface {
            bound.add_shadows();
        }

        if frequency == Frequency::Never {
            bound.ambient = base * look.weight_of(Term::Ambient, scene);
        } else {
            bound.emissive = material.emissive * look.weight_of(Term::Ambient, scene);
            bound.emissive_map = bound.sampler(
                material.emissive_map.as_ref().filter(|_| bound.emissive != Color::ZERO),
                colors,
            );
            let tone = scene.image.tone(lights.has_environment);
            bound.tone = (tone != (1.0, ToneMapping::None)).then_some(tone);
            match model {
                Model::Pbr => bound.add_pbr(material, base, scene, look, lights),
                _ => bound.add_classic(material, base, scene, look, lights),
            }
            bound.add_program(scene.formula(shading), material, look);
        }
        bound.add_normal_map(instance);
        if matches!(instance.solidity, Solidity::Translucent | Solidity::Mixed) {
            bound.add_alpha(instance, true);
        }
        let wireframe = scene.wireframe.filter(|_| is_surface);
        let widened =
            |it: Wireframe| Wireframe { width: it.width * scene.image.supersample as f32, ..it };
        bound.wireframe = wireframe.map(|wireframe| (widened(wireframe), bound.take_planes(3)));
        bound
    }

    fn add_classic(
        &mut self,
        material: &'a Material,
        base: Color,
        scene: &Scene,
        look: &Look,
        lights: Lights,
    ) {
        self.has_varying_ambient = lights.has_environment || lights.has_occlusion;
        let ambient_light = if self.has_varying_ambient { Color::ONE } else { scene.ambient };
        self.ambient =
            ambient_light * material.ambient.unwrap_or(base) * look.weight_of(Term::Ambient, scene);
        if self.has_varying_ambient && !self.has_surface() {
            self.ambient_planes = Some(self.take_planes(3));
        }

        let tint = if material.tint_specular { base } else { Color::ONE };
        self.specular = material.specular * tint * look.weight_of(Term::Specular, scene);
        let is_matt = self.specular == Color::ZERO && self.model != Model::Formula;
        if is_matt || self.model == Model::Lambert {
            self.model = Model::Lambert;
            return;
        }
        self.tint_specular = material.tint_specular;
        self.specular_map = self.sampler(material.specular_map.as_ref(), Content::Linear);
        let peak = lights.peak * self.specular.max_element() * scene.image.exposure;
        self.shininess = Exponent::new(look.exponent(material.shininess), peak);
        if look.shininess.is_none() && material.shininess > 0.0 && self.has_surface() {
            self.shininess_map = self.sampler(material.shininess_map.as_ref(), Content::Linear);
        }
        if self.shininess_map.is_some() {
            self.shininess = self.shininess.by_gloss();
        }
    }

    fn add_program(&mut self, formula: Option<&Formula>, material: &Material, look: &Look) {
        self.program = formula.map(|formula| {
            let gloss = [look.exponent(material.shininess), look.roughness_of(material)];
            Box::new(Program::new(formula, self.shininess_map.is_none().then_some(gloss)))
        });
    }

    fn add_pbr(
        &mut self,
        material: &'a Material,
        base: Color,
        scene: &Scene,
        look: &Look,
        lights: Lights,
    ) {
        let colors = Content::of_colors(scene.image.gamma);
        // An environment's light is diffuse and specular like any other's. An even one's is ambient.
        let weight_of =
            |term| look.weight_of(if lights.has_environment { term } else { Term::Ambient }, scene);
        (self.ambient, self.mirror) = (base * weight_of(Term::Diffuse), weight_of(Term::Specular));
        (self.has_varying_ambient, self.specular) =
            (true, Color::splat(look.weight_of(Term::Specular, scene)));

        let takes_occlusion_map = !(lights.has_occlusion && self.receives_shadows);
        let sampler = |map, content| self.bind(map, content);
        let pbr = BoundPbr::new((material, base), look, colors, takes_occlusion_map, sampler);
        if let Some((map, strength)) =
            material.pbr.clearcoat_normal_map.as_ref().filter(|_| pbr.has_clearcoat())
        {
            let sampler = self.bind(map, Content::Linear);
            self.clearcoat_normal_map =
                Some(NormalMap::new(sampler, *strength, self.take_planes(4)));
        }
        self.pbr = Some(Box::new(pbr));
    }

    /// For a material with no classic maps, under one white light.
    pub fn for_probe(material: &'a Material, scene: &Scene, look: &Look) -> Self {
        let shading = look.shading_of(material.shading, scene);
        let (frequency, model) = frequency_and_model(shading);
        let mut bound = Self { model, diffuse: Color::ONE, ..Self::black(frequency) };
        let (has_shadows, has_environment, has_occlusion) = Default::default();
        let lights =
            Lights { index: 0, peak: f32::MAX, has_shadows, has_environment, has_occlusion };
        let look = &Look { term: None, ..*look };
        match model {
            Model::Pbr => bound.add_pbr(material, Color::ONE, scene, look, lights),
            _ => bound.add_classic(material, Color::ONE, scene, look, lights),
        }
        bound.add_program(scene.formula(shading), material, look);
        Self { has_varying_ambient: false, ..bound }
    }

    pub fn for_ground(lights: Lights) -> Self {
        let black = Self::black(Frequency::PerFace);
        let mut bound =
            Self { opacity: Some(1.0), is_shadow_catcher: true, lighting: lights.index, ..black };
        bound.add_shadows();
        bound
    }

    pub fn for_normals(instance: &Instance<'a>, scene: &Scene, look: &Look) -> Self {
        let mut bound =
            Self::black(match frequency_and_model(look.shading_of(instance.shading, scene)).0 {
                Frequency::PerFace => Frequency::PerFace,
                _ => Frequency::PerFragment,
            });
        bound.add_normal_map(instance);
        bound
    }

    pub fn for_alpha_test(instance: &Instance<'a>, is_tested: bool) -> Self {
        let mut bound = Self::black(Frequency::Never);
        if is_tested {
            bound.add_alpha(instance, false);
        }
        bound
    }

    /// Whether its fragments have a position and a normal.
    pub fn has_surface(&self) -> bool {
        matches!(self.frequency, Frequency::PerFragment | Frequency::PerFace)
    }

    /// Whether its colour needs nothing but the texel and the lights, as that of most materials.
    pub fn is_plain(&self) -> bool {
        let has_maps = self.specular_map.is_some() || self.emissive_map.is_some();
        !(has_maps || self.tint_specular || self.has_varying_ambient)
            && self.tone.is_none()
            && self.wireframe.is_none()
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
            lighting: 0,
            frequency,
            model: Model::Lambert,
            is_shadow_catcher: false,
            shininess: Exponent::new(1.0, 0.0),
            emissive: Color::ZERO,
            ambient: Color::ZERO,
            has_varying_ambient: false,
            ambient_planes: None,
            mirror: 0.0,
            pbr: None,
            program: None,
            tone: None,
            diffuse: Color::ZERO,
            specular: Color::ZERO,
            tint_specular: false,
            receives_shadows: false,
            opacity: None,
            cutoff: None,
            color_planes: None,
            alpha_plane: None,
            receiver_planes: None,
            wireframe: None,
            normal_map: None,
            clearcoat_normal_map: None,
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
        self.receiver_planes = self.has_surface().then(|| self.take_planes(7));
    }

    fn add_alpha(&mut self, instance: &Instance<'a>, is_blended: bool) {
        let Alpha { mode, opacity, maps, veil, .. } = instance.alpha();
        // The alpha test applies the veil itself.
        let veil = if is_blended { veil } else { 1.0 };
        self.opacity = Some(veil * if mode == AlphaMode::Opaque { 1.0 } else { opacity });
        if mode == AlphaMode::Opaque {
            return;
        }
        if let (AlphaMode::Cutout { cutoff }, true) = (mode, is_blended) {
            self.cutoff = Some((cutoff * veil, veil));
        }
        self.alpha_plane = instance.mesh.has_alpha().then(|| self.take_planes(1));
        self.alpha_maps = maps.map(|map| self.sampler(map, Content::Alpha));
    }

    fn sampler(&mut self, map: Option<&'a TextureMap>, content: Content) -> Option<Sampler<'a>> {
        map.map(|map| self.bind(map, content))
    }

    fn bind(&mut self, map: &'a TextureMap, content: Content) -> Sampler<'a> {
        let laying = |map: &TextureMap| (map.transform, map.second_uvs);
        let known = self.uv_planes.iter().find(|(other, _)| laying(other) == laying(map));
        let planes = known.map(|&(_, planes)| planes).unwrap_or_else(|| {
            let planes = self.take_planes(2);
            self.uv_planes.push((map, planes));
            planes
        });
        Sampler::new(map, content, planes)
    }

    fn take_planes(&mut self, count: u32) -> PlaneIndex {
        self.plane_count += count;
        self.plane_count - count
    }
}
