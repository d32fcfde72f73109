//! `halfway info`.

use std::collections::HashSet;

use halfway::Look;
use halfway::glam::{DMat4, DVec3};
use halfway::load::Loaded;
use halfway::scene::{InvalidScene, Material, Pbr, Scene, Shading};
use serde::Serialize;

use super::console::{self, Console, Failure};
use super::input::report::Subject;
use super::motion::turntable::Turntable;

const EXAMPLES: &str = "\
Examples:
  halfway info model.glb
  halfway info scene.toml --json              also the camera's matrices
  halfway info model.obj --strict             fails if there is any warning";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    /// Also give the camera of each frame of `render --turntable N`
    #[arg(long, value_name = "N", requires = "json")]
    #[arg(value_parser = clap::value_parser!(u32).range(Turntable::FRAMES))]
    turntable: Option<u32>,
    #[command(flatten)]
    subject: Subject,
}

#[derive(Serialize)]
struct Report {
    triangles: u64,
    points: usize,
    lines: usize,
    objects: usize,
    /// The names of the ids from 1 on.
    id_names: Vec<String>,
    meshes: usize,
    bounds: Option<Bounds>,
    camera: Camera,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    turntable: Vec<Camera>,
    /// The names of those that `--camera` chooses from.
    cameras: Vec<String>,
    /// `None` is the default rig.
    lights: Option<usize>,
    /// The model of the objects that name none.
    shading: &'static str,
    environment: Option<Environment>,
    occlusion: bool,
    materials: Vec<MaterialUse>,
    textures: Vec<TextureSize>,
    files: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Bounds {
    min: [f64; 3],
    max: [f64; 3],
}

#[derive(Serialize)]
struct Camera {
    position: [f64; 3],
    target: [f64; 3],
    up: [f64; 3],
    near: f64,
    far: f64,
    width: u32,
    height: u32,
    world_to_view: Rows,
    view_to_clip: Rows,
}

/// A matrix that multiplies column vectors, row by row.
type Rows = [[f64; 4]; 4];

#[derive(Serialize)]
struct MaterialUse {
    name: String,
    maps: Vec<&'static str>,
    pbr: PbrValues,
}

/// What `pbr` shading makes of a material, with the defaults filled in.
#[derive(Serialize)]
struct PbrValues {
    metallic: f32,
    roughness: f32,
    ior: f32,
    specular: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    sheen: [f32; 3],
    sheen_roughness: f32,
    transmission: f32,
    maps: Vec<&'static str>,
}

#[derive(Serialize)]
struct Environment {
    width: u32,
    height: u32,
    intensity: f32,
    rotate: f64,
    visible: bool,
}

#[derive(Serialize)]
struct TextureSize {
    width: u32,
    height: u32,
}

impl Info {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let loaded = self.subject.open(console)?;
        let report = Report::new(&loaded, self.subject.flags.look(), self.turntable)
            .map_err(|error| Failure::about(&self.subject.input, error))?;
        self.subject.print(&report, Report::text)
    }
}

impl Camera {
    fn of(scene: &Scene) -> Result<Self, InvalidScene> {
        let (view, axis) = (scene.view()?, scene.camera.up.normalize());
        // Looking along the axis, it would not tell which way the picture is turned.
        let up = if axis.dot(view.up) > 1e-6 { axis } else { view.up };
        Ok(Self {
            position: tidy(view.position),
            target: tidy(view.target),
            up: tidy(up),
            near: view.near,
            far: view.far,
            width: scene.image.width,
            height: scene.image.height,
            world_to_view: rows(view.world_to_view().into()),
            view_to_clip: rows(view.view_to_clip()),
        })
    }

    fn around(loaded: &Loaded, frames: u32) -> Result<Vec<Self>, InvalidScene> {
        let turntable = Turntable::new(loaded, frames, None)?;
        (0..frames).map(|frame| Self::of(&turntable.turn(&loaded.scene, frame))).collect()
    }
}

impl PbrValues {
    fn of(Material { pbr, tint_specular, shininess, .. }: &Material) -> Self {
        let is_metal = pbr.metallic_map.is_some() || *tint_specular;
        let roughness = pbr.roughness_map.as_ref().map_or(Pbr::roughness_of(*shininess), |_| 1.0);
        Self {
            metallic: pbr.metallic.unwrap_or(is_metal.into()),
            roughness: pbr.roughness.unwrap_or(roughness),
            ior: pbr.ior,
            specular: pbr.specular,
            clearcoat: pbr.clearcoat,
            clearcoat_roughness: pbr.clearcoat_roughness,
            sheen: pbr.sheen.to_array(),
            sheen_roughness: pbr.sheen_roughness,
            transmission: pbr.transmission,
            maps: pbr.maps().map(|(key, _)| key).collect(),
        }
    }

    /// Metallic and roughness, the layers that are there, and the maps.
    fn words(&self) -> impl Iterator<Item = String> {
        let sheen = self.sheen.into_iter().fold(0.0, f32::max);
        let layers =
            [("clearcoat", self.clearcoat), ("sheen", sheen), ("transmission", self.transmission)];
        let values = [("metallic", self.metallic), ("roughness", self.roughness)].into_iter();
        let values = values.chain(layers.into_iter().filter(|&(_, amount)| amount > 0.0));
        let values =
            values.map(|(key, value)| format!("{key} {}", (value * 100.0).round() / 100.0));
        values.chain(self.maps.iter().map(ToString::to_string))
    }
}

