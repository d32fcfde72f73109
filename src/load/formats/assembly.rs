//! Models whose meshes are stored once and placed any number of times.

use std::path::Path;

use glam::DAffine3;

use crate::load::limits::guard;
use crate::load::{LoadError, LoadErrorKind, Loader, Warning};
use crate::scene::{Part, Scene};

pub(super) const MAX_PARTS: u64 = 4_000_000;

/// Refuses a model that would be too large with all its instances in place.
pub(super) fn check_size(parts: u64, triangles: u64, path: &Path) -> Result<(), LoadError> {
    let cause = if parts > MAX_PARTS {
        format!("has more than {MAX_PARTS} parts, counting every instance")
    } else if triangles > Scene::MAX_TRIANGLES {
        format!("has more than {} triangles, counting every instance", Scene::MAX_TRIANGLES)
    } else {
        return guard::afford(2 * parts * size_of::<Part>() as u64, path);
    };
    Err(LoadError::new(LoadErrorKind::TooLarge, path, cause))
}

/// An instance of `part`, which shares its mesh.
pub(super) fn place(part: &Part, transform: DAffine3, path: &Path) -> Result<Part, LoadError> {
    let transform = transform * part.transform;
    if !transform.is_finite() {
        return Err(LoadError::invalid(path, "has a transform that is not finite"));
    }
    Ok(Part { transform, ..part.clone() })
}

/// Makes a warning of a fault in an image, unless it is a breach of a limit or of the root folder.
pub(super) fn optional_image<T>(
    image: Result<T, LoadError>,
    name: &str,
    loader: &mut Loader,
    path: &Path,
) -> Result<Option<T>, LoadError> {
    let error = match image {
        Ok(image) => return Ok(Some(image)),
        Err(error) => error,
    };
    let cause = format!("the texture {name}: {}", error.message());
    if matches!(error.kind(), LoadErrorKind::OutsideRoot | LoadErrorKind::TooLarge) {
        return Err(LoadError::new(error.kind(), path, cause));
    }
    loader.warn(Warning::new(path, format!("{cause}; going on without it")));
    Ok(None)
}
