//! Scenes full of extreme and senseless values give an error or a picture, and never a panic.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use halfway::glam::{DMat3, DVec3, Vec2, Vec3, Vec4};
use halfway::scene::{
    AlphaMode, Background, Camera, Filter, Light, LightKind, Material, Mesh, MeshData, Object,
    Projection, Scene, Shadows, Texture, TextureMap, Wireframe,
};
use halfway::{Frame, Look, RenderError, Renderer, SimdLevel};

use crate::random::{self, Dice};

/// `HALFWAY_SEEDS=20000 cargo test senseless` searches further.
const SEEDS: u64 = 300;

impl Dice {
    fn extreme(&mut self) -> f64 {
        let tiny = self.pick(&[0.0, 5e-324, 1e-300, 1e-150, 1e-44, 1e-38, 1e-19, 1e-7]);
        let vast = self.pick(&[1e7, 1e19, 3e38, 1e150, 1e300, f64::MAX, f64::INFINITY]);
        let limit = self.pick(&[1.0, 90.0, 179.999_999, 180.0, f64::NAN]);
        self.pick(&[tiny, tiny, vast, vast, limit]) * self.pick(&[1.0, 1.0, 1.0, -1.0])
    }

    fn extreme_f32(&mut self) -> f32 {
        self.extreme() as f32
    }

    /// `usual`, scaled to an extreme or with one extreme coordinate.
    fn extreme_vector(&mut self, usual: DVec3) -> DVec3 {
        let value = self.extreme();
        self.pick(&[usual * value, usual.with_x(value), usual.with_y(value), usual.with_z(value)])
    }

    fn extreme_color(&mut self) -> Vec3 {
        self.extreme_vector(DVec3::ONE).as_vec3()
    }

    fn one_of<'a, T>(&mut self, items: &'a mut [T]) -> &'a mut T {
        &mut items[self.between(0.0, items.len() as f64) as usize]
    }
}

fn material_of(object: &mut Object) -> &mut Material {
    Arc::make_mut(object.material.as_mut().expect("it was given one"))
}

/// A map whose alpha varies like its red.
fn map_with_alpha(dice: &mut Dice) -> TextureMap {
    let mut map = random::texture_map(dice);
    let texels = map.texture.pixels().as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b, r]);
    let texture = Texture::new(map.texture.width(), map.texture.height(), texels.collect());
    map.texture = Arc::new(texture.unwrap());
    map.filter = dice.pick(&[map.filter, Filter::Anisotropic]);
    map
}

/// An ordinary scene with some of every effect.
fn scene_with_effects(seed: u64, dice: &mut Dice) -> Scene {
    let mut scene = random::textured_scene(seed);
    for object in &mut scene.objects {
        let material = material_of(object);
        material.normal_map = dice.chance(0.4).then(|| map_with_alpha(dice));
        material.shininess_map = dice.chance(0.2).then(|| map_with_alpha(dice));
        material.opacity_map = dice.chance(0.4).then(|| map_with_alpha(dice));
        material.opacity = dice.pick(&[1.0, 1.0, 0.5, 0.0]);
        material.alpha_mode = dice.pick(&[AlphaMode::Blend, AlphaMode::Cutout { cutoff: 0.3 }]);
    }
    for (i, light) in scene.lights.iter_mut().flatten().enumerate() {
        let mut shadows = Shadows::default();
        (shadows.resolution, shadows.softness) = dice.pick(&[(16, 0.0), (17, 16.0), (100, 2.0)]);
        // The first always casts, so that the ground does not ask for a large map.
        light.shadows = (i == 0 || dice.chance(0.2)).then_some(shadows);
    }
    scene.ground = dice.chance(0.5);
    scene.wireframe = dice.chance(0.3).then(Wireframe::default);
    if dice.chance(0.4) {
        scene.camera = Camera::default();
    } else if dice.chance(0.5) {
        (scene.camera.near, scene.camera.far) = (None, None);
    }
    scene
}

