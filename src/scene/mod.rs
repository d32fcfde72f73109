//! What to draw, as plain data.
//!
//! World space is right-handed and held in `f64`, so that a model far from the origin keeps its
//! detail. Counter-clockwise is the front of a triangle. Angles are in degrees.

mod bounds;
mod camera;
mod cloud;
pub(crate) mod cluster;
mod color;
pub(crate) mod environment;
pub(crate) mod formula;
mod ground;
mod ids;
mod invalid;
mod light;
mod material;
mod mesh;
mod mesh_data;
pub(crate) mod normals;
mod object;
mod pbr;
pub(crate) mod pyramid;
mod shading;
mod shapes;
pub(crate) mod spelling;
mod tangents;
mod texture;
mod view;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::{DMat3, DQuat, DVec3};

pub use bounds::Bounds;
pub use camera::{Camera, Projection};
pub use color::{Color, Gamma, ToneMapping, hex_of_bytes};
pub use environment::{Environment, EnvironmentMap};
pub use formula::{Formula, FormulaError};
pub use ids::IdsBy;
pub use invalid::InvalidScene;
pub use light::{Attenuation, Light, LightKind, Rig, Shadows};
pub use material::Material;
pub use mesh::Mesh;
pub use mesh_data::MeshData;
pub use object::{Object, Part};
pub use pbr::{AlphaMode, Channel, ChannelMap, Pbr};
pub use shading::Shading;
pub use shapes::Shape;
pub use texture::{Filter, Texture, TextureMap, Wrap};
pub use view::View;

pub(crate) use invalid::require_amount;
use invalid::{require, require_color};
pub(crate) use material::Alpha;

/// Everything that decides a picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// Size, sampling and background of the picture.
    pub image: ImageSettings,
    /// The shading model of objects that name none.
    pub shading: Shading,
    /// The models that [`Shading::Formula`] can name, beside [`Formula::CLASSICS`]. One of these
    /// takes the place of a classic of the same name.
    pub formulas: BTreeMap<String, Arc<Formula>>,
    /// Colour of the ambient light.
    pub ambient: Color,
    /// Factors on the ambient, the diffuse and the specular [`Term`](crate::Term) of every material.
    pub strengths: [f32; 3],
    /// The point of view.
    pub camera: Camera,
    /// `None` selects [`Light::default_rig`], which follows the camera.
    pub lights: Option<Vec<Light>>,
    /// Adjusts the default rig.
    pub rig: Rig,
    /// Takes the place of the ambient light and of the default rig. With neither this nor `lights`,
    /// what is shaded with [`Shading::Pbr`] gets [`Environment::studio`].
    pub environment: Option<Environment>,
    /// Lets the geometry shade itself from the environment or the ambient light. Where only an
    /// environment shines, [`Self::shadows`] and [`Self::ground`] imply it.
    pub occlusion: bool,
    /// Objects in drawing order: at equal depth the earlier one shows.
    pub objects: Vec<Object>,
    /// Makes the first light cast shadows if no light does. This reaches the default rig too.
    pub shadows: bool,
    /// Puts a floor under the scene that shows nothing but its shadow. Implies [`Self::shadows`].
    pub ground: bool,
    /// Draws the visible edges of all triangles over their shading.
    pub wireframe: Option<Wireframe>,
    /// The side of a point in pixels. `None` closes the gaps of a cloud, and is at least 1.5.
    pub point_size: Option<f32>,
    /// The width of a mesh's lines in pixels.
    pub line_width: f32,
    /// What the id pass tells apart.
    pub ids_by: IdsBy,
    /// Up for the ground and the environment. `None` is Z if the camera's `up` is mostly that, else Y.
    pub up: Option<DVec3>,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            image: ImageSettings::default(),
            shading: Shading::default(),
            formulas: BTreeMap::new(),
            ambient: Color::splat(0.1),
            strengths: [1.0; 3],
            camera: Camera::default(),
            lights: None,
            rig: Rig::default(),
            environment: None,
            occlusion: false,
            objects: Vec::new(),
            shadows: false,
            ground: false,
            wireframe: None,
            point_size: None,
            line_width: 1.5,
            ids_by: IdsBy::default(),
            up: None,
        }
    }
}

impl Scene {
    /// The most lights that a scene may have.
    pub const MAX_LIGHTS: usize = 4096;
    /// The most triangles that a scene may have, counting every instance.
    pub const MAX_TRIANGLES: u64 = 1_000_000_000;

