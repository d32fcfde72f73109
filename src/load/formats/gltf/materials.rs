//! glTF's materials as the renderer's.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use glam::Vec4;
use rayon::prelude::*;

use super::buffers::Buffers;
use super::fault::{Notes, Result, entry};
use super::finish::{Baked, Finish, MAX_EXPONENT, Recipe};
use super::pbr::{self, Finisher};
use super::plan::Plan;
use super::schema::{self, Document, TextureUse};
use super::textures::{Textures, uv_set};
use crate::load::Loader;
use crate::load::error::printable;
use crate::scene::{AlphaMode, Color, Material, Shading, TextureMap};

/// What is left of the opacity of clear glass, so that it can still be seen.
const GLASS_OPACITY: f32 = 0.25;

/// The materials that the plan uses, by their index.
pub fn load(
    document: &Document,
    plan: &Plan,
    buffers: &Buffers,
    loader: &mut Loader,
    path: &Path,
    notes: &Notes,
) -> Result<HashMap<usize, Arc<Material>>> {
    let source = |index| Ok((index, entry(&document.materials, "materials", index)?));
    let used = plan.pieces.iter().filter_map(|piece| piece.material);
    let sources = used.map(source).collect::<Result<BTreeMap<_, _>>>()?;
    for (index, source) in &sources {
        let second = second_uv_set(source);
        let is_third = |used| uv_set(used) != 0 && Some(uv_set(used)) != second;
        if uses(source).any(is_third) {
            notes.add(format!("materials[{index}] uses too many UV sets; some maps are misplaced"));
        } else if pbr::uses(source).any(is_third) {
            notes.add(format!("materials[{index}] uses too many UV sets; pbr leaves maps out"));
        }
    }
    let uses = sources.values().flat_map(|source| uses(source).chain(pbr::uses(source)));
    let textures = Textures::load(document, uses, buffers, loader, path, notes)?;

    let mut finisher = Finisher::new(&loader.textures.budget.texels);
    let drafts = sources.values().map(|source| Draft::new(source, &textures, &mut finisher));
    let drafts = drafts.collect::<Result<Vec<_>>>()?;
    let recipes: HashMap<_, _> =
        drafts.iter().filter_map(Draft::recipe).map(|recipe| (recipe.key(), recipe)).collect();
    let bake = |(key, recipe): (_, Recipe)| Ok((key, recipe.bake(&loader.textures.budget.texels)?));
    let baked = recipes.into_par_iter().map(bake).collect::<Result<HashMap<_, _>>>()?;
    let materials = drafts.into_iter().map(|draft| {
        let maps = draft.recipe().map(|recipe| &baked[&recipe.key()]);
        Arc::new(draft.complete(maps))
    });
    Ok(sources.into_keys().zip(materials).collect())
}

/// The set of UVs that a mesh with this material needs beside set 0. The maps that every
/// shading model reads come first.
pub fn second_uv_set(source: &schema::Material) -> Option<usize> {
    uses(source).chain(pbr::uses(source)).map(uv_set).find(|&set| set != 0)
}

fn uses(source: &schema::Material) -> impl Iterator<Item = &TextureUse> {
    let surface = Surface::of(source);
    let lit =
        [surface.finish_texture, source.normal_texture.as_ref(), source.emissive_texture.as_ref()];
    let lit = lit.into_iter().filter(|_| source.extensions.unlit.is_none());
    std::iter::once(surface.base_texture).chain(lit).flatten()
}

/// What glTF's two ways of describing a surface have in common.
struct Surface<'a> {
    base: Vec4,
    base_texture: Option<&'a TextureUse>,
    finish: Finish,
    finish_texture: Option<&'a TextureUse>,
}

impl<'a> Surface<'a> {
    fn of(source: &'a schema::Material) -> Self {
        let pbr = &source.pbr_metallic_roughness;
        match &source.extensions.specular_glossiness {
            Some(older) => Self {
                base: color(&older.diffuse_factor, 1.0),
                base_texture: older.diffuse_texture.as_ref(),
                finish: Finish::SpecularGlossiness {
                    specular: color(&older.specular_factor, 1.0).truncate(),
                    glossiness: share(older.glossiness_factor),
                },
                finish_texture: older.specular_glossiness_texture.as_ref(),
            },
            None => Self {
                base: color(&pbr.base_color_factor, 1.0),
                base_texture: pbr.base_color_texture.as_ref(),
                finish: Finish::MetallicRoughness {
                    metallic: share(pbr.metallic_factor),
                    roughness: share(pbr.roughness_factor),
                },
                finish_texture: pbr.metallic_roughness_texture.as_ref(),
            },
        }
    }
}

fn share(factor: Option<f32>) -> f32 {
    factor.unwrap_or(1.0).clamp(0.0, 1.0)
}

/// A colour from any number of components.
fn color(components: &[f32], default: f32) -> Vec4 {
    std::array::from_fn(|i| components.get(i).unwrap_or(&default).clamp(0.0, 1.0)).into()
}

/// A material that still lacks its diffuse colour and its highlight.
struct Draft {
    material: Material,
    base: Color,
    finish: Finish,
    finish_map: Option<TextureMap>,
}

