//! An animated sheet.

use std::path::Path;

use halfway::load::Loaded;
use halfway::save::{Compression, PictureFormat};
use halfway::scene::Scene;
use halfway::{Frame, Renderer};

use super::report::Report;
use crate::cli::console::{self, Console, Failure};
use crate::cli::input::flags::SceneFlags;
use crate::cli::motion::{Motion, numbered};
use crate::cli::output::destination::{self, InputFiles};
use halfway::compare::{Request, Steady, compare, survey};

pub struct Frames<'a> {
    pub motion: &'a Motion,
    pub flags: &'a SceneFlags,
    pub input: &'a Path,
    pub first: &'a Loaded,
    pub request: &'a Request,
    pub count: u32,
    pub format: PictureFormat,
    pub wants_json: bool,
}

impl Frames<'_> {
    pub fn save(
        &self,
        output: Option<&Path>,
        compression: Compression,
        read: &InputFiles,
        console: &Console,
    ) -> Result<(), Failure> {
        let Self { motion, input, request, count, .. } = *self;
        let animation = motion.animation(Some(count), output, compression).zip(output);
        let paths = match animation {
            Some((_, path)) => vec![path.to_owned()],
            None => {
                let path = destination::in_folder(output, destination::stem(input), self.format);
                (0..count).map(|i| numbered(&path, i, count)).collect()
            }
        };
        paths.iter().try_for_each(|path| read.check_unread(path))?;

        let (mut renderer, mut steady) = (Renderer::new(), Steady::default());
        for index in 0..count {
            survey(
                &mut renderer,
                &self.scene(index)?,
                request,
                &motion.label(index, count),
                &mut steady,
            )
            .map_err(|error| Failure::about(input, error))?;
        }
        let mut reports = vec![String::new(); count as usize];
        let mut draw = |index: u32, path: &Path| -> Result<Frame, Failure> {
            let (scene, title) = (self.scene(index)?, motion.label(index, count));
            let comparison = compare(&mut renderer, &scene, request, Some(&title), &mut steady)
                .map_err(|error| Failure::about(input, error))?;
            if self.wants_json {
                reports[index as usize] =
                    serde_json::to_string_pretty(&Report::new(&comparison, path))?;
            }
            Ok(comparison.sheet)
        };
        match animation {
            Some((animation, path)) => {
                animation.save(path, |index, frame| draw(index, path).map(|it| *frame = it))?
            }
            None => {
                for (index, path) in (0..).zip(&paths) {
                    self.format.save(&draw(index, path)?, path)?;
                }
            }
        }
        if self.wants_json {
            return console::print(&format!("[{}]", reports.join(", ")));
        }
        paths.iter().for_each(|path| console.wrote(path));
        Ok(())
    }

    fn scene(&self, index: u32) -> Result<Scene, Failure> {
        let scene = self.motion.scene(self.flags, self.input, self.first, (index, self.count))?;
        let size = |scene: &Scene| (scene.image.width, scene.image.height);
        if size(&scene) != size(&self.first.scene) {
            return Err(Failure::Usage("a sheet's panels cannot change in size".to_owned()));
        }
        Ok(scene)
    }
}
