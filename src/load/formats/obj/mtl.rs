//! An MTL file: normalised, parsed by tobj, and read the way that exporters mean it.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::map::{MapStatement, Maps, Role};
use super::syntax::{self, Statements};
use super::textures::shininess_of;
use crate::load::error::printable;
use crate::load::text::quoted;
use crate::load::{LoadError, Loader, Warning};
use crate::scene::{Channel, ChannelMap, Color, Material, Pbr, Shading, TextureMap};

/// The statements that are passed to tobj, as it spells them, and how many numbers each has.
/// `Ka` is not among them: nearly every file has it all 0 or all 1.
const VALUES: [(&str, usize); 12] = [
    ("Kd", 3),
    ("Ks", 3),
    ("Ke", 3),
    ("Ns", 1),
    ("d", 1),
    ("Tr", 1),
    ("illum", 1),
    ("Pr", 1),
    ("Pm", 1),
    ("Ps", 1),
    ("Pc", 1),
    ("Pcr", 1),
];
/// No `Kd` or `Ks` on a scale of 0 to 1 is overdriven further than this.
const MAX_REFLECTANCE: f64 = 10.0;
/// Below this `Ns` the highlight fades. At trimesh's `Ks 0.4` and `Ns 1` it is then about as faint
/// as that of a rough glTF material.
const LEAST_GLOSSY: f32 = 4.0;
/// A library with more faults than this is not worth listing them.
const MAX_WARNINGS: usize = 5;

/// A `newmtl` and what follows it.
pub(super) struct Definition {
    pub name: String,
    pub library: Arc<Path>,
    pub line: usize,
    /// Whether no statement follows the name.
    pub is_blank: bool,
    pub maps: Maps<MapStatement>,
    values: tobj::Material,
}

pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<Vec<Definition>, LoadError> {
    let text = loader.read_text(path)?;
    // Blender writes its roughness texture as `map_Ns`, where white would be smooth.
    let is_from_blender = text.starts_with("# Blender");
    let mut clean = String::new();
    let library = Arc::<Path>::from(path);
    let mut definitions = Vec::new();
    let mut faults = Vec::new();
    for (line, statement) in Statements::new(text.as_bytes()) {
        let (keyword, rest) = syntax::split_word(&statement);
        let is = |known: &str| keyword.eq_ignore_ascii_case(known.as_bytes());
        if let Some(Definition { is_blank, .. }) = definitions.last_mut() {
            *is_blank &= is("newmtl") || matches!(keyword, [] | [b'#', ..]);
        }
        if is("newmtl") {
            // The real name is kept aside: tobj refuses an empty one.
            clean += "newmtl _\n";
            definitions.push(Definition {
                name: syntax::name(rest),
                library: Arc::clone(&library),
                line,
                is_blank: true,
                maps: Maps::default(),
                values: tobj::Material::default(),
            });
        } else if let Some(&(keyword, count)) = VALUES.iter().find(|(known, _)| is(known)) {
            match numbers(rest, count) {
                Some(numbers) if keyword == "illum" => {
                    clean += &format!("illum {}\n", numbers[0] as u8);
                }
                Some(numbers) => {
                    let numbers: String = numbers.iter().map(|n| format!(" {n}")).collect();
                    clean += &format!("{keyword}{numbers}\n");
                }
                None if faults.len() < MAX_WARNINGS => faults.push((line, quoted(&statement))),
                None => {}
            }
        } else if let Some(definition) = definitions.last_mut()
            && let Some(role) = Role::of(keyword)
        {
            let role =
                if is_from_blender && role == Role::Shininess { Role::Roughness } else { role };
            let map = MapStatement::parse(line, role, &syntax::name(rest));
            if !matches!(&*map.file, "" | "." | "\"\"") {
                definition.maps[role as usize] = Some(map);
            }
        }
    }
    for (line, statement) in faults {
        let cause = format!("{statement} does not give usable numbers; going on without it");
        loader.warn(Warning::new(path, cause).at_line(line));
    }

    let (materials, _) = tobj::load_mtl_buf(&mut clean.as_bytes())
        .map_err(|error| LoadError::invalid(path, error))?;
    let complete = |(definition, values)| Definition { values, ..definition };
    Ok(definitions.into_iter().zip(materials).map(complete).collect())
}

/// `count` numbers, none below 0. One number alone stands for all.
fn numbers(text: &[u8], count: usize) -> Option<Vec<f32>> {
    let number = |word| Some(syntax::value(word)? as f32).filter(|n| n.is_finite());
    let words = syntax::values(text).skip_while(|word| word.eq_ignore_ascii_case(b"-halo"));
    let numbers = words.take(count).map(|word| Some(number(word)?.max(0.0)));
    match numbers.collect::<Option<Vec<f32>>>()? {
        numbers if numbers.len() == 1 => Some(numbers.repeat(count)),
        numbers => (numbers.len() == count).then_some(numbers),
    }
}

