//! The file's own cameras.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::hierarchy::Hierarchy;
use super::schema::{self, Document};
use crate::load::ModelCamera;
use crate::load::error::printable;
use crate::scene::{Camera, Object, Part, Projection, Scene};

/// Each camera at the first node that holds it: one in the scene if there is any.
pub fn all(document: &Document, hierarchy: &Hierarchy, parts: &Arc<[Part]>) -> Vec<ModelCamera> {
    if document.cameras.is_empty() {
        return Vec::new();
    }
    let mut places = vec![None; document.cameras.len()];
    let anywhere = hierarchy.to_model.iter().copied().enumerate();
    for (node, to_model) in hierarchy.shown.iter().copied().chain(anywhere) {
        if let Some(place) = document.nodes[node].camera.and_then(|i| places.get_mut(i)) {
            place.get_or_insert(to_model);
        }
    }
    let scene = Scene { objects: vec![Object::from_parts(Arc::clone(parts))], ..Scene::default() };
    let centre = scene.bounds().map_or(DVec3::ZERO, |bounds| bounds.centre());
    let cameras = document.cameras.iter().zip(places);
    cameras.map(|(camera, place)| convert(camera, place.unwrap_or_default(), centre)).collect()
}

fn convert(source: &schema::Camera, to_model: DAffine3, centre: DVec3) -> ModelCamera {
    let position = to_model.translation;
    let forward = (-to_model.matrix3.z_axis).normalize_or(DVec3::NEG_Z);
    let up = to_model.matrix3.y_axis.normalize_or(DVec3::Y);
    // An orbit should go around the model, and around the vertical unless the camera is rolled.
    let distance = Some((centre - position).dot(forward)).filter(|&d| d > 1e-6).unwrap_or(1.0);
    let is_level = forward.cross(up).y.abs() < 1e-6 && up.y > 1e-3;

    let lens = source.orthographic.as_ref().unwrap_or(&source.perspective);
    let (projection, aspect) = match (&source.orthographic, lens.yfov) {
        (Some(_), _) => {
            let height = 2.0 * lens.ymag.abs();
            (Projection::Orthographic { height }, Some((lens.xmag / lens.ymag).abs()))
        }
        (None, Some(yfov)) => {
            (Projection::Perspective { fov: yfov.to_degrees() }, lens.aspect_ratio)
        }
        (None, None) => (Camera::default().projection, lens.aspect_ratio),
    };
    let camera = Camera {
        position: Some(position),
        target: Some(position + forward * distance),
        up: if is_level { DVec3::Y } else { up },
        projection,
        near: Some(lens.znear).filter(|&near| near > 0.0),
        far: Some(lens.zfar).filter(|&far| far > lens.znear.max(0.0)),
        ..Camera::default()
    };
    let aspect = aspect.filter(|aspect| aspect.is_finite() && *aspect > 0.0);
    ModelCamera { name: printable(&source.name), camera, aspect }
}