fn spoil_camera(camera: &mut Camera, dice: &mut Dice) {
    let (usual, value) = (dice.point(3.0), dice.extreme());
    match dice.between(0.0, 9.0) as u8 {
        0 => camera.position = Some(dice.extreme_vector(usual)),
        1 => camera.target = Some(dice.extreme_vector(usual)),
        2 => camera.up = dice.extreme_vector(usual),
        3 => camera.azimuth = Some(value),
        4 => camera.elevation = Some(value),
        5 => camera.near = Some(value),
        6 => camera.far = Some(value),
        7 => camera.projection = Projection::Perspective { fov: value },
        _ => camera.projection = Projection::Orthographic { height: value },
    }
}

fn spoil_light(light: &mut Light, dice: &mut Dice) {
    let (usual, value) = (dice.point(3.0), dice.extreme_f32());
    let vector = dice.extreme_vector(usual);
    let spot = |position, direction, outer_angle| LightKind::Spot {
        position,
        direction,
        inner_angle: outer_angle,
        outer_angle,
    };
    match dice.between(0.0, 9.0) as u8 {
        0 => light.kind = LightKind::Point { position: vector },
        1 => light.kind = LightKind::Directional { direction: vector },
        2 => light.kind = spot(vector, -usual, 30.0),
        3 => light.kind = spot(usual, vector, 60.0),
        4 => light.kind = spot(usual, -usual, value),
        5 => light.color = dice.extreme_color(),
        6 => light.intensity = value,
        7 => light.attenuation.constant = value,
        _ => light.attenuation.quadratic = value,
    }
}

fn spoil_material(material: &mut Material, dice: &mut Dice) {
    let (color, value, mut map) = (dice.extreme_color(), dice.extreme_f32(), map_with_alpha(dice));
    let transform = &mut map.transform;
    **dice.one_of(&mut [&mut transform.matrix2.x_axis.x, &mut transform.translation.y]) = value;
    match dice.between(0.0, 9.0) as u8 {
        0 => material.diffuse = Some(color),
        1 => material.specular = color,
        2 => material.emissive = color,
        3 => material.shininess = value,
        4 => material.normal_strength = value,
        5 => material.opacity = value,
        6 => material.alpha_mode = AlphaMode::Cutout { cutoff: value },
        7 => material.diffuse_map = Some(map),
        _ => material.normal_map = Some(map),
    }
}

fn spoil_mesh(mut data: MeshData, dice: &mut Dice) -> MeshData {
    let (count, value) = (data.positions.len(), dice.extreme_f32());
    if count == 0 {
        return data;
    }
    let share = dice.pick(&[0.03, 0.3, 1.0]);
    let vector = |_| Vec4::from([(); 4].map(|()| if dice.chance(share) { value } else { 1.0 }));
    let vectors: Vec<Vec4> = (0..count).map(vector).collect();
    match dice.between(0.0, 10.0) as u8 {
        0..3 => data.positions.iter_mut().zip(vectors).for_each(|(p, by)| *p *= by.truncate()),
        3 => data.normals = vectors.into_iter().map(Vec4::truncate).collect(),
        4 => data.uvs = vectors.into_iter().map(|v| Vec2::new(v.x, v.y)).collect(),
        5 => data.colors = vectors,
        6 => data.tangents = vectors,
        7 => data.uvs.clear(),
        8 => data.triangles.truncate(dice.pick(&[0, 1])),
        _ => data = MeshData::default(),
    }
    if dice.chance(0.3) {
        data.normals.clear();
    }
    data
}

