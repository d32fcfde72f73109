//! Puts the tables of a scene file together as a scene.

use std::path::Path;
use std::sync::Arc;

use super::document::Place;
use super::environment::environment;
use super::lights::light;
use super::materials::Materials;
use super::objects::{Stock, reading};
use super::room::Room;
use super::shaders::formulas;
use super::tables::{ImageTable, RenderTable, RigTable, SceneFile};
use super::values::Choice;
use super::{camera, colors};
use crate::load::{LoadError, Loader};
use crate::scene::{Gamma, ImageSettings, Rig, Scene, Shadows, Wireframe};

/// `model` is the first object's, if there is no scene file to name one.
pub(super) fn scene(
    file: &SceneFile,
    root: &Place,
    model: Option<&Path>,
    loader: &mut Loader,
) -> Result<Scene, LoadError> {
    let (image, default) = (image(&file.image), Scene::default());
    let gamma = image.gamma;
    let lights = file.lights.as_ref().map(|tables| {
        let place = root.key("lights");
        tables.iter().enumerate().map(|(i, table)| light(table, &place.index(i), gamma)).collect()
    });
    let mut scene = Scene {
        image,
        shading: file.render.shading.map_or(default.shading, |name| name.0),
        formulas: formulas(&file.shaders, &root.key("shaders"))?,
        ambient: file.render.ambient.map_or(default.ambient, |color| color.decode(gamma)),
        strengths: file.render.strengths.map_or(default.strengths, |it| it.0.map(|it| it as f32)),
        lights: lights.map_or(Ok(None), |lights: Result<_, _>| lights.map(Some))?,
        shadows: file.render.shadows.unwrap_or(default.shadows),
        ground: file.render.ground.unwrap_or(default.ground),
        occlusion: file.render.occlusion.unwrap_or(default.occlusion),
        rig: rig(&file.rig),
        point_size: file.render.point_size,
        line_width: file.render.line_width.unwrap_or(default.line_width),
        wireframe: wireframe(&file.render, gamma),
        ..default
    };
    camera::set(&mut scene, &file.camera, &root.key("camera"))?;
    // Also before the models, so that a slip is told without waiting for them.
    scene.validate().map_err(|invalid| root.invalid(invalid))?;
    colors::warnings(file, root).into_iter().for_each(|warning| loader.warn(warning));

    loader.options.gamma = gamma;
    let (files, skies) = (Arc::clone(&loader.files), Arc::clone(&loader.skies));
    let place = root.key("environment");
    let (surroundings, ()) = rayon::join(
        || {
            file.environment
                .as_ref()
                .map(|table| environment(table, &place, |path| skies.get(&files, path)))
        },
        || preload(file, root, loader),
    );
    scene.environment = surroundings.transpose()?;
    let materials = Materials::new(&file.materials, root.key("materials"), loader)?;
    let _room = Room::for_shapes(&file.objects, &root.key("objects"), loader)?;
    let mut stock = Stock::new(loader, &materials, &mut scene.lights);
    for (i, table) in file.objects.iter().enumerate() {
        let place = root.key("objects").index(i);
        scene.objects.push(stock.object(table, &place, model.filter(|_| i == 0))?);
    }
    materials.finish(&mut scene.objects, loader)?;
    scene.validate().map_err(|invalid| root.invalid(invalid))?;
    Ok(scene)
}

/// Has all the files that the scene names read side by side.
fn preload(file: &SceneFile, root: &Place, loader: &mut Loader) {
    let images = file.materials.iter().flat_map(|(name, table)| {
        let place = root.key("materials").key(name);
        table.map_keys().filter_map(move |key| place.key(key).path())
    });
    let models = file.objects.iter().enumerate().filter_map(|(i, table)| {
        Some((root.key("objects").index(i).key("mesh").path()?, reading(table)))
    });
    loader.preload(&models.collect::<Vec<_>>(), &images.collect::<Vec<_>>());
}

fn image(table: &ImageTable) -> ImageSettings {
    let default = ImageSettings::default();
    let gamma = table.gamma.map_or(default.gamma, |Choice(gamma)| gamma);
    ImageSettings {
        width: table.width.map_or(default.width, |count| count.0),
        height: table.height.map_or(default.height, |count| count.0),
        samples: table.samples.map_or(default.samples, |count| count.0),
        supersample: table.supersample.map_or(default.supersample, |count| count.0),
        background: table.background.map_or(default.background, |value| value.decode(gamma)),
        gamma,
        exposure: table.exposure.unwrap_or(default.exposure),
        tone_mapping: table.tone_mapping.map(|Choice(mapping)| mapping),
    }
}

fn rig(table: &RigTable) -> Rig {
    let Rig { intensity, shadows } = Rig::default();
    Rig {
        intensity: table.intensity.unwrap_or(intensity),
        shadows: Shadows {
            resolution: table.shadow_resolution.map_or(shadows.resolution, |count| count.0),
            softness: table.shadow_softness.unwrap_or(shadows.softness),
        },
    }
}

fn wireframe(table: &RenderTable, gamma: Gamma) -> Option<Wireframe> {
    let default = Wireframe::default();
    let is_tuned = table.wireframe_color.is_some() || table.wireframe_width.is_some();
    table.wireframe.unwrap_or(is_tuned).then(|| Wireframe {
        color: table.wireframe_color.map_or(default.color, |color| color.decode(gamma)),
        width: table.wireframe_width.unwrap_or(default.width),
    })
}
