//! Materials with every default and override settled, so that shading has nothing left to decide.

use glam::{Mat2, Vec2};

use super::highlight::{Exponent, Highlight};
use super::sampler::Sampler;
use crate::render::geometry::{Instance, Solidity};
use crate::render::{Look, Term};
use crate::scene::pyramid::Content;
use crate::scene::{Color, Filter, Scene, Shading, TextureMap, Wireframe};

/// Where the light on a fragment is computed, and with which normal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lit {
    PerFragment,
    PerFace,
    PerVertex,
    Never,
}

/// What a fragment's colour shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Light,
    /// Black, as opaque as the shadow on it is deep.
    Shadow,
    /// Its world-space normal.
    Normal,
}

/// The number of one of a triangle's planes, counted from its first.
pub type PlaneIndex = u32;

/// More than any paint has.
pub const MAX_PLANES: usize = 64;
/// Every triangle's first plane is its nearness.
pub const NEARNESS_PLANE: PlaneIndex = 0;
/// Next, unless it is unlit, comes its normal, or its diffuse and then its specular light if that is per vertex.
pub const LIGHT_PLANES: PlaneIndex = 1;

// Every thread reads it for every span, so it shares no cache line with what one of them writes.
#[repr(align(128))]
pub struct Paint<'a> {
    pub output: Output,
    pub lit: Lit,
    pub highlight: Highlight,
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
    /// Two barycentric coordinates, then the face normal and the edges' bulges as constants.
    pub receiver_planes: Option<PlaneIndex>,
    /// With the distance to each edge, in pixels.
    pub wireframe: Option<(Wireframe, PlaneIndex)>,
    pub bumps: Option<Bumps<'a>>,
    pub diffuse_map: Option<Sampler<'a>>,
    pub specular_map: Option<Sampler<'a>>,
    pub emissive_map: Option<Sampler<'a>>,
    pub shininess_map: Option<Sampler<'a>>,
    pub alpha_maps: [Option<Sampler<'a>>; 2],
    pub plane_count: u32,
}

pub struct Bumps<'a> {
    pub map: Sampler<'a>,
    /// Turns the map's slopes as the map itself is turned on the mesh, and scales them.
    pub slopes: Mat2,
    /// The tangent's x, y and z, and then its handedness as a constant.
    pub tangent_planes: PlaneIndex,
}

impl<'a> Paint<'a> {
    pub fn color(instance: &Instance<'a>, scene: &Scene, look: &Look, has_shadows: bool) -> Self {
        let material = instance.material;
        let (lit, highlight) = model(instance, scene, look);
        let diffuse = material.diffuse_on(instance.mesh);
        let (emissive, ambient) = match lit {
            Lit::Never => (Color::ZERO, diffuse),
            _ => (material.emissive, scene.ambient * material.ambient.unwrap_or(diffuse)),
        };
        let tint = if material.tint_specular { diffuse } else { Color::ONE };
        let specular = material.specular * tint * look.weight_of(Term::Specular);
        let mut paint = Self {
            highlight: if specular == Color::ZERO { Highlight::None } else { highlight },
            shininess: Exponent::new(look.exponent(material.shininess)),
            emissive: emissive * look.weight_of(Term::Ambient),
            ambient: ambient * look.weight_of(Term::Ambient),
            diffuse: diffuse * look.weight_of(Term::Diffuse),
            specular,
            tint_specular: material.tint_specular,
            ..Self::black(Output::Light, lit)
        };

        let colors = Content::of_colors(scene.image.gamma);
        paint.color_planes =
            (!instance.mesh.data().colors.is_empty()).then(|| paint.take_planes(3));
        paint.diffuse_map = paint.sampler(material.diffuse_map.as_ref(), colors);
        if paint.emissive != Color::ZERO {
            paint.emissive_map = paint.sampler(material.emissive_map.as_ref(), colors);
        }
        if paint.highlight != Highlight::None {
            paint.specular_map = paint.sampler(material.specular_map.as_ref(), Content::Linear);
            if look.shininess.is_none() && material.shininess > 0.0 && lit != Lit::PerVertex {
                paint.shininess_map =
                    paint.sampler(material.shininess_map.as_ref(), Content::Linear);
            }
        }
        paint.add_bumps(instance);
        if has_shadows && instance.has_shadows {
            paint.add_shadows();
        }
        if instance.solidity == Solidity::Translucent {
            paint.add_alpha(instance);
        }
        paint.wireframe = scene.wireframe.map(|wireframe| (wireframe, paint.take_planes(3)));
        paint
    }

