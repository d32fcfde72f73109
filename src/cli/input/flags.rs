//! The flags that commands share.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use halfway::Look;
use halfway::glam::DVec3;
use halfway::load::{self, Listings, LoadError, LoadOptions, Loaded, Override};
use halfway::scene::{Filter, IdsBy, InvalidScene, Projection, Scene, Wireframe};

use super::lighting::LightFlags;
use super::paint;
use super::pipes::Pipes;
use super::values::{self, BackgroundText, ColorText, LookParser};
use crate::cli::console::Failure;

#[derive(clap::Args)]
pub struct SceneFlags {
    /// Set any value of the scene, such as camera.fov=30 or lights.0.intensity=2; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<Override>,
    /// Size of the picture in pixels; one number makes it square
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<(u32, u32)>,
    /// Coverage samples in a pixel: 1, 4 or 8
    #[arg(long, value_name = "N", value_parser = values::samples)]
    samples: Option<u32>,
    /// Draw N times as wide and high and average, which also smooths highlights and shadows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=16))]
    supersample: Option<u32>,
    /// blinn-phong, phong, gouraud, flat, lambert, unlit, pbr, one of `halfway shader`, or the scene's own formula; phong:8 also sets every shininess
    #[arg(long, value_name = "MODEL[:SHININESS]", value_parser = LookParser, hide_possible_values = true)]
    shading: Option<Look>,
    /// transparent, '#rrggbb', a CSS name, or linear values: one for grey, or R,G,B
    #[arg(long, value_name = "COLOR", value_parser = BackgroundText::parse)]
    background: Option<BackgroundText>,
    /// Look through one of a glTF file's own cameras, counted from 0
    #[arg(long, value_name = "N")]
    camera: Option<usize>,
    /// The camera's angle around the up axis; 0 is the front
    #[arg(long, value_name = "DEG", value_parser = values::azimuth, allow_hyphen_values = true)]
    azimuth: Option<f64>,
    /// The camera's angle above the horizon, from -90 to 90
    #[arg(long, value_name = "DEG", value_parser = values::elevation, allow_hyphen_values = true)]
    pub elevation: Option<f64>,
    /// How large a framed scene is in the picture; below 1 leaves a wider margin
    #[arg(long, value_name = "FACTOR", value_parser = values::zoom, allow_negative_numbers = true)]
    zoom: Option<f64>,
    /// The axis that points up: x, y, z, -x, -y or -z
    #[arg(long, value_name = "AXIS", value_parser = values::axis, allow_hyphen_values = true)]
    up: Option<DVec3>,
    /// Let the first light cast shadows, if no light does
    #[arg(long)]
    shadows: bool,
    /// Put the scene on a floor that shows only its shadow
    #[arg(long)]
    ground: bool,
    /// Draw the visible edges of the triangles over the shading
    #[arg(long)]
    wireframe: bool,
    /// The colour of a model that has none: '#rrggbb', a CSS name, or linear values: one for grey, or R,G,B
    #[arg(long, value_name = "COLOR", value_parser = ColorText::parse)]
    color: Option<ColorText>,
    /// Generated normals keep edges sharp that bend this much [default: 60, for STL 30]
    #[arg(long, value_name = "DEG", value_parser = values::crease_angle, allow_hyphen_values = true)]
    crease_angle: Option<f32>,
    /// How every texture is sampled; nearest or pixelated for pixel art
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(Filter::ALL.iter().map(|it| it.name())).try_map(values::filter))]
    filter: Option<Filter>,
    /// The side of a point [default: what closes the gaps of a cloud]
    #[arg(long, value_name = "PIXELS", value_parser = values::thickness)]
    point_size: Option<f32>,
    /// The width of a model's lines [default: 1.5]
    #[arg(long, value_name = "PIXELS", value_parser = values::thickness)]
    line_width: Option<f32>,
    /// How the vertex colours of OBJ, PLY and STL files are written [default: srgb]
    #[arg(long, value_name = "ENCODING", value_parser = ["srgb", "linear"])]
    vertex_colors: Option<String>,
    /// What the ids pass tells apart; parts are glTF's nodes, OBJ's groups and the like [default: objects]
    #[arg(long, value_name = "WHAT", value_parser = ["objects", "parts"])]
    ids: Option<String>,
    /// Refuse to read any file outside this folder
    #[arg(long, value_name = "DIR")]
    pub root: Option<PathBuf>,
    #[command(flatten)]
    pub light: LightFlags,
    #[arg(skip)]
    pipes: Pipes,
    /// Only a batch has them: whatever watches files has to see new ones.
    #[arg(skip)]
    listings: OnceLock<Listings>,
}

