//! Small scenes and assertions that many tests share.

use std::f32::consts::{PI, TAU};

use halfway::glam::{DVec3, Vec2, Vec3, vec3};
use halfway::scene::{
    Background, Color, Environment, EnvironmentMap, Filter, Gamma, Material, Mesh, MeshData,
    Object, Projection, Scene, Shading, Texture, TextureMap, ToneMapping,
};
use halfway::{Frame, Renderer, SimdLevel};

pub const SAMPLE_COUNTS: [u32; 3] = [1, 4, 8];
pub const SKY_SIZE: (u32, u32) = (256, 128);

pub fn render(scene: &Scene) -> Frame {
    Renderer::new().render(scene).expect("the scene is valid")
}

/// A new renderer for each SIMD level of this processor.
pub fn renderers() -> impl Iterator<Item = Renderer> {
    SimdLevel::available().map(|level| Renderer::with_simd(level).expect("it is available"))
}

pub fn render_at_each_level(scene: &Scene) -> impl Iterator<Item = (SimdLevel, Frame)> {
    renderers().map(|mut it| (it.simd(), it.render(scene).expect("the scene is valid")))
}

/// What `measure` finds in the picture, having checked that it is the same at every SIMD level.
#[track_caller]
fn same_at_each_level<T: PartialEq>(scene: &Scene, measure: impl Fn(Frame) -> T) -> T {
    let mut results = render_at_each_level(scene).map(|(level, frame)| (level, measure(frame)));
    let (slowest, expected) = results.next().expect("every processor has the baseline");
    for (level, found) in results {
        assert!(found == expected, "{level} differs from {slowest}");
    }
    expected
}

/// The picture of a scene that leaves nothing to rounding: every SIMD level must give its bytes.
#[track_caller]
pub fn render_exactly(scene: &Scene) -> Frame {
    same_at_each_level(scene, |frame| frame)
}

/// Holds each pair of different SIMD levels to within one level of 255.
#[track_caller]
pub fn assert_simd_levels_agree(scene: &Scene, case: &str) {
    let frames: Vec<_> = render_at_each_level(scene).collect();
    for (i, (slower, expected)) in frames.iter().enumerate() {
        for (faster, found) in &frames[i + 1..] {
            assert_eq!(count_differences(found, expected, 1), 0, "{case}: {slower} and {faster}");
        }
    }
}

/// An empty scene that shows plain colours on a transparent background, with no gamma.
pub fn blank(width: u32, height: u32, samples: u32) -> Scene {
    let mut scene = Scene::default();
    (scene.image.width, scene.image.height, scene.image.samples) = (width, height, samples);
    scene.image.background = Background::Transparent;
    scene.image.gamma = Gamma::None;
    scene.shading = Shading::Unlit;
    scene
}

/// A [`blank`] scene with no light of any kind, whose pixels are linear light.
pub fn dark(side: u32, shading: Shading) -> Scene {
    let mut scene = blank(side, side, 1);
    (scene.shading, scene.ambient, scene.lights) = (shading, Color::ZERO, Some(Vec::new()));
    scene.image.tone_mapping = Some(ToneMapping::None);
    scene
}

/// The direction of the centre of a pixel of a [`sky`], with Y up.
pub fn sky_direction(column: u32, row: u32) -> Vec3 {
    let around = Vec2::from_angle(((column as f32 + 0.5) / SKY_SIZE.0 as f32 - 0.5) * TAU);
    let (across, up) = ((row as f32 + 0.5) / SKY_SIZE.1 as f32 * PI).sin_cos();
    vec3(around.x * across, up, around.y * across)
}

/// An environment with this light from each direction.
pub fn sky(radiance: impl Fn(Vec3) -> Color) -> Environment {
    let (width, height) = SKY_SIZE;
    let pixels = (0..width * height).map(|i| radiance(sky_direction(i % width, i / width)));
    Environment::new(EnvironmentMap::new(width, height, pixels.collect()).expect("it is full"))
}

/// The colour of a pixel, from 0 to 1.
pub fn color_of([red, green, blue, _]: [u8; 4]) -> Color {
    Color::from([red, green, blue].map(f32::from)) / 255.0
}

/// The colour in the middle of the picture at each SIMD level.
pub fn middle_at_each_level(scene: &Scene) -> impl Iterator<Item = Color> {
    let middle = |frame: Frame| frame.pixel(frame.width() / 2, frame.height() / 2);
    render_at_each_level(scene)
        .map(move |(_, frame)| color_of(middle(frame).expect("it is inside")))
}

#[track_caller]
pub fn assert_color(found: Color, expected: Color, tolerance: f32, case: &str) {
    assert!(found.abs_diff_eq(expected, tolerance), "{case}: {found} should be {expected}");
}

/// A [`blank`] scene in which x counts pixels from the left edge, and -y from the top edge.
pub fn canvas(width: u32, height: u32, samples: u32) -> Scene {
    let mut scene = blank(width, height, samples);
    let centre = DVec3::new(width.into(), -f64::from(height), 0.0) / 2.0;
    look(&mut scene, centre + 8.0 * DVec3::Z, centre);
    scene.camera.projection = Projection::Orthographic { height: height.into() };
    (scene.camera.near, scene.camera.far) = (Some(0.0), Some(16.0));
    scene
}

/// The point of a [`canvas`] that lies `x` pixels from the left and `y` from the top.
pub fn on_canvas(x: f32, y: f32) -> Vec3 {
    vec3(x, -y, 0.0)
}