    /// The number of triangles, counting every instance.
    pub fn triangle_count(&self) -> u64 {
        self.parts().map(|(_, part)| part.mesh.triangle_count() as u64).sum()
    }

    /// Every part of every object, in drawing order.
    pub fn parts(&self) -> impl Iterator<Item = (&Object, &Part)> + Clone {
        self.objects.iter().flat_map(|object| object.parts.iter().map(move |part| (object, part)))
    }

    /// The material of every part, in drawing order.
    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        self.parts().map(|(object, part)| object.material_of(part))
    }

    /// Gives every map of every material this filter.
    pub fn set_filter(&mut self, filter: Filter) {
        // By the address of the original, which is kept alive, so that shared materials stay shared.
        let mut changed = HashMap::new();
        for Object { material, parts, .. } in &mut self.objects {
            for slot in
                Arc::make_mut(parts).iter_mut().flat_map(|it| &mut it.material).chain(material)
            {
                let (_, new) = changed.entry(Arc::as_ptr(slot)).or_insert_with(|| {
                    let mut new = Material::clone(slot);
                    new.maps_mut().for_each(|map| map.filter = filter);
                    (Arc::clone(slot), Arc::new(new))
                });
                *slot = Arc::clone(new);
            }
        }
    }

    /// The formula that a model stands for in this scene, if any.
    pub fn formula(&self, shading: Shading) -> Option<&Formula> {
        let Shading::Formula(name) = shading else { return None };
        self.formulas.get(name).map(Arc::as_ref).or_else(|| Formula::classic(name))
    }

    /// Checks that the model is built in, or is a formula that this scene knows.
    pub fn validate_shading(&self, shading: Shading) -> Result<(), InvalidScene> {
        if !matches!(shading, Shading::Formula(_)) || self.formula(shading).is_some() {
            return Ok(());
        }
        let own = self
            .formulas
            .keys()
            .map(String::as_str)
            .filter(|name| Formula::classic(name).is_none());
        let mut names: Vec<&str> = Shading::names().collect();
        names.extend(own);
        let meant = spelling::closest(shading.name(), &names, &[]);
        let hint = meant.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
        let reason =
            format!("must be `{}` or the name of a `[shaders.NAME]`{hint}", names.join("`, `"));
        Err(InvalidScene { key: "shading".to_owned(), reason })
    }

    /// The lights that shine in this view: the scene's own, or the default rig if it has no environment.
    pub(crate) fn lights_in(&self, view: &View) -> Vec<Light> {
        let brighten =
            |light: Light| Light { intensity: light.intensity * self.rig.intensity, ..light };
        let rig = || Light::default_rig(view).map(brighten).into();
        let mut lights =
            self.lights.clone().or(self.environment.is_none().then(rig)).unwrap_or_default();
        if (self.shadows || self.ground)
            && lights.iter().all(|light| light.shadows.is_none())
            && let Some(first) = lights.first_mut()
        {
            first.shadows =
                Some(if self.lights.is_none() { self.rig.shadows } else { Shadows::default() });
        }
        lights
    }

    /// Turns an environment's own directions, in which Y is up, into the world's.
    pub(crate) fn environment_to_world(&self, environment: &Environment) -> DMat3 {
        let upright = DMat3::from_quat(DQuat::from_rotation_arc(DVec3::Y, self.zenith()));
        upright * DMat3::from_rotation_y(environment.rotate.to_radians())
    }

    /// Checks every value. Rendering does this first, so calling it is optional.
    pub fn validate(&self) -> Result<(), InvalidScene> {
        self.image.validate().map_err(|e| e.within("image"))?;
        self.camera.validate().map_err(|e| e.within("camera"))?;
        require_color(self.ambient, "render.ambient")?;
        require_color(self.strengths.into(), "render.strengths")?;
        self.validate_shading(self.shading).map_err(|e| e.within("render"))?;

        self.rig.validate().map_err(|e| e.within("rig"))?;
        self.environment
            .iter()
            .try_for_each(Environment::validate)
            .map_err(|e| e.within("environment"))?;

        let lights = self.lights.as_deref().unwrap_or_default();
        let limit = Self::MAX_LIGHTS;
        require!(
            lights.len() <= limit,
            "lights",
            "has {} entries; the limit is {limit}",
            lights.len()
        );
        for (i, light) in lights.iter().enumerate() {
            light.validate().map_err(|e| e.within(format_args!("lights[{i}]")))?;
        }
        let texels: u64 = lights.iter().map(Light::most_shadow_texels).sum();
        let limit = Shadows::MAX_TEXELS;
        require!(
            texels <= limit,
            "lights",
            "need {texels} texels of shadow maps in all; the limit is {limit}"
        );
        for (key, pixels) in
            [("point_size", self.point_size.unwrap_or(1.0)), ("line_width", self.line_width)]
        {
            require!(
                pixels > 0.0 && pixels <= 256.0,
                format!("render.{key}"),
                "must be above 0 and at most 256 pixels"
            );
        }
        if let Some(wireframe) = self.wireframe {
            require_color(wireframe.color, "render.wireframe_color")?;
            require_amount(wireframe.width, "render.wireframe_width")?;
        }
        for (i, object) in self.objects.iter().enumerate() {
            let of_materials = object.parts.iter().map(|part| object.material_of(part).shading);
            let mut models = of_materials.chain([object.shading]).flatten();
            let outcome = object
                .validate()
                .and_then(|()| models.try_for_each(|it| self.validate_shading(it)));
            outcome.map_err(|e| e.within(format_args!("objects[{i}]")))?;
        }
        let (count, limit) = (self.triangle_count(), Self::MAX_TRIANGLES);
        require!(count <= limit, "objects", "have {count} triangles in all; the limit is {limit}");
        Ok(())
    }
}

