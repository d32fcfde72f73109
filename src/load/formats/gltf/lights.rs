//! The file's own lights: `KHR_lights_punctual`.

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{DAffine3, DVec3};

use super::fault::{Fault, Result, check_limit, entry};
use super::hierarchy::Hierarchy;
use super::schema::{self, Document};
use crate::scene::{Attenuation, Color, Light, LightKind, Scene};

const INVERSE_SQUARE: Attenuation = Attenuation { constant: 0.0, linear: 0.0, quadratic: 1.0 };

/// A light for each node of the scene that holds one.
pub fn all(document: &Document, hierarchy: &Hierarchy) -> Result<Vec<Light>> {
    let mut lights = Vec::new();
    for &(node, to_model) in &hierarchy.shown {
        if let Some(index) = document.nodes[node].extensions.lights.light {
            let source = entry(&document.extensions.punctual.lights, "lights", index)?;
            let light = convert(source, to_model);
            lights.push(light.map_err(|fault| fault.within(format_args!("lights[{index}]")))?);
            check_limit(lights.len() as u64, Scene::MAX_LIGHTS as u64, "lights")?;
        }
    }
    Ok(lights)
}

fn convert(source: &schema::Light, to_model: DAffine3) -> Result<Light> {
    let position = to_model.translation;
    let direction = (-to_model.matrix3.z_axis).normalize_or(DVec3::NEG_Z);
    let default = Light::new(match source.kind.as_str() {
        "directional" => LightKind::Directional { direction },
        "point" => LightKind::Point { position },
        "spot" => {
            let outer_angle = source.spot.outer_cone_angle.unwrap_or(FRAC_PI_4).to_degrees();
            let inner_angle = source.spot.inner_cone_angle.to_degrees().min(outer_angle);
            LightKind::Spot { position, direction, inner_angle, outer_angle }
        }
        other => return Err(Fault::invalid(format!("has the unknown type `{other}`"))),
    });
    let light = Light {
        color: Color::from_array(std::array::from_fn(|i| *source.color.get(i).unwrap_or(&1.0))),
        // One lux is an irradiance of 1, and a light of intensity 1 gives one of pi.
        intensity: source.intensity.unwrap_or(1.0) / PI,
        attenuation: default.position().map_or(default.attenuation, |_| INVERSE_SQUARE),
        ..default
    };
    light.validate().map_err(Fault::invalid)?;
    Ok(light)
}
