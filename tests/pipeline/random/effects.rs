//! Adds relief, alpha and shadows to a random scene.

use std::f64::consts::TAU;
use std::sync::Arc;

use halfway::glam::{DAffine3, DQuat, DVec2, DVec3, DVec4, Vec2, vec3};
use halfway::scene::{
    AlphaMode, Color, Filter, Light, LightKind, Material, Mesh, MeshData, Object, Scene, Shading,
    Shadows, Texture, TextureMap, Wireframe,
};

use super::{Dice, texture_map, textured_scene};
use crate::stage::{object, rectangle};

/// A [`textured_scene`] with normal maps and shininess maps.
pub fn bumpy_scene(seed: u64) -> Scene {
    with(seed, &[add_relief])
}

/// A [`textured_scene`] with glass and cut-outs.
pub fn translucent_scene(seed: u64) -> Scene {
    with(seed, &[add_alpha])
}

/// A [`textured_scene`] before a wall. Its first light casts shadows, and is of each kind in turn.
pub fn shadowed_scene(seed: u64) -> Scene {
    with(seed, &[add_shadows])
}

/// A scene with everything that the reference can draw.
pub fn mixed_scene(seed: u64) -> Scene {
    with(seed, &[add_relief, add_alpha, add_shadows])
}

/// A [`mixed_scene`] that may also have what the reference cannot draw.
pub fn complete_scene(seed: u64) -> Scene {
    let (mut scene, dice) = (mixed_scene(seed), &mut Dice(seed));
    (scene.ground, scene.wireframe) = (seed % 2 == 1, (seed % 4 == 3).then(Wireframe::default));
    for object in &mut scene.objects {
        if let Some(map) = &mut material_of(object).diffuse_map {
            map.filter = dice.pick(&[map.filter, Filter::Anisotropic]);
        }
    }
    scene
}

fn with(seed: u64, effects: &[fn(&mut Scene, u64)]) -> Scene {
    let mut scene = textured_scene(seed);
    effects.iter().for_each(|add| add(&mut scene, seed));
    scene
}

fn add_relief(scene: &mut Scene, seed: u64) {
    let dice = &mut Dice(seed ^ 1 << 32);
    for object in &mut scene.objects {
        edit_mesh(object, |data| {
            // Never along a ball's normals, whose vertices lie on a coarse grid of angles.
            let (axis, handedness) = (dice.point(1.0).as_vec3(), dice.pick(&[1.0, -1.0]));
            let tangents = data.normals.iter().map(|&normal| axis.cross(normal).normalize());
            data.tangents = tangents.map(|tangent| tangent.extend(handedness)).collect();
        });
        let material = material_of(object);
        material.normal_map = dice.chance(0.8).then(|| normal_map(dice));
        material.normal_strength = dice.pick(&[1.0, 1.0, 0.3, 2.0, -1.0]);
        material.shininess_map = dice.chance(0.5).then(|| texture_map(dice));
    }
}

fn add_alpha(scene: &mut Scene, seed: u64) {
    let dice = &mut Dice(seed ^ 2 << 32);
    for object in &mut scene.objects {
        if dice.chance(0.3) {
            edit_mesh(object, |data| {
                data.colors.resize(data.positions.len(), Color::ONE.extend(1.0));
                data.colors.iter_mut().for_each(|color| color.w = dice.between(0.2, 1.0) as f32);
            });
        }
        let material = material_of(object);
        let cutout = AlphaMode::Cutout { cutoff: dice.between(0.2, 0.5) as f32 };
        let blend = AlphaMode::Blend;
        material.alpha_mode = dice.pick(&[blend, blend, blend, cutout, cutout, AlphaMode::Opaque]);
        if dice.chance(0.6) {
            material.opacity = dice.between(0.3, 1.0) as f32;
        }
        if dice.chance(0.4) {
            material.diffuse_map = Some(map_with_holes(dice));
        }
        material.opacity_map = dice.chance(0.3).then(|| map_with_holes(dice));
    }
}

