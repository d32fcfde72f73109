//! Tumbles a ring with one renderer for all frames: `cargo run --release --example animation`.

use std::error::Error;
use std::f64::consts::PI;

use halfway::glam::{DAffine3, dvec3};
use halfway::save::{Animation, AnimationFormat};
use halfway::scene::{Color, Material, Object, Scene, Shape};
use halfway::{Look, Renderer};

const FRAMES: u32 = 50;
const PATH: &str = "output/ring.gif";

fn main() -> Result<(), Box<dyn Error>> {
    let gold = Material::colored(Color::new(0.9, 0.55, 0.1));
    let mut scene = Scene::default();
    scene.objects.push(Object::new(Shape::Torus.mesh(96)?).with_material(gold));
    (scene.image.width, scene.image.height) = (480, 360);
    // A camera with no position would frame each pose anew, and so seem to zoom.
    scene.camera.position = Some(dvec3(1.5, 1.0, 2.8));

    let mut renderer = Renderer::new();
    Animation::new(AnimationFormat::Gif, FRAMES).save::<Box<dyn Error>>(PATH, |index, frame| {
        let angle = PI * f64::from(index) / f64::from(FRAMES);
        scene.objects[0].transform = DAffine3::from_rotation_x(angle);
        Ok(renderer.render_into(&scene, &Look::default(), frame)?)
    })?;
    println!("wrote {PATH}");
    Ok(())
}
