//! `info` and `bench`.

use serde_json::{Value, json};

use crate::Folder;

#[test]
fn info_counts_instances_and_stores_a_model_once() {
    let folder = Folder::new();
    let objects = "objects = [{mesh = 'tile.obj'}, {mesh = './tile.obj', position = [10, 0, -1]}]";
    folder.write("two.toml", objects);
    let info: Value = serde_json::from_slice(&folder.stdout("info two.toml --json")).unwrap();
    assert_eq!([&info["triangles"], &info["objects"], &info["meshes"]], [4, 2, 1]);
    assert_eq!(info["bounds"], json!({"min": [1.0, 2.0, 2.0], "max": [15.0, 4.0, 3.0]}));
    let [glaze] = &info["materials"].as_array().unwrap()[..] else { panic!("{info}") };
    assert_eq!([&glaze["name"], &glaze["maps"]], [&json!("glaze"), &json!(["diffuse_map"])]);
    assert_eq!(info["textures"], json!([{"width": 3, "height": 2}]));

    let text = String::from_utf8(folder.stdout("info tile.obj")).unwrap();
    assert!(text.contains("[1, 2, 3] to [5, 4, 3]") && text.contains("tile.png"), "{text}");
}

#[test]
fn bench_reports_times_and_counts() {
    let folder = Folder::new();
    let json = folder.stdout("bench square.toml --json --frames 3 --threads 3 --samples 1");
    let report: Value = serde_json::from_slice(&json).unwrap();
    let counts =
        ["frames", "threads", "triangles_drawn", "fragments_shaded"].map(|key| &report[key]);
    assert_eq!(counts, [3, 3, 2, 64]);
    let times = ["fastest_ms", "frame_ms", "slowest_ms"].map(|key| report[key].as_f64().unwrap());
    assert!(times.is_sorted() && report["simd"].is_string(), "{report}");
    assert!(report["stage_ms"]["shade"].is_f64(), "{report}");

    let text = String::from_utf8(folder.stdout("bench square.toml --frames 1")).unwrap();
    assert!(text.contains("2: 0 culled, 2 drawn"), "{text}");
    assert!(!folder.path("output").exists());
}