fn add_shadows(scene: &mut Scene, seed: u64) {
    let dice = &mut Dice(seed ^ 3 << 32);
    for object in &mut scene.objects {
        object.shadows = dice.chance(0.85);
    }
    let to_eye = scene.camera.position.expect("it was given one").normalize();
    scene.objects.push(wall(to_eye, dice));

    // From beside the eye, so that the shadows fall on the wall and are not hidden by their casters.
    let aside = to_eye.cross(dice.point(1.0)).normalize();
    let position = (to_eye + aside * dice.between(0.4, 0.9)) * dice.between(2.0, 4.0);
    let (direction, outer_angle) = (dice.point(0.3) - position, dice.pick(&[35.0, 50.0, 80.0]));
    let kinds = [
        LightKind::Directional { direction },
        LightKind::Point { position },
        LightKind::Spot { position, direction, inner_angle: 25.0, outer_angle },
    ];
    let lights = scene.lights.as_mut().expect("it was given some");
    lights.truncate(3);
    lights[0] = Light::new(kinds[seed as usize % 3]);
    lights[0].color = dice.color(0.5) + 0.4;
    for (i, light) in lights.iter_mut().enumerate() {
        let mut shadows = Shadows::default();
        (shadows.resolution, shadows.softness) = dice.pick(&[(600, 0.0), (777, 1.5), (1024, 3.0)]);
        light.shadows = (i == 0 || dice.chance(0.3)).then_some(shadows);
    }
}

/// A lit wall behind the origin that faces along `normal`.
fn wall(normal: DVec3, dice: &mut Dice) -> Object {
    let square = rectangle(vec3(-4.0, -4.0, -0.7), Vec2::splat(8.0));
    let mut wall = object(square, Material::colored(dice.color(0.4) + 0.4));
    wall.transform = DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::Z, normal));
    wall.shading = Some(dice.pick(&[Shading::Lambert, Shading::BlinnPhong, Shading::Flat]));
    wall
}

fn normal_map(dice: &mut Dice) -> TextureMap {
    repainted(texture_map(dice), |_, color| {
        let normal = (color.truncate().truncate() * 2.0 - 1.0).extend(1.0).normalize();
        (normal * 0.5 + 0.5).extend(1.0)
    })
}

/// Alpha is one slow wave from clear to solid, so that most of a cut-out is far from its edge.
fn map_with_holes(dice: &mut Dice) -> TextureMap {
    let (axis, phase) = (dice.pick(&DVec2::AXES), dice.between(0.0, TAU));
    repainted(texture_map(dice), |at, color| {
        color.with_w((0.65 + 0.8 * (TAU * at.dot(axis) + phase).sin()).clamp(0.0, 1.0))
    })
}

/// Gives each texel a new colour, from its place in the unit square and its old colour.
fn repainted(mut map: TextureMap, paint: impl Fn(DVec2, DVec4) -> DVec4) -> TextureMap {
    let (width, height) = (map.texture.width(), map.texture.height());
    let size = DVec2::new(width.into(), height.into());
    let texels = (0..).zip(map.texture.pixels().as_chunks::<4>().0).flat_map(|(i, texel)| {
        let at = DVec2::new((i % width).into(), (i / width).into()) / size;
        let color = paint(at, DVec4::from(texel.map(f64::from)) / 255.0);
        color.to_array().map(|channel| (channel * 255.0).round() as u8)
    });
    map.texture =
        Arc::new(Texture::new(width, height, texels.collect()).expect("the size is kept"));
    map
}

fn material_of(object: &mut Object) -> &mut Material {
    Arc::make_mut(object.material.as_mut().expect("it was given one"))
}

fn edit_mesh(object: &mut Object, edit: impl FnOnce(&mut MeshData)) {
    let part = &mut Arc::make_mut(&mut object.parts)[0];
    let mut data = part.mesh.data().clone();
    edit(&mut data);
    part.mesh = Mesh::new(data).expect("the mesh is still valid").into();
}
