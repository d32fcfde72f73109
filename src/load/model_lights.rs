//! Puts a model's own lights into a scene.

use std::path::Path;

use glam::DAffine3;

use super::{LoadError, LoadErrorKind, Loader, Model, Warning};
use crate::scene::{Light, LightKind, Scene};

/// Adds the lights of the model at `path`, which `to_world` places, to a scene's `lights`.
pub(super) fn add(
    lights: &mut Option<Vec<Light>>,
    model: &Model,
    to_world: DAffine3,
    path: &Path,
    loader: &mut Loader,
) -> Result<(), LoadError> {
    let own = model.lights.as_ref().map_err(LoadError::clone)?;
    if own.is_empty() {
        let warning = Warning::new(path, "has no lights of its own to use");
        if !loader.warnings.contains(&warning) {
            loader.warn(warning);
        }
        return Ok(());
    }
    let lights = lights.get_or_insert_default();
    if lights.len() + own.len() > Scene::MAX_LIGHTS {
        let cause = format!("brings the scene's lights over the limit, {}", Scene::MAX_LIGHTS);
        return Err(LoadError::new(LoadErrorKind::TooLarge, path, cause));
    }
    lights.extend(own.iter().map(|light| placed(*light, to_world)));
    Ok(())
}

fn placed(mut light: Light, to_world: DAffine3) -> Light {
    if let LightKind::Point { position } | LightKind::Spot { position, .. } = &mut light.kind {
        *position = to_world.transform_point3(*position);
        // Distances grow with the model, which should look the same at any size.
        light.intensity *= to_world.matrix3.determinant().cbrt().powi(2) as f32;
    }
    if let LightKind::Directional { direction } | LightKind::Spot { direction, .. } =
        &mut light.kind
    {
        *direction = to_world.transform_vector3(*direction).normalize_or(*direction);
    }
    light
}