impl SceneFlags {
    /// What is doubtful about the flags themselves, whatever the input.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let background = match &self.background {
            Some(BackgroundText::Color(color)) => color.warning("--background"),
            _ => None,
        };
        background.into_iter().chain(self.color.as_ref().and_then(|it| it.warning("--color")))
    }

    /// Loads `input` and applies the flags to it.
    pub fn open(&self, input: &Path) -> Result<Loaded, Failure> {
        self.open_with(input, &[])
    }

    /// The same with more settings, which [`Self::reopen`] can then change cheaply.
    pub fn open_with(&self, input: &Path, settings: &[Override]) -> Result<Loaded, Failure> {
        let mut options = self.load_options()?;
        options.overrides.extend_from_slice(settings);
        options.keep_files = !settings.is_empty();
        let name = self.pipes.admit(input, &mut options)?;
        self.settle(input, load::open(name, &options))
    }

    pub fn reopen(
        &self,
        input: &Path,
        earlier: &Loaded,
        settings: &[Override],
    ) -> Result<Loaded, Failure> {
        self.settle(input, earlier.reopen(settings))
    }

    fn settle(&self, input: &Path, loaded: Result<Loaded, LoadError>) -> Result<Loaded, Failure> {
        let mut loaded = loaded.map_err(|it| Failure::Unloaded(it.into()))?;
        require_known(&self.look(), &loaded.scene)?;
        if let Some(index) = self.camera {
            look_through(index, &mut loaded).map_err(|cause| Failure::about(input, cause))?;
        }
        self.light.apply(&mut loaded, &self.load_options()?)?;
        let scene = &mut loaded.scene;
        let aspect = |scene: &Scene| f64::from(scene.image.width) / f64::from(scene.image.height);
        let own_aspect = self.camera.and_then(|index| loaded.cameras[index].aspect);
        self.apply(scene);
        scene.ids_by = self.ids_by();
        self.up.into_iter().for_each(|up| scene.stand_on(up));
        self.filter.into_iter().for_each(|filter| scene.set_filter(filter));
        if let Some(own) = own_aspect.filter(|_| self.size.is_some()) {
            scene.camera.projection =
                widened(scene.camera.projection, (own / aspect(scene)).max(1.0));
        }
        if let Some(color) = self.color.as_ref().and_then(|text| text.decode(scene.image.gamma)) {
            paint::fill_in(scene, color);
        }
        // A target that was given is somebody's choice, and has to stay where it is.
        loaded.is_bare_model &= scene.camera.target.is_none();
        if loaded.is_bare_model {
            halfway::Renderer::new().choose_side(scene);
        }
        Ok(loaded)
    }

    /// Loads what all inputs share, before they start side by side and each would.
    pub fn load_shared(&self) -> Result<(), Failure> {
        self.listings.get_or_init(Listings::default);
        self.light.file().map_or(Ok(()), |_| self.light.map(&self.load_options()?).map(drop))
    }

    fn load_options(&self) -> Result<LoadOptions, Failure> {
        if let Some(root) = self.root.as_ref().filter(|root| !root.is_dir()) {
            return Err(Failure::about(root, "is not a folder, so it cannot be the --root"));
        }
        let mut options = LoadOptions::default();
        (options.crease_angle, options.root) = (self.crease_angle, self.root.clone());
        options.overrides.clone_from(&self.overrides);
        (options.up, options.linear_colors) =
            (self.up, self.vertex_colors.as_deref() == Some("linear"));
        options.listings = self.listings.get().cloned();
        options.split_groups = self.ids_by() == IdsBy::Part;
        options.model_lights = self.light.model_lights;
        Ok(options)
    }

    fn ids_by(&self) -> IdsBy {
        if self.ids.as_deref() == Some("parts") { IdsBy::Part } else { IdsBy::Object }
    }

    pub fn aims_camera(&self) -> bool {
        self.azimuth.or(self.elevation).or(self.zoom).is_some() || self.camera.is_some()
    }

    pub fn look(&self) -> Look {
        self.shading.unwrap_or_default()
    }

    fn apply(
        &self,
        Scene {
            image,
            camera,
            environment,
            shadows,
            ground,
            wireframe,
            point_size,
            line_width,
            ..
        }: &mut Scene,
    ) {
        *shadows |= self.shadows;
        *ground |= self.ground;
        *wireframe = wireframe.or(self.wireframe.then(Wireframe::default));
        (image.width, image.height) = self.size.unwrap_or((image.width, image.height));
        image.supersample = self.supersample.unwrap_or(image.supersample);
        image.samples = self.samples.unwrap_or(image.samples);
        let background = self.background.as_ref().and_then(|text| text.decode(image.gamma));
        image.background = background.unwrap_or(image.background);
        environment.iter_mut().for_each(|it| it.visible &= background.is_none());
        camera.azimuth = self.azimuth.or(camera.azimuth);
        camera.elevation = self.elevation.or(camera.elevation);
        camera.zoom = self.zoom.unwrap_or(camera.zoom);
        *point_size = self.point_size.or(*point_size);
        *line_width = self.line_width.unwrap_or(*line_width);
    }
}

/// Only the scene tells whether a name that `--shading` has is a formula's.
pub fn require_known(look: &Look, scene: &Scene) -> Result<(), Failure> {
    look.shading.map_or(Ok(()), |name| {
        let usage = |invalid: InvalidScene| {
            Failure::Usage(format!("--shading {name}: the model {}", invalid.reason))
        };
        scene.validate_shading(name).map_err(usage)
    })
}

/// Shows `factor` times as much, so that a narrower picture still holds all that a camera sees.
fn widened(projection: Projection, factor: f64) -> Projection {
    match projection {
        Projection::Perspective { fov } if factor > 1.0 => Projection::Perspective {
            fov: 2.0 * ((fov / 2.0).to_radians().tan() * factor).atan().to_degrees(),
        },
        Projection::Orthographic { height } => Projection::Orthographic { height: height * factor },
        other => other,
    }
}

/// Takes one of the model's cameras, and its shape of picture.
fn look_through(index: usize, Loaded { scene, cameras, .. }: &mut Loaded) -> Result<(), String> {
    const WIDEST: f64 = 8.0;
    let chosen = cameras.get(index).ok_or_else(|| match cameras.len() {
        0 => "has no cameras for --camera to choose from".to_owned(),
        1 => format!("has no camera {index}, only camera 0"),
        count => format!("has no camera {index}, only cameras 0 to {}", count - 1),
    })?;
    scene.camera = chosen.camera;
    if let Some(aspect) = chosen.aspect {
        let width = f64::from(scene.image.height) * aspect.clamp(1.0 / WIDEST, WIDEST);
        scene.image.width = width.round() as u32;
    }
    Ok(())
}
