//! What the tables of a scene file mean.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::{Affine2, DAffine3, DMat3, DVec2, DVec3};
use toml::de::DeValue;

use super::advice;
use super::document::Place;
use super::tables::{
    CameraTable, ImageTable, LightTable, MaterialTable, ObjectTable, RenderTable, SceneFile,
};
use super::values::{Choice, ColorValue, LightType, Named};
use crate::load::relief::normals_from_heights;
use crate::load::{LoadError, Loader};
use crate::scene::{
    AlphaMode, Attenuation, Camera, Color, Gamma, ImageSettings, Light, LightKind, Material,
    Object, Part, Projection, Scene, Shadows, Shape, TextureMap, Wireframe,
};

const DEFAULT_INNER_ANGLE: f32 = 20.0;
const DEFAULT_OUTER_ANGLE: f32 = 30.0;

/// Checks the version and the brackets of the headers, faults that would look like many others.
pub(super) fn check_outline(root: &Place) -> Result<(), LoadError> {
    let version = root.key("version");
    let is_one = |value: &DeValue| match value {
        DeValue::Integer(number) => number.as_str().parse() == Ok(1),
        DeValue::Float(number) => number.as_str().parse() == Ok(1.0),
        _ => false,
    };
    if !version.value.is_none_or(is_one) {
        let help = "a file of a later version needs a newer halfway";
        return Err(version.error("must be 1, the only version there is", Some(help)));
    }
    let tables = ["image", "render", "camera", "materials"].map(|key| (key, false));
    for (key, is_list) in tables.into_iter().chain([("lights", true), ("objects", true)]) {
        let place = root.key(key);
        let (fits, kind, header): (fn(&_) -> _, _, _) = match key {
            _ if is_list => (DeValue::is_array, "a list of tables", format!("[[{key}]]")),
            "materials" => (DeValue::is_table, "named tables", format!("[{key}.NAME]")),
            _ => (DeValue::is_table, "one table", format!("[{key}]")),
        };
        if !place.value.is_none_or(fits) {
            let help = format!("write the header as {header}");
            return Err(place.error(format!("must be {kind}"), Some(&help)));
        }
    }
    Ok(())
}

pub(super) fn scene(
    file: &SceneFile,
    root: &Place,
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
        shading: file.render.shading.map_or(default.shading, |Choice(shading)| shading),
        ambient: file.render.ambient.map_or(default.ambient, |color| color.decode(gamma)),
        camera: camera(&file.camera),
        lights: lights.map_or(Ok(None), |lights: Result<_, _>| lights.map(Some))?,
        shadows: file.render.shadows.unwrap_or(default.shadows),
        ground: file.render.ground.unwrap_or(default.ground),
        wireframe: wireframe(&file.render, gamma),
        ..default
    };
    // Also before the models, so that a slip is told without waiting for them.
    scene.validate().map_err(|invalid| root.invalid(invalid))?;

    loader.options.gamma = gamma;
    preload(file, root, loader);
    let mut assets = Assets { loader, gamma, materials: BTreeMap::new(), shapes: HashMap::new() };
    for (name, table) in &file.materials {
        assets.add_material(name, table, &root.key("materials").key(name))?;
    }
    for (i, table) in file.objects.iter().enumerate() {
        scene.objects.push(assets.object(table, &root.key("objects").index(i))?);
    }
    scene.validate().map_err(|invalid| root.invalid(invalid))?;
    Ok(scene)
}

/// Has all the files that the scene names read side by side.
fn preload(file: &SceneFile, root: &Place, loader: &mut Loader) {
    let resolve = |name: &String| loader.resolve(root.file(), name);
    let maps = file.materials.values().flat_map(|it| {
        [&it.diffuse_map, &it.specular_map, &it.emissive_map, &it.normal_map, &it.height_map]
    });
    let images: Vec<_> = maps.flatten().map(resolve).collect();
    let model = |table: &ObjectTable| Some((resolve(table.mesh.as_ref()?), table.crease_angle));
    let models: Vec<_> = file.objects.iter().filter_map(model).collect();
    loader.preload(&models, &images);
}

