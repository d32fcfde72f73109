//! Loads a model or a scene file and saves a small picture of it:
//! `cargo run --release --example thumbnail scenes/assets/vase.obj output/vase.png`.

use std::error::Error;
use std::process::ExitCode;

use halfway::Renderer;
use halfway::load::{self, LoadOptions, Loaded};
use halfway::save::{self, Compression};
use halfway::scene::Background;

fn main() -> ExitCode {
    thumbnail().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn thumbnail() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("usage: thumbnail INPUT OUTPUT.png".into());
    };
    let Loaded { mut scene, warnings, .. } = load::open(input, &LoadOptions::default())?;
    for warning in warnings {
        eprintln!("warning: {warning}");
    }

    (scene.image.width, scene.image.height) = (256, 256);
    scene.image.background = Background::Transparent;
    scene.ground = true;
    let frame = Renderer::new().render(&scene)?;
    Ok(save::png(&frame, output, Compression::Best)?)
}
