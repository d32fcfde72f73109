//! Images, and how they lie on surfaces.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine2, Vec2};
use rayon::prelude::*;

use super::buffers::Buffers;
use super::fault::{Fault, Notes, Result, entry};
use super::schema::{self, Document, TextureUse};
use super::uri::{self, Target};
use crate::load::{Loader, image};
use crate::scene::{Filter, Texture, TextureMap, Wrap};

// OpenGL's numbers.
const NEAREST: u32 = 9728;
const LINEAR: u32 = 9729;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

pub struct Textures<'a> {
    document: &'a Document,
    /// By image; without those that could not be decoded.
    images: HashMap<usize, Arc<Texture>>,
}

/// An image after the first, parallel pass.
enum Found {
    Decoded(Arc<Texture>),
    File(PathBuf),
}

impl<'a> Textures<'a> {
    /// Decodes the images of `uses` side by side.
    pub fn load(
        document: &'a Document,
        uses: impl Iterator<Item = &'a TextureUse>,
        buffers: &Buffers,
        loader: &mut Loader,
        path: &Path,
        notes: &Notes,
    ) -> Result<Self> {
        let do_without = |fault: Fault| {
            notes.add(format!("{}; going on without the texture", fault.cause()));
            if fault.is_refusal() { Err(fault) } else { Ok(()) }
        };
        let mut wanted = BTreeSet::new();
        for texture in uses.filter_map(|used| used.index) {
            match image_of(document, texture) {
                Ok(image) => _ = wanted.insert(image),
                Err(fault) => do_without(fault)?,
            }
        }

        let decode = |bytes: &[u8]| {
            let texture = image::decode(bytes, path, &loader.textures.budget)
                .map_err(|error| Fault::Here(error.kind(), error.message().into()))?;
            Ok(Found::Decoded(Arc::new(texture)))
        };
        let find = |image: &schema::Image| match (image.buffer_view, &image.uri) {
            (Some(view), _) => decode(buffers.view(view)?.0),
            (None, Some(uri)) => match uri::resolve(uri, &loader.files, path)? {
                Target::Bytes(bytes) => decode(&bytes),
                Target::File(file) => Ok(Found::File(file)),
            },
            (None, None) => Err(Fault::invalid("has neither a uri nor a bufferView")),
        };
        let found: Vec<_> = wanted.par_iter().map(|&i| (i, find(&document.images[i]))).collect();
        loader.preload_textures(found.iter().filter_map(|(_, found)| match found {
            Ok(Found::File(file)) => Some(file.as_path()),
            _ => None,
        }));

        let mut images = HashMap::new();
        for (i, found) in found {
            let texture = found.and_then(|found| match found {
                Found::Decoded(texture) => Ok(texture),
                Found::File(file) => Ok(loader.texture(&file)?),
            });
            match texture {
                Ok(texture) => _ = images.insert(i, texture),
                Err(fault) => do_without(fault.within(format_args!("images[{i}]")))?,
            }
        }
        Ok(Self { document, images })
    }

    pub fn map(&self, used: Option<&TextureUse>) -> Option<TextureMap> {
        let (used, index) = (used?, used?.index?);
        let image = self.images.get(&image_of(self.document, index).ok()?)?;
        let mut map = TextureMap::new(Arc::clone(image));
        map.transform = transform(&used.extensions.transform);
        map.second_uvs = uv_set(used) != 0;
        let sampler = self.document.textures[index].sampler;
        if let Some(sampler) = sampler.and_then(|i| self.document.samplers.get(i)) {
            map.filter = match (sampler.mag_filter, sampler.min_filter) {
                (NEAREST, NEAREST) => Filter::Nearest,
                (NEAREST, _) => Filter::Pixelated,
                (_, NEAREST | LINEAR) => Filter::Bilinear,
                _ => map.filter,
            };
            map.wrap = [sampler.wrap_s, sampler.wrap_t].map(|wrap| match wrap {
                CLAMP_TO_EDGE => Wrap::Clamp,
                MIRRORED_REPEAT => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
        }
        Some(map)
    }
}

pub fn uv_set(used: &TextureUse) -> usize {
    used.extensions.transform.tex_coord.unwrap_or(used.tex_coord)
}

fn image_of(document: &Document, index: usize) -> Result<usize> {
    let texture = entry(&document.textures, "textures", index)?;
    let schema::TextureExtensions { webp, ktx2, avif } = &texture.extensions;
    // A plain image is the better one beside KTX2. AVIF is chosen only to be named in the warning.
    let image = webp.source.or(texture.source).or(ktx2.source).or(avif.source);
    let image = image.ok_or_else(|| Fault::invalid(format!("textures[{index}] has no source")))?;
    entry(&document.images, "images", image).map(|_| image)
}

/// glTF's transform works on a v that grows downwards, so v is flipped before and after it.
///
/// The angle is negated, as Khronos's `TextureTransformTest` model requires.
/// Some editions of the extension's own GLSL listing have the other sign.
fn transform(source: &schema::TextureTransform) -> Affine2 {
    let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
    let scale = source.scale.map_or(Vec2::ONE, Vec2::from);
    flip * Affine2::from_scale_angle_translation(scale, -source.rotation, source.offset.into())
        * flip
}