fn image(table: &ImageTable) -> ImageSettings {
    let default = ImageSettings::default();
    let gamma = table.gamma.map_or(default.gamma, |Choice(gamma)| gamma);
    ImageSettings {
        width: table.width.map_or(default.width, |count| count.0),
        height: table.height.map_or(default.height, |count| count.0),
        samples: table.samples.map_or(default.samples, |count| count.0),
        background: table.background.map_or(default.background, |value| value.decode(gamma)),
        gamma,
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

fn shadows(table: &LightTable) -> Option<Shadows> {
    let default = Shadows::default();
    let is_tuned = table.shadow_resolution.is_some() || table.shadow_softness.is_some();
    table.shadows.unwrap_or(is_tuned).then(|| Shadows {
        resolution: table.shadow_resolution.map_or(default.resolution, |count| count.0),
        softness: table.shadow_softness.unwrap_or(default.softness),
    })
}

fn camera(table: &CameraTable) -> Camera {
    let default = Camera::default();
    Camera {
        position: table.position.map(DVec3::from),
        target: table.target.map(DVec3::from),
        up: table.up.map_or(default.up, DVec3::from),
        azimuth: table.azimuth,
        elevation: table.elevation,
        projection: match (table.ortho_height, table.fov) {
            (Some(height), _) => Projection::Orthographic { height },
            (None, Some(fov)) => Projection::Perspective { fov },
            (None, None) => default.projection,
        },
        near: table.near,
        far: table.far,
    }
}

fn light(table: &LightTable, place: &Place, gamma: Gamma) -> Result<Light, LoadError> {
    let Some(Choice(light_type)) = table.kind else {
        return Err(place.error(format!("needs a `type`: {}", LightType::names()), None));
    };
    let a_light = format!("a {} light", light_type.name());
    let foreign: &[&str] = match light_type {
        LightType::Point => &["direction", "inner_angle", "outer_angle"],
        LightType::Directional => &["position", "inner_angle", "outer_angle"],
        LightType::Spot => &[],
    };
    if let Some(key) = first_written(place, foreign) {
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

fn first_written<'a>(table: &Place<'a>, keys: &[&str]) -> Option<Place<'a>> {
    keys.iter().map(|key| table.key(key)).find(|key| key.value.is_some())
}

/// What objects share.
struct Assets<'a> {
    loader: &'a mut Loader,
    gamma: Gamma,
    materials: BTreeMap<&'a str, Arc<Material>>,
    shapes: HashMap<(Shape, u32), Arc<[Part]>>,
}

impl<'a> Assets<'a> {
    fn add_material(
        &mut self,
        name: &'a str,
        table: &MaterialTable,
        place: &Place,
    ) -> Result<(), LoadError> {
        let (default, gamma) = (Material::default(), self.gamma);
        let color = |value: Option<ColorValue>| value.map(|color| color.decode(gamma));
        let mut map = |key: &str, file: &Option<String>| {
            file.as_ref().map(|file| self.texture_map(file, table, &place.key(key))).transpose()
        };
        let emissive = if table.emissive_map.is_some() { Color::ONE } else { default.emissive };
        if table.normal_map.is_some() && table.height_map.is_some() {
            let help = Some("remove one of the two");
            return Err(place.key("height_map").error("does not go with `normal_map`", help));
        }
        let relief = map("height_map", &table.height_map)?.map(|heights| TextureMap {
            texture: normals_from_heights(&heights.texture).into(),
            ..heights
        });
        let material = Material {
            name: name.to_owned(),
            diffuse: color(table.diffuse),
            ambient: color(table.ambient),
            specular: color(table.specular).unwrap_or(default.specular),
            shininess: table.shininess.unwrap_or(default.shininess),
            tint_specular: table.tint_specular.unwrap_or(default.tint_specular),
            emissive: color(table.emissive).unwrap_or(emissive),
            diffuse_map: map("diffuse_map", &table.diffuse_map)?,
            specular_map: map("specular_map", &table.specular_map)?,
            emissive_map: map("emissive_map", &table.emissive_map)?,
            normal_map: map("normal_map", &table.normal_map)?.or(relief),
            normal_strength: table.normal_strength.unwrap_or(default.normal_strength),
            opacity: table.opacity.unwrap_or(default.opacity),
            alpha_mode: table
                .alpha_cutoff
                .map_or(default.alpha_mode, |cutoff| AlphaMode::Cutout { cutoff }),
            double_sided: table.double_sided.unwrap_or(default.double_sided),
            ..default
        };
        material.validate().map_err(|invalid| place.invalid(invalid))?;
        if material.maps().next().is_none()
            && let Some(key) = first_written(place, &["uv_scale", "filter", "wrap"])
        {
            self.loader.warn(key.warning("has no effect, since the material has no map"));
        }
        self.materials.insert(name, Arc::new(material));
        Ok(())
    }

    fn texture_map(
        &mut self,
        file: &str,
        table: &MaterialTable,
        place: &Place,
    ) -> Result<TextureMap, LoadError> {
        let path = self.loader.resolve(place.file(), file);
        let default = TextureMap::new(self.loader.texture(&path).map_err(|e| place.bad_file(e))?);
        Ok(TextureMap {
            filter: table.filter.map_or(default.filter, |Choice(filter)| filter),
            wrap: table.wrap.map_or(default.wrap, |Choice(wrap)| [wrap; 2]),
            transform: Affine2::from_scale(table.uv_scale.map_or(DVec2::ONE, Into::into).as_vec2()),
            ..default
        })
    }

    fn object(&mut self, table: &ObjectTable, place: &Place) -> Result<Object, LoadError> {
        let material = table.material.as_ref().map(|name| self.material(name, place));
        let object = Object {
            material: material.transpose()?,
            transform: transform(table, place)?,
            shading: table.shading.map(|Choice(shading)| shading),
            shadows: table.shadows.unwrap_or(true),
            ..Object::from_parts(self.parts(table, place)?)
        };
        let has_maps = object.material.as_ref().is_some_and(|it| it.maps().next().is_some());
        if has_maps && object.parts.iter().all(|part| part.mesh.data().uvs.is_empty()) {
            let reason = "has a map, but the mesh has no texture coordinates";
            self.loader.warn(place.key("material").warning(reason));
        }
        Ok(object)
    }

    fn material(&self, name: &str, object: &Place) -> Result<Arc<Material>, LoadError> {
        self.materials.get(name).cloned().ok_or_else(|| {
            let known: Vec<_> = self.materials.keys().copied().collect();
            let help = advice::did_you_mean(name, &known)
                .unwrap_or_else(|| format!("define it under [materials.{name}]"));
            object
                .key("material")
                .error(format!("names `{name}`, which is not defined"), Some(&help))
        })
    }

    fn parts(&mut self, table: &ObjectTable, place: &Place) -> Result<Arc<[Part]>, LoadError> {
        match (&table.mesh, table.shape) {
            (Some(file), _) => {
                if let Some(key) = first_written(place, &["shape", "segments"]) {
                    return Err(key.error("does not go with `mesh`", Some("remove one of the two")));
                }
                if Shape::ALL.iter().any(|shape| shape.name() == file) {
                    let help = format!("write `shape = \"{file}\"`");
                    return Err(place.key("mesh").error("must name a model file", Some(&help)));
                }
                if !table.crease_angle.is_none_or(|angle| (0.0..=180.0).contains(&angle)) {
                    let key = place.key("crease_angle");
                    return Err(key.error("must be from 0 to 180 degrees", None));
                }
                let path = self.loader.resolve(place.file(), file);
                let model = self.loader.creased_model(&path, table.crease_angle);
                Ok(model.map_err(|error| place.key("mesh").bad_file(error))?.parts.clone())
            }
            (None, Some(Choice(shape))) => {
                if let Some(key) = first_written(place, &["crease_angle"]) {
                    let help =
                        "a shape has its own normals; for facets, write `shading = \"flat\"`";
                    return Err(key.error("does not go with `shape`", Some(help)));
                }
                let segments = table.segments.map_or(shape.default_segments(), |count| count.0);
                if let Some(parts) = self.shapes.get(&(shape, segments)) {
                    return Ok(parts.clone());
                }
                let mesh = shape.mesh(segments).map_err(|invalid| place.invalid(invalid))?;
                let parts: Arc<[Part]> = Arc::new([Part::new(mesh)]);
                self.shapes.insert((shape, segments), parts.clone());
                Ok(parts)
            }
            (None, None) => {
                let help = "add a line such as `mesh = \"model.obj\"` or `shape = \"sphere\"`";
                Err(place.error("needs a `mesh` or a `shape`", Some(help)))
            }
        }
    }
}

fn transform(table: &ObjectTable, place: &Place) -> Result<DAffine3, LoadError> {
    // Checked here, because the finished matrix no longer tells which key was at fault.
    let finite = |key: &str, value: DVec3| match value.is_finite() {
        true => Ok(value),
        false => Err(place.key(key).error("must be finite", None)),
    };
    let scale = finite("scale", table.scale.map_or(DVec3::ONE, |scale| scale.0))?;
    let angles = finite("rotate", table.rotate.map_or(DVec3::ZERO, DVec3::from))?;
    let position = finite("position", table.position.map_or(DVec3::ZERO, DVec3::from))?;
    let [x, y, z] = angles.to_array().map(f64::to_radians);
    let rotation =
        DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
    Ok(DAffine3::from_mat3_translation(rotation * DMat3::from_diagonal(scale), position))
}
