//! What the `[materials.NAME]` tables mean.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use glam::{Affine2, DVec2};

use super::advice;
use super::document::Place;
use super::tables::MaterialTable;
use super::values::{Choice, ColorValue};
use crate::load::image::relief::normals_from_heights;
use crate::load::{LoadError, Loader};
use crate::scene::{
    AlphaMode, Channel, ChannelMap, Color, Gamma, Material, Object, Pbr, TextureMap, Wrap,
};

/// The materials of a scene file, by name.
pub(super) struct Materials<'a> {
    tables: &'a BTreeMap<String, MaterialTable>,
    place: Place<'a>,
    built: BTreeMap<&'a str, Arc<Material>>,
}

impl<'a> Materials<'a> {
    pub fn new(
        tables: &'a BTreeMap<String, MaterialTable>,
        place: Place<'a>,
        loader: &mut Loader,
    ) -> Result<Self, LoadError> {
        let mut built = BTreeMap::new();
        for (name, table) in tables {
            let base = Material { name: name.clone(), ..Material::default() };
            built.insert(name.as_str(), Arc::new(material(base, table, &place.key(name), loader)?));
        }
        Ok(Self { tables, place, built })
    }

    /// The material called `name`, which is written at `place`.
    pub fn get(&self, name: &str, place: &Place) -> Result<Arc<Material>, LoadError> {
        self.built.get(name).cloned().ok_or_else(|| {
            let known: Vec<_> = self.built.keys().copied().collect();
            let help = advice::did_you_mean(name, &known)
                .unwrap_or_else(|| format!("define it under [materials.{name}]"));
            place.error(format!("names `{name}`, which is not defined"), Some(&help))
        })
    }

    /// Lets overrides reach the models' own materials, and warns of settings that do nothing.
    pub fn finish(&self, objects: &mut [Object], loader: &mut Loader) -> Result<(), LoadError> {
        for (name, table) in self.tables {
            let place = self.place.key(name);
            let mut made = vec![Arc::clone(&self.built[name.as_str()])];
            if place.is_overridden() {
                made.extend(amend(objects, name, |base| material(base, table, &place, loader))?);
                self.require_used(name, objects)?;
            }
            if !made.iter().any(|material| has_maps(material))
                && let Some(key) = place.first_written(&["uv_scale", "filter", "wrap"])
            {
                loader.warn(key.warning("has no effect, since the material has no map"));
            }
        }
        Ok(())
    }

    /// A misspelt name in an override would otherwise define a material and change nothing.
    fn require_used(&self, name: &str, objects: &[Object]) -> Result<(), LoadError> {
        let used = objects.iter().flat_map(|it| it.parts.iter().map(|part| it.material_of(part)));
        let names: BTreeSet<_> = used.map(|material| material.name.as_str()).collect();
        if names.contains(name) {
            return Ok(());
        }
        let known: Vec<_> = names.into_iter().collect();
        let help = advice::did_you_mean(name, &known)
            .unwrap_or_else(|| format!("put it on one with --set objects.0.material={name}"));
        Err(self.place.key(name).error("is not the material of any object", Some(&help)))
    }
}

pub(super) fn has_maps(material: &Material) -> bool {
    material.maps().chain(material.pbr.maps()).next().is_some()
}

/// Replaces each of the models' materials that is called `name`, and gives the replacements.
fn amend(
    objects: &mut [Object],
    name: &str,
    change: impl Fn(Material) -> Result<Material, LoadError>,
) -> Result<Vec<Arc<Material>>, LoadError> {
    // By the address of the original, which is kept alive, so that shared materials stay shared.
    let mut changed = HashMap::new();
    for object in objects {
        let slots = Arc::make_mut(&mut object.parts).iter_mut().flat_map(|it| &mut it.material);
        for slot in slots.filter(|material| material.name == name) {
            let address = Arc::as_ptr(slot);
            if let Entry::Vacant(entry) = changed.entry(address) {
                entry.insert((Arc::clone(slot), Arc::new(change(Material::clone(slot))?)));
            }
            *slot = Arc::clone(&changed[&address].1);
        }
    }
    Ok(changed.into_values().map(|(_, new)| new).collect())
}

