//! The images of an FBX file, embedded in it or beside it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec2};
use ufbx::{MaterialMap, WrapMode};

use crate::load::files::locate;
use crate::load::formats::assembly;
use crate::load::text::quoted;
use crate::load::{LoadError, Loader, image};
use crate::scene::{Texture, TextureMap, Wrap};

#[derive(PartialEq, Eq, Hash)]
enum Source {
    /// The address of the bytes, which the textures of one image share.
    Embedded(usize),
    /// The addresses of the names, which ufbx stores once each.
    Named([usize; 2]),
}

pub struct Textures<'a> {
    path: &'a Path,
    loaded: HashMap<Source, Option<Arc<Texture>>>,
    /// By the address of the texture that each was made from.
    masks: HashMap<usize, Arc<Texture>>,
}

/// The image behind a property: the first, if there are layers.
pub fn file_texture(property: &MaterialMap) -> Option<&ufbx::Texture> {
    let texture = property.texture.as_deref().filter(|_| property.texture_enabled)?;
    texture.file_textures.first().map(|file| &**file)
}

impl<'a> Textures<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, loaded: HashMap::new(), masks: HashMap::new() }
    }

    pub fn map(
        &mut self,
        property: &MaterialMap,
        second_uvs: Option<&str>,
        loader: &mut Loader,
    ) -> Result<Option<TextureMap>, LoadError> {
        let Some(source) = file_texture(property) else { return Ok(None) };
        let Some(texture) = self.texture(source, loader)? else { return Ok(None) };
        // Whatever ufbx calls it, this is what exporters mean to apply to the UVs.
        let m = &source.texture_to_uv;
        let [x, y, offset] = [[m.m00, m.m10], [m.m01, m.m11], [m.m03, m.m13]]
            .map(|[u, v]| Vec2::new(u as f32, v as f32));
        let transform = Some(Affine2::from_cols(x, y, offset));
        let transform = transform.filter(|it| source.has_uv_transform && it.is_finite());
        let wrap = |mode| if mode == WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
        Ok(Some(TextureMap {
            wrap: [source.wrap_u, source.wrap_v].map(wrap),
            transform: transform.unwrap_or(Affine2::IDENTITY),
            second_uvs: second_uvs == Some(&*source.uv_set),
            ..TextureMap::new(texture)
        }))
    }

    /// An opacity map: by its alpha if it has any, and else by its greys.
    pub fn mask(&mut self, map: TextureMap) -> TextureMap {
        let greys = &map.texture;
        if greys.has_alpha() {
            return map;
        }
        let mask = self.masks.entry(Arc::as_ptr(greys).addr()).or_insert_with(|| {
            let texels = greys.pixels().as_chunks::<4>().0.iter();
            let texels: Vec<_> = texels.map(|&[_, green, ..]| [255, 255, 255, green]).collect();
            Texture::new(greys.width(), greys.height(), texels.into_flattened())
                .map_or_else(|_| Arc::clone(greys), Arc::new)
        });
        TextureMap { texture: Arc::clone(mask), ..map }
    }

    fn texture(
        &mut self,
        source: &ufbx::Texture,
        loader: &mut Loader,
    ) -> Result<Option<Arc<Texture>>, LoadError> {
        let (path, content) = (self.path, &*source.content);
        let names = [&*source.relative_filename, &*source.absolute_filename];
        let mut given = names.into_iter().filter(|name| !name.is_empty());
        let name = given.clone().next().unwrap_or_default();
        let key = match content {
            [] if name.is_empty() => return Ok(None),
            [] => Source::Named(names.map(|name| name.as_ptr().addr())),
            _ => Source::Embedded(content.as_ptr().addr()),
        };
        if let Some(known) = self.loaded.get(&key) {
            return Ok(known.clone());
        }
        let texture = if content.is_empty() {
            let found = given.find_map(|name| locate::search(&loader.files, path, name));
            loader.texture(&found.unwrap_or_else(|| locate::expected(path, name)))
        } else {
            image::decode(content, path, &loader.textures.budget).map(Arc::new)
        };
        let texture = assembly::optional_image(texture, &quoted(name.as_bytes()), loader, path)?;
        Ok(self.loaded.entry(key).or_insert(texture).clone())
    }
}
