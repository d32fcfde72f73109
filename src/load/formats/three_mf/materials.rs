//! A material for each look, with its image from the package.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;

use super::document::Document;
use super::meshes::Look;
use super::package::{Package, PartId};
use super::properties::{Group, Image};
use crate::load::error::printable;
use crate::load::formats::assembly;
use crate::load::text::quoted;
use crate::load::{LoadError, Loader, Warning, image};
use crate::scene::{AlphaMode, Material, Texture, TextureMap};

/// Each backdrop takes a copy of its image, and a few bytes can ask for another.
const MAX_BACKED_TEXELS: u64 = 1 << 27;

pub struct Materials<'a> {
    package: Package<'a>,
    by_look: HashMap<(PartId, Look), Option<Arc<Material>>>,
    decoded: HashMap<PartId, Option<Arc<Texture>>>,
    /// By the image's address and the colour behind it.
    backed: HashMap<(usize, [u8; 3]), Arc<Texture>>,
    backed_texels: u64,
}

impl<'a> Materials<'a> {
    pub fn new(package: Package<'a>) -> Self {
        let (by_look, decoded, backed, backed_texels) = Default::default();
        Self { package, by_look, decoded, backed, backed_texels }
    }

    /// `None` is the default material.
    pub fn get(
        &mut self,
        look: Look,
        part: PartId,
        document: &Document,
        loader: &mut Loader,
    ) -> Result<Option<Arc<Material>>, LoadError> {
        if let Some(known) = self.by_look.get(&(part, look)) {
            return Ok(known.clone());
        }
        let properties = &document.properties;
        let material = match look {
            Look::Plain | Look::Colored => None,
            Look::Base { group, entry } => Some(base(&properties.groups[&group], entry as usize)),
            Look::Textured { group: id } => {
                let group = &properties.groups[&id];
                let image = group.image.and_then(|image| properties.images.get(&image));
                if image.is_none() {
                    let name = self.package.name(part);
                    let cause = format!("{name}: the texture of group {id} is not defined");
                    loader.warn(Warning::new(self.package.path, cause));
                }
                image.map(|image| self.textured(image, group, loader)).transpose()?.flatten()
            }
        };
        Ok(self.by_look.entry((part, look)).or_insert(material.map(Arc::new)).clone())
    }

    fn textured(
        &mut self,
        image: &Image,
        group: &Group,
        loader: &mut Loader,
    ) -> Result<Option<Material>, LoadError> {
        let Some(texture) = self.texture(&image.part, loader)? else { return Ok(None) };
        let backdrop = group.backdrop.unwrap_or(Vec3::ONE).to_array();
        let backdrop = backdrop.map(|it| (loader.options.gamma.encode(it) * 255.0).round() as u8);
        let map = TextureMap::new(self.backed(texture, backdrop));
        Ok(Some(Material {
            diffuse_map: Some(TextureMap { wrap: image.wrap, filter: image.filter, ..map }),
            alpha_mode: AlphaMode::Opaque,
            ..Material::default()
        }))
    }

    fn texture(
        &mut self,
        name: &str,
        loader: &mut Loader,
    ) -> Result<Option<Arc<Texture>>, LoadError> {
        let (path, part) = (self.package.path, self.package.find(name));
        if let Some(known) = part.and_then(|part| self.decoded.get(&part)) {
            return Ok(known.clone());
        }
        let texture = part
            .ok_or_else(|| LoadError::invalid(path, "no such part"))
            .and_then(|part| self.package.read_bytes(part))
            .and_then(|bytes| image::decode(&bytes, path, &loader.textures.budget).map(Arc::new));
        let texture = assembly::optional_image(texture, &quoted(name.as_bytes()), loader, path)?;
        self.decoded.extend(part.map(|part| (part, texture.clone())));
        Ok(texture)
    }

    /// The image painted over a colour: a printed part has no holes where its image is clear.
    fn backed(&mut self, texture: Arc<Texture>, backdrop: [u8; 3]) -> Arc<Texture> {
        let paint = || {
            self.backed_texels += u64::from(texture.width() * texture.height());
            if self.backed_texels > MAX_BACKED_TEXELS {
                return Arc::clone(&texture);
            }
            let over = |texel: &[u8; 4]| {
                let alpha = u32::from(texel[3]);
                let [r, g, b] = [0, 1, 2].map(|i| {
                    let (top, bottom) = (u32::from(texel[i]), u32::from(backdrop[i]));
                    ((top * alpha + bottom * (255 - alpha) + 127) / 255) as u8
                });
                [r, g, b, u8::MAX]
            };
            let texels: Vec<_> = texture.pixels().as_chunks().0.iter().map(over).collect();
            Texture::new(texture.width(), texture.height(), texels.into_flattened())
                .map_or_else(|_| Arc::clone(&texture), Arc::new)
        };
        if !texture.has_alpha() {
            return texture;
        }
        Arc::clone(
            self.backed.entry((Arc::as_ptr(&texture).addr(), backdrop)).or_insert_with(paint),
        )
    }
}

fn base(group: &Group, entry: usize) -> Material {
    let color = group.colors[entry];
    Material {
        name: printable(&group.names[entry]),
        // Some exporters write an alpha of 0 for solid materials.
        opacity: if color.w > 0.0 { color.w } else { 1.0 },
        ..Material::colored(color.truncate())
    }
}