/// Size, sampling and background of the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ImageSettings {
    /// Width in pixels.
    pub width: u32,
    /// Height in pixels.
    pub height: u32,
    /// Coverage samples in a pixel: 1, 4 or 8. Shading runs once per pixel and triangle.
    pub samples: u32,
    /// The picture is drawn this many times as wide and high, and averaged in linear light: 1 to 16.
    pub supersample: u32,
    /// What shows where no triangle does.
    pub background: Background,
    /// How colour maps are decoded and the picture is encoded.
    pub gamma: Gamma,
    /// A factor on the light, before tone mapping.
    pub exposure: f32,
    /// `None` is [`ToneMapping::Neutral`] under an environment, and else [`ToneMapping::None`].
    /// Neither this nor the exposure changes what is unlit, or a plain background.
    pub tone_mapping: Option<ToneMapping>,
}

impl Default for ImageSettings {
    fn default() -> Self {
        Self {
            width: 1280,
            height: 720,
            samples: 4,
            supersample: 1,
            background: Background::Color(Color::splat(0.02)),
            gamma: Gamma::Srgb,
            exposure: 1.0,
            tone_mapping: None,
        }
    }
}

impl ImageSettings {
    /// The longest side of a picture, in pixels.
    pub const MAX_SIDE: u32 = 32768;

    /// The exposure and the tone mapping, with the default filled in.
    pub(crate) fn tone(&self, is_under_environment: bool) -> (f32, ToneMapping) {
        let default = if is_under_environment { ToneMapping::Neutral } else { ToneMapping::None };
        (self.exposure, self.tone_mapping.unwrap_or(default))
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        let limit = Self::MAX_SIDE;
        for (key, side) in [("width", self.width), ("height", self.height)] {
            require!((1..=limit).contains(&side), key, "must be from 1 to {limit} pixels");
        }
        require!(matches!(self.samples, 1 | 4 | 8), "samples", "must be 1, 4 or 8");
        let most = (limit / self.width.max(self.height)).min(16);
        require!(
            (1..=most).contains(&self.supersample),
            "supersample",
            "must be from 1 to {most} at this size"
        );
        require_amount(self.exposure, "exposure")?;
        match self.background {
            Background::Color(color) => require_color(color, "background"),
            Background::Transparent => Ok(()),
        }
    }
}

/// What shows where no triangle does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// One opaque colour.
    Color(Color),
    /// Nothing: the picture has straight (not premultiplied) alpha.
    Transparent,
}

/// Lines along the edges of triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wireframe {
    /// The colour of the lines.
    pub color: Color,
    /// Their width in pixels.
    pub width: f32,
}

impl Default for Wireframe {
    fn default() -> Self {
        Self { color: Color::splat(0.01), width: 1.0 }
    }
}
