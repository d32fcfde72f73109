//! `compare`: its sheets, its numbers and its flags.

use image::{GenericImageView, RgbaImage};
use serde_json::Value;

use crate::{Folder, SQUARE};

pub struct Sheet {
    pub report: Value,
    picture: RgbaImage,
}

impl Sheet {
    pub fn new(folder: &Folder, arguments: &str) -> Self {
        let json = folder.stdout(&format!("compare {arguments} --json -o sheet.png"));
        let picture = image::open(folder.path("sheet.png")).unwrap().into_rgba8();
        Self { report: serde_json::from_slice(&json).unwrap(), picture }
    }

    pub fn panels(&self) -> &[Value] {
        self.report["panels"].as_array().unwrap()
    }

    pub fn panel(&self, index: usize) -> RgbaImage {
        self.cut(&self.panels()[index]["rect"])
    }

    fn cut(&self, area: &Value) -> RgbaImage {
        let [x, y, width, height] = rect(area);
        self.picture.view(x, y, width, height).to_image()
    }
}

fn rect(area: &Value) -> [u32; 4] {
    serde_json::from_value(area.clone()).unwrap()
}

#[test]
fn each_panel_is_what_render_draws() {
    let folder = Folder::new();
    folder.write("ball.toml", "image = {width = 70, height = 45}\nobjects = [{shape = 'sphere'}]");
    let cases = [
        ("", "phong blinn-phong"),
        ("--shading flat,gouraud,phong:8,lambert,unlit", "flat gouraud phong:8 lambert unlit"),
        ("--shininess 0.5,8 --diff --plot", "phong:0.5 phong:8 blinn-phong:0.5 blinn-phong:8"),
        ("--shininess 3 --shading gouraud --plot=column", "gouraud:3"),
    ];
    for scene in ["ball.toml", "ball.toml --background transparent"] {
        for (flags, models) in cases {
            let sheet = Sheet::new(&folder, &format!("{scene} {flags}"));
            assert_eq!(sheet.panels().len(), models.split(' ').count());
            for (i, model) in models.split(' ').enumerate() {
                let alone = folder.render(&format!("{scene} --shading {model}"));
                assert!(sheet.panel(i) == alone, "{scene} {flags}: {model}");
            }
        }
    }
    let sheet = Sheet::new(&folder, "ball.toml --match");
    let model = format!("blinn-phong:{}", sheet.panels()[1]["shininess"]);
    assert!(sheet.panel(1) == folder.render(&format!("ball.toml --shading {model}")));
}

#[test]
fn a_split_picture_has_a_half_of_each_model() {
    let folder = Folder::new();
    let sheet = Sheet::new(&folder, "square.toml --split --size 17x16");
    let [left, right] = [0, 1].map(|i| rect(&sheet.panels()[i]["rect"]));
    assert_eq!(right, [left[0] + 8, left[1], 9, 16]);
    for (i, model, x, width) in [(0, "phong", 0, 8), (1, "blinn-phong", 8, 9)] {
        let whole = folder.render(&format!("square.toml --size 17x16 --shading {model}"));
        assert!(sheet.panel(i) == whole.view(x, 0, width, 16).to_image(), "{model}");
    }
}

#[test]
fn the_terms_follow_their_formulas() {
    let folder = Folder::new();
    folder.write("lit.toml", &SQUARE.replace("ambient = 0", "ambient = 0.4"));
    let sheet = Sheet::new(&folder, "lit.toml --terms");
    let middles: Vec<_> = (0..8).map(|i| sheet.panel(i)[(8, 8)].0).collect();
    // N·L = V·R = 0.8, and (N·H)² = 0.9, which falls between two levels.
    for (row, highlight) in middles.chunks(4).zip([163..=163, 229..=230]) {
        let green = row[2][1];
        assert!(highlight.contains(&green), "{green}");
        assert_eq!(row, [[51, 0], [102, 0], [0, green], [153, green]].map(|[r, g]| [r, g, 0, 255]));
    }
    assert_eq!(sheet.panels()[6]["label"], "Blinn-Phong, specular");
    assert_eq!(sheet.panels()[6]["reference"], 2);
}

