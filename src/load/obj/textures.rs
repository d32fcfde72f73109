//! Images as the renderer wants them, where MTL allows other forms.

use std::collections::HashMap;
use std::sync::Arc;

use super::map::Role;
use crate::load::{image, relief};
use crate::scene::Texture;

/// Converts each image once for each of its roles. The loader keeps the originals alive, so their
/// addresses tell them apart.
#[derive(Default)]
pub(super) struct Conversions(HashMap<(*const Texture, Role), Arc<Texture>>);

impl Conversions {
    pub fn get(&mut self, original: Arc<Texture>, role: Role) -> Arc<Texture> {
        let entry = self.0.entry((Arc::as_ptr(&original), role));
        Arc::clone(entry.or_insert_with(|| converted(&original, role).map_or(original, Arc::new)))
    }
}

fn converted(image: &Texture, role: Role) -> Option<Texture> {
    match role {
        Role::Opacity if !image.has_alpha() => Some(image::brightness_as_alpha(image)),
        Role::Normal if relief::is_grey(image) => Some(relief::normals_from_heights(image)),
        Role::Bump if !relief::holds_normals(image) => Some(relief::normals_from_heights(image)),
        _ => None,
    }
}
