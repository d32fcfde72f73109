//! Folders as input, and names that a later run can rely on.

use std::fs::File;
use std::time::SystemTime;

use serde_json::{Value, json};

use crate::{Folder, SQUARE};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

fn with_models(names: &[&str]) -> Folder {
    let folder = Folder::new();
    names.iter().for_each(|name| folder.write(name, TRIANGLE));
    folder
}

fn records(folder: &Folder, arguments: &str, status: i32) -> Vec<Value> {
    let run = folder.run(&format!("render --json --size 8 {arguments}")).code(status);
    let text = std::str::from_utf8(&run.get_output().stdout).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_folder_is_mirrored_without_what_is_hidden_or_no_scene() {
    let folder = with_models(&["in/b/m.obj", "in/a/m.v2.OBJ", "in/.git/m.obj", "in/._m.obj"]);
    folder.write("in/s.toml", SQUARE);
    folder.write("in/Cargo.toml", "[package]\nobjects = 3\n");
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path("in/a/loop")).unwrap();
    for _ in 0..2 {
        let run = folder.run("render in -o in/out --size 8");
        run.success().stdout("in/out/a/m.v2.png\nin/out/b/m.png\nin/out/s.png\n");
    }
    folder.run("render in/b -o one --size 8").success().stdout("one/m.png\n");
    assert!(folder.stderr("render one", 1).contains("one: holds no models or scenes"));
    folder.write("in/s.toml", "[[objects]\n");
    assert!(folder.stderr("render in --size 8", 1).contains("in/s.toml:1"));
}

#[test]
fn resuming_draws_a_new_arrival_and_refuses_numbered_names() {
    let folder = with_models(&["u/b/m.obj"]);
    let resume = "render u -o p --skip-existing --size 8";
    folder.run(resume).success().stdout("p/b/m.png\n");
    folder.write("u/a/m.obj", TRIANGLE);
    folder.run(resume).success().stdout("p/a/m.png\n").stderr("");
    for flags in ["", "--part 1/2"] {
        let files = format!("render u/a/m.obj u/b/m.obj -o q --skip-existing {flags}");
        assert!(folder.stderr(&files, 2).contains("give the folder"));
    }
    assert!(!folder.path("q").exists());
}

#[test]
fn a_picture_from_before_its_input_is_doubted() {
    let folder = with_models(&["a/m.obj"]);
    folder.write("p/m.png", "another model's");
    let picture = File::options().write(true).open(folder.path("p/m.png")).unwrap();
    picture.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    let resume = "render a/m.obj -o p --skip-existing";
    assert!(folder.stderr(resume, 0).contains("is newer than p/m.png"));
    folder.run(&format!("{resume} --strict")).code(1);
}

#[test]
fn rivals_for_a_name_both_fail_whichever_came_first() {
    let folder =
        with_models(&["in/m.obj", "in/z.obj", "other/Z.obj", "ids/a.obj", "ids/a.ids.obj"]);
    folder.run("render in -o p --size 8").success();
    folder.write("in/m.toml", SQUARE);
    let said = folder.stderr("render in -o p --skip-existing", 1);
    assert!(said.contains("--keep-extension") && said.ends_with("in/m.obj, in/m.toml\n"), "{said}");
    let run = folder.run("render in -o k --keep-extension --size 8");
    run.success().stdout("k/m.obj.png\nk/m.toml.png\nk/z.obj.png\n");
    let said = folder.stderr("render in other -o k --keep-extension --size 8", 1);
    assert!(said.ends_with("failed: in/z.obj, other/Z.obj\n"), "{said}");
    assert!(folder.stderr("render ids --passes ids", 1).contains("2 of 2 inputs failed"));
}

#[test]
fn an_arrival_between_parts_makes_no_other_input_go_missing() {
    let names = ["b", "c", "d", "e", "f", "g"];
    let folder = Folder::new();
    names.iter().for_each(|name| folder.write(&format!("in/{name}.obj"), TRIANGLE));
    let first = records(&folder, "in -o p --part 1/2", 0).len();
    assert!(0 < first && first < names.len());
    folder.write("in/a.obj", TRIANGLE);
    folder.run("render in -o p --part 2/2 --size 8").success();
    assert!(names.iter().all(|name| folder.path(&format!("p/{name}.png")).exists()));
}

#[test]
fn json_has_a_line_for_each_input() {
    let folder = with_models(&["a.obj"]);
    folder.write("b.obj", &format!("mtllib gone.mtl\nusemtl m\n{TRIANGLE}"));
    let drawn = json!({
        "input": "a.obj", "status": "drawn", "files": ["p/a.png", "p/a.ids.png"], "kept": [],
        "warnings": [], "error": null,
    });
    assert_eq!(records(&folder, "a.obj -o p/ --passes ids", 0), [drawn]);
    let all = records(&folder, "a.obj b.obj c.obj -o p --skip-existing", 1);
    assert_eq!((&all[0]["status"], &all[0]["kept"]), (&json!("skipped"), &json!(["p/a.png"])));
    assert!(all[1]["warnings"][0].as_str().unwrap().contains("gone.mtl"));
    assert_eq!(all[2]["error"], "c.obj: no such file");
    assert_eq!(records(&folder, "c.obj", 1), all[2..]);
    folder.run("render a.obj --json -o -").code(2);
}

#[test]
fn an_output_folder_that_takes_no_file_stops_the_run() {
    let folder = with_models(&["in/a/m.obj", "in/b.obj", "in/c.obj"]);
    let said = folder.stderr("render in -o tile.obj/p --size 8", 1);
    assert!(said.lines().count() == 1 && said.contains("stopped with 0 of 3"), "{said}");
    let statuses = |arguments| {
        records(&folder, arguments, 1).iter().map(|it| it["status"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(statuses("in -o tile.obj/p --threads 1"), ["failed", "stopped", "stopped"]);
    folder.write("p/a", "in the way of one input");
    assert_eq!(statuses("in -o p"), ["failed", "drawn", "drawn"]);
}