/// `base` with what `table` says.
fn material(
    base: Material,
    table: &MaterialTable,
    place: &Place,
    loader: &Loader,
) -> Result<Material, LoadError> {
    if table.normal_map.is_some() && table.height_map.is_some() {
        let help = Some("remove one of the two");
        return Err(place.key("height_map").error("does not go with `normal_map`", help));
    }
    let color = |value: Option<ColorValue>| value.map(|color| color.decode(loader.options.gamma));
    let tune = |map: Option<TextureMap>| map.map(|map| tuned(map, table));
    let load = |key: &str| {
        let place = place.key(key);
        let texture = place.path().map(|path| loader.texture(&path)).transpose();
        texture.map(|texture| texture.map(TextureMap::new)).map_err(|error| place.bad_file(error))
    };
    let relief =
        load("height_map")?.map(|heights| TextureMap::new(normals_from_heights(&heights.texture)));
    let emissive = if table.emissive_map.is_some() { Color::ONE } else { base.emissive };
    let (alpha_mode, opacity) = alpha((base.alpha_mode, base.opacity), table);
    let material = Material {
        diffuse: color(table.diffuse).or(base.diffuse),
        ambient: color(table.ambient).or(base.ambient),
        specular: color(table.specular).unwrap_or(base.specular),
        shininess: table.shininess.unwrap_or(base.shininess),
        tint_specular: table.tint_specular.unwrap_or(base.tint_specular),
        emissive: color(table.emissive).unwrap_or(emissive),
        diffuse_map: tune(load("diffuse_map")?.or(base.diffuse_map)),
        specular_map: tune(load("specular_map")?.or(base.specular_map)),
        emissive_map: tune(load("emissive_map")?.or(base.emissive_map)),
        normal_map: tune(load("normal_map")?.or(relief).or(base.normal_map)),
        shininess_map: tune(base.shininess_map),
        opacity_map: tune(base.opacity_map),
        normal_strength: table.normal_strength.unwrap_or(base.normal_strength),
        opacity,
        alpha_mode,
        pbr: pbr(base.pbr, table, loader.options.gamma, load)?,
        double_sided: table.double_sided.unwrap_or(base.double_sided),
        ..base
    };
    material.validate().map_err(|invalid| place.invalid(invalid))?;
    Ok(material)
}

fn alpha((mode, opacity): (AlphaMode, f32), table: &MaterialTable) -> (AlphaMode, f32) {
    let cutout = table.alpha_cutoff.map(|cutoff| AlphaMode::Cutout { cutoff });
    // A model's opaque material would ignore a new opacity.
    let must_blend = table.opacity.is_some() && mode == AlphaMode::Opaque;
    let mode = cutout.unwrap_or(if must_blend { AlphaMode::Blend } else { mode });
    (mode, table.opacity.unwrap_or(opacity))
}

/// `base` with what `table` says. `load` gives the map under a key.
fn pbr(
    base: Pbr,
    table: &MaterialTable,
    gamma: Gamma,
    load: impl Fn(&str) -> Result<Option<TextureMap>, LoadError>,
) -> Result<Pbr, LoadError> {
    let tune = |map: Option<TextureMap>| map.map(|map| tuned(map, table));
    let tune_channel =
        |map: Option<ChannelMap>| map.map(|it| ChannelMap::new(tuned(it.map, table), it.channel));
    let channel = |key, channel, old: Option<ChannelMap>| {
        Ok::<_, LoadError>(tune_channel(
            load(key)?.map(|map| ChannelMap::new(map, channel)).or(old),
        ))
    };
    let diffuse_map = load("diffuse_map")?;
    Ok(Pbr {
        // A model's factor, which may be 0, would hide a new map.
        metallic: table.metallic.or(base.metallic.filter(|_| table.metallic_map.is_none())),
        roughness: table.roughness.or(base.roughness.filter(|_| table.roughness_map.is_none())),
        metallic_map: channel("metallic_map", Channel::Blue, base.metallic_map)?,
        roughness_map: channel("roughness_map", Channel::Green, base.roughness_map)?,
        occlusion_map: channel("occlusion_map", Channel::Red, base.occlusion_map)?,
        ior: table.ior.unwrap_or(base.ior),
        specular_map: tune_channel(base.specular_map),
        specular_color_map: tune(base.specular_color_map),
        clearcoat: table.clearcoat.unwrap_or(base.clearcoat),
        clearcoat_map: tune_channel(base.clearcoat_map),
        clearcoat_roughness: table.clearcoat_roughness.unwrap_or(base.clearcoat_roughness),
        clearcoat_roughness_map: tune_channel(base.clearcoat_roughness_map),
        clearcoat_normal_map: base.clearcoat_normal_map.map(|(map, by)| (tuned(map, table), by)),
        sheen: table.sheen.map_or(base.sheen, |color| color.decode(gamma)),
        sheen_map: tune(base.sheen_map),
        sheen_roughness: table.sheen_roughness.unwrap_or(base.sheen_roughness),
        sheen_roughness_map: tune_channel(base.sheen_roughness_map),
        transmission: table.transmission.unwrap_or(base.transmission),
        transmission_map: tune_channel(base.transmission_map),
        base: base.base.map(|(color, map)| {
            (table.diffuse.map_or(color, |color| color.decode(gamma)), tune(diffuse_map.or(map)))
        }),
        alpha: base.alpha.map(|old| alpha(old, table)),
        ..base
    })
}

fn tuned(map: TextureMap, table: &MaterialTable) -> TextureMap {
    let scale = table.uv_scale.map_or(DVec2::ONE, DVec2::from);
    let repeats = map.repeats_when_scaled && table.uv_scale.is_some();
    let wrap = if repeats { [Wrap::Repeat; 2] } else { map.wrap };
    TextureMap {
        filter: table.filter.map_or(map.filter, |Choice(filter)| filter),
        wrap: table.wrap.map_or(wrap, |Choice(wrap)| [wrap; 2]),
        transform: map.transform * Affine2::from_scale(scale.as_vec2()),
        ..map
    }
}
