//! glTF's containers, geometry, nodes and cameras.

use std::sync::Arc;

use base64::Engine;
use halfway::glam::{DVec3, Mat4, Vec3, Vec4};
use halfway::scene::Projection;
use serde_json::{Value, json};

use crate::folder::{Folder, area, triangles};
use crate::gltf_file::{CORNERS, Gltf, assert_corners, open_in};

const TRIANGLE: [[i32; 3]; 3] = [[0, 0, 0], [1, 0, 0], [0, 1, 0]];

#[test]
fn every_container_gives_the_same_triangle() {
    let (mut file, folder) = (Gltf::triangle(), Folder::new());
    assert_corners(&file, &TRIANGLE);
    let wanted = triangles(&file.open().unwrap());
    let unnamed = folder.write("upload", file.glb()).path("upload");
    assert_eq!(triangles(&halfway::load::open(unnamed, &Default::default()).unwrap()), wanted);
    folder.write("a b/é.bin", &file.binary).write("100%25.bin", &file.binary);
    let base64 = base64::prelude::BASE64_STANDARD.encode(&file.binary);
    let data = format!("data:application/octet-stream;base64,{base64}");
    for uri in [&data, "a%20b/%C3%A9.bin", "A b\\é.bin", "100%25.bin", "file:///C:/a%20b/é.bin"] {
        file.json["buffers"][0]["uri"] = uri.into();
        for mark in ["", "\u{feff}"] {
            let loaded = open_in(&folder, format!("{mark}{:#}", file.json)).unwrap();
            assert_eq!(triangles(&loaded), wanted, "{uri}");
        }
    }
}

#[test]
fn sloppy_json_and_missing_scenes_are_accepted() {
    let mut file = Gltf::triangle();
    file.json["nodes"][0] = json!({"mesh": 0.0, "name": 7, "children": null, "matrix": []});
    file.json["bufferViews"][0]["byteLength"] = 999.into();
    assert_corners(&file, &TRIANGLE);
    for list in ["scenes", "nodes"] {
        file.json[list] = Value::Null;
        assert_corners(&file, &TRIANGLE);
    }
}

