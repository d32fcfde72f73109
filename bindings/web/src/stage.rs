//! One opened scene, and its last pair of pictures.

use std::path::Path;

use halfway::compare::{self, Difference, Line, Lobes, Match, Request};
use halfway::load::{self, LoadOptions, Loaded, MemoryFiles, Override};
use halfway::scene::{Formula, Scene, Shading, View};
use halfway::{Frame, Look, Renderer};
use js_sys::Uint8Array;
use serde_json::json;
use toml::Table;
use wasm_bindgen::prelude::*;

use crate::controls::{self, Controls, Setting, Terms};
use crate::{figures, scene_file};

/// The highlight is looked for in a picture that is this many times smaller.
const SEARCH_STEP: u32 = 4;

type Outcome<T> = Result<T, JsError>;

#[wasm_bindgen]
#[derive(Default)]
pub struct Files(MemoryFiles);

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, name: &str, bytes: Vec<u8>) {
        self.0.insert(name, bytes);
    }
}

#[wasm_bindgen]
pub struct Stage {
    loaded: Loaded,
    view: View,
    /// The scene file, or one that names the model.
    base: Table,
    renderer: Renderer,
    /// The last that had no fault.
    formula: Terms,
    settings: Vec<Setting>,
    scene: Scene,
    looks: [Look; 2],
    frames: Vec<Frame>,
}

#[wasm_bindgen]
impl Stage {
    /// Opens the first scene file among the files, or else the first model.
    #[wasm_bindgen(constructor)]
    pub fn new(Files(files): Files, width: u32, height: u32) -> Outcome<Self> {
        let is_scene =
            |path: &Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
        let find = |wanted: &dyn Fn(&Path) -> bool| files.iter().find(|(path, _)| wanted(path));
        let (path, bytes) =
            find(&is_scene).or(find(&|path| load::is_model(path))).ok_or_else(|| {
                JsError::new(
                    "None of these files is a scene (.toml) or an OBJ, glTF, STL or PLY model.",
                )
            })?;
        let mut options = LoadOptions::default();
        (options.memory, options.keep_files) = (files.clone(), true);
        options.memory.is_exclusive = true;
        let (mut loaded, mut renderer) = (load::open(path, &options)?, Renderer::new());
        (loaded.scene.image.width, loaded.scene.image.height) = (width, height);
        let text = if loaded.is_bare_model {
            renderer.choose_side(&mut loaded.scene);
            let name = path.display().to_string();
            format!("[[objects]]\nmesh = {}", toml::Value::from(name))
        } else {
            String::from_utf8_lossy(bytes).into_owned()
        };
        let [diffuse, specular] =
            [Formula::DEFAULT_DIFFUSE, Formula::DEFAULT_SPECULAR].map(String::from);
        Ok(Self {
            view: loaded.scene.view()?,
            base: text.parse().map_err(|_| JsError::new("Save the scene file as UTF-8."))?,
            formula: Terms { diffuse, specular },
            settings: Vec::new(),
            scene: loaded.scene.clone(),
            looks: Default::default(),
            frames: Vec::new(),
            renderer,
            loaded,
        })
    }

    pub fn describe(&self) -> String {
        let Loaded { scene, warnings, .. } = &self.loaded;
        let mut models: Vec<&str> = Shading::names().collect();
        models.extend(scene.formulas.keys().map(String::as_str));
        let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
        json!({ "models": models, "warnings": warnings, "strengths": scene.strengths }).to_string()
    }

