//! `transforms.json`, the list of cameras that nerfstudio, NeRF and their kin read.

use std::collections::HashSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use halfway::glam::{DAffine3, DMat4, DVec2};
use halfway::scene::{Camera, ImageSettings, Projection, Scene};
use serde::{Deserialize, Serialize};

use crate::cli::console::Failure;

#[derive(Clone, Serialize, Deserialize)]
pub struct Transforms {
    /// For the frames that have none of their own.
    #[serde(flatten)]
    lens: Lens,
    /// The names of the ids from 1 on.
    #[serde(default, skip_deserializing, skip_serializing_if = "Vec::is_empty")]
    id_names: Vec<String>,
    pub frames: Vec<Frame>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Frame {
    pub file_path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_file_path: Option<String>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub normal_file_path: Option<String>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub id_file_path: Option<String>,
    #[serde(flatten)]
    lens: Lens,
    /// From camera to world in OpenGL's axes, row by row. The fourth row may be left out.
    transform_matrix: Vec<[f64; 4]>,
}

/// Lengths are in pixels, from the picture's top left corner, and angles are in radians.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Lens {
    #[serde(skip_serializing_if = "Option::is_none")]
    camera_model: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    w: Option<serde_json::Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    h: Option<serde_json::Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fl_x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fl_y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cx: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    camera_angle_x: Option<f64>,
    #[serde(skip_serializing)]
    camera_angle_y: Option<f64>,
    #[serde(skip_serializing)]
    k1: Option<f64>,
    #[serde(skip_serializing)]
    k2: Option<f64>,
    #[serde(skip_serializing)]
    k3: Option<f64>,
    #[serde(skip_serializing)]
    p1: Option<f64>,
    #[serde(skip_serializing)]
    p2: Option<f64>,
}

/// A calibrated camera and the size of its picture.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    pose: DAffine3,
    size: DVec2,
    focal: DVec2,
    centre: DVec2,
}

impl Transforms {
    /// Reads a file and checks every frame.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let fault = |cause: String| Failure::about(path, cause);
        let bytes = fs::read(path).map_err(|error| fault(format!("cannot be read: {error}")))?;
        // Heeds a byte order mark.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let file: Self = serde_json::from_str(&text).map_err(|error| fault(error.to_string()))?;
        if file.frames.is_empty() {
            return Err(fault("has no frames".to_owned()));
        }
        for (index, frame) in file.frames.iter().enumerate() {
            let mut names = [&frame.file_path].into_iter().chain(&frame.depth_file_path);
            let outcome = file.viewpoint(frame, (1, 1)).and_then(Viewpoint::camera).map(drop);
            outcome
                .and_then(|()| names.try_for_each(|name| below(name).map(drop)))
                .map_err(|cause| fault(format!("frames[{index}]: {cause}")))?;
        }
        Ok(file)
    }

    /// What the frames have in common stands at the top.
    pub fn new(mut frames: Vec<Frame>, id_names: Vec<String>) -> Self {
        let first = frames.first().map(|frame| frame.lens.clone());
        let lens = first.filter(|lens| frames.iter().all(|frame| frame.lens == *lens));
        frames.iter_mut().filter(|_| lens.is_some()).for_each(|it| it.lens = Lens::default());
        Self { lens: lens.unwrap_or_default(), id_names, frames }
    }

    pub fn has_distortion(&self) -> bool {
        let lenses = self.frames.iter().map(|frame| &frame.lens).chain([&self.lens]);
        lenses.flat_map(|it| [it.k1, it.k2, it.k3, it.p1, it.p2]).flatten().any(|it| it != 0.0)
    }

    /// The first picture that `earlier` lists too, but with another camera.
    pub fn first_change(&self, earlier: &Self) -> Option<&str> {
        let camera = |file: &Self, frame| file.viewpoint(frame, (1, 1)).ok();
        let names: HashSet<_> = earlier.frames.iter().map(|frame| &frame.file_path).collect();
        let mut frames = self.frames.iter().enumerate();
        let changed = frames.find(|(index, frame)| {
            let old = earlier.frames.get(*index).filter(|it| it.file_path == frame.file_path);
            let cameras = old.and_then(|old| camera(earlier, old)).zip(camera(self, frame));
            names.contains(&frame.file_path) && !cameras.is_some_and(|(a, b)| a.is_like(b))
        });
        changed.map(|(_, frame)| frame.file_path.as_str())
    }

    /// `default_size` is for a file that gives none.
    pub fn viewpoint(&self, frame: &Frame, default_size: (u32, u32)) -> Result<Viewpoint, String> {
        const PINHOLES: [&str; 5] =
            ["OPENCV", "PINHOLE", "SIMPLE_PINHOLE", "RADIAL", "SIMPLE_RADIAL"];
        let lenses = [&frame.lens, &self.lens];
        let value = |of: fn(&Lens) -> Option<f64>| lenses.into_iter().find_map(of);
        let model = lenses.into_iter().find_map(|it| it.camera_model.as_deref());
        if let Some(model) = model.filter(|model| !PINHOLES.contains(model)) {
            return Err(format!("the camera_model {model} cannot be drawn, only a pinhole camera"));
        }
        let size = match (value(|it| it.w.as_ref()?.as_f64()), value(|it| it.h.as_ref()?.as_f64()))
        {
            (Some(width), Some(height)) => DVec2::new(width, height),
            (None, None) => DVec2::new(default_size.0.into(), default_size.1.into()),
            _ => return Err("needs both w and h, or neither".to_owned()),
        };
        let limit = f64::from(ImageSettings::MAX_SIDE);
        if size != size.round().clamp(DVec2::ONE, DVec2::splat(limit)) {
            return Err(format!("w and h must be whole numbers from 1 to {limit}"));
        }
        let focal = |side: f64, angle: Option<f64>| Some(side / 2.0 / (angle? / 2.0).tan());
        let fl_x = value(|it| it.fl_x).or(focal(size.x, value(|it| it.camera_angle_x)));
        let fl_y = value(|it| it.fl_y).or(focal(size.y, value(|it| it.camera_angle_y)));
        let (fl_x, fl_y) =
            fl_x.or(fl_y).zip(fl_y.or(fl_x)).ok_or("needs fl_x or camera_angle_x")?;
        let (cx, cy) = (value(|it| it.cx), value(|it| it.cy));
        let pose = match frame.transform_matrix[..] {
            [x, y, z] | [x, y, z, [0.0, 0.0, 0.0, 1.0]] => {
                DMat4::from_cols_array_2d(&[x, y, z, [0.0, 0.0, 0.0, 1.0]]).transpose()
            }
            _ => return Err("transform_matrix must be four rows, the last 0, 0, 0, 1".to_owned()),
        };
        Ok(Viewpoint {
            pose: DAffine3::from_mat4(pose),
            size,
            focal: DVec2::new(fl_x, fl_y),
            centre: DVec2::new(cx.unwrap_or(size.x / 2.0), cy.unwrap_or(size.y / 2.0)),
        })
    }
}

