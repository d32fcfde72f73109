//! The flags for the light, and for what becomes of it in the picture.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use halfway::load::{self, LoadOptions, Loaded};
use halfway::scene::{
    Background, Camera, Color, Environment, EnvironmentMap, ImageSettings, Scene, Shading,
    ToneMapping,
};

use super::values;
use super::watch::Stamp;
use crate::cli::console::Failure;

/// Light enough for a shop's page, and dark enough for a white model to stand out.
const STUDIO_BACKGROUND: Color = Color::splat(0.85);
/// Leaves room for the soft shadow on the ground.
const STUDIO_ZOOM: f64 = 0.85;

#[derive(clap::Args)]
#[command(next_help_heading = "Light")]
pub struct LightFlags {
    /// A product shot: pbr in the studio, with occlusion and a soft shadow on a light background
    #[arg(long)]
    pub studio: bool,
    /// Light from all around: the built-in studio, or an equirectangular .hdr or .exr
    #[arg(long, value_name = "studio|FILE", value_hint = ValueHint::FilePath)]
    environment: Option<PathBuf>,
    /// Let the geometry shade itself from the environment or the ambient light
    #[arg(long)]
    occlusion: bool,
    /// A factor on the light, before tone mapping
    #[arg(long, value_name = "FACTOR", value_parser = values::factor)]
    #[arg(allow_negative_numbers = true)]
    exposure: Option<f32>,
    /// What becomes of light that is too bright [default: neutral under an environment, else none]
    #[arg(long, value_name = "CURVE")]
    #[arg(value_parser = PossibleValuesParser::new(["none", "neutral"])
        .map(|curve| if curve == "none" { ToneMapping::None } else { ToneMapping::Neutral }))]
    tone_mapping: Option<ToneMapping>,
    /// Use a glTF file's own lights
    #[arg(long)]
    pub model_lights: bool,
    /// A factor on the default lights, or on the studio where it stands in for them
    #[arg(long, value_name = "FACTOR", value_parser = values::factor)]
    #[arg(allow_negative_numbers = true)]
    brightness: Option<f32>,
    /// How soft the default lights' shadow is, from 0 to 16; implies --shadows [default: 2]
    #[arg(long, value_name = "TEXELS", value_parser = values::softness)]
    #[arg(allow_negative_numbers = true)]
    shadow_softness: Option<f32>,
    /// All inputs share the map, so that it is read and prepared once.
    #[arg(skip)]
    last_map: Mutex<Option<(Stamp, Arc<EnvironmentMap>)>>,
}

impl LightFlags {
    /// The file that `--environment` names.
    pub fn file(&self) -> Option<&Path> {
        self.environment.as_deref().filter(|path| path.as_os_str() != "studio")
    }

    /// The map that the flags ask for. Its file is read again only if it has changed.
    pub fn map(&self, options: &LoadOptions) -> Result<Option<Arc<EnvironmentMap>>, Failure> {
        let Some(path) = self.file() else {
            let is_studio = self.studio || self.environment.is_some();
            return Ok(is_studio.then(|| Environment::studio().map));
        };
        // Not held while loading: a thread that waits for rayon may start a job that comes here.
        let last_map = || self.last_map.lock().unwrap_or_else(PoisonError::into_inner);
        let (stamp, last) = (Stamp::of(path), last_map().clone());
        if let Some((_, map)) = last.filter(|(earlier, _)| Some(*earlier) == stamp) {
            return Ok(Some(map));
        }
        let map = load::environment(path, options).map_err(|it| Failure::Unloaded(it.into()))?;
        *last_map() = stamp.map(|stamp| (stamp, Arc::clone(&map)));
        Ok(Some(map))
    }

    pub fn apply(&self, loaded: &mut Loaded, options: &LoadOptions) -> Result<(), Failure> {
        let scene = &mut loaded.scene;
        if let Some(map) = self.map(options)? {
            match &mut scene.environment {
                Some(environment) => environment.map = map,
                None => scene.environment = Some(Environment::new(map)),
            }
        }
        loaded.files.extend(self.file().map(Path::to_owned));
        scene.occlusion |= self.occlusion;
        scene.shadows |= self.shadow_softness.is_some();
        let Scene { image, rig, .. } = scene;
        image.exposure = self.exposure.unwrap_or(image.exposure);
        image.tone_mapping = self.tone_mapping.or(image.tone_mapping);
        rig.intensity = self.brightness.unwrap_or(rig.intensity);
        rig.shadows.softness = self.shadow_softness.unwrap_or(rig.shadows.softness);
        if self.studio {
            // A bare model has lights only if they were asked for.
            scene.lights.take_if(|_| !loaded.is_bare_model);
            set_up_studio(scene);
        }
        Ok(())
    }
}

/// Keeps a background or zoom that the scene has changed.
fn set_up_studio(scene: &mut Scene) {
    (scene.shading, scene.occlusion, scene.ground) = (Shading::Pbr, true, true);
    if let Some(environment) = &mut scene.environment {
        environment.intensity *= scene.rig.intensity;
    }
    if scene.image.background == ImageSettings::default().background {
        scene.image.background = Background::Color(STUDIO_BACKGROUND);
    }
    if scene.camera.zoom == Camera::default().zoom {
        scene.camera.zoom = STUDIO_ZOOM;
    }
}
