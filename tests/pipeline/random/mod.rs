//! Scenes made from a seed, which between them use every kind of light, shading, map, alpha and
//! shadow that the renderer has.

mod effects;
mod pbr;

use std::sync::Arc;

use halfway::glam::{Affine2, DAffine3, DQuat, DVec3, Vec2, Vec3};
use halfway::scene::{
    Attenuation, Background, Color, Filter, Gamma, Light, LightKind, Material, MeshData, Object,
    Projection, Scene, Shading, Texture, TextureMap, Wrap,
};

pub use effects::{bumpy_scene, complete_scene, mixed_scene, shadowed_scene, translucent_scene};
pub use pbr::{layered_scene, pbr_scene};

use crate::stage::{SAMPLE_COUNTS, ball, blank, look, material, object, soup};

/// A list of its own, so that a new model does not change what a seed picks.
const CLASSIC_MODELS: &[Shading] = &[
    Shading::BlinnPhong,
    Shading::Phong,
    Shading::Gouraud,
    Shading::Flat,
    Shading::Lambert,
    Shading::Unlit,
];

/// The SplitMix64 generator, so that a seed names the same scene for ever.
pub struct Dice(pub u64);

impl Dice {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((bits ^ bits >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize]
    }

    /// A point of the cube from `-reach` to `reach`.
    pub fn point(&mut self, reach: f64) -> DVec3 {
        DVec3::from([(); 3].map(|()| self.between(-reach, reach)))
    }

    pub fn rotation(&mut self) -> DQuat {
        DQuat::from_scaled_axis(self.point(3.0))
    }

    fn color(&mut self, brightest: f64) -> Color {
        (self.point(0.5) + 0.5).as_vec3() * brightest as f32
    }
}

/// Lit objects that cross each other, the picture's border and often the near and far planes.
pub fn scene(seed: u64) -> Scene {
    let dice = &mut Dice(seed);
    let (width, height) = dice.pick(&[(96, 72), (70, 90), (134, 50)]);
    let mut scene = blank(width, height, dice.pick(&SAMPLE_COUNTS));
    scene.image.gamma = dice.pick(&[Gamma::Srgb, Gamma::None]);
    if dice.chance(0.7) {
        scene.image.background = Background::Color(dice.color(1.2));
    }
    scene.shading = dice.pick(CLASSIC_MODELS);
    scene.ambient = dice.color(0.3);
    scene.lights = Some((0..dice.pick(&[1, 2, 3, 9])).map(|_| light(dice)).collect());
    scene.objects = (0..4).map(|_| placed_object(dice)).collect();

    let distance = dice.between(1.5, 4.5);
    look(&mut scene, dice.point(1.0).normalize() * distance, dice.point(0.3));
    scene.camera.up = DVec3::Y + dice.point(0.5);
    scene.camera.near = Some(distance * dice.pick(&[0.05, 0.3, 0.7]));
    scene.camera.far = Some(distance + dice.pick(&[0.8, 50.0]));
    scene.camera.projection = if dice.chance(0.25) {
        Projection::Orthographic { height: dice.between(2.0, 4.0) }
    } else {
        Projection::Perspective { fov: dice.between(30.0, 80.0) }
    };
    scene
}

/// A [`scene`] with textures on all its objects.
pub fn textured_scene(seed: u64) -> Scene {
    let dice = &mut Dice(!seed);
    let mut scene = scene(seed);
    for object in &mut scene.objects {
        let material = Arc::make_mut(object.material.as_mut().expect("it was given one"));
        material.diffuse_map = dice.chance(0.9).then(|| texture_map(dice));
        material.specular_map = dice.chance(0.4).then(|| texture_map(dice));
        material.emissive_map = dice.chance(0.3).then(|| texture_map(dice));
    }
    scene
}

fn light(dice: &mut Dice) -> Light {
    let position = dice.point(1.0).normalize() * dice.between(2.5, 6.0);
    let direction = dice.point(1.0) - position;
    let inner_angle = dice.between(0.0, 25.0) as f32;
    let outer_angle = inner_angle + dice.between(5.0, 30.0) as f32;
    let mut light = Light::new(dice.pick(&[
        LightKind::Point { position },
        LightKind::Directional { direction },
        LightKind::Spot { position, direction, inner_angle, outer_angle },
    ]));
    (light.color, light.intensity) = (dice.color(1.0), dice.between(0.3, 2.0) as f32);
    if light.position().is_some() && dice.chance(0.5) {
        let [constant, linear, quadratic] = dice.color(0.2).to_array();
        light.attenuation = Attenuation { constant: constant + 0.3, linear, quadratic };
    }
    light
}