pub fn look(scene: &mut Scene, from: DVec3, at: DVec3) {
    (scene.camera.position, scene.camera.target) = (Some(from), Some(at));
}

/// Triangles that share no vertices.
pub fn soup(triangles: &[[Vec3; 3]]) -> MeshData {
    let indices = (0..triangles.len() as u32).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]);
    MeshData::new(triangles.as_flattened().to_vec(), indices.collect())
}

/// A rectangle that faces +Z and spans the unit square of texture space.
pub fn rectangle(bottom_left: Vec3, size: Vec2) -> MeshData {
    let uvs = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    let positions = uvs.map(|uv| bottom_left + (uv * size).extend(0.0));
    let mut data = MeshData::new(positions.into(), vec![[0, 1, 2], [0, 2, 3]]);
    (data.normals, data.uvs) = (vec![Vec3::Z; 4], uvs.into());
    data
}

/// A sheet of `cells` by `cells` quads, whose corners `place` puts given their column and row.
pub fn sheet(cells: u32, mut place: impl FnMut(u32, u32) -> Vec3) -> MeshData {
    let side = cells + 1;
    let positions = (0..side * side).map(|i| place(i % side, i / side)).collect();
    let quads = (0..cells * cells).map(|i| i / cells * side + i % cells);
    let halves = quads.flat_map(|i| [[i, i + 1, i + side + 1], [i, i + side + 1, i + side]]);
    MeshData::new(positions, halves.collect())
}

/// A smooth unit sphere with texture coordinates.
pub fn ball(cells: u32) -> MeshData {
    let mut uvs = Vec::new();
    let mut data = sheet(cells, |column, row| {
        let uv = Vec2::new(column as f32, row as f32) / cells as f32;
        uvs.push(uv);
        let around = Vec2::from_angle((uv.x.fract() * 360.0).to_radians());
        let up = Vec2::from_angle((uv.y * 180.0 - 90.0).to_radians());
        vec3(around.y * up.x.max(0.0), up.y, around.x * up.x.max(0.0))
    });
    (data.normals, data.uvs) = (data.positions.clone(), uvs);
    data
}

pub fn material(edit: impl FnOnce(&mut Material)) -> Material {
    let mut material = Material::default();
    edit(&mut material);
    material
}

pub fn object(data: MeshData, material: Material) -> Object {
    Object::new(Mesh::new(data).expect("the mesh is valid")).with_material(material)
}

pub fn painted(data: MeshData, color: Color) -> Object {
    object(data, Material::colored(color))
}

/// Each pixel with its column and row.
pub fn pixels(frame: &Frame) -> impl Iterator<Item = ((u32, u32), [u8; 4])> {
    let places = (0..frame.height()).flat_map(|y| (0..frame.width()).map(move |x| (x, y)));
    places.zip(frame.pixels().as_chunks().0.iter().copied())
}

/// The [`pixels`] that each SIMD level draws, one picture after another.
pub fn pixels_at_each_level(scene: &Scene) -> impl Iterator<Item = ((u32, u32), [u8; 4])> {
    render_at_each_level(scene).flat_map(|(_, frame)| pixels(&frame).collect::<Vec<_>>())
}

/// How many of its samples are covered, for each pixel of a scene with a transparent background.
/// Every SIMD level must give the same counts.
#[track_caller]
pub fn covered_samples(scene: &Scene) -> Vec<u32> {
    let count = |alpha: u8| (u32::from(alpha) * scene.image.samples + 127) / 255;
    same_at_each_level(scene, |frame| pixels(&frame).map(|(_, [.., alpha])| count(alpha)).collect())
}

/// The number of pixels in which some channel differs by more than `levels`.
pub fn count_differences(a: &Frame, b: &Frame, levels: u8) -> usize {
    assert_eq!((a.width(), a.height()), (b.width(), b.height()));
    let differs = |a: [u8; 4], b: [u8; 4]| (0..4).any(|i| a[i].abs_diff(b[i]) > levels);
    pixels(a).zip(pixels(b)).filter(|&((_, a), (_, b))| differs(a, b)).count()
}

#[track_caller]
pub fn assert_filled(frame: &Frame, expected: [u8; 4], case: &str) {
    let stray = pixels(frame).find(|&(_, pixel)| pixel != expected);
    assert_eq!(stray, None, "{case}: every pixel should be {expected:?}");
}

/// A rectangle that fills a [`canvas`] of this size, at height `z`.
pub fn backdrop(width: f32, height: f32, z: f32) -> MeshData {
    rectangle(on_canvas(0.0, height).with_z(z), Vec2::new(width, height))
}

/// A map that shows its texels unfiltered. They are given with the top row first.
pub fn texels(width: u32, texels: &[[u8; 4]]) -> TextureMap {
    let texture = Texture::new(width, texels.len() as u32 / width, texels.as_flattened().to_vec());
    let mut map = TextureMap::new(texture.expect("the texels fill the rows"));
    map.filter = Filter::Nearest;
    map
}

#[track_caller]
pub fn assert_near(found: Option<[u8; 4]>, expected: [f32; 4]) {
    let found = found.expect("the pixel is on the picture");
    let is_near = |i: usize| (f32::from(found[i]) - expected[i] * 255.0).abs() <= 1.0;
    assert!((0..4).all(is_near), "{found:?} should be {:?}", expected.map(|it| it * 255.0));
}