    pub fn ground() -> Self {
        let mut paint = Self { opacity: Some(1.0), ..Self::black(Output::Shadow, Lit::PerFace) };
        paint.add_shadows();
        paint
    }

    pub fn normal(instance: &Instance<'a>, scene: &Scene, look: &Look) -> Self {
        let is_flat = model(instance, scene, look).0 == Lit::PerFace;
        let mut paint =
            Self::black(Output::Normal, if is_flat { Lit::PerFace } else { Lit::PerFragment });
        paint.add_bumps(instance);
        paint
    }

    pub fn stencil(instance: &Instance<'a>) -> Self {
        let mut paint = Self::black(Output::Light, Lit::Never);
        if instance.solidity == Solidity::Cut {
            paint.add_alpha(instance);
        }
        paint
    }

    /// Its diffuse map, if that is filtered isotropically and has the only planes after the normal's.
    pub fn lone_map(&self) -> Option<&Sampler<'a>> {
        let is_alone = self.plane_count == LIGHT_PLANES + 3 + 2 && self.lit != Lit::Never;
        self.diffuse_map
            .as_ref()
            .filter(|sampler| is_alone && sampler.map.filter != Filter::Anisotropic)
    }

    /// Every map in use.
    pub fn samplers(&self) -> impl Iterator<Item = &Sampler<'a>> {
        let maps = [&self.diffuse_map, &self.specular_map, &self.emissive_map, &self.shininess_map];
        maps.into_iter()
            .chain(&self.alpha_maps)
            .flatten()
            .chain(self.bumps.as_ref().map(|bumps| &bumps.map))
    }

    fn black(output: Output, lit: Lit) -> Self {
        let light_planes = match lit {
            Lit::PerFragment | Lit::PerFace => 3,
            Lit::PerVertex => 6,
            Lit::Never => 0,
        };
        Self {
            output,
            lit,
            highlight: Highlight::None,
            shininess: Exponent::new(1.0),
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
            bumps: None,
            diffuse_map: None,
            specular_map: None,
            emissive_map: None,
            shininess_map: None,
            alpha_maps: [None, None],
            plane_count: LIGHT_PLANES + light_planes,
        }
    }

    fn add_bumps(&mut self, instance: &Instance<'a>) {
        let material = instance.material;
        if self.lit == Lit::PerFragment
            && let Some(map) = self.sampler(material.normal_map.as_ref(), Content::Linear)
        {
            let (x_axis, y_axis) = (map.map.transform.x_axis, map.map.transform.y_axis);
            let turn = Mat2::from_cols(x_axis.normalize_or(Vec2::X), y_axis.normalize_or(Vec2::Y));
            let slopes = turn.transpose() * material.normal_strength;
            self.bumps = Some(Bumps { map, slopes, tangent_planes: self.take_planes(4) });
        }
    }

    fn add_shadows(&mut self) {
        self.receives_shadows = true;
        self.receiver_planes =
            matches!(self.lit, Lit::PerFragment | Lit::PerFace).then(|| self.take_planes(4));
    }

    fn add_alpha(&mut self, instance: &Instance<'a>) {
        self.opacity = Some(instance.material.opacity);
        self.alpha_plane = instance.mesh.has_alpha().then(|| self.take_planes(1));
        self.alpha_maps =
            instance.material.alpha_maps().map(|map| self.sampler(map, Content::Alpha));
    }

    fn sampler(&mut self, map: Option<&'a TextureMap>, content: Content) -> Option<Sampler<'a>> {
        map.map(|map| Sampler::new(map, content, self.take_planes(2)))
    }

    fn take_planes(&mut self, count: u32) -> PlaneIndex {
        self.plane_count += count;
        self.plane_count - count
    }
}

fn model(instance: &Instance, scene: &Scene, look: &Look) -> (Lit, Highlight) {
    match look.shading.or(instance.shading).unwrap_or(scene.shading) {
        Shading::BlinnPhong => (Lit::PerFragment, Highlight::BlinnPhong),
        Shading::Phong => (Lit::PerFragment, Highlight::Phong),
        Shading::Gouraud => (Lit::PerVertex, Highlight::Phong),
        Shading::Flat => (Lit::PerFace, Highlight::Phong),
        Shading::Lambert => (Lit::PerFragment, Highlight::None),
        Shading::Unlit => (Lit::Never, Highlight::None),
    }
}
