//! Draco and meshopt. The files in `data` hold one octahedron that reaches 1, 2 and 3 along the axes,
//! as Google's Draco encoder and `gltfpack -cc` and `-cz -vpf` wrote it.

use halfway::glam::{DVec3, dvec3};
use halfway::load::{LoadErrorKind, Loaded};
use proptest::prelude::*;
use serde_json::json;

use crate::folder::{area, open_as, triangles};
use crate::gltf_file::Gltf;
use crate::mutation::{edits, mutated, seeded};

const DRACO: &str = "KHR_draco_mesh_compression";
const MESH: &[u8] = include_bytes!("data/octahedron.drc");
const CLOUD: &[u8] = include_bytes!("data/octahedron-points.drc");
const MESHOPT: [&[u8]; 2] =
    [include_bytes!("data/octahedron-ext.glb"), include_bytes!("data/octahedron-khr.glb")];

/// The numbers are the ids of the positions and of the colours in the stream.
fn draco(stream: &[u8], [positions, colors]: [u32; 2]) -> Gltf {
    let mut file = Gltf::triangle();
    let view = file.view(stream);
    file.json["accessors"] = json!([
        {"componentType": 5126, "type": "VEC3", "count": 6},
        {"componentType": 5121, "type": "VEC3", "count": 6, "normalized": true},
        {"componentType": 5123, "type": "SCALAR", "count": 24},
    ]);
    file.json["extensionsRequired"] = json!([DRACO]);
    *file.primitive() = json!({
        "attributes": {"POSITION": 0, "COLOR_0": 1}, "indices": 2,
        "extensions": {DRACO: {"bufferView": view, "attributes": {"POSITION": positions, "COLOR_0": colors}}},
    });
    file
}

fn assert_octahedron(loaded: &Loaded) {
    assert_eq!((triangles(loaded).len(), &loaded.warnings[..]), (8, &[][..]));
    let volume: f64 = triangles(loaded).iter().map(|it| area(it).dot(it[0].position) / 3.0).sum();
    assert!((volume - 8.0).abs() < 0.01, "{volume}");
    assert!(loaded.scene.bounds().unwrap().max.distance(dvec3(1.0, 2.0, 3.0)) < 0.01);
}

#[test]
fn a_draco_mesh_has_its_shape_and_colours() {
    let loaded = draco(MESH, [1, 0]).open().unwrap();
    assert_octahedron(&loaded);
    for corner in triangles(&loaded).as_flattened() {
        let axis = DVec3::AXES[corner.position.abs().max_position()];
        assert_eq!(corner.color, Some(axis.as_vec3().extend(1.0)));
    }
}

#[test]
fn a_draco_cloud_has_its_points() {
    let mut file = draco(CLOUD, [0, 1]);
    (file.primitive()["mode"], file.primitive()["indices"]) = (0.into(), json!(null));
    let scene = file.open().unwrap().scene;
    assert_eq!(scene.objects[0].parts[0].mesh.data().points.len(), 6);
    assert!(scene.bounds().unwrap().min.distance(-dvec3(1.0, 2.0, 3.0)) < 0.01);
}

#[test]
fn meshopt_has_its_shape_and_normals_in_both_versions() {
    for file in MESHOPT {
        let loaded = open_as("model.glb", file).unwrap();
        assert_octahedron(&loaded);
        for corner in triangles(&loaded).as_flattened() {
            assert!(
                corner.normal.as_dvec3().distance(corner.position.normalize()) < 0.02,
                "{corner:?}"
            );
        }
    }
}

#[test]
fn a_stream_that_claims_too_much_is_refused() {
    let mut by_draco = draco(MESH, [1, 0]);
    by_draco.json["accessors"][0]["count"] = 4_000_000_000u32.into();
    let mut by_meshopt = Gltf::triangle();
    let stream = json!({"buffer": 0, "byteLength": 36, "byteStride": 12, "count": 1u64 << 40, "mode": "ATTRIBUTES"});
    by_meshopt.json["bufferViews"][0] = json!({"buffer": by_meshopt.push("buffers", json!({})), "extensions": {"EXT_meshopt_compression": stream}});
    for file in [by_draco, by_meshopt] {
        assert_eq!(file.open().unwrap_err().kind(), LoadErrorKind::TooLarge);
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_stream_is_an_error_or_valid(damage in edits(), flips in any::<[(u8, u8); 2]>()) {
        let flipped = |original: &[u8]| {
            let mut bytes = original.to_vec();
            flips.iter().for_each(|&(back, bits)| bytes[original.len() - 1 - usize::from(back) % original.len()] ^= bits);
            bytes
        };
        let streams = [mutated(MESH, damage.clone()), flipped(MESH), mutated(CLOUD, damage), flipped(CLOUD)];
        for file in streams.map(|it| draco(&it, [1, 0]).glb()).into_iter().chain(MESHOPT.map(flipped)) {
            match open_as("model.glb", file) {
                Ok(loaded) => prop_assert_eq!(loaded.scene.validate(), Ok(())),
                Err(error) => prop_assert!(error.path().ends_with("model.glb")),
            }
        }
    }
}