#[test]
fn nodes_compose_and_share_their_mesh() {
    let mut file = Gltf::triangle();
    file.json["nodes"] = json!([
        {"children": [1, 2], "translation": [5e6, 0, 0], "rotation": [0, 0, 1, 1], "scale": [2, 3, 1]},
        {"mesh": 0},
        {"mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 4, 1]},
        {"mesh": 0, "name": "not in the scene"},
    ]);
    let x = 5_000_000;
    assert_corners(
        &file,
        &[[x, 0, 0], [x, 2, 0], [x - 3, 0, 0], [x, 0, 4], [x, -2, 4], [x - 3, 0, 4]],
    );
    let parts = &file.open().unwrap().scene.objects[0].parts;
    assert!(Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
}

#[test]
fn instance_lists_apply_before_their_node() {
    let mut file = Gltf::triangle();
    let attributes = json!({"TRANSLATION": file.floats(&[[0.0; 3], [0.0, 0.0, 1.0]])});
    file.json["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"] = attributes;
    file.json["nodes"][0]["scale"] = json!([1, 1, 3]);
    assert_corners(&file, &[TRIANGLE, [[0, 0, 3], [1, 0, 3], [0, 1, 3]]].concat());
}

#[test]
fn strips_and_fans_keep_their_winding_beside_lines() {
    for (mode, indices) in [(5, [0, 1, 2, 3]), (6, [0, 1, 3, 2])] {
        let mut file = Gltf::new(&[CORNERS[0], CORNERS[1], CORNERS[2], [1.0, 1.0, 0.0]]);
        file.indices(&indices);
        file.primitive()["mode"] = mode.into();
        let areas: Vec<_> = triangles(&file.open().unwrap()).iter().map(area).collect();
        assert_eq!(areas, [DVec3::Z / 2.0; 2]);

        let lines = json!({"attributes": {"POSITION": 0}, "mode": 1});
        file.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(lines);
        let loaded = file.open().unwrap();
        let lines: usize = loaded.scene.parts().map(|(_, part)| part.mesh.data().lines.len()).sum();
        assert_eq!((lines, loaded.scene.triangle_count(), loaded.warnings.len()), (2, 2, 0));
    }
}

#[test]
fn missing_normals_are_flat() {
    let mut file = Gltf::new(&[CORNERS[0], CORNERS[1], CORNERS[2], [1.0, 1.0, 0.1]]);
    file.indices(&[0, 1, 2, 2, 1, 3]);
    for triangle in triangles(&file.open().unwrap()) {
        let normal = area(&triangle).normalize().as_vec3();
        assert!(triangle.iter().all(|corner| corner.normal.abs_diff_eq(normal, 1e-6)));
    }
}

#[test]
fn quantized_strided_and_sparse_accessors_combine() {
    let mut file = Gltf::triangle();
    let positions = file.accessor(&[0, 0, 0, 9, 127, 0, 0, 9, 0, 0, 0], 5120, "VEC3", 3);
    file.json["bufferViews"][1]["byteStride"] = 4.into();
    file.json["accessors"][positions]["normalized"] = true.into();
    file.json["accessors"][positions]["sparse"] = json!({
        "count": 1,
        "indices": {"bufferView": file.view(&[2]), "componentType": 5121},
        "values": {"bufferView": file.view(&[0, 128, 0])},
    });
    let colors = file.accessor(&[255, 51, 0].repeat(3), 5121, "VEC3", 3);
    file.primitive()["attributes"] = json!({"POSITION": positions, "COLOR_0": colors});
    assert_corners(&file, &[[0, 0, 0], [1, 0, 0], [0, -1, 0]]);
    let color = triangles(&file.open().unwrap())[0][0].color;
    assert_eq!(color, Some(Vec4::new(1.0, 0.2, 0.0, 1.0)));
}

#[test]
fn a_primitive_keeps_only_its_own_share_of_the_vertices() {
    let mut file =
        Gltf::new(&(0..200).map(|i| [i as f32, (i % 2) as f32, 0.0]).collect::<Vec<_>>());
    file.indices(&[150, 7, 20]);
    assert_corners(&file, &[[150, 0, 0], [7, 1, 0], [20, 0, 0]]);
    assert_eq!(file.open().unwrap().scene.objects[0].parts[0].mesh.data().positions.len(), 3);
}

#[test]
fn default_morph_weights_apply_and_a_node_overrides_them() {
    let mut file = Gltf::triangle();
    file.primitive()["targets"] = json!([{"POSITION": file.floats(&[[0.0, 0.0, 2.0]; 3])}]);
    file.json["meshes"][0]["weights"] = json!([0.5]);
    assert_corners(&file, &[[0, 0, 1], [1, 0, 1], [0, 1, 1]]);
    file.json["nodes"][0]["weights"] = json!([0]);
    assert_corners(&file, &TRIANGLE);
}

#[test]
fn joints_place_a_skinned_mesh_and_its_own_node_does_not() {
    let mut file = Gltf::triangle();
    file.attribute("JOINTS_0", &[[0.0, 1.0, 0.0, 0.0]; 3]);
    file.attribute(
        "WEIGHTS_0",
        &[[1.0, 0.0, 0.0, 0.0], [0.5, 0.5, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]],
    );
    let binds = [Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y)].map(|m| m.to_cols_array());
    file.json["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": file.floats(&binds)}]);
    file.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "translation": [99, 0, 0]},
        {"children": [2], "translation": [10, 0, 0]},
        {"translation": [0, 1, 4]},
    ]);
    assert_corners(&file, &[[10, 0, 0], [11, 0, 2], [10, 1, 4]]);
}

#[test]
fn cameras_look_down_their_nodes_negative_z() {
    let mut file = Gltf::triangle();
    file.json["cameras"] = json!([
        {"perspective": {"yfov": std::f64::consts::FRAC_PI_2, "aspectRatio": 1.5, "znear": 0.5}},
        {"name": "side", "orthographic": {"xmag": 4, "ymag": 2, "znear": 0, "zfar": 9}},
    ]);
    file.push("nodes", json!({"camera": 1, "translation": [5, 0, 0], "rotation": [0, 1, 0, 1]}));
    let [first, side] = &file.open().unwrap().cameras[..] else { panic!("not two cameras") };
    assert_eq!(first.camera.projection, Projection::Perspective { fov: 90.0 });
    assert_eq!((first.aspect, first.camera.near, first.camera.far), (Some(1.5), Some(0.5), None));
    assert_eq!(side.camera.projection, Projection::Orthographic { height: 4.0 });
    assert_eq!((&*side.name, side.aspect, side.camera.up), ("side", Some(2.0), DVec3::Y));
    assert_eq!(side.camera.position, Some(DVec3::X * 5.0));
    assert!(side.camera.target.unwrap().abs_diff_eq(DVec3::X * 0.5, 1e-9));
}
