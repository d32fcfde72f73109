//! The real binary, end to end.

mod animation;
mod colors;
mod compare;
mod first_minutes;
mod flags;
mod folders;
mod formulas;
mod lighting;
mod manual;
mod messages;
mod models;
mod output;
mod passes;
mod released;
mod reports;
mod runs;
#[cfg(unix)]
mod safety;
mod shading_models;
mod shipped;
#[cfg(unix)]
mod streams;
mod turntable;
#[cfg(all(feature = "window", target_os = "linux"))]
mod view;
mod views;

use std::fs;
use std::path::PathBuf;

use assert_cmd::assert::Assert;
use image::RgbaImage;
use tempfile::TempDir;

/// A square that covers the middle 8x8 pixels of 16x16, lit and seen head-on.
const SQUARE: &str = r#"
[image]
width = 16
height = 16
background = 0
gamma = "none"
[render]
ambient = 0
[camera]
position = [0, 0, 5]
ortho_height = 4
[[lights]]
type = "directional"
direction = [0, -0.6, -0.8]
[materials.red]
diffuse = [0.5, 0, 0]
specular = [0, 1, 0]
shininess = 2
[[objects]]
shape = "plane"
material = "red"
rotate = [90, 0, 0]
"#;

/// A folder to run in. It starts with `square.toml`, and `tile.obj` with its texture `tile.png`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("square.toml", SQUARE);
        folder.write("tile.mtl", "newmtl glaze\nmap_Kd tile.png\n");
        let obj = "mtllib tile.mtl\nusemtl glaze\nv 1 2 3\nv 5 2 3\nv 5 4 3\nv 1 4 3\nvt 0 0\n";
        folder.write("tile.obj", &format!("{obj}f 1/1 2/1 3/1 4/1\n"));
        RgbaImage::from_pixel(3, 2, [0, 0, 255, 255].into()).save(folder.path("tile.png")).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_halfway"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Assert {
        Assert::new(self.command(arguments).output().unwrap())
            .append_context("run", arguments.to_owned())
    }

    fn stdout(&self, arguments: &str) -> Vec<u8> {
        self.run(arguments).success().get_output().stdout.clone()
    }

    fn stderr(&self, arguments: &str, status: i32) -> String {
        String::from_utf8(self.run(arguments).code(status).get_output().stderr.clone()).unwrap()
    }

    fn render(&self, arguments: &str) -> RgbaImage {
        let png = self.stdout(&format!("render {arguments} -o -"));
        image::load_from_memory(&png).unwrap().into_rgba8()
    }
}