#[test]
fn the_numbers_and_the_heat_map_show_the_difference() {
    let folder = Folder::new();
    // Phong's highlight is 0.8² = 163 levels of green, on a quarter of the pixels.
    let arguments = "square.toml --shading phong,lambert,phong --diff";
    let sheet = Sheet::new(&folder, arguments);
    let [_, other, same] = sheet.panels() else { panic!("{}", sheet.report) };
    let rmse = 163.0 / 12f64.sqrt();
    assert!((other["rmse"].as_f64().unwrap() - rmse).abs() < 1e-9);
    assert_eq!([&other["max_difference"], &same["max_difference"]], [163, 0]);
    assert!(same["ssim"] == 1.0 && same["psnr"].is_null());

    let [hot, cold] = [other, same].map(|panel| sheet.cut(&panel["heat_map"]));
    assert!(cold.pixels().all(|pixel| pixel.0 == [0, 0, 0, 255]));
    for (x, y, pixel) in hot.enumerate_pixels() {
        assert_eq!(pixel[0] > 200, (4..12).contains(&x) && (4..12).contains(&y));
    }

    let table = String::from_utf8(folder.stdout(&format!("compare {arguments}"))).unwrap();
    let row: Vec<_> = table.lines().nth(2).unwrap().split_whitespace().collect();
    assert_eq!(row[..5], ["2", "Lambert", "1", "47.05", "14.7"]);
    assert!(folder.path("output/square.png").is_file());
}

#[test]
fn labels_stay_apart_and_inside_the_sheet_at_any_size() {
    let folder = Folder::new();
    for size in ["1x1", "40x30", "3x300", "500x2"] {
        let Sheet { picture, report } =
            Sheet::new(&folder, &format!("square.toml --size {size} --shininess 2,1024.125"));
        let [a, b] = [2, 3].map(|i| rect(&report["panels"][i]["rect"]));
        let is_inked = |x| (0..picture.height()).any(|y| picture[(x, y)].0 != [255; 4]);
        let between = (a[0] + a[2] + b[0]) / 2;
        assert!(![0, between, picture.width() - 1].into_iter().any(is_inked), "{size}");
        assert!((0..a[1]).any(|y| (0..between).any(|x| (60..200).contains(&picture[(x, y)][2]))));
    }
}

#[test]
fn the_chart_goes_through_the_highlight_on_a_white_background() {
    let folder = Folder::new();
    let light = "[[lights]]\ntype = 'directional'\ndirection = [0, 0, -1]";
    let ball = "[[objects]]\nshape = 'sphere'\nposition = [1.025, 0.475, 0]";
    folder.write(
        "ball.toml",
        &format!("[camera]\nposition = [0, 0, 5]\northo_height = 4\n{light}\n{ball}"),
    );
    for (line, index) in [("row", 30), ("column", 70)] {
        let sheet =
            Sheet::new(&folder, &format!("ball.toml --size 100x80 --background 1 --plot={line}"));
        assert_eq!(sheet.report["plot"]["index"], index, "{line}");
    }
}

#[test]
fn standard_output_carries_the_same_sheet_and_nothing_else() {
    let folder = Folder::new();
    folder.run("compare square.toml --diff --plot --match --threads 3").success();
    let piped = folder.stdout("compare square.toml --diff --plot --match --threads 1 -o -");
    assert!(piped == folder.read("output/square.png"));
}

#[test]
fn flags_that_do_not_go_together_are_a_usage_error() {
    let folder = Folder::new();
    for flags in [
        "--json -o -",
        "--split --terms",
        "--split --shading flat",
        "--split --shininess 2,8",
        "--diff --shading flat",
        "--terms --shininess 2,8",
        "--match --shininess 2,8",
        "--match --shading flat,phong,ward",
        "--lobes --terms",
        "--match --shading phong:8,blinn-phong:32",
        "--shininess 2,8 --shading phong:4",
        "--shininess 2,-1",
        "--shininess nan",
        "--shading phong,,flat",
    ] {
        let message = folder.stderr(&format!("compare square.toml {flags}"), 2);
        assert!(message.starts_with("error:"), "{flags}: {message}");
    }
    assert!(!folder.path("output").exists());
}

#[test]
fn a_sheet_that_cannot_be_made_leaves_everything_as_it_was() {
    let folder = Folder::new();
    folder.write("matte.toml", &SQUARE.replace("specular = [0, 1, 0]", "specular = 0"));
    let texture = folder.read("tile.png");
    for (arguments, cause) in [
        ("tile.obj -o tile.png", "read as input"),
        ("square.toml --size 32768x32768 --match", "too large"),
        ("square.toml --size 20000x1", "too large"),
        ("matte.toml --match", "no highlight"),
    ] {
        let message = folder.stderr(&format!("compare {arguments}"), 1);
        assert!(message.contains(cause), "{message}");
    }
    assert!(folder.read("tile.png") == texture && !folder.path("output").exists());
}
