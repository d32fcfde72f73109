//! Keys and the mouse, from the event to the pixels, with no window.

use std::fs;

use clap::Parser;
use halfway::glam::{DVec2, DVec3, dvec2, ivec2, uvec2};
use halfway::load::{self, LoadOptions, Loaded};
use halfway::scene::{Light, Projection, Shading, View};
use halfway::{Frame, Look, Renderer};
use tempfile::TempDir;
use winit::event::MouseButton;
use winit::keyboard::{Key, ModifiersState, NamedKey};

use super::controls::{Action, Controls};
use super::overlay::Tone;
use super::screen::Screen;
use super::viewer::Viewer;
use crate::cli::Arguments;
use crate::cli::console::Failure;

const BALL: &str = "[image]\nwidth = 60\nheight = 40\n[[objects]]\nshape = 'sphere'\n";
const CAMERA: &str = "[camera]\nposition = [0, 0, 5]\n";
const LAMP: &str = "[[lights]]\ntype = 'point'\nposition = [0, 0, 2]\n";

struct User {
    folder: TempDir,
    viewer: Viewer<'static>,
    controls: Controls,
}

fn open(folder: &TempDir, more: &str) -> Result<Loaded, Failure> {
    let path = folder.path().join("ball.toml");
    fs::write(&path, format!("{BALL}{more}")).unwrap();
    Ok(load::open(path, &LoadOptions::default())?)
}

impl User {
    /// Views a ball, with `more` added to the scene file.
    fn new(more: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let console = Arguments::parse_from(["halfway", "view", "-q", "ball.toml"]).console;
        let (loaded, console) = (open(&folder, more).ok().unwrap(), Box::leak(Box::new(console)));
        let output = folder.path().join("output");
        let viewer = Viewer::new("ball.toml".into(), output, loaded, Look::default(), console);
        Self { folder, viewer: viewer.ok().unwrap(), controls: Controls::default() }
    }

    fn press(&mut self, name: &str) -> &mut Self {
        if let Some(action) = self.controls.key(&key(name), false) {
            self.viewer.act(action);
        }
        self
    }

    fn drag(&mut self, button: MouseButton, by: DVec2) {
        assert_eq!(self.controls.pointer(DVec2::splat(7.0)), None);
        self.controls.button(button, true);
        self.viewer.act(self.controls.pointer(by + 7.0).unwrap());
        self.controls.button(button, false);
    }

    fn edit(&mut self, more: &str) {
        self.viewer.reload(open(&self.folder, more));
    }

    fn labels(&self) -> String {
        self.viewer.overlay().labels.join(" | ")
    }

    fn frames(&mut self) -> Vec<Frame> {
        self.viewer.frames().ok().unwrap().to_vec()
    }

    fn expected(&self, shading: Shading, shininess: f32) -> Frame {
        let (mut look, mut frame) = (Look::default(), Frame::default());
        (look.shading, look.shininess) = (Some(shading), Some(shininess));
        Renderer::new().render_into(&self.viewer.stage.scene, &look, &mut frame).unwrap();
        frame
    }

    fn view(&self) -> View {
        self.viewer.stage.scene.view().unwrap()
    }

    fn light(&self) -> Light {
        self.viewer.stage.scene.lights.as_ref().unwrap()[0]
    }
}

fn key(name: &str) -> Key {
    match name {
        "Up" => NamedKey::ArrowUp.into(),
        "Down" => NamedKey::ArrowDown.into(),
        "Tab" => NamedKey::Tab.into(),
        _ => Key::Character(name.into()),
    }
}

#[track_caller]
fn assert_near(actual: DVec3, expected: [f64; 3]) {
    assert!(actual.abs_diff_eq(expected.into(), 1e-6), "{actual} is not {expected:?}");
}

#[test]
fn only_the_arrows_repeat_and_shortcuts_are_left_to_the_desktop() {
    let mut controls = Controls::default();
    for name in ["b", "B", "Tab", "s", "h", "1", "q"] {
        assert!(controls.key(&key(name), false).is_some());
        assert_eq!(controls.key(&key(name), true), None);
    }
    assert_eq!(controls.key(&key("Up"), true), Some(Action::ScaleShininess(2.0)));
    controls.modifiers = ModifiersState::ALT;
    assert_eq!(controls.key(&key("Tab"), false), None);
}

#[test]
fn b_and_the_numbers_choose_the_model() {
    let mut user = User::new("shading = 'phong'\n");
    assert_eq!(user.labels(), "phong, shininess 32");
    for model in [Shading::BlinnPhong, Shading::Phong, Shading::BlinnPhong] {
        assert_eq!(user.press("b").frames(), [user.expected(model, 32.0)]);
    }
    for (number, &model) in (1..).zip(Shading::ALL) {
        assert_eq!(user.press(&format!("{number}")).frames(), [user.expected(model, 32.0)]);
        let place = if model == Shading::Pbr { " in the studio" } else { "" };
        assert_eq!(user.press("9").labels(), format!("{model}{place}, shininess 32"));
    }
    assert_eq!(user.press("0").labels(), "phong, shininess 32");
}

