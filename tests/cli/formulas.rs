//! Formulas in scene files, their lobes, and fitting one model to another.

use serde_json::Value;

use crate::compare::Sheet;
use crate::{Folder, SQUARE};

const BALL: &str = "image = {width = 96, height = 96}\nobjects = [{shape = 'sphere'}]\n";

#[test]
fn a_formula_is_used_by_its_name() {
    let folder = Folder::new();
    let shader = "[shaders.half]\ndiffuse = 'dot(n, l) / 2'\nspecular = 0.25\n";
    folder.write("half.toml", &format!("{SQUARE}{shader}"));
    for flags in ["--shading half", "--set render.shading=half", "--set objects.0.shading=half"] {
        assert_eq!(
            folder.render(&format!("half.toml {flags}"))[(8, 8)].0,
            [51, 64, 0, 255],
            "{flags}"
        );
    }
    assert!(folder.stderr("render half.toml --shading haf", 2).contains("did you mean `half`?"));
    assert!(
        folder.stderr("compare half.toml --shading half,haf", 2).contains("did you mean `half`?")
    );
}

#[test]
fn a_slip_is_shown_on_its_line() {
    let folder = Folder::new();
    folder.write(
        "slip.toml",
        "[shaders.mine]\nspecular = '''\nfloat c = dot(n, h);\n2 * pwo(c, 8)\n'''\n",
    );
    let message = folder.stderr("render slip.toml", 1);
    for part in ["slip.toml:4", "4 | 2 * pwo(c, 8)\n  |     ^^^\n", "did you mean `pow`?"] {
        assert!(message.contains(part), "{message}");
    }
    folder.write("taken.toml", "[shaders.phong]\n");
    assert!(folder.stderr("render taken.toml", 1).contains("built-in model"));
}

#[test]
fn a_printed_classic_is_a_table_to_start_from() {
    let folder = Folder::new();
    let names = String::from_utf8(folder.stdout("shader")).unwrap();
    assert_eq!(names.lines().count(), 6);
    for name in names.lines() {
        let table = String::from_utf8(folder.stdout(&format!("shader {name}"))).unwrap();
        folder.write(
            "ball.toml",
            &(BALL.to_owned() + &table.replace(&format!(".{name}]"), ".copy]")),
        );
        let [classic, copy] =
            [name, "copy"].map(|it| folder.render(&format!("ball.toml --shading {it}")));
        assert!(classic == copy, "{name}");
    }
}

fn shares(panel: &Value, term: &str) -> [f64; 4] {
    serde_json::from_value(panel["lobes"][term].clone()).unwrap()
}

#[test]
fn lobes_add_up_to_the_light_that_is_reflected() {
    let folder = Folder::new();
    let normalized_phong = "(shininess+2)/2*pow(max(dot(v,r),0),shininess)*dot(n,l)";
    for shininess in [1.0, 30.0, 5000.0] {
        let models = "lambert,mine,normalized-blinn-phong,phong,pbr,oren-nayar,ward,cook-torrance";
        let flags =
            format!("--set shaders.mine.specular={normalized_phong} --shininess {shininess}");
        let sheet = Sheet::new(&folder, &format!("square.toml --lobes --shading {models} {flags}"));
        let panels = sheet.panels();
        assert!(
            shares(&panels[0], "diffuse").iter().all(|it| (it - 1.0).abs() < 3e-3),
            "{}",
            panels[0]
        );
        assert_eq!(shares(&panels[0], "specular"), [0.0; 4]);
        for normalized in &panels[1..3] {
            let [overhead, slanting @ ..] = shares(normalized, "specular");
            assert!(
                (overhead - 1.0).abs() < 3e-3 && slanting.iter().all(|&it| it < 1.0),
                "{normalized}"
            );
        }
        let phong = shares(&panels[3], "specular")[0];
        assert!((phong * (shininess + 2.0) / 2.0 - 1.0).abs() < 0.01, "{phong}");
        for (i, panel) in panels.iter().enumerate() {
            assert_eq!(panel["lobes"]["reciprocal"], i != 3, "{panel}");
        }
    }
}

#[test]
fn any_model_can_be_fitted_to_another() {
    let folder = Folder::new();
    folder.write(
        "ball.toml",
        &format!("{BALL}shaders.blunt.specular = 'pow(max(dot(n, h), 0), shininess / 10)'"),
    );
    for (models, wanted) in
        [("blinn-phong,blunt", 10.0), ("blunt:200,blinn-phong", 0.1), ("ward,ward", 1.0)]
    {
        let report = Sheet::new(&folder, &format!("ball.toml --match --shading {models}")).report;
        let factor = report["match"]["factor"].as_f64().unwrap();
        assert!((factor / wanted - 1.0).abs() < 0.01, "{models}: {factor}");
    }
}

#[test]
fn a_sheet_tells_when_it_replaces_a_picture() {
    let folder = Folder::new();
    folder.run("render square.toml").success();
    assert!(folder.stderr("compare square.toml", 0).starts_with("warning: the sheet replaces"));
    assert_eq!(folder.stderr("compare square.toml", 0), "");
}
