//! The way in: any supported file to a scene or a texture.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::Files;
use super::formats::recognise;
use super::{
    LoadError, LoadOptions, Loader, MemoryFiles, ModelCamera, Override, Searches, Warning, bare,
    mipmaps, scene_file,
};
use crate::scene::{EnvironmentMap, Scene, Texture};

/// A scene, and what was learnt while loading it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The scene, which has passed [`Scene::validate`].
    pub scene: Scene,
    /// Faults that were worked around.
    pub warnings: Vec<Warning>,
    /// Every file that the scene depends on, also those that were looked for in vain.
    pub files: Vec<PathBuf>,
    /// Tells which other files would take their place if it were loaded again.
    pub searches: Searches,
    /// Whether the file was a model, so that the camera and the lights are nobody's choice.
    pub is_bare_model: bool,
    /// A bare model's own cameras, in the file's order. The scene uses none of them.
    pub cameras: Vec<ModelCamera>,
    path: PathBuf,
    options: LoadOptions,
    kept: Option<Loader>,
}

impl Loaded {
    /// Loads the same file with these overrides after the earlier ones: a frame of an animation.
    /// With [`LoadOptions::keep_files`], it reads only the scene file and what is newly named.
    pub fn reopen(&self, overrides: &[Override]) -> Result<Self, LoadError> {
        let mut loader = self.kept.clone().unwrap_or_else(|| Loader::new(&self.options));
        loader.options.clone_from(&self.options);
        loader.options.overrides.extend_from_slice(overrides);
        open_with(&self.path, loader)
    }

    /// Copies the files that were read into memory, where [`Self::reopen`] finds them whatever
    /// becomes of the disk. With them, [`open`] gives the same scene on any machine.
    pub fn snapshot(&mut self) -> Result<&MemoryFiles, LoadError> {
        let files = Files::new(&self.options);
        for path in &self.files {
            // One that cannot be opened was done without.
            if let Ok(file) = files.open(path, u64::MAX) {
                self.options.memory.insert(path, file.read_all(path)?);
            }
        }
        if let Some(loader) = &mut self.kept {
            loader.files = Files::new(&self.options).into();
        }
        Ok(&self.options.memory)
    }
}

/// Loads a scene file, or a model into a default scene that frames and lights it. A glTF model
/// gets [`Shading::Pbr`](crate::scene::Shading::Pbr).
///
/// ```no_run
/// use halfway::load::{self, LoadOptions};
///
/// let loaded = load::open("model.obj", &LoadOptions::default())?;
/// println!("{} triangles", loaded.scene.triangle_count());
/// # Ok::<(), load::LoadError>(())
/// ```
pub fn open(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Loaded, LoadError> {
    open_with(path.as_ref(), Loader::new(options))
}

fn open_with(path: &Path, mut loader: Loader) -> Result<Loaded, LoadError> {
    let options = loader.options.clone();
    let is_bare_model = !is_scene_file(path, &loader);
    let outcome = match is_bare_model {
        true => bare::load(path, &mut loader),
        false => scene_file::load(path, &mut loader).map(|scene| (scene, Vec::new())),
    };
    let (warnings, files) = loader.finish();
    let (scene, cameras) = outcome.map_err(|error| error.with_files(files.clone()))?;
    let searches = Searches::new(&loader.files, &options);
    mipmaps::build(&scene);
    let (path, kept) = (path.to_owned(), options.keep_files.then_some(loader));
    Ok(Loaded { scene, warnings, files, searches, is_bare_model, cameras, path, options, kept })
}

/// Whether `path` has the extension of a model format that [`open`] reads, in any letter case.
pub fn is_model(path: impl AsRef<Path>) -> bool {
    Loader::is_model(path.as_ref())
}

/// Loads an image in any of the formats that models may use, for a material that is built in code.
pub fn texture(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Arc<Texture>, LoadError> {
    Loader::new(options).texture(path.as_ref())
}

/// Loads an equirectangular Radiance (`.hdr`) or OpenEXR (`.exr`) image, for an
/// [`Environment`](crate::scene::Environment).
pub fn environment(
    path: impl AsRef<Path>,
    options: &LoadOptions,
) -> Result<Arc<EnvironmentMap>, LoadError> {
    Loader::new(options).environment(path.as_ref())
}

/// Some editors add `.txt` to whatever they save.
fn is_scene_file(path: &Path, loader: &Loader) -> bool {
    let extension = path.extension().map(|extension| extension.to_ascii_lowercase());
    let may_be = extension.is_none_or(|extension| extension == "toml" || extension == "txt");
    may_be && !recognise::has_telling_content(&loader.files, path)
}
