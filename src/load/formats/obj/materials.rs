//! From the names in `mtllib` and `usemtl` to materials with their textures.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::map::{Maps, Role};
use super::mtl::{self, Definition};
use super::scan::Note;
use super::syntax::uncommented;
use super::textures::{Conversions, SMOOTHEST};
use crate::load::files::locate;
use crate::load::options::listings::loosely;
use crate::load::text::quoted;
use crate::load::{LoadError, LoadErrorKind, Loader, Warning, image};
use crate::scene::{AlphaMode, Channel, Material, Texture, TextureMap};

/// What exporters write after `usemtl` for faces that have no material.
const PLACEHOLDERS: [&str; 6] = ["", "none", "(null)", "null", "default", "defaultmat"];

/// The material for each `usemtl` statement; `None` is the default one.
pub(super) fn load(
    loader: &mut Loader,
    obj: &Path,
    libraries: &[Note],
    used: &[&Note],
    has_uvs: bool,
) -> Result<Vec<Option<Arc<Material>>>, LoadError> {
    let is_wanted = |name: &str| !PLACEHOLDERS.contains(&&*loosely(name));
    let (mut definitions, is_complete) = read_libraries(loader, obj, libraries)?;
    if definitions.is_empty() && used.iter().any(|(_, name)| is_wanted(name)) {
        definitions = read_namesake(loader, obj);
    }
    definitions.sort_by_key(|definition| definition.is_blank);

    let index = Index::new(&definitions);
    let chosen: Vec<_> = match (used, &definitions[..]) {
        // No `usemtl` names a material, but it is clear what the library's texture is for.
        ([(_, name)], [only])
            if !is_wanted(name) && only.maps[Role::Diffuse as usize].is_some() =>
        {
            vec![Some(only)]
        }
        _ => used.iter().map(|(_, name)| index.find(name)).collect(),
    };
    let mut unknown =
        used.iter().zip(&chosen).filter(|((_, name), found)| found.is_none() && is_wanted(name));
    if is_complete && let Some(((line, name), _)) = unknown.next() {
        let others = match unknown.count() {
            0 => String::new(),
            count => format!(" or {count} more"),
        };
        let name = quoted(name.as_bytes());
        let cause = format!("no MTL file defines the material {name}{others}; using the default");
        loader.warn(Warning::new(obj, cause).at_line(*line));
    }
    if let Some(rival) = index.rival(&definitions, &chosen) {
        let name = quoted(rival.name.as_bytes());
        let cause = format!("the material {name} is defined again, differently; using the first");
        loader.warn(Warning::new(&rival.library, cause).at_line(rival.line));
    }
    let mut materials = with_textures(loader, &chosen)?;
    let mut textured =
        materials.iter_mut().flatten().filter(|m| m.maps().next().is_some()).peekable();
    if !has_uvs && textured.peek().is_some() {
        loader.warn(Warning::new(obj, "has textures, but no `vt` to lay them out by"));
        // One texel stands for the whole image then, and it may well be a clear one.
        for material in textured {
            material.opacity_map = None;
            material.diffuse_map.take_if(|map| map.texture.has_alpha());
        }
    }
    if materials.iter().all(|material| material.as_ref().is_some_and(is_invisible)) {
        let cause =
            "every material is wholly transparent, by `d 0` or a texture; drawing them opaque";
        loader.warn(Warning::new(obj, cause));
        for material in materials.iter_mut().flatten() {
            (material.opacity, material.alpha_mode) = (1.0, AlphaMode::Opaque);
        }
    }
    Ok(materials.into_iter().map(|material| material.map(Arc::new)).collect())
}

fn is_invisible(material: &Material) -> bool {
    let mut maps = material.alpha_maps().into_iter().flatten();
    material.opacity < 1.0 / 255.0 || maps.any(|map| image::is_clear(map.texture.pixels()))
}

/// All definitions, and whether every library could be read.
fn read_libraries(
    loader: &mut Loader,
    obj: &Path,
    libraries: &[Note],
) -> Result<(Vec<Definition>, bool), LoadError> {
    let (mut definitions, mut is_complete) = (Vec::new(), true);
    let (mut names, mut paths) = (HashSet::new(), HashSet::new());
    for (line, name) in libraries.iter().filter(|(_, name)| !name.is_empty() && names.insert(name))
    {
        for path in library_paths(loader, obj, name) {
            if !paths.insert(loader.files.identify(&path).unwrap_or_else(|_| path.clone())) {
                continue;
            }
            match mtl::read(loader, &path) {
                Ok(more) => definitions.extend(more),
                Err(error) => {
                    is_complete = false;
                    loader.do_without(error, (obj, *line))?;
                }
            }
        }
    }
    Ok((definitions, is_complete))
}

/// `mtllib` is followed by one name, which may hold spaces, or by several.
fn library_paths(loader: &Loader, obj: &Path, text: &str) -> Vec<PathBuf> {
    let ends_name =
        |word: &&str| word.trim_end().trim_end_matches('"').to_lowercase().ends_with(".mtl");
    let words: Vec<&str> = uncommented(text).split_inclusive([' ', '\t']).collect();
    let names: Vec<String> = words.split_inclusive(ends_name).map(<[_]>::concat).collect();
    if names.len() < 2 {
        return vec![find(loader, obj, text)];
    }
    names.iter().map(|name| find(loader, obj, name.trim())).collect()
}

