//! The calls that the first release's examples make. They are never adapted to a new API.

use std::error::Error;

use halfway::glam::{DAffine3, dvec3, vec3};
use halfway::load::{self, LoadOptions, Loaded};
use halfway::save::{self, Animation, AnimationFormat, Compression};
use halfway::scene::{Background, Color, Material, Mesh, MeshData, Object, Scene, Shape};
use halfway::{Look, Renderer};

use crate::Folder;

type Outcome = Result<(), Box<dyn Error>>;

#[test]
fn mesh() -> Outcome {
    let corners = vec![vec3(-1.0, 0.0, 0.0), vec3(1.0, 0.0, 0.0), vec3(0.0, 1.5, 0.0)];
    let mut scene = Scene::default();
    scene.objects.push(Object::new(Mesh::new(MeshData::new(corners, vec![[0, 1, 2]]))?));
    (scene.image.width, scene.image.height) = (36, 24);
    scene.image.background = Background::Color(Color::ZERO);
    let frame = Renderer::new().render(&scene)?;
    let rows: Vec<_> = frame.pixels().chunks(4 * frame.width() as usize).collect();
    assert!(rows.len() == 24 && rows[0][1] == 0 && rows[12][4 * 18 + 1] > 100);
    Ok(())
}

#[test]
fn thumbnail() -> Outcome {
    let folder = Folder::new();
    let Loaded { mut scene, warnings, .. } =
        load::open(folder.path("tile.obj"), &LoadOptions::default())?;
    (scene.image.width, scene.image.height) = (256, 256);
    scene.image.background = Background::Transparent;
    scene.ground = true;
    save::png(&Renderer::new().render(&scene)?, folder.path("a.png"), Compression::Best)?;
    let picture = image::open(folder.path("a.png"))?.into_rgba8();
    assert!(
        warnings.is_empty() && picture[(0, 0)][3] == 0 && picture.pixels().any(|it| it[3] == 255)
    );
    Ok(())
}

#[test]
fn animation() -> Outcome {
    let (folder, gold) = (Folder::new(), Material::colored(Color::new(0.9, 0.55, 0.1)));
    let mut scene = Scene::default();
    scene.objects.push(Object::new(Shape::Torus.mesh(96)?).with_material(gold));
    (scene.image.width, scene.image.height) = (48, 36);
    scene.camera.position = Some(dvec3(1.5, 1.0, 2.8));
    let mut renderer = Renderer::new();
    Animation::new(AnimationFormat::Gif, 3).save::<Box<dyn Error>>(
        folder.path("a.gif"),
        |index, frame| {
            scene.objects[0].transform = DAffine3::from_rotation_x(f64::from(index));
            Ok(renderer.render_into(&scene, &Look::default(), frame)?)
        },
    )?;
    assert_eq!(image::open(folder.path("a.gif"))?.width(), 48);
    Ok(())
}