fn spoil_object(object: &mut Object, dice: &mut Dice) {
    let (vector, matrix) = (dice.extreme_vector(DVec3::ONE), object.transform.matrix3);
    match dice.between(0.0, 8.0) as u8 {
        0 => object.transform.translation = vector,
        1 => object.transform.matrix3 = matrix * DMat3::from_diagonal(vector),
        2 => object.transform.matrix3 = DMat3::from_diagonal(vector) * matrix,
        3 => object.transform.matrix3.y_axis = matrix.x_axis,
        4 | 5 => spoil_material(material_of(object), dice),
        _ => {
            let mesh = &mut Arc::make_mut(&mut object.parts)[0].mesh;
            *mesh =
                Mesh::new(spoil_mesh(mesh.data().clone(), dice)).expect("the arrays fit").into();
        }
    }
}

fn spoil(scene: &mut Scene, dice: &mut Dice) {
    match dice.between(0.0, 16.0) as u8 {
        0..3 => spoil_camera(&mut scene.camera, dice),
        3..5 => spoil_light(dice.one_of(scene.lights.as_mut().expect("it has some")), dice),
        5 => scene.ambient = dice.extreme_color(),
        6 => scene.image.background = Background::Color(dice.extreme_color()),
        7 => scene.wireframe.get_or_insert_default().width = dice.extreme_f32(),
        8 => {
            (scene.image.width, scene.image.height) =
                dice.pick(&[(0, 9), (1, 1), (1, 700), (700, 2)])
        }
        9 => scene.objects.truncate(1),
        _ => spoil_object(dice.one_of(&mut scene.objects), dice),
    }
}

/// The picture and every pass, as bytes.
fn everything(renderer: &mut Renderer, scene: &Scene, look: &Look) -> Result<Vec<u8>, RenderError> {
    let mut frame = Frame::default();
    renderer.render_into(scene, look, &mut frame)?;
    let normals = renderer.render_normals(scene, look)?;
    let (depth, ids) = (renderer.render_depth(scene)?, renderer.render_ids(scene)?);
    let numbers = [bytemuck::cast_slice(depth.values()), bytemuck::cast_slice(ids.values())];
    Ok([[frame.pixels(), normals.pixels()], numbers].as_flattened().concat())
}

/// Piles up all the extremes that the scene accepts, and tells whether it was drawn in the end.
fn is_drawn(seed: u64, used: &mut Renderer) -> bool {
    let dice = &mut Dice(seed.rotate_left(32));
    let mut scene = scene_with_effects(seed, dice);
    for _ in 0..dice.pick(&[2, 6, 20]) {
        let mut worse = scene.clone();
        spoil(&mut worse, dice);
        // This one does not validate first.
        worse.bounds();
        match worse.view() {
            Ok(_) => scene = worse,
            Err(fault) => assert_eq!(used.render(&worse), Err(fault.into())),
        }
    }
    let mut look = Look::default();
    if dice.chance(0.2) {
        look.shininess_factor = dice.extreme_f32();
    }
    // What a thread drew before must not show, or the bytes would depend on the threads.
    let outcome = everything(used, &scene, &look);
    let fresh = &mut Renderer::with_simd(used.simd()).expect("it is in use");
    assert!(outcome == everything(fresh, &scene, &look), "a used renderer differs from a new one");
    outcome.is_ok()
}

#[test]
fn extreme_values_give_an_error_or_a_repeatable_picture() {
    let seeds = std::env::var("HALFWAY_SEEDS").map_or(SEEDS, |count| count.parse().unwrap());
    let levels = SimdLevel::available();
    let mut renderers: Vec<_> = levels.filter_map(Renderer::with_simd).collect();
    let (mut drawn, mut failed) = (0, Vec::new());
    for seed in 0..seeds {
        renderers.rotate_left(1);
        match catch_unwind(AssertUnwindSafe(|| is_drawn(seed, &mut renderers[0]))) {
            Ok(is_drawn) => drawn += u64::from(is_drawn),
            Err(_) => failed.push(seed),
        }
    }
    assert_eq!(failed, [0; 0], "these seeds panicked");
    assert!(drawn > seeds / 2, "only {drawn} scenes were drawn");
}