#[test]
fn the_arrows_scale_every_shininess_within_limits() {
    let mut user = User::new("");
    assert_eq!(user.press("Up").frames(), [user.expected(Shading::BlinnPhong, 64.0)]);
    (0..500).for_each(|_| _ = user.press("Down"));
    assert_eq!(user.press("Up").labels(), "blinn-phong, shininess 0.0156");

    user.edit("material = 'm'\n[materials.m]\nshininess = 0\n");
    assert_eq!(user.press("Up").labels(), "blinn-phong, shininess 1");
    user.edit(
        "[[objects]]\nshape='cube'\nshading='flat'\nmaterial='m'\n[materials.m]\nshininess=3",
    );
    assert_eq!(user.press("r").press("Down").labels(), "blinn-phong + flat, shininess 1.5 to 16");
    assert!(user.press("Tab").labels().ends_with("| blinn-phong, shininess 1.5 to 16"));
}

#[test]
fn the_split_view_is_saved_half_and_half() {
    let mut user = User::new("");
    assert_eq!(user.press("Tab").labels(), "phong, shininess 32 | blinn-phong, shininess 32");
    user.press("s");
    let saved = image::open(user.folder.path().join("output/ball-view-1.png")).unwrap();
    let halves = [Shading::Phong, Shading::BlinnPhong].map(|model| user.expected(model, 32.0));
    for (x, y, pixel) in saved.into_rgba8().enumerate_pixels() {
        assert_eq!(Some(pixel.0), halves[x as usize / 30].pixel(x, y));
    }
    assert_eq!(user.press("Tab").frames(), halves[1..]);
}

#[test]
fn saving_replaces_nothing_and_a_failure_is_shown() {
    let mut user = User::new("");
    let output = user.folder.path().join("output");
    fs::write(&output, "in the way").unwrap();
    assert_eq!(user.press("s").viewer.overlay().notes[0].0, Tone::Error);

    fs::remove_file(&output).unwrap();
    fs::create_dir(&output).unwrap();
    fs::write(output.join("ball-view-2.png"), "precious").unwrap();
    assert!(user.press("s").press("s").viewer.overlay().notes[0].1.ends_with("ball-view-3.png"));
    assert_eq!(fs::read(output.join("ball-view-2.png")).unwrap(), b"precious");
    assert_eq!(fs::read_dir(output).unwrap().count(), 3);
}

#[test]
fn dragging_orbits_and_stops_short_of_the_pole() {
    let mut user = User::new(CAMERA);
    user.drag(MouseButton::Left, dvec2(20.0, 0.0));
    assert_near(user.view().position, [-5.0, 0.0, 0.0]);
    user.drag(MouseButton::Left, dvec2(0.0, 400.0));
    let (sin, cos) = 89.9_f64.to_radians().sin_cos();
    assert_near(user.view().position, [-5.0 * cos, 5.0 * sin, 0.0]);
    assert_near(user.press("r").view().position, [0.0, 0.0, 5.0]);
}

#[test]
fn the_wheel_zooms_either_projection_and_never_reaches_the_target() {
    let mut user = User::new(CAMERA);
    user.viewer.act(Action::Zoom(2.0));
    assert_near(user.view().position, [0.0, 0.0, 5.0 / 1.21]);
    user.viewer.act(Action::Zoom(1e6));
    assert!(user.view().position.z > 1e-3);
    user.edit("[camera]\northo_height = 1\n");
    user.viewer.act(Action::Zoom(-1.0));
    assert_eq!(user.view().projection, Projection::Orthographic { height: 1.1 });
}

#[test]
fn a_lamp_stays_under_the_pointer() {
    let mut user = User::new(&format!("{CAMERA}fov = 90\n{LAMP}"));
    user.drag(MouseButton::Right, dvec2(10.0, -20.0));
    // The 40 pixels span 6 units, at 3 from the eye.
    assert_near(user.light().position().unwrap(), [1.5, 3.0, 2.0]);
}

#[test]
fn the_default_key_light_turns_and_still_follows_the_camera() {
    let mut user = User::new(CAMERA);
    let [x, y, z] = Light::default_rig(&user.view())[0].direction().unwrap().to_array();
    user.drag(MouseButton::Right, dvec2(20.0, 0.0));
    assert_near(user.light().direction().unwrap(), [z, y, -x]);
    user.drag(MouseButton::Left, dvec2(9.0, 5.0));
    let seen = user.view().world_to_view().transform_vector3(user.light().direction().unwrap());
    assert_near(seen, [z, y, -x]);
}

#[test]
fn a_reload_keeps_what_was_moved_unless_it_was_edited() {
    let mut user = User::new(&format!("{CAMERA}{LAMP}"));
    user.viewer.resize(uvec2(30, 20));
    user.drag(MouseButton::Left, dvec2(10.0, 0.0));
    user.drag(MouseButton::Right, dvec2(5.0, 0.0));
    user.edit(&format!("{CAMERA}{LAMP}intensity = 2\n"));
    assert_near(user.view().position, [-5.0, 0.0, 0.0]);
    assert_near(user.light().position().unwrap(), [0.0, 0.0, 2.0]);
    assert_eq!(user.frames()[0].width(), 30);
}

#[test]
fn a_broken_edit_keeps_the_picture_and_shows_the_error_until_it_is_mended() {
    let mut user = User::new("");
    let before = user.frames();
    user.edit("scael = 2\n");
    assert_eq!(user.press("h").frames(), before);
    let overlay = user.viewer.overlay();
    assert!(overlay.notes[0].1.contains("ball.toml:6"));
    // The text is far larger than this screen.
    let mut pixels = [0x808080; 60 * 40];
    overlay.draw(&mut Screen { pixels: &mut pixels, size: ivec2(60, 40) }, 1.0);
    assert!(pixels.iter().any(|&pixel| pixel != 0x808080));
    user.edit("");
    assert_eq!(user.viewer.overlay().notes, []);
}
