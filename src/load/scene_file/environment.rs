//! What the `[environment]` table means.

use std::path::Path;
use std::sync::Arc;

use super::document::Place;
use super::tables::EnvironmentTable;
use crate::load::LoadError;
use crate::scene::{Environment, EnvironmentMap};

/// The `map` that is built in.
pub(super) const STUDIO: &str = "studio";

pub(super) fn environment(
    table: &EnvironmentTable,
    place: &Place,
    load: impl FnOnce(&Path) -> Result<Arc<EnvironmentMap>, LoadError>,
) -> Result<Environment, LoadError> {
    let key = place.key("map");
    let is_studio = table.map.as_ref().is_none_or(|map| map.eq_ignore_ascii_case(STUDIO));
    let default = match key.path().filter(|_| !is_studio) {
        Some(path) => Environment::new(load(&path).map_err(|it| key.bad_file(it))?),
        None => Environment::studio(),
    };
    let environment = Environment {
        intensity: table.intensity.unwrap_or(default.intensity),
        rotate: table.rotate.unwrap_or(default.rotate),
        visible: table.visible.unwrap_or(default.visible),
        ..default
    };
    environment.validate().map_err(|invalid| place.invalid(invalid))?;
    Ok(environment)
}