impl Report {
    fn new(loaded: &Loaded, look: Look, frames: Option<u32>) -> Result<Self, InvalidScene> {
        let Loaded { scene, files, warnings, cameras, .. } = loaded;
        let parts = scene.parts();
        let materials = distinct(parts.clone().map(|(object, part)| object.material_of(part)));
        let maps = materials.iter().flat_map(|material| material.maps().chain(material.pbr.maps()));
        let textures = distinct(maps.map(|(_, map)| &*map.texture));
        let describe = |material: &&Material| MaterialUse {
            name: material.name.clone(),
            maps: material.maps().map(|(key, _)| key).collect(),
            pbr: PbrValues::of(material),
        };
        Ok(Self {
            triangles: scene.triangle_count(),
            points: parts.clone().map(|(_, part)| part.mesh.data().points.len()).sum(),
            lines: parts.clone().map(|(_, part)| part.mesh.data().lines.len()).sum(),
            objects: scene.objects.len(),
            id_names: scene.id_names(),
            meshes: distinct(parts.map(|(_, part)| &*part.mesh)).len(),
            bounds: scene.bounds().map(|b| Bounds { min: tidy(b.min), max: tidy(b.max) }),
            camera: Camera::of(scene)?,
            turntable: frames.map_or(Ok(Vec::new()), |frames| Camera::around(loaded, frames))?,
            cameras: cameras.iter().map(|camera| camera.name.clone()).collect(),
            lights: scene.lights.as_ref().map(Vec::len),
            shading: look.shading.unwrap_or(scene.shading).name(),
            environment: scene.environment.as_ref().map(|it| Environment {
                width: it.map.width(),
                height: it.map.height(),
                intensity: it.intensity,
                rotate: it.rotate,
                visible: it.visible,
            }),
            occlusion: scene.occlusion,
            materials: materials.iter().map(describe).collect(),
            textures: textures
                .iter()
                .map(|texture| TextureSize { width: texture.width(), height: texture.height() })
                .collect(),
            files: files.iter().map(|file| file.display().to_string()).collect(),
            warnings: warnings.iter().map(ToString::to_string).collect(),
        })
    }

    fn text(&self) -> String {
        let bounds = self.bounds.as_ref().map(|b| format!("{} to {}", point(b.min), point(b.max)));
        let Camera { position, target, .. } = self.camera;
        let is_pbr = self.shading == Shading::Pbr.name();
        let materials = self.materials.iter().map(|MaterialUse { name, maps, pbr }| {
            let maps = maps.iter().map(ToString::to_string);
            let words: Vec<_> = maps.chain(pbr.words().filter(|_| is_pbr)).collect();
            let name = if name.is_empty() { "(unnamed)" } else { name };
            if words.is_empty() { name.to_owned() } else { format!("{name}: {}", words.join(", ")) }
        });
        let textures = self.textures.iter().map(|size| format!("{}x{}", size.width, size.height));
        let cameras = self.cameras.iter().enumerate();
        let cameras = cameras.map(|(i, name)| format!("{i} {name}").trim_end().to_owned());
        let rows = [
            ("triangles", vec![self.triangles.to_string()]),
            ("objects", vec![self.objects.to_string()]),
            ("meshes", vec![self.meshes.to_string()]),
            ("bounds", bounds.into_iter().collect()),
            ("camera", vec![format!("at {}, looking at {}", point(position), point(target))]),
            ("cameras", cameras.collect()),
            ("shading", vec![self.shading.to_owned()]),
            ("lights", self.lights_text()),
            ("materials", materials.collect()),
            ("textures", textures.collect()),
            ("files", self.files.clone()),
            ("warnings", vec![self.warnings.len().to_string()]),
        ];
        let sprites =
            [("points", self.points), ("lines", self.lines)].into_iter().filter(|it| it.1 > 0);
        let rows = sprites.map(|(label, count)| (label, vec![count.to_string()])).chain(rows);
        let rows = rows.map(|(label, lines)| match lines.as_slice() {
            [] => format!("{label:11}none"),
            lines => {
                let lines: Vec<_> = lines.iter().map(|line| console::printable(line)).collect();
                format!("{label:11}{}", lines.join(&format!("\n{:11}", "")))
            }
        });
        rows.collect::<Vec<_>>().join("\n")
    }

    fn lights_text(&self) -> Vec<String> {
        let own = self.lights.map(|count| count.to_string());
        let other = match &self.environment {
            Some(it) => Some(format!("an environment of {}x{}", it.width, it.height)),
            None if own.is_some() => None,
            None if self.shading == Shading::Pbr.name() => Some("the studio".to_owned()),
            None => Some("the default rig".to_owned()),
        };
        own.into_iter().chain(other).collect()
    }
}

/// Each shared value once, in order of first use.
fn distinct<'a, T>(values: impl Iterator<Item = &'a T>) -> Vec<&'a T> {
    let mut seen = HashSet::new();
    values.filter(|&value| seen.insert(std::ptr::from_ref(value))).collect()
}

/// Adding 0 turns -0 into 0.
fn tidy(point: DVec3) -> [f64; 3] {
    (point + 0.0).to_array()
}

fn rows(matrix: DMat4) -> Rows {
    std::array::from_fn(|i| (matrix.row(i) + 0.0).to_array())
}

/// Enough digits to place a point to a thousandth, and at least six for its largest coordinate.
fn point(point: [f64; 3]) -> String {
    let largest = point.into_iter().map(f64::abs).fold(0.0, f64::max);
    let scale = 10f64.powf((5.0 - largest.log10().floor()).clamp(3.0, 20.0));
    let [x, y, z] = point.map(|coordinate| (coordinate * scale).round() / scale + 0.0);
    format!("[{x}, {y}, {z}]")
}