fn placed_object(dice: &mut Dice) -> Object {
    let mut data = if dice.chance(0.4) { ball(dice.pick(&[5, 8, 12])) } else { shards(dice) };
    let vertices = 0..data.positions.len();
    data.second_uvs = data.positions.iter().map(|p| p.truncate() + p.z).collect();
    if dice.chance(0.4) {
        data.colors = vertices.map(|_| dice.color(1.0).extend(1.0)).collect();
    }
    let mut object = object(data, surface(dice));
    let scale = (dice.point(0.4) + 0.9) * dice.point(1.0).signum();
    object.transform =
        DAffine3::from_scale_rotation_translation(scale, dice.rotation(), dice.point(1.0));
    Arc::make_mut(&mut object.parts)[0].transform = DAffine3::from_quat(dice.rotation());
    object.shading = dice.chance(0.5).then(|| dice.pick(CLASSIC_MODELS));
    object
}

/// Loose triangles whose normals have any length, and may disagree with the winding.
fn shards(dice: &mut Dice) -> MeshData {
    let triangles: [[Vec3; 3]; 5] = std::array::from_fn(|_| {
        let (centre, turn, size) = (dice.point(0.8), dice.rotation(), dice.pick(&[0.4, 1.0, 2.5]));
        DVec3::AXES.map(|axis| (centre + turn * (axis - 0.33 + dice.point(0.25)) * size).as_vec3())
    });
    let mut data = soup(&triangles);
    for [a, b, c] in triangles {
        let face = (b - a).cross(c - a).normalize() * dice.pick(&[1.0, 1.0, -1.0]);
        for _ in 0..3 {
            data.normals.push((face + dice.point(0.4).as_vec3()) * dice.pick(&[0.2, 1.0, 3.0]));
            data.uvs.push(dice.point(1.2).as_vec3().truncate());
        }
    }
    data
}

fn surface(dice: &mut Dice) -> Material {
    material(|m| {
        m.diffuse = dice.chance(0.8).then(|| dice.color(1.0));
        m.ambient = dice.chance(0.3).then(|| dice.color(1.0));
        m.specular = dice.color(1.0);
        m.shininess = dice.pick(&[0.0, 0.5, 1.0, 2.0, 7.3, 32.0, 100.0, 256.0]);
        m.tint_specular = dice.chance(0.3);
        m.emissive = dice.color(0.3) * dice.pick(&[0.0, 1.0]);
        m.double_sided = dice.chance(0.6);
    })
}

pub fn texture_map(dice: &mut Dice) -> TextureMap {
    let sides = [1, 2, 3, 7, 16, 21, 50, 64];
    let (width, height) = (dice.pick(&sides), dice.pick(&sides));
    // Noise on a gradient, so that every mip level has contrast and differs from its neighbours.
    let texels = (0..width * height).flat_map(|i| {
        let (x, y) = ((i % width) as f32 / width as f32, (i / width) as f32 / height as f32);
        let color = Color::new(x, y, 1.0 - x) * 0.6 + dice.color(0.4);
        (color.extend(1.0) * 255.0).to_array().map(|channel| channel as u8)
    });
    let texture = Texture::new(width, height, texels.collect()).expect("the size is right");
    let mut map = TextureMap::new(Arc::new(texture));
    map.filter =
        dice.pick(&[Filter::Nearest, Filter::Bilinear, Filter::Trilinear, Filter::Trilinear]);
    map.wrap = [(); 2].map(|()| dice.pick(&[Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]));
    let scale = Vec2::from([(); 2].map(|()| dice.pick(&[0.5, 1.0, -1.0, 2.5])));
    let offset = dice.point(1.0).as_vec3();
    map.transform = Affine2::from_scale_angle_translation(scale, offset.z, offset.truncate());
    map.second_uvs = dice.chance(0.2);
    map
}