impl Draft {
    fn new(
        source: &schema::Material,
        textures: &Textures,
        finisher: &mut Finisher,
    ) -> Result<Self> {
        let Surface { base, base_texture, finish, finish_texture } = Surface::of(source);
        let mut material = Material {
            name: printable(&source.name),
            diffuse_map: textures.map(base_texture),
            double_sided: source.double_sided,
            pbr: pbr::layers(source, second_uv_set(source), textures),
            ..Material::default()
        };
        let alpha = alpha(source, base.w);
        let glass = alpha_of_glass(source, alpha, finish, finish_texture.is_some());
        (material.alpha_mode, material.opacity) = glass.unwrap_or(alpha);
        material.pbr.alpha = glass.map(|_| alpha);
        let mut finish_map = None;
        if source.extensions.unlit.is_some() {
            material.shading = Some(Shading::Unlit);
        } else {
            finish_map = textures.map(finish_texture);
            let normals = source.normal_texture.as_ref();
            material.normal_map = textures.map(normals);
            material.normal_strength = normals.and_then(|map| map.scale).unwrap_or(1.0);
            material.emissive_map = textures.map(source.emissive_texture.as_ref());
            // Without its map, the factor would make the whole surface glow.
            if material.emissive_map.is_some() || source.emissive_texture.is_none() {
                let strength = source.extensions.emission.emissive_strength.unwrap_or(1.0);
                material.emissive =
                    color(&source.emissive_factor, 0.0).truncate() * strength.max(0.0);
            }
        }
        let is_lost = finish_texture.is_some() && finish_map.is_none();
        let finish = if is_lost { Finish::PLAIN } else { finish };
        finisher.apply(&mut material.pbr, finish, finish_map.as_ref())?;
        Ok(Self { material, base: base.truncate(), finish, finish_map })
    }

    fn recipe(&self) -> Option<Recipe> {
        let base_map = self.material.diffuse_map.as_ref();
        Some(Recipe::new(self.base, base_map, self.finish, self.finish_map.as_ref()?))
    }

    fn complete(self, baked: Option<&Baked>) -> Material {
        let Self { mut material, base, finish, finish_map } = self;
        material.diffuse = Some(base);
        if let Some((baked, finish_map)) = baked.zip(finish_map) {
            let laid_like =
                |map: &TextureMap, texture| TextureMap { texture: Arc::clone(texture), ..*map };
            if let Some(diffuse) = &baked.diffuse {
                material.pbr.base = Some((base, material.diffuse_map.clone()));
                let layout = material.diffuse_map.as_ref().unwrap_or(&finish_map);
                material.diffuse_map = Some(laid_like(layout, diffuse));
                material.diffuse = Some(Color::ONE);
            }
            (material.specular, material.shininess) = (Color::ONE, MAX_EXPONENT);
            material.specular_map = Some(laid_like(&finish_map, &baked.specular));
            material.shininess_map = Some(laid_like(&finish_map, &baked.shininess));
        } else if material.shading.is_none() {
            let lit = finish.over(base);
            material.diffuse = Some(lit.diffuse);
            material.pbr.base = (lit.diffuse != base).then(|| (base, material.diffuse_map.clone()));
            (material.specular, material.shininess) = (lit.specular, lit.exponent);
            if finish.is_metal() {
                // Tinting lets the highlight follow the texture and the vertex colours.
                material.tint_specular = true;
                material.specular = lit.specular / lit.diffuse.max(Color::splat(1e-3));
            }
        }
        material
    }
}

fn alpha(source: &schema::Material, opacity: f32) -> (AlphaMode, f32) {
    match source.alpha_mode.to_ascii_uppercase().as_str() {
        "BLEND" => (AlphaMode::Blend, opacity),
        "MASK" => {
            let cutoff = source.alpha_cutoff.unwrap_or(0.5).max(0.0);
            // No alpha reaches a cutoff above 1.
            let opacity = if cutoff > 1.0 { 0.0 } else { opacity };
            (AlphaMode::Cutout { cutoff: cutoff.min(1.0) }, opacity)
        }
        _ => (AlphaMode::Opaque, 1.0),
    }
}

/// What stands in for transmission under the shading models that have none.
fn alpha_of_glass(
    source: &schema::Material,
    (mode, opacity): (AlphaMode, f32),
    finish: Finish,
    has_finish_map: bool,
) -> Option<(AlphaMode, f32)> {
    let glass = &source.extensions.transmission;
    // Metal lets nothing through. Where a map tells metal from glass, the glass matters more.
    let metal = match finish {
        Finish::MetallicRoughness { metallic, .. } if !has_finish_map => metallic,
        _ => 0.0,
    };
    let clearness = glass.transmission_factor.min(1.0) * (1.0 - metal);
    let opacity = if mode == AlphaMode::Blend { opacity } else { 1.0 };
    (clearness > 0.0 && glass.transmission_texture.is_none())
        .then_some((AlphaMode::Blend, opacity * (1.0 - clearness * (1.0 - GLASS_OPACITY))))
}
