//! A scene put together for one picture, and the ways to draw it.

use std::cell::Cell;

use halfway::compare::{self, Axis, Columns, CompareError, Request, Steady};
use halfway::glam::DVec3;
use halfway::scene::{IdsBy, Object, Scene};
use halfway::{Look, Pass, RenderError, Renderer};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::document::Document;
use crate::matrix::{self, Rows};
use crate::model::{Placed, shading};
use crate::picture::{array, colors};
use crate::{invalid, pool};

#[pyclass(frozen, module = "halfway._core")]
pub struct Shot(Scene);

/// What takes the place of the document's own: `halfway._scene.Staging`.
#[derive(FromPyObject)]
pub struct Staging<'py> {
    objects: Vec<Placed<'py>>,
    camera: Option<Bound<'py, Document>>,
    camera_has_up: bool,
    environment: Option<Bound<'py, Document>>,
    size: (u32, u32),
    up: Option<[f64; 3]>,
    ids_by_part: bool,
}

/// `halfway._compare.Request`.
#[derive(FromPyObject)]
pub struct SheetRequest {
    /// Each with the shininess that it gives every material.
    models: Vec<(String, Option<f32>)>,
    shininess: Vec<f32>,
    terms: bool,
    diff: bool,
    split: bool,
    plot: bool,
    lobes: bool,
    matched: bool,
    title: Option<String>,
}

type Array<'py> = Bound<'py, PyAny>;
/// The label, the rectangle, and the RMSE, PSNR, SSIM and largest difference.
type Panel = (String, [i64; 4], Option<(f64, f64, f64, u8)>);

#[pymethods]
impl Shot {
    #[new]
    fn new(document: &Document, staging: Staging<'_>) -> PyResult<Self> {
        let mut scene = document.scene().clone();
        let objects =
            staging.objects.into_iter().map(Placed::object).collect::<PyResult<Vec<_>>>()?;
        let transform = |object: &Object| object.transform;
        if !objects.iter().map(transform).eq(scene.objects.iter().map(transform)) {
            // It was the bulk of the model where the file has it.
            scene.camera.subject = None;
        }
        scene.objects = objects;
        (scene.image.width, scene.image.height) = staging.size;
        scene.ids_by = if staging.ids_by_part { IdsBy::Part } else { IdsBy::Object };
        if let Some(up) = staging.up.map(DVec3::from).filter(|&up| up != scene.zenith()) {
            scene.stand_on(up);
        }
        if let Some(mut camera) = staging.camera.map(|it| it.get().scene().camera) {
            camera.up = if staging.camera_has_up { camera.up } else { scene.zenith() };
            scene.look_through(camera);
        }
        if let Some(document) = staging.environment {
            scene.environment.clone_from(&document.get().scene().environment);
        }
        scene.validate().map_err(invalid)?;
        Ok(Self(scene))
    }

    fn id_names(&self) -> Vec<String> {
        self.0.id_names()
    }

    /// The view matrix and the projection matrix, in OpenGL's convention.
    fn matrices(&self) -> PyResult<(Rows, Rows)> {
        let view = self.0.view().map_err(invalid)?;
        Ok((matrix::rows(view.world_to_view()), view.view_to_clip().transpose().to_cols_array_2d()))
    }

    fn size(&self) -> (u32, u32) {
        (self.0.image.width, self.0.image.height)
    }

    /// The colour, the depth, the normals and the ids.
    fn render<'py>(
        &self,
        py: Python<'py>,
        depth: bool,
        normals: bool,
        ids: bool,
    ) -> PyResult<[Option<Array<'py>>; 4]> {
        let passes =
            [(Pass::Color, true), (Pass::Depth, depth), (Pass::Normals, normals), (Pass::Ids, ids)];
        let wanted: Vec<_> = passes.into_iter().filter(|it| it.1).map(|it| it.0).collect();
        let passes = draw(py, |renderer| {
            renderer.render_passes(&self.0, &Look::default(), &wanted).map_err(exception)
        })?;
        let (height, width) = (self.0.image.height as usize, self.0.image.width as usize);
        let normals = passes.normals.map(|it| bytemuck::cast_vec::<_, f32>(it.into_values()));
        Ok([
            passes.color.map(|it| colors(py, it)).transpose()?,
            passes.depth.map(|it| array(py, it.into_values(), &[height, width])).transpose()?,
            normals.map(|it| array(py, it, &[height, width, 3])).transpose()?,
            passes.ids.map(|it| array(py, it.into_values(), &[height, width])).transpose()?,
        ])
    }

    /// The sheet, its panels, and the factor that matching found.
    fn compare<'py>(
        &self,
        py: Python<'py>,
        wanted: SheetRequest,
    ) -> PyResult<(Array<'py>, Vec<Panel>, Option<f32>)> {
        let request = wanted.request()?;
        let found = draw(py, |renderer| {
            let (title, mut steady) = (wanted.title.as_deref(), Steady::default());
            compare::compare(renderer, &self.0, &request, title, &mut steady).map_err(|error| {
                match error {
                    CompareError::Render(error) => exception(error),
                    other => invalid(other),
                }
            })
        })?;
        let panels = found.panels.iter().map(|it| {
            let difference = it.difference.map(|it| (it.rmse, it.psnr(), it.ssim, it.largest));
            (
                it.panel.caption.one_line(),
                [it.rect.x, it.rect.y, it.rect.width, it.rect.height],
                difference,
            )
        });
        let panels = panels.collect();
        Ok((colors(py, found.sheet)?, panels, found.matched.map(|it| it.factor)))
    }
}

impl SheetRequest {
    fn request(&self) -> PyResult<Request> {
        let mut request = Request::of([]);
        for (name, shininess) in &self.models {
            let mut look = Look::default();
            (look.shading, look.shininess) = (Some(shading(name)?), *shininess);
            request.models.push(look);
        }
        request.columns = match self.shininess[..] {
            [] if self.terms => Columns::Terms,
            [] => Columns::Models,
            _ => Columns::Shininess(self.shininess.clone()),
        };
        (request.diff, request.split, request.lobes) = (self.diff, self.split, self.lobes);
        (request.plot, request.matched) = (self.plot.then_some(Axis::Auto), self.matched);
        Ok(request)
    }
}

/// Each Python thread keeps a renderer, and with it the working memory, from frame to frame.
fn draw<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Renderer) -> PyResult<T> + Send,
) -> PyResult<T> {
    thread_local!(static RENDERER: Cell<Option<Renderer>> = const { Cell::new(None) });
    let mut renderer = RENDERER.take().unwrap_or_default();
    let drawn = pool::run(py, || work(&mut renderer))?;
    RENDERER.set(Some(renderer));
    Ok(drawn)
}

fn exception(error: RenderError) -> PyErr {
    match error {
        RenderError::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
        other => invalid(other),
    }
}
