//! Random scenes for physically based shading. Their faces are flat, since the renderer widens a
//! highlight where the normal turns quickly.

use std::sync::Arc;

use halfway::glam::Vec3;
use halfway::scene::{Color, Material, Mesh, MeshData, Scene, Shading};

use super::{Dice, scene};
use crate::stage::{soup, texels};

/// A [`scene`] of metals, dielectrics and mixtures of the two, with no ambient light.
pub fn pbr_scene(seed: u64) -> Scene {
    let (mut scene, dice) = (scene(seed), &mut Dice(!seed));
    (scene.shading, scene.ambient) = (Shading::Pbr, Color::ZERO);
    for object in &mut scene.objects {
        object.shading = None;
        let part = &mut Arc::make_mut(&mut object.parts)[0];
        part.mesh = Arc::new(Mesh::new(faceted(part.mesh.data())).expect("the mesh is valid"));
    }
    for Material { pbr, .. } in materials(&mut scene) {
        pbr.metallic = dice.pick(&[None, Some(0.0), Some(0.4), Some(1.0)]);
        pbr.roughness = dice.chance(0.8).then(|| dice.between(0.2, 1.0) as f32);
        pbr.ior = dice.pick(&[1.5, 1.5, 1.0, 1.33, 2.4]);
        if dice.chance(0.4) {
            (pbr.specular, pbr.specular_color) = (dice.between(0.0, 1.0) as f32, dice.color(2.0));
        }
    }
    scene
}

/// A [`pbr_scene`] with varnish and fibres, and normal maps that tilt what lies under the varnish.
pub fn layered_scene(seed: u64) -> Scene {
    let (mut scene, dice) = (pbr_scene(seed), &mut Dice(seed ^ 1 << 32));
    for Material { pbr, normal_map, .. } in materials(&mut scene) {
        pbr.clearcoat = dice.pick(&[0.0, 0.5, 1.0]);
        pbr.clearcoat_roughness = dice.between(0.2, 0.7) as f32;
        pbr.sheen = dice.color(1.0) * dice.pick(&[0.0, 1.0]);
        pbr.sheen_roughness = dice.between(0.3, 1.0) as f32;
        *normal_map = dice.chance(0.5).then(|| texels(1, &[[160, 110, 249, 255]]));
    }
    scene
}

fn materials(scene: &mut Scene) -> impl Iterator<Item = &mut Material> {
    let given = scene.objects.iter_mut().filter_map(|object| object.material.as_mut());
    given.map(Arc::make_mut)
}

fn faceted(smooth: &MeshData) -> MeshData {
    let normal = |[a, b, c]: &[Vec3; 3]| (*b - *a).cross(*c - *a);
    let corners = smooth.triangles.iter().map(|it| it.map(|i| smooth.positions[i as usize]));
    let triangles: Vec<_> = corners.filter(|it| normal(it).length() > 1e-4).collect();
    let mut data = soup(&triangles);
    data.normals = triangles.iter().flat_map(|it| [normal(it).normalize(); 3]).collect();
    data.uvs = data.positions.iter().map(|position| position.truncate()).collect();
    let tangent = |[a, b, _]: &[Vec3; 3]| [(*b - *a).normalize().extend(1.0); 3];
    data.tangents = triangles.iter().flat_map(tangent).collect();
    data
}
