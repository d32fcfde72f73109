//! PLY: the [`header`] declares elements, [`values`] decodes their numbers, [`body`] keeps those
//! that describe a surface, and [`meshes`] makes triangles of them.

mod body;
mod header;
mod meshes;
mod values;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::surface::MAX_FILE_BYTES;
use crate::load::files::locate;
use crate::load::text::words::{self, Words};
use crate::load::{LoadError, Loader, Model, Warning, text};
use crate::scene::normals::DEFAULT_CREASE_ANGLE;
use crate::scene::{Material, TextureMap};
use body::Body;
use header::Header;
use values::Values;

pub(super) fn load(loader: &mut Loader, path: &Path) -> Result<Model, LoadError> {
    let bytes = words::narrow(loader.files.open(path, MAX_FILE_BYTES)?.read_all(path)?);
    let mut words = Words::new(&bytes);
    let header = Header::read(&mut words)
        .map_err(|cause| LoadError::invalid(path, cause).at_line(words.line))?;
    header.check(words.rest.len(), path)?;
    let mut values = Values::new(words, header.encoding, bytes.len());
    let mut body = Body::read(&header, &mut values, loader.options.color_gamma())
        .map_err(|cause| values.error(path, &cause))?;
    if values.has_more() {
        loader.warn(Warning::new(path, "holds more than its header declares; ignoring the rest"));
    }
    drop(bytes);

    let textures = if body.has_uvs() { &header.textures[..] } else { &[] };
    let find = |(_, name): &(usize, String)| {
        locate::search(&loader.files, path, name).unwrap_or_else(|| locate::expected(path, name))
    };
    let images: Vec<_> = textures.iter().map(find).collect();
    loader.preload_textures(images.iter().map(PathBuf::as_path));
    let materials = textures.iter().zip(&images);
    let materials =
        materials.map(|((line, name), image)| textured(loader, (path, *line), name, image));
    let materials: Vec<_> = materials.collect::<Result<_, _>>()?;
    if body.drop_black_colors() && materials.iter().all(Option::is_none) {
        loader.warn(Warning::new(path, "all its colours are black; drawing it without them"));
    }
    let surface = meshes::surface(body, materials);
    let up = if header.is_from_blender { DVec3::Z } else { DVec3::Y };
    let model = surface.into_model(loader, path, DEFAULT_CREASE_ANGLE, up)?;
    Ok(Model { is_up_in_doubt: true, ..model })
}

/// Whether a file that starts so can be nothing but PLY.
pub(super) fn is_recognised(start: &[u8]) -> bool {
    let text = text::decode(start);
    text.trim_start().lines().next().is_some_and(|line| line.trim().eq_ignore_ascii_case("ply"))
}

/// The material for an image that the header names, if that can be loaded.
fn textured(
    loader: &mut Loader,
    named_at: (&Path, usize),
    name: &str,
    image: &Path,
) -> Result<Option<Arc<Material>>, LoadError> {
    match loader.texture(image) {
        Ok(texture) => {
            let diffuse_map = Some(TextureMap::new(texture));
            Ok(Some(Arc::new(Material { name: name.into(), diffuse_map, ..Material::default() })))
        }
        Err(error) => loader.do_without(error, named_at).map(|()| None),
    }
}
