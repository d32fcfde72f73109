//! Builds a mesh in code, renders it to memory, and prints the pixels: `cargo run --example mesh`.

use std::error::Error;

use halfway::Renderer;
use halfway::glam::vec3;
use halfway::scene::{Background, Color, Mesh, MeshData, Object, Scene};

fn main() -> Result<(), Box<dyn Error>> {
    let apex = vec3(0.0, 1.5, 0.0);
    let base = [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)].map(|(x, z)| vec3(x, 0.0, z));
    let sides = vec![[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]];
    // Normals are generated, and keep edges as steep as these sharp.
    let pyramid = Mesh::new(MeshData::new([&base[..], &[apex]].concat(), sides))?;

    let mut scene = Scene::default();
    scene.objects.push(Object::new(pyramid));
    (scene.image.width, scene.image.height) = (36, 24);
    scene.image.background = Background::Color(Color::ZERO);
    let frame = Renderer::new().render(&scene)?;

    let shades = [" ", ".", ":", "-", "+", "*", "#", "@"];
    for row in frame.pixels().chunks(4 * frame.width() as usize) {
        // Two characters side by side are about square.
        let pixels = row.chunks(4).map(|rgba| shades[usize::from(rgba[1] / 32)].repeat(2));
        println!("{}", pixels.collect::<String>());
    }
    Ok(())
}
