//! The scene around a model file that is opened by itself: which way is up, and what is framed.

mod bulk;
mod sample;
mod upright;

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::model::stem;
use super::{LoadError, Loader, Model, ModelCamera, Warning, model_lights, scene_file};
use crate::scene::{Object, Scene};
use upright::Evidence;

pub(super) fn load(
    path: &Path,
    loader: &mut Loader,
) -> Result<(Scene, Vec<ModelCamera>), LoadError> {
    let (mut scene, model) = match loader.options.overrides[..] {
        [] => around_model(path, loader)?,
        _ => scene_file::around_model(path, loader)?,
    };
    if scene.camera.position.is_none()
        && let Some((subject, what)) = bulk::find(&scene)
    {
        scene.camera.subject = Some(subject);
        loader.warn(Warning::new(path, format!("framing the bulk of the model, without {what}")));
    }
    let evidence = || upright::evidence_of_z(&scene).filter(|_| model.is_up_in_doubt);
    let up = loader.options.up.unwrap_or_else(|| match evidence() {
        Some(Evidence::Proof) => DVec3::Z,
        Some(Evidence::Hint(sign)) => {
            let hint =
                format!("{sign}, so Z may be up; try --up z, or give --up y to keep this view");
            loader.warn(Warning::new(path, hint));
            model.up
        }
        None => model.up,
    });
    match &mut scene.up {
        // The camera has a pose of its own.
        Some(zenith) => *zenith = up,
        None => scene.stand_on(up),
    }
    scene
        .objects
        .iter_mut()
        .take(1)
        .filter(|it| it.name.is_empty())
        .for_each(|it| it.name = stem(path));
    Ok((scene, model.cameras.clone()))
}

fn around_model(path: &Path, loader: &mut Loader) -> Result<(Scene, Arc<Model>), LoadError> {
    let model = loader.model(path)?;
    let objects = vec![Object::from_parts(model.parts.clone())];
    let mut scene = Scene { objects, shading: model.shading, ..Scene::default() };
    if loader.options.model_lights {
        model_lights::add(&mut scene.lights, &model, DAffine3::IDENTITY, path, loader)?;
    }
    scene.validate().map_err(|invalid| LoadError::invalid(path, invalid))?;
    Ok((scene, model))
}
