//! Materials with every default and override settled, so that shading has nothing left to decide.

use std::collections::HashMap;

use glam::Vec3;

use super::highlight::{Exponent, Highlight};
use super::lighting::Lighting;
use super::sampler::Sampler;
use crate::render::geometry::{Instance, Instances};
use crate::render::{Look, Term};
use crate::scene::pyramid::Content;
use crate::scene::{Color, ImageSettings, Scene, Shading, TextureMap, View};

/// All that shading one picture needs to know.
pub struct Palette<'a> {
    pub image: ImageSettings,
    pub instances: &'a Instances<'a>,
    pub lighting: Lighting,
    pub paints: Vec<Paint<'a>>,
    /// For each instance, its index in `paints`.
    pub paint_of: Vec<u32>,
}

/// Where the light on a fragment is computed, and with which normal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lit {
    PerFragment,
    PerFace,
    PerVertex,
    Never,
}

pub struct Paint<'a> {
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
    /// The first of a triangle's planes for its vertex colours, if it has them.
    pub colors: Option<u32>,
    pub diffuse_map: Option<Sampler<'a>>,
    pub specular_map: Option<Sampler<'a>>,
    pub emissive_map: Option<Sampler<'a>>,
}

/// The plane of a triangle's nearness.
pub const NEARNESS_PLANE: u32 = 0;
/// The first plane of its normal, or of its diffuse and then specular light if that is per vertex.
pub const LIGHT_PLANES: u32 = 1;

impl<'a> Palette<'a> {
    pub fn new(scene: &'a Scene, look: &Look, view: &View, instances: &'a Instances<'a>) -> Self {
        let mut examples = Vec::new();
        let mut known = HashMap::new();
        let mut previous = None;
        let paint_of = instances.list.iter().map(|instance| {
            let key =
                (std::ptr::from_ref(instance.material), instance.shading, has_colors(instance));
            let paint = previous
                .filter(|&(same, _)| same == key)
                .map(|(_, paint)| paint)
                .unwrap_or_else(|| {
                    *known.entry(key).or_insert_with(|| {
                        examples.push(instance);
                        examples.len() as u32 - 1
                    })
                });
            previous = Some((key, paint));
            paint
        });
        let paint_of = paint_of.collect();
        let paints = examples.iter().map(|instance| Paint::new(instance, scene, look)).collect();
        let lighting = Lighting::new(scene, view, &instances.lens);
        Self { image: scene.image, instances, lighting, paints, paint_of }
    }
}

fn has_colors(instance: &Instance) -> bool {
    !instance.mesh.data().colors.is_empty()
}

impl<'a> Paint<'a> {
    fn new(instance: &Instance<'a>, scene: &Scene, look: &Look) -> Self {
        let material = instance.material;
        let (lit, highlight) = match look.shading.or(instance.shading).unwrap_or(scene.shading) {
            Shading::BlinnPhong => (Lit::PerFragment, Highlight::BlinnPhong),
            Shading::Phong => (Lit::PerFragment, Highlight::Phong),
            Shading::Gouraud => (Lit::PerVertex, Highlight::Phong),
            Shading::Flat => (Lit::PerFace, Highlight::Phong),
            Shading::Lambert => (Lit::PerFragment, Highlight::None),
            Shading::Unlit => (Lit::Never, Highlight::None),
        };
        let diffuse = material.diffuse_on(instance.mesh);
        let (emissive, ambient) = match lit {
            Lit::Never => (Color::ZERO, diffuse),
            _ => (material.emissive, scene.ambient * material.ambient.unwrap_or(diffuse)),
        };
        let specular = material.specular * if material.tint_specular { diffuse } else { Vec3::ONE };
        let [emissive, ambient] =
            [emissive, ambient].map(|color| color * look.weight_of(Term::Ambient));
        let (diffuse, specular) =
            (diffuse * look.weight_of(Term::Diffuse), specular * look.weight_of(Term::Specular));
        let highlight = if specular == Color::ZERO { Highlight::None } else { highlight };

        // Planes are numbered in the order in which `planes::set_up` makes them.
        let mut plane_count = LIGHT_PLANES
            + match lit {
                Lit::PerFragment | Lit::PerFace => 3,
                Lit::PerVertex => 6,
                Lit::Never => 0,
            };
        let mut take_planes = |count| {
            plane_count += count;
            plane_count - count
        };
        let colors = has_colors(instance).then(|| take_planes(3));
        let mut sampler = |map: &'a Option<TextureMap>, content, is_needed: bool| {
            map.as_ref().filter(|_| is_needed).map(|map| Sampler::new(map, content, take_planes(2)))
        };
        let color_content = Content::of_colors(scene.image.gamma);
        Self {
            lit,
            highlight,
            shininess: Exponent::new(look.exponent(material.shininess)),
            emissive,
            ambient,
            diffuse,
            specular,
            tint_specular: material.tint_specular,
            colors,
            diffuse_map: sampler(&material.diffuse_map, color_content, true),
            specular_map: sampler(
                &material.specular_map,
                Content::Linear,
                highlight != Highlight::None,
            ),
            emissive_map: sampler(&material.emissive_map, color_content, emissive != Color::ZERO),
        }
    }

    /// The maps in use, in the order of their planes.
    pub fn samplers(&self) -> impl Iterator<Item = &Sampler<'a>> {
        [&self.diffuse_map, &self.specular_map, &self.emissive_map].into_iter().flatten()
    }
}
