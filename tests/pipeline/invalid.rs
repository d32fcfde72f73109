//! A scene built in code with a senseless value gives an error that names the value.

use std::sync::Arc;

use halfway::glam::{DVec3, Vec3};
use halfway::scene::{
    Background, Color, Light, LightKind, Material, Mesh, MeshData, Projection, Scene, Texture,
};
use halfway::{Frame, Look, Renderer};

use crate::random;
use crate::stage::render;

fn first_light(scene: &mut Scene) -> &mut Light {
    &mut scene.lights.as_mut().unwrap()[0]
}

fn first_material(scene: &mut Scene) -> &mut Material {
    Arc::make_mut(scene.objects[0].material.as_mut().unwrap())
}

fn spot(direction: DVec3, inner_angle: f32) -> LightKind {
    LightKind::Spot { position: DVec3::Y, direction, inner_angle, outer_angle: 30.0 }
}

type Mistake = fn(&mut Scene);

const MISTAKES: &[(&str, Mistake)] = &[
    ("image.width", |s| s.image.width = 0),
    ("image.height", |s| s.image.height = u32::MAX),
    ("image.samples", |s| s.image.samples = 2),
    ("image.background", |s| s.image.background = Background::Color(Color::NAN)),
    ("ambient", |s| s.ambient = Color::NEG_ONE),
    ("camera.position", |s| s.camera.position = s.camera.target),
    ("camera.target", |s| s.camera.target = Some(DVec3::NAN)),
    ("camera.up", |s| s.camera.up = DVec3::ZERO),
    ("camera.fov", |s| s.camera.projection = Projection::Perspective { fov: 180.0 }),
    ("camera.ortho_height", |s| s.camera.projection = Projection::Orthographic { height: 0.0 }),
    ("camera.near", |s| s.camera.near = Some(f64::NAN)),
    ("camera.far", |s| s.camera.far = s.camera.near),
    ("`camera` cannot be placed", |s| {
        s.camera.position = None;
        s.objects[0].transform.matrix3 *= 1e300;
    }),
    ("lights[0].direction", |s| first_light(s).kind = spot(DVec3::ZERO, 20.0)),
    ("lights[0].inner_angle", |s| first_light(s).kind = spot(DVec3::X, 40.0)),
    ("lights[0].intensity", |s| first_light(s).intensity = f32::INFINITY),
    ("lights[0].attenuation", |s| first_light(s).attenuation.linear = -1.0),
    ("lights", |s| s.lights = Some(vec![*first_light(s); Scene::MAX_LIGHTS + 1])),
    ("objects[2].transform", |s| s.objects[2].transform.translation.x = f64::NAN),
    ("material.shininess", |s| first_material(s).shininess = -1.0),
    ("material.diffuse", |s| first_material(s).diffuse = Some(Color::NAN)),
];

#[test]
fn each_mistake_is_named_and_leaves_the_renderer_usable() {
    let (valid, mut renderer) = (random::scene(1), Renderer::new());
    for (key, make_mistake) in MISTAKES {
        let mut scene = valid.clone();
        make_mistake(&mut scene);
        let message = renderer.render(&scene).err().map(|error| error.to_string());
        assert!(message.as_ref().is_some_and(|text| text.contains(key)), "{key}: {message:?}");
    }
    assert!(renderer.render(&valid).unwrap() == render(&valid));
}

#[test]
fn a_look_with_a_senseless_shininess_is_refused() {
    for shininess in [-1.0, f32::NAN] {
        let mut look = Look::default();
        look.shininess = Some(shininess);
        let result = Renderer::new().render_into(&random::scene(1), &look, &mut Frame::default());
        assert!(result.is_err(), "{shininess}");
    }
}

#[test]
fn arrays_that_do_not_fit_together_are_refused() {
    let triangle = |last| MeshData::new(Vec3::AXES.into(), vec![[0, 1, last]]);
    assert_eq!(Mesh::new(triangle(3)).unwrap_err().key, "triangles");
    let mut short_of_normals = triangle(2);
    short_of_normals.normals = vec![Vec3::Z];
    assert_eq!(Mesh::new(short_of_normals).unwrap_err().key, "normals");
    assert!(Texture::new(2, 2, vec![0; 15]).is_err());
    assert!(Texture::new(0, 0, Vec::new()).is_err());
}