    /// On an error, the last pictures stay.
    pub fn draw(&mut self, controls: &str) -> Outcome<String> {
        let mut controls: Controls = serde_json::from_str(controls)?;
        let fault = figures::formula_fault(&controls.formula);
        match fault {
            Some(_) => controls.formula.clone_from(&self.formula),
            None => self.formula.clone_from(&controls.formula),
        }
        let settings = controls.settings(&self.loaded, &self.view);
        let overrides =
            settings.iter().map(|it| it.text().parse()).collect::<Result<Vec<Override>, _>>()?;
        let scene = self.loaded.reopen(&overrides)?.scene;
        let looks = controls.looks(&scene).map_err(|message| JsError::new(&message))?;
        self.renderer.render_looks(&scene, &looks, &mut self.frames)?;
        (self.settings, self.scene, self.looks) = (settings, scene, looks);

        let panels = self.request().panels(&self.scene)?;
        let labels: Vec<_> = panels.iter().map(|panel| panel.caption.one_line()).collect();
        let roughness = self.scene.materials().next().map_or(1.0, |it| looks[0].roughness_of(it));
        let (shininess, marker) =
            (controls::shininess(&self.scene), figures::light_marker(&self.scene));
        let drawn = json!({
            "labels": labels, "shininess": shininess, "roughness": roughness, "marker": marker, "fault": fault,
        });
        Ok(drawn.to_string())
    }

    /// Copies RGBA: of a side, or for index 2, of the heat map.
    #[wasm_bindgen(js_name = copyPixels)]
    pub fn copy_pixels(&self, index: usize, target: &Uint8Array) -> Outcome<()> {
        let pair @ [a, b] = self.pair()?;
        match pair.get(index) {
            Some(frame) => target.copy_from(frame.pixels()),
            None => target.copy_from(compare::heat_map(a, b).0.pixels()),
        }
        Ok(())
    }

    /// The brightness of one side along a row or a column.
    pub fn profile(&self, side: usize, is_row: bool, index: u32) -> Outcome<Vec<f32>> {
        let line = if is_row { Line::Row(index) } else { Line::Column(index) };
        Ok(line.brightness(&self.pair()?[side.min(1)]))
    }

    /// The error figures, and the pixel of the brightest highlight.
    pub fn measure(&mut self) -> Outcome<String> {
        let [a, b] = self.pair()?;
        let difference = figures::difference(&Difference::between(a, b));
        let (small, request) = (self.small_scene(), self.request());
        let (x, y) = compare::brightest_highlight(&mut self.renderer, &small, &request)?;
        let highlight = [x, y].map(|it| it * SEARCH_STEP + SEARCH_STEP / 2);
        Ok(json!({ "difference": difference, "highlight": highlight }).to_string())
    }

    pub fn lobes(&self) -> Outcome<String> {
        let [a, b] = self.looks.map(|look| Lobes::measure(&self.renderer, &self.scene, &look));
        Ok(json!([figures::lobes(&a?), figures::lobes(&b?)]).to_string())
    }

    /// The factor on the second model's shininess that brings it closest to the first.
    #[wasm_bindgen(js_name = bestFactor)]
    pub fn best_factor(&mut self) -> Outcome<f32> {
        let (mut looks, small) = (self.looks, self.small_scene());
        looks[1].shininess = None;
        Ok(Match::find(&mut self.renderer, &small, looks)?.factor)
    }

    #[wasm_bindgen(js_name = sceneFile)]
    pub fn scene_file(&self) -> String {
        scene_file::text(&self.base, &self.settings, &self.looks)
    }
}

/// The colours of a heat map, from no difference to the largest: four bytes each.
#[wasm_bindgen(js_name = heatScale)]
pub fn heat_scale(count: u32) -> Vec<u8> {
    (0..count).flat_map(|i| compare::heat_color(i as f32 / (count.max(2) - 1) as f32)).collect()
}

impl Stage {
    fn request(&self) -> Request {
        let mut request = Request::of([]);
        request.models = self.looks.into();
        request
    }

    fn pair(&self) -> Outcome<&[Frame; 2]> {
        self.frames.first_chunk().ok_or_else(|| JsError::new("Nothing has been drawn yet."))
    }

    fn small_scene(&self) -> Scene {
        let mut scene = self.scene.clone();
        let image = &mut scene.image;
        (image.width, image.height) =
            (image.width.div_ceil(SEARCH_STEP), image.height.div_ceil(SEARCH_STEP));
        (image.samples, image.supersample) = (1, 1);
        scene
    }
}