/// A reflectance, which some files give from 0 to 255.
fn reflectance(color: [f64; 3]) -> [f64; 3] {
    let are_bytes = color.iter().all(|&value| value.fract() == 0.0 && value <= 255.0);
    let is_bright = color.iter().any(|&value| value > MAX_REFLECTANCE);
    if are_bytes && is_bright { color.map(|value| value / 255.0) } else { color }
}

impl Definition {
    /// Whether `other` gives other colours or textures.
    pub fn differs_from(&self, other: &Self) -> bool {
        let looks = |Self { values, maps, .. }: &Self| {
            let files = maps.each_ref().map(|map| map.as_ref().map(|map| map.file.clone()));
            ([values.diffuse, values.specular, values.emissive], values.dissolve, files)
        };
        !other.is_blank && looks(self) != looks(other)
    }

    /// The material, given those of its textures that could be loaded.
    pub fn material(&self, textures: Maps<TextureMap>) -> Material {
        let values = &self.values;
        let [
            diffuse_map,
            specular_map,
            emissive_map,
            opacity_map,
            shininess_map,
            roughness_map,
            metallic_map,
            normal_map,
            bump_map,
        ] = textures;
        let names = |role: Role| self.maps[role as usize].as_ref();
        let relief = names(if normal_map.is_some() { Role::Normal } else { Role::Bump });
        // Exporters leave a colour black, or out, where a map takes its place.
        let color = |value: Option<[f64; 3]>, has_map: bool| {
            let value = value.map(|value| DVec3::from(value).as_vec3());
            value.filter(|&color| !has_map || color != Color::ZERO)
        };
        let factor = |value, map: &Option<TextureMap>| {
            color(value, map.is_some()).unwrap_or(Color::splat(f32::from(map.is_some())))
        };
        let names_diffuse_map = names(Role::Diffuse).is_some();
        // Relief cannot show on a surface that reflects nothing, so that black is not meant either.
        let has_relief = names(Role::Normal).or(relief).is_some();
        let is_blank_relief = has_relief && color(values.specular, true).is_none();
        // A small `Ns` means a rough surface, but by the formula it is a highlight over everything.
        let shininess = values.shininess.map(|shininess| shininess as f32);
        let gloss = match values.illumination_model {
            Some(0 | 1) => 0.0,
            _ => shininess.map_or(1.0, |n| (n / LEAST_GLOSSY).min(1.0).powi(2)),
        };
        Material {
            name: printable(&self.name),
            diffuse: color(values.diffuse.map(reflectance), names_diffuse_map || is_blank_relief),
            specular: factor(values.specular.map(reflectance), &specular_map) * gloss,
            shininess: self.shininess(),
            shininess_map,
            pbr: self.pbr(roughness_map, metallic_map),
            emissive: factor(values.emissive, &emissive_map),
            shading: (values.illumination_model == Some(0)).then_some(Shading::Unlit),
            diffuse_map,
            specular_map,
            emissive_map,
            opacity: self.opacity(),
            opacity_map,
            normal_map: normal_map.or(bump_map),
            normal_strength: relief.map_or(1.0, |map| map.strength),
            ..Material::DEFAULT
        }
    }

    pub fn shininess(&self) -> f32 {
        let written = self.values.shininess.map(|n| n as f32).filter(|&n| n > 0.0);
        let by_roughness =
            self.share("Pr").map(|roughness| shininess_of(roughness).max(LEAST_GLOSSY));
        written.or(by_roughness).unwrap_or(Material::DEFAULT.shininess)
    }

    /// A map takes the place of its number.
    fn pbr(&self, roughness_map: Option<TextureMap>, metallic_map: Option<TextureMap>) -> Pbr {
        let share = |keyword| self.share(keyword).unwrap_or(0.0);
        let channel = |map: Option<TextureMap>| map.map(|map| ChannelMap::new(map, Channel::Red));
        Pbr {
            roughness: self.share("Pr").filter(|_| roughness_map.is_none()),
            metallic: self.share("Pm").filter(|_| metallic_map.is_none()),
            roughness_map: channel(roughness_map),
            metallic_map: channel(metallic_map),
            sheen: Color::splat(share("Ps")),
            sheen_roughness: if share("Ps") > 0.0 { 0.5 } else { 0.0 },
            clearcoat: share("Pc"),
            clearcoat_roughness: share("Pcr"),
            ..Pbr::default()
        }
    }

    /// The number of a statement that tobj does not know.
    fn share(&self, keyword: &str) -> Option<f32> {
        Some(self.values.unknown_param.get(keyword)?.parse::<f32>().ok()?.min(1.0))
    }

    fn opacity(&self) -> f32 {
        let transparency = self.share("Tr").map(f64::from);
        // Some exporters write `Tr` for what others call `d`, so `Tr 1` is not taken at its word.
        let from_transparency = transparency.filter(|&tr: &f64| tr < 1.0).map(|tr| 1.0 - tr);
        let opacity = self.values.dissolve.or(from_transparency).unwrap_or(1.0).min(1.0) as f32;
        let is_replaced = opacity == 0.0 && self.maps[Role::Opacity as usize].is_some();
        if is_replaced { 1.0 } else { opacity }
    }
}
