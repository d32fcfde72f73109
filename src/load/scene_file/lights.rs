//! What a `[[lights]]` table means.

use glam::DVec3;

use super::document::Place;
use super::tables::LightTable;
use super::values::{Choice, LightType, Named};
use crate::load::LoadError;
use crate::scene::{Attenuation, Gamma, Light, LightKind, Shadows};

pub(super) const DEFAULT_INNER_ANGLE: f32 = 20.0;
pub(super) const DEFAULT_OUTER_ANGLE: f32 = 30.0;

pub(super) fn light(table: &LightTable, place: &Place, gamma: Gamma) -> Result<Light, LoadError> {
    let Some(Choice(light_type)) = table.kind else {
        let help = "the scene has no such light to change, so this starts a new one";
        let reason = format!("needs a `type`: {}", LightType::names());
        return Err(place.error(reason, place.is_overridden().then_some(help)));
    };
    let a_light = format!("a {} light", light_type.name());
    let foreign: &[&str] = match light_type {
        LightType::Point => &["direction", "inner_angle", "outer_angle"],
        LightType::Directional => &["position", "inner_angle", "outer_angle"],
        LightType::Spot => &[],
    };
    if let Some(key) = place.first_written(foreign) {
        let help = "remove it, or make the light a spot";
        return Err(key.error(format!("does not apply to {a_light}"), Some(help)));
    }
    let missing = |key: &str, example: &str| {
        let help = format!("add a line such as `{key} = {example}`");
        place.error(format!("is {a_light}, which needs a `{key}`"), Some(&help))
    };
    let position =
        || table.position.map(DVec3::from).ok_or_else(|| missing("position", "[0, 4, 2]"));
    let direction =
        || table.direction.map(DVec3::from).ok_or_else(|| missing("direction", "[0, -1, 0]"));
    let default = Light::new(match light_type {
        LightType::Point => LightKind::Point { position: position()? },
        LightType::Directional => LightKind::Directional { direction: direction()? },
        LightType::Spot => LightKind::Spot {
            position: position()?,
            direction: direction()?,
            inner_angle: table.inner_angle.unwrap_or(DEFAULT_INNER_ANGLE),
            outer_angle: table.outer_angle.unwrap_or(DEFAULT_OUTER_ANGLE),
        },
    });
    Ok(Light {
        color: table.color.map_or(default.color, |color| color.decode(gamma)),
        intensity: table.intensity.unwrap_or(default.intensity),
        attenuation: table.attenuation.map_or(default.attenuation, |terms| {
            let [constant, linear, quadratic] = DVec3::from(terms).as_vec3().to_array();
            Attenuation { constant, linear, quadratic }
        }),
        shadows: shadows(table),
        ..default
    })
}

fn shadows(table: &LightTable) -> Option<Shadows> {
    let default = Shadows::default();
    let is_tuned = table.shadow_resolution.is_some() || table.shadow_softness.is_some();
    table.shadows.unwrap_or(is_tuned).then(|| Shadows {
        resolution: table.shadow_resolution.map_or(default.resolution, |count| count.0),
        softness: table.shadow_softness.unwrap_or(default.softness),
    })
}
