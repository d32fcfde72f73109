//! What `docs/shading-models.md` claims, measured on the scenes that it shows.

use std::fs;
use std::path::Path;

use halfway::glam::{DVec3, dvec3};
use image::RgbaImage;

use crate::Folder;
use crate::compare::Sheet;

fn demonstration(name: &str, flags: &str) -> Sheet {
    let folder = Folder::new();
    let scenes = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes");
    let scene = format!("shading/{name}.toml");
    for file in [&scene, "assets/planks.png", "assets/rainbow.obj"] {
        folder.write(file, "");
        fs::copy(scenes.join(file), folder.path(file)).unwrap();
    }
    Sheet::new(&folder, &format!("{scene} --strict {flags}"))
}

fn factor(sheet: &Sheet) -> f64 {
    sheet.report["match"]["factor"].as_f64().unwrap()
}

/// Where a profile bends upwards most sharply, and by how many levels it does.
fn sharpest_bend(profile: &[f64]) -> (usize, f64) {
    const REACH: usize = 4;
    let bends = profile.windows(2 * REACH + 1).map(|w| w[0] - 2.0 * w[REACH] + w[2 * REACH]);
    (REACH..).zip(bends).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// The row of `cut-off.toml` in whose middle V·R changes sign.
fn cut_off_row() -> usize {
    let (eye, target, light) = (dvec3(0.0, 2.2, 3.6), dvec3(0.0, 0.0, 0.2), dvec3(0.0, 0.5, 0.0));
    let forward = (target - eye).normalize();
    let v_dot_r = |row: usize| {
        let height = (1.0 - (row as f64 + 0.5) / 190.0) * 22.5f64.to_radians().tan();
        let ray = forward + DVec3::X.cross(forward) * height;
        let point = eye - ray * (eye.y / ray.y);
        (eye - point).dot((point - light).reflect(DVec3::Y))
    };
    (0..380).find(|&row| v_dot_r(row) > 0.0).unwrap()
}

#[test]
fn phong_has_a_corner_where_v_dot_r_is_zero_and_blinn_phong_has_none() {
    let sheet = demonstration("cut-off", "--shininess 0.5,1 --plot");
    assert_eq!(sheet.report["plot"]["line"], "column");
    let profiles = sheet.panels().iter().map(|panel| panel["profile"].clone());
    let profiles = profiles.map(|levels| serde_json::from_value::<Vec<f64>>(levels).unwrap());
    let bends: Vec<_> = profiles.map(|profile| sharpest_bend(&profile)).collect();
    let (phong, blinn_phong) = bends.split_at(2);
    for (&(row, corner), &(_, curve)) in phong.iter().zip(blinn_phong) {
        assert!(row.abs_diff(cut_off_row()) <= 1, "{bends:?}");
        // Rounding to 8 bits can bend a straight line by two levels.
        assert!(corner > 6.0 && curve < 2.5, "{bends:?}");
    }
}

#[test]
fn the_factor_is_four_with_the_light_at_the_eye() {
    let folder = Folder::new();
    let scene = "image = {width = 200, height = 200}\ncamera.position = [0, 0, 4]\n\
                 lights = [{type = 'point', position = [0, 0, 4]}]\n\
                 materials.ball.diffuse = 0.2\nobjects = [{shape = 'sphere', material = 'ball'}]";
    folder.write("ball.toml", scene);
    for shininess in [32, 200] {
        let factor =
            factor(&Sheet::new(&folder, &format!("ball.toml --match --shininess {shininess}")));
        assert!((3.95..4.15).contains(&factor), "{shininess}: {factor}");
    }
}

#[test]
fn on_the_floor_a_smaller_factor_beats_its_neighbours_and_four() {
    let factor = factor(&demonstration("exponent", "--match"));
    assert!((2.0..3.5).contains(&factor), "{factor}");
    let factors = [factor, factor * 0.95, factor * 1.05, 4.0];
    let models = factors.map(|factor| format!("blinn-phong:{}", 8.0 * factor)).join(",");
    let sheet = demonstration("exponent", &format!("--shading phong:8,{models}"));
    let errors: Vec<_> =
        sheet.panels()[1..].iter().map(|it| it["rmse"].as_f64().unwrap()).collect();
    assert!(errors[1..].iter().all(|&error| error > errors[0]), "{errors:?}");
}

/// The pixels whose red exceeds `level`.
fn redder_than(level: u8, picture: &RgbaImage) -> Vec<DVec3> {
    let bright = picture.enumerate_pixels().filter(|(.., pixel)| pixel[0] > level);
    bright.map(|(x, y, _)| dvec3(x.into(), y.into(), 0.0)).collect()
}

#[test]
fn doubling_the_shininess_halves_the_highlight() {
    let sheet = demonstration("shininess", "--shininess 8,16,32,64");
    let areas: Vec<_> = (0..8).map(|i| redder_than(150, &sheet.panel(i)).len() as f64).collect();
    let mut steps = areas.chunks(4).flat_map(|row| row.windows(2));
    assert!(steps.all(|pair| (1.8..2.2).contains(&(pair[0] / pair[1]))), "{areas:?}");
    assert!((0.9..1.1).contains(&(areas[0] / areas[6])), "{areas:?}");
}

#[test]
fn gouraud_loses_a_highlight_between_vertices() {
    let sheet = demonstration("coarse-mesh", "--shading gouraud,phong");
    assert!(redder_than(90, &sheet.panel(0)).is_empty());
    assert!(redder_than(200, &sheet.panel(1)).len() > 20);
}

#[test]
fn white_lights_make_tinted_highlights_of_three_colours() {
    let sheet = demonstration("tinted", "--shading lambert,blinn-phong");
    for channel in 0..3 {
        let is_vivid = |pixel: &image::Rgba<u8>| {
            (0..3).all(|i| if i == channel { pixel[i] > 240 } else { pixel[i] < 170 })
        };
        assert_eq!([0, 1].map(|i| sheet.panel(i).pixels().any(is_vivid)), [false, true]);
    }
}

#[test]
fn a_stretched_sphere_shines_where_its_faces_do() {
    let sheet = demonstration("normal-matrix", "--shading flat,phong");
    let [faces, smooth] = [0, 1].map(|i| {
        let highlight = redder_than(230, &sheet.panel(i));
        highlight.iter().sum::<DVec3>() / highlight.len() as f64
    });
    assert!(faces.distance(smooth) < 4.0, "{faces} and {smooth}");
}