impl Frame {
    pub fn new(file_path: String, Viewpoint { pose, size, focal, centre }: Viewpoint) -> Self {
        let lens = Lens {
            camera_model: Some("OPENCV".to_owned()),
            w: Some((size.x as u32).into()),
            h: Some((size.y as u32).into()),
            fl_x: Some(focal.x),
            fl_y: Some(focal.y),
            cx: Some(centre.x),
            cy: Some(centre.y),
            camera_angle_x: Some(2.0 * (size.x / 2.0 / focal.x).atan()),
            ..Lens::default()
        };
        let rows = (0..4).map(|row| (DMat4::from(pose).row(row) + 0.0).to_array());
        let (depth_file_path, normal_file_path, id_file_path) = Default::default();
        let transform_matrix = rows.collect();
        Self { file_path, depth_file_path, normal_file_path, id_file_path, lens, transform_matrix }
    }
}

impl Viewpoint {
    /// The scene's own.
    pub fn of(scene: &Scene) -> Result<Self, String> {
        let view = scene.view().map_err(|invalid| invalid.to_string())?;
        if !view.projection.is_perspective() {
            return Err("--views needs a perspective camera, and this is orthographic".to_owned());
        }
        let size = DVec2::new(scene.image.width.into(), scene.image.height.into());
        let to_clip = view.view_to_clip();
        Ok(Self {
            pose: view.world_to_view().inverse(),
            size,
            focal: DVec2::new(to_clip.x_axis.x, to_clip.y_axis.y) * size / 2.0,
            centre: DVec2::new(1.0 - to_clip.z_axis.x, 1.0 + to_clip.z_axis.y) * size / 2.0,
        })
    }

    /// The same view in a picture of another size, with nothing cropped or stretched.
    pub fn resized(self, (width, height): (u32, u32)) -> Self {
        let size = DVec2::new(width.into(), height.into());
        let scale = (size / self.size).min_element();
        let centre = (self.centre - self.size / 2.0) * scale + size / 2.0;
        Self { pose: self.pose, size, focal: self.focal * scale, centre }
    }

    /// `scene` as it is seen from here, within its own depth range.
    pub fn show(self, scene: &Scene) -> Result<Scene, String> {
        let (mut seen, mut camera) = (scene.clone(), self.camera()?);
        (camera.near, camera.far) = (scene.camera.near, scene.camera.far);
        seen.look_through(camera);
        (seen.image.width, seen.image.height) = (self.size.x as u32, self.size.y as u32);
        Ok(seen)
    }

    fn camera(self) -> Result<Camera, String> {
        let (focal, centre) = (self.focal / self.size, self.centre / self.size);
        Camera::opengl(self.pose, Projection::Pinhole { focal, centre })
            .map_err(|invalid| invalid.to_string().replace("pose", "transform_matrix"))
    }

    /// Equal, but for the rounding of a trip through text.
    fn is_like(self, other: Self) -> bool {
        let numbers = |it: Self| {
            let lens = [it.size, it.focal, it.centre].map(|pair| pair.to_array());
            it.pose.to_cols_array().into_iter().chain(lens.into_iter().flatten())
        };
        numbers(self).zip(numbers(other)).all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs().max(1.0))
    }
}

/// A frame's name as a path that stays within the output folder.
pub fn below(name: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(name.replace('\\', "/"));
    let steps: Vec<_> = path.components().filter(|&step| step != Component::CurDir).collect();
    if steps.is_empty() || !steps.iter().all(|step| matches!(step, Component::Normal(_))) {
        return Err(format!("`{name}` must be a relative path with no `..` in it"));
    }
    Ok(steps.into_iter().collect())
}