/// The library that is named like the model: often the two were renamed, and `mtllib` was not.
fn read_namesake(loader: &mut Loader, obj: &Path) -> Vec<Definition> {
    let namesake = obj.with_extension("mtl");
    let name = namesake.file_name().unwrap_or_default().to_string_lossy();
    let path = loader.resolve(obj, &name);
    let definitions = mtl::read(loader, &path).unwrap_or_default();
    if !definitions.is_empty() {
        loader
            .warn(Warning::new(obj, format!("names no usable MTL file; using {}", path.display())));
    }
    definitions
}

fn find(loader: &Loader, naming_file: &Path, name: &str) -> PathBuf {
    let search = |name| locate::search(&loader.files, naming_file, name);
    let found = search(name).or_else(|| search(uncommented(name)));
    found.unwrap_or_else(|| locate::expected(naming_file, name))
}

/// Definitions by name: as written, and then ever more leniently. The first of a name counts.
struct Index<'a>([HashMap<String, &'a Definition>; 3]);

impl<'a> Index<'a> {
    const KEYS: [fn(&str) -> String; 3] =
        [str::to_owned, |name| loosely(name.trim_matches('"')), |name| loosely(uncommented(name))];

    fn new(definitions: &'a [Definition]) -> Self {
        Self(Self::KEYS.map(|key| definitions.iter().rev().map(|d| (key(&d.name), d)).collect()))
    }

    /// A definition that loses to a chosen one of the same name, and says something else.
    fn rival(
        &self,
        all: &'a [Definition],
        chosen: &[Option<&Definition>],
    ) -> Option<&'a Definition> {
        let names: HashSet<_> = chosen.iter().flatten().map(|chosen| &chosen.name).collect();
        let mut namesakes = all.iter().filter(|definition| names.contains(&definition.name));
        namesakes
            .find(|other| self.find(&other.name).is_some_and(|first| first.differs_from(other)))
    }

    fn find(&self, name: &str) -> Option<&'a Definition> {
        // `Material #25` is not `Material #26` with another comment.
        let is_numbered = name.rsplit_once('#').is_some_and(|(_, end)| end.parse::<u64>().is_ok());
        let mut tables = self.0.iter().zip(Self::KEYS).take(if is_numbered { 2 } else { 3 });
        tables.find_map(|(table, key)| table.get(&key(name)).copied())
    }
}

fn with_textures(
    loader: &mut Loader,
    chosen: &[Option<&Definition>],
) -> Result<Vec<Option<Material>>, LoadError> {
    let mut paths = HashMap::new();
    for definition in chosen.iter().flatten() {
        for map in definition.maps.iter().flatten() {
            let library = &definition.library;
            paths.entry((library, &map.file)).or_insert_with(|| find(loader, library, &map.file));
        }
    }
    loader.preload_textures(paths.values().map(PathBuf::as_path));

    let mut reported = HashSet::new();
    let shared = Arc::clone(&loader.textures);
    let mut conversions = Conversions::new(&shared.budget.texels);
    let mut material = |definition: &Definition| {
        let mut textures = Maps::<TextureMap>::default();
        let too_large =
            |overdrawn| LoadError::new(LoadErrorKind::TooLarge, &definition.library, overdrawn);
        for map in definition.maps.iter().flatten() {
            let path = &paths[&(&definition.library, &map.file)];
            match loader.texture(path) {
                // The alpha of the diffuse map counts already, and its colours are no mask.
                Ok(texture)
                    if map.role == Role::Opacity
                        && map.channel.is_none_or(|it| it == Channel::Alpha)
                        && !map.is_luminance
                        && is_diffuse(&texture, &textures) => {}
                Ok(texture) => {
                    let texture = conversions
                        .for_map(texture, map, definition.shininess())
                        .map_err(too_large)?;
                    let (transform, wrap) = (map.transform, [map.wrap; 2]);
                    textures[map.role as usize] =
                        Some(TextureMap { transform, wrap, ..TextureMap::new(texture) });
                }
                Err(error) if reported.insert(path.clone()) => {
                    loader.do_without(error, (&definition.library, map.line))?;
                }
                Err(_) => {}
            }
        }
        if let (Some(roughness), None) =
            (&textures[Role::Roughness as usize], &textures[Role::Shininess as usize])
        {
            let texture =
                conversions.shininess_of(Arc::clone(&roughness.texture)).map_err(too_large)?;
            let shininess_map = Some(TextureMap { texture, ..*roughness });
            return Ok(Material {
                shininess: SMOOTHEST,
                shininess_map,
                ..definition.material(textures)
            });
        }
        Ok(definition.material(textures))
    };
    chosen.iter().map(|definition| definition.map(&mut material).transpose()).collect()
}

/// Also true of a copy under another name, which exporters make for each use of an image.
fn is_diffuse(texture: &Arc<Texture>, maps: &Maps<TextureMap>) -> bool {
    maps[Role::Diffuse as usize].as_ref().is_some_and(|diffuse| {
        Arc::ptr_eq(&diffuse.texture, texture) || diffuse.texture.pixels() == texture.pixels()
    })
}
