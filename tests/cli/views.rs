//! Datasets: many views with their cameras, and calibrated cameras in a scene file.

use halfway::glam::{DMat4, DVec3, dvec3};
use serde_json::{Value, json};

use crate::Folder;

const CENTRE: DVec3 = dvec3(3.0, 1.0, -2.0);

fn with_ball() -> Folder {
    let folder = Folder::new();
    folder
        .write("ball.toml", "[[objects]]\nshape = 'sphere'\nsegments = 256\nposition = [3, 1, -2]");
    folder
}

fn list(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&folder.read(name)).unwrap()
}

fn poses(list: &Value) -> Vec<DMat4> {
    let pose = |frame: &Value| {
        let rows = serde_json::from_value(frame["transform_matrix"].clone()).unwrap();
        DMat4::from_cols_array_2d(&rows).transpose()
    };
    list["frames"].as_array().unwrap().iter().map(pose).collect()
}

#[test]
fn depth_and_the_listed_cameras_give_back_the_surface() {
    let folder = with_ball();
    folder.run("render ball.toml --views 6 --size 40x30 --passes depth,ids -o set").success();
    let list = list(&folder, "set/transforms.json");
    let [fx, fy, cx, cy] = ["fl_x", "fl_y", "cx", "cy"].map(|key| list[key].as_f64().unwrap());
    assert_eq!((poses(&list).len(), &list["id_names"]), (6, &json!(["sphere"])));
    for (index, pose) in poses(&list).into_iter().enumerate() {
        let name = list["frames"][index]["depth_file_path"].as_str().unwrap();
        let depths = folder.depth(&format!("set/{name}")).into_iter().enumerate();
        let seen: Vec<_> = depths.filter(|(_, depth)| depth.is_finite()).collect();
        assert!(seen.len() > 300);
        for (i, depth) in seen {
            let (u, v) = ((i % 40) as f64 + 0.5, (i / 40) as f64 + 0.5);
            let point =
                pose.transform_point3(dvec3((u - cx) / fx, (cy - v) / fy, -1.0) * f64::from(depth));
            assert!((point.distance(CENTRE) - 1.0).abs() < 2e-3);
        }
    }
}

#[test]
fn views_keep_to_their_elevations() {
    let folder = with_ball();
    folder.run("render ball.toml --views 16 --elevations 10..40 --size 8 -o set").success();
    let elevation =
        |pose: &DMat4| (pose.w_axis.truncate() - CENTRE).normalize().y.asin().to_degrees();
    let angles: Vec<_> =
        poses(&list(&folder, "set/transforms.json")).iter().map(elevation).collect();
    assert!(angles.iter().all(|angle| (9.9..=40.1).contains(angle)), "{angles:?}");
    assert!(angles.iter().any(|&it| it < 15.0) && angles.iter().any(|&it| it > 35.0));
}

#[test]
fn parts_and_a_replayed_list_equal_one_run() {
    let (folder, run) = (with_ball(), "render ball.toml --views 4 --size 24");
    folder.run(&format!("{run} -o whole")).success();
    folder.run(&format!("{run} --part 2/2 -o parts")).success();
    assert!(!folder.path("parts/ball-0001.png").exists());
    folder.run(&format!("{run} --skip-existing -o parts")).success();
    folder.run("render ball.toml --views whole/transforms.json -o again").success();
    assert_eq!(folder.read("parts/transforms.json"), folder.read("whole/transforms.json"));
    for name in (1..=4).map(|i| format!("ball-000{i}.png")) {
        let open = |set| image::open(folder.path(&format!("{set}/{name}"))).unwrap().into_rgb8();
        assert!(open("parts") == open("whole"));
        assert!(open("again").iter().zip(open("whole").iter()).all(|(a, b)| a.abs_diff(*b) <= 1));
    }
    let refusal = folder.stderr("render ball.toml --views 5 --size 24 --skip-existing -o parts", 1);
    assert!(refusal.contains("transforms.json"), "{refusal}");
}

#[test]
fn a_list_cannot_lead_out_of_the_folder() {
    let folder = with_ball();
    let frame =
        json!({ "file_path": "../a.png", "transform_matrix": DMat4::IDENTITY.to_cols_array_2d() });
    folder.write("list.json", &json!({ "camera_angle_x": 1, "frames": [frame] }).to_string());
    let message = folder.stderr("render ball.toml --views list.json -o set", 1);
    assert!(
        message.contains("list.json: frames[0]") && !folder.path("a.png").exists(),
        "{message}"
    );
}

#[test]
fn a_scene_file_takes_intrinsics_with_either_kind_of_pose() {
    let folder = with_ball();
    for pose in [
        "world_to_camera=[[1,0,0,-3],[0,-1,0,1],[0,0,-1,8],[0,0,0,1]]",
        "pose=[[1,0,0,3],[0,1,0,1],[0,0,1,8],[0,0,0,1]]",
    ] {
        let lens = "--set image.width=60 --set image.height=40 --set camera.intrinsics=80,50,20,25";
        folder
            .run(&format!("render ball.toml {lens} --set camera.{pose} --passes depth -o a.png"))
            .success();
        let depth = folder.depth("a.depth.exr");
        assert!((depth[25 * 60 + 20] - 9.0).abs() < 1e-3, "{pose}");
        // A radius of 1 at a distance of 10 spans a tenth of the focal length.
        let is_hit = |x: usize, y: usize| depth[y * 60 + x].is_finite();
        assert!(is_hit(27, 25) && !is_hit(29, 25) && is_hit(20, 29) && !is_hit(20, 31));
    }
}
